//! The steps on the whole resolvent: absorption, and each elimination.

use std::mem::take;

use super::writer::{SHOWN, Shortlist, Writer, counted, symbol};
use crate::classic::{Event, Union};
use crate::explain::document::{
    Block, EQUALS, Figure, Line, Map, Piece, Sign, Step, fits_a_map, say,
};
use crate::problem::Var;

pub(super) struct Narrator<'a> {
    writer: &'a Writer<'a>,
    /// The variables that are not eliminated yet.
    remaining: usize,
    /// The elimination in hand, with its `A` and `B`.
    eliminating: Option<(Var, [Line; 2])>,
    /// The latest resolvent.
    resolvent: Line,
    is_zero: bool,
    is_constant: bool,
    /// The eliminations of a condensed solution.
    table: Shortlist<Vec<Line>>,
    products: Shortlist<Line>,
    absorptions: Shortlist<Line>,
    skipped: usize,
    skipped_real_work: bool,
}

fn resolvent_of(variables: usize) -> Piece {
    symbol(format!("F{variables}"))
}

impl<'a> Narrator<'a> {
    pub(super) fn new(writer: &'a Writer<'a>) -> Self {
        Self {
            writer,
            remaining: writer.problem.variables().len(),
            eliminating: None,
            resolvent: Line::default(),
            is_zero: true,
            is_constant: false,
            table: Shortlist::default(),
            products: Shortlist::default(),
            absorptions: Shortlist::default(),
            skipped: 0,
            skipped_real_work: false,
        }
    }

    pub(super) fn is_consistent(&self) -> bool {
        self.is_zero
    }

    pub(super) fn note(&mut self, event: &Event<'_>, steps: &mut Vec<Step>) {
        let writer = self.writer;
        match *event {
            Event::Absorbed { term, by } => {
                let line = || {
                    if term == by {
                        say![term, "is there already"]
                    } else {
                        say![term, "is absorbed by", by]
                    }
                };
                self.absorptions.add(writer, SHOWN, line);
            }
            Event::Eliminating(link) => {
                self.eliminating =
                    Some((link.var, [1, 0].map(|value| writer.union(&link.forbidding[value]))));
            }
            Event::Product { a, b, product } => {
                self.products.add(writer, SHOWN, || {
                    say![
                        a,
                        Sign::Times,
                        b,
                        EQUALS,
                        if product.is_zero() { say![0] } else { say![product] }
                    ]
                });
            }
            Event::Resolvent(dnf) => steps.extend(self.conclude(dnf)),
            _ => {}
        }
    }

    fn conclude(&mut self, dnf: &dyn Union) -> Vec<Step> {
        let variables = self.writer.problem.variables().len();
        let (products, absorptions) = (take(&mut self.products), take(&mut self.absorptions));
        let eliminating = self.eliminating.take();
        self.is_zero = dnf.len() == 0;
        let was_constant =
            std::mem::replace(&mut self.is_constant, dnf.terms().all(|term| term.len() == 0));
        self.remaining -= usize::from(eliminating.is_some());
        if let Some((var, parts)) = eliminating.clone().filter(|_| self.writer.is_condensed) {
            let after = say![resolvent_of(self.remaining), EQUALS, self.writer.union(dnf.terms())];
            if !was_constant {
                self.table.add(self.writer, SHOWN, || {
                    [vec![say![var]], parts.into(), vec![after]].concat()
                });
            }
            return Vec::from_iter((self.remaining == 0).then(|| self.all_eliminations()));
        }
        let shown = eliminating.is_none()
            || !was_constant && self.writer.admits(variables - self.remaining, SHOWN + 1);
        if !shown && self.remaining > 0 {
            self.skipped += 1;
            self.skipped_real_work |= !was_constant;
            return Vec::new();
        }
        let name = resolvent_of(self.remaining);
        let before = std::mem::replace(
            &mut self.resolvent,
            say![name.clone(), EQUALS, self.writer.union(dnf.terms())],
        );
        let mut step = match eliminating {
            None => self.absorption(absorptions),
            Some(_) if !shown => {
                let others = counted(self.skipped + 1, "more variable", "more variables");
                let is_idle = !self.skipped_real_work && was_constant;
                let remark = is_idle.then(|| {
                    Block::Paragraph(say![
                        "The resolvent is a constant already, so nothing changes."
                    ])
                });
                Step::asking(
                    "The other eliminations",
                    say![format!("Eliminate {others} in the same way.")],
                    Vec::from_iter(remark),
                )
            }
            Some((var, parts)) => self.elimination(var, before, parts, products, absorptions),
        };
        step.result.push(Block::Formula(self.resolvent.clone()));
        if self.remaining == 0 {
            step.result.push(self.verdict());
        } else if fits_a_map(variables) {
            let terms = dnf.terms().map(|term| term.lits().collect()).collect();
            step.figure =
                Some(Figure::Map(Map::plain(say![name, "is 1 where no solution is left"], terms)));
        }
        vec![step]
    }

