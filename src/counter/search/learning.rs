//! Clauses from conflicts, by the first unique implication point.

use super::kernel::{Kernel, Reason};
use crate::problem::Lit;

const FIRST_ROOM: usize = 4_000;
/// Clauses on this many levels, or fewer, are kept for good.
const KEPT_GLUE: u32 = 2;
const CONFLICTS_PER_DECAY: u64 = 128;

pub(super) struct Learner {
    /// By variable, how often it has been in conflicts of late.
    pub(super) activity: Vec<f32>,
    is_seen: Vec<bool>,
    /// The clauses that may be deleted, and how many there may be.
    learned: Vec<u32>,
    room: usize,
    conflicts: u64,
}

impl Learner {
    pub(super) fn new(variables: usize) -> Self {
        Self {
            activity: vec![0.0; variables],
            is_seen: vec![false; variables],
            learned: Vec::new(),
            room: FIRST_ROOM,
            conflicts: 0,
        }
    }

    /// From false literals, of which the latest are on `level`: the literal that the earlier levels
    /// force, with its reason.
    pub(super) fn learn(
        &mut self,
        kernel: &mut Kernel,
        mut causes: Vec<Lit>,
        level: u32,
    ) -> (Lit, Reason) {
        let (mut lits, mut on_level, mut position) = (Vec::new(), 0, kernel.trail.len());
        let level_of = |lit: Lit| kernel.placements[lit.var().index()].level;
        let mut ticks = 0;
        let asserted = loop {
            ticks += 4 * causes.len() as u64;
            for lit in causes.drain(..).filter(|&lit| level_of(lit) > 0) {
                if !std::mem::replace(&mut self.is_seen[lit.var().index()], true) {
                    self.activity[lit.var().index()] += 1.0;
                    if level_of(lit) == level { on_level += 1 } else { lits.push(lit) }
                }
            }
            position = kernel.trail[..position]
                .iter()
                .rposition(|lit| self.is_seen[lit.var().index()])
                .expect("one is on the level");
            let lit = kernel.trail[position];
            (self.is_seen[lit.var().index()], on_level) = (false, on_level - 1);
            if on_level == 0 {
                break !lit;
            }
            kernel.explain(kernel.placements[lit.var().index()].reason, Some(lit), &mut causes);
        };
        let mut is_needed = |&lit: &Lit| {
            let reason = kernel.placements[lit.var().index()].reason;
            causes.clear();
            kernel.explain(reason, Some(!lit), &mut causes);
            reason == Reason::None
                || causes
                    .iter()
                    .any(|&cause| !self.is_seen[cause.var().index()] && level_of(cause) > 0)
        };
        let mut clause: Vec<Lit> = lits.iter().copied().filter(|lit| is_needed(lit)).collect();
        lits.iter().for_each(|lit| self.is_seen[lit.var().index()] = false);
        clause.sort_unstable_by_key(|lit| {
            std::cmp::Reverse(kernel.placements[lit.var().index()].position)
        });
        let glue = 1 + clause.chunk_by(|&a, &b| level_of(a) == level_of(b)).count() as u32;
        kernel.ticks += ticks + 10 * lits.len() as u64;
        self.tidy(kernel);
        if clause.is_empty() {
            kernel.units.push(asserted);
            return (asserted, Reason::None);
        }
        clause.insert(0, asserted);
        let index = kernel.watch(clause, glue);
        self.learned.extend((glue > KEPT_GLUE).then_some(index));
        (asserted, Reason::Clause(index))
    }

    fn tidy(&mut self, kernel: &mut Kernel) {
        self.conflicts += 1;
        if self.conflicts.is_multiple_of(CONFLICTS_PER_DECAY) {
            self.activity.iter_mut().for_each(|activity| *activity /= 2.0);
        }
        if self.learned.len() < self.room {
            return;
        }
        self.learned.sort_unstable_by_key(|&index| {
            (kernel.clauses[index as usize].glue, std::cmp::Reverse(index))
        });
        for index in self.learned.split_off(self.room / 2) {
            let first = kernel.clauses[index as usize].lits[0];
            match kernel.is_true(first)
                && kernel.placements[first.var().index()].reason == Reason::Clause(index)
            {
                true => self.learned.push(index),
                false => kernel.clauses[index as usize].lits = Vec::new(),
            }
        }
        self.room += self.room / 50;
    }
}
