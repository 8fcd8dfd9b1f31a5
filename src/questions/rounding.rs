//! Whether a problem loses a solution only because its decimals were rounded.

use hashbrown::{HashMap, HashSet};

use crate::canonical::{Needs, gate};
use crate::engine::{Budget, Stopped};
use crate::problem::{
    Assignment, Constraint, ConstraintRef, Flat, Number, Polynomial, Problem, Relation,
};
use crate::solve::{Options, Run, Solution, SolveError, Status};

/// Longer decimals carry the errors of a calculation in floats.
const MAX_DIGITS: usize = 10;
/// A problem with more different decimals than this has measurements, and not thirds and sixtieths.
const MAX_JUDGED: usize = 10_000;

/// A point that would be feasible if each long decimal were free to move within its rounding, as
/// `a = b = c = 1` for `0.333333 a + 0.333333 b + 0.333333 c = 1`. Solvers that work in floats accept
/// such points. `None` if there is none, if there is no such decimal, or if the search was stopped.
pub fn feasible_within_rounding(
    problem: &Problem,
    options: &Options,
) -> Result<Option<Assignment>, SolveError> {
    let problem = gate(problem, Needs::OPTIMUM)?;
    let mut run = Run::new(options);
    let Ok(Some(mut loose)) = loosened(problem, &run.budget) else { return Ok(None) };
    loose.keep_objective(None);
    Ok(run.solve(&loose, None, &mut ())?.solution.map(|solution| solution.assignment))
}

/// The same for a point that would beat `best`, with the values that it would have. It is an error if the
/// run stops before it knows.
pub fn better_within_rounding(
    problem: &Problem,
    best: &Solution,
    options: &Options,
) -> Result<Option<Solution>, SolveError> {
    let problem = gate(problem, Needs::OPTIMUM)?;
    let mut run = Run::new(options);
    let Some(loose) = loosened(problem, &run.budget)? else { return Ok(None) };
    let outcome = run.solve_in_order(&loose, Some(best.assignment.clone()), &mut ())?;
    match outcome.solution.filter(|found| found.costs(problem) < best.costs(problem)) {
        None if outcome.status != Status::Optimum => Err(SolveError::Interrupted),
        better => Ok(better),
    }
}

/// A long decimal of a constraint that looks like a small fraction, rounded, and that fraction.
/// [`ReadOptions::fractions`](crate::ReadOptions::fractions) reads the one as the other.
pub fn rounded_fraction(problem: &Problem) -> Option<(Number, Number)> {
    let problem = problem.flat();
    let mut seen = HashSet::new();
    let rows = problem.constraints().filter(|row| row.expression().is_none());
    let numbers = rows.flat_map(numbers_of);
    let fresh = numbers.filter(|number| !number.is_integer() && seen.insert(number.clone()));
    fresh.take(MAX_JUDGED).find_map(|number| Some((number.clone(), number.rounded_fraction()?)))
}

/// The problem in which each long decimal has moved in favour of its row. `None` if there is none.
fn loosened(problem: &Flat, budget: &Budget) -> Result<Option<Flat>, Stopped> {
    let structural: HashSet<usize> = problem.structural_constraints().collect();
    let (mut digits, mut changed, mut upper_halves) =
        (Digits::default(), HashMap::new(), Vec::new());
    for row in problem.constraints() {
        if row.expression().is_some() || structural.contains(&row.index()) {
            continue;
        }
        let Some(fewest) = digits.fewest_in(row) else { continue };
        budget.check()?;
        let relation = match row.relation() {
            Relation::Equal => {
                upper_halves.push(digits.loosen(row, Relation::AtMost, fewest));
                Relation::AtLeast
            }
            weak @ (Relation::AtLeast | Relation::AtMost) => weak,
            _ => continue,
        };
        changed.insert(row.index(), digits.loosen(row, relation, fewest));
    }
    Ok((!changed.is_empty()).then(|| {
        let mut loose = problem.with_rows(|row| changed.remove(&row.index()));
        upper_halves
            .into_iter()
            .for_each(|half| loose.add(half).expect("it is over the same variables"));
        loose
    }))
}

/// The digits of each long decimal, as far as they count. Many rows share their numbers.
#[derive(Default)]
struct Digits(HashMap<Number, Option<usize>>);

impl Digits {
    fn of(&mut self, number: &Number) -> Option<usize> {
        (!number.is_integer()).then_some(())?;
        let digits = |own: &Number| Some(own.long_decimal()?.0.min(MAX_DIGITS));
        *self.0.entry(number.clone()).or_insert_with_key(digits)
    }

    /// Of the row's shortest long decimal. A longer one may be its multiple, for a bit of an integer.
    fn fewest_in(&mut self, row: ConstraintRef<'_>) -> Option<usize> {
        numbers_of(row).filter_map(|number| self.of(&number)).min()
    }

    fn loosen(&mut self, row: ConstraintRef<'_>, relation: Relation, digits: usize) -> Constraint {
        let parts = Number::from(2 * 10u64.pow(digits as u32 - 1));
        let mut moved = |number: Number, is_up: bool| {
            let doubt =
                self.of(&number).and_then(|_| number.abs().checked_div(&parts)).unwrap_or_default();
            if is_up { number + doubt } else { number - doubt }
        };
        let (mut sum, is_up) = (Polynomial::new(), relation == Relation::AtLeast);
        row.monomials().for_each(|term| {
            sum.push(moved(term.coefficient, is_up), term.factors.iter().copied())
        });
        let loose = Constraint::new(sum, relation, moved(row.right_side(), !is_up));
        row.weight().into_iter().fold(loose, Constraint::soft)
    }
}

fn numbers_of(row: ConstraintRef<'_>) -> impl Iterator<Item = Number> {
    row.monomials().map(|term| term.coefficient).chain([row.right_side()])
}
