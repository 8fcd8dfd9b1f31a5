//! The one representation of a problem, shared by every format and engine.
//!
//! A [`Problem`] holds a `Model`: typed variables, and statements over a graph of expressions. The
//! engines work on a `Flat`: 0–1 variables and polynomial rows. `canonical::lower` makes the one from
//! the other. A file that is flat as it stands, as OPB is, is read straight into a `Flat`.

mod arithmetic;
mod binding;
mod building;
mod callback;
mod circuit;
mod column;
mod domain;
mod error;
mod expansion;
mod expression;
mod flat;
mod literal;
mod model;
mod names;
mod notation;
mod number;
mod polynomial;

use std::sync::{Arc, OnceLock};

pub(crate) use arithmetic::{MAX_BITS, Meter, Operator};
pub use binding::Step;
pub use building::{Kind, Rule};
pub use callback::{Candidate, Lazy};
pub(crate) use circuit::{Circuit, Factors, Gate};
pub(crate) use column::Column;
pub(crate) use domain::quoted;
pub use domain::{Domain, Value};
pub use error::{BuildError, ModelError, ProductTooLarge};
pub(crate) use error::{
    Failure, Fallible, MAX_OBJECTIVES, NOT_A_CONDITION, fail, first_few, within_limit,
};
pub(crate) use expansion::{Expansion, MAX_MONOMIALS, TooManyMonomials};
pub use expression::Expression;
pub(crate) use expression::{MIN_FACTORS, Product};
pub use flat::{
    Assignment, Constraint, ConstraintRef, Encoding, Evaluation, Integer, NameError, Objective,
    Projection, Relation, Violation, Weights,
};
pub(crate) use flat::{
    Claim, Confirmation, Definition, Encoded, Flat, Heading, Image, Leg, MixedSum, NumericPart,
    NumericTerms, Origin, OtherBit, Place, Tour, Unknown, merge_terms,
};
pub use literal::{Lit, Var};
pub use model::Expr;
pub(crate) use model::{
    Goal, Handle, Interval, Join, LOWER, Literals, MAX_MODEL_VARIABLES, MAX_TABULATED, Matrix,
    Model, Node, Op, Operand, OrderedSet, Role, Row, Site, Slots, Spreads, Statement, Tape, Term,
    UPPER, Values, Variable, nodes_of,
};
pub use names::split_indices;
pub(crate) use names::{Names, Strings};
pub(crate) use notation::{Complement, Notation, Or};
pub(crate) use number::logarithm;
pub use number::{Number, NumberError};
pub use polynomial::{Monomial, Polynomial};

/// The direction in which a problem is optimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sense {
    /// Smaller values are better.
    Minimize,
    /// Larger values are better.
    Maximize,
}

impl Sense {
    /// Turns a value into a cost to minimise, and a cost back into a value.
    pub(crate) fn orient(self, number: Number) -> Number {
        match self {
            Self::Minimize => number,
            Self::Maximize => -number,
        }
    }
}

/// Named variables, hard and soft constraints, and perhaps objectives.
///
/// The weights of the violated soft constraints add up to the *penalty*. A point's value is the
/// objective plus the penalty when minimising, and minus the penalty when maximising.
///
/// There are two ways to build one. [`Self::declare`], [`Self::require`] and [`Self::optimize`] take
/// typed variables and any [`Expr`], and keep them as they are said. [`Self::variable`], [`Self::add`]
/// and [`Self::set_objective`] take polynomials in 0–1 variables.
///
/// # The bits
///
/// When it is first asked something, a problem is *lowered*: each integer becomes some 0–1 variables,
/// its bits, and each formula some polynomial constraints. Every function that deals in a [`Var`], a
/// [`Polynomial`] or an [`Assignment`] is a view of that form. A change in the first way may lower
/// the problem anew, so get a `Var` after it, and not before. A change in the second way keeps the bits
/// as they are. Where [`Self::lower`] fails, the view lacks what was built in the first way.
///
/// A continuous variable, or an integer without a bound, may get no bits. [`solve`](crate::solve()) takes such
/// a problem, and [`Self::value`], [`Self::values`] and [`Self::evaluate`] know its variables. But monomials
/// and polynomials leave them out. [`Self::lower_to_bits`] tells whether there are any.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub(crate) model: Arc<Model>,
    /// What was said in bits, and the part of the model that was lowered before that.
    pub(crate) base: Arc<Flat>,
    /// The base with the rest of the model, once somebody has asked for it.
    pub(crate) view: OnceLock<Result<Arc<Flat>, ModelError>>,
    /// That of the text that it was read from.
    pub(crate) notation: Notation,
    pub(crate) lazy: Option<Lazy>,
    /// Whether more constraints may come after it is lowered, so that no variable may be narrowed.
    pub(crate) is_open: bool,
}

impl Problem {
    /// A problem with no variables and no constraints.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn of_parts(base: Flat, model: Model) -> Self {
        Self { model: Arc::new(model), base: Arc::new(base), ..Self::default() }
    }

    /// With the model that it was lowered from, if it has one.
    pub(crate) fn of_flat(base: Flat) -> Self {
        let model = base.origin.as_ref().map(|origin| origin.model.clone()).unwrap_or_default();
        Self { model, base: Arc::new(base), ..Self::default() }
    }

    /// Keeps only the view of a problem that says no more than that, as an LP file in 0–1 variables does.
    pub(crate) fn forget_flat_model(&mut self) {
        if self.model.is_flat()
            && let Some(Ok(view)) = self.view.take()
        {
            let mut flat = Arc::unwrap_or_clone(view);
            flat.origin = None;
            *self = Self::of_parts(flat, Model::default());
        }
    }
}
