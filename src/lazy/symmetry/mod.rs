//! Symmetries: permutations of the literals that keep the rows and the cost. Of solutions that are
//! images of each other, the search needs to see only one.

mod breaking;
mod colouring;
mod detection;

pub(super) use breaking::{Ordered, ordered_problem};
pub(super) use detection::detect;

use crate::problem::Lit;

/// The image of each variable.
type Permutation = Vec<Lit>;

pub(super) struct Symmetries {
    permutations: Vec<Permutation>,
    /// Pairs of a variable and an image of it, under a symmetry that moves no earlier variable.
    leaders: Vec<(Lit, Lit)>,
}

fn image(permutation: &[Lit], lit: Lit) -> Lit {
    let image = permutation[lit.var().index()];
    if lit.is_positive() { image } else { !image }
}
