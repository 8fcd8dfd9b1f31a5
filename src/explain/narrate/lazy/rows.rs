//! The rows of a search by their numbers, and the table of a derivation.

use dashu_int::IBig;
use hashbrown::HashMap;

use crate::explain::document::{Block, Line, say};
use crate::explain::narrate::writer::{SHOWN, Writer};
use crate::lazy::{Inequality, Rule};
use crate::problem::{Lit, Number, Relation};

pub(super) struct Rows<'a> {
    writer: &'a Writer<'a>,
    numbers: HashMap<Inequality, usize>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(writer: &'a Writer<'a>) -> Self {
        Self { writer, numbers: HashMap::new() }
    }

    pub(super) fn add(&mut self, row: &Inequality) {
        let next = self.numbers.len() + 1;
        self.numbers.entry(row.clone()).or_insert(next);
    }

    /// `row (3)`. One that the search has shortened by fixed values has no number.
    pub(super) fn name(&self, row: &Inequality) -> String {
        self.numbers.get(row).map_or("a row".to_owned(), |number| format!("row ({number})"))
    }

    pub(super) fn text(&self, row: &Inequality) -> Line {
        let terms =
            row.terms.iter().map(|(&lit, weight)| (Number::from_big(weight.clone()), vec![lit]));
        say![self.writer.sum(terms), Relation::AtLeast, &row.degree]
    }

    pub(super) fn numbered(&self, row: &Inequality) -> Line {
        let number = self.numbers.get(row).map(|number| say![format!("({number})")]);
        say![number.unwrap_or_default(), self.text(row)]
    }

    pub(super) fn derivation(&self, lines: &[(Rule, Inequality)]) -> Vec<Block> {
        let rows = self.writer.list(3 * SHOWN, lines.iter().enumerate(), |(place, (rule, row))| {
            let words = match rule {
                Rule::Take if place == 0 => say!["start from", self.name(row)],
                Rule::Take => say!["take", self.name(row)],
                rule => self.rule(rule),
            };
            vec![words, self.text(row)]
        });
        rows.into_table(["step", "row"])
    }

    pub(super) fn rule(&self, rule: &Rule) -> Line {
        let weakened = |(lit, weight): &(Lit, IBig)| {
            self.writer.sum([(Number::from_big(weight.clone()), vec![*lit])])
        };
        match rule {
            Rule::Take => Line::default(),
            Rule::Weaken(terms) => {
                say!["weaken by", self.writer.series(terms.iter().map(weakened))]
            }
            Rule::DropFalse(lits) => {
                say!["drop", self.writer.series(lits.iter().copied()), ", false for good"]
            }
            Rule::Multiply(factor) => say!["multiply by", factor],
            Rule::Divide(divisor) => say!["divide by", divisor],
            Rule::Add(cancelled) => {
                say!["add, to cancel", self.writer.series(cancelled.iter().copied())]
            }
            Rule::Saturate => say!["saturate"],
        }
    }
}

/// What a rule does, by its kind.
pub(super) fn meaning(rule: &Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::Weaken(_) => {
            "To weaken is to take a term off the sum, and its weight off the degree."
        }
        Rule::Divide(_) => {
            "Division rounds every number up. It takes the slack out of a reason, so that the sum stays violated."
        }
        Rule::Add(_) => {
            "In the sum of two rows, a literal and its complement make 1, which comes off the degree."
        }
        Rule::Saturate => {
            "To saturate is to lower each weight that is above the degree, to the degree."
        }
        _ => return None,
    })
}
