//! Where the time of a run went, and what each part of the engine found.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::platform::Instant;

/// Collects what the parts of an engine do during [`solve`](crate::solve()). Clones share one record,
/// which may be read while the run goes on.
///
/// ```
/// let problem = resolvent::parse("min: 2 x + 3 y; x + y >= 1;")?.problem;
/// let (profile, mut options) = (resolvent::Profile::new(), resolvent::Options::default());
/// options.profile = Some(profile.clone());
/// resolvent::solve(&problem, &options)?;
/// assert!(profile.activities().iter().any(|activity| activity.solutions > 0));
/// assert!(profile.closed_by().is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Profile(Arc<Mutex<Record>>);

/// One part of an engine, and its work. Its names follow the engine, and may change with it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Activity {
    /// Such as `presolve` or `cores`.
    pub name: &'static str,
    /// Summed over all threads.
    pub time: Duration,
    /// How often it has found a better solution.
    pub solutions: u64,
    /// How often it has tightened the bound.
    pub bounds: u64,
    /// Its own measures of work, such as `flips` or `pivots`.
    pub counts: Vec<(&'static str, u64)>,
}

#[derive(Debug, Default)]
struct Record {
    activities: Vec<Activity>,
    /// By thread, the activity that it is in, and since when.
    running: Vec<Option<(usize, Instant)>>,
    last_solution: Option<&'static str>,
    last_bound: Option<&'static str>,
    closed_by: Option<&'static str>,
}

impl Profile {
    /// An empty record.
    pub fn new() -> Self {
        Self::default()
    }

    /// In the order in which they first ran.
    pub fn activities(&self) -> Vec<Activity> {
        let record = self.record();
        let mut activities = record.activities.clone();
        for &(index, since) in record.running.iter().flatten() {
            activities[index].time += since.elapsed();
        }
        activities
    }

    /// The name of the activity that found the best solution.
    pub fn best_solution_by(&self) -> Option<&'static str> {
        self.record().last_solution
    }

    /// The name of the activity that last tightened the bound.
    pub fn best_bound_by(&self) -> Option<&'static str> {
        self.record().last_bound
    }

    /// The name of the activity that settled the problem; `None` if the run was stopped before.
    pub fn closed_by(&self) -> Option<&'static str> {
        self.record().closed_by
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// One thread's pen for a [`Profile`]. The default writes nowhere.
#[derive(Clone, Copy, Default)]
pub(crate) struct Recorder<'a> {
    pub(crate) profile: Option<&'a Profile>,
    pub(crate) thread: usize,
}

impl Recorder<'_> {
    /// From now on, this thread's time and finds go to `name`.
    pub(crate) fn enter(self, name: &'static str) {
        self.leave();
        let Some(mut record) = self.profile.map(Profile::record) else { return };
        let known = record.activities.iter().position(|activity| activity.name == name);
        let index = known.unwrap_or(record.activities.len());
        record.activities.extend(known.is_none().then(|| Activity { name, ..Activity::default() }));
        let threads = record.running.len().max(self.thread + 1);
        record.running.resize(threads, None);
        record.running[self.thread] = Some((index, Instant::now()));
    }

    pub(crate) fn leave(self) {
        let Some(mut record) = self.profile.map(Profile::record) else { return };
        if let Some((index, since)) = record.running.get_mut(self.thread).and_then(Option::take) {
            record.activities[index].time += since.elapsed();
        }
    }

    /// Forgets who settled an earlier problem of the same run.
    pub(crate) fn begin_problem(self) {
        self.profile.iter().for_each(|profile| profile.record().closed_by = None);
    }

    pub(crate) fn solutions(self, count: u64) {
        self.with_activity(&|record, index| {
            record.activities[index].solutions += count;
            if count > 0 {
                record.last_solution = Some(record.activities[index].name);
            }
        });
    }

    pub(crate) fn bound(self) {
        self.with_activity(&|record, index| {
            record.activities[index].bounds += 1;
            record.last_bound = Some(record.activities[index].name);
        });
    }

    /// The first to say so counts, as other threads only hear of it.
    pub(crate) fn close(self) {
        self.with_activity(&|record, index| {
            record.closed_by = record.closed_by.or(Some(record.activities[index].name));
        });
    }

    pub(crate) fn count(self, what: &'static str, count: u64) {
        self.with_activity(&|record, index| {
            let counts = &mut record.activities[index].counts;
            match counts.iter_mut().find(|(name, _)| *name == what) {
                Some((_, total)) => *total += count,
                None => counts.extend((count > 0).then_some((what, count))),
            }
        });
    }

    fn with_activity(self, act: &dyn Fn(&mut Record, usize)) {
        let Some(mut record) = self.profile.map(Profile::record) else { return };
        if let Some(&Some((index, _))) = record.running.get(self.thread) {
            act(&mut record, index);
        }
    }
}
