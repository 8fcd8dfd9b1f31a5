//! Cutting planes: valid rows that the LP solution violates. They are added at the root, in rounds,
//! for as long as they raise the bound. If they pay there, cover cuts are also separated at the nodes.
//!
//! The separators (`covers`, `odd_cycles`, `zero_half`, `gomory`) work in floats, and only suggest an aggregation
//! of rows. `mir` derives the cut from it in integers, so a bad suggestion can never give a wrong cut.

mod covers;
mod gomory;
mod mir;
mod odd_cycles;
mod zero_half;

use mir::{Aggregation, Mir};

use super::pool::Pool;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::state::State;
use crate::lazy::kernel::trail::Moment;
use crate::simplex::Simplex;
use crate::sorting::CompactSort;
use crate::technique::{Technique, Techniques};

/// Wider weights would overflow the sums, or make them slow.
pub(super) const MAX_WEIGHT_BITS: usize = 30;
const MAX_ROUNDS: usize = 50;
/// A round *stalls* if it closes a smaller share of the gap than this.
const MIN_SHARE_PER_ROUND: f64 = 0.02;
/// A costly round must close more: a round of this many ticks would have to close all of the gap.
const TICKS_FOR_WHOLE_GAP: f64 = 1.5e8;
/// The rounds end after this many stalls in a row.
const MAX_STALLS: usize = 3;
/// The least violation of a cut, in units of its root-mean-square weight.
const MIN_VIOLATION: f64 = 5e-3;
/// The most parallelism between two cuts of one round. Nearly parallel cuts add rows and little bound.
const MAX_COSINE: f64 = 0.8;
/// Cuts slow every node, so they stay only if they close this much of the gap.
const MIN_SHARE_OF_GAP: f64 = 0.05;
/// Each takes a BTRAN and a long exact sum.
const MAX_GOMORY_CUTS: usize = 200;
const MAX_CUTS_AT_NODE: usize = 10;
const MAX_INACTIVE_CUTS: usize = 300;
const FRACTIONAL_FROM: f64 = 1e-4;
/// Separation at the nodes gets at most this share of the relaxation's work.
const SHARE_OF_WORK_IN_TREE: f64 = 0.1;

/// How a cut is justified in a proof.
enum Source<C: Int> {
    Mir(Aggregation<C::Wide>),
    /// The row carries its own derivation.
    Derived,
}

struct Candidate<C: Int> {
    row: Row<C>,
    source: Source<C>,
    /// The Euclidean norm of its weights.
    length: f64,
    /// Its efficacy, the distance by which it cuts off the LP solution, with a penalty for many terms.
    score: f64,
}

/// What a round did to the relaxation.
#[derive(PartialEq, Eq)]
pub(super) enum Change {
    None,
    Rows,
    /// The cuts did not pay. The LP is back as it was before the first round, variables' bounds included.
    Restored,
}

pub(super) struct Cutter<C: Int> {
    techniques: Techniques,
    mir: Mir<C>,
    rounds: usize,
    stalls: usize,
    /// The relaxation before any cut, and its rows.
    before: Option<(Simplex, Vec<usize>)>,
    last_objective: f64,
    last_ticks: u64,
    pub(super) is_done: bool,
    /// Whether the last series of rounds ended before there was an incumbent, and so a gap to judge by.
    was_blind: bool,
    /// Whether any series of rounds has kept its cuts.
    has_kept: bool,
    /// The work on cuts in the tree, and the node that last had them.
    tree_work: u64,
    last_node: Moment,
}

fn is_fractional(value: f64) -> bool {
    value > FRACTIONAL_FROM && value < 1.0 - FRACTIONAL_FROM
}

impl<C: Int> Cutter<C> {
    pub(super) fn new(variables: usize, widest_weight: usize, techniques: Techniques) -> Self {
        Self {
            techniques,
            mir: Mir::new(variables),
            rounds: 0,
            stalls: 0,
            before: None,
            last_objective: f64::NEG_INFINITY,
            last_ticks: 0,
            is_done: widest_weight > MAX_WEIGHT_BITS,
            was_blind: false,
            has_kept: false,
            tree_work: 0,
            last_node: Moment::NEVER,
        }
    }

    /// Cuts are judged by the share of the gap that they close. If they were tried before there was
    /// an incumbent, this lets them be tried again now that there is one.
    pub(super) fn resume_with_gap(&mut self) {
        if std::mem::take(&mut self.was_blind) {
            (self.is_done, self.rounds, self.stalls) = (false, 0, 0);
            self.last_objective = f64::NEG_INFINITY;
        }
    }

