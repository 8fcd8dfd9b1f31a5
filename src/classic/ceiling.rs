//! Branch and bound under a rising ceiling (Natesan 1973, sections 5.5 and 5.6).
//!
//! Variables get their values in the reverse order of elimination, so the chain cuts every branch
//! without a solution at once. A branch is also cut when what it has been charged passes the
//! ceiling. If a whole pass finds nothing, the ceiling rises; once it finds a solution, the ceiling
//! falls to just below that one.
//!
//! A search that outgrows the classroom gets two aids that the thesis does not have. It lifts the
//! ceiling altogether, so as to have a solution in hand, and it remembers what each subproblem was
//! found to cost at least, which makes problems shaped like a chain easy.

use dashu_int::IBig;
use hashbrown::HashMap;

use super::effort::{Effort, Halt};
use super::elimination::Chain;
use super::layers::{Layer, arrange};
use super::results::Objective;
use super::term::Term;
use super::trace::{Event, Fate};
use crate::engine::{Listener, Stats};

/// The decisions after which the two aids start.
const PLAIN_DECISIONS: u64 = 2_000;
const MAX_REMEMBERED: usize = 3 << 20;

/// A partial assignment on the current path.
struct Node {
    cost: IBig,
    penalty: IBig,
    /// How many charges had been paid before this node.
    paid_before: usize,
    /// The values of the next variable that have been tried.
    tried: usize,
    /// The least that any solution below can cost; `None` while there seems to be none.
    least: Option<IBig>,
}

struct Search<'a, 'e> {
    layers: Vec<Layer<'a>>,
    objective: &'a Objective,
    /// The true literals of the current path.
    point: Term,
    paid: Vec<usize>,
    is_paid: Vec<bool>,
    ceiling: IBig,
    /// No solution costs less.
    floor: IBig,
    found: bool,
    /// By depth and the frontier's values, what is still to pay at least.
    remembered: HashMap<(usize, u64), IBig>,
    effort: &'a mut Effort<'e>,
    listener: &'a mut dyn Listener,
    stats: &'a mut Stats,
}

/// How a pass under one ceiling ended.
enum Pass {
    /// If nothing was found, the least cost of a branch that the ceiling cut.
    Finished(Option<IBig>),
    Outgrown,
}

pub(crate) fn search(
    chain: &Chain,
    objective: &Objective,
    effort: &mut Effort<'_>,
    listener: &mut dyn Listener,
    stats: &mut Stats,
) -> Result<(), Halt> {
    if !chain.consistent {
        return Ok(());
    }
    let mut search = Search {
        layers: arrange(chain, objective),
        objective,
        point: Term::one(chain.links.len()),
        paid: Vec::new(),
        is_paid: vec![false; objective.charges.len()],
        ceiling: IBig::ZERO,
        floor: IBig::ZERO,
        found: false,
        remembered: HashMap::new(),
        effort,
        listener,
        stats,
    };
    search.listener.bound(objective.cost.offset.clone());
    loop {
        search.ceiling = match search.pass()? {
            Pass::Finished(Some(least)) if !search.found => {
                search.listener.bound(objective.cost.of_units(least.clone()));
                search.floor = least.clone();
                least.max(&search.ceiling * 2)
            }
            Pass::Finished(_) => return Ok(()),
            Pass::Outgrown => objective.charges.iter().map(|charge| &charge.weight).sum(),
        };
        search.stats.restarts += 1;
    }
}

impl Search<'_, '_> {
    fn pass(&mut self) -> Result<Pass, Halt> {
        let mut path = vec![self.root()];
        self.effort.note(Event::Ceiling { ceiling: &self.ceiling, charged: &path[0].cost });
        if let Some(cut) = self.cut(&path[0], 0) {
            return Ok(Pass::Finished(cut));
        }
        loop {
            let depth = path.len() - 1;
            let node = &mut path[depth];
            let least = if depth == self.layers.len() {
                self.report(&node.cost)?;
                if node.cost == self.floor {
                    self.note_spared(&path[..depth]);
                    return Ok(Pass::Finished(None));
                }
                Some(node.cost.clone())
            } else if node.tried < 2 {
                if let Some(child) = self.try_next_value(node, depth)? {
                    path.push(child);
                }
                if self.stats.decisions == PLAIN_DECISIONS && !self.found {
                    return Ok(Pass::Outgrown);
                }
                continue;
            } else {
                self.remember(node, depth);
                node.least.take()
            };
            self.refund(node.paid_before);
            path.pop();
            match path.last_mut() {
                Some(parent) => lower(&mut parent.least, least),
                None => return Ok(Pass::Finished(least)),
            }
        }
    }

    fn note_spared(&mut self, path: &[Node]) {
        for (depth, node) in path.iter().enumerate().rev().filter(|(_, node)| node.tried < 2) {
            let var = self.layers[depth].var;
            let lit = var.lit(!self.point.contains(var.into()));
            self.effort.note(Event::Branch {
                depth,
                lit,
                cost: &node.cost,
                fate: Fate::Spared(&self.floor),
            });
        }
    }

