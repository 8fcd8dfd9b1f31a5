//! The shortest form: consensus, the table of prime implicants, and its cover.

mod cover;

use cover::{rest, table};
use std::mem::take;

use super::writer::{SHOWN, Shortlist, Writer, counted, function, symbol};
use crate::classic::{self, Event, Term, Trace, Union};
use crate::engine::Budget;
use crate::explain::document::{Block, EQUALS, Line, Map, Step, say};
use crate::problem::{Lit, Var};
use crate::solve::{Options, SolveError};
use crate::stages::{Minimum, NormalForm};

struct Narrator<'a> {
    writer: &'a Writer<'a>,
    /// The resolvent, and perhaps its complement.
    functions: Vec<Line>,
    /// The terms of the last, where they can be drawn.
    ones: Vec<Vec<Lit>>,
    /// The variable of the round of consensus in hand.
    var: Option<Var>,
    pairs: Shortlist<Vec<Line>>,
    /// The last consensus, while its line is shown.
    last: Option<Term>,
    /// Before the round.
    terms: Line,
    rounds: Shortlist<Step>,
}

fn label(prime: usize) -> Line {
    symbol(format!("P{}", prime + 1)).into()
}

pub(super) fn narrate(
    writer: &Writer<'_>,
    form: &NormalForm,
    options: &Options,
    budget: &Budget,
) -> Result<Vec<Step>, SolveError> {
    let problem = writer.problem;
    let dont_cares = form.dont_care_terms(problem)?;
    let mut story = Narrator {
        writer,
        functions: Vec::new(),
        ones: Vec::new(),
        var: None,
        pairs: Shortlist::default(),
        last: None,
        terms: Line::default(),
        rounds: Shortlist::default(),
    };
    let explain = |failure| SolveError::of_classic(failure, problem);
    let mut dnf = classic::function_of(
        problem,
        form.feasible,
        &dont_cares,
        &mut options.effort(problem, budget).traced(&mut story),
    )
    .map_err(explain)?;
    story.terms = writer.union(dnf.terms());
    let widened = story.terms.clone();
    classic::add_all_primes(&mut dnf, &mut options.effort(problem, budget).traced(&mut story))
        .map_err(explain)?;
    let minimum = Minimum::of(problem, (classic::sorted(&dnf), &dont_cares), options, budget)?;

    let map = |caption: Line, groups: &[usize]| {
        let groups = groups
            .iter()
            .map(|&prime| (label(prime), minimum.primes[prime].lits().collect()))
            .collect();
        let map =
            Map { caption, ones: story.ones.clone(), dont_cares: form.dont_cares.clone(), groups };
        writer.has_map().then_some(Block::Map(map))
    };
    let mut start = statement(writer, form, &story.functions, widened);
    start.result.extend(map(say!["The Karnaugh map of", function()], &[]));
    let mut steps = vec![start];
    steps.extend(story.rounds.items);
    steps.push(primes(writer, &minimum, story.rounds.omitted));
    if !minimum.rows.is_empty() {
        steps.push(table(writer, &minimum));
    }
    if !minimum.left.is_empty() {
        steps.push(rest(writer, &minimum));
    }
    let cover = minimum.cover();
    let mut end = shortest(writer, form, &minimum, &cover);
    end.result.extend(map(say!["Each cell names the terms that cover it"], &cover));
    steps.push(end);
    Ok(steps)
}

impl Trace for Narrator<'_> {
    fn note(&mut self, event: Event<'_>) {
        let writer = self.writer;
        match (event, self.var) {
            (Event::Function(dnf), _) => {
                self.functions.push(writer.union(dnf.terms()));
                self.ones = dnf
                    .terms()
                    .filter(|_| writer.has_map())
                    .map(|term| term.lits().collect())
                    .collect();
            }
            (Event::Consensus(var), _) => self.var = Some(var),
            (Event::Product { a, b, product }, Some(var)) => {
                let with = |term: &Term, lit: Lit| {
                    let mut whole = term.clone();
                    whole.insert(lit);
                    say![&whole]
                };
                let (result, fate) = match product.is_zero() {
                    true => (say![0], say!["they disagree twice"]),
                    false => (say![product], say!["new"]),
                };
                let is_shown = self.pairs.add(writer, SHOWN, || {
                    vec![say![with(a, var.into()), ",", with(b, !var)], result, fate]
                });
                self.last = is_shown.then(|| product.clone());
            }
            (Event::Absorbed { term, by }, Some(_)) => {
                if let Some((last, fate)) = self
                    .last
                    .as_ref()
                    .zip(self.pairs.items.last_mut().and_then(|row| row.last_mut()))
                {
                    match (term == last, term == by) {
                        (true, true) => *fate = say!["there already"],
                        (true, false) => *fate = say!["absorbed by", by],
                        (false, _) => fate.push(say!["; absorbs", term]),
                    }
                }
            }
            (Event::Resolvent(dnf), Some(var)) if self.pairs.len() > 0 => self.end_round(var, dnf),
            _ => {}
        }
    }
}

