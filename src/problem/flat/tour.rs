//! The rows of `circuit`: that the true arcs of a graph form one tour through all its nodes.
//!
//! The rows say all of it, so every question can take them as they are. A search that can add rows as it
//! goes leaves out those against subtours, and makes the few that it needs.

use std::ops::Range;

use super::{
    Definition, Domain, Encoding, Expansion, Flat, Integer, Lit, Number, Place, Relation, Var,
};

/// Up to here each set of nodes has a row against its subtours, and no variable is added.
const MAX_NODES_BY_SETS: usize = 10;
/// Ranks in the order encoding propagate far better than binary ones, and take a clause for each arc and rank.
const MAX_CLAUSES_OF_RANKS: usize = 100_000;

/// From one node to another, where a literal is true.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leg {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) lit: Lit,
}

/// A `circuit` that has too many nodes for a row for each set of them.
#[derive(Clone, Debug)]
pub(crate) struct Tour {
    pub(crate) nodes: usize,
    /// None leads from a node to itself.
    pub(crate) legs: Vec<Leg>,
    /// The rows by which each node is left once and entered once.
    pub(crate) degree_rows: Range<usize>,
    pub(crate) subtour_rows: Range<usize>,
    /// For each node but the first, its place on the tour.
    pub(crate) ranks: Vec<Integer>,
}

impl Tour {
    pub(super) fn renumber(&mut self, real: impl Fn(Var) -> Var) {
        self.legs
            .iter_mut()
            .for_each(|leg| leg.lit = real(leg.lit.var()).lit(leg.lit.is_positive()));
    }

    /// The nodes after the first, in the order of the true legs, until those stop or come back.
    pub(super) fn visits(&self, values: &[bool]) -> impl Iterator<Item = usize> + use<> {
        let mut next = vec![0; self.nodes];
        self.legs
            .iter()
            .filter(|leg| leg.lit.holds(values))
            .for_each(|leg| next[leg.from] = leg.to);
        let onward =
            move |&node: &usize| Some(std::mem::take(&mut next[node])).filter(|&to| to > 0);
        std::iter::successors(Some(0), onward).skip(1).take(self.nodes - 1)
    }
}

/// The number of the true literals, less `less`.
fn count(lits: impl IntoIterator<Item = Lit>, less: usize) -> Expansion {
    let terms = lits.into_iter().map(|lit| (Number::ONE, vec![lit]));
    Expansion(terms.chain([(-Number::from(less), Vec::new())]).collect())
}

impl Flat {
    pub(crate) fn push_tour(&mut self, nodes: usize, mut legs: Vec<Leg>, place: Place<'_>) {
        for leg in legs.extract_if(.., |leg| leg.from == leg.to && nodes > 1) {
            self.push_row(count([leg.lit], 0), Relation::Equal, None, place);
        }
        let first_row = self.constraints.len();
        let mut ends = vec![Vec::new(); 2 * nodes];
        for leg in &legs {
            ends[leg.from].push(leg.lit);
            ends[nodes + leg.to].push(leg.lit);
        }
        ends.into_iter()
            .for_each(|lits| self.push_row(count(lits, 1), Relation::Equal, None, place));
        let degree_rows = first_row..self.constraints.len();
        if nodes <= MAX_NODES_BY_SETS {
            return self.forbid_subtours_by_sets(nodes, &legs, place);
        }
        let is_ordered = nodes.saturating_mul(legs.len()) <= MAX_CLAUSES_OF_RANKS;
        let encoding = if is_ordered { Encoding::Order } else { Encoding::Binary };
        let (name, domain) = (self.auxiliary_name(), Domain::range(1, nodes - 1));
        let rank = |node| {
            self.new_auxiliary_integer(
                &format!("{name}.{node}"),
                domain.clone(),
                Some(encoding),
                place,
            )
        };
        let ranks: Vec<_> = (1..nodes).map(rank).collect();
        let first_row = self.constraints.len();
        for leg in legs.iter().filter(|leg| leg.from > 0 && leg.to > 0) {
            self.rank_later(leg.lit, [ranks[leg.from - 1], ranks[leg.to - 1]], place);
        }
        let subtour_rows = first_row..self.constraints.len();
        let tour = Tour { nodes, legs, degree_rows, subtour_rows, ranks };
        self.definitions.push(Definition::Ranks(Box::new(tour.clone())));
        self.tours.push(tour);
    }

    /// Some leg leaves each set (Dantzig, Fulkerson and Johnson). A set and the rest need only one row.
    fn forbid_subtours_by_sets(&mut self, nodes: usize, legs: &[Leg], place: Place<'_>) {
        let sizes = 2..nodes.saturating_sub(1);
        let sets = 0..1usize << nodes.saturating_sub(1);
        for set in sets.filter(|set| sizes.contains(&(set.count_ones() as usize))) {
            let leaving = legs.iter().filter(|leg| set >> leg.from & 1 > set >> leg.to & 1);
            self.push_row(count(leaving.map(|leg| leg.lit), 1), Relation::AtLeast, None, place);
        }
    }

    /// Where the literal is true, the second rank is above the first (Miller, Tucker and Zemlin). On a tour
    /// that leaves each rank one value, so counts stay right.
    fn rank_later(&mut self, lit: Lit, ranks: [Integer; 2], place: Place<'_>) {
        let [before, after] = ranks.map(|rank| self.integer(rank));
        if before.encoding == Encoding::Binary {
            let rise = after.sum().plus(before.sum().scaled(&-Number::ONE));
            let slack = Expansion::monomial(before.domain.size().into(), vec![!lit]);
            return self.push_row(rise.plus(slack), Relation::Greater, None, place);
        }
        let [before, after] = [before, after].map(|rank| rank.bits.clone().map(Var::new));
        let reached = [None].into_iter().chain(before.map(|bit| Some(!bit)));
        for (reached, passed) in reached.zip(after.map(|bit| Some(bit.into())).chain([None])) {
            let lits = [Some(!lit), reached, passed].into_iter().flatten();
            self.push_row(count(lits, 1), Relation::AtLeast, None, place);
        }
    }
}
