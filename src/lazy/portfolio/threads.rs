//! Several portfolios at once, each on its own thread, with its own seed and its own emphasis.
//! They trade solutions, bounds, fixed variables and short clauses about every millisecond.

use std::sync::Arc;

use super::config::Role;
use super::rounds::Portfolio;
use super::subsolvers::{self, Member, Place};
use crate::engine::{Budget, Recorder, Stats};
use crate::lazy::presolve::Postsolve;
use crate::lazy::techniques::context::{
    End, Exchange, Incumbent, Settings, SharedState, SharedWork, Structure, Subsolver, Turn,
};
use crate::lazy::techniques::local_search::Ground;

const MAX_THREADS: usize = 64;

/// Tells the others to stop when a thread ends, even by a panic.
struct StopOnDrop(Exchange, End);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.post_end(self.1);
    }
}

/// A further thread's turn at the work that the first shares out.
struct Helper(Arc<dyn SharedWork>);

impl Subsolver for Helper {
    fn name(&self) -> &'static str {
        "quadratic"
    }

    fn ticks(&self) -> u64 {
        0
    }

    fn take_turn(&mut self, turn: &Turn<'_>, shared: &mut SharedState) -> Result<(), End> {
        self.0.help(turn.round, &mut || shared.check(turn.budget))
    }
}

/// Goes on with `portfolio` on this thread, and starts the others.
pub(super) fn run(
    portfolio: &mut Portfolio<'_>,
    shared: &mut SharedState,
    shapes: (&Structure, &Ground<'_>),
    Settings { seed, techniques, threads, recorder, .. }: Settings<'_>,
    budget: &Budget,
    stats: &mut Stats,
) -> End {
    let (linear, solve, exchange) = (shared.linear, portfolio.solve, Exchange::new());
    let tree = shared.tree.clone();
    let work: Vec<_> =
        portfolio.members.iter().filter_map(|member| member.subsolver.shared_work()).collect();
    let help = |thread: usize| {
        let mut stop = StopOnDrop(exchange.for_thread(thread), End::Stopped);
        let (mut incumbent, no_steps) = (Incumbent::new(linear), Postsolve::default());
        let mut shared = SharedState::new(linear, &no_steps, &mut incumbent);
        shared.exchange = Some(exchange.for_thread(thread));
        (shared.recorder, shared.tree) = (Recorder { thread, ..recorder }, tree.clone());
        let seed = seed.wrapping_add(1000 * thread as u64);
        let settings = Settings { seed, techniques, ..Settings::default() };
        let helpers = work.iter().map(|work| Member {
            place: Place::EveryThread,
            subsolver: Box::new(Helper(work.clone())),
        });
        let members =
            helpers.chain(subsolvers::of_search(linear, shapes, settings, None)).collect();
        let mut portfolio = Portfolio::new(linear, settings, members, solve);
        portfolio.role = Role::of_thread(thread);
        stop.1 = portfolio.run(u64::MAX, budget, &mut shared);
        shared.recorder.leave();
        portfolio.stats()
    };
    shared.exchange = Some(exchange.for_thread(0));
    let end = std::thread::scope(|scope| {
        let mut stop = StopOnDrop(exchange.for_thread(0), End::Stopped);
        // If the system has no more threads to give, fewer will do.
        let start =
            |thread| std::thread::Builder::new().spawn_scoped(scope, move || help(thread)).ok();
        let helpers: Vec<_> = (1..threads.min(MAX_THREADS)).map_while(start).collect();
        if !helpers.is_empty() {
            portfolio.role = Role::of_thread(0);
        }
        let end = portfolio.run(u64::MAX, budget, shared);
        stop.1 = end;
        drop(stop);
        for helper in helpers {
            stats.include(&helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        end
    });
    // A verdict may rest on a solution that is still in the pool.
    let last = shared.trade().err();
    shared.exchange = None;
    if end == End::Stopped && last != Some(End::Proved) {
        End::Stopped
    } else {
        last.unwrap_or(end)
    }
}
