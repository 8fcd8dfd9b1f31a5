//! Shares one search out among workers, and puts their reports together.

use std::num::NonZeroUsize;
use std::time::Duration;

use super::frontier::{Frontier, lies_in};
use super::live;
use super::message::{Envelope, Report, Task};
use super::news::{Bookmark, News};
use crate::engine::{Account, Duty, Listener, Order, Restart, Stats, Stopped, Subtree};
use crate::problem::{Assignment, Lit, Number, Problem};
use crate::solve::{Method, Outcome, Solution, SolutionChecker, SolveError};

const DEFAULT_LONGEST_TASK: Duration = Duration::from_secs(10);
/// A live search's task lasts for this part of the worker's time so far, within these limits. So news travels fast
/// at first, and cheaply later.
const SHARE_OF_TIME: f64 = 0.05;
const LIVE_TASK: [Duration; 2] = [Duration::from_millis(100), Duration::from_secs(2)];
const MAX_PIECES: usize = 8;
/// The first worker does a share of everything, and the others take these duties in turn.
const DUTIES: [Duty; 8] = [
    Duty::Subtree,
    Duty::Proof,
    Duty::Solutions,
    Duty::Subtree,
    Duty::Cores,
    Duty::Proof,
    Duty::Solutions,
    Duty::Subtree,
];
/// All workers together hand back so many terms of learned rows for one task each.
const SHARED_TERMS: usize = 40_000;
/// A worker that is away for longer than so many tasks of the others misses some of their rows.
const TASKS_OF_NEWS: usize = 4;

/// Where each part is solved from nothing, a short first run gives the whole a bound, and settles an easy problem.
const FIRST_PART: Duration = Duration::from_secs(1);
const PARTS_PER_WORKER: usize = 4;
const PARTS_OF_A_PART: usize = 4;

/// What the coordinator knows of a worker.
#[derive(Default)]
struct Seat {
    has_left: bool,
    keeps_to_cube: bool,
    /// That of its last task.
    cube: Vec<Lit>,
    /// The pieces that it is to split that into, while the task runs.
    pieces: Option<usize>,
    time: Duration,
    bookmark: Bookmark,
    /// How many it has taken.
    restarts: usize,
    /// Whether its presolved problem is not that of the others, so that it can share only solutions and bounds.
    is_apart: bool,
}

/// Shares the search of a problem with at most one objective out among [`Worker`](super::Worker)s, which may be on other
/// machines. It sends nothing itself: the caller carries each task to its worker, and the report back.
///
/// ```
/// use resolvent::{Coordinator, Options, Worker};
///
/// let problem = resolvent::parse("max: 3 a + 2 b + 2 c; 2 a + b + c <= 2;")?.problem;
/// let mut coordinator = Coordinator::new(&problem)?;
/// let (number, mut worker) = (coordinator.join(), Worker::new(&problem, &Options::default())?);
/// while let Some(task) = coordinator.task(number) {
///     coordinator.take(number, &worker.run(&task)?)?;
/// }
/// assert_eq!(coordinator.outcome()?.solution.unwrap().value, Some(4.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Coordinator {
    /// About the longest that a task searches for, unless parts that are solved from nothing need more. The default is 10 s.
    pub longest_task: Duration,
    /// How many subtrees to aim for. The default follows the number of workers.
    pub parts: Option<NonZeroUsize>,
    problem: Problem,
    envelope: Envelope,
    is_live: bool,
    seats: Vec<Seat>,
    restarts: Vec<Restart>,
    /// That of the presolved problem after the last of those, once a worker has got there.
    fingerprint: Option<u64>,
    frontier: Frontier,
    news: News,
    best: Option<Solution>,
    /// On the cost, from a search of the whole problem.
    bound: Option<Number>,
    is_proved: bool,
    splits: u64,
}

impl Coordinator {
    /// With no workers yet.
    pub fn new(problem: &Problem) -> Result<Self, SolveError> {
        let flat = super::worker::admit(problem)?;
        Ok(Self {
            longest_task: DEFAULT_LONGEST_TASK,
            parts: None,
            problem: problem.clone(),
            envelope: Envelope::of(flat),
            is_live: live::suits(flat),
            seats: Vec::new(),
            restarts: Vec::new(),
            fingerprint: None,
            frontier: Frontier::whole(),
            news: News::default(),
            best: None,
            bound: None,
            is_proved: false,
            splits: 0,
        })
    }

