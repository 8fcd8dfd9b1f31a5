//! The method of families: the rows in positive form, and which case applies at each node.

mod cases;

use std::collections::BTreeSet;

use super::constraint::definitions;
use super::frame;
use super::writer::{SHOWN, SHOWN_NODES, Shortlist, Writer, counted, name_of, tree_blocks};
use crate::canonical::Weighted;
use crate::classic::{Case, Event, Remainder, Shape, Source, Trace, find_families};
use crate::engine::Budget;
use crate::explain::document::{
    Block, EQUALS, Figure, Line, Map, Node, NodeKind, Piece, Sign, Step, fits_a_map, say,
};
use crate::problem::{Lit, Number, Relation, Var};
use crate::solve::{Options, SolveError};

struct Narrator<'a> {
    writer: &'a Writer<'a>,
    variables: usize,
    definitions: Shortlist<Line>,
    /// How each row comes to its positive form.
    rows: Shortlist<Vec<Block>>,
    shapes: Vec<Shape>,
    nodes: Shortlist<Node>,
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
    let (definitions, rows, shapes, nodes, involved) = Default::default();
    let variables = problem.variables().len();
    let mut story =
        Narrator { writer, variables, definitions, rows, shapes, nodes, families: 0, involved };
    let families = find_families(problem, &mut options.effort(problem, budget).traced(&mut story))
        .map_err(|failure| SolveError::of_classic(failure, problem))?;
    writer.mark_poor_if(families.len() < 2);

    let mut task = say![
        "A family fixes some variables, so that the constraints hold whatever the others are. To find the families, first write each \
         constraint with positive coefficients in falling order, as an equation or with",
        Relation::AtLeast,
        "."
    ];
    problem
        .sense()
        .is_some()
        .then(|| task.push("The method finds all feasible points, whatever their value."));
    let mut result = story.definitions.under(say!["These count as variables of their own:"]);
    result.extend(story.rows.items.into_iter().flatten());
    let more =
        format!("The same goes for {}.", counted(story.rows.omitted, "more row", "more rows"));
    result.extend((story.rows.omitted > 0).then(|| Block::Paragraph(say![more])));
    result.extend(result.is_empty().then(|| Block::Paragraph(say!["There is no constraint."])));
    let mut steps = vec![
        Step::asking("Positive coefficients", task, result),
        cases::tables(&story.shapes, &writer.spare("drRD")),
    ];

    let mut task = say![
        "Apply the cases. Put the values that a case gives into the row, and go on with what is left of it."
    ];
    if problem.constraints().len() > 1 {
        task.push("Of several rows take one without a solution first, then one that leaves no choice, and split only as a last resort.");
    }
    task.push("A path that leaves no row is a family.");
    steps.push(Step::asking("The tree of cases", task, tree_blocks(story.nodes, Block::Tree)));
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
            Event::Row(row) => _ = self.rows.add(writer, SHOWN, || positive_form(writer, row)),
            _ => {}
        }
    }
}

fn written(writer: &Writer<'_>, row: &Remainder) -> Line {
    let relation = match row.shape {
        Shape::Equation => Relation::Equal,
        Shape::Inequality => Relation::AtLeast,
        Shape::Disequation => Relation::NotEqual,
    };
    say![writer.weighted_sum(&row.terms), relation, &row.right_side]
}

fn positive_form(writer: &Writer<'_>, row: &Remainder) -> Vec<Block> {
    let Source::Constraint(index) = row.source else {
        return vec![
            Block::Paragraph(say!["The top cost reads"]),
            Block::Formula(written(writer, row)),
        ];
    };
    let constraint = writer.problem.constraint(index);
    // A product has a variable past the problem's own, and is written without a complement.
    let is_complemented =
        |term: &&Weighted| match term.lit.var().index() < writer.problem.variables().len() {
            true => constraint.monomials().any(|own| own.factors == [!term.lit]),
            false => !term.lit.is_positive(),
        };
    let trades = writer.list(SHOWN, row.terms.iter().filter(is_complemented), |term| {
        let weight = Number::from_big(term.weight.clone());
        say![
            writer.sum([(-&weight, vec![!term.lit])]),
            EQUALS,
            writer.sum([(weight.clone(), vec![term.lit]), (-weight, vec![])])
        ]
    });
    let is_turned = matches!(constraint.relation(), Relation::AtMost | Relation::Less);
    let moves = [
        is_turned.then(|| say!["multiply by", &-Number::ONE]),
        (trades.len() > 0).then(|| say!["put", trades.into_joined("and")]),
    ];
    let lead = match Line::joined(moves.into_iter().flatten(), ", and") {
        moves if moves.0.is_empty() => say!["In that form,", name_of(constraint), "reads"],
        moves => say![
            "In",
            name_of(constraint),
            ",",
            moves,
            ". With the constants on the right, it reads"
        ],
    };
    vec![Block::Paragraph(lead), Block::Formula(written(writer, row))]
}

impl Narrator<'_> {
    fn add_node(&mut self, depth: usize, fixed: &[Lit], kind: NodeKind, note: Line) {
        self.nodes.add(self.writer, SHOWN_NODES, || {
            let label = match fixed {
                [] if depth == 0 => say!["start"],
                [] => say!["next"],
                _ => self.writer.values(fixed.iter().copied()),
            };
            Node { depth, label, note, kind }
        });
    }

    fn apply(&mut self, depth: usize, fixed: &[Lit], remainder: &Remainder, case: Case) {
        let (writer, problem) = (self.writer, self.writer.problem);
        writer.count_steps(1);
        if let Source::Constraint(index) | Source::Violation(index) = remainder.source {
            self.involved.insert(index);
        }
        if !self.shapes.contains(&remainder.shape) {
            self.shapes.push(remainder.shape);
        }
        let subject = match remainder.source {
            Source::Constraint(_) if problem.constraints().len() == 1 => Line::default(),
            Source::Constraint(index) => say![format!("({})", index + 1)],
            Source::Violation(index) => say![format!("the opposite of ({}),", index + 1)],
            Source::TopCost => say!["the top cost,"],
            Source::FalseProduct(var) => say!["as", var, "is 0,"],
        };
        let is_dead = matches!(case, Case::Impossible | Case::OutOfReach);
        let note = say![
            subject,
            written(writer, remainder),
            Sign::Break,
            cases::describe(remainder.shape, case)
        ];
        self.add_node(
            depth,
            fixed,
            if is_dead { NodeKind::Infeasible } else { NodeKind::Open },
            note,
        );
    }
}

fn no_family(writer: &Writer<'_>, involved: &BTreeSet<usize>) -> Step {
    let culprits =
        writer.list(2 * SHOWN, involved, |&index| say![name_of(writer.problem.constraint(index))]);
    let mut step =
        frame::no_solution(say!["Every path is a dead end, so the characteristic function is 0."]);
    step.result.extend(culprits.under(say!["The constraints that took part are:"]));
    Step { result: step.result, ..collection(vec![]) }
}

fn collection(result: Vec<Block>) -> Step {
    let task = say![
        "Collect the families. Their union, as terms, is the characteristic function: it is 1 exactly at the solutions."
    ];
    Step::asking("The families", task, result)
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
    let mut step = collection(result);
    step.figure = fits_a_map(problem.variables().len()).then(|| {
        Figure::Map(Map::plain(
            say!["The characteristic function is 1 at the solutions"],
            families.iter().map(term).collect(),
        ))
    });
    step
}
