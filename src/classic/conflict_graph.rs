//! The maximum of a posiform as a heaviest stable set (Hammer 1977; Boros and Hammer 2002).
//!
//! A *posiform* is a sum of terms with positive weights. Two terms *conflict* if one has the complement of
//! a literal of the other. Terms can all be 1 together exactly when no two of them conflict: when they are
//! a *stable set* of the graph of conflicts.

use super::effort::{Effort, Halt};
use crate::problem::{Expansion, Lit, Number};

pub(crate) struct ConflictGraph {
    pub(crate) constant: Number,
    /// The vertices, each a weight and its term.
    pub(crate) terms: Vec<(Number, Vec<Lit>)>,
    pub(crate) neighbours: Vec<Vec<usize>>,
}

/// A node of the search for a heaviest stable set.
pub(crate) struct Choice {
    pub(crate) depth: usize,
    /// A vertex, and whether this branch takes it.
    pub(crate) branch: Option<(usize, bool)>,
    /// The vertices that are then taken without a branching, as each outweighs its open neighbours.
    pub(crate) safe: Vec<usize>,
    /// All that are taken so far, and their weight.
    pub(crate) taken: Vec<usize>,
    pub(crate) weight: Number,
    /// The vertices that are neither taken nor ruled out.
    pub(crate) open: Vec<usize>,
    /// The weight with all of those.
    pub(crate) bound: Number,
    /// The weight of the best stable set so far, if the bound is no more than that.
    pub(crate) beaten_by: Option<Number>,
}

/// `-a u v w` as `a ~u + a u ~v + a u v ~w - a`: a product is 0 where it has a first factor that is 0.
pub(crate) fn made_positive((weight, lits): &(Number, Vec<Lit>)) -> Expansion {
    let first_zero = |place: usize| (-weight, [&lits[..place], &[!lits[place]]].concat());
    Expansion((0..lits.len()).map(first_zero).chain([(weight.clone(), Vec::new())]).collect())
}

impl ConflictGraph {
    /// The terms of `sum` keep their order.
    pub(crate) fn of(sum: &Expansion, effort: &mut Effort<'_>) -> Result<Self, Halt> {
        let (mut constant, mut terms) = (Number::ZERO, Vec::<(Number, Vec<Lit>)>::new());
        for term in &sum.0 {
            let parts =
                if term.0.is_negative() { made_positive(term).0 } else { vec![term.clone()] };
            for (weight, lits) in parts {
                effort.spend(10 + 2 * terms.len())?;
                match terms.iter_mut().find(|known| known.1 == lits) {
                    _ if lits.is_empty() => constant += &weight,
                    Some(known) => known.0 += &weight,
                    None => terms.push((weight, lits)),
                }
            }
        }
        let (mut neighbours, mut edges) = (Vec::new(), 0);
        for (_, own) in &terms {
            effort.spend(10 * own.len() * terms.len())?;
            let conflicts = |other: &usize| own.iter().any(|&lit| terms[*other].1.contains(&!lit));
            neighbours.push((0..terms.len()).filter(conflicts).collect::<Vec<_>>());
            edges += neighbours[neighbours.len() - 1].len();
            effort.hold(edges)?;
        }
        Ok(Self { constant, terms, neighbours })
    }

    fn weight_of(&self, vertices: impl Iterator<Item = usize>) -> Number {
        vertices.fold(Number::ZERO, |sum, vertex| &sum + &self.terms[vertex].0)
    }

    fn open_neighbours<'a>(
        &'a self,
        vertex: usize,
        open: &'a [usize],
    ) -> impl Iterator<Item = usize> + 'a {
        self.neighbours[vertex].iter().copied().filter(|other| open.binary_search(other).is_ok())
    }

    fn take(&self, vertex: usize, taken: &mut Vec<usize>, open: &mut Vec<usize>) {
        taken.push(vertex);
        open.retain(|other| {
            *other != vertex && self.neighbours[vertex].binary_search(other).is_err()
        });
    }

    /// The nodes in preorder. The last one that has no open vertex, and is not beaten, is a heaviest set.
    pub(crate) fn heaviest_stable_set(&self, effort: &mut Effort<'_>) -> Result<Vec<Choice>, Halt> {
        let (mut nodes, mut record) = (Vec::new(), None);
        let size: usize = self.neighbours.iter().map(|own| 1 + own.len()).sum();
        let mut pending = vec![(0, None, Vec::new(), (0..self.terms.len()).collect::<Vec<_>>())];
        while let Some((depth, branch, mut taken, mut open)) = pending.pop() {
            effort.hold(nodes.len() * (4 + self.terms.len()))?;
            match branch {
                Some((vertex, true)) => self.take(vertex, &mut taken, &mut open),
                Some((vertex, false)) => open.retain(|&other| other != vertex),
                None => {}
            }
            let mut safe = Vec::new();
            loop {
                effort.spend(20 * size)?;
                let outweighs = |&vertex: &usize| {
                    self.terms[vertex].0 >= self.weight_of(self.open_neighbours(vertex, &open))
                };
                let Some(vertex) = open.iter().copied().find(outweighs) else { break };
                safe.push(vertex);
                self.take(vertex, &mut taken, &mut open);
            }
            let weight = self.weight_of(taken.iter().copied());
            let bound = &weight + &self.weight_of(open.iter().copied());
            let beaten_by = record.clone().filter(|record| bound <= *record);
            let rank = |&vertex: &usize| {
                (self.open_neighbours(vertex, &open).count(), &self.terms[vertex].0)
            };
            match open.iter().copied().rev().max_by_key(rank) {
                _ if beaten_by.is_some() => {}
                Some(vertex) => {
                    pending.extend([false, true].map(|takes| {
                        (depth + 1, Some((vertex, takes)), taken.clone(), open.clone())
                    }))
                }
                None => record = Some(weight.clone()),
            }
            nodes.push(Choice { depth, branch, safe, taken, weight, open, bound, beaten_by });
        }
        Ok(nodes)
    }
}
