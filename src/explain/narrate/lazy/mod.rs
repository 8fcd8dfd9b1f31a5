//! The conflict-driven search: decisions, propagation, conflicts, and the rows that it learns.

mod given;
mod rows;

use std::mem::take;

use dashu_int::IBig;
use rows::{Rows, meaning};

use super::frame;
use super::writer::{SHOWN, Shortlist, Writer, counted, symbol};
use crate::canonical::{Canonical, Comparison, Cost, Linear, Shape, Weighted};
use crate::counter::count_covers;
use crate::engine::Budget;
use crate::explain::document::{Block, EQUALS, Line, Sign, Step, say};
use crate::lazy::{self, Cause, Derived, Inequality, Moment, Note};
use crate::problem::{Lit, Number, Relation};
use crate::solve::{Options, SolveError};
use crate::sorting::CompactSort;

const SHOWN_ROUNDS: usize = 8;
/// A conflict counts as this many terms against the limit.
const TERMS_PER_CONFLICT: usize = 100;
/// Clauses alone, which nobody watches, get this many times as many.
const MORE_FOR_CLAUSES: u64 = 5;
const NODES_FOR_COVERS: usize = 10_000;

/// A *round* ends in a conflict or a solution.
struct Narrator<'a> {
    writer: &'a Writer<'a>,
    linear: &'a Linear,
    /// For each constraint, where its rows end.
    ends: &'a [usize],
    budget: &'a Budget,
    rows: Rows<'a>,
    stated: Shortlist<Vec<Line>>,
    steps: Vec<Step>,
    rounds: usize,
    shown_rounds: usize,
    is_shown: bool,
    trail: Shortlist<Vec<Line>>,
    /// The row that came last, and the one that forced the last value.
    newest: Inequality,
    forcing: Option<Inequality>,
    explained: Vec<&'static str>,
    best: Option<Vec<bool>>,
    is_sound: bool,
}

/// The steps, and the number of variables that they mention.
pub(super) fn narrate(
    writer: &Writer<'_>,
    options: &Options,
    budget: &Budget,
) -> Result<(Vec<Step>, usize), SolveError> {
    let problem = writer.problem;
    let mut linear = Linear::of(problem, Shape { traces_rows: true, ..Shape::OPTIMUM }, budget)?;
    let ends = std::mem::take(&mut linear.map.ends);
    let mut story = Narrator {
        writer,
        linear: &linear,
        ends: &ends,
        budget,
        rows: Rows::new(writer),
        stated: Shortlist::default(),
        steps: Vec::new(),
        rounds: 0,
        shown_rounds: 0,
        is_shown: true,
        trail: Shortlist::default(),
        newest: Inequality::default(),
        forcing: None,
        explained: Vec::new(),
        best: None,
        is_sound: true,
    };
    let limit = (options.max_terms / TERMS_PER_CONFLICT) as u64;
    let planes =
        lazy::work(&linear, (options.seed, limit), budget, Some(&mut |moment| story.hear(moment)))?;
    if !planes.is_complete {
        let step = "the search with cutting planes".to_owned();
        return Err(SolveError::TooLarge { step, constraint: None, limit, unit: "steps" });
    }
    if !story.is_sound {
        return Err(SolveError::Internal("a derivation does not end in its row"));
    }
    let clauses =
        lazy::work(&linear, (options.seed, limit.saturating_mul(MORE_FOR_CLAUSES)), budget, None)?;
    let mut steps = vec![story.statement()];
    steps.append(&mut story.steps);
    if story.rounds > story.shown_rounds {
        let text = format!(
            "The search goes on in the same way, through {}, to its end.",
            counted(
                story.rounds - story.shown_rounds,
                "more conflict or solution",
                "more conflicts and solutions"
            )
        );
        steps.push(Step::asking(
            "The rest of the search",
            say!["Go on to the end."],
            vec![Block::Paragraph(say![text])],
        ));
    }
    steps.push(comparison(planes.conflicts, clauses.conflicts, clauses.is_complete));
    steps.push(match story.best {
        Some(point) => frame::answer_at(writer, point)?,
        None => {
            let reason = "Each row follows from the constraints, and the last conflict rests on no decision.";
            frame::no_solution(say![reason])
        }
    });
    Ok((steps, linear.variables))
}

fn comparison(planes: u64, clauses: u64, is_complete: bool) -> Step {
    let task = say![
        "A solver of clauses keeps only the cover of each row that it meets. It joins those by consensus, as the classical \
         elimination does, and learns one term of the resolvent at each conflict. Run the same search in that way."
    ];
    let clauses = if is_complete {
        say![clauses.to_string()]
    } else {
        say![format!("not done after {clauses}")]
    };
    let rows = vec![
        vec![say!["cutting planes"], say![planes.to_string()]],
        vec![say!["clauses alone"], clauses],
    ];
    let result = Shortlist { items: rows, omitted: 0 }.into_table(["learning by", "conflicts"]);
    Step::new("Beside clause learning", vec![Block::Paragraph(task)], result)
}

fn cost_symbol() -> Line {
    symbol("S").into()
}

