//! The point that is to be cut off, and the bounds that are nearest to it.
//!
//! *Variables* are the columns, and then for each row of the relaxation its activity.

use std::rc::Rc;

use super::Implications;
use super::scalar::{Both, Scalar, Sum};
use crate::canonical::Integrality;
use crate::mixed::kernel::Kernel;
use crate::mixed::model::{Model, Row};
use crate::mixed::relaxation::Relaxation;
use crate::problem::{LOWER, Number, UPPER};

/// An integer with a wider range counts as a flow.
const MAX_NARROW: f64 = 30.0;
/// Values that are nearer count as equal.
pub(super) const NEAR: f64 = 1e-7;

/// A *variable bound* on a flow: `constant + slope · x`, for an integer column `x`.
#[derive(Clone)]
pub(super) struct Link {
    pub(super) column: usize,
    pub(super) slope: Both,
    pub(super) constant: Both,
    /// From the flow's value.
    pub(super) distance: f64,
}

pub(super) struct Site {
    pub(super) rows: Vec<Rc<Row>>,
    pub(super) columns: usize,
    /// By variable. The bounds hold at level 0.
    pub(super) values: Vec<f64>,
    pub(super) bounds: Vec<[Option<Both>; 2]>,
    pub(super) is_integer: Vec<bool>,
    /// By column: whether it is a *flow*, which is continuous or nearly so; and its nearest link on each side.
    pub(super) is_flow: Vec<bool>,
    pub(super) links: Vec<[Option<Box<Link>>; 2]>,
}

impl Site {
    pub(super) fn new(
        model: &Model,
        (lp, kernel): (&Relaxation, &Kernel),
        implications: &Implications,
    ) -> Self {
        let columns = model.columns.len();
        let bounds = model.columns.iter().enumerate().map(|(index, column)| {
            [LOWER, UPPER].map(|side| {
                let (stated, root) = (column.bounds[side].clone(), kernel.root_bounds(index)[side]);
                // The kernel's bound on a continuous column is a little loose, and has many digits.
                let whole = if side == LOWER { root.floor() } else { root.ceil() };
                let is_better = |stated: &Number| {
                    (whole > stated.to_f64()) == (side == LOWER)
                        && (column.is_integer() || root == whole)
                };
                let is_taken = stated.as_ref().map_or(whole.abs() < 1e9, is_better);
                is_taken.then(|| Number::of_float(whole)).flatten().or(stated).map(Both::from)
            })
        });
        let sides = lp.rows.iter().map(|row| row.sides.clone().map(|side| side.map(Both::from)));
        let is_flow = model.columns.iter().enumerate().map(|(index, column)| {
            let [lower, upper] = kernel.root_bounds(index);
            match column.integrality {
                Integrality::Continuous => true,
                Integrality::Implied => upper - lower > 1.0,
                Integrality::Integer => upper - lower > MAX_NARROW,
            }
        });
        let mut site = Self {
            rows: lp.rows.clone(),
            columns,
            values: lp
                .values
                .iter()
                .copied()
                .chain(lp.rows.iter().map(|row| row.activity(&lp.values)))
                .collect(),
            bounds: bounds.chain(sides).collect(),
            is_integer: model
                .columns
                .iter()
                .map(|column| column.is_integer())
                .chain(lp.rows.iter().map(|row| row.is_integral))
                .collect(),
            is_flow: is_flow.collect(),
            links: vec![[None, None]; columns],
        };
        model.rows.iter().filter(|row| row.entries.len() == 2).for_each(|row| site.link_by(row));
        implications.link(&mut site, kernel);
        site
    }

    fn link_by(&mut self, row: &Row) {
        for (own, other) in [(0, 1), (1, 0)] {
            let ((flow, weight), (column, other_weight)) = (row.entries[own], row.entries[other]);
            for (row_side, end) in
                row.sides.iter().enumerate().filter_map(|(side, end)| Some((side, end.as_ref()?)))
            {
                let (side, near) = (
                    row_side ^ usize::from(weight < 0.0),
                    [row.ends[row_side] / weight, -other_weight / weight],
                );
                let exact = || [end.over(&row.whole[own]), -row.whole[other].over(&row.whole[own])];
                self.offer_link(flow as usize, side, column as usize, near, &exact);
            }
        }
    }

    /// Takes a link if it is the nearest so far. Its constant and its slope are given twice.
    pub(super) fn offer_link(
        &mut self,
        flow: usize,
        side: usize,
        column: usize,
        [constant, slope]: [f64; 2],
        exact: &dyn Fn() -> [Number; 2],
    ) {
        let excess = self.values[flow] - constant - slope * self.values[column];
        let distance = (if side == LOWER { excess } else { -excess }).max(0.0);
        let is_nearer = |old: &Link| {
            let tolerance = NEAR * (1.0 + self.values[flow].abs());
            distance < old.distance - tolerance
                || distance <= old.distance + tolerance && slope.abs() < 0.99 * old.slope.0.abs()
        };
        if self.is_flow[flow]
            && !self.is_flow[column]
            && self.links[flow][side].as_deref().is_none_or(is_nearer)
        {
            let [constant, slope] = exact().map(Both::from);
            self.links[flow][side] = Some(Box::new(Link { column, slope, constant, distance }));
        }
    }

    /// From a variable's value to its bound on a side.
    #[inline]
    pub(super) fn distance(&self, variable: usize, side: usize) -> f64 {
        self.bounds[variable][side].as_ref().map_or(f64::INFINITY, |bound| {
            (if side == LOWER {
                self.values[variable] - bound.0
            } else {
                bound.0 - self.values[variable]
            })
            .max(0.0)
        })
    }

    pub(super) fn range(&self, variable: usize) -> f64 {
        let [lower, upper] = &self.bounds[variable];
        lower.as_ref().zip(upper.as_ref()).map_or(f64::INFINITY, |(lower, upper)| upper.0 - lower.0)
    }

    /// From a flow's value to the nearest of its bounds and links.
    pub(super) fn freedom(&self, flow: usize) -> f64 {
        let links = self.links[flow].iter().flatten().map(|link| link.distance);
        links.fold(self.distance(flow, LOWER).min(self.distance(flow, UPPER)), f64::min)
    }

    /// How far a row is from being tight at a side.
    pub(super) fn slack(&self, row: usize, side: usize) -> f64 {
        self.distance(self.columns + row, side) / self.rows[row].norm
    }

    pub(super) fn is_fractional(&self, column: usize) -> bool {
        self.is_integer[column] && (self.values[column] - self.values[column].round()).abs() > 1e-4
    }

    /// Adds a multiple of a row's columns.
    pub(super) fn add_columns<T: Scalar>(&self, sum: &mut Sum<T>, row: usize, multiplier: &T) {
        for (&(column, near), exact) in self.rows[row].entries.iter().zip(&self.rows[row].whole) {
            sum.add(column as usize, &T::pick(near, exact).times(multiplier));
        }
    }

    /// Adds a multiple of a row less its activity, which is zero at every point.
    pub(super) fn add_row<T: Scalar>(&self, sum: &mut Sum<T>, row: usize, multiplier: &T) {
        self.add_columns(sum, row, multiplier);
        sum.add(self.columns + row, &multiplier.negated());
    }
}
