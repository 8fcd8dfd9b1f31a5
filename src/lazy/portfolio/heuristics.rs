//! The subsolvers that only look for solutions. They have one share of each round together, and a
//! bandit divides it among them in short stints.

use dashu_int::IBig;

use super::config::{LARGE_SIZE, size_of};
use crate::canonical::Linear;
use crate::engine::{Bandit, Share, Stats};
use crate::lazy::techniques::context::{End, Settings, SharedState, Structure, Subsolver, Turn};
use crate::lazy::techniques::lns::Lns;
use crate::lazy::techniques::local_search::{Ground, LocalSearch};
use crate::sorting::CompactSort;
use crate::technique::Technique;

/// Their least share of a round, where the searches have three. It grows to the usual one over about a
/// second, so that an easy problem pays little. Where a proof is remote, solutions are all there is to gain.
const USUAL_SHARE: f64 = 1.5;
const TICKS_BEFORE_USUAL_SHARE: f64 = 4e8;
const SHARE_WITHOUT_PROOF: f64 = 4.0;
/// Once the run is this many times as old as the incumbent, that share falls, by at most the same factor.
const PATIENCE: f64 = 3.0;
/// A tick of the searches takes longer on a large problem, as they miss the cache. So the heuristics get more.
const VARIABLES_IN_CACHE: f64 = 50_000.0;
const MAX_SLOWNESS: f64 = 3.0;
/// A stint lasts for some passes over the problem, since a solution takes one to check.
const LEAST_STINT: u64 = 100_000;
const PASSES_PER_STINT: u64 = 10;
/// Later it lasts for this part of all their work, so that walks are not always interrupted.
const STINTS: u64 = 50;
/// The opening ends after so many subproblems, or so many in a row that gain nothing.
const MAX_OPENING_TRIES: usize = 16;
const MAX_OPENING_FAILURES: usize = 4;

pub(super) struct Heuristics<'a> {
    members: Vec<Box<dyn Subsolver + 'a>>,
    /// Made at the first turn, as a promise may rest on a look at the problem.
    bandit: Option<Bandit>,
    share: Share,
    least_stint: u64,
    is_opening_due: bool,
    /// The ticks that they have been granted.
    granted: u64,
    /// The cutoff, and all work of the run when it was first seen.
    last_cutoff: (Option<IBig>, u64),
}

