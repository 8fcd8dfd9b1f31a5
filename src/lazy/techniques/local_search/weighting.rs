//! Local search with weighted constraints (after Morris 1993; Gao et al. 2015).
//!
//! Each step takes a violated row, and flips the variable in it that lowers the weighted violation
//! most. Where none lowers it, the violated rows gain weight. The demand for a lower cost is one more
//! row. Products are evaluated, never flipped. It works in floats, and its caller checks each find.

use fastrand::Rng;

use crate::canonical::Linear;
use crate::problem::{Lit, Number, Var};

const MAX_SIZE: usize = 3_000_000;
const MAX_WEIGHT_BITS: usize = 500;
/// The most flips that one step compares.
const SAMPLE: usize = 48;
const TICKS_BETWEEN_CHECKS: u64 = 1 << 18;
const NOT_VIOLATED: u32 = u32::MAX;

struct RowState {
    /// The degree less the weight of the true literals. The row is violated where this is positive.
    violation: f64,
    /// The penalty for each unit of violation, and what it grows by.
    penalty: f64,
    increment: f64,
    /// While a flip is judged, its change to the violation.
    change: f64,
    place: u32,
}

pub(crate) struct LocalSearch<'a> {
    linear: &'a Linear,
    values: Vec<bool>,
    /// The stated rows, and last the cost, over the complements of its literals.
    rows: Vec<RowState>,
    cost_lits: Vec<Lit>,
    violated: Vec<u32>,
    /// By variable: its rows, each with the rise of the violation when it turns false.
    columns: Vec<Vec<(u32, f64)>>,
    /// By variable, the products that it is a factor of; and by product, its false factors.
    products: Vec<Vec<(Var, bool)>>,
    false_factors: Vec<u32>,
    /// By variable, the step until which it may not flip.
    tabu: Vec<u64>,
    steps: u64,
    /// The cost row's violation at no cost.
    cost_limit: f64,
    /// The cutoff when it last stopped.
    known_cutoff: Option<Number>,
    /// Repairing the cost before any other row suits covering problems, and not tight ones.
    cost_comes_first: bool,
    touched: Vec<u32>,
    rng: Rng,
    pub(crate) ticks: u64,
}

impl<'a> LocalSearch<'a> {
    pub(crate) fn suits(linear: &Linear) -> bool {
        linear.rows.size() + linear.variables <= MAX_SIZE
            && linear.widest_weight() <= MAX_WEIGHT_BITS
    }

    pub(crate) fn new(linear: &'a Linear, seed: u64) -> Self {
        let mut columns = vec![Vec::new(); linear.variables];
        let mut rows = Vec::with_capacity(linear.stated_rows + 1);
        let mut add_row = |terms: &mut dyn Iterator<Item = (f64, Lit)>, mut violation: f64| {
            let (mut total, mut count) = (0.0, 0.0);
            for (weight, lit) in terms {
                columns[lit.var().index()]
                    .push((rows.len() as u32, if lit.is_positive() { weight } else { -weight }));
                violation -= if lit.is_positive() { 0.0 } else { weight };
                (total, count) = (total + weight, count + 1.0);
            }
            let increment = if count > 0.0 { count / total } else { 1.0 };
            rows.push(RowState {
                violation,
                penalty: increment,
                increment,
                change: 0.0,
                place: NOT_VIOLATED,
            });
        };
        for (terms, degree) in (0..linear.stated_rows).map(|index| linear.rows.get(index)) {
            add_row(&mut terms.map(|(weight, lit)| (weight.to_f64(), lit)), degree.to_f64());
        }
        let cost = || {
            linear
                .cost
                .iter()
                .flat_map(|cost| &cost.terms)
                .map(|term| (term.weight.to_f64().value(), !term.lit))
        };
        add_row(&mut cost(), 0.0);
        let mut products = vec![Vec::new(); linear.own_variables];
        let mut false_factors = vec![0; linear.variables];
        for product in linear.products.auxiliaries() {
            for factor in linear.products.factors(product) {
                products[factor.var().index()].push((product, factor.is_positive()));
                false_factors[product.index()] += u32::from(factor.is_positive());
            }
        }
        let mut search = Self {
            linear,
            values: vec![false; linear.variables],
            rows,
            cost_lits: cost().map(|(_, lit)| lit).collect(),
            violated: Vec::new(),
            columns,
            products,
            false_factors,
            tabu: vec![0; linear.variables],
            steps: 0,
            cost_limit: -cost().map(|(weight, _)| weight).sum::<f64>(),
            known_cutoff: None,
            cost_comes_first: true,
            touched: Vec::new(),
            rng: Rng::with_seed(seed),
            ticks: 0,
        };
        (0..search.rows.len() as u32).for_each(|row| search.shift(row, 0.0));
        for product in linear.products.auxiliaries() {
            if search.false_factors[product.index()] == 0 && search.is_product(product) {
                search.set(product);
            }
        }
        let cheap: Vec<Lit> =
            search.cost_lits.iter().copied().filter(|lit| lit.is_positive()).collect();
        cheap.into_iter().for_each(|lit| search.move_to(lit));
        search
    }

