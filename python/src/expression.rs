//! Variables, and what operators make of them.
//!
//! An expression's `owner` is the package's `Problem`. That gives variables by name, has the graph, and
//! does what needs the package's own types: `_compare` makes a constraint, `_apply` a function, and `_spread` takes
//! an array or an expression of another owner.

use std::cell::Cell;

use pyo3::basic::CompareOp;
use pyo3::exceptions::{PyTypeError, PyZeroDivisionError};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit, intern};
use resolvent::{Expr, Number, Step};

use crate::errors::Failure;
use crate::numbers::{is_number, meant, number, to_python};
use crate::printing::{self, Factor, Listing, Terms};
use crate::problem::Problem;
use crate::steps;
use crate::sum::Sum;

const MAX_PRODUCT_TERMS: usize = 5_000_000;
/// Of the steps in a pickle.
pub(crate) const PICKLE_VERSION: u32 = 2;

type Object<'py> = Bound<'py, PyAny>;

/// A number or a condition that depends on a problem's variables. It never changes; comparing it gives a `Constraint`.
#[pyclass(frozen, subclass, module = "resolvent._core")]
pub(crate) struct Expression {
    #[pyo3(get, name = "_problem")]
    owner: Py<PyAny>,
    pub(crate) sum: Sum,
}

/// A 0-1 variable or an integer, from `Problem.variable`, `Problem.integer` or `problem[name]`.
#[pyclass(frozen, extends = Expression, module = "resolvent._core")]
pub(crate) struct Variable {
    #[pyo3(get)]
    name: String,
    is_bit: bool,
}

impl Variable {
    pub(crate) fn make(
        owner: &Object<'_>,
        name: &str,
        expr: Expr,
        is_bit: bool,
    ) -> PyResult<Py<Self>> {
        let base = PyClassInitializer::from(Expression::of(owner, Sum::of(expr, 1)));
        Py::new(owner.py(), base.add_subclass(Self { name: name.to_owned(), is_bit }))
    }
}

#[pymethods]
impl Variable {
    fn __reduce__<'py>(slf: &Bound<'py, Self>) -> PyResult<Object<'py>> {
        let (py, owner) = (slf.py(), &slf.as_super().get().owner);
        (py.import("operator")?.getattr("getitem")?, (owner, &slf.get().name)).into_bound_py_any(py)
    }
}

impl Expression {
    fn of(owner: &Object<'_>, sum: Sum) -> Self {
        Self { owner: owner.clone().unbind(), sum }
    }

    fn with<'py>(&self, py: Python<'py>, sum: Sum) -> PyResult<Object<'py>> {
        Self::of(self.owner.bind(py), sum).into_bound_py_any(py)
    }

    /// `other`, if it is an expression of the same owner.
    fn sibling<'a>(&self, other: &'a Object) -> Option<&'a Self> {
        other.cast::<Self>().ok().map(Bound::get).filter(|other| other.owner.is(&self.owner))
    }

    /// The operator with this sign, of which one operand is `slf`.
    fn apply<'py>(
        slf: &Bound<'py, Self>,
        sign: &str,
        [left, right]: [&Object<'py>; 2],
    ) -> PyResult<Object<'py>> {
        slf.get()
            .owner
            .bind(slf.py())
            .call_method1(intern!(slf.py(), "_apply"), (sign, left, right))
    }

    fn spread<'py>(
        slf: &Bound<'py, Self>,
        name: &str,
        other: &Object<'py>,
    ) -> PyResult<Object<'py>> {
        slf.get().owner.bind(slf.py()).call_method1("_spread", (name, slf, other))
    }

    fn problem(&self, py: Python<'_>) -> PyResult<Problem> {
        let graph = self.owner.bind(py).getattr(intern!(py, "_graph"))?;
        Ok(graph.call_method0(intern!(py, "problem"))?.cast::<Problem>()?.borrow().clone())
    }

    /// It is the last of them.
    fn steps(&self, py: Python<'_>) -> PyResult<Vec<Step>> {
        Ok(self.problem(py)?.inner.steps([self.sum.expr()].iter()).0)
    }

    fn terms<'a>(&self, py: Python<'_>, steps: &'a Listing) -> PyResult<Terms<'a>> {
        printing::terms(py, steps, |name| {
            let variable = self.owner.bind(py).get_item(name)?.cast_into::<Variable>()?;
            let key = variable.as_super().get().sum.expr().key().unwrap_or(0) as isize;
            let is_bit = variable.get().is_bit;
            Ok(Factor { is_bit, rank: if is_bit { key } else { -key }, is_complement: false, name })
        })
    }

    fn times(&self, py: Python<'_>, other: &Self) -> PyResult<Sum> {
        let mut product = self.sum.times(&other.sum);
        if product.size > MAX_PRODUCT_TERMS {
            // That was only a bound, as like terms merge.
            let count =
                |one: &Self| PyResult::Ok(one.terms(py, &Listing::new(one.steps(py)?))?.len());
            product.size = count(self)?.saturating_mul(count(other)?);
        }
        if product.size > MAX_PRODUCT_TERMS {
            let message = format!(
                "this product has more than {MAX_PRODUCT_TERMS} terms; `resolvent.product` keeps one as \
                 its factors"
            );
            return Err(Failure::Own("LimitError", message).into());
        }
        Ok(product)
    }
}

