//! Bounded variable elimination (BVE: Eén and Biere 2005). The clauses that have a variable are
//! replaced by their resolvents on it, where that makes no more clauses. It is Hammer's successive
//! elimination, kept small.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::postsolve::{Image, Step};
use crate::canonical::Linear;
use crate::problem::{Lit, Number, Var};

const MAX_RESOLVENT_LENGTH: usize = 20;
const MAX_PAIRS: usize = 400;
const TICKS_PER_TERM: u64 = 300;
/// It is for problems of logic: in others it hides what cutting planes and the relaxation need.
const MIN_SHARE_OF_CLAUSES: f64 = 0.99;

pub(super) struct Elimination {
    /// In order, each eliminated variable with the clauses that had it positive.
    removed: Vec<(Var, Vec<Vec<Lit>>)>,
    is_removed: Vec<bool>,
}

struct Clauses {
    /// Sorted; empty once deleted.
    list: Vec<Vec<Lit>>,
    occurrences: Vec<Vec<usize>>,
    ticks: u64,
}

/// The problem that is left has the same variables, some of them in no row. `None` unless a good
/// part of them go.
pub(super) fn eliminate(
    linear: &Linear,
    frozen: &[Var],
    ticks: &mut u64,
) -> Option<(Linear, Elimination)> {
    let rows = &linear.rows;
    let is_clause = |&row: &usize| rows.get(row).1 == Number::ONE && rows.lits(row).len() > 1;
    let (plain, others): (Vec<usize>, Vec<usize>) = (0..rows.len()).partition(is_clause);
    (linear.cost.is_none() && plain.len() as f64 > MIN_SHARE_OF_CLAUSES * rows.len() as f64)
        .then_some(())?;
    let mut is_frozen = vec![false; linear.variables];
    let in_others = others.iter().flat_map(|&row| rows.lits(row)).map(|lit| lit.var());
    in_others.chain(frozen.iter().copied()).for_each(|var| is_frozen[var.index()] = true);
    let mut is_removed = vec![false; linear.variables];
    let mut clauses =
        Clauses { list: Vec::new(), occurrences: vec![Vec::new(); 2 * linear.variables], ticks: 0 };
    plain.iter().for_each(|&row| clauses.push(rows.lits(row).to_vec()));
    let variables = (0..linear.variables).map(Var::new);
    let mut queue: BinaryHeap<_> =
        variables.map(|var| Reverse((clauses.pairs(var), var))).collect();
    let (mut removed, mut tried_at) = (Vec::new(), vec![usize::MAX; linear.variables]);
    while let Some(Reverse((pairs, var))) = queue.pop()
        && clauses.ticks < TICKS_PER_TERM * rows.size() as u64
    {
        let is_due = !is_frozen[var.index()] && pairs == clauses.pairs(var) && pairs <= MAX_PAIRS;
        if !is_due || std::mem::replace(&mut tried_at[var.index()], pairs) == pairs {
            continue;
        }
        let Some(resolvents) = clauses.resolvents(var) else { continue };
        (is_frozen[var.index()], is_removed[var.index()]) = (true, true);
        let [positive, negative] = [true, false].map(|sign| clauses.take_all(var.lit(sign)));
        resolvents.into_iter().for_each(|resolvent| clauses.add_unless_subsumed(resolvent));
        let touched = positive.iter().chain(&negative).flatten();
        queue.extend(touched.map(|lit| Reverse((clauses.pairs(lit.var()), lit.var()))));
        removed.push((var, positive));
    }
    *ticks += clauses.ticks;
    (10 * removed.len() > linear.variables).then_some(())?;
    let mut rows = rows.select(others.into_iter());
    clauses
        .list
        .into_iter()
        .filter(|clause| !clause.is_empty())
        .for_each(|clause| rows.add_clause(clause));
    Some((Linear::plain(linear.variables, rows, None), Elimination { removed, is_removed }))
}

impl Clauses {
    fn pairs(&self, var: Var) -> usize {
        [true, false].map(|sign| self.occurrences[var.lit(sign).code()].len()).iter().product()
    }

    fn push(&mut self, mut clause: Vec<Lit>) {
        clause.sort_unstable();
        clause.iter().for_each(|lit| self.occurrences[lit.code()].push(self.list.len()));
        self.ticks += 10 * clause.len() as u64;
        self.list.push(clause);
    }

    fn take(&mut self, index: usize) -> Vec<Lit> {
        for lit in &self.list[index] {
            self.ticks += 5 + self.occurrences[lit.code()].len() as u64 / 4;
            self.occurrences[lit.code()].retain(|&other| other != index);
        }
        std::mem::take(&mut self.list[index])
    }

    fn take_all(&mut self, lit: Lit) -> Vec<Vec<Lit>> {
        self.occurrences[lit.code()].clone().into_iter().map(|index| self.take(index)).collect()
    }

    /// Also deletes the clauses that it subsumes.
    fn add_unless_subsumed(&mut self, clause: Vec<Lit>) {
        let within = |small: &[Lit], large: &[Lit]| {
            small.len() <= large.len() && small.iter().all(|lit| large.binary_search(lit).is_ok())
        };
        let rarest =
            clause.iter().map(|lit| &self.occurrences[lit.code()]).min_by_key(|list| list.len());
        let candidates = rarest.cloned().unwrap_or_default();
        self.ticks += 8 * candidates.len() as u64;
        if !candidates.iter().any(|&other| within(&self.list[other], &clause)) {
            for other in candidates {
                if within(&clause, &self.list[other]) {
                    self.take(other);
                }
            }
            self.push(clause);
        }
    }

    /// `None` if they are more than the clauses that they replace, or one is too long or empty.
    fn resolvents(&mut self, var: Var) -> Option<Vec<Vec<Lit>>> {
        let [positive, negative] =
            [true, false].map(|sign| &self.occurrences[var.lit(sign).code()]);
        let mut found: Vec<Vec<Lit>> = Vec::new();
        for (&first, &second) in
            positive.iter().flat_map(|first| negative.iter().map(move |second| (first, second)))
        {
            let lits = self.list[first].iter().chain(&self.list[second]);
            let mut resolvent: Vec<Lit> = lits.copied().filter(|lit| lit.var() != var).collect();
            self.ticks += 10 + 3 * resolvent.len() as u64;
            resolvent.sort_unstable();
            resolvent.dedup();
            if resolvent.windows(2).all(|pair| pair[0] != !pair[1]) {
                let within =
                    |small: &[Lit], large: &[Lit]| small.iter().all(|lit| large.contains(lit));
                if !found.iter().any(|other| within(other, &resolvent)) {
                    found.retain(|other| !within(&resolvent, other));
                    (1..=MAX_RESOLVENT_LENGTH).contains(&resolvent.len()).then_some(())?;
                    found.push(resolvent);
                }
                (found.len() <= 2 * (positive.len() + negative.len())).then_some(())?;
            }
        }
        (found.len() <= positive.len() + negative.len()).then_some(found)
    }
}

impl Step for Elimination {
    /// An eliminated variable is true only if one of its clauses needs that.
    fn restore(&self, mut values: Vec<bool>) -> Option<Vec<bool>> {
        for (var, clauses) in self.removed.iter().rev() {
            values[var.index()] = false;
            let is_violated = |clause: &Vec<Lit>| !clause.iter().any(|lit| lit.holds(&values));
            values[var.index()] = clauses.iter().any(is_violated);
        }
        Some(values)
    }

    fn image(&self, lit: Lit) -> Option<Image> {
        (!self.is_removed[lit.var().index()]).then_some(Image::Literal(lit))
    }
}
