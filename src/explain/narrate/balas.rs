//! Balas's additive algorithm: the standard form, each partial solution, and the tree.

use super::frame;
use super::writer::{SHOWN, SHOWN_NODES, Writer, name_of, symbol, tree_blocks};
use crate::canonical::Program;
use crate::classic::{Partial, StandardForm, Verdict};
use crate::engine::Budget;
use crate::explain::document::{Block, EQUALS, Line, Node, NodeKind, Piece, Sign, Step, say};
use crate::problem::{Number, Relation, Sense};
use crate::solve::{Options, SolveError};

struct Narrator<'a> {
    writer: &'a Writer<'a>,
    form: StandardForm,
}

pub(super) fn narrate(
    writer: &Writer<'_>,
    options: &Options,
    budget: &Budget,
) -> Result<Vec<Step>, SolveError> {
    let (problem, program) = (writer.problem, Program::of_bits(writer.problem)?);
    let (blame, effort) = (
        SolveError::in_classic("the additive algorithm", problem),
        &mut options.effort(problem, budget),
    );
    let story = Narrator { writer, form: StandardForm::of(&program, effort).map_err(blame)? };
    let examined = story.form.search(effort).map_err(blame)?;
    writer.count_steps(examined.len());
    writer.mark_poor_if(examined.iter().all(|partial| partial.dear.is_empty()));
    let answer = match examined.iter().rfind(|partial| matches!(partial.verdict, Verdict::Feasible))
    {
        Some(best) => frame::answer_at(writer, story.form.point_of(best))?,
        None => frame::no_solution(say!["Every branch is fathomed, and none was feasible."]),
    };
    let mut search = story.search(&examined);
    let tree = story.tree(&examined).by_rules_of(&mut search, writer.brief);
    Ok(vec![story.standard_form(&program), search, tree, answer])
}

