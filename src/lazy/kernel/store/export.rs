//! Copies of the stored rows, for a search that takes this one's place.

use dashu_int::IBig;

use super::{Reason, Store, Usage, reduce};
use crate::canonical::Rows;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::trail::Trail;
use crate::problem::Lit;

impl<C: Int> Store<C> {
    /// The root's values and the rows that are never deleted. Together they imply all the others.
    pub(crate) fn permanent_rows(&self, trail: &Trail) -> Rows {
        self.rows(trail, |usage| !usage.is_learned())
    }

    /// The root's values and the binary clauses have no usage, and come in any case.
    fn rows(&self, trail: &Trail, is_wanted: impl Fn(Usage) -> bool) -> Rows {
        let (mut rows, clauses, general) =
            (Rows::default(), &self.clauses.arena, &self.general.arena);
        trail.lits()[..trail.end_of(0)].iter().for_each(|&unit| rows.add_clause([unit]));
        self.clauses.binaries().for_each(|clause| rows.add_clause(clause));
        for id in clauses.ids().filter(|&id| is_wanted(clauses.usage(id))) {
            rows.push(clauses.lits(id).map(|lit| (IBig::ONE, lit)), clauses.degree(id).into());
        }
        for id in general.ids().filter(|&id| is_wanted(general.header(id).usage)) {
            // A row that another has replaced is left empty.
            if let (terms @ [_, ..], degree) = general.get(id) {
                let terms = terms.iter().map(|term| (C::load(&term.weight).to_big(), term.lit));
                rows.push(terms, degree.to_big());
            }
        }
        rows
    }

    /// Every stored row.
    pub(crate) fn reasons(&self) -> impl Iterator<Item = Reason> {
        let (clauses, general) = (&self.clauses.arena, &self.general.arena);
        let binaries = self.clauses.binaries().map(|[first, second]| Reason::Binary(first, second));
        let kind =
            |id| if clauses.degree(id) == 1 { Reason::Clause(id) } else { Reason::Cardinality(id) };
        let weighted =
            general.ids().filter(|&id| !general.get(id).0.is_empty()).map(Reason::General);
        weighted.chain(clauses.ids().map(kind)).chain(binaries)
    }

    /// The rows that allow one false literal, each with how many of its literals count, if those are three or more.
    pub(crate) fn cliques(&self, counts: impl Fn(Lit) -> bool) -> Vec<(Reason, usize)> {
        let arena = &self.clauses.arena;
        let cliques = arena.ids().filter(|&id| arena.lits(id).len() == arena.degree(id) + 1);
        let counted = cliques
            .map(|id| (Reason::Cardinality(id), arena.lits(id).filter(|&lit| counts(lit)).count()));
        counted.filter(|&(_, count)| count > 2).collect()
    }

    /// The root's values, all binary clauses, and the learned rows of tiers 1 and 2.
    pub(crate) fn good_rows(&self, trail: &Trail) -> Rows {
        self.rows(trail, |usage| usage.is_learned() && usage.lbd() <= reduce::TIER_2_LBD)
    }

    /// The learned clauses of tiers 1 and 2, but for the binary ones.
    pub(crate) fn good_clauses(&self) -> Vec<Vec<Lit>> {
        let arena = &self.clauses.arena;
        let good = arena.ids().filter(|&id| {
            let usage = arena.usage(id);
            arena.degree(id) == 1 && usage.is_learned() && usage.lbd() <= reduce::TIER_2_LBD
        });
        good.map(|id| arena.lits(id).collect()).collect()
    }
}
