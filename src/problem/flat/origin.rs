//! The way back from the bits to the model, by which each answer is checked against what the user said.

use std::ops::Range;
use std::sync::Arc;

use super::{
    Assignment, ConstraintRef, Expansion, Expression, Flat, MixedSum, Number, NumericTerms,
    Unknown, Var,
};
use crate::problem::{Expr, Handle, Model, Tape};

#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub(crate) model: Arc<Model>,
    /// By variable of the model.
    pub(crate) images: Vec<Image>,
    /// The nodes of the statements.
    pub(crate) tape: Tape,
    /// By statement: its step, and what it has become.
    pub(crate) statements: Vec<(Option<u32>, Claim)>,
    /// The rows that lowering has written. Any others were added in bits.
    pub(crate) rows: Vec<Range<usize>>,
    /// What each objective of the matrix has become.
    pub(crate) goals: Vec<(Expression, NumericTerms)>,
    /// The variables whose bounds or values were inferred from the rows.
    pub(crate) inferred: Vec<String>,
    /// What a reader's user should know, each with its byte.
    pub(crate) warnings: Vec<(usize, String)>,
    /// For a conversion: the warning that some variables have only the values that an optimum needs.
    pub(crate) narrowing: Option<String>,
}

/// What a variable of the model has become.
#[derive(Clone, Debug)]
pub(crate) enum Image {
    Own(Unknown),
    /// It is fixed, or an equation gives it in terms of the others.
    Sum(Box<Expansion>),
    Numeric(u32),
}

/// What lowering says of a statement, beyond that a hard one holds.
#[derive(Clone, Debug)]
pub(crate) enum Claim {
    Nothing,
    /// It holds exactly where this soft row does.
    Soft(usize),
    /// It has this value.
    Equals(Box<(Expression, NumericTerms)>),
}

impl Origin {
    pub(super) fn renumber(&mut self, real: impl Fn(Var) -> Var + Copy) {
        for image in &mut self.images {
            match image {
                Image::Own(Unknown::Bit(var)) => *var = real(*var),
                Image::Own(Unknown::Integer(_)) | Image::Numeric(_) => {}
                Image::Sum(sum) => sum.renumber(real),
            }
        }
        let claimed = self.statements.iter_mut().filter_map(|(_, claim)| match claim {
            Claim::Equals(expression) => Some(&mut **expression),
            _ => None,
        });
        claimed.chain(&mut self.goals).for_each(|(expression, _)| expression.renumber(real));
    }
}

impl Flat {
    /// The rows that no statement of the model stands for, such as assumptions.
    pub(crate) fn rows_in_bits(&self) -> impl Iterator<Item = ConstraintRef<'_>> {
        let lowered = || self.origin.iter().flat_map(|origin| &origin.rows);
        self.constraints().filter(move |row| !lowered().any(|rows| rows.contains(&row.index())))
    }

    /// False for some variables of other problems.
    pub(crate) fn has(&self, unknown: Unknown) -> bool {
        match unknown {
            Unknown::Bit(var) => var.index() < self.names.len(),
            Unknown::Integer(integer) => (integer.0 as usize) < self.integers.len(),
        }
    }

    /// What a variable of an expression is here, if it has bits of its own.
    pub(crate) fn unknown_for(&self, variable: &Handle) -> Option<Unknown> {
        match *variable {
            Handle::Base(unknown) => self.has(unknown).then_some(unknown),
            Handle::Variable(index) => match self.origin.as_ref()?.images.get(index as usize)? {
                &Image::Own(unknown) => Some(unknown),
                _ => None,
            },
            _ => None,
        }
    }

    pub(crate) fn sum_of_image(&self, image: &Image) -> MixedSum {
        match *image {
            Image::Own(Unknown::Bit(var)) => Expansion::from(var.lit(true)).into(),
            Image::Own(Unknown::Integer(integer)) => self.integer(integer).sum().into(),
            Image::Sum(ref sum) => (**sum).clone().into(),
            Image::Numeric(index) => MixedSum::of_variable(index),
        }
    }

    /// `None` if the point lacks its bits.
    pub(crate) fn number_at(&self, image: &Image, point: &Assignment) -> Option<Number> {
        let values = point.values();
        match *image {
            Image::Numeric(index) => point.1.get(index as usize).cloned(),
            Image::Own(Unknown::Bit(var)) => Some(u8::from(*values.get(var.index())?).into()),
            Image::Own(Unknown::Integer(integer)) => {
                let encoded = self.integers.get(integer.0 as usize)?;
                (encoded.bits.end <= values.len())
                    .then(|| encoded.domain.number(&encoded.place_at(values)))
            }
            Image::Sum(ref sum) => {
                let has_bits = sum
                    .0
                    .iter()
                    .flat_map(|term| &term.1)
                    .all(|lit| lit.var().index() < values.len());
                has_bits.then(|| sum.at(values))
            }
        }
    }

    pub(crate) fn value_of_expr(&self, expr: &Expr, point: &Assignment) -> Option<Number> {
        let variable = |leaf: &Handle| match *leaf {
            Handle::Base(unknown) => self.number_at(&Image::Own(unknown), point),
            Handle::Variable(index) => {
                self.number_at(self.origin.as_ref()?.images.get(index as usize)?, point)
            }
            _ => None,
        };
        expr.at(&variable)
    }
}
