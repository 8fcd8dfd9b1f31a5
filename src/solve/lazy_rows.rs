//! Row generation for a decision problem with very many products. Each product takes some 300 bytes
//! in a search, so a nonlinear row joins only once a solution of the others has violated it.

use crate::canonical::{Linear, Shape};
use crate::engine::{Budget, Listener, Stopped};
use crate::lazy::{self, Settings};
use crate::problem::{ConstraintRef, Flat};
use crate::technique::Technique;

const MIN_PRODUCTS: usize = 200_000;
/// After this many rounds, or with half the nonlinear rows, the whole problem is searched instead.
const MAX_ROUNDS: usize = 12;

/// Tells whether the problem is decided.
pub(super) fn decide(
    problem: &Flat,
    settings: Settings<'_>,
    budget: &Budget,
    listener: &mut dyn Listener,
) -> Result<bool, Stopped> {
    let products =
        |row: ConstraintRef<'_>| row.monomials().filter(|term| term.factors.len() > 1).count();
    let suits = settings.techniques.has(Technique::LazyRows)
        && problem.sense().is_none()
        && problem.top_cost().is_none()
        && problem.constraints().map(products).sum::<usize>() >= MIN_PRODUCTS;
    if !suits {
        return Ok(false);
    }
    let (mut waiting, mut taken): (Vec<usize>, Vec<usize>) =
        (0..problem.constraints().len()).partition(|&row| products(problem.constraint(row)) > 0);
    let (least_waiting, mut point) = (waiting.len() / 2, settings.start.map(<[bool]>::to_vec));
    for _ in 0..MAX_ROUNDS {
        let linear = Linear::of(problem, Shape { part: Some(&taken), ..Shape::DECISION }, budget)?;
        // Near the last point, few rows that held are violated.
        let settings = Settings { start: point.as_deref(), ..settings };
        let Some(found) = lazy::any_solution(&linear, settings, budget)? else { return Ok(true) };
        let before = taken.len();
        taken.extend(waiting.extract_if(.., |row| !problem.constraint(*row).holds(&found)));
        if taken.len() == before {
            return listener.solution(&found).map(|_| true);
        }
        if waiting.len() < least_waiting {
            break;
        }
        point = Some(found);
    }
    Ok(false)
}
