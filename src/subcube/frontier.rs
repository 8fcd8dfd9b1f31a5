//! A bound for the depth-first search, which by itself has none until it is nearly done.
//!
//! A few calls go to a second tree, in which the subcube with the highest bound is always the next.

use std::collections::BTreeMap;

use super::cube::{Cube, Point};
use super::probe::{Halt, Probe, Step};
use crate::problem::Number;

/// The steps without a call that may come in a row, before the other search goes on.
const MAX_FREE_STEPS: usize = 200;
/// It forgoes so many of its calls, and so has none in a search that ends soon.
const FORGONE: usize = 5;

/// What the model of the functions suggests for a subcube.
pub(super) trait Guide {
    /// A point below its lowest that should be infeasible, and the variable to split it on.
    fn advise(&self, cube: &Cube, probe: &Probe<'_>) -> (Option<Point>, Option<usize>);
}

pub(super) struct Frontier {
    /// By bound, and then by age. Each point that beats the record is in one of them.
    open: BTreeMap<(Number, u64), Cube>,
    opened: u64,
    /// The last bound that was reported.
    pub(super) bound: Number,
    /// Whether a feasible point reaches it.
    is_tight: bool,
}

impl Frontier {
    /// `top` is the gain at the highest point.
    pub(super) fn new(variables: usize, top: &Number) -> Self {
        let open = BTreeMap::from([((top.clone(), 0), Cube::whole(variables))]);
        Self { open, opened: 0, bound: top.clone(), is_tight: false }
    }

    fn file(&mut self, bound: Number, cube: Cube) {
        self.opened += 1;
        self.open.insert((bound, self.opened), cube);
    }

    /// Works until it has had its share of the evaluations.
    pub(super) fn advance(&mut self, probe: &mut Probe<'_>, guide: &dyn Guide) -> Result<(), Halt> {
        let share = (probe.settings.bound_share * probe.knowledge.samples.len() as f64) as usize;
        let mut free_steps = 0;
        while probe.aside.samples.len() + FORGONE < share
            && self.open.len() < probe.settings.max_open
            && free_steps < MAX_FREE_STEPS
            && !self.is_tight
        {
            probe.budget.check()?;
            let top = self.open.pop_last();
            let bound = probe.at_least_record(top.as_ref().map(|((bound, _), _)| bound));
            if let Some(bound) = bound.filter(|bound| *bound < self.bound) {
                probe.note(Step::Bound(&bound))?;
                self.bound = bound;
            }
            let (Some(((bound, _), cube)), before) = (top, probe.aside.samples.len()) else {
                break;
            };
            self.step(bound, cube, probe, guide)?;
            free_steps = if probe.aside.samples.len() == before { free_steps + 1 } else { 0 };
        }
        Ok(())
    }

    fn step(
        &mut self,
        bound: Number,
        mut cube: Cube,
        probe: &mut Probe<'_>,
        guide: &dyn Guide,
    ) -> Result<(), Halt> {
        let seen = [&probe.knowledge, &probe.aside];
        if !seen.iter().all(|seen| seen.exclude_infeasible(&mut cube))
            || probe.poor_above(&cube.upper).is_some()
        {
            return Ok(());
        }
        let known =
            seen.iter().flat_map(|seen| seen.above(&cube.upper)).map(|sample| sample.gain()).min();
        if let Some(known) = known.filter(|&known| *known < bound) {
            self.file(known.clone(), cube);
            return Ok(());
        }
        let (witness, split) = guide.advise(&cube, probe);
        if let Some(point) = witness
            && !probe.evaluate_aside(&point)?.is_feasible
        {
            return Ok(());
        }
        let highest = probe.evaluate_aside(&cube.upper)?;
        match split {
            _ if probe.is_poor(&highest) => {}
            _ if *highest.gain() < bound => self.file(highest.gain().clone(), cube),
            _ if highest.is_feasible => self.is_tight = true,
            Some(var) => [false, true]
                .into_iter()
                .for_each(|value| self.file(bound.clone(), cube.half(var, value))),
            None => {}
        }
        Ok(())
    }
}
