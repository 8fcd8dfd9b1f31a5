//! All points seen so far, indexed so that those below or above a given one are found quickly.

use std::rc::Rc;

use hashbrown::HashMap;

use super::cube::{Cube, Point};
use super::sample::Sample;

const BLOCK: usize = u64::BITS as usize;

/// Up to 64 points, one bit for each.
struct Block {
    /// By variable, the points that have it.
    having: Vec<u64>,
    all: u64,
    infeasible: u64,
}

#[derive(Default)]
pub(super) struct Knowledge {
    pub(super) samples: Vec<Rc<Sample>>,
    places: HashMap<Point, usize>,
    blocks: Vec<Block>,
}

fn bits(mask: u64) -> impl Iterator<Item = usize> {
    let rest = std::iter::successors(Some(mask), |mask| Some(mask & mask.wrapping_sub(1)));
    rest.take_while(|&mask| mask != 0).map(|mask| mask.trailing_zeros() as usize)
}

impl Knowledge {
    pub(super) fn get(&self, point: &Point) -> Option<&Rc<Sample>> {
        self.places.get(point).map(|&place| &self.samples[place])
    }

    pub(super) fn insert(&mut self, sample: Rc<Sample>) {
        let place = self.samples.len();
        if place.is_multiple_of(BLOCK) {
            self.blocks.push(Block { having: vec![0; sample.point.len()], all: 0, infeasible: 0 });
        }
        let (block, bit) = (&mut self.blocks[place / BLOCK], 1 << (place % BLOCK));
        sample.point.ones().for_each(|var| block.having[var] |= bit);
        block.all |= bit;
        block.infeasible |= if sample.is_feasible { 0 } else { bit };
        self.places.insert(sample.point.clone(), place);
        self.samples.push(sample);
    }

    /// The samples at or below a point, newest first.
    pub(super) fn below(&self, point: &Point) -> impl Iterator<Item = &Rc<Sample>> {
        self.agreeing(point.zeroes().collect(), u64::MAX)
    }

    /// The samples at or above a point, newest first.
    pub(super) fn above(&self, point: &Point) -> impl Iterator<Item = &Rc<Sample>> {
        self.agreeing(point.ones().collect(), 0)
    }

    /// The samples that have all of `vars`; with every bit of `flip` set, those that have none.
    fn agreeing(&self, vars: Vec<usize>, flip: u64) -> impl Iterator<Item = &Rc<Sample>> {
        self.blocks.iter().enumerate().rev().flat_map(move |(index, block)| {
            let narrow = |mask: u64, var: &usize| {
                Some(mask & (block.having[*var] ^ flip)).filter(|&mask| mask != 0)
            };
            let mask = vars.iter().try_fold(block.all, narrow).unwrap_or(0);
            bits(mask).map(move |bit| &self.samples[index * BLOCK + bit])
        })
    }

    /// Takes out of the cube each variable that is known to make its lowest point infeasible.
    /// Tells whether that point may still be feasible itself.
    pub(super) fn exclude_infeasible(&self, cube: &mut Cube) -> bool {
        let lacked: Vec<usize> = cube.lower.zeroes().collect();
        for block in self.blocks.iter().rev() {
            // The infeasible points with no variable beyond the lowest point's, and with just one.
            let (mut none, mut one) = (block.infeasible, 0);
            for &var in &lacked {
                let having = block.having[var];
                (none, one) = (none & !having, one & !having | none & having);
                if none | one == 0 {
                    break;
                }
            }
            if none != 0 {
                return false;
            }
            for &var in
                lacked.iter().take_while(|_| one != 0).filter(|&&var| block.having[var] & one != 0)
            {
                cube.upper.remove(var);
            }
        }
        true
    }
}
