//! Searching under a *cube*: literals that are decided before any other, each on its own level.

use super::Search;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::state::State;
use crate::lazy::kernel::store::{Reason, Refuted};
use crate::lazy::relaxation::Advice;
use crate::problem::Lit;

impl<C: Int> Search<C> {
    /// The first literal of the cube that is not true is the next decision, or false by those before it.
    pub(super) fn is_cube_refuted(&mut self) -> bool {
        let trail = &self.state.trail;
        let place = self.cube.iter().position(|&lit| !trail.is_true(lit));
        let refuted = place.filter(|&place| trail.is_false(self.cube[place]));
        refuted.inspect(|place| self.cube.truncate(place + 1)).is_some()
    }

    /// Right after the cube is refuted, those of its literals that this rests on.
    pub(crate) fn refuted_part_of_cube(&self) -> Vec<Lit> {
        let State { trail, store, .. } = &self.state;
        let (mut blamed, mut is_seen) = (Vec::new(), vec![false; trail.variables()]);
        let mut falsified: Vec<Lit> = self.cube.last().copied().into_iter().collect();
        blamed.extend(&falsified);
        while let Some(lit) = falsified.pop() {
            if trail.is_fixed(lit) || std::mem::replace(&mut is_seen[lit.var().index()], true) {
                continue;
            }
            match trail.reason_of(lit.var()) {
                Reason::None if self.cube.contains(&!lit) => blamed.push(!lit),
                Reason::None => return self.cube.clone(),
                reason => store.explain(reason, Some(!lit), trail, &mut falsified),
            }
        }
        blamed
    }

    /// Takes this cube, and keeps the decisions that it would have made for it.
    pub(crate) fn follow(&mut self, cube: &[Lit]) {
        cube.clone_into(&mut self.cube);
        let (trail, mut rest) = (&self.state.trail, self.cube.iter());
        let departs = |&level: &usize| {
            let next = rest.find(|&&lit| !trail.is_true(lit) || trail.level_of(lit.var()) > level);
            next.is_some_and(|&lit| lit != trail.lits()[trail.end_of(level)])
        };
        let level = (0..trail.level()).find(departs).unwrap_or(trail.level());
        self.state.ticks += 10 + self.cube.len() as u64;
        self.state.backtrack(level);
    }

    /// Takes this cube, and goes no further than its own node. Tells whether that may have a solution. The
    /// relaxation stops once the ticks reach `until`.
    pub(crate) fn enter(&mut self, cube: &[Lit], until: u64) -> Result<bool, Refuted> {
        self.follow(cube);
        let levels = cube
            .iter()
            .filter(|&&lit| self.state.trail.is_true(lit))
            .map(|lit| self.state.trail.level_of(lit.var()));
        self.state.backtrack(levels.max().unwrap_or(0));
        loop {
            let step = match self.propagate() {
                Err(conflict) => Err(conflict),
                Ok(()) if self.is_cube_refuted() => return Ok(false),
                Ok(()) if cube.iter().any(|&lit| !self.state.trail.is_true(lit)) => {
                    self.decide(until)
                }
                Ok(()) => {
                    let ticks = until.saturating_sub(self.state.ticks);
                    let relaxation = self
                        .relaxation
                        .as_mut()
                        .filter(|_| ticks > 0 && !self.state.trail.is_complete());
                    match relaxation.map(|relaxation| {
                        relaxation.advise(&mut self.state, ticks, self.stats.conflicts)
                    }) {
                        Some(Advice::Conflict(conflict)) => Err(conflict),
                        Some(Advice::Continue) => Ok(()),
                        _ => return Ok(true),
                    }
                }
            };
            if let Err(conflict) = step {
                self.learn_from(conflict)?;
            }
        }
    }
}
