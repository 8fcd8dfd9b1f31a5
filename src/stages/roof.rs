//! The roof dual of a quadratic polynomial, with every step kept.

use std::collections::BTreeMap;

use dashu_int::IBig;

use crate::engine::{Budget, Stopped};
use crate::lazy::Network;
use crate::problem::{Expansion, Lit, Number, Var};

/// The head of each arc of an augmenting path, with the room that the arc had.
pub(crate) type Path = [(Lit, Number)];

pub(crate) struct RoofDual {
    /// The literal that stands for 1: the network's source.
    pub(crate) one: Lit,
    /// The linear terms, once no product has a negative coefficient.
    pub(crate) linear: Expansion,
    pub(crate) constant: Number,
    /// The terms of the posiform. A linear one has [`Self::one`] for its first factor.
    pub(crate) terms: Vec<(Number, [Lit; 2])>,
    /// For each term `u v`, the flow from `u` to `~v`, and from `v` to `~u`.
    pub(crate) flows: Vec<[Number; 2]>,
    pub(crate) bound: Number,
    /// The polynomial less the bound, with no negative coefficient.
    pub(crate) residue: Expansion,
    /// True in every minimiser.
    pub(crate) persistent: Vec<Lit>,
}

impl RoofDual {
    /// `sum` is multilinear and quadratic. `each` hears of every augmenting path, and its flow.
    pub(crate) fn of(
        sum: &Expansion,
        variables: usize,
        budget: &Budget,
        mut each: impl FnMut(&Path, Number),
    ) -> Result<Self, Stopped> {
        let one = Lit::from(Var::new(variables));
        let (mut linear, mut products) = (Expansion::default(), Vec::new());
        for (coefficient, factors) in &sum.0 {
            match factors[..] {
                [u, v] if coefficient.is_negative() => {
                    linear.0.push((coefficient.clone(), vec![u]));
                    products.push((-coefficient, [u, !v]));
                }
                [u, v] => products.push((coefficient.clone(), [u, v])),
                _ => linear.0.push((coefficient.clone(), factors.clone())),
            }
        }
        let linear = linear.merged();
        let (mut constant, mut terms) = (Number::ZERO, Vec::new());
        for (coefficient, factors) in &linear.0 {
            if factors.is_empty() || coefficient.is_negative() {
                constant += coefficient;
            }
            let positive =
                |&u: &Lit| (coefficient.abs(), [one, u.var().lit(!coefficient.is_negative())]);
            terms.extend(factors.first().map(positive));
        }
        terms.extend(products);

        let unit = terms.iter().fold(Number::ZERO, |unit, (weight, _)| unit.gcd(weight));
        let half = &unit * &Number::from_ratio(1.into(), 2u8.into());
        let halves = |count: &IBig| &half * &Number::from_big(count.clone());
        let mut network = Network::<IBig>::new(variables + 1);
        for (weight, factors) in &terms {
            network
                .add(*factors, [weight.checked_div(&unit).unwrap_or_default().floor(), IBig::ZERO]);
        }
        let mut bound = constant.clone();
        let persistent = network.fill(
            one,
            |_| budget.check(),
            |arcs, flow| {
                bound += &halves(flow);
                each(
                    &arcs.map(|(head, room)| (head, halves(&room))).collect::<Vec<_>>(),
                    halves(flow),
                );
            },
        )?;

        let (mut residue, mut flows) = (BTreeMap::<Vec<Lit>, Number>::new(), Vec::new());
        for ((_, [u, v]), [[first, first_flow], [second, second_flow]]) in
            terms.iter().zip(network.rooms())
        {
            for (factors, room) in
                [([*u, *v], first + second), ([!*u, !*v], first_flow + second_flow)]
            {
                if !factors.contains(&!one) {
                    *residue
                        .entry(factors.into_iter().filter(|&lit| lit != one).collect())
                        .or_default() += &halves(&room);
                }
            }
            flows.push([first_flow, second_flow].map(halves));
        }
        let residue =
            Expansion(residue.into_iter().map(|(lits, weight)| (weight, lits)).collect()).merged();
        Ok(Self { one, linear, constant, terms, flows, bound, residue, persistent })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::points;

    #[test]
    fn the_bound_and_the_residue_add_up_to_the_polynomial() {
        for seed in 0..300 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let monomial = |_| {
                let factors =
                    (0..rng.usize(..=2)).map(|_| Var::new(rng.usize(..6)).into()).collect();
                Expansion::monomial(rng.i32(-9..=9).into(), factors)
            };
            let sum = (0..14).map(monomial).fold(Expansion::default(), Expansion::plus).merged();
            let roof = RoofDual::of(&sum, 6, &Budget::default(), |_, _| ()).unwrap();
            assert!(roof.residue.0.iter().all(|(weight, _)| !weight.is_negative()));
            points(6).for_each(|point| {
                assert_eq!(sum.at(&point), &roof.bound + &roof.residue.at(&point))
            });
        }
    }
}
