//! The complement of a disjunction, by splitting on one variable after another (Shannon 1949).

use super::absorption::Dnf;
use super::effort::{Effort, Halt};
use super::term::Term;

pub(super) fn complement(dnf: &Dnf, effort: &mut Effort<'_>) -> Result<Dnf, Halt> {
    let mut zeros = Dnf::zero(dnf.variables());
    // Subcubes, each with the terms that are true somewhere in it.
    let mut open = vec![(Term::one(dnf.variables()), dnf.terms().collect::<Vec<_>>())];
    while let Some((cube, terms)) = open.pop() {
        effort.spend(50 + terms.len() * (10 + 2 * cube.words()))?;
        let Some(nearest) = terms.iter().min_by_key(|term| term.count_beyond(&cube)) else {
            zeros.insert(&cube, effort)?;
            continue;
        };
        let Some(missing) = nearest.lits().find(|&lit| !cube.contains(lit)) else { continue };
        for lit in [missing, !missing] {
            let mut half = cube.clone();
            half.insert(lit);
            open.push((half, terms.iter().copied().filter(|term| !term.contains(!lit)).collect()));
        }
    }
    Ok(zeros)
}
