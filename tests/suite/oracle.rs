//! Problems as plain data, solved by enumeration. It shares no code with the product, not even
//! the big numbers.

use std::fmt::{self, Write};

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

/// A coefficient, and its factors as (variable, is positive).
pub(crate) type Sum = Vec<(BigInt, Vec<(usize, bool)>)>;

#[derive(Clone)]
pub(crate) struct Row {
    pub(crate) sum: Sum,
    pub(crate) relation: &'static str,
    pub(crate) right: BigInt,
    pub(crate) weight: Option<BigInt>,
}

/// Every number counts in units of `10^-places`.
#[derive(Default)]
pub(crate) struct Model {
    pub(crate) variables: usize,
    pub(crate) places: usize,
    pub(crate) objective: Option<Sum>,
    pub(crate) maximize: bool,
    pub(crate) top: Option<BigInt>,
    pub(crate) rows: Vec<Row>,
}

pub(crate) fn total(sum: &Sum, point: &[bool]) -> BigInt {
    let holds = |factors: &[(usize, bool)]| factors.iter().all(|&(var, sign)| point[var] == sign);
    sum.iter().filter(|(_, factors)| holds(factors)).map(|(coefficient, _)| coefficient).sum()
}

pub(crate) fn points(variables: usize) -> impl Iterator<Item = Vec<bool>> {
    (0..1u32 << variables).map(move |bits| (0..variables).map(|var| bits >> var & 1 == 1).collect())
}

impl Row {
    pub(crate) fn holds(&self, point: &[bool]) -> bool {
        let left = total(&self.sum, point);
        match self.relation {
            ">=" => left >= self.right,
            "<=" => left <= self.right,
            "=" => left == self.right,
            ">" => left > self.right,
            "<" => left < self.right,
            _ => left != self.right,
        }
    }
}

impl Model {
    pub(crate) fn optimizes(&self) -> bool {
        self.objective.is_some()
            || self.top.is_some()
            || self.rows.iter().any(|row| row.weight.is_some())
    }

    /// `None` at an infeasible point.
    pub(crate) fn value(&self, point: &[bool]) -> Option<BigInt> {
        let mut penalty = BigInt::zero();
        for row in self.rows.iter().filter(|row| !row.holds(point)) {
            penalty += row.weight.as_ref()?;
        }
        if self.top.as_ref().is_some_and(|top| penalty >= *top) {
            return None;
        }
        let objective = self.objective.as_ref().map_or(BigInt::zero(), |sum| total(sum, point));
        Some(if self.maximize { objective - penalty } else { objective + penalty })
    }

    pub(crate) fn best_value(&self) -> Option<BigInt> {
        let values = points(self.variables).filter_map(|point| self.value(&point));
        if self.maximize { values.max() } else { values.min() }
    }

    /// A number in its shortest decimal form.
    pub(crate) fn decimal(&self, number: &BigInt) -> String {
        let digits = format!("{:0>width$}", number.abs().to_string(), width = self.places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - self.places);
        let sign = if number.is_negative() { "-" } else { "" };
        format!("{sign}{whole}.{}", fraction.trim_end_matches('0')).trim_end_matches('.').to_owned()
    }

    fn sum_text(&self, sum: &Sum) -> String {
        let mut text = String::new();
        for (coefficient, factors) in sum {
            let plus = if coefficient.is_negative() { "" } else { "+" };
            write!(text, "{plus}{} ", self.decimal(coefficient)).unwrap();
            for &(var, sign) in factors {
                write!(text, "{}x{} ", if sign { "" } else { "~" }, var + 1).unwrap();
            }
        }
        text
    }
}

/// The model as an OPB file in which every variable occurs.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (1..=self.variables).try_for_each(|var| writeln!(f, "bin x{var};"))?;
        if let Some(top) = &self.top {
            writeln!(f, "soft: {};", self.decimal(top))?;
        }
        if let Some(sum) = &self.objective {
            writeln!(f, "{}: {};", if self.maximize { "max" } else { "min" }, self.sum_text(sum))?;
        }
        for Row { sum, relation, right, weight } in &self.rows {
            let weight =
                weight.as_ref().map_or(String::new(), |w| format!("[{}] ", self.decimal(w)));
            writeln!(f, "{weight}{}{relation} {};", self.sum_text(sum), self.decimal(right))?;
        }
        Ok(())
    }
}
