//! Asks again and again which of some literals cannot be true together, as the search for a minimal
//! unsatisfiable subset (MUS) does of its selectors.

use super::kernel::store::Refuted;
use super::search::STRATEGIES;
use super::solver::{Answer, Config, Solver};
use crate::canonical::Linear;
use crate::engine::{Budget, Scheduler, Stopped};
use crate::problem::{Lit, Var};
use crate::technique::Techniques;

const TURN: u64 = 1 << 18;
/// The clauses are presolved once they have had this many ticks, and more for each term. By then
/// the presolve is a small part of the work.
const TICKS_BEFORE_PRESOLVE: u64 = 1 << 24;
const TICKS_PER_TERM_BEFORE_PRESOLVE: u64 = 3000;

pub(crate) enum Verdict {
    /// The values of the problem's own variables.
    Solution(Vec<bool>),
    /// Those of the literals that conflict.
    Core(Vec<Lit>),
    Unknown,
}

pub(crate) struct Assuming {
    /// One learns clauses, and one cutting planes.
    solvers: [Solver; 2],
    scheduler: Scheduler,
    own_variables: usize,
    /// Until the presolve: the ticks at which it is due, and the variables that it must keep.
    presolve: Option<(u64, Vec<Var>)>,
}

impl Assuming {
    /// Only literals of `selectors` can be asked about.
    pub(crate) fn new(
        linear: &Linear,
        selectors: Vec<Var>,
        (techniques, seed): (Techniques, u64),
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let solver = |strategy| {
            Solver::new(linear, Config { techniques, ..Config::new(strategy, seed) }, budget)
        };
        let due =
            TICKS_BEFORE_PRESOLVE + TICKS_PER_TERM_BEFORE_PRESOLVE * linear.rows.size() as u64;
        Ok(Self {
            solvers: [solver(STRATEGIES[2])?, solver(STRATEGIES[0])?],
            scheduler: Scheduler::new(2, TURN),
            own_variables: linear.own_variables,
            presolve: Some((due, selectors)),
        })
    }

    pub(crate) fn ask(
        &mut self,
        lits: &[Lit],
        ticks: u64,
        budget: &Budget,
    ) -> Result<Verdict, Stopped> {
        self.solvers.iter_mut().for_each(|solver| solver.assume(lits));
        for _ in 0..ticks.div_ceil(TURN) {
            budget.check()?;
            let clausal = &mut self.solvers[0];
            if let Some((_, frozen)) = self.presolve.take_if(|(due, _)| clausal.ticks() >= *due) {
                clausal.simplify(&frozen, budget)?;
            }
            let (index, turn) = self.scheduler.next();
            match self.solvers[index].run(turn) {
                Ok(Answer::Candidate) => {
                    let mut values = self.solvers[index].candidate();
                    values.truncate(self.own_variables);
                    return Ok(Verdict::Solution(values));
                }
                Ok(Answer::Core(core)) => return Ok(Verdict::Core(core)),
                Err(Refuted) => return Ok(Verdict::Core(Vec::new())),
                // A turn that answers is free, so that solver has the first try at the next question.
                Ok(_) => self.scheduler.charge(index, turn, 1.0),
            }
        }
        Ok(Verdict::Unknown)
    }
}
