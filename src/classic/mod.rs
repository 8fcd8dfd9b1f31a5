//! The classic engine: Hammer's method as in chapters III to V of Natesan's thesis (1973), his basic
//! algorithm, the shortest form of a Boolean function, and the other methods that a course works by hand.

mod absorption;
mod balas;
mod basic;
mod benders;
mod branch_and_bound;
mod cases;
mod ceiling;
mod chart;
mod complement;
mod conflict_graph;
mod consensus;
mod covers;
mod effort;
mod elimination;
mod families;
mod fractional;
mod layers;
mod multilinear;
mod multiplication;
mod objective;
mod resolvent;
mod results;
mod simplex;
mod substitution;
mod tabular;
mod term;
mod trace;
mod trie;
mod unconstrained;

pub(crate) use absorption::Dnf;
pub(crate) use balas::{Partial, StandardForm, Verdict};
pub(crate) use basic::{Descent, descend};
pub(crate) use benders::{BendersRound, BendersRow, Decomposition, Finding, benders};
pub use branch_and_bound::{Branching, NodeOrder};
pub(crate) use branch_and_bound::{End, Subproblem, branch_and_bound};
pub(crate) use cases::{Case, Remainder, Shape, Source};
pub(crate) use chart::{ChartRow, chart, multiply_rows};
pub(crate) use complement::uncovered;
pub(crate) use conflict_graph::{Choice, ConflictGraph, made_positive};
pub(crate) use consensus::add_all_primes;
pub(crate) use covers::for_each_cover;
pub(crate) use effort::{DEFAULT_MAX_TERMS, Effort, Halt};
use elimination::Chain;
pub(crate) use elimination::eliminate_all;
pub(crate) use families::find_families;
pub(crate) use fractional::{Fraction, Hyperbolic, Round, dinkelbach, hyperbolic, quotient};
pub(crate) use multilinear::of_disjunction;
pub(crate) use multiplication::multiply_out;
pub(crate) use resolvent::{function_of, of_feasible_points};
pub(crate) use results::{Objective, Union, sorted};
pub(crate) use tabular::{Column, Implicant, MAX_TABULAR_VARIABLES, combine, minterms};
pub(crate) use term::Term;
pub(crate) use trace::{Event, Fate, Trace};
pub(crate) use unconstrained::Unconstrained;

use crate::canonical::Products;
use crate::engine::{Listener, Stats};
use crate::problem::{Flat, Var};

/// What the engine was working on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stage {
    Constraint(usize),
    TopCost,
    Objective,
    Consensus(Var),
    Elimination(Var),
    Search,
    /// Writing a constraint, or else the top cost, as a polynomial.
    Penalty(Option<usize>),
    Complement,
    /// The table of prime implicants.
    Chart,
    /// Any other work, by its name in a message.
    Named(&'static str),
    /// Splitting the solutions into families, last by a constraint's cases.
    Families(Option<usize>),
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
    /// `order` lists the variables to eliminate first.
    pub(crate) fn new(
        problem: &Flat,
        order: &[Var],
        effort: &mut Effort<'_>,
    ) -> Result<Self, Failure> {
        let mut products = Products::new(problem.variables().len());
        let resolvent = resolvent::of_system(problem, &mut products, effort)?;
        let chain = eliminate_all(resolvent, order, effort)?;
        let objective = Objective::of(problem, &mut products, effort)?;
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
    pub(crate) fn search(
        &self,
        effort: &mut Effort<'_>,
        listener: &mut dyn Listener,
        stats: &mut Stats,
    ) -> Result<(), Failure> {
        ceiling::search(&self.chain, &self.objective, effort, listener, stats)
            .map_err(|halt| Failure { halt, stage: Stage::Search })
    }
}
