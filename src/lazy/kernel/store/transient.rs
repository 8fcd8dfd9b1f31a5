//! Rows that serve as a reason or a conflict once, and go when their level is undone.
//! They are long and many, so watching them would cost more than it gives.

use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::reason::TransientId;
use crate::lazy::kernel::row::{Row, Term};
use crate::lazy::kernel::trail::{Moment, Trail};
use crate::problem::Lit;

impl TransientId {
    pub(crate) fn depth(self) -> usize {
        self.0 as usize
    }
}

/// A stack of rows, each with its largest weight first.
pub(super) struct Transients<C: Int> {
    /// Each row's start, degree, guard and birth.
    headers: Vec<(usize, C, Option<Lit>, Moment)>,
    terms: Vec<Term<C::Stored>>,
}

impl<C: Int> Transients<C> {
    pub(super) fn new() -> Self {
        Self { headers: Vec::new(), terms: Vec::new() }
    }

    pub(super) fn push(&mut self, row: &Row<C>, guard: Option<Lit>, trail: &Trail) -> TransientId {
        while let Some((start, ..)) = self.headers.pop_if(|(.., birth)| !trail.keeps(*birth)) {
            self.terms.truncate(start);
        }
        // Nothing asks for the reason of a literal at the root.
        let birth = if trail.level() == 0 { Moment::NEVER } else { trail.now() };
        self.headers.push((self.terms.len(), row.degree.clone(), guard, birth));
        self.terms.extend(row.stored_terms());
        TransientId(self.headers.len() as u32 - 1)
    }

    /// The true literal without which the row need not hold.
    pub(super) fn guard(&self, id: TransientId) -> Option<Lit> {
        self.headers[id.depth()].2
    }

    /// The terms and the degree.
    pub(super) fn get(&self, id: TransientId) -> (&[Term<C::Stored>], &C) {
        let (start, degree, ..) = &self.headers[id.0 as usize];
        let end = self.headers.get(id.0 as usize + 1).map_or(self.terms.len(), |next| next.0);
        (&self.terms[*start..end], degree)
    }
}
