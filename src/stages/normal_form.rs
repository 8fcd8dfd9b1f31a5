//! The feasible set or its complement, in disjunctive normal form.

use super::minimum::Minimum;
use crate::canonical::{Needs, Proposition, gate};
use crate::classic::{self, Dnf, Effort, Term};
use crate::problem::{Flat, Lit, Problem};
use crate::solve::{Options, SolveError};

/// Which terms a [`NormalForm`] has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Terms {
    /// Those that the method finds, after absorption.
    #[default]
    Absorbed,
    /// All prime implicants.
    Prime,
    /// The fewest terms, and among such forms the fewest literals.
    Minimum,
}

/// A Boolean function of a problem's variables. The default is its [`resolvent`](crate::resolvent()).
///
/// ```
/// use resolvent::{NormalForm, Options, Terms};
///
/// let problem = resolvent::parse("var a, b; a and b or a and not b;")?.problem;
/// let mut form = NormalForm::default();
/// form.feasible = true;
/// let a = problem.find_variable("a").unwrap();
/// assert_eq!(form.terms(&problem, Terms::Minimum, &Options::default())?, [[a.into()]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct NormalForm {
    /// Whether it is 1 at the feasible points. The resolvent is 1 at the others.
    pub feasible: bool,
    /// Terms at whose points it may have either value. The other kinds of [`Terms`] than the minimum take it to be 1 there.
    pub dont_cares: Vec<Vec<Lit>>,
}

impl NormalForm {
    /// The function that the problem's author means. If the problem is a formula, a list of minterms or a truth
    /// table, it is that. If it is a formula `= 0`, or a system of constraints, it is the resolvent.
    pub fn as_given(problem: &Problem) -> Self {
        let formula = Proposition::of(problem.flat(), problem.notation);
        let feasible =
            formula.is_some_and(|formula| formula.equated_to_zero(problem.notation).is_none());
        Self { feasible, dont_cares: Vec::new() }
    }

    /// The function without its don't-cares. It has the terms of `formula`, if the problem was given as one.
    pub(crate) fn dnf(
        &self,
        problem: &Flat,
        formula: Option<&Proposition>,
        effort: &mut Effort<'_>,
    ) -> Result<Dnf, SolveError> {
        let Some(formula) = formula else {
            let dnf = classic::function_of(problem, self.feasible, &[], effort);
            return dnf.map_err(|failure| SolveError::of_classic(failure, problem));
        };
        let (blame, variables) = (
            SolveError::in_classic("multiplying the formula out", problem),
            problem.variables().len(),
        );
        let mut dnf = Dnf::zero(variables);
        for term in
            classic::multiply_out(formula, self.feasible, variables, effort).map_err(blame)?
        {
            dnf.insert(&term, effort).map_err(blame)?;
        }
        Ok(dnf)
    }

    /// Each term is a list of literals. No terms is the constant 0, and one empty term is 1.
    pub fn terms(
        &self,
        problem: &Problem,
        terms: Terms,
        options: &Options,
    ) -> Result<Vec<Vec<Lit>>, SolveError> {
        self.terms_of(gate(problem, Needs::POLYNOMIAL_ROWS)?, terms, options)
    }

    pub(super) fn terms_of(
        &self,
        problem: &Flat,
        terms: Terms,
        options: &Options,
    ) -> Result<Vec<Vec<Lit>>, SolveError> {
        let (budget, dont_cares) = (options.budget(), self.dont_care_terms(problem)?);
        let mut effort = options.effort(problem, &budget);
        let explain = |failure| SolveError::of_classic(failure, problem);
        let mut dnf = classic::function_of(problem, self.feasible, &dont_cares, &mut effort)
            .map_err(explain)?;
        if terms != Terms::Absorbed {
            classic::add_all_primes(&mut dnf, &mut effort).map_err(explain)?;
        }
        let mut all = classic::sorted(&dnf);
        if terms == Terms::Minimum {
            let minimum = Minimum::of(problem, (all, &dont_cares), options, &budget)?;
            all = minimum.cover().into_iter().map(|prime| minimum.primes[prime].clone()).collect();
        }
        Ok(all.iter().map(|term| term.lits().collect()).collect())
    }

    pub(crate) fn dont_care_terms(&self, problem: &Flat) -> Result<Vec<Term>, SolveError> {
        let variables = problem.variables().len();
        let is_foreign =
            |lit: &Lit| lit.var().index() >= variables || problem.is_auxiliary(lit.var());
        if self.dont_cares.iter().flatten().any(is_foreign) {
            return Err(SolveError::Unsupported(
                "a don't-care has a variable that the problem does not declare",
            ));
        }
        let terms = self.dont_cares.iter().map(|lits| Term::of(lits.iter().copied(), variables));
        Ok(terms.filter(|term| !term.is_zero()).collect())
    }
}
