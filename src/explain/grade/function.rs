//! Marks terms that are to be a Boolean function: any of its forms, its prime implicants, a shortest form,
//! or families.

use super::{GradeOptions, GradeStage, Verdict, named};
use crate::canonical::Proposition;
use crate::classic::{self, Dnf, Effort, Halt, Term, uncovered};
use crate::explain::document::{Line, say};
use crate::format::Factor;
use crate::problem::{Flat, Lit};
use crate::solve::{Options, SolveError};
use crate::stages::{Minimum, NormalForm};

struct Marker<'a> {
    problem: &'a Flat,
    /// The function's terms, and then its don't-cares.
    allowed: Vec<Term>,
    dont_cares: Vec<Term>,
    answer: Vec<Term>,
    /// How to say that the function is 0 at a point, and that it is 1.
    words: [&'static str; 2],
    effort: Effort<'a>,
}

pub(super) fn mark(
    (problem, formula): (&Flat, Option<&Proposition>),
    answer: Vec<Vec<Factor>>,
    GradeOptions { stage, function, .. }: &GradeOptions,
    options: &Options,
) -> Result<Verdict, SolveError> {
    let form = if *stage == GradeStage::Families {
        &NormalForm { feasible: true, dont_cares: vec![] }
    } else {
        function
    };
    let (budget, variables) = (options.budget(), problem.variables().len());
    let (mut effort, dont_cares) =
        (options.effort(problem, &budget), form.dont_care_terms(problem)?);
    let allowed =
        form.dnf(problem, formula, &mut effort)?.terms().chain(&dont_cares).cloned().collect();
    let answer = answer
        .into_iter()
        .map(|term| Term::of(term.into_iter().flat_map(|factor| factor.lits), variables))
        .collect();
    let words = match (formula.is_some() && *stage != GradeStage::Families, form.feasible) {
        (true, _) => ["the function is 0", "the function is 1"],
        (false, true) => ["a constraint is violated", "every constraint holds"],
        (false, false) => [
            "every constraint holds, so the resolvent is 0",
            "a constraint is violated, so the resolvent is 1",
        ],
    };
    let mut marker = Marker { problem, allowed, dont_cares, answer, words, effort };
    let blame = SolveError::in_classic("comparing the answer with the function", problem);
    if let Some(fault) = marker.difference().map_err(blame)? {
        return Ok(fault);
    }
    let (fault, praise) = match stage {
        GradeStage::Families => {
            (marker.overlap(), "These families hold every solution, and share none.")
        }
        GradeStage::Prime => (marker.fault_in_primes()?, "These are all the prime implicants."),
        GradeStage::Minimum => {
            (marker.fault_in_length(options)?, "No form of the function is shorter.")
        }
        _ => (None, "These terms are the function."),
    };
    Ok(fault.unwrap_or_else(|| Verdict::right(say![praise])))
}

