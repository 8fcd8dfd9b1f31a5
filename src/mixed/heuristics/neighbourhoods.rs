//! Large neighbourhood search: fixes most integers, and gives the rest to the whole engine.

use fastrand::Rng;

use crate::engine::Recorder;
use crate::lists::Lists;
use crate::mixed::context::{End, Settings, Shared};
use crate::mixed::kernel::Fact;
use crate::mixed::node::{WHOLE, Worker, is_fractional};
use crate::sorting::CompactSort;
use crate::technique::Technique;

/// Which integers are fixed, and at what.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// Those that are whole in the relaxation's solution (RENS: Berthold 2014).
    Rens,
    /// Those in which that agrees with the incumbent (RINS: Danna, Rothberg and Le Pape 2005).
    Rins,
    /// Those that are far from a random one, in rows, at the incumbent's values.
    Region,
}

/// By kind, the part of the integers that is fixed. It falls when a neighbourhood is searched to its end in vain,
/// and rises when it is not.
pub(super) struct Neighbourhoods([f64; 3]);

impl Neighbourhoods {
    pub(super) fn new() -> Self {
        Self([0.7, 0.7, 0.7])
    }

    pub(super) fn search(
        &mut self,
        kind: Kind,
        worker: &mut Worker,
        shared: &mut Shared<'_>,
        allowance: u64,
        rng: &mut Rng,
    ) -> Result<(), End> {
        let model = worker.model.clone();
        let mut order: Vec<(f64, usize, f64)> = Vec::new();
        let distances = if kind == Kind::Region { distances(worker, rng) } else { Vec::new() };
        let reduced: Vec<f64> = worker.lp.simplex.reduced_costs().collect();
        let usual =
            reduced.iter().map(|cost| cost.abs()).sum::<f64>() / reduced.len() as f64 + 1e-9;
        for column in model.primary_integers() {
            let (value, guide) = (
                worker.lp.values[column],
                shared.goal.guide.get(column).copied().unwrap_or(f64::NAN),
            );
            // The higher its reduced cost, the surer its value.
            let doubt = rng.f64() * usual / (usual + reduced[column].abs());
            order.extend(match kind {
                Kind::Rens if is_fractional(value) => {
                    Some((1.0 + (value - value.round()).abs(), column, value.round()))
                }
                Kind::Rens => Some((doubt, column, value.round())),
                _ if guide.is_nan() => None,
                Kind::Rins if (value - guide).abs() > WHOLE => Some((
                    1.0 + (value - guide).abs().min(1.0) + 0.2 * rng.f64(),
                    column,
                    guide.round(),
                )),
                Kind::Rins => Some((doubt, column, guide.round())),
                Kind::Region => Some((-distances[column], column, guide.round())),
            });
        }
        order.compact_sort_by(|a, b| a.0.total_cmp(&b.0));
        let is_open = |worker: &Worker, column: usize| !worker.kernel.is_fixed(column);
        let open_at_root = model
            .primary_integers()
            .filter(|&column| {
                worker.kernel.root_bounds(column)[0] < worker.kernel.root_bounds(column)[1]
            })
            .count();
        let (share, mut conflicts) = (&mut self.0[kind as usize], 0);
        let wanted = ((1.0 - *share) * open_at_root as f64) as usize + 2;
        let mut open = model.primary_integers().filter(|&column| is_open(worker, column)).count();
        for (_, column, value) in order {
            if open <= wanted || conflicts > 20 {
                break;
            }
            for fact in [Fact::at_most(column, value), Fact::at_least(column, value)] {
                let kernel = &mut worker.kernel;
                if kernel.holds(fact) || kernel.is_impossible(fact) || value.abs() > 1e15 {
                    continue;
                }
                if kernel.decide(fact).is_err() {
                    kernel.backtrack(kernel.level() - 1);
                    conflicts += 1;
                    break;
                }
                let is_primary = |column: usize| {
                    model.columns[column].integrality == crate::canonical::Integrality::Integer
                };
                open = open.saturating_sub(
                    kernel
                        .newest_facts()
                        .filter(|fact| is_primary(fact.column()) && kernel.is_fixed(fact.column()))
                        .count(),
                );
            }
        }
        let Settings { techniques, depth, .. } = shared.settings;
        let techniques =
            if depth > 0 { techniques.without(&[Technique::Neighbourhoods]) } else { techniques };
        let settings = Settings {
            takes_turns: true,
            seed: rng.u64(..),
            techniques,
            recorder: Recorder::default(),
            depth: depth + 1,
        };
        let (before, budget) = (shared.goal.improvements, shared.budget);
        let (end, ticks) =
            (shared.solve_part)(worker.restricted_mip(), settings, budget, shared, allowance);
        worker.other_ticks += ticks + 60 * model.size as u64;
        let open = 1.0 - *share;
        *share = 1.0
            - match end {
                End::Stopped => return Err(end),
                _ if shared.goal.improvements > before => open,
                End::Spent => open * 0.7,
                _ => (open * 1.3).min(0.8),
            };
        Ok(())
    }
}

/// By column, about how many rows lie between it and a random integer. Long rows count for more.
fn distances(worker: &mut Worker, rng: &mut Rng) -> Vec<f64> {
    let model = &worker.model;
    let rows = Lists::new(model.columns.len(), 0, |lists| {
        for (index, row) in model.rows.iter().enumerate() {
            row.entries.iter().for_each(|entry| lists.push(entry.0 as usize, index));
        }
    });
    let (mut distances, mut is_seen) =
        (vec![f64::INFINITY; model.columns.len()], vec![false; model.rows.len()]);
    let mut frontier = std::collections::BinaryHeap::new();
    frontier.extend(
        model.integers[..model.primary]
            .get(rng.usize(..model.primary.max(1)))
            .map(|&first| (0i64, first as usize)),
    );
    while let Some((nearness, column)) = frontier.pop() {
        if distances[column].is_finite() {
            continue;
        }
        distances[column] = -nearness as f64;
        for &row in
            rows.get(column).iter().filter(|&&row| !std::mem::replace(&mut is_seen[row], true))
        {
            let entries = &model.rows[row].entries;
            let step = 100 * i64::from(entries.len().ilog2()) + rng.i64(0..200);
            frontier.extend(
                entries.iter().map(|entry| (nearness - step - rng.i64(0..20), entry.0 as usize)),
            );
        }
    }
    worker.other_ticks += 40 * model.size as u64;
    distances
}
