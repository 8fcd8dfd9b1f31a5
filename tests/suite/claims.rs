//! Seeded random expressions in a few small variables, each with its meaning in plain integers.

use std::sync::Arc;

use fastrand::Rng;
use resolvent::{Assignment, Domain, Encoding, Expr, Kind, Problem, Relation, Rule};

type Meaning = dyn Fn(&[i64]) -> i64 + Send + Sync;

#[derive(Clone)]
pub(crate) struct Claim {
    pub(crate) expr: Expr,
    meaning: Arc<Meaning>,
}

impl Claim {
    fn new(expr: Expr, meaning: impl Fn(&[i64]) -> i64 + Send + Sync + 'static) -> Self {
        Self { expr, meaning: Arc::new(meaning) }
    }

    pub(crate) fn at(&self, point: &[i64]) -> i64 {
        (self.meaning)(point)
    }

    pub(crate) fn holds(&self, point: &[i64]) -> bool {
        self.at(point) == 1
    }

    pub(crate) fn rule(&self) -> Rule {
        Rule::new(&self.expr)
    }

    fn join(self, other: Self, expr: fn(Expr, Expr) -> Expr, meaning: fn(i64, i64) -> i64) -> Self {
        Self::new(expr(self.expr.clone(), other.expr.clone()), move |point| {
            meaning(self.at(point), other.at(point))
        })
    }
}

pub(crate) struct Claims {
    pub(crate) rng: Rng,
    /// Each with its values.
    pub(crate) variables: Vec<(Expr, Vec<i64>)>,
    /// What all weights are multiples of, but for one.
    pub(crate) scale: i64,
}

impl Claims {
    pub(crate) fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            variables: Vec::new(),
            scale: if seed % 7 == 3 { 1 << 40 } else { 1 },
        }
    }

    /// `declare` gets its name and its kind. There are never more than some thousand points.
    pub(crate) fn add_variable(&mut self, declare: impl FnOnce(&str, Kind) -> Expr) {
        let (first, count) = (self.rng.i64(-2..2), self.rng.i64(3..7));
        let encoding =
            [None, Some(Encoding::OneHot), Some(Encoding::Order), Some(Encoding::Binary)]
                [self.rng.usize(..4)];
        let (kind, values) = match self.points().len() {
            2000.. => return,
            ..200 if self.rng.u8(..3) == 0 => (
                Kind::Finite(Domain::range(first, first + count - 1), encoding),
                (first..first + count).collect(),
            ),
            _ => (Kind::Binary, vec![0, 1]),
        };
        self.variables.push((declare(&format!("v{}", self.variables.len()), kind), values));
    }

    pub(crate) fn points(&self) -> Vec<Vec<i64>> {
        self.variables.iter().fold(vec![Vec::new()], |points, (_, values)| {
            points
                .iter()
                .flat_map(|point| values.iter().map(|&value| [&point[..], &[value]].concat()))
                .collect()
        })
    }

    pub(crate) fn point(&self, problem: &Problem, assignment: &Assignment) -> Vec<i64> {
        let value = |(expr, _): &(Expr, _)| {
            problem.value(expr, assignment).unwrap().to_string().parse().unwrap()
        };
        self.variables.iter().map(value).collect()
    }

    fn variable(&mut self) -> Claim {
        let index = self.rng.usize(..self.variables.len());
        Claim::new(self.variables[index].0.clone(), move |point| point[index])
    }

    /// That a variable has one of its values, in the form that a session takes for literals.
    pub(crate) fn fixing(&mut self) -> (Claim, Rule) {
        let index = self.rng.usize(..self.variables.len());
        let (expr, values) = &self.variables[index];
        let value = values[self.rng.usize(..values.len())];
        let claim = Claim::new(expr.compare(Relation::Equal, value), move |point| {
            (point[index] == value).into()
        });
        (claim, Rule::row(expr, Relation::Equal, value))
    }

    /// With `depth` 0 it is linear.
    pub(crate) fn sum(&mut self, depth: u32) -> Claim {
        let mut terms = Vec::new();
        for place in 0..self.rng.usize(1..=5) {
            let (a, b) = (self.variable(), self.variable());
            let term = match if depth == 0 { 0 } else { self.rng.u8(..9) } {
                1 => a.join(b, |a, b| a * b, |a, b| a * b),
                2 => a.join(b, |a, b| Expr::max([a, b]), i64::max),
                3 => a.join(b, |a, b| (a - b).abs(), |a, b| (a - b).abs()),
                4 => a.join(b, |a, b| (a + b) % 3, |a, b| (a + b).rem_euclid(3)),
                5 => self.condition(depth - 1),
                _ => a,
            };
            terms.push((self.rng.i64(-6..=6) * if place == 1 { 1 } else { self.scale }, term));
        }
        let expr = Expr::weighted(terms.iter().map(|(weight, term)| (*weight, &term.expr)));
        Claim::new(expr, move |point| {
            terms.iter().map(|(weight, term)| weight * term.at(point)).sum()
        })
    }

    /// It holds at a good part of the points. With `depth` 0 it is one linear inequality.
    pub(crate) fn condition(&mut self, depth: u32) -> Claim {
        if depth > 0 && self.rng.u8(..3) == 0 {
            let (a, b) = (self.condition(depth - 1), self.condition(depth - 1));
            return match self.rng.bool() {
                true => a.join(b, |a, b| a | b, |a, b| a | b),
                false => a.join(b, |a, b| a ^ b, |a, b| a ^ b),
            };
        }
        let (sum, rng) = (self.sum(depth), &mut self.rng);
        let mut any_value = || {
            sum.at(&Vec::from_iter(
                self.variables.iter().map(|own| own.1[rng.usize(..own.1.len())]),
            ))
        };
        let bound = any_value().max(any_value());
        let (relation, holds): (_, fn(&i64, &i64) -> bool) =
            match if depth == 0 { 0 } else { self.rng.u8(..8) } {
                1 => (Relation::NotEqual, i64::ne),
                2 => (Relation::Equal, i64::eq),
                _ => (Relation::AtMost, i64::le),
            };
        Claim::new(sum.expr.compare(relation, bound), move |point| {
            holds(&sum.at(point), &bound).into()
        })
    }
}
