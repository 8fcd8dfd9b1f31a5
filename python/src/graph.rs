//! A problem while Python builds it. Nothing here lowers it, but for asking for a bit by its name.

use std::sync::Arc;

use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};
use resolvent::{BuildError, Domain, Expr, Kind, NameError, Number, Sense};

use crate::data::Data;
use crate::errors::Failure;
use crate::expression::{Expression, PICKLE_VERSION, Variable};
use crate::numbers::meant;
use crate::problem::Problem;
use crate::rule::{parts_of, rule, whole};
use crate::steps::pickled;

type Object<'py> = Bound<'py, PyAny>;
/// A variable's least value, its greatest, and its step. One without a step is continuous.
type Range = Arc<[Option<Number>; 3]>;
/// The same, as Python gives it.
type Ends<'py> = [Option<Object<'py>>; 3];

/// A call that has changed the problem since it was read, so that a pickle can make it again.
#[derive(Clone)]
enum Change {
    Variable(Expr, Option<Range>),
    PinnedBit(Expr),
    /// A sum, or the factors of a product; and a label.
    Statement(Arc<(Vec<Expr>, Role, Option<String>)>),
}

enum Role {
    Row { relation: String, right: Number, weight: Option<Number> },
    Objective { maximize: bool, replace: bool },
}

#[pyclass(module = "resolvent._core")]
#[derive(Default)]
pub(crate) struct Graph {
    problem: Problem,
    log: Vec<Change>,
    /// The bits of the source as it was read, and of the variables in the first `in_bits` changes.
    bits: resolvent::Problem,
    in_bits: usize,
    /// Whether a variable has a name that a bit could have.
    may_clash: bool,
    /// By key. Each variable is one object, since only its identity makes it a key of a dict.
    variables: Vec<Option<Py<Variable>>>,
}

/// Lowering names its variables as in `n#4`, `n=3` and `n>=3`.
fn is_like_a_bit(name: &str) -> bool {
    name.contains(['#', '='])
}

fn kind_of(range: Option<&Range>) -> Result<Kind, BuildError> {
    Ok(match range.map(|range| (**range).clone()) {
        None => Kind::Binary,
        Some([Some(low), Some(high), Some(step)]) => {
            Kind::Finite(Domain::steps(low, high, step)?, None)
        }
        Some([Some(low), Some(high), None]) if low > high => return Err(BuildError::EmptyDomain),
        Some([low, high, None]) => Kind::Real(low, high),
        Some([low, high, Some(_)]) => Kind::Integer(low, high),
    })
}

fn range(ends: Option<&Ends<'_>>) -> PyResult<Option<Range>> {
    let Some([low, high, step]) =
        ends.map(|ends| ends.each_ref().map(|end| end.as_ref().map(meant).transpose()))
    else {
        return Ok(None);
    };
    let [low, high, step] = [low?, high?, step?];
    if low.as_ref().zip(high.as_ref()).is_none()
        && step.as_ref().is_some_and(|step| *step != Number::ONE)
    {
        return Err(Failure::model("a variable in steps needs both its bounds").into());
    }
    Ok(Some(Arc::new([low, high, step])))
}

impl Graph {
    /// The variables that were added after this mark.
    pub(crate) fn variables_since(&self, mark: usize) -> Vec<(String, Kind)> {
        let variables = self.log.iter().skip(mark).filter_map(|change| {
            let Change::Variable(variable, range) = change else { return None };
            Some((self.problem.inner.name_of(variable).to_owned(), kind_of(range.as_ref()).ok()?))
        });
        variables.collect()
    }

    /// Brings [`Self::bits`] up to date. Few problems ever need that.
    fn bits(&mut self) -> &mut resolvent::Problem {
        for change in &self.log[self.in_bits..] {
            let Change::Variable(variable, range) = change else { continue };
            let name = self.problem.inner.name_of(variable);
            match kind_of(range.as_ref()) {
                Ok(Kind::Binary) => _ = self.bits.variable(name),
                Ok(Kind::Finite(domain, _)) => _ = self.bits.add_integer(name, domain, None),
                _ => {}
            }
        }
        self.in_bits = self.log.len();
        &mut self.bits
    }

    fn try_declare(&mut self, name: &str, range: Option<&Range>) -> Result<Expr, BuildError> {
        let kind = kind_of(range)?;
        self.may_clash |= is_like_a_bit(name);
        // Lowering would find the clash too, but by then the variable could not be taken back.
        if self.may_clash && self.problem.inner.find(name).is_none() {
            match &kind {
                Kind::Finite(domain, _) => {
                    _ = self.bits().add_integer(name, domain.clone(), None)?
                }
                _ if self.bits().find_variable(name).is_some() => Err(BuildError::NameTaken)?,
                _ => {}
            }
        }
        let variable = self.problem.edit().declare(name, kind)?;
        self.log.push(Change::Variable(variable.clone(), range.cloned()));
        Ok(variable)
    }

