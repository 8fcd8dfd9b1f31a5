//! Benders's decomposition: each linear program, the row that it gives, and that row's covers.

use super::branch_and_bound::{answer_in_columns, statement};
use super::frame;
use super::writer::{SHOWN, Writer, counted, fraction, in_brackets, symbol};
use crate::canonical::{Column, Program, ProgramRow};
use crate::classic::{BendersRound, BendersRow, Decomposition, Finding, benders};
use crate::engine::Budget;
use crate::explain::document::{Block, EQUALS, Line, Piece, Step, say};
use crate::problem::{Expansion, Lit, Number, Relation, Sense, Var};
use crate::solve::{Options, SolveError};

struct Narrator<'a> {
    writer: &'a Writer<'a>,
    program: &'a Program,
}

/// The steps, and the names of the columns. The problem is stated in those, in the `first` step.
pub(super) fn narrate(
    writer: &Writer<'_>,
    first: &mut Step,
    options: &Options,
    budget: &Budget,
) -> Result<(Vec<Step>, Vec<String>), SolveError> {
    let is_bit = |Column { bounds, .. }: &Column| {
        bounds
            .iter()
            .all(|end| end.as_ref().is_some_and(|end| end.is_zero() || *end == Number::ONE))
    };
    let is_empty =
        |Column { bounds: [lower, upper], .. }: &Column| upper.is_some() && lower > upper;
    let suits = |program: &Program| {
        let columns = || program.columns.iter();
        columns().any(|column| !column.is_integer)
            && columns().all(|column| (!column.is_integer || is_bit(column)) && !is_empty(column))
    };
    let program = Program::as_stated(writer.problem).filter(suits).ok_or(SolveError::Unsupported(
        "this method needs hard linear constraints, some continuous variables, and no others but 0–1 ones",
    ))?;
    let found = benders(&program, &mut options.effort(writer.problem, budget))
        .map_err(SolveError::in_classic("Benders's method", writer.problem))?;
    writer.count_steps(found.rounds.len());
    let story = Narrator { writer, program: &program };
    first.given = statement(writer, &program);
    let mut steps = vec![story.rows(&found)];
    let shown =
        writer.list(SHOWN, (1..).zip(&found.rounds), |(number, round)| story.round(number, round));
    steps.extend(shown.items);
    if shown.omitted > 0 {
        let note =
            format!("The last {} left out.", counted(shown.omitted, "round is", "rounds are"));
        steps.push(Step::new("Further rounds", vec![Block::Paragraph(say![note])], vec![]));
    }
    steps.push(story.answer(&found)?);
    Ok((steps, program.columns.iter().map(|column| column.name.clone()).collect()))
}

