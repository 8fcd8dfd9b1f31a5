//! The feasible set as a Boolean function `f`: 1 at the feasible points.

mod separation;
mod sides;
mod threshold;

use sides::Sides;
pub use threshold::Threshold;

use super::normal_form::{NormalForm, Terms};
use super::roof::RoofDual;
use crate::canonical::{Needs, gate};
use crate::classic::{self, Effort, Halt, Unconstrained};
use crate::engine::Budget;
use crate::problem::{Flat, Lit, Number, Polynomial, Problem, Unknown, Var};
use crate::questions::Query;
use crate::solve::{Options, SolveError};

const MAX_TABULATED: usize = 8;
/// A list of terms may have this share of the terms that the options allow.
const SHARE_OF_TERMS: usize = 400;

/// What raising a variable from 0 to 1 can do to the function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Monotonicity {
    /// Nothing.
    Inessential,
    /// Only raise it.
    Increasing,
    /// Only lower it.
    Decreasing,
    /// Either, as the other variables have it.
    Neither,
}

/// One variable's part in the function.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Influence {
    /// The variable.
    pub variable: Var,
    /// Its Chow parameter: the number of true points at which it is 1.
    pub chow: Number,
    /// Its raw Banzhaf index: the number of points of the other variables at which it decides the function.
    pub banzhaf: Number,
    /// Which way it decides.
    pub monotonicity: Monotonicity,
}

/// What roof duality says of a quadratic objective.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Roof {
    /// No point has a better value. Constraints play no part in it.
    pub bound: Number,
    /// True at every optimum. None are claimed for a problem with constraints.
    pub fixed: Vec<Lit>,
}

/// The result of [`analyze`]. A list that would be long is `None`; `max_terms` in the options raises the limit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// The number of true points.
    pub count: Number,
    /// In the problem's order. A point has its values in that order too.
    pub variables: Vec<Influence>,
    /// Up to eight variables, the value at each point. The first variable is the highest bit of a point's place.
    pub truth_table: Option<Vec<bool>>,
    /// The multilinear polynomial.
    pub polynomial: Option<Polynomial>,
    /// For a monotone function these are its paths: the variables that are 1 at each minimal true point.
    pub prime_implicants: Option<Vec<Vec<Lit>>>,
    /// The prime implicants of the dual, `~f(~x)`. For a monotone function these are its cuts: the
    /// variables that are 0 at each maximal false point.
    pub dual: Option<Vec<Vec<Lit>>>,
    /// Whether one linear inequality says it all.
    pub threshold: Threshold,
    /// Where the first objective is quadratic.
    pub roof: Option<Roof>,
}

impl Analysis {
    /// Whether raising a variable never lowers the function.
    pub fn is_monotone(&self) -> bool {
        let rises = [Monotonicity::Increasing, Monotonicity::Inessential];
        self.variables.iter().all(|one| rises.contains(&one.monotonicity))
    }

    /// Of a monotone function, each by the variables that are 1.
    pub fn minimal_true_points(&self) -> Option<Vec<Vec<Var>>> {
        let paths = self.prime_implicants.as_ref().filter(|_| self.is_monotone())?;
        Some(paths.iter().map(|path| path.iter().map(|lit| lit.var()).collect()).collect())
    }

    /// Of a monotone function, each by the variables that are 1.
    pub fn maximal_false_points(&self) -> Option<Vec<Vec<Var>>> {
        let cuts = self.dual.as_ref().filter(|_| self.is_monotone())?;
        let outside = |cut: &Vec<Lit>| {
            self.variables
                .iter()
                .map(|one| one.variable)
                .filter(|&var| !cut.contains(&var.into()))
                .collect()
        };
        Some(cuts.iter().map(outside).collect())
    }
}

/// Describes the function that is 1 at the feasible points. It counts, and needs no table.
///
/// ```
/// let problem = resolvent::parse("4 a + 3 b + 2 c + d >= 6;")?.problem;
/// let analysis = resolvent::analyze(&problem, &resolvent::Options::default())?;
/// let swings: Vec<_> = analysis.variables.iter().map(|one| one.banzhaf.to_string()).collect();
/// assert_eq!(swings, ["5", "3", "3", "1"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn analyze(problem: &Problem, options: &Options) -> Result<Analysis, SolveError> {
    analysis_of(gate(problem, Needs { all_points: true, ..Needs::POLYNOMIAL_ROWS })?, options)
}

