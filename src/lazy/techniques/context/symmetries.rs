//! What the search for symmetries hands to the restart that breaks them.

use crate::problem::Lit;

/// The image of each variable.
pub(crate) type Permutation = Vec<Lit>;

pub(crate) struct Symmetries {
    pub(crate) permutations: Vec<Permutation>,
    /// Pairs of a variable and an image of it, under a symmetry that moves no earlier variable.
    pub(crate) leaders: Vec<(Lit, Lit)>,
    /// The ticks that their detection was allowed. With as many it finds the same again.
    pub(crate) allowance: u64,
}
