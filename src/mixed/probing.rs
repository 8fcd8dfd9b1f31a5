//! Tries both values of each 0–1 column (Savelsbergh 1994).
//!
//! A value that fails fixes the column. A bound that follows from both holds in any case, and a column that
//! both fix is a function of this one. All else that follows is kept for cuts.

use super::context::{End, Shared};
use super::cuts::Implications;
use super::kernel::Fact;
use super::node::Worker;
use crate::canonical::MipRow;
use crate::problem::{Number, merge_terms};
use crate::sorting::CompactSort;

/// The ticks for each term of the model, and those that each find adds.
const TICKS_PER_TERM: u64 = 600;
const LEAST_TICKS: u64 = 3_000_000;
/// The implications that are kept of one literal.
const MAX_KEPT: usize = 400;

/// Returns equations that hold at every solution of interest.
pub(super) fn probe(
    worker: &mut Worker,
    implications: &mut Implications,
    shared: &Shared<'_>,
) -> Result<Vec<MipRow>, End> {
    let model = worker.model.clone();
    let mut columns: Vec<usize> = model.primary_integers().collect();
    columns.compact_sort_by_key(|&column| {
        std::cmp::Reverse(model.locks[column][0] + model.locks[column][1])
    });
    let allowance = LEAST_TICKS + TICKS_PER_TERM * model.size as u64;
    let (mut end, last) = (worker.ticks() + allowance, worker.ticks() + 4 * allowance);
    let (mut equations, mut is_tied) = (Vec::new(), vec![false; model.columns.len()]);
    // By key, the bound where the probed column is 0.
    let mut at_zero = vec![f64::INFINITY; 2 * model.columns.len()];
    worker.kernel.eagerness = 200;
    for (count, column) in columns.into_iter().enumerate() {
        let kernel = &mut worker.kernel;
        if kernel.root_bounds(column) != [0.0, 1.0] {
            continue;
        }
        if count % 64 == 0 {
            shared.budget.check()?;
        }
        let (mut follows, mut found, before) =
            ([Vec::new(), Vec::new()], Vec::new(), (kernel.ticks, equations.len()));
        for value in [false, true] {
            let literal = Fact::is(column, value);
            let holds = kernel.decide(literal).is_ok();
            follows[usize::from(value)] =
                kernel.newest_facts().filter(|fact| fact.column() != column).collect::<Vec<_>>();
            kernel.backtrack(0);
            if !holds {
                found.push(literal.opposite());
                break;
            }
        }
        if found.is_empty() {
            follows[0].iter().for_each(|fact| at_zero[fact.key as usize] = fact.value);
            for fact in &follows[1] {
                let (other, [lower, upper]) = (fact.column(), kernel.root_bounds(fact.column()));
                let value = at_zero[fact.key as usize].max(fact.value);
                found.extend(value.is_finite().then_some(Fact { value, ..*fact }));
                // One value puts it at one of its bounds, and the other at the other.
                let (at_one, opposite) =
                    if fact.key & 1 == 0 { (lower, upper) } else { (-upper, -lower) };
                let is_function =
                    fact.value == at_one && -at_zero[fact.key as usize ^ 1] == opposite;
                if is_function
                    && model.columns[other].is_integer()
                    && !is_tied[column]
                    && !std::mem::replace(&mut is_tied[other], true)
                {
                    let [first, second] =
                        if fact.key & 1 == 0 { [upper, lower] } else { [lower, upper] }
                            .map(|end| Number::of_float(end).unwrap_or_default());
                    let mut terms =
                        vec![(other as u32, Number::ONE), (column as u32, &first - &second)];
                    merge_terms(&mut terms);
                    equations.push(MipRow {
                        terms,
                        sides: [Some(first.clone()), Some(first)],
                        condition: None,
                    });
                }
            }
            follows[0].iter().for_each(|fact| at_zero[fact.key as usize] = f64::INFINITY);
            for (value, mut facts) in [false, true].into_iter().zip(follows) {
                facts.truncate(MAX_KEPT);
                implications.note(Fact::is(column, value), facts);
            }
        }
        let is_gain = found.iter().any(|fact| model.columns[fact.column()].is_integer())
            || equations.len() > before.1;
        found
            .into_iter()
            .try_for_each(|fact| kernel.assert(fact))
            .and_then(|()| kernel.propagate())
            .map_err(|_| End::Proved)?;
        end += if is_gain { 10 * (kernel.ticks - before.0) } else { 0 };
        if worker.ticks() > end.min(last) {
            break;
        }
    }
    worker.kernel.eagerness = 0;
    Ok(equations)
}
