//! The counter's rows and its trail. It needs the exact residue of each row, which is why it does not
//! share the lazy engine's store.

use crate::canonical::{Linear, Parity};
use crate::problem::{Lit, Var};

/// The weights of a row add up to less than 2 to this power.
const MAX_TOTAL_BITS: u32 = 62;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reason {
    /// A decision, or what holds everywhere.
    None,
    /// A clause of two literals, and its other one.
    Pair(Lit),
    Clause(u32),
    Row(u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Clause,
    Sum,
    Parity,
}

/// One of the problem's constraints, other than a clause of two literals.
pub(super) struct Row {
    pub(super) kind: Kind,
    pub(super) lits: Box<[Lit]>,
    /// Of a sum, heaviest first.
    pub(super) weights: Box<[i64]>,
    /// For a sum, what its true literals lack of the degree. For a parity, 1 if an odd number of its open
    /// variables must be true.
    pub(super) missing: i64,
    /// For a sum, the weight that may still become false. For a parity, the open variables.
    pub(super) slack: i64,
}

pub(super) struct Clause {
    /// The first two are watched. None once it is deleted.
    pub(super) lits: Vec<Lit>,
    /// Zero for one that stays.
    pub(super) glue: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub(super) level: u32,
    pub(super) position: u32,
    pub(super) reason: Reason,
}

#[derive(Default)]
pub(super) struct Kernel {
    /// By literal.
    truth: Vec<bool>,
    pub(super) placements: Vec<Placement>,
    pub(super) trail: Vec<Lit>,
    /// So much of the trail has been propagated.
    head: usize,
    pub(super) level: u32,
    pub(super) rows: Vec<Row>,
    /// By variable, its rows.
    pub(super) occurrences: Vec<Vec<u32>>,
    /// By literal, the others of the problem's clauses of two.
    pub(super) partners: Vec<Vec<Lit>>,
    /// By variable, its sums and parities, with its literal and weight there.
    counted: Vec<Vec<(u32, Lit, i64)>>,
    pub(super) clauses: Vec<Clause>,
    /// By literal, its clauses, each with another of its literals.
    watches: Vec<Vec<(u32, Lit)>>,
    pub(super) units: Vec<Lit>,
    pub(super) ticks: u64,
}

impl Kernel {
    /// `None` if a weight is too large. No row may be empty.
    pub(super) fn new(linear: &Linear, parities: &[Parity]) -> Option<Self> {
        let variables = linear.variables;
        let mut kernel = Self {
            truth: vec![false; 2 * variables],
            placements: vec![Placement { level: 0, position: 0, reason: Reason::None }; variables],
            occurrences: vec![Vec::new(); variables],
            partners: vec![Vec::new(); 2 * variables],
            counted: vec![Vec::new(); variables],
            watches: vec![Vec::new(); 2 * variables],
            ticks: 20 * linear.rows.size() as u64,
            ..Self::default()
        };
        for index in 0..linear.rows.len() {
            let ((terms, degree), lits) = (linear.rows.get(index), linear.rows.lits(index));
            let weights: Box<[i64]> =
                terms.map(|(weight, _)| weight.to_i64()).collect::<Option<_>>()?;
            let total =
                weights.iter().try_fold(0i64, |total, &weight| total.checked_add(weight))?;
            let (missing, total) =
                (degree.to_i64()?, (total >> MAX_TOTAL_BITS == 0).then_some(total)?);
            match (missing, lits) {
                (1, &[unit]) => kernel.units.push(unit),
                (1, &[one, other]) => {
                    kernel.partners[one.code()].push(other);
                    kernel.partners[other.code()].push(one);
                }
                (1, _) => {
                    kernel.watch(lits.to_vec(), 0);
                    kernel.add(Row {
                        kind: Kind::Clause,
                        lits: lits.into(),
                        weights: [].into(),
                        missing,
                        slack: 0,
                    });
                }
                _ => kernel.add(Row {
                    kind: Kind::Sum,
                    lits: lits.into(),
                    weights,
                    missing,
                    slack: total - missing,
                }),
            }
        }
        for Parity { variables, is_odd } in parities {
            let (lits, slack) =
                (variables.iter().map(|&var| var.into()).collect(), variables.len() as i64);
            kernel.add(Row {
                kind: Kind::Parity,
                lits,
                weights: [].into(),
                missing: (*is_odd).into(),
                slack,
            });
        }
        Some(kernel)
    }

    fn add(&mut self, row: Row) {
        let index = self.rows.len() as u32;
        for (place, &lit) in row.lits.iter().enumerate() {
            self.occurrences[lit.var().index()].push(index);
            if row.kind != Kind::Clause {
                self.counted[lit.var().index()].push((
                    index,
                    lit,
                    row.weights.get(place).copied().unwrap_or(0),
                ));
            }
        }
        self.rows.push(row);
    }

    pub(super) fn watch(&mut self, lits: Vec<Lit>, glue: u32) -> u32 {
        let index = self.clauses.len() as u32;
        self.watches[lits[0].code()].push((index, lits[1]));
        self.watches[lits[1].code()].push((index, lits[0]));
        self.clauses.push(Clause { lits, glue });
        index
    }

    #[inline]
    pub(super) fn is_true(&self, lit: Lit) -> bool {
        self.truth[lit.code()]
    }

    #[inline]
    pub(super) fn is_open(&self, var: Var) -> bool {
        !(self.is_true(var.into()) | self.is_true(!var))
    }

    #[inline]
    pub(super) fn assign(&mut self, lit: Lit, reason: Reason) {
        self.truth[lit.code()] = true;
        self.placements[lit.var().index()] =
            Placement { level: self.level, position: self.trail.len() as u32, reason };
        self.trail.push(lit);
        self.account(lit, -1);
    }

    /// With -1 for a literal that becomes true, and with 1 for one that is taken back.
    #[inline]
    fn account(&mut self, lit: Lit, sign: i64) {
        let counted = &self.counted[lit.var().index()];
        self.ticks += 2 + counted.len() as u64;
        for &(row, own, weight) in counted {
            let row = &mut self.rows[row as usize];
            if weight == 0 {
                (row.missing, row.slack) =
                    (row.missing ^ i64::from(lit.is_positive()), row.slack + sign);
            } else {
                *(if own == lit { &mut row.missing } else { &mut row.slack }) += sign * weight;
            }
        }
    }

    pub(super) fn undo_to(&mut self, length: usize) {
        while self.trail.len() > length {
            let lit = self.trail.pop().expect("it is longer");
            self.truth[lit.code()] = false;
            self.account(lit, 1);
        }
        self.head = self.head.min(length);
    }

    /// Draws what single rows force before anything is decided. Tells whether that is consistent.
    pub(super) fn start(&mut self) -> bool {
        self.assert_units();
        let are_met = self.units.iter().all(|&unit| self.is_true(unit));
        self.units.clear();
        are_met
            && (0..self.rows.len()).all(|row| self.examine(row as u32).is_ok())
            && self.propagate().is_ok()
    }

    /// A learned unit leaves the trail with the level on which it was learned.
    pub(super) fn assert_units(&mut self) {
        for index in 0..self.units.len() {
            if self.is_open(self.units[index].var()) {
                self.assign(self.units[index], Reason::None);
            }
        }
    }

    /// Goes to a fixed point, or returns literals that are all false, and must not be.
    pub(super) fn propagate(&mut self) -> Result<(), Vec<Lit>> {
        while let Some(&lit) = self.trail.get(self.head) {
            self.head += 1;
            let false_lit = !lit;
            for index in 0..self.partners[false_lit.code()].len() {
                let other = self.partners[false_lit.code()][index];
                if self.is_true(!other) {
                    return Err(vec![false_lit, other]);
                } else if !self.is_true(other) {
                    self.assign(other, Reason::Pair(false_lit));
                }
            }
            self.ticks += self.partners[false_lit.code()].len() as u64;
            for index in 0..self.counted[lit.var().index()].len() {
                let (row, own, weight) = self.counted[lit.var().index()][index];
                if own != lit || weight == 0 {
                    self.examine(row)?;
                }
            }
            self.visit_watches(false_lit)?;
        }
        Ok(())
    }

    fn examine(&mut self, index: u32) -> Result<(), Vec<Lit>> {
        let Row { kind, slack, missing, .. } = self.rows[index as usize];
        if kind == Kind::Sum && slack < 0 || kind == Kind::Parity && (slack, missing) == (0, 1) {
            let mut conflict = Vec::new();
            self.explain(Reason::Row(index), None, &mut conflict);
            return Err(conflict);
        }
        let may_force = kind == Kind::Sum && missing > 0 || kind == Kind::Parity && slack == 1;
        for place in 0..if may_force { self.rows[index as usize].lits.len() } else { 0 } {
            let row = &self.rows[index as usize];
            if kind == Kind::Sum && row.weights[place] <= slack {
                break;
            }
            self.ticks += 1;
            let lit = if kind == Kind::Parity && missing == 0 {
                !row.lits[place]
            } else {
                row.lits[place]
            };
            if self.is_open(lit.var()) {
                self.assign(lit, Reason::Row(index));
            }
        }
        Ok(())
    }

    fn visit_watches(&mut self, false_lit: Lit) -> Result<(), Vec<Lit>> {
        let mut watches = std::mem::take(&mut self.watches[false_lit.code()]);
        let mut result = Ok(());
        self.ticks += 2 * watches.len() as u64;
        watches.retain_mut(|(index, blocker)| {
            if result.is_err() || self.truth[blocker.code()] {
                return true;
            }
            let lits = &mut self.clauses[*index as usize].lits;
            let Some(&first) = lits.first() else { return false };
            if first == false_lit {
                lits.swap(0, 1);
            }
            *blocker = lits[0];
            if self.truth[blocker.code()] {
                return true;
            }
            self.ticks += 4 + lits.len() as u64 / 4;
            if let Some(place) = (2..lits.len()).find(|&place| !self.truth[(!lits[place]).code()]) {
                lits.swap(1, place);
                self.watches[lits[1].code()].push((*index, *blocker));
                return false;
            }
            match self.truth[(!*blocker).code()] {
                true => result = Err(lits.clone()),
                false => self.assign(*blocker, Reason::Clause(*index)),
            }
            true
        });
        self.watches[false_lit.code()] = watches;
        result
    }

    /// Adds the false literals by which `reason` forces `forced`, or else is violated.
    pub(super) fn explain(&self, reason: Reason, forced: Option<Lit>, causes: &mut Vec<Lit>) {
        let row = match reason {
            Reason::None => return,
            Reason::Pair(other) => return causes.push(other),
            Reason::Clause(index) => return causes.extend(&self.clauses[index as usize].lits[1..]),
            Reason::Row(index) => &self.rows[index as usize],
        };
        let position = |lit: Lit| self.placements[lit.var().index()].position;
        let is_cause = |&lit: &Lit| {
            self.is_true(!lit) && forced.is_none_or(|forced| position(lit) < position(forced))
        };
        if row.kind == Kind::Parity {
            return causes.extend(row.lits.iter().flat_map(|&lit| [lit, !lit]).filter(is_cause));
        }
        let terms = || row.lits.iter().copied().zip(row.weights.iter().copied());
        // The slack that there would be with none of them false, and the forced one false.
        let freed = terms().map(|(lit, weight)| {
            weight * (i64::from(self.is_true(!lit)) - i64::from(Some(lit) == forced))
        });
        let mut slack = row.slack + freed.sum::<i64>();
        for (lit, weight) in terms().filter(|(lit, _)| is_cause(lit)) {
            if slack < 0 {
                break;
            }
            causes.push(lit);
            slack -= weight;
        }
    }
}
