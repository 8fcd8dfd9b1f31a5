//! The graph of expressions. A node never changes, and is shared by all that use it.

use std::fmt;
use std::hash::Hash;
use std::sync::Arc;

use hashbrown::HashMap;

use super::Literals;
use crate::problem::{Expansion, Lit, Number, Operator, Relation, Unknown};

/// A number or a condition that depends on a [`Problem`](crate::Problem)'s variables. A condition counts
/// as 1 where it holds and as 0 elsewhere, and a number that is always 0 or 1 can be a condition.
///
/// It has the operators `+ - * / %` and `! & | ^`. A clone shares the whole expression, so it takes no
/// time, and a part that is used twice is kept once.
///
/// ```
/// use resolvent::{Domain, Expr, Kind, Options, Problem, Relation, Rule, Sense};
///
/// let mut problem = Problem::new();
/// let open = problem.declare("open", Kind::Binary)?;
/// let n = problem.declare("n", Kind::Finite(Domain::range(0, 9), None))?;
/// problem.require(Rule::new(n.compare(Relation::Greater, 3).implies(&open)))?;
/// problem.optimize(Sense::Maximize, Expr::min([n.clone(), 7.into()]) - 2 * &open, None)?;
///
/// let best = resolvent::solve(&problem, &Options::default())?.solution.unwrap();
/// assert_eq!(best.value, Some(5.into()));
/// assert_eq!(problem.value(&open, &best.assignment), Some(1.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Expr(pub(crate) Handle);

#[derive(Clone, Debug)]
pub(crate) enum Handle {
    Number(Number),
    /// A variable of the model, by its index.
    Variable(u32),
    /// A variable that was made in bits, as those of an OPB file are.
    Base(Unknown),
    Literals(Literals),
    Node(Arc<Node>),
}

pub(crate) struct Node {
    pub(crate) op: Op,
    pub(crate) operands: Vec<Expr>,
    /// Whether the operands are the members of a collection, as in `sum` or `forall`, and not written out.
    pub(crate) is_fold: bool,
    pub(crate) site: Site,
}

#[derive(Clone, Debug)]
pub(crate) enum Op {
    /// Each operand times its weight.
    Sum(Vec<Number>),
    Product,
    /// `/`, `div`, `mod` or a power, of two operands.
    Binary(Operator),
    /// An objective's numerator, and a denominator that is above 0 at every feasible point.
    Ratio,
    /// 1 or -1. A point at which the operand is 0 is no solution.
    SignOfDivisor,
    Max,
    Min,
    /// Each condition before its value, and then the value for the rest.
    If,
    /// An index, and then an entry for each key.
    Element {
        /// In order.
        keys: Vec<Number>,
        /// Whether the index is known to have no other value.
        is_complete: bool,
    },
    /// What has no value, and why. A condition around it must keep every point away from it.
    Undefined(String),
    /// The operand against 0.
    Compare(Relation),
    /// Whether the operand is a whole number from the first of these to the second.
    Within(i64, i64),
    /// As a complete `Element` whose entries are 0, 1 or such tests in turn.
    Test(Vec<Number>),
    /// The operand, which must be 0 or 1.
    Truth,
    Not,
    All,
    Any,
    Xor,
    AllDifferent,
    /// Whether the arcs whose operands are true form one tour. Each is two nodes, which are numbered from 0
    /// without a gap.
    Tour(Arc<[[u32; 2]]>),
}

/// Where in a text a node comes from, for messages.
#[derive(Clone, Debug, Default)]
pub(crate) struct Site {
    pub(crate) offset: u32,
    /// Ends a message, as ` (with i = 2)` does.
    pub(crate) context: Option<Box<str>>,
}

impl Site {
    pub(crate) fn at(offset: usize) -> Self {
        Self { offset: offset as u32, context: None }
    }
}

impl Op {
    pub(crate) fn is_condition(&self) -> bool {
        use Op::{All, AllDifferent, Any, Compare, Not, Test, Tour, Truth, Within, Xor};
        matches!(
            self,
            Compare(_)
                | Within(..)
                | Test(_)
                | Truth
                | Not
                | All
                | Any
                | Xor
                | AllDifferent
                | Tour(_)
        )
    }

    /// The nodes get their numbers in the order in which they come.
    pub(crate) fn tour<N: Hash + Eq>(arcs: impl IntoIterator<Item = [N; 2]>) -> Self {
        let mut numbers = HashMap::new();
        let mut number = |node| {
            let next = numbers.len() as u32;
            *numbers.entry(node).or_insert(next)
        };
        Self::Tour(arcs.into_iter().map(|ends| ends.map(&mut number)).collect())
    }

    pub(crate) fn of(self, operands: Vec<Expr>, site: Site) -> Expr {
        Expr(Handle::Node(Arc::new(Node { op: self, operands, is_fold: false, site })))
    }

    pub(crate) fn over(self, operands: Vec<Expr>, site: Site) -> Expr {
        Expr(Handle::Node(Arc::new(Node { op: self, operands, is_fold: true, site })))
    }
}

/// Of an [`Op::Tour`].
pub(crate) fn nodes_of(arcs: &[[u32; 2]]) -> usize {
    arcs.iter().flatten().max().map_or(0, |&last| last as usize + 1)
}

impl Expr {
    pub(crate) fn variable(index: usize) -> Self {
        Self(Handle::Variable(index as u32))
    }

    /// A polynomial in the bits of a problem.
    pub(crate) fn of_bits(sum: &Expansion) -> Self {
        let factor = |lit: &Lit| {
            let bit = Self(Handle::Base(Unknown::Bit(lit.var())));
            if lit.is_positive() { bit } else { !bit }
        };
        Self::weighted(
            sum.0.iter().map(|(weight, lits)| (weight.clone(), Self::all(lits.iter().map(factor)))),
        )
    }

    pub(crate) fn as_number(&self) -> Option<&Number> {
        if let Handle::Number(number) = &self.0 { Some(number) } else { None }
    }

    pub(crate) fn as_node(&self) -> Option<&Node> {
        if let Handle::Node(node) = &self.0 { Some(node) } else { None }
    }
}

/// A chain of a million sums would overflow the stack if each node dropped the next.
impl Drop for Node {
    fn drop(&mut self) {
        let mut orphans = std::mem::take(&mut self.operands);
        while let Some(Expr(handle)) = orphans.pop() {
            if let Handle::Node(node) = handle
                && let Some(mut node) = Arc::into_inner(node)
            {
                orphans.append(&mut node.operands);
            }
        }
    }
}

/// Without the operands, which may go very deep.
impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} of {}", self.op, self.operands.len())
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
