//! A multi-armed bandit: shares work among heuristics, by how much each has lately gained in a tick.
//!
//! The past fades with each success, and not with time. So while nothing is found, the arms that
//! found the last solutions keep a lead. Each arm is also credited with some *promise* that never
//! fades, so the longer it has rested, the better it looks.

use super::Scheduler;

/// What each success leaves of all that came before.
const MEMORY: f64 = 0.85;
/// A gain counts for at most this many usual ones, as the first gains dwarf all later ones.
const MAX_REWARD: f64 = 2.0;

pub(crate) struct Bandit {
    scheduler: Scheduler,
    /// By arm, its rewards and its ticks, both fading.
    records: Vec<(f64, f64)>,
    promises: Vec<f64>,
    usual_gain: Option<f64>,
}

impl Bandit {
    /// An arm for each promise, which is measured in usual gains. The first arm goes first.
    pub(crate) fn new(promises: Vec<f64>) -> Self {
        let (scheduler, records) =
            (Scheduler::new(promises.len(), 0), vec![(0.0, 0.0); promises.len()]);
        Self { scheduler, records, promises, usual_gain: None }
    }

    pub(crate) fn next(&self) -> usize {
        self.scheduler.next().0
    }

    /// Notes that `arm` has lowered the cost by `gain`, which may be zero, in so many ticks.
    pub(crate) fn reward(&mut self, arm: usize, gain: f64, ticks: u64) {
        if gain > 0.0 {
            let usual = self.usual_gain.unwrap_or(gain);
            self.usual_gain = Some(usual.sqrt() * gain.sqrt());
            for (rewards, ticks) in &mut self.records {
                (*rewards, *ticks) = (*rewards * MEMORY, *ticks * MEMORY);
            }
            self.records[arm].0 += (gain / usual).min(MAX_REWARD);
        }
        self.records[arm].1 += ticks as f64;
        // One lucky, short try must not make a rate that nothing can match.
        let prior = self.records.iter().map(|record| record.1).sum::<f64>() / 8.0 + 1.0;
        let rate =
            |arm: usize| (self.records[arm].0 + self.promises[arm]) / (self.records[arm].1 + prior);
        let best = (0..self.records.len()).map(rate).fold(0.0, f64::max);
        self.scheduler.charge(arm, ticks.max(1), rate(arm) / best);
    }

    /// Passes over an arm that has nothing to do for now, as if it had worked for so many ticks.
    pub(crate) fn skip(&mut self, arm: usize, ticks: u64) {
        self.scheduler.charge(arm, ticks.max(1), 1.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_arm_that_gains_gets_most_turns_and_the_others_get_some() {
        let mut bandit = Bandit::new(vec![0.1; 3]);
        for lucky in [1, 2] {
            let mut turns = [0; 3];
            for _ in 0..1000 {
                let arm = bandit.next();
                turns[arm] += 1;
                bandit.reward(arm, f64::from(arm == lucky && turns[arm] % 3 == 0), 100);
            }
            assert!(turns[lucky] > 700 && turns.iter().all(|&count| count > 20), "{turns:?}");
        }
    }
}
