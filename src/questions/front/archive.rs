//! The solutions that no other found so far dominates. Each is checked against the problem.

use super::Front;
use crate::engine::{Stats, Stopped};
use crate::lazy::FrontListener;
use crate::problem::{Flat, Number};
use crate::solve::{Judge, Observer, Solution, SolveError, Status};
use crate::sorting::CompactSort;

pub(super) struct Entry {
    pub(super) solution: Solution,
    pub(super) costs: Vec<Number>,
    pub(super) is_proved: bool,
    /// The insertions before it.
    serial: u64,
}

pub(super) struct Archive<'a> {
    problem: &'a Flat,
    judge: Option<&'a Judge>,
    entries: Vec<Entry>,
    max_points: usize,
    insertions: u64,
    proved: usize,
    visit: &'a mut dyn FnMut(&Solution),
    failure: Option<SolveError>,
}

fn is_as_good(one: &[Number], other: &[Number]) -> bool {
    one.iter().zip(other).all(|(one, other)| one <= other)
}

impl<'a> Archive<'a> {
    pub(super) fn new(
        problem: &'a Flat,
        judge: Option<&'a Judge>,
        max_points: usize,
        visit: &'a mut dyn FnMut(&Solution),
    ) -> Self {
        Self {
            problem,
            judge,
            entries: Vec::new(),
            max_points,
            insertions: 0,
            proved: 0,
            visit,
            failure: None,
        }
    }

    pub(super) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub(super) fn insertions(&self) -> u64 {
        self.insertions
    }

    pub(super) fn proved(&self) -> usize {
        self.proved
    }

    pub(super) fn since(&self, insertions: u64) -> impl Iterator<Item = &Solution> {
        let first = self.entries.partition_point(|entry| entry.serial < insertions);
        self.entries[first..].iter().map(|entry| &entry.solution)
    }

    pub(super) fn check(&self) -> Result<(), Stopped> {
        if self.failure.is_some() { Err(Stopped) } else { Ok(()) }
    }

    fn fail(&mut self, error: SolveError) -> Stopped {
        self.failure.get_or_insert(error);
        Stopped
    }

    /// `values` may go on with further variables. Returns the point's costs.
    pub(super) fn insert(&mut self, values: &[bool]) -> Result<Vec<Number>, Stopped> {
        let point = values[..self.problem.variables().len()].to_vec();
        let Some(solution) = Solution::checked(self.problem, point.into()) else {
            return Err(self.fail(SolveError::Internal("a solution violates a constraint")));
        };
        if self.judge.is_some_and(|judge| !judge.accepts(&solution.assignment)) {
            return Err(Stopped);
        }
        let costs = solution.costs(self.problem);
        if self.entries.iter().rev().any(|entry| is_as_good(&entry.costs, &costs)) {
            return Ok(costs);
        }
        if self
            .entries
            .extract_if(.., |entry| is_as_good(&costs, &entry.costs))
            .any(|entry| entry.is_proved)
        {
            return Err(self
                .fail(SolveError::Internal("a solution beats a point that was taken as proved")));
        }
        if self.entries.len() == self.max_points {
            let (step, limit) = ("finding the front".to_owned(), self.max_points as u64);
            return Err(self.fail(SolveError::TooLarge {
                step,
                constraint: None,
                limit,
                unit: "points",
            }));
        }
        self.entries.push(Entry {
            solution,
            costs: costs.clone(),
            is_proved: false,
            serial: self.insertions,
        });
        self.insertions += 1;
        Ok(costs)
    }

    /// Takes the entries with such costs to be on the front.
    pub(super) fn confirm(&mut self, is_on_front: impl Fn(&[Number]) -> bool) {
        for entry in
            self.entries.iter_mut().filter(|entry| !entry.is_proved && is_on_front(&entry.costs))
        {
            entry.is_proved = true;
            self.proved += 1;
            (self.visit)(&entry.solution);
        }
    }

    pub(super) fn into_front(
        mut self,
        end: Result<(), SolveError>,
        stats: Stats,
    ) -> Result<Front, SolveError> {
        let status = match (self.failure.take().map_or(end, Err), self.entries.is_empty()) {
            (Ok(()), false) => Status::Optimum,
            (Ok(()), true) => Status::Unsatisfiable,
            (Err(SolveError::Interrupted), false) => Status::Satisfiable,
            (Err(SolveError::Interrupted), true) => Status::Unknown,
            (Err(error), _) => return Err(error),
        };
        self.entries.compact_sort_by(|a, b| a.costs.cmp(&b.costs));
        self.confirm(|_| status == Status::Optimum);
        let points = self
            .entries
            .extract_if(.., |entry| entry.is_proved)
            .map(|entry| entry.solution)
            .collect();
        let candidates = self.entries.into_iter().map(|entry| entry.solution).collect();
        Ok(Front {
            status,
            points,
            candidates,
            stats: Stats { solutions: self.insertions, ticks: 0, ..stats },
        })
    }
}

impl FrontListener for Archive<'_> {
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped> {
        self.insert(values).map(drop)
    }

    fn nondominated(&mut self, values: &[bool]) -> Result<(), Stopped> {
        self.insert(values).map(|own| self.confirm(|costs| costs == own))
    }
}

impl Observer for Archive<'_> {
    fn solution(&mut self, solution: &Solution) {
        // A failure is kept, and `check` tells of it.
        let _ = self.insert(solution.assignment.values());
    }
}
