//! The simplex method in exact fractions, on a dense dictionary, for programs of a textbook's size.
//!
//! Every choice goes to the variable with the least number (Bland 1977), so it cannot cycle. The first
//! phase is the dual method without an objective.

use super::effort::{Effort, Halt};
use crate::canonical::Program;
use crate::problem::{Interval, Number, Sense};

/// For the rows that `as_at_most` gives, in order, the multiples of them that prove the verdict.
pub(super) type Multipliers = Vec<Number>;

pub(super) enum Relaxed {
    Optimal(Vec<Number>, Multipliers),
    Infeasible(Multipliers),
    Unbounded,
}

/// Each row gives a basic variable as `constant + Σ coefficient · nonbasic variable`, with the constant
/// last. The last row is the cost. No variable may be negative.
struct Dictionary {
    rows: Vec<Vec<Number>>,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
}

/// Solves the program without its integrality, under other bounds.
pub(super) fn relax(
    program: &Program,
    bounds: &[Interval],
    effort: &mut Effort<'_>,
) -> Result<Relaxed, Halt> {
    // A column is its `origin`, plus or minus each of its parts. A free one has two.
    let (mut origin, mut parts) = (Vec::new(), Vec::new());
    for (column, [lower, upper]) in bounds.iter().enumerate() {
        origin.push(lower.clone().or(upper.clone()).unwrap_or_default());
        parts.extend((lower.is_some() || upper.is_none()).then_some((column, Number::ONE)));
        parts.extend(lower.is_none().then_some((column, -Number::ONE)));
    }
    effort.hold((program.rows.len() + bounds.len()) * parts.len())?;
    // The row for `bound - Σ a x`.
    let slack = |(coefficients, bound): (Vec<Number>, Number)| -> Vec<Number> {
        let constant = coefficients.iter().zip(&origin).fold(bound, |rest, (a, x)| rest - a * x);
        parts
            .iter()
            .map(|(column, sign)| -(&coefficients[*column] * sign))
            .chain([constant])
            .collect()
    };
    let upper_bounds = bounds.iter().enumerate().filter_map(|(column, [lower, upper])| {
        let unit = (0..bounds.len()).map(|other| u8::from(other == column).into());
        Some((unit.collect(), upper.clone().filter(|_| lower.is_some())?))
    });
    let rows = program.rows.iter().flat_map(|row| row.as_at_most(bounds.len())).chain(upper_bounds);
    let sign = -program.sense.unwrap_or(Sense::Minimize).orient(Number::ONE);
    let cost = (program.objective.clone().scaled(&sign).coefficients(bounds.len()), Number::ZERO);
    let rows: Vec<Vec<Number>> = rows.chain([cost]).map(slack).collect();
    let basic = (parts.len()..parts.len() + rows.len() - 1).collect();
    let mut dictionary = Dictionary { rows, basic, nonbasic: (0..parts.len()).collect() };
    if let Some(row) = dictionary.become_feasible(effort)? {
        let mut multipliers = dictionary.multipliers(row, parts.len(), &-Number::ONE);
        let own = dictionary.basic[row].checked_sub(parts.len());
        own.iter().for_each(|&slack| multipliers[slack] = Number::ONE);
        return Ok(Relaxed::Infeasible(multipliers));
    }
    if !dictionary.become_optimal(effort)? {
        return Ok(Relaxed::Unbounded);
    }
    for (row, &variable) in dictionary.basic.iter().enumerate() {
        if let Some((column, sign)) = parts.get(variable) {
            origin[*column] += &(sign * dictionary.constant(row));
        }
    }
    Ok(Relaxed::Optimal(
        origin,
        dictionary.multipliers(dictionary.basic.len(), parts.len(), &Number::ONE),
    ))
}

impl Dictionary {
    fn constant(&self, row: usize) -> &Number {
        &self.rows[row][self.nonbasic.len()]
    }

    fn first_column(&self, row: usize, suits: impl Fn(&Number) -> bool) -> Option<usize> {
        let columns = (0..self.nonbasic.len()).filter(|&column| suits(&self.rows[row][column]));
        columns.min_by_key(|&column| self.nonbasic[column])
    }

    /// By slack variable, `sign` times its coefficient in a row. The slacks are numbered from `first` on.
    fn multipliers(&self, row: usize, first: usize, sign: &Number) -> Multipliers {
        let mut multipliers = vec![Number::ZERO; self.basic.len()];
        for (variable, coefficient) in
            self.nonbasic.iter().zip(&self.rows[row]).filter(|one| *one.0 >= first)
        {
            multipliers[variable - first] = sign * coefficient;
        }
        multipliers
    }

    /// If nothing is feasible, returns a row that cannot reach zero.
    fn become_feasible(&mut self, effort: &mut Effort<'_>) -> Result<Option<usize>, Halt> {
        loop {
            let negative = (0..self.basic.len()).filter(|&row| self.constant(row).is_negative());
            let Some(row) = negative.min_by_key(|&row| self.basic[row]) else { return Ok(None) };
            let Some(column) = self.first_column(row, |entry| *entry > Number::ZERO) else {
                return Ok(Some(row));
            };
            self.pivot(row, column, effort)?;
        }
    }

    /// False if the cost has no least value.
    fn become_optimal(&mut self, effort: &mut Effort<'_>) -> Result<bool, Halt> {
        while let Some(column) = self.first_column(self.basic.len(), Number::is_negative) {
            let falling = (0..self.basic.len()).filter(|&row| self.rows[row][column].is_negative());
            let ratio = |row: usize| self.constant(row).checked_div(&-&self.rows[row][column]);
            let Some(row) = falling.min_by_key(|&row| (ratio(row), self.basic[row])) else {
                return Ok(false);
            };
            self.pivot(row, column, effort)?;
        }
        Ok(true)
    }

    fn pivot(&mut self, row: usize, column: usize, effort: &mut Effort<'_>) -> Result<(), Halt> {
        effort.spend(100 * self.rows.len() * self.rows[row].len())?;
        let pivot = std::mem::replace(&mut self.rows[row][column], -Number::ONE);
        let solved =
            self.rows[row].iter().map(|entry| entry.checked_div(&-&pivot).unwrap_or_default());
        let solved: Vec<Number> = solved.collect();
        for other in self.rows.iter_mut().filter(|other| !other[column].is_zero()) {
            let factor = std::mem::take(&mut other[column]);
            other.iter_mut().zip(&solved).for_each(|(entry, part)| *entry += &(&factor * part));
        }
        self.rows[row] = solved;
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
        Ok(())
    }
}
