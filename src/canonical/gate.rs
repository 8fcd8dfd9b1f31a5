//! The one way from a problem to an engine: a question says what it needs, and gets the problem in
//! bits, or the reason why it cannot.

use std::sync::Arc;

use super::lower::lower;
use crate::problem::{Flat, ModelError, Problem, ProductTooLarge};

/// What a question needs of a problem, beyond finitely many points.
#[derive(Clone, Copy, Default)]
pub(crate) struct Needs {
    /// Every feasible point, and not only those that an optimum may need.
    pub(crate) all_points: bool,
    /// Each constraint as one polynomial, and none as a long product.
    pub(crate) polynomial_rows: bool,
    /// Each objective too, and none as a ratio.
    pub(crate) polynomial_objectives: bool,
    /// At most one objective. This says why.
    pub(crate) one_objective: Option<&'static str>,
}

pub(crate) enum Refusal {
    Model(ModelError),
    Product(ProductTooLarge),
    Narrowed,
    SeveralObjectives(&'static str),
}

impl Needs {
    pub(crate) const OPTIMUM: Self = Self {
        all_points: false,
        polynomial_rows: false,
        polynomial_objectives: false,
        one_objective: None,
    };
    pub(crate) const ALL_POINTS: Self = Self { all_points: true, ..Self::OPTIMUM };
    pub(crate) const POLYNOMIAL_ROWS: Self = Self { polynomial_rows: true, ..Self::OPTIMUM };
    pub(crate) const POLYNOMIALS: Self =
        Self { polynomial_objectives: true, ..Self::POLYNOMIAL_ROWS };

    /// For a problem that is lowered already, such as one that a question has made for itself.
    pub(crate) fn check(self, flat: &Flat) -> Result<&Flat, Refusal> {
        if let Some(reason) = self.one_objective.filter(|_| flat.objectives().len() > 1) {
            return Err(Refusal::SeveralObjectives(reason));
        }
        if self.all_points && !flat.narrowed.is_empty() {
            return Err(Refusal::Narrowed);
        }
        let multiplied = match (self.polynomial_rows, self.polynomial_objectives) {
            (_, true) => flat.multiply_out(),
            (true, false) => flat.multiply_out_constraints(),
            (false, false) => Ok(()),
        };
        multiplied.map(|()| flat).map_err(Refusal::Product)
    }
}

pub(crate) fn gate(problem: &Problem, needs: Needs) -> Result<&Flat, Refusal> {
    needs.check(lowered(problem).map_err(Refusal::Model)?)
}

/// Lowers the problem, unless that has been done since its last change.
pub(crate) fn lowered(problem: &Problem) -> Result<&Flat, ModelError> {
    if problem.view.get().is_none() && problem.is_lowered() {
        return Ok(&problem.base);
    }
    let view = problem.view.get_or_init(|| {
        lower(&problem.model, Flat::clone(&problem.base)).map(Arc::new).map_err(ModelError)
    });
    view.as_deref().map_err(Clone::clone)
}
