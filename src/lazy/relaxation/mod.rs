//! Bounds from the linear relaxation, inside the search (after Devriendt, Gleixner and Nordström
//! 2021).
//!
//! At each node the simplex method solves the relaxation. Where it finds no point below the
//! cutoff, or a reduced cost that rules a value out, its multipliers are turned into an exact row,
//! and only that row counts: as a conflict, or as the reason for a literal.

mod certificate;
mod cuts;
mod diving;
mod node_bounds;
mod objective;
mod pool;
mod pseudocost;

use certificate::{Certifier, CutoffRow};
use cuts::{Change, Cutter};
use diving::Diver;
use fastrand::Rng;
pub(crate) use node_bounds::NodeBounds;
use objective::Objective;
use pool::Pool;
use pseudocost::{Pseudocosts, distance};

use crate::canonical::{Linear, Separation};
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::row::{Row, Term};
use crate::lazy::kernel::state::State;
use crate::lazy::kernel::store::Reason;
use crate::lazy::kernel::trail::{Moment, Trail};
use crate::problem::{Lit, Var};
use crate::simplex::{Column, Simplex, Verdict};
use crate::technique::{Technique, Techniques};

/// Wider weights would overflow floats.
const MAX_WEIGHT_BITS: usize = 500;
const INTEGRAL_WITHIN: f64 = 1e-6;
/// Scaling a column also scales the tolerance on its bounds, which must stay below that of integrality.
const MAX_COLUMN_SCALE: f64 = 8.0;
/// Simplex operations are about this many times faster than a tick.
const WORK_PER_TICK: usize = 3;

pub(crate) fn suits(linear: &Linear) -> bool {
    linear.widest_weight() <= MAX_WEIGHT_BITS
}

/// What the relaxation makes of a node.
pub(crate) enum Advice {
    Conflict(Reason),
    /// Literals were forced, or the allowance ran out; ask again after propagation.
    Continue,
    /// Return to the root.
    Restart,
    /// Decide this literal, or else any, as [`Relaxation::rounded`] says.
    Branch(Option<Lit>),
}

#[derive(Default)]
pub(crate) struct RootSolution {
    pub(crate) values: Vec<f64>,
    pub(crate) reduced_costs: Vec<f64>,
}

#[derive(Clone, Copy)]
pub(crate) struct Progress {
    /// The number of nodes that the relaxation has closed.
    pub(crate) conflicts: u64,
    /// The cost of its last solution, roughly.
    pub(crate) estimate: f64,
    pub(crate) pivots: u64,
}

pub(crate) struct Relaxation<C: Int> {
    simplex: Simplex,
    pool: Pool<C>,
    certifier: Certifier<C>,
    pseudocosts: Pseudocosts,
    cutter: Cutter<C>,
    diver: Option<Diver>,
    cost: Vec<Term<C>>,
    /// The cost is `scale · objective + offset`.
    scale: f64,
    offset: f64,
    /// Only costs below this are of interest.
    cutoff: Option<C>,
    /// With one, the cutoff holds only where it is true.
    guard: Option<Lit>,
    separation: Option<Separation>,
    /// In bits, of a row that may still join. Whether there are cuts was settled by the first rows.
    widest_weight: usize,
    /// The part of the trail that the simplex method's bounds show.
    mirrored: Vec<Lit>,
    /// How many of the root's variables have been taken out of the rows.
    retired: usize,
    /// When the vertex was last dealt with. It holds until a literal contradicts it.
    settled: Moment,
    /// The last decision: its literal, its distance, and the objective before it.
    branching: Option<(Lit, f64, f64)>,
    /// No solution of the search's constraints costs less.
    pub(crate) bound: C,
    pub(crate) node_bounds: NodeBounds,
    /// Whether the root is to be looked at even under a cube, as a new cutoff may fix variables there.
    pub(crate) is_root_due: bool,
    conflicts: u64,
    /// The newest solution at the root, until it is taken.
    pub(crate) root_solution: Option<RootSolution>,
    /// All of the simplex method's, before this call.
    work: u64,
    derived: Row<C>,
}