impl Marker<'_> {
    /// At a point of `cube`.
    fn wrong_in(&self, cube: &Term, message: impl FnOnce(Line) -> Line) -> Verdict {
        let lits = self.problem.named_variables().map(|var| var.lit(cube.contains(var.into())));
        Verdict::wrong_at(named(lits, self.problem), message)
    }

    /// A point at which the answer is not the function.
    fn difference(&mut self) -> Result<Option<Verdict>, Halt> {
        for term in self.answer.iter().filter(|term| !term.is_zero()) {
            if let Some(gap) = uncovered(term, self.allowed.iter(), &mut self.effort)? {
                let verdict = self.wrong_in(&gap, |point| {
                    say!["Your term", term, "is 1 at", point, ", but there", self.words[0], "."]
                });
                return Ok(Some(verdict.about(term)));
            }
        }
        for term in &self.allowed {
            let covering =
                self.answer.iter().filter(|term| !term.is_zero()).chain(&self.dont_cares);
            if let Some(gap) = uncovered(term, covering, &mut self.effort)? {
                return Ok(Some(self.wrong_in(&gap, |point| {
                    say!["None of your terms is 1 at", point, ", but there", self.words[1], "."]
                })));
            }
        }
        Ok(None)
    }

    fn overlap(&self) -> Option<Verdict> {
        let mut pairs = (0..self.answer.len()).flat_map(|second| {
            (0..second).map(move |first| (&self.answer[first], &self.answer[second]))
        });
        let (first, second) = pairs.find(|(first, second)| !first.opposes(second))?;
        let both = Term::of(first.lits().chain(second.lits()), self.problem.variables().len());
        let verdict = self.wrong_in(&both, |point| {
            say![
                "Your families",
                first,
                "and",
                second,
                "share the point",
                point,
                ", and families must be disjoint."
            ]
        });
        Some(verdict.about(second))
    }

    fn primes(&mut self) -> Result<Vec<Term>, SolveError> {
        let (problem, mut dnf) = (self.problem, Dnf::zero(self.problem.variables().len()));
        let blame = SolveError::in_classic("adding the don't-cares", problem);
        self.allowed
            .iter()
            .try_for_each(|term| dnf.insert(term, &mut self.effort))
            .map_err(blame)?;
        classic::add_all_primes(&mut dnf, &mut self.effort)
            .map_err(|failure| SolveError::of_classic(failure, problem))?;
        Ok(classic::sorted(&dnf))
    }

    /// A term of the answer that is not one of `primes`, although it implies the function.
    fn not_prime(&self, primes: &[Term]) -> Option<Verdict> {
        let term = self.answer.iter().find(|term| !primes.contains(term))?;
        let spare = |prime: &Term| term.lits().find(|&lit: &Lit| !prime.contains(lit));
        let message = match primes.iter().find(|prime| prime.absorbs(term)).and_then(spare) {
            Some(lit) if !term.is_zero() => say![
                "Your term",
                term,
                "is not prime: it still implies the function without",
                lit,
                "."
            ],
            _ => say!["Your term", term, "has a variable and its complement, so it is never 1."],
        };
        Some(Verdict::wrong(message).about(term))
    }

    /// A prime implicant that has only don't-cares may be listed or not, as books differ.
    fn fault_in_primes(&mut self) -> Result<Option<Verdict>, SolveError> {
        let primes = self.primes()?;
        if let Some(fault) = self.not_prime(&primes) {
            return Ok(Some(fault));
        }
        for prime in primes.iter().filter(|prime| !self.answer.contains(prime)) {
            let gap = uncovered(prime, self.dont_cares.iter(), &mut self.effort);
            if let Some(gap) =
                gap.map_err(SolveError::in_classic("comparing the prime implicants", self.problem))?
            {
                return Ok(Some(self.wrong_in(&gap, |point| {
                    say!["Your terms are prime, and cover the function. But one more prime implicant is 1 at", point, ". Try each consensus of your terms."]
                })));
            }
        }
        Ok(None)
    }

    fn fault_in_length(&mut self, options: &Options) -> Result<Option<Verdict>, SolveError> {
        let primes = self.primes()?;
        if let Some(fault) = self.not_prime(&primes) {
            return Ok(Some(fault));
        }
        for (place, term) in self.answer.iter().enumerate() {
            let others = self
                .answer
                .iter()
                .enumerate()
                .filter(|&(other, _)| other != place)
                .map(|(_, term)| term);
            let gap = uncovered(term, others.chain(&self.dont_cares), &mut self.effort);
            if gap.map_err(SolveError::in_classic("comparing the terms", self.problem))?.is_none() {
                let message =
                    say!["This is the function, but it can do without your term", term, "."];
                return Ok(Some(Verdict::wrong(message).about(term)));
            }
        }
        let minimum =
            Minimum::of(self.problem, (primes, &self.dont_cares), options, &options.budget())?;
        let shortest: Vec<&Term> =
            minimum.cover().into_iter().map(|prime| &minimum.primes[prime]).collect();
        let size =
            |terms: &[&Term]| (terms.len(), terms.iter().map(|term| term.len()).sum::<usize>());
        let (own, least) = (size(&self.answer.iter().collect::<Vec<_>>()), size(&shortest));
        Ok(self.answer.iter().find(|term| own > least && !shortest.contains(term)).map(|term| {
            let fewer = if own.0 > least.0 { "terms" } else { "literals" };
            let message = say![format!("This is the function, and no term can just be dropped. But there is a form with fewer {fewer}, which does not have"), term, "."];
            Verdict::wrong(message).about(term)
        }))
    }
}
