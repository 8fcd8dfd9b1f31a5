//! The two searches on one presolved model, and their shares of the time.

use std::rc::Rc;

use super::context::{End, Goal, Settings, Shared};
use super::kernel::Kernel;
use super::learning::Learning;
use super::model::Model;
use super::node::Worker;
use super::relaxation::exact_from_scratch;
use super::tree::{History, Tree};
use super::verdicts::exhaust;
use crate::canonical::Mip;
use crate::engine::{Scheduler, Stats};
use crate::technique::Technique;

const FIRST_TURN: u64 = 300_000;
const TREE: usize = 0;
const LEARNING: usize = 1;

pub(super) struct Search {
    tree: Tree,
    learning: Option<Learning>,
    /// By key, the bounds at level 0 that either has found.
    known: Vec<f64>,
    scheduler: Scheduler,
    last_bound: f64,
}

/// A model, with its cutoff, and its searches unless floats cannot hold its numbers.
pub(super) struct Posed {
    pub(super) model: Rc<Model>,
    pub(super) goal: Goal,
    pub(super) search: Option<Search>,
}

impl Posed {
    pub(super) fn new(mip: Mip, settings: Settings<'_>, history: History) -> Self {
        let model = Rc::new(Model::new(mip));
        let search = model.suits_floats().then(|| {
            let kernel = Kernel::new(&model);
            Search {
                known: kernel.root_facts().map(|fact| fact.value).collect(),
                tree: Tree::new(Worker::new(model.clone(), kernel), settings, history),
                learning: None,
                scheduler: Scheduler::new(2, FIRST_TURN + 50 * model.size as u64).growing(0.05),
                last_bound: f64::NEG_INFINITY,
            }
        });
        Self { model, goal: Goal::new(), search }
    }
}

/// For a model that floats cannot hold. It does not pause.
pub(super) fn search_exactly(shared: &mut Shared<'_>) -> End {
    let model = shared.model.clone();
    shared.settings.recorder.enter("exact");
    exhaust(&mut exact_from_scratch(&model, shared.budget), shared)
        .map_or_else(|end| end, |()| End::Proved)
}

impl Search {
    pub(super) fn ticks(&self) -> u64 {
        self.tree.ticks() + self.learning.as_ref().map_or(0, |learning| learning.worker.ticks())
    }

    pub(super) fn stats(&self) -> Stats {
        let mut stats = Stats {
            decisions: self.tree.nodes + self.learning.as_ref().map_or(0, |own| own.decisions),
            ..Stats::default()
        };
        for worker in
            [&self.tree.worker].into_iter().chain(self.learning.as_ref().map(|own| &own.worker))
        {
            stats.conflicts += worker.kernel.conflicts;
            stats.propagations += worker.kernel.propagations;
        }
        stats
    }

    pub(super) fn into_shrunk(self) -> (Mip, History) {
        self.tree.into_shrunk()
    }

    /// Gives the search that is due one turn, of at most so many ticks.
    pub(super) fn take_turn(&mut self, most: u64, shared: &mut Shared<'_>) -> Result<(), End> {
        let (Settings { techniques, recorder, .. }, (due, turn)) =
            (shared.settings, self.scheduler.next());
        let (turn, before) = (turn.min(most), self.ticks());
        let may_learn = techniques.has(Technique::BoundLearning)
            && shared.model.primary > 0
            && self.tree.has_probed();
        if !may_learn || due == TREE && techniques.has(Technique::BranchAndCut) {
            recorder.enter("branch-and-cut");
            let counts = |tree: &Tree| {
                [
                    ("nodes", tree.nodes),
                    ("pivots", tree.worker.lp.simplex.pivots),
                    ("exact LPs", tree.worker.exact_solves),
                ]
            };
            let (earlier, end) = (counts(&self.tree), self.tree.run(turn, &mut self.known, shared));
            recorder.enter("branch-and-cut");
            counts(&self.tree)
                .into_iter()
                .zip(earlier)
                .for_each(|((name, now), then)| recorder.count(name, now - then.1));
            end?;
            let bound = self.tree.bound();
            self.tree.worker.other_ticks += self.tree.open_nodes() as u64;
            if bound > self.last_bound {
                self.last_bound = bound;
                recorder.bound();
                shared.raise_bound(bound);
            }
            self.scheduler.charge(TREE, self.ticks() - before, 1.0);
            return Ok(());
        }
        recorder.enter("bound-learning");
        let learning = self.learning.get_or_insert_with(|| {
            Learning::new(Worker::new(shared.model.clone(), Kernel::new(&shared.model)))
        });
        let earlier = learning.worker.kernel.conflicts;
        let end = learning.run(turn, &mut self.known, shared);
        recorder.count("conflicts", learning.worker.kernel.conflicts - earlier);
        let share = learning.share(shared.goal);
        self.scheduler.charge(LEARNING, self.ticks() - before, share);
        end
    }
}