impl<C: Int> Relaxation<C> {
    pub(crate) fn new(
        linear: &Linear,
        cost: &[Term<C>],
        state: &mut State<C>,
        techniques: Techniques,
        seed: u64,
    ) -> Self {
        let mut rng = Rng::with_seed(seed);
        let Objective { costs, scale, offset } = Objective::perturbed(linear, cost, &mut rng);
        let mut pool = Pool::new(linear, state);
        let column = |(cost, scale): (f64, f64)| Column {
            cost,
            bounds: (0.0, 1.0),
            scale: scale.clamp(1.0 / MAX_COLUMN_SCALE, MAX_COLUMN_SCALE),
        };
        let mut simplex = Simplex::new(costs.into_iter().zip(pool.column_scales()).map(column));
        pool.activate_equations(&mut simplex);
        Self {
            pool,
            simplex,
            certifier: Certifier::new(
                linear.variables,
                linear.widest_weight().max(8),
                state.store.log.is_some(),
            ),
            pseudocosts: Pseudocosts::new(linear.variables),
            cutter: Cutter::new(linear.variables, linear.rows.widest_weight, techniques),
            diver: techniques.has(Technique::Diving).then(|| Diver::new(rng)),
            cost: cost.to_vec(),
            scale,
            offset,
            cutoff: None,
            guard: None,
            separation: linear.separation.clone(),
            widest_weight: linear.rows.widest_weight.max(cuts::MAX_WEIGHT_BITS),
            mirrored: Vec::new(),
            retired: 0,
            settled: Moment::NEVER,
            branching: None,
            bound: C::ZERO,
            node_bounds: NodeBounds::default(),
            is_root_due: false,
            conflicts: 0,
            derived: Row::default(),
            work: 0,
            root_solution: None,
        }
    }

    pub(crate) fn set_cutoff(&mut self, cutoff: &C, guard: Option<Lit>) {
        (self.cutoff, self.guard, self.settled) = (Some(cutoff.clone()), guard, Moment::NEVER);
        self.is_root_due = self.node_bounds.is_wanted;
    }

    fn cutoff_at(&self, trail: &Trail) -> Option<&C> {
        self.cutoff.as_ref().filter(|_| self.guard.is_none_or(|guard| trail.is_true(guard)))
    }

    /// Takes a further row of the problem. One that is too wide is left to the search.
    pub(crate) fn add_row(&mut self, row: Row<C>, trail: &Trail) {
        if row.terms.iter().all(|term| term.weight.bits() <= self.widest_weight) {
            self.pool.add_row(row, trail);
            self.settled = Moment::NEVER;
        }
    }

    /// Asks for the rows that are made only when they are violated, and tells whether one has joined.
    fn separate(&mut self, trail: &Trail) -> bool {
        let Some(separation) = &self.separation else { return false };
        let rows = separation.at_fractions(&self.simplex.values(), &mut self.simplex.work);
        if rows.len() == 0 || rows.widest_weight > self.widest_weight.min(C::STORED_BITS) {
            return false;
        }
        for (terms, degree) in rows.weighted() {
            let mut row = Row::default();
            row.set(
                terms.iter().map(|term| (C::from_big(&term.weight), term.lit)),
                C::from_big(&degree),
            );
            self.pool.add_row(row, trail);
        }
        self.pool.separate(&mut self.simplex)
    }

    pub(crate) fn progress(&self) -> Progress {
        Progress {
            conflicts: self.conflicts,
            estimate: self.estimate(),
            pivots: self.simplex.pivots,
        }
    }

    fn estimate(&self) -> f64 {
        self.simplex.objective() * self.scale + self.offset
    }

    /// The literal of `var` that is nearer to the last solution of the relaxation.
    pub(crate) fn rounded(&self, var: Var) -> Lit {
        var.lit(self.simplex.value(var.index()) > 0.5)
    }

    /// Looks at a fully propagated node, for at most about `ticks`.
    pub(crate) fn advise(&mut self, state: &mut State<C>, ticks: u64, conflicts: u64) -> Advice {
        if let Some(diver) = &mut self.diver {
            if state.trail.level() == 0 {
                diver.start_if_due(state.ticks, conflicts);
            }
            if diver.end_if_due(state.ticks, conflicts) {
                return Advice::Restart;
            }
        }
        let advice = self.examine(state, (ticks as usize).saturating_mul(WORK_PER_TICK));
        self.work += self.simplex.work as u64;
        state.ticks += 1 + (std::mem::take(&mut self.simplex.work) / WORK_PER_TICK) as u64;
        self.conflicts += u64::from(matches!(advice, Advice::Conflict(_)));
        advice
    }

