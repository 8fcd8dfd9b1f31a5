//! The presolve model: the problem while it is being simplified. A variable is *open* until it is
//! fixed, or replaced by another literal.

use super::postsolve::Image;
use crate::canonical::Linear;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::proof::{Derivation, Id, SharedWriter, Substitutions};
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::store::Refuted;
use crate::lists::Lists;
use crate::problem::{Lit, Var};

/// Passes of propagation in one rewriting. Longer chains are left to probing and to the search.
const MAX_PASSES: usize = 6;

pub(super) struct PresolveModel<C> {
    /// Normalized, and after [`Self::rewrite`] only over open variables. A trivial one is deleted.
    pub(super) rows: Vec<Row<C>>,
    /// By literal. At most one of a variable's two is not zero.
    pub(super) costs: Vec<C>,
    pub(super) paid: C,
    /// By variable; an open one is its own.
    images: Vec<Image>,
    /// By variable, whether dual reductions must leave it alone.
    is_frozen: Vec<bool>,
    /// Whether some row may have a variable that is no longer open.
    is_stale: bool,
    /// Present where a proof is written. Each row then carries its derivation.
    pub(super) log: Option<Substitutions>,
    pub(super) changes: usize,
    pub(super) ticks: u64,
}

impl<C: Int> PresolveModel<C> {
    pub(super) fn new(linear: &Linear, frozen: &[Var], proof: Option<&SharedWriter>) -> Self {
        let mut is_frozen = vec![false; linear.variables];
        frozen.iter().for_each(|var| is_frozen[var.index()] = true);
        let mut costs = vec![C::ZERO; 2 * linear.variables];
        for term in linear.cost.iter().flat_map(|cost| &cost.terms) {
            costs[term.lit.code()] = C::from_big(&term.weight);
        }
        let images =
            (0..linear.variables).map(|index| Image::Literal(Var::new(index).into())).collect();
        Self {
            rows: Vec::new(),
            costs,
            paid: C::ZERO,
            images,
            is_frozen,
            is_stale: false,
            log: proof.map(|writer| Substitutions::new(writer, linear.variables)),
            changes: 0,
            ticks: 20 * linear.variables as u64,
        }
    }

    pub(super) fn load_rows(&mut self, linear: &Linear) -> Result<(), Refuted> {
        let mut row = Row::default();
        for index in 0..linear.rows.len() {
            row.set_to_input(linear, index);
            self.log.iter().for_each(|log| row.derivation = log.writer.lock().input(index));
            self.substitute(&mut row);
            self.tighten(&mut row, true)?;
            self.rows.extend((!row.is_trivial()).then(|| row.clone()));
        }
        self.ticks += (5 * linear.rows.size() + 10 * linear.rows.len()) as u64;
        self.rewrite()
    }

    pub(super) fn variables(&self) -> usize {
        self.images.len()
    }

    /// The number of terms.
    pub(super) fn size(&self) -> usize {
        self.rows.iter().map(|row| row.terms.len()).sum()
    }

    #[inline]
    pub(super) fn is_open(&self, var: Var) -> bool {
        self.images[var.index()] == Image::Literal(var.into())
    }

    /// Whether a dual reduction may change its value in a solution.
    #[inline]
    pub(super) fn is_free(&self, var: Var) -> bool {
        self.is_open(var) && !self.is_frozen[var.index()]
    }

    pub(super) fn image(&mut self, lit: Lit) -> Image {
        let mut image = self.images[lit.var().index()];
        while let Image::Literal(next) = image
            && !self.is_open(next.var())
        {
            image = self.images[next.var().index()].signed(next.is_positive());
        }
        // A proof follows the chain link by link.
        if self.log.is_none() {
            self.images[lit.var().index()] = image;
        }
        image.signed(lit.is_positive())
    }

    /// In a proof, puts the image of `lit` in its place, in a sum where it has this weight.
    #[inline]
    fn apply_image(&self, lit: Lit, weight: &C, sum: &mut Derivation) {
        let Some(log) = &self.log else { return };
        let mut image = Image::Literal(lit);
        while let Image::Literal(lit) = image
            && !self.is_open(lit.var())
        {
            log.apply(lit, weight, sum);
            image = self.images[lit.var().index()].signed(lit.is_positive());
        }
    }

