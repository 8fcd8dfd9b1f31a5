//! Operators on data and on polynomials.

use dashu_base::{BitTest, Gcd};
use dashu_int::{IBig, UBig};

use super::compile::Compiler;
use super::syntax::Operator;
use super::value::Value;
use crate::format::failure::Parse;
use crate::problem::{Expansion, MAX_MONOMIALS, Number, TooManyMonomials};

/// About 10,000 digits, above and below the fraction bar together.
const MAX_BITS: usize = 1 << 15;

fn bits(number: &Number) -> usize {
    if number.to_i64().is_some() {
        64
    } else {
        number.numerator().bit_len() + number.denominator().bit_len()
    }
}

/// About the steps that one operation on the number takes. Reducing a fraction is the slowest.
fn effort(number: &Number) -> usize {
    let words = bits(number).div_ceil(64);
    if number.is_integer() { words + words * words / 128 } else { 12 * words + words * words / 8 }
}

fn total_effort(sum: &Expansion) -> usize {
    sum.0.iter().map(|(coefficient, _)| effort(coefficient)).sum()
}

impl Compiler<'_> {
    pub(super) fn apply(
        &mut self,
        left: Value,
        operator: Operator,
        right: Value,
        at: usize,
    ) -> Parse<Value> {
        let result = match (left, operator, right) {
            (Value::Number(a), _, Value::Number(b)) => {
                return self.on_numbers(&a, operator, &b, at).map(Value::Number);
            }
            (left, Operator::Add | Operator::Subtract, right) => {
                let (mut sum, right) = (self.polynomial(left, at)?, self.polynomial(right, at)?);
                self.spend(right.0.len(), at)?;
                let right =
                    if operator == Operator::Add { right } else { right.scaled(&-Number::ONE) };
                return sum
                    .add(right)
                    .map(|()| Value::Sum(sum))
                    .or_else(|TooManyMonomials| self.too_many_monomials(at));
            }
            (Value::Number(factor), Operator::Multiply, other)
            | (other, Operator::Multiply, Value::Number(factor)) => {
                let sum = self.polynomial(other, at)?;
                if factor.is_zero() { Expansion::default() } else { self.scale(sum, &factor, at)? }
            }
            (left, Operator::Multiply, right) => {
                let (left, right) = (self.polynomial(left, at)?, self.polynomial(right, at)?);
                self.multiply(&left, &right, at)?
            }
            (left, Operator::Divide, Value::Number(divisor)) => {
                let factor = self.on_numbers(&Number::ONE, operator, &divisor, at)?;
                let sum = self.polynomial(left, at)?;
                self.scale(sum, &factor, at)?
            }
            (base, Operator::Power, Value::Number(exponent)) => {
                let Some(exponent @ 0..) = exponent.to_i64() else {
                    return self.fail(at, format!("a power of variables needs a whole exponent of 0 or more, and this is {exponent}"));
                };
                let base = self.polynomial(base, at)?;
                (0..exponent).try_fold(Expansion::constant(Number::ONE), |power, _| {
                    self.multiply(&power, &base, at)
                })?
            }
            (_, Operator::Divide, _) => {
                return self
                    .fail(at, "cannot divide by a variable; multiply both sides by it instead");
            }
            (_, Operator::Power, _) => {
                return self.fail(at, "an exponent must be data, not a variable or a list");
            }
            (_, Operator::Div | Operator::Mod, _) => {
                return self.fail(at, "`div` and `mod` take data, not a variable or a list");
            }
        };
        self.check_sizes(result.0.iter().map(|(coefficient, _)| coefficient), at)?;
        Ok(Value::Sum(result))
    }

    fn multiply(&mut self, left: &Expansion, right: &Expansion, at: usize) -> Parse<Expansion> {
        if left.0.len() * right.0.len() > MAX_MONOMIALS {
            return self.too_many_monomials(at);
        }
        let products = total_effort(left) * right.0.len() + total_effort(right) * left.0.len();
        self.spend(2 * products + (left.size() + right.size()) / 8 + 1, at)?;
        let product = left.times(right).or_else(|TooManyMonomials| self.too_many_monomials(at))?;
        self.check_sizes(product.0.iter().map(|(coefficient, _)| coefficient), at).map(|()| product)
    }

    fn scale(&mut self, sum: Expansion, factor: &Number, at: usize) -> Parse<Expansion> {
        self.spend(effort(factor) * sum.0.len(), at).map(|()| sum.scaled(factor))
    }

    /// A sum will be brought to a common denominator, which has the limit of any other number.
    pub(super) fn check_denominator(&mut self, value: Value, at: usize) -> Parse<Value> {
        let Value::Sum(sum) = &value else { return Ok(value) };
        let mut common = UBig::ONE;
        for (fraction, _) in sum.0.iter().filter(|(coefficient, _)| !coefficient.is_integer()) {
            let denominator = fraction.denominator();
            common *= &denominator / (&common).gcd(&denominator);
            if common.bit_len() > MAX_BITS {
                return self.fail(
                    at,
                    format!(
                        "the common denominator of this sum outgrows the limit of {MAX_BITS} bits"
                    ),
                );
            }
            self.spend(effort(fraction) + common.bit_len() / 16, at)?;
        }
        Ok(value)
    }

    pub(super) fn too_many_monomials<T>(&self, at: usize) -> Parse<T> {
        self.fail(at, format!("this expands past the limit of {MAX_MONOMIALS} terms; name parts of it with variables of their own"))
    }

    /// Large numbers cost their size in steps, and have a limit.
    fn check_sizes<'n>(
        &mut self,
        numbers: impl Iterator<Item = &'n Number>,
        at: usize,
    ) -> Parse<()> {
        let (widest, all) = numbers
            .fold((0, 0), |(widest, all), number| (bits(number).max(widest), all + effort(number)));
        if widest > MAX_BITS { self.too_many_digits(at) } else { self.spend(all, at) }
    }

    fn too_many_digits<T>(&self, at: usize) -> Parse<T> {
        self.fail(at, format!("this number outgrows the limit of {MAX_BITS} bits"))
    }

    fn on_numbers(
        &mut self,
        a: &Number,
        operator: Operator,
        b: &Number,
        at: usize,
    ) -> Parse<Number> {
        self.spend(effort(a) + effort(b) - 2, at)?;
        let quotient =
            |a: &Number, b| a.checked_div(b).map_or_else(|| self.fail(at, "division by zero"), Ok);
        let result = match operator {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            Operator::Divide => quotient(a, b)?,
            Operator::Div | Operator::Mod => {
                let small = a
                    .to_i64()
                    .zip(b.to_i64().filter(|&b| b > 0))
                    .map(|(a, b)| a.div_euclid(b).into());
                let floor = small.map_or_else(
                    || quotient(a, b).map(|exact| Number::from_big(exact.floor())),
                    Ok,
                )?;
                if operator == Operator::Div { floor } else { a - &(&floor * b) }
            }
            Operator::Power => {
                let Some(exponent) = b.to_i64() else {
                    return self
                        .fail(at, format!("an exponent must be a whole number, and this is {b}"));
                };
                let (size, count) = (
                    a.numerator().bit_len().max(a.denominator().bit_len()),
                    exponent.unsigned_abs() as usize,
                );
                if size.saturating_sub(1).saturating_mul(count) > MAX_BITS {
                    return self.too_many_digits(at);
                }
                let power = Number::from_ratio(
                    IBig::pow(&a.numerator(), count),
                    a.denominator().pow(count),
                );
                if exponent < 0 { quotient(&Number::ONE, &power)? } else { power }
            }
        };
        self.check_sizes([&result].into_iter(), at).map(|()| result)
    }
}
