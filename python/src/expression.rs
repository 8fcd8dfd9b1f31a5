//! Variables, and what operators make of them.
//!
//! An expression's `owner` is the package's `Problem`. That gives variables by name, has the graph, and
//! does what needs the package's own types: `_compare` makes a constraint, and `_spread` takes an array.

use pyo3::basic::CompareOp;
use pyo3::exceptions::{PyTypeError, PyZeroDivisionError};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit, intern};
use resolvent::{Expr, Number, Step};

use crate::errors::Failure;
use crate::numbers::{call, is_number, meant, number, to_python};
use crate::problem::Problem;
use crate::steps::{self, Factor, Terms};
use crate::sum::Sum;

const MAX_PRODUCT_TERMS: usize = 5_000_000;
const SHOWN_TERMS: usize = 20;
/// Of the steps in a pickle.
pub(crate) const PICKLE_VERSION: u32 = 2;

type Object<'py> = Bound<'py, PyAny>;

/// A polynomial in a problem's variables. It never changes; comparing it gives a `Constraint`.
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

    /// `other`, if it is an expression. It must then be of the same problem.
    fn sibling<'a>(&self, other: &'a Object) -> Result<Option<&'a Self>, Failure> {
        match other.cast::<Self>().map(Bound::get) {
            Ok(other) if !other.owner.is(&self.owner) => Err(Failure::model(
                "these variables belong to different problems; get each from one, by `problem[name]`",
            )),
            found => Ok(found.ok()),
        }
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

    fn terms<'a>(&self, py: Python<'_>, steps: &'a [Step]) -> PyResult<Terms<'a>> {
        steps::terms(steps, |name| {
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
            let count = |one: &Self| PyResult::Ok(one.terms(py, &one.steps(py)?)?.len());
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
        match own.sibling(other)? {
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
        let negated = match own.sibling(other)? {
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
        match own.sibling(other)? {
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
            return Self::spread(slf, "truediv", other);
        }
        let inverse = Number::ONE.checked_div(&meant(other)?);
        let inverse = inverse.ok_or_else(|| PyZeroDivisionError::new_err("division by zero"))?;
        slf.get().with(slf.py(), slf.get().sum.scaled(&inverse))
    }

    fn __pow__<'py>(&self, exponent: &Object<'py>, modulus: &Object<'py>) -> PyResult<Object<'py>> {
        let (py, exponent) = (exponent.py(), exponent.extract::<i64>()?);
        if !modulus.is_none() {
            return Ok(py.NotImplemented().into_bound(py));
        }
        if exponent < 0 {
            return Err(Failure::model("an exponent must not be negative").into());
        }
        let mut power = Self::of(self.owner.bind(py), Sum::constant(Number::ONE));
        for _ in 0..exponent {
            py.check_signals()?;
            power.sum = power.times(py, self)?;
        }
        power.into_bound_py_any(py)
    }

    fn __invert__<'py>(slf: &Bound<'py, Self>) -> PyResult<Object<'py>> {
        let (py, own) = (slf.py(), slf.get());
        if slf.cast::<Variable>().is_ok_and(|variable| variable.get().is_bit) {
            return own.with(py, Sum::of(!own.sum.expr(), 1));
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
        let (steps, mut text) = (self.steps(py)?, String::new());
        let terms = self.terms(py, &steps)?;
        for (weight, factors) in terms.iter().take(SHOWN_TERMS) {
            let is_negative = *weight < Number::ZERO;
            let size = if is_negative { -weight } else { weight.clone() };
            let mut words = Vec::new();
            if size != Number::ONE || factors.is_empty() {
                words.push(call("readable", &to_python(py, &size)?)?.extract()?);
            }
            words.extend(factors.iter().map(|x| "~".repeat(x.is_complement.into()) + x.name));
            text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())]
                [usize::from(is_negative)];
            text += &words.join(" ");
        }
        if terms.len() > SHOWN_TERMS {
            text += &format!(" + ... ({} more)", terms.len() - SHOWN_TERMS);
        }
        Ok(if terms.is_empty() { "0".to_owned() } else { text })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let steps = steps::pickled(self.steps(py)?).into_python(py)?;
        let restore = py.import("resolvent._core")?.getattr("restore")?;
        (restore, (&self.owner, PICKLE_VERSION, steps)).into_bound_py_any(py)
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.owner)
    }

    /// The name of the 0–1 variable that it is, and false for a complement.
    fn _literal(&self, py: Python<'_>) -> PyResult<(String, bool)> {
        if let [(weight, factors)] = &self.terms(py, &self.steps(py)?)?[..]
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
        self.terms(py, &self.steps(py)?)?.iter().map(term).collect()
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
        to_python(py, &steps::value(&self.steps(py)?, variable)?)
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
