//! Large neighbourhood search (LNS): fix most variables, and give what is left to the whole engine.
//!
//! A kind of neighbourhood grows each time that one is searched to its end, and shrinks otherwise.

use fastrand::Rng;

use super::context::{Caller, End, Settings, SharedState, Subsolver, Turn, Work};
use crate::canonical::Linear;
use crate::engine::{Budget, Share, Stats, Stopped};
use crate::lazy::relaxation::RootSolution;
use crate::problem::{Lit, Number, Var};
use crate::sorting::CompactSort;
use crate::technique::{Technique, Techniques};

/// The ticks for one neighbourhood: at least, and for each term of the problem.
const LEAST_TICKS: u64 = 1_500_000;
const TICKS_PER_TERM: u64 = 60;

/// Which variables stay free. The others are fixed as in the incumbent, except in RENS.
#[derive(Clone, Copy)]
enum Kind {
    /// RINS (Danna et al. 2005): those in which the relaxation differs most from the incumbent.
    Rins,
    /// RENS (Berthold 2014): those that are fractional in the relaxation, or have the least reduced
    /// costs. The others are rounded from the relaxation.
    Rens,
    /// Those of rows that lie near each other.
    Region,
    Random,
    /// All but some of the cost's literals that are false in the incumbent.
    Unpaid,
}

const KINDS: [Kind; 5] = [Kind::Rens, Kind::Rins, Kind::Region, Kind::Random, Kind::Unpaid];
/// Its least share of a round where a proof is remote.
const SHARE_WITHOUT_PROOF: f64 = 1.5;

pub(crate) struct Lns {
    /// By kind, the share of the variables that stay free.
    sizes: [f64; 5],
    /// By kind, how often it has lately improved the incumbent, and in how many ticks.
    rewards: [(f64, f64); 5],
    tries: usize,
    share: Share,
    /// The ticks that it has been granted, and has spent.
    granted: u64,
    ticks: u64,
    stats: Stats,
    /// By variable, its rows. Made when first needed.
    rows_of: Vec<Vec<u32>>,
    techniques: Techniques,
    rng: Rng,
}

impl Lns {
    pub(crate) fn new(seed: u64, techniques: Techniques) -> Self {
        Self {
            sizes: [0.2, 0.1, 0.3, 0.3, 0.1],
            rewards: [(0.0, 1.0); 5],
            tries: 0,
            share: Share::new(0.25, 0.06..3.0),
            granted: 0,
            ticks: 0,
            stats: Stats::default(),
            rows_of: Vec::new(),
            techniques: techniques.without(&[
                Technique::Neighbourhoods,
                Technique::Components,
                Technique::Symmetry,
                Technique::Xor,
            ]),
            rng: Rng::with_seed(seed),
        }
    }
}

impl Subsolver for Lns {
    fn ticks(&self) -> u64 {
        self.ticks
    }

    fn stats(&self) -> Stats {
        self.stats.clone()
    }

    fn take_turn(&mut self, turn: &Turn<'_>, shared: &mut SharedState) -> Result<(), End> {
        let Turn { round, budget, solve, .. } = *turn;
        let (linear, before) = (shared.linear, shared.cutoff.clone());
        if shared.cost.is_empty()
            || shared.incumbent.is_empty() && shared.relaxed.values.is_empty()
            || budget.is_tight()
        {
            return Ok(());
        }
        let least = if turn.is_proof_remote { SHARE_WITHOUT_PROOF } else { 0.0 };
        self.granted += ((self.share.of(round) as f64).max(least * round as f64)
            * turn.emphasis_on_heuristics) as u64;
        let effort = (LEAST_TICKS + TICKS_PER_TERM * linear.rows.size() as u64).max(round / 8);
        let tries = self.tries;
        while self.ticks + effort / 2 < self.granted {
            let kind = match self.choose_kind() {
                _ if shared.incumbent.is_empty() => Kind::Rens,
                Kind::Rins | Kind::Rens if shared.relaxed.values.is_empty() => Kind::Region,
                kind => kind,
            };
            self.tries += 1;
            let cutoff_before = shared.cutoff.clone();
            let mut given = self.fixed_by(kind, shared);
            let mut is_unit = vec![false; linear.variables];
            shared.units.iter().for_each(|lit| is_unit[lit.var().index()] = true);
            given.retain(|lit| !is_unit[lit.var().index()]);
            given.extend(&shared.units);

            let settings = Settings {
                seed: self.rng.u64(..),
                techniques: self.techniques,
                ..Settings::default()
            };
            let (mut work, mut caller) =
                (Work::up_to(effort), Neighbourhood { shared, budget, end: None });
            let end = solve(linear, &given, settings, budget, &mut caller, &mut work);
            self.stats.include(&work.stats);
            caller.end.map_or(Ok(()), Err)?;
            shared.check(budget)?;
            self.ticks += work.ticks + 10_000;
            let (successes, ticks) = &mut self.rewards[kind as usize];
            *successes = 0.7 * *successes + f64::from(shared.cutoff != cutoff_before);
            *ticks = 0.7 * *ticks + work.ticks as f64;
            let step = 1.0 + 0.1f64.max(1.0 / (2.0 + self.tries as f64 / 4.0));
            let size = &mut self.sizes[kind as usize];
            *size = if end == End::Proved {
                (*size * step).min(1.0 - (1.0 - *size) / step)
            } else {
                *size / step
            };
        }
        if self.tries > tries {
            self.share.adapt(shared.cutoff != before);
        }
        Ok(())
    }
}

