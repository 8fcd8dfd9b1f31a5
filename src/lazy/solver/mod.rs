//! The one incremental solver: a CDCL search that can be asked again, and keeps what it has learned.
//!
//! Its user adds variables and rows, assumes literals, lowers the cutoff on the cost, and lets it
//! run for some ticks. A point that satisfies all of that is only a *candidate*, which the user
//! judges: by taking it and lowering the cutoff, by adding a row that it violates, or by assuming
//! something else. Rows that the problem makes only when they are violated it fetches itself. The solver borrows nothing, and picks its own width of integer.

mod backend;
mod cores;
pub(crate) mod cubes;
mod rebuild;
#[cfg(test)]
mod tests;

use backend::Backend;
use dashu_base::BitTest;
use dashu_int::IBig;
use rebuild::{CARRIED_LBD, Simplification};

use super::kernel::branching::Branching;
use super::kernel::end::End;
use super::kernel::proof::SharedWriter;
use super::kernel::store::Refuted;
use super::kernel::trail::Trail;
use super::relaxation::{NodeBounds, Progress, RootSolution};
use super::search::{Note, Pace, Sharing, Strategy};
use crate::canonical::{Linear, ParitySystem, Rows, Separation, Weighted};
use crate::engine::{Budget, LearnedRow, Stats, Stopped};
use crate::problem::{Lit, Var};
use crate::technique::Techniques;

#[derive(Clone, Copy)]
pub(crate) struct Config<'a> {
    /// One with the relaxation or Gaussian elimination takes cubes, but no assumptions or new variables.
    pub(crate) strategy: Strategy,
    /// For the relaxation and for presolve.
    pub(crate) techniques: Techniques,
    pub(crate) seed: u64,
    /// One that is known from the start makes the relaxation smaller.
    pub(crate) cutoff: Option<&'a IBig>,
    /// The bits of the widest weight in rows that are to come, as far as that is known.
    pub(crate) widest_weight: usize,
    /// With a proof, all that is added must be in the proof already: the cutoff, and shared units.
    pub(crate) proof: Option<&'a SharedWriter>,
    /// Whether it keeps a note of each step.
    pub(crate) is_watched: bool,
}

impl Config<'_> {
    pub(crate) fn new(strategy: Strategy, seed: u64) -> Self {
        let (techniques, cutoff, proof) = Default::default();
        Self { strategy, techniques, seed, cutoff, widest_weight: 0, proof, is_watched: false }
    }
}

/// Why [`Solver::run`] has returned, if it has not refuted the problem.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    /// [`Solver::candidate`] satisfies the rows, the cutoff and the assumptions. It may lie outside
    /// the cube, if propagation has completed it before the cube's turn came.
    Candidate,
    /// These assumptions cannot all be true. They are in the order in which they were given.
    Core(Vec<Lit>),
    /// The cube has no solution. It has been cut down to the part that shows this.
    CubeRefuted,
    /// The search for cores has got further, and waits for [`Solver::rewrite_cost`].
    CostChanged,
    /// There is nothing to tell yet. The next call goes on from here.
    Paused,
}

/// What can be seen of the search.
pub(crate) struct View<'a> {
    pub(crate) trail: &'a Trail,
    pub(crate) branching: &'a Branching,
    pub(crate) ticks: u64,
    pub(crate) stats: &'a Stats,
    pub(crate) pace: &'a Pace,
    pub(crate) cube: &'a [Lit],
    pub(crate) seeks_cores: bool,
    pub(crate) relaxation: Option<Progress>,
    pub(crate) node_bounds: Option<&'a NodeBounds>,
}

/// What steers the search, and what it has to hand out.
pub(crate) struct Controls<'a> {
    pub(crate) branching: &'a mut Branching,
    /// A user adds its own work here.
    pub(crate) ticks: &'a mut u64,
    stats: &'a mut Stats,
    pub(crate) pace: &'a mut Pace,
    /// It may be cut short, or given the search's next decision. All else takes [`Solver::follow`].
    pub(crate) cube: &'a mut Vec<Lit>,
    pub(crate) sharing: &'a mut Sharing,
    pub(crate) parities: &'a mut Option<ParitySystem>,
    pub(crate) root_solution: Option<&'a mut Option<RootSolution>>,
    pub(crate) node_bounds: Option<&'a mut NodeBounds>,
}

