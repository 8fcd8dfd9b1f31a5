//! Workers with different strategies, and the heuristics, take turns on one thread in rounds of
//! growing length. Each is set up only when its first turn comes, so an easy problem pays for one.

use std::convert::Infallible;

use super::config::{
    FIRST_ROUND, MAX_SHARED_SIZE, PASSES_PER_ROUND, Role, STRATEGIES, Strategy,
    TICKS_BEFORE_SYMMETRY,
};
use super::dynamic::Dynamic;
use super::heuristics::Neighbourhoods;
use super::integer::Int;
use super::record::{End, Record};
use super::schedule::{self, Shares, Standing};
use super::symmetry::{self, Symmetries};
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
    Symmetry,
}

const TURNS: [Turn; 7] = [
    Turn::Worker(0),
    Turn::Elimination,
    Turn::Host,
    Turn::Worker(1),
    Turn::Worker(2),
    Turn::Neighbourhoods,
    Turn::Symmetry,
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
    /// What a search that ends as [`End::Shrunk`] has found, and the ticks of looking for it.
    pub(super) symmetries: Option<Symmetries>,
    symmetry_ticks: u64,
    symmetry_due: u64,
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
            symmetries: None,
            symmetry_ticks: 0,
            symmetry_due: TICKS_BEFORE_SYMMETRY + 1000 * size as u64,
            techniques,
            may_shrink: techniques.has(Technique::Presolve),
            seed,
        }
    }

    pub(super) fn assign(&mut self, role: Role) {
        self.role = role;
    }

    pub(super) fn ticks(&self) -> u64 {
        self.workers.iter().flatten().map(Worker::ticks).sum::<u64>()
            + self.dynamic.ticks
            + self.symmetry_ticks
            + self.neighbourhoods.ticks
    }

    pub(super) fn stats(&self) -> Stats {
        let mut stats = self.neighbourhoods.stats.clone();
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
                let mut shares = self.shares(record)[index];
                if self.workers[index].is_none() && !strategy.relaxation {
                    // Its first turn is only to see how it does.
                    shares.improving = shares.improving.min(0.25);
                    shares.cores = shares.cores.min(0.25);
                }
                let is_first = self.workers.iter().all(Option::is_none);
                let worker = match &mut self.workers[index] {
                    Some(worker) => worker,
                    None if shares.improving == 0.0 || !is_first && budget.is_tight() => {
                        return Ok(());
                    }
                    place => {
                        let seed = self.seed.wrapping_add(index as u64);
                        place.insert(Worker::new(record, strategy, self.techniques, seed, budget)?)
                    }
                };
                worker.turn(round, shares, record, budget)
            }
            Turn::Elimination
                if self.techniques.has(Technique::Elimination) && self.role.is_first() =>
            {
                let allowance = (self.ticks() + self.ticks_before) / 3 + 4 * round;
                self.dynamic.turn(allowance, record, budget)
            }
            Turn::Host => {
                record.host.lend(round)?;
                record.refresh()
            }
            Turn::Neighbourhoods if self.techniques.has(Technique::Neighbourhoods) => {
                self.neighbourhoods.turn(round, record, budget)
            }
            Turn::Symmetry if self.is_symmetry_due(record) => {
                let (allowance, before) =
                    ((self.ticks() + self.ticks_before) / 2, self.symmetry_ticks);
                self.symmetries =
                    symmetry::detect(record.linear, allowance, budget, &mut self.symmetry_ticks);
                let ran_out = self.symmetry_ticks - before >= allowance;
                self.symmetry_due = if ran_out { 16 * allowance } else { u64::MAX };
                self.symmetries.as_ref().map_or(Ok(()), |_| Err(End::Shrunk))
            }
            Turn::Elimination | Turn::Neighbourhoods | Turn::Symmetry => Ok(()),
        }
    }

    /// Its clauses spoil counting arguments and slow the relaxation, so those have their chance first.
    fn is_symmetry_due(&self, record: &Record<C>) -> bool {
        let shares = self.shares(record);
        let relaxation_leads =
            shares[1].improving > 2.0 * (shares[0].improving + shares[2].improving);
        let ticks = (self.ticks() + self.ticks_before) / if relaxation_leads { 12 } else { 1 };
        self.techniques.has(Technique::Symmetry)
            && self.may_shrink
            && self.role.is_first()
            && ticks > self.symmetry_due
    }

    fn shares(&self, record: &Record<C>) -> [Shares; STRATEGIES.len()] {
        let standing = |index: usize| {
            self.workers[index]
                .as_ref()
                .map_or_else(Standing::default, |worker| worker.standing(record))
        };
        let workers = std::array::from_fn(|index| Some((self.strategies[index]?, standing(index))));
        schedule::shares(workers, self.role, !record.cost.is_empty(), self.round)
    }

    /// A new start loses all that was learned, so the longer the search has run, the more it takes.
    fn has_shrunk(&self, record: &Record<C>) -> bool {
        let needed = if self.turns < 8 * TURNS.len() { 0.2 } else { 0.4 };
        let fixed = record.units.len() as f64;
        self.may_shrink && self.role.is_first() && fixed > needed * record.linear.variables as f64
    }
}
