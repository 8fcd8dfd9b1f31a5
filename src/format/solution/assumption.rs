//! Values that are taken as given, written as on a `v` line.

use hashbrown::HashSet;

use super::names::in_fitting_typography;
use super::point::{Given, Mode, Point};
use super::words;
use crate::format::text::Source;
use crate::format::{Diagnostic, ReadError};
use crate::problem::{Flat, Lit, NameError, OtherBit};

pub(crate) fn assume(problem: &mut Flat, text: &str) -> Result<(), ReadError> {
    let source = Source::read(text.as_bytes(), "the assumptions")?;
    let (bits, others, (given, numbers)) =
        in_fitting_typography(&source, problem, |source| read(source, problem))?;
    let names: HashSet<&str> = given.iter().map(|&(unknown, _)| problem.name_of(unknown)).collect();
    if let Some(name) = problem.narrowed.iter().find(|name| names.contains(&name[..])) {
        let message = NameError::Narrowed(name.clone()).to_string();
        return Err(source.about_all(message).into());
    }
    drop(names);
    bits.into_iter()
        .try_for_each(|lit| problem.assume_literal(lit))
        .and_then(|()| others.into_iter().try_for_each(|bit| problem.assume_other_bit(bit)))
        .map_err(|error| source.about_all(error.to_string()))?;
    given.into_iter().for_each(|(unknown, lits)| problem.push_assumption(unknown, &lits));
    numbers.into_iter().for_each(|(index, number)| problem.assume_number(index, number));
    Ok(())
}

/// The bits of integers that a text names, and the variables that it gives, each with its bits.
type Assumed = (Vec<Lit>, Vec<OtherBit>, Given);

fn read(source: &Source, problem: &Flat) -> Result<Assumed, Diagnostic> {
    let mut point = Point::new(source, problem, Mode::Partial);
    let (mut bits, mut others) = (Vec::new(), Vec::new());
    // DIMACS ends its literals with 0, and a list may have commas.
    for word in words(source.text())
        .map(|word| word.trim_end_matches(','))
        .filter(|word| !["", "0"].contains(word))
    {
        match point.names.bit(word) {
            Some(lit) => bits.push(lit),
            None => match point.names.other_bit(word) {
                Some(bit) => others.push(bit),
                None => point.take_word(word)?,
            },
        }
    }
    Ok((bits, others, point.into_given()?))
}
