//! A problem that Python builds, and reads points of.
//!
//! A term is a coefficient and its factors. A factor is a literal's code: twice its variable's index, plus
//! one for a complement. A negative one, `~k`, is the `k`th integer that Python has been told of.

use std::sync::Arc;

use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use resolvent::{
    Assignment, Constraint, Domain, Expression, Integer, Lit, Number, Objective, Polynomial,
    Projection, Relation, Sense, Var, Weights,
};

use crate::data::{Data, Values, number, record};
use crate::errors::Failure;
use crate::settings::one_of;

/// A copy shares all until one of the two changes, so a job or a result can keep its own.
#[pyclass(module = "resolvent._core")]
#[derive(Clone, Default)]
pub(crate) struct Problem {
    pub(crate) inner: Arc<resolvent::Problem>,
    variables: Arc<Vec<Var>>,
    integers: Arc<Vec<Integer>>,
    /// What its file asks counts to be over, and to be weighted by.
    pub(crate) of_file: Arc<(Option<Projection>, Option<Weights>)>,
}

/// A sum, or the factors of a product, each as a list of terms.
type Parts<'py> = Vec<Bound<'py, PyAny>>;

impl Problem {
    pub(crate) fn of(problem: resolvent::Problem) -> Self {
        let variables = Arc::new(problem.variables().collect());
        Self { inner: Arc::new(problem), variables, ..Self::default() }
    }

    pub(crate) fn lit(&self, code: usize) -> Result<Lit, Failure> {
        Ok(self
            .variables
            .get(code / 2)
            .ok_or(resolvent::BuildError::ForeignVariable)?
            .lit(code.is_multiple_of(2)))
    }

    pub(crate) fn assignment(&self, bits: &[u8]) -> Result<Assignment, Failure> {
        match bits.len() == self.variables.len() {
            true => Ok(bits.iter().map(|&bit| bit == 1).collect::<Vec<_>>().into()),
            false => Err(Failure::model("the point is of another problem")),
        }
    }

    fn edit(&mut self) -> &mut resolvent::Problem {
        Arc::make_mut(&mut self.inner)
    }

    fn sum(&self, terms: &Bound<'_, PyAny>) -> PyResult<Polynomial> {
        let (mut sum, mut lits, mut integers) = (Polynomial::new(), Vec::new(), Vec::new());
        for term in terms.try_iter()? {
            let (coefficient, factors): (Bound<'_, PyAny>, Bound<'_, PyTuple>) = term?.extract()?;
            for factor in factors.iter() {
                match factor.extract::<isize>()? {
                    code @ 0.. => lits.push(self.lit(code as usize)?),
                    place => {
                        let integer = self
                            .integers
                            .get(!place as usize)
                            .ok_or(Failure::from(resolvent::BuildError::ForeignVariable))?;
                        integers.push(self.inner.sum_of(*integer));
                    }
                }
            }
            if integers.is_empty() {
                sum = sum.plus_product(number(&coefficient)?, lits.drain(..));
                continue;
            }
            let product = Expression::product(
                integers.drain(..).chain([Polynomial::new().plus_product(1, lits.drain(..))]),
            );
            let too_long = || {
                Failure::Own(
                    "LimitError",
                    "a product of integers has too many terms to be multiplied out".to_owned(),
                )
            };
            sum = sum.plus_sum(number(&coefficient)?, product.polynomial().ok_or_else(too_long)?);
        }
        Ok(sum)
    }

    fn expression(&self, parts: &Parts<'_>) -> PyResult<Expression> {
        // The library would refuse it too, without the variable's name.
        let part = |terms: &Bound<'_, PyAny>| {
            let sum = self.sum(terms)?;
            let Some(name) = self.inner.narrowed_in(&sum) else { return Ok(sum) };
            let message = resolvent::BuildError::Narrowed.to_string();
            PyResult::Err(
                Failure::model(message.replacen("a variable", &format!("`{name}`"), 1)).into(),
            )
        };
        match &parts[..] {
            [terms] => Ok(part(terms)?.into()),
            _ => Ok(Expression::product(parts.iter().map(part).collect::<PyResult<Vec<_>>>()?)),
        }
    }

    fn code_of(&mut self, integer: Integer) -> isize {
        Arc::make_mut(&mut self.integers).push(integer);
        !(self.integers.len() as isize - 1)
    }
}

#[pymethods]
impl Problem {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn copy(&self) -> Self {
        self.clone()
    }

    /// Adds a 0–1 variable, and returns its code.
    fn variable(&mut self, name: &str) -> Result<usize, Failure> {
        if self.inner.find_variable(name).is_some() || self.inner.find_integer(name).is_some() {
            return Err(Failure::model(format!("the problem has a variable `{name}` already")));
        }
        let var = self.edit().variable(name);
        Arc::make_mut(&mut self.variables).push(var);
        Ok(2 * var.index())
    }

    fn integer(
        &mut self,
        name: &str,
        low: &Bound<'_, PyAny>,
        high: &Bound<'_, PyAny>,
        step: &Bound<'_, PyAny>,
    ) -> PyResult<isize> {
        let refuse = |error: resolvent::BuildError| Failure::model(format!("`{name}`: {error}"));
        let domain = Domain::steps(number(low)?, number(high)?, number(step)?).map_err(refuse)?;
        let integer = self.edit().add_integer(name, domain, None).map_err(refuse)?;
        let known = self.variables.len();
        let new: Vec<Var> =
            self.inner.variables().rev().take_while(|var| var.index() >= known).collect();
        Arc::make_mut(&mut self.variables).extend(new.into_iter().rev());
        Ok(self.code_of(integer))
    }

