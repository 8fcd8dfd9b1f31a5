//! The paper's algorithm: each limiting point, what it discards, and the branches that are left.

mod climb;

use super::frame;
use super::writer::{SHOWN, Shortlist, Writer, counted};
use crate::engine::Budget;
use crate::explain::document::{Block, Figure, Line, Piece, Role, Step, Vertex, say};
use crate::problem::{Number, Sense};
use crate::solve::monotone::Formula;
use crate::solve::{Method, Options, SolutionChecker, SolveError};
use crate::subcube::values_at;
use crate::subcube::{self, Cube, Fate, LimitingPoints, Point, Scheme, SubcubeOptions};

/// A call counts as this many terms against the limit.
const TERMS_PER_CALL: usize = 40;

struct Narrator<'a> {
    writer: &'a Writer<'a>,
    base: &'a [bool],
    /// What the two ends of the whole cube said.
    start: Option<Line>,
    branchings: Shortlist<Step>,
    current: Option<Branching>,
    record: Option<Number>,
    history: Vec<(usize, f64)>,
    /// The gain and the constraints' values at the base point.
    origin: Vec<Number>,
    /// The points that the climb in hand has looked at, and the point that it has reached.
    trials: Shortlist<Vec<Line>>,
    reached: Option<Line>,
    /// A sentence on the last record, until it is told.
    untold_record: Line,
    /// The open branches that have been shown, with the gains that bound them.
    open: Vec<(String, Number)>,
}

struct Branching {
    step: Step,
    branches: Shortlist<Line>,
    /// Empty where the cube is too large to draw.
    vertices: Vec<(Point, Role)>,
}

pub(super) fn narrate(
    writer: &Writer<'_>,
    options: &Options,
    budget: &Budget,
) -> Result<Vec<Step>, SolveError> {
    let problem = writer.problem;
    let formula = Formula::new(problem)?;
    let limit = (options.max_terms / TERMS_PER_CALL) as u64;
    let settings = SubcubeOptions {
        scheme: Scheme::Paper(LimitingPoints::GreedyByRatio),
        max_calls: Some(limit),
        max_branchings: Some(limit),
        max_open: usize::MAX,
        ..SubcubeOptions::default()
    };
    let mut story = Narrator {
        writer,
        base: &formula.base,
        start: None,
        branchings: Shortlist::default(),
        current: None,
        record: None,
        history: Vec::new(),
        origin: Vec::new(),
        trials: Shortlist::default(),
        reached: None,
        untold_record: Line::default(),
        open: Vec::new(),
    };
    let mut observer = ();
    let mut checker = SolutionChecker::new(problem, &mut observer);
    let (end, stats) =
        formula
            .search((&settings, options.seed), budget, &mut checker, &mut |step| story.note(step));
    let outcome = checker.verdict(end, Method::Subcube, stats)?;
    if end.is_err() {
        budget.check()?;
        return Err(SolveError::TooLarge {
            step: "the search by subcubes".to_owned(),
            constraint: None,
            limit,
            unit: "steps",
        });
    }
    let given = vec![
        Block::Paragraph(say![
            "A point is written as the values of",
            writer.series(problem.variables()),
            ", and a subcube with a dash for each free variable. Going up from the base point,",
            story.point(&Point::with_capacity(formula.base.len())),
            ", the objective never gets worse and no constraint gets easier.",
        ]),
        Block::Paragraph(say![
            "So two points say much about a subcube: if its lowest is infeasible, all of it is, and no point in it beats its highest."
        ]),
    ];
    let mut steps = vec![Step::new(
        "The base point",
        given,
        story.start.into_iter().map(Block::Paragraph).collect(),
    )];
    steps.extend(story.branchings.items);
    if !story.history.is_empty() {
        let (all, calls) =
            (counted(story.history.len(), "branching", "branchings"), outcome.stats.calls);
        let mut text = say![format!(
            "No branch is open, so the record is optimal. That took {all} and {calls} evaluations."
        )];
        (story.branchings.omitted > 0).then(|| {
            text.push(format!(
                "Of those branchings, {} not shown.",
                counted(story.branchings.omitted, "is", "are")
            ))
        });
        writer.count_steps(story.history.len());
        let course = Step::asking(
            "The course of the search",
            say!["Go on until no branch is open."],
            vec![Block::Paragraph(text)],
        );
        steps.push(Step { figure: Some(Figure::History(story.history)), ..course });
    }
    steps.push(match &outcome.solution {
        Some(solution) => frame::answer(writer, solution),
        None => frame::no_solution(say![
            "The base point is infeasible, and so is every point above it."
        ]),
    });
    Ok(steps)
}