impl Narrator<'_> {
    fn value(&self) -> Piece {
        symbol(self.writer.spare("zZF"))
    }

    fn row(&self, ProgramRow { sum, relation, right_side }: &ProgramRow) -> Line {
        say![self.writer.expansion(sum), *relation, right_side]
    }

    /// With its constant last.
    fn sum(&self, sum: &Expansion) -> Line {
        let (terms, constant) = sum.without_complements();
        self.writer.expansion(&terms.plus(Expansion::constant(constant)))
    }

    fn covers(&self, own: &BendersRow) -> Line {
        let term = |cover: &Vec<Lit>| Piece::Monomial(String::new(), cover.clone());
        match own.covers.as_slice() {
            [] => say!["It has no cover."],
            [only] if only.is_empty() => say!["No point obeys it."],
            covers => {
                say!["Its minimal covers are", self.writer.union(covers.iter().map(term)), "."]
            }
        }
    }

    fn rows(&self, found: &Decomposition) -> Step {
        let task = say![
            "Write each inequality with",
            Relation::AtMost,
            ", so that any positive multiples of them can be added. An equation may have a negative multiplier too."
        ];
        let rows = self.writer.list(2 * SHOWN, (1..).zip(&self.program.rows), |(number, row)| {
            say![format!("({number})"), self.row(&row.turned_to_at_most())]
        });
        let mut result = vec![rows.into_block()];
        let given = self.writer.list(SHOWN, &found.given, |(index, own)| {
            say![format!("({}) has no continuous variable.", index + 1), self.covers(own)]
        });
        result.extend((!found.given.is_empty()).then(|| given.into_block()));
        Step::asking("The rows", task, result).into_detail()
    }

    fn multipliers(&self, round: &BendersRound) -> Line {
        let used = (1..).zip(&round.multipliers).filter(|(_, multiplier)| !multiplier.is_zero());
        self.writer.series(used.map(|(number, multiplier): (usize, _)| {
            say![fraction(multiplier), format!("for ({number})")]
        }))
    }

    fn round(&self, number: usize, round: &BendersRound) -> Step {
        let task = match (number, round.point.is_empty()) {
            (_, true) => say!["Solve the linear program."],
            (1, _) => say![
                "Of the 0–1 points that have no cover so far, take the one whose own part of the objective is best. Later rounds take the one whose worst bound is best. Here that is",
                self.writer.values(round.point.iter().copied()),
                ". Solve the linear program that is left, and derive a row from its multipliers."
            ],
            _ => say![
                "The most promising point without a cover is",
                self.writer.values(round.point.iter().copied()),
                ". Do the same there."
            ],
        };
        let mut result = match &round.finding {
            Finding::Unbounded => {
                return Step::asking(
                    format!("Round {number}"),
                    task,
                    vec![Block::Paragraph(say!["The linear program is unbounded."])],
                );
            }
            Finding::Infeasible => self.infeasible(round),
            Finding::Optimal { value, is_best, point } => {
                self.optimal(round, (value, *is_best), point)
            }
        };
        let [(_, own), earlier @ ..] = &round.rows[..] else {
            unreachable!("each round has its row")
        };
        result.extend([Block::Formula(self.row(&own.row)), Block::Paragraph(self.covers(own))]);
        let tightened = self.writer.list(SHOWN, earlier, |(round, own)| {
            say![format!("round {}:", round + 1), self.row(&own.row), ".", self.covers(own)]
        });
        result.extend(tightened.under(say!["The earlier rows tighten with the incumbent:"]));
        Step::asking(format!("Round {number}"), task, result)
    }

    fn infeasible(&self, round: &BendersRound) -> Vec<Block> {
        let (sum, constant) = round.sum.without_complements();
        let row = self.row(&ProgramRow { sum, relation: Relation::AtMost, right_side: -constant });
        let mut blocks = vec![Block::Paragraph(say![
            "It has no solution. The multipliers that show it are",
            self.multipliers(round),
            ". Their sum is"
        ])];
        if round.sum != round.bound {
            blocks.extend([Block::Formula(row), Block::Paragraph(say!["Each continuous term is least at a bound of its variable. So every solution has"])]);
        }
        blocks
    }

    fn optimal(
        &self,
        round: &BendersRound,
        (value, is_best): (&Number, bool),
        point: &[Number],
    ) -> Vec<Block> {
        let continuous =
            || (0..point.len()).filter(|&column| !self.program.columns[column].is_integer);
        let [names, values] = [
            self.writer.series(continuous().map(Var::new)),
            self.writer.series(continuous().map(|column| fraction(&point[column]))),
        ]
        .map(in_brackets);
        let (relation, verb, end) = match self.program.sense {
            Some(Sense::Maximize) => (
                Relation::AtMost,
                "Take those multiples of each left side less its right side from",
                "greatest",
            ),
            _ => (
                Relation::AtLeast,
                "Add those multiples of each left side less its right side to",
                "least",
            ),
        };
        let verdict = if is_best {
            ". That is the best so far: the incumbent."
        } else {
            ". That does not beat the incumbent."
        };
        let mut blocks = vec![Block::Paragraph(say![
            "Its optimum is at",
            names,
            EQUALS,
            values,
            ", with",
            self.value(),
            EQUALS,
            fraction(value),
            verdict
        ])];
        if round.multipliers.iter().any(|multiplier| !multiplier.is_zero()) {
            blocks.extend([
                Block::Paragraph(say![
                    "Its multipliers are",
                    self.multipliers(round),
                    ".",
                    verb,
                    self.value(),
                    ":"
                ]),
                Block::Formula(say![self.value(), relation, self.sum(&round.sum)]),
            ]);
        }
        if round.sum != round.bound {
            blocks.extend([
                Block::Paragraph(say![format!("Each continuous term is {end} at a bound of its variable, which gives the bound")]),
                Block::Formula(say![self.value(), relation, self.sum(&round.bound)]),
            ]);
        }
        blocks.push(Block::Paragraph(say!["So a solution that beats the incumbent has"]));
        blocks
    }

    fn answer(&self, found: &Decomposition) -> Result<Step, SolveError> {
        let best = found.rounds.iter().rev().find_map(|round| match &round.finding {
            Finding::Optimal { value, is_best: true, point } => Some((value, point)),
            _ => None,
        });
        match (found.rounds.last().map(|round| &round.finding), best) {
            (Some(Finding::Unbounded), _) => Ok(frame::conclusion(vec![Block::Paragraph(say![
                "There is no optimum: the problem is unbounded."
            ])])),
            (_, None) => Ok(frame::no_solution(say!["Every 0–1 point has a cover."])),
            (_, Some((value, point))) => {
                let mut step = answer_in_columns(self.writer, self.program, point, value)?;
                step.result.insert(
                    0,
                    Block::Paragraph(say![
                        "Every 0–1 point has a cover now, so nothing beats the incumbent."
                    ]),
                );
                Ok(step)
            }
        }
    }
}
