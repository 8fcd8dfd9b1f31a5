//! Local search: flips one variable after another, and offers the solutions that it passes.
//!
//! `terrain` is the problem in the form that this needs, `point` keeps the score of every flip up to
//! date, `choice` picks among them, and `walks` has the two ways of walking.

mod choice;
mod point;
mod terrain;
#[cfg(test)]
mod tests;
mod walks;

use std::sync::OnceLock;

use dashu_int::IBig;
use point::Point;
use terrain::Terrain;
use walks::{Schedule, Walk};

use super::context::{End, SharedState, Structure, Subsolver, Turn};
use crate::canonical::Linear;
use crate::technique::Technique;

const TICKS_BETWEEN_CHECKS: u64 = 1 << 18;
/// A walk that has found nothing for this many flips for each variable, times a growing factor,
/// forgets its penalties and goes back to the incumbent.
const FLIPS_BEFORE_RESTART: u64 = 200;
/// What the bandit expects of weighting, which does well on most problems.
const WEIGHTING_PROMISE: f64 = 0.4;
const BYTES_PER_TERM: usize = 16;
const BYTES_PER_ROW_OR_VARIABLE: usize = 70;

/// What all walks on one problem share. It is made by the first that needs it.
pub(crate) struct Ground<'a> {
    linear: &'a Linear,
    structure: &'a Structure,
    terrain: OnceLock<Terrain<'a>>,
}

impl<'a> Ground<'a> {
    pub(crate) fn new(linear: &'a Linear, structure: &'a Structure) -> Self {
        Self { linear, structure, terrain: OnceLock::new() }
    }

    /// Whether it has next to no rows but those that define its gates.
    fn is_polynomial(&self) -> bool {
        let gates = self.structure.gates(self.linear);
        20 * gates.constraints <= gates.is_definition.len()
    }

    fn terrain(&self) -> &Terrain<'_> {
        self.terrain.get_or_init(|| Terrain::new(self.linear, self.structure.gates(self.linear)))
    }
}

pub(crate) struct LocalSearch<'a, 'g> {
    ground: &'a Ground<'g>,
    technique: Technique,
    walk: Walk,
    seed: u64,
    /// Made when first needed.
    point: Option<Point<'a>>,
    best: Vec<bool>,
    /// The cutoff when it last stopped.
    known_cutoff: Option<IBig>,
    /// The flips at the last success or restart, and how many more there may be before the next restart.
    patience: (u64, u64),
}

impl<'a, 'g> LocalSearch<'a, 'g> {
    /// The techniques that name a walk.
    pub(crate) const WALKS: [Technique; 2] = [Technique::Weighting, Technique::Annealing];

    /// `None` if that walk is of no use on the problem.
    pub(crate) fn new(ground: &'a Ground<'g>, technique: Technique, seed: u64) -> Option<Self> {
        let has_cost = ground.linear.cost.as_ref().is_some_and(|cost| !cost.terms.is_empty());
        let walk = match technique {
            Technique::Annealing => has_cost.then(|| Walk::Annealing(Schedule::default()))?,
            _ => Walk::Weighting,
        };
        let patience = (0, FLIPS_BEFORE_RESTART * ground.linear.variables as u64);
        let (point, best, known_cutoff) = Default::default();
        Some(Self { ground, technique, walk, seed, point, best, known_cutoff, patience })
    }
}

impl Subsolver for LocalSearch<'_, '_> {
    fn name(&self) -> &'static str {
        self.technique.name()
    }

    fn promise(&self) -> f64 {
        match self.walk {
            Walk::Annealing(_) if self.ground.is_polynomial() => 5.0,
            Walk::Annealing(_) => 0.01,
            Walk::Weighting => WEIGHTING_PROMISE,
        }
    }

    fn ticks(&self) -> u64 {
        self.point.as_ref().map_or(0, |point| point.ticks)
    }

    fn take_turn(&mut self, turn: &Turn<'_>, shared: &mut SharedState) -> Result<(), End> {
        let Linear { rows, variables, .. } = self.ground.linear;
        let bytes =
            BYTES_PER_TERM * rows.size() + BYTES_PER_ROW_OR_VARIABLE * (rows.len() + variables);
        // Only weighting is made for reaching the rows, unless there are next to none.
        let is_early = shared.cutoff.is_none() && self.promise() < WEIGHTING_PROMISE;
        if *variables == 0 || is_early || self.point.is_none() && !turn.budget.has_room(bytes) {
            return Ok(());
        }
        let terrain = self.ground.terrain();
        let point =
            self.point.get_or_insert_with(|| Point::new(terrain, &shared.incumbent, self.seed));
        if point.flips - self.patience.0 > self.patience.1 {
            self.patience = (point.flips, self.patience.1 + self.patience.1 / 2);
            point.fade(0.0);
            self.known_cutoff = None;
        }
        if shared.cutoff != self.known_cutoff {
            point.move_to(&shared.incumbent);
            self.known_cutoff.clone_from(&shared.cutoff);
        }
        let mut limit =
            shared.cutoff.as_ref().map_or(f64::INFINITY, |cutoff| terrain.scaled(&(cutoff - 1)));
        // A solution that closes the gap is passed on at once. Others wait, as each costs a check of all rows.
        let enough =
            if shared.cost.is_empty() { f64::INFINITY } else { terrain.scaled(&shared.bound) };
        let (until, flips) = (point.ticks.saturating_add(turn.round), point.flips);
        let (mut has_found, mut is_done, mut end) = (false, false, Ok(()));
        let goes_on = |point: &Point<'_>, walk: &Walk| point.ticks < until || walk.is_cooling();
        while goes_on(point, &self.walk) && !is_done && end.is_ok() {
            let pause = point.ticks + TICKS_BETWEEN_CHECKS;
            while point.ticks < pause && goes_on(point, &self.walk) && !is_done {
                if point.violated.is_empty() && point.cost <= limit {
                    point.save(&mut self.best);
                    (has_found, is_done, limit) = (true, point.cost <= enough, point.cost - 1.0);
                    self.patience.0 = point.flips;
                }
                self.walk.step(point, limit);
            }
            end = shared.check(turn.budget);
        }
        shared.recorder.count("flips", point.flips - flips);
        if has_found {
            debug_assert!(rows.hold_at(0..rows.len(), &self.best));
            point.ticks += 4 * (rows.size() + variables) as u64;
            shared.offer(&self.best)?;
            self.known_cutoff.clone_from(&shared.cutoff);
        }
        end
    }
}
