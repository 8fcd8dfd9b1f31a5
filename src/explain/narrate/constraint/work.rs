//! One constraint's steps: its canonical form, its minimal covers, and its products substituted.

use std::mem::take;

use dashu_int::IBig;

use crate::canonical::{Canonical, Comparison, Products, Signed};
use crate::classic::{Event, Term};
use crate::explain::document::{Block, EQUALS, Figure, Line, Map, Sign, Step, fits_a_map, say};
use crate::explain::narrate::writer::{
    SHOWN, Shortlist, Writer, counted, name_of, symbol, union_of,
};
use crate::problem::{ConstraintRef, Lit, Number, Relation};

use super::definitions;

/// What has been heard of the constraint in hand.
pub(super) struct Work<'a> {
    pub(super) constraint: ConstraintRef<'a>,
    pub(super) has_products: bool,
    preparation: Vec<Block>,
    complementations: Shortlist<Line>,
    pub(super) form: Option<Canonical>,
    /// An equation's `>=` half, and the covers of the other half, once that is done.
    second_half: Option<(Canonical, Shortlist<Line>)>,
    covers: Shortlist<Line>,
    /// Each cover, and the terms that it gives.
    substitutions: Shortlist<(Vec<Lit>, Shortlist<Line>)>,
    pub(super) terms: Shortlist<Line>,
    /// All terms, where they are few enough to draw.
    drawn: Vec<Vec<Lit>>,
}

pub(super) fn resolvent_of(constraint: ConstraintRef<'_>) -> Line {
    symbol(format!("W{}", constraint.index() + 1)).into()
}

pub(super) fn written(writer: &Writer<'_>, form: &Canonical) -> Line {
    say![writer.weighted_sum(&form.terms), form.comparison.relation(), &form.bound]
}

impl<'a> Work<'a> {
    pub(super) fn new(
        writer: &Writer<'_>,
        constraint: ConstraintRef<'a>,
        signed: &Signed,
        products: &Products,
    ) -> Self {
        let definitions =
            definitions(writer, signed.terms.iter().map(|term| term.lit.var()), products);
        let has_products = definitions.len() > 0;
        let mut preparation = definitions.under(say!["Each product counts as one variable:"]);
        let mut moves = Vec::new();
        if signed.scale != IBig::ONE {
            moves.push(say!["multiply both sides by", &signed.scale]);
        }
        if signed.terms.len() != constraint.monomials().len() {
            moves.push(say!["collect like terms and constants"]);
        }
        if matches!(constraint.relation(), Relation::Less | Relation::Greater) {
            moves.push(say!["lower the right-hand side by one, as the relation is strict"]);
        }
        if has_products || !moves.is_empty() {
            let lead = if moves.is_empty() {
                say!["This gives"]
            } else {
                say!["First", Line::joined(moves, ", and"), ":"]
            };
            let formula = say![
                writer.weighted_sum(&signed.terms),
                signed.comparison.relation(),
                &signed.bound
            ];
            preparation.extend([Block::Paragraph(lead), Block::Formula(formula)]);
        }
        Self {
            constraint,
            has_products,
            preparation,
            complementations: Shortlist::default(),
            form: None,
            second_half: None,
            covers: Shortlist::default(),
            substitutions: Shortlist::default(),
            terms: Shortlist::default(),
            drawn: Vec::new(),
        }
    }

    pub(super) fn note(&mut self, writer: &Writer<'_>, event: &Event<'_>) {
        match *event {
            Event::Complemented { term, bound } => {
                self.complementations.add(writer, SHOWN, || {
                    let weight = Number::from_big(term.weight.clone());
                    let (before, after) = (
                        writer.sum([(-&weight, vec![!term.lit])]),
                        writer.sum([(weight, vec![term.lit])]),
                    );
                    say![
                        before,
                        EQUALS,
                        after,
                        Sign::Minus,
                        &term.weight,
                        ", so the right-hand side becomes",
                        bound
                    ]
                });
            }
            Event::Canonical(form) => self.form = Some(form.clone()),
            Event::OtherSide(form) => {
                self.second_half = Some((form.clone(), take(&mut self.covers)))
            }
            Event::Cover(cover) => {
                if let Some(form) =
                    self.second_half.as_ref().map(|half| &half.0).or(self.form.as_ref())
                {
                    self.covers.add(writer, SHOWN, || cover_with_sum(writer, cover, form));
                }
                self.substitutions.add(writer, SHOWN, || (cover.to_vec(), Shortlist::default()));
            }
            Event::Term(term) => self.note_term(writer, term),
            _ => {}
        }
    }

