//! Successive elimination (Natesan 1973, section 5.4).
//!
//! Write the resolvent as `A x ∪ B ~x ∪ C`. Some value of `x` makes it zero exactly where
//! `A B ∪ C` is zero, and that has one variable fewer. After the last variable a constant is left:
//! 0 if the system has a solution, and 1 if not.

use std::cmp::Reverse;

use super::absorption::Dnf;
use super::consensus::add_products;
use super::effort::{Effort, Halt};
use super::results::Link;
use super::trace::Event;
use super::{Failure, Stage};
use crate::problem::Var;

pub(crate) struct Chain {
    /// In the order of elimination.
    pub(crate) links: Vec<Link>,
    /// Whether the last resolvent is 0.
    pub(crate) consistent: bool,
}

/// Eliminates the variables of `first` in that order, and then the others as seems cheapest.
pub(crate) fn eliminate_all(
    mut resolvent: Dnf,
    first: &[Var],
    effort: &mut Effort<'_>,
) -> Result<Chain, Failure> {
    let mut remaining: Vec<Var> = (0..resolvent.variables()).map(Var::new).collect();
    // The step at which each variable last shared a term with the one eliminated.
    let mut met = vec![0; remaining.len()];
    let mut links: Vec<Link> = Vec::new();
    let mut kept_terms = 0;
    let mut first = first.iter();
    loop {
        let asked = first.find_map(|var| remaining.iter().rposition(|other| other == var));
        let Some(place) = asked.or_else(|| cheapest(&remaining, &resolvent, &met)) else { break };
        let var = remaining.swap_remove(place);
        let blame = |halt| Failure { halt, stage: Stage::Elimination(var) };
        effort
            .spend(2 * (remaining.len() - if asked.is_some() { place } else { 0 }))
            .map_err(blame)?;
        let link = eliminate(var, &mut resolvent, effort).map_err(blame)?;
        for term in link.forbidding.iter().flatten() {
            term.lits().for_each(|lit| met[lit.var().index()] = links.len() + 1);
            kept_terms += 1;
        }
        effort.hold(kept_terms + resolvent.len()).map_err(blame)?;
        links.push(link);
    }
    Ok(Chain { links, consistent: resolvent.len() == 0 })
}

/// The variable that makes the fewest products. Ties go to a neighbour of the last ones
/// eliminated, which keeps the search narrow, and then to the last variable, as in the thesis.
fn cheapest(remaining: &[Var], resolvent: &Dnf, met: &[usize]) -> Option<usize> {
    (0..remaining.len()).min_by_key(|&place| {
        let var = remaining[place];
        (resolvent.count(var.into()) * resolvent.count(!var), Reverse((met[var.index()], var)))
    })
}

pub(super) fn eliminate(
    var: Var,
    resolvent: &mut Dnf,
    effort: &mut Effort<'_>,
) -> Result<Link, Halt> {
    let link = Link { var, forbidding: [!var, var.into()].map(|lit| resolvent.cofactors(lit)) };
    resolvent.remove_all_with(var.into());
    resolvent.remove_all_with(!var);
    effort.note(Event::Eliminating(&link));
    add_products(&link.forbidding[1], &link.forbidding[0], resolvent, effort)?;
    effort.note(Event::Resolvent(resolvent));
    Ok(link)
}
