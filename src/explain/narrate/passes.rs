//! What earlier passes of the search under a ceiling have shown, so that a later one shows only what is new.

use hashbrown::HashMap;

use crate::explain::document::NodeKind;
use crate::problem::Lit;

/// The nodes that have been shown, as a tree of paths.
#[derive(Default)]
pub(super) struct Shown {
    /// By parent and value: the node's number, and what became of it. The root is 0.
    nodes: HashMap<(usize, Lit), (usize, NodeKind)>,
    path: Vec<Visit>,
}

struct Visit {
    lit: Lit,
    number: Option<usize>,
    /// Where it is drawn in this pass, if it is.
    depth: Option<usize>,
}

/// Where a node is drawn, and the values that its label has.
pub(super) struct Placed {
    pub(super) depth: usize,
    pub(super) lits: Vec<Lit>,
}

impl Shown {
    /// Goes to the next node of the search. `None` if it has nothing new. A cut is always drawn, since the
    /// next ceiling rests on it.
    pub(super) fn visit(&mut self, depth: usize, lit: Lit, kind: NodeKind) -> Option<Placed> {
        self.path.truncate(depth);
        let (parent, parent_depth) =
            self.path.last().map_or((Some(0), Some(0)), |last| (last.number, last.depth));
        let earlier = parent.and_then(|parent| self.nodes.get(&(parent, lit))).copied();
        let is_old = earlier.is_some_and(|(_, was)| {
            was == NodeKind::Infeasible || was == NodeKind::Open && kind == NodeKind::Open
        });
        let placed = (!is_old).then(|| match parent_depth {
            Some(depth) => Placed { depth: depth + 1, lits: vec![lit] },
            None => Placed {
                depth: 1,
                lits: self.path.iter().map(|visit| visit.lit).chain([lit]).collect(),
            },
        });
        self.path.push(Visit {
            lit,
            number: earlier.map(|(number, _)| number),
            depth: placed.as_ref().map(|placed| placed.depth),
        });
        placed
    }

    /// Notes that the reader has seen the node of the last visit.
    pub(super) fn remember(&mut self, kind: NodeKind) {
        let Some((last, before)) = self.path.split_last_mut() else { return };
        if let Some(parent) = before.last().map_or(Some(0), |parent| parent.number) {
            let number = *last.number.get_or_insert(self.nodes.len() + 1);
            self.nodes.insert((parent, last.lit), (number, kind));
        }
    }
}
