//! From a mixed-integer program, as LP and MPS files state it, to a 0–1 problem with the same
//! optimum. Nothing is rounded: a variable gets finitely many values only by a proof.

mod analysis;
mod bounds;
mod dictionary;
mod emit;
mod equations;
mod program;
mod tidy;
mod unimodular;

use analysis::Analysis;
pub(super) use dictionary::{BATCH, Dictionary};
pub(super) use program::{
    Column, Goal, Interval, LOWER, OrderedSet, Program, Rank, Row, Term, UPPER,
};

use super::failure::{Parse, fail, first_few};
use super::reading::Reading;

impl Program<'_> {
    pub(super) fn into_reading(mut self) -> Parse<Reading> {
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
        }
        emit::emit(analysis)
    }
}

impl Analysis<'_> {
    /// Refuses what is left continuous or unbounded, and says what was narrowed.
    fn judge(&mut self) -> Parse<()> {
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
        if let Some((offset, names, _)) = self.those(|column| self.is_narrowed[column]) {
            let message = format!(
                "of the endless values of {names}, only finitely many are searched; it is proved that \
                 this loses no optimum"
            );
            self.program.reading.warn(offset, message);
            let narrowed = (0..self.steps.len()).filter(|&column| self.is_narrowed[column]);
            self.program.reading.problem.narrowed =
                narrowed.map(|column| self.program.names.name(column).to_owned()).collect();
        }
        Ok(())
    }

    /// Where the first of some columns stands, their names, and their number.
    fn those(&self, is_one: impl Fn(usize) -> bool) -> Option<(usize, String, usize)> {
        let columns: Vec<_> = (0..self.steps.len()).filter(|&column| is_one(column)).collect();
        let offset = self.program.columns[*columns.first()?].offset as usize;
        let names = columns.iter().map(|&column| self.program.names.name(column));
        Some((offset, first_few(names), columns.len()))
    }
}
