//! The operators on numbers, and the limits under which a text's arithmetic is done.

use dashu_base::BitTest;
use dashu_int::IBig;

use super::{MAX_MONOMIALS, Number};

/// About 10,000 digits, above and below the fraction bar together.
pub(crate) const MAX_BITS: usize = 1 << 15;
/// Monomials in all constraints.
const MAX_SIZE: usize = 20_000_000;
/// Operations and turns of loops: a few seconds' worth.
const MAX_STEPS: usize = 100_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// The quotient, rounded down.
    Div,
    /// What [`Self::Div`] leaves. It has the sign of the divisor.
    Mod,
    Power,
}

impl Operator {
    #[inline]
    pub(crate) fn on(self, a: &Number, b: &Number) -> Result<Number, String> {
        let quotient =
            |a: &Number, b| a.checked_div(b).ok_or_else(|| "division by zero".to_owned());
        Ok(match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => quotient(a, b)?,
            Self::Div | Self::Mod => {
                let floor = match a.to_i64().zip(b.to_i64().filter(|&b| b > 0)) {
                    Some((a, b)) => a.div_euclid(b).into(),
                    None => quotient(a, b)?.rounded_down(),
                };
                if self == Self::Div { floor } else { a - &(&floor * b) }
            }
            Self::Power => {
                let Some(exponent) = b.to_i64() else {
                    return Err(format!("an exponent must be a whole number, and this is {b}"));
                };
                let size = a.numerator().bit_len().max(a.denominator().bit_len());
                let count = exponent.unsigned_abs() as usize;
                if size.saturating_sub(1).saturating_mul(count) > MAX_BITS {
                    return Err(too_many_digits());
                }
                let power = Number::from_ratio(
                    IBig::pow(&a.numerator(), count),
                    a.denominator().pow(count),
                );
                if exponent < 0 { quotient(&Number::ONE, &power)? } else { power }
            }
        })
    }
}

fn too_many_digits() -> String {
    format!("this number outgrows the limit of {MAX_BITS} bits")
}

#[inline]
fn bits(number: &Number) -> usize {
    match number.to_i64() {
        Some(_) => 64,
        None => number.numerator().bit_len() + number.denominator().bit_len(),
    }
}

/// Counts the work and the memory that a text asks for, so that a short one cannot take hours.
/// An error is the message for the limit that was passed.
#[derive(Default)]
pub(crate) struct Meter {
    steps: usize,
    /// What is kept in memory, counted in terms.
    pub(crate) held: usize,
    /// A program has made what it asks for itself, and so has no limits.
    pub(crate) is_off: bool,
}

impl Meter {
    /// About the steps that one operation on the number takes. Reducing a fraction is the slowest.
    #[inline]
    pub(crate) fn effort(number: &Number) -> usize {
        let words = bits(number).div_ceil(64);
        if number.is_integer() {
            words + words * words / 128
        } else {
            12 * words + words * words / 8
        }
    }

    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), String> {
        self.steps = self.steps.saturating_add(steps);
        let is_within = self.steps <= MAX_STEPS && self.held <= MAX_SIZE;
        if is_within || self.is_off { Ok(()) } else { Err(self.passed_limit()) }
    }

    #[cold]
    fn passed_limit(&self) -> String {
        match self.held <= MAX_SIZE {
            true => format!("compiling this takes more than the limit of {MAX_STEPS} steps"),
            false => format!("the constraints outgrow the limit of {MAX_SIZE} terms"),
        }
    }

    /// A large number costs its size in steps, and has a limit.
    #[inline]
    pub(crate) fn admit(&mut self, number: &Number) -> Result<(), String> {
        match bits(number) > MAX_BITS && !self.is_off {
            true => Err(too_many_digits()),
            false => self.spend(Self::effort(number)),
        }
    }

    #[inline]
    pub(crate) fn apply(
        &mut self,
        a: &Number,
        operator: Operator,
        b: &Number,
    ) -> Result<Number, String> {
        // Nearly all of a model's arithmetic is on indices and small weights.
        let small = a.to_i64().zip(b.to_i64()).and_then(|(a, b)| match operator {
            Operator::Add => a.checked_add(b),
            Operator::Subtract => a.checked_sub(b),
            Operator::Multiply => a.checked_mul(b),
            Operator::Mod if b > 0 => Some(a.rem_euclid(b)),
            _ => None,
        });
        match small {
            Some(result) => self.spend(1).map(|()| result.into()),
            None => self.apply_at_any_size(a, operator, b),
        }
    }

    fn apply_at_any_size(
        &mut self,
        a: &Number,
        operator: Operator,
        b: &Number,
    ) -> Result<Number, String> {
        self.spend(Self::effort(a) + Self::effort(b) - 2)?;
        let result = operator.on(a, b)?;
        self.admit(&result).map(|()| result)
    }

    pub(crate) fn too_many_terms() -> String {
        format!(
            "this expands past the limit of {MAX_MONOMIALS} terms; name parts of it with variables of their own"
        )
    }
}
