//! What follows from one row and the bounds of its columns, and from two rows that are parallel.

use hashbrown::HashMap;

use super::{Infeasible, Presolver, is_tighter, side_for};
use crate::canonical::MipRow;
use crate::mixed::model::make_whole;
use crate::problem::{LOWER, Number, UPPER};

/// A wide range must shrink by this part for the change to count. Two rows can shave it for ever.
const LEAST_SHRINKING: f64 = 0.05;
/// A derived bound that is larger would do the relaxation more harm than good. So would a larger big M.
const MAX_DERIVED: f64 = 1e9;
/// A derived bound with a larger denominator is rounded outwards.
const MAX_DENOMINATOR: u32 = 100_000;

/// One end of the range of a sum.
#[derive(Clone, Default)]
pub(super) struct Activity {
    finite: Number,
    /// How many terms are infinite at this end.
    infinite: usize,
}

impl Activity {
    fn value(&self) -> Option<&Number> {
        (self.infinite == 0).then_some(&self.finite)
    }
}

impl Presolver {
    pub(super) fn activities(&self, row: usize) -> [Activity; 2] {
        let mut ends = [Activity::default(), Activity::default()];
        for (column, weight) in &self.rows[row].terms {
            for (side, end) in ends.iter_mut().enumerate() {
                match &self.columns[*column as usize].bounds[side_for(weight, side)] {
                    Some(bound) if bound.is_zero() => {}
                    Some(bound) => end.finite += &(weight * bound),
                    None => end.infinite += 1,
                }
            }
        }
        ends
    }

    /// The value of a term's column at which the sum is `target`, if the others are at the end `side`.
    pub(super) fn solve_for(
        &self,
        (column, weight): (usize, &Number),
        target: &Number,
        ends: &[Activity; 2],
        side: usize,
    ) -> Option<Number> {
        let own = &self.columns[column].bounds[side_for(weight, side)];
        (ends[side].infinite == usize::from(own.is_none()))
            .then(|| (target - &ends[side].finite).over(weight) + own.clone().unwrap_or_default())
    }

    /// Takes fixed columns out of a row, and scales it to whole numbers. Tells whether it is still there.
    pub(super) fn tidy(&mut self, index: usize) -> Result<bool, Infeasible> {
        let (row, columns) = (&mut self.rows[index], &self.columns);
        match row.condition.and_then(|(column, value)| {
            Some(columns[column as usize].fixed_value()?.is_zero() != value)
        }) {
            Some(true) => row.condition = None,
            Some(false) => *row = MipRow::default(),
            None => {}
        }
        if row.sides.iter().all(Option::is_none) {
            *row = MipRow::default();
            return Ok(false);
        }
        self.ticks += 30 * row.terms.len() as u64;
        let mut fixed = Number::ZERO;
        row.terms.retain(|(column, weight)| {
            columns[*column as usize]
                .fixed_value()
                .map(|value| fixed += &(weight * value))
                .is_none()
        });
        row.sides.iter_mut().flatten().for_each(|side| *side = &*side - &fixed);
        make_whole(row, columns);
        Ok(true)
    }

    pub(super) fn simplify_row(&mut self, index: usize) -> Result<(), Infeasible> {
        if !self.tidy(index)? {
            return Ok(());
        }
        let ends = self.activities(index);
        let row = &mut self.rows[index];
        self.ticks += 100 * row.terms.len() as u64;
        let is_beyond = |side: usize| {
            let other = [ends[1 - side].value(), row.sides[1 - side].as_ref()];
            row.sides[side].as_ref().is_some_and(|own| {
                other.into_iter().flatten().any(|end| is_tighter(own, end, side))
            })
        };
        if is_beyond(LOWER) || is_beyond(UPPER) {
            let (column, value) = self.drop_row(index).condition.ok_or(Infeasible)?;
            return self.tighten(column as usize, usize::from(value), u8::from(!value).into());
        }
        // An equation keeps both sides, since it may yet take a column out.
        let is_needless = |side: usize| {
            row.sides[side]
                .as_ref()
                .is_none_or(|own| ends[side].value().is_some_and(|end| !is_tighter(own, end, side)))
        };
        match [LOWER, UPPER].map(is_needless) {
            [true, true] => {
                self.drop_row(index);
                return Ok(());
            }
            needless if row.sides[LOWER] != row.sides[UPPER] => {
                row.sides
                    .iter_mut()
                    .zip(needless)
                    .for_each(|(side, is_needless)| _ = side.take_if(|_| is_needless));
            }
            _ => {}
        }
        if row.condition.is_some() {
            self.write_with_big_m(index, &ends);
            return Ok(());
        }
        let moves = self.changes;
        self.tighten_bounds(index, &ends)?;
        if self.rows[index].terms.len() == 1 {
            self.drop_row(index);
        } else if self.tightens_continuous && self.changes == moves {
            self.tighten_coefficients(index, &ends);
        }
        Ok(())
    }

    /// Each side of a conditional row that the sum cannot miss by too much becomes a plain row.
    fn write_with_big_m(&mut self, index: usize, ends: &[Activity; 2]) {
        for side in [LOWER, UPPER] {
            let row = &mut self.rows[index];
            let Some((own, end)) = row.sides[side].clone().zip(ends[side].value()) else {
                continue;
            };
            let scale = row.terms.iter().map(|term| term.1.to_f64().abs()).fold(1.0, f64::max);
            if (&own - end).to_f64().abs() > MAX_DERIVED * scale {
                continue;
            }
            let plain = row.with_big_m(side, end);
            row.sides[side] = None;
            if row.sides[1 - side].is_none() {
                *row = MipRow::default();
            }
            self.rows.push(plain);
            self.is_due.push(true);
            self.changes += 1;
        }
    }

