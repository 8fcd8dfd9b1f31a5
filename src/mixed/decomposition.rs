//! The bound of Dantzig and Wolfe (1960), for an integer program that is knapsacks and rows which link them.
//!
//! With a price on each linking row, the knapsacks are solved one by one, and their sum is a Lagrangian bound. A
//! float LP proposes the prices. They are rounded to whole numbers, so the bound is exact whatever they are. For
//! cutting stock it is the bound of Gilmore and Gomory (1961). One knapsack alone is solved outright.

use dashu_int::IBig;

use super::context::{End, Shared};
use super::knapsack::{Item, best_filling};
use super::model::{Model, Row};
use crate::engine::Budget;
use crate::problem::{LOWER, Number, UPPER};
use crate::simplex::{Column, Simplex, Verdict};

/// A price times a coefficient is rounded to a multiple of 2 to minus this power, or finer.
const PRICE_BITS: i32 = 20;
/// A price may be at most this many times the greatest cost, over the least coefficient of its row.
const PRICE_ROOM: f64 = 8.0;
/// Every sum stays below this, so that it fits an `i128`.
const MAX_SUM: f64 = 1e36;

/// `terms · x <= most`.
struct Inequality {
    terms: Vec<(usize, i128)>,
    most: i128,
}

impl Inequality {
    fn of(row: &Row, side: usize) -> Option<Self> {
        let signed =
            |number: &Number| whole(number).map(|own| if side == UPPER { own } else { -own });
        let terms = row.terms().map(|(column, weight)| Some((column, signed(weight)?)));
        Some(Self {
            terms: terms.collect::<Option<_>>()?,
            most: signed(row.sides[side].as_ref()?)?,
        })
    }
}

fn whole(number: &Number) -> Option<i128> {
    i128::try_from(number.numerator())
        .ok()
        .filter(|own| number.is_integer() && (own.unsigned_abs() as f64) < MAX_SUM)
}

pub(super) struct Decomposition {
    bounds: Vec<[i128; 2]>,
    costs: Vec<i128>,
    /// Each column is in one. One that is in no knapsack has a block of its own, with a weight of 0.
    blocks: Vec<Inequality>,
    /// Each with its highest price.
    links: Vec<(Inequality, f64)>,
    /// Costs and prices are multiplied by this.
    scale: i128,
}

impl Decomposition {
    /// `None` unless all columns are bounded integers, and most of them are in knapsacks that share none.
    pub(super) fn of(model: &Model) -> Option<Self> {
        (model.integers.len() == model.columns.len() && !model.objective.entries.is_empty())
            .then_some(())?;
        let bounds = model.columns.iter().map(|column| {
            Some([whole(column.bounds[LOWER].as_ref()?)?, whole(column.bounds[UPPER].as_ref()?)?])
        });
        let bounds: Vec<_> = bounds.collect::<Option<_>>()?;
        let mut costs = vec![0; bounds.len()];
        for (column, cost) in model.objective.terms() {
            costs[column] = whole(cost)?;
        }
        let dearest = costs.iter().map(|cost| cost.abs() as f64).fold(0.0, f64::max);
        let (mut blocks, mut links, mut is_placed) =
            (Vec::new(), Vec::new(), vec![false; bounds.len()]);
        for row in &model.rows {
            let sides = [LOWER, UPPER].into_iter().filter(|&side| row.sides[side].is_some());
            for own in sides.clone().map(|side| Inequality::of(row, side)) {
                let own = own?;
                let sizes = || own.terms.iter().map(|term| term.1.abs());
                let is_knapsack = sides.clone().count() == 1
                    && own.terms.len() > 2
                    && sizes().any(|size| size > 1);
                if is_knapsack && own.terms.iter().all(|term| !is_placed[term.0]) {
                    own.terms.iter().for_each(|term| is_placed[term.0] = true);
                    blocks.push(own);
                } else {
                    let highest = PRICE_ROOM * dearest / sizes().min()? as f64;
                    links.push((own, highest));
                }
            }
        }
        let loose: Vec<_> = (0..bounds.len()).filter(|&column| !is_placed[column]).collect();
        (2 * loose.len() < bounds.len() && links.len() <= bounds.len() / 2).then_some(())?;
        blocks.extend(
            loose.into_iter().map(|column| Inequality { terms: vec![(column, 0)], most: 0 }),
        );
        let weights = links.iter().flat_map(|link| &link.0.terms).map(|term| term.1.abs() as f64);
        let scale =
            weights.reduce(f64::max).map_or(1.0, |most| most * f64::from(PRICE_BITS).exp2());
        let reach = |column: usize| {
            1.0 + bounds[column][LOWER].abs() as f64 + bounds[column][UPPER].abs() as f64
        };
        let size = |row: &Inequality| {
            row.terms
                .iter()
                .map(|&(column, weight)| weight.abs() as f64 * reach(column))
                .sum::<f64>()
                + row.most.abs() as f64
        };
        let priced = (0..bounds.len())
            .map(|column| dearest * reach(column))
            .chain(links.iter().map(|(link, highest)| (1.0 + highest) * size(link)));
        let fits = scale * priced.sum::<f64>() < MAX_SUM
            && blocks.iter().all(|block| size(block) < MAX_SUM);
        fits.then_some(Self { bounds, costs, blocks, links, scale: scale as i128 })
    }

