//! Branch and cut. Each node is propagated and relaxed, and what closes one is analysed into a nogood that may
//! close others (Achterberg 2007).

mod branching;
mod nodes;
mod root;

use std::rc::Rc;

use branching::{Branch, Pseudocosts};
use nodes::{Node, Nodes, Step};
pub(super) use root::History;
use root::Stage;

use super::context::{End, Settings, Shared};
use super::cuts::Separator;
use super::heuristics::Heuristics;
use super::kernel::Conflict;
use super::node::{Verdict, Worker};
use super::relaxation::Certificate;
use crate::canonical::MipRow;

const MAX_NOGOODS: usize = 2000;
/// The parts of all work that these may take.
const STRONG_BRANCHING_SHARE: f64 = 0.35;
const HEURISTICS_SHARE: f64 = 0.08;
const CUTS_SHARE: f64 = 0.1;

pub(super) struct Tree {
    pub(super) worker: Worker,
    stage: Stage,
    history: History,
    before_cutting: u64,
    /// What probing has found.
    equations: Vec<MipRow>,
    separator: Separator,
    heuristics: Heuristics,
    pseudocosts: Pseudocosts,
    open: Nodes,
    /// The step of each of the kernel's levels.
    path: Vec<Rc<Step>>,
    root_bound: f64,
    /// With a lower cutoff, the root's reduced costs fix more.
    root_certificate: Option<Certificate>,
    /// How many improvements of the cutoff level 0 knows of, and the nodes at its last visit.
    at_root: (u64, u64),
    /// The part of the tree that is closed, if each branching halves what is left.
    pub(super) progress: f64,
    pub(super) nodes: u64,
    /// Its ticks, those of its heuristics, and those of its cuts, when it began to branch.
    before_branching: [u64; 3],
}

impl Tree {
    pub(super) fn new(
        worker: Worker,
        Settings { techniques, seed, .. }: Settings<'_>,
        history: History,
    ) -> Self {
        let mut open = Nodes::default();
        open.push(Node {
            step: None,
            bound: f64::NEG_INFINITY,
            priority: f64::NEG_INFINITY,
            origin: None,
            weight: 1.0,
        });
        Self {
            separator: Separator::new(worker.model.clone(), techniques, seed),
            heuristics: Heuristics::new(techniques, seed),
            pseudocosts: Pseudocosts::new(worker.model.columns.len()),
            worker,
            stage: Stage::Probing,
            history,
            before_cutting: 0,
            equations: Vec::new(),
            open,
            path: Vec::new(),
            root_bound: f64::NEG_INFINITY,
            root_certificate: None,
            at_root: (0, 0),
            progress: 0.0,
            nodes: 0,
            before_branching: [0; 3],
        }
    }

    pub(super) fn ticks(&self) -> u64 {
        self.worker.ticks() + self.separator.ticks
    }

    pub(super) fn has_probed(&self) -> bool {
        !matches!(self.stage, Stage::Probing)
    }

    /// No solution of interest has a lower objective.
    pub(super) fn bound(&self) -> f64 {
        self.open.bound().max(self.root_bound)
    }

    pub(super) fn open_nodes(&self) -> usize {
        self.open.len()
    }

    fn worker_ticks_for_heuristic(&self) -> u64 {
        2_000_000
            + 1500 * self.worker.model.size as u64
            + self.ticks().saturating_sub(self.heuristics.ticks) / 8
    }

    /// Works for about so many ticks. `known` has the bounds that the searches share.
    pub(super) fn run(
        &mut self,
        ticks: u64,
        known: &mut [f64],
        shared: &mut Shared<'_>,
    ) -> Result<(), End> {
        let end = self.ticks().saturating_add(ticks);
        while self.ticks() < end {
            if let Stage::Branching = self.stage {
                if self.nodes.is_multiple_of(16) {
                    shared.budget.check()?;
                }
                self.visit_next(ticks, known, shared)?;
                continue;
            }
            shared.budget.check()?;
            self.worker.trade_bounds(known, shared)?;
            self.step_at_root(ticks, shared)?;
            self.before_branching = [self.ticks(), self.heuristics.ticks, self.separator.ticks];
            shared.settings.recorder.enter("branch-and-cut");
        }
        Ok(())
    }

