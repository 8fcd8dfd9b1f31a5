//! What the searches on one model share: who has asked, and how cheap a solution must be to count.

use std::rc::Rc;

use super::model::{Lattice, Model};
use crate::canonical::Mip;
use crate::engine::{Budget, Recorder, Stopped};
use crate::problem::Number;
use crate::technique::Techniques;

/// An objective this near to the cutoff, as a part of it, is a tie that floats cannot break.
const TIE: f64 = 1e-9;

/// Whoever has posed a MIP. Points and costs are those of that MIP.
pub(crate) trait Caller {
    /// Judges a solution, whose true cost may turn out lower.
    fn solution(&mut self, point: &[Number]) -> Result<(), Stopped>;

    /// Only solutions that cost less are of interest.
    fn cutoff(&self) -> Option<Number>;

    /// Values near which to look, such as the incumbent's. One that is unknown is NaN.
    fn guide(&self) -> Option<Vec<f64>>;

    /// No solution that is of interest costs less than this.
    fn bound(&mut self, _cost: Number) {}
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Settings<'a> {
    pub(crate) seed: u64,
    pub(crate) techniques: Techniques,
    pub(crate) recorder: Recorder<'a>,
    /// How many neighbourhoods the MIP lies within. In one, nothing needs to be proved, so floats are trusted.
    pub(crate) depth: u8,
    /// Whether another search waits for its turn. Then it gives up before any work that cannot pause.
    pub(crate) takes_turns: bool,
}

/// Why a search does not go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// No solution is left that beats the cutoff.
    Proved,
    /// There are solutions of every cost, however low.
    Unbounded,
    /// Its ticks are used up. It can go on from here.
    Spent,
    /// So much is fixed that it had better presolve again.
    Shrunk,
    /// See [`Settings::takes_turns`].
    GaveUp,
    Stopped,
}

impl From<Stopped> for End {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

/// The whole engine, for another MIP and so many ticks. It also returns the ticks that it took.
pub(super) type SolvePart = fn(Mip, Settings<'_>, &Budget, &mut dyn Caller, u64) -> (End, u64);

/// The cutoff, in the units of the model's objective.
pub(super) struct Goal {
    /// The caller's own.
    cutoff: Option<Number>,
    /// An objective that is above this is of no interest, nor is one that equals it, if it `is_strict`.
    limit: Option<Number>,
    is_strict: bool,
    /// The limit, rounded up.
    pub(super) most: f64,
    /// From this objective on, floats take a node for closed.
    pub(super) doubtful: f64,
    /// By column. Empty until there is one.
    pub(super) guide: Vec<f64>,
    /// How often the cutoff has fallen.
    pub(super) improvements: u64,
}

impl Goal {
    pub(super) fn new() -> Self {
        let (most, doubtful) = (f64::INFINITY, f64::INFINITY);
        Self {
            cutoff: None,
            limit: None,
            is_strict: true,
            most,
            doubtful,
            guide: Vec::new(),
            improvements: 0,
        }
    }

    pub(super) fn is_too_costly(&self, objective: &Number) -> bool {
        self.limit.as_ref().is_some_and(|limit| {
            if self.is_strict { objective >= limit } else { objective > limit }
        })
    }

    pub(super) fn has_cutoff(&self) -> bool {
        self.limit.is_some()
    }
}

pub(super) struct Shared<'a> {
    pub(super) model: Rc<Model>,
    pub(super) goal: &'a mut Goal,
    pub(super) caller: &'a mut dyn Caller,
    /// That of the costs before presolve, which may have hidden it.
    pub(super) lattice: Option<&'a Lattice>,
    pub(super) settings: Settings<'a>,
    pub(super) budget: &'a Budget,
    pub(super) solve_part: SolvePart,
}

impl Shared<'_> {
    pub(super) fn is_rigorous(&self) -> bool {
        self.settings.depth == 0
    }

    /// Has the caller judge a solution, whose values may go on past the MIP's columns. Tells whether it was a gain.
    pub(super) fn offer(&mut self, point: &[Number]) -> Result<bool, Stopped> {
        let before = self.goal.improvements;
        let judged = self.caller.solution(&point[..self.model.mip.columns.len()]);
        self.refresh();
        self.settings.recorder.solutions(self.goal.improvements - before);
        judged.map(|()| self.goal.improvements > before)
    }

    /// Takes over the caller's cutoff and guide.
    pub(super) fn refresh(&mut self) {
        let (goal, cutoff) = (&mut *self.goal, self.caller.cutoff());
        if goal.guide.is_empty() || cutoff != goal.cutoff {
            goal.guide = self.caller.guide().unwrap_or_default();
            goal.guide
                .resize(if goal.guide.is_empty() { 0 } else { self.model.columns.len() }, f64::NAN);
        }
        let Some(cutoff) =
            cutoff.filter(|cutoff| goal.cutoff.as_ref().is_none_or(|old| cutoff < old))
        else {
            return;
        };
        let best = self.model.in_units(&cutoff);
        let below = self.lattice.map(|lattice| self.model.in_units(&lattice.last_below(&cutoff)));
        let whole = |below: &Option<Number>| {
            below.as_ref().map_or_else(|| best.rounded_up() - Number::ONE, Number::rounded_down)
        };
        let below = if self.model.objective.is_integral { Some(whole(&below)) } else { below };
        goal.is_strict = below.is_none();
        let limit = below.unwrap_or(best.clone());
        let tie = TIE * best.to_f64().abs().max(1.0);
        goal.most = limit.float_above();
        goal.doubtful = (goal.most + tie).min(best.to_f64() - tie);
        if self.settings.depth > 0 {
            goal.most = goal.most.min(best.to_f64() - 1e3 * tie);
        }
        (goal.cutoff, goal.limit, goal.improvements) =
            (Some(cutoff), Some(limit), goal.improvements + 1);
    }

    /// Tells the caller that no solution of interest has a lower objective.
    pub(super) fn raise_bound(&mut self, objective: f64) {
        Number::of_float(objective).iter().for_each(|units| self.raise_exact_bound(units));
    }

    pub(super) fn raise_exact_bound(&mut self, units: &Number) {
        let is_integral = self.model.objective.is_integral;
        let cost =
            self.model.cost_of(&if is_integral { units.rounded_up() } else { units.clone() });
        self.caller.bound(match self.lattice {
            Some(lattice) => lattice.ceiling(&cost),
            None if is_integral => cost,
            None => cost.decimal_below(10),
        });
    }
}

/// A subproblem over the same columns has the search for its caller.
impl Caller for Shared<'_> {
    fn solution(&mut self, point: &[Number]) -> Result<(), Stopped> {
        self.offer(point).map(drop)
    }

    fn cutoff(&self) -> Option<Number> {
        self.caller.cutoff()
    }

    fn guide(&self) -> Option<Vec<f64>> {
        self.caller.guide()
    }
}
