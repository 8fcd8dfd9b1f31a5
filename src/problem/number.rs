//! Exact rational numbers.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};
use std::str::FromStr;

use dashu_base::{BitTest, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// An exact rational number of any size.
///
/// It prints as an integer or a decimal where it is one, and as `p/q` otherwise.
///
/// ```
/// use resolvent::Number;
///
/// let sum = "0.1".parse::<Number>()? + "0.2".parse::<Number>()?;
/// assert_eq!(sum.to_string(), "0.3");
/// # Ok::<(), resolvent::NumberError>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Number(Repr);

/// Always in lowest terms, and `Small` whenever it fits, so that equal numbers are equal values.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small { numerator: i64, denominator: u32 },
    Large(Box<RBig>),
}

/// Why a text is not a [`Number`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    /// The text has another form than `-12`, `0.25`, `1e6` or `1/3`.
    #[error("expected a number such as -12, 0.25, 1e6 or 1/3")]
    Malformed,
    /// A fraction's denominator is zero.
    #[error("the denominator is zero")]
    ZeroDenominator,
    /// More digits than the limit.
    #[error("a number may have at most {MAX_DIGITS} digits")]
    TooManyDigits,
    /// A larger exponent than the limit.
    #[error("an exponent may be at most {MAX_EXPONENT} in size")]
    ExponentTooLarge,
}

const MAX_DIGITS: usize = 100_000;
const MAX_EXPONENT: u32 = 10_000;

impl Number {
    /// Zero.
    pub const ZERO: Self = Self::integer(0);
    /// One.
    pub const ONE: Self = Self::integer(1);

    const fn integer(numerator: i64) -> Self {
        Self(Repr::Small { numerator, denominator: 1 })
    }

    /// The value, if it is an integer that fits.
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small { numerator, denominator: 1 } => Some(numerator),
            _ => None,
        }
    }

    /// The nearest float, for display and plots.
    pub fn to_f64(&self) -> f64 {
        self.to_i64().map_or_else(|| self.rational().to_f64().value(), |small| small as f64)
    }

    /// The exact quotient, or `None` where the divisor is zero.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        (!divisor.is_zero()).then(|| Self::from_rational(self.rational() / divisor.rational()))
    }

    /// Reduces the fraction once, and not after each factor.
    pub(crate) fn product(factors: impl Iterator<Item = Self>) -> Self {
        let (above, below) = factors.fold((IBig::ONE, UBig::ONE), |(above, below), factor| {
            (above * factor.numerator(), below * factor.denominator())
        });
        Self::from_ratio(above, below)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.to_i64() == Some(0)
    }

    pub(crate) fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small { numerator, .. } => *numerator < 0,
            Repr::Large(value) => value.sign() == Sign::Negative,
        }
    }

    pub(crate) fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small { denominator, .. } => *denominator == 1,
            Repr::Large(value) => value.denominator().is_one(),
        }
    }

    /// The greatest integer that is not above it.
    pub(crate) fn floor(&self) -> IBig {
        self.rational().floor()
    }

    pub(crate) fn numerator(&self) -> IBig {
        match &self.0 {
            Repr::Small { numerator, .. } => IBig::from(*numerator),
            Repr::Large(value) => value.numerator().clone(),
        }
    }

    pub(crate) fn denominator(&self) -> UBig {
        match &self.0 {
            Repr::Small { denominator, .. } => UBig::from(*denominator),
            Repr::Large(value) => value.denominator().clone(),
        }
    }

    pub(crate) fn from_big(value: IBig) -> Self {
        match i64::try_from(&value) {
            Ok(small) => Self::integer(small),
            Err(_) => Self(Repr::Large(Box::new(value.into()))),
        }
    }

    pub(crate) fn from_ratio(numerator: IBig, denominator: UBig) -> Self {
        Self::from_rational(RBig::from_parts(numerator, denominator))
    }

    fn from_rational(value: RBig) -> Self {
        match (i64::try_from(value.numerator()), u32::try_from(value.denominator())) {
            (Ok(numerator), Ok(denominator)) => Self(Repr::Small { numerator, denominator }),
            _ => Self(Repr::Large(Box::new(value))),
        }
    }

    fn rational(&self) -> RBig {
        match &self.0 {
            Repr::Small { .. } => RBig::from_parts(self.numerator(), self.denominator()),
            Repr::Large(value) => (**value).clone(),
        }
    }
}

impl Default for Number {
    fn default() -> Self {
        Self::ZERO
    }
}

macro_rules! from_integers {
    ($($source:ty),*) => {$(
        impl From<$source> for Number {
            fn from(value: $source) -> Self {
                i64::try_from(value).map_or_else(|_| Self::from_big(value.into()), Self::integer)
            }
        }
    )*};
}
from_integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

