//! The method of families: which case applies at each step.

use std::collections::BTreeSet;

use super::constraint::definitions;
use super::search::tree_blocks;
use super::writer::{SHOWN, Shortlist, Writer, counted, name_of};
use crate::classic::{Case, Event, Remainder, Shape, Source, Trace, find_families};
use crate::engine::Budget;
use crate::explain::document::{
    Block, Figure, Line, Map, Node, NodeKind, Piece, Step, fits_a_map, say,
};
use crate::problem::{Lit, Number, Relation, Var};
use crate::solve::{Options, SolveError};

const SHOWN_CASES: usize = 24;
const SHOWN_NODES: usize = 60;

struct Narrator<'a> {
    writer: &'a Writer<'a>,
    variables: usize,
    definitions: Shortlist<Line>,
    cases: Shortlist<Step>,
    nodes: Shortlist<Node>,
    /// What each node of the current path fixed.
    path: Vec<Vec<Lit>>,
    families: usize,
    /// The constraints that a case applied to.
    involved: BTreeSet<usize>,
}

/// The steps, and the number of variables that they mention.
pub(super) fn narrate(
    writer: &Writer<'_>,
    options: &Options,
    budget: &Budget,
) -> Result<(Vec<Step>, usize), SolveError> {
    let problem = writer.problem;
    let mut story = Narrator {
        writer,
        variables: problem.variables().len(),
        definitions: Shortlist::default(),
        cases: Shortlist::default(),
        nodes: Shortlist::default(),
        path: Vec::new(),
        families: 0,
        involved: BTreeSet::new(),
    };
    let families = find_families(problem, &mut options.effort(problem, budget).traced(&mut story))
        .map_err(|failure| SolveError::of_classic(failure, problem))?;
    let mut given = vec![Block::Paragraph(say![
        "Write each constraint with positive coefficients in falling order, as an equation or with",
        Relation::AtLeast,
        ". Comparing the coefficients with the right-hand side shows which case of the tables applies. Take a determinate \
         case first, then a partly determinate one, and split on one variable only where there is neither.",
    ])];
    given.extend(problem.sense().map(|_| {
        Block::Paragraph(say!["The method finds all feasible points, whatever their value."])
    }));
    given.extend(story.definitions.under(say!["These count as variables of their own:"]));
    let mut steps = vec![Step::new("The method", given, vec![])];
    steps.extend(story.cases.items);
    let mut task =
        say!["Each path from the start fixes some variables, and no two paths share a point."];
    if story.cases.omitted > 0 {
        task.push(format!(
            "Beyond those above, it takes {}.",
            counted(story.cases.omitted, "more case", "more cases")
        ));
    }
    steps.push(Step::new(
        "The tree of cases",
        vec![Block::Paragraph(task)],
        tree_blocks(story.nodes),
    ));
    steps.push(if families.is_empty() {
        no_family(writer, &story.involved)
    } else {
        summary(writer, &families)
    });
    Ok((steps, story.variables))
}

impl Trace for Narrator<'_> {
    fn note(&mut self, event: Event<'_>) {
        let writer = self.writer;
        match event {
            Event::Constraint { index, products, .. } => {
                let new = definitions(
                    writer,
                    (self.variables..products.variables()).map(Var::new),
                    products,
                );
                self.definitions.omitted += new.omitted;
                new.items
                    .into_iter()
                    .for_each(|line| _ = self.definitions.add(writer, SHOWN, || line));
                self.variables = products.variables();
                let constraint = writer.problem.constraint(index);
                if constraint.weight().is_some() {
                    // The engine's next variable stands for the violation.
                    let line = || {
                        say![
                            Var::new(products.variables()),
                            "is 1 where",
                            name_of(constraint),
                            "is violated"
                        ]
                    };
                    self.definitions.add(writer, SHOWN, line);
                    self.variables += 1;
                }
            }
            Event::Clash { depth, fixed } => self.add_node(
                depth,
                fixed,
                NodeKind::Infeasible,
                say!["the products contradict this"],
            ),
            Event::Node { depth, fixed, then: None } => {
                self.families += 1;
                self.add_node(
                    depth,
                    fixed,
                    NodeKind::Solution,
                    say![format!("family {}", self.families)],
                );
            }
            Event::Node { depth, fixed, then: Some((remainder, case)) } => {
                self.apply(depth, fixed, remainder, case)
            }
            Event::Possibilities(possibilities) if self.cases.omitted == 0 => {
                let list = writer.list(
                    SHOWN,
                    possibilities.iter().filter(|lits| !lits.is_empty()),
                    |lits| writer.values(lits.iter().copied()),
                );
                let lead = if possibilities.len() == 1 { "So:" } else { "The possibilities are:" };
                self.cases
                    .items
                    .last_mut()
                    .into_iter()
                    .zip([list])
                    .for_each(|(step, list)| step.result.extend(list.under(say![lead])));
            }
            _ => {}
        }
    }
}

