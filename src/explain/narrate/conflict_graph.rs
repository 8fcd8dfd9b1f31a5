//! A posiform, its conflict graph, and the search for a heaviest stable set.

use super::writer::{SHOWN, SHOWN_NODES, Writer, function, name_of, symbol, tree_blocks};
use super::{frame, polynomial};
use crate::classic::{Choice, ConflictGraph, Unconstrained, made_positive};
use crate::engine::Budget;
use crate::explain::document::{
    Arc, Block, EQUALS, Line, Network, Node, NodeKind, Sign, Step, say,
};
use crate::problem::{Expansion, Number, Polynomial, Relation, Sense};
use crate::solve::{Options, SolveError};

const MAX_DRAWN: usize = 14;

struct Narrator<'a> {
    writer: &'a Writer<'a>,
    graph: ConflictGraph,
}

fn name(vertex: usize) -> Line {
    symbol(format!("T{}", vertex + 1)).into()
}

pub(super) fn narrate(
    writer: &Writer<'_>,
    options: &Options,
    budget: &Budget,
) -> Result<Vec<Step>, SolveError> {
    let problem = writer.problem;
    let (blame, effort) = (
        SolveError::in_classic("the search for a stable set", problem),
        &mut options.effort(problem, budget),
    );
    let cost = Unconstrained::of(problem, effort)
        .map_err(|failure| SolveError::of_classic(failure, problem))?;
    let sign = -problem.sense().unwrap_or(Sense::Minimize).orient(Number::ONE);
    let written = Expansion::of(problem.objective().into_iter().flat_map(Polynomial::monomials))
        .scaled(&sign);
    let charges = cost.penalties.iter().map(|one| one.violation.clone().scaled(&-&one.weight));
    let mut sum = written.plus(charges.fold(Expansion::default(), Expansion::plus).merged());
    sum.0.retain(|(weight, _)| !weight.is_zero());
    let story = Narrator { writer, graph: ConflictGraph::of(&sum, effort).map_err(blame)? };
    let nodes = story.graph.heaviest_stable_set(effort).map_err(blame)?;
    writer.count_steps(nodes.len());
    let best = nodes.iter().rfind(|node| node.open.is_empty() && node.beaten_by.is_none());
    let best = best.ok_or(SolveError::Internal("a graph has no stable set"))?;
    let mut point = vec![false; problem.variables().len()];
    best.taken
        .iter()
        .flat_map(|&vertex| &story.graph.terms[vertex].1)
        .for_each(|lit| point[lit.var().index()] = lit.is_positive());
    if sum.at(&point) != &story.graph.constant + &best.weight {
        return Err(SolveError::Internal("a stable set does not weigh what its point is worth"));
    }
    let answer = match cost.is_feasible(&cost.sum.at(&point)) {
        true => polynomial::answer(writer, &cost, point)?,
        false => frame::no_solution(say!["Even this maximum pays the charge for a violation."]),
    };
    Ok(vec![
        story.posiform(&cost, &sum),
        story.conflicts(),
        story.search(&nodes),
        story.heaviest(best),
        answer,
    ])
}

