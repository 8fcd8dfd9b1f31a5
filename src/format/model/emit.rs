//! Formulas as constraints, in linear size.
//!
//! A conjunction of literals is a product. Anything deeper gets an auxiliary variable that equals
//! it, so the problem has exactly one point for each of the model's.

use super::formula::{Formula, Junction, opposite};
use crate::problem::{Expansion, Heading, Lit, Number, Problem, Relation};

#[derive(Default)]
pub(super) struct Emitter {
    pub(super) problem: Problem,
    /// For the constraints that follow.
    pub(super) label: Option<String>,
    pub(super) line: u32,
    /// The monomials in all constraints so far, and a few for each constraint.
    pub(super) size: usize,
}

fn total(parts: impl Iterator<Item = Expansion>, constant: i64) -> Expansion {
    Expansion(parts.flat_map(|part| part.0).chain([(constant.into(), Vec::new())]).collect())
}

impl Emitter {
    pub(super) fn require(&mut self, formula: Formula, weight: Option<Number>) {
        match formula {
            Formula::All(parts) if weight.is_none() => {
                parts.into_iter().for_each(|part| self.require(part, None))
            }
            formula => {
                let (sum, relation) = self.as_comparison(formula);
                self.row(sum, relation, weight);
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
            Formula::Literal(_) | Formula::Compare(..) => self.literal(formula).into(),
        }
    }

    /// A literal that equals the formula.
    pub(super) fn literal(&mut self, formula: Formula) -> Lit {
        let (sum, relation) = match formula {
            Formula::Literal(lit) => return lit,
            Formula::Differ(..) => {
                (total([self.indicator(formula)].into_iter(), -1), Relation::AtLeast)
            }
            formula => self.as_comparison(formula),
        };
        match relation {
            Relation::AtLeast | Relation::Greater => self.define(sum, relation),
            Relation::AtMost | Relation::Less => !self.define(sum, opposite(relation)),
            Relation::Equal | Relation::NotEqual => {
                let mut both = Junction::new(true);
                both.push(Formula::Compare(sum.clone(), Relation::AtLeast));
                both.push(Formula::Compare(sum, Relation::AtMost));
                let equal = self.literal(both.finish());
                if relation == Relation::Equal { equal } else { !equal }
            }
        }
    }

    fn as_comparison(&mut self, formula: Formula) -> (Expansion, Relation) {
        let (needed, parts) = match formula {
            Formula::Compare(sum, relation) => return (sum, relation),
            Formula::Differ(a, b) => {
                return (total([a, b].map(Expansion::from).into_iter(), -1), Relation::Equal);
            }
            Formula::Literal(_) => (1, vec![formula]),
            Formula::Any(parts) => (1, parts),
            Formula::All(parts) => (parts.len() as i64, parts),
        };
        (total(parts.into_iter().map(|part| self.indicator(part)), -needed), Relation::AtLeast)
    }

    /// A new variable that is true exactly where `sum >= 0`, or `sum > 0`.
    fn define(&mut self, sum: Expansion, relation: Relation) -> Lit {
        let defined = Lit::from(self.problem.define_by_next_constraint());
        let (least, most) = sum.range();
        let is_strict = Number::from(u8::from(relation == Relation::Greater));
        // Each row is excused, by just enough, where the variable has the other value.
        let with = |excuse: Number, lit: Lit| {
            total([sum.clone(), Expansion::monomial(excuse, vec![lit])].into_iter(), 0)
        };
        self.row(with((&is_strict - &least).max(Number::ZERO), !defined), relation, None);
        self.row(
            with((is_strict - Number::ONE - most).min(Number::ZERO), defined),
            opposite(relation),
            None,
        );
        defined
    }

    fn row(&mut self, mut sum: Expansion, relation: Relation, weight: Option<Number>) {
        let right_side = -sum.take_constant();
        self.size += 2 + sum.0.len() + sum.size() / 4;
        sum.0
            .into_iter()
            .for_each(|(coefficient, factors)| self.problem.push_monomial(coefficient, &factors));
        self.problem.close_constraint(Heading {
            relation,
            right_side,
            label: self.label.as_deref(),
            weight,
            line: self.line,
        });
    }
}
