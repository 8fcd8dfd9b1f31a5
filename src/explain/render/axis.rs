//! An axis of a plot: where a value goes, and which values are marked.

use crate::problem::Number;

const WANTED_MARKS: f64 = 5.0;

/// Values are measured from an exact origin, so that those which differ late in their digits stay apart.
pub(super) struct Axis {
    scale: Scale,
    ends: (f64, f64),
    /// Each from 0 to 1, with its text.
    pub(super) marks: Vec<(f64, String)>,
}

enum Scale {
    Linear {
        origin: Number,
        step: Number,
    },
    /// By the number of nines, for probabilities that crowd below 1.
    Nines,
}

fn power_of_ten(exponent: i32) -> Number {
    format!("1e{exponent}").parse().unwrap_or(Number::ONE)
}

/// Of a positive number, even one that is past the floats.
fn log10(number: &Number) -> f64 {
    let of = |digits: String| {
        let head = &digits[..digits.len().min(15)];
        head.parse::<f64>().unwrap_or(1.0).log10() + (digits.len() - head.len()) as f64
    };
    of(number.numerator().to_string()) - of(number.denominator().to_string())
}

impl Axis {
    pub(super) fn of<'n>(values: impl Iterator<Item = &'n Number> + Clone) -> Self {
        let (least, most) = (
            values.clone().min().unwrap_or(&Number::ZERO).clone(),
            values.clone().max().unwrap_or(&Number::ZERO).clone(),
        );
        let nines = |value: &Number| -log10(&(&Number::ONE - value));
        if !least.is_negative() && most < Number::ONE && nines(&most) - nines(&least) > 2.0 {
            let (first, last) = (nines(&least).floor(), nines(&most).ceil());
            let marked = (first as i32..=last as i32)
                .step_by(((last - first) / WANTED_MARKS).ceil() as usize);
            let text = |count: i32| {
                if count <= 7 {
                    (Number::ONE - power_of_ten(-count)).to_string()
                } else {
                    format!("1 − 1e-{count}")
                }
            };
            let marks = marked
                .map(|count| ((f64::from(count) - first) / (last - first), text(count)))
                .collect();
            return Self { scale: Scale::Nines, ends: (first, last), marks };
        }
        let rough =
            if least == most { 0.0 } else { log10(&(&most - &least)) - WANTED_MARKS.log10() };
        let leading = [1, 2, 5]
            .into_iter()
            .find(|&digit| f64::from(digit).log10() >= rough - rough.floor() - 0.1);
        let mut step = power_of_ten(rough.floor() as i32) * leading.unwrap_or(10).into();
        if values.clone().all(Number::is_integer) {
            step = step.max(Number::ONE);
        }
        let steps = |value: &Number| value.checked_div(&step).unwrap_or_default();
        let origin = &step * &Number::from_big(steps(&least).floor());
        let last = steps(&(&most - &origin)).to_f64().ceil().clamp(1.0, 20.0);
        let text = |count: u8| {
            let value = &origin + &(&step * &count.into());
            Some(value.to_string())
                .filter(|text| text.len() <= 13)
                .unwrap_or_else(|| format!("{:.6e}", value.to_f64()))
        };
        let marks = (0..=last as u8).map(|count| (f64::from(count) / last, text(count))).collect();
        Self { scale: Scale::Linear { origin, step }, ends: (0.0, last), marks }
    }

    /// From 0 to 1.
    pub(super) fn place(&self, value: &Number) -> f64 {
        let measure = match &self.scale {
            Scale::Linear { origin, step } => {
                (value - origin).checked_div(step).unwrap_or_default().to_f64()
            }
            Scale::Nines => -log10(&(&Number::ONE - value)),
        };
        (measure - self.ends.0) / (self.ends.1 - self.ends.0)
    }
}
