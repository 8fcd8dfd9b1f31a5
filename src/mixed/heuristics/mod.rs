//! Ways to find solutions from the relaxation's optimum at a node. Each leaves the kernel at that node's level.

mod diving;
mod neighbourhoods;

use diving::{Rule, dive};
use fastrand::Rng;
use neighbourhoods::{Kind, Neighbourhoods};

use super::context::{End, Shared};
use super::node::Worker;
use crate::engine::Bandit;
use crate::technique::{Technique, Techniques};

#[derive(Clone, Copy, PartialEq)]
enum Heuristic {
    Dive(Rule),
    Neighbourhood(Kind),
}

/// In the order of their first turns, each with the technique that it needs.
const HEURISTICS: [(Heuristic, Technique); 7] = [
    (Heuristic::Dive(Rule::Locks), Technique::Diving),
    (Heuristic::Neighbourhood(Kind::Rens), Technique::Neighbourhoods),
    (Heuristic::Neighbourhood(Kind::Rins), Technique::Neighbourhoods),
    (Heuristic::Dive(Rule::Guided), Technique::Diving),
    (Heuristic::Dive(Rule::Largest), Technique::Diving),
    (Heuristic::Neighbourhood(Kind::Region), Technique::Neighbourhoods),
    (Heuristic::Dive(Rule::Nearest), Technique::Diving),
];

pub(super) struct Heuristics {
    list: Vec<Heuristic>,
    bandit: Bandit,
    neighbourhoods: Neighbourhoods,
    rng: Rng,
    pub(super) ticks: u64,
    /// The ticks at the last success.
    pub(super) last_success: u64,
}

impl Heuristics {
    pub(super) fn new(techniques: Techniques, seed: u64) -> Self {
        let list: Vec<_> =
            HEURISTICS.iter().filter(|one| techniques.has(one.1)).map(|one| one.0).collect();
        let promise = |heuristic: &Heuristic| {
            if matches!(heuristic, Heuristic::Neighbourhood(_)) { 1.0 } else { 0.25 }
        };
        let (bandit, rng) = (Bandit::new(list.iter().map(promise).collect()), Rng::with_seed(seed));
        Self { list, bandit, neighbourhoods: Neighbourhoods::new(), rng, ticks: 0, last_success: 0 }
    }

    /// One quick dive, so that there is a cutoff early. Its certificates need the bounds that this gives.
    pub(super) fn first_dive(
        &mut self,
        worker: &mut Worker,
        shared: &mut Shared<'_>,
        allowance: u64,
    ) -> Result<(), End> {
        let rule = if shared.goal.guide.is_empty() || shared.goal.has_cutoff() {
            Rule::Locks
        } else {
            Rule::Guided
        };
        // A start may have the right integers, and only its other values wrong.
        if rule == Rule::Guided && worker.complete(&shared.goal.guide.clone(), shared)? {
            return Ok(());
        }
        match self.list.contains(&Heuristic::Dive(rule)) {
            true => self.run(Heuristic::Dive(rule), worker, shared, allowance).map(drop),
            false => Ok(()),
        }
    }

    /// Gives one heuristic a turn of about so many ticks. Tells whether it has found a better solution.
    pub(super) fn take_turn(
        &mut self,
        worker: &mut Worker,
        shared: &mut Shared<'_>,
        allowance: u64,
    ) -> Result<bool, End> {
        for _ in 0..self.list.len() {
            let (arm, before) = (self.bandit.next(), (self.ticks, shared.goal.most));
            let is_usable = match self.list[arm] {
                Heuristic::Dive(Rule::Guided)
                | Heuristic::Neighbourhood(Kind::Rins | Kind::Region) => {
                    !shared.goal.guide.is_empty()
                }
                _ => true,
            };
            if !is_usable {
                self.bandit.reward(arm, 0.0, allowance / 4);
                continue;
            }
            let is_gain = self.run(self.list[arm], worker, shared, allowance)?;
            let gain = if before.1.is_finite() { before.1 - shared.goal.most } else { 0.0 };
            self.bandit.reward(arm, gain, (self.ticks - before.0).max(allowance / 20));
            return Ok(is_gain);
        }
        self.ticks += allowance;
        Ok(false)
    }

    fn run(
        &mut self,
        heuristic: Heuristic,
        worker: &mut Worker,
        shared: &mut Shared<'_>,
        allowance: u64,
    ) -> Result<bool, End> {
        let (level, before) = (worker.kernel.level(), (worker.ticks(), shared.goal.improvements));
        // The tree goes on from its own basis.
        let mut saved = worker.lp.clone();
        worker.other_ticks += 20 * worker.model.size as u64;
        shared.settings.recorder.enter(match heuristic {
            Heuristic::Dive(_) => "diving",
            Heuristic::Neighbourhood(_) => "neighbourhoods",
        });
        let end = match heuristic {
            Heuristic::Dive(rule) => dive(rule, worker, shared, allowance, &mut self.rng),
            Heuristic::Neighbourhood(kind) => {
                self.neighbourhoods.search(kind, worker, shared, allowance, &mut self.rng)
            }
        };
        (saved.simplex.work, saved.simplex.pivots) =
            (worker.lp.simplex.work, worker.lp.simplex.pivots);
        worker.lp = saved;
        worker.kernel.backtrack(level);
        self.ticks += worker.ticks() - before.0;
        let is_gain = shared.goal.improvements > before.1;
        self.last_success = if is_gain { self.ticks } else { self.last_success };
        end.map(|()| is_gain)
    }
}