impl Narrator<'_> {
    fn hear(&mut self, moment: Moment<'_>) {
        let note = match moment {
            Moment::Solution(values, units) => return self.solution(values, &units),
            Moment::Note(note) => note,
        };
        match note {
            Note::Given(given) if self.stated.len() < self.linear.rows.len() => self.state(&given),
            Note::Conflict { row, slack, cover, level } => {
                self.conflict(&row, &slack, &cover, level)
            }
            _ if !self.is_shown => {}
            Note::Given(ceiling) => self.ceiling(&ceiling),
            Note::Learned(learned, level) => self.learn(&learned, level),
            Note::Decided { lit, level } => {
                self.extend_trail(level, lit, say!["a decision"], Line::default())
            }
            Note::Restarted => {
                _ = self.trail.add(self.writer, 2 * SHOWN, || {
                    vec![
                        say![0],
                        Line::default(),
                        say!["a restart takes back all decisions"],
                        Line::default(),
                    ]
                })
            }
            Note::Forced { lit, level, by } => {
                let newest = || Cause { row: self.newest.clone(), slack: IBig::ZERO };
                let Cause { row, slack } = by.unwrap_or_else(newest);
                let reason = match self.forcing.as_ref() == Some(&row) {
                    true => say![self.rows.name(&row)],
                    false => self.rows.numbered(&row),
                };
                self.extend_trail(level, lit, reason, say![&slack]);
                self.forcing = Some(row);
            }
        }
    }

    fn extend_trail(&mut self, level: usize, lit: Lit, reason: Line, slack: Line) {
        self.forcing = None;
        self.trail.add(self.writer, 2 * SHOWN, || {
            vec![say![level], self.writer.values([lit]), reason, slack]
        });
    }

    /// The step with the values since the last one, and then `ending`.
    fn round(&mut self, ending: Vec<Block>) -> Option<Step> {
        self.is_shown = self.writer.admits(self.rounds, SHOWN_ROUNDS);
        self.rounds += 1;
        self.shown_rounds += usize::from(self.is_shown);
        let task = match self.rounds {
            1 => {
                "A row's slack is the weight of its literals that are not false, less its degree. An open literal that weighs more than the slack is \
                  forced to be true. Where nothing is forced, decide any value, which opens a new level. Stop at a negative slack: a conflict."
            }
            _ => "Propagate from where the search stands, and decide where nothing is forced.",
        };
        let mut result = take(&mut self.trail).into_table(["level", "value", "by", "slack"]);
        result.extend(ending);
        self.forcing = None;
        self.is_shown.then(|| Step::asking(format!("Round {}", self.rounds), say![task], result))
    }

    fn conflict(&mut self, row: &Inequality, slack: &IBig, cover: &[Lit], level: usize) {
        self.writer.count_steps(1);
        let mut ending = Vec::new();
        if self.is_shown {
            ending.push(Block::Paragraph(say![
                "A conflict: this row is violated, with slack",
                slack,
                ":"
            ]));
            ending.push(Block::Formula(self.rows.numbered(row)));
            let form = canonical(row);
            ending.extend((!self.writer.is_condensed || self.rounds == 0).then(|| {
                Block::Paragraph(say![
                    "In the classical method it reads",
                    self.writer.weighted_sum(&form.terms),
                    Relation::AtMost,
                    &form.bound,
                    ", and the search has run into its cover",
                    cover,
                    "."
                ])
            }));
            ending.extend((level == 0).then(|| {
                Block::Paragraph(say!["No decision is left to take back, so the search is over."])
            }));
        }
        let step = self.round(ending);
        self.steps.extend(step);
    }

    fn learn(&mut self, learned: &Derived, level: Option<usize>) {
        let lines = learned.lines().unwrap_or_default();
        self.is_sound &= !lines.is_empty();
        let mut task = say![
            "Add the reasons of the forced values to the violated row, the latest first, until the sum would have forced a value at an earlier level."
        ];
        for meaning in lines.iter().filter_map(|(rule, _)| meaning(rule)) {
            if !self.explained.contains(&meaning) {
                self.explained.push(meaning);
                task.push(meaning);
            }
        }
        let mut result = self.rows.derivation(&lines);
        self.rows.add(&learned.row);
        self.newest = learned.row.clone();
        result.push(Block::Paragraph(match level {
            Some(level) => {
                let covers = count_covers(&canonical(&learned.row), NODES_FOR_COVERS, self.budget).ok();
                let worth = covers.map(|count| match count.is_one() {
                    true => say!["It has one minimal cover, so it says no more than a clause."],
                    false => say![format!("It has {count} minimal covers, each of which would be a clause of its own.")],
                });
                say![format!("Learn this as {}, and jump back to level {level}, where it forces a value.", self.rows.name(&learned.row)), worth.unwrap_or_default()]
            }
            None => say!["No values satisfy this row, so the search is over."],
        }));
        self.steps.push(Step::new(
            format!("Learning after round {}", self.rounds),
            vec![Block::Paragraph(task)],
            result,
        ));
    }

    fn solution(&mut self, values: &[bool], units: &IBig) {
        self.best = Some(values[..self.linear.own_variables].to_vec());
        let paid = |cost: &Cost| {
            let paid = cost.terms.iter().filter(|term| term.lit.holds(values));
            let weights = paid.map(|term| Number::from_big(term.weight.clone()));
            say![
                "It has",
                cost_symbol(),
                EQUALS,
                self.writer.addition(weights.collect()),
                ". Go back to level 0, and demand",
                cost_symbol(),
                Relation::AtMost,
                units,
                Sign::Minus,
                1,
                "."
            ]
        };
        let verdict = say![
            "Every variable has a value, and no row is violated: a solution.",
            self.linear.cost.as_ref().map(paid).unwrap_or_default()
        ];
        let step = self.round(vec![Block::Paragraph(verdict)]);
        self.steps.extend(step);
    }
}

fn canonical(row: &Inequality) -> Canonical {
    let mut terms: Vec<_> = row
        .terms
        .iter()
        .map(|(&lit, weight)| Weighted { weight: weight.clone(), lit: !lit })
        .collect();
    terms.compact_sort_by(|a, b| b.weight.cmp(&a.weight));
    Canonical {
        terms,
        comparison: Comparison::AtMost,
        bound: row.terms.values().sum::<IBig>() - &row.degree,
    }
}
