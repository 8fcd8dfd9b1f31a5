//! Decimals in files that a program or a person has rounded.

use dashu_int::UBig;

use super::{Number, simplest_between};

/// A decimal with fewer digits is taken to be meant as it stands.
const MIN_DIGITS: usize = 5;
/// Past these, its digits may be those of an error in a calculation with floats.
const FLOAT_DIGITS: usize = 14;
/// A decimal with `k` places is near a fraction whose denominator is at most `q` with a chance of
/// about `q² / 2 / 10^k`. This keeps that chance near 1%.
const RARITY: u8 = 50;

impl Number {
    /// For a long decimal: the number of its digits, and one unit in its last place.
    pub(crate) fn long_decimal(&self) -> Option<(usize, Self)> {
        let text = (!self.is_integer()).then(|| self.abs().to_string())?;
        let places = text.split_once('.')?.1.len();
        let digits = text.trim_start_matches(['0', '.']).replace('.', "").len();
        (digits >= MIN_DIGITS)
            .then(|| (digits, Self::from_ratio(1.into(), UBig::from(10u8).pow(places))))
    }

    /// The small fraction that a long decimal is, rounded or cut off: 1/3 for 0.333333. A decimal is
    /// taken for a shorter one only where floats explain the difference, so 0.99999 stays.
    pub(crate) fn rounded_fraction(&self) -> Option<Self> {
        let (digits, unit) = self.long_decimal()?;
        let (size, half) = (self.abs(), unit.checked_div(&2.into())?);
        let noise = digits.checked_sub(FLOAT_DIGITS + 1).map(|excess| UBig::from(10u8).pow(excess));
        let (below, above) = match &noise {
            Some(noise) => (
                &unit * &Self::from_big((noise * 5u8).into()),
                &unit * &Self::from_big((noise * 5u8).into()),
            ),
            None => (half, unit),
        };
        let fraction = simplest_between(&(&size - &below), &(&size + &above));
        let chance = Self::from_big((fraction.denominator().sqr() * RARITY).into()) * above;
        let is_endless = fraction.to_string().contains('/');
        (chance <= Self::ONE && (is_endless || noise.is_some()) && fraction != size)
            .then(|| if self.is_negative() { -fraction } else { fraction })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rounded_fraction_is_found_and_any_other_decimal_stays() {
        let read =
            |text: &str| text.parse::<Number>().unwrap().rounded_fraction().map(|n| n.to_string());
        for (decimal, fraction) in [
            ("0.33333", "1/3"),
            ("-0.666667", "-2/3"),
            ("0.666666", "2/3"),
            ("2.3333", "7/3"),
            ("0.142857142857", "1/7"),
            ("0.8333333333333334", "5/6"),
            ("1.66666666667e-2", "1/60"),
            ("187.00000000000003", "187"),
            ("0.30000000000000004", "0.3"),
        ] {
            assert_eq!(read(decimal).as_deref(), Some(fraction), "{decimal}");
        }
        for decimal in [
            "0.333",
            "0.99999",
            "1.00001",
            "0.999999999999",
            "12.345",
            "3.14159",
            "0.03125",
            "1/3",
            "100000",
        ] {
            assert_eq!(read(decimal), None, "{decimal}");
        }
    }
}