    /// One round of cover cuts at a node, where cuts have paid at the root. The cuts are globally
    /// valid. Tells whether the rows have changed, so that the LP must be solved again.
    pub(super) fn cut_in_tree(
        &mut self,
        pool: &mut Pool<C>,
        simplex: &mut Simplex,
        state: &State<C>,
        all_work: u64,
    ) -> bool {
        let is_due = self.has_kept
            && self.techniques.has(Technique::TreeCuts)
            && state.store.log.is_none()
            && (self.tree_work as f64) < SHARE_OF_WORK_IN_TREE * all_work as f64
            && state.trail.now() != self.last_node;
        if !is_due {
            return false;
        }
        let (before, all) = (simplex.work, self.techniques);
        self.techniques =
            all.without(&[Technique::CycleCuts, Technique::ParityCuts, Technique::GomoryCuts]);
        let candidates = self.separate(MAX_CUTS_AT_NODE, pool, simplex, state);
        (self.techniques, self.last_node) = (all, state.trail.now());
        let cuts = select(candidates, MAX_CUTS_AT_NODE, simplex);
        let has_cuts = !cuts.is_empty();
        let dropped = pool.inactive_cuts() > MAX_INACTIVE_CUTS && pool.drop_loose_cuts(simplex);
        cuts.into_iter().for_each(|cut| pool.add_cut(cut.row, 0, simplex));
        self.tree_work += (simplex.work - before) as u64 * if has_cuts { 1 } else { 5 };
        has_cuts || dropped
    }

    /// One round of separation at an optimal vertex of the root. `gap` is the cutoff less the LP's
    /// objective, and is infinite while there is no incumbent.
    pub(super) fn round(
        &mut self,
        pool: &mut Pool<C>,
        simplex: &mut Simplex,
        state: &mut State<C>,
        gap: f64,
    ) -> Change {
        let objective = simplex.objective();
        let first = self
            .before
            .get_or_insert_with(|| (simplex.clone(), pool.active_rows().to_vec()))
            .0
            .objective();
        let (gained, latest) =
            (objective - first, objective - std::mem::replace(&mut self.last_objective, objective));
        let whole_gap = gained + if gap.is_finite() { gap } else { 0.05 * objective.abs() };
        let ticks = state.ticks - std::mem::replace(&mut self.last_ticks, state.ticks);
        let wanted_share = MIN_SHARE_PER_ROUND.max(ticks as f64 / TICKS_FOR_WHOLE_GAP);
        self.stalls = if latest < wanted_share * whole_gap { self.stalls + 1 } else { 0 };
        self.rounds += 1;
        let mut cuts = Vec::new();
        if self.stalls < MAX_STALLS && self.rounds <= MAX_ROUNDS {
            let wanted = 50 + pool.active_rows().len() / 3;
            let candidates = self.separate(wanted, pool, simplex, state);
            cuts = select(candidates, wanted, simplex);
        }
        if cuts.is_empty() {
            (self.is_done, self.was_blind) = (true, gap.is_infinite());
            let (earlier, rows) = self.before.take().expect("it was saved above");
            if gained < MIN_SHARE_OF_GAP * whole_gap && pool.has_cuts() && !self.has_kept {
                let later = std::mem::replace(simplex, earlier);
                (simplex.work, simplex.pivots) = (later.work, later.pivots);
                pool.restore(rows);
                return Change::Restored;
            }
            self.has_kept |= pool.has_cuts();
        }
        // The aggregations name rows of the pool, so they are used before any row leaves it.
        let proved = |Candidate { mut row, source, .. }: Candidate<C>| match (
            source,
            state.store.log.is_some(),
        ) {
            (_, false) => Some((row, 0)),
            (Source::Mir(aggregation), true) => self.mir.prove(&aggregation, pool, simplex, state),
            (Source::Derived, true) => state
                .store
                .log
                .as_mut()
                .map(|log| log.keep(&mut row, &state.trail))
                .map(|id| (row, id)),
        };
        let rows: Vec<_> = cuts.into_iter().filter_map(proved).collect();
        let dropped = pool.drop_loose_cuts(simplex);
        let added = !rows.is_empty();
        rows.into_iter().for_each(|(row, id)| pool.add_cut(row, id, simplex));
        if dropped || added { Change::Rows } else { Change::None }
    }

