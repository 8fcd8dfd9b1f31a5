//! Finds the quadratic problem in a linear one: by its products, and by variables that only stand
//! for a function of two others, as in a file that has been made linear already.

use dashu_base::Gcd;

use super::cut_function::{Classes, CutFunction, Edge, Image, doubled_product};
use crate::canonical::Linear;
use crate::problem::{Lit, Var};
use crate::sorting::CompactSort;

/// Sums over a million terms, with the factors of the reductions, then fit 128 bits.
const MAX_WEIGHT_BITS: usize = 80;
const MAX_SIZE: usize = 3_000_000;
/// A pair has four values, so more rows than this do more than define a function of it.
const MAX_DEFINING_ROWS: usize = 6;

#[derive(Clone, Copy)]
enum Role {
    Node(usize),
    /// Its value, or its cheapest one, by `2 · first + second`.
    Function([Var; 2], [bool; 4]),
}

/// Its functions are doubled, which makes their weights whole.
pub(super) struct Recognised {
    pub(super) nodes: usize,
    pub(super) cost: CutFunction,
    /// Each must be zero or more.
    pub(super) rows: Vec<CutFunction>,
    /// Any two costs differ by a multiple of this.
    pub(super) step: i128,
    roles: Vec<Role>,
    /// By node of the roles. One that a row fixes is merged into node 0, so that the row is gone.
    images: Vec<Image>,
}

impl Recognised {
    /// `None` unless it has a cost, and a pair for every other node. `looks_deeper` is for the second kind.
    pub(super) fn of(linear: &Linear, looks_deeper: bool) -> Option<Self> {
        let fits = linear.widest_weight() <= MAX_WEIGHT_BITS
            && linear.rows.size() + linear.variables <= MAX_SIZE;
        let terms = linear.cost.as_ref().filter(|_| fits)?.terms.iter();
        let terms: Vec<(i128, Lit)> = terms
            .map(|term| Some(((&term.weight).try_into().ok()?, term.lit)))
            .collect::<Option<_>>()?;
        let mut roles = vec![Role::Node(0); linear.variables];
        for product in linear.products.auxiliaries() {
            match *linear.products.factors(product) {
                [] => {}
                [first, second] => {
                    let at =
                        2 * usize::from(first.is_positive()) + usize::from(second.is_positive());
                    let table = std::array::from_fn(|index| index == at);
                    roles[product.index()] = Role::Function([first.var(), second.var()], table);
                }
                _ => return None,
            }
        }
        let mut is_definition = vec![false; linear.stated_rows];
        if looks_deeper {
            find_functions(linear, &terms, &mut roles, &mut is_definition);
        }
        let mut nodes = 1;
        for role in &mut roles {
            if let Role::Node(node) = role {
                (*node, nodes) = (nodes, nodes + 1);
            }
        }
        (2 * (roles.len() + 1 - nodes) >= nodes).then_some(())?;
        let row = |index: usize| {
            let (terms, degree) = whole_row(linear, index);
            doubled(&terms, -degree, &roles)
        };
        let stated = (0..linear.stated_rows).filter(|&index| !is_definition[index]);
        let (images, merged) = fixed_nodes(linear, stated.clone(), &roles, nodes)?.images();
        let merge = |function: CutFunction| {
            if merged < nodes { function.contracted(&images) } else { function }
        };
        let rows: Vec<_> = stated.map(row).map(merge).filter(|row| row.floor() < 0).collect();
        rows.iter().all(|row| !row.edges.is_empty()).then_some(())?;
        let cost = merge(doubled(&terms, 0, &roles));
        Some(Self { nodes: merged, step: step_of(&cost, merged), cost, rows, roles, images })
    }

    /// The values of all the linear problem's variables.
    pub(super) fn values(&self, sides: &[bool]) -> Vec<bool> {
        let of_node = |var: Var| self.images[node_of(var, &self.roles)].side(sides) != sides[0];
        let value = |(index, role): (usize, &Role)| match *role {
            Role::Node(_) => of_node(Var::new(index)),
            Role::Function([first, second], table) => {
                table[2 * usize::from(of_node(first)) + usize::from(of_node(second))]
            }
        };
        self.roles.iter().enumerate().map(value).collect()
    }
}

/// `None` if two rows contradict each other.
fn fixed_nodes(
    linear: &Linear,
    rows: impl Iterator<Item = usize>,
    roles: &[Role],
    nodes: usize,
) -> Option<Classes> {
    let mut classes = Classes::new(nodes);
    for (terms, degree) in rows.map(|index| whole_row(linear, index)) {
        let slack = terms.iter().map(|term| term.0).sum::<i128>() - degree;
        for &(_, lit) in terms.iter().filter(|term| term.0 > slack) {
            if let Role::Node(node) = roles[lit.var().index()] {
                classes.join([0, node], lit.is_positive()).then_some(())?;
            }
        }
    }
    Some(classes)
}

fn node_of(var: Var, roles: &[Role]) -> usize {
    match roles[var.index()] {
        Role::Node(node) => node,
        Role::Function(..) => unreachable!("a function's arguments stay nodes"),
    }
}

fn whole_row(linear: &Linear, index: usize) -> (Vec<(i128, Lit)>, i128) {
    let whole = |number: crate::problem::Number| number.numerator().try_into().expect("it fits");
    let (terms, degree) = linear.rows.get(index);
    (terms.map(|(weight, lit)| (whole(weight), lit)).collect(), whole(degree))
}