    /// Raises `floor`, a bound on the objective, until `ticks` passes `last`. Tells whether more ticks might help.
    pub(super) fn raise(
        &self,
        floor: &mut Option<Number>,
        ticks: &mut u64,
        last: u64,
        shared: &mut Shared<'_>,
    ) -> Result<bool, End> {
        // The LP has the prices, and then what each block is worth at them. It maximises the bound.
        let prices = self.links.iter().map(|(link, highest)| Column {
            cost: link.most as f64,
            bounds: (0.0, *highest),
            scale: 1.0,
        });
        let worth = self.blocks.iter().map(|_| Column {
            cost: -1.0,
            bounds: (f64::NEG_INFINITY, f64::INFINITY),
            scale: 1.0,
        });
        let (mut lp, count) = (Simplex::new(prices.chain(worth)), self.links.len());
        let mut proposed = [vec![0.0; count], vec![f64::INFINITY; self.blocks.len()]].concat();
        let (mut best, mut centre, mut pull) = (i128::MIN, vec![0.0; count], 0.0);
        loop {
            shared.budget.check()?;
            // Prices that are drawn towards the best so far swing less (Wentges 1997).
            let asked: Vec<_> = centre
                .iter()
                .zip(&proposed)
                .map(|(old, new)| pull * old + (1.0 - pull) * new)
                .collect();
            let Some((bound, point)) = self.at_prices(&asked, ticks, last, shared.budget) else {
                return Ok(*ticks > last);
            };
            if bound > best {
                (best, centre) = (bound, asked);
                let bound = Number::from_big(IBig::from(-(-bound).div_euclid(self.scale)));
                if floor.as_ref().is_none_or(|old| bound > *old) {
                    shared.raise_exact_bound(&bound);
                    *floor = Some(bound);
                }
            }
            if self.links.iter().all(|(link, _)| {
                link.terms.iter().map(|term| term.1 * point[term.0]).sum::<i128>() <= link.most
            }) {
                shared.offer(
                    &point.iter().map(|&value| Number::from_big(value.into())).collect::<Vec<_>>(),
                )?;
            }
            let (has_grown, before) = (self.add_rows(&mut lp, &point, &proposed), lp.work);
            if !has_grown && pull == 0.0 || count == 0 {
                return Ok(false);
            }
            pull = if has_grown { 0.7 } else { 0.0 };
            let verdict =
                lp.solve(f64::INFINITY, last.saturating_sub(*ticks).min(1 << 30) as usize);
            *ticks += (lp.work - before) as u64;
            // The LP's optimum is the most that any prices give, and the bound is rounded up anyway.
            let is_spent =
                floor.as_ref().is_some_and(|floor| -lp.objective() <= floor.to_f64() + 1e-6);
            if verdict != Verdict::Optimal || is_spent {
                return Ok(verdict == Verdict::Unfinished);
            }
            proposed = lp.values();
        }
    }

