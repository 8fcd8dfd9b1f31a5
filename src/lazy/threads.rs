//! Several portfolios at once, each on its own thread, with its own seed and its own emphasis.
//! They trade solutions, bounds, fixed variables and short clauses about every millisecond.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Settings;
use super::config::Role;
use super::host::Keeper;
use super::integer::Int;
use super::portfolio::Portfolio;
use super::record::{End, Record, SharedClause};
use crate::canonical::Linear;
use crate::engine::{Budget, Stats};
use crate::problem::{Lit, Number};

const MAX_THREADS: usize = 64;

/// The board only grows stronger, so what it holds stays true.
struct Board<C> {
    solution: Option<(Number, Vec<bool>)>,
    /// The cost to beat, and values near it. The first thread may know a lower one than `solution`'s.
    best: Option<(C, Vec<bool>)>,
    bound: C,
    units: Vec<Lit>,
    clauses: Vec<(usize, SharedClause)>,
    end: Option<End>,
}

/// One thread's connection to the board.
pub(super) struct Link<C> {
    board: Arc<Mutex<Board<C>>>,
    thread: usize,
    /// How many units, and clauses, of the board have been read and of the record have been posted.
    read: [usize; 2],
    posted: [usize; 2],
}

impl<C: Int> Link<C> {
    fn new(board: &Arc<Mutex<Board<C>>>, thread: usize) -> Self {
        Self { board: board.clone(), thread, read: [0; 2], posted: [0; 2] }
    }

    fn board(&self) -> MutexGuard<'_, Board<C>> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Leaves a solution for the first thread, whose host is the one that counts.
    pub(super) fn post_solution(&self, linear: &Linear, values: &[bool]) {
        if self.thread > 0 {
            let (cost, mut board) = (linear.cost_at(values), self.board());
            if board.solution.as_ref().is_none_or(|(best, _)| cost < *best) {
                board.solution = Some((cost, values.to_vec()));
            }
        }
    }

    pub(super) fn trade(&mut self, record: &mut Record<C>) -> Result<(), End> {
        let shared = self.board.clone();
        let mut board = shared.lock().unwrap_or_else(PoisonError::into_inner);
        let units = board.units[self.read[0]..].to_vec();
        board.units.extend(&record.units[self.posted[0]..]);
        record.share_units(&units);
        board.clauses.extend(
            record.clauses[self.posted[1]..].iter().map(|clause| (self.thread, clause.clone())),
        );
        let foreign =
            board.clauses[self.read[1]..].iter().filter(|(thread, _)| *thread != self.thread);
        record.clauses.extend(foreign.map(|(_, clause)| clause.clone()));
        self.read = [board.units.len(), board.clauses.len()];
        self.posted = [record.units.len(), record.clauses.len()];
        board.bound = board.bound.clone().max(record.bound.clone());
        match (&record.best, &board.best) {
            (Some(own), other)
                if self.thread == 0 && other.as_ref().is_none_or(|other| *own < other.0) =>
            {
                board.best = Some((own.clone(), record.values.clone()));
            }
            (own, Some(other)) if own.as_ref().is_none_or(|own| other.0 < *own) => {
                record.tighten(other.0.clone(), other.1.clone());
            }
            _ => {}
        }
        // Whatever was read may rest on this solution, so it is passed on before anything else is.
        let solution = board.solution.take_if(|_| self.thread == 0);
        let (bound, end) = (board.bound.clone(), board.end);
        drop(board);
        solution.map_or(Ok(()), |(_, values)| record.offer(&values))?;
        record.raise_bound(&bound)?;
        end.map_or(Ok(()), Err)
    }
}

/// Tells the others to stop when a thread ends, even by a panic.
struct Farewell<C: Int>(Link<C>, End);

impl<C: Int> Drop for Farewell<C> {
    fn drop(&mut self) {
        let end = &mut self.0.board().end;
        if end.is_none() || self.1 == End::Proved {
            *end = Some(self.1);
        }
    }
}

/// Goes on with `portfolio` on this thread, and starts the others.
pub(super) fn run<C: Int>(
    portfolio: &mut Portfolio<C>,
    record: &mut Record<C>,
    Settings { seed, techniques, threads, .. }: Settings<'_>,
    budget: &Budget,
    stats: &mut Stats,
) -> End {
    let (linear, solution, best) = (record.linear, None, None);
    let board =
        Board { solution, best, bound: C::ZERO, units: Vec::new(), clauses: Vec::new(), end: None };
    let board = Arc::new(Mutex::new(board));
    let help = |thread: usize| {
        let mut farewell = Farewell(Link::new(&board, thread), End::Stopped);
        let mut keeper = Keeper { linear, best: None };
        let mut record = Record::new(linear, &mut keeper);
        record.link = Some(Link::new(&board, thread));
        let seed = seed.wrapping_add(1000 * thread as u64);
        let mut portfolio =
            Portfolio::<C>::new(linear, Settings { seed, techniques, ..Settings::default() });
        portfolio.assign(Role::of_thread(thread));
        farewell.1 = portfolio.run(u64::MAX, budget, &mut record);
        portfolio.stats()
    };
    record.link = Some(Link::new(&board, 0));
    let end = std::thread::scope(|scope| {
        let mut farewell = Farewell(Link::new(&board, 0), End::Stopped);
        // If the system has no more threads to give, fewer will do.
        let start =
            |thread| std::thread::Builder::new().spawn_scoped(scope, move || help(thread)).ok();
        let helpers: Vec<_> = (1..threads.min(MAX_THREADS)).map_while(start).collect();
        if !helpers.is_empty() {
            portfolio.assign(Role::of_thread(0));
        }
        let end = portfolio.run(u64::MAX, budget, record);
        farewell.1 = end;
        drop(farewell);
        for helper in helpers {
            stats.include(&helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        end
    });
    // A verdict may rest on a solution that is still on the board.
    let last = record.trade().err();
    record.link = None;
    if end == End::Stopped && last != Some(End::Proved) {
        End::Stopped
    } else {
        last.unwrap_or(end)
    }
}
