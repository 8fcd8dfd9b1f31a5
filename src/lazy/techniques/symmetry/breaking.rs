//! Keeps only the solutions that are, read as binary numbers, at least as large as their images
//! (Crawford et al. 1996). The largest of each family always stays.

use std::sync::Arc;

use super::{Permutation, Symmetries, image};
use crate::canonical::Linear;
use crate::engine::Stopped;
use crate::lazy::techniques::context::{End, Parent, SharedWork};
use crate::problem::{Lit, Number, Var};

/// The most permutations that get clauses, products of those found included, and the most
/// variables that are compared under each.
const MAX_PERMUTATIONS: usize = 40;
const MAX_COMPARED: usize = 30;
/// Many generators mostly move different variables, and then their products add nothing.
const MAX_MULTIPLIED: usize = 8;

/// Each variable that is compared with its image. But for the last, each gets a new variable, which is
/// true where it and all before it equal their images.
fn compared(permutation: &[Lit]) -> Vec<(Lit, Lit)> {
    let pairs =
        permutation.iter().enumerate().map(|(index, &image)| (Lit::from(Var::new(index)), image));
    pairs.filter(|(lit, image)| lit != image).take(MAX_COMPARED).collect()
}

/// The problem with the clauses, and their variables after its own.
pub(crate) fn ordered_problem(linear: &Linear, symmetries: &mut Symmetries) -> Linear {
    let Symmetries { permutations, leaders } = symmetries;
    add_products(permutations);
    let (mut rows, mut variables) = (linear.rows.select(0..linear.rows.len()), linear.variables);
    let at_least = |(lit, image): (Lit, Lit)| {
        [Some(lit), Some(!image).filter(|&other| other != lit)].into_iter().flatten()
    };
    leaders.iter().for_each(|&pair| rows.add_clause(at_least(pair)));
    for pairs in permutations.iter().map(|permutation| compared(permutation)) {
        let mut differed = None;
        for (place, &(lit, image)) in pairs.iter().enumerate() {
            rows.add_clause(at_least((lit, image)).chain(differed));
            if place + 1 < pairs.len() {
                let equal = Lit::from(Var::new(variables));
                [lit, !image].into_iter().for_each(|greater| {
                    rows.add_clause([greater, equal].into_iter().chain(differed))
                });
                (differed, variables) = (Some(!equal), variables + 1);
            }
        }
    }
    Linear::plain(variables, rows, linear.cost.clone())
}

fn add_products(permutations: &mut Vec<Permutation>) {
    let (generators, mut next) = (permutations.len(), 0);
    while generators <= MAX_MULTIPLIED
        && next < permutations.len() * generators
        && permutations.len() < MAX_PERMUTATIONS
    {
        let (first, second) = (&permutations[next / generators], &permutations[next % generators]);
        let product: Permutation = first.iter().map(|&lit| image(second, lit)).collect();
        if !compared(&product).is_empty() && !permutations.contains(&product) {
            permutations.push(product);
        }
        next += 1;
    }
}

/// The parent of the symmetric problem, as the search of the ordered one sees it.
pub(crate) struct SymmetricParent<'a> {
    pub(crate) symmetries: &'a Symmetries,
    pub(crate) variables: usize,
    pub(crate) parent: &'a mut dyn Parent,
}

impl Parent for SymmetricParent<'_> {
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped> {
        self.parent.solution(&values[..self.variables])
    }

    fn best_cost(&self) -> Option<Number> {
        self.parent.best_cost()
    }

    /// An image of the parent's guide that the clauses allow.
    fn hint(&self) -> Option<Vec<bool>> {
        let (mut values, permutations) = (self.parent.hint()?, &self.symmetries.permutations);
        let mapped = |permutation: &Permutation, values: &[bool]| {
            permutation.iter().map(|lit| lit.holds(values)).collect::<Vec<_>>()
        };
        for _ in 0..MAX_PERMUTATIONS {
            let larger = permutations.iter().map(|permutation| mapped(permutation, &values)).max();
            let Some(larger) = larger.filter(|larger| *larger > values) else { break };
            values = larger;
        }
        for pairs in permutations.iter().map(|permutation| compared(permutation)) {
            let equal = pairs
                .iter()
                .take_while(|(lit, image)| lit.holds(&values) == image.holds(&values))
                .count();
            values.extend((1..pairs.len()).map(|place| place <= equal));
        }
        Some(values)
    }

    fn bound(&mut self, cost: Number) {
        self.parent.bound(cost);
    }

    fn poll(&mut self) -> Result<(), End> {
        self.parent.poll()
    }

    fn take_turns(&mut self, round: u64) -> Result<(), End> {
        self.parent.take_turns(round)
    }

    fn shared_work(&self) -> Vec<Arc<dyn SharedWork>> {
        self.parent.shared_work()
    }
}
