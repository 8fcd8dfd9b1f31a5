//! Branch and bound: the relaxation, each node, and the tree.

use super::frame;
use super::writer::{
    SHOWN, SHOWN_NODES, Shortlist, Writer, counted, fraction, in_brackets, in_decimals, symbol,
    tree_blocks,
};
use crate::canonical::{Column, Program};
use crate::classic::{Branching, End, NodeOrder, Subproblem, branch_and_bound};
use crate::engine::Budget;
use crate::explain::document::{Block, EQUALS, Line, Node, NodeKind, Piece, Sign, Step, say};
use crate::problem::{Expansion, Number, Relation, Sense, Var};
use crate::solve::{Options, SolveError};

struct Narrator<'a> {
    writer: &'a Writer<'a>,
    program: &'a Program,
    nodes: &'a [Subproblem],
}

/// The steps, and the names of the columns. A problem with integers is stated in those, in the `first` step.
pub(super) fn narrate(
    writer: &Writer<'_>,
    rules: (Branching, NodeOrder),
    first: &mut Step,
    options: &Options,
    budget: &Budget,
) -> Result<(Vec<Step>, Vec<String>), SolveError> {
    let problem = writer.problem;
    let program = Program::as_stated(problem).map_or_else(|| Program::of_bits(problem), Ok)?;
    let nodes = branch_and_bound(&program, rules, &mut options.effort(problem, budget))
        .map_err(SolveError::in_classic("branch and bound", problem))?;
    if let End::Unbounded = nodes[0].end {
        return Err(SolveError::Unsupported(
            "the linear relaxation is unbounded, so branch and bound has no bound to start from",
        ));
    }
    writer.count_steps(nodes.len());
    writer.mark_poor_if(!nodes.iter().any(|node| matches!(node.end, End::Pruned(_))));
    let story = Narrator { writer, program: &program, nodes: &nodes };
    if !program.is_in_bits {
        first.given = story.statement();
    }
    let mut search = story.search(rules);
    let tree = story.tree().by_rules_of(&mut search, writer.brief);
    let steps = vec![story.relaxation(), search, tree, story.answer()?];
    Ok((steps, program.columns.iter().map(|column| column.name.clone()).collect()))
}

pub(super) fn statement(writer: &Writer<'_>, program: &Program) -> Vec<Block> {
    Narrator { writer, program, nodes: &[] }.statement()
}

