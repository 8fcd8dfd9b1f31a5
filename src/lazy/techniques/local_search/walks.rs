//! Two ways to walk from point to point. Each suits other problems.

use super::point::Point;

/// The penalties fade once they have risen by this much on average, so that old dead ends are forgotten.
const MAX_MEAN_PENALTY: f64 = 1000.0;
const FADED_PART: f64 = 0.3;
/// So they do once a mean cost is worth this much penalty, before floats lose the small scores.
const MAX_PRICE: f64 = 1e9;
/// The factor by which weighting raises the price, and the penalty for a mean cost that it adds.
const PRICE_RISE: (f64, f64) = (1.02, 0.1);
/// A variable is tabu for up to this many flips after its own.
const MAX_TENURE: u32 = 3;

pub(super) enum Walk {
    /// Descends on the violations and the cost together. In a local minimum the violated rows get
    /// higher penalties, or, if there are none, the cost gets a higher price (NuPBO: Chu et al. 2023;
    /// without a cost it is feasibility jump: Luteberget and Sartor 2023).
    Weighting,
    /// Simulated annealing, for a cost that matters more than the rows do, such as a polynomial.
    Annealing(Schedule),
}

/// Each cooling takes more sweeps over the variables than the last.
#[derive(Default)]
pub(super) struct Schedule {
    temperature: f64,
    cooling: f64,
    sweeps: u64,
    sweeps_left: u64,
    next: usize,
}

impl Walk {
    /// `limit` is the highest cost that is of interest.
    pub(super) fn step(&mut self, point: &mut Point<'_>, limit: f64) {
        point.ticks += 10;
        match self {
            Self::Weighting => weigh(point, limit),
            Self::Annealing(schedule) => schedule.anneal(point),
        }
        if point.added_penalty > MAX_MEAN_PENALTY * point.terrain.shapes.len() as f64
            || point.price * point.terrain.mean_cost > MAX_PRICE
        {
            point.fade(FADED_PART);
        }
    }

    /// Whether it is in the middle of something that tells nothing before its end.
    pub(super) fn is_cooling(&self) -> bool {
        matches!(self, Self::Annealing(schedule) if schedule.sweeps_left > 0)
    }
}

fn weigh(point: &mut Point<'_>, limit: f64) {
    if let Some(var) = point.best_improving() {
        return point.try_flip(var);
    }
    let tenure = point.rng.u32(1..=MAX_TENURE);
    let is_feasible = point.violated.is_empty();
    if point.cost > limit && is_feasible {
        point.set_price(point.price * PRICE_RISE.0 + PRICE_RISE.1 / point.terrain.mean_cost);
    }
    point.penalise_violated();
    let escape = if is_feasible { point.best_saving(tenure) } else { point.best_repair(tenure) };
    let free = &point.terrain.free;
    let var = escape.unwrap_or_else(|| free[point.rng.usize(..free.len())]);
    point.flip(var);
}

impl Schedule {
    const FIRST_SWEEPS: u64 = 12;
    /// The temperature starts at up to this part of the mean gain or loss of a flip, and falls to that one.
    const HOTTEST: f64 = 0.25;
    const COLDEST: f64 = 0.02;

    fn anneal(&mut self, point: &mut Point<'_>) {
        let free = &point.terrain.free;
        if self.next == 0 {
            self.begin_sweep(point);
        }
        while let Some(&var) = free.get(self.next) {
            self.next += 1;
            point.ticks += 1;
            let loss = -point.gain(var) / self.temperature;
            if loss < 0.0 || loss < 12.0 && point.rng.f64() * (1.0 + loss.exp()) < 1.0 {
                return point.flip(var);
            }
        }
        self.next = 0;
        self.sweeps_left -= 1;
    }

    fn begin_sweep(&mut self, point: &mut Point<'_>) {
        self.temperature *= self.cooling;
        point.penalise_violated();
        if self.sweeps_left > 0 {
            return;
        }
        if point.added_penalty > 0.0 {
            point.fade(0.5);
        }
        point.set_price(1.0 / point.terrain.mean_cost);
        let free = &point.terrain.free;
        let changes = free.iter().map(|var| point.nodes[var.index()].saving.abs());
        let usual = point.price * changes.sum::<f64>().max(1.0) / free.len() as f64;
        let heat = Self::HOTTEST * (0.3 + 0.7 * point.rng.f64());
        self.sweeps = Self::FIRST_SWEEPS.max(self.sweeps + self.sweeps / 2);
        (self.sweeps_left, self.temperature) = (self.sweeps, heat * usual);
        self.cooling = (Self::COLDEST / heat).powf(1.0 / self.sweeps as f64);
    }
}