    fn declare(
        slf: &Bound<'_, Self>,
        owner: &Object<'_>,
        name: &str,
        range: Option<&Range>,
    ) -> PyResult<Py<Variable>> {
        let variable = slf.borrow_mut().try_declare(name, range).map_err(|error| match range {
            Some(_) => Failure::model(format!("`{name}`: {error}")),
            None => Failure::model(format!("the problem has a variable `{name}` already")),
        })?;
        Self::object(slf, owner, name, variable, range.is_none())
    }

    fn object(
        slf: &Bound<'_, Self>,
        owner: &Object<'_>,
        name: &str,
        variable: Expr,
        is_bit: bool,
    ) -> PyResult<Py<Variable>> {
        let key = variable.key().expect("it is a variable");
        // Before the borrow: making an object may collect garbage, and so let another thread in.
        let made = Variable::make(owner, name, variable, is_bit)?;
        let variables = &mut slf.borrow_mut().variables;
        variables.resize_with(variables.len().max(key + 1), || None);
        Ok(variables[key].get_or_insert(made).clone_ref(slf.py()))
    }

    fn pin_bit(&mut self, name: &str) -> PyResult<Expr> {
        let is_known = is_like_a_bit(name) && self.bits().find_variable(name).is_some();
        match is_known.then(|| self.problem.edit().pin_bit(name)) {
            Some(Ok(bit)) => Ok(bit),
            Some(Err(NameError::Narrowed(owner))) => Err(Failure::model(format!(
                "`{owner}` is continuous or unbounded, so its bits may change; use `{owner}` itself"
            ))
            .into()),
            _ => Err(PyKeyError::new_err(name.to_owned())),
        }
    }

    fn state(
        &mut self,
        parts: Vec<Bound<'_, Expression>>,
        role: Role,
        label: Option<String>,
    ) -> Result<(), Failure> {
        let parts = parts_of(&parts);
        let (expr, problem) = (whole(&parts), self.problem.edit());
        match &role {
            Role::Row { relation, right, weight } => problem.require(rule(
                expr,
                (relation, right),
                label.as_deref(),
                weight.as_ref(),
            )?)?,
            &Role::Objective { maximize, replace } => {
                let sense = if maximize { Sense::Maximize } else { Sense::Minimize };
                match replace {
                    true => problem.optimize(sense, expr, label.as_deref())?,
                    false => problem.then_optimize(sense, expr, label.as_deref())?,
                }
            }
        }
        self.log.push(Change::Statement(Arc::new((parts, role, label))));
        Ok(())
    }
}

#[pymethods]
impl Graph {
    #[new]
    #[pyo3(signature = (read = None))]
    fn new(read: Option<&Problem>) -> Self {
        let problem = read.cloned().unwrap_or_default();
        Self { bits: (*problem.inner).clone(), problem, ..Self::default() }
    }

    fn copy(&self) -> Self {
        let (problem, log, bits) = (self.problem.clone(), self.log.clone(), self.bits.clone());
        Self { problem, log, bits, variables: Vec::new(), ..*self }
    }

    /// The problem as it is now, whatever is added later.
    pub(crate) fn problem(&self) -> Problem {
        self.problem.clone()
    }

    /// Where the log ends.
    pub(crate) fn mark(&self) -> usize {
        self.log.len()
    }

    fn has_changed_since(&self, mark: usize) -> bool {
        self.log.iter().skip(mark).any(|change| !matches!(change, Change::PinnedBit(_)))
    }

    /// Adds the variables that `other` has got since this mark, under the same names. One name is one variable.
    fn take_variables(&mut self, other: PyRef<'_, Self>, mark: usize) -> Result<(), Failure> {
        for change in other.log.iter().skip(mark) {
            let Change::Variable(variable, range) = change else { continue };
            let name = other.problem.inner.name_of(variable);
            if !self.has(name) {
                self.try_declare(name, range.as_ref())?;
            }
        }
        Ok(())
    }

    /// Whether a variable of this name was declared.
    fn has(&self, name: &str) -> bool {
        self.problem.inner.find(name).is_some()
    }

    /// Adds a 0–1 variable, or with `ends` another.
    #[pyo3(signature = (owner, name, ends = None))]
    fn variable(
        slf: &Bound<'_, Self>,
        owner: &Object<'_>,
        name: &str,
        ends: Option<Ends<'_>>,
    ) -> PyResult<Py<Variable>> {
        Self::declare(slf, owner, name, range(ends.as_ref())?.as_ref())
    }

