//! Formulas as constraints, in linear size.
//!
//! A conjunction of literals is a product. Anything deeper gets an auxiliary variable that equals
//! it, so the problem has exactly one point for each of the model's.

use super::formula::Formula;
use super::state::Lowering;
use super::tabulation::Tabulation;
use crate::problem::{Expansion, Lit, Number, Relation};

fn total(parts: impl Iterator<Item = Expansion>, constant: i64) -> Expansion {
    Expansion(parts.flat_map(|part| part.0).chain([(constant.into(), Vec::new())]).collect())
}

impl Lowering<'_> {
    pub(super) fn require(&mut self, formula: Formula, weight: Option<Number>) {
        match formula {
            Formula::All(parts) if weight.is_none() => {
                parts.into_iter().for_each(|part| self.require(part, None))
            }
            Formula::Mixed(sum, relation) => {
                self.note_if_open(&sum, relation);
                self.flat.push_mixed_row(None, (*sum, relation), weight, self.place);
            }
            formula => {
                let formula =
                    if self.flat.has_numerics() { self.with_switches(formula) } else { formula };
                let (sum, relation) = self.as_comparison(formula);
                self.flat.push_row(sum, relation, weight, self.place);
            }
        }
    }

    /// A polynomial that is 1 where the formula holds, and 0 elsewhere.
    pub(super) fn indicator(&mut self, formula: Formula) -> Expansion {
        match formula {
            Formula::All(parts) => Expansion::monomial(
                Number::ONE,
                parts.into_iter().map(|part| self.literal(part)).collect(),
            ),
            Formula::Any(_) => self.indicator(formula.negation()).complement(),
            Formula::Differ(a, b) => total(
                [[a, !b], [!a, b]]
                    .map(|lits| Expansion::monomial(Number::ONE, lits.to_vec()))
                    .into_iter(),
                0,
            ),
            Formula::Compare(sum, relation) => {
                Tabulation::of_comparison(&self.flat, &sum, relation)
                    .and_then(|table| table.linear_indicator(&sum, relation))
                    .unwrap_or_else(|| self.literal(Formula::Compare(sum, relation)).into())
            }
            Formula::Literal(_) | Formula::Mixed(..) => self.literal(formula).into(),
        }
    }

    /// A literal that equals the formula.
    pub(super) fn literal(&mut self, formula: Formula) -> Lit {
        let formula = match formula {
            Formula::Compare(sum, relation) => {
                Tabulation::of_comparison(&self.flat, &sum, relation)
                    .map(|table| table.comparison(&sum, relation))
                    .unwrap_or(Formula::Compare(sum, relation))
            }
            other => other,
        };
        let (sum, relation) = match formula {
            Formula::Literal(lit) => return lit,
            Formula::Mixed(sum, relation) => return self.mixed_literal(*sum, relation),
            Formula::Differ(..) => {
                (total([self.indicator(formula)].into_iter(), -1), Relation::AtLeast)
            }
            formula => self.as_comparison(formula),
        };
        self.flat.reify(sum, relation, self.place)
    }

    fn as_comparison(&mut self, formula: Formula) -> (Expansion, Relation) {
        let (needed, parts) = match formula {
            Formula::Compare(sum, relation) => return (sum, relation),
            Formula::Differ(a, b) => {
                return (total([a, b].map(Expansion::from).into_iter(), -1), Relation::Equal);
            }
            Formula::Literal(_) | Formula::Mixed(..) => (1, vec![formula]),
            Formula::Any(parts) => (1, parts),
            Formula::All(parts) => (parts.len() as i64, parts),
        };
        (total(parts.into_iter().map(|part| self.indicator(part)), -needed), Relation::AtLeast)
    }
}
