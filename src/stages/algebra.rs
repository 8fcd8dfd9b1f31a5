//! A whole system as a Boolean function.
//!
//! A function is given as its terms, and a term as its literals: no terms is the constant 0, and
//! one empty term the constant 1.

use super::normal_form::{NormalForm, Terms};
use crate::canonical::{Needs, gate};
use crate::classic::{self, Event, Failure, Halt, Stage, Trace, Union};
use crate::problem::{Lit, Problem, Var};
use crate::solve::{Options, SolveError};

fn sorted_terms(dnf: &dyn Union) -> Vec<Vec<Lit>> {
    classic::sorted(dnf).iter().map(|term| term.lits().collect()).collect()
}

/// The resolvent after absorption: a union of terms that is true exactly at the infeasible points.
///
/// Each term is a list of literals. No terms is the constant 0, and one empty term is 1.
pub fn resolvent(problem: &Problem, options: &Options) -> Result<Vec<Vec<Lit>>, SolveError> {
    NormalForm::default().terms(problem, Terms::Absorbed, options)
}

/// All prime implicants of the [`resolvent()`].
pub fn prime_implicants(problem: &Problem, options: &Options) -> Result<Vec<Vec<Lit>>, SolveError> {
    NormalForm::default().terms(problem, Terms::Prime, options)
}

/// The feasible points as disjoint families. A family has each variable's value, or `None` where
/// any value will do. Read as terms, their union is the characteristic function. An auxiliary
/// variable is always `None`.
pub fn families(
    problem: &Problem,
    options: &Options,
) -> Result<Vec<Vec<Option<bool>>>, SolveError> {
    let problem = gate(problem, Needs { all_points: true, ..Needs::POLYNOMIAL_ROWS })?;
    let mut families =
        classic::find_families(problem, &mut options.effort(problem, &options.budget()))
            .map_err(|failure| SolveError::of_classic(failure, problem))?;
    // Auxiliary variables follow from the named ones, so the families stay disjoint without them.
    families
        .iter_mut()
        .flat_map(|family| problem.variables().zip(family))
        .filter(|(var, _)| problem.is_auxiliary(*var))
        .for_each(|(_, value)| *value = None);
    Ok(families)
}

/// The chain of successive eliminations.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Elimination {
    /// The [`resolvent()`] that it starts from.
    pub resolvent: Vec<Vec<Lit>>,
    /// One step for each named variable.
    pub steps: Vec<EliminationStep>,
    /// Whether the chain ends in 0, so that there is a feasible point.
    pub consistent: bool,
}

/// One variable's elimination.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EliminationStep {
    /// The variable that goes.
    pub variable: Var,
    /// True exactly where the values of the remaining variables extend to no feasible point.
    pub resolvent: Vec<Vec<Lit>>,
}

/// Eliminates every variable: those of `first` in that order, and then the others in an order that
/// keeps the chain small. The thesis's order is all of [`Problem::variables`], reversed.
pub fn eliminate(
    problem: &Problem,
    first: &[Var],
    options: &Options,
) -> Result<Elimination, SolveError> {
    let problem = gate(problem, Needs::POLYNOMIAL_ROWS)?;
    let budget = options.budget();
    let explain = |failure| SolveError::of_classic(failure, problem);
    let dnf = classic::of_feasible_points(problem, &mut options.effort(problem, &budget))
        .map_err(explain)?;
    let resolvent = sorted_terms(&dnf);
    let mut recorder = Recorder { steps: Vec::new(), room: options.max_terms, overflow: None };
    let chain = classic::eliminate_all(
        dnf,
        first,
        &mut options.effort(problem, &budget).traced(&mut recorder),
    );
    if let Some(var) = recorder.overflow {
        return Err(explain(Failure {
            halt: Halt::TooManyTerms(options.max_terms),
            stage: Stage::Elimination(var),
        }));
    }
    recorder.steps.retain(|step| !problem.is_auxiliary(step.variable));
    Ok(Elimination {
        resolvent,
        consistent: chain.map_err(explain)?.consistent,
        steps: recorder.steps,
    })
}

/// Keeps every resolvent of the chain, while there is room for their terms.
struct Recorder {
    steps: Vec<EliminationStep>,
    room: usize,
    overflow: Option<Var>,
}

impl Trace for Recorder {
    fn note(&mut self, event: Event<'_>) {
        match (event, self.steps.last_mut()) {
            _ if self.overflow.is_some() => {}
            (Event::Eliminating(link), _) => {
                self.steps.push(EliminationStep { variable: link.var, resolvent: Vec::new() })
            }
            (Event::Resolvent(dnf), Some(step)) if dnf.len() > self.room => {
                self.overflow = Some(step.variable)
            }
            (Event::Resolvent(dnf), Some(step)) => {
                self.room -= dnf.len();
                step.resolvent = sorted_terms(dnf);
            }
            _ => {}
        }
    }
}