    fn visit_next(
        &mut self,
        allowance: u64,
        known: &mut [f64],
        shared: &mut Shared<'_>,
    ) -> Result<(), End> {
        let longest = 100 + 2 * self.worker.model.primary;
        let is_deep = self.open.len() > 10_000 && shared.budget.is_tight();
        let mut node = self.open.pop(shared.goal.most, longest, is_deep).ok_or(End::Proved)?;
        self.worker.other_ticks += 300;
        if node.bound > shared.goal.most || !self.move_to(&node, known, shared)? {
            self.progress += f64::from(node.weight);
            return Ok(());
        }
        self.nodes += 1;
        let mut has_cut = false;
        let (bound, branches) = loop {
            let verdict = self.worker.judge(shared, allowance)?;
            let objective = self.worker.lp.objective();
            if let Some((branch, before)) =
                node.origin.take_if(|_| !matches!(verdict, Verdict::Unfinished))
            {
                let reached =
                    if let Verdict::Dead(_) = verdict { shared.goal.most } else { objective };
                self.pseudocosts.observe(&branch, reached - before);
            }
            match verdict {
                Verdict::Unfinished => {
                    self.open.push(node);
                    return Ok(());
                }
                Verdict::Dead(conflict) => {
                    self.progress += f64::from(node.weight);
                    return self.learn(conflict);
                }
                Verdict::Split(fact) => {
                    break (
                        node.bound,
                        [fact, fact.opposite()].map(|fact| Branch {
                            fact,
                            push: 0.0,
                            expected: 0.0,
                            seen: 0.0,
                        }),
                    );
                }
                Verdict::Fractional(_)
                    if !std::mem::replace(&mut has_cut, true) && self.improve_node(shared)? => {}
                Verdict::Fractional(bound) => {
                    let limit = (STRONG_BRANCHING_SHARE * self.ticks() as f64) as u64
                        + 3000 * self.worker.model.size as u64;
                    break (
                        bound.max(node.bound),
                        self.pseudocosts.choose(&mut self.worker, shared.goal, limit),
                    );
                }
            }
        };
        self.branch(&node, bound, branches, shared);
        Ok(())
    }

    /// Gives heuristics and cuts their turns, if those are due. Tells whether the node must be judged again.
    fn improve_node(&mut self, shared: &mut Shared<'_>) -> Result<bool, End> {
        let [all, heuristics, cuts] = self.before_branching;
        let spent = (self.ticks() - all) as f64;
        // Their share is larger while there is no solution, and soon after a success.
        let is_promising = !shared.goal.has_cutoff()
            || self.heuristics.ticks < 3 * self.heuristics.last_success / 2;
        let share = HEURISTICS_SHARE * if is_promising { 3.0 } else { 1.0 };
        if ((self.heuristics.ticks - heuristics / 2) as f64) < share * spent {
            let allowance = self.worker_ticks_for_heuristic() / 4;
            self.heuristics.take_turn(&mut self.worker, shared, allowance)?;
            shared.settings.recorder.enter("branch-and-cut");
            return Ok(true);
        }
        let (lp, model) = (&mut self.worker.lp, &self.worker.model);
        if (self.separator.ticks - cuts) as f64 > CUTS_SHARE * spent
            || !shared.settings.techniques.has(crate::technique::Technique::TreeCuts)
        {
            return Ok(false);
        }
        lp.age_cuts();
        let before = lp.ticks();
        let mut added = self.separator.add_violated(lp, 20);
        if added == 0 {
            self.separator.separate(lp, &self.worker.kernel, 20, 100 * model.size as u64);
            added = self.separator.add_violated(lp, 10);
        }
        let loose = lp.remove_cuts(4, 5 + lp.cuts() / 8);
        let has_changed = added + loose.len() > 0;
        self.separator.keep(loose);
        self.separator.ticks += 2 * (lp.ticks() - before);
        Ok(has_changed)
    }

