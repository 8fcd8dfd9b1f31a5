//! Decides a node by its exact LP, and where floats are of no use at all, a whole tree.

use std::collections::VecDeque;

use super::context::{Caller, End, Settings, Shared};
use super::exact::{Answer, ExactLp};
use super::model::Model;
use crate::canonical::{Integrality, Mip, MipRow};
use crate::engine::{Recorder, Stopped};
use crate::problem::{Interval, LOWER, Number, UPPER};

pub(super) enum Finding {
    /// No solution of interest is left within these bounds, each a column and a side. `None` stands for all.
    Closed(Option<Vec<(usize, usize)>>),
    /// The integer column is either at most this, or above it.
    Split(usize, Number),
}

/// Offers the LP's optimum if that is a solution.
pub(super) fn examine(lp: &mut ExactLp<'_>, shared: &mut Shared<'_>) -> Result<Finding, End> {
    let model = shared.model.clone();
    let answer = lp.solve(&|objective| shared.goal.is_too_costly(objective))?;
    let bounds = lp.bounds_mut();
    let mut open = model.switches.iter().filter(|switch| {
        bounds[switch.column as usize][LOWER] != bounds[switch.column as usize][UPPER]
    });
    match answer {
        Answer::Nothing(blamed) => Ok(Finding::Closed(Some(blamed))),
        Answer::Optimal(point, blamed) => {
            let fractional = model
                .integers
                .iter()
                .map(|&column| column as usize)
                .filter(|&column| !point[column].is_integer());
            let distance = |&column: &usize| (&point[column] - &point[column].rounded()).abs();
            if let Some(column) = fractional.max_by_key(|column| {
                (model.columns[*column].integrality == Integrality::Integer, distance(column))
            }) {
                return Ok(Finding::Split(column, point[column].rounded_down()));
            }
            match open.find(|switch| {
                point[switch.column as usize].is_zero() != switch.value
                    && !point[switch.slack as usize].is_zero()
            }) {
                Some(broken) => Ok(Finding::Split(broken.column as usize, Number::ZERO)),
                None => Ok(shared.offer(&point).map(|_| Finding::Closed(Some(blamed)))?),
            }
        }
        Answer::Unbounded => match open.next() {
            Some(switch) => Ok(Finding::Split(switch.column as usize, Number::ZERO)),
            None => look_for_any_point(bounds, shared),
        },
    }
}

/// Keeps the first solution, and stops the search.
struct FirstPoint(Option<Vec<Number>>);

impl Caller for FirstPoint {
    fn solution(&mut self, point: &[Number]) -> Result<(), Stopped> {
        self.0 = Some(point.to_vec());
        Err(Stopped)
    }

    fn cutoff(&self) -> Option<Number> {
        None
    }

    fn guide(&self) -> Option<Vec<f64>> {
        None
    }
}

/// A MIP in fractions whose relaxation is unbounded is so too, if it has any solution (Meyer 1974).
fn look_for_any_point(bounds: &[Interval], shared: &mut Shared<'_>) -> Result<Finding, End> {
    let mut mip = Mip { offset: Number::ZERO, ..shared.model.mip.clone() };
    // Only a point that beats the cutoff is kept. If there is any point, there is such a one.
    if let Some(cutoff) = shared.cutoff() {
        let costs = (0..).zip(&mip.columns).filter(|one| !one.1.cost.is_zero());
        let terms = costs.map(|(index, column)| (index, column.cost.clone())).collect();
        let most = &cutoff - &shared.model.mip.offset - Number::ONE;
        mip.rows.push(MipRow { terms, sides: [None, Some(most)], condition: None });
    }
    mip.columns
        .iter_mut()
        .zip(bounds)
        .for_each(|(column, bounds)| (column.bounds, column.cost) = (bounds.clone(), Number::ZERO));
    let (mut first, settings) =
        (FirstPoint(None), Settings { recorder: Recorder::default(), ..shared.settings });
    let (end, _) = (shared.solve_part)(mip, settings, shared.budget, &mut first, u64::MAX);
    match first.0 {
        // The caller may ask to stop at this point, but the verdict stands.
        Some(point) => {
            _ = shared.offer(&point);
            Err(End::Unbounded)
        }
        None if end == End::Proved => Ok(Finding::Closed(None)),
        None => Err(end),
    }
}

/// Branch and bound in exact numbers alone, within the bounds that the LP has. It mostly goes deep, but now
/// and then takes the oldest node, as a branch of unbounded integers may have no end.
pub(super) fn exhaust(lp: &mut ExactLp<'_>, shared: &mut Shared<'_>) -> Result<(), End> {
    if shared.settings.takes_turns {
        return Err(End::GaveUp);
    }
    let mut open = VecDeque::from([lp.bounds_mut().to_vec()]);
    for count in 1u64.. {
        let Some(mut bounds) = (if count % 64 == 0 { open.pop_front() } else { open.pop_back() })
        else {
            break;
        };
        throw_switches(&shared.model, &mut bounds);
        lp.bounds_mut().clone_from_slice(&bounds);
        if let Finding::Split(column, below) = examine(lp, shared)? {
            for (side, bound) in [(LOWER, &below + &Number::ONE), (UPPER, below)] {
                open.push_back(bounds.clone());
                open.back_mut().expect("it was just put there")[column][side] = Some(bound);
            }
        }
    }
    Ok(())
}

fn throw_switches(model: &Model, bounds: &mut [Interval]) {
    for switch in &model.switches {
        let is_on = bounds[switch.column as usize]
            .iter()
            .all(|end| *end == Some(u8::from(switch.value).into()));
        bounds[switch.slack as usize][UPPER] = is_on.then_some(Number::ZERO);
    }
}
