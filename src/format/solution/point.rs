//! A point that is being put together from a text.

use std::cell::RefCell;

use dashu_int::IBig;
use hashbrown::HashMap;

use super::names::{Named, Names};
use crate::format::text::{Source, plain_form};
use crate::format::{Diagnostic, ReadError};
use crate::problem::{
    Assignment, Domain, Expression, Flat, Lit, NameError, Number, Unknown, Value, Var,
};

#[derive(Clone, Copy)]
pub(crate) enum Mode<'a> {
    Whole,
    /// The point may be incomplete, or wrong where it says more than it needs to.
    Partial,
    /// The values of narrowed variables are put here, whatever they are.
    Survey(&'a RefCell<HashMap<String, Number>>),
}

/// The variables that have been given: those in bits, each with its bits, and the numeric ones.
pub(super) type Given = (Vec<(Unknown, Vec<Lit>)>, Vec<(u32, Number)>);

pub(super) struct Point<'a> {
    source: &'a Source,
    problem: &'a Flat,
    pub(super) names: Names<'a>,
    mode: Mode<'a>,
    values: Vec<Option<bool>>,
    numbers: Vec<Option<Number>>,
    /// Each with the value that the text gives it.
    dependents: Vec<(&'a str, &'a Expression, &'a str)>,
    /// The first word with a name that the problem lacks, and that name.
    stranger: Option<(&'a str, &'a str)>,
    has_rounded: bool,
    warnings: Vec<Diagnostic>,
}

/// Whether a solver that works in floats may print the one for the other.
fn is_near(one: &Number, other: &Number, size: &Number) -> bool {
    (one - other).abs() * 100_000.into() <= *size
}

impl<'a> Point<'a> {
    pub(super) fn new(source: &'a Source, problem: &'a Flat, mode: Mode<'a>) -> Self {
        Self {
            source,
            problem,
            names: Names::new(problem),
            mode,
            values: vec![None; problem.variables().len()],
            numbers: vec![None; problem.numerics.variables.len()],
            dependents: Vec::new(),
            stranger: None,
            has_rounded: false,
            warnings: Vec::new(),
        }
    }

    /// `word` is a part of the text.
    fn about(&self, word: &str, message: String) -> Diagnostic {
        self.source.about(word.as_ptr().addr() - self.source.text().as_ptr().addr(), message)
    }

    /// Where a narrowed variable lacks a number, the point need not be wrong.
    fn not_kept(&self, name: &str, given: &str) -> Option<String> {
        given
            .parse()
            .is_ok_and(|value| self.problem.has_lost(name, &value))
            .then(|| NameError::NotKept(name.to_owned(), given.to_owned()).to_string())
    }

    /// Tells whether a survey has taken the value.
    fn survey(&self, named: Option<&Named<'_>>, given: Option<&str>) -> bool {
        let (Mode::Survey(found), Some(named)) = (self.mode, named) else { return false };
        let name = match *named {
            Named::Unknown(unknown) => self.problem.name_of(unknown),
            Named::Dependent(name, _) => name,
            Named::Numeric(_) => return false,
        };
        let value =
            given.filter(|_| self.problem.is_narrowed(name)).and_then(|given| given.parse().ok());
        let whole = |value: Number| {
            let nearest = (&value + &Number::ONE.checked_div(&2.into())?).rounded_down();
            Some(if is_near(&value, &nearest, &Number::ONE) { nearest } else { value })
        };
        value
            .and_then(whole)
            .map(|value| found.borrow_mut().insert(name.to_owned(), value))
            .is_some()
    }

    fn ignore(&mut self, word: &'a str, name: &'a str) {
        if self.stranger.is_none() {
            self.stranger = Some((word, name));
            self.warnings.push(
                self.about(word, format!("the problem has no `{name}`; such names are ignored")),
            );
        }
    }

    /// Tells whether that agrees with what was set before.
    pub(super) fn set(&mut self, bits: impl IntoIterator<Item = (Var, bool)>) -> bool {
        bits.into_iter().all(|(var, value)| self.values[var.index()].replace(value) != Some(!value))
    }

