//! The feasibility pump (Fischetti, Glover and Lodi 2005), with propagation in its rounding.
//!
//! It rounds the relaxation's solution, looks for the point of the relaxation that is nearest to that, and so on
//! until the two meet. At first the cost has a say too, and that fades (Achterberg and Berthold 2007).

use fastrand::Rng;

use crate::mixed::context::{End, Shared};
use crate::mixed::kernel::Fact;
use crate::mixed::node::{Worker, is_fractional};
use crate::simplex::Verdict;

const MAX_ROUNDS: usize = 50;
const FADING: f64 = 0.8;

pub(super) fn pump(
    worker: &mut Worker,
    shared: &mut Shared<'_>,
    allowance: u64,
    rng: &mut Rng,
) -> Result<(), End> {
    let (model, end, level) =
        (worker.model.clone(), worker.ticks().saturating_add(allowance), worker.kernel.level());
    let (mut order, mut weight): (Vec<usize>, _) =
        (model.primary_integers().collect(), (model.primary as f64).sqrt());
    let mut last = Vec::new();
    for _ in 0..MAX_ROUNDS {
        let mut rounded = worker.lp.values.clone();
        let doubt = |column: &usize| (rounded[*column] - rounded[*column].round()).abs();
        order.sort_unstable_by(|a, b| doubt(a).total_cmp(&doubt(b)));
        let mut is_consistent = true;
        for &column in &order {
            let kernel = &mut worker.kernel;
            // A random threshold keeps it from going round in a circle.
            let noise = if is_fractional(rounded[column])
                && last.get(column) == Some(&rounded[column].round())
            {
                0.9 * (rng.f64() - 0.5)
            } else {
                0.0
            };
            rounded[column] =
                (rounded[column] + noise).round().clamp(kernel.lower(column), kernel.upper(column));
            for fact in
                [Fact::at_most(column, rounded[column]), Fact::at_least(column, rounded[column])]
            {
                is_consistent = is_consistent
                    && (kernel.holds(fact)
                        || !kernel.is_impossible(fact) && kernel.decide(fact).is_ok());
            }
        }
        worker.kernel.backtrack(level);
        worker.other_ticks += 50 * order.len() as u64;
        if is_consistent && worker.complete(&rounded, shared)? || worker.ticks() >= end {
            break;
        }
        weight *= FADING;
        let mut costs = vec![0.0; model.columns.len()];
        model.objective.entries.iter().for_each(|&(column, cost)| {
            costs[column as usize] = weight * cost / model.objective.norm
        });
        for &column in &order {
            let [lower, upper] = worker.lp.bounds(column);
            costs[column] += match rounded[column] {
                value if value <= lower => 1.0,
                value if value >= upper => -1.0,
                _ => 0.0,
            } * (1.0 + 0.1 * rng.f64());
        }
        worker.lp.simplex.set_costs(costs.into_iter());
        if worker.lp.solve(f64::INFINITY, end.saturating_sub(worker.ticks()), shared.budget)?
            != Verdict::Optimal
        {
            break;
        }
        last = rounded;
    }
    Ok(())
}
