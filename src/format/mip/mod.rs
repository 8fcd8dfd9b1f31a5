//! From a mixed-integer program, as LP and MPS files state it, to a 0–1 problem with the same
//! optimum. Nothing is rounded: a variable gets finitely many values only by a proof.

mod analysis;
mod bounds;
mod builder;
mod dictionary;
mod emit;
mod equations;
mod program;
mod tidy;
mod unimodular;

use analysis::Analysis;
pub use builder::ProgramBuilder;
pub(super) use dictionary::{BATCH, Dictionary};
pub(super) use program::{
    Column, Goal, Interval, LOWER, OrderedSet, Program, Rank, Row, Term, UPPER,
};

use super::failure::{Parse, fail, first_few};
use super::reading::Reading;
use crate::problem::Number;

impl<'a> Program<'a> {
    pub(super) fn into_reading(self) -> Parse<Reading> {
        self.lower(Analysis::warn_of_narrowed)
    }

    /// `review` sees what has been proved of the columns, if anything had to be.
    fn lower(mut self, review: impl FnOnce(&mut Analysis<'a>)) -> Parse<Reading> {
        self.rank_goals()?;
        self.drop_infinite_sides();
        let mut analysis = Analysis::new(self);
        if !analysis.is_complete() {
            analysis.index_columns();
            analysis.fold_objective_variables();
            analysis.derive_bounds();
            analysis.follow_equations();
            analysis.find_steps_of_vertices();
            analysis.bound_for_optimum();
            analysis.bound_vertices();
            analysis.judge()?;
            review(&mut analysis);
            analysis.record_narrowed();
        }
        emit::emit(analysis)
    }
}

impl Analysis<'_> {
    /// Refuses what is left continuous or unbounded.
    fn judge(&self) -> Parse<()> {
        if let Some((offset, names, count)) = self.those(|column| self.steps[column].is_none()) {
            let (verb, them) = if count == 1 { ("is", "it") } else { ("are", "them") };
            return fail(
                offset,
                format!(
                    "{names} {verb} continuous, and neither fixed, nor defined by an equation, nor sure to \
                 be whole at an optimum; declare {them} integer, in a unit that is fine enough, or \
                 use a solver for mixed-integer programs"
                ),
            );
        }
        let is_open = |column: usize| !self.is_defined[column] && !self.is_bounded(column);
        if let Some((offset, names, count)) = self.those(is_open) {
            let (verb, them) = if count == 1 { ("has", "it") } else { ("have", "them") };
            return fail(
                offset,
                format!(
                    "{names} {verb} no bound on one side, and none follows from the rows, so the problem \
                 may be unbounded; give {them} finite bounds"
                ),
            );
        }
        Ok(())
    }

    fn warn_of_narrowed(&mut self) {
        if let Some((offset, names, _)) = self.those(|column| self.is_narrowed[column]) {
            let message = format!(
                "of the endless values of {names}, only finitely many are searched; it is proved that \
                 this loses no optimum"
            );
            self.program.reading.warn(offset, message);
        }
    }

    /// Tells the problem which variables have lost feasible values, so that it refuses what needs those.
    fn record_narrowed(&mut self) {
        let mut has_lost = self.is_narrowed.clone();
        for &(column, row) in &self.definitions {
            let mut others = self.program.terms_of(row).iter().flat_map(Term::columns);
            has_lost[column] |= others.any(|other| has_lost[other]);
        }
        let columns = (0..has_lost.len()).filter(|&column| has_lost[column]);
        let names = columns.map(|column| self.program.names.name(column).to_owned());
        self.program.reading.problem.set_narrowed(names.collect());
        // An integer that is left just 0 or just 1 would be a bit with a row to fix it. A feasible
        // point could then break that row, and be called infeasible.
        let bit = [Some(Number::ZERO), Some(Number::ONE)];
        for (column, bounds) in self.bounds.iter_mut().enumerate() {
            let is_bit = self.program.columns[column].is_integer
                && bounds.iter().all(|end| bit.contains(end));
            for side in [LOWER, UPPER] {
                if is_bit && self.is_narrowed[column] && self.declared[column][side].is_none() {
                    bounds[side] = bit[side].clone();
                }
            }
        }
    }

    /// Where the first of some columns stands, their names, and their number.
    fn those(&self, is_one: impl Fn(usize) -> bool) -> Option<(usize, String, usize)> {
        let columns: Vec<_> = (0..self.steps.len()).filter(|&column| is_one(column)).collect();
        let offset = self.program.columns[*columns.first()?].offset as usize;
        let names = columns.iter().map(|&column| self.program.names.name(column));
        Some((offset, first_few(names), columns.len()))
    }
}
