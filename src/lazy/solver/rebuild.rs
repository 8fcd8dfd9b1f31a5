//! Puts a new search in the old one's place: on the presolved problem, or on wider integers. The
//! variables keep their numbers, and good learned clauses, activities and phases are carried over.
//! Neither can be done under a proof.

use dashu_int::IBig;

use super::{Config, Solver};
use crate::canonical::{Cost, Linear, Rows, Weighted};
use crate::engine::{Budget, Stopped};
use crate::lazy::kernel::end::End;
use crate::lazy::presolve::{self, Image, Postsolve, Presolver};
use crate::problem::{Lit, Number, Var};
use crate::technique::Technique;

/// Carried clauses start in tier 2, so they are kept for as long as they are used.
pub(super) const CARRIED_LBD: usize = 4;

/// One run of presolve, which numbers the variables that are left anew.
pub(super) struct Simplification {
    pub(super) postsolve: Postsolve,
    /// For each variable that is left, the solver's literal that stands for it; none if it is in no row.
    stand_ins: Vec<Option<Lit>>,
}

impl Simplification {
    fn stand_in(&self, lit: Lit) -> Lit {
        let own = self.stand_ins[lit.var().index()].expect("it is the image of some literal");
        if lit.is_positive() { own } else { !own }
    }

    /// Variables that were added later come last in `values`, and stay as they are.
    pub(super) fn restore(&self, values: &mut [bool]) {
        let left = self.stand_ins.iter().map(|lit| lit.is_some_and(|lit| lit.holds(values)));
        let restored = self.postsolve.restore(left.collect()).expect("presolve sets no goal");
        values[..restored.len()].copy_from_slice(&restored);
    }

    /// The presolved rows, over the solver's variables. A frozen variable that presolve has removed
    /// is tied to what replaces it. Any other is fixed, and gets its true value in postsolve.
    fn rows(&mut self, reduced: &Linear, is_frozen: &[bool]) -> Rows {
        let mut rows = Rows::default();
        for (index, &is_frozen) in is_frozen.iter().enumerate() {
            let own = Lit::from(Var::new(index));
            match self.postsolve.image(0, own) {
                Some(Image::Literal(lit)) if self.stand_ins[lit.var().index()].is_none() => {
                    self.stand_ins[lit.var().index()] = Some(own.var().lit(lit.is_positive()));
                }
                _ if !is_frozen => rows.add_clause([!own]),
                Some(Image::Constant(value)) => rows.add_clause([own.var().lit(value)]),
                Some(Image::Literal(lit)) => {
                    rows.add_clause([!own, self.stand_in(lit)]);
                    rows.add_clause([own, !self.stand_in(lit)]);
                }
                None => unreachable!("a frozen variable is never eliminated"),
            }
        }
        for (terms, degree) in (0..reduced.rows.len()).map(|index| reduced.rows.get(index)) {
            let terms = terms.map(|(weight, lit)| (weight.numerator(), self.stand_in(lit)));
            rows.push(terms, degree.numerator());
        }
        rows
    }
}

impl Solver {
    /// Presolves the problem as it stands (inprocessing). Later rows, assumptions and cubes may name
    /// only `frozen` variables and new ones. Those of the cost, the assumptions and the cube are
    /// frozen in any case. After a stop the solver is as it was.
    pub(crate) fn simplify(&mut self, frozen: &[Var], budget: &Budget) -> Result<(), Stopped> {
        self.assert_none_retired(frozen.iter().copied());
        if self.is_refuted
            || self.separation.is_some()
            || !self.config.techniques.has(Technique::Presolve)
        {
            return Ok(());
        }
        let ((rows, cost, cutoff), view) = (self.backend.export(), self.view());
        let linear = Linear::plain(view.trail.variables(), rows, None);
        if !presolve::fits(&linear, budget) {
            return Ok(());
        }
        let in_use = cost.iter().map(|term| &term.lit).chain(&self.assumed).chain(view.cube);
        let frozen: Vec<Var> = in_use.map(|lit| lit.var()).chain(frozen.iter().copied()).collect();
        let (mut postsolve, mut techniques) = (Postsolve::default(), self.config.techniques);
        let presolver = Presolver {
            techniques: &mut techniques,
            proof: None,
            solve_component: None,
            budget,
            ticks: self.backend.controls().ticks,
            postsolve: &mut postsolve,
        };
        let reduced = match presolver.run(&linear, &[], &frozen) {
            Ok(reduced) => reduced,
            Err(end) => {
                self.is_refuted = end == End::Proved;
                return self.is_refuted.then_some(()).ok_or(Stopped);
            }
        };
        let mut is_frozen = vec![false; linear.variables];
        frozen.iter().for_each(|var| is_frozen[var.index()] = true);
        let mut step = Simplification { postsolve, stand_ins: vec![None; reduced.variables] };
        let rows = step.rows(&reduced, &is_frozen);
        let carry = |clause: Vec<Lit>| {
            Some(
                step.postsolve
                    .carry(0, &clause)?
                    .into_iter()
                    .map(|lit| step.stand_in(lit))
                    .collect(),
            )
        };
        let clauses = self.good_clauses().into_iter().filter_map(carry).collect();
        self.rebuild((rows, cost, cutoff), clauses, budget)?;
        self.is_retired = is_frozen.into_iter().map(|is_frozen| !is_frozen).collect();
        self.simplifications.push(step);
        Ok(())
    }

    /// Makes room for weights of so many bits.
    pub(super) fn widen_to(&mut self, bits: usize) {
        self.config.widest_weight = bits;
        let rebuilt = self.rebuild(self.backend.export(), self.good_clauses(), &Budget::default());
        rebuilt.expect("that budget has no end");
    }

    fn rebuild(
        &mut self,
        (rows, cost, cutoff): (Rows, Vec<Weighted>, Option<IBig>),
        clauses: Vec<Vec<Lit>>,
        budget: &Budget,
    ) -> Result<(), Stopped> {
        assert!(!self.is_logged, "a proof or a watcher would lose track of the rows");
        let cost = Cost { terms: cost, offset: Number::ZERO, unit: Number::ONE };
        let mut linear = Linear::plain(self.view().trail.variables(), rows, Some(cost));
        linear.separation.clone_from(&self.separation);
        let mut new =
            Self::new(&linear, Config { cutoff: cutoff.as_ref(), ..self.config }, budget)?;
        // A refutation is remembered, and the next run tells of it.
        _ = clauses.iter().try_for_each(|clause| new.add_learned(clause, CARRIED_LBD));
        self.backend.backtrack(0);
        let (from, to) = (self.backend.controls(), new.backend.controls());
        std::mem::swap(from.branching, to.branching);
        std::mem::swap(from.cube, to.cube);
        to.stats.include(from.stats);
        *to.ticks += *from.ticks;
        new.backend.assume(&self.assumed);
        (self.backend, self.is_refuted) = (new.backend, new.is_refuted);
        Ok(())
    }
}
