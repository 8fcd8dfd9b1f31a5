//! How the constant 1 follows from an infeasible system, and which constraints take part.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::frame;
use super::writer::{SHOWN, Writer, name_of};
use crate::classic::{Event, Prepared, Term, Trace};
use crate::engine::Budget;
use crate::explain::document::{Block, Line, Step, say};
use crate::problem::Var;
use crate::solve::{Options, SolveError};

const SHOWN_LINES: usize = 40;

enum Origin {
    Constraint(usize),
    Consensus(Var, [Term; 2]),
}

/// Where each term of the chain came from.
#[derive(Default)]
struct Ancestry {
    origins: HashMap<Term, Origin>,
    constraint: usize,
    eliminated: Option<Var>,
    /// The last product, until it is known not to have been absorbed.
    pending: Option<(Term, Origin)>,
}

impl Trace for Ancestry {
    fn note(&mut self, event: Event<'_>) {
        let absorbed = |new: &Term| matches!(event, Event::Absorbed { term, .. } if term == new);
        if let Some((term, origin)) = self.pending.take().filter(|(term, _)| !absorbed(term)) {
            self.origins.entry(term).or_insert(origin);
        }
        match (event, self.eliminated) {
            (Event::Constraint { index, .. }, _) => self.constraint = index,
            (Event::Term(term), None) => drop(
                self.origins.entry(term.clone()).or_insert(Origin::Constraint(self.constraint)),
            ),
            (Event::Eliminating(link), _) => self.eliminated = Some(link.var),
            (Event::Product { a, b, product }, Some(var)) if !product.is_zero() => {
                let mut parents = [a.clone(), b.clone()];
                parents[0].insert(var.into());
                parents[1].insert(!var);
                self.pending = Some((product.clone(), Origin::Consensus(var, parents)));
            }
            _ => {}
        }
    }
}

/// Runs the engine once more, this time keeping every term's origin, which most runs do not need.
pub(super) fn narrate(
    writer: &Writer<'_>,
    order: &[Var],
    options: &Options,
    budget: &Budget,
) -> Result<Step, SolveError> {
    let problem = writer.problem;
    let mut ancestry = Ancestry::default();
    Prepared::new(problem, order, &mut options.effort(problem, budget).traced(&mut ancestry))
        .map_err(|failure| SolveError::of_classic(failure, problem))?;
    let one = Term::one(problem.variables().len());
    let (derivation, numbers) = parents_first(&one, &ancestry.origins)
        .ok_or(SolveError::Internal("a term has no origin"))?;
    let culprits: BTreeSet<usize> = (derivation.iter())
        .filter_map(
            |(_, origin)| if let Origin::Constraint(index) = origin { Some(*index) } else { None },
        )
        .collect();
    let told = |&(term, origin): &(&Term, &Origin)| -> Line {
        let reason = match origin {
            Origin::Constraint(index) => say!["from", name_of(problem.constraint(*index))],
            Origin::Consensus(var, [a, b]) => {
                say![format!("from ({}) and ({}), on", numbers[a], numbers[b]), *var]
            }
        };
        say![format!("({})", numbers[term]), term, ",", reason]
    };
    let (last, earlier) =
        derivation.split_last().ok_or(SolveError::Internal("an empty derivation"))?;
    let mut result =
        writer.list(SHOWN_LINES, earlier, told).under(say!["Each of these terms must be 0:"]);
    result.extend([
        Block::Paragraph(say!["And so must this, which is impossible:"]),
        Block::Formula(told(last)),
    ]);
    let culprits = writer.list(2 * SHOWN, culprits, |index| {
        say![name_of(problem.constraint(index)), ":", writer.statement(problem.constraint(index))]
    });
    result.extend(
        culprits.under(say!["The problem has no solution. The constraints that took part are:"]),
    );
    let lead = say![
        "There is no solution. To see why, trace the constant 1 back through the eliminations."
    ];
    result.insert(0, Block::Paragraph(lead));
    Ok(frame::conclusion(result))
}

type Derivation<'a> = (Vec<(&'a Term, &'a Origin)>, HashMap<&'a Term, usize>);

/// The ancestors of `goal`, each after its parents, and their numbers in that order.
fn parents_first<'a>(goal: &'a Term, origins: &'a HashMap<Term, Origin>) -> Option<Derivation<'a>> {
    let (mut derivation, mut numbers) = (Vec::new(), HashMap::new());
    let mut pending = vec![goal];
    while let Some(&term) = pending.last() {
        let origin = origins.get(term)?;
        if let Origin::Consensus(_, parents) = origin
            && let Some(parent) = parents.iter().find(|parent| !numbers.contains_key(parent))
        {
            pending.push(parent);
            continue;
        }
        derivation.push((term, origin));
        numbers.insert(term, derivation.len());
        pending.pop();
    }
    Some((derivation, numbers))
}
