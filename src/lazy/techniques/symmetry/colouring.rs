//! Colour refinement: literals that a symmetry can exchange keep the same colour.
//!
//! A colour is a hash of what surrounds the literal. A collision costs time, and nothing else, since
//! each permutation is checked in the end.

use dashu_int::IBig;
use hashbrown::HashMap;

use crate::canonical::Linear;
use crate::problem::{Lit, Number};

fn mix(first: u64, second: u64) -> u64 {
    let mixed = (first ^ second.rotate_left(29))
        .wrapping_add(0x2545_f491_4f6c_dd1d)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(23)
}

#[derive(Clone)]
pub(super) struct Colouring {
    /// By literal.
    pub(super) colours: Vec<u64>,
    /// The same, sorted. Two colourings can match only if these do.
    pub(super) palette: Vec<u64>,
}

impl Colouring {
    pub(super) fn is_shared(&self, lit: Lit) -> bool {
        let colour = self.colours[lit.code()];
        self.palette.get(self.palette.partition_point(|&other| other < colour) + 1) == Some(&colour)
    }
}

pub(super) struct Refiner<'a> {
    linear: &'a Linear,
    /// A number for each distinct weight, term by term, and for each degree.
    weights: Vec<u64>,
    degrees: Vec<u64>,
    pub(super) ticks: u64,
}

impl<'a> Refiner<'a> {
    /// With the colouring by cost, refined.
    pub(super) fn new(linear: &'a Linear) -> (Self, Colouring) {
        let mut names: HashMap<IBig, u64> = HashMap::new();
        let mut name = |number: IBig| {
            let next = mix(names.len() as u64, 1);
            *names.entry(number).or_insert(next)
        };
        let (mut weights, mut degrees) = (Vec::new(), Vec::new());
        for (terms, degree) in (0..linear.rows.len()).map(|row| linear.rows.get(row)) {
            weights.extend(terms.map(|(weight, _): (Number, _)| name(weight.numerator())));
            degrees.push(name(degree.numerator()));
        }
        let mut colours = vec![0; 2 * linear.variables];
        linear
            .cost
            .iter()
            .flat_map(|cost| &cost.terms)
            .for_each(|term| colours[term.lit.code()] = name(term.weight.clone()));
        let mut refiner = Self { linear, ticks: 4 * weights.len() as u64, weights, degrees };
        let colouring = refiner.refine(colours);
        (refiner, colouring)
    }

    /// Gives one literal a colour of its own.
    pub(super) fn single_out(&mut self, colouring: &Colouring, lit: Lit) -> Colouring {
        let mut colours = colouring.colours.clone();
        colours[lit.code()] = mix(colours[lit.code()], 7);
        self.refine(colours)
    }

    fn refine(&mut self, mut colours: Vec<u64>) -> Colouring {
        let mut classes = 0;
        // Long chains would need more passes. Stopping early only leaves more to single out.
        for pass in 1.. {
            let mut next: Vec<u64> =
                (0..colours.len()).map(|code| mix(colours[code], colours[code ^ 1])).collect();
            let mut weights = &self.weights[..];
            for (row, &degree) in self.degrees.iter().enumerate() {
                let lits = self.linear.rows.lits(row);
                let terms =
                    lits.iter().zip(weights.split_off(..lits.len()).expect("one for each term"));
                let colour = terms.clone().fold(degree, |sum, (lit, &weight)| {
                    sum.wrapping_add(mix(colours[lit.code()], weight))
                });
                terms.for_each(|(lit, &weight)| {
                    next[lit.code()] = next[lit.code()].wrapping_add(mix(colour, weight))
                });
            }
            colours = next;
            let mut palette = colours.clone();
            palette.sort_unstable();
            self.ticks += (self.weights.len() / 2 + self.degrees.len() + 10 * colours.len()) as u64;
            let count = palette.chunk_by(|a, b| a == b).count();
            if std::mem::replace(&mut classes, count) >= count
                || count == colours.len()
                || pass == 20
            {
                return Colouring { colours, palette };
            }
        }
        unreachable!("the loop ends by its twentieth pass")
    }
}
