//! The mixed engine: exact branch and cut for continuous and integer columns.
//!
//! Floats do nearly all the work, and decide nothing alone. A bound is rounded outwards, a cut is made in exact
//! numbers, and a solution is an exact vertex. Each module imports only those that are listed after it.
//!
//! | modules | job |
//! |---|---|
//! | `search` | shares the time between the next three |
//! | `tree`, `learning`, `decomposition` | branch and cut; a conflict-driven search with no LP above its leaves; a bound from knapsacks |
//! | `heuristics`, `probing` | diving, RINS and RENS; trying both values of a 0–1 column |
//! | `node`, `cuts` | judges one node; finds cutting planes |
//! | `verdicts`, `relaxation` | decides a node exactly; the float LP, and its certificates |
//! | `presolve`, `kernel`, `exact` | makes the MIP smaller; propagates bounds and learns; the simplex method in fractions |
//! | `duals`, `knapsack` | prices the rows of one LP; fills one knapsack |
//! | `context`, `model` | the caller and the cutoff; the rows in whole numbers and in floats |

mod context;
mod cuts;
mod decomposition;
mod duals;
mod exact;
mod heuristics;
mod kernel;
mod knapsack;
mod learning;
mod model;
mod node;
mod presolve;
mod probing;
mod relaxation;
mod search;
mod tree;
mod verdicts;

use context::Shared;
pub(crate) use context::{Caller, End, Settings};
pub(crate) use duals::prices;
use model::Lattice;
use presolve::{Postsolve, presolve};
use search::{Posed, search_exactly};
use tree::History;

use crate::canonical::Mip;
use crate::engine::{Budget, Stats, Stopped};
use crate::problem::Number;

/// A search that can be paused.
pub(crate) struct Solver<'a> {
    settings: Settings<'a>,
    lattice: Option<Lattice>,
    /// What is to be presolved next, or else what is being searched.
    waiting: Option<(Mip, History)>,
    posed: Option<Posed>,
    /// One for each presolve so far.
    steps: Vec<Postsolve>,
    /// Of presolve, and of the searches before the present one.
    earlier: Stats,
}

/// The caller, as a search of the presolved MIP sees it.
struct Restoring<'a> {
    steps: &'a [Postsolve],
    caller: &'a mut dyn Caller,
}

impl Caller for Restoring<'_> {
    fn solution(&mut self, point: &[Number]) -> Result<(), Stopped> {
        self.caller.solution(
            &self.steps.iter().rev().fold(point.to_vec(), |point, step| step.restore(&point)),
        )
    }

    fn cutoff(&self) -> Option<Number> {
        self.caller.cutoff()
    }

    fn guide(&self) -> Option<Vec<f64>> {
        let project = |values: Vec<f64>, step: &Postsolve| {
            step.kept.iter().map(|&column| values[column as usize]).collect()
        };
        Some(self.steps.iter().fold(self.caller.guide()?, project))
    }

    fn bound(&mut self, cost: Number) {
        self.caller.bound(cost);
    }
}

impl<'a> Solver<'a> {
    pub(crate) fn new(mip: Mip, settings: Settings<'a>) -> Self {
        let lattice = Lattice::of(&mip);
        Self {
            settings,
            lattice,
            waiting: Some((mip, History::default())),
            posed: None,
            steps: Vec::new(),
            earlier: Stats::default(),
        }
    }

    pub(crate) fn ticks(&self) -> u64 {
        self.earlier.ticks
            + self
                .posed
                .as_ref()
                .and_then(|posed| posed.search.as_ref())
                .map_or(0, |search| search.ticks())
    }

    pub(crate) fn stats(&self) -> Stats {
        let mut stats = self.earlier.clone();
        self.posed
            .iter()
            .flat_map(|posed| &posed.search)
            .for_each(|search| stats.include(&search.stats()));
        stats
    }

    /// Works for about so many more ticks. After [`End::Spent`] it can go on.
    pub(crate) fn run(&mut self, ticks: u64, budget: &Budget, caller: &mut dyn Caller) -> End {
        let last = self.ticks().saturating_add(ticks);
        while self.ticks() < last {
            match self.take_turn(last - self.ticks(), budget, caller) {
                Ok(()) => {}
                Err(End::Shrunk) => self.restart(),
                Err(end) => {
                    matches!(end, End::Proved | End::Unbounded)
                        .then(|| self.settings.recorder.close());
                    return end;
                }
            }
        }
        End::Spent
    }

    fn take_turn(
        &mut self,
        most: u64,
        budget: &Budget,
        caller: &mut dyn Caller,
    ) -> Result<(), End> {
        budget.check()?;
        let settings = self.settings;
        if let Some((mip, history)) = self.waiting.take() {
            settings.recorder.enter("presolve");
            let before = (mip.columns.len(), mip.rows.len());
            let (mip, step) = presolve(mip, settings.techniques, budget, &mut self.earlier.ticks)?
                .ok_or(End::Proved)?;
            settings.recorder.count("runs", 1);
            settings.recorder.count("variables removed", (before.0 - mip.columns.len()) as u64);
            settings.recorder.count("rows removed", before.1.saturating_sub(mip.rows.len()) as u64);
            self.steps.push(step);
            self.posed = Some(Posed::new(mip, settings, history));
        }
        let Posed { model, goal, search } = self.posed.as_mut().expect("it has been presolved");
        let (caller, lattice) =
            (&mut Restoring { steps: &self.steps, caller }, self.lattice.as_ref());
        let mut shared =
            Shared { model: model.clone(), goal, caller, lattice, settings, budget, solve_part };
        shared.refresh();
        match search {
            Some(search) => search.take_turn(most, &mut shared),
            None => Err(search_exactly(&mut shared)),
        }
    }

    fn restart(&mut self) {
        let search =
            self.posed.take().and_then(|posed| posed.search).expect("only a search shrinks");
        self.earlier.include(&Stats { restarts: 1, ticks: search.ticks(), ..search.stats() });
        self.waiting = Some(search.into_shrunk());
    }
}

/// The [`SolvePart`](context::SolvePart) that the searches are handed.
fn solve_part(
    mip: Mip,
    settings: Settings<'_>,
    budget: &Budget,
    caller: &mut dyn Caller,
    ticks: u64,
) -> (End, u64) {
    let mut solver = Solver::new(mip, settings);
    (solver.run(ticks, budget, caller), solver.ticks())
}
