//! Operators on data and on polynomials.

use dashu_base::{BitTest, Gcd};
use dashu_int::{IBig, UBig};

use super::compile::Compiler;
use super::syntax::Operator;
use super::tabulation::Tabulation;
use super::value::Value;
use crate::format::failure::Parse;
use crate::problem::{Domain, Expansion, MAX_MONOMIALS, Number, TooManyMonomials};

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
            (
                Value::Product(mut product),
                Operator::Add | Operator::Subtract,
                Value::Number(term),
            )
            | (Value::Number(term), Operator::Add, Value::Product(mut product)) => {
                product.offset = self.on_numbers(&product.offset, operator, &term, at)?;
                return Ok(Value::Product(product));
            }
            (left @ Value::Number(_), Operator::Subtract, right @ Value::Product(_)) => {
                let right =
                    self.apply(right, Operator::Multiply, Value::Number(-Number::ONE), at)?;
                return self.apply(left, Operator::Add, right, at);
            }
            (Value::Number(factor), Operator::Multiply, Value::Product(mut product))
            | (Value::Product(mut product), Operator::Multiply, Value::Number(factor))
                if !factor.is_zero() =>
            {
                product.offset = self.on_numbers(&product.offset, operator, &factor, at)?;
                product.scale = self.on_numbers(&product.scale, operator, &factor, at)?;
                return Ok(Value::Product(product));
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
            (left, Operator::Multiply, right) => return self.product(left, right, at),
            (left, Operator::Divide, Value::Number(divisor)) => {
                let factor = self.on_numbers(&Number::ONE, operator, &divisor, at)?;
                return self.apply(left, Operator::Multiply, Value::Number(factor), at);
            }
            (left, _, Value::Number(right)) => return self.by_number(left, operator, right, at),
            (left, _, right) => {
                let right = Value::Sum(self.polynomial(right, at)?);
                // So that its auxiliary variables are not made anew in each case.
                let left = if let Value::Number(_) = left {
                    left
                } else {
                    Value::Sum(self.polynomial(left, at)?)
                };
                return self.by_cases(right, at, &mut |this, right| {
                    this.spend(left.size(), at)?;
                    this.apply(left.clone(), operator, right, at)
                });
            }
        };
        self.check_sizes(result.0.iter().map(|(coefficient, _)| coefficient), at)?;
        Ok(Value::Sum(result))
    }

    /// A power, `div` or `mod` of what depends on variables.
    fn by_number(
        &mut self,
        left: Value,
        operator: Operator,
        right: Number,
        at: usize,
    ) -> Parse<Value> {
        let left = self.polynomial(left, at)?;
        let exponent =
            right.to_i64().filter(|&exponent| operator == Operator::Power && exponent >= 0);
        let is_small = match exponent {
            Some(_) => Tabulation::of(&self.emitter.problem, [&left]).is_linear(),
            None => self.are_few(&[&left]),
        };
        if is_small {
            return self.tabulate(&[&left], at, |this, one| {
                this.on_numbers(&one[0], operator, &right, at)
            });
        }
        if let Some(exponent) = exponent {
            let one = Expansion::constant(Number::ONE);
            return (0..exponent)
                .try_fold(one, |power, _| self.multiply(&power, &left, at))
                .map(Value::Sum);
        }
        if operator == Operator::Power {
            return self.by_cases(Value::Sum(left), at, &mut |this, base| {
                this.apply(base, operator, Value::Number(right.clone()), at)
            });
        }
        let inverse = self.on_numbers(&Number::ONE, Operator::Divide, &right, at)?;
        let exact = self.scale(left.clone(), &inverse, at)?;
        let (least, most) = self.emitter.problem.range_of(&exact);
        self.check_digits(&Domain::range(least, most + Number::ONE), 2, at)?;
        let (problem, place) = self.emitter.at_place();
        let quotient = problem.define_floor(exact, place);
        let quotient = self.integer_value(quotient, at)?;
        if operator == Operator::Div {
            return Ok(quotient);
        }
        let whole = self.apply(quotient, Operator::Multiply, Value::Number(right.clone()), at)?;
        // An integer of its own has the narrow range that the difference hides.
        let remainder = self.apply(Value::Sum(left), Operator::Subtract, whole, at)?;
        let remainder = self.polynomial(remainder, at)?;
        let (problem, place) = self.emitter.at_place();
        let remainder = problem.define_remainder(remainder, &right, place);
        self.integer_value(remainder, at)
    }

    /// Charges for an auxiliary integer that will stand in some rows.
    pub(super) fn check_digits(&mut self, domain: &Domain, rows: usize, at: usize) -> Parse<()> {
        let digits = domain.count().bit_len();
        self.spend((digits * digits.div_ceil(64)).saturating_mul(20 * rows), at)
    }

    pub(super) fn multiply(
        &mut self,
        left: &Expansion,
        right: &Expansion,
        at: usize,
    ) -> Parse<Expansion> {
        if left.0.len() * right.0.len() > MAX_MONOMIALS {
            return self.too_many_monomials(at);
        }
        let products = total_effort(left) * right.0.len() + total_effort(right) * left.0.len();
        self.spend(2 * products + (left.size() + right.size()) / 8 + 1, at)?;
        let product = left.times(right).or_else(|TooManyMonomials| self.too_many_monomials(at))?;
        self.check_sizes(product.0.iter().map(|(coefficient, _)| coefficient), at).map(|()| product)
    }

    pub(super) fn scale(&mut self, sum: Expansion, factor: &Number, at: usize) -> Parse<Expansion> {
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

    pub(super) fn on_numbers(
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
