//! A problem that is one Boolean formula, as its author wrote it: without rows or auxiliary variables.

use crate::problem::{
    ConstraintRef, Expr, Flat, Handle, Image, Join, Lit, Notation, Number, Op, Origin, Relation,
    Role, Unknown,
};

/// A formula that is larger or deeper, once its shared parts are written out, is left to its rows.
const MAX_NODES: usize = 1_000_000;
const MAX_DEPTH: usize = 300;

#[derive(Clone, Debug)]
pub(crate) enum Proposition {
    Lit(Lit),
    /// Of no parts, this is 1.
    All(Vec<Proposition>),
    /// And this is 0.
    Any(Vec<Proposition>),
    Xor(Box<[Proposition; 2]>),
    Not(Box<Proposition>),
}

impl Proposition {
    /// The formula that is true at the feasible points; `None` if the problem was not given as one.
    pub(crate) fn of(problem: &Flat, notation: Notation) -> Option<Self> {
        let is_boolean = problem.unknowns().all(|unknown| matches!(unknown, Unknown::Bit(_)));
        (is_boolean && problem.sense().is_none()).then_some(())?;
        let mut parts = Vec::new();
        if let Some(origin) = problem.origin.as_deref() {
            let (mut reader, model) = (Reader { origin, room: MAX_NODES }, &origin.model);
            (model.matrix.rows.is_empty() && model.matrix.sets.is_empty()).then_some(())?;
            for statement in &model.statements {
                match statement.role {
                    Role::Condition(None) => parts.push(reader.read(&statement.expr, 0)?),
                    Role::Definition | Role::Shown(_) => {}
                    _ => return None,
                }
            }
        }
        (notation.is_truth_table || !parts.is_empty()).then_some(())?;
        for row in problem.rows_in_bits() {
            parts.push(Self::of_row(row)?);
        }
        Some(Self::joined(true, parts))
    }

    /// The left side, if the text equates it to 0.
    pub(crate) fn equated_to_zero(&self, notation: Notation) -> Option<Self> {
        let inner =
            |part: &Self| if let Self::Not(inner) = part { Some(*inner.clone()) } else { None };
        match self {
            _ if !notation.is_equated_to_zero => None,
            Self::All(parts) => {
                Some(Self::joined(false, parts.iter().map(inner).collect::<Option<_>>()?))
            }
            whole => inner(whole),
        }
    }

    /// A row that asks for one of its terms, or for all.
    fn of_row(row: ConstraintRef<'_>) -> Option<Self> {
        let is_plain = row.relation() == Relation::AtLeast
            && row.product().is_none()
            && row.monomials().all(|term| term.coefficient == Number::ONE)
            && row.variables().iter().all(|&var| !row.problem().is_auxiliary(var));
        let needed = row.right_side();
        (is_plain && (needed == Number::ONE || needed == row.monomials().len().into())).then(|| {
            let terms =
                row.monomials().map(|term| Self::of_lits(true, term.factors.iter().copied()));
            Self::joined(needed != Number::ONE, terms.collect())
        })
    }

    fn of_lits(is_all: bool, lits: impl Iterator<Item = Lit>) -> Self {
        Self::joined(is_all, lits.map(Self::Lit).collect())
    }

    /// Without needless brackets.
    fn joined(is_all: bool, parts: Vec<Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match (part, is_all) {
                (Self::All(inner), true) | (Self::Any(inner), false) => flat.extend(inner),
                (other, _) => flat.push(other),
            }
        }
        match (flat.len(), is_all) {
            (1, _) => flat.remove(0),
            (_, true) => Self::All(flat),
            (_, false) => Self::Any(flat),
        }
    }
}

struct Reader<'a> {
    origin: &'a Origin,
    room: usize,
}

impl Reader<'_> {
    /// For the model's variable at `index`.
    fn bit(&self, index: usize, value: bool) -> Option<Lit> {
        let is_binary = self.origin.model.variables[index].is_binary;
        match self.origin.images[index] {
            Image::Own(Unknown::Bit(var)) if is_binary => Some(var.lit(value)),
            _ => None,
        }
    }

    fn read(&mut self, expr: &Expr, depth: usize) -> Option<Proposition> {
        self.room = self.room.checked_sub(1).filter(|_| depth < MAX_DEPTH)?;
        let node = match &expr.0 {
            Handle::Number(number) => {
                let is_bit = number.is_zero() || *number == Number::ONE;
                return is_bit.then(|| Proposition::joined(!number.is_zero(), Vec::new()));
            }
            Handle::Variable(index) => {
                return self.bit(*index as usize, true).map(Proposition::Lit);
            }
            Handle::Base(Unknown::Bit(var)) => return Some(Proposition::Lit(var.lit(true))),
            Handle::Base(Unknown::Integer(_)) => return None,
            Handle::Literals(own) => {
                let bit = |lit: &Lit| self.bit(lit.var().index(), lit.is_positive());
                let lits: Vec<Lit> = own.lits().iter().map(bit).collect::<Option<_>>()?;
                return Some(Proposition::of_lits(own.join != Join::Any, lits.into_iter()));
            }
            Handle::Node(node) => node,
        };
        let parts = node.operands.iter().map(|part| self.read(part, depth + 1));
        let mut parts: Vec<Proposition> = parts.collect::<Option<_>>()?;
        Some(match node.op {
            Op::All | Op::Product => Proposition::joined(true, parts),
            Op::Any => Proposition::joined(false, parts),
            Op::Xor => Proposition::Xor(Box::new(parts.try_into().ok()?)),
            Op::Truth => parts.pop()?,
            Op::Not => match parts.pop()? {
                Proposition::Lit(lit) => Proposition::Lit(!lit),
                other => Proposition::Not(Box::new(other)),
            },
            _ => return None,
        })
    }
}
