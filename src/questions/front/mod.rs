//! The Pareto front: one solution for each vector of values that no other dominates.
//!
//! Three searches take turns, and share their solutions. Each can find the whole front alone.

mod archive;
mod zones;

use archive::Archive;
use zones::Zones;

use crate::canonical::{Costs, Linear, Needs, Network, Separation, Shape, gate};
use crate::engine::{Scheduler, Stats, Stopped};
use crate::lazy::{self, FrontListener, FrontSearch};
use crate::problem::{Flat, Problem};
use crate::resources::Listed;
use crate::solve::{Judge, Method, Options, Run, Solution, SolveError, Status};
use crate::technique::Technique;

const TICKS_OF_LABELS: u64 = 3_000_000_000;
const FIRST_TURN: u64 = 200_000;
/// A turn grows by this part of the work that its search has done.
const TURN_GROWTH: f64 = 1.0 / 16.0;
/// The scheduler's number for the zones. The other searches come after it.
const ZONES: usize = 0;
/// A search that is behind still gets this part of the leader's time.
const MIN_SHARE: f64 = 0.1;
/// The leader is expected to prove this many points for each that is known, and this many besides.
const POINTS_TO_COME: (usize, usize) = (3, 50);
const MAX_EXPECTED_TICKS: f64 = 3e9;
const MAX_SHARE: f64 = 20.0;

/// The result of [`pareto`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Front {
    /// [`Status::Optimum`] where `points` is the whole front.
    pub status: Status,
    /// Proved to be on the front, in order of the objectives' values, best first.
    pub points: Vec<Solution>,
    /// After a stop, the other solutions that none of those found dominates, in the same order.
    pub candidates: Vec<Solution>,
    /// The work that was done.
    pub stats: Stats,
}

/// Finds a solution for each vector of objective values that no solution beats in one objective
/// without losing in another. `visit` gets each as soon as it is proved to be on the front.
///
/// Running out of time is no error: the [`Front`] then has what was found.
///
/// ```
/// let problem = resolvent::parse("min: 2 a + 3 b; max: 4 a + 5 b; a + b <= 1;")?.problem;
/// let front = resolvent::pareto(&problem, &resolvent::Options::default(), |_| ())?;
/// let costs: Vec<_> = front.points.iter().map(|point| point.value.clone().unwrap()).collect();
/// assert_eq!(costs, [0.into(), 2.into(), 3.into()]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn pareto(
    problem: &Problem,
    options: &Options,
    mut visit: impl FnMut(&Solution),
) -> Result<Front, SolveError> {
    let judge = Judge::of(problem)?;
    let problem =
        gate(problem, Needs { takes_shapes: true, takes_lazy: true, ..Needs::ALL_POINTS })?;
    if problem.sense().is_none() {
        return Err(SolveError::Unsupported("a front needs objectives, and the problem has none"));
    }
    let options = Options { method: Method::Lazy, ..options.clone() };
    let (mut run, mut archive) = (
        Run::new(&options),
        Archive::new(problem, judge.as_deref(), options.max_points, &mut visit),
    );
    let end = match &judge {
        Some(judge) => judge.in_rounds(&mut run, |extended, run| {
            judge.confirm(archive.entries().iter().map(|entry| &entry.solution))?;
            search(&*extended.hardened_in_shape()?, run, &mut archive)
        }),
        None => match by_resources(problem, &run, &mut archive) {
            Ok(false) => search(&*problem.hardened_in_shape()?, &mut run, &mut archive),
            end => end.map(drop).map_err(SolveError::from),
        },
    };
    judge.iter().try_for_each(|judge| {
        judge.confirm(archive.entries().iter().map(|entry| &entry.solution))
    })?;
    archive.into_front(end, run.stats)
}

/// Tells whether dynamic programming has found the front, as it may for a long product.
fn by_resources(problem: &Flat, run: &Run<'_>, archive: &mut Archive<'_>) -> Result<bool, Stopped> {
    let suits = problem.has_shapes() && run.options.techniques().has(Technique::Resources);
    let Some(network) = suits.then(|| Network::of(problem)).flatten() else { return Ok(false) };
    let Some(mut listed) = Listed::of(&network, &run.budget)? else { return Ok(false) };
    let Some(points) = listed.front(TICKS_OF_LABELS, &run.budget)? else { return Ok(false) };
    points
        .iter()
        .try_for_each(|point| run.budget.check().and_then(|()| archive.nondominated(point)))
        .map(|()| true)
}