    fn examine(&mut self, state: &mut State<C>, allowance: usize) -> Advice {
        let objective_limit = self
            .cutoff_at(&state.trail)
            .map_or(f64::INFINITY, |cutoff| (cutoff.to_f64() - 0.999 - self.offset) / self.scale);
        if state.trail.level() == 0 && objective_limit.is_finite() {
            self.cutter.resume_with_gap();
        }
        if !self.mirror(&state.trail) || self.wants_cuts(&state.trail) {
            self.pool.age(&mut self.simplex);
            let verdict = self.simplex.solve(objective_limit, allowance);
            if verdict == Verdict::Unfinished
                || verdict == Verdict::Optimal
                    && (self.pool.separate(&mut self.simplex) || self.separate(&state.trail))
            {
                return Advice::Continue;
            }
            if let Some((lit, distance, before)) =
                self.branching.take().filter(|_| verdict != Verdict::Infeasible)
            {
                self.pseudocosts.note(lit, distance, self.simplex.objective() - before);
            }
            if let Some(advice) = self.draw_conclusions(verdict, objective_limit, state) {
                return advice;
            }
            if verdict != Verdict::Optimal {
                // The floats were wrong, so this node goes without their help.
                return if std::mem::take(&mut self.is_root_due) {
                    Advice::Continue
                } else {
                    Advice::Branch(None)
                };
            }
            if self.node_bounds.is_wanted {
                let multipliers = self.simplex.duals().into_iter().map(|dual| dual * self.scale);
                self.simplex.work +=
                    self.node_bounds.note(&self.pool, multipliers, &self.cost, &state.trail);
            }
            if self.wants_cuts(&state.trail) && self.cut(objective_limit, state) {
                return Advice::Continue;
            }
            if self.cutter.cut_in_tree(&mut self.pool, &mut self.simplex, state, self.work) {
                self.settled = Moment::NEVER;
                return Advice::Continue;
            }
        }
        self.settled = state.trail.now();
        if std::mem::take(&mut self.is_root_due) {
            return Advice::Continue;
        }
        Advice::Branch(self.branch(objective_limit, &state.trail))
    }

    fn wants_cuts(&self, trail: &Trail) -> bool {
        trail.level() == 0 && !self.cutter.is_done && !self.cost.is_empty()
    }

    /// Tells whether the relaxation has changed.
    fn cut(&mut self, objective_limit: f64, state: &mut State<C>) -> bool {
        let gap = objective_limit - self.simplex.objective();
        let change = self.cutter.round(&mut self.pool, &mut self.simplex, state, gap);
        if change == Change::Restored {
            (self.mirrored, self.retired) = (Vec::new(), 0);
        }
        self.settled = Moment::NEVER;
        change != Change::None
    }

    /// Brings the bounds in line with the trail, and tells whether the vertex still holds.
    fn mirror(&mut self, trail: &Trail) -> bool {
        let mut holds = trail.keeps(self.settled);
        let shared = match holds {
            true => self.mirrored.len(),
            false => self.mirrored.iter().zip(trail.lits()).take_while(|(a, b)| a == b).count(),
        };
        for lit in self.mirrored.drain(shared..) {
            self.simplex.set_bounds(lit.var().index(), 0.0, 1.0);
            self.branching = None;
        }
        for &lit in &trail.lits()[shared..] {
            holds &= distance(lit, &self.simplex) <= INTEGRAL_WITHIN;
            self.simplex.set_bounds(
                lit.var().index(),
                lit.is_positive().into(),
                lit.is_positive().into(),
            );
            self.mirrored.push(lit);
        }
        let fixed = trail.end_of(0);
        if !holds {
            self.settled = Moment::NEVER;
            if 8 * (fixed - self.retired) > trail.variables() - self.retired {
                self.simplex.retire(trail.lits()[..fixed].iter().map(|lit| lit.var().index()));
                self.retired = fixed;
            }
        }
        holds
    }