    /// Adds one for each choice of an index from each axis, with the last changing fastest. `ends` has those of
    /// each, or one for all, or none for 0–1 variables.
    fn variables(
        slf: &Bound<'_, Self>,
        owner: &Object<'_>,
        name: &str,
        axes: Vec<Vec<String>>,
        ends: Vec<Ends<'_>>,
    ) -> PyResult<Vec<Py<Variable>>> {
        let ranges = ends.iter().map(|ends| range(Some(ends))).collect::<PyResult<Vec<_>>>()?;
        let count = axes.iter().map(Vec::len).product::<usize>();
        let variable = |place: usize| {
            slf.py().check_signals()?;
            let (mut own, mut stride) = (name.to_owned(), count);
            for (number, axis) in axes.iter().enumerate() {
                stride /= axis.len();
                own.extend([
                    if number == 0 { "[" } else { "," },
                    &axis[place / stride % axis.len()],
                ]);
            }
            Self::declare(
                slf,
                owner,
                &(own + "]"),
                ranges.get(place).or(ranges.first()).and_then(Option::as_ref),
            )
        };
        (0..count).map(variable).collect()
    }

    fn find(slf: &Bound<'_, Self>, owner: &Object<'_>, name: &str) -> PyResult<Py<Variable>> {
        let mut own = slf.borrow_mut();
        let found = own.problem.inner.find(name);
        let variable = found.clone().map_or_else(|| own.pin_bit(name), Ok)?;
        if let Some(Some(known)) = variable.key().and_then(|key| own.variables.get(key)) {
            return Ok(known.clone_ref(slf.py()));
        }
        own.log.extend(found.is_none().then(|| Change::PinnedBit(variable.clone())));
        let is_bit =
            own.problem.inner.is_binary(&variable) || own.bits.find_variable(name).is_some();
        drop(own);
        Self::object(slf, owner, name, variable, is_bit)
    }

    /// For a copy that has only its source: from now on its bits are those of the first release.
    fn use_released_bits(&mut self) {
        self.bits.use_released_bits();
    }

    /// The code that a pickle of the first release has for a 0–1 variable, or -1 for an integer.
    fn released_code(&mut self, name: &str) -> Option<isize> {
        let bits = self.bits();
        let bit = || bits.find_variable(name).map(|var| 2 * var.index() as isize);
        bits.find_integer(name).map(|_| -1).or_else(bit)
    }

    fn add(
        slf: &Bound<'_, Self>,
        parts: Vec<Bound<'_, Expression>>,
        relation: String,
        right: &Object<'_>,
        label: Option<String>,
        weight: Option<&Object<'_>>,
    ) -> PyResult<()> {
        let role =
            Role::Row { relation, right: meant(right)?, weight: weight.map(meant).transpose()? };
        Ok(slf.borrow_mut().state(parts, role, label)?)
    }

    fn objective(
        &mut self,
        parts: Vec<Bound<'_, Expression>>,
        maximize: bool,
        label: Option<String>,
        replace: bool,
    ) -> Result<(), Failure> {
        self.state(parts, Role::Objective { maximize, replace }, label)
    }

    /// A version, the steps, and each change as the name and the arguments of its call, with steps for
    /// expressions. With `rows` it has only the objectives, and so many constraints.
    #[pyo3(signature = (rows = None))]
    fn changes<'py>(slf: &Bound<'py, Self>, rows: Option<usize>) -> PyResult<Object<'py>> {
        let (own, mut seen) = (slf.borrow(), 0);
        let is_wanted = |change: &&Change| match (change, rows) {
            (Change::Statement(one), Some(most)) if matches!(one.1, Role::Row { .. }) => {
                seen += 1;
                seen <= most
            }
            _ => rows.is_none() || matches!(change, Change::Statement(_)),
        };
        let (log, problem) = (Vec::from_iter(own.log.iter().filter(is_wanted)), &own.problem.inner);
        let (steps, roots) = problem.steps(log.iter().flat_map(|change| match change {
            Change::Statement(one) => &one.0[..],
            _ => &[],
        }));
        let (mut roots, name) = (roots.into_iter(), |one| Data::from(problem.name_of(one)));
        let log = Data::list(log.into_iter().map(|change| {
            match change {
                Change::Variable(one, None) => vec!["variable".into(), name(one)],
                Change::Variable(one, Some(range)) => ["integer".into(), name(one)]
                    .into_iter()
                    .chain((**range).clone().map(Data::from))
                    .collect(),
                Change::PinnedBit(bit) => vec!["find".into(), name(bit)],
                Change::Statement(one) => {
                    let (parts, label) =
                        (Data::list(roots.by_ref().take(one.0.len())), one.2.clone().into());
                    match &one.1 {
                        Role::Row { relation, right, weight } => {
                            vec![
                                "add".into(),
                                parts,
                                relation.clone().into(),
                                right.clone().into(),
                                label,
                                weight.clone().into(),
                            ]
                        }
                        &Role::Objective { maximize, replace } => {
                            vec!["objective".into(), parts, maximize.into(), label, replace.into()]
                        }
                    }
                }
            }
        }));
        drop(own);
        Data::List(vec![u64::from(PICKLE_VERSION).into(), pickled(steps), log])
            .into_python(slf.py())
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.variables.iter().flatten().try_for_each(|variable| visit.call(variable))
    }

    fn __clear__(&mut self) {
        self.variables.clear();
    }
}
