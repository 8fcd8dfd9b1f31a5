//! The dual values of the linear program that is left once the integers are fixed.

use hashbrown::HashSet;

use crate::canonical::{MipForm, Needs, as_stated, gate};
use crate::mixed;
use crate::problem::{Assignment, Number, Problem};
use crate::solve::{Options, SolveError};

/// What a small change in a linear program's data is worth, in its first objective. Where the optimum is
/// degenerate there are several sets of such values, and this is one of them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Duals {
    /// Of the constraints that have a continuous variable, in order.
    pub constraints: Vec<Dual>,
    /// Each continuous variable's name, with the change of the objective for each unit by which it is forced up.
    pub reduced_costs: Vec<(String, Number)>,
}

/// The dual value, or shadow price, of a constraint.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dual {
    /// Its label, if it has one.
    pub label: Option<String>,
    /// The line on which it starts, from 1, if it was read from a text.
    pub line: Option<usize>,
    /// The change of the objective for each unit by which its right-hand side rises.
    pub value: Number,
}

/// The duals of the linear program over the continuous variables, where all others are as in `solution`.
/// It is an error if the solution is not an optimum of that program, as an optimum of the problem is.
///
/// # Panics
///
/// If the assignment has fewer values than the problem has variables.
///
/// ```
/// let problem = resolvent::parse("real x >= 0, y >= 0; maximize 3 * x + y; hours: 2 * x + y <= 5;")?.problem;
/// let options = resolvent::Options::default();
/// let best = resolvent::solve(&problem, &options)?.solution.unwrap();
/// let duals = resolvent::duals(&problem, &best.assignment, &options)?;
/// assert_eq!(duals.constraints[0].value.to_string(), "1.5");
/// assert_eq!(duals.reduced_costs[1].1.to_string(), "-0.5");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn duals(
    problem: &Problem,
    solution: &Assignment,
    options: &Options,
) -> Result<Duals, SolveError> {
    const NOT_OPTIMAL: SolveError = SolveError::Unsupported(
        "duals need a solution whose continuous variables are at their best",
    );
    let (usual, stated) = (gate(problem, Needs::MIXED)?, as_stated(problem));
    let flat = stated.as_ref().map_or(Ok(usual), |stated| Needs::MIXED.check(stated))?;
    let is_continuous = |index: u32| !flat.numerics.variables[index as usize].values.is_integer;
    let Some(sense) = flat.sense().filter(|_| flat.declared_numerics().any(is_continuous)) else {
        return Err(SolveError::Unsupported("duals need an objective, and a continuous variable"));
    };
    let point = match stated {
        Some(_) => flat.point(usual.values(solution)).map_err(|_| NOT_OPTIMAL)?,
        None => flat.adopt_point(solution),
    };
    let value = Some(usual.evaluate(solution))
        .filter(|found| found.is_feasible())
        .and_then(|found| found.value);
    let form = MipForm::of(flat);
    let prices = mixed::prices(&form.mip, &form.all_values(&point), &options.budget())?;
    let prices = prices
        .filter(|prices| Some(sense.orient(prices.cost.clone())) == value)
        .ok_or(NOT_OPTIMAL)?;
    let hidden: HashSet<usize> = flat.structural_constraints().collect();
    let constraints =
        flat.constraints().filter(|row| !hidden.contains(&row.index())).filter_map(|row| {
            row.numeric_part()?.terms.iter().any(|term| is_continuous(term.0)).then_some(())?;
            let value = sense.orient(prices.rows[form.rows[row.index()]? as usize].clone());
            Some(Dual { label: row.label().map(str::to_owned), line: row.line(), value })
        });
    let reduced_cost = |index: u32| {
        (flat.numeric_name(index).to_owned(), sense.orient(prices.columns[index as usize].clone()))
    };
    let reduced_costs =
        flat.declared_numerics().filter(|&index| is_continuous(index)).map(reduced_cost);
    Ok(Duals { constraints: constraints.collect(), reduced_costs: reduced_costs.collect() })
}
