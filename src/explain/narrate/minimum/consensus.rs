//! The prime implicants by consensus, one round for each variable.

use std::mem::take;

use crate::classic::{self, Dnf, Event, Term, Trace, Union};
use crate::engine::Budget;
use crate::explain::document::{Block, Line, Step, say};
use crate::explain::narrate::writer::{SHOWN, Shortlist, Writer, counted, symbol};
use crate::problem::{Lit, Var};
use crate::solve::{Options, SolveError};

struct Narrator<'a> {
    writer: &'a Writer<'a>,
    /// The variable of the round in hand.
    var: Option<Var>,
    pairs: Shortlist<Vec<Line>>,
    /// The last consensus, while its line is shown.
    last: Option<Term>,
    /// Before the round.
    terms: Line,
    rounds: Shortlist<Step>,
}

/// Makes the terms of `dnf` its prime implicants.
pub(super) fn steps(
    writer: &Writer<'_>,
    dnf: &mut Dnf,
    options: &Options,
    budget: &Budget,
) -> Result<Vec<Step>, SolveError> {
    let (problem, terms) = (writer.problem, writer.union(dnf.terms()));
    let (var, pairs, last, rounds) = Default::default();
    let mut story = Narrator { writer, var, pairs, last, terms, rounds };
    classic::add_all_primes(dnf, &mut options.effort(problem, budget).traced(&mut story))
        .map_err(|failure| SolveError::of_classic(failure, problem))?;
    let Shortlist { items: mut steps, omitted } = story.rounds;
    if omitted > 0 {
        let task =
            format!("Go through {} of consensus.", counted(omitted, "more round", "more rounds"));
        steps.push(Step::asking("The other rounds", say![task], vec![]));
    }
    if story.pairs.len() > 0 {
        let task = say![
            "Take one variable after another. Where one term has it and another its complement, their consensus is the product of the two \
             without that variable. Add it, unless it is 0 or a term absorbs it. One round for each variable finds all prime implicants."
        ];
        steps.push(
            Step::asking(
                "Consensus",
                task,
                story.pairs.into_table(["on", "pair", "consensus", "which is"]),
            )
            .into_detail(),
        );
    }
    Ok(steps)
}

impl Trace for Narrator<'_> {
    fn note(&mut self, event: Event<'_>) {
        let writer = self.writer;
        match (event, self.var) {
            (Event::Consensus(var), _) => self.var = Some(var),
            (Event::Product { product, .. }, _) if writer.is_condensed && product.is_zero() => {}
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
                let is_shown = self.pairs.add(
                    writer,
                    if writer.is_condensed { 3 * SHOWN } else { SHOWN },
                    || {
                        let on = writer.is_condensed.then(|| say![var]);
                        on.into_iter()
                            .chain([say![with(a, var.into()), ",", with(b, !var)], result, fate])
                            .collect()
                    },
                );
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
            (Event::Resolvent(dnf), Some(var)) if self.pairs.len() > 0 && !writer.is_condensed => {
                self.end_round(var, dnf)
            }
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
