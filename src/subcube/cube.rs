//! Subcubes, and the ways to split one.

use fixedbitset::FixedBitSet;

/// The variables that differ from the base point.
pub(crate) type Point = FixedBitSet;

pub(super) fn with(point: &Point, var: usize, value: bool) -> Point {
    let mut point = point.clone();
    point.set(var, value);
    point
}

/// The points between two, of which the first is a subset of the second.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cube {
    pub(crate) lower: Point,
    pub(crate) upper: Point,
}

impl Cube {
    pub(crate) fn whole(variables: usize) -> Self {
        let lower = Point::with_capacity(variables);
        let mut upper = lower.clone();
        upper.insert_range(..);
        Self { lower, upper }
    }

    pub(crate) fn contains(&self, point: &Point) -> bool {
        self.lower.is_subset(point) && point.is_subset(&self.upper)
    }

    pub(super) fn free(&self) -> impl Iterator<Item = usize> {
        self.upper.difference(&self.lower)
    }

    pub(super) fn half(&self, var: usize, value: bool) -> Self {
        Self { lower: with(&self.lower, var, value), upper: with(&self.upper, var, value) }
    }

    /// Disjoint subcubes of all the points that are neither below nor above `point`. Such a point
    /// lacks a first one of its variables, and has a first one of the others.
    pub(super) fn around(&self, point: &Point) -> impl Iterator<Item = Self> + use<> {
        let had: Vec<usize> = point.difference(&self.lower).collect();
        let lacked: Vec<usize> = self.upper.difference(point).collect();
        let whole = self.clone();
        (0..had.len() * lacked.len()).map(move |pair| {
            let (i, j) = (pair / lacked.len(), pair % lacked.len());
            let mut cube = whole.clone();
            had[..i].iter().chain([&lacked[j]]).for_each(|&var| cube.lower.insert(var));
            lacked[..j].iter().chain([&had[i]]).for_each(|&var| cube.upper.remove(var));
            cube
        })
    }
}

/// The variables' values at a point, which is given by where it differs from `base`.
pub(crate) fn values_at(point: &Point, base: &[bool]) -> Vec<bool> {
    base.iter().enumerate().map(|(var, &value)| value != point.contains(var)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_branches_and_the_two_discarded_subcubes_partition_a_cube() {
        let point_of = |bits: usize| Point::with_capacity_and_blocks(7, [bits]);
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..500 {
            let bits = rng.usize(..128);
            let (lower, upper) = (
                bits & rng.usize(..) & rng.usize(..),
                (bits | rng.usize(..) | rng.usize(..)) & 127,
            );
            let cube = Cube { lower: point_of(lower), upper: point_of(upper) };
            let branches: Vec<Cube> = cube.around(&point_of(bits)).collect();
            assert_eq!(
                branches.len() as u32,
                (bits ^ lower).count_ones() * (upper ^ bits).count_ones()
            );
            for other in 0..128 {
                let is_inside = other & lower == lower && other | upper == upper;
                let is_discarded = other & bits == other || other & bits == bits;
                let homes =
                    branches.iter().filter(|branch| branch.contains(&point_of(other))).count();
                assert_eq!(homes, usize::from(is_inside && !is_discarded));
            }
        }
    }
}
