//! A worker's side for a linear problem: one run of the lazy engine, which lasts through all its tasks.

use super::message::{Report, Task};
use crate::canonical::{Linear, MipForm, Shape};
use crate::engine::{Account, Command, Listener, Stats, Stopped};
use crate::lazy;
use crate::problem::{Assignment, Flat, Monomial, Number, Problem};
use crate::solve::{Method, Options, SolutionChecker, SolveError};

/// Whether the lazy engine's search is what `solve` would rely on.
pub(super) fn suits(problem: &Flat) -> bool {
    let is_linear = |term: Monomial<'_>| term.factors.len() <= 1;
    let mut parts = problem.objectives().iter().flat_map(|one| one.expression().parts());
    problem.tours.is_empty()
        && !problem.has_products()
        && parts.all(|part| part.monomials().all(is_linear))
        && problem.constraints().all(|row| row.monomials().all(is_linear))
        && MipForm::if_wide(problem).is_none()
}

/// Stands between the engine and the coordinator.
struct Link<'a, 'c> {
    checker: SolutionChecker<'c>,
    exchange: &'a mut dyn FnMut(Report) -> Option<Task>,
    /// It waits until the engine has presolved the problem, and taken the task's restarts.
    pending: Option<Task>,
    restarts: usize,
    /// The coordinator's best solution, and its cost. It waits for the engine too.
    told: Option<(Number, Assignment)>,
    is_news: bool,
}

impl Link<'_, '_> {
    fn report(&self) -> Report {
        let is_better = |_: &_| {
            self.told.as_ref().is_none_or(|told| self.checker.cutoff().as_ref() < Some(&told.0))
        };
        let solution = self.checker.best().filter(is_better).map(|best| best.assignment.clone());
        Report {
            solution,
            restarts: self.restarts,
            bound: self.checker.bound_on_cost(),
            ..Report::default()
        }
    }
}

impl Listener for Link<'_, '_> {
    fn solution(&mut self, values: &[bool]) -> Result<Number, Stopped> {
        self.checker.solution(values)
    }

    fn bound(&mut self, cost: Number) {
        self.checker.bound(cost);
    }

    fn give_way(&mut self, _: u64) -> Result<Option<(Number, Vec<bool>)>, Stopped> {
        let news = self.told.as_ref().filter(|_| std::mem::take(&mut self.is_news));
        Ok(news.map(|(cost, point)| (cost.clone(), point.values().to_vec())))
    }

    fn next_order(&mut self, account: Account) -> Result<Command, Stopped> {
        let own = account.fingerprint;
        let mut task = match self.pending.take() {
            Some(task) => task,
            None => {
                let report = Report { account: Some(account), ..self.report() };
                (self.exchange)(report).ok_or(Stopped)?
            }
        };
        if let Some(point) =
            task.best.take().filter(|best| self.told.as_ref().is_none_or(|told| told.1 != *best))
        {
            let before = self.checker.cutoff();
            self.told = Some((self.checker.solution(point.values())?, point));
            self.is_news = self.checker.cutoff() != before;
        }
        if let Some(place) = task.restarts.iter().position(|restart| restart.from == own) {
            let restart = task.restarts.remove(place);
            (self.pending, self.restarts) = (Some(task), self.restarts + 1);
            return Ok(Command::Restart(restart));
        }
        // Its literals would mean something else here.
        if task.fingerprint != Some(own) {
            (task.order.cube, task.order.rows) = Default::default();
        }
        Ok(Command::Search(task.order))
    }
}

/// Returns the last report.
pub(super) fn serve(
    problem: &Problem,
    options: &Options,
    first: Task,
    exchange: &mut dyn FnMut(Report) -> Option<Task>,
) -> Result<Report, SolveError> {
    let (flat, budget, mut observer) = (problem.flat(), options.budget(), ());
    let checker = SolutionChecker::new(flat, &mut observer);
    let seed = first.seed_from(options.seed);
    let mut link =
        Link { checker, exchange, pending: Some(first), restarts: 0, told: None, is_news: false };
    let settings =
        lazy::Settings { seed, recorder: options.recorder(), ..options.lazy_settings(None) };
    let end = Linear::of(flat, Shape::search(settings.techniques), &budget)
        .and_then(|linear| lazy::solve_in_cluster(&linear, settings, &budget, &mut link));
    let report = Report { is_proved: end.is_ok(), ..link.report() };
    link.checker.verdict(end, Method::Lazy, Stats::default()).map(|_| report)
}