    fn separate(
        &mut self,
        wanted: usize,
        pool: &Pool<C>,
        simplex: &mut Simplex,
        state: &State<C>,
    ) -> Vec<Candidate<C>> {
        let (values, mut work) = (simplex.values(), 0);
        let mut found: Vec<(Row<C>, Source<C>)> = Vec::new();
        for technique in [
            Technique::CoverCuts,
            Technique::CycleCuts,
            Technique::ParityCuts,
            Technique::GomoryCuts,
        ] {
            let mut aggregations = Vec::new();
            match technique {
                _ if !self.techniques.has(technique) => continue,
                Technique::CoverCuts => {
                    covers::separate(pool, &values, &mut aggregations, &mut work)
                }
                Technique::CycleCuts => {
                    odd_cycles::separate(pool, &values, &mut aggregations, &mut work)
                }
                // The slower separators are for when the quick ones run short.
                _ if found.len() > wanted => continue,
                Technique::GomoryCuts => {
                    gomory::separate(pool, simplex, wanted.min(MAX_GOMORY_CUTS), &mut aggregations)
                }
                _ => zero_half::separate(pool, &values, &mut aggregations, &mut work),
            }
            let max_length = pool.max_cut_length();
            let (before, mut failures) = (found.len(), 0);
            for aggregation in aggregations {
                match self.mir.cut(&aggregation, pool, &values, &state.trail, &mut work) {
                    Some(row) if row.terms.len() <= max_length => {
                        found.push((row, Source::Mir(aggregation)))
                    }
                    _ => failures += 1,
                }
                // On some problems nearly all zero-half cuts come out too long, and each costs a pass
                // over its rows. Then give up for this round, or for good if none was of use.
                if technique != Technique::CoverCuts && failures > 5 + 2 * (found.len() - before) {
                    self.techniques =
                        self.techniques.without(&[technique][..usize::from(found.len() == before)]);
                    break;
                }
            }
        }
        if self.techniques.has(Technique::CoverCuts) {
            found.extend(
                covers::cardinalities(pool, &state.trail, &mut work)
                    .into_iter()
                    .map(|row| (row, Source::Derived)),
            );
        }
        simplex.work += work;
        let judged = found.into_iter().filter_map(|(row, source)| {
            let terms = || {
                row.terms.iter().map(|term| (term.weight.to_f64(), term.lit.fraction_at(&values)))
            };
            let length = terms().map(|(weight, _)| weight * weight).sum::<f64>().sqrt();
            let depth = (row.degree.to_f64()
                - terms().map(|(weight, value)| weight * value).sum::<f64>())
                / length;
            let score = depth / (1.0 + row.terms.len() as f64 / 40.0);
            (depth * length.min((row.terms.len() as f64).sqrt()) > MIN_VIOLATION)
                .then_some(Candidate { row, source, length, score })
        });
        judged.collect()
    }
}

/// Cut selection: greedily by score, skipping each cut that is nearly parallel to a chosen one.
fn select<C: Int>(
    mut candidates: Vec<Candidate<C>>,
    most: usize,
    simplex: &mut Simplex,
) -> Vec<Candidate<C>> {
    candidates.compact_sort_by(|a, b| b.score.total_cmp(&a.score));
    // By literal, its scaled weight in each cut that is chosen.
    let mut columns: Vec<Vec<(usize, f64)>> = vec![Vec::new(); 2 * simplex.variables()];
    let (mut chosen, mut cosines) = (Vec::new(), Vec::new());
    for candidate in candidates {
        let terms = || {
            candidate
                .row
                .terms
                .iter()
                .map(|term| (term.lit.code(), term.weight.to_f64() / candidate.length))
        };
        cosines.clear();
        cosines.resize(chosen.len(), 0.0);
        for (code, weight) in terms() {
            columns[code].iter().for_each(|&(cut, other)| cosines[cut] += weight * other);
            simplex.work += 4 + columns[code].len();
        }
        if chosen.len() < most && cosines.iter().all(|&cosine| cosine < MAX_COSINE) {
            terms().for_each(|(code, weight)| columns[code].push((chosen.len(), weight)));
            chosen.push(candidate);
        }
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::canonical::{Linear, Rows};
    use crate::problem::Var;
    use crate::simplex::Column;

    /// Strong branching on the factors from before would read rows that are gone.
    #[test]
    fn a_node_that_only_loses_cuts_is_solved_again() {
        let mut state = State::<i64>::new(0.9);
        state.trail.grow(2);
        let mut pool = Pool::new(&Linear::plain(2, Rows::default(), None), &mut state);
        let column = |_| Column { cost: 1.0, bounds: (0.0, 1.0), scale: 1.0 };
        let mut simplex = Simplex::new((0..2).map(column));
        let loose = || Row::cardinality([0, 1].map(|index| Var::new(index).lit(false)), 1);
        (0..=MAX_INACTIVE_CUTS).for_each(|_| pool.add_cut(loose(), 0, &mut simplex));
        while pool.inactive_cuts() == 0 {
            pool.age(&mut simplex);
        }
        pool.add_cut(loose(), 0, &mut simplex);
        simplex.solve(f64::INFINITY, usize::MAX);

        let mut cutter = Cutter { has_kept: true, ..Cutter::new(2, 1, Techniques::default()) };
        assert!(cutter.cut_in_tree(&mut pool, &mut simplex, &state, 1));
        assert!(!pool.has_cuts());
    }
}
