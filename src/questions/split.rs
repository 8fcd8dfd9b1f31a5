//! A problem in parts that can be solved apart, and their answers put together.

use hashbrown::HashSet;

use crate::canonical::{Linear, Needs, Shape, gate};
use crate::engine::{Budget, Listener, Stats, Stopped};
use crate::lazy;
use crate::problem::{Assignment, Constraint, Flat, Lit, Number, Problem, Var};
use crate::solve::{Method, Options, Outcome, Solution, SolutionChecker, SolveError, Status};

/// Some tenths of a second, in which a good solution makes the look-ahead sharper.
const TICKS_FOR_A_SOLUTION: u64 = 1 << 26;

/// The result of [`split`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Split {
    /// Disjoint subcubes, each as its true literals, for [`Problem::assume_literal`]. The hardest should come first.
    pub parts: Vec<Vec<Lit>>,
    /// The best solution that was met on the way.
    pub solution: Option<Solution>,
}

/// What a run said of one part. Start from [`PartAnswer::new`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PartAnswer {
    /// The part's place in [`Split::parts`].
    pub part: usize,
    /// What the run proved.
    pub status: Status,
    /// Its best solution.
    pub point: Option<Assignment>,
    /// Its bound.
    pub bound: Option<Number>,
    /// The [`Options::cutoff`] that it had.
    pub cutoff: Option<Number>,
}

impl PartAnswer {
    /// Without a solution, a bound or a cutoff.
    pub fn new(part: usize, status: Status) -> Self {
        Self { part, status, point: None, bound: None, cutoff: None }
    }
}

/// Cuts a problem into at most `parts` subcubes of like difficulty. With one objective they have every optimum
/// that beats the cutoff, and otherwise every solution. With one seed the result repeats exactly.
///
/// ```
/// let problem = resolvent::parse("a + b + c + d = 2;")?.problem;
/// let split = resolvent::split(&problem, 3, &Default::default())?;
/// assert_eq!(split.parts.len(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn split(problem: &Problem, parts: usize, options: &Options) -> Result<Split, SolveError> {
    let problem = gate(problem, Needs::OPTIMUM)?;
    if parts == 0 {
        return Err(SolveError::Unsupported("a split needs at least one part"));
    }
    let (budget, cutoff) = (options.budget(), options.cutoff_cost(problem)?);
    let (linear, solution) = if problem.has_products() || problem.objectives().len() > 1 {
        (plain_rows(problem, &budget)?, None)
    } else {
        let linear = Linear::of(problem, Shape::OPTIMUM, &budget)?;
        let solution = quick_solution(problem, &linear, cutoff.as_ref(), options, &budget)?;
        (linear, solution)
    };
    let limit = linear.cost.as_ref().and_then(|cost| match &solution {
        Some(best) => Some(cost.to_units(&best.costs(problem)[0]) + 1),
        None => Some(cost.units_reaching(cutoff.as_ref()?)),
    });
    let narrowed: HashSet<&str> = problem.narrowed.iter().map(String::as_str).collect();
    let may_fix = |var: &Var| !narrowed.contains(problem.name_of(problem.unknown_of(*var)));
    let variables: Vec<Var> = problem.named_variables().filter(may_fix).collect();
    let request =
        lazy::Request { cubes: parts, variables: &variables, cutoff: limit, seed: options.seed };
    Ok(Split { parts: lazy::cubes(&linear, &request, &budget)?, solution })
}

/// The hard constraints that are no long products. They allow all the problem's points.
fn plain_rows(problem: &Flat, budget: &Budget) -> Result<Linear, Stopped> {
    let plain = problem.with_rows(|row| {
        (row.product().is_some() || row.weight().is_some()).then(Constraint::always)
    });
    Linear::of(&plain, Shape::DECISION, budget)
}

fn quick_solution(
    problem: &Flat,
    linear: &Linear,
    cutoff: Option<&Number>,
    options: &Options,
    budget: &Budget,
) -> Result<Option<Solution>, SolveError> {
    if problem.sense().is_none() {
        return Ok(None);
    }
    let (mut observer, start) = ((), options.start_point(problem));
    let mut checker = SolutionChecker::new(problem, &mut observer).below(cutoff.cloned());
    let settings = lazy::Settings { threads: 1, cutoff, ..options.lazy_settings(start.as_ref()) };
    let end = lazy::solve_within(
        linear,
        settings,
        (budget, TICKS_FOR_A_SOLUTION),
        &mut checker,
        &mut Stats::default(),
    );
    budget.check()?;
    Ok(checker.verdict(end, Method::Lazy, Stats::default())?.solution)
}

impl Split {
    /// For a caller that keeps the parts itself, and has only their answers merged.
    #[doc(hidden)]
    pub fn of_unnamed_parts(count: usize) -> Self {
        Self { parts: vec![Vec::new(); count], solution: None }
    }

    /// The answer to the whole problem, and the places of the parts that are still open. Each solution is
    /// checked. An optimum, or that there is no solution, is claimed only where no part is open.
    pub fn merge(
        &self,
        problem: &Problem,
        answers: &[PartAnswer],
    ) -> Result<(Outcome, Vec<usize>), SolveError> {
        let problem = gate(problem, Needs::OPTIMUM)?;
        let mut observer = ();
        let mut checker = SolutionChecker::new(problem, &mut observer);
        let own = self.solution.iter().map(|solution| &solution.assignment);
        for point in own.chain(answers.iter().flat_map(|answer| &answer.point)) {
            if point.values().len() != problem.variables().len() || !checker.take_start(point) {
                return Err(SolveError::Unsupported(
                    "a part's solution is not one of this problem",
                ));
            }
        }
        let cost = |value: &Option<Number>| Some(problem.sense()?.orient(value.clone()?));
        let best = checker.best().and_then(|best| cost(&best.value));
        let (mut is_closed, mut floors) =
            (vec![false; self.parts.len()], vec![None; self.parts.len()]);
        for answer in answers {
            let floor = floors
                .get_mut(answer.part)
                .ok_or(SolveError::Unsupported("an answer is of no part of this split"))?;
            let is_refuted = answer.status == Status::Unsatisfiable;
            *floor =
                floor.take().max(cost(if is_refuted { &answer.cutoff } else { &answer.bound }));
            let is_beaten = problem.objectives().len() <= 1 && best.is_some() && *floor >= best;
            is_closed[answer.part] |= is_beaten
                || is_refuted && answer.cutoff.is_none()
                || answer.status == Status::Optimum && answer.point.is_some();
        }
        let is_settled = problem.sense().is_none() && checker.best().is_some();
        let open: Vec<usize> =
            (0..self.parts.len()).filter(|&part| !is_closed[part] && !is_settled).collect();
        if let Some(Some(floor)) = open.iter().map(|&part| floors[part].clone()).min() {
            checker.bound(floor);
        }
        let end = if open.is_empty() { Ok(()) } else { Err(Stopped) };
        Ok((checker.verdict(end, Method::Lazy, Stats::default())?, open))
    }
}
