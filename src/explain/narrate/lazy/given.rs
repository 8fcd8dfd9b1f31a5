//! The rows that the search is given: those of the constraints, and a ceiling after each solution.

use std::mem::take;

use dashu_int::IBig;

use crate::explain::document::{Block, EQUALS, Line, Step, say};
use crate::explain::narrate::constraint::definitions;
use crate::explain::narrate::writer::{SHOWN, name_of};
use crate::lazy::{Derived, Inequality};
use crate::problem::{Relation, Var};

use super::{Narrator, cost_symbol};

impl Narrator<'_> {
    /// The rules that brought a given row to the form in which it is kept.
    fn simplification(&mut self, given: &Derived) -> Line {
        let lines = given.lines().unwrap_or_default();
        self.is_sound &= !lines.is_empty();
        self.rows.add(&given.row);
        self.newest = given.row.clone();
        let rules: Vec<Line> = lines.iter().skip(1).map(|(rule, _)| self.rows.rule(rule)).collect();
        match lines.first().filter(|_| !rules.is_empty()) {
            Some((_, first)) => {
                say![":", self.rows.text(first), "; then", Line::joined(rules, ";")]
            }
            None => Line::default(),
        }
    }

    fn source(&self, row: usize) -> String {
        let index = self.ends.partition_point(|&end| end <= row);
        match index < self.ends.len() {
            true => name_of(self.writer.problem.constraint(index)),
            false if row < self.linear.stated_rows => "the top cost".to_owned(),
            false => "the definition of a product".to_owned(),
        }
    }

    pub(super) fn state(&mut self, given: &Derived) {
        let (source, simplification) = (self.source(self.stated.len()), self.simplification(given));
        self.stated.add(self.writer, 2 * SHOWN, || {
            vec![self.rows.numbered(&given.row), say![source, simplification]]
        });
        self.dead_end(&given.row);
    }

    /// Ends the story, if the row cannot hold.
    fn dead_end(&mut self, row: &Inequality) {
        if row.terms.values().sum::<IBig>() < row.degree {
            let verdict =
                say!["No values satisfy", self.rows.numbered(row), ". The search is over."];
            let step = self.round(vec![Block::Paragraph(verdict)]);
            self.steps.extend(step);
        }
    }

    pub(super) fn statement(&mut self) -> Step {
        let (writer, linear) = (self.writer, self.linear);
        let task = say![
            "Write each constraint with",
            Relation::AtLeast,
            "and positive whole weights, by complementing literals. No weight need be above the \
             right-hand side, the degree, and a common factor is divided out. An equation gives two rows, and one that always holds none."
        ];
        let mut result = definitions(writer, linear.products.auxiliaries(), &linear.products)
            .under(say!["Each product counts as one variable:"]);
        let first_row = |var: Var| {
            (0..linear.rows.len())
                .find(|&row| linear.rows.lits(row).iter().any(|lit| lit.var() == var))
        };
        let switches =
            linear.products.auxiliaries().filter(|&var| linear.products.factors(var).is_empty());
        let switches = writer.list(SHOWN, switches, |var| {
            say![
                var,
                "for",
                first_row(var)
                    .map_or("a constraint that always holds".to_owned(), |row| self.source(row))
            ]
        });
        result.extend(switches.under(say!["A soft constraint gets a variable that excuses it, and an inequation one that chooses its side:"]));
        result.extend((self.stated.len() == 0).then(|| Block::Paragraph(say!["There is no row."])));
        result.extend(take(&mut self.stated).into_table(["row", "from"]));
        if let Some(cost) = &linear.cost {
            result.extend(writer.value_by_cost(cost));
            result.push(Block::Formula(say![
                cost_symbol(),
                EQUALS,
                writer.weighted_sum(&cost.terms)
            ]));
        }
        Step::new("The rows", vec![Block::Paragraph(task)], result)
    }

    pub(super) fn ceiling(&mut self, ceiling: &Derived) {
        let simplification = self.simplification(ceiling);
        let blocks = [
            Block::Paragraph(say!["In the complements that is a row", simplification, ":"]),
            Block::Formula(self.rows.numbered(&ceiling.row)),
        ];
        if let Some(step) = self.steps.last_mut() {
            step.result.extend(blocks);
        }
        self.dead_end(&ceiling.row);
    }
}