    fn branch(&mut self, node: &Node, bound: f64, mut branches: [Branch; 2], shared: &Shared<'_>) {
        let (objective, column) = (self.worker.lp.objective(), branches[0].fact.column());
        let is_doomed = |branch: &Branch| branch.seen == f64::INFINITY;
        let guide = shared.goal.guide.get(column).copied().unwrap_or(f64::NAN);
        // One that strong branching found dead goes first, as its nogood may help the other.
        let first = match branches.iter().position(is_doomed) {
            Some(doomed) => doomed,
            None if branches[0].push == 0.0 => 0,
            None if guide.is_nan() => usize::from(branches[1].push < 0.7),
            None => usize::from(branches[1].expected < branches[0].expected),
        };
        branches.swap(1, first);
        let depth = node.step.as_ref().map_or(0, |step| step.depth) + 1;
        let weights = if is_doomed(&branches[1]) { [1.0, 0.0] } else { [0.5, 0.5] };
        for (branch, weight) in branches.into_iter().zip(weights) {
            let step = Some(Rc::new(Step { fact: branch.fact, parent: node.step.clone(), depth }));
            let priority = if branch.push == 0.0 {
                node.priority
            } else {
                objective + branch.seen.max(0.5 * branch.expected)
            };
            let priority =
                if is_doomed(&branch) { objective } else { priority.min(shared.goal.most) };
            let origin = (branch.seen == 0.0).then_some((branch, objective));
            self.open.push(Node { step, bound, priority, origin, weight: node.weight * weight });
        }
    }

    /// Makes the node's decisions, and tells whether propagation leaves it open.
    fn move_to(
        &mut self,
        node: &Node,
        known: &mut [f64],
        shared: &mut Shared<'_>,
    ) -> Result<bool, End> {
        let kernel = &mut self.worker.kernel;
        let is_due = kernel.has_units()
            || kernel.nogoods() > MAX_NOGOODS
            || self.at_root.0 != shared.goal.improvements
            || self.nodes > self.at_root.1 + 1000;
        if is_due {
            self.visit_root(known, shared)?;
        }
        let (mut below, mut step) = (Vec::new(), node.step.as_ref());
        while let Some(own) = step
            .filter(|own| self.path.get(own.depth - 1).is_none_or(|known| !Rc::ptr_eq(known, own)))
        {
            below.push(own);
            step = own.parent.as_ref();
        }
        self.path.truncate(step.map_or(0, |step| step.depth));
        self.worker.kernel.backtrack(self.path.len());
        let mut outcome = self.worker.propagate(shared);
        for step in below.into_iter().rev() {
            if outcome.is_err() {
                break;
            }
            if self.worker.kernel.is_impossible(step.fact) {
                return Ok(false);
            }
            self.path.push(step.clone());
            outcome = self.worker.kernel.decide(step.fact);
        }
        outcome.map_or_else(|conflict| self.learn(conflict).map(|()| false), |()| Ok(true))
    }

    fn visit_root(&mut self, known: &mut [f64], shared: &mut Shared<'_>) -> Result<(), End> {
        self.path.clear();
        self.worker.kernel.backtrack(0);
        self.worker.trade_bounds(known, shared)?;
        let kernel = &mut self.worker.kernel;
        if let Some(certificate) =
            self.root_certificate.clone().filter(|_| shared.goal.has_cutoff())
        {
            kernel.apply(&certificate.into_row(shared.goal.most)).map_err(|_| End::Proved)?;
        }
        if kernel.nogoods() > MAX_NOGOODS {
            kernel.reduce_nogoods();
        }
        self.at_root = (shared.goal.improvements, self.nodes);
        // A restart loses the tree, so it must not be far on.
        if self.progress < 0.3 { self.restart_if(0.3, shared) } else { Ok(()) }
    }

    /// Learns from a dead node, and leaves its level.
    fn learn(&mut self, conflict: Conflict) -> Result<(), End> {
        let kernel = &mut self.worker.kernel;
        kernel.learn(conflict, 10 + self.worker.model.primary.isqrt()).ok_or(End::Proved)?;
        self.path.pop();
        kernel.backtrack(self.path.len());
        Ok(())
    }
}
