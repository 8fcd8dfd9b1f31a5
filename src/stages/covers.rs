//! One constraint: its canonical form and its minimal covers.

use std::ops::ControlFlow;

use hashbrown::HashMap;

use crate::canonical::{Canonical, Needs, Products};
use crate::classic::{Failure, Halt, Stage, for_each_cover};
use crate::counter;
use crate::problem::{ConstraintRef, Lit, Number, Relation};
use crate::solve::{Options, SolveError};

/// A constraint with positive integer coefficients in falling order.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CanonicalForm {
    /// The left-hand side.
    pub terms: Vec<CanonicalTerm>,
    /// `<=`, `=` or `!=`.
    pub relation: Relation,
    /// An integer.
    pub right_side: Number,
}

/// A positive multiple of a literal, of a product, or of a product's complement.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CanonicalTerm {
    /// A positive integer.
    pub coefficient: Number,
    /// One literal, or the factors of a product.
    pub factors: Vec<Lit>,
    /// Whether the term counts when the product is false. Never so for a single literal.
    pub complemented: bool,
}

impl CanonicalTerm {
    fn new(coefficient: Number, lit: Lit, products: &Products) -> Self {
        match products.factors(lit.var()) {
            [] => Self { coefficient, factors: vec![lit], complemented: false },
            factors => {
                Self { coefficient, factors: factors.to_vec(), complemented: !lit.is_positive() }
            }
        }
    }
}

fn form_of(constraint: ConstraintRef<'_>) -> Result<(Canonical, Products), SolveError> {
    Needs::OPTIMUM.check(constraint.problem())?;
    constraint.multiply_out()?;
    let mut products = Products::new(constraint.problem().variables().len());
    Ok((Canonical::of(constraint, &mut products), products))
}

/// The canonical form of a constraint, which has the same solutions.
///
/// # Panics
///
/// If it is a product on which [`ConstraintRef::multiply_out`] fails, or if its problem fails
/// [`Problem::lower_to_bits`](crate::Problem::lower_to_bits).
pub fn canonical_form(constraint: ConstraintRef<'_>) -> CanonicalForm {
    let (Canonical { terms, comparison, bound }, products) =
        form_of(constraint).unwrap_or_else(|error| panic!("{error}"));
    let terms = terms
        .into_iter()
        .map(|term| CanonicalTerm::new(Number::from_big(term.weight), term.lit, &products));
    CanonicalForm {
        terms: terms.collect(),
        relation: comparison.relation(),
        right_side: Number::from_big(bound),
    }
}

/// Calls `visit` with each minimal cover of a constraint: a smallest set of terms that violates it
/// when all are true. Memory does not grow with their number.
///
/// Products count as independent terms. An equation has the covers of both its halves; those of
/// the `>=` half are over complemented terms. A cover of `!=` gives every term a value.
pub fn covers(
    constraint: ConstraintRef<'_>,
    options: &Options,
    mut visit: impl FnMut(&[&CanonicalTerm]) -> ControlFlow<()>,
) -> Result<(), SolveError> {
    let (form, products) = form_of(constraint)?;
    let both_ways = form.terms.iter().flat_map(|term| [(term, term.lit), (term, !term.lit)]);
    let terms: HashMap<Lit, CanonicalTerm> = both_ways
        .map(|(term, lit)| {
            (lit, CanonicalTerm::new(Number::from_big(term.weight.clone()), lit, &products))
        })
        .collect();
    let budget = options.budget();
    let (mut cover, mut enough) = (Vec::new(), false);
    let end = for_each_cover(
        &form,
        &mut options.effort(constraint.problem(), &budget),
        |lits, effort| {
            effort.renew();
            cover.clear();
            cover.extend(lits.iter().map(|lit| &terms[lit]));
            enough = visit(&cover).is_break();
            if enough { Err(Halt::Stopped) } else { Ok(()) }
        },
    );
    let failure = |halt| Failure { halt, stage: Stage::Constraint(constraint.index()) };
    if enough {
        Ok(())
    } else {
        end.map_err(|halt| SolveError::of_classic(failure(halt), constraint.problem()))
    }
}

/// The number of covers that [`covers`] would list.
pub fn count_covers(
    constraint: ConstraintRef<'_>,
    options: &Options,
) -> Result<Number, SolveError> {
    match counter::count_covers(&form_of(constraint)?.0, options.max_nodes, &options.budget()) {
        Ok(count) => Ok(Number::from_big(count.into())),
        Err(counter::Halt::Stopped) => Err(SolveError::Interrupted),
        Err(counter::Halt::TooManyNodes(limit, _)) => Err(SolveError::TooLarge {
            step: format!("counting the covers of {constraint}"),
            constraint: Some(constraint.index()),
            limit: limit as u64,
            unit: "nodes",
        }),
    }
}
