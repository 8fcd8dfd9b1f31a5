//! The shortest form: the prime implicants by consensus or by a table, and then a least cover by them.

mod consensus;
mod cover;
mod tabular;

use super::writer::{SHOWN, Writer, counted, function, symbol};
use crate::classic::{self, Dnf, Event, MAX_TABULAR_VARIABLES, Term, Trace};
use crate::engine::Budget;
use crate::explain::document::{Block, EQUALS, Line, Map, Step, say};
use crate::solve::{Options, SolveError};
use crate::stages::{Minimum, NormalForm};

/// The function to minimise.
struct Function<'a> {
    writer: &'a Writer<'a>,
    form: &'a NormalForm,
    /// Without the don't-cares.
    ones: Dnf,
    dont_cares: Vec<Term>,
    /// The resolvent, where the function was found as the complement of that.
    resolvent: Option<Line>,
}

/// Keeps the first function that it hears of.
struct FirstFunction<'a>(&'a Writer<'a>, Option<Line>);

impl Trace for FirstFunction<'_> {
    fn note(&mut self, event: Event<'_>) {
        if let Event::Function(dnf) = event {
            self.1.get_or_insert_with(|| self.0.union(dnf.terms()));
        }
    }
}

fn label(prime: usize) -> Line {
    symbol(format!("P{}", prime + 1)).into()
}

pub(super) fn by_consensus(
    writer: &Writer<'_>,
    form: &NormalForm,
    options: &Options,
    budget: &Budget,
) -> Result<Vec<Step>, SolveError> {
    let (problem, function) = (writer.problem, Function::of(writer, form, options, budget)?);
    let (mut dnf, mut effort) =
        (Dnf::zero(problem.variables().len()), options.effort(problem, budget));
    for term in function.ones.terms().chain(&function.dont_cares) {
        dnf.insert(term, &mut effort)
            .map_err(SolveError::in_classic("adding the don't-cares", problem))?;
    }
    let (mut steps, before) = (vec![function.statement(&dnf)], classic::sorted(&dnf));
    steps.extend(consensus::steps(writer, &mut dnf, options, budget)?);
    let minimum =
        Minimum::of(problem, (classic::sorted(&dnf), &function.dont_cares), options, budget)?;
    writer.mark_poor_if(minimum.primes.iter().filter(|prime| !before.contains(prime)).count() < 2);
    steps.push(primes(
        writer,
        &minimum,
        "No variable gives a new consensus, so the terms that are left are all of them.",
    ));
    steps.extend(function.cover(&minimum));
    Ok(steps)
}

pub(super) fn by_table(
    writer: &Writer<'_>,
    form: &NormalForm,
    options: &Options,
    budget: &Budget,
) -> Result<Vec<Step>, SolveError> {
    let (problem, named) = (writer.problem, writer.problem.named_variables().collect::<Vec<_>>());
    if named.len() > MAX_TABULAR_VARIABLES {
        return Err(SolveError::Unsupported(
            "the tabular method lists every minterm, and takes at most 20 variables; `minimum` takes more",
        ));
    }
    let function = Function::of(writer, form, options, budget)?;
    let (blame, effort) = (
        SolveError::in_classic("the table of minterms", problem),
        &mut options.effort(problem, budget),
    );
    let all = classic::minterms(function.ones.terms().chain(&function.dont_cares), &named, effort)
        .map_err(blame)?;
    let dont_cares =
        classic::minterms(function.dont_cares.iter(), &named, effort).map_err(blame)?;
    let columns = classic::combine(&all, named.len(), effort).map_err(blame)?;
    let unticked = columns.iter().rev().flatten().filter(|(_, is_combined)| !is_combined);
    let implicants: Vec<_> = unticked.map(|(implicant, _)| *implicant).collect();
    let terms =
        implicants.iter().map(|prime| prime.term(&named, problem.variables().len())).collect();
    let minimum = Minimum::of(problem, (terms, &function.dont_cares), options, budget)?;
    writer.mark_poor_if(columns.len() < 3);
    let mut steps = vec![tabular::minterms(writer, function.meaning(), &all, &dont_cares)];
    steps.extend((!columns.is_empty()).then(|| tabular::columns(writer, &columns, &implicants)));
    steps.push(primes(writer, &minimum, "They are the entries without a tick: 1 is the variable, 0 its complement, and a dash leaves it out."));
    steps.extend(function.cover(&minimum));
    Ok(steps)
}

impl<'a> Function<'a> {
    fn of(
        writer: &'a Writer<'a>,
        form: &'a NormalForm,
        options: &Options,
        budget: &Budget,
    ) -> Result<Self, SolveError> {
        let (problem, mut first) = (writer.problem, FirstFunction(writer, None));
        let dont_cares = form.dont_care_terms(problem)?;
        let ones = form.dnf(
            problem,
            writer.formula.as_ref(),
            &mut options.effort(problem, budget).traced(&mut first),
        )?;
        Ok(Self { writer, form, ones, dont_cares, resolvent: first.1.filter(|_| form.feasible) })
    }

