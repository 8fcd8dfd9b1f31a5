//! A few literals of 0–1 variables, joined. Large models consist mostly of such terms and clauses, so
//! an expression holds them in place, where a node would take ten times the room.

use super::{Expr, Handle, Model, Op, Site};
use crate::problem::{Lit, Var};

const MAX_LITERALS: usize = 4;

/// The literals are over the indices of the model's variables, and not over bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Literals {
    lits: [Lit; MAX_LITERALS],
    len: u8,
    pub(crate) join: Join,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Join {
    /// A number, where the other two are conditions.
    Product,
    All,
    Any,
}

impl Literals {
    pub(crate) fn lits(&self) -> &[Lit] {
        &self.lits[..self.len as usize]
    }

    /// `variable` gives the expression for an index.
    pub(super) fn as_node(&self, mut variable: impl FnMut(u32) -> Option<Expr>) -> Option<Expr> {
        let operands = self.lits().iter().map(|lit| {
            variable(lit.var().index() as u32).map(|own| if lit.is_positive() { own } else { !own })
        });
        let op = if self.join == Join::Any { Op::Any } else { Op::All };
        Some(op.of(operands.collect::<Option<_>>()?, Site::default()))
    }

    /// `variable` tells whether the one of an index is 1.
    #[inline]
    pub(super) fn holds(&self, variable: impl Fn(u32) -> Option<bool>) -> Option<bool> {
        let is_any = self.join == Join::Any;
        for lit in self.lits() {
            if (variable(lit.var().index() as u32)? == lit.is_positive()) == is_any {
                return Some(is_any);
            }
        }
        Some(!is_any)
    }
}

impl Model {
    #[inline]
    fn literals(&self, expr: &Expr) -> Option<Literals> {
        match expr.0 {
            Handle::Literals(literals) => Some(literals),
            Handle::Variable(index) if self.variables[index as usize].is_binary => {
                let lits = [Var::new(index as usize).into(); MAX_LITERALS];
                Some(Literals { lits, len: 1, join: Join::All })
            }
            _ => None,
        }
    }

    /// The parts as one expression without a node, if they are few literals that are joined alike.
    #[inline]
    pub(crate) fn joined_literals(&self, join: Join, parts: &[Expr]) -> Option<Expr> {
        let mut all = Literals { len: 0, join, ..self.literals(parts.first()?)? };
        for part in parts {
            let own = self.literals(part)?;
            (own.len == 1 || (own.join == Join::Any) == (join == Join::Any)).then_some(())?;
            let start = all.len as usize;
            all.lits.get_mut(start..start + own.lits().len())?.copy_from_slice(own.lits());
            all.len += own.len;
        }
        Some(Expr(Handle::Literals(all)))
    }

    /// The condition that this one does not hold.
    pub(crate) fn negation(&self, condition: Expr) -> Expr {
        let Some(Literals { lits, len, join }) = self.literals(&condition) else {
            return !condition;
        };
        let join = if join == Join::Any { Join::All } else { Join::Any };
        Expr(Handle::Literals(Literals { lits: lits.map(|lit| !lit), len, join }))
    }
}