    /// The code of a variable that the problem has. An integer gets a new one each time.
    fn find(&mut self, name: &str) -> PyResult<isize> {
        match self.inner.find_integer(name) {
            Some(integer) => Ok(self.code_of(integer)),
            None => self
                .inner
                .find_variable(name)
                .map(|var| 2 * var.index() as isize)
                .ok_or_else(|| PyKeyError::new_err(name.to_owned())),
        }
    }

    fn name(&self, code: usize) -> Result<&str, Failure> {
        Ok(self.inner.name(self.lit(code)?.var()))
    }

    fn names(&self) -> Vec<&str> {
        self.inner.declared_names().collect()
    }

    fn constraints(&self) -> usize {
        self.inner.constraints().len()
    }

    /// The number of objectives, and the direction in which the first value is optimised.
    fn goal(&self) -> (usize, Option<&'static str>) {
        (
            self.inner.objectives().len(),
            self.inner
                .sense()
                .map(|sense| if sense == Sense::Minimize { "minimize" } else { "maximize" }),
        )
    }

    fn add(
        &mut self,
        parts: Parts<'_>,
        relation: &str,
        right: &Bound<'_, PyAny>,
        label: Option<String>,
        weight: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<()> {
        let all = [
            Relation::AtMost,
            Relation::AtLeast,
            Relation::Equal,
            Relation::NotEqual,
            Relation::Less,
            Relation::Greater,
        ];
        let relation =
            one_of("relation", relation, ["<=", ">=", "==", "!=", "<", ">"].into_iter().zip(all))?;
        let mut constraint =
            Constraint::of_expression(self.expression(&parts)?, relation, number(right)?);
        if let Some(label) = label {
            constraint = constraint.labelled(label);
        }
        if let Some(weight) = weight {
            constraint = constraint.soft(number(weight)?);
        }
        Ok(self.edit().add(constraint).map_err(Failure::from)?)
    }

    fn objective(
        &mut self,
        parts: Parts<'_>,
        maximize: bool,
        label: Option<String>,
        replace: bool,
    ) -> PyResult<()> {
        let mut objective = Objective::new(
            if maximize { Sense::Maximize } else { Sense::Minimize },
            self.expression(&parts)?,
        );
        if let Some(label) = label {
            objective = objective.labelled(label);
        }
        if replace {
            // An objective that is refused must leave the old ones.
            match self.edit().add_objective(objective.clone()) {
                Ok(()) | Err(resolvent::BuildError::TooManyObjectives) => {
                    self.edit().clear_objectives()
                }
                Err(error) => return Err(Failure::from(error).into()),
            }
        }
        Ok(self.edit().add_objective(objective).map_err(Failure::from)?)
    }

    fn assume(&mut self, values: &Bound<'_, PyDict>) -> PyResult<()> {
        Ok(Values::of(values)?
            .iter()
            .try_for_each(|(name, value)| self.edit().assume_value(name, &value))
            .map_err(Failure::from)?)
    }

    fn assume_text(&mut self, text: &str) -> Result<(), Failure> {
        Ok(resolvent::assume(self.edit(), text)?)
    }

    /// The bits of the point with these values.
    fn point<'py>(&self, values: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyAny>> {
        let point = self.inner.point(Values::of(values)?.iter()).map_err(Failure::from)?;
        Data::from(point.values()).into_python(values.py())
    }

    /// By name, the variables at a point; or with `shown`, what the model shows.
    fn values<'py>(
        &self,
        py: Python<'py>,
        bits: &[u8],
        shown: bool,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (point, values) = (self.assignment(bits)?, PyDict::new(py));
        let set = |(name, value): (&str, resolvent::Value<'_>)| {
            values.set_item(name, Data::from(value).into_python(py)?)
        };
        if shown {
            self.inner.shown(&point).try_for_each(set)
        } else {
            self.inner.values(&point).try_for_each(set)
        }?;
        Ok(values)
    }

    /// The value of a sum at a point, which may be of the problem as it was with fewer variables.
    fn evaluate<'py>(&self, terms: &Bound<'py, PyAny>, bits: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        let mut total = Number::ZERO;
        for monomial in self.sum(terms)?.monomials() {
            let holds =
                |lit: &Lit| bits.get(lit.var().index()).map(|&bit| (bit == 1) == lit.is_positive());
            let values: Option<Vec<bool>> = monomial.factors.iter().map(holds).collect();
            if !values
                .ok_or_else(|| {
                    Failure::model("the expression has a variable that is newer than the solution")
                })?
                .contains(&false)
            {
                total += &monomial.coefficient;
            }
        }
        Data::from(total).into_python(terms.py())
    }

    fn check<'py>(&self, py: Python<'py>, bits: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        let found = self.inner.evaluate(&self.assignment(bits)?);
        let violated = Data::list(found.violations.iter().map(|one| one.constraint));
        record! { feasible: found.is_feasible(), values: Data::list(found.values().cloned()), penalty: found.penalty.clone(), violated: violated }.into_python(py)
    }
}
