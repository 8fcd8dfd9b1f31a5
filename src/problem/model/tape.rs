//! The nodes under some expressions as a list of *steps*, each after its operands and each once.
//! Every pass over the graph is a loop over such a list, so none recurses, however deep the graph.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{Expr, Handle, Node};

#[derive(Clone, Debug, Default)]
pub(crate) struct Tape {
    /// Each with the place of its first link.
    steps: Vec<(Arc<Node>, u32)>,
    /// For each operand that is a node, its step.
    links: Vec<u32>,
    /// By address, the nodes that have several owners, and so may be met again.
    shared: HashMap<usize, u32>,
}

#[derive(Clone, Copy)]
pub(crate) enum Operand<'a> {
    /// A number or a variable.
    Leaf(&'a Handle),
    Step(usize),
}

impl<'a> Operand<'a> {
    /// `step` is what [`Tape::push`] gave for the expression.
    pub(crate) fn of(expr: &'a Expr, step: Option<u32>) -> Self {
        step.map_or(Self::Leaf(&expr.0), |step| Self::Step(step as usize))
    }
}

impl Tape {
    pub(crate) fn len(&self) -> usize {
        self.steps.len()
    }

    pub(crate) fn node(&self, step: usize) -> &Node {
        &self.steps[step].0
    }

    #[inline]
    pub(crate) fn operands(&self, step: usize) -> impl ExactSizeIterator<Item = Operand<'_>> {
        let (node, first) = &self.steps[step];
        let mut links = self.links[*first as usize..].iter();
        node.operands.iter().map(move |operand| match &operand.0 {
            Handle::Node(_) => Operand::Step(*links.next().expect("it has a link") as usize),
            leaf => Operand::Leaf(leaf),
        })
    }

    /// Adds the nodes under `root` that are not there yet. Returns its step, unless it is a leaf.
    pub(crate) fn push(&mut self, root: &Expr) -> Option<u32> {
        root.as_node()?;
        self.push_at_most(root, usize::MAX).expect("there is no limit")
    }

    /// The same, or `None` where that would take more than `room` nodes.
    pub(super) fn push_at_most(&mut self, root: &Expr, mut room: usize) -> Option<Option<u32>> {
        // The path from the root: each node, its operands to come, and where its links start in `found`.
        let mut path = vec![(None, std::slice::from_ref(root).iter(), 0)];
        let mut found = Vec::new();
        while let Some((_, operands, _)) = path.last_mut() {
            let next = operands.find_map(|operand| match &operand.0 {
                Handle::Node(node) => Some(node),
                _ => None,
            });
            if let Some(node) = next {
                let is_shared = Arc::strong_count(node) > 1;
                match is_shared.then(|| self.shared.get(&Arc::as_ptr(node).addr())).flatten() {
                    Some(&step) => found.push(step),
                    None => {
                        room = room.checked_sub(1)?;
                        path.push((Some((node, is_shared)), node.operands.iter(), found.len()));
                    }
                }
            } else if let Some((Some((node, is_shared)), _, first)) = path.pop() {
                let step = self.steps.len() as u32;
                self.steps.push((node.clone(), self.links.len() as u32));
                self.links.extend(found.drain(first..));
                self.shared.extend(is_shared.then_some((Arc::as_ptr(node).addr(), step)));
                found.push(step);
            }
        }
        Some(found.pop())
    }

    /// The numbers and variables among the operands of all steps.
    pub(crate) fn leaves(&self) -> impl Iterator<Item = &Handle> {
        let operands = self.steps.iter().flat_map(|(node, _)| &node.operands);
        operands.map(|operand| &operand.0).filter(|handle| !matches!(handle, Handle::Node(_)))
    }
}

impl Expr {
    /// The same graph, with other expressions for its variables. `None` if `other` lacks one.
    pub(crate) fn with_variables(
        &self,
        other: &mut dyn FnMut(&Handle) -> Option<Self>,
    ) -> Option<Self> {
        let mut tape = Tape::default();
        let root = Operand::of(self, tape.push(self));
        let mut copy_of = |operand: Operand<'_>, copies: &[Self]| match operand {
            Operand::Step(step) => Some(copies[step].clone()),
            Operand::Leaf(number @ Handle::Number(_)) => Some(Self(number.clone())),
            Operand::Leaf(Handle::Literals(literals)) => {
                literals.as_node(|index| other(&Handle::Variable(index)))
            }
            Operand::Leaf(variable) => other(variable),
        };
        let mut copies = Vec::with_capacity(tape.len());
        for step in 0..tape.len() {
            let Node { op, is_fold, site, .. } = tape.node(step);
            let operands =
                tape.operands(step).map(|one| copy_of(one, &copies)).collect::<Option<_>>()?;
            let node = Node { op: op.clone(), operands, is_fold: *is_fold, site: site.clone() };
            copies.push(Self(Handle::Node(Arc::new(node))));
        }
        copy_of(root, &copies)
    }
}

/// What a pass has made of each step, kept until its last use. That one takes it without a copy, so a
/// running total or a chain of formulas grows in place.
pub(crate) struct Slots<T> {
    /// By step: how often it has yet to be taken, and where its value is.
    steps: Vec<(u32, u32)>,
    done: usize,
    values: Vec<Option<T>>,
    free: Vec<u32>,
}

impl<T: Clone> Slots<T> {
    /// `roots` are the steps that will be taken from outside, each as often as it is named.
    pub(crate) fn new(tape: &Tape, roots: impl Iterator<Item = u32>) -> Self {
        let mut steps = vec![(0, 0); tape.len()];
        tape.links.iter().copied().chain(roots).for_each(|step| steps[step as usize].0 += 1);
        Self { steps, done: 0, values: Vec::new(), free: Vec::new() }
    }

    /// The first step that has no value yet.
    pub(crate) fn next(&self) -> usize {
        self.done
    }

    /// How often the step has yet to be taken.
    pub(crate) fn uses(&self, step: usize) -> u32 {
        self.steps[step].0
    }

    pub(crate) fn push(&mut self, value: T) {
        if self.uses(self.done) > 0 {
            let place = self.free.pop().unwrap_or(self.values.len() as u32);
            self.values.resize_with(self.values.len().max(place as usize + 1), || None);
            (self.values[place as usize], self.steps[self.done].1) = (Some(value), place);
        }
        self.done += 1;
    }

    /// The value of a step that has yet to be taken.
    pub(crate) fn peek(&self, step: usize) -> &T {
        self.values[self.steps[step].1 as usize].as_ref().expect("it has a use left")
    }

    pub(crate) fn take(&mut self, step: usize) -> T {
        let (uses, place) = &mut self.steps[step];
        *uses -= 1;
        self.free.extend((*uses == 0).then_some(*place));
        let slot = &mut self.values[*place as usize];
        if *uses == 0 { slot.take() } else { slot.clone() }.expect("its uses were counted")
    }
}