fn doubled(terms: &[(i128, Lit)], mut constant: i128, roles: &[Role]) -> CutFunction {
    let mut edges = Vec::new();
    for &(weight, lit) in terms {
        constant += if lit.is_positive() { 0 } else { weight };
        let weight = if lit.is_positive() { weight } else { -weight };
        match roles[lit.var().index()] {
            Role::Node(node) => edges.push(Edge::new(0, node, 2 * weight)),
            Role::Function(pair, table) => {
                let [first, second] = pair.map(|var| node_of(var, roles));
                let [neither, only_second, only_first, both] =
                    table.map(|value| weight * i128::from(value));
                constant += neither;
                edges.push(Edge::new(0, first, 2 * (only_first - neither)));
                edges.push(Edge::new(0, second, 2 * (only_second - neither)));
                let together = both - only_first - only_second + neither;
                edges.extend(doubled_product(first, second, together));
            }
        }
    }
    CutFunction::new(2 * constant, edges)
}

/// The common factor of the function's coefficients as a polynomial.
fn step_of(cost: &CutFunction, nodes: usize) -> i128 {
    let mut singles = vec![0; nodes];
    cost.edges
        .iter()
        .for_each(|edge| edge.ends.iter().for_each(|&end| singles[end] += edge.weight));
    let pairs = cost.edges.iter().filter(|edge| edge.ends[0] > 0).map(|edge| 2 * edge.weight);
    let coefficients = pairs.chain(singles.into_iter().skip(1)).filter(|&number| number != 0);
    coefficients.map(i128::unsigned_abs).reduce(Gcd::gcd).unwrap_or(1) as i128
}

/// Takes each variable with a cost whose short rows have the same two other variables, and allow
/// it a value whatever those are. If it is in longer rows too, they must allow it only one.
fn find_functions(
    linear: &Linear,
    cost: &[(i128, Lit)],
    roles: &mut [Role],
    is_definition: &mut [bool],
) {
    let mut short_rows = vec![Vec::new(); linear.variables];
    let (mut is_used_elsewhere, mut is_argument) =
        (vec![false; linear.variables], vec![false; linear.variables]);
    let factors = linear.products.auxiliaries().flat_map(|var| linear.products.factors(var));
    factors.for_each(|factor| is_argument[factor.var().index()] = true);
    for row in 0..linear.stated_rows {
        let lits = linear.rows.lits(row);
        for index in lits.iter().map(|lit| lit.var().index()) {
            match lits.len() {
                ..=3 if short_rows[index].len() > MAX_DEFINING_ROWS => {}
                ..=3 => short_rows[index].push(row),
                _ => is_used_elsewhere[index] = true,
            }
        }
    }
    let mut candidates: Vec<Lit> = cost.iter().map(|term| term.1).collect();
    candidates.compact_sort_by_key(|lit| short_rows[lit.var().index()].len());
    for costly in candidates {
        let (index, rows) = (costly.var().index(), &short_rows[costly.var().index()]);
        let is_node = |var: Var| matches!(roles[var.index()], Role::Node(_));
        if rows.len() > MAX_DEFINING_ROWS || is_argument[index] || !is_node(costly.var()) {
            continue;
        }
        let others = rows.iter().flat_map(|&row| linear.rows.lits(row)).map(|lit| lit.var());
        let mut others: Vec<Var> = others.filter(|&var| var != costly.var()).collect();
        others.sort_unstable();
        others.dedup();
        let Ok(pair) = <[Var; 2]>::try_from(others) else { continue };
        let whole: Vec<_> = rows.iter().map(|&row| whole_row(linear, row)).collect();
        let allows = |at: usize, value: bool| {
            let holds = |lit: Lit| match pair.iter().position(|&var| var == lit.var()) {
                Some(place) => (at >> (1 - place) & 1 == 1) == lit.is_positive(),
                None => value == lit.is_positive(),
            };
            whole.iter().all(|(terms, degree)| {
                terms.iter().filter(|term| holds(term.1)).map(|term| term.0).sum::<i128>()
                    >= *degree
            })
        };
        let is_defined = (0..4).all(|at| match (allows(at, false), allows(at, true)) {
            (true, true) => !is_used_elsewhere[index],
            (low, high) => low || high,
        });
        if is_defined && pair.into_iter().all(is_node) {
            let cheap = !costly.is_positive();
            roles[index] =
                Role::Function(pair, std::array::from_fn(|at| allows(at, cheap) == cheap));
            pair.iter().for_each(|var| is_argument[var.index()] = true);
            rows.iter().for_each(|&row| is_definition[row] = true);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::points;

    #[test]
    fn fixed_variables_leave_no_row_and_change_no_cost() {
        for seed in 0..100 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let pairs = (1..=6).flat_map(|a| (1..a).map(move |b| (a, b)));
            let sum: String =
                pairs.map(|(a, b)| format!("{:+} x{a} x{b} ", rng.i32(-5..=4) | 1)).collect();
            let problem =
                crate::parse(&format!("min: {sum}; x2 >= 1; x5 + x6 <= 0;")).unwrap().problem;
            let linear =
                Linear::of(problem.flat(), crate::canonical::Shape::OPTIMUM, &Default::default())
                    .unwrap();
            let found = Recognised::of(&linear, true).unwrap();
            assert!(found.nodes == 4 && found.rows.is_empty());
            for sides in points(4) {
                let values = found.values(&sides);
                let value = problem.evaluate(&values[..6].to_vec().into());
                let units = linear.cost.as_ref().unwrap().to_units(value.value.as_ref().unwrap());
                assert!(value.is_feasible() && units * 2 == found.cost.at(&sides).into());
            }
        }
    }
}