fn terms_of(clause: &[Lit]) -> Vec<Weighted> {
    clause.iter().map(|&lit| Weighted { weight: IBig::ONE, lit }).collect()
}

/// Once a method has returned [`Refuted`], all that can fail do so.
pub(crate) struct Solver {
    backend: Box<dyn Backend>,
    /// Without what was borrowed.
    config: Config<'static>,
    assumed: Vec<Lit>,
    /// A literal that is assumed together with its complement.
    clash: Option<Lit>,
    /// The postsolve stack, oldest first.
    simplifications: Vec<Simplification>,
    /// By variable, whether a simplification has had it without its being frozen.
    is_retired: Vec<bool>,
    separation: Option<Separation>,
    is_refuted: bool,
    /// Whether it writes a proof or keeps notes.
    is_logged: bool,
}

impl Solver {
    /// Starts with the variables, rows and cost of `linear`.
    pub(crate) fn new(
        linear: &Linear,
        config: Config<'_>,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let mut backend = backend::new(&config, linear.widest_weight().max(config.widest_weight));
        let is_refuted = match backend.load(linear, &config, budget) {
            Err(End::Stopped) => return Err(Stopped),
            loaded => loaded.is_err(),
        };
        Ok(Self {
            backend,
            config: Config { cutoff: None, proof: None, ..config },
            assumed: Vec::new(),
            clash: None,
            simplifications: Vec::new(),
            is_retired: Vec::new(),
            separation: linear.separation.clone(),
            is_refuted,
            is_logged: config.proof.is_some() || config.is_watched,
        })
    }

    fn unless_refuted<T>(
        &mut self,
        act: impl FnOnce(&mut dyn Backend) -> Result<T, Refuted>,
    ) -> Result<T, Refuted> {
        let result = if self.is_refuted { Err(Refuted) } else { act(&mut *self.backend) };
        self.is_refuted = result.is_err();
        result
    }

    /// Presolve has kept only some of the solutions, so a demand on such a variable would go wrong.
    fn assert_none_retired(&self, mut vars: impl Iterator<Item = Var>) {
        let is_retired = |var: Var| self.is_retired.get(var.index()) == Some(&true);
        assert!(self.is_retired.is_empty() || !vars.any(is_retired), "a variable was not frozen");
    }

    fn assert_explains_by_rows(&self) {
        let Strategy { relaxation, gauss, .. } = self.config.strategy;
        assert!(!relaxation && !gauss, "this strategy takes only cubes");
    }

    /// A wider weight makes it move to wider integers.
    pub(crate) fn max_weight_bits(&self) -> usize {
        self.backend.max_weight_bits()
    }

    pub(crate) fn add_variable(&mut self) -> Var {
        self.assert_explains_by_rows();
        self.backend.add_variable()
    }

    /// Adds `Σ weight · lit >= degree` for good. Weights are positive, and no variable occurs twice.
    pub(crate) fn add_row(&mut self, terms: &[Weighted], degree: &IBig) -> Result<(), Refuted> {
        self.assert_none_retired(terms.iter().map(|term| term.lit.var()));
        let bits = terms.iter().map(|term| term.weight.bit_len()).max().unwrap_or(0);
        if bits > self.backend.max_weight_bits() && !self.is_refuted {
            self.widen_to(bits);
        }
        self.unless_refuted(|backend| backend.add_row(terms, degree))
    }

    pub(crate) fn add_clause(&mut self, lits: &[Lit]) -> Result<(), Refuted> {
        self.add_row(&terms_of(lits), &IBig::ONE)
    }

    pub(crate) fn add_rows(&mut self, rows: &Rows) -> Result<(), Refuted> {
        *self.controls().ticks += 20 * rows.size() as u64;
        rows.weighted().try_for_each(|(terms, degree)| self.add_row(&terms, &degree))
    }

    /// Adds rows that another search has learned, unless they are too wide. They stay while they are used.
    pub(crate) fn add_learned_rows(&mut self, rows: &Rows) -> Result<(), Refuted> {
        let bits = self.backend.max_weight_bits();
        let fitting =
            rows.weighted().filter(|row| row.0.iter().all(|term| term.weight.bit_len() <= bits));
        self.unless_refuted(|backend| {
            { fitting }
                .try_for_each(|(terms, degree)| backend.add_learned(&terms, &degree, CARRIED_LBD))
        })
    }