    /// The empty assignment, charged with the soft constraints that nothing satisfies.
    fn root(&mut self) -> Node {
        self.refund(0);
        let mut root =
            Node { cost: IBig::ZERO, penalty: IBig::ZERO, paid_before: 0, tried: 0, least: None };
        for (index, charge) in self.objective.charges.iter().enumerate() {
            if charge.terms.iter().any(|term| term.lits().next().is_none()) {
                self.charge(index, &mut root);
            }
        }
        root
    }

    /// Returns the child unless it is cut. The value that costs less at once is tried first.
    fn try_next_value(&mut self, node: &mut Node, depth: usize) -> Result<Option<Node>, Halt> {
        self.stats.decisions += 1;
        let &Layer { var, forbidding, ref triggers, .. } = &self.layers[depth];
        let terms = forbidding[0].len() + forbidding[1].len() + triggers.len();
        self.effort.spend(100 + terms * (2 + self.point.words() / 4))?;
        let value = match node.tried {
            0 => self.price(depth, true) < self.price(depth, false),
            _ => !self.point.contains(var.into()),
        };
        node.tried += 1;
        self.set(depth, value);
        let lit = var.lit(value);
        if let Some(term) = forbidding[usize::from(value)].iter().find(|t| t.absorbs(&self.point)) {
            self.effort.note(Event::Branch {
                depth,
                lit,
                cost: &node.cost,
                fate: Fate::Forbidden(term),
            });
            self.stats.conflicts += 1;
            return Ok(None);
        }
        let (cost, penalty) = (node.cost.clone(), node.penalty.clone());
        let mut child = Node { cost, penalty, paid_before: self.paid.len(), tried: 0, least: None };
        for trigger in 0..self.layers[depth].triggers.len() {
            let (charge, term) = self.layers[depth].triggers[trigger];
            if !self.is_paid[charge] && term.absorbs(&self.point) {
                self.charge(charge, &mut child);
            }
        }
        let cut = self.cut(&child, depth + 1);
        let fate = match &cut {
            None if depth + 1 == self.layers.len() => Fate::Solution,
            None => Fate::Open,
            Some(None) => Fate::ReachesTopCost,
            Some(Some(least)) => Fate::AboveCeiling { least, ceiling: &self.ceiling },
        };
        self.effort.note(Event::Branch { depth, lit, cost: &child.cost, fate });
        let Some(least) = cut else { return Ok(Some(child)) };
        self.stats.conflicts += 1;
        self.refund(child.paid_before);
        lower(&mut node.least, least);
        Ok(None)
    }

    /// Where the node need not be searched, the least that a solution below it can cost.
    fn cut(&self, node: &Node, depth: usize) -> Option<Option<IBig>> {
        if self.objective.max_penalty.as_ref().is_some_and(|most| node.penalty > *most) {
            return Some(None);
        }
        let known = self.subproblem(depth).and_then(|key| self.remembered.get(&key));
        let least = known.map_or_else(|| node.cost.clone(), |to_pay| &node.cost + to_pay);
        (least > self.ceiling).then_some(Some(least))
    }

    /// What identifies the subproblem below the current node, where it is worth remembering.
    fn subproblem(&self, depth: usize) -> Option<(usize, u64)> {
        if self.stats.decisions < PLAIN_DECISIONS || self.objective.max_penalty.is_some() {
            return None;
        }
        let frontier = self.layers[depth.checked_sub(1)?].frontier.as_ref()?;
        let values = frontier.iter().map(|&var| u64::from(self.point.contains(var.into())));
        (frontier.len() < depth).then(|| (depth, values.fold(0, |key, bit| key << 1 | bit)))
    }

    fn remember(&mut self, node: &Node, depth: usize) {
        if let (Some(key), Some(least)) = (self.subproblem(depth), &node.least) {
            if self.remembered.len() == MAX_REMEMBERED {
                self.remembered.clear();
            }
            self.remembered.insert(key, least - &node.cost);
        }
    }

    fn set(&mut self, depth: usize, value: bool) {
        let lit = self.layers[depth].var.lit(value);
        self.point.remove(!lit);
        self.point.insert(lit);
    }

    /// Roughly what a value is charged at once.
    fn price(&mut self, depth: usize, value: bool) -> IBig {
        self.set(depth, value);
        (self.layers[depth].triggers.iter())
            .filter(|&&(charge, term)| !self.is_paid[charge] && term.absorbs(&self.point))
            .map(|&(charge, _)| &self.objective.charges[charge].weight)
            .sum()
    }

    fn charge(&mut self, index: usize, node: &mut Node) {
        node.cost += &self.objective.charges[index].weight;
        node.penalty += &self.objective.charges[index].penalty;
        self.is_paid[index] = true;
        self.paid.push(index);
    }

    fn refund(&mut self, keep: usize) {
        self.paid.drain(keep..).for_each(|index| self.is_paid[index] = false);
    }

    fn report(&mut self, cost: &IBig) -> Result<(), Halt> {
        let values: Vec<bool> = self.point.lits().map(|lit| lit.is_positive()).collect();
        self.listener.solution(&values)?;
        self.ceiling = cost - 1;
        self.found = true;
        Ok(())
    }
}

fn lower(least: &mut Option<IBig>, other: Option<IBig>) {
    *least = least.take().into_iter().chain(other).min();
}