    fn tighten_bounds(&mut self, index: usize, ends: &[Activity; 2]) -> Result<(), Infeasible> {
        let (row, mut found) = (&self.rows[index], Vec::new());
        for (row_side, target) in row.sides.iter().enumerate() {
            let Some(target) = target.as_ref().filter(|_| ends[1 - row_side].infinite <= 1) else {
                continue;
            };
            let slack = ends[1 - row_side].value().map(|end| (end - target).to_f64().abs());
            for (column, weight) in &row.terms {
                let (column, side) = (*column as usize, side_for(weight, row_side));
                let own = &self.columns[column];
                let [lower, upper] =
                    own.bounds.each_ref().map(|end| end.as_ref().map(Number::to_f64));
                let range = lower.zip(upper).map_or(f64::INFINITY, |(lower, upper)| upper - lower);
                // A lone term, or a row that leaves no slack, is about to go, so its bounds must be taken.
                let is_needed = row.terms.len() == 1 || ends[1 - row_side].value() == Some(target);
                let share =
                    if own.is_integer() && range < 1000.0 { 1.0 } else { 1.0 - LEAST_SHRINKING };
                let may_gain = (own.is_integer() || self.tightens_continuous)
                    && slack.is_none_or(|slack| slack < share * range * weight.to_f64().abs());
                let Some(bound) = (is_needed || may_gain)
                    .then(|| self.solve_for((column, weight), target, ends, 1 - row_side))
                    .flatten()
                else {
                    continue;
                };
                let is_slight =
                    |old: f64| (bound.to_f64() - old).abs() < LEAST_SHRINKING * old.abs().max(1.0);
                if is_needed {
                    found.push((column, side, bound));
                } else if bound.to_f64().abs() < MAX_DERIVED
                    && (range.is_finite() || ![lower, upper][side].is_some_and(is_slight))
                {
                    found.push((column, side, shortened(bound, side)));
                }
            }
        }
        found.into_iter().try_for_each(|(column, side, bound)| self.tighten(column, side, bound))
    }

    /// If one step of an integer away from its worst value satisfies the row whatever the others do, its
    /// coefficient need be no larger than that takes.
    fn tighten_coefficients(&mut self, index: usize, ends: &[Activity; 2]) {
        let MipRow { terms, sides, .. } = &mut self.rows[index];
        let (side, target) = match sides {
            [Some(target), None] => (LOWER, target),
            [None, Some(target)] => (UPPER, target),
            _ => return,
        };
        let Some(miss) = ends[side].value().map(|end| (&*target - end).abs()) else { return };
        for (column, weight) in terms {
            let own = &self.columns[*column as usize];
            if own.is_integer() && weight.abs() > miss {
                let smaller = if weight.is_negative() { -&miss } else { miss.clone() };
                let worst =
                    own.bounds[side_for(weight, side)].as_ref().expect("the sum has an end");
                *target += &(&(&smaller - &*weight) * worst);
                (*weight, self.is_due[index], self.changes) = (smaller, true, self.changes + 1);
            }
        }
    }

    pub(super) fn merge_parallel_rows(&mut self) -> Result<(), Infeasible> {
        let mut firsts: HashMap<u64, usize> = HashMap::new();
        for index in 0..self.rows.len() {
            let row = &self.rows[index];
            let Some(leading) = row.terms.first().filter(|_| row.condition.is_none()) else {
                continue;
            };
            let sign = if leading.1.is_negative() { -1.0 } else { 1.0 };
            let hash = row.terms.iter().fold(0u64, |hash, (column, weight)| {
                (hash.rotate_left(23) ^ u64::from(*column) ^ (sign * weight.to_f64()).to_bits())
                    .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            });
            self.ticks += 50 + 5 * row.terms.len() as u64;
            let first = *firsts.entry(hash).or_insert(index);
            let (kept, is_negated) =
                (&self.rows[first].terms, self.rows[first].terms[0].1 != leading.1);
            let is_alike = |(a, b): (&(u32, Number), &(u32, Number))| {
                a.0 == b.0 && if is_negated { a.1 == -&b.1 } else { a.1 == b.1 }
            };
            if first == index
                || kept.len() != row.terms.len()
                || !kept.iter().zip(&row.terms).all(is_alike)
            {
                continue;
            }
            for (side, end) in self.drop_row(index).sides.into_iter().enumerate() {
                let Some(end) = end else { continue };
                let (side, end) = if is_negated { (1 - side, -end) } else { (side, end) };
                let own = &mut self.rows[first].sides[side];
                if own.as_ref().is_none_or(|own| is_tighter(&end, own, side)) {
                    (*own, self.is_due[first]) = (Some(end), true);
                }
            }
            if let [Some(lower), Some(upper)] = &self.rows[first].sides
                && lower > upper
            {
                return Err(Infeasible);
            }
        }
        Ok(())
    }
}

/// A bound with few digits that is no tighter.
pub(super) fn shortened(bound: Number, side: usize) -> Number {
    if bound.denominator() <= MAX_DENOMINATOR.into() {
        return bound;
    }
    let unit = Number::from(if bound.to_f64().abs() > 1000.0 { 1 } else { MAX_DENOMINATOR });
    let scaled = &bound * &unit;
    if side == LOWER { scaled.rounded_down() } else { scaled.rounded_up() }.over(&unit)
}