    fn draw_conclusions(
        &mut self,
        verdict: Verdict,
        objective_limit: f64,
        state: &mut State<C>,
    ) -> Option<Advice> {
        if verdict == Verdict::Optimal && state.trail.level() == 0 && !self.cost.is_empty() {
            self.raise_bound(state);
            self.root_solution = Some(RootSolution {
                values: self.simplex.values(),
                reduced_costs: self.simplex.reduced_costs().collect(),
            });
        }
        let trail = &state.trail;
        let gap = objective_limit - self.simplex.objective();
        let fixes =
            |(index, cost): (usize, f64)| cost.abs() > gap && trail.is_open(Var::new(index).into());
        let worthwhile = verdict != Verdict::Optimal
            || gap.is_finite() && self.simplex.reduced_costs().enumerate().any(fixes);
        self.simplex.work += trail.variables();
        if !worthwhile {
            return None;
        }
        let cutoff = self.cutoff_at(trail).filter(|_| verdict != Verdict::Infeasible).cloned();
        let guard = self.guard.filter(|_| cutoff.is_some());
        self.derive(cutoff.as_ref(), trail);
        let assigned = trail.lits().len();
        self.simplex.work += 10 * self.derived.terms.len();
        let Certifier { rows: sum, cutoff_factor, .. } = &mut self.certifier;
        if let Some(log) = state.store.log.as_ref().filter(|_| !cutoff_factor.is_zero()) {
            sum.add_cited(log.cutoff(), cutoff_factor);
        }
        if let Err(conflict) =
            state.store.apply_once((&mut self.derived, guard), sum, &mut state.trail)
        {
            return Some(Advice::Conflict(conflict));
        }
        if verdict == Verdict::Optimal {
            self.settled = state.trail.now();
        }
        (state.trail.lits().len() > assigned).then_some(Advice::Continue)
    }

    /// Proves the root's bound: the sum with the row `cost < bound` must be violated.
    fn raise_bound(&mut self, State { store, trail, .. }: &mut State<C>) {
        let estimate = self.estimate();
        let most: f64 = self.cost.iter().map(|term| term.weight.to_f64()).sum();
        let wanted = (estimate - 1e-9 * estimate.abs() - 1e-4).ceil();
        if wanted > self.bound.to_f64() && wanted <= most {
            let wanted = C::from_f64(wanted);
            self.derive(Some(&wanted), trail);
            if self.derived.slack(trail).below_zero() {
                if let Some(log) = &mut store.log {
                    let rows = std::mem::take(&mut self.certifier.rows);
                    log.refute_lower_cost(
                        (&self.cost, &wanted),
                        rows,
                        &self.certifier.cutoff_factor,
                        trail,
                    );
                }
                self.bound = wanted;
            }
        }
    }

    /// Adds up the duals and the row `cost < cutoff`, or, without a cutoff, the ray.
    fn derive(&mut self, cutoff: Option<&C>, trail: &Trail) {
        let cutoff_row =
            cutoff.map(|cutoff| CutoffRow { cost: &self.cost, cutoff, scale: self.scale });
        let multipliers = if cutoff.is_some() { self.simplex.duals() } else { self.simplex.ray() };
        self.simplex.work +=
            self.certifier.combine(&self.pool, &multipliers, cutoff_row, trail, &mut self.derived);
    }

    fn branch(&mut self, objective_limit: f64, trail: &Trail) -> Option<Lit> {
        let is_fractional = |&var: &Var| {
            trail.is_open(var.into())
                && distance(self.rounded(var), &self.simplex) > INTEGRAL_WITHIN
        };
        let fractional: Vec<Var> =
            self.simplex.basic_variables().map(Var::new).filter(is_fractional).collect();
        self.simplex.work += self.pool.active_rows().len();
        let lit = match self.diver.as_mut().filter(|diver| diver.is_diving()) {
            Some(diver) => diver.choose(&fractional, &self.simplex)?,
            None => self.pseudocosts.choose(
                &fractional,
                &mut self.simplex,
                objective_limit,
                self.work + 1,
            )?,
        };
        self.branching = Some((lit, distance(lit, &self.simplex), self.simplex.objective()));
        Some(lit)
    }
}