    /// Takes on a worker, at any time, and returns its number.
    pub fn join(&mut self) -> usize {
        self.seats.push(Seat::default());
        self.seats.len() - 1
    }

    /// Gives up a worker that has died or gone, and leaves its task to the others.
    ///
    /// # Panics
    ///
    /// If no worker has this number. So do [`Self::task`] and [`Self::take`].
    pub fn leave(&mut self, worker: usize) {
        self.seats[worker] = Seat { has_left: true, ..Seat::default() };
    }

    /// The worker's next task. It is `None` if the search is done, or the worker has left.
    pub fn task(&mut self, worker: usize) -> Option<Vec<u8>> {
        self.seats[worker].pieces = None;
        if self.is_done() || self.seats[worker].has_left {
            return None;
        }
        let order = if self.is_live { self.live_order(worker) } else { self.order_of_part(worker) };
        let seat = &mut self.seats[worker];
        (seat.cube, seat.pieces) = (order.cube.clone(), Some(order.pieces));
        seat.keeps_to_cube = order.duty == Duty::Subtree;
        seat.time = seat.time.saturating_add(order.time);
        let best = self.best.as_ref().map(|best| best.assignment.clone());
        let restarts = self.restarts.iter().skip(seat.restarts).cloned().collect();
        let task =
            Task { worker: worker as u64, restarts, fingerprint: self.fingerprint, order, best };
        Some(self.envelope.seal(&task))
    }

    /// Takes the report of a worker's task. Its solution is checked, and all else is trusted.
    /// A worker that has been stopped, as by a limit in its options, leaves.
    pub fn take(&mut self, worker: usize, report: &[u8]) -> Result<(), SolveError> {
        let Report { account, restarts, solution, bound, is_proved } =
            self.envelope.open(report)?;
        // All else may rest on it.
        solution.map_or(Ok(()), |point| self.offer(point))?;
        (self.is_proved, self.bound) = (self.is_proved || is_proved, self.bound.take().max(bound));
        self.seats[worker].pieces = None;
        match account {
            None => self.leave(worker),
            Some(account) => self.take_account(worker, account, restarts),
        }
        self.cost().iter().for_each(|cost| self.frontier.cut_off(cost));
        Ok(())
    }

    fn take_account(&mut self, worker: usize, account: Account, restarts: usize) {
        let Account { fingerprint, division, restart, rows } = account;
        let is_current = restarts == self.restarts.len();
        let is_common = is_current && *self.fingerprint.get_or_insert(fingerprint) == fingerprint;
        let seat = &mut self.seats[worker];
        (seat.restarts, seat.is_apart) = (restarts, is_current && !is_common);
        if !is_common {
            return;
        }
        self.splits += u64::from(division.is_some_and(|division| self.frontier.take(division)));
        self.news.add(worker, rows, TASKS_OF_NEWS * SHARED_TERMS);
        if let Some(restart) = restart.filter(|_| !self.is_done()) {
            self.restarts.push(restart);
            self.bound = self.frontier.bound().max(self.bound.take());
            (self.fingerprint, self.frontier, self.news) =
                (None, Frontier::whole(), News::default());
            for seat in &mut self.seats {
                (seat.cube, seat.pieces, seat.bookmark) = Default::default();
            }
        }
    }

    /// Takes a solution from elsewhere, such as a start. One that is no better than the best is passed over.
    pub fn offer(&mut self, point: Assignment) -> Result<(), SolveError> {
        let flat = self.problem.flat();
        let fits = point.values().len() == flat.variables().len();
        let solution = fits.then(|| Solution::checked(flat, point)).flatten();
        let solution =
            solution.ok_or(SolveError::Unsupported("a solution is not one of this problem"))?;
        if self.best.as_ref().is_none_or(|best| solution.costs(flat) < best.costs(flat)) {
            self.best = Some(solution);
        }
        Ok(())
    }

    /// The best solution so far.
    pub fn best(&self) -> Option<&Solution> {
        self.best.as_ref()
    }

    /// Whether the answer is proved.
    pub fn is_done(&self) -> bool {
        let is_settled = self.best.is_some() && self.cost() <= self.bound;
        self.is_proved || is_settled || self.frontier.open().is_empty()
    }

    /// How many subtrees are left to search.
    pub fn open_subtrees(&self) -> usize {
        if self.is_done() { 0 } else { self.frontier.open().len() }
    }

    /// How often a subtree has been split.
    pub fn splits(&self) -> u64 {
        self.splits
    }

