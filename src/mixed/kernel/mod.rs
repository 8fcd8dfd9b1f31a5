//! Bounds on columns, their propagation, and learning from conflicts.
//!
//! The literals of this kernel are *facts*, such as `x <= 7`. None is made before it is derived, so a wide
//! integer costs no more than a narrow one (lazy clause generation: Ohrimenko, Stuckey and Codish 2009).
//! Bounds are floats, and each is rounded outwards by more than its arithmetic can have erred. So a conflict
//! is always real, but one that is too slight for floats may go unseen.
//!
//! `rows` propagates inequalities, `nogoods` what was learned, and `analysis` learns.

mod analysis;
mod nogoods;
mod rows;

use std::collections::VecDeque;

use analysis::Analysis;
use nogoods::Nogoods;
pub(super) use rows::Inequality;
use rows::{Stored, Use};

use super::model::{Model, outer_floats};
use crate::engine::ActivityHeap;
use crate::problem::Var;

/// Below this size, floats tell each integer from the next.
pub(super) const MAX_WHOLE: f64 = (1u64 << 52) as f64;
/// A derived bound that is larger would only spoil the sums that it stands in.
const MAX_DERIVED: f64 = 1e15;
/// A wide range must shrink by this part for the change to count. Two rows can shave it for ever.
const LEAST_SHRINKING: f64 = 0.1;
/// An integer with a range up to this takes every change.
const NARROW: f64 = 64.0;
const NONE: u32 = u32::MAX;

/// That a column, or its negative, is at most a value. The key is twice the column, plus 1 for its negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Fact {
    pub(super) key: u32,
    pub(super) value: f64,
}

impl Fact {
    pub(super) fn at_most(column: usize, value: f64) -> Self {
        Self { key: 2 * column as u32, value }
    }

    pub(super) fn at_least(column: usize, value: f64) -> Self {
        Self { key: 2 * column as u32 + 1, value: -value }
    }

    /// For a 0–1 column.
    pub(super) fn is(column: usize, value: bool) -> Self {
        if value { Self::at_least(column, 1.0) } else { Self::at_most(column, 0.0) }
    }

    pub(super) fn column(self) -> usize {
        self.key as usize / 2
    }

