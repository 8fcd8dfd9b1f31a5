//! Where nothing tells a tour from its reverse, one variable for each pair of nodes is enough.
//!
//! That halves the problem. It also mends the tree: with two variables, forbidding one direction of an edge
//! leaves the bound as it was, since the relaxation takes the other.

use hashbrown::HashMap;

use crate::problem::{
    Constraint, ConstraintRef, Flat, Leg, Lit, Monomial, Number, Polynomial, Relation, Tour, Var,
};

/// The leg from the lower node stands for both, and the other is false.
pub(super) struct Undirected {
    nodes: usize,
    /// Each leg from a lower node to a higher, and the literal of the way back.
    pairs: Vec<(Leg, Lit)>,
    /// The rows that say no more than that a node is left once, or entered once. In order.
    degree_rows: Vec<usize>,
}

/// What a sum has of the legs: each one's weight, by its place. `None` if one stands in a product.
fn weights<'a>(
    sum: impl Iterator<Item = Monomial<'a>>,
    places: &HashMap<Var, usize>,
) -> Option<HashMap<usize, Number>> {
    let mut weights: HashMap<usize, Number> = HashMap::new();
    for Monomial { coefficient, factors } in sum {
        let Some(&place) = factors.iter().find_map(|lit| places.get(&lit.var())) else { continue };
        let [lit] = factors else { return None };
        *weights.entry(place).or_default() +=
            &if lit.is_positive() { coefficient } else { -coefficient };
    }
    weights.retain(|_, weight| !weight.is_zero());
    Some(weights)
}

impl Undirected {
    pub(super) fn of(problem: &Flat) -> Option<Self> {
        let [tour @ Tour { legs, .. }] = &problem.tours[..] else { return None };
        let places: HashMap<Var, usize> = legs.iter().map(|leg| leg.lit.var()).zip(0..).collect();
        let by_ends: HashMap<_, usize> =
            legs.iter().map(|leg| (leg.from, leg.to)).zip(0..).collect();
        let is_plain = |leg: &Leg| leg.lit.is_positive() && !problem.is_auxiliary(leg.lit.var());
        (places.len() == legs.len() && by_ends.len() == legs.len() && legs.iter().all(is_plain))
            .then_some(())?;
        let back = legs.iter().map(|leg| by_ends.get(&(leg.to, leg.from)).copied());
        let back: Vec<usize> = back.collect::<Option<_>>()?;
        let is_even = |own: &HashMap<usize, Number>| {
            own.iter().all(|(&leg, weight)| own.get(&back[leg]) == Some(weight))
        };
        let objective = problem.objective().into_iter().flat_map(Polynomial::monomials);
        is_even(&weights(objective, &places)?).then_some(())?;

        let mut degrees = vec![0; tour.nodes];
        legs.iter().for_each(|leg| degrees[leg.from] += 1);
        let loops = never_true(problem);
        // A model may say again what `circuit` says, and may count the diagonal in, which is false.
        let is_degree_row = |row: ConstraintRef<'_>, own: &HashMap<usize, Number>| {
            let (&first, weight) = own.iter().next().expect("an empty sum is even");
            let is_term = |term: Monomial<'_>| matches!(term.factors, [lit] if lit.is_positive() && (places.contains_key(&lit.var()) || loops.contains(&lit.var())));
            let has_all = |end: fn(&Leg) -> usize| {
                let node = end(&legs[first]);
                own.len() == degrees[node]
                    && own.iter().all(|(&leg, its)| end(&legs[leg]) == node && its == weight)
            };
            row.monomials().all(is_term)
                && row.relation().holds(weight, &row.right_side())
                && (has_all(|leg| leg.from) || has_all(|leg| leg.to))
        };
        let mut degree_rows = Vec::new();
        for row in problem.constraints().filter(|row| !tour.subtour_rows.contains(&row.index())) {
            let own = weights(row.monomials(), &places)?;
            if !is_even(&own) {
                degree_rows.push(is_degree_row(row, &own).then_some(row.index())?);
            }
        }
        let pairs = legs.iter().zip(back).filter(|(leg, _)| leg.from < leg.to);
        let pairs = pairs.map(|(&leg, back)| (leg, legs[back].lit)).collect();
        Some(Self { nodes: tour.nodes, pairs, degree_rows })
    }

    pub(super) fn replaces(&self, row: usize) -> bool {
        self.degree_rows.binary_search(&row).is_ok()
    }

    pub(super) fn edges(&self) -> Vec<Leg> {
        self.pairs.iter().map(|pair| pair.0).collect()
    }

    /// Each node has two edges, and no leg leads to a lower node.
    pub(super) fn rows(&self) -> impl Iterator<Item = Constraint> {
        let (mut at_nodes, mut backward) = (vec![Polynomial::new(); self.nodes], Polynomial::new());
        for &(Leg { from, to, lit }, back) in &self.pairs {
            [from, to].into_iter().for_each(|node| at_nodes[node].push(Number::ONE, [lit]));
            backward.push(Number::ONE, [back]);
        }
        let degrees = at_nodes.into_iter().map(|sum| Constraint::new(sum, Relation::Equal, 2));
        degrees.chain([Constraint::new(backward, Relation::AtMost, 0)])
    }

    pub(super) fn forget_direction(&self, values: &mut [bool]) {
        for (leg, back) in &self.pairs {
            values[leg.lit.var().index()] |= std::mem::take(&mut values[back.var().index()]);
        }
    }

    /// Gives a direction to true edges that form a tour.
    pub(super) fn orient(&self, values: &mut [bool]) {
        let mut at_nodes = vec![Vec::new(); self.nodes];
        for (place, (leg, _)) in
            self.pairs.iter().enumerate().filter(|(_, pair)| pair.0.lit.holds(values))
        {
            [leg.from, leg.to].into_iter().for_each(|node| at_nodes[node].push(place));
        }
        let (mut node, mut last) = (0, None);
        for _ in 0..self.nodes {
            last = at_nodes[node].iter().copied().find(|&place| Some(place) != last);
            let Some((leg, back)) = last.map(|place| self.pairs[place]) else { return };
            values[leg.lit.var().index()] = leg.from == node;
            values[back.var().index()] = leg.to == node;
            node = leg.from + leg.to - node;
        }
    }
}

/// The variables that a hard row of their own makes false.
fn never_true(problem: &Flat) -> hashbrown::HashSet<Var> {
    problem.unit_literals().filter(|lit| !lit.is_positive()).map(Lit::var).collect()
}
