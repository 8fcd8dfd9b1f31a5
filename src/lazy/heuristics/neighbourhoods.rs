//! Large neighbourhood search: fix most variables, and give what is left to the whole engine.
//!
//! Each kind of neighbourhood grows while it is exhausted in time, and shrinks while it is not.

use fastrand::Rng;

use super::Share;
use crate::canonical::Linear;
use crate::engine::{Budget, Stats, Stopped};
use crate::lazy::Settings;
use crate::lazy::driver::{self, Work};
use crate::lazy::host::Host;
use crate::lazy::integer::Int;
use crate::lazy::record::{End, Record};
use crate::problem::{Lit, Number, Var};
use crate::technique::{Technique, Techniques};

/// The ticks for one neighbourhood: at least, and for each term of the problem.
const LEAST_TICKS: u64 = 1_500_000;
const TICKS_PER_TERM: u64 = 60;

#[derive(Clone, Copy)]
enum Kind {
    /// Where the relaxation differs most from the best solution (RINS: Danna et al. 2005), or
    /// without one from whole numbers (RENS: Berthold 2014).
    Disagreement,
    /// The variables of rows that lie near each other.
    Region,
    Random,
}

const KINDS: [Kind; 4] = [Kind::Disagreement, Kind::Region, Kind::Random, Kind::Region];

pub(in crate::lazy) struct Neighbourhoods {
    /// By kind, the share of the variables that stay free.
    sizes: [f64; 3],
    tries: usize,
    share: Share,
    /// The ticks that it has been granted, and has spent.
    granted: u64,
    pub(in crate::lazy) ticks: u64,
    pub(in crate::lazy) stats: Stats,
    /// By variable, its rows. Made when first needed.
    rows_of: Vec<Vec<u32>>,
    techniques: Techniques,
    rng: Rng,
}

impl Neighbourhoods {
    pub(in crate::lazy) fn new(seed: u64, techniques: Techniques) -> Self {
        Self {
            sizes: [0.3; 3],
            tries: 0,
            share: Share::new(0.25, 0.06..0.7),
            granted: 0,
            ticks: 0,
            stats: Stats::default(),
            rows_of: Vec::new(),
            techniques: techniques.without(&[
                Technique::Neighbourhoods,
                Technique::Components,
                Technique::GomoryCuts,
                Technique::Symmetry,
            ]),
            rng: Rng::with_seed(seed),
        }
    }

    pub(in crate::lazy) fn turn<C: Int>(
        &mut self,
        round: u64,
        record: &mut Record<C>,
        budget: &Budget,
    ) -> Result<(), End> {
        let (linear, before) = (record.linear, record.best.clone());
        if record.cost.is_empty()
            || record.values.is_empty() && record.relaxed.is_empty()
            || budget.is_tight()
        {
            return Ok(());
        }
        self.granted += self.share.of(round);
        let effort = (LEAST_TICKS + TICKS_PER_TERM * linear.rows.size() as u64).max(round / 8);
        let tries = self.tries;
        while self.ticks + effort / 2 < self.granted {
            let kind = match KINDS[self.tries % KINDS.len()] {
                _ if record.values.is_empty() => Kind::Disagreement,
                Kind::Disagreement if record.relaxed.is_empty() => Kind::Region,
                kind => kind,
            };
            self.tries += 1;
            let mut given = self.fixed_by(kind, record);
            let mut is_unit = vec![false; linear.variables];
            record.units.iter().for_each(|lit| is_unit[lit.var().index()] = true);
            given.retain(|lit| !is_unit[lit.var().index()]);
            given.extend(&record.units);

            let settings = Settings {
                seed: self.rng.u64(..),
                techniques: self.techniques,
                ..Settings::default()
            };
            let (mut work, mut host) = (Work::up_to(effort), Inside { record, budget, end: None });
            let end =
                driver::reduce_and_search(linear, &given, settings, budget, &mut host, &mut work);
            self.stats.include(&work.stats);
            host.end.map_or(Ok(()), Err)?;
            record.check(budget)?;
            self.ticks += work.ticks + 10_000;
            let step = 1.0 + 0.1f64.max(1.0 / (2.0 + self.tries as f64 / 4.0));
            let size = &mut self.sizes[kind as usize];
            *size = if end == End::Proved {
                (*size * step).min(1.0 - (1.0 - *size) / step)
            } else {
                *size / step
            };
        }
        if self.tries > tries {
            self.share.adapt(record.best != before);
        }
        Ok(())
    }

    fn fixed_by<C: Int>(&mut self, kind: Kind, record: &Record<C>) -> Vec<Lit> {
        let variables = record.linear.variables;
        let free = (self.sizes[kind as usize] * variables as f64) as usize;
        let value = |index: usize| {
            record.values.get(index).copied().unwrap_or_else(|| record.relaxed[index] > 0.5)
        };
        let mut order: Vec<usize> = (0..variables).collect();
        self.rng.shuffle(&mut order);
        self.ticks += 20 * variables as u64;
        match kind {
            Kind::Disagreement => {
                let distance =
                    |index: usize| (record.relaxed[index] - f64::from(value(index))).abs();
                order.sort_by(|&a, &b| distance(b).total_cmp(&distance(a)));
            }
            Kind::Region => {
                let is_free = self.region(record.linear, free);
                order.sort_by_key(|&index| !is_free[index]);
            }
            Kind::Random => {}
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

/// Passes solutions on at once. Bounds hold only in the neighbourhood, and go nowhere.
struct Inside<'a, 'r, C> {
    record: &'a mut Record<'r, C>,
    budget: &'a Budget,
    /// Why the whole search ends.
    end: Option<End>,
}

impl<C: Int> Inside<'_, '_, C> {
    fn pass(&mut self, result: Result<(), End>) -> Result<(), Stopped> {
        self.end = self.end.or(result.err());
        result.map_err(|_| Stopped)
    }
}

impl<C: Int> Host for Inside<'_, '_, C> {
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped> {
        let result = self.record.offer(values);
        self.pass(result)
    }

    fn best_cost(&self) -> Option<Number> {
        Some(self.record.linear.cost.as_ref()?.of_units(self.record.best.as_ref()?.to_big()))
    }

    fn guide(&self) -> Option<Vec<bool>> {
        Some(self.record.values.clone()).filter(|values| !values.is_empty())
    }

    fn lend(&mut self, _: u64) -> Result<(), Stopped> {
        let result = self.record.check(self.budget);
        self.pass(result)
    }
}