    /// The row's constraint, where a proof is written.
    pub(super) fn id_of(&mut self, row: usize) -> Option<Id> {
        Some(self.log.as_ref()?.keep(&mut self.rows[row].derivation))
    }

    /// Notes the derivation of what cannot hold.
    fn refute(&self, why: &mut Derivation) -> Refuted {
        self.log.iter().for_each(|log| _ = log.keep(why));
        Refuted
    }

    /// Makes true a literal that is implied, as `why` derives.
    pub(super) fn fix(&mut self, lit: Lit, mut why: Derivation) -> Result<(), Refuted> {
        self.apply_image(lit, &C::ONE, &mut why);
        match self.image(lit) {
            Image::Constant(true) => Ok(()),
            Image::Constant(false) => Err(self.refute(&mut why)),
            Image::Literal(lit) => {
                self.log.iter_mut().for_each(|log| log.replace(!lit, std::mem::take(&mut why)));
                self.paid += &self.costs[lit.code()];
                self.close(lit, Image::Constant(true));
                Ok(())
            }
        }
    }

    /// Fixes literals whose falsity the constraints `hints` refute by propagation.
    pub(super) fn fix_propagated(&mut self, lits: &[Lit], hints: &[Id]) -> Result<(), Refuted> {
        let ids = self.log.as_ref().map(|log| log.confirm_units(lits, hints));
        let mut reasons = ids.into_iter().flatten().map(Derivation::of);
        lits.iter().try_for_each(|&lit| self.fix(lit, reasons.next().unwrap_or_default()))
    }

    /// Makes true a literal that is not implied, but that some best solution has.
    pub(super) fn choose(&mut self, lit: Lit) -> Result<(), Refuted> {
        debug_assert!(self.log.is_none());
        self.fix(lit, Derivation::default())
    }

    /// Replaces `lit` by `other`. The derivations are that it implies `other`, and the converse.
    pub(super) fn equate(
        &mut self,
        (lit, other): (Lit, Lit),
        [mut forth, mut back]: [Derivation; 2],
    ) -> Result<(), Refuted> {
        [!lit, other].into_iter().for_each(|lit| self.apply_image(lit, &C::ONE, &mut forth));
        [lit, !other].into_iter().for_each(|lit| self.apply_image(lit, &C::ONE, &mut back));
        match (self.image(lit), self.image(other)) {
            (lit, other) if lit == other => Ok(()),
            (Image::Constant(true), Image::Literal(other)) => self.fix(other, forth),
            (Image::Constant(false), Image::Literal(other)) => self.fix(!other, back),
            (Image::Literal(lit), Image::Constant(true)) => self.fix(lit, back),
            (Image::Literal(lit), Image::Constant(false)) => self.fix(!lit, forth),
            (Image::Literal(lit), Image::Literal(other)) if lit.var() != other.var() => {
                if let Some(log) = &mut self.log {
                    log.replace(lit, forth);
                    log.replace(!lit, back);
                }
                let [when_true, when_false] = [(lit, other), (!lit, !other)]
                    .map(|(a, b)| self.costs[a.code()].plus(&self.costs[b.code()]));
                let least = when_true.clone().min(when_false.clone());
                self.costs[other.code()] = when_true.minus(&least);
                self.costs[(!other).code()] = when_false.minus(&least);
                self.paid += &least;
                self.is_frozen[other.var().index()] |= self.is_frozen[lit.var().index()];
                self.close(lit, Image::Literal(other));
                Ok(())
            }
            _ => {
                self.refute(&mut forth);
                Err(self.refute(&mut back))
            }
        }
    }

    fn close(&mut self, lit: Lit, image: Image) {
        self.images[lit.var().index()] = image.signed(lit.is_positive());
        for lit in [lit, !lit] {
            let cost = std::mem::replace(&mut self.costs[lit.code()], C::ZERO);
            self.log.iter_mut().for_each(|log| log.pass_cost(lit, &cost));
        }
        self.is_stale = true;
        self.changes += 1;
    }

