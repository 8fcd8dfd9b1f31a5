//! A small random problem in machine integers, which is judged by trying every point.

use std::fmt::Write;

/// A coefficient, and its factors: each a variable, and whether it is plain or complemented.
pub(super) type Sum = Vec<(i32, Vec<(usize, bool)>)>;

#[derive(Default)]
pub(super) struct Candidate {
    pub(super) variables: usize,
    /// The largest value that a variable need take, if they are general integers.
    pub(super) largest: Option<i32>,
    /// Whether it is maximised, and the objective.
    pub(super) objective: Option<(bool, Sum)>,
    /// If the objective is a ratio. It is always positive.
    pub(super) denominator: Option<Sum>,
    pub(super) rows: Vec<(Sum, &'static str, i32)>,
}

pub(super) fn linear(coefficients: impl IntoIterator<Item = i32>) -> Sum {
    let terms = coefficients.into_iter().enumerate().filter(|&(_, weight)| weight != 0);
    terms.map(|(var, weight)| (weight, vec![(var, true)])).collect()
}

pub(super) fn value(sum: &Sum, point: &[i32]) -> i32 {
    let factor =
        |&(var, is_plain): &(usize, bool)| if is_plain { point[var] } else { 1 - point[var] };
    sum.iter().map(|(weight, factors)| weight * factors.iter().map(factor).product::<i32>()).sum()
}

fn written(sum: &Sum) -> String {
    let mut text = String::new();
    for (weight, factors) in sum {
        text += match (text.is_empty(), *weight < 0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        let number = (weight.abs() != 1 || factors.is_empty()).then(|| weight.abs().to_string());
        let names = factors
            .iter()
            .map(|&(var, is_plain)| format!("{}x{}", if is_plain { "" } else { "~" }, var + 1));
        text += &number.into_iter().chain(names).collect::<Vec<_>>().join(" ");
    }
    text
}

impl Candidate {
    pub(super) fn points(&self) -> Vec<Vec<i32>> {
        let extended = |points: Vec<Vec<i32>>, _| {
            let values = 0..=self.largest.unwrap_or(1);
            points
                .iter()
                .flat_map(|point| values.clone().map(move |last| [&point[..], &[last]].concat()))
                .collect()
        };
        (0..self.variables).fold(vec![vec![]], extended)
    }

    fn violated(&self, point: &[i32]) -> Vec<usize> {
        let fails = |&row: &usize| match &self.rows[row] {
            (sum, "<=", side) => value(sum, point) > *side,
            (sum, ">=", side) => value(sum, point) < *side,
            (sum, _, side) => value(sum, point) != *side,
        };
        (0..self.rows.len()).filter(fails).collect()
    }

    /// Its text, if it has a number of solutions in `counts`, uses every variable and needs every row; and if any
    /// objective has a single optimum, which neither treats all variables alike nor ignores the rows.
    pub(super) fn text_if_sound(&self, counts: std::ops::RangeInclusive<usize>) -> Option<String> {
        let sums =
            || self.rows.iter().map(|row| &row.0).chain(self.objective.iter().map(|own| &own.1));
        let is_used = |var| sums().flatten().flat_map(|term| &term.1).any(|factor| factor.0 == var);
        ((0..self.variables).all(is_used) && sums().all(|sum| sum.len() >= 2)).then_some(())?;
        let points: Vec<_> =
            self.points().into_iter().map(|point| (self.violated(&point), point)).collect();
        let feasible =
            || points.iter().filter(|(violated, _)| violated.is_empty()).map(|(_, point)| point);
        let is_needed = |row| points.iter().any(|(violated, _)| violated[..] == [row]);
        (counts.contains(&feasible().count()) && (0..self.rows.len()).all(is_needed))
            .then_some(())?;
        if let Some((is_maximised, sum)) = &self.objective {
            let below =
                |point: &[i32]| self.denominator.as_ref().map_or(1, |sum| value(sum, point));
            let lead = |one: &[i32], other: &[i32]| {
                (value(sum, one) * below(other) - value(sum, other) * below(one))
                    * if *is_maximised { 1 } else { -1 }
            };
            let best = feasible().max_by(|one, other| lead(one, other).cmp(&0))?;
            let is_single = feasible().filter(|point| lead(point, best) == 0).count() == 1;
            let is_bound =
                self.rows.is_empty() || points.iter().any(|(_, point)| lead(point, best) > 0);
            (is_single && is_bound && best.iter().any(|&value| value != best[0])).then_some(())?;
        }
        Some(self.text())
    }

    fn text(&self) -> String {
        let mut text = String::new();
        if let Some((is_maximised, sum)) = &self.objective {
            let goal = if *is_maximised { "Maximise" } else { "Minimise" };
            _ = match &self.denominator {
                Some(below) => {
                    writeln!(text, "{goal} z = ({}) / ({})", written(sum), written(below))
                }
                None => writeln!(text, "{goal} z = {}", written(sum)),
            };
            text += if self.rows.is_empty() { "" } else { "subject to\n" };
        }
        for (sum, relation, side) in &self.rows {
            _ = writeln!(text, "  {} {relation} {side}", written(sum));
        }
        let names: Vec<String> = (1..=self.variables).map(|number| format!("x{number}")).collect();
        text + &format!(
            "  {} {}\n",
            names.join(", "),
            if self.largest.is_some() { ">= 0 and integer" } else { "in {0, 1}" }
        )
    }
}
