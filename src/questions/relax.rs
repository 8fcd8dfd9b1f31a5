//! What to give up when nothing fits.

use std::borrow::Cow;

use hashbrown::HashSet;

use crate::canonical::{Needs, gate, with_rows_that_may_fail};
use crate::problem::{Constraint, ConstraintRef, Expansion, Number, Place, Problem, Relation};
use crate::solve::{Options, Run, Solution, SolveError, Status};

/// Constraints without which a problem has a solution. A minimal such set is known as an MCS.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Relaxation<'a> {
    /// In the problem's order. Neighbours that share a label and a line are one, such as the halves of a
    /// range, and the first stands for them.
    pub dropped: Vec<ConstraintRef<'a>>,
    /// Whether it is proved that no fewer will do. False only where the run stopped early.
    pub is_minimum: bool,
    /// A point that meets all others, with its value.
    pub solution: Solution,
    /// Whether it is proved that no such point is better. False only where the run stopped early.
    pub is_best: bool,
}

/// The fewest hard constraints to drop, and a point that meets the rest. The ranges of variables, the
/// top cost and what was [assumed](crate::assume) stay; `None` if those alone conflict. It is an error if
/// the run stops before it has a point.
pub fn relax<'a>(
    problem: &'a Problem,
    options: &Options,
) -> Result<Option<Relaxation<'a>>, SolveError> {
    let problem = gate(problem, Needs { takes_numerics: true, ..Needs::ALL_POINTS })?;
    let mut run = Run::new(options);
    let kept: HashSet<usize> =
        problem.structural_constraints().chain(problem.assumed_rows()).collect();
    let may_go = |row: &ConstraintRef<'_>| row.weight().is_none() && !kept.contains(&row.index());
    let rows: Vec<_> = problem.constraints().filter(may_go).collect();
    let are_one = |a: &ConstraintRef<'_>, b: &ConstraintRef<'_>| {
        a.label().is_some() && (a.label(), a.line()) == (b.label(), b.line())
    };
    let groups: Vec<_> = rows.chunk_by(are_one).collect();

    let mut exact = with_rows_that_may_fail::<SolveError>(problem, &run.budget)?.into_owned();
    exact.keep_objective(None);
    let hard = if exact.top_cost().is_some() { exact.hardened()? } else { Cow::Borrowed(&exact) };
    let goes = |row: ConstraintRef<'_>| {
        row.weight().is_some() || rows.binary_search_by_key(&row.index(), |own| own.index()).is_ok()
    };
    let mut soft = hard.with_rows(|row| goes(row).then(Constraint::always));
    soft.keep_objective(None);
    for group in &groups {
        let group: Vec<_> = group.iter().map(|row| exact.constraint(row.index())).collect();
        let comparison = match group[..] {
            [row] if row.numeric_part().is_none_or(|part| part.condition.is_none()) => {
                (row.mixed_excess(), row.relation())
            }
            _ => {
                let failures = group.iter().map(|&row| (-Number::ONE, vec![!soft.switch_for(row)]));
                (Expansion(failures.collect()).into(), Relation::AtLeast)
            }
        };
        soft.push_mixed_row(None, comparison, Some(Number::ONE), Place::default());
    }
    let fewest = run.solve(&soft, None, &mut ())?;
    let point = match (fewest.solution, fewest.status) {
        (Some(solution), _) => problem.adopt_point(&solution.assignment),
        (None, Status::Unsatisfiable) => return Ok(None),
        (None, _) => return Err(SolveError::Interrupted),
    };

    let broken: Vec<_> = groups
        .iter()
        .filter(|group| group.iter().any(|row| row.violation_at(&point).is_some()))
        .collect();
    let gone: HashSet<usize> =
        broken.iter().flat_map(|group| group.iter().map(|row| row.index())).collect();
    let rest = problem.with_rows(|row| gone.contains(&row.index()).then(Constraint::always));
    let best = run.solve_in_order(&rest, Some(point), &mut ())?;
    Ok(Some(Relaxation {
        dropped: broken.iter().map(|group| group[0]).collect(),
        is_minimum: fewest.status == Status::Optimum || broken.is_empty(),
        is_best: best.status == Status::Optimum || problem.sense().is_none(),
        solution: best
            .solution
            .ok_or(SolveError::Internal("a relaxation's point violates what was kept"))?,
    }))
}
