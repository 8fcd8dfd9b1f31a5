//! What passes between an engine that is one worker of many, and whoever shares the work out.
//!
//! Literals here are those of the presolved problem, which the workers have alike.

use std::time::Duration;

use crate::problem::{Lit, Number};

/// What a worker spends most of its time on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Duty {
    /// A share of everything, as a single thread has.
    Everything,
    /// The search that looks nearest to its end. Only the one with the relaxation keeps to the order's cube: a cube can
    /// make a search that learns far slower, and those share what they learn.
    Proof,
    /// The same, but every search keeps to the cube.
    Subtree,
    /// The heuristics.
    Solutions,
    Cores,
}

/// The points at which all literals of a cube are true.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Subtree {
    pub(crate) cube: Vec<Lit>,
    /// No solution in it that beats the best one costs less.
    pub(crate) bound: Option<Number>,
}

/// `Σ weight · lit >= degree`, which every solution that beats the best one satisfies.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LearnedRow {
    pub(crate) terms: Vec<(u32, Lit)>,
    pub(crate) degree: u32,
}

impl LearnedRow {
    pub(crate) fn of_clause(lits: &[Lit]) -> Self {
        Self { terms: lits.iter().map(|&lit| (1, lit)).collect(), degree: 1 }
    }

    pub(crate) fn is_clause(&self) -> bool {
        self.degree == 1
    }

    pub(crate) fn lits(&self) -> impl Iterator<Item = Lit> {
        self.terms.iter().map(|&(_, lit)| lit)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Order {
    pub(crate) duty: Duty,
    pub(crate) cube: Vec<Lit>,
    pub(crate) time: Duration,
    /// If the cube is still open after that time, it is handed back in at most so many subtrees.
    pub(crate) pieces: usize,
    /// What the other workers have learned.
    pub(crate) rows: Vec<LearnedRow>,
    /// How many terms of its own rows it is to hand back.
    pub(crate) terms_wanted: usize,
}

/// A step from one presolved problem to the next, which gives the same wherever it is taken.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Restart {
    /// The fingerprint of the problem before.
    pub(crate) from: u64,
    /// They are true in every solution that beats the best one.
    pub(crate) units: Vec<Lit>,
    /// If symmetries are to be broken, the ticks that it takes to find them.
    pub(crate) symmetry_ticks: Option<u64>,
}

pub(crate) enum Command {
    Search(Order),
    Restart(Restart),
}

/// All solutions in the cube that beat the best one lie in the open subtrees, of which there may be none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Division {
    pub(crate) cube: Vec<Lit>,
    pub(crate) open: Vec<Subtree>,
}

/// What has come of an order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Account {
    /// The same for two workers if they search the same presolved problem.
    pub(crate) fingerprint: u64,
    pub(crate) division: Option<Division>,
    /// One that the worker would take, if it were alone.
    pub(crate) restart: Option<Restart>,
    pub(crate) rows: Vec<LearnedRow>,
}