pub(crate) fn analysis_of(problem: &Flat, options: &Options) -> Result<Analysis, SolveError> {
    // A spin has two values, and one bit that tells them apart.
    if problem.unknowns().any(|one| problem.size_of(one) != 2 || problem.bits_of(one).count() > 1) {
        return Err(SolveError::Unsupported(
            "a Boolean function has only 0–1 variables, and the problem has integers; `count --marginals` takes those",
        ));
    }
    if !problem.tours.is_empty() {
        return Err(SolveError::Unsupported(
            "the analysis takes no `circuit` of more than 10 nodes",
        ));
    }
    let budget = options.budget();
    let sides = Sides::of(problem, options, &budget)?;
    let (count, variables) = influences(problem, &sides, options, &budget)?;
    let max_terms = options.max_terms / SHARE_OF_TERMS;
    let primes = |feasible| {
        let form = NormalForm { feasible, dont_cares: Vec::new() };
        match form.terms_of(
            problem,
            Terms::Prime,
            &Options { max_terms, ..options.within(&budget) },
        ) {
            Err(SolveError::TooLarge { .. }) => Ok(None),
            terms => terms.map(Some),
        }
    };
    let mut dual = primes(false)?;
    dual.iter_mut().flatten().flatten().for_each(|lit| *lit = !*lit);
    let prime_implicants = if dual.is_some() { primes(true)? } else { None };
    let mut effort = Effort::new(max_terms, problem.variables().len(), &budget);
    let polynomial =
        match prime_implicants.as_ref().map(|terms| classic::of_disjunction(terms, &mut effort)) {
            Some(Err(Halt::Stopped)) => return Err(SolveError::Interrupted),
            sum => sum.and_then(Result::ok).map(Polynomial::from),
        };
    let matters = |one: &Influence| one.monotonicity != Monotonicity::Inessential;
    let essential: Vec<usize> =
        (0..variables.len()).filter(|&place| matters(&variables[place])).collect();
    Ok(Analysis {
        count,
        variables,
        truth_table: truth_table(problem, &sides.named),
        polynomial,
        prime_implicants,
        dual,
        threshold: threshold::decide(&sides, &essential)?,
        roof: roof(problem, options, &budget)?,
    })
}

fn influences(
    problem: &Flat,
    sides: &Sides<'_>,
    options: &Options,
    budget: &Budget,
) -> Result<(Number, Vec<Influence>), SolveError> {
    let marginals = Query::default().marginals_of(problem, &options.within(budget))?;
    let count = marginals.count;
    let mut influences = Vec::new();
    for (place, (&variable, direction)) in
        sides.named.iter().zip(sides.written_directions()).enumerate()
    {
        let share_of_ones = |mean: &Number| match problem.unknown_of(variable) {
            Unknown::Bit(_) => mean.clone(),
            Unknown::Integer(spin) => {
                let [low, high] =
                    [0, 1].map(|place| problem.integer(spin).domain.number(&place.into()));
                (mean - &low).checked_div(&(high - low)).expect("its two values differ")
            }
        };
        let chow = marginals
            .variables
            .get(place)
            .map_or(Number::ZERO, |one| share_of_ones(&one.mean) * count.clone());
        let balance = &chow + &chow - count.clone();
        let rises = match direction {
            Some(true) => balance.clone(),
            None if !count.is_zero() => sides.count_rises(place)?,
            _ => Number::ZERO,
        };
        let falls = &rises - &balance;
        let monotonicity = match (rises.is_zero(), falls.is_zero()) {
            (true, true) => Monotonicity::Inessential,
            (false, true) => Monotonicity::Increasing,
            (true, false) => Monotonicity::Decreasing,
            (false, false) => Monotonicity::Neither,
        };
        influences.push(Influence { variable, chow, banzhaf: rises + falls, monotonicity });
    }
    Ok((count, influences))
}

fn truth_table(problem: &Flat, named: &[Var]) -> Option<Vec<bool>> {
    let value = |number: usize| {
        let mut given = vec![None; problem.variables().len()];
        for (bit, var) in named.iter().rev().enumerate() {
            given[var.index()] = Some(number >> bit & 1 == 1);
        }
        problem.evaluate(&problem.complete(&given)).is_feasible()
    };
    (named.len() <= MAX_TABULATED).then(|| (0..1 << named.len()).map(value).collect())
}

fn roof(problem: &Flat, options: &Options, budget: &Budget) -> Result<Option<Roof>, SolveError> {
    let is_short = |sum: &&Polynomial| sum.monomials().all(|monomial| monomial.factors.len() <= 2);
    let (Some(sense), Some(_)) = (problem.sense(), problem.objective().filter(is_short)) else {
        return Ok(None);
    };
    let cost = Unconstrained::objective_of(problem, &mut options.effort(problem, budget))
        .map_err(|failure| SolveError::of_classic(failure, problem))?;
    if cost.degree() < 2 {
        return Ok(None);
    }
    let mut dual = RoofDual::of(&cost, problem.variables().len(), budget, |_, _| ())?;
    dual.persistent.retain(|_| problem.constraints().len() == 0);
    Ok(Some(Roof { bound: sense.orient(dual.bound), fixed: dual.persistent }))
}
