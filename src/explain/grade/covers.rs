//! Marks a list of minimal covers. Those of all constraints stand in one list, in any order.

use std::collections::BTreeSet;

use super::{Verdict, named};
use crate::canonical::{Canonical, Comparison, Products};
use crate::classic::for_each_cover;
use crate::explain::document::{Line, Sign, say};
use crate::format::Factor;
use crate::problem::{ConstraintRef, Flat, Lit, Number, Relation};
use crate::solve::{Options, SolveError};

type Cover = BTreeSet<Factor>;

/// A constraint, with the covers that are right for it.
struct Row<'a> {
    constraint: ConstraintRef<'a>,
    form: Canonical,
    /// For each term of the form: itself, and its complement.
    items: Vec<[Factor; 2]>,
    covers: Vec<Cover>,
}

fn written<'f>(cover: impl IntoIterator<Item = &'f Factor>) -> Line {
    let cover: Vec<&Factor> = cover.into_iter().collect();
    if cover.iter().all(|factor| factor.lits.len() == 1) {
        return say![&cover.iter().map(|factor| factor.lits[0]).collect::<Vec<_>>()[..]];
    }
    let factor = |factor: &&Factor| match (&factor.lits[..], factor.is_complemented) {
        ([lit], _) => say![*lit],
        (lits, false) => say![Sign::Open, lits, Sign::Close],
        (lits, true) => say![Sign::NotOpen, lits, Sign::NotClose],
    };
    Line::joined(cover.iter().map(factor), Line::default())
}

pub(super) fn mark(
    problem: &Flat,
    answer: Vec<Vec<Factor>>,
    options: &Options,
) -> Result<Verdict, SolveError> {
    let (budget, mut rows, mut held) = (options.budget(), Vec::new(), 0);
    let (mut products, mut effort) =
        (Products::new(problem.variables().len()), options.effort(problem, &budget));
    for constraint in problem.constraints() {
        let (form, mut covers) = (Canonical::of(constraint, &mut products), Vec::new());
        let item = |lit: Lit| match products.factors(lit.var()) {
            [] => Factor::new(vec![lit], false),
            factors => Factor::new(factors.to_vec(), !lit.is_positive()),
        };
        for_each_cover(&form, &mut effort, |cover, effort| {
            covers.push(cover.iter().copied().map(item).collect());
            held += 1 + cover.len();
            effort.hold(held)
        })
        .map_err(SolveError::in_classic("listing the minimal covers", problem))?;
        let items = form.terms.iter().map(|term| [term.lit, !term.lit].map(item)).collect();
        rows.push(Row { constraint, form, items, covers });
    }
    // Brackets mean nothing, unless they hold one of the problem's products.
    let opened = |factor: Factor| match factor.is_complemented
        || rows.iter().any(|row| row.items.iter().flatten().any(|item| *item == factor))
    {
        true => vec![factor],
        false => factor.lits.into_iter().map(|lit| Factor::new(vec![lit], false)).collect(),
    };
    let answer: Vec<Cover> =
        answer.into_iter().map(|term| term.into_iter().flat_map(opened).collect()).collect();
    let right: BTreeSet<&Cover> = rows.iter().flat_map(|row| &row.covers).collect();
    if let Some(wrong) = answer.iter().find(|cover| !right.contains(cover)) {
        return Ok(Verdict::wrong(fault(wrong, &rows)).about(written(wrong)));
    }
    let listed: BTreeSet<&Cover> = answer.iter().collect();
    let missing = rows
        .iter()
        .find_map(|row| Some((row, row.covers.iter().find(|cover| !listed.contains(cover))?)));
    Ok(missing.map_or_else(
        || Verdict::right(say!["These are all the minimal covers."]),
        |(row, cover)| gap(row, cover),
    ))
}

fn fault(cover: &Cover, rows: &[Row<'_>]) -> Line {
    let within = rows
        .iter()
        .find_map(|row| Some((row, row.covers.iter().find(|own| own.is_subset(cover))?)));
    if let Some((row, smaller)) = within {
        let spare = written(cover.difference(smaller).take(1));
        return say![
            written(cover),
            "is not minimal: without",
            spare,
            format!("it is still a cover of constraint {}.", row.constraint.index() + 1)
        ];
    }
    let weight_in = |row: &Row<'_>, factor: &Factor| {
        let place = row.items.iter().position(|[item, _]| item == factor)?;
        Some(Number::from_big(row.form.terms[place].weight.clone()))
    };
    let inequalities = || rows.iter().filter(|row| row.form.comparison == Comparison::AtMost);
    let weighed = inequalities().find_map(|row| {
        Some((row, cover.iter().map(|factor| weight_in(row, factor)).collect::<Option<Vec<_>>>()?))
    });
    let foreign = cover.iter().find(|factor| {
        inequalities().count() == rows.len()
            && rows.iter().all(|row| weight_in(row, factor).is_none())
    });
    say![
        written(cover),
        match (weighed, foreign) {
            (Some((row, weights)), _) => say![
                format!(
                    "is no cover: in the canonical form of constraint {} its coefficients add up to",
                    row.constraint.index() + 1
                ),
                &weights.into_iter().fold(Number::ZERO, |sum, weight| sum + weight),
                Relation::AtMost,
                &row.form.bound,
                "."
            ],
            (None, Some(factor)) =>
                say!["is no cover: no canonical form has the term", written([factor]), "."],
            (None, None) =>
                say!["is no cover: with these terms at 1, each constraint can still hold."],
        }
    ]
}

fn gap(row: &Row<'_>, cover: &Cover) -> Verdict {
    let start = format!("A minimal cover of constraint {} is missing.", row.constraint.index() + 1);
    if row.items.iter().any(|[item, _]| item.lits.len() > 1) {
        let hint = cover.first().map(|factor| say!["It has the term", written([factor]), "."]);
        return Verdict::wrong(say![start, hint.unwrap_or_default()]);
    }
    // With all other terms of its half at 0, no other minimal cover is 1.
    let half = usize::from(
        row.items.iter().any(|[_, complement]| cover.contains(complement))
            || row.form.bound > row.form.total(),
    );
    let half = if row.form.comparison == Comparison::AtMost { 0 } else { half };
    let value = |pair: &[Factor; 2]| {
        pair.iter().find(|item| cover.contains(item)).unwrap_or(&pair[1 - half]).lits[0]
    };
    let mut lits: Vec<Lit> = row.items.iter().map(value).collect();
    lits.sort_unstable();
    if lits.is_empty() {
        return Verdict::wrong(say![
            start,
            "It never holds, so the empty set is one. Write that as 1."
        ]);
    }
    Verdict::wrong_at(named(lits.into_iter(), row.constraint.problem()), |point| {
        say![
            start,
            "The constraint is violated at",
            point,
            ", where none of your covers of it is 1."
        ]
    })
}
