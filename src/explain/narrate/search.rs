//! The objective in positive form, and the search tree under each ceiling.

use dashu_int::IBig;

use super::passes::{Placed, Shown};
use super::writer::{SHOWN, SHOWN_NODES, Shortlist, Writer, symbol, tree_blocks};
use crate::classic::{Event, Fate, Objective};
use crate::explain::document::{Block, EQUALS, Line, Node, NodeKind, Piece, Sign, Step, say};
use crate::problem::{Lit, Number, Relation};

/// These many passes are shown, and the last.
const SHOWN_PASSES: usize = 5;

pub(super) struct Narrator<'a> {
    writer: &'a Writer<'a>,
    objective: Option<Step>,
    pass: Option<Pass>,
    passes: usize,
    /// The ceilings of the passes that are not shown, each with its cheapest cut.
    skipped: Shortlist<[Line; 2]>,
    shown: Shown,
}

struct Pass {
    ceiling: IBig,
    nodes: Shortlist<Node>,
    best: Option<IBig>,
    least_cut: Option<IBig>,
    /// Whether nodes are left out because an earlier pass has shown them.
    is_folded: bool,
    /// Whether its solution costs what the pass before showed to be the least.
    is_cut_short: bool,
}

fn cost() -> Piece {
    symbol("S")
}

impl<'a> Narrator<'a> {
    pub(super) fn new(writer: &'a Writer<'a>) -> Self {
        Self {
            writer,
            objective: None,
            pass: None,
            passes: 0,
            skipped: Shortlist::default(),
            shown: Shown::default(),
        }
    }

    fn optimizes(&self) -> bool {
        self.writer.problem.sense().is_some()
    }

    pub(super) fn note(&mut self, event: &Event<'_>, steps: &mut Vec<Step>) {
        match event {
            // It is told only if the search starts, which it does not without a solution.
            Event::Objective(objective) => {
                self.objective = self.optimizes().then(|| self.positive_form(objective))
            }
            &Event::Ceiling { ceiling, charged } => {
                steps.extend(self.objective.take());
                if let Some(pass) = self.pass.take() {
                    let summary = || {
                        [&pass.ceiling, pass.least_cut.as_ref().unwrap_or(ceiling)].map(Line::from)
                    };
                    match !self.writer.is_condensed && self.writer.admits(self.passes, SHOWN_PASSES)
                    {
                        true => steps.push(self.tell(pass, Some(ceiling))),
                        false => _ = self.skipped.add(self.writer, SHOWN, summary),
                    }
                    self.passes += 1;
                }
                let note = if charged.is_zero() {
                    Line::default()
                } else {
                    say![cost(), Relation::AtLeast, charged]
                };
                let root = Node { depth: 0, label: say!["start"], note, kind: NodeKind::Open };
                let nodes = Shortlist { items: vec![root], omitted: 0 };
                let least_cut = Some(charged.clone()).filter(|charged| charged > ceiling);
                let best = Some(charged.clone())
                    .filter(|_| self.writer.problem.variables().len() == 0 && least_cut.is_none());
                self.pass = Some(Pass {
                    ceiling: ceiling.clone(),
                    nodes,
                    best,
                    least_cut,
                    is_folded: false,
                    is_cut_short: false,
                });
            }
            Event::Branch { depth, lit, cost, fate } => self.branch(*depth, *lit, cost, fate),
            _ => {}
        }
    }

    fn branch(&mut self, depth: usize, lit: Lit, charged: &IBig, fate: &Fate<'_>) {
        let optimizes = self.optimizes();
        let Some(pass) = &mut self.pass else { return };
        match *fate {
            Fate::Solution => pass.best = Some(charged.clone()),
            Fate::AboveCeiling { least, .. }
                if pass.least_cut.as_ref().is_none_or(|cut| least < cut) =>
            {
                pass.least_cut = Some(least.clone());
            }
            Fate::Spared(_) => pass.is_cut_short = true,
            _ => {}
        }
        let kind = match fate {
            Fate::Open => NodeKind::Open,
            Fate::Solution => NodeKind::Solution,
            Fate::Forbidden(_) | Fate::ReachesTopCost => NodeKind::Infeasible,
            Fate::AboveCeiling { .. } | Fate::Spared(_) => NodeKind::Cut,
        };
        let Some(Placed { depth, lits }) = self.shown.visit(depth, lit, kind) else {
            pass.is_folded = true;
            return;
        };
        let is_shown = pass.nodes.add(self.writer, SHOWN_NODES, || {
            let note = match *fate {
                Fate::Open if optimizes => say![cost(), Relation::AtLeast, charged],
                Fate::Open => Line::default(),
                Fate::Solution if optimizes => say!["a solution,", cost(), EQUALS, charged],
                Fate::Solution => say!["a solution"],
                Fate::Forbidden(rest) => {
                    let mut term = rest.clone();
                    term.insert(lit);
                    say!["infeasible: the term", &term, "is 1"]
                }
                Fate::AboveCeiling { least, ceiling } => {
                    let source =
                        if least == charged { "cut:" } else { "cut: as in a like branch before," };
                    say![source, cost(), Relation::AtLeast, least, ", ceiling", ceiling]
                }
                Fate::Spared(floor) if optimizes => say![
                    "cut:",
                    cost(),
                    Relation::AtLeast,
                    floor,
                    ", ceiling",
                    &(floor - IBig::ONE)
                ],
                Fate::Spared(_) => say!["not needed"],
                Fate::ReachesTopCost => say!["the penalties reach the top cost"],
            };
            Node { depth, label: self.writer.values(lits), note, kind }
        });
        if is_shown && !self.writer.full && !self.writer.is_condensed && self.passes < SHOWN_PASSES
        {
            self.shown.remember(kind);
        }
    }

