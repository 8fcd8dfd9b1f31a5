//! A constraint, in the library's terms.

use pyo3::prelude::*;
use resolvent::{Expr, Number, Relation};

use crate::errors::Failure;
use crate::expression::Expression;
use crate::numbers::meant;
use crate::settings::one_of;

const RELATIONS: [(&str, Relation); 6] = [
    ("<=", Relation::AtMost),
    (">=", Relation::AtLeast),
    ("==", Relation::Equal),
    ("!=", Relation::NotEqual),
    ("<", Relation::Less),
    (">", Relation::Greater),
];

/// In place of a relation: the left side is a condition, and the right has no say.
const HOLDS: &str = "holds";

#[pyclass(frozen, module = "resolvent._core")]
pub(crate) struct Rule(pub(crate) resolvent::Rule);

/// A sum, or the factors of a product.
pub(crate) fn parts_of(parts: &[Bound<'_, Expression>]) -> Vec<Expr> {
    parts.iter().map(|part| part.get().sum.expr()).collect()
}

pub(crate) fn whole(parts: &[Expr]) -> Expr {
    if let [sum] = parts {
        sum.clone()
    } else {
        Expr::call("*", parts.to_vec()).unwrap_or_else(|| 1.into())
    }
}

pub(crate) fn rule(
    left: Expr,
    (relation, right): (&str, &Number),
    label: Option<&str>,
    weight: Option<&Number>,
) -> Result<resolvent::Rule, Failure> {
    let rule = match relation {
        HOLDS => resolvent::Rule::new(left),
        _ => resolvent::Rule::row(left, one_of("relation", relation, RELATIONS)?, right.clone()),
    };
    Ok(weight
        .into_iter()
        .cloned()
        .fold(label.into_iter().fold(rule, resolvent::Rule::labelled), resolvent::Rule::soft))
}

#[pymethods]
impl Rule {
    #[new]
    #[pyo3(signature = (parts, relation, right, weight = None))]
    fn new(
        parts: Vec<Bound<'_, Expression>>,
        relation: &str,
        right: &Bound<'_, PyAny>,
        weight: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let weight = weight.map(meant).transpose()?;
        Ok(Self(rule(whole(&parts_of(&parts)), (relation, &meant(right)?), None, weight.as_ref())?))
    }
}
