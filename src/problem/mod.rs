//! The one representation of a problem, shared by every format and engine.

mod column;
mod constraint;
mod definition;
mod evaluation;
mod expansion;
mod literal;
mod names;
mod number;
mod polynomial;

pub(crate) use column::Column;
pub(crate) use constraint::Heading;
use constraint::{ABSENT, StoredConstraint};
pub use constraint::{Constraint, ConstraintRef, Relation};
pub use evaluation::{Assignment, Evaluation, Violation};
pub(crate) use expansion::{Expansion, MAX_MONOMIALS, TooManyMonomials};
pub use literal::{Lit, Var};
use names::{Names, Strings};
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

/// Why a [`Problem`] refused a constraint or an objective. The problem is left as it was.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// A variable that this problem did not hand out.
    #[error("a variable belongs to another problem; get it from this problem's `variable`")]
    ForeignVariable,
    /// A soft constraint with a weight below zero.
    #[error("the weight of a soft constraint must not be negative")]
    NegativeWeight,
}

/// A 0–1 problem: named variables, hard and soft polynomial constraints, and perhaps an objective.
///
/// The weights of the violated soft constraints add up to the *penalty*. A point's value is the
/// objective plus the penalty when minimising, and minus the penalty when maximising.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    names: Names,
    /// The left-hand sides of all constraints, end to end.
    sums: Polynomial,
    constraints: Vec<StoredConstraint>,
    right_sides: Column,
    weights: Column,
    labels: Strings,
    objective: Option<(Sense, Polynomial)>,
    top_cost: Option<Number>,
    /// Each auxiliary variable, in order, with the constraint that tells its value.
    definitions: Vec<(Var, usize)>,
}

impl Problem {
    /// A problem with no variables and no constraints.
    pub fn new() -> Self {
        Self::default()
    }

    /// The variable with this name, which is added if it is new.
    ///
    /// # Panics
    ///
    /// Past 2²⁹ variables.
    pub fn variable(&mut self, name: &str) -> Var {
        self.names.find(name).unwrap_or_else(|| self.names.insert(name))
    }

    /// The variable with this name, if there is one.
    pub fn find_variable(&self, name: &str) -> Option<Var> {
        self.names.find(name)
    }

    /// The name of a variable.
    ///
    /// # Panics
    ///
    /// If the problem has no such variable.
    pub fn name(&self, var: Var) -> &str {
        self.names.get(var)
    }

