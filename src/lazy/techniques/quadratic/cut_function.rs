//! A quadratic function of 0–1 variables, as the weight of a cut in a graph (Hammer 1965).
//!
//! Each variable is a node, and is 1 where it is not on the side of node 0.

use dashu_base::BitTest;

/// Its weight is paid where its ends, of which the first is the lower, are on different sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Edge {
    pub(super) ends: [usize; 2],
    pub(super) weight: i128,
}

impl Edge {
    pub(super) fn new(first: usize, second: usize, weight: i128) -> Self {
        Self { ends: [first.min(second), first.max(second)], weight }
    }
}

/// What has become of a node: it is on the side of another, or opposite it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Image {
    pub(super) node: usize,
    pub(super) is_opposite: bool,
}

impl Image {
    pub(super) fn of(node: usize) -> Self {
        Self { node, is_opposite: false }
    }

    pub(super) fn side(self, sides: &[bool]) -> bool {
        sides[self.node] ^ self.is_opposite
    }

    pub(super) fn then(self, images: &[Self]) -> Self {
        let next = images[self.node];
        Self { node: next.node, is_opposite: next.is_opposite ^ self.is_opposite }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct CutFunction {
    pub(super) constant: i128,
    /// Sorted, each pair once, and no weight zero.
    pub(super) edges: Vec<Edge>,
}

impl CutFunction {
    pub(super) fn new(constant: i128, mut edges: Vec<Edge>) -> Self {
        edges.sort_unstable_by_key(|edge| edge.ends);
        edges.dedup_by(|next, kept| {
            kept.weight += if next.ends == kept.ends { next.weight } else { 0 };
            next.ends == kept.ends
        });
        edges.retain(|edge| edge.weight != 0 && edge.ends[0] != edge.ends[1]);
        Self { constant, edges }
    }

    pub(super) fn at(&self, sides: &[bool]) -> i128 {
        let cut = self.edges.iter().filter(|edge| sides[edge.ends[0]] != sides[edge.ends[1]]);
        self.constant + cut.map(|edge| edge.weight).sum::<i128>()
    }

    /// No value is lower.
    pub(super) fn floor(&self) -> i128 {
        self.constant + self.edges.iter().map(|edge| edge.weight.min(0)).sum::<i128>()
    }

    pub(super) fn ceiling(&self) -> i128 {
        self.constant + self.edges.iter().map(|edge| edge.weight.max(0)).sum::<i128>()
    }

    /// The bits of the largest weight.
    pub(super) fn bits(&self) -> usize {
        self.edges.iter().map(|edge| edge.weight.unsigned_abs().bit_len()).max().unwrap_or(0)
    }

    /// Whether it is linear in the variables.
    pub(super) fn is_linear(&self) -> bool {
        self.edges.last().is_none_or(|edge| edge.ends[0] == 0)
    }

    pub(super) fn contracted(&self, images: &[Image]) -> Self {
        let mut constant = self.constant;
        let moved = |edge: &Edge| {
            let [first, second] = edge.ends.map(|end| images[end]);
            let is_flipped = first.is_opposite != second.is_opposite;
            constant += if is_flipped { edge.weight } else { 0 };
            Edge::new(first.node, second.node, if is_flipped { -edge.weight } else { edge.weight })
        };
        let edges = self.edges.iter().map(moved).collect();
        Self::new(constant, edges)
    }

    /// Twice the product of two linear functions.
    pub(super) fn times(&self, other: &Self) -> Self {
        let mut edges = Vec::new();
        for (linear, factor) in [(self, other.constant), (other, self.constant)] {
            let scaled = |edge: &Edge| Edge { weight: 2 * factor * edge.weight, ..*edge };
            edges.extend(linear.edges.iter().map(scaled));
        }
        for first in &self.edges {
            for second in &other.edges {
                let weight = first.weight * second.weight;
                edges.extend(doubled_product(first.ends[1], second.ends[1], weight));
            }
        }
        Self::new(2 * self.constant * other.constant, edges)
    }

    /// A function with weights of about `bits` at most, that is not negative where this one is not.
    pub(super) fn narrowed(self, bits: usize) -> Self {
        let shift = self.bits().saturating_sub(bits);
        if shift == 0 {
            return self;
        }
        let up = |number: i128| -(-number >> shift);
        let edges = self.edges.iter().map(|&edge| Edge { weight: up(edge.weight), ..edge });
        Self::new(up(self.constant), edges.collect())
    }
}

/// Twice `weight` where both variables are 1.
pub(super) fn doubled_product(first: usize, second: usize, weight: i128) -> [Edge; 3] {
    [Edge::new(0, first, weight), Edge::new(0, second, weight), Edge::new(first, second, -weight)]
}

/// Sets of nodes whose sides are known relative to each other. The lowest stands for its set.
pub(super) struct Classes(Vec<Image>);

impl Classes {
    pub(super) fn new(nodes: usize) -> Self {
        Self((0..nodes).map(Image::of).collect())
    }

    pub(super) fn find(&mut self, node: usize) -> Image {
        let mut image = Image::of(node);
        while self.0[image.node].node != image.node {
            self.0[image.node] = self.0[image.node].then(&self.0);
            image = image.then(&self.0);
        }
        image
    }

    /// Whether the two are on different sides, if that is known.
    pub(super) fn are_apart(&mut self, ends: [usize; 2]) -> Option<bool> {
        let [first, second] = ends.map(|end| self.find(end));
        (first.node == second.node).then_some(first.is_opposite != second.is_opposite)
    }

    /// Tells whether that agrees with what was known. If not, nothing changes.
    pub(super) fn join(&mut self, ends: [usize; 2], are_apart: bool) -> bool {
        let [first, second] = ends.map(|end| self.find(end));
        let is_opposite = first.is_opposite ^ second.is_opposite ^ are_apart;
        if first.node != second.node {
            let node = first.node.min(second.node);
            self.0[first.node.max(second.node)] = Image { node, is_opposite };
        }
        first.node != second.node || !is_opposite
    }

    /// Each node in terms of the sets, which are numbered in order, and how many those are.
    pub(super) fn images(&mut self) -> (Vec<Image>, usize) {
        let (mut images, mut count) = (Vec::with_capacity(self.0.len()), 0);
        for node in 0..self.0.len() {
            let image = self.find(node);
            images.push(if image.node == node { Image::of(count) } else { image.then(&images) });
            count += usize::from(image.node == node);
        }
        (images, count)
    }
}
