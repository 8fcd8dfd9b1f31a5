//! A problem as one polynomial to minimise: each constraint is charged where it fails (Hammer and Rudeanu 1968).

use super::effort::Effort;
use super::multilinear::{indicator, multilinear};
use super::{Failure, Stage};
use crate::problem::{Expansion, Flat, Number, Polynomial, Relation, Sense};

pub(crate) struct Penalty {
    /// `None` for the top cost.
    pub(crate) constraint: Option<usize>,
    pub(crate) weight: Number,
    /// 1 where it is violated.
    pub(crate) violation: Expansion,
}

/// All its polynomials are multilinear.
pub(crate) struct Unconstrained {
    /// Negated for a maximum.
    pub(crate) objective: Expansion,
    pub(crate) penalties: Vec<Penalty>,
    /// Bounds on the cost of a feasible point. Any other point costs more than both.
    pub(crate) range: (Number, Number),
    pub(crate) sum: Expansion,
}

impl Unconstrained {
    pub(crate) fn of(problem: &Flat, effort: &mut Effort<'_>) -> Result<Self, Failure> {
        let objective = Self::objective_of(problem, effort)?;
        let (least, mut most) = objective.range();
        problem.constraints().filter_map(|row| row.weight()).for_each(|weight| most += &weight);
        let level = &most - &least + Number::ONE;
        let (mut penalties, mut soft, mut held) = (Vec::new(), Expansion::default(), 0);
        for row in problem.constraints() {
            let blame = |halt| Failure { halt, stage: Stage::Penalty(Some(row.index())) };
            let violation =
                indicator(&row.excess(), row.relation().opposite(), effort).map_err(blame)?;
            held += violation.0.len();
            effort.hold(held).map_err(blame)?;
            soft.0.extend(
                row.weight().into_iter().flat_map(|weight| violation.clone().scaled(&weight).0),
            );
            let weight = row.weight().unwrap_or_else(|| level.clone());
            penalties.push(Penalty { constraint: Some(row.index()), weight, violation });
        }
        if let Some(top) = problem.top_cost() {
            let violation =
                indicator(&soft.plus(Expansion::constant(-top)), Relation::AtLeast, effort)
                    .map_err(|halt| Failure { halt, stage: Stage::Penalty(None) })?;
            penalties.push(Penalty { constraint: None, weight: level, violation });
        }
        let charges = penalties.iter().map(|one| one.violation.clone().scaled(&one.weight));
        let sum = charges.fold(objective.clone(), Expansion::plus).merged();
        Ok(Self { objective, penalties, range: (least, most), sum })
    }

    pub(crate) fn objective_of(
        problem: &Flat,
        effort: &mut Effort<'_>,
    ) -> Result<Expansion, Failure> {
        let sign = problem.sense().unwrap_or(Sense::Minimize).orient(Number::ONE);
        let written =
            Expansion::of(problem.objective().into_iter().flat_map(Polynomial::monomials));
        multilinear(&written.scaled(&sign), effort)
            .map_err(|halt| Failure { halt, stage: Stage::Objective })
    }

    /// Whether a point at which the sum has this value is feasible.
    pub(crate) fn is_feasible(&self, cost: &Number) -> bool {
        *cost <= self.range.1
    }
}
