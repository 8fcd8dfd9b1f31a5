//! The ladder of integer widths that the engine runs on.
//!
//! One width serves a whole search. Two bounds keep it from overflowing:
//!
//! - a stored weight has at most [`Int::STORED_BITS`] bits and a row fewer than 2³⁰ terms, so
//!   every sum over a stored row fits with room to spare;
//! - conflict analysis adds bit lengths before it multiplies, and divides first where the result
//!   would pass [`Int::WORKING_BITS`].

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::{AddAssign, SubAssign};

use dashu_base::{BitTest, Gcd};
use dashu_int::IBig;

use crate::problem::Number;

pub(crate) trait Int:
    'static
    + Clone
    + Ord
    + Debug
    + Hash
    + Send
    + for<'a> AddAssign<&'a Self>
    + for<'a> SubAssign<&'a Self>
{
    /// A weight as rows hold it.
    type Stored: Clone + Ord + Debug + Send;
    /// The next width up, for sums of large multiples of rows.
    type Wide: Int;
    const STORED_BITS: usize;
    const WORKING_BITS: usize;
    const ZERO: Self;
    const ONE: Self;

    fn load(stored: &Self::Stored) -> Self;
    fn store(&self) -> Self::Stored;
    fn widen(&self) -> Self::Wide;
    fn narrow(wide: &Self::Wide) -> Self;
    /// The nearest integer to a finite float that fits.
    fn from_f64(value: f64) -> Self;
    fn to_f64(&self) -> f64;
    fn from_count(count: usize) -> Self;
    fn to_count(&self) -> usize;
    fn from_big(value: &IBig) -> Self;
    fn to_big(&self) -> IBig;
    /// The bit length of a number that is not negative.
    fn bits(&self) -> usize;
    fn times(&self, other: &Self) -> Self;
    /// The quotient and remainder of numbers that are not negative.
    fn div_rem(&self, divisor: &Self) -> (Self, Self);
    /// The greatest common divisor of positive numbers.
    fn gcd(&self, other: &Self) -> Self;
    fn shifted_down(&self, bits: usize) -> Self;

    #[inline]
    fn from_number(number: &Number) -> Self {
        Self::from_big(&number.numerator())
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        let mut sum = self.clone();
        sum += other;
        sum
    }

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        let mut difference = self.clone();
        difference -= other;
        difference
    }

    #[inline]
    fn div_ceil(&self, divisor: &Self) -> Self {
        let (quotient, remainder) = self.div_rem(divisor);
        if remainder.is_zero() { quotient } else { quotient.plus(&Self::ONE) }
    }

    #[inline]
    fn is_zero(&self) -> bool {
        *self == Self::ZERO
    }

    #[inline]
    fn below_zero(&self) -> bool {
        *self < Self::ZERO
    }
}

/// Evaluates `$body` with `$C` as the narrowest integer that holds the weights of `$linear`, or so many bits.
macro_rules! with_width {
    (bits $bits:expr, $C:ident => $body:expr) => {
        match $bits {
            bits if bits <= <i64 as $crate::lazy::kernel::integer::Int>::STORED_BITS => {
                type $C = i64;
                $body
            }
            bits if bits <= <i128 as $crate::lazy::kernel::integer::Int>::STORED_BITS => {
                type $C = i128;
                $body
            }
            _ => {
                type $C = dashu_int::IBig;
                $body
            }
        }
    };
    ($linear:expr, $C:ident => $body:expr) => {
        $crate::lazy::kernel::integer::with_width!(bits $linear.widest_weight(), $C => $body)
    };
}
pub(crate) use with_width;

macro_rules! machine_int {
    ($int:ty, $stored:ty, $stored_bits:expr, $wide:ty) => {
        impl Int for $int {
            type Stored = $stored;
            type Wide = $wide;
            const STORED_BITS: usize = $stored_bits;
            const WORKING_BITS: usize = <$int>::BITS as usize - 3;
            const ZERO: Self = 0;
            const ONE: Self = 1;

            #[inline]
            fn load(stored: &$stored) -> Self {
                (*stored).into()
            }

            #[inline]
            fn store(&self) -> $stored {
                assert!(Int::bits(self) <= Self::STORED_BITS, "a weight outgrew its width");
                *self as $stored
            }

            #[inline]
            fn widen(&self) -> $wide {
                (*self).into()
            }

            #[inline]
            fn narrow(wide: &$wide) -> Self {
                wide.clone().try_into().expect("the row was divided to fit")
            }

            fn from_f64(value: f64) -> Self {
                value.round() as Self
            }

            fn to_f64(&self) -> f64 {
                *self as f64
            }

            fn from_count(count: usize) -> Self {
                count as Self
            }

            fn to_count(&self) -> usize {
                *self as usize
            }

            #[inline]
            fn from_number(number: &Number) -> Self {
                number.to_i64().map_or_else(|| Self::from_big(&number.numerator()), Self::from)
            }

            #[inline]
            fn from_big(value: &IBig) -> Self {
                value.try_into().expect("the width was chosen to fit")
            }

            fn to_big(&self) -> IBig {
                (*self).into()
            }

            #[inline]
            fn bits(&self) -> usize {
                (Self::BITS - self.leading_zeros()) as usize
            }

            #[inline]
            fn times(&self, other: &Self) -> Self {
                self * other
            }

            #[inline]
            fn div_rem(&self, divisor: &Self) -> (Self, Self) {
                if self < divisor {
                    return (0, *self);
                }
                // The narrow division is several times faster.
                match u32::try_from(*self) {
                    Ok(narrow) => {
                        let divisor = *divisor as u32;
                        ((narrow / divisor).into(), (narrow % divisor).into())
                    }
                    Err(_) => (self / divisor, self % divisor),
                }
            }

            fn gcd(&self, other: &Self) -> Self {
                Gcd::gcd(self.unsigned_abs(), other.unsigned_abs()) as Self
            }

            fn shifted_down(&self, bits: usize) -> Self {
                self >> bits
            }
        }
    };
}
machine_int!(i64, i32, 30, i128);
machine_int!(i128, i128, 94, IBig);

impl Int for IBig {
    type Stored = IBig;
    type Wide = IBig;
    const STORED_BITS: usize = usize::MAX;
    const WORKING_BITS: usize = usize::MAX;
    const ZERO: Self = IBig::ZERO;
    const ONE: Self = IBig::ONE;

    fn load(stored: &IBig) -> Self {
        stored.clone()
    }

    fn store(&self) -> IBig {
        self.clone()
    }

    fn widen(&self) -> IBig {
        self.clone()
    }

    fn narrow(wide: &IBig) -> Self {
        wide.clone()
    }

    fn from_f64(value: f64) -> Self {
        value.round().try_into().unwrap_or_default()
    }

    fn to_f64(&self) -> f64 {
        IBig::to_f64(self).value()
    }

    fn from_count(count: usize) -> Self {
        count.into()
    }

    fn to_count(&self) -> usize {
        self.try_into().expect("a count of literals fits")
    }

    fn from_big(value: &IBig) -> Self {
        value.clone()
    }

    fn to_big(&self) -> IBig {
        self.clone()
    }

    fn bits(&self) -> usize {
        self.bit_len()
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn div_rem(&self, divisor: &Self) -> (Self, Self) {
        dashu_base::DivRem::div_rem(self, divisor)
    }

    fn gcd(&self, other: &Self) -> Self {
        Gcd::gcd(self, other).into()
    }

    fn shifted_down(&self, bits: usize) -> Self {
        self >> bits
    }
}