impl Narrator<'_> {
    fn add_node(&mut self, depth: usize, fixed: &[Lit], kind: NodeKind, note: Line) {
        self.path.truncate(depth);
        self.path.push(fixed.to_vec());
        self.nodes.add(self.writer, SHOWN_NODES, || {
            let label = match fixed {
                [] if depth == 0 => say!["start"],
                [] => say!["next"],
                _ => say![fixed],
            };
            Node { depth, label, note, kind }
        });
    }

    fn apply(&mut self, depth: usize, fixed: &[Lit], remainder: &Remainder, case: Case) {
        let (writer, problem) = (self.writer, self.writer.problem);
        let (name, reason) = describe(remainder.shape, case);
        match case {
            Case::Impossible | Case::OutOfReach => self.add_node(
                depth,
                fixed,
                NodeKind::Infeasible,
                say![format!("{name}: no solution")],
            ),
            _ => self.add_node(depth, fixed, NodeKind::Open, say![name]),
        }
        if let Source::Constraint(index) | Source::Violation(index) = remainder.source {
            self.involved.insert(index);
        }
        self.cases.add(writer, SHOWN_CASES, || {
            let (title, subject) = match remainder.source {
                Source::Constraint(index) => {
                    (name_of(problem.constraint(index)), say![name_of(problem.constraint(index))])
                }
                Source::Violation(index) => (
                    "a violation".to_owned(),
                    say!["the opposite of", name_of(problem.constraint(index))],
                ),
                Source::TopCost => ("the top cost".to_owned(), say!["the top cost"]),
                Source::FalseProduct(var) => {
                    ("a product that is 0".to_owned(), say!["the condition that", var, "is 0"])
                }
            };
            let so_far: Vec<Lit> = self.path.concat();
            let lead = if so_far.is_empty() {
                say!["With nothing fixed,"]
            } else {
                say!["With", writer.values(so_far), ","]
            };
            let (relation, kind) = match remainder.shape {
                Shape::Equation => (Relation::Equal, "An equation,"),
                Shape::Inequality => (Relation::AtLeast, "An inequality,"),
                Shape::Disequation => (Relation::NotEqual, "Not in the tables,"),
            };
            let given = vec![
                Block::Paragraph(say![lead, subject, "reads"]),
                Block::Formula(say![
                    writer.weighted_sum(&remainder.terms),
                    relation,
                    &remainder.right_side
                ]),
            ];
            Step::new(
                format!("The case for {title}"),
                given,
                vec![Block::Paragraph(say![kind, format!("{name}: {reason}.")])],
            )
        });
    }
}