    /// Goes on from where it was, unless someone else has found a better solution.
    pub(crate) fn resume(&mut self, guide: Option<&[bool]>, cutoff: Option<&Number>) {
        if cutoff != self.known_cutoff.as_ref() || self.steps == 0 {
            let values = guide.unwrap_or_default().iter().enumerate();
            values.for_each(|(index, &value)| self.move_to(Var::new(index).lit(value)));
        }
        if let Some((cost, cutoff)) = self.linear.cost.as_ref().zip(cutoff) {
            self.demand_below(cost.units_reaching(cutoff).to_f64().value());
        }
    }

    pub(crate) fn pause(&mut self, cutoff: Option<&Number>, has_improved: bool) {
        self.cost_comes_first ^= !has_improved;
        self.known_cutoff = cutoff.cloned();
    }

    /// Searches for about a millisecond, and returns the best point that it took for a solution.
    pub(crate) fn run(&mut self, until: u64) -> Option<Vec<bool>> {
        let (pause, mut found) = (until.min(self.ticks + TICKS_BETWEEN_CHECKS), None);
        while self.ticks < pause {
            if !self.violated.is_empty() {
                self.step();
                continue;
            }
            found = Some(self.values.clone());
            self.ticks += 50 + self.values.len() as u64 / 16;
            if self.linear.cost.is_none() {
                break;
            }
            self.demand_below(self.rows[self.rows.len() - 1].violation - self.cost_limit);
        }
        found
    }

    fn demand_below(&mut self, cost: f64) {
        let limit = (1.0 - cost).max(-cost * (1.0 - 1e-13));
        if limit > self.cost_limit {
            self.shift(self.rows.len() as u32 - 1, limit - self.cost_limit);
            self.cost_limit = limit;
        }
    }

    fn is_product(&self, var: Var) -> bool {
        !self.linear.products.factors(var).is_empty()
    }

    fn move_to(&mut self, lit: Lit) {
        if !lit.holds(&self.values) && !self.is_product(lit.var()) {
            self.flip(lit.var());
        }
    }

    fn step(&mut self) {
        self.steps += 1;
        self.ticks += 20;
        let cost_row = self.rows.len() - 1;
        let row = match self.rows[cost_row].place != NOT_VIOLATED
            && (self.cost_comes_first || self.rng.u8(..4) == 0)
        {
            true => cost_row,
            false => self.violated[self.rng.usize(..self.violated.len())] as usize,
        };
        let cost_lits = std::mem::take(&mut self.cost_lits);
        let lits =
            if row < self.linear.stated_rows { self.linear.rows.lits(row) } else { &cost_lits };
        let (mut best, mut judged) = (None, 0);
        let is_long = lits.len() > 3 * SAMPLE;
        for index in 0..lits.len().min(20 * SAMPLE) {
            let lit = lits[if is_long { self.rng.usize(..lits.len()) } else { index }];
            self.ticks += 1;
            let Some(var) = self.way_to(lit) else { continue };
            let rank =
                (self.tabu[var.index()] < self.steps, self.gain(var), !self.tabu[var.index()]);
            if best.is_none_or(|(best, _)| rank > best) {
                best = Some((rank, var));
            }
            judged += 1;
            if is_long && judged == SAMPLE {
                break;
            }
        }
        self.cost_lits = cost_lits;
        let Some(((_, gain, _), var)) = best else { return };
        self.flip(var);
        self.tabu[var.index()] = self.steps + self.rng.u64(1..=5);
        if gain <= 0.0 {
            self.ticks += self.violated.len() as u64;
            for &row in &self.violated {
                let row = &mut self.rows[row as usize];
                row.penalty += row.increment;
            }
        }
    }

