//! Counting by search, with components and a cache (Bayardo and Pehoushek 2000; Sang et al. 2004).
//!
//! A branch without a solution always ends in a conflict, whose clause takes the place of the decision.
//! Learned clauses can make a count too low, but only beside a component that has no solution. So what
//! was cached below a branch is forgotten when that branch fails.

mod affine;
mod cache;
mod choice;
mod decomposition;
mod kernel;
mod learning;
mod split;

use cache::{Cache, Counted};
use choice::Chooser;
use dashu_int::UBig;
use kernel::{Kernel, Reason};
use learning::Learner;
use split::{Component, Splitter};

use super::circuit::{Circuit, Node};
use super::measure::Measure;
use super::{Count, Halt, Room};
use crate::canonical::{Linear, Parity};
use crate::engine::Budget;
use crate::problem::{Lit, Var};

const TICKS_BETWEEN_CHECKS: u64 = 1 << 18;
/// The bytes that the cache, and the components in hand, may have for each node that is allowed.
const BYTES_PER_NODE: usize = 500;

enum Phase {
    /// The other value of this literal comes next.
    First(Lit),
    Second(Counted),
    /// No other branch follows: the variable is hidden, so one solution is enough.
    Witness,
    /// The same, as the literal is forced. It belongs to the level below.
    Forced,
}

/// A component that is being counted, and its branch that is under way.
struct Frame {
    component: Component,
    phase: Phase,
    level: u32,
    /// Of the parts that are done.
    product: UBig,
    /// What things had come to when the branch began.
    trail: usize,
    pending: usize,
    factors: usize,
    variables: usize,
    keys: usize,
    serial: u64,
}

pub(crate) struct Counter<'a> {
    measure: &'a Measure,
    kernel: Kernel,
    learner: Learner,
    splitter: Splitter,
    chooser: Chooser,
    cache: Cache,
    frames: Vec<Frame>,
    /// The parts of all frames that are still to be counted.
    pending: Vec<Component>,
    /// The gates of those that are done.
    factors: Vec<Node>,
    circuit: Option<Circuit>,
    /// By variable, the value that it last had.
    phases: Vec<bool>,
    free: Vec<Var>,
    result: Option<Counted>,
}

impl<'a> Counter<'a> {
    /// `None` if a weight is too large for it. No row may be empty.
    pub(crate) fn new(
        linear: &Linear,
        parities: &[Parity],
        measure: &'a Measure,
        records: bool,
    ) -> Option<Self> {
        let mut kernel = Kernel::new(linear, parities)?;
        let is_consistent = kernel.start();
        let (splitter, whole) = Splitter::new(&kernel);
        let mut counter = Self {
            measure,
            learner: Learner::new(linear.variables),
            chooser: Chooser::new(&mut kernel),
            kernel,
            splitter,
            cache: Cache::default(),
            frames: Vec::new(),
            pending: Vec::new(),
            factors: Vec::new(),
            circuit: records.then(|| Circuit::new(measure)),
            phases: vec![false; linear.variables],
            free: Vec::new(),
            result: None,
        };
        counter.push_frame(whole, Phase::Forced);
        if is_consistent {
            counter.expand()
        } else {
            counter.fail(Vec::new())
        }
        Some(counter)
    }

    /// Goes on for about `ticks`, and returns the count once it is done.
    pub(crate) fn run(
        &mut self,
        ticks: u64,
        room: Room,
        budget: &Budget,
    ) -> Result<Option<Count>, Halt> {
        let (until, mut check_at) = (self.kernel.ticks.saturating_add(ticks), 0);
        while self.result.is_none() && self.kernel.ticks < until {
            if self.kernel.ticks >= check_at {
                check_at = self.kernel.ticks + TICKS_BETWEEN_CHECKS;
                self.make_room(room, budget)?;
            }
            let frame = self.frames.last().expect("the root's ends the count");
            match self.pending.len() > frame.pending {
                true => self.take_next_part(),
                false => self.end_branch(),
            }
        }
        Ok(self.result.take().map(|Counted { count, node }| match self.circuit.take() {
            Some(mut circuit) => {
                circuit.root = node;
                Count::Recorded(circuit)
            }
            None => Count::Number(count),
        }))
    }

    fn make_room(&mut self, room: Room, budget: &Budget) -> Result<(), Halt> {
        budget.check()?;
        let most = room.nodes.saturating_mul(BYTES_PER_NODE);
        if self.cache.bytes() > most || budget.is_tight() {
            self.cache.shed();
        }
        let in_hand = 4 * self.splitter.variables.len() + self.splitter.keys.len();
        match in_hand > most
            || self.circuit.as_ref().is_some_and(|circuit| circuit.size() > room.recorded())
        {
            true => Err(Halt::TooManyNodes(room.nodes, self.splitter.variables[0])),
            false => Ok(()),
        }
    }

    fn top(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("there is the root's")
    }

    fn push_frame(&mut self, component: Component, phase: Phase) {
        self.frames.push(Frame {
            component,
            phase,
            level: self.frames.last().map_or(0, |frame| frame.level + 1),
            product: UBig::ONE,
            trail: self.kernel.trail.len(),
            pending: self.pending.len(),
            factors: self.factors.len(),
            variables: self.splitter.variables.len(),
            keys: self.splitter.keys.len(),
            serial: self.cache.serial,
        });
    }

    fn multiply(&mut self, part: &Counted) {
        self.top().product *= &part.count;
        self.factors.extend(self.circuit.is_some().then_some(part.node));
    }