    fn note_term(&mut self, writer: &Writer<'_>, term: &Term) {
        self.terms.add(writer, 2 * SHOWN, || term.into());
        if let (0, Some((_, terms))) =
            (self.substitutions.omitted, self.substitutions.items.last_mut())
        {
            terms.add(writer, SHOWN, || term.into());
        }
        if fits_a_map(writer.problem.variables().len()) {
            self.drawn.push(term.lits().collect());
        }
    }

    pub(super) fn into_steps(self, writer: &Writer<'_>) -> Vec<Step> {
        let Some(form) = &self.form else { return Vec::new() };
        let name = name_of(self.constraint);
        let is_rewritten = !self.preparation.is_empty() || self.complementations.len() > 0;
        let is_moved = !form.terms.iter().map(|term| term.lit).eq(self
            .constraint
            .monomials()
            .flat_map(|m| m.factors)
            .copied());
        let closing = if is_rewritten || is_moved {
            "With the coefficients in falling order:"
        } else {
            "It has that form already:"
        };
        let mut result = self.preparation;
        result.extend(
            self.complementations.under(say!["Complement each term with a negative coefficient:"]),
        );
        result.extend([Block::Paragraph(say![closing]), Block::Formula(written(writer, form))]);
        let task = say!["Write it with positive integer coefficients, largest first."];
        let mut given =
            vec![Block::Formula(writer.statement(self.constraint)), Block::Paragraph(task)];
        given.drain(..usize::from(writer.is_condensed));
        let mut steps = vec![Step::new(format!("Canonical form of {name}"), given, result)];
        steps.retain(|_| is_rewritten || is_moved || writer.full);

        let task = match form.comparison {
            Comparison::AtMost => {
                "A cover is a set of terms whose coefficients add up to more than the right-hand side, so that \
                                   they cannot all be 1. Find the covers from which no term can be left out."
            }
            Comparison::Equal => {
                "An equation fails where its sum is too large, and where it is too small. Find the smallest sets \
                                  of terms that force either."
            }
            Comparison::NotEqual => {
                "This constraint fails only where its sum equals the right-hand side. Find the values that do that."
            }
        };
        let listed = |covers: Shortlist<Line>| match covers.len() {
            0 => vec![Block::Paragraph(say!["There is no cover: it cannot fail in this way."])],
            count => covers.under(say![format!(
                "It has {}:",
                counted(count, "minimal cover", "minimal covers")
            )]),
        };
        let mut result = Vec::new();
        if let Some((half, first_covers)) = self.second_half {
            result.extend([
                Block::Paragraph(say!["The sum must not be too large:"]),
                Block::Formula(written(writer, &form.at_most(form.bound.clone()))),
            ]);
            result.extend(listed(first_covers));
            result.extend([
                Block::Paragraph(say!["Nor too small, which in the complements reads:"]),
                Block::Formula(written(writer, &half)),
            ]);
        }
        result.extend(listed(self.covers));
        let given = match steps.is_empty() {
            true => vec![
                Block::Formula(written(writer, form)),
                Block::Paragraph(say!["It is in canonical form already.", task]),
            ],
            false => vec![Block::Reminder(written(writer, form)), Block::Paragraph(say![task])],
        };
        let mut last = Step::new(format!("Minimal covers of {name}"), given, result);

        if self.has_products {
            let task = "Put the products back into each cover. A product that is 1 has all its factors 1; one that is 0 has \
                        some factor 0. A term with a variable and its complement is 0.";
            let Shortlist { items, omitted } = self.substitutions;
            let items = items
                .into_iter()
                .map(|(cover, terms)| say![&cover[..], Sign::Becomes, union_of(terms)])
                .collect();
            let result = vec![Shortlist { items, omitted }.into_block()];
            let substitution = Step::new(
                format!("Products substituted in {name}"),
                vec![Block::Paragraph(say![task])],
                result,
            );
            steps.push(std::mem::replace(&mut last, substitution));
        }
        let own_resolvent = resolvent_of(self.constraint);
        last.result.push(Block::Paragraph(say![
            "The constraint is violated exactly where its resolvent is 1:"
        ]));
        last.result.push(Block::Formula(say![own_resolvent.clone(), EQUALS, union_of(self.terms)]));
        last.figure = Some(Figure::Map(Map::plain(
            say![own_resolvent, "is 1 where the constraint is violated"],
            self.drawn,
        )));
        steps.push(last);
        steps
    }
}

fn cover_with_sum(writer: &Writer<'_>, cover: &[Lit], form: &Canonical) -> Line {
    let own = form.terms.iter().filter(|term| cover.contains(&term.lit));
    let mut line = if cover.is_empty() { say!["the empty set:"] } else { say![cover, ":"] };
    line.push(writer.addition(own.map(|term| Number::from_big(term.weight.clone())).collect()));
    if form.comparison != Comparison::NotEqual {
        line.push(say![Relation::Greater, &form.bound]);
    }
    line
}
