//! Rounds the relaxation's solution a few integers at a time, with propagation, and solves it again.

use fastrand::Rng;

use crate::mixed::context::{End, Shared};
use crate::mixed::kernel::Fact;
use crate::mixed::node::{Relaxed, Worker};
use crate::problem::{LOWER, UPPER};

/// How often a dive may take back a decision that has failed.
const MAX_REVERSALS: usize = 20;

/// Which integer is rounded next, and which way.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    /// The way that fewer rows mind.
    Locks,
    /// Towards the guide.
    Guided,
    /// The largest fraction goes up, which in a model of choices decides the most.
    Largest,
    Nearest,
}

/// A decision, and how reluctantly it is made.
fn rounding(rule: Rule, column: usize, worker: &Worker, guide: &[f64]) -> (f64, Fact) {
    let (value, [down, up]) = (worker.lp.values[column], worker.model.locks[column]);
    let fraction = value - value.floor();
    let goes_up = match rule {
        Rule::Locks if down != up => up < down,
        Rule::Guided if !guide[column].is_nan() => guide[column] > value,
        Rule::Largest => true,
        _ => fraction > 0.5,
    };
    let fact = if goes_up {
        Fact::at_least(column, value.ceil())
    } else {
        Fact::at_most(column, value.floor())
    };
    (if goes_up { 1.0 - fraction } else { fraction }, fact)
}

pub(super) fn dive(
    rule: Rule,
    worker: &mut Worker,
    shared: &mut Shared<'_>,
    allowance: u64,
    rng: &mut Rng,
) -> Result<(), End> {
    let (start, end, mut reversals) = (worker.ticks(), worker.ticks().saturating_add(allowance), 0);
    for step in 0u64.. {
        let fractional = worker.fractional();
        let broken = fractional.is_empty().then(|| worker.broken_switch()).flatten();
        let is_implied = |&column: &usize| {
            worker.model.columns[column].integrality == crate::canonical::Integrality::Implied
        };
        if broken.is_none()
            && fractional.first().is_none_or(is_implied)
            && (worker.complete(&worker.lp.values.clone(), shared)? || fractional.is_empty())
        {
            break;
        }
        let noisy = |(reluctance, fact): (f64, Fact)| (reluctance + 0.05 * rng.f64(), fact);
        let mut choices: Vec<_> = fractional
            .iter()
            .map(|&column| rounding(rule, column, worker, &shared.goal.guide))
            .map(noisy)
            .collect();
        choices.extend(broken.map(|fact| (0.0, fact)));
        choices.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        if step % 16 == 0 {
            round_freely(&fractional, worker, shared)?;
        }
        // So many at once that the dive should end within its allowance.
        let per_step = (worker.ticks() - start) as f64 / step.max(1) as f64;
        let batch = (4.0 * choices.len() as f64 * per_step
            / end.saturating_sub(worker.ticks()).max(1) as f64) as usize;
        let level = worker.kernel.level();
        let mut tries = vec![&choices[..1]];
        tries.extend((batch > 1).then(|| &choices[..batch.min(choices.len().div_ceil(2))]));
        let reversed = [(0.0, choices[0].1.opposite())];
        tries.insert(0, &reversed);
        loop {
            let Some(facts) =
                tries.pop().filter(|_| worker.ticks() < end && reversals < MAX_REVERSALS)
            else {
                return Ok(());
            };
            if descend(facts, worker, shared, end)? {
                break;
            }
            worker.kernel.backtrack(level);
            reversals += 1;
            if worker.kernel.propagate().is_err() {
                return Ok(());
            }
        }
    }
    Ok(())
}

/// Makes those decisions that are still possible, and tells whether the relaxation has a solution then.
fn descend(
    facts: &[(f64, Fact)],
    worker: &mut Worker,
    shared: &Shared<'_>,
    end: u64,
) -> Result<bool, End> {
    let (level, mut outcome) = (worker.kernel.level(), Ok(()));
    for &(_, fact) in facts {
        if outcome.is_ok() && !worker.kernel.is_impossible(fact) {
            outcome = worker.kernel.decide(fact);
        }
    }
    let relaxed = match outcome {
        Ok(()) if worker.kernel.level() == level => return Ok(false),
        Ok(()) => worker.relax(shared, end.saturating_sub(worker.ticks()))?,
        Err(conflict) => Relaxed::Dead(conflict),
    };
    match relaxed {
        Relaxed::Dead(conflict) => {
            worker.kernel.learn(conflict, 30).ok_or(End::Proved).map(|_| false)
        }
        other => Ok(matches!(other, Relaxed::Open(_))),
    }
}

/// If each fractional integer can move one way without harm to any row, that is a solution.
fn round_freely(
    fractional: &[usize],
    worker: &mut Worker,
    shared: &mut Shared<'_>,
) -> Result<(), End> {
    let mut values = worker.lp.values.clone();
    for &column in fractional {
        values[column] = match worker.model.locks[column] {
            locks if locks[LOWER] == 0 => values[column].floor(),
            locks if locks[UPPER] == 0 => values[column].ceil(),
            _ => return Ok(()),
        };
    }
    worker.complete(&values, shared).map(drop)
}
