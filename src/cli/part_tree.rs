//! The parts of a split, the parts that runs have handed back in their place, and the answers to all of them.

use std::collections::{BTreeSet, HashMap};

use resolvent::{Outcome, PartAnswer, Problem, SolveError, Split, Status};

use super::output::printable;
use crate::format::words_of_solution;

/// What one run of `solve` has printed.
pub(super) struct Run {
    pub(super) assumed: String,
    /// Its place is not known yet.
    pub(super) answer: PartAnswer,
    /// The lines of the parts that it has handed back.
    pub(super) open: Vec<String>,
}

pub(super) struct Part {
    /// As `--assume` takes it.
    pub(super) line: String,
    /// The place of the split's own part that it lies in.
    pub(super) root: usize,
    children: BTreeSet<usize>,
}

/// A part that has children stands only for what they leave out.
pub(super) struct PartTree {
    pub(super) parts: Vec<Part>,
    places: HashMap<BTreeSet<String>, usize>,
    runs: Vec<Run>,
}

/// What a line assumes, whatever its order and spacing.
pub(super) fn words(line: &str) -> BTreeSet<String> {
    words_of_solution(line).map(printable).collect()
}

impl PartTree {
    /// Every run of a line also has what is `assumed` of the whole problem.
    pub(super) fn new(lines: Vec<String>, assumed: &str) -> Self {
        let places =
            lines.iter().map(|line| words(&format!("{assumed} {line}"))).zip(0..).collect();
        let part = |(root, line)| Part { line, root, children: BTreeSet::new() };
        Self { parts: lines.into_iter().enumerate().map(part).collect(), places, runs: Vec::new() }
    }

    /// Tells whether the run is of a known part. So it must come after the run that has handed that back.
    pub(super) fn add(&mut self, mut run: Run) -> bool {
        let Some(&place) = self.places.get(&words(&run.assumed)) else { return false };
        for line in &run.open {
            let child = *self.places.entry(words(line)).or_insert(self.parts.len());
            if child == self.parts.len() {
                let root = self.parts[place].root;
                self.parts.push(Part { line: line.clone(), root, children: BTreeSet::new() });
            }
            self.parts[place].children.insert(child);
        }
        run.answer.part = place;
        self.runs.push(run);
        true
    }

    /// The answer to the whole problem, and the places of the parts that are open.
    pub(super) fn merge(
        &self,
        mut split: Split,
        problem: &Problem,
    ) -> Result<(Outcome, Vec<usize>), SolveError> {
        let mut answers = Vec::new();
        for Run { answer, open, .. } in &self.runs {
            // What is true of a part is true of the parts in it.
            let mut within = vec![answer.part];
            while let Some(place) = within.pop() {
                let mut own = answer.clone();
                own.part = place;
                answers.push(own);
                within.extend(&self.parts[place].children);
            }
            if !open.is_empty() {
                // Outside those, nothing beats the run's solution, or else its cutoff.
                let mut rest = PartAnswer::new(answer.part, Status::Unsatisfiable);
                rest.cutoff = answer.cutoff.clone().filter(|_| answer.point.is_none());
                answers.push(rest);
            }
        }
        split.parts.resize(self.parts.len(), Vec::new());
        split.merge(problem, &answers)
    }
}