impl<'a> Heuristics<'a> {
    /// Those that suit the problem; `None` if there are none.
    pub(super) fn new(
        linear: &'a Linear,
        (structure, ground): (&'a Structure, &'a Ground<'_>),
        settings: Settings<'_>,
    ) -> Option<Self> {
        let mut members = Vec::<Box<dyn Subsolver + 'a>>::new();
        for walk in LocalSearch::WALKS.into_iter().filter(|&walk| settings.techniques.has(walk)) {
            if let Some(search) = LocalSearch::new(ground, walk, settings.seed) {
                members.push(Box::new(search));
            }
        }
        if settings.techniques.has(Technique::Neighbourhoods)
            && let Some(lns) = Lns::new(linear, structure, settings)
        {
            members.push(Box::new(lns));
        }
        (!members.is_empty()).then(|| Self {
            bandit: None,
            members,
            share: Share::new(0.3, 0.15..4.0),
            least_stint: LEAST_STINT + PASSES_PER_STINT * size_of(linear),
            is_opening_due: size_of(linear) > LARGE_SIZE,
            granted: 0,
            last_cutoff: (None, 0),
        })
    }

    /// Works for about so many ticks, less what it has overdrawn before.
    pub(super) fn work(
        &mut self,
        ticks: u64,
        turn: &Turn<'_>,
        shared: &mut SharedState,
    ) -> Result<(), End> {
        self.granted = self.granted.min(self.ticks()).saturating_add(ticks);
        let mut is_idle = vec![false; self.members.len()];
        while self.ticks() < self.granted && is_idle.contains(&false) && !shared.is_errand_over() {
            let (arm, stint) = (self.bandit().next(), self.stint());
            if is_idle[arm] {
                self.bandit().skip(arm, stint);
                continue;
            }
            let (gain, spent) = self.pull(arm, turn, shared)?;
            is_idle[arm] = spent == 0;
            if gain > 0.0 {
                is_idle.fill(false);
            }
        }
        Ok(())
    }

    fn bandit(&mut self) -> &mut Bandit {
        self.bandit.get_or_insert_with(|| {
            self.members.compact_sort_by(|a, b| b.promise().total_cmp(&a.promise()));
            Bandit::new(self.members.iter().map(|member| member.promise()).collect())
        })
    }

    fn stint(&self) -> u64 {
        self.least_stint.max(self.ticks() / STINTS)
    }

    /// Gives a member one stint. Returns its gain and its ticks.
    fn pull(
        &mut self,
        arm: usize,
        turn: &Turn<'_>,
        shared: &mut SharedState,
    ) -> Result<(f64, u64), End> {
        shared.check(turn.budget)?;
        let turn = Turn { round: self.stint(), ..*turn };
        let (member, cutoff) = (&mut self.members[arm], shared.cutoff.clone());
        let before = member.ticks();
        shared.recorder.enter(member.name());
        let end = member.take_turn(&turn, shared);
        let spent = member.ticks() - before;
        shared.recorder.count("ticks", spent);
        end?;
        let gain = shared.gain_since(cutoff.as_ref());
        self.bandit().reward(arm, gain, spent);
        Ok((gain, spent))
    }

    /// On a large problem, each further search takes a second or so to set up. Before those, LNS works
    /// on the first solution for as long as it gains. Local search has had that chance before presolve.
    fn open(&mut self, turn: &Turn<'_>, shared: &mut SharedState) -> Result<(), End> {
        // Making the bandit puts the members in their final order.
        self.bandit();
        let name = Technique::Neighbourhoods.name();
        let Some(arm) = self.members.iter().position(|member| member.name() == name) else {
            return Ok(());
        };
        let mut failures = 0;
        for _ in 0..MAX_OPENING_TRIES {
            failures = if self.pull(arm, turn, shared)?.0 > 0.0 { 0 } else { failures + 1 };
            if failures == MAX_OPENING_FAILURES {
                break;
            }
        }
        Ok(())
    }
}

impl Subsolver for Heuristics<'_> {
    fn name(&self) -> &'static str {
        "set-up"
    }

    fn ticks(&self) -> u64 {
        self.members.iter().map(|member| member.ticks()).sum()
    }

    fn stats(&self) -> Stats {
        let mut stats = Stats::default();
        self.members.iter().for_each(|member| stats.include(&member.stats()));
        stats
    }

    fn take_turn(&mut self, turn: &Turn<'_>, shared: &mut SharedState) -> Result<(), End> {
        let before = (shared.cutoff.clone(), self.ticks());
        if shared.cutoff != self.last_cutoff.0 {
            self.last_cutoff = (shared.cutoff.clone(), turn.spent);
        }
        let least = match turn.is_proof_remote {
            _ if shared.cost.is_empty() => 0.0,
            true => SHARE_WITHOUT_PROOF,
            false => USUAL_SHARE * (turn.spent as f64 / TICKS_BEFORE_USUAL_SHARE).min(1.0),
        };
        let recency = (PATIENCE * self.last_cutoff.1 as f64 / (turn.spent + 1) as f64)
            .clamp(1.0 / PATIENCE, 1.0);
        let slowness =
            (1.0 + shared.linear.variables as f64 / VARIABLES_IN_CACHE).min(MAX_SLOWNESS);
        let ticks = (self.share.of(turn.round) as f64).max(least * recency * turn.round as f64);
        let ticks = ticks * slowness * turn.emphasis_on_heuristics;
        if self.is_opening_due && turn.emphasis_on_heuristics >= 1.0 && !shared.incumbent.is_empty()
        {
            self.is_opening_due = false;
            self.open(turn, shared)?;
        } else {
            self.work(ticks as u64, turn, shared)?;
        }
        if self.ticks() > before.1 {
            self.share.adapt(shared.cutoff != before.0);
        }
        Ok(())
    }
}