    fn take_next_part(&mut self) {
        let part = self.pending.pop().expect("one is left");
        self.kernel.ticks += 60 + part.key.len() as u64 / 4;
        if let Some(known) = self.cache.get(&self.splitter.keys[part.key.clone()]).cloned() {
            return self.multiply(&known);
        }
        let (variables, measure) = (&self.splitter.variables[part.variables.clone()], self.measure);
        let best = |is_candidate: &dyn Fn(usize) -> bool| {
            let candidates = variables.iter().copied().filter(|var| is_candidate(var.index()));
            self.chooser.best(candidates, &self.splitter.degrees, &self.learner.activity)
        };
        let choice = match part.has_only_parities {
            true => best(&|var| measure.weights[var][0] != measure.weights[var][1]),
            false => best(&|var| measure.is_shown[var]).or_else(|| best(&|_| true)),
        };
        let Some(var) = choice else {
            return match affine::solve(&mut self.kernel, variables, measure) {
                Ok((affine, count)) => {
                    let node = self
                        .circuit
                        .as_mut()
                        .map_or(0, |circuit| circuit.affine(affine, count.clone()));
                    self.multiply(&Counted { count, node });
                }
                Err(causes) => self.fail(causes),
            };
        };
        let lit = var.lit(self.phases[var.index()]);
        self.push_frame(
            part,
            if measure.is_shown[var.index()] { Phase::First(lit) } else { Phase::Witness },
        );
        self.branch(lit, Reason::None).unwrap_or_else(|causes| self.fail(causes));
    }

    /// Starts the top frame's branch.
    fn branch(&mut self, lit: Lit, reason: Reason) -> Result<(), Vec<Lit>> {
        self.kernel.level = self.top().level;
        self.top().serial = self.cache.serial;
        self.kernel.assign(lit, reason);
        self.kernel.assert_units();
        self.kernel.propagate().map(|()| self.expand())
    }

    /// Counts the variables of the top frame that have a value or no row, and queues the other parts.
    fn expand(&mut self) {
        let frame = self.frames.last_mut().expect("there is the root's");
        let start =
            if frame.level == 0 && frame.component.key.is_empty() { 0 } else { frame.trail };
        let variables = &self.splitter.variables[frame.component.variables.clone()];
        // A learned clause may have forced a variable of another component.
        for &lit in self.kernel.trail[start..]
            .iter()
            .filter(|lit| variables.binary_search(&lit.var()).is_ok())
        {
            self.phases[lit.var().index()] = lit.is_positive();
            if !self.measure.weight(lit).is_one() {
                frame.product *= self.measure.weight(lit);
            }
            self.factors.extend(self.circuit.is_some().then(|| Circuit::literal(lit)));
        }
        self.splitter.split(&mut self.kernel, &frame.component, &mut self.pending, &mut self.free);
        for var in self.free.drain(..).filter(|var| self.measure.is_shown[var.index()]) {
            frame.product *= self.measure.total(var);
            self.factors.extend(
                self.circuit.as_mut().map(|circuit| circuit.decision(var, [Circuit::TRUE; 2])),
            );
        }
        // The smallest goes first, as it is the quickest to show that the branch has no solution.
        self.pending[frame.pending..]
            .sort_unstable_by_key(|part| std::cmp::Reverse(part.variables.len()));
    }

    /// Takes back all that the top frame's branch did, and returns its phase and product.
    fn retreat(&mut self) -> (Phase, UBig) {
        let frame = self.frames.last_mut().expect("there is the root's");
        self.kernel.undo_to(frame.trail);
        self.pending.truncate(frame.pending);
        self.factors.truncate(frame.factors);
        self.splitter.variables.truncate(frame.variables);
        self.splitter.keys.truncate(frame.keys);
        (
            std::mem::replace(&mut frame.phase, Phase::Forced),
            std::mem::replace(&mut frame.product, UBig::ONE),
        )
    }

    fn end_branch(&mut self) {
        let first = self.top().factors;
        let node = self
            .circuit
            .as_mut()
            .map_or(0, |circuit| circuit.all(self.factors[first..].iter().copied()));
        match self.retreat() {
            (Phase::First(lit), count) => {
                self.top().phase = Phase::Second(Counted { count, node });
                self.branch(!lit, Reason::None).unwrap_or_else(|causes| self.fail(causes));
            }
            (Phase::Second(first), count) => {
                let node =
                    self.circuit.as_mut().map_or(0, |circuit| circuit.any([first.node, node]));
                self.end_component(Counted { count: first.count + count, node });
            }
            (Phase::Witness | Phase::Forced, count) => self.end_component(Counted { count, node }),
        }
    }

    fn end_component(&mut self, counted: Counted) {
        let frame = self.frames.pop().expect("there is the root's");
        if self.frames.is_empty() {
            self.result = Some(counted);
            return;
        }
        self.multiply(&counted);
        self.cache.insert(&self.splitter.keys[frame.component.key], counted);
    }

    /// Gives up the branch on which the last of some literals became false, of which one must be true.
    fn fail(&mut self, mut causes: Vec<Lit>) {
        loop {
            let levels = causes.iter().map(|lit| self.kernel.placements[lit.var().index()].level);
            let Some(level) = levels.max().filter(|&level| level > 0) else {
                self.result = Some(Counted { count: UBig::ZERO, node: Circuit::FALSE });
                return;
            };
            let (lit, reason) = self.learner.learn(&mut self.kernel, causes, level);
            while self.top().level > level || matches!(self.top().phase, Phase::Forced) {
                self.frames.pop();
            }
            let serial = self.top().serial;
            self.cache.forget_since(serial);
            if let (Phase::Second(first), _) = self.retreat() {
                return self.end_component(first);
            }
            self.top().level -= 1;
            match self.branch(lit, reason) {
                Ok(()) => return,
                Err(next) => causes = next,
            }
        }
    }
}
