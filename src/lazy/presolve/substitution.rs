//! Turns the presolve model into a problem over the open variables, and the step back from it.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap};

use super::model::PresolveModel;
use super::postsolve::{Image, Step};
use crate::canonical::{Cost, Linear, Rows, Weighted};
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::row::Row;
use crate::problem::{Lit, Var};

pub(super) struct Substitution {
    /// Each new variable's old self, and each old variable in terms of the new.
    kept: Vec<Var>,
    images: Vec<Image>,
}

impl Substitution {
    pub(super) fn of<C: Int>(mut model: PresolveModel<C>, original: &Linear) -> (Linear, Self) {
        let old = || (0..original.variables).map(Var::new);
        let kept: Vec<Var> = old().filter(|&var| model.is_open(var)).collect();
        let mut renamed = vec![Var::new(0); original.variables];
        kept.iter().enumerate().for_each(|(new, old)| renamed[old.index()] = Var::new(new));
        let images = old().map(|var| match model.image(var.into()) {
            Image::Literal(lit) => {
                Image::Literal(renamed[lit.var().index()].lit(lit.is_positive()))
            }
            constant => constant,
        });
        let images: Vec<_> = images.collect();
        let cost = original
            .cost
            .as_ref()
            .map(|cost| cost.part(model.paid.to_big(), cost_terms(&model, &kept)));
        let mut rows = arranged(model.rows);
        if let Some(log) = model.log {
            let costs = original.cost.as_ref().zip(cost.as_ref());
            log.adopt(&kept, &mut rows, costs.map(|(old, new)| (model.paid.to_big(), old, new)));
        }
        let mut reduced = assemble(&rows, kept.len(), &renamed, cost);
        reduced.separation =
            original.separation.as_ref().map(|old| old.through(|var| images[var.index()]));
        (reduced, Self { kept, images })
    }
}

/// The costs of `variables`, which are numbered anew in this order.
pub(super) fn cost_terms<C: Int>(model: &PresolveModel<C>, variables: &[Var]) -> Vec<Weighted> {
    let lits = variables
        .iter()
        .enumerate()
        .flat_map(|(new, old)| [true, false].map(|sign| (Var::new(new).lit(sign), old.lit(sign))));
    let costly = lits.filter(|(_, old)| !model.costs[old.code()].is_zero());
    costly.map(|(lit, old)| Weighted { weight: model.costs[old.code()].to_big(), lit }).collect()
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

impl Step for Substitution {
    fn restore(&self, values: Vec<bool>) -> Option<Vec<bool>> {
        let value = |image: &Image| match *image {
            Image::Constant(value) => value,
            Image::Literal(lit) => lit.holds(&values),
        };
        Some(self.images.iter().map(value).collect())
    }

    fn project(&self, values: Vec<bool>) -> Vec<bool> {
        self.kept.iter().map(|var| values[var.index()]).collect()
    }

    fn image(&self, lit: Lit) -> Option<Image> {
        Some(self.images[lit.var().index()].signed(lit.is_positive()))
    }
}