/// One of the searches that keep what they learn.
struct Member<'a> {
    search: Box<dyn FrontSearch + 'a>,
    /// The solutions of the archive that it has been given, and the points that it has proved.
    seen: u64,
    proved: usize,
}

fn search(problem: &Flat, run: &mut Run<'_>, archive: &mut Archive<'_>) -> Result<(), SolveError> {
    if let Some(start) =
        run.options.start_point(problem).filter(|start| problem.evaluate(start).is_feasible())
    {
        archive.insert(start.values())?;
    }
    // The zones can do without what is too long to multiply out.
    let _ = problem.resolve_deferred();
    let suits = !problem.has_products() && problem.objectives().len() > 1;
    let shape = Shape { costs: Costs::Each, ..Shape::POINTS };
    let mut linear = suits.then(|| Linear::of(problem, shape, &run.budget)).transpose()?;
    if let Some(linear) = &mut linear {
        linear.separation =
            Separation::new(Vec::from_iter(run.judge.clone()), linear.own_variables);
    }
    let searches = match &linear {
        Some(linear) => {
            lazy::front_searches(linear, &linear.map.costs, run.options.seed, &run.budget)?
        }
        None => Vec::new(),
    };
    let mut members: Vec<_> =
        searches.into_iter().map(|search| Member { search, seen: 0, proved: 0 }).collect();
    let end = take_turns(problem, &mut members, run, archive);
    members.iter().for_each(|member| run.stats.include(&member.search.stats()));
    end
}

fn take_turns(
    problem: &Flat,
    members: &mut [Member<'_>],
    run: &mut Run<'_>,
    archive: &mut Archive<'_>,
) -> Result<(), SolveError> {
    let mut zones = Zones::new(problem);
    let mut scheduler = Scheduler::new(1 + members.len(), FIRST_TURN).growing(TURN_GROWTH);
    // A step of the zones cannot be cut short, so the others have their turns first.
    scheduler.charge(ZONES, FIRST_TURN + run.stats.ticks, 1.0);
    loop {
        let shares = shares((zones.points(), run.stats.ticks), members, archive.entries().len());
        shares.into_iter().enumerate().for_each(|(task, share)| scheduler.revise(task, share));
        let (task, turn) = scheduler.next();
        let (is_complete, ticks) = if task == ZONES {
            let before = run.stats.ticks;
            (zones.step(run, archive)?, run.stats.ticks - before)
        } else {
            let Member { search, seen, proved } = &mut members[task - 1];
            let before = (search.stats().ticks, archive.proved());
            archive.since(*seen).for_each(|point| {
                search.take_in(problem.adopt(point.assignment.values()).values())
            });
            let is_complete = search.run(turn, &run.budget, archive)?;
            (*seen, *proved) = (archive.insertions(), *proved + archive.proved() - before.1);
            (is_complete, search.stats().ticks - before.0)
        };
        if is_complete {
            return Ok(());
        }
        scheduler.charge(task, ticks, 1.0);
    }
}

/// The shares of the zones, which have proved so many points in so many ticks, and of each member.
/// The *leader* proves points fastest, and has a share of 1. A search that proves nothing before
/// its end is judged by when it expects that end, against when the leader would be done.
fn shares(zones: (usize, u64), members: &[Member<'_>], known_points: usize) -> Vec<f64> {
    let rate = |(proved, ticks): (usize, u64)| (proved + 1) as f64 / (ticks + FIRST_TURN) as f64;
    let rate_of = |member: &Member<'_>| rate((member.proved, member.search.stats().ticks));
    let proving = members.iter().filter(|member| member.search.forecast().is_none());
    let best_rate = proving.map(rate_of).fold(rate(zones), f64::max);
    let by_rate = |rate: f64| (rate / best_rate).max(MIN_SHARE);
    let points = POINTS_TO_COME.0 * known_points + POINTS_TO_COME.1;
    let leader_needs = (points as f64 / best_rate).min(MAX_EXPECTED_TICKS);
    let own = members.iter().map(|member| match member.search.forecast() {
        Some(all) => (leader_needs / all).clamp(MIN_SHARE / 2.0, MAX_SHARE),
        None => by_rate(rate_of(member)),
    });
    [by_rate(rate(zones))].into_iter().chain(own).collect()
}
