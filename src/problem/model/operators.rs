//! The ways to build an [`Expr`].

use std::ops;

use super::{Expr, Handle, Op, Site};
use crate::problem::{Number, Operator, Relation};

impl<T: Into<Number>> From<T> for Expr {
    fn from(number: T) -> Self {
        Self(Handle::Number(number.into()))
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

fn node<const N: usize>(op: Op, operands: [Expr; N]) -> Expr {
    op.of(operands.into(), Site::default())
}

fn fold(op: Op, operands: impl IntoIterator<Item = impl Into<Expr>>) -> Expr {
    op.over(operands.into_iter().map(Into::into).collect(), Site::default())
}

impl Expr {
    /// The sum of some expressions, each after its weight.
    pub fn weighted(terms: impl IntoIterator<Item = (impl Into<Number>, impl Into<Self>)>) -> Self {
        let (weights, operands) = terms.into_iter().map(|(a, x)| (a.into(), x.into())).unzip();
        Op::Sum(weights).over(operands, Site::default())
    }

    /// Their sum.
    pub fn sum(terms: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::weighted(terms.into_iter().map(|term| (Number::ONE, term)))
    }

    /// Their product. A long one is not multiplied out if it is an objective, or one side of a constraint.
    pub fn product(factors: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        fold(Op::Product, factors)
    }

    /// The greatest of them. There must be one.
    pub fn max(values: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        fold(Op::Max, values)
    }

    /// The least of them. There must be one.
    pub fn min(values: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        fold(Op::Min, values)
    }

    /// The condition that each of these holds.
    pub fn all(conditions: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        fold(Op::All, conditions)
    }

    /// The condition that at least one of these holds.
    pub fn any(conditions: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        fold(Op::Any, conditions)
    }

    /// The condition that no two of them are equal.
    pub fn all_different(values: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        fold(Op::AllDifferent, values)
    }

    /// The condition that the arcs which are taken form one tour through all nodes. Each arc is a node that it
    /// leaves, a node that it enters, and the condition that it is taken. It can only be a hard constraint of its own.
    pub fn circuit<N: std::hash::Hash + Eq>(
        arcs: impl IntoIterator<Item = (N, N, impl Into<Self>)>,
    ) -> Self {
        let (ends, taken): (Vec<_>, _) =
            arcs.into_iter().map(|(from, to, taken)| ([from, to], taken.into())).unzip();
        Op::tour(ends).over(taken, Site::default())
    }

    /// The item at the place `index`, from 0.
    pub fn element(
        items: impl IntoIterator<Item = impl Into<Self>>,
        index: impl Into<Self>,
    ) -> Self {
        let operands: Vec<Self> =
            [index.into()].into_iter().chain(items.into_iter().map(Into::into)).collect();
        let keys = (0..operands.len() - 1).map(Number::from).collect();
        Op::Element { keys, is_complete: false }.of(operands, Site::default())
    }

    /// Its size, without its sign.
    #[must_use]
    pub fn abs(&self) -> Self {
        node(Op::Max, [self.clone(), -self])
    }

    /// It to a whole power.
    #[must_use]
    pub fn pow(&self, exponent: impl Into<Self>) -> Self {
        node(Op::Binary(Operator::Power), [self.clone(), exponent.into()])
    }

    /// The quotient, rounded down. `%` gives what is left, and `/` the exact quotient.
    #[must_use]
    pub fn div_floor(&self, divisor: impl Into<Self>) -> Self {
        node(Op::Binary(Operator::Div), [self.clone(), divisor.into()])
    }

    /// The condition `self relation other`.
    #[must_use]
    pub fn compare(&self, relation: Relation, other: impl Into<Self>) -> Self {
        node(Op::Compare(relation), [self - other])
    }

    /// The condition that `other` holds wherever this does.
    #[must_use]
    pub fn implies(&self, other: impl Into<Self>) -> Self {
        !self | other
    }

    /// The first value where this condition holds, and the second elsewhere. Each need only have a
    /// value where it is chosen, so a condition can guard a division, as it can before `&` and `|`.
    #[must_use]
    pub fn if_else(&self, then: impl Into<Self>, otherwise: impl Into<Self>) -> Self {
        node(Op::If, [self.clone(), then.into(), otherwise.into()])
    }
}

fn multiply(left: Expr, right: Expr) -> Expr {
    match (left, right) {
        (Expr(Handle::Number(weight)), other) | (other, Expr(Handle::Number(weight))) => {
            node(Op::Sum(vec![weight]), [other])
        }
        (left, right) => node(Op::Product, [left, right]),
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident |$a:ident, $b:ident| $result:expr;)*) => {$(
        impl<T: Into<Expr>> ops::$trait<T> for Expr {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                let ($a, $b): (Expr, Expr) = (self, other.into());
                $result
            }
        }

        impl<T: Into<Expr>> ops::$trait<T> for &Expr {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                ops::$trait::$method(self.clone(), other)
            }
        }
    )*};
}
operators! {
    Add add |a, b| node(Op::Sum(vec![Number::ONE; 2]), [a, b]);
    Sub sub |a, b| node(Op::Sum(vec![Number::ONE, -Number::ONE]), [a, b]);
    Mul mul |a, b| multiply(a, b);
    Div div |a, b| node(Op::Binary(Operator::Divide), [a, b]);
    Rem rem |a, b| node(Op::Binary(Operator::Mod), [a, b]);
    BitAnd bitand |a, b| node(Op::All, [a, b]);
    BitOr bitor |a, b| node(Op::Any, [a, b]);
    BitXor bitxor |a, b| node(Op::Xor, [a, b]);
}

/// What has no `Expr` on its left.
macro_rules! prefixes {
    ($($expr:ty),*) => {$(
        impl ops::Neg for $expr {
            type Output = Expr;

            fn neg(self) -> Expr {
                self * -1
            }
        }

        impl ops::Not for $expr {
            type Output = Expr;

            fn not(self) -> Expr {
                node(Op::Not, [self.into()])
            }
        }

        impl ops::Mul<$expr> for i64 {
            type Output = Expr;

            fn mul(self, expr: $expr) -> Expr {
                expr * self
            }
        }
    )*};
}
prefixes!(Expr, &Expr);