impl Lns {
    /// Each in turn, and between them the one that has lately done best.
    fn choose_kind(&mut self) -> Kind {
        let rate = |kind: &Kind| self.rewards[*kind as usize].0 / self.rewards[*kind as usize].1;
        let best = KINDS.into_iter().max_by(|a, b| rate(a).total_cmp(&rate(b)));
        let is_rewarded = |kind: &Kind| self.tries % 2 == 1 && self.rewards[*kind as usize].0 > 0.2;
        best.filter(is_rewarded).unwrap_or(KINDS[self.tries % KINDS.len()])
    }

    fn fixed_by(&mut self, kind: Kind, shared: &SharedState) -> Vec<Lit> {
        let variables = shared.linear.variables;
        let free = (self.sizes[kind as usize] * variables as f64) as usize;
        let RootSolution { values: relaxed, reduced_costs } = &shared.relaxed;
        let value = |index: usize| match kind {
            Kind::Rens => relaxed[index] > 0.5,
            _ => shared.incumbent[index],
        };
        let mut order: Vec<usize> = (0..variables).collect();
        self.rng.shuffle(&mut order);
        self.ticks += 20 * variables as u64;
        match kind {
            Kind::Rins | Kind::Rens => {
                // Noise makes each try another.
                let firmness = |index: usize| {
                    let distance = (relaxed[index] - f64::from(value(index))).abs();
                    if distance > 1e-6 {
                        -distance
                    } else {
                        reduced_costs[index].abs() * (0.2 + self.rng.f64())
                    }
                };
                let firmness: Vec<f64> = (0..variables).map(firmness).collect();
                order.compact_sort_by(|&a, &b| firmness[a].total_cmp(&firmness[b]));
            }
            Kind::Region => {
                let is_free = self.region(shared.linear, free);
                order.compact_sort_by_key(|&index| !is_free[index]);
            }
            Kind::Random => {}
            Kind::Unpaid => {
                let unpaid = shared
                    .cost
                    .iter()
                    .map(|term| !term.lit)
                    .filter(|lit| lit.holds(&shared.incumbent));
                return unpaid.filter(|_| self.rng.f64() > self.sizes[kind as usize]).collect();
            }
        }
        order[free..].iter().map(|&index| Var::new(index).lit(value(index))).collect()
    }

    /// Marks about `size` variables, row by row from a random one. Short rows bind most, and come first.
    fn region(&mut self, linear: &Linear, size: usize) -> Vec<bool> {
        if self.rows_of.is_empty() {
            self.rows_of = vec![Vec::new(); linear.variables];
            for row in 0..linear.rows.len() {
                linear
                    .rows
                    .lits(row)
                    .iter()
                    .for_each(|lit| self.rows_of[lit.var().index()].push(row as u32));
            }
        }
        let (mut is_free, mut is_queued) =
            (vec![false; linear.variables], vec![false; linear.rows.len()]);
        let (mut queue, mut count) = (Vec::new(), 0);
        for _ in 0..linear.rows.len() {
            if count >= size {
                break;
            }
            let row = match queue.len() {
                0 => self.rng.usize(..linear.rows.len()),
                length => {
                    let picks = [(); 2].map(|()| self.rng.usize(..length));
                    let shorter =
                        picks.into_iter().min_by_key(|&pick| linear.rows.lits(queue[pick]).len());
                    queue.swap_remove(shorter.unwrap_or(0))
                }
            };
            for index in linear.rows.lits(row).iter().map(|lit| lit.var().index()) {
                if !std::mem::replace(&mut is_free[index], true) {
                    count += 1;
                    self.ticks += self.rows_of[index].len() as u64;
                    let rows = self.rows_of[index].iter().map(|&row| row as usize);
                    queue.extend(rows.filter(|&row| !std::mem::replace(&mut is_queued[row], true)));
                }
            }
        }
        is_free
    }
}

/// The caller of the search in a neighbourhood. It passes solutions on at once.
/// Bounds hold only in the neighbourhood, and go nowhere.
struct Neighbourhood<'a, 'r> {
    shared: &'a mut SharedState<'r>,
    budget: &'a Budget,
    /// Why the whole search ends.
    end: Option<End>,
}

impl Neighbourhood<'_, '_> {
    fn pass(&mut self, result: Result<(), End>) -> Result<(), Stopped> {
        self.end = self.end.or(result.err());
        result.map_err(|_| Stopped)
    }
}

impl Caller for Neighbourhood<'_, '_> {
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped> {
        let result = self.shared.offer(values);
        self.pass(result)
    }

    fn cutoff(&self) -> Option<Number> {
        Some(self.shared.linear.cost.as_ref()?.of_units(self.shared.cutoff.clone()?))
    }

    fn hint(&self) -> Option<Vec<bool>> {
        Some(self.shared.incumbent.clone()).filter(|values| !values.is_empty())
    }

    fn poll(&mut self) -> Result<(), End> {
        let result = self.shared.check(self.budget);
        Ok(self.pass(result)?)
    }
}
