//! A tree of terms by their sorted literals, which finds a term that absorbs a given one.

use crate::problem::Lit;

#[derive(Default)]
struct Node {
    /// Sorted by literal.
    children: Vec<(Lit, u32)>,
    /// The term that ends here.
    slot: Option<u32>,
    /// No term below has fewer literals after this node.
    shortest_rest: u32,
}

pub(super) struct Trie {
    nodes: Vec<Node>,
    free: Vec<u32>,
    pending: Vec<(u32, usize)>,
}

impl Trie {
    pub(super) fn new() -> Self {
        Self { nodes: vec![Node::default()], free: Vec::new(), pending: Vec::new() }
    }

    /// The slot of a term whose literals are all among the sorted `lits`.
    pub(super) fn find_subset(&mut self, lits: &[Lit], steps: &mut usize) -> Option<usize> {
        self.pending.clear();
        self.pending.push((0, 0));
        while let Some((node, mut next)) = self.pending.pop() {
            let node = &self.nodes[node as usize];
            if let Some(slot) = node.slot {
                return Some(slot as usize);
            }
            let mut children = &node.children[..];
            // The next literal must leave enough of them for the shortest term below.
            let usable =
                &lits[..(lits.len() + 1).saturating_sub(node.shortest_rest.max(1) as usize)];
            *steps += 10;
            while let (Some(&(lit, child)), Some(&wanted)) = (children.first(), usable.get(next)) {
                *steps += 2;
                if lit < wanted {
                    children = &children[children.partition_point(|&(lit, _)| lit < wanted)..];
                } else {
                    next += 1;
                    if lit == wanted {
                        self.pending.push((child, next));
                        children = &children[1..];
                    }
                }
            }
        }
        None
    }

    pub(super) fn insert(&mut self, lits: &[Lit], slot: usize) {
        let mut node = 0;
        for (depth, &lit) in lits.iter().enumerate() {
            let Node { children, shortest_rest, .. } = &mut self.nodes[node];
            let rest = (lits.len() - depth) as u32;
            *shortest_rest = if children.is_empty() { rest } else { rest.min(*shortest_rest) };
            node = match self.place(node, lit) {
                Ok(place) => self.nodes[node].children[place].1,
                Err(place) => {
                    let child = self.free.pop().unwrap_or_else(|| {
                        self.nodes.push(Node::default());
                        self.nodes.len() as u32 - 1
                    });
                    let children = &mut self.nodes[node].children;
                    children.reserve_exact(usize::from(children.is_empty()));
                    children.insert(place, (lit, child));
                    child
                }
            } as usize;
        }
        self.nodes[node].slot = Some(slot as u32);
    }

    /// Removes a term that is there, and the branch that led only to it.
    pub(super) fn remove(&mut self, lits: impl Iterator<Item = Lit>) {
        self.pending.clear();
        let mut node = 0;
        for lit in lits {
            let place = self.place(node, lit).expect("the term is there");
            self.pending.push((node as u32, place));
            node = self.nodes[node].children[place].1 as usize;
        }
        self.nodes[node].slot = None;
        while let Some((parent, place)) = self.pending.pop()
            && self.nodes[node].children.is_empty()
            && self.nodes[node].slot.is_none()
        {
            self.free.push(node as u32);
            node = parent as usize;
            self.nodes[node].children.remove(place);
        }
    }

    pub(super) fn size(&self) -> usize {
        self.nodes.len()
    }

    fn place(&self, node: usize, lit: Lit) -> Result<usize, usize> {
        self.nodes[node].children.binary_search_by_key(&lit, |&(lit, _)| lit)
    }
}
