//! A program from a modelling tool, which has no text.

use dashu_int::IBig;
use hashbrown::HashMap;

use super::program::{Goal, Program, Row};
use crate::format::Lower;
use crate::problem::{
    Assignment, Domain, Flat, Interval, LOWER, Number, Problem, Sense, Term, UPPER, Unknown,
};

/// Linear rows over columns that may be continuous or unbounded, as in an MPS file. For the Python
/// package, and no part of the API.
#[doc(hidden)]
#[derive(Default)]
pub struct ProgramBuilder<'a> {
    program: Program<'a>,
    start: HashMap<&'a str, Number>,
}

impl<'a> ProgramBuilder<'a> {
    /// Adds the next column, with its value in a point to start from. Its name must be new.
    pub fn column(
        &mut self,
        name: &'a str,
        [lower, upper]: Interval,
        is_integer: bool,
        start: Option<Number>,
    ) -> Result<(), String> {
        let count = self.program.columns.len();
        if self.program.column(name, 0).map_err(|failure| failure.message)? < count {
            return Err(format!("two variables are called `{name}`"));
        }
        let column = &mut self.program.columns[count];
        column.is_integer = is_integer;
        column.state(LOWER, lower);
        column.state(UPPER, upper);
        self.start.extend(start.map(|value| (name, value)));
        Ok(())
    }

    /// Adds a row. A term is a coefficient, and the index of a column that has been added.
    pub fn row(&mut self, label: &'a str, terms: Vec<(Number, usize)>, sides: Interval) {
        let start = self.program.terms.len() as u32;
        self.program.terms.extend(linear(terms));
        let terms = start..self.program.terms.len() as u32;
        self.program.rows.push(Row { label: Some(label), terms, sides, ..Row::default() });
    }

    /// Adds an objective.
    pub fn objective(&mut self, sense: Sense, terms: Vec<(Number, usize)>, constant: Number) {
        let terms = linear(terms).collect();
        self.program.goals.push(Goal {
            label: None,
            offset: 0,
            sense,
            terms,
            constant,
            rank: None,
        });
    }

    pub(crate) fn finish_by(
        self,
        lower: Lower,
    ) -> Result<(Problem, Option<Assignment>, Vec<String>), String> {
        let reading = self.program.into_reading().map_err(|failure| failure.message)?;
        let problem = Problem::of_parts(reading.problem, reading.model);
        let flat = lower(&problem).map_err(|error| error.to_string())?;
        let start = (!self.start.is_empty()).then(|| nearest_point(flat, &self.start));
        // Only an optimum is asked for, so it does not matter what was narrowed.
        let warnings =
            reading.warnings.iter().chain(flat.origin.iter().flat_map(|own| &own.warnings));
        let warnings = warnings.map(|(_, message)| message.clone()).collect();
        Ok((problem, start, warnings))
    }
}

fn linear(terms: Vec<(Number, usize)>) -> impl Iterator<Item = Term> {
    terms.into_iter().map(|(coefficient, column)| Term::new(coefficient, column, None))
}

/// A start may come from a solver that works in floats, or from before the bounds were changed.
fn nearest_point(problem: &Flat, values: &HashMap<&str, Number>) -> Assignment {
    let mut bits = vec![None; problem.variables().len()];
    for unknown in problem.unknowns() {
        let Some(value) = values.get(problem.name_of(unknown)) else { continue };
        let place_in = |domain: &Domain| domain.nearest_place(value).expect("it is a range");
        match unknown {
            Unknown::Bit(var) => {
                bits[var.index()] = Some(place_in(&Domain::range(0, 1)) == IBig::ONE)
            }
            Unknown::Integer(integer) => {
                let encoded = problem.integer(integer);
                let place = place_in(&encoded.domain);
                encoded.bits_at(&place).for_each(|(var, bit)| bits[var.index()] = Some(bit));
            }
        }
    }
    let numbers = (0..).zip(&problem.numerics.variables).map(|(index, variable)| {
        values.get(problem.numeric_name(index)).map(|value| variable.nearest_value(value))
    });
    problem.complete_with(&bits, &numbers.collect::<Vec<_>>())
}