    /// A variable whose flip makes a false literal true, or brings that nearer.
    #[inline]
    fn way_to(&mut self, lit: Lit) -> Option<Var> {
        if lit.holds(&self.values) {
            return None;
        }
        match self.linear.products.factors(lit.var()) {
            [] => Some(lit.var()),
            factors => {
                let (before, after) = factors.split_at(self.rng.usize(..factors.len()));
                let mut factors = after.iter().chain(before);
                factors
                    .find(|factor| factor.holds(&self.values) != lit.is_positive())
                    .map(|factor| factor.var())
            }
        }
    }

    /// How much a flip would lower the weighted violation.
    #[inline]
    fn gain(&mut self, var: Var) -> f64 {
        let gain_in = |row: &RowState, change: f64| {
            row.penalty * (row.violation.max(0.0) - (row.violation + change).max(0.0))
        };
        let (value, products) =
            (self.values[var.index()], self.products.get(var.index()).map_or(&[][..], |list| list));
        self.ticks += (4 + self.columns[var.index()].len() + products.len()) as u64;
        if products.is_empty() {
            let sign = if value { 1.0 } else { -1.0 };
            return self.columns[var.index()]
                .iter()
                .map(|&(row, rise)| gain_in(&self.rows[row as usize], sign * rise))
                .sum();
        }
        let changing = products.iter().filter(|&&(product, sign)| {
            self.false_factors[product.index()] == u32::from(sign != value)
        });
        for changed in changing.map(|&(product, _)| product).chain([var]) {
            let sign = if self.values[changed.index()] { 1.0 } else { -1.0 };
            for &(row, rise) in &self.columns[changed.index()] {
                self.rows[row as usize].change += sign * rise;
                self.touched.push(row);
            }
        }
        self.ticks += 2 * self.touched.len() as u64;
        let gains = self.touched.drain(..).map(|row| {
            let change = std::mem::take(&mut self.rows[row as usize].change);
            gain_in(&self.rows[row as usize], change)
        });
        gains.sum()
    }

    fn flip(&mut self, var: Var) {
        self.set(var);
        for index in 0..self.products.get(var.index()).map_or(0, Vec::len) {
            let (product, sign) = self.products[var.index()][index];
            let count = &mut self.false_factors[product.index()];
            *count = if sign == self.values[var.index()] { *count - 1 } else { *count + 1 };
            if (*count == 0) != self.values[product.index()] {
                self.set(product);
            }
        }
    }

    /// Gives one variable its other value.
    fn set(&mut self, var: Var) {
        let sign = if self.values[var.index()] { 1.0 } else { -1.0 };
        self.values[var.index()] ^= true;
        self.ticks += 2 + 2 * self.columns[var.index()].len() as u64;
        for index in 0..self.columns[var.index()].len() {
            let (row, rise) = self.columns[var.index()][index];
            self.shift(row, sign * rise);
        }
    }

    #[inline]
    fn shift(&mut self, index: u32, change: f64) {
        let row = &mut self.rows[index as usize];
        row.violation += change;
        if row.violation > 0.0 && row.place == NOT_VIOLATED {
            row.place = self.violated.len() as u32;
            self.violated.push(index);
        } else if row.violation <= 0.0 && row.place != NOT_VIOLATED {
            let place = std::mem::replace(&mut row.place, NOT_VIOLATED);
            self.violated.swap_remove(place as usize);
            if let Some(&moved) = self.violated.get(place as usize) {
                self.rows[moved as usize].place = place;
            }
        }
    }
}