impl Narrator<'_> {
    fn end_round(&mut self, var: Var, dnf: &dyn Union) {
        let (writer, pairs, is_first) =
            (self.writer, take(&mut self.pairs), self.rounds.len() == 0);
        self.rounds.add(writer, SHOWN, || {
            let [a, b] = ["A", "B"].map(|letter| move || symbol(letter));
            let mut task = say!["Take the consensus of each term that has", var, "with each that has", !var, "."];
            if is_first {
                task.push(say![
                    "That of", a(), var, "and", b(), !var, "is", a(), b(),
                    ", which is 1 only where one of the two is. One round for each variable finds all prime implicants."
                ]);
            }
            let before = std::mem::replace(&mut self.terms, writer.union(dnf.terms()));
            let mut result = pairs.into_table(["pair", "consensus", "which is"]);
            result.extend([Block::Paragraph(say!["The terms are now"]), Block::Formula(self.terms.clone())]);
            Step::new(format!("Consensus on {}", writer.problem.name(var)), vec![Block::Reminder(before), Block::Paragraph(task)], result)
        });
    }
}

fn which(form: &NormalForm) -> &'static str {
    match form.feasible {
        true => "is 1 at the feasible points, and 0 at the others.",
        false => "is the resolvent: it is 1 at the infeasible points, and 0 at the feasible ones.",
    }
}

fn statement(writer: &Writer<'_>, form: &NormalForm, functions: &[Line], widened: Line) -> Step {
    let task = say!["Here", function(), which(form), "Write it as a disjunction of terms."];
    let mut result = vec![Block::Paragraph(say![
        "The constraints are violated where one of their covers is 1:"
    ])];
    if let [resolvent, _] = functions {
        result.push(Block::Formula(resolvent.clone()));
        result.push(Block::Paragraph(say!["Splitting on one variable after another, until none of those terms can be 1, gives the complement:"]));
    }
    result.extend(
        functions.last().map(|terms| Block::Formula(say![function(), EQUALS, terms.clone()])),
    );
    if !form.dont_cares.is_empty() {
        result.push(Block::Paragraph(say![
            "The points of",
            writer.union(form.dont_cares.iter().map(Vec::as_slice)),
            "are don't-cares. A term may have them, so they count as 1 until the table is drawn up:"
        ]));
        result.push(Block::Formula(widened));
    }
    Step::new("The function", vec![Block::Paragraph(task)], result)
}

fn primes(writer: &Writer<'_>, minimum: &Minimum, skipped: usize) -> Step {
    let mut task = say![
        "A prime implicant is a term that implies the function, and would not with a literal fewer."
    ];
    (skipped > 0).then(|| {
        task.push(format!(
            "Go through {} of consensus.",
            counted(skipped, "more round", "more rounds")
        ))
    });
    task.push(
        "No other variable gives a new consensus, so the terms that are left are all of them.",
    );
    let list = writer.list(2 * SHOWN, minimum.primes.iter().enumerate(), |(place, prime)| {
        say![label(place), EQUALS, prime]
    });
    let result = match list.len() {
        0 => vec![Block::Paragraph(say!["There is none: the function is 0."])],
        count => list.under(say![format!(
            "It has {}:",
            counted(count, "prime implicant", "prime implicants")
        )]),
    };
    Step::new("The prime implicants", vec![Block::Paragraph(task)], result)
}

fn shortest(writer: &Writer<'_>, form: &NormalForm, minimum: &Minimum, cover: &[usize]) -> Step {
    let mut formula = say![function(), EQUALS];
    if !cover.is_empty() {
        formula.push(say![writer.union(cover.iter().copied().map(label)), EQUALS]);
    }
    formula.push(writer.union(cover.iter().map(|&prime| &minimum.primes[prime])));
    let mut meaning = say![format!("That is {}.", counted(cover.len(), "term", "terms"))];
    meaning.push(if form.dont_cares.is_empty() {
        "This"
    } else {
        "Apart from the don't-cares, this"
    });
    meaning.push(say![function(), which(form)]);
    let task = say!["Join the essential terms and the cover of the rest."];
    Step::new(
        "The shortest form",
        vec![Block::Paragraph(task)],
        vec![Block::Formula(formula), Block::Paragraph(meaning)],
    )
}
