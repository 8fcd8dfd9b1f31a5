//! Takes a column out by an equation that has it.
//!
//! The other rows and the cost get the rest of the equation in its place. What is left of the equation is that
//! the rest lies within the column's bounds, and where other rows see to that, it goes too. This covers
//! equations of two columns, slack columns, and *implied free* columns.

use super::postsolve::Step;
use super::rows::Activity;
use super::{Presolver, is_tighter, side_for};
use crate::canonical::{Integrality, MipRow};
use crate::problem::{Interval, LOWER, Number, UPPER, merge_terms};

/// A pivot must be at least this part of the largest coefficient of its row, as floats will use the result.
const LEAST_PIVOT: f64 = 1e-3;
/// The terms that a substitution may add, beyond those that it removes.
const MAX_FILL: usize = 2;

impl Presolver {
    pub(super) fn substitute_columns(&mut self) {
        let mut activities: Vec<Option<[Activity; 2]>> = vec![None; self.rows.len()];
        // By column, whether it may have rows that its list lacks.
        let mut has_spread = vec![false; self.columns.len()];
        for index in 0..self.rows.len() {
            let row = &self.rows[index];
            if row.sides[LOWER].is_none()
                || row.sides[LOWER] != row.sides[UPPER]
                || row.condition.is_some()
                || row.terms.len() < 2
            {
                continue;
            }
            self.ticks += 60 * row.terms.len() as u64;
            let Some((column, bounds)) = self.choose_pivot(index, &has_spread, &mut activities)
            else {
                continue;
            };
            let others: Vec<_> = self
                .column(column)
                .filter(|one| one.0 != index)
                .map(|(row, weight)| (row, weight.clone()))
                .collect();
            others.iter().map(|one| one.0).chain([index]).for_each(|row| activities[row] = None);
            self.rows[index]
                .terms
                .iter()
                .for_each(|term| has_spread[term.0 as usize] |= !others.is_empty());
            self.substitute(column, index, &others, bounds);
        }
    }

    /// The column that adds the fewest terms, with those of its bounds that no row implies.
    fn choose_pivot(
        &self,
        index: usize,
        has_spread: &[bool],
        activities: &mut [Option<[Activity; 2]>],
    ) -> Option<(usize, Interval)> {
        let MipRow { terms, sides, .. } = &self.rows[index];
        let largest = terms.iter().map(|term| term.1.to_f64().abs()).fold(0.0, f64::max);
        let count = |kind| {
            terms.iter().filter(|term| self.columns[term.0 as usize].integrality == kind).count()
        };
        let (continuous, implied) = (count(Integrality::Continuous), count(Integrality::Implied));
        let is_whole = continuous == 0
            && terms.iter().map(|term| &term.1).chain(&sides[LOWER]).all(Number::is_integer);
        let mut best: Option<(isize, usize, Interval)> = None;
        for (column, weight) in terms.iter().map(|(column, weight)| (*column as usize, weight)) {
            let own = &self.columns[column];
            let keeps_integrality = match own.integrality {
                Integrality::Continuous => true,
                kind => {
                    is_whole
                        && weight.abs() == Number::ONE
                        && (kind == Integrality::Implied || implied == 0)
                }
            };
            let is_stable = weight.to_f64().abs() >= LEAST_PIVOT * largest
                || self.occurrences.get(column).len() == 1;
            if !keeps_integrality
                || !is_stable
                || has_spread[column]
                || self.is_conditional[column]
                || !self.is_open(column)
            {
                continue;
            }
            let others = self.occurrences.get(column).len() - 1;
            if others * (terms.len() - 2) > terms.len() + MAX_FILL {
                continue;
            }
            let mut bounds = own.bounds.clone();
            for side in [LOWER, UPPER] {
                bounds[side].take_if(|bound| {
                    terms.len() > 2 && self.is_implied(column, side, bound, activities)
                });
            }
            let is_free = bounds.iter().all(Option::is_none);
            // A 0–1 slack is worth keeping, to branch on.
            let is_slack = others == 0 && own.integrality != Integrality::Integer;
            let fill = (others * (terms.len() - 2)) as isize
                - if is_free { terms.len() as isize } else { 1 };
            if (is_free || is_slack || terms.len() == 2)
                && best.as_ref().is_none_or(|best| fill < best.0)
            {
                best = Some((fill, column, bounds));
            }
        }
        best.map(|(_, column, bounds)| (column, bounds))
    }

    /// Whether one of the column's rows keeps it within this bound.
    fn is_implied(
        &self,
        column: usize,
        side: usize,
        bound: &Number,
        activities: &mut [Option<[Activity; 2]>],
    ) -> bool {
        self.column(column).any(|(row, weight)| {
            let row_side = side_for(weight, side);
            self.rows[row].sides[row_side].as_ref().is_some_and(|target| {
                let ends = activities[row].get_or_insert_with(|| self.activities(row));
                self.solve_for((column, weight), target, ends, 1 - row_side)
                    .is_some_and(|end| !is_tighter(bound, &end, side))
            })
        })
    }

    fn substitute(
        &mut self,
        column: usize,
        index: usize,
        others: &[(usize, Number)],
        bounds: Interval,
    ) {
        let equation = self.drop_row(index);
        let (own, rest): (Vec<_>, Vec<_>) =
            equation.terms.iter().cloned().partition(|term| term.0 as usize == column);
        let (pivot, target) =
            (&own[0].1, equation.sides[LOWER].as_ref().expect("it is an equation"));
        for (other, weight) in others {
            let (row, factor) = (&mut self.rows[*other], -weight.over(pivot));
            row.terms
                .extend(equation.terms.iter().map(|(column, weight)| (*column, weight * &factor)));
            merge_terms(&mut row.terms);
            row.sides.iter_mut().flatten().for_each(|side| *side += &(target * &factor));
            self.is_due[*other] = true;
            self.ticks += 60 * row.terms.len() as u64;
        }
        let factor = std::mem::take(&mut self.columns[column].cost).over(pivot);
        self.offset += &(target * &factor);
        rest.iter()
            .for_each(|(other, weight)| self.columns[*other as usize].cost += &-(weight * &factor));
        let sides = [LOWER, UPPER].map(|side| {
            bounds[side_for(pivot, 1 - side)].as_ref().map(|bound| target - &(pivot * bound))
        });
        if sides.iter().any(Option::is_some) {
            (self.rows[index], self.is_due[index]) =
                (MipRow { terms: rest, sides, condition: None }, true);
        }
        self.is_gone[column] = true;
        self.steps.push(Step::Solved(column as u32, equation));
    }
}
