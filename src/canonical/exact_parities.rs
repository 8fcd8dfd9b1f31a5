//! Constraints that together say exactly that an odd or an even number of some variables are true.

use hashbrown::HashMap;

use super::parities::Parity;
use crate::problem::{ConstraintRef, Expansion, Flat, Lit, Number, Relation, Unknown, Var};

/// Constraints over the same variables are tried at every point, if those are at most this many.
const MAX_TABULATED: usize = 8;
/// The values of what halves a sum, and the variables beside the sum.
const MAX_HALF_VALUES: usize = 512;
const MAX_EXTRA: usize = 2;
/// In terms that are evaluated.
const MAX_WORK: usize = 200_000_000;

pub(crate) struct ExactParity {
    pub(crate) parity: Parity,
    pub(crate) constraints: Vec<usize>,
    /// As `k` in `a + b + c = 2 k + 1`. They stand nowhere else, and have one value at each solution.
    pub(crate) halves: Vec<Unknown>,
}

impl ExactParity {
    /// Gives the halves their values.
    pub(crate) fn complete(&self, problem: &Flat, values: &mut [bool]) {
        _ = (0..self.choices(problem)).any(|choice| self.holds_with(choice, problem, values));
    }

    fn choices(&self, problem: &Flat) -> usize {
        self.halves
            .iter()
            .fold(1, |count: usize, &half| count.saturating_mul(problem.size_of(half)))
    }

    fn holds_with(&self, mut choice: usize, problem: &Flat, values: &mut [bool]) -> bool {
        for &half in &self.halves {
            let size = problem.size_of(half);
            for var in problem.bits_of(half) {
                values[var.index()] = match half {
                    Unknown::Bit(_) => choice % size == 1,
                    Unknown::Integer(integer) => {
                        problem.integer(integer).bit_at(var, choice % size)
                    }
                };
            }
            choice /= size;
        }
        self.constraints.iter().all(|&index| problem.constraint(index).holds(values))
    }
}

/// No constraint is in two of them, or soft.
pub(crate) fn exact_parities(problem: &Flat) -> Vec<ExactParity> {
    let variables: Vec<_> = problem.constraints().map(ConstraintRef::variables).collect();
    let mut finder = Finder {
        problem,
        occurrences: vec![Vec::new(); problem.variables().len()],
        is_taken: problem.constraints().map(|row| row.weight().is_some()).collect(),
        values: vec![false; problem.variables().len()],
        work: 0,
        found: Vec::new(),
    };
    let mut groups: HashMap<&[Var], Vec<usize>> = HashMap::new();
    for (index, own) in variables.iter().enumerate() {
        own.iter().for_each(|var| finder.occurrences[var.index()].push(index));
        if (3..=MAX_TABULATED).contains(&own.len()) && !finder.is_taken[index] {
            groups.entry(own).or_default().push(index);
        }
    }
    for (index, own) in variables.iter().enumerate() {
        if let Some(constraints) = groups.remove(&own[..]) {
            let parity = Parity { variables: own.clone(), is_odd: false };
            finder.confirm(ExactParity { parity, constraints, halves: Vec::new() }, &[]);
        }
        if !finder.is_taken[index] && problem.constraint(index).relation() == Relation::Equal {
            finder.try_equation(index);
        }
    }
    finder.found
}

struct Finder<'a> {
    problem: &'a Flat,
    occurrences: Vec<Vec<usize>>,
    is_taken: Vec<bool>,
    values: Vec<bool>,
    work: usize,
    found: Vec<ExactParity>,
}

/// `None` unless it is linear.
fn linear_terms(row: ConstraintRef<'_>) -> Option<Vec<(Number, Var)>> {
    row.product().is_none().then_some(())?;
    let (sum, _) = Expansion::of(row.monomials()).without_complements();
    sum.0
        .into_iter()
        .map(|(weight, lits)| (lits.len() == 1).then(|| (weight, lits[0].var())))
        .collect()
}

