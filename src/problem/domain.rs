//! The values that an integer variable can take.

use std::fmt;
use std::sync::Arc;

use dashu_base::BitTest;
use dashu_int::IBig;

use super::{BuildError, Number};

/// A range has fewer than 2 to this power of values.
pub(super) const MAX_RANGE_BITS: usize = 128;
/// The most values that can each have a variable.
pub(super) const MAX_LISTED: usize = 100_000;

/// A finite set of numbers, or of names, in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Domain(Members);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Members {
    Steps { first: Number, step: Number, count: IBig },
    Numbers(Arc<[Number]>),
    Names(Arc<[String]>),
}

/// What a variable or an expression is at a point. It prints as it stands after `=` in an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// Of a 0–1 variable.
    Bit(bool),
    /// Of an integer, a number in steps, or an expression.
    Number(Number),
    /// A member of a set of names.
    Text(&'a str),
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bit(value) => u8::from(*value).fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => f.pad(&quoted(text)),
        }
    }
}

/// A word as it is, and any other text between quotation marks, with its own doubled.
pub(crate) fn quoted(text: &str) -> String {
    let is_word = text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
    match is_word {
        true => text.to_owned(),
        false => format!("\"{}\"", text.replace('"', "\"\"").replace(char::is_control, " ")),
    }
}

impl Domain {
    /// `first`, `first + 1` and so on, up to `last`.
    pub fn range(first: impl Into<Number>, last: impl Into<Number>) -> Self {
        Self::in_steps(first.into(), &last.into(), Number::ONE)
    }

    /// `first`, `first + step` and so on, while that is at most `last`.
    pub fn steps(
        first: impl Into<Number>,
        last: impl Into<Number>,
        step: impl Into<Number>,
    ) -> Result<Self, BuildError> {
        let step = Some(step.into()).filter(|step| *step > Number::ZERO);
        Ok(Self::in_steps(first.into(), &last.into(), step.ok_or(BuildError::StepNotPositive)?))
    }

    /// These numbers, each once.
    pub fn numbers(numbers: impl IntoIterator<Item = impl Into<Number>>) -> Self {
        let mut numbers: Vec<Number> = numbers.into_iter().map(Into::into).collect();
        numbers.sort_unstable();
        numbers.dedup();
        let step = numbers.first_chunk().map_or(Number::ONE, |[first, second]| second - first);
        match numbers.last().filter(|_| numbers.windows(2).all(|two| &two[1] - &two[0] == step)) {
            Some(last) => Self::in_steps(numbers[0].clone(), last, step),
            None => Self(Members::Numbers(numbers.into())),
        }
    }

    /// These names, each once. In arithmetic a name counts as its place, from 0.
    pub fn names(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let mut seen = hashbrown::HashSet::new();
        let names = names.into_iter().map(Into::into).filter(|name| seen.insert(name.clone()));
        Self(Members::Names(names.collect()))
    }

    /// `step` is positive.
    pub(crate) fn in_steps(first: Number, last: &Number, step: Number) -> Self {
        let steps = (last - &first).checked_div(&step).expect("it is positive").floor();
        Self(Members::Steps { first, step, count: (steps + IBig::ONE).max(IBig::ZERO) })
    }

    pub(crate) fn count(&self) -> IBig {
        match &self.0 {
            Members::Steps { count, .. } => count.clone(),
            Members::Numbers(numbers) => numbers.len().into(),
            Members::Names(names) => names.len().into(),
        }
    }

    /// The count, or the most that a `usize` holds.
    pub(crate) fn size(&self) -> usize {
        match &self.0 {
            Members::Steps { count, .. } => usize::try_from(count).unwrap_or(usize::MAX),
            Members::Numbers(numbers) => numbers.len(),
            Members::Names(names) => names.len(),
        }
    }

    /// The binary digits of the last place.
    pub(super) fn digits(&self) -> usize {
        (self.count() - IBig::ONE).bit_len()
    }

    /// The distance between neighbours, for a range.
    pub(crate) fn step(&self) -> Option<&Number> {
        if let Members::Steps { step, .. } = &self.0 { Some(step) } else { None }
    }

    /// A number that divides the distance between any two values.
    pub(crate) fn spacing(&self) -> Number {
        match &self.0 {
            Members::Steps { step, .. } => step.clone(),
            Members::Numbers(numbers) => {
                numbers.windows(2).fold(Number::ZERO, |step, two| step.gcd(&(&two[1] - &two[0])))
            }
            Members::Names(_) => Number::ONE,
        }
    }

    /// Refuses a domain that no variable can have.
    pub(crate) fn check(&self) -> Result<(), BuildError> {
        match self.size() {
            0 => Err(BuildError::EmptyDomain),
            size if self.digits() > MAX_RANGE_BITS
                || self.step().is_none() && size > MAX_LISTED + 1 =>
            {
                Err(BuildError::DomainTooLarge)
            }
            _ => Ok(()),
        }
    }

    /// The place of the value that is nearest to a number, for a range.
    pub(crate) fn nearest_place(&self, number: &Number) -> Option<IBig> {
        let half_steps = (number - &self.number(&IBig::ZERO)).checked_div(self.step()?)? * 2.into();
        Some(((half_steps.floor() + IBig::ONE) >> 1).clamp(IBig::ZERO, self.count() - IBig::ONE))
    }

    pub(crate) fn has_names(&self) -> bool {
        matches!(self.0, Members::Names(_))
    }

    pub(crate) fn number(&self, place: &IBig) -> Number {
        match (&self.0, self.value(place)) {
            (_, Value::Number(number)) => number,
            _ => Number::from_big(place.clone()),
        }
    }

    pub(crate) fn value(&self, place: &IBig) -> Value<'_> {
        let small = || usize::try_from(place).expect("a list is short");
        match &self.0 {
            Members::Steps { first, step, .. } => {
                Value::Number(first + &(step * &Number::from_big(place.clone())))
            }
            Members::Numbers(numbers) => Value::Number(numbers[small()].clone()),
            Members::Names(names) => Value::Text(&names[small()]),
        }
    }

    pub(crate) fn place(&self, value: &Value<'_>) -> Option<IBig> {
        match (&self.0, value) {
            (Members::Steps { first, step, count }, Value::Number(number)) => {
                let place = (number - first).checked_div(step).filter(Number::is_integer)?.floor();
                (IBig::ZERO <= place && place < *count).then_some(place)
            }
            (Members::Numbers(numbers), Value::Number(number)) => {
                numbers.binary_search(number).ok().map(IBig::from)
            }
            (Members::Names(names), Value::Text(text)) => {
                names.iter().position(|name| name == text).map(IBig::from)
            }
            _ => None,
        }
    }
}

/// As a model writes it, with a long list cut short.
impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 8;
        if let Members::Steps { first, step, count } = &self.0 {
            write!(f, "{first}..{}", self.value(&(count - IBig::ONE)))?;
            return if *step == Number::ONE { Ok(()) } else { write!(f, " step {step}") };
        }
        let members =
            (0..self.size().min(SHOWN)).map(|place| self.value(&place.into()).to_string());
        let more = (self.size() > SHOWN).then(|| "...".to_owned());
        write!(f, "{{{}}}", members.chain(more).collect::<Vec<_>>().join(", "))
    }
}
