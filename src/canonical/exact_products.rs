//! Constraints on products as polynomial ones that hold at the same points.

use std::borrow::Cow;

use hashbrown::HashMap;

use super::factors::Tabulator;
use super::losses::{Goal, Losses};
use crate::engine::{Budget, Stopped};
use crate::problem::{
    Constraint, ConstraintRef, Expansion, Flat, Number, Place, ProductTooLarge, Relation,
};

/// A copy in which each chosen product is a row of logarithms, with as many bits as that takes, or
/// else multiplied out. Constraints keep their places. Further ones, and auxiliary variables, follow.
pub(crate) fn with_exact_rows<E: From<Stopped> + From<ProductTooLarge>>(
    problem: &Flat,
    tabulator: &mut Tabulator<'_>,
    is_chosen: impl Fn(ConstraintRef<'_>) -> bool,
    budget: &Budget,
) -> Result<Flat, E> {
    let (mut extended, mut replacements) = (problem.clone(), HashMap::new());
    for row in problem.constraints() {
        let Some(product) = row.product().filter(|_| is_chosen(row)) else { continue };
        let sides = Losses::sides(row.relation());
        let tables = sides.iter().map(|&(sense, _)| Losses::of(product, sense, tabulator));
        let replacement = match tables.collect::<Option<Vec<_>>>() {
            Some(tables) => {
                tables[0].state_cases(&mut extended);
                let mut excesses = Vec::new();
                for (losses, &(_, is_strict)) in tables.iter().zip(sides) {
                    let goal = Goal { value: row.right_side(), is_strict };
                    excesses.push(losses.row(Some(&goal), usize::MAX, budget)?.excess());
                }
                joined(excesses, row.relation(), &mut extended)
            }
            None => {
                row.multiply_out()?;
                Constraint::new(
                    Expansion::of(row.monomials()).into(),
                    row.relation(),
                    row.right_side(),
                )
            }
        };
        replacements
            .insert(row.index(), row.weight().into_iter().fold(replacement, Constraint::soft));
    }
    Ok(extended.with_rows(|row| replacements.remove(&row.index())))
}

/// The same for all products, where any constraint but the domains and definitions may be dropped.
pub(crate) fn with_rows_that_may_fail<'a, E: From<Stopped> + From<ProductTooLarge>>(
    problem: &'a Flat,
    budget: &Budget,
) -> Result<Cow<'a, Flat>, E> {
    if !problem.has_product_rows() {
        return Ok(Cow::Borrowed(problem));
    }
    let kept = problem.structural_constraints().map(|index| problem.constraint(index));
    with_exact_rows(problem, &mut Tabulator::trusting(problem, kept), |_| true, budget)
        .map(Cow::Owned)
}

/// One constraint for the sides of a relation, each of which holds where its excess is at most zero.
fn joined(mut excesses: Vec<Expansion>, relation: Relation, problem: &mut Flat) -> Constraint {
    if excesses.len() == 1 {
        return Constraint::new(excesses.remove(0).into(), Relation::AtMost, 0);
    }
    let holds = |excess| (Number::ONE, problem.reify(excess, Relation::AtMost, Place::default()));
    let needed = if relation == Relation::Equal { 2 } else { 1 };
    Constraint::new(excesses.into_iter().map(holds).collect(), Relation::AtLeast, needed)
}
