//! Finds a point from which a problem is monotone: each step away from it makes the objective no
//! worse, and brings no constraint further from being violated.

use std::collections::BTreeMap;

use dashu_int::IBig;

use crate::canonical::{Canonical, Comparison, Products, Signed, Weighted};
use crate::problem::{ConstraintRef, Flat, Lit, Number, Polynomial, Relation, Sense, Var};
use crate::solve::SolveError;

/// A term that pulls a variable one way: in the objective, or in a constraint.
#[derive(Clone, Copy)]
struct Witness<'a> {
    constraint: Option<ConstraintRef<'a>>,
    term: Lit,
}

struct Finder<'a> {
    problem: &'a Flat,
    products: Products,
    /// For each variable, its value at the base point and the term that first demanded it.
    demands: Vec<Option<(bool, Witness<'a>)>>,
}

/// How a sum changes when one variable goes from 0 to 1.
#[derive(Default)]
struct Slope {
    least: IBig,
    most: IBig,
    /// A term that falls, and one that rises.
    terms: [Option<Lit>; 2],
}

pub(super) fn find(problem: &Flat) -> Result<Vec<bool>, SolveError> {
    let variables = problem.variables().len();
    let mut finder =
        Finder { problem, products: Products::new(variables), demands: vec![None; variables] };
    let objective = problem.objective().into_iter().flat_map(Polynomial::monomials);
    let relation =
        if problem.sense() == Some(Sense::Maximize) { Relation::AtMost } else { Relation::AtLeast };
    let gain = Signed::new(objective, relation, &Number::ZERO, &mut finder.products).canonical();
    finder.must_rise(&gain.terms, None)?;
    let all_penalties = problem
        .constraints()
        .filter_map(ConstraintRef::weight)
        .fold(Number::ZERO, |sum, weight| sum + weight);
    let top_cost_binds = problem.top_cost().is_some_and(|top| all_penalties >= *top);
    for constraint in
        problem.constraints().filter(|constraint| constraint.weight() != Some(Number::ZERO))
    {
        for side in sides(Canonical::of(constraint, &mut finder.products)) {
            // A penalty is part of the objective, so a soft constraint must get easier.
            if constraint.weight().is_some() {
                finder.must_rise(&side.at_least(&side.bound).terms, Some(constraint))?;
            }
            if constraint.weight().is_none() || top_cost_binds {
                finder.must_rise(&side.terms, Some(constraint))?;
            }
        }
    }
    Ok(finder.demands.iter().map(|demand| demand.is_some_and(|(value, _)| value)).collect())
}

/// The inequalities on whose sums the constraint depends, without those that always or never hold.
fn sides(form: Canonical) -> impl Iterator<Item = Canonical> {
    let sides = match form.comparison {
        Comparison::AtMost => vec![form],
        Comparison::Equal => vec![form.at_least(&form.bound), form.at_most(form.bound.clone())],
        Comparison::NotEqual if form.bound < IBig::ZERO || form.bound > form.total() => vec![],
        Comparison::NotEqual => {
            vec![form.at_least(&(&form.bound + 1)), form.at_most(&form.bound - 1)]
        }
    };
    sides.into_iter().filter(|side| side.bound >= IBig::ZERO && side.bound < side.total())
}

impl<'a> Finder<'a> {
    /// Demands that the sum never falls on the way from the base point.
    fn must_rise(
        &mut self,
        terms: &[Weighted],
        constraint: Option<ConstraintRef<'a>>,
    ) -> Result<(), SolveError> {
        let mut slopes: BTreeMap<Var, Slope> = BTreeMap::new();
        for Weighted { weight, lit } in terms {
            let factors = self.products.factors(lit.var());
            let alone = factors.is_empty().then(|| Lit::from(lit.var()));
            for factor in factors.iter().chain(&alone) {
                let rises = factor.is_positive() == lit.is_positive();
                let (slope, change) = (
                    slopes.entry(factor.var()).or_default(),
                    if rises { weight.clone() } else { -weight },
                );
                // A product changes only where its other factors are true.
                slope.least += if alone.is_some() || !rises { change.clone() } else { IBig::ZERO };
                slope.most += if alone.is_some() || rises { change.clone() } else { IBig::ZERO };
                slope.terms[usize::from(rises)].get_or_insert(*lit);
            }
        }
        for (var, Slope { least, most, terms: [falling, rising] }) in slopes {
            let pulls = [
                (false, rising.filter(|_| most > IBig::ZERO)),
                (true, falling.filter(|_| least < IBig::ZERO)),
            ];
            for (value, term) in pulls.into_iter().filter_map(|(value, term)| Some((value, term?)))
            {
                let witness = Witness { constraint, term };
                let (earlier_value, earlier) =
                    *self.demands[var.index()].get_or_insert((value, witness));
                if earlier_value != value {
                    return Err(self.conflict(
                        var,
                        if value { [earlier, witness] } else { [witness, earlier] },
                    ));
                }
            }
        }
        Ok(())
    }

    fn conflict(&self, var: Var, witnesses: [Witness<'_>; 2]) -> SolveError {
        let variable = self.problem.name(var).to_owned();
        let [zero, one] = witnesses.map(|witness| self.describe(witness));
        let reason = format!(
            "{zero} needs {variable} = 0 at the base point, and {one} needs {variable} = 1"
        );
        SolveError::NotMonotone { variable, reason }
    }

    /// The term as the user wrote it, and where.
    fn describe(&self, Witness { constraint, term }: Witness<'_>) -> String {
        let mut wanted: Vec<Var> =
            self.products.factors(term.var()).iter().map(|lit| lit.var()).collect();
        wanted.extend(wanted.is_empty().then_some(term.var()));
        let objective = self.problem.objective().filter(|_| constraint.is_none());
        let mut monomials = constraint
            .into_iter()
            .flat_map(ConstraintRef::monomials)
            .chain(objective.into_iter().flat_map(Polynomial::monomials));
        let written = monomials.find(|monomial| {
            let vars = || monomial.factors.iter().map(|lit| lit.var());
            vars().all(|var| wanted.contains(&var))
                && wanted.iter().all(|&var| vars().any(|other| other == var))
        });
        let literal = |lit: &Lit| {
            format!(" {}{}", if lit.is_positive() { "" } else { "~" }, self.problem.name(lit.var()))
        };
        let text = written.map_or(String::new(), |m| {
            format!("{:+}{}", m.coefficient, m.factors.iter().map(literal).collect::<String>())
        });
        format!(
            "`{text}` in {}",
            constraint.map_or("the objective".to_owned(), |constraint| constraint.to_string())
        )
    }
}