#[pymethods]
impl Expression {
    /// NumPy then leaves each operation to us, and its numbers keep the decimals they print as.
    #[classattr]
    fn __array_ufunc__(py: Python<'_>) -> Py<PyAny> {
        py.None()
    }

    fn __add__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        let own = slf.get();
        match own.sibling(other) {
            Some(other) => own.with(slf.py(), own.sum.plus(&other.sum)),
            None if !is_number(other)? => Self::spread(slf, "add", other),
            None => match Sum::constant(meant(other)?) {
                zero if zero.size == 0 => Ok(slf.clone().into_any()),
                constant => own.with(slf.py(), own.sum.plus(&constant)),
            },
        }
    }

    fn __radd__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        Self::__add__(slf, other)
    }

    fn __sub__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        let own = slf.get();
        let negated = match own.sibling(other) {
            Some(other) => other.sum.scaled(&-Number::ONE),
            None if !is_number(other)? => return Self::spread(slf, "sub", other),
            None => Sum::constant(-meant(other)?),
        };
        own.with(slf.py(), own.sum.plus(&negated))
    }

    fn __rsub__<'py>(&self, other: &Object<'py>) -> PyResult<Object<'py>> {
        self.__neg__(other.py())?.add(other)
    }

    fn __neg__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.with(py, self.sum.scaled(&-Number::ONE))
    }

    fn __pos__(slf: Bound<'_, Self>) -> Bound<'_, Self> {
        slf
    }

    fn __mul__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        let (py, own) = (slf.py(), slf.get());
        // A lone variable is printed before the other factors.
        let leads = || other.is_instance_of::<Variable>() && !slf.is_instance_of::<Variable>();
        match own.sibling(other) {
            Some(other) if leads() => own.with(py, other.times(py, own)?),
            Some(other) => own.with(py, own.times(py, other)?),
            None if is_number(other)? => own.with(py, own.sum.scaled(&meant(other)?)),
            None => Self::spread(slf, "mul", other),
        }
    }

    fn __rmul__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        Self::__mul__(slf, other)
    }

    fn __truediv__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        if !is_number(other)? {
            return Self::apply(slf, "/", [slf, other]);
        }
        let inverse = Number::ONE.checked_div(&meant(other)?);
        let inverse = inverse.ok_or_else(|| PyZeroDivisionError::new_err("division by zero"))?;
        slf.get().with(slf.py(), slf.get().sum.scaled(&inverse))
    }

    fn __rtruediv__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        Self::apply(slf, "/", [other, slf])
    }

    fn __floordiv__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        Self::apply(slf, "//", [slf, other])
    }

    fn __rfloordiv__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        Self::apply(slf, "//", [other, slf])
    }

    fn __mod__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        Self::apply(slf, "%", [slf, other])
    }

    fn __rmod__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        Self::apply(slf, "%", [other, slf])
    }

    fn __and__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        Self::apply(slf, "&", [slf, other])
    }

    fn __rand__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        Self::apply(slf, "&", [other, slf])
    }

    fn __or__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        Self::apply(slf, "|", [slf, other])
    }

    fn __ror__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        Self::apply(slf, "|", [other, slf])
    }

    fn __xor__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        Self::apply(slf, "^", [slf, other])
    }

    fn __rxor__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        Self::apply(slf, "^", [other, slf])
    }

    fn __abs__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let both = vec![self.sum.expr(), -self.sum.expr()];
        self.with(py, Sum::of(Expr::max(both), 1))
    }

    fn __rpow__<'py>(
        slf: &Bound<'py, Self>,
        base: &Object<'py>,
        modulus: &Object<'py>,
    ) -> PyResult<Object<'py>> {
        if modulus.is_none() {
            Self::apply(slf, "**", [base, slf])
        } else {
            Ok(slf.py().NotImplemented().into_bound(slf.py()))
        }
    }

    fn __pow__<'py>(
        slf: &Bound<'py, Self>,
        exponent: &Object<'py>,
        modulus: &Object<'py>,
    ) -> PyResult<Object<'py>> {
        let (py, own) = (slf.py(), slf.get());
        if !modulus.is_none() {
            return Ok(py.NotImplemented().into_bound(py));
        }
        if !is_number(exponent)? {
            return Self::apply(slf, "**", [slf, exponent]);
        }
        let exponent = exponent.extract::<i64>()?;
        if exponent < 0 {
            return Err(Failure::model("an exponent must not be negative").into());
        }
        let mut power = Self::of(own.owner.bind(py), Sum::constant(Number::ONE));
        for _ in 0..exponent {
            py.check_signals()?;
            power.sum = power.times(py, own)?;
        }
        power.into_bound_py_any(py)
    }

    fn __invert__<'py>(slf: &Bound<'py, Self>) -> PyResult<Object<'py>> {
        let (py, own) = (slf.py(), slf.get());
        if Self::_is_condition(slf)? {
            return own.with(py, Sum::of(own.sum.expr().negation(), 1));
        }
        let (name, is_true) = own._literal(py)?;
        let variable = own.owner.bind(py).get_item(name)?.cast_into::<Self>()?.get().sum.expr();
        own.with(py, Sum::of(if is_true { !variable } else { variable }, 1))
    }

    fn __richcmp__<'py>(
        slf: &Bound<'py, Self>,
        other: &Object<'py>,
        relation: CompareOp,
    ) -> PyResult<Object<'py>> {
        let (py, sign) = (slf.py(), ["<", "<=", "==", "!=", ">", ">="][relation as usize]);
        slf.get().owner.bind(py).call_method1(intern!(py, "_compare"), (slf, sign, other))
    }

    fn __hash__(slf: &Bound<'_, Self>) -> usize {
        slf.as_ptr().addr().rotate_right(4)
    }

    fn __bool__(&self) -> PyResult<bool> {
        Err(PyTypeError::new_err(
            "an expression has no truth value; look its value up in a result, `r[x]`",
        ))
    }

    /// As it is written, shortened if it is long.
    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        printing::spelled(py, &self.terms(py, &Listing::new(self.steps(py)?))?)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let steps = steps::pickled(self.steps(py)?).into_python(py)?;
        let restore = py.import("resolvent._core")?.getattr("restore")?;
        (restore, (&self.owner, PICKLE_VERSION, steps)).into_bound_py_any(py)
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.owner)
    }

    /// Whether it is 0 or 1 by its very form.
    fn _is_condition(slf: &Bound<'_, Self>) -> PyResult<bool> {
        match slf.cast::<Variable>() {
            Ok(variable) => Ok(variable.get().is_bit),
            Err(_) => Ok(slf.get().problem(slf.py())?.inner.is_binary(&slf.get().sum.expr())),
        }
    }

    /// The same for another owner. Unless that `has_same_indices` for the variables, they are found by name.
    fn _moved_to<'py>(&self, owner: &Object<'py>, has_same_indices: bool) -> PyResult<Self> {
        if has_same_indices {
            return Ok(Self::of(owner, self.sum.clone()));
        }
        let steps = steps::pickled(self.steps(owner.py())?).into_python(owner.py())?;
        restore(owner, PICKLE_VERSION, steps.cast_into()?)
    }

    /// The name of the 0–1 variable that it is, and false for a complement.
    fn _literal(&self, py: Python<'_>) -> PyResult<(String, bool)> {
        if let [(weight, factors)] = &self.terms(py, &Listing::new(self.steps(py)?))?[..]
            && let [Factor { is_bit: true, is_complement, name, .. }] = factors[..]
            && *weight == Number::ONE
        {
            return Ok((name.to_owned(), !is_complement));
        }
        let found = self.__repr__(py)?;
        Err(Failure::model(format!("expected a 0-1 variable or its complement, found {found}"))
            .into())
    }

    /// Each weight with the names of its factors. Only for a sum that has no complements.
    fn _terms<'py>(&self, py: Python<'py>) -> PyResult<Vec<(Object<'py>, Bound<'py, PyTuple>)>> {
        let term = |(weight, factors): &(Number, Vec<Factor<'_>>)| {
            Ok((to_python(py, weight)?, PyTuple::new(py, factors.iter().map(|one| one.name))?))
        };
        self.terms(py, &Listing::new(self.steps(py)?))?.iter().map(term).collect()
    }

    /// Its value, where `value_of` gives that of each variable by its name.
    fn _at<'py>(&self, value_of: &Object<'py>) -> PyResult<Object<'py>> {
        let (py, problem) = (value_of.py(), self.problem(value_of.py())?);
        let variable = |name: &str| {
            let value = value_of.call1((name,))?;
            let Ok(member) = value.cast::<PyString>() else { return number(&value) };
            let stranger = || Failure::model(format!("`{name}` cannot be {member}")).into();
            problem.inner.number_of(name, member.to_str()?).ok_or_else(stranger)
        };
        let failure = Cell::new(None);
        let known =
            |name: &str| variable(name).map_err(|error: PyErr| failure.set(Some(error))).ok();
        let value = problem.inner.value_by_names(&self.sum.expr(), &known);
        failure.take().map_or(Ok(()), Err)?;
        to_python(
            py,
            &value.ok_or_else(|| Failure::model("the expression has no value at this point"))?,
        )
    }
}

