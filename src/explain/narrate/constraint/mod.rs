//! Which constraints are worked in full, which get a row of a table, and which are only counted.

mod work;

use std::mem::take;
use work::{Work, resolvent_of, written};

use dashu_int::IBig;

use super::writer::{SHOWN, Shortlist, Writer, counted, union_of};
use crate::canonical::{Comparison, Products};
use crate::classic::Event;
use crate::explain::document::{Block, EQUALS, Line, Step, say};
use crate::problem::Var;

const SHOWN_CONSTRAINTS: usize = 8;

pub(super) struct Narrator<'a> {
    writer: &'a Writer<'a>,
    current: Option<Work<'a>>,
    seen: usize,
    /// The kinds of constraint that have been worked in full.
    kinds: Vec<Kind>,
    /// Those that only repeat such a kind, a row each.
    alike: Shortlist<Vec<Line>>,
    /// The constraints that are not shown, and their covers.
    skipped: (usize, usize),
    /// How many variables have been mentioned, products included.
    pub(super) variables: usize,
}

/// What makes the working of two constraints the same: the comparison, and the numbers unless all weights are 1.
type Kind = (Comparison, Option<(Vec<IBig>, IBig)>);

/// The definitions of the products among `vars`.
pub(super) fn definitions(
    writer: &Writer<'_>,
    vars: impl Iterator<Item = Var>,
    products: &Products,
) -> Shortlist<Line> {
    let vars = vars.filter(|&var| !products.factors(var).is_empty());
    writer.list(SHOWN, vars, |var| say![var, EQUALS, products.factors(var)])
}

impl<'a> Narrator<'a> {
    pub(super) fn new(writer: &'a Writer<'a>) -> Self {
        Self {
            writer,
            current: None,
            seen: 0,
            kinds: Vec::new(),
            alike: Shortlist::default(),
            skipped: (0, 0),
            variables: 0,
        }
    }

    pub(super) fn note(&mut self, event: &Event<'_>, steps: &mut Vec<Step>) {
        let writer = self.writer;
        match (event, &mut self.current) {
            (&Event::Constraint { index, signed, products }, _) => {
                self.finish(steps);
                self.variables = products.variables();
                match writer.admits(self.seen, SHOWN_CONSTRAINTS) {
                    true => {
                        self.current = Some(Work::new(
                            writer,
                            writer.problem.constraint(index),
                            signed,
                            products,
                        ))
                    }
                    false => self.skipped.0 += 1,
                }
                self.seen += 1;
            }
            (Event::Joining | Event::Objective(_), _) => {
                self.finish(steps);
                if self.alike.len() > 0 {
                    let task = say![
                        "Find the canonical form and the minimal covers of each constraint that is left."
                    ];
                    let table = take(&mut self.alike).into_table([
                        "constraint",
                        "canonical form",
                        "minimal covers",
                    ]);
                    steps.push(Step::new(
                        if self.kinds.is_empty() {
                            "Canonical forms and covers"
                        } else {
                            "More constraints"
                        },
                        vec![Block::Paragraph(task)],
                        table,
                    ));
                }
                if let (constraints @ 1.., covers) = take(&mut self.skipped) {
                    let (constraints, covers) = (
                        counted(constraints, "more constraint", "more constraints"),
                        counted(covers, "cover", "covers"),
                    );
                    let (task, result) = (
                        format!("Take the same steps on {constraints}."),
                        format!("They give {covers}."),
                    );
                    steps.push(Step::asking(
                        "The other constraints",
                        say![task],
                        vec![Block::Paragraph(say![result])],
                    ));
                }
            }
            (Event::Cover(_), None) => self.skipped.1 += 1,
            (event, Some(work)) => work.note(writer, event),
            _ => {}
        }
    }

    fn finish(&mut self, steps: &mut Vec<Step>) {
        let Some((work, form)) =
            self.current.take().and_then(|work| work.form.clone().map(|form| (work, form)))
        else {
            return;
        };
        let weights: Vec<IBig> = form.terms.iter().map(|term| term.weight.clone()).collect();
        let kind = (
            form.comparison,
            weights.iter().any(|weight| !weight.is_one()).then(|| (weights, form.bound.clone())),
        );
        let is_new = if self.writer.is_condensed {
            self.kinds.is_empty() && !self.writer.brief
        } else {
            !self.kinds.contains(&kind)
        };
        if self.writer.full || work.has_products || is_new {
            self.kinds.extend((!self.writer.full).then_some(kind));
            return steps.extend(work.into_steps(self.writer));
        }
        let resolvent = say![resolvent_of(work.constraint), EQUALS, union_of(work.terms)];
        self.alike.items.push(vec![
            say![work.constraint.index() + 1],
            written(self.writer, &form),
            resolvent,
        ]);
        self.seen -= usize::from(self.alike.len() < SHOWN);
    }
}
