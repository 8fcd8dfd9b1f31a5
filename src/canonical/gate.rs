//! The one way from a problem to an engine: a question says what it needs, and gets the problem in
//! bits, or the reason why it cannot.

use std::sync::Arc;

use super::lower::{Endless, lower, lower_with};
use crate::problem::{Failure, Flat, ModelError, Problem, ProductTooLarge, first_few};

/// What a question needs of a problem.
#[derive(Clone, Copy, Default)]
pub(crate) struct Needs {
    /// Whether it can do with numeric variables, and so with endlessly many points.
    pub(crate) takes_numerics: bool,
    /// Every feasible point, and not only those that an optimum may need.
    pub(crate) all_points: bool,
    /// Each constraint as one polynomial, and none as a long product.
    pub(crate) polynomial_rows: bool,
    /// Each objective too, and none as a ratio.
    pub(crate) polynomial_objectives: bool,
    /// Whether it can do with what is deferred, and so has only its shape.
    pub(crate) takes_shapes: bool,
    /// Whether it can ask a callback for lazy constraints.
    pub(crate) takes_lazy: bool,
    /// At most one objective. This says why.
    pub(crate) one_objective: Option<&'static str>,
}

pub(crate) enum Refusal {
    Model(ModelError),
    Product(ProductTooLarge),
    Narrowed,
    /// It has numeric variables, which this message names.
    Endless(ModelError),
    SeveralObjectives(&'static str),
    Lazy,
}

impl Needs {
    pub(crate) const OPTIMUM: Self = Self {
        takes_numerics: false,
        all_points: false,
        polynomial_rows: false,
        polynomial_objectives: false,
        takes_shapes: false,
        takes_lazy: false,
        one_objective: None,
    };
    pub(crate) const MIXED: Self = Self { takes_numerics: true, ..Self::OPTIMUM };
    pub(crate) const ALL_POINTS: Self = Self { all_points: true, ..Self::OPTIMUM };
    pub(crate) const POLYNOMIAL_ROWS: Self = Self { polynomial_rows: true, ..Self::OPTIMUM };
    pub(crate) const POLYNOMIALS: Self =
        Self { polynomial_objectives: true, ..Self::POLYNOMIAL_ROWS };

    /// For a problem that is lowered already, such as one that a question has made for itself.
    pub(crate) fn check(self, flat: &Flat) -> Result<&Flat, Refusal> {
        if let Some(reason) = self.one_objective.filter(|_| flat.objectives().len() > 1) {
            return Err(Refusal::SeveralObjectives(reason));
        }
        if flat.has_numerics() && !self.takes_numerics {
            return Err(Refusal::Endless(endless(flat)));
        }
        if self.all_points && !flat.narrowed.is_empty() {
            return Err(Refusal::Narrowed);
        }
        // The mixed engine takes no long product.
        let multiplied =
            match (self.polynomial_rows, self.polynomial_objectives || flat.has_numerics()) {
                _ if self.takes_shapes => Ok(()),
                (_, true) => flat.multiply_out(),
                (true, false) => {
                    flat.multiply_out_constraints().and_then(|()| flat.resolve_deferred())
                }
                (false, false) => flat.resolve_deferred(),
            };
        multiplied.map(|()| flat).map_err(Refusal::Product)
    }
}

pub(crate) const LAZY_REFUSED: &str =
    "the problem has lazy constraints, which only `solve`, `pareto` and a session take";

pub(super) fn endless(flat: &Flat) -> ModelError {
    let names = first_few(flat.declared_numerics().map(|index| flat.numeric_name(index)));
    let (verb, them) =
        if flat.declared_numerics().count() == 1 { ("is", "it") } else { ("are", "them") };
    let message = format!(
        "{names} {verb} continuous or unbounded, and this needs finitely many points; a plain `solve` takes such a \
         problem, or else declare {them} integer, with both bounds"
    );
    ModelError(Box::new(Failure { offset: 0, message }))
}

pub(crate) fn gate(problem: &Problem, needs: Needs) -> Result<&Flat, Refusal> {
    if problem.lazy.is_some() && !needs.takes_lazy {
        return Err(Refusal::Lazy);
    }
    needs.check(lowered(problem).map_err(Refusal::Model)?)
}

/// Lowers the problem, unless that has been done since its last change.
pub(crate) fn lowered(problem: &Problem) -> Result<&Flat, ModelError> {
    if problem.view.get().is_none() && problem.is_lowered() {
        return Ok(&problem.base);
    }
    let view = problem.view.get_or_init(|| {
        lower(&problem.model, &problem.base, problem.is_open).map(Arc::new).map_err(ModelError)
    });
    view.as_deref().map_err(Clone::clone)
}

/// The problem with all its continuous variables numeric, and so with each row as its author wrote it.
/// `None` if that is its usual form. It lacks what was added in bits after the model was lowered.
pub(crate) fn as_stated(problem: &Problem) -> Option<Flat> {
    let may_differ = !lowered(problem).ok()?.has_numerics()
        && problem.model.variables.iter().any(|one| one.is_endless());
    let base =
        || if problem.base.origin.is_none() { Flat::clone(&problem.base) } else { Flat::new() };
    may_differ.then(|| lower_with(&problem.model, base(), Endless::Numeric).ok())?
}
