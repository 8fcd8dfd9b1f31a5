//! A handle into the library's graph, with its last few terms not yet in a node.
//!
//! Python adds terms one by one. A node for each `*` and `+` would take ten times the memory.

use resolvent::{Expr, Number};

/// More terms than this go into a node. Each operation copies at most so many, so `sum` is linear.
const MAX_LOOSE: usize = 16;

#[derive(Clone, Default)]
pub(crate) struct Sum {
    loose: Vec<(Number, Expr)>,
    /// At least the number of its terms, once it is multiplied out.
    pub(crate) size: usize,
}

impl Sum {
    pub(crate) fn of(expr: Expr, size: usize) -> Self {
        Self { loose: vec![(Number::ONE, expr)], size }
    }

    pub(crate) fn constant(number: Number) -> Self {
        if number == Number::ZERO {
            return Self::default();
        }
        Self { loose: vec![(number, Number::ONE.into())], size: 1 }
    }

    pub(crate) fn expr(&self) -> Expr {
        match &self.loose[..] {
            [(weight, expr)] if *weight == Number::ONE => expr.clone(),
            [(weight, one)] if one.is_one() => weight.clone().into(),
            [] => Number::ZERO.into(),
            terms => Expr::weighted(terms.iter().cloned()),
        }
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        // A running total stays in front, whichever side it is written on.
        let is_longer = other.size > self.size.saturating_add(4);
        let (first, second) = if is_longer { (other, self) } else { (self, other) };
        let size = first.size.saturating_add(second.size);
        if first.loose.len() + second.loose.len() <= MAX_LOOSE {
            return Self { loose: [&first.loose[..], &second.loose[..]].concat(), size };
        }
        let node = |sum: &Self| (Number::ONE, sum.expr());
        let loose = match second.loose.len() < MAX_LOOSE {
            true => [&[node(first)], &second.loose[..]].concat(),
            false => vec![node(first), node(second)],
        };
        Self { loose, size }
    }

    pub(crate) fn scaled(&self, scale: &Number) -> Self {
        if *scale == Number::ZERO {
            return Self::default();
        }
        let loose = self.loose.iter().map(|(weight, expr)| (weight * scale, expr.clone()));
        Self { loose: loose.collect(), size: self.size }
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        if self.loose.is_empty() || other.loose.is_empty() {
            return Self::default();
        }
        let [(a, left), (b, right)] = [self, other].map(|sum| match &sum.loose[..] {
            [term] => term.clone(),
            _ => (Number::ONE, sum.expr()),
        });
        Self { loose: vec![(a * b, left * right)], size: self.size.saturating_mul(other.size) }
    }
}