    /// All variables, in order. Those of a model are followed by the auxiliary ones that its formulas need.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = Var> + DoubleEndedIterator + use<> {
        (0..self.names.len()).map(Var::new)
    }

    /// Adds a constraint.
    pub fn add(&mut self, constraint: Constraint) -> Result<(), BuildError> {
        let Constraint { sum, relation, right_side, label, weight } = constraint;
        self.check_variables(&sum)?;
        if weight.as_ref().is_some_and(Number::is_negative) {
            return Err(BuildError::NegativeWeight);
        }
        for monomial in sum.monomials() {
            self.push_monomial(monomial.coefficient, monomial.factors);
        }
        let label = label.as_deref();
        self.close_constraint(Heading { relation, right_side, label, weight, line: 0 });
        Ok(())
    }

    /// All constraints, hard and soft, in the order in which they were added.
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = ConstraintRef<'_>> + Clone {
        (0..self.constraints.len()).map(|index| self.constraint(index))
    }

    /// Sets the objective, in place of any earlier one.
    pub fn set_objective(&mut self, sense: Sense, sum: Polynomial) -> Result<(), BuildError> {
        self.check_variables(&sum)?;
        self.objective = Some((sense, sum));
        Ok(())
    }

    /// The objective, if there is one.
    pub fn objective(&self) -> Option<&Polynomial> {
        self.objective.as_ref().map(|(_, sum)| sum)
    }

    /// The direction of optimisation; `None` for a decision problem.
    ///
    /// With soft constraints or a top cost but no objective, the penalty is minimised.
    pub fn sense(&self) -> Option<Sense> {
        match &self.objective {
            Some((sense, _)) => Some(*sense),
            None => (self.weights.len() > 0 || self.top_cost.is_some()).then_some(Sense::Minimize),
        }
    }

    /// Makes every point infeasible whose penalty is `top` or more.
    pub fn set_top_cost(&mut self, top: impl Into<Number>) {
        self.top_cost = Some(top.into());
    }

    /// The top cost, if there is one.
    pub fn top_cost(&self) -> Option<&Number> {
        self.top_cost.as_ref()
    }

    /// A copy without labels, in which `change` has seen the numbers that make up the value, with
    /// `true`, and then each constraint's coefficients and right-hand side.
    pub(crate) fn with_numbers(&self, mut change: impl FnMut(&mut [Number], bool)) -> Self {
        let (names, definitions) = (self.names.clone(), self.definitions.clone());
        let mut copy = Self { names, definitions, top_cost: self.top_cost.clone(), ..Self::new() };
        let objective = || self.objective().into_iter().flat_map(Polynomial::monomials);
        let weights = self.constraints().filter_map(ConstraintRef::weight);
        let mut value: Vec<_> = weights.chain(objective().map(|term| term.coefficient)).collect();
        change(&mut value, true);
        let mut value = value.into_iter();
        for row in self.constraints() {
            let coefficients = row.monomials().map(|monomial| monomial.coefficient);
            let mut numbers: Vec<_> = coefficients.chain([row.right_side()]).collect();
            change(&mut numbers, false);
            let right_side = numbers.pop().expect("it was put there");
            row.monomials()
                .zip(numbers)
                .for_each(|(old, new)| copy.push_monomial(new, old.factors));
            let (relation, weight) = (row.relation(), row.weight().and_then(|_| value.next()));
            copy.close_constraint(Heading { relation, right_side, label: None, weight, line: 0 });
        }
        let mut sum = Polynomial::new();
        objective().zip(value).for_each(|(old, new)| sum.push(new, old.factors.iter().copied()));
        copy.objective = self.objective.as_ref().map(|(sense, _)| (*sense, sum));
        copy
    }

    pub(crate) fn constraint(&self, index: usize) -> ConstraintRef<'_> {
        ConstraintRef { problem: self, index }
    }

    /// Adds a variable whose name the caller knows to be new.
    pub(crate) fn new_variable(&mut self, name: &str) -> Var {
        self.names.insert(name)
    }

    /// The number of literals in all sums.
    pub(crate) fn size(&self) -> usize {
        self.sums.factors.len() + self.objective().map_or(0, |sum| sum.factors.len())
    }

    /// Extends the sum of the constraint that [`Self::close_constraint`] will end.
    #[inline]
    pub(crate) fn push_monomial(&mut self, coefficient: Number, factors: &[Lit]) {
        self.sums.push(coefficient, factors.iter().copied());
    }

    pub(crate) fn close_constraint(&mut self, heading: Heading<'_>) {
        let label = heading.label.map_or(ABSENT, |label| {
            self.labels.push(label);
            self.labels.len() as u32 - 1
        });
        let weight = heading.weight.map_or(ABSENT, |weight| {
            self.weights.push(weight);
            self.weights.len() as u32 - 1
        });
        self.right_sides.push(heading.right_side);
        self.constraints.push(StoredConstraint {
            sum_end: self.sums.len().try_into().expect("too many monomials"),
            line: heading.line,
            label,
            weight,
            relation: heading.relation,
        });
    }

    /// For a reader whose literals are provisional until it calls [`Self::renumber`].
    pub(crate) fn set_objective_unchecked(&mut self, sense: Sense, sum: Polynomial) {
        self.objective = Some((sense, sum));
    }

    /// Makes `order[i]` the `i`th variable, and passes the variable of each literal through `real`.
    pub(crate) fn renumber(&mut self, order: &[Var], real: impl Fn(Var) -> Var) {
        self.names.reorder(order);
        let objective = self.objective.iter_mut().flat_map(|(_, sum)| &mut sum.factors);
        for lit in self.sums.factors.iter_mut().chain(objective) {
            *lit = real(lit.var()).lit(lit.is_positive());
        }
    }

    fn check_variables(&self, sum: &Polynomial) -> Result<(), BuildError> {
        let known = sum.factors.iter().all(|lit| lit.var().index() < self.names.len());
        known.then_some(()).ok_or(BuildError::ForeignVariable)
    }
}
