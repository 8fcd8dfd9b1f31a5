//! The partial assignment, in the order in which it was made.

use super::reason::Reason;
use crate::problem::{Lit, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    Open,
    True,
    False,
}

#[derive(Clone, Copy)]
struct Placement {
    level: u32,
    position: u32,
    reason: Reason,
}

#[derive(Clone, Copy)]
struct Level {
    start: usize,
    serial: u64,
}

/// A moment of the search. What was assigned then stays assigned while [`Trail::keeps`] it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Moment {
    level: u32,
    serial: u64,
}

impl Moment {
    pub(crate) const ALWAYS: Self = Self { level: 0, serial: 0 };
    pub(crate) const NEVER: Self = Self { level: u32::MAX, serial: 0 };
}

pub(crate) struct Trail {
    /// By literal, so that a look-up needs no sign test.
    values: Vec<Value>,
    placements: Vec<Placement>,
    lits: Vec<Lit>,
    /// Level 0, the root, is always there.
    levels: Vec<Level>,
    serial: u64,
}

impl Trail {
    pub(crate) fn new() -> Self {
        let levels = vec![Level { start: 0, serial: 0 }];
        Self { values: Vec::new(), placements: Vec::new(), lits: Vec::new(), levels, serial: 0 }
    }

    pub(crate) fn grow(&mut self, variables: usize) {
        self.values.resize(2 * variables, Value::Open);
        self.placements
            .resize(variables, Placement { level: 0, position: 0, reason: Reason::None });
    }

    pub(crate) fn variables(&self) -> usize {
        self.placements.len()
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.lits.len() == self.variables()
    }

    #[inline]
    pub(crate) fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.code()] == Value::True
    }

    #[inline]
    pub(crate) fn is_false(&self, lit: Lit) -> bool {
        self.values[lit.code()] == Value::False
    }

    #[inline]
    pub(crate) fn is_open(&self, lit: Lit) -> bool {
        self.values[lit.code()] == Value::Open
    }

    /// Whether the literal's value holds at the root, and so for good.
    #[inline]
    pub(crate) fn is_fixed(&self, lit: Lit) -> bool {
        !self.is_open(lit) && self.level_of(lit.var()) == 0
    }

    #[inline]
    pub(crate) fn level(&self) -> usize {
        self.levels.len() - 1
    }

    #[inline]
    pub(crate) fn level_of(&self, var: Var) -> usize {
        self.placements[var.index()].level as usize
    }

    #[inline]
    pub(crate) fn position_of(&self, var: Var) -> usize {
        self.placements[var.index()].position as usize
    }

    #[inline]
    pub(crate) fn reason_of(&self, var: Var) -> Reason {
        self.placements[var.index()].reason
    }

    pub(crate) fn sort_by_position(&self, vars: &mut [Var]) {
        vars.sort_unstable_by_key(|&var| self.position_of(var));
    }

    /// The true literals, oldest first.
    #[inline]
    pub(crate) fn lits(&self) -> &[Lit] {
        &self.lits
    }

    /// How many literals are assigned up to and including `level`.
    pub(crate) fn end_of(&self, level: usize) -> usize {
        self.levels.get(level + 1).map_or(self.lits.len(), |next| next.start)
    }

    pub(crate) fn now(&self) -> Moment {
        Moment { level: self.level() as u32, serial: self.levels[self.level()].serial }
    }

    #[inline]
    pub(crate) fn keeps(&self, moment: Moment) -> bool {
        self.levels.get(moment.level as usize).is_some_and(|level| level.serial == moment.serial)
    }

    pub(crate) fn open_level(&mut self) {
        self.serial += 1;
        self.levels.push(Level { start: self.lits.len(), serial: self.serial });
    }

    /// Forgets the levels above `level`, whose literals have been popped.
    pub(crate) fn close_levels_above(&mut self, level: usize) {
        debug_assert_eq!(self.end_of(level), self.lits.len());
        self.levels.truncate(level + 1);
    }

    #[inline]
    pub(crate) fn assign(&mut self, lit: Lit, reason: Reason) {
        debug_assert!(self.is_open(lit));
        self.values[lit.code()] = Value::True;
        self.values[(!lit).code()] = Value::False;
        self.placements[lit.var().index()] =
            Placement { level: self.level() as u32, position: self.lits.len() as u32, reason };
        self.lits.push(lit);
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Lit {
        let lit = self.lits.pop().expect("the root is never undone");
        self.values[lit.code()] = Value::Open;
        self.values[(!lit).code()] = Value::Open;
        lit
    }
}
