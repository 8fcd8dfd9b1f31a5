//! Workers with different strategies, and the heuristics, take turns on one thread in rounds of
//! growing length. Each is set up only when its first turn comes, so an easy problem pays for one.

use std::convert::Infallible;

use super::config::{FIRST_ROUND, MAX_SHARED_SIZE, PASSES_PER_ROUND, Role, STRATEGIES, Strategy};
use super::dynamic::Dynamic;
use super::heuristics::Neighbourhoods;
use super::integer::Int;
use super::record::{End, Record};
use super::worker::Worker;
use super::{Settings, presolve, relaxation};
use crate::canonical::Linear;
use crate::engine::{Budget, Stats};
use crate::technique::{Technique, Techniques};

#[derive(Clone, Copy)]
enum Turn {
    Worker(usize),
    Elimination,
    Host,
    Neighbourhoods,
}

const TURNS: [Turn; 6] = [
    Turn::Worker(0),
    Turn::Elimination,
    Turn::Host,
    Turn::Worker(1),
    Turn::Worker(2),
    Turn::Neighbourhoods,
];

pub(super) struct Portfolio<C: Int> {
    workers: [Option<Worker<C>>; STRATEGIES.len()],
    pub(super) strategies: [Option<Strategy>; STRATEGIES.len()],
    dynamic: Dynamic,
    neighbourhoods: Neighbourhoods,
    /// The ticks of this round, and the turns taken so far.
    pub(super) round: u64,
    turns: usize,
    /// The work on the problem that this one is left of.
    pub(super) ticks_before: u64,
    role: Role,
    techniques: Techniques,
    may_shrink: bool,
    seed: u64,
}

impl<C: Int> Portfolio<C> {
    pub(super) fn new(linear: &Linear, settings: Settings<'_>) -> Self {
        let Settings { seed, mut techniques, .. } = settings;
        let size = linear.rows.size() + linear.variables;
        if !relaxation::suits(linear) {
            techniques = techniques.without(&[Technique::Relaxation]);
        }
        if !presolve::suits(linear) {
            techniques = techniques.without(&[Technique::Presolve, Technique::Neighbourhoods]);
        }
        let mut strategies = STRATEGIES.map(|strategy| strategy.with(techniques));
        if size > MAX_SHARED_SIZE {
            strategies[1..].fill(None);
        }
        Self {
            workers: [const { None }; STRATEGIES.len()],
            strategies,
            dynamic: Dynamic::default(),
            neighbourhoods: Neighbourhoods::new(seed, techniques),
            round: FIRST_ROUND.max(PASSES_PER_ROUND * size as u64),
            turns: 0,
            ticks_before: 0,
            role: Role::Alone,
            techniques,
            may_shrink: techniques.has(Technique::Presolve) && settings.proof.is_none(),
            seed,
        }
    }

    pub(super) fn assign(&mut self, role: Role) {
        self.role = role;
    }

    pub(super) fn ticks(&self) -> u64 {
        self.workers.iter().flatten().map(Worker::ticks).sum::<u64>()
            + self.dynamic.ticks
            + self.neighbourhoods.ticks
    }

    pub(super) fn stats(&self) -> Stats {
        let mut stats = Stats::default();
        self.workers.iter().flatten().for_each(|worker| stats.include(worker.stats()));
        stats
    }

    /// Stops between turns once `max_ticks` are spent. Another call goes on from there.
    pub(super) fn run(&mut self, max_ticks: u64, budget: &Budget, record: &mut Record<C>) -> End {
        let Err(end) = self.take_turns(max_ticks, budget, record);
        end
    }

    fn take_turns(
        &mut self,
        max_ticks: u64,
        budget: &Budget,
        record: &mut Record<C>,
    ) -> Result<Infallible, End> {
        record.refresh()?;
        loop {
            record.check(budget)?;
            if self.ticks() >= max_ticks {
                return Err(End::Spent);
            }
            self.take(TURNS[self.turns % TURNS.len()], self.round.min(max_ticks), budget, record)?;
            self.turns += 1;
            if self.turns.is_multiple_of(TURNS.len()) {
                self.round = self.round.saturating_add(self.round / 4);
            }
            if self.has_shrunk(record) {
                return Err(End::Shrunk);
            }
        }
    }

    fn take(
        &mut self,
        turn: Turn,
        round: u64,
        budget: &Budget,
        record: &mut Record<C>,
    ) -> Result<(), End> {
        match turn {
            Turn::Worker(index) => {
                let Some(strategy) = self.strategies[index] else { return Ok(()) };
                let ticks = (round as f64 * self.role.emphasis(strategy)) as u64;
                let is_first = self.workers.iter().all(Option::is_none);
                let worker = match &mut self.workers[index] {
                    Some(worker) => worker,
                    None if ticks == 0 || !is_first && budget.is_tight() => return Ok(()),
                    place => {
                        let seed = self.seed.wrapping_add(index as u64);
                        place.insert(Worker::new(record, strategy, self.techniques, seed, budget)?)
                    }
                };
                worker.turn(ticks, record, budget)
            }
            Turn::Elimination
                if self.techniques.has(Technique::Elimination) && self.role.is_first() =>
            {
                let allowance = self.ticks() + self.ticks_before + 4 * round;
                self.dynamic.turn(allowance, record, budget)
            }
            Turn::Host => {
                record.host.lend(round)?;
                record.refresh()
            }
            Turn::Neighbourhoods if self.techniques.has(Technique::Neighbourhoods) => {
                self.neighbourhoods.turn(round, record, budget)
            }
            Turn::Elimination | Turn::Neighbourhoods => Ok(()),
        }
    }

    /// A new start loses all that was learned, so the longer the search has run, the more it takes.
    fn has_shrunk(&self, record: &Record<C>) -> bool {
        let needed = if self.turns < 8 * TURNS.len() { 0.2 } else { 0.4 };
        let fixed = record.units.len() as f64;
        self.may_shrink && self.role.is_first() && fixed > needed * record.linear.variables as f64
    }
}