    /// What is known now. It has no statistics.
    pub fn outcome(&self) -> Result<Outcome, SolveError> {
        let mut observer = ();
        let mut checker = SolutionChecker::new(self.problem.flat(), &mut observer);
        self.best.iter().for_each(|best| _ = checker.take_start(&best.assignment));
        self.frontier
            .bound()
            .max(self.bound.clone())
            .into_iter()
            .for_each(|cost| checker.bound(cost));
        let end = if self.is_done() { Ok(()) } else { Err(Stopped) };
        checker.verdict(end, Method::Lazy, Stats::default())
    }

    /// That of the best solution, if there is an objective.
    fn cost(&self) -> Option<Number> {
        self.best.as_ref()?.costs(self.problem.flat()).pop()
    }

    fn present(&self) -> impl Iterator<Item = (usize, &Seat)> {
        self.seats.iter().enumerate().filter(|(_, seat)| !seat.has_left)
    }

    /// Those whose tasks are running in it.
    fn seats_in(&self, subtree: &Subtree) -> impl Iterator<Item = &Seat> {
        self.seats.iter().filter(|seat| seat.pieces.is_some() && seat.cube == subtree.cube)
    }

    fn live_order(&mut self, worker: usize) -> Order {
        let workers = self.present().count();
        let rank = self.present().take_while(|&(number, _)| number != worker).count();
        let (duty, seat) = (duty_of(rank), &self.seats[worker]);
        let [least, most] = LIVE_TASK;
        let time = seat.time.mul_f64(SHARE_OF_TIME).clamp(least, most).min(self.longest_task);
        let (mut cube, mut pieces) = (Vec::new(), 1);
        let in_tree = |rank: usize| !matches!(duty_of(rank), Duty::Solutions | Duty::Cores);
        if in_tree(rank) && !seat.is_apart && self.fingerprint.is_some() {
            // Each kind of worker spreads out. It knows best where it has been.
            let key = |one: &&Subtree| {
                let alike = self
                    .seats_in(one)
                    .filter(|other| other.keeps_to_cube == (duty == Duty::Subtree));
                let is_new = !lies_in(&one.cube, &seat.cube);
                (
                    alike.count(),
                    self.seats_in(one).count(),
                    is_new,
                    one.bound.clone(),
                    one.cube.len(),
                )
            };
            let subtree = self.frontier.open().iter().min_by_key(key).expect("it is not done");
            let provers = (0..workers).filter(|&rank| in_tree(rank)).count();
            let wanted = self.parts.map_or(provers, NonZeroUsize::get);
            let coming: usize = self.seats.iter().filter_map(|seat| Some(seat.pieces? - 1)).sum();
            if self.seats_in(subtree).all(|other| other.pieces == Some(1)) {
                let lacking = wanted.saturating_sub(self.frontier.open().len() + coming);
                pieces = (1 + lacking).min(MAX_PIECES);
            }
            cube.clone_from(&subtree.cube);
        }
        let seat = &mut self.seats[worker];
        let rows =
            if seat.is_apart { Vec::new() } else { self.news.read(worker, &mut seat.bookmark) };
        Order { duty, cube, time, pieces, rows, terms_wanted: SHARED_TERMS / workers }
    }

    /// A worker joins another's part only if none is free. It soon splits that, since the other may be held up.
    fn order_of_part(&self, worker: usize) -> Order {
        let key = |one: &&Subtree| (self.seats_in(one).count(), one.bound.clone());
        let subtree = self.frontier.open().iter().min_by_key(key).expect("it is not done");
        let (time, pieces) = if self.fingerprint.is_none() {
            let usual = PARTS_PER_WORKER * self.present().count();
            (FIRST_PART.min(self.longest_task), self.parts.map_or(usual, NonZeroUsize::get))
        } else if self.seats_in(subtree).next().is_some() {
            (FIRST_PART.min(self.longest_task), PARTS_OF_A_PART)
        } else {
            // Longer tasks keep the work that a split throws away small beside all that is done.
            (self.longest_task.max(self.seats[worker].time / 2), PARTS_OF_A_PART)
        };
        let (duty, cube, rows) = (Duty::Everything, subtree.cube.clone(), Vec::new());
        Order { duty, cube, time, pieces, rows, terms_wanted: 0 }
    }
}

fn duty_of(rank: usize) -> Duty {
    rank.checked_sub(1).map_or(Duty::Everything, |place| DUTIES[place % DUTIES.len()])
}