    /// A word of a `v` line.
    pub(super) fn take_word(&mut self, word: &'a str) -> Result<(), Diagnostic> {
        let (problem, name) = (self.problem, word.strip_prefix(['-', '~', '+']).unwrap_or(word));
        let is_negated = word.starts_with(['-', '~']);
        let (unknown, given) = match self.names.entry(name) {
            Some((named, given))
                if self
                    .survey(Some(&named), given.or(Some(if is_negated { "0" } else { "1" }))) =>
            {
                return Ok(());
            }
            Some((Named::Unknown(unknown), given)) => (unknown, given),
            Some((Named::Numeric(index), given)) => {
                return self.take_number(index, word, given.filter(|_| !is_negated), false);
            }
            Some((Named::Dependent(name, sum), Some(given))) if !is_negated => {
                self.dependents.push((name, sum, given));
                return Ok(());
            }
            Some((Named::Dependent(name, _), _)) => {
                return Err(self.about(word, format!("expected `{name}=` and a number")));
            }
            None if word == "0" => return Ok(()),
            None => {
                self.ignore(word, name);
                return Ok(());
            }
        };
        let name = problem.name_of(unknown);
        let agrees = match (unknown, given) {
            (Unknown::Bit(var), None) => self.set([(var, !is_negated)]),
            (Unknown::Bit(var), Some(bit @ ("0" | "1"))) if !is_negated => {
                self.set([(var, bit == "1")])
            }
            (Unknown::Bit(_), given) => {
                let expected = || format!("`{name}` is 0 or 1; expected `{name}` or `-{name}`");
                let not_kept = given.and_then(|given| self.not_kept(name, given));
                return Err(self.about(word, not_kept.unwrap_or_else(expected)));
            }
            (Unknown::Integer(integer), given) => {
                let encoded = problem.integer(integer);
                let place = given
                    .filter(|_| !is_negated)
                    .and_then(|given| place_of(given, &encoded.domain));
                let expected = || format!("expected `{name}=` and a value in {}", encoded.domain);
                let message =
                    || given.and_then(|given| self.not_kept(name, given)).unwrap_or_else(expected);
                self.set(encoded.bits_at(&place.ok_or_else(|| self.about(word, message()))?))
            }
        };
        let both = if given.is_some() { "two values" } else { "as both true and false" };
        agrees.then_some(()).ok_or_else(|| self.about(word, format!("`{name}` is given {both}")))
    }

    /// A line of a table, where `name` stands for `named`. Tells whether the problem has the name.
    pub(super) fn take_entry(
        &mut self,
        name: &'a str,
        named: Option<Named<'a>>,
        given: &'a str,
    ) -> Result<bool, Diagnostic> {
        let agrees = match named {
            _ if self.survey(named.as_ref(), Some(given)) => true,
            None => {
                self.ignore(name, name);
                return Ok(false);
            }
            Some(Named::Numeric(index)) => {
                return self.take_number(index, name, Some(given), true).map(|()| true);
            }
            Some(Named::Dependent(name, sum)) => {
                self.dependents.push((name, sum, given));
                true
            }
            Some(Named::Unknown(Unknown::Bit(var))) => {
                let place = self.nearest_place(name, given, &Domain::range(0, 1))?;
                self.set([(var, place == IBig::ONE)])
            }
            Some(Named::Unknown(Unknown::Integer(integer))) => {
                let encoded = self.problem.integer(integer);
                let place = self.nearest_place(name, given, &encoded.domain)?;
                self.set(encoded.bits_at(&place))
            }
        };
        agrees
            .then_some(true)
            .ok_or_else(|| self.about(name, format!("`{name}` is given two values")))
    }

    fn nearest_place(
        &mut self,
        name: &str,
        given: &str,
        domain: &Domain,
    ) -> Result<IBig, Diagnostic> {
        if let Some(place) = place_of(given, domain) {
            return Ok(place);
        }
        let nearest = given.parse().ok().and_then(|number: Number| {
            let place = domain.nearest_place(&number)?;
            is_near(&number, &domain.number(&place), &Number::ONE).then_some(place)
        });
        let place = nearest.ok_or_else(|| {
            let expected = || format!("expected a value in {domain} for `{name}`");
            self.about(given, self.not_kept(name, given).unwrap_or_else(expected))
        })?;
        self.note_rounding(given, &domain.number(&place));
        Ok(place)
    }

    fn note_rounding(&mut self, given: &str, value: &Number) {
        if !std::mem::replace(&mut self.has_rounded, true) {
            let message = format!(
                "this is read as {value}; any value within 0.00001 of one that is allowed is read so"
            );
            self.warnings.push(self.about(given, message));
        }
    }

    /// `word` names the numeric variable. A table `may_round`, as it comes from a solver that works in floats.
    fn take_number(
        &mut self,
        index: u32,
        word: &str,
        given: Option<&str>,
        may_round: bool,
    ) -> Result<(), Diagnostic> {
        let (name, variable) =
            (self.problem.numeric_name(index), &self.problem.numerics.variables[index as usize]);
        let read = given.and_then(|given| {
            let number: Number = given.parse().ok()?;
            let value = variable.nearest_value(&number);
            if value != number {
                (may_round && is_near(&number, &value, &Number::ONE)).then_some(())?;
                self.note_rounding(given, &value);
            }
            Some(value)
        });
        let expected = || match may_round {
            true => format!("expected {} for `{name}`", variable.described()),
            false => format!("expected `{name}=` and {}", variable.described()),
        };
        let value = read.ok_or_else(|| self.about(word, expected()))?;
        match self.numbers[index as usize].replace(value.clone()) {
            Some(earlier) if earlier != value => {
                Err(self.about(word, format!("`{name}` is given two values")))
            }
            _ => Ok(()),
        }
    }