    pub(super) fn finish(mut self, steps: &mut Vec<Step>) {
        let Some(pass) = self.pass.take() else { return };
        let ceiling = pass.ceiling.clone();
        let mut step = self.tell(pass, None);
        if self.skipped.len() > 0 {
            let series = |side: usize| {
                let items = self.skipped.items.iter().map(|pair| pair[side].clone()).collect();
                Shortlist { items, omitted: self.skipped.omitted }.into_series()
            };
            let (ceilings, cuts) = if self.skipped.len() == 1 {
                ("ceiling", "cut is")
            } else {
                ("ceilings", "cuts are")
            };
            let lead = say![
                format!("No solution fits under the {ceilings}"),
                series(0),
                format!(", where the cheapest {cuts} at"),
                series(1),
                ". This is the search under the ceiling",
                &ceiling,
                ":"
            ];
            step.result.insert(0, Block::Paragraph(lead));
        }
        steps.push(step);
    }

    fn tell(&self, pass: Pass, next_ceiling: Option<&IBig>) -> Step {
        let mut task = say![
            "Give the variables values in the reverse order of elimination. Cut a branch where a term of the chain is 1"
        ];
        let mut result = tree_blocks(pass.nodes, Block::Tree);
        if !self.optimizes() {
            task.push(". The other value then always leads on.");
            return Step::new("Back through the chain", vec![Block::Paragraph(task)], result);
        }
        task.push(say![", or where", cost(), "is already above the ceiling."]);
        let is_first = self.passes == 0 || self.writer.is_condensed;
        if is_first {
            task.push("The first ceiling is 0. If no solution fits, raise it to the cheapest cut, and at least double it.");
        } else {
            task = say!["Search again, under the new ceiling."];
        }
        if pass.is_folded {
            task.push("Only the branches that were cut can change, so go on from those.");
        }
        result.push(Block::Paragraph(match (pass.best, pass.least_cut, next_ceiling) {
            (Some(best), ..) if self.writer.is_condensed => say!["Each solution lowers the ceiling to below its cost. The best has", cost(), EQUALS, &best, "."],
            (Some(best), ..) if pass.is_cut_short => say![
                "A solution lowers the ceiling to just below its own cost. That cuts every branch that is left, as no solution has less than", cost(), EQUALS, &best,
                if best.is_zero() { "." } else { ": that was the cheapest cut of the search before." }
            ],
            (Some(best), ..) => say!["A solution lowers the ceiling to just below its own cost. Nothing is left that could be cheaper, so the best has", cost(), EQUALS, &best, "."],
            (None, Some(least), Some(next)) if least == *next => say!["No solution. The cheapest cut was at", &least, ", so the ceiling rises to that."],
            (None, Some(least), Some(next)) if *next == &pass.ceiling * 2 => {
                say!["No solution. The cheapest cut was at", &least, ", but the ceiling at least doubles: it rises to", next, "."]
            }
            (None, _, Some(next)) => say!["The search has grown long, so the ceiling is lifted to the most that anything costs,", next, "."],
            (None, _, None) => say!["No solution, and a higher ceiling would not change that."],
        }));
        Step::new(
            if is_first {
                "Search under a ceiling".to_owned()
            } else {
                format!("Search, pass {}", self.passes + 1)
            },
            vec![Block::Paragraph(task)],
            result,
        )
    }

    fn positive_form(&self, objective: &Objective) -> Step {
        let writer = self.writer;
        let summands =
            writer.list(2 * SHOWN, &objective.charges, |charge| match &charge.terms[..] {
                [term] => {
                    writer.sum([(Number::from_big(charge.weight.clone()), term.lits().collect())])
                }
                terms => say![&charge.weight, Sign::Open, writer.union(terms), Sign::Close],
            });
        let more = (summands.omitted > 0)
            .then(|| say![Sign::Dots, format!("({} more)", summands.omitted)]);
        let none = (summands.len() == 0).then(|| say![0]);
        let sum = Line::joined(summands.items.into_iter().chain(more).chain(none), Sign::Plus);
        let mut task = say![
            "Write the objective by a sum",
            cost(),
            "to be minimised, with positive integer weights, so that it can only grow as variables get their values.",
        ];
        if objective
            .charges
            .iter()
            .flat_map(|charge| &charge.terms)
            .flat_map(|term| term.lits())
            .any(|lit| !lit.is_positive())
        {
            task.push("Complement each term that helps.");
        }
        if writer.problem.has_penalty() {
            task.push("A soft constraint's penalty is paid where its resolvent is 1.");
        }
        let mut result = writer.value_by_cost(&objective.cost);
        result.push(Block::Formula(say![cost(), EQUALS, sum]));
        Step::new("The objective in positive form", vec![Block::Paragraph(task)], result)
    }
}