    fn verdict(&self) -> Block {
        Block::Paragraph(say![match self.is_zero {
            true => "The chain ends in the constant 0, so the constraints have a solution.",
            false => "The chain ends in the constant 1, so the constraints have no solution.",
        }])
    }

    fn all_eliminations(&mut self) -> Step {
        let [a, b, c, x] = ["A", "B", "C", "x"].map(|letter| move || symbol(letter));
        let task = say![
            "Eliminate one variable",
            x(),
            "after another. Let",
            a(),
            "have the terms with",
            x(),
            ",",
            b(),
            "those with its complement, both without that literal, and",
            c(),
            "the others. Some value of",
            x(),
            "makes the resolvent 0 exactly where",
            a(),
            b(),
            Sign::Union,
            c(),
            "is 0."
        ];
        let heads = [
            say![x()],
            say![a()],
            say![b()],
            say![a(), b(), Sign::Union, c(), ", after absorption"],
        ];
        let mut result = take(&mut self.table).into_table(heads);
        result.push(self.verdict());
        Step::asking("Successive elimination", task, result)
    }

    fn absorption(&self, absorptions: Shortlist<Line>) -> Step {
        let hard = if self.writer.problem.has_penalty() { "hard " } else { "" };
        let task = say![
            format!("Join the resolvents of all {hard}constraints into one,"),
            resolvent_of(self.remaining),
            ". It is 0 exactly at the feasible points. Drop each term that has all the literals of another: it is absorbed."
        ];
        let result = match absorptions.len() {
            0 => vec![Block::Paragraph(say!["No term is absorbed, so the resolvent is"])],
            _ if self.writer.is_condensed => {
                vec![Block::Paragraph(say![absorptions.into_joined(";"), ". This leaves"])]
            }
            _ => vec![
                absorptions.into_block(),
                Block::Paragraph(say!["What remains is the resolvent:"]),
            ],
        };
        Step::new("The resolvent, after absorption", vec![Block::Paragraph(say![task])], result)
    }

    fn elimination(
        &self,
        var: Var,
        before: Line,
        [a, b]: [Line; 2],
        products: Shortlist<Line>,
        absorptions: Shortlist<Line>,
    ) -> Step {
        let [letter_a, letter_b, letter_c] = ["A", "B", "C"].map(symbol);
        let task = say![
            "Write",
            resolvent_of(self.remaining + 1),
            "as",
            letter_a.clone(),
            var,
            Sign::Union,
            letter_b.clone(),
            !var,
            Sign::Union,
            letter_c.clone(),
            ". Some value of",
            var,
            "makes it 0 exactly where",
            letter_a.clone(),
            letter_b.clone(),
            Sign::Union,
            letter_c,
            "is 0.",
        ];
        let is_first = self.remaining + 1 == self.writer.problem.variables().len();
        let task =
            if is_first || self.writer.full { task } else { say!["Do the same with", var, "."] };
        let mut result = vec![Block::List(vec![
            say![letter_a.clone(), EQUALS, a],
            say![letter_b.clone(), EQUALS, b],
        ])];
        let closing = match products.len() {
            0 => say!["So", letter_a, letter_b, "is 0, and only the terms without", var, "remain:"],
            _ => say!["With the terms that do not have", var, ", this leaves"],
        };
        result.extend(products.under(say!["Multiply them out:"]));
        result.extend(absorptions.under(say!["Absorb:"]));
        result.push(Block::Paragraph(closing));
        let title = format!("Eliminate {}", self.writer.problem.name(var));
        Step::new(title, vec![Block::Reminder(before), Block::Paragraph(task)], result)
    }
}
