//! The chain and the objective, sorted by the depth of the search at which each term is decided.

use super::elimination::Chain;
use super::results::Objective;
use super::term::Term;
use crate::problem::Var;

/// The most variables on which a remembered subproblem may depend.
const MAX_FRONTIER: usize = u64::BITS as usize;

pub(super) struct Layer<'a> {
    pub(super) var: Var,
    pub(super) forbidding: &'a [Vec<Term>; 2],
    /// The charges' terms whose last variable is this one, each with its charge.
    pub(super) triggers: Vec<(usize, &'a Term)>,
    /// The variables down to this one that later layers still look at; `None` if too many.
    pub(super) frontier: Option<Vec<Var>>,
}

/// One layer for each variable, the last one eliminated first.
pub(super) fn arrange<'a>(chain: &'a Chain, objective: &'a Objective) -> Vec<Layer<'a>> {
    let mut layers: Vec<Layer<'a>> = (chain.links.iter().rev())
        .map(|link| Layer {
            var: link.var,
            forbidding: &link.forbidding,
            triggers: Vec::new(),
            frontier: None,
        })
        .collect();
    let mut depth_of = vec![0; layers.len()];
    for (depth, layer) in layers.iter().enumerate() {
        depth_of[layer.var.index()] = depth;
    }
    let last_depth = |term: &Term| term.lits().map(|lit| depth_of[lit.var().index()]).max();
    let mut last_use = depth_of.clone();
    let mut note_use = |term: &Term, depth: usize| {
        for lit in term.lits() {
            last_use[lit.var().index()] = last_use[lit.var().index()].max(depth);
        }
    };
    for (depth, layer) in layers.iter().enumerate() {
        layer.forbidding.iter().flatten().for_each(|term| note_use(term, depth));
    }
    for (index, charge) in objective.charges.iter().enumerate() {
        let settled = charge.terms.iter().filter_map(last_depth).max().unwrap_or(0);
        for term in &charge.terms {
            note_use(term, settled);
            if let Some(depth) = last_depth(term) {
                layers[depth].triggers.push((index, term));
            }
        }
    }
    let mut frontier = Vec::new();
    for (depth, layer) in layers.iter_mut().enumerate() {
        frontier.push(layer.var);
        frontier.retain(|var| last_use[var.index()] > depth);
        layer.frontier = (frontier.len() <= MAX_FRONTIER).then(|| frontier.clone());
    }
    layers
}