impl Narrator<'_> {
    fn names(&self, vertices: &[usize]) -> Line {
        self.writer.series(vertices.iter().copied().map(name))
    }

    fn posiform(&self, cost: &Unconstrained, sum: &Expansion) -> Step {
        let Self { writer, graph } = self;
        let mut task = say![
            "Write a function",
            function(),
            "to be maximised, as a constant plus terms with positive weights."
        ];
        if writer.problem.sense() == Some(Sense::Minimize) {
            task.push("For that, negate the objective.");
        }
        if !cost.penalties.is_empty() {
            task.push("Subtract a charge where a constraint is violated. That of a hard one is more than the objective could gain.");
        }
        let charges = writer.list(SHOWN, &cost.penalties, |penalty| {
            let name = penalty.constraint.map_or("the top cost".to_owned(), |index| {
                name_of(writer.problem.constraint(index))
            });
            vec![say![name], say![&penalty.weight], writer.expansion(&penalty.violation)]
        });
        let mut result =
            charges.into_table(["for", "charge", "times this, which is 1 where it fails"]);
        let negative =
            sum.0.iter().filter(|(weight, lits)| weight.is_negative() && !lits.is_empty());
        let trades = writer.list(SHOWN, negative, |term| {
            say![writer.sum([term.clone()]), EQUALS, writer.expansion(&made_positive(term))]
        });
        result.extend(trades.under(say!["A product is 0 where it has a first factor that is 0. That turns each negative term into positive ones:"]));
        if writer.brief && writer.problem.sense() == Some(Sense::Minimize) {
            result.push(Block::Paragraph(say!["With the objective negated,"]));
        }
        let constant = Expansion::constant(graph.constant.clone()).0;
        result.push(Block::Formula(say![
            function(),
            EQUALS,
            writer.sum(constant.into_iter().chain(graph.terms.iter().cloned()))
        ]));
        Step::asking("The posiform", task, result)
    }

    fn drawing(&self, caption: &str, marked: &[usize]) -> Option<Block> {
        let neighbours = self.graph.neighbours.iter().enumerate();
        let edges = neighbours.flat_map(|(one, others)| {
            others.iter().filter(move |&&other| one < other).map(move |&other| [one, other])
        });
        (2..=MAX_DRAWN).contains(&self.graph.terms.len()).then(|| {
            Block::Network(Network {
                caption: say![caption],
                vertices: (0..self.graph.terms.len())
                    .map(|vertex| (name(vertex), marked.contains(&vertex)))
                    .collect(),
                arcs: edges
                    .map(|ends| Arc { ends, label: String::new(), is_marked: false })
                    .collect(),
                is_directed: false,
            })
        })
    }

    fn conflicts(&self) -> Step {
        let task = say![
            "Each term is a vertex. Two terms conflict if one has a variable and the other its complement. Join those by an edge."
        ];
        let rows = self.writer.list(
            2 * SHOWN,
            self.graph.terms.iter().enumerate(),
            |(vertex, (weight, lits))| {
                vec![
                    name(vertex),
                    say![&lits[..]],
                    say![weight],
                    self.names(&self.graph.neighbours[vertex]),
                ]
            },
        );
        let mut result = rows.into_table(["vertex", "term", "weight", "neighbours"]);
        result.extend(result.is_empty().then(|| Block::Paragraph(say!["There is no term."])));
        result.extend(self.drawing("An edge joins two terms that cannot both be 1.", &[]));
        Step::asking("The conflict graph", task, result)
    }

    fn search(&self, nodes: &[Choice]) -> Step {
        let task = say![
            "A set of vertices is stable if no edge joins two of them. Find the heaviest. To take a vertex rules out its neighbours, and the \
             other vertices stay open. Take any vertex that weighs as much as all its open neighbours. If there is none, branch on the one with \
             the most open neighbours; in a tie, the heavier. Give up where even all open vertices would not beat the best set so far."
        ];
        let drawn = self.writer.list(SHOWN_NODES, nodes, |node| {
            let label = node.branch.map_or(say!["start"], |(vertex, takes)| {
                say![if takes { "take" } else { "leave" }, name(vertex)]
            });
            let mut note = if node.safe.is_empty() {
                Line::default()
            } else {
                say!["then take", self.names(&node.safe), Sign::Break]
            };
            note.push(say!["weight", &node.weight]);
            if !node.open.is_empty() {
                note.push(say![Sign::Break, "open:", self.names(&node.open)]);
            }
            let (kind, end) = match &node.beaten_by {
                Some(record) => (
                    NodeKind::Cut,
                    say![Sign::Break, "at most", &node.bound, Relation::AtMost, record],
                ),
                None if node.open.is_empty() => {
                    (NodeKind::Solution, say![Sign::Break, "the best so far"])
                }
                None => (NodeKind::Open, Line::default()),
            };
            Node { depth: node.depth, label, note: say![note, end], kind }
        });
        Step::asking("The search for a stable set", task, tree_blocks(drawn, Block::DrawnTree))
    }

    fn heaviest(&self, best: &Choice) -> Step {
        let Self { writer, graph } = self;
        let task = say![
            "The terms of a stable set can all be 1 together. So the weight of the heaviest, with the constant, is the maximum of",
            function(),
            "."
        ];
        let mut taken = best.taken.clone();
        taken.sort_unstable();
        let mut lits: Vec<_> =
            taken.iter().flat_map(|&vertex| graph.terms[vertex].1.clone()).collect();
        lits.sort_unstable();
        lits.dedup();
        let constant = Some(graph.constant.clone()).filter(|constant| !constant.is_zero());
        let total = writer.addition(
            constant
                .into_iter()
                .chain(taken.iter().map(|&vertex| graph.terms[vertex].0.clone()))
                .collect(),
        );
        let mut text = say!["The maximum is", total, "."];
        if !taken.is_empty() {
            text.push(say![
                "The set has",
                self.names(&taken),
                ", whose terms ask for",
                writer.values(lits.iter().copied()),
                "."
            ]);
        }
        if lits.len() < writer.problem.variables().len() {
            text.push("Any other variable may have either value.");
        }
        let mut result = vec![Block::Paragraph(text)];
        result.extend(
            self.drawing("The heaviest stable set is marked.", &taken)
                .filter(|_| !writer.is_condensed),
        );
        Step::asking("The heaviest stable set", task, result)
    }
}
