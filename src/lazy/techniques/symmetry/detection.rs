//! Finds symmetries by singling out literals and refining (McKay 1981), within an allowance.
//!
//! One path of choices tells all literals apart. Any other path that yields the same colours gives
//! a permutation, which counts only if it maps every row to a row.

use hashbrown::{HashMap, HashSet};

use super::colouring::{Colouring, Refiner};
use super::{Permutation, Symmetries, image};
use crate::canonical::Linear;
use crate::engine::Budget;
use crate::problem::{Lit, Number, Var};
use crate::sorting::CompactSort;

const MAX_DEPTH: usize = 40;
/// A new start pays only if one variable in this many is moved.
const ONE_MOVED_IN: usize = 10;
/// Once it is sure to come, the allowance grows by this factor: the clauses will hide what is not found now.
const EXTENSION: u64 = 4;

type SortedRow = (Vec<(Lit, Number)>, Number);

struct Detector<'a> {
    linear: &'a Linear,
    refiner: Refiner<'a>,
    /// The first path: its colourings, and the literal that was singled out after each but the last.
    colourings: Vec<Colouring>,
    base: Vec<Lit>,
    /// Made when first needed. The cost is one of them, with a negative degree.
    rows: HashSet<SortedRow>,
    allowance: u64,
    budget: &'a Budget,
}

pub(crate) fn detect(
    linear: &Linear,
    allowance: u64,
    budget: &Budget,
    ticks: &mut u64,
) -> Option<Symmetries> {
    let (refiner, first) = Refiner::new(linear);
    let mut detector = Detector {
        linear,
        refiner,
        colourings: vec![first],
        base: Vec::new(),
        rows: HashSet::new(),
        allowance,
        budget,
    };
    let found = detector.first_path().map(|()| detector.search());
    *ticks += detector.refiner.ticks;
    found.filter(|found| is_worth_a_restart(found, linear.variables))
}

fn is_worth_a_restart(found: &Symmetries, variables: usize) -> bool {
    let is_moved = |&var: &Var| {
        found.permutations.iter().any(|permutation| permutation[var.index()] != var.into())
    };
    ONE_MOVED_IN * (0..variables).map(Var::new).filter(is_moved).count() > variables
}

impl Detector<'_> {
    fn may_go_on(&self) -> bool {
        self.refiner.ticks < self.allowance && self.budget.check().is_ok()
    }

    /// Always singles out the earliest variable that is not yet alone in its colour.
    fn first_path(&mut self) -> Option<()> {
        loop {
            let last = &self.colourings[self.base.len()];
            let Some(lit) = last.first_shared() else { return Some(()) };
            (self.base.len() < MAX_DEPTH && self.may_go_on()).then_some(())?;
            self.colourings.push(self.refiner.single_out(last, lit));
            self.base.push(lit);
        }
    }

    /// From the deepest choice up, so that what is found there spares work above.
    fn search(&mut self) -> Symmetries {
        let mut found =
            Symmetries { permutations: Vec::new(), leaders: Vec::new(), allowance: self.allowance };
        let extended = self.allowance.saturating_mul(EXTENSION);
        for depth in (0..self.base.len()).rev() {
            if self.allowance < extended && is_worth_a_restart(&found, self.linear.variables) {
                self.allowance = extended;
            }
            let (colouring, leader) = (self.colourings[depth].clone(), self.base[depth]);
            let (mut reached, mut refuted) = (orbit(leader, &found.permutations), HashSet::new());
            for candidate in self.candidates(&colouring, depth) {
                if reached.contains(&candidate) || refuted.contains(&candidate) || !self.may_go_on()
                {
                    continue;
                }
                let moves_no_earlier = |permutation: &Permutation| {
                    (0..leader.var().index())
                        .all(|index| permutation[index] == Var::new(index).into())
                };
                match self.complete(&colouring, candidate, depth).filter(moves_no_earlier) {
                    Some(permutation) => found.permutations.push(permutation),
                    None => refuted.extend(orbit(candidate, &found.permutations)),
                }
                reached = orbit(leader, &found.permutations);
            }
            found.leaders.extend(reached[1..].iter().map(|&other| (leader, other)));
        }
        found
    }

    /// The literals that have the colour of the first path's choice, that choice first.
    fn candidates(&self, colouring: &Colouring, depth: usize) -> Vec<Lit> {
        let wanted = self.colourings[depth].colours[self.base[depth].code()];
        let mut lits: Vec<Lit> = (0..colouring.colours.len())
            .filter(|&code| colouring.colours[code] == wanted)
            .map(Lit::from_code)
            .collect();
        lits.compact_sort_by_key(|&lit| lit != self.base[depth]);
        lits
    }

    fn complete(
        &mut self,
        colouring: &Colouring,
        choice: Lit,
        depth: usize,
    ) -> Option<Permutation> {
        self.may_go_on().then_some(())?;
        let next = self.refiner.single_out(colouring, choice);
        if next.palette() != self.colourings[depth + 1].palette() {
            return None;
        }
        if depth + 1 < self.base.len() {
            return self
                .candidates(&next, depth + 1)
                .into_iter()
                .find_map(|choice| self.complete(&next, choice, depth + 1));
        }
        let owners: HashMap<u64, usize> = next.colours.iter().copied().zip(0..).collect();
        let colours = self.colourings[depth + 1].colours.iter().step_by(2);
        let owner = |colour| owners.get(colour).map(|&code| Lit::from_code(code));
        let permutation: Permutation = colours.map(owner).collect::<Option<_>>()?;
        self.is_symmetry(&permutation).then_some(permutation)
    }

    fn is_symmetry(&mut self, permutation: &[Lit]) -> bool {
        let linear = self.linear;
        let identity: Permutation =
            (0..linear.variables).map(|index| Var::new(index).into()).collect();
        if self.rows.is_empty() {
            self.rows = mapped_rows(linear, &identity).collect();
        }
        self.refiner.ticks += 20 * (linear.rows.size() + 2 * linear.rows.len()) as u64;
        let images: HashSet<Var> = permutation.iter().map(|lit| lit.var()).collect();
        images.len() == linear.variables
            && mapped_rows(linear, permutation).all(|row| self.rows.contains(&row))
    }
}

fn mapped_rows(linear: &Linear, permutation: &[Lit]) -> impl Iterator<Item = SortedRow> {
    let sorted = |terms: &mut dyn Iterator<Item = (Number, Lit)>| {
        let mut terms: Vec<_> =
            terms.map(|(weight, lit)| (image(permutation, lit), weight)).collect();
        terms.sort_unstable();
        terms
    };
    let mut cost = linear
        .cost
        .iter()
        .flat_map(|cost| &cost.terms)
        .map(|term| (Number::from_big(term.weight.clone()), term.lit));
    let cost = (sorted(&mut cost), -Number::ONE);
    let rows = (0..linear.rows.len()).map(|row| linear.rows.get(row));
    rows.map(move |(mut terms, degree)| (sorted(&mut terms), degree)).chain([cost])
}

/// With `lit` first.
fn orbit(lit: Lit, permutations: &[Permutation]) -> Vec<Lit> {
    let (mut orbit, mut seen, mut next) = (vec![lit], HashSet::<Lit>::from([lit]), 0);
    while let Some(&member) = orbit.get(next) {
        orbit.extend(
            permutations
                .iter()
                .map(|permutation| image(permutation, member))
                .filter(|&image| seen.insert(image)),
        );
        next += 1;
    }
    orbit
}
