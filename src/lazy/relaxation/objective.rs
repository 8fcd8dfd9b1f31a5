//! The cost as the simplex method gets it: scaled, and perturbed so that few vertices tie.

use fastrand::Rng;

use crate::canonical::Linear;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::row::Term;

/// Costs are lowered at random by about this share, which breaks ties and keeps bounds valid.
const PERTURBATION: f64 = 2e-7;

/// The cost is about `scale · costs · x + offset`, and never less.
pub(super) struct Objective {
    pub(super) costs: Vec<f64>,
    pub(super) scale: f64,
    pub(super) offset: f64,
}

impl Objective {
    pub(super) fn perturbed<C: Int>(linear: &Linear, cost: &[Term<C>], rng: &mut Rng) -> Self {
        let mut noise = || 0.5 + rng.f64();
        let mut costs: Vec<f64> = (0..linear.variables).map(|_| noise()).collect();
        let Some(largest) = cost.first().map(|term| term.weight.to_f64()) else {
            // A decision problem has no bound to keep valid, and gets a random objective.
            return Self { costs, scale: 1.0, offset: 0.0 };
        };
        // The median weight: a few huge ones must not push the others below the tolerances.
        let scale = cost[cost.len() / 2].weight.to_f64().max(largest * 1e-5);
        // A variable without a cost leans to the value that more rows want, so that few start violated.
        let (mut lean, mut offset) = (vec![0i64; linear.variables], 0.0);
        for lit in (0..linear.rows.len()).flat_map(|row| linear.rows.lits(row)) {
            lean[lit.var().index()] += if lit.is_positive() { 1 } else { -1 };
        }
        cost.iter().for_each(|term| lean[term.lit.var().index()] = 1);
        for (own, lean) in costs.iter_mut().zip(lean) {
            *own *= 0.05 * if lean > 0 { -PERTURBATION } else { PERTURBATION };
            offset -= own.max(0.0) * scale;
        }
        for Term { weight, lit } in cost {
            let weight = weight.to_f64() * (1.0 - PERTURBATION * noise());
            costs[lit.var().index()] = if lit.is_positive() { weight } else { -weight } / scale;
            offset += if lit.is_positive() { 0.0 } else { weight };
        }
        Self { costs, scale, offset }
    }
}
