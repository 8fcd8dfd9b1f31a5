//! An order of the variables that keeps the diagram narrow, and a bound on its size.

use crate::canonical::Linear;
use crate::problem::Var;
use crate::sorting::CompactSort;

/// A level has at most 2 to this power of nodes, and all levels together `MAX_NODES`.
const MAX_WIDTH_BITS: f64 = 20.0;
const MAX_NODES: f64 = 6e6;
/// The most numbers in the nodes of one level.
const MAX_LEVEL_SIZE: f64 = 8e6;

pub(super) struct Plan {
    pub(super) order: Vec<Var>,
    /// The inequality that is kept out of the diagram.
    pub(super) resource: Option<usize>,
    /// A bound on the work of building it.
    pub(super) ticks: u64,
}

impl Plan {
    pub(super) fn of(linear: &Linear, ticks: &mut u64) -> Option<Self> {
        let inequalities = linear
            .rows
            .with_equations(0..linear.rows.len())
            .filter(|&(_, is_equation)| !is_equation);
        let resource =
            inequalities.map(|(row, _)| row).max_by_key(|&row| linear.rows.lits(row).len());
        let rows: Vec<usize> =
            (0..linear.rows.len()).filter(|&row| Some(row) != resource).collect();
        *ticks += 10 * linear.rows.size() as u64;
        if let (Some(row), []) = (resource, &rows[..]) {
            return Some(Self { order: knapsack_order(linear, row), resource, ticks: 0 });
        }
        let orders = [written_order(linear, &rows), breadth_first_order(linear, &rows)];
        let plans = orders.into_iter().filter_map(|order| {
            Some(Self { ticks: estimate(linear, resource, &order)?, order, resource })
        });
        plans.min_by_key(|plan| plan.ticks)
    }
}

/// For a single knapsack row. The *break item* is the one at which the greedy choice, by cost per weight,
/// stops. Items far from its ratio are easily decided, and come first. The knapsack's core, the items
/// near that ratio, comes last, so that paths multiply only towards the end.
fn knapsack_order(linear: &Linear, row: usize) -> Vec<Var> {
    let mut items = vec![(0.0, 0.0); linear.variables];
    let (terms, degree) = linear.rows.get(row);
    terms.for_each(|(weight, lit)| items[lit.var().index()].1 = weight.to_f64());
    for term in linear.cost.iter().flat_map(|cost| &cost.terms) {
        items[term.lit.var().index()].0 = term.weight.to_f64().value();
    }
    let ratio = |&(cost, weight): &(f64, f64)| cost / weight.max(0.5);
    let (mut greedy, mut lack) = (items.clone(), degree.to_f64());
    greedy.compact_sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
    let last = greedy.iter().find(|(_, weight)| {
        lack -= weight;
        lack <= 0.0
    });
    let price = last.map_or(0.0, ratio);
    let clarity = |var: &Var| (items[var.index()].0 - price * items[var.index()].1).abs();
    let mut order: Vec<Var> = (0..linear.variables).map(Var::new).collect();
    order.compact_sort_by(|a, b| clarity(b).total_cmp(&clarity(a)));
    order
}

/// The order in the file, with one change. A variable that is the last in each of its rows, such as a
/// product's, moves up to just after the other variables of those rows, which closes the rows early.
fn written_order(linear: &Linear, rows: &[usize]) -> Vec<Var> {
    let mut after: Vec<Option<usize>> = vec![None; linear.variables];
    for &row in rows {
        let indices = || linear.rows.lits(row).iter().map(|lit| lit.var().index());
        let last = indices().max().unwrap_or(0);
        let before = indices().filter(|&index| index != last).max();
        indices().for_each(|index| {
            after[index] = after[index].max(if index == last { before } else { Some(index) })
        });
    }
    let mut order: Vec<usize> = (0..linear.variables).collect();
    order.compact_sort_by_key(|&index| after[index].unwrap_or(index));
    order.into_iter().map(Var::new).collect()
}

/// Breadth first from one end of each component, which keeps the bandwidth low (Cuthill and McKee 1969).
fn breadth_first_order(linear: &Linear, rows: &[usize]) -> Vec<Var> {
    let mut rows_of = vec![Vec::new(); linear.variables];
    for &row in rows {
        linear.rows.lits(row).iter().for_each(|lit| rows_of[lit.var().index()].push(row));
    }
    let sweep = |starts: &mut dyn Iterator<Item = Var>| {
        let (mut is_placed, mut is_visited) =
            (vec![false; linear.variables], vec![false; linear.rows.len()]);
        let (mut order, mut next) = (Vec::new(), 0);
        for start in starts {
            order
                .extend((!std::mem::replace(&mut is_placed[start.index()], true)).then_some(start));
            while let Some(&var) = order.get(next) {
                next += 1;
                for &row in rows_of[var.index()]
                    .iter()
                    .filter(|&&row| !std::mem::replace(&mut is_visited[row], true))
                {
                    let vars = linear.rows.lits(row).iter().map(|lit| lit.var());
                    order.extend(
                        vars.filter(|var| !std::mem::replace(&mut is_placed[var.index()], true)),
                    );
                }
            }
        }
        order
    };
    // The first sweep ends far from where it began, which is a good place to begin.
    sweep(&mut sweep(&mut (0..linear.variables).map(Var::new)).into_iter().rev())
}

/// A bound on the ticks to build the diagram in this order; `None` if it may be too large. A level's
/// nodes are bounded twice: by the product of the numbers of states of its open rows, and by `2^k`,
/// where `k` variables that are already set occur in open rows.
fn estimate(linear: &Linear, resource: Option<usize>, order: &[Var]) -> Option<u64> {
    let mut levels = vec![0; linear.variables];
    order.iter().enumerate().for_each(|(level, var)| levels[var.index()] = level);
    // By level, the changes to the open rows, to the bits of their states, and to the variables seen.
    let mut changes = vec![[0.0; 3]; order.len() + 1];
    let mut matters_until: Vec<usize> = (0..order.len()).collect();
    for (row, is_equation) in
        linear.rows.with_equations(0..linear.rows.len()).filter(|&(row, _)| Some(row) != resource)
    {
        let places = || linear.rows.lits(row).iter().map(|lit| levels[lit.var().index()]);
        let (first, last) = (places().min()?, places().max()?);
        places().for_each(|level| matters_until[level] = matters_until[level].max(last));
        let (terms, degree) = linear.rows.get(row);
        let slack = terms.map(|(weight, _)| weight.to_f64()).sum::<f64>() - degree.to_f64();
        let sizes = [1.0 + f64::from(is_equation), (1.0 + slack.min(degree.to_f64())).log2()];
        for (field, size) in sizes.into_iter().enumerate() {
            changes[first][field] += size;
            changes[last][field] -= size;
        }
    }
    for (level, &until) in matters_until.iter().enumerate() {
        changes[level][2] += 1.0;
        changes[until][2] -= 1.0;
    }
    let (mut now, mut nodes, mut ticks) = ([0.0; 3], 0.0, 0.0);
    for change in changes {
        now = [0, 1, 2].map(|field| now[field] + change[field]);
        let bits = f64::min(now[1], now[2]);
        nodes += bits.exp2();
        ticks += bits.exp2() * (15.0 + now[0]);
        if bits > MAX_WIDTH_BITS || nodes > MAX_NODES || bits.exp2() * now[0] > MAX_LEVEL_SIZE {
            return None;
        }
    }
    Some(ticks as u64)
}