    fn meaning(&self) -> Line {
        let is_equation = self
            .writer
            .formula
            .as_ref()
            .map(|formula| formula.equated_to_zero(self.writer.notation).is_some());
        say![
            function(),
            match (is_equation, self.form.feasible) {
                (Some(false), true) => "is the given formula.",
                (Some(true), false) => "is the left side of the equation.",
                (Some(false), false) =>
                    "is the resolvent of the formula: its complement, which is 1 where the formula is 0.",
                (_, true) => "is 1 at the feasible points, and 0 at the others.",
                (None, false) =>
                    "is the resolvent: it is 1 at the infeasible points, and 0 at the feasible ones.",
            }
        ]
    }

    fn map(&self, caption: Line, groups: Vec<(Line, &Term)>) -> Option<Block> {
        let lits = |term: &Term| term.lits().collect();
        self.writer.has_map().then(|| {
            let groups = groups.into_iter().map(|(name, term)| (name, lits(term))).collect();
            Block::Map(Map {
                caption,
                ones: self.ones.terms().map(lits).collect(),
                dont_cares: self.form.dont_cares.clone(),
                groups,
            })
        })
    }

    /// `widened` has the don't-cares too.
    fn statement(&self, widened: &Dnf) -> Step {
        let writer = self.writer;
        let task = say![
            "Here",
            self.meaning(),
            "Write it as a disjunction of terms, in which no term absorbs another."
        ];
        let mut result = Vec::new();
        if writer.formula.is_none() {
            result.push(Block::Paragraph(say![
                "The constraints are violated where one of their covers is 1:"
            ]));
        }
        if let Some(resolvent) = &self.resolvent {
            result.push(Block::Formula(resolvent.clone()));
            result.push(Block::Paragraph(say!["Splitting on one variable after another, until none of those terms can be 1, gives the complement:"]));
        }
        result.push(Block::Formula(say![function(), EQUALS, writer.union(self.ones.terms())]));
        if !self.dont_cares.is_empty() {
            result.push(Block::Paragraph(say![
                "The points of",
                writer.union(&self.dont_cares),
                "are don't-cares. A term may have them, so they count as 1 until the table is drawn up:"
            ]));
            result.push(Block::Formula(writer.union(widened.terms())));
        }
        result.extend(
            self.map(say!["The Karnaugh map of", function()], vec![])
                .filter(|_| !writer.is_condensed),
        );
        Step::asking("The function", task, result)
    }

    /// The steps from the prime implicants on.
    fn cover(&self, minimum: &Minimum) -> Vec<Step> {
        let (writer, cover) = (self.writer, minimum.cover());
        writer.count_steps(minimum.primes.len());
        writer.mark_poor_if(cover.len() == minimum.primes.len() || cover::ties(minimum) > 1);
        let mut formula = say![function(), EQUALS];
        if !cover.is_empty() {
            formula.push(say![writer.union(cover.iter().copied().map(label)), EQUALS]);
        }
        formula.push(writer.union(cover.iter().map(|&prime| &minimum.primes[prime])));
        let start =
            if self.dont_cares.is_empty() { "This" } else { "Apart from the don't-cares, this" };
        let meaning = say![
            format!("That is {}. {start}", counted(cover.len(), "term", "terms")),
            self.meaning()
        ];
        let mut result = vec![Block::Formula(formula), Block::Paragraph(meaning)];
        let groups = cover.iter().map(|&prime| (label(prime), &minimum.primes[prime])).collect();
        result.extend(self.map(say!["The terms on the Karnaugh map"], groups));
        let end = Step::asking(
            "The shortest form",
            say!["Join the essential terms, and any that were chosen to cover the rest."],
            result,
        );
        let table = (!minimum.rows.is_empty()).then(|| cover::table(writer, minimum));
        table
            .into_iter()
            .chain((!minimum.left.is_empty()).then(|| cover::rest(writer, minimum)))
            .chain([end])
            .collect()
    }
}

fn primes(writer: &Writer<'_>, minimum: &Minimum, source: &str) -> Step {
    let task = say![
        "A prime implicant is a term that implies the function, and would not with a literal fewer.",
        source
    ];
    let list = writer.list(2 * SHOWN, minimum.primes.iter().enumerate(), |(place, prime)| {
        say![label(place), EQUALS, prime]
    });
    let lead =
        say![format!("It has {}:", counted(list.len(), "prime implicant", "prime implicants"))];
    let result = match list.len() {
        0 => vec![Block::Paragraph(say!["There is none: the function is 0."])],
        _ if writer.is_condensed => {
            vec![Block::Paragraph(lead), Block::Formula(list.into_series())]
        }
        _ => list.under(lead),
    };
    Step::asking("The prime implicants", task, result)
}
