//! Cuts a problem into subcubes of like difficulty, by look-ahead (Heule, Kullmann, Wieringa and Biere 2011).
//!
//! The cube that looks hardest is searched for a moment, which shows the variables that its conflicts
//! turn on. Both values of each are tried, by propagation and in the relaxation, and the variable
//! whose halves both gain most splits it.

use dashu_int::IBig;

use super::{Answer, Config, Solver, View};
use crate::canonical::Linear;
use crate::engine::{Budget, Stopped};
use crate::lazy::kernel::end::End;
use crate::lazy::relaxation;
use crate::lazy::search::STRATEGIES;
use crate::problem::{Lit, Var};
use crate::technique::{Technique, Techniques};

/// The search in the whole cube gets this, and in the `n`th cube an `n`th of it, down to the least.
const FIRST_TICKS: u64 = 1 << 25;
/// The same for a solver that has searched in the cube already.
const TICKS_WHEN_WARM: u64 = 1 << 20;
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
    pub(crate) cutoff: Option<IBig>,
    pub(crate) seed: u64,
}

/// Disjoint cubes, hardest first, that have every point that matters.
pub(crate) fn cubes(
    linear: &Linear,
    request: &Request<'_>,
    budget: &Budget,
) -> Result<Vec<Vec<Lit>>, Stopped> {
    let cost = linear.cost.as_ref().map_or(&[][..], |cost| &cost.terms);
    let is_relaxed = !cost.is_empty() && relaxation::suits(linear);
    let cutoff = request.cutoff_within(linear);
    let config = Config {
        techniques: Techniques::default().without(&[Technique::Diving]),
        cutoff: Some(&cutoff),
        ..Config::new(STRATEGIES[if is_relaxed { 1 } else { 2 }], request.seed)
    };
    let mut solver = Solver::new(linear, config, budget)?;
    let splitter = Splitter::new(&mut solver, linear, request, (budget, FIRST_TICKS));
    match splitter.and_then(|splitter| splitter.run(Vec::new())) {
        Ok(cubes) => Ok(cubes),
        Err(End::Proved) => Ok(Vec::new()),
        Err(_) => Err(Stopped),
    }
}

/// The same within one cube, by a solver that has been searching in it.
pub(crate) fn subcubes(
    solver: &mut Solver,
    cube: Vec<Lit>,
    linear: &Linear,
    request: &Request<'_>,
    budget: &Budget,
) -> Result<Vec<Vec<Lit>>, End> {
    solver.rewrite_cost(false, &IBig::ZERO)?;
    Splitter::new(solver, linear, request, (budget, TICKS_WHEN_WARM))?.run(cube)
}

impl Request<'_> {
    fn cutoff_within(&self, linear: &Linear) -> IBig {
        let weights = linear.cost.iter().flat_map(|cost| &cost.terms).map(|term| &term.weight);
        let beyond = weights.sum::<IBig>() + IBig::ONE;
        self.cutoff.as_ref().unwrap_or(&beyond).min(&beyond).clone()
    }
}

struct Cube {
    lits: Vec<Lit>,
    /// How much of the problem it settles. The more, the easier it should be.
    progress: f64,
}

struct Splitter<'a> {
    solver: &'a mut Solver,
    first_ticks: u64,
    request: &'a Request<'a>,
    budget: &'a Budget,
    /// By variable, its share of all occurrences.
    shares: Vec<f64>,
    /// The relaxation's bound at the root, and how far that is below the cutoff.
    gap: Option<(f64, f64)>,
}

impl<'a> Splitter<'a> {
    fn new(
        solver: &'a mut Solver,
        linear: &Linear,
        request: &'a Request<'a>,
        (budget, first_ticks): (&'a Budget, u64),
    ) -> Result<Self, End> {
        let cutoff = request.cutoff_within(linear);
        let mut shares = vec![1.0; linear.variables];
        (0..linear.rows.len())
            .flat_map(|row| linear.rows.lits(row))
            .for_each(|lit| shares[lit.var().index()] += 1.0);
        let total: f64 = shares.iter().sum();
        shares.iter_mut().for_each(|share| *share /= total);
        let mut splitter = Self { solver, first_ticks, request, budget, shares, gap: None };
        splitter.enter(&[], first_ticks)?;
        let root = splitter.solver.view().relaxation.map(|relaxation| relaxation.estimate);
        splitter.gap = root.map(|root| (root, (cutoff.to_f64().value() - root).max(1.0)));
        Ok(splitter)
    }

    fn run(mut self, whole: Vec<Lit>) -> Result<Vec<Vec<Lit>>, End> {
        let wanted = self.request.cubes;
        let (mut open, mut done) = (vec![Cube { lits: whole, progress: 0.0 }], Vec::new());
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
    fn split(&mut self, cube: &Cube, splits: usize) -> Result<Option<Vec<Cube>>, End> {
        let ticks = (self.first_ticks / (splits as u64 + 1)).max(LEAST_TICKS);
        if !self.explore(&cube.lits, ticks)? {
            return Ok(Some(Vec::new()));
        }
        let Some(before) = self.enter(&cube.lits, ticks)? else { return Ok(Some(Vec::new())) };
        let View { trail, branching, .. } = self.solver.view();
        let allowed = self.request.variables.iter().map(|&var| Lit::from(var));
        let mut candidates: Vec<Lit> = allowed.filter(|&lit| trail.is_open(lit)).collect();
        branching.sort_by_activity(&mut candidates);
        candidates.truncate(CANDIDATES[usize::from(splits >= FIRST_CUBES)]);
        let mut best: Option<(f64, Vec<Cube>)> = None;
        for lit in candidates {
            let mut halves = Vec::new();
            for lits in [lit, !lit].map(|lit| [&cube.lits[..], &[lit]].concat()) {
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
    fn explore(&mut self, lits: &[Lit], ticks: u64) -> Result<bool, End> {
        self.solver.follow(lits);
        let end = self.solver.ticks() + ticks;
        while self.solver.ticks() < end {
            self.budget.check()?;
            match self.solver.run(TICKS_BETWEEN_CHECKS)? {
                Answer::Paused => {}
                answer => return Ok(answer != Answer::CubeRefuted),
            }
        }
        Ok(true)
    }

    /// The cube's progress: the share of the gap that it closes, and of the occurrences that it fixes.
    /// `None` if it has no point.
    fn enter(&mut self, lits: &[Lit], ticks: u64) -> Result<Option<f64>, End> {
        self.budget.check()?;
        if !self.solver.enter(lits, ticks)? {
            return Ok(None);
        }
        let View { trail, relaxation, .. } = self.solver.view();
        // The variables of totalizers have no share.
        let fixed: f64 =
            trail.lits().iter().filter_map(|lit| self.shares.get(lit.var().index())).sum();
        let closed = relaxation.zip(self.gap).map(|(now, (root, gap))| (now.estimate - root) / gap);
        let closed = closed.filter(|closed| closed.is_finite()).unwrap_or(0.0);
        Ok(Some(fixed + closed.clamp(0.0, 1.0)))
    }
}
