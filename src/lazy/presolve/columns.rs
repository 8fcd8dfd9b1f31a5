//! Dual fixing and dominated columns: literals that some best solution leaves false.
//!
//! A literal that helps no row and saves no cost can be false. So can a literal that another can
//! stand in for at no more cost, where having both true is impossible or useless.

use super::model::{Occurrences, PresolveModel, signature};
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::store::Refuted;
use crate::problem::Lit;

const TICKS_PER_TERM: u64 = 25;
const TICKS_PER_SUCCESS: u64 = 500;

struct Columns<C> {
    occurrences: Occurrences,
    /// By row.
    slacks: Vec<C>,
}

pub(super) fn fix_dominated<C: Int>(model: &mut PresolveModel<C>) -> Result<(), Refuted> {
    let occurrences = Occurrences::of(model);
    let lits = || (0..2 * model.variables()).map(Lit::from_code);
    let signatures: Vec<u64> = lits()
        .map(|lit| signature(occurrences.get(lit).iter().map(|place| place.0 as usize)))
        .collect();
    let slacks = model.rows.iter().map(|row| row.total().minus(&row.degree)).collect();
    let columns = Columns { occurrences, slacks };
    let mut limit = model.ticks + 20_000 + TICKS_PER_TERM * model.size() as u64;
    for lit in lits() {
        if !model.is_free(lit.var()) || !model.costs[(!lit).code()].is_zero() {
            continue;
        }
        let rows = columns.occurrences.get(lit).iter().map(|place| &model.rows[place.0 as usize]);
        let is_needless = match rows.min_by_key(|row| row.terms.len()) {
            None => true,
            Some(_) if model.ticks > limit => false,
            Some(shortest) => {
                let mut ticks = 5 + shortest.terms.len() / 2;
                let (needed, allowed) = (signatures[lit.code()], signatures[(!lit).code()]);
                let found = shortest.lits().any(|other| {
                    needed & !signatures[other.code()] == 0
                        && signatures[(!other).code()] & !allowed == 0
                        && other != lit
                        && model.is_free(other.var())
                        && model.costs[other.code()] <= model.costs[lit.code()]
                        && columns.stands_in(other, lit, model, &mut ticks)
                });
                model.ticks += ticks as u64;
                found
            }
        };
        if is_needless {
            model.choose(!lit)?;
            limit += TICKS_PER_SUCCESS;
        }
    }
    Ok(())
}

impl<C: Int> Columns<C> {
    /// Whether any solution with `lit` true stays one with `lit` false and `other` true.
    fn stands_in(&self, other: Lit, lit: Lit, model: &PresolveModel<C>, ticks: &mut usize) -> bool {
        let weight =
            |&(row, term): &(u32, u32)| &model.rows[row as usize].terms[term as usize].weight;
        let mut weight_in = |row: u32, lit: Lit| {
            *ticks += 4;
            let places = self.occurrences.get(lit);
            places
                .binary_search_by_key(&row, |place| place.0)
                .ok()
                .map(|found| weight(&places[found]))
        };
        let (mut both_are_useless, mut both_are_impossible) = (true, false);
        for place in self.occurrences.get(lit) {
            let Some(given) = weight_in(place.0, other).filter(|&given| given >= weight(place))
            else {
                return false;
            };
            both_are_useless &= *given >= model.rows[place.0 as usize].degree;
        }
        for place in self.occurrences.get(!other) {
            let Some(freed) = weight_in(place.0, !lit).filter(|&freed| freed >= weight(place))
            else {
                return false;
            };
            both_are_impossible |= freed.plus(weight(place)) > self.slacks[place.0 as usize];
        }
        both_are_useless || both_are_impossible
    }
}
