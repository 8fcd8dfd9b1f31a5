//! The shortest disjunctive normal form: prime implicants, their table, and a least cover of it.

use crate::classic::{self, ChartRow, Effort, Failure, Stage, Term};
use crate::engine::Budget;
use crate::problem::{Constraint, Flat, Objective, Polynomial, Relation, Sense, Var};
use crate::questions::optimum;
use crate::solve::{Options, SolveError};

/// The most primes among which Petrick's method chooses. Past that the lazy engine does.
const MAX_MULTIPLIED: usize = 12;

/// Primes and rows are named by their places.
pub(crate) struct Minimum {
    pub(crate) primes: Vec<Term>,
    pub(crate) rows: Vec<ChartRow>,
    /// Each with a row that no other prime covers.
    pub(crate) essential: Vec<(usize, usize)>,
    /// The rows that those do not cover.
    pub(crate) left: Vec<usize>,
    /// Where the rest was multiplied out, the irredundant covers after each of its rows.
    pub(crate) products: Option<Vec<Vec<Vec<usize>>>>,
    /// What covers the rest.
    pub(crate) chosen: Vec<usize>,
}

impl Minimum {
    /// `primes` are those of the function and its don't-cares together.
    pub(crate) fn of(
        problem: &Flat,
        (primes, dont_cares): (Vec<Term>, &[Term]),
        options: &Options,
        budget: &Budget,
    ) -> Result<Self, SolveError> {
        let effort: &mut Effort<'_> = &mut options.effort(problem, budget);
        let blame = |halt| SolveError::of_classic(Failure { halt, stage: Stage::Chart }, problem);
        let named: Vec<Var> = problem.named_variables().collect();
        let rows = classic::chart(&primes, dont_cares, (&named, problem.variables().len()), effort)
            .map_err(blame)?;
        let alone = |(place, row): (usize, &ChartRow)| {
            (row.primes.len() == 1).then(|| (row.primes[0], place))
        };
        let mut essential: Vec<_> = rows.iter().enumerate().filter_map(alone).collect();
        essential.sort_unstable();
        essential.dedup_by_key(|(prime, _)| *prime);
        let is_essential =
            |prime: &usize| essential.binary_search_by_key(prime, |&(own, _)| own).is_ok();
        let left: Vec<usize> =
            (0..rows.len()).filter(|&row| !rows[row].primes.iter().any(is_essential)).collect();
        let rest: Vec<&[usize]> = left.iter().map(|&row| &rows[row].primes[..]).collect();
        let mut candidates = rest.concat();
        candidates.sort_unstable();
        candidates.dedup();
        let (products, chosen) = if candidates.len() <= MAX_MULTIPLIED {
            let products = classic::multiply_rows(&rest, primes.len(), effort).map_err(blame)?;
            let size = |cover: &&Vec<usize>| {
                (cover.len(), cover.iter().map(|&one| primes[one].len()).sum::<usize>())
            };
            let chosen = products.last().and_then(|covers| covers.iter().min_by_key(size)).cloned();
            (Some(products), chosen.unwrap_or_default())
        } else {
            (None, least_cover(&rest, &candidates, &primes, options, budget)?)
        };
        Ok(Self { primes, rows, essential, left, products, chosen })
    }

    /// The primes of the shortest form, in order.
    pub(crate) fn cover(&self) -> Vec<usize> {
        let mut cover: Vec<_> = self
            .essential
            .iter()
            .map(|&(prime, _)| prime)
            .chain(self.chosen.iter().copied())
            .collect();
        cover.sort_unstable();
        cover
    }
}

/// The fewest of the sorted `candidates`, and then the fewest literals, that meet each row.
fn least_cover(
    rows: &[&[usize]],
    candidates: &[usize],
    primes: &[Term],
    options: &Options,
    budget: &Budget,
) -> Result<Vec<usize>, SolveError> {
    let fault = |_| SolveError::Internal("a table of prime implicants is malformed");
    let mut covering = Flat::new();
    let taken: Vec<Var> =
        candidates.iter().map(|prime| covering.variable(&prime.to_string())).collect();
    for row in rows {
        let sum =
            row.iter().map(|prime| (1, taken[candidates.partition_point(|other| other < prime)]));
        covering.add(Constraint::new(sum.collect(), Relation::AtLeast, 1)).map_err(fault)?;
    }
    let terms: Polynomial = taken.iter().map(|&var| (1, var)).collect();
    let literals: Polynomial =
        candidates.iter().zip(&taken).map(|(&prime, &var)| (primes[prime].len(), var)).collect();
    for sum in [terms, literals] {
        covering.add_objective(Objective::new(Sense::Minimize, sum)).map_err(fault)?;
    }
    let best = optimum(&covering, &options.for_another_problem(), budget)?
        .ok_or(SolveError::Internal("the prime implicants do not cover their function"))?;
    Ok(candidates
        .iter()
        .zip(taken)
        .filter(|&(_, var)| best.assignment.value(var))
        .map(|(&prime, _)| prime)
        .collect())
}