    /// The Lagrangian bound times the scale, and the point that gives it. `None` if a knapsack is out of reach.
    fn at_prices(
        &self,
        prices: &[f64],
        ticks: &mut u64,
        last: u64,
        budget: &Budget,
    ) -> Option<(i128, Vec<i128>)> {
        let mut costs: Vec<_> = self.costs.iter().map(|cost| cost * self.scale).collect();
        let mut bound = 0;
        for ((link, highest), price) in self.links.iter().zip(prices) {
            let price = (price.clamp(0.0, *highest) * self.scale as f64).round() as i128;
            link.terms.iter().for_each(|&(column, weight)| costs[column] += price * weight);
            bound -= price * link.most;
            *ticks += 10 * link.terms.len() as u64;
        }
        let mut point = vec![0; costs.len()];
        for block in &self.blocks {
            // Each column starts at its lighter end, and its steps from there are an item if they pay.
            let (mut capacity, mut items, mut steps) = (block.most, Vec::new(), Vec::new());
            for &(column, weight) in &block.terms {
                let [lower, upper] = self.bounds[column];
                let falls = weight < 0 || weight == 0 && costs[column] < 0;
                let (start, step) = if falls { (upper, -1) } else { (lower, 1) };
                (point[column], capacity) = (start, capacity - weight * start);
                if costs[column] * step < 0 {
                    items.push(Item {
                        weight: weight.abs(),
                        profit: costs[column].abs(),
                        copies: upper - lower,
                    });
                    steps.push((column, step));
                }
            }
            *ticks += 100 + 10 * block.terms.len() as u64;
            (capacity >= 0).then_some(())?;
            let copies = best_filling(&items, capacity, ticks, last, budget)?;
            steps
                .into_iter()
                .zip(copies)
                .for_each(|((column, step), copies)| point[column] += step * copies);
        }
        Some((
            bound + costs.iter().zip(&point).map(|(cost, value)| cost * value).sum::<i128>(),
            point,
        ))
    }

    /// No block is worth more than its part of `point` costs. Adds those of these rows that `proposed` violates.
    fn add_rows(&self, lp: &mut Simplex, point: &[i128], proposed: &[f64]) -> bool {
        let mut block_of = vec![0; point.len()];
        for (index, block) in self.blocks.iter().enumerate() {
            block.terms.iter().for_each(|term| block_of[term.0] = index);
        }
        let mut rows: Vec<Vec<(u32, f64)>> = vec![Vec::new(); self.blocks.len()];
        for (price, (link, _)) in (0..).zip(&self.links) {
            for &(column, weight) in link.terms.iter().filter(|term| point[term.0] != 0) {
                let (row, used) = (&mut rows[block_of[column]], (weight * point[column]) as f64);
                match row.last_mut().filter(|entry| entry.0 == price) {
                    Some(entry) => entry.1 -= used,
                    None => row.push((price, -used)),
                }
            }
        }
        let mut has_grown = false;
        for ((mut row, block), worth) in
            rows.into_iter().zip(&self.blocks).zip(self.links.len() as u32..)
        {
            row.retain(|entry| entry.1 != 0.0);
            row.push((worth, 1.0));
            let cost =
                block.terms.iter().map(|term| self.costs[term.0] * point[term.0]).sum::<i128>()
                    as f64;
            if row.iter().map(|entry| entry.1 * proposed[entry.0 as usize]).sum::<f64>()
                > cost + 1e-6 * (1.0 + cost.abs())
            {
                lp.add_row(&row, f64::NEG_INFINITY, cost);
                has_grown = true;
            }
        }
        has_grown
    }
}