/// The case's number in tables 3.3a and 3.3b, and why it applies.
fn describe(shape: Shape, case: Case) -> (&'static str, &'static str) {
    let numbered =
        |equation, inequality| if shape == Shape::Equation { equation } else { inequality };
    match (shape, case) {
        (Shape::Disequation, Case::Redundant) => {
            ("redundant", "the sum cannot equal the right-hand side")
        }
        (Shape::Disequation, Case::Split) => (
            "split",
            "the sum may still equal the right-hand side, so take the first term both ways",
        ),
        (Shape::Disequation, _) => {
            ("equal", "the two sides are equal, so there is no solution here")
        }
        (_, Case::Impossible) => {
            ("case 1", "the right-hand side is negative, so there is no solution here")
        }
        (_, Case::Redundant) => {
            ("case 1", "the right-hand side is not positive, so it holds whatever follows")
        }
        (_, Case::AllZero) => ("case 2", "the right-hand side is 0, so every term is 0"),
        (_, Case::TooHeavy(_)) => {
            ("case 3", "a term whose coefficient exceeds the right-hand side is 0")
        }
        (Shape::Equation, Case::EachSuffices(_)) => (
            "case 4",
            "some coefficients equal the right-hand side. Either one such term is 1 and all other terms are 0, or all such terms are 0",
        ),
        (_, Case::EachSuffices(_)) => (
            "case 2",
            "some coefficients reach the right-hand side alone. Either there is a first such term that is 1, or all of them are 0",
        ),
        (_, Case::OutOfReach) => (
            numbered("case 5", "case 3"),
            "all coefficients together fall short, so there is no solution here",
        ),
        (_, Case::AllOne) => (
            numbered("case 6", "case 4"),
            "the coefficients add up to the right-hand side, so every term is 1",
        ),
        (_, Case::FirstNeeded) => (
            numbered("case 7", "case 5"),
            "without the first term the others fall short, so it is 1",
        ),
        (_, Case::Split) => {
            (numbered("case 8", "case 6"), "nothing is forced, so take the first term both ways")
        }
    }
}

fn no_family(writer: &Writer<'_>, involved: &BTreeSet<usize>) -> Step {
    let culprits =
        writer.list(2 * SHOWN, involved, |&index| say![name_of(writer.problem.constraint(index))]);
    let given =
        Block::Paragraph(say!["Every path is a dead end, so the characteristic function is 0."]);
    Step::new(
        "There is no solution",
        vec![given],
        culprits.under(say!["The constraints that took part are:"]),
    )
}

fn summary(writer: &Writer<'_>, families: &[Vec<Option<bool>>]) -> Step {
    let problem = writer.problem;
    let term = |family: &Vec<Option<bool>>| -> Vec<Lit> {
        problem
            .variables()
            .zip(family)
            .filter_map(|(var, value)| value.map(|value| var.lit(value)))
            .collect()
    };
    let free = |family: &Vec<Option<bool>>| family.iter().filter(|value| value.is_none()).count();
    let points =
        Number::from_big(families.iter().map(|family| dashu_int::IBig::ONE << free(family)).sum());
    let rows = writer.list(2 * SHOWN, families, |family| {
        let cells: Vec<&str> = family
            .iter()
            .map(|value| value.map_or("-", |value| if value { "1" } else { "0" }))
            .collect();
        say![Piece::Code(cells.join(" ")), "is", Piece::Term(term(family))]
    });
    let order = writer.list(2 * SHOWN, problem.variables(), Line::from);
    let more = (order.omitted > 0).then(|| say![format!("and {} more", order.omitted)]);
    let mut result = rows.under(say![
        "Over",
        Line::joined(order.items.into_iter().chain(more), ","),
        ", with a dash for any value:"
    ]);
    let noun = if points == Number::ONE { "solution" } else { "solutions" };
    result.extend([
        Block::Paragraph(say![format!(
            "That is {points} {noun} in {}. The characteristic function is",
            counted(families.len(), "family", "families")
        )]),
        Block::Formula(writer.union(families.iter().map(|family| Piece::Term(term(family))))),
    ]);
    let task = say!["Collect the families. Their union, as terms, is 1 exactly at the solutions."];
    let mut step = Step::new(
        "The families, and the characteristic function",
        vec![Block::Paragraph(task)],
        result,
    );
    step.figure = fits_a_map(problem.variables().len()).then(|| {
        Figure::Map(Map::plain(
            say!["The characteristic function is 1 at the solutions"],
            families.iter().map(term).collect(),
        ))
    });
    step
}
