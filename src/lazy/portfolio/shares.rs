//! How a round is shared among the CDCL workers: most goes to the one that looks nearest to the end.
//!
//! A worker's *difficulty* is about the logarithm of the ticks that it would need to end, and its
//! *gap* is the distance from its own bound to the cutoff.

use super::config::Role;
use crate::lazy::search::Strategy;
use crate::lazy::techniques::context::{Shares, Standing};

/// The difficulty of a worker that has had too few conflicts to tell.
const UNKNOWN_DIFFICULTY: f64 = 32.0;
/// Past this difficulty all workers count as alike.
const MAX_DIFFICULTY: f64 = 60.0;
/// A share halves with this much more difficulty, down to `LEAST_WEIGHT` of the whole. The second number
/// is for several threads, which can afford to back the favourite.
const HALVING: [f64; 2] = [3.0, 2.0];
const LEAST_WEIGHT: f64 = 0.06;
/// The same for [`Role::Proving`], since other workers try the other searches.
const LEAST_WEIGHT_IN_PROVING: f64 = 0.02;
/// All workers together get this many ticks for each tick of a round.
const TOTAL: f64 = 3.0;
/// Cores that would not come this near to the cutoff in so many rounds keep only this part of their share.
const NEAR_GAP: f64 = 3.0;
const ROUNDS_OF_HOPE: f64 = 30.0;
const STALLED_CORES: f64 = 0.3;
/// A relaxation that takes more ticks for a conflict loses time, unless its bound is well ahead.
const SLOW_CONFLICT: f64 = 2e6;
/// Past this difficulty a search is not expected to end.
const REMOTE_DIFFICULTY: f64 = 36.0;
/// No proof is taken for remote before this much work, as the difficulties say too little. The
/// second number is for a relaxation that is still at its root, and may yet change everything.
const TICKS_BEFORE_REMOTE: [u64; 2] = [100_000_000, 600_000_000];

pub(super) fn shares(
    workers: &[Option<(Strategy, Standing)>],
    role: Role,
    has_cost: bool,
    round: u64,
) -> Vec<Shares> {
    let present =
        || workers.iter().flatten().filter(|(strategy, _)| role.emphasis(*strategy) > 0.0);
    let own =
        |standing: &Standing| standing.difficulty.unwrap_or(UNKNOWN_DIFFICULTY).min(MAX_DIFFICULTY);
    let learners =
        || present().filter(|(strategy, _)| !strategy.relaxation).map(|(_, standing)| standing);
    let rival_difficulty = learners().map(own).fold(MAX_DIFFICULTY, f64::min);
    let rival_gap = learners().filter_map(|standing| standing.gap).reduce(f64::min);
    // A relaxation that leaves a much smaller gap than the cores do is ahead, however slow its nodes.
    let difficulty = |(strategy, standing): &(Strategy, Standing)| match standing.gap.zip(rival_gap)
    {
        Some((gap, rival)) if strategy.relaxation && 1.5 * gap < rival => {
            let by_gap = rival_difficulty + 6.0 * (1.5 * gap / rival).log2();
            own(standing)
                .min(standing.difficulty.map_or(by_gap, |_| by_gap.midpoint(own(standing))))
        }
        _ => own(standing),
    };
    let easiest = present().map(difficulty).fold(MAX_DIFFICULTY, f64::min);
    let least_gap = present().filter_map(|(_, standing)| standing.gap).reduce(f64::min);
    let halving = HALVING[usize::from(role != Role::Alone)];
    let least_weight = if role == Role::Proving { LEAST_WEIGHT_IN_PROVING } else { LEAST_WEIGHT };
    let shares = workers.iter().map(|worker| {
        let Some(worker @ (strategy, standing)) = worker else { return Shares::default() };
        let behind_cores = standing.gap.zip(rival_gap).filter(|_| strategy.relaxation);
        let improving = ((easiest - difficulty(worker)) / halving).exp2()
            * behind_cores.map_or(1.0, |(gap, rival)| (rival / gap).min(1.0))
            * if behind_cores.is_some_and(|(gap, rival)| 1.5 * gap < rival) {
                1.0
            } else {
                (SLOW_CONFLICT / standing.ticks_per_conflict).min(1.0)
            }
            * (2.0 - 1.7 * standing.unaided).min(1.0);
        // Cores earn time by a small gap, or by the part of it that a round would close.
        let (climb, is_untried) = (standing.climb * round as f64, standing.difficulty.is_none());
        let cores = match standing.gap.zip(least_gap) {
            Some((gap, least)) => {
                let hope =
                    if ROUNDS_OF_HOPE * climb + NEAR_GAP < gap { STALLED_CORES } else { 1.0 };
                (hope * (least / gap).powi(2)).max(climb / gap)
            }
            None if is_untried => 1.0,
            None => climb.max(STALLED_CORES / 2.0),
        };
        let share = |weight: f64, base: f64| {
            weight.clamp(least_weight, 1.0) * base * role.emphasis(*strategy)
        };
        Shares {
            improving: share(improving, strategy.improving_share),
            cores: if has_cost {
                share(cores, strategy.core_share) * role.emphasis_on_cores()
            } else {
                0.0
            },
        }
    });
    let scale = TOTAL / shares.clone().map(|shares| shares.improving + shares.cores).sum::<f64>();
    shares
        .map(|Shares { improving, cores }| Shares {
            improving: scale * improving,
            cores: scale * cores,
        })
        .collect()
}

pub(super) fn is_proof_remote(workers: &[Option<(Strategy, Standing)>], spent: u64) -> bool {
    workers.iter().flatten().all(|(strategy, standing)| {
        let is_at_root = strategy.relaxation && standing.ticks_per_conflict == 0.0;
        spent > TICKS_BEFORE_REMOTE[usize::from(is_at_root)]
            && standing.difficulty.is_none_or(|difficulty| difficulty > REMOTE_DIFFICULTY)
    })
}