impl Narrator<'_> {
    fn value(&self) -> Piece {
        symbol(self.writer.spare("zZF"))
    }

    fn statement(&self) -> Vec<Block> {
        let Self { writer, program, .. } = self;
        let mut given = Vec::new();
        if let Some(sense) = program.sense {
            let objective =
                program.objective.clone().plus(Expansion::constant(program.constant.clone()));
            given.extend([
                Block::Paragraph(say![frame::verb(sense)]),
                Block::Formula(say![self.value(), EQUALS, writer.expansion(&objective)]),
            ]);
        }
        let mut rows = writer.list(2 * SHOWN, (1..).zip(&program.rows), |(number, row)| {
            say![
                format!("constraint {number}:"),
                writer.expansion(&row.sum),
                row.relation,
                &row.right_side
            ]
        });
        let domain =
            |(index, Column { bounds: [lower, upper], is_integer, .. }): (usize, &Column)| {
                let range = match (lower, upper) {
                    (Some(lower), Some(upper)) => {
                        say![lower, Relation::AtMost, Var::new(index), Relation::AtMost, upper]
                    }
                    (Some(lower), None) => say![Var::new(index), Relation::AtLeast, lower],
                    (None, Some(upper)) => say![Var::new(index), Relation::AtMost, upper],
                    (None, None) => say![Var::new(index)],
                };
                say![range, if *is_integer { "integer" } else { "continuous" }]
            };
        rows.items.push(writer.series(program.columns.iter().enumerate().map(domain)));
        given.extend(rows.under(say![if program.sense.is_some() {
            "subject to"
        } else {
            "Find values such that"
        }]));
        given
    }

    fn point(&self, point: &[Number]) -> Line {
        in_brackets(self.writer.series(point.iter().map(fraction)))
    }

    fn branch(&self, node: &Subproblem) -> Line {
        node.branch.as_ref().map_or(say!["start"], |branch| {
            let is_bit = self.program.columns[branch.column].bounds
                == [Some(Number::ZERO), Some(Number::ONE)];
            let relation = if branch.is_up { Relation::AtLeast } else { Relation::AtMost };
            say![
                Var::new(branch.column),
                if is_bit { Relation::Equal } else { relation },
                &branch.limit
            ]
        })
    }

    fn relaxation(&self) -> Step {
        let task = say![
            "The linear relaxation is the problem with fractions allowed, within the same bounds. Solve it, by a graph or by the simplex method. Its value",
            self.value(),
            "is a bound: no whole solution is better."
        ];
        let (root, names) =
            (&self.nodes[0], self.writer.series((0..self.program.columns.len()).map(Var::new)));
        let result = match root.end {
            End::Infeasible => Block::Paragraph(say!["Even the relaxation has no solution."]),
            _ => Block::Formula(say![
                in_brackets(names),
                EQUALS,
                self.point(&root.point),
                ", with",
                self.value(),
                EQUALS,
                fraction(&root.value),
                if root.value.is_integer() { Line::default() } else { in_decimals(&root.value) }
            ]),
        };
        Step::asking("The linear relaxation", task, vec![result])
    }

    fn search(&self, (rule, order): (Branching, NodeOrder)) -> Step {
        let mut task = say![
            match rule {
                Branching::First => "Take the first variable whose value is fractional.",
                Branching::MostFractional =>
                    "Take the variable whose value is furthest from a whole number.",
                Branching::LargestFraction =>
                    "Take the variable whose value has the largest fractional part.",
            },
            "Branch: one new node keeps it at or below the whole number under that value, and the other at or above the next.",
            match order {
                NodeOrder::DownFirst => "Go depth first, with the lower branch first.",
                NodeOrder::UpFirst => "Go depth first, with the upper branch first.",
                NodeOrder::BestBound =>
                    "Solve both, and go on with the open node that has the best value.",
            },
            "The best whole solution so far is the incumbent. Prune a node whose value cannot beat it."
        ];
        if self.program.has_whole_values() && self.program.sense.is_some() {
            let way = if self.program.sense == Some(Sense::Maximize) { "down" } else { "up" };
            task.push(format!(
                "All whole solutions have whole values, so first round the node's value {way}."
            ));
        }
        let rows = self.writer.list(2 * SHOWN, self.nodes.iter().enumerate(), |(number, node)| {
            let source = node.branch.as_ref().map(|branch| say![branch.parent, "with"]);
            let (point, value) = match node.end {
                End::Infeasible => Default::default(),
                _ => (self.point(&node.point), fraction(&node.value)),
            };
            vec![
                say![number],
                say![source.unwrap_or_default(), self.branch(node)],
                point,
                value,
                self.end(node),
            ]
        });
        let result = rows.into_table([
            say!["node"],
            say!["is"],
            say!["solution"],
            say![self.value()],
            say!["so"],
        ]);
        Step::asking("Branching", task, result).into_detail()
    }

    fn end(&self, node: &Subproblem) -> Line {
        match &node.end {
            End::Infeasible | End::Unbounded => say!["infeasible"],
            End::Whole => say!["whole: the incumbent"],
            End::Branched(column) => say!["branch on", Var::new(*column)],
            End::Pruned(incumbent) => {
                let relation = if self.program.sense == Some(Sense::Maximize) {
                    Relation::AtMost
                } else {
                    Relation::AtLeast
                };
                say!["pruned:", fraction(&node.bound), relation, fraction(incumbent)]
            }
        }
    }

    fn tree(&self) -> Step {
        let mut children = vec![Vec::new(); self.nodes.len()];
        for (number, branch) in self
            .nodes
            .iter()
            .enumerate()
            .filter_map(|(number, node)| Some((number, node.branch.as_ref()?)))
        {
            let place = if branch.is_up { 0 } else { children[branch.parent].len() };
            children[branch.parent].insert(place, number);
        }
        let (mut drawn, mut pending) = (Shortlist::default(), vec![(0, 0)]);
        while let Some((number, depth)) = pending.pop() {
            pending.extend(children[number].iter().map(|&child| (child, depth + 1)));
            let node = &self.nodes[number];
            drawn.add(self.writer, SHOWN_NODES, || {
                let solution = say![
                    self.point(&node.point),
                    Sign::Break,
                    self.value(),
                    EQUALS,
                    fraction(&node.value)
                ];
                let (kind, rest) = match node.end {
                    End::Infeasible | End::Unbounded => (NodeKind::Infeasible, say!["infeasible"]),
                    End::Whole => (NodeKind::Solution, say![solution, ", whole"]),
                    End::Pruned(_) => (NodeKind::Cut, say![solution, ", pruned"]),
                    End::Branched(_) => (NodeKind::Open, solution),
                };
                Node {
                    depth,
                    label: self.branch(node),
                    note: say![format!("node {number}"), Sign::Break, rest],
                    kind,
                }
            });
        }
        let task =
            say!["Draw the nodes as a tree. Once no node is open, the incumbent is optimal."];
        Step::asking("The tree", task, tree_blocks(drawn, Block::DrawnTree))
    }

    fn answer(&self) -> Result<Step, SolveError> {
        let Self { writer, program, nodes } = self;
        let Some(Subproblem { point, value, .. }) =
            nodes.iter().rfind(|node| matches!(node.end, End::Whole))
        else {
            return Ok(frame::no_solution(say![format!(
                "The tree has {}, and none is whole.",
                counted(nodes.len(), "node", "nodes")
            )]));
        };
        if program.is_in_bits {
            return frame::answer_at(writer, point.iter().map(|value| !value.is_zero()).collect());
        }
        answer_in_columns(writer, program, point, value)
    }
}

pub(super) fn answer_in_columns(
    writer: &Writer<'_>,
    program: &Program,
    point: &[Number],
    value: &Number,
) -> Result<Step, SolveError> {
    if !program.is_solved_by(point) {
        return Err(SolveError::Internal("a solution violates a constraint"));
    }
    let lead = if program.sense.is_some() {
        say!["The optimum is", value, ", at"]
    } else {
        say!["A solution is"]
    };
    let values = program
        .columns
        .iter()
        .zip(point)
        .map(|(column, value)| Piece::Code(format!("{}={value}", column.name)));
    let checks = writer.list(2 * SHOWN, (1..).zip(&program.rows), |(number, row)| {
        say![
            format!("constraint {number}:"),
            &row.left_side(point),
            row.relation,
            &row.right_side,
            "holds"
        ]
    });
    let mut result = vec![Block::Paragraph(lead), Block::Formula(writer.series(values))];
    result.extend(checks.under(say!["Substituted into the problem as it was written:"]));
    Ok(frame::conclusion(result))
}
