//! The searches on one presolved model, and their shares of the time.

use std::rc::Rc;

use super::context::{End, Goal, Settings, Shared};
use super::decomposition::Decomposition;
use super::kernel::Kernel;
use super::learning::Learning;
use super::model::Model;
use super::node::Worker;
use super::relaxation::exact_from_scratch;
use super::tree::{History, Tree};
use super::verdicts::exhaust;
use crate::canonical::Mip;
use crate::engine::{Scheduler, Stats};
use crate::problem::Number;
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
    /// Until it has given all that it can.
    decomposition: Option<Decomposition>,
    decomposing_ticks: u64,
    /// Its bound on the objective.
    floor: Option<Number>,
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
                decomposition: (settings.depth == 0
                    && settings.techniques.has(Technique::Decomposition))
                .then(|| Decomposition::of(&model))
                .flatten(),
                decomposing_ticks: 0,
                floor: None,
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
        self.tree.ticks()
            + self.decomposing_ticks
            + self.learning.as_ref().map_or(0, |learning| learning.worker.ticks())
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

    /// Each try starts anew, with as many ticks as all work so far has had. The next is due once the searches
    /// have had several times as many.
    fn decompose(&mut self, shared: &mut Shared<'_>) -> Result<(), End> {
        let (all, recorder) = (self.ticks(), shared.settings.recorder);
        if let Some(own) =
            self.decomposition.as_ref().filter(|_| all > FIRST_TURN + 4 * self.decomposing_ticks)
        {
            recorder.enter("decomposition");
            let (before, last) = (self.floor.clone(), self.decomposing_ticks + all);
            if !own.raise(&mut self.floor, &mut self.decomposing_ticks, last, shared)? {
                self.decomposition = None;
            }
            (self.floor != before).then(|| recorder.bound());
        }
        if self.floor.as_ref().is_some_and(|floor| shared.goal.is_too_costly(floor)) {
            recorder.enter("decomposition");
            return Err(End::Proved);
        }
        Ok(())
    }

    /// Gives the search that is due one turn, of at most so many ticks.
    pub(super) fn take_turn(&mut self, most: u64, shared: &mut Shared<'_>) -> Result<(), End> {
        self.decompose(shared)?;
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