impl Narrator<'_> {
    fn cost(&self) -> Piece {
        symbol(self.writer.spare("zZS"))
    }

    fn sum(&self, coefficients: &[Number]) -> Line {
        let terms =
            coefficients.iter().zip(&self.form.lits).filter(|(weight, _)| !weight.is_zero());
        self.writer.sum(terms.map(|(weight, &lit)| (weight.clone(), vec![lit])))
    }

    fn lits(&self, places: &[usize]) -> Line {
        self.writer.series(places.iter().map(|&place| self.form.lits[place]))
    }

    fn standard_form(&self, program: &Program) -> Step {
        let Self { writer, form } = self;
        let task = say![
            "Write the problem as the minimum of a sum",
            self.cost(),
            "with no negative cost, and every constraint with",
            Relation::AtMost,
            ". Where a cost is negative, the complement takes the place of the variable. An equation gives two rows."
        ];
        let complemented = form.lits.iter().filter(|lit| !lit.is_positive());
        let trades =
            writer.list(SHOWN, complemented, |&lit| say![!lit, EQUALS, 1, Sign::Minus, lit]);
        let mut lead =
            if trades.len() > 0 { say!["Put", trades.into_series(), "."] } else { Line::default() };
        lead.push(match program.sense {
            None => say!["Nothing has a cost, so the first solution will do."],
            Some(Sense::Maximize) => {
                say!["The objective is", &-&form.offset, Sign::Minus, self.cost(), "."]
            }
            Some(Sense::Minimize) if form.offset.is_zero() => {
                say!["The objective is", self.cost(), "."]
            }
            Some(Sense::Minimize) => {
                say!["The objective is", &form.offset, Sign::Plus, self.cost(), "."]
            }
        });
        let has_equations = form.rows.len() > program.rows.len();
        let mut rows = writer.list(2 * SHOWN, (1..).zip(&form.rows), |(number, row)| {
            let source = has_equations
                .then(|| say![", from", name_of(writer.problem.constraint(row.source))]);
            say![
                format!("row {number}:"),
                self.sum(&row.coefficients),
                Relation::AtMost,
                &row.bound,
                source.unwrap_or_default()
            ]
        });
        rows.items.insert(0, say![self.cost(), EQUALS, self.sum(&form.costs)]);
        Step::asking("The standard form", task, vec![Block::Paragraph(lead), rows.into_block()])
    }

    fn search(&self, examined: &[Partial]) -> Step {
        let writer = self.writer;
        let task = say![
            "A partial solution fixes some of",
            writer.series(self.form.lits.iter().copied()),
            ", and has a dash for each free one. Take the free ones as 0. A row's slack is then its right side less its left. \
             If no slack is negative, this is the best solution so far. Otherwise:"
        ];
        let tests = [
            "(1) A free variable is useless if it raises no negative slack.",
            "(2) It is too dear if its cost would reach that of the best solution.",
            "(3) If all the other free ones cannot mend some row, give up here.",
            "(4) Score each of those by the sum of the negative slacks that it would leave. Raise the one nearest to 0; in a tie, the cheaper.",
        ];
        let ending = say![
            "A node that is feasible or given up is fathomed. Then set the last variable that is fixed at 1 to 0, and free those after it."
        ];
        let given = vec![
            Block::Paragraph(task),
            Block::List(tests.map(Line::from).into()),
            Block::Paragraph(ending),
        ];
        let rows = writer.list(2 * SHOWN, examined.iter().enumerate(), |(number, partial)| {
            let digit = |place: usize| match partial.fixed.iter().find(|fixed| fixed.0 == place) {
                Some(&(_, value)) => {
                    if value {
                        '1'
                    } else {
                        '0'
                    }
                }
                None => '-',
            };
            let digits = Piece::Code((0..self.form.lits.len()).map(digit).collect());
            vec![
                say![number],
                say![digits],
                say![&partial.cost],
                writer.series(&partial.slacks),
                self.tests(partial),
            ]
        });
        let result = rows.into_table([
            say!["node"],
            say!["fixed"],
            say![self.cost()],
            say!["slacks"],
            say!["tests"],
        ]);
        Step::new("The search", given, result).into_detail()
    }

    fn tests(&self, Partial { useless, dear, verdict, .. }: &Partial) -> Line {
        let mut line = Line::default();
        for (places, name) in [(useless, "Useless:"), (dear, "Too dear:")]
            .into_iter()
            .filter(|(places, _)| !places.is_empty())
        {
            line.push(say![name, self.lits(places), "."]);
        }
        line.push(match verdict {
            Verdict::Feasible => say!["Feasible: the best so far."],
            Verdict::NoCandidate => say!["None is left."],
            Verdict::OutOfReach(row, slack) => {
                say![format!("The slack of row {} stays at most", row + 1), slack, "."]
            }
            Verdict::Branch(scores, best) => {
                let score =
                    |(place, score): &(usize, Number)| say![score, "for", self.form.lits[*place]];
                say![
                    "Scores:",
                    self.writer.series(scores.iter().map(score)),
                    ". Raise",
                    self.form.lits[*best],
                    "."
                ]
            }
        });
        line
    }

    fn tree(&self, examined: &[Partial]) -> Step {
        let nodes =
            self.writer.list(SHOWN_NODES, examined.iter().enumerate(), |(number, partial)| {
                let label = partial.fixed.last().map_or(say!["start"], |&(place, value)| {
                    say![self.form.lits[place], EQUALS, usize::from(value)]
                });
                let (kind, end) = match partial.verdict {
                    Verdict::Feasible => (NodeKind::Solution, say![Sign::Break, "feasible"]),
                    Verdict::Branch(..) => (NodeKind::Open, Line::default()),
                    _ => (
                        if partial.dear.is_empty() { NodeKind::Infeasible } else { NodeKind::Cut },
                        say![Sign::Break, "given up"],
                    ),
                };
                let note = say![format!("node {number},"), self.cost(), EQUALS, &partial.cost, end];
                Node { depth: partial.fixed.len(), label, note, kind }
            });
        let task = say!["Draw the nodes as a tree. The last feasible one is optimal."];
        Step::asking("The tree", task, tree_blocks(nodes, Block::DrawnTree))
    }
}
