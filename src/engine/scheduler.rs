//! Shares one thread among tasks, by stride scheduling.
//!
//! Each task has a clock. Work moves it on by the ticks of that work divided by the task's share,
//! and the task whose clock is furthest behind goes next. So with shares of 2 and 1, the first
//! task does two thirds of the work. Tasks that are all charged alike simply go round in order.
//! Only counted ticks enter, never the time of day, so a run repeats.

use std::ops::Range;

#[derive(Clone)]
struct Task {
    clock: f64,
    spent: u64,
    turn: u64,
}

/// Tasks are numbered from 0.
pub(crate) struct Scheduler {
    tasks: Vec<Task>,
    growth: f64,
}

impl Scheduler {
    /// Each of `count` tasks starts with turns of `turn` ticks.
    pub(crate) fn new(count: usize, turn: u64) -> Self {
        Self { tasks: vec![Task { clock: 0.0, spent: 0, turn }; count], growth: 0.0 }
    }

    /// Makes a task's turns longer by `growth` times the ticks that it is charged. Short turns
    /// answer an easy problem soon, and long ones waste less on changing tasks.
    pub(crate) fn growing(self, growth: f64) -> Self {
        Self { growth, ..self }
    }

    /// The task that is due, and the ticks of its turn. Of equals, the first is due.
    pub(crate) fn next(&self) -> (usize, u64) {
        let due =
            self.tasks.iter().enumerate().min_by(|(_, a), (_, b)| a.clock.total_cmp(&b.clock));
        due.map(|(index, task)| (index, task.turn)).expect("there is a task")
    }

    /// Notes work that `task` did while it had this share.
    pub(crate) fn charge(&mut self, task: usize, ticks: u64, share: f64) {
        let task = &mut self.tasks[task];
        task.clock += ticks as f64 / share;
        task.spent = task.spent.saturating_add(ticks);
        task.turn = task.turn.saturating_add((ticks as f64 * self.growth) as u64);
    }

    /// Takes `task` to have had this share all along, so that it catches up or waits.
    pub(crate) fn revise(&mut self, task: usize, share: f64) {
        self.tasks[task].clock = self.tasks[task].spent as f64 / share;
    }

    /// Gives `task` no more turns, as long as another is left.
    pub(crate) fn retire(&mut self, task: usize) {
        self.tasks[task].clock = f64::INFINITY;
    }
}

/// The part of its turn that a heuristic uses. It doubles with a success, and fades without one.
pub(crate) struct Share {
    now: f64,
    range: Range<f64>,
}

impl Share {
    pub(crate) fn new(first: f64, range: Range<f64>) -> Self {
        Self { now: first, range }
    }

    pub(crate) fn of(&self, turn: u64) -> u64 {
        (turn as f64 * self.now) as u64
    }

    pub(crate) fn adapt(&mut self, succeeded: bool) {
        self.now =
            (self.now * if succeeded { 2.0 } else { 0.75 }).clamp(self.range.start, self.range.end);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Charges `count` whole turns at these shares, and returns them.
    fn turns(scheduler: &mut Scheduler, shares: &[f64], count: usize) -> Vec<(usize, u64)> {
        let take = |_| {
            let (task, ticks) = scheduler.next();
            scheduler.charge(task, ticks, shares[task]);
            (task, ticks)
        };
        (0..count).map(take).collect()
    }

    #[test]
    fn work_follows_the_shares_however_long_the_turns_turn_out() {
        for seed in 0..200 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let shares: Vec<f64> = (0..rng.usize(1..7)).map(|_| 0.05 + 3.0 * rng.f64()).collect();
            let (mut scheduler, mut work) = (Scheduler::new(shares.len(), 100), [0.0; 6]);
            for _ in 0..5000 {
                let (task, turn) = scheduler.next();
                let ticks = rng.u64(1..=3 * turn);
                scheduler.charge(task, ticks, shares[task]);
                work[task] += ticks as f64;
            }
            // No task is ahead of another by more than its longest turn.
            for (own, share) in work.iter().zip(&shares) {
                let mut others = work.iter().zip(&shares);
                assert!(others.all(|(other, rival)| (own - 300.5) / share <= other / rival));
            }
        }
    }

    #[test]
    fn equal_tasks_go_round_in_growing_turns() {
        let taken = turns(&mut Scheduler::new(2, 10).growing(2.0), &[1.0; 2], 200);
        assert_eq!(taken[..6], [(0, 10), (1, 10), (0, 30), (1, 30), (0, 90), (1, 90)]);
        assert_eq!(taken[198..], [(0, u64::MAX), (1, u64::MAX)]);
    }

    #[test]
    fn a_revised_task_catches_up_and_a_retired_one_stops() {
        let mut scheduler = Scheduler::new(3, 10);
        turns(&mut scheduler, &[1.0; 3], 12);
        scheduler.revise(2, 4.0);
        scheduler.retire(0);
        let order = turns(&mut scheduler, &[1.0; 3], 6).into_iter().map(|(task, _)| task);
        assert_eq!(order.collect::<Vec<_>>(), [2, 2, 2, 1, 2, 1]);
    }
}