/// The sum of some terms, each a weight and the expressions that it multiplies.
#[pyfunction]
pub(crate) fn polynomial(owner: &Object<'_>, terms: &Object<'_>) -> PyResult<Expression> {
    let mut total = Sum::default();
    for term in terms.try_iter()? {
        let (weight, factors): (Object<'_>, Vec<Bound<'_, Expression>>) = term?.extract()?;
        let product = factors.iter().map(|one| one.get().sum.clone()).reduce(|a, b| a.times(&b));
        let product = product.unwrap_or_else(|| Sum::constant(Number::ONE));
        total = total.plus(&product.scaled(&meant(&weight)?));
    }
    Ok(Expression::of(owner, total))
}

/// The function or the operator of this name.
#[pyfunction]
pub(crate) fn function(
    owner: &Object<'_>,
    name: &str,
    operands: Vec<Bound<'_, Expression>>,
) -> PyResult<Expression> {
    let expr = Expr::call(name, operands.iter().map(|one| one.get().sum.expr()).collect());
    let expr = expr
        .ok_or_else(|| Failure::model(format!("`{name}` cannot take {} values", operands.len())))?;
    Ok(Expression::of(owner, Sum::of(expr, 1)))
}

/// Each arc is two nodes, by their numbers, and the condition that it is taken.
#[pyfunction]
pub(crate) fn circuit(
    owner: &Object<'_>,
    arcs: Vec<(usize, usize, Bound<'_, Expression>)>,
) -> Expression {
    let arcs = arcs.iter().map(|(from, to, taken)| (from, to, taken.get().sum.expr()));
    Expression::of(owner, Sum::of(Expr::circuit(arcs), 1))
}

/// The steps of a pickle. Each is made when it is first needed, as its variables exist only by then.
#[pyclass(module = "resolvent._core")]
pub(crate) struct Steps {
    steps: Py<PyList>,
    made: Vec<Sum>,
}

#[pymethods]
impl Steps {
    #[new]
    fn new(version: u32, steps: Py<PyList>) -> Result<Self, Failure> {
        match version {
            PICKLE_VERSION => Ok(Self { steps, made: Vec::new() }),
            _ => Err(Failure::model("this pickle is of a later release; upgrade Resolvent")),
        }
    }

    fn expression(&mut self, owner: &Object<'_>, place: usize) -> PyResult<Expression> {
        let variable =
            |name: &Object<'_>| Ok(owner.get_item(name)?.cast::<Expression>()?.get().sum.clone());
        while self.made.len() <= place {
            let step = self.steps.bind(owner.py()).get_item(self.made.len())?;
            self.made.push(steps::unpickled(&step, &self.made, variable)?);
        }
        Ok(Expression::of(owner, self.made[place].clone()))
    }
}

/// Opens the pickle of an expression, which names this function.
#[pyfunction]
pub(crate) fn restore(
    owner: &Object<'_>,
    version: u32,
    steps: Bound<'_, PyList>,
) -> PyResult<Expression> {
    let last = steps.len().saturating_sub(1);
    Steps::new(version, steps.unbind())?.expression(owner, last)
}
