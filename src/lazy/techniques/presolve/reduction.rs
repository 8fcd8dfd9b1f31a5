//! The simplified problem, and the way back from it.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashMap};

use super::draft::{Draft, Image};
use crate::canonical::{Cost, Linear, Rows, Weighted};
use crate::engine::Stopped;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::row::Row;
use crate::lazy::techniques::context::{End, Parent, SharedWork};
use crate::problem::{Lit, Number, Var};

pub(crate) struct Reduction {
    pub(crate) linear: Linear,
    /// Each new variable's old self, and each old variable in terms of the new.
    kept: Vec<Var>,
    images: Vec<Image>,
}

impl Reduction {
    pub(super) fn of<C: Int>(mut draft: Draft<C>, original: &Linear) -> Self {
        let old = || (0..original.variables).map(Var::new);
        let kept: Vec<Var> = old().filter(|&var| draft.is_open(var)).collect();
        let mut renamed = vec![Var::new(0); original.variables];
        kept.iter().enumerate().for_each(|(new, old)| renamed[old.index()] = Var::new(new));
        let images = old().map(|var| match draft.image(var.into()) {
            Image::Literal(lit) => {
                Image::Literal(renamed[lit.var().index()].lit(lit.is_positive()))
            }
            constant => constant,
        });
        let images = images.collect();
        let cost = original
            .cost
            .as_ref()
            .map(|cost| cost.part(draft.paid.to_big(), cost_terms(&draft, &kept)));
        let mut rows = arranged(draft.rows);
        if let Some(log) = draft.log {
            let costs = original.cost.as_ref().zip(cost.as_ref());
            log.adopt(&kept, &mut rows, costs.map(|(old, new)| (draft.paid.to_big(), old, new)));
        }
        Self { linear: assemble(&rows, kept.len(), &renamed, cost), kept, images }
    }
}

/// The costs of `variables`, which are numbered anew in this order.
pub(super) fn cost_terms<C: Int>(draft: &Draft<C>, variables: &[Var]) -> Vec<Weighted> {
    let lits = variables
        .iter()
        .enumerate()
        .flat_map(|(new, old)| [true, false].map(|sign| (Var::new(new).lit(sign), old.lit(sign))));
    let costly = lits.filter(|(_, old)| !draft.costs[old.code()].is_zero());
    costly.map(|(lit, old)| Weighted { weight: draft.costs[old.code()].to_big(), lit }).collect()
}

/// Puts the two halves of each equation side by side, where the relaxation looks for them.
pub(super) fn arranged<C: Int>(mut rows: Vec<Row<C>>) -> Vec<Row<C>> {
    let (hasher, mut firsts) = (DefaultHashBuilder::default(), HashMap::new());
    let mut order = Vec::with_capacity(rows.len());
    for (index, row) in rows.iter_mut().enumerate() {
        row.terms.sort_unstable_by(|a, b| b.weight.cmp(&a.weight).then(a.lit.cmp(&b.lit)));
        let flip = row.terms[0].lit.is_positive();
        let upright = |lit: Lit| if flip { !lit } else { lit };
        let hash = row
            .terms
            .iter()
            .fold(0, |hash: u64, term| hasher.hash_one((hash, &term.weight, upright(term.lit))));
        order.push((*firsts.entry(hash).or_insert(index), index));
    }
    order.sort_unstable();
    order.into_iter().map(|(_, index)| std::mem::take(&mut rows[index])).collect()
}

pub(super) fn assemble<C: Int>(
    rows: &[Row<C>],
    variables: usize,
    renamed: &[Var],
    cost: Option<Cost>,
) -> Linear {
    let mut packed = Rows::default();
    for row in rows {
        let new = |lit: Lit| renamed[lit.var().index()].lit(lit.is_positive());
        packed.push(
            row.terms.iter().map(|term| (term.weight.to_big(), new(term.lit))),
            row.degree.to_big(),
        );
    }
    Linear::plain(variables, packed, cost)
}

/// The parent of the original problem, as the search of the simplified one sees it.
pub(crate) struct Postsolve<'a> {
    pub(crate) reduction: &'a Reduction,
    pub(crate) parent: &'a mut dyn Parent,
}

impl Parent for Postsolve<'_> {
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped> {
        let value = |image: &Image| match *image {
            Image::Constant(value) => value,
            Image::Literal(lit) => lit.holds(values),
        };
        self.parent.solution(&self.reduction.images.iter().map(value).collect::<Vec<_>>())
    }

    fn best_cost(&self) -> Option<Number> {
        self.parent.best_cost()
    }

    fn hint(&self) -> Option<Vec<bool>> {
        let values = self.parent.hint()?;
        Some(self.reduction.kept.iter().map(|var| values[var.index()]).collect())
    }

    fn bound(&mut self, cost: Number) {
        self.parent.bound(cost);
    }

    fn poll(&mut self) -> Result<(), End> {
        self.parent.poll()
    }

    fn take_turns(&mut self, round: u64) -> Result<(), End> {
        self.parent.take_turns(round)
    }

    fn shared_work(&self) -> Vec<Arc<dyn SharedWork>> {
        self.parent.shared_work()
    }
}