    fn is_missing(&self, unknown: Unknown) -> bool {
        self.problem.bits_of(unknown).all(|var| self.values[var.index()].is_none())
    }

    /// Tables leave out the variables that are 0.
    pub(super) fn fill_with_zeros(&mut self) {
        let problem = self.problem;
        if let Mode::Survey(found) = self.mode {
            problem
                .narrowed
                .iter()
                .for_each(|name| _ = found.borrow_mut().entry(name.clone()).or_default());
        }
        for (number, variable) in self.numbers.iter_mut().zip(&problem.numerics.variables) {
            *number =
                number.take().or(variable.values.allows(&Number::ZERO).then_some(Number::ZERO));
        }
        for unknown in problem.unknowns() {
            match unknown {
                _ if !self.is_missing(unknown) => {}
                Unknown::Bit(var) => _ = self.set([(var, false)]),
                Unknown::Integer(integer) => {
                    let encoded = problem.integer(integer);
                    let zero = encoded.domain.place(&Value::Number(Number::ZERO));
                    self.set(zero.iter().flat_map(|place| encoded.bits_at(place)));
                }
            }
        }
    }

    /// A name that is no variable is an error.
    pub(super) fn into_given(self) -> Result<Given, Diagnostic> {
        if let Some((word, name)) = self.stranger {
            return Err(self.about(word, format!("the problem has no `{name}`")));
        }
        if let Some(&(name, _, given)) = self.dependents.first() {
            return Err(self.about(given, NameError::Dependent(name.to_owned()).to_string()));
        }
        let bits = |unknown| {
            self.problem.bits_of(unknown).filter_map(|var| Some(var.lit(self.values[var.index()]?)))
        };
        let given = self.problem.unknowns().filter(|&unknown| !self.is_missing(unknown));
        let numbers =
            (0..).zip(&self.numbers).filter_map(|(index, number)| Some((index, number.clone()?)));
        Ok((given.map(|unknown| (unknown, bits(unknown).collect())).collect(), numbers.collect()))
    }

    /// `expected` says how every variable is to be given.
    pub(super) fn finish(
        mut self,
        expected: &str,
    ) -> Result<(Assignment, Vec<Diagnostic>), ReadError> {
        let (mut faults, is_partial) = (Vec::new(), matches!(self.mode, Mode::Partial));
        let in_bits =
            self.problem.unknowns().filter(|&unknown| self.is_missing(unknown)).map(|unknown| {
                let is_bit = matches!(unknown, Unknown::Bit(_));
                (
                    self.problem.name_of(unknown),
                    if is_bit { "false is taken" } else { "its first value is taken" },
                )
            });
        let numeric = self
            .problem
            .declared_numerics()
            .filter(|&index| self.numbers[index as usize].is_none());
        let mut missing = in_bits
            .chain(numeric.map(|index| {
                (self.problem.numeric_name(index), "the value nearest to 0 is taken")
            }));
        if let Some((name, default)) = missing.next() {
            let others = match missing.count() {
                0 => String::new(),
                count => format!(" and {count} more"),
            };
            let remedy = if is_partial { default } else { expected };
            faults.push(self.source.about_all(format!("no value for `{name}`{others}; {remedy}")));
        }
        let assignment = self.problem.complete_with(&self.values, &self.numbers);
        faults.extend(self.dependents.iter().find_map(|&(name, sum, given)| {
            let value = sum.at(assignment.values());
            let agrees = given
                .parse()
                .is_ok_and(|given| is_near(&given, &value, &value.abs().max(Number::ONE)));
            (!agrees).then(|| {
                let follows =
                    || format!("its bounds or its equation make `{name}` {value} at this point");
                let only = self.problem.narrowed_to(name, sum);
                self.about(given, only.and(self.not_kept(name, given)).unwrap_or_else(follows))
            })
        }));
        if !is_partial && !faults.is_empty() {
            return Err(faults.remove(0).into());
        }
        self.warnings.extend(faults);
        Ok((assignment, self.warnings))
    }
}

fn place_of(given: &str, domain: &Domain) -> Option<IBig> {
    if !domain.has_names() {
        return domain.place(&Value::Number(given.parse().ok()?));
    }
    let is_given = |place: &IBig| {
        let name = plain_form(&domain.value(place).to_string());
        name == plain_form(given) || name == plain_form(given.trim_matches('"'))
    };
    (0..domain.size()).map(IBig::from).find(is_given)
}
