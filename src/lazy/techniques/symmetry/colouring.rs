//! Colour refinement: literals that a symmetry can exchange keep the same colour.
//!
//! A colour is a hash of what surrounds the literal. A collision costs time, and nothing else, since
//! each permutation is checked in the end.

use dashu_int::IBig;
use hashbrown::HashMap;

use crate::canonical::Linear;
use crate::problem::{Lit, Number};

/// Long chains would need more passes. Stopping early only leaves more to single out.
const MAX_PASSES: usize = 20;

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
    /// By literal, the code of the first literal that has its colour.
    firsts: Vec<u32>,
}

impl Colouring {
    /// A hash of the colours, in whatever order. Two colourings can match only if these do.
    pub(super) fn palette(&self) -> u64 {
        self.colours.iter().fold(0, |sum, &colour| sum.wrapping_add(mix(colour, 3)))
    }

    /// The positive literal of the earliest variable that is not alone in its colour.
    pub(super) fn first_shared(&self) -> Option<Lit> {
        let shared = self.firsts.iter().zip(0..).filter(|&(&first, code)| first != code);
        shared.map(|(&first, _)| Lit::from_code(first as usize).var()).min().map(Lit::from)
    }

    /// Takes colours that tell at least as much apart, and returns how many literals have left their
    /// class. Only those need a look-up, and after the first passes they are few.
    fn split(&mut self, colours: Vec<u64>) -> u64 {
        let (mut new_classes, mut moved) = (HashMap::new(), 0);
        for (code, first) in self.firsts.iter_mut().enumerate() {
            if colours[code] != colours[*first as usize] {
                *first = *new_classes.entry(colours[code]).or_insert(code as u32);
                moved += 1;
            }
        }
        self.colours = colours;
        moved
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
        let colouring = refiner.refine(Colouring { firsts: vec![0; colours.len()], colours });
        (refiner, colouring)
    }

    /// Gives one literal a colour of its own.
    pub(super) fn single_out(&mut self, colouring: &Colouring, lit: Lit) -> Colouring {
        let mut colouring = colouring.clone();
        colouring.colours[lit.code()] = mix(colouring.colours[lit.code()], 7);
        self.refine(colouring)
    }

    fn refine(&mut self, mut colouring: Colouring) -> Colouring {
        for _ in 0..MAX_PASSES {
            let colours = &colouring.colours;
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
            let moved = colouring.split(next);
            let size = self.weights.len() + 2 * (self.degrees.len() + colouring.colours.len());
            self.ticks += size as u64 + 8 * moved;
            if moved == 0 {
                break;
            }
        }
        colouring
    }
}
