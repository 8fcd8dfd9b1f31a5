//! Arguments of several steps that both presolve and the search use.

use super::{Derivation, Id, Writer};
use crate::problem::Lit;

/// The checker reads a whole constraint for each literal that it draws from it.
const LITERALS_PER_LINE: usize = 32;

impl Writer {
    /// One constraint for each of `lits`: that it is true, or that `condition` implies it.
    /// Propagating `hints` shows that for all of them.
    pub(super) fn confirm_each(
        &mut self,
        condition: Option<Lit>,
        lits: &[Lit],
        hints: &[Id],
        search: usize,
    ) -> Vec<Id> {
        if lits.is_empty() {
            return Vec::new();
        }
        let count = lits.len() as i64;
        let terms = lits.iter().map(|&lit| (1, lit)).chain(condition.map(|lit| (count, !lit)));
        let all = self.confirm((terms, count), hints.iter().copied(), search);
        if count == 1 {
            return vec![all];
        }
        let parts = lits.chunks(lits.len().div_ceil(LITERALS_PER_LINE));
        parts.flat_map(|part| self.confirm_each(condition, part, &[all], search)).collect()
    }

    /// That at most one of two or more literals is true. Each comes with the constraints by which it
    /// excludes all before it, and division does the rest.
    pub(super) fn confirm_clique(&mut self, members: &[(Lit, Vec<Id>)], search: usize) -> Id {
        let (mut derivation, mut steps) = (Derivation::default(), Vec::new());
        for (count, (lit, hints)) in (0..).zip(members).skip(1) {
            let earlier = members[..count as usize].iter().map(|&(other, _)| (1, !other));
            let terms = earlier.chain([(count, !*lit)]);
            steps.push(self.confirm((terms, count), hints.iter().copied(), search));
            derivation.multiply(&(count - 1));
            derivation.add_cited(steps[steps.len() - 1], &1i64);
            derivation.divide(&count);
        }
        let id = self.derive(&derivation, &[], search);
        self.delete(&steps);
        id
    }
}
