//! The problem's rows, of which the simplex method sees only those that matter.
//!
//! Equations are always there. An inequality joins when a solution violates it, and leaves after
//! it has been loose for a while.

use crate::canonical::Linear;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::Id;
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::state::State;
use crate::lazy::kernel::trail::Trail;
use crate::simplex::{Entry, Simplex, column_scales};
use crate::sorting::CompactSort;

const VIOLATED_BY: f64 = 1e-5;
const MAX_IDLE: u32 = 50;

/// An exact row, and its image `lower <= entries · x <= upper` with a largest entry of one.
pub(super) struct PoolRow<C> {
    pub(super) exact: Row<C>,
    /// Whether the row's opposite holds too.
    pub(super) is_equation: bool,
    pub(super) is_cut: bool,
    /// In a proof, the row and its opposite.
    pub(super) ids: [Id; 2],
    /// The image is the exact row divided by this.
    pub(super) scale: f64,
    pub(super) entries: Vec<Entry>,
    pub(super) lower: f64,
    upper: f64,
    length: f64,
    is_active: bool,
    /// The solves in a row at which it was loose.
    idle: u32,
}

impl<C: Int> PoolRow<C> {
    fn new(exact: Row<C>, is_equation: bool, ids: [Id; 2]) -> Self {
        let scale = exact.terms.iter().map(|term| term.weight.to_f64()).fold(1.0, f64::max);
        let mut lower = exact.degree.to_f64() / scale;
        let mut upper = 0.0;
        let mut entries = Vec::with_capacity(exact.terms.len());
        for term in &exact.terms {
            let weight = term.weight.to_f64() / scale;
            entries.push((
                term.lit.var().index() as u32,
                if term.lit.is_positive() { weight } else { -weight },
            ));
            *(if term.lit.is_positive() { &mut upper } else { &mut lower }) +=
                entries[entries.len() - 1].1;
        }
        let length = entries.iter().map(|entry| entry.1 * entry.1).sum::<f64>().sqrt();
        Self {
            exact,
            is_equation,
            is_cut: false,
            ids,
            scale,
            entries,
            lower,
            upper: if is_equation { lower } else { f64::max(upper, lower) },
            length,
            is_active: false,
            idle: 0,
        }
    }
}

fn deepest_first(a: &(f64, usize), b: &(f64, usize)) -> std::cmp::Ordering {
    b.0.total_cmp(&a.0)
}

pub(super) struct Pool<C> {
    /// The problem's own, and then the cuts.
    pub(super) rows: Vec<PoolRow<C>>,
    own_rows: usize,
    variables: usize,
    /// In the order of the simplex method's rows.
    active: Vec<usize>,
}

impl<C: Int> Pool<C> {
    pub(super) fn new(linear: &Linear, state: &mut State<C>) -> Self {
        let mut rows: Vec<PoolRow<C>> = Vec::new();
        let State { store, trail, .. } = state;
        for (index, is_equation) in linear.rows.with_equations(0..linear.rows.len()) {
            let (mut row, mut ids) = (Row::default(), [0; 2]);
            for side in (0..=usize::from(is_equation)).rev() {
                store.load_input(linear, index + side, &mut row);
                row.use_units(trail);
                if !is_equation {
                    row.saturate();
                }
                ids[side] = store.log.as_mut().map_or(0, |log| log.keep(&mut row, trail));
            }
            rows.extend((!row.is_trivial()).then(|| PoolRow::new(row, is_equation, ids)));
        }
        Self { own_rows: rows.len(), variables: linear.variables, rows, active: Vec::new() }
    }

    pub(super) fn column_scales(&self) -> Vec<f64> {
        let rows: Vec<_> = self.rows.iter().map(|row| &row.entries[..]).collect();
        column_scales(self.variables, &rows)
    }

    pub(super) fn activate_equations(&mut self, simplex: &mut Simplex) {
        for index in 0..self.rows.len() {
            if self.rows[index].is_equation {
                self.activate(index, simplex);
            }
        }
    }

    pub(super) fn active(&self) -> impl Iterator<Item = &PoolRow<C>> + Clone {
        self.active.iter().map(|&index| &self.rows[index])
    }

    pub(super) fn active_rows(&self) -> &[usize] {
        &self.active
    }

    pub(super) fn has_cuts(&self) -> bool {
        self.rows.len() > self.own_rows
    }

