//! Lists every solution once, in memory that does not grow with their number.
//!
//! A plain depth-first walk with propagation is the fastest way through a region that is full of
//! solutions, and its path alone says what has been seen. Where it finds nothing for a long while,
//! it asks the whole engine for a solution in the part that is left, and goes straight there.

use super::kernel::propagator::{self, Propagator};
use super::kernel::reason::Reason;
use super::kernel::trail::Trail;
use super::portfolio::Driver;
use super::techniques::context::{End, Incumbent, Settings, Work};
use crate::canonical::Linear;
use crate::engine::{Budget, Stopped};
use crate::problem::{Lit, Var};
use crate::technique::{Technique, Techniques};

const TICKS_BETWEEN_CHECKS: u64 = 1 << 16;
/// The least work that the walk does alone before it asks, and more for each term of the problem.
const PATIENCE: u64 = 1 << 21;
const PATIENCE_PER_TERM: u64 = 100;

pub(crate) trait Visitor {
    /// A solution, over the problem's own variables.
    fn point(&mut self, values: &[bool]) -> Result<(), Stopped>;

    /// Whether to skip everything below a partial assignment.
    fn prune(&mut self, value_of: &dyn Fn(Var) -> Option<bool>) -> bool;
}

#[derive(Clone, Copy)]
struct Decision {
    lit: Lit,
    /// Whether the other value has been searched already.
    is_last: bool,
}

struct Walk<'a> {
    linear: Linear,
    trail: Trail,
    store: Box<dyn Propagator>,
    /// One decision for each level.
    path: Vec<Decision>,
    /// A solution below the current node, which the next decisions follow.
    guide: Option<Vec<bool>>,
    seed: u64,
    ticks: u64,
    budget: &'a Budget,
}

/// Shows `visitor` each solution of `linear`, whose auxiliary variables must be determined by the others.
pub(crate) fn enumerate(
    linear: Linear,
    seed: u64,
    budget: &Budget,
    visitor: &mut dyn Visitor,
) -> Result<(), Stopped> {
    let Ok((store, trail)) = propagator::load(&linear) else { return Ok(()) };
    Walk { linear, trail, store, path: Vec::new(), guide: None, seed, ticks: 0, budget }
        .walk(visitor)
}

impl Walk<'_> {
    fn walk(&mut self, visitor: &mut dyn Visitor) -> Result<(), Stopped> {
        let least_patience = PATIENCE + PATIENCE_PER_TERM * self.linear.rows.size() as u64;
        let (mut patience, mut progress_at, mut check_at) = (least_patience, 0, 0);
        let mut values = Vec::new();
        loop {
            if self.ticks >= check_at {
                self.budget.check()?;
                check_at = self.ticks + TICKS_BETWEEN_CHECKS;
            }
            self.ticks += 10;
            let trail = &mut self.trail;
            if !self.store.propagate(trail, &mut self.ticks) {
                debug_assert!(self.guide.is_none());
            } else if trail.is_complete() {
                values.clear();
                values.extend(
                    (0..self.linear.own_variables).map(|var| trail.is_true(Var::new(var).into())),
                );
                visitor.point(&values)?;
                self.ticks += self.linear.rows.size() as u64;
                progress_at = self.ticks;
            } else if visitor
                .prune(&|var| (!trail.is_open(var.into())).then(|| trail.is_true(var.into())))
            {
                progress_at = self.ticks;
            } else if self.guide.is_none() && self.ticks - progress_at > patience {
                let before = self.ticks;
                if !self.jump()? {
                    return Ok(());
                }
                (patience, progress_at) =
                    (least_patience.max((self.ticks - before) / 4), self.ticks);
                continue;
            } else {
                self.descend();
                continue;
            }
            self.guide = None;
            match self.path.iter().rposition(|decision| !decision.is_last) {
                Some(depth) => self.turn_at(depth),
                None => return Ok(()),
            }
        }
    }

    fn descend(&mut self) {
        let after = self.path.last().map_or(0, |decision| decision.lit.var().index());
        let var = (after..)
            .map(Var::new)
            .find(|&var| self.trail.is_open(var.into()))
            .expect("not complete");
        let value = self.guide.as_ref().is_none_or(|guide| guide[var.index()]);
        self.decide(Decision { lit: var.lit(value), is_last: false });
    }

    fn decide(&mut self, decision: Decision) {
        self.path.push(decision);
        self.trail.open_level();
        self.trail.assign(decision.lit, Reason::None);
    }

    /// Leaves all that is below the decision at this depth, and takes its other value.
    fn turn_at(&mut self, depth: usize) {
        let lit = self.path[depth].lit;
        self.store.undo_to(depth, &mut self.trail);
        self.path.truncate(depth);
        self.decide(Decision { lit: !lit, is_last: true });
    }

    /// Moves to the deepest branch that still has a solution; false if there is none.
    fn jump(&mut self) -> Result<bool, Stopped> {
        let mut turn = None;
        while let Some(solution) = self.ask(turn.map_or(0, |depth| depth + 1))? {
            turn = self.path.iter().position(|decision| !decision.lit.holds(&solution));
            self.guide = Some(solution);
            if turn.is_none() {
                break;
            }
        }
        turn.into_iter().for_each(|depth| self.turn_at(depth));
        Ok(self.guide.is_some())
    }

    /// A solution that has not been seen, and that agrees with the first `depth` decisions.
    fn ask(&mut self, depth: usize) -> Result<Option<Vec<bool>>, Stopped> {
        let rows = self.linear.rows.len();
        let mut elsewhere = Vec::new();
        for (index, &Decision { lit, is_last }) in self.path.iter().enumerate() {
            if index < depth || is_last {
                self.linear.rows.add_clause(elsewhere.iter().copied().chain([lit]));
            } else {
                elsewhere.push(!lit);
            }
        }
        // Presolve would keep only some of the solutions.
        let techniques =
            Techniques::default().without(&[Technique::Presolve, Technique::Neighbourhoods]);
        let settings = Settings { seed: self.seed, techniques, ..Settings::default() };
        let (mut first, mut work) = (Incumbent::new(&self.linear), Work::up_to(u64::MAX));
        first.stops_at_first = true;
        let end = Driver::new(settings, self.budget, &mut first, &mut work).run(&self.linear, None);
        let solution = first.best.map(|(_, values)| values);
        self.ticks += work.ticks + 30 * self.linear.rows.size() as u64;
        self.linear.rows.truncate(rows);
        match (solution, end) {
            (None, End::Stopped | End::Spent) => Err(Stopped),
            (solution, _) => Ok(solution),
        }
    }
}
