//! The order of a diagram's variables, which decides its size.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dashu_base::BitTest;
use hashbrown::{HashMap, HashSet};

use super::components::Graph;
use crate::problem::Var;
use crate::sorting::CompactSort;

/// The better of the problem's own order and one that finishes rows as early as it can, after
/// the bits of its widest level.
pub(super) fn choose(graph: &Graph<'_>, mut variables: Vec<Var>) -> (usize, Vec<Var>) {
    variables.sort_unstable();
    let orders = [finishing_rows(graph, &variables), variables];
    let rated = orders.map(|order| (widest_level(graph, &order), order));
    rated.into_iter().min_by_key(|&(bits, _)| bits).unwrap_or_default()
}

/// Always goes on with the started row that has the fewest variables left; of those, the one that
/// was touched last, which walks a tree depth first.
fn finishing_rows(graph: &Graph<'_>, variables: &[Var]) -> Vec<Var> {
    let (lone, mut starts): (Vec<Var>, Vec<Var>) =
        variables.iter().partition(|&&var| graph.occurrences(var).is_empty());
    starts.compact_sort_by_key(|&var| graph.occurrences(var).len());
    let (mut starts, mut started) = (starts.into_iter(), BinaryHeap::new());
    // For each started row: how many variables it has left, and where to look for the next.
    let mut progress: HashMap<usize, (usize, usize)> = HashMap::new();
    let (mut order, mut placed) = (lone, HashSet::new());
    while let Some(row) = started.pop().map(|(_, _, row)| row).or_else(|| {
        starts.find(|var| !placed.contains(var)).map(|var| graph.occurrences(var)[0].row)
    }) {
        let lits = graph.lits(row);
        let (_, next) = progress.entry(row).or_insert((lits.len(), 0));
        *next += lits[*next..].iter().take_while(|lit| placed.contains(&lit.var())).count();
        let Some(var) = lits.get(*next).map(|lit| lit.var()) else { continue };
        placed.insert(var);
        order.push(var);
        for row in graph.occurrences(var).iter().map(|occurrence| occurrence.row) {
            let (left, _) = progress.entry(row).or_insert((graph.lits(row).len(), 0));
            *left -= 1;
            started.extend((*left > 0).then_some((Reverse(*left), order.len(), row)));
        }
    }
    order
}

/// An estimate of the bits that it takes to tell the nodes of a level apart, at most.
fn widest_level(graph: &Graph<'_>, order: &[Var]) -> usize {
    // For each started row: the variables that it has had, and the bits of its values.
    let mut rows: HashMap<usize, (usize, usize)> = HashMap::new();
    let (mut bits, mut widest) = (0, 0);
    for &var in order {
        for row in graph.occurrences(var).iter().map(|occurrence| occurrence.row) {
            let (seen, range) = rows.entry(row).or_insert_with(|| {
                let (degree, total) = graph.degree_and_total(row);
                (0, (total - &degree).min(degree).bit_len())
            });
            bits -= (*seen).min(*range);
            *seen += 1;
            bits += if *seen < graph.lits(row).len() { (*seen).min(*range) } else { 0 };
        }
        widest = widest.max(bits);
    }
    widest
}
