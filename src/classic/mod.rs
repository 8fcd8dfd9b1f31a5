//! The classic engine: Hammer's method as in chapters IV and V of Natesan's thesis (1973).

mod absorption;
mod ceiling;
mod covers;
mod effort;
mod elimination;
mod layers;
mod objective;
mod resolvent;
mod substitution;
mod term;
mod trie;

pub(crate) use effort::{DEFAULT_MAX_TERMS, Effort, Halt};
use elimination::Chain;
use objective::Objective;

use crate::canonical::Products;
use crate::engine::{Budget, Listener, Stats, Stopped};
use crate::problem::{Problem, Var};

/// What the engine was working on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stage {
    Constraint(usize),
    Objective,
    Elimination(Var),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Failure {
    pub(crate) halt: Halt,
    pub(crate) stage: Stage,
}

/// A problem after all the algebra, with only the search left to do.
pub(crate) struct Prepared {
    chain: Chain,
    objective: Objective,
}

impl Prepared {
    pub(crate) fn new(problem: &Problem, effort: &mut Effort<'_>) -> Result<Self, Failure> {
        let mut products = Products::new(problem.variables().len());
        let resolvent = resolvent::of_system(problem, &mut products, effort)?;
        let objective = Objective::of(problem, &mut products, effort)?;
        let chain = elimination::eliminate_all(resolvent, effort)?;
        Ok(Self { chain, objective })
    }

    /// The most variables that any subproblem of the search depends on; `None` past 64, or where a
    /// top cost ties all subproblems together.
    pub(crate) fn width(&self) -> Option<usize> {
        let layers = layers::arrange(&self.chain, &self.objective);
        let mut widths = layers.iter().map(|layer| layer.frontier.as_ref().map(Vec::len));
        let widest = widths.try_fold(0, |widest, width| Some(width?.max(widest)));
        widest.filter(|_| self.objective.max_penalty.is_none())
    }

    /// Searches until the last solution reported is proved best, or there is proved to be none.
    pub(crate) fn search(&self, budget: &Budget, listener: &mut dyn Listener, stats: &mut Stats) -> Result<(), Stopped> {
        ceiling::search(&self.chain, &self.objective, budget, listener, stats)
    }
}