    pub(super) fn delete(&mut self, row: usize) {
        self.rows[row].set([], C::ZERO);
        self.changes += 1;
    }

    /// Brings the rows up to date with the variables.
    pub(super) fn rewrite(&mut self) -> Result<(), Refuted> {
        let mut rows = std::mem::take(&mut self.rows);
        let mut passes = 0;
        while std::mem::take(&mut self.is_stale) {
            passes += 1;
            for row in &mut rows {
                self.ticks += 3 + row.terms.len() as u64;
                if self.substitute(row) {
                    self.tighten(row, passes < MAX_PASSES)?;
                }
            }
            // Half of all chains run against the order of the rows.
            rows.reverse();
        }
        if passes % 2 == 1 {
            rows.reverse();
        }
        rows.retain(|row| !row.is_trivial());
        self.rows = rows;
        Ok(())
    }

    /// Tells whether the row changed.
    fn substitute(&mut self, row: &mut Row<C>) -> bool {
        if row.lits().all(|lit| self.is_open(lit.var())) {
            return false;
        }
        let (Row { terms, degree, derivation }, mut may_repeat) = (row, false);
        terms.iter().for_each(|term| self.apply_image(term.lit, &term.weight, derivation));
        terms.retain_mut(|term| match self.image(term.lit) {
            Image::Constant(value) => {
                if value {
                    *degree -= &term.weight;
                }
                false
            }
            Image::Literal(lit) => {
                may_repeat |= std::mem::replace(&mut term.lit, lit) != lit;
                true
            }
        });
        if may_repeat {
            terms.sort_unstable_by_key(|term| term.lit);
            terms.dedup_by(|next, kept| {
                if next.lit == kept.lit {
                    kept.weight += &next.weight;
                } else if next.lit == !kept.lit {
                    if next.weight > kept.weight {
                        std::mem::swap(next, kept);
                    }
                    kept.weight -= &next.weight;
                    *degree -= &next.weight;
                }
                next.lit.var() == kept.lit.var()
            });
            terms.retain(|term| !term.weight.is_zero());
        }
        self.ticks += 10 + 4 * terms.len() as u64;
        true
    }

    /// Normalizes a row, and with `propagate` fixes what it forces.
    pub(super) fn tighten(&mut self, row: &mut Row<C>, propagate: bool) -> Result<(), Refuted> {
        if row.total() < row.degree {
            return Err(self.refute(&mut row.derivation));
        }
        row.normalize();
        let slack = row.total().minus(&row.degree);
        let forced = row.terms.iter().take_while(|term| propagate && term.weight > slack);
        let forced: Vec<Lit> = forced.map(|term| term.lit).collect();
        if forced.is_empty() {
            return Ok(());
        }
        let id = self.log.as_ref().map(|log| log.keep(&mut row.derivation));
        self.fix_propagated(&forced, id.as_slice())
    }
}

/// For each literal, its places: a row, and a term in it. They are in the order of the rows.
pub(super) struct Occurrences(Lists<(u32, u32)>);

impl Occurrences {
    pub(super) fn of<C: Int>(model: &mut PresolveModel<C>) -> Self {
        let places = Lists::new(2 * model.variables(), (0, 0), |lists| {
            for (row, index) in model.rows.iter().zip(0..) {
                row.lits().zip(0..).for_each(|(lit, term)| lists.push(lit.code(), (index, term)));
            }
        });
        model.ticks += 2 * (places.size() + model.variables()) as u64;
        Self(places)
    }

    #[inline]
    pub(super) fn get(&self, lit: Lit) -> &[(u32, u32)] {
        self.0.get(lit.code())
    }
}

/// One bit for each member, so that a subset's signature is a subset of the set's.
pub(super) fn signature(members: impl Iterator<Item = usize>) -> u64 {
    members.fold(0, |bits, member| {
        bits | 1 << ((member as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 58)
    })
}