macro_rules! operator {
    ($name:ident, $method:ident, $checked:ident) => {
        impl $name for &Number {
            type Output = Number;

            #[inline]
            fn $method(self, other: &Number) -> Number {
                match self.to_i64().zip(other.to_i64()).and_then(|(a, b)| a.$checked(b)) {
                    Some(value) => Number::integer(value),
                    None => Number::from_rational(self.rational().$method(other.rational())),
                }
            }
        }

        impl $name for Number {
            type Output = Number;

            fn $method(self, other: Number) -> Number {
                (&self).$method(&other)
            }
        }
    };
}
operator!(Add, add, checked_add);
operator!(Sub, sub, checked_sub);
operator!(Mul, mul, checked_mul);

impl AddAssign<&Number> for Number {
    #[inline]
    fn add_assign(&mut self, other: &Number) {
        *self = &*self + other;
    }
}

impl Neg for &Number {
    type Output = Number;

    fn neg(self) -> Number {
        &Number::ZERO - self
    }
}

impl Neg for Number {
    type Output = Number;

    fn neg(self) -> Number {
        -&self
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.to_i64(), other.to_i64()) {
            (Some(a), Some(b)) => a.cmp(&b),
            _ => self.rational().cmp(&other.rational()),
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl FromStr for Number {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        if let Ok(small) = text.parse() {
            return Ok(Self::integer(small));
        }
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let magnitude = match unsigned.split_once('/') {
            Some((above, below)) => {
                decimal(above)?.checked_div(&decimal(below)?).ok_or(NumberError::ZeroDenominator)?
            }
            None => decimal(unsigned)?,
        };
        Ok(if text.starts_with('-') { -magnitude } else { magnitude })
    }
}

fn decimal(text: &str) -> Result<Number, NumberError> {
    let all_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    if !all_digits(&digits) || !all_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent)) {
        return Err(NumberError::Malformed);
    }
    if digits.len() > MAX_DIGITS {
        return Err(NumberError::TooManyDigits);
    }
    let exponent = (exponent.parse::<i32>().ok())
        .filter(|exponent| exponent.unsigned_abs() <= MAX_EXPONENT)
        .ok_or(NumberError::ExponentTooLarge)?;
    let digits: IBig = digits.parse().map_err(|_| NumberError::Malformed)?;
    let shift = exponent as isize - fraction.len() as isize;
    let power = UBig::from(10u8).pow(shift.unsigned_abs());
    Ok(if shift < 0 { Number::from_ratio(digits, power) } else { Number::from_big(digits * power) })
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(small) = self.to_i64() {
            return small.fmt(f);
        }
        let (magnitude, denominator) = (self.numerator().unsigned_abs(), self.denominator());
        // A denominator of 2s and 5s has fewer of either than it has bits.
        let places = denominator.bit_len();
        let shifted = &magnitude * UBig::from(10u8).pow(places);
        let text = if (&shifted % &denominator).is_zero() {
            let digits = (shifted / denominator).to_string();
            let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
            let (whole, fraction) = digits.split_at(digits.len() - places);
            match fraction.trim_end_matches('0') {
                "" => whole.to_owned(),
                fraction => format!("{whole}.{fraction}"),
            }
        } else {
            format!("{magnitude}/{denominator}")
        };
        f.pad_integral(!self.is_negative(), "", &text)
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Number {
        text.parse().unwrap()
    }

    #[test]
    fn prints_what_it_reads_in_the_shortest_exact_form() {
        for (text, printed) in [
            ("+007", "7"),
            ("-0.50", "-0.5"),
            (".125", "0.125"),
            ("3.", "3"),
            ("1e3", "1000"),
            ("25E-4", "0.0025"),
            ("-2/6", "-1/3"),
            ("1/1024", "0.0009765625"),
            ("-0.0", "0"),
            ("1e20", "100000000000000000000"),
            ("1e-20", "0.00000000000000000001"),
        ] {
            assert_eq!(number(text).to_string(), printed);
        }
    }

    #[test]
    fn refuses_other_text() {
        for text in ["", "-", ".", "1e", "e5", "1_0", "--1", "1.2.3", "1/-2", "0x1", " 1"] {
            assert_eq!(text.parse::<Number>(), Err(NumberError::Malformed), "{text}");
        }
        assert_eq!("1/0".parse::<Number>(), Err(NumberError::ZeroDenominator));
        assert_eq!("1e99999999999".parse::<Number>(), Err(NumberError::ExponentTooLarge));
        assert_eq!("9".repeat(MAX_DIGITS + 1).parse::<Number>(), Err(NumberError::TooManyDigits));
    }

    #[test]
    fn widens_and_narrows_at_the_edge_of_64_bits() {
        let past = Number::from(i64::MAX) + Number::ONE;
        assert_eq!(past, number("9223372036854775808"));
        assert_eq!(-Number::from(i64::MIN), past);
        assert_eq!(past - Number::ONE, Number::from(i64::MAX));
    }
}
