//! Continuous columns that an equation defines.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::analysis::{Analysis, is_tighter};
use crate::problem::{LOWER, Number, Term, UPPER};

impl Analysis<'_> {
    /// Modelling tools write `min z` with `z = …`. Where that is all there is to `z`, the equation's
    /// other terms take its place in the objective, whether they are continuous or not.
    pub(super) fn fold_objective_variables(&mut self) {
        let (in_products, minds_zero) = (self.in_products(), self.minds_zero());
        let (mut is_tried, mut folded) = (vec![false; self.is_folded.len()], HashMap::new());
        for column in self.matrix.goals.iter().flat_map(|goal| &goal.terms).map(Term::column) {
            let mut rows = self.occurrences.of(column);
            let (Some(row), None) = (rows.next(), rows.next()) else { continue };
            let is_plain =
                self.steps[column].is_none() && !in_products[column] && !minds_zero[column];
            // Trying each column of a long row would take quadratic time.
            if is_plain
                && !std::mem::replace(&mut is_tried[row], true)
                && self.takes_alone(column, row)
            {
                folded.insert(column, self.solved(column, row));
                self.definitions.push((column, row));
            }
        }
        for &(column, row) in &self.definitions {
            (self.is_folded[row], self.is_defined[column]) = (true, true);
            // Nothing is made of its steps, as it stands in no other row.
            self.steps[column] = Some(Number::ONE);
        }
        for goal in &mut self.matrix.to_mut().goals {
            let replaced: Vec<_> =
                goal.terms.extract_if(.., |term| self.is_defined[term.column()]).collect();
            for term in replaced {
                let (constant, others) = &folded[&term.column()];
                goal.constant += &(constant * &term.coefficient);
                goal.terms.extend(others.iter().map(|other| other.times(&term.coefficient)));
            }
        }
        self.merge_terms();
    }

    /// Whether `row` is an equation that the column can meet, within its bounds, at any point.
    fn takes_alone(&self, column: usize, row: usize) -> bool {
        if self.matrix.rows[row].equals().is_none() {
            return false;
        }
        let (constant, others) = self.solved(column, row);
        [LOWER, UPPER].into_iter().all(|side| {
            self.declared[column][side].as_ref().is_none_or(|bound| {
                let activity = self.activity(&others, side);
                activity.value().is_some_and(|end| !is_tighter(bound, &(end + &constant), side))
            })
        })
    }

    /// An equation solved for a column: a constant, and terms.
    pub(in crate::canonical::lower) fn solved(
        &self,
        column: usize,
        row: usize,
    ) -> (Number, Vec<Term>) {
        let terms = self.matrix.terms_of(row);
        let own = terms.iter().find(|term| term.column() == column).expect("it stands in the row");
        let factor = (-Number::ONE).checked_div(&own.coefficient).expect("zeros are gone");
        let others =
            terms.iter().filter(|term| term.column() != column).map(|term| term.times(&factor));
        (-(self.matrix.rows[row].equals().expect("it is an equation") * &factor), others.collect())
    }

    /// Defines each column that is the last continuous one of an equation.
    pub(super) fn follow_equations(&mut self) {
        let folded = std::mem::take(&mut self.definitions);
        let mut open = vec![0usize; self.matrix.rows.len()];
        let continuous = (0..self.steps.len()).filter(|&column| self.steps[column].is_none());
        continuous.flat_map(|column| self.occurrences.of(column)).for_each(|row| open[row] += 1);
        let mut queue: VecDeque<_> = (0..open.len()).filter(|&row| open[row] == 1).collect();
        while let Some(row) = queue.pop_front() {
            if open[row] != 1 || self.is_folded[row] || self.matrix.rows[row].equals().is_none() {
                continue;
            }
            let is_open =
                |term: &&Term| term.other().is_none() && self.steps[term.column()].is_none();
            let Some(column) = self.matrix.terms_of(row).iter().find(is_open).map(Term::column)
            else {
                continue;
            };
            let (constant, others) = self.solved(column, row);
            self.steps[column] = self.step_of([&Number::ONE, &constant], &others);
            self.is_defined[column] = true;
            self.definitions.push((column, row));
            for other in self.occurrences.of(column) {
                open[other] -= 1;
                queue.extend((open[other] == 1).then_some(other));
            }
        }
        self.definitions.extend(folded);
    }
}