    /// Adds a row that another worker has learned, and that this one may delete again. One that is too wide is passed over.
    pub(crate) fn add_foreign_row(&mut self, row: &LearnedRow) -> Result<(), Refuted> {
        let bits = row.terms.iter().map(|&(weight, _)| u32::BITS - weight.leading_zeros()).max();
        if bits.is_some_and(|bits| bits as usize > self.backend.max_weight_bits()) {
            return Ok(());
        }
        let terms: Vec<_> = row
            .terms
            .iter()
            .map(|&(weight, lit)| Weighted { weight: weight.into(), lit })
            .collect();
        self.unless_refuted(|backend| {
            backend.add_learned(&terms, &row.degree.into(), rebuild::CARRIED_LBD)
        })
    }

    /// Adds a clause that another search has learned, and that this one may delete again.
    pub(crate) fn add_learned(&mut self, clause: &[Lit], lbd: usize) -> Result<(), Refuted> {
        self.assert_none_retired(clause.iter().map(|lit| lit.var()));
        self.unless_refuted(|backend| backend.add_learned(&terms_of(clause), &IBig::ONE, lbd))
    }

    /// Fixes a literal that another search has fixed, and has passed through [`Self::units`].
    pub(crate) fn add_shared_unit(&mut self, unit: Lit) -> Result<(), Refuted> {
        self.assert_none_retired([unit.var()].into_iter());
        self.unless_refuted(|backend| backend.add_shared_unit(unit))
    }

    /// From now on a candidate costs fewer units than this. A cutoff never rises.
    pub(crate) fn set_cutoff(&mut self, cutoff: &IBig) -> Result<(), Refuted> {
        self.unless_refuted(|backend| backend.set_cutoff(cutoff, None))
    }

    /// The same, but only where `guard` is true, so all that is learned from it says so. It replaces the
    /// cutoff under any other guard, which must be false by now. The sum of the costs must fit the solver's width.
    pub(crate) fn set_cutoff_under(&mut self, guard: Lit, cutoff: &IBig) -> Result<(), Refuted> {
        self.unless_refuted(|backend| backend.set_cutoff(cutoff, Some(guard)))
    }

    /// Returns to the root, and takes these for true in place of the earlier assumptions.
    pub(crate) fn assume(&mut self, lits: &[Lit]) {
        if !lits.is_empty() {
            self.assert_explains_by_rows();
        }
        self.assert_none_retired(lits.iter().map(|lit| lit.var()));
        let mut sorted = lits.to_vec();
        sorted.sort_unstable();
        self.clash = sorted.windows(2).find(|pair| pair[0] == !pair[1]).map(|pair| pair[0]);
        lits.clone_into(&mut self.assumed);
        self.backend.assume(lits);
    }

    /// Has the search decide these literals before any other, in place of the earlier cube. It
    /// keeps the decisions that the two share, so a series of like cubes is cheap.
    pub(crate) fn follow(&mut self, cube: &[Lit]) {
        self.assert_none_retired(cube.iter().map(|lit| lit.var()));
        self.backend.follow(cube);
    }

    /// Follows a cube to its node and no further, and tells whether that may have a solution. The
    /// relaxation gets so many ticks there. Nothing may be assumed.
    pub(crate) fn enter(&mut self, cube: &[Lit], ticks: u64) -> Result<bool, Refuted> {
        self.assert_none_retired(cube.iter().map(|lit| lit.var()));
        let until = self.ticks().saturating_add(ticks);
        self.unless_refuted(|backend| backend.enter(cube, until))
    }

    /// Right after [`Answer::CubeRefuted`], those literals of the cube that cannot all be true.
    pub(crate) fn refuted_part_of_cube(&self) -> Vec<Lit> {
        self.backend.refuted_part_of_cube()
    }

    /// Searches until there is something to tell, or for about so many ticks.
    pub(crate) fn run(&mut self, ticks: u64) -> Result<Answer, Refuted> {
        let until = self.ticks().saturating_add(ticks);
        loop {
            let answer = self.run_until(until)?;
            let Some(separation) = self.separation.as_ref().filter(|_| answer == Answer::Candidate)
            else {
                return Ok(answer);
            };
            let (violated, work) = (separation.at_point(&self.candidate()), separation.size());
            *self.controls().ticks += 10 + 2 * work as u64;
            match violated {
                Ok(rows) if rows.len() == 0 => return Ok(answer),
                Ok(rows) => self.add_rows(&rows)?,
                Err(Stopped) => return Ok(Answer::Paused),
            }
        }
    }

