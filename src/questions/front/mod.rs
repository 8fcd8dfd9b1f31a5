//! The Pareto front: one solution for each vector of values that no other dominates.
//!
//! Three searches take turns, and share their solutions. Each can find the whole front alone.

mod archive;
mod zones;

use archive::Archive;
use zones::Zones;

use crate::canonical::{Costs, Linear, Needs, Shape, gate};
use crate::engine::Stats;
use crate::lazy::{self, FrontSearch};
use crate::problem::{Flat, Problem};
use crate::solve::{Method, Options, Run, Solution, SolveError, Status};

const MIN_TURN: u64 = 200_000;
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
    let problem = gate(problem, Needs::ALL_POINTS)?;
    if problem.sense().is_none() {
        return Err(SolveError::Unsupported("a front needs objectives, and the problem has none"));
    }
    let options = Options { method: Method::Lazy, ..options.clone() };
    let (hard, mut run) = (problem.hardened()?, Run::new(&options));
    let mut archive = Archive::new(problem, options.max_points, &mut visit);
    let end = search(&hard, &mut run, &mut archive);
    archive.into_front(end, run.stats)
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
    let suits = !problem.has_products() && problem.objectives().len() > 1;
    let shape = Shape { costs: Costs::Each, ..Shape::POINTS };
    let linear = suits.then(|| Linear::of(problem, shape, &run.budget)).transpose()?;
    let searches = linear
        .iter()
        .flat_map(|linear| lazy::front_searches(linear, &linear.map.costs, run.options.seed));
    let mut members: Vec<_> =
        searches.map(|search| Member { search, seen: 0, proved: 0 }).collect();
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
    let rate = |proved: usize, ticks: u64| (proved + 1) as f64 / (ticks + MIN_TURN) as f64;
    loop {
        let own_rate = rate(zones.points(), run.stats.ticks);
        let rates = members.iter().map(|member| rate(member.proved, member.search.stats().ticks));
        let best_rate = rates
            .zip(&*members)
            .filter(|(_, member)| member.search.forecast().is_none())
            .fold(own_rate, |best, (rate, _)| best.max(rate));
        let share_of = |rate: f64| (rate / best_rate).max(MIN_SHARE);
        let points = POINTS_TO_COME.0 * archive.entries().len() + POINTS_TO_COME.1;
        let leader_needs = (points as f64 / best_rate).min(MAX_EXPECTED_TICKS);
        let due = |member: &Member<'_>| {
            let ticks = member.search.stats().ticks;
            let share = match member.search.forecast() {
                Some(all) => (leader_needs / all).clamp(MIN_SHARE / 2.0, MAX_SHARE),
                None => share_of(rate(member.proved, ticks)),
            };
            ticks as f64 / share
        };
        let own_due = (run.stats.ticks + MIN_TURN) as f64 / share_of(own_rate);
        let next =
            (0..members.len()).min_by(|&a, &b| due(&members[a]).total_cmp(&due(&members[b])));
        let next = next.filter(|&next| due(&members[next]) < own_due);
        let is_complete = match next {
            None => zones.step(run, archive)?,
            Some(next) => {
                let Member { search, seen, proved } = &mut members[next];
                archive.since(*seen).for_each(|point| {
                    search.take_in(problem.adopt(point.assignment.values()).values())
                });
                let (ticks, before) = (MIN_TURN.max(search.stats().ticks / 16), archive.proved());
                let is_complete = search.run(ticks, &run.budget, archive)?;
                (*seen, *proved) = (archive.insertions(), *proved + archive.proved() - before);
                is_complete
            }
        };
        if is_complete {
            return Ok(());
        }
    }
}