    /// For an integer column.
    pub(super) fn opposite(self) -> Self {
        Self { key: self.key ^ 1, value: -self.value - 1.0 }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reason {
    Decision,
    Row(u32),
    Nogood(u32),
}

/// Why no point within the bounds is of interest.
pub(super) enum Conflict {
    Row(u32),
    /// These facts hold, and cannot all.
    Facts(Vec<Fact>),
}

#[derive(Clone, Copy)]
struct Change {
    fact: Fact,
    /// The bound before it, and the place on the trail of the change that made that.
    old: f64,
    previous: u32,
    level: u32,
    reason: Reason,
}

/// Where a decision level starts on the trail, and among the rows.
#[derive(Clone, Copy)]
struct Level {
    trail: usize,
    rows: usize,
}

#[derive(Clone)]
pub(super) struct Kernel {
    /// By key: the bound now, the bound at level 0, and the place of its last change.
    bounds: Vec<f64>,
    root: Vec<f64>,
    places: Vec<u32>,
    is_integer: Vec<bool>,
    trail: Vec<Change>,
    /// The changes before this one have been propagated.
    head: usize,
    levels: Vec<Level>,
    /// Those of the model, then the objective, and then those that are only reasons, until their level is left.
    rows: Vec<Stored>,
    objective: usize,
    terms: Vec<(u32, f64)>,
    /// By term, its weight times its first range. A long row has its terms in that order, greatest first.
    reaches: Vec<f64>,
    /// By key, the long rows that lose slack as its bound falls, and the short ones.
    long_uses: Vec<Vec<Use>>,
    short_uses: Vec<Vec<u32>>,
    queue: VecDeque<u32>,
    nogoods: Nogoods,
    analysis: Analysis,
    /// By column. It holds at least the open ones among those that were put in.
    pub(super) order: ActivityHeap,
    is_ordered: Vec<bool>,
    /// By column, the value at which it was last fixed.
    pub(super) phases: Vec<f64>,
    /// For so many changes in one propagation, a wide range takes slight ones too.
    pub(super) eagerness: usize,
    eager_until: usize,
    pub(super) ticks: u64,
    pub(super) propagations: u64,
    pub(super) conflicts: u64,
}

impl Kernel {
    pub(super) fn new(model: &Model) -> Self {
        let ends = model.columns.iter().map(|column| outer_floats(&column.bounds));
        let bounds: Vec<f64> = ends.flat_map(|[lower, upper]| [upper, -lower]).collect();
        let (keys, mut order) = (bounds.len(), ActivityHeap::new(0.95));
        model.locks.iter().for_each(|[down, up]| order.add_variable(1e-12 * f64::from(down + up)));
        let mut kernel = Self {
            root: bounds.clone(),
            bounds,
            places: vec![NONE; keys],
            is_integer: model.columns.iter().map(|column| column.is_integer()).collect(),
            trail: Vec::new(),
            head: 0,
            levels: Vec::new(),
            rows: Vec::new(),
            objective: 0,
            terms: Vec::new(),
            reaches: Vec::new(),
            long_uses: vec![Vec::new(); keys],
            short_uses: vec![Vec::new(); keys],
            queue: VecDeque::new(),
            nogoods: Nogoods::new(keys),
            analysis: Analysis::new(keys),
            order,
            is_ordered: vec![false; keys / 2],
            phases: vec![f64::NAN; keys / 2],
            eagerness: 0,
            eager_until: 0,
            ticks: 30 * model.size as u64,
            propagations: 0,
            conflicts: 0,
        };
        kernel.add_rows_of(model);
        for switch in &model.switches {
            let is_slack = Fact::at_least(switch.slack as usize, 1e-200);
            kernel.add_nogood(&[Fact::is(switch.column as usize, switch.value), is_slack], 0);
        }
        kernel
    }

    #[inline]
    pub(super) fn lower(&self, column: usize) -> f64 {
        0.0 - self.bounds[2 * column + 1]
    }

    #[inline]
    pub(super) fn upper(&self, column: usize) -> f64 {
        self.bounds[2 * column]
    }

    #[inline]
    pub(super) fn is_fixed(&self, column: usize) -> bool {
        self.lower(column) == self.upper(column)
    }

    /// The lower and the upper bound at level 0.
    #[inline]
    pub(super) fn root_bounds(&self, column: usize) -> [f64; 2] {
        [0.0 - self.root[2 * column + 1], self.root[2 * column]]
    }

    /// What is known at level 0, by key.
    pub(super) fn root_facts(&self) -> impl Iterator<Item = Fact> {
        (0..).zip(&self.root).map(|(key, &value)| Fact { key, value })
    }

    /// The present bound on a side of a column.
    pub(super) fn fact_of(&self, column: usize, side: usize) -> Fact {
        let key = 2 * column + 1 - side;
        Fact { key: key as u32, value: self.bounds[key] }
    }

    #[inline]
    pub(super) fn holds(&self, fact: Fact) -> bool {
        self.bounds[fact.key as usize] <= fact.value
    }

    #[inline]
    pub(super) fn is_impossible(&self, fact: Fact) -> bool {
        -self.bounds[fact.key as usize ^ 1] > fact.value
    }

    pub(super) fn level(&self) -> usize {
        self.levels.len()
    }

    /// What the newest level has changed, its decision first.
    pub(super) fn newest_facts(&self) -> impl Iterator<Item = Fact> {
        let start = self.levels.last().map_or(0, |level| level.trail);
        let changes = (start as u32..).zip(&self.trail[start..]);
        changes
            .filter(|(place, change)| self.places[change.fact.key as usize] == *place)
            .map(|one| one.1.fact)
    }

    pub(super) fn decisions(&self) -> Vec<Fact> {
        self.trail
            .iter()
            .filter(|one| one.reason == Reason::Decision && one.level > 0)
            .map(|one| one.fact)
            .collect()
    }

    /// Has [`Self::order`] keep a column.
    pub(super) fn keep_in_order(&mut self, column: usize) {
        self.is_ordered[column] = true;
        self.order.insert(Var::new(column));
    }

    /// Opens a level, and propagates. The fact is of an integer, and must not be impossible.
    pub(super) fn decide(&mut self, fact: Fact) -> Result<(), Conflict> {
        debug_assert!(!self.is_impossible(fact) && self.is_integer[fact.column()]);
        self.levels.push(Level { trail: self.trail.len(), rows: self.rows.len() });
        if !self.holds(fact) {
            self.set(fact, Reason::Decision);
        }
        self.propagate()
    }

    /// At level 0, takes a fact that all solutions of interest obey.
    pub(super) fn assert(&mut self, fact: Fact) -> Result<(), Conflict> {
        debug_assert!(self.levels.is_empty());
        let fact = if self.is_integer[fact.column()] {
            Fact { value: fact.value.floor(), ..fact }
        } else {
            fact
        };
        if self.is_impossible(fact) {
            return Err(Conflict::Facts(Vec::new()));
        }
        if !self.holds(fact) {
            self.set(fact, Reason::Decision);
        }
        Ok(())
    }

    #[inline]
    fn set(&mut self, fact: Fact, reason: Reason) {
        let key = fact.key as usize;
        let old = std::mem::replace(&mut self.bounds[key], fact.value);
        let previous = std::mem::replace(&mut self.places[key], self.trail.len() as u32);
        if self.levels.is_empty() {
            self.root[key] = fact.value;
        }
        self.trail.push(Change { fact, old, previous, level: self.levels.len() as u32, reason });
    }

    /// Takes a derived bound, if it is enough of a gain.
    #[inline]
    fn tighten(&mut self, key: u32, value: f64, reason: Reason) {
        let (old, is_integer) = (self.bounds[key as usize], self.is_integer[key as usize / 2]);
        let value = if is_integer { value.floor() } else { value };
        let (gain, range) = (old - value, old + self.bounds[key as usize ^ 1]);
        let needed = match (is_integer, self.trail.len() < self.eager_until) {
            _ if old == f64::INFINITY => 0.0,
            (true, is_eager) if is_eager || range <= NARROW => 0.0,
            (_, true) => 1e-3 * range.min(1.0 + value.abs()) + 1e-9 * (1.0 + value.abs()),
            (_, false) => LEAST_SHRINKING * range + 1e-9 * (1.0 + value.abs()),
        };
        if gain > needed && value.abs() < MAX_DERIVED {
            self.set(Fact { key, value }, reason);
        }
    }

    pub(super) fn propagate(&mut self) -> Result<(), Conflict> {
        self.eager_until = self.trail.len() + self.eagerness;
        self.enforce_new_nogoods()?;
        self.enqueue(self.objective as u32);
        loop {
            while let Some(&change) = self.trail.get(self.head) {
                let key = change.fact.key as usize;
                self.shift_activities(key, change.old, change.fact.value);
                (self.head, self.propagations) = (self.head + 1, self.propagations + 1);
                // A later change of the same bound says all that this one does.
                if self.places[key] as usize + 1 == self.head {
                    self.propagate_nogoods(change.fact)?;
                    for place in 0..self.short_uses[key].len() {
                        self.enforce(self.short_uses[key][place])?;
                    }
                }
            }
            let Some(row) = self.queue.pop_front() else { break };
            self.examine(row)?;
        }
        if self.levels.is_empty() {
            self.trail.drain(..).for_each(|change| self.places[change.fact.key as usize] = NONE);
            self.head = 0;
            self.drop_rows_from(self.objective + 1);
        }
        Ok(())
    }

    /// Undoes all levels above this one.
    pub(super) fn backtrack(&mut self, level: usize) {
        let Some(&Level { trail, rows }) = self.levels.get(level) else { return };
        for place in (trail..self.trail.len()).rev() {
            let Change { fact, old, previous, .. } = self.trail[place];
            let (key, column) = (fact.key as usize, fact.column());
            if self.is_ordered[column] && self.is_fixed(column) {
                self.phases[column] = self.upper(column);
                self.order.insert(Var::new(column));
            }
            (self.bounds[key], self.places[key]) = (old, previous);
            if place < self.head {
                self.shift_activities(key, fact.value, old);
            }
        }
        self.ticks += 10 * (self.trail.len() - trail) as u64;
        self.trail.truncate(trail);
        self.head = self.head.min(trail);
        self.levels.truncate(level);
        self.clear_queue();
        self.drop_rows_from(rows);
    }
}