    fn run_until(&mut self, until: u64) -> Result<Answer, Refuted> {
        let clash = self.clash;
        let answer = self.unless_refuted(|backend| match clash {
            Some(lit) => Ok(Answer::Core(vec![lit, !lit])),
            None => backend.run(until),
        })?;
        // The search passes over an assumption that is false at the root.
        let (trail, mut assumed) = (self.view().trail, self.assumed.iter().copied());
        if let Some(lit) = assumed.find(|&lit| trail.is_false(lit) && trail.is_fixed(lit)) {
            return Ok(Answer::Core(vec![lit]));
        }
        let Answer::Core(mut core) = answer else { return Ok(answer) };
        core.sort_unstable();
        let blamed = self.assumed.iter().filter(|lit| core.binary_search(lit).is_ok());
        Ok(Answer::Core(blamed.copied().collect()))
    }

    /// Right after [`Answer::Candidate`], the values of all variables, postsolved.
    pub(crate) fn candidate(&self) -> Vec<bool> {
        let trail = self.view().trail;
        debug_assert!(trail.is_complete());
        let mut values: Vec<bool> =
            (0..trail.variables()).map(|index| trail.is_true(Var::new(index).into())).collect();
        self.simplifications.iter().rev().for_each(|step| step.restore(&mut values));
        values
    }

    /// Drops the assumptions, and rewrites the cost by the cores that have been found. With
    /// `seeks_cores` it then assumes that what is left of the cost is zero, so that the next runs
    /// look for more. A proof gets the new [`Self::bound`] if that is above `known_bound`.
    pub(crate) fn rewrite_cost(
        &mut self,
        seeks_cores: bool,
        known_bound: &IBig,
    ) -> Result<(), Refuted> {
        if seeks_cores {
            self.assert_explains_by_rows();
        }
        self.assume(&[]);
        self.unless_refuted(|backend| backend.rewrite_cost(seeks_cores, known_bound))
    }

    /// After a candidate in the search for cores, has that search assume lighter costs too.
    pub(crate) fn next_stratum(&mut self) -> Result<(), Refuted> {
        self.unless_refuted(|backend| backend.next_stratum())
    }

    /// No candidate costs fewer units, by the relaxation or by cores.
    pub(crate) fn bound(&self) -> Option<IBig> {
        self.backend.bound()
    }

    /// After a candidate, goes back to `level` and decides `lits` in turn, all of which were true.
    /// Returns those that propagation had not made true already.
    pub(crate) fn retrace(&mut self, level: usize, mut lits: Vec<Lit>) -> Vec<Lit> {
        self.backend.backtrack(level);
        lits.retain(|&lit| {
            let is_open = self.view().trail.is_open(lit);
            is_open.then(|| self.backend.decide(lit)).is_some()
        });
        lits
    }

    /// Deletes all learned rows if there have come to be many, for when memory is short.
    pub(crate) fn shed(&mut self) -> Result<(), Refuted> {
        self.unless_refuted(|backend| backend.shed())
    }

    /// The literals that are true at the root, oldest first. It puts them in the proof.
    pub(crate) fn units(&mut self) -> &[Lit] {
        self.backend.log_units();
        let trail = self.view().trail;
        &trail.lits()[..trail.end_of(0)]
    }

    /// The learned clauses of low LBD, but for the binary ones.
    pub(crate) fn good_clauses(&self) -> Vec<Vec<Lit>> {
        self.backend.good_clauses()
    }

    /// What it has fixed and learned that is worth keeping, with all its binary clauses.
    pub(crate) fn good_rows(&self) -> Rows {
        self.backend.good_rows()
    }

    /// What a watched search has done since the last call.
    pub(crate) fn take_notes(&mut self) -> Vec<Note> {
        self.backend.take_notes()
    }

    pub(crate) fn ticks(&self) -> u64 {
        self.view().ticks
    }

    pub(crate) fn view(&self) -> View<'_> {
        self.backend.view()
    }

    pub(crate) fn controls(&mut self) -> Controls<'_> {
        self.backend.controls()
    }
}
