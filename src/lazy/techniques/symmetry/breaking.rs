//! Lex-leader symmetry breaking (Crawford et al. 1996): keeps only the solutions that are, read as
//! binary numbers, at least as large as their images. The largest of each orbit always stays.

use super::{Permutation, Symmetries, image};
use crate::canonical::Linear;
use crate::lazy::presolve::Step;
use crate::problem::{Lit, Var};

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
pub(crate) fn ordered_problem(linear: &Linear, symmetries: Symmetries) -> (Linear, LexLeader) {
    let Symmetries { mut permutations, leaders, .. } = symmetries;
    add_products(&mut permutations);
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
    let step = LexLeader { permutations, variables: linear.variables };
    (Linear::plain(variables, rows, linear.cost.clone()), step)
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

pub(crate) struct LexLeader {
    permutations: Vec<Permutation>,
    /// Of the symmetric problem.
    variables: usize,
}

impl Step for LexLeader {
    fn restore(&self, mut values: Vec<bool>) -> Option<Vec<bool>> {
        values.truncate(self.variables);
        Some(values)
    }

    /// Looks for a symmetric point that the clauses allow.
    fn project(&self, mut values: Vec<bool>) -> Vec<bool> {
        let permutations = &self.permutations;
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
        values
    }
}