    pub(super) fn inactive_cuts(&self) -> usize {
        self.rows[self.own_rows..].iter().filter(|row| !row.is_active).count()
    }

    /// A longer cut would slow the simplex method by more than it is likely to gain.
    pub(super) fn max_cut_length(&self) -> usize {
        50 + self.variables / 25
    }

    /// Adds one of the problem's own, which is not active yet. There must be no proof.
    pub(super) fn add_row(&mut self, mut row: Row<C>, trail: &Trail) {
        row.use_units(trail);
        row.saturate();
        if !row.is_trivial() && !row.terms.is_empty() {
            self.rows.insert(self.own_rows, PoolRow::new(row, false, [0; 2]));
            self.active
                .iter_mut()
                .filter(|index| **index >= self.own_rows)
                .for_each(|index| *index += 1);
            self.own_rows += 1;
        }
    }

    pub(super) fn add_cut(&mut self, row: Row<C>, id: Id, simplex: &mut Simplex) {
        self.rows.push(PoolRow { is_cut: true, ..PoolRow::new(row, false, [id; 2]) });
        self.activate(self.rows.len() - 1, simplex);
    }

    /// Forgets the cuts that have no part in the vertex, and tells whether the simplex method had any.
    pub(super) fn drop_loose_cuts(&mut self, simplex: &mut Simplex) -> bool {
        let is_kept =
            |(place, &index): (usize, &usize)| index < self.own_rows || !simplex.is_loose(place);
        let keep: Vec<bool> = self.active.iter().enumerate().map(is_kept).collect();
        let changed = keep.contains(&false);
        if changed {
            self.retain_active(&keep, simplex);
        }
        let mut kept = 0..;
        let renamed: Vec<_> = self
            .rows
            .iter()
            .map(|row| (row.is_active || !row.is_cut).then(|| kept.next()).flatten())
            .collect();
        self.active.iter_mut().for_each(|index| *index = renamed[*index].expect("it is active"));
        self.rows.retain(|row| row.is_active || !row.is_cut);
        changed
    }

    /// Forgets all cuts, for a simplex method that has these rows.
    pub(super) fn restore(&mut self, active: Vec<usize>) {
        self.rows.truncate(self.own_rows);
        self.rows.iter_mut().for_each(|row| row.is_active = false);
        active.iter().for_each(|&index| self.rows[index].is_active = true);
        self.active = active;
    }

    /// Adds the rows that the solution violates most, and tells whether there were any.
    pub(super) fn separate(&mut self, simplex: &mut Simplex) -> bool {
        let (values, mut violated) = (simplex.values(), Vec::new());
        for (index, row) in self.rows.iter().enumerate().filter(|(_, row)| !row.is_active) {
            let activity: f64 =
                row.entries.iter().map(|&(var, entry)| entry * values[var as usize]).sum();
            if row.lower - activity > VIOLATED_BY {
                violated.push(((row.lower - activity) / row.length, index));
            }
            simplex.work += 6 + row.entries.len();
        }
        violated.compact_sort_by(deepest_first);
        violated.truncate(100 + self.active.len() / 2);
        violated.iter().for_each(|&(_, index)| self.activate(index, simplex));
        !violated.is_empty()
    }

    /// Notes an optimal vertex, and drops the idle rows once they are many.
    pub(super) fn age(&mut self, simplex: &mut Simplex) {
        let mut keep = Vec::with_capacity(self.active.len());
        for (place, &index) in self.active.iter().enumerate() {
            let row = &mut self.rows[index];
            row.idle = if simplex.is_loose(place) && !row.is_equation { row.idle + 1 } else { 0 };
            keep.push(row.idle < MAX_IDLE);
        }
        simplex.work += 3 * keep.len();
        if keep.iter().filter(|&&keep| !keep).count() > 10 + keep.len() / 8 {
            self.retain_active(&keep, simplex);
        }
    }

    fn retain_active(&mut self, keep: &[bool], simplex: &mut Simplex) {
        simplex.retain_rows(keep);
        self.active.iter().zip(keep).for_each(|(&index, &keep)| self.rows[index].is_active = keep);
        self.active.retain(|&index| self.rows[index].is_active);
    }

    fn activate(&mut self, index: usize, simplex: &mut Simplex) {
        let row = &mut self.rows[index];
        (row.is_active, row.idle) = (true, 0);
        simplex.add_row(&row.entries, row.lower, row.upper);
        self.active.push(index);
    }
}
