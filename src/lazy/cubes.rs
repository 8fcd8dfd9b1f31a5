//! Cuts a problem into subcubes of like difficulty, by look-ahead (Heule, Kullmann, Wieringa and Biere 2011).
//!
//! The cube that looks hardest is searched for a moment, which shows the variables that its conflicts
//! turn on. Both values of each are tried, by propagation and in the relaxation, and the variable
//! whose halves both gain most splits it.

use dashu_int::IBig;

use super::kernel::derivation::Derivation;
use super::kernel::integer::{Int, with_width};
use super::kernel::row::Term;
use super::kernel::store::Refuted;
use super::relaxation::{self, Relaxation};
use super::search::{Outcome, Search};
use super::techniques::conflict_search::STRATEGIES;
use crate::canonical::Linear;
use crate::engine::{Budget, Stopped};
use crate::problem::{Lit, Var};
use crate::technique::{Technique, Techniques};

/// The search in the whole cube gets this, and in the `n`th cube an `n`th of it, down to the least.
const FIRST_TICKS: u64 = 1 << 25;
const LEAST_TICKS: u64 = 1 << 19;
const TICKS_BETWEEN_CHECKS: u64 = 1 << 19;
/// The variables that are tried for the first cubes, and for the later ones.
const CANDIDATES: [usize; 2] = [12, 4];
const FIRST_CUBES: usize = 32;
/// A split that closes a half makes no new cube, so there may be this many for each that is wanted.
const SPLITS_PER_CUBE: usize = 4;

pub(crate) struct Request<'a> {
    pub(crate) cubes: usize,
    /// The variables that a cube may fix.
    pub(crate) variables: &'a [Var],
    /// Only points whose cost has fewer units matter.
    pub(crate) limit: Option<IBig>,
    pub(crate) seed: u64,
}

/// Disjoint cubes, hardest first, that have every point that matters.
pub(crate) fn cubes(
    linear: &Linear,
    request: &Request<'_>,
    budget: &Budget,
) -> Result<Vec<Vec<Lit>>, Stopped> {
    with_width!(linear, C => match Splitter::<C>::new(linear, request, budget).and_then(Splitter::run) {
        Ok(cubes) => Ok(cubes),
        Err(Halt::Refuted) => Ok(Vec::new()),
        Err(Halt::Stopped) => Err(Stopped),
    })
}

enum Halt {
    Refuted,
    Stopped,
}

impl From<Refuted> for Halt {
    fn from(_: Refuted) -> Self {
        Self::Refuted
    }
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

struct Cube {
    lits: Vec<Lit>,
    /// How much of the problem it settles. The more, the easier it should be.
    progress: f64,
}

struct Splitter<'a, C: Int> {
    search: Search<C>,
    request: &'a Request<'a>,
    budget: &'a Budget,
    /// By variable, its share of all occurrences.
    shares: Vec<f64>,
    /// The relaxation's bound at the root, and how far that is below the limit.
    gap: Option<(f64, f64)>,
}

impl<'a, C: Int> Splitter<'a, C> {
    fn new(linear: &Linear, request: &'a Request<'a>, budget: &'a Budget) -> Result<Self, Halt> {
        let terms = linear.cost.iter().flat_map(|cost| &cost.terms);
        let cost: Vec<Term<C>> =
            terms.map(|term| Term { weight: C::from_big(&term.weight), lit: term.lit }).collect();
        let is_relaxed = !cost.is_empty() && relaxation::suits(linear);
        let strategy = STRATEGIES[if is_relaxed { 1 } else { 2 }];
        let mut search =
            Search::<C>::of_rows(linear, strategy, linear.widest_weight(), request.seed)?;
        cost.iter().for_each(|term| search.state.branching.prefer(!term.lit));
        let beyond = cost.iter().map(|term| term.weight.to_big()).sum::<IBig>() + IBig::ONE;
        let limit = C::from_big(
            &request.limit.clone().map_or(beyond.clone(), |limit| limit.clamp(IBig::ZERO, beyond)),
        );
        let slot = search.state.store.new_slot();
        search.set_ceiling(
            slot,
            cost.iter().map(|term| (&term.weight, term.lit)),
            &limit,
            Derivation::default(),
        )?;
        search.settle()?;
        if is_relaxed {
            let techniques = Techniques::default().without(&[Technique::Diving]);
            let mut relaxation =
                Relaxation::new(linear, &cost, &mut search.state, techniques, request.seed);
            relaxation.set_limit(&limit);
            search.relaxation = Some(relaxation);
        }
        let mut shares = vec![1.0; linear.variables];
        (0..linear.rows.len())
            .flat_map(|row| linear.rows.lits(row))
            .for_each(|lit| shares[lit.var().index()] += 1.0);
        let total: f64 = shares.iter().sum();
        shares.iter_mut().for_each(|share| *share /= total);
        let mut splitter = Self { search, request, budget, shares, gap: None };
        splitter.enter(&[], FIRST_TICKS)?;
        let root = splitter.search.relaxation.as_ref().map(Relaxation::estimate);
        splitter.gap = root.map(|root| (root, (limit.to_f64() - root).max(1.0)));
        Ok(splitter)
    }

