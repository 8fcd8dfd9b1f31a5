//! Cuts: valid rows that the relaxation's solution violates. They are added at the root, in rounds,
//! for as long as they raise the bound.
//!
//! Each separator only suggests how to combine rows. The cut is then derived in integers.

mod covers;
mod cycles;
mod parity;
mod rounding;

use rounding::{Recipe, Rounder};

use super::pool::Pool;
use crate::lazy::kernel::integer::Int;
use crate::lazy::kernel::row::Row;
use crate::lazy::kernel::state::State;
use crate::lazy::kernel::trail::Moment;
use crate::lazy::relaxation::simplex::Simplex;
use crate::problem::Lit;
use crate::technique::{Technique, Techniques};

/// Wider weights would overflow the sums, or make them slow.
const MAX_WEIGHT_BITS: usize = 30;
const MAX_ROUNDS: usize = 50;
/// A round stalls if it closes less of the gap than this, or than its work calls for.
const MIN_SHARE_PER_ROUND: f64 = 0.02;
const TICKS_FOR_WHOLE_GAP: f64 = 1.5e8;
const MAX_STALLS: usize = 3;
/// The least violation of a cut, in its own typical weight, and the least angle between two of a round.
const MIN_VIOLATION: f64 = 5e-3;
const MAX_COSINE: f64 = 0.8;
/// Cuts slow every node, so they stay only if they close this much of the gap.
const MIN_SHARE_OF_GAP: f64 = 0.05;
const MAX_CUTS_AT_NODE: usize = 10;
const MAX_INACTIVE_CUTS: usize = 300;
const FRACTIONAL_FROM: f64 = 1e-4;
const SHARE_OF_WORK_IN_TREE: f64 = 0.1;

enum Source<C: Int> {
    Rounding(Recipe<C::Wide>),
    /// The row carries its own derivation.
    Derived,
}

struct Candidate<C: Int> {
    row: Row<C>,
    source: Source<C>,
    length: f64,
    score: f64,
}

/// What a round did to the relaxation.
#[derive(PartialEq, Eq)]
pub(super) enum Change {
    None,
    Rows,
    /// It is as it was before the first round, with the bounds of that time.
    Restored,
}

pub(super) struct Cutter<C: Int> {
    techniques: Techniques,
    rounder: Rounder<C>,
    rounds: usize,
    stalls: usize,
    /// The relaxation before any cut, and its rows.
    before: Option<(Simplex, Vec<usize>)>,
    last_objective: f64,
    last_ticks: u64,
    pub(super) is_done: bool,
    /// Whether the last series of rounds ended without a solution, and whether any has kept its cuts.
    was_blind: bool,
    has_kept: bool,
    /// The work on cuts in the tree, and the node that last had them.
    tree_work: usize,
    last_node: Moment,
}

fn value_of(lit: Lit, values: &[f64]) -> f64 {
    if lit.is_positive() { values[lit.var().index()] } else { 1.0 - values[lit.var().index()] }
}

fn is_fractional(value: f64) -> bool {
    value > FRACTIONAL_FROM && value < 1.0 - FRACTIONAL_FROM
}

impl<C: Int> Cutter<C> {
    pub(super) fn new(variables: usize, widest_weight: usize, techniques: Techniques) -> Self {
        Self {
            techniques,
            rounder: Rounder::new(variables),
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

    /// Cuts are judged by the part of the gap that they close. If they were tried before there was
    /// a solution, they are tried again with the first.
    pub(super) fn resume_with_gap(&mut self) {
        if std::mem::take(&mut self.was_blind) {
            (self.is_done, self.rounds, self.stalls) = (false, 0, 0);
            self.last_objective = f64::NEG_INFINITY;
        }
    }

    /// One round of cover cuts at a node, where cuts have paid at the root. They hold everywhere.
    /// Tells whether there were any.
    pub(super) fn cut_in_tree(
        &mut self,
        pool: &mut Pool<C>,
        simplex: &mut Simplex,
        state: &State<C>,
        all_work: usize,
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
        self.techniques = all.without(&[Technique::CycleCuts, Technique::ParityCuts]);
        let candidates = self.separate(MAX_CUTS_AT_NODE, pool, simplex, state);
        (self.techniques, self.last_node) = (all, state.trail.now());
        let cuts = select(candidates, MAX_CUTS_AT_NODE, simplex);
        let has_cuts = !cuts.is_empty();
        if pool.inactive_cuts() > MAX_INACTIVE_CUTS {
            pool.drop_loose_cuts(simplex);
        }
        cuts.into_iter().for_each(|cut| pool.add_cut(cut.row, 0, simplex));
        self.tree_work += (simplex.work - before) * if has_cuts { 1 } else { 5 };
        has_cuts
    }

    /// Looks at an optimal vertex of the root. `gap` is how far its objective is from the cutoff.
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
                let work = std::mem::replace(simplex, earlier).work;
                simplex.work = work;
                pool.restore(rows);
                return Change::Restored;
            }
            self.has_kept |= pool.has_cuts();
        }
        // The recipes name rows of the pool, so they are used before any row leaves it.
        let proved = |Candidate { mut row, source, .. }: Candidate<C>| match (
            source,
            state.store.log.is_some(),
        ) {
            (_, false) => Some((row, 0)),
            (Source::Rounding(recipe), true) => self.rounder.prove(&recipe, pool, simplex, state),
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
        let (values, mut work) = (simplex.values().to_vec(), 0);
        let mut found: Vec<(Row<C>, Source<C>)> = Vec::new();
        for technique in [Technique::CoverCuts, Technique::CycleCuts, Technique::ParityCuts] {
            let mut recipes = Vec::new();
            match technique {
                _ if !self.techniques.has(technique) => continue,
                Technique::CoverCuts => covers::separate(pool, &values, &mut recipes, &mut work),
                Technique::CycleCuts => cycles::separate(pool, &values, &mut recipes, &mut work),
                // The slower separator is for when the quick ones run short.
                _ if found.len() > wanted => continue,
                _ => parity::separate(pool, &values, &mut recipes, &mut work),
            }
            let max_length = pool.max_cut_length();
            let (before, mut failures) = (found.len(), 0);
            for recipe in recipes {
                match self.rounder.cut(&recipe, pool, &values, &state.trail, &mut work) {
                    Some(row) if row.terms.len() <= max_length => {
                        found.push((row, Source::Rounding(recipe)))
                    }
                    _ => failures += 1,
                }
                // On some problems nearly all come out too long, and each costs a pass over the rows.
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
            let terms =
                || row.terms.iter().map(|term| (term.weight.to_f64(), value_of(term.lit, &values)));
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

/// The deepest cuts that are not nearly parallel.
fn select<C: Int>(
    mut candidates: Vec<Candidate<C>>,
    most: usize,
    simplex: &mut Simplex,
) -> Vec<Candidate<C>> {
    candidates.sort_by(|a, b| b.score.total_cmp(&a.score));
    // By literal, its scaled weight in each cut that is chosen.
    let mut columns: Vec<Vec<(usize, f64)>> = vec![Vec::new(); 2 * simplex.values().len()];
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
