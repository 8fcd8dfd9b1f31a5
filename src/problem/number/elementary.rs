//! Square roots, exponentials and logarithms, correctly rounded: the result is the decimal that is nearest to
//! the true value. That value is enclosed ever more tightly, until both ends round alike (Ziv 1991).

use dashu_base::{SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::Number;
use super::logarithm::{exp, ln};

/// The significant digits of a result.
const DIGITS: isize = 15;
const MAX_EXPONENT: u32 = 1000;

fn in_fixed_point(units: UBig, bits: usize) -> Number {
    Number::from_ratio(units.into(), UBig::ONE << bits)
}

/// `enclose` gives two ends, which meet as the bits grow. The value between them is positive and irrational.
fn correctly_rounded(enclose: impl Fn(usize) -> [Number; 2]) -> Number {
    let mut tries = (7..).map(|power| enclose(1 << power).map(|end| end.to_digits()));
    tries.find(|[low, high]| low == high && !low.is_zero()).expect("it lies on no boundary")[0]
        .clone()
}

impl Number {
    pub(crate) fn power_of_ten(exponent: isize) -> Self {
        let power = Self::from_big(IBig::from(10).pow(exponent.unsigned_abs()));
        if exponent < 0 { Self::ONE.over(&power) } else { power }
    }

    /// For a number that is not negative.
    fn to_digits(&self) -> Self {
        let digits = |whole: UBig| whole.to_string().len() as isize;
        let guess = digits(self.numerator().unsigned_abs()) - digits(self.denominator());
        let unit =
            Self::power_of_ten(guess + isize::from(*self >= Self::power_of_ten(guess)) - DIGITS);
        self.over(&unit).rounded() * unit
    }

    /// It is exact where it is a fraction.
    pub(crate) fn sqrt(&self) -> Result<Self, String> {
        if self.is_negative() {
            return Err(format!("{self} is negative, and has no square root"));
        }
        let (above, below) = (self.numerator().unsigned_abs(), self.denominator());
        let root = Self::from_ratio(above.sqrt().into(), below.sqrt());
        if &root * &root == *self {
            return Ok(root);
        }
        Ok(correctly_rounded(|bits| {
            let low = ((&above << (2 * bits)) / &below).sqrt();
            [low.clone(), low + 1u8].map(|end| in_fixed_point(end, bits))
        }))
    }

    pub(crate) fn exp(&self) -> Result<Self, String> {
        if self.abs() > MAX_EXPONENT.into() {
            return Err(format!("`exp` takes numbers from -{MAX_EXPONENT} to {MAX_EXPONENT}"));
        }
        if self.is_zero() {
            return Ok(Self::ONE);
        }
        Ok(correctly_rounded(|bits| {
            let low = exp(&((self.numerator().unsigned_abs() << bits) / self.denominator()), bits);
            let high = &low * &(Self::ONE + in_fixed_point(4u8.into(), bits));
            [low, high].map(|end| if self.is_negative() { Self::ONE.over(&end) } else { end })
        }))
    }

    /// The natural logarithm.
    pub(crate) fn ln(&self) -> Result<Self, String> {
        match self.cmp(&Self::ONE) {
            _ if !self.is_positive() => Err(format!("{self} is not above 0, and has no logarithm")),
            std::cmp::Ordering::Equal => Ok(Self::ZERO),
            std::cmp::Ordering::Less => Self::ONE.over(self).ln().map(|size| -size),
            std::cmp::Ordering::Greater => Ok(correctly_rounded(|bits| {
                let low = ln(self, bits);
                [low.clone(), low + 2u8].map(|end| in_fixed_point(end, bits))
            })),
        }
    }
}