    fn run(mut self) -> Result<Vec<Vec<Lit>>, Halt> {
        let wanted = self.request.cubes;
        let (mut open, mut done) = (vec![Cube { lits: Vec::new(), progress: 0.0 }], Vec::new());
        for splits in 0..wanted.saturating_mul(SPLITS_PER_CUBE) {
            let Some(cube) = (open.len() + done.len() < wanted).then(|| open.pop()).flatten()
            else {
                break;
            };
            let Some(halves) = self.split(&cube, splits)? else {
                done.push(cube);
                continue;
            };
            for half in halves {
                open.insert(open.partition_point(|other| other.progress > half.progress), half);
            }
        }
        Ok(open.into_iter().rev().chain(done).map(|cube| cube.lits).collect())
    }

    /// Those halves that may have a point; `None` if no variable is left to split on.
    fn split(&mut self, cube: &Cube, splits: usize) -> Result<Option<Vec<Cube>>, Halt> {
        let ticks = (FIRST_TICKS / (splits as u64 + 1)).max(LEAST_TICKS);
        if !self.explore(&cube.lits, ticks)? {
            return Ok(Some(Vec::new()));
        }
        let Some(before) = self.enter(&cube.lits, ticks)? else { return Ok(Some(Vec::new())) };
        let state = &self.search.state;
        let mut candidates: Vec<Var> = self
            .request
            .variables
            .iter()
            .copied()
            .filter(|&var| state.trail.is_open(var.into()))
            .collect();
        candidates
            .sort_by(|&a, &b| state.branching.activity(b).total_cmp(&state.branching.activity(a)));
        candidates.truncate(CANDIDATES[usize::from(splits >= FIRST_CUBES)]);
        let mut best: Option<(f64, Vec<Cube>)> = None;
        for var in candidates {
            let mut halves = Vec::new();
            for lits in [true, false].map(|value| [&cube.lits[..], &[var.lit(value)]].concat()) {
                halves
                    .extend(self.enter(&lits, ticks / 4)?.map(|progress| Cube { lits, progress }));
            }
            if halves.len() < 2 {
                return Ok(Some(halves));
            }
            let score = halves.iter().map(|half| (half.progress - before).max(1e-9)).product();
            if best.as_ref().is_none_or(|(best, _)| score > *best) {
                best = Some((score, halves));
            }
        }
        Ok(best.map(|(_, halves)| halves))
    }

    /// Searches in a cube for a while, and tells whether it may have a point.
    fn explore(&mut self, lits: &[Lit], ticks: u64) -> Result<bool, Halt> {
        self.search.follow(lits.iter().copied());
        let end = self.search.state.ticks + ticks;
        while self.search.state.ticks < end {
            self.budget.check()?;
            match self.search.run(self.search.state.ticks + TICKS_BETWEEN_CHECKS)? {
                Outcome::Paused => {}
                outcome => return Ok(!matches!(outcome, Outcome::CubeRefuted)),
            }
        }
        Ok(true)
    }

    /// The cube's progress: the share of the gap that it closes, and of the occurrences that it fixes.
    /// `None` if it has no point.
    fn enter(&mut self, lits: &[Lit], ticks: u64) -> Result<Option<f64>, Halt> {
        self.budget.check()?;
        if !self.search.enter(lits, self.search.state.ticks + ticks)? {
            return Ok(None);
        }
        let fixed: f64 =
            self.search.state.trail.lits().iter().map(|lit| self.shares[lit.var().index()]).sum();
        let closed = self
            .search
            .relaxation
            .as_ref()
            .zip(self.gap)
            .map(|(relaxation, (root, gap))| (relaxation.estimate() - root) / gap);
        Ok(Some(
            fixed
                + closed
                    .filter(|closed| closed.is_finite())
                    .map_or(0.0, |closed| closed.clamp(0.0, 1.0)),
        ))
    }
}