impl Finder<'_> {
    fn try_equation(&mut self, index: usize) -> Option<()> {
        let problem = self.problem;
        let terms = linear_terms(problem.constraint(index))?;
        let unit = terms.iter().map(|term| term.0.abs()).min()?;
        let mut halves: Vec<_> = terms
            .iter()
            .filter(|term| term.0.abs() != unit)
            .map(|term| problem.unknown_of(term.1))
            .collect();
        halves.dedup();
        (1..=MAX_HALF_VALUES.ilog2() as usize).contains(&halves.len()).then_some(())?;
        let is_half = |var: Var| halves.contains(&problem.unknown_of(var));
        let bits = halves.iter().flat_map(|&half| problem.bits_of(half));
        let mut constraints: Vec<_> = bits
            .flat_map(|var| &self.occurrences[var.index()])
            .copied()
            .take(MAX_HALF_VALUES)
            .collect();
        (constraints.len() < MAX_HALF_VALUES).then_some(())?;
        constraints.sort_unstable();
        constraints.dedup();
        let outer = |&index: &usize| {
            Some(
                linear_terms(problem.constraint(index))?
                    .into_iter()
                    .filter(|term| !is_half(term.1))
                    .collect(),
            )
        };
        let mut sums: Vec<Vec<(Number, Var)>> =
            constraints.iter().map(outer).collect::<Option<_>>()?;
        sums.retain(|sum| !sum.is_empty());
        // Each constraint must have these literals with one weight, so that only their number matters.
        let alike: Vec<Lit> = sums
            .iter()
            .min_by_key(|sum| sum.len())?
            .iter()
            .map(|term| term.1.lit(!term.0.is_negative()))
            .collect();
        let mut variables: Vec<Var> = sums.iter().flatten().map(|term| term.1).collect();
        variables.sort_unstable();
        variables.dedup();
        let is_symmetric = |sum: &Vec<(Number, Var)>| {
            let weight = |lit: &Lit| {
                let (weight, _) = &sum[sum.binary_search_by_key(&lit.var(), |term| term.1).ok()?];
                Some(if lit.is_positive() { weight.clone() } else { -weight })
            };
            alike.iter().all(|lit| weight(lit) == weight(&alike[0]))
        };
        (variables.len() > 2
            && variables.len() <= alike.len() + MAX_EXTRA
            && sums.iter().all(is_symmetric))
        .then_some(())?;
        self.confirm(
            ExactParity { parity: Parity { variables, is_odd: false }, constraints, halves },
            &alike,
        )
    }

    /// Tries each number of true literals among `alike`, with all values of the other variables.
    fn confirm(&mut self, mut candidate: ExactParity, alike: &[Lit]) -> Option<()> {
        let (problem, choices) = (self.problem, candidate.choices(self.problem));
        (choices <= MAX_HALF_VALUES
            && candidate.constraints.iter().all(|&index| !self.is_taken[index]))
        .then_some(())?;
        let is_alike = |var: &Var| alike.binary_search_by_key(var, |lit| lit.var()).is_ok();
        let others: Vec<Var> =
            candidate.parity.variables.iter().copied().filter(|var| !is_alike(var)).collect();
        let size: usize = candidate
            .constraints
            .iter()
            .map(|&index| problem.constraint(index).monomials().len())
            .sum();
        let mut is_odd = None;
        for (count, bits) in (0..=alike.len())
            .flat_map(|count| (0..1usize << others.len()).map(move |bits| (count, bits)))
        {
            self.work += size * choices;
            (self.work < MAX_WORK).then_some(())?;
            alike.iter().enumerate().for_each(|(place, lit)| {
                self.values[lit.var().index()] = (place < count) == lit.is_positive()
            });
            others
                .iter()
                .enumerate()
                .for_each(|(place, var)| self.values[var.index()] = bits >> place & 1 == 1);
            let ways = (0..choices)
                .filter(|&choice| candidate.holds_with(choice, problem, &mut self.values))
                .count();
            let here = candidate
                .parity
                .variables
                .iter()
                .fold(false, |is_odd, var| is_odd ^ self.values[var.index()]);
            let wanted = here == (ways == 1);
            (ways <= 1 && *is_odd.get_or_insert(wanted) == wanted).then_some(())?;
        }
        candidate.parity.is_odd = is_odd?;
        candidate.constraints.iter().for_each(|&index| self.is_taken[index] = true);
        self.found.push(candidate);
        Some(())
    }
}