impl Narrator<'_> {
    fn digits(&self, cube: &Cube) -> String {
        let ends =
            values_at(&cube.lower, self.base).into_iter().zip(values_at(&cube.upper, self.base));
        ends.map(|(low, high)| {
            if low != high {
                '-'
            } else if low {
                '1'
            } else {
                '0'
            }
        })
        .collect()
    }

    fn cube(&self, lower: &Point, upper: &Point) -> Piece {
        Piece::Code(self.digits(&Cube { lower: lower.clone(), upper: upper.clone() }))
    }

    fn point(&self, point: &Point) -> Piece {
        self.cube(point, point)
    }

    fn value(&self, gain: &Number) -> Number {
        self.writer.problem.sense().unwrap_or(Sense::Minimize).orient(-gain)
    }

    fn verdict(&mut self, cube: &Cube, fate: &Fate) -> Line {
        let highest = self.point(&cube.upper);
        let reason = match fate {
            Fate::Infeasible => {
                say!["closed: its lowest point,", self.point(&cube.lower), ", is infeasible."]
            }
            Fate::Solved(gain) => say![
                "closed: its highest point,",
                highest,
                ", is feasible, with value",
                &self.value(gain),
                "."
            ],
            Fate::Poor(above) => {
                let place = if above.point == cube.upper {
                    "closed: its highest point is"
                } else {
                    "closed: it lies below"
                };
                say![
                    place,
                    self.point(&above.point),
                    ", whose value",
                    &self.value(above.gain()),
                    "does not beat the record."
                ]
            }
            Fate::Open(gain) => {
                say!["open: its bound is", &self.value(gain), ", the value at", highest, "."]
            }
        };
        say![
            self.cube(&cube.lower, &cube.upper),
            "is",
            reason,
            std::mem::take(&mut self.untold_record)
        ]
    }

    fn note(&mut self, step: subcube::Step<'_>) {
        let is_told = self.branchings.omitted == 0;
        match step {
            subcube::Step::Bound(_) => {}
            subcube::Step::Record(sample, _) => {
                if self.record.is_none() {
                    self.origin.clone_from(&sample.values.exact);
                }
                let value = self.value(sample.gain());
                self.untold_record = say![
                    "The feasible point",
                    self.point(&sample.point),
                    "makes",
                    &value,
                    "the record."
                ];
                self.record = Some(value);
            }
            subcube::Step::Trial(point, seen) if is_told => {
                let row = self.trial(point, seen);
                self.trials.add(self.writer, 2 * SHOWN, || row);
            }
            subcube::Step::Climbed(point) if is_told => {
                self.reached = Some(self.point(point).into())
            }
            subcube::Step::Trial(..) | subcube::Step::Climbed(_) => {}
            subcube::Step::Limiting { cube, bound, point } => {
                let shown = self.writer.admits(self.branchings.len(), SHOWN);
                self.branchings.omitted += usize::from(!shown);
                self.current = shown.then(|| self.begin(cube, bound, &point.point, point.gain()));
            }
            subcube::Step::Branch(cube, fate) if self.start.is_none() => {
                self.start = Some(say!["The whole cube", self.verdict(cube, fate)])
            }
            subcube::Step::Branch(cube, fate) => {
                if let Some(mut current) = self.current.take() {
                    let writer = self.writer;
                    if current.branches.add(writer, SHOWN, || self.verdict(cube, fate))
                        && let Fate::Open(bound) = fate
                    {
                        self.open.push((self.digits(cube), bound.clone()));
                    }
                    let role =
                        if matches!(fate, Fate::Open(_)) { Role::Open } else { Role::Closed };
                    current
                        .vertices
                        .iter_mut()
                        .filter(|(point, _)| cube.contains(point))
                        .for_each(|vertex| vertex.1 = role);
                    self.current = Some(current);
                }
            }
            subcube::Step::Branched { open } => {
                let record = self.record.clone().unwrap_or_default();
                self.history.push((open, record.to_f64().clamp(-1e300, 1e300)));
                if let Some(Branching { mut step, branches, vertices }) = self.current.take() {
                    let lead = format!(
                        "What is left falls into {}:",
                        counted(branches.len(), "branch", "disjoint branches")
                    );
                    step.result.extend(branches.under(say![lead]));
                    let mut standing = say![
                        std::mem::take(&mut self.untold_record),
                        "The record is",
                        &record,
                        "."
                    ];
                    for (digits, bound) in std::mem::take(&mut self.open) {
                        match bound
                            > -self
                                .writer
                                .problem
                                .sense()
                                .unwrap_or(Sense::Minimize)
                                .orient(record.clone())
                        {
                            true => self.open.push((digits, bound)),
                            false => standing.push(say![
                                "It closes",
                                Piece::Code(digits),
                                ", whose bound was",
                                &self.value(&bound),
                                "."
                            ]),
                        }
                    }
                    standing
                        .push(format!("Now {} open.", counted(open, "branch is", "branches are")));
                    step.result.push(Block::Paragraph(standing));
                    let vertex = |(point, role): (Point, Role)| Vertex {
                        label: self.digits(&Cube { lower: point.clone(), upper: point }),
                        role,
                    };
                    step.figure = (!vertices.is_empty())
                        .then(|| Figure::Cube(vertices.into_iter().map(vertex).collect()));
                    self.branchings.items.push(step);
                }
            }
        }
    }
}
