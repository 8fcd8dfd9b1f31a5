//! The simplex method in fractions, from a given basis.
//!
//! As in the float method, each row has a logical variable for its activity, numbered after the columns.
//! Dual pivots make the basis feasible, on costs that are shifted if need be, and primal pivots then make it
//! optimal. Few are needed as a rule, so each basis is factorised anew.

use dashu_base::{Abs, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::lifting::{Fractions, System};
use crate::engine::{Budget, Stopped};
use crate::mixed::model::Row;
use crate::problem::{Interval, LOWER, Number, UPPER};
use crate::simplex::Position;

/// After so many pivots it takes the lowest index (Bland's rule), which is slower but cannot cycle.
const GREEDY_PIVOTS: u64 = 500;

/// The bounds of columns that an answer rests on, each as a column and a side.
type Blamed = Vec<(usize, usize)>;

pub(in crate::mixed) enum Answer {
    /// With the values of the columns. No point within the blamed bounds costs less.
    Optimal(Vec<Number>, Blamed),
    /// No point within these bounds is feasible and cheap enough.
    Nothing(Blamed),
    Unbounded,
}

pub(in crate::mixed) struct ExactLp<'a> {
    rows: Vec<&'a Row>,
    columns: usize,
    /// By variable.
    costs: Vec<IBig>,
    bounds: Vec<Interval>,
    positions: Vec<Position>,
    /// The variable to try first for a proof of infeasibility.
    pub(in crate::mixed) suspect: Option<usize>,
    budget: &'a Budget,
    pub(in crate::mixed) work: u64,
    pub(in crate::mixed) pivots: u64,
}

/// The part of the basis that is not a logical variable: as many rows at a side as there are basic columns.
struct Basis {
    rows: Vec<usize>,
    columns: Vec<usize>,
    system: System,
}

impl<'a> ExactLp<'a> {
    /// `bounds` are those of the columns, and `positions` are by variable. Any will do.
    pub(in crate::mixed) fn new(
        (rows, objective): (Vec<&'a Row>, &Row),
        mut bounds: Vec<Interval>,
        positions: Vec<Position>,
        budget: &'a Budget,
    ) -> Self {
        let columns = bounds.len();
        bounds.extend(rows.iter().map(|row| row.sides.clone()));
        let mut costs = vec![IBig::ZERO; bounds.len()];
        objective.terms().for_each(|(column, cost)| costs[column] = cost.numerator());
        Self { rows, columns, costs, bounds, positions, suspect: None, budget, work: 0, pivots: 0 }
    }

    pub(in crate::mixed) fn bounds_mut(&mut self) -> &mut [Interval] {
        &mut self.bounds[..self.columns]
    }

    /// `is_too_costly` judges lower bounds on the objective.
    pub(in crate::mixed) fn solve(
        &mut self,
        is_too_costly: &dyn Fn(&Number) -> bool,
    ) -> Result<Answer, Stopped> {
        let is_empty = |[lower, upper]: &Interval| upper.is_some() && lower > upper;
        if let Some(variable) = self.bounds.iter().position(is_empty) {
            let blamed = [LOWER, UPPER].map(|side| (variable, side));
            return Ok(Answer::Nothing(if variable < self.columns {
                blamed.into()
            } else {
                Vec::new()
            }));
        }
        let (mut shifted, first) = (None::<Vec<IBig>>, self.pivots);
        loop {
            let is_greedy = self.pivots - first < GREEDY_PIVOTS;
            let basis = self.factorize()?;
            let prices = self.prices(&basis, self.costs.clone())?;
            if self.least_of(&prices).is_some_and(|least| is_too_costly(&least)) {
                return Ok(Answer::Nothing(self.blame(&prices.above)));
            }
            let values = self.values(&basis, &|lp, variable| lp.resting_value(variable))?;
            if let Some((leaving, side)) = self.leaving(&values, is_greedy) {
                let prices = match &shifted {
                    Some(costs) => self.prices(&basis, costs.clone())?.above,
                    None => {
                        let mut prices = prices.above;
                        let wrong: Vec<_> = (0..prices.len())
                            .filter(|&one| self.improves(one, &prices[one]))
                            .collect();
                        wrong.iter().for_each(|&variable| prices[variable] = IBig::ZERO);
                        shifted = (!wrong.is_empty()).then(|| prices.clone());
                        prices
                    }
                };
                if let Some(blamed) = self.dual_pivot(&basis, &prices, leaving, side)? {
                    return Ok(Answer::Nothing(blamed));
                }
            } else {
                let mut improving =
                    (0..self.bounds.len()).filter(|&one| self.improves(one, &prices.above[one]));
                let entering = if is_greedy {
                    improving.max_by_key(|&one| (&prices.above[one]).abs())
                } else {
                    improving.next()
                };
                let Some(entering) = entering else {
                    let point = (0..self.columns).map(|column| number(&values, column)).collect();
                    return Ok(Answer::Optimal(point, self.blame(&prices.above)));
                };
                if !self.primal_pivot(
                    &basis,
                    &values,
                    entering,
                    prices.above[entering] < IBig::ZERO,
                )? {
                    return Ok(Answer::Unbounded);
                }
            }
            self.pivots += 1;
        }
    }

    /// After [`Answer::Optimal`], by variable: the reduced cost of a column, and the dual value of a row.
    pub(in crate::mixed) fn reduced_costs(&mut self) -> Result<Vec<Number>, Stopped> {
        let basis = self.factorize()?;
        let prices = self.prices(&basis, self.costs.clone())?;
        Ok((0..self.bounds.len()).map(|variable| number(&prices, variable)).collect())
    }

    /// Columns that depend on the others leave the basis, and logical variables take their places.
    fn factorize(&mut self) -> Result<Basis, Stopped> {
        loop {
            self.budget.check()?;
            let is_basic = |variable: usize| self.positions[variable] == Position::Basic;
            let columns: Vec<usize> =
                (0..self.columns).filter(|&column| is_basic(column)).collect();
            let rows: Vec<usize> =
                (0..self.rows.len()).filter(|&row| !is_basic(self.columns + row)).collect();
            let mut places = vec![None; self.columns];
            (0..).zip(&columns).for_each(|(place, &column)| places[column] = Some(place));
            let entries = |&row: &usize| {
                self.rows[row]
                    .terms()
                    .filter_map(|(column, weight)| Some((places[column]?, weight.numerator())))
                    .collect()
            };
            let system =
                System::new(rows.iter().map(entries).collect(), columns.len(), self.budget)?;
            self.work += system.factors.work + 20 * self.bounds.len() as u64;
            if system.factors.pivots().len() == rows.len().max(columns.len()) {
                return Ok(Basis { rows, columns, system });
            }
            let before = self.positions.clone();
            columns.iter().for_each(|&column| self.positions[column] = Position::Lower);
            self.positions[self.columns..].fill(Position::Basic);
            for (row, column) in system.factors.pivots() {
                let logical = self.columns + rows[row];
                (self.positions[logical], self.positions[columns[column]]) =
                    (before[logical], Position::Basic);
            }
        }
    }

    /// The side at which a nonbasic variable rests. `None` if it has no bound, and so rests at 0.
    fn resting_side(&self, variable: usize) -> Option<usize> {
        let side = usize::from(self.positions[variable] == Position::Upper);
        [side, 1 - side].into_iter().find(|&side| self.bounds[variable][side].is_some())
    }

    fn resting_value(&self, variable: usize) -> Number {
        self.resting_side(variable)
            .and_then(|side| self.bounds[variable][side].clone())
            .unwrap_or_default()
    }

    /// Whether it is nonbasic, and can move against the sign of `price`.
    fn improves(&self, variable: usize, price: &IBig) -> bool {
        let (towards, [lower, upper]) = (usize::from(*price < IBig::ZERO), &self.bounds[variable]);
        !price.is_zero()
            && self.resting_side(variable) != Some(towards)
            && (lower.is_none() || lower != upper)
    }

    /// By variable, its value where the nonbasic ones have these.
    fn values(
        &mut self,
        basis: &Basis,
        nonbasic: &dyn Fn(&Self, usize) -> Number,
    ) -> Result<Fractions, Stopped> {
        let value = |variable| {
            if self.positions[variable] == Position::Basic {
                Number::ZERO
            } else {
                nonbasic(self, variable)
            }
        };
        let given: Vec<Number> = (0..self.bounds.len()).map(value).collect();
        let fractions = given.iter().filter(|value| !value.is_integer()).map(Number::denominator);
        let unit = fractions.fold(UBig::ONE, |all, own| &all / (&all).gcd(&own) * own);
        let mut above: Vec<IBig> =
            given.iter().map(|value| value.numerator() * (&unit / value.denominator())).collect();
        let right: Vec<_> = basis
            .rows
            .iter()
            .map(|&row| &above[self.columns + row] - dot(self.rows[row], &above))
            .collect();
        let solved = basis.system.solve(&right, false, self.budget, &mut self.work)?;
        above.iter_mut().for_each(|value| *value *= &solved.below);
        basis.columns.iter().zip(solved.above).for_each(|(&column, value)| above[column] = value);
        for (row, variable) in self.rows.iter().zip(self.columns..) {
            self.work += 10 * row.entries.len() as u64;
            if self.positions[variable] == Position::Basic {
                above[variable] = dot(row, &above);
            }
        }
        self.work += 80 * self.bounds.len() as u64;
        Ok(Fractions { above, below: solved.below * unit })
    }

    /// By variable, the reduced costs: the sum with these costs, written in the nonbasic variables alone.
    fn prices(&mut self, basis: &Basis, mut costs: Vec<IBig>) -> Result<Fractions, Stopped> {
        for (row, variable) in self.rows.iter().zip(self.columns..) {
            if self.positions[variable] == Position::Basic {
                let cost = std::mem::take(&mut costs[variable]);
                add_multiple(&mut costs, &cost, row);
            }
        }
        let right: Vec<_> = basis.columns.iter().map(|&column| costs[column].clone()).collect();
        let duals = basis.system.solve(&right, true, self.budget, &mut self.work)?;
        costs.iter_mut().for_each(|cost| *cost *= &duals.below);
        for (&row, dual) in basis.rows.iter().zip(duals.above) {
            add_multiple(&mut costs, &-&dual, self.rows[row]);
            costs[self.columns + row] += dual;
            self.work += 20 * self.rows[row].entries.len() as u64;
        }
        self.work += 30 * self.bounds.len() as u64;
        Ok(Fractions { above: costs, below: duals.below })
    }

    /// The least value of a sum within the bounds.
    fn least_of(&self, prices: &Fractions) -> Option<Number> {
        let (mut whole, mut rest) = (IBig::ZERO, Number::ZERO);
        for (price, bounds) in prices.above.iter().zip(&self.bounds).filter(|one| !one.0.is_zero())
        {
            match bounds[usize::from(*price < IBig::ZERO)].as_ref()? {
                bound if bound.is_integer() => whole += price * bound.numerator(),
                bound => rest += &(&Number::from_big(price.clone()) * bound),
            }
        }
        Some((rest + Number::from_big(whole)).over(&Number::from_big(prices.below.clone())))
    }

    /// The bounds at which a sum has its least value.
    fn blame(&self, prices: &[IBig]) -> Blamed {
        let used = prices[..self.columns].iter().enumerate().filter(|one| !one.1.is_zero());
        used.map(|(column, price)| (column, usize::from(*price < IBig::ZERO))).collect()
    }

    /// A basic variable that violates a bound, with the side of that.
    fn leaving(&mut self, values: &Fractions, is_greedy: bool) -> Option<(usize, usize)> {
        let suspect = self.suspect.take();
        let basic =
            (0..self.bounds.len()).filter(|&variable| self.positions[variable] == Position::Basic);
        let mut violated = basic
            .flat_map(|variable| [(variable, LOWER), (variable, UPPER)])
            .filter_map(|(variable, side)| {
                let (room, _) = self.room(values, variable, side)?;
                (room < IBig::ZERO).then_some((variable, side, room))
            });
        let chosen = if is_greedy {
            violated.min_by_key(|one| (Some(one.0) != suspect, one.2.clone()))
        } else {
            violated.next()
        };
        chosen.map(|(variable, side, _)| (variable, side))
    }

    /// How far a variable is inside its bound on a side: a fraction, to be divided by `values.below`.
    fn room(&self, values: &Fractions, variable: usize, side: usize) -> Option<(IBig, UBig)> {
        let bound = self.bounds[variable][side].as_ref()?;
        let excess =
            &values.above[variable] * bound.denominator() - bound.numerator() * &values.below;
        Some((if side == LOWER { excess } else { -excess }, bound.denominator()))
    }

    /// Returns a proof of infeasibility if nothing can enter.
    fn dual_pivot(
        &mut self,
        basis: &Basis,
        prices: &[IBig],
        leaving: usize,
        side: usize,
    ) -> Result<Option<Blamed>, Stopped> {
        // The sum that has to fall.
        let mut own = vec![IBig::ZERO; prices.len()];
        own[leaving] = if side == LOWER { IBig::NEG_ONE } else { IBig::ONE };
        let row = self.prices(basis, own)?.above;
        let candidates = (0..row.len()).filter(|&variable| self.improves(variable, &row[variable]));
        let ratio = |a: usize, b: usize| (&prices[a] * &row[b]).unsigned_abs();
        let Some(entering) = candidates.min_by(|&a, &b| ratio(a, b).cmp(&ratio(b, a))) else {
            let mut blamed = self.blame(&row);
            blamed.extend((leaving < self.columns).then_some((leaving, side)));
            return Ok(Some(blamed));
        };
        (self.positions[entering], self.positions[leaving]) = (Position::Basic, at_side(side));
        Ok(None)
    }

    /// Tells whether any bound stops the entering variable.
    fn primal_pivot(
        &mut self,
        basis: &Basis,
        values: &Fractions,
        entering: usize,
        rises: bool,
    ) -> Result<bool, Stopped> {
        let step = if rises { Number::ONE } else { -Number::ONE };
        let ray = self
            .values(basis, &|_, variable| {
                if variable == entering { step.clone() } else { Number::ZERO }
            })?
            .above;
        let limits = ray.iter().enumerate().filter(|one| !one.1.is_zero()).filter_map(
            |(variable, change)| {
                let side = usize::from(*change > IBig::ZERO);
                let (room, below) = self.room(values, variable, side)?;
                Some((variable, side, room, below * change.unsigned_abs()))
            },
        );
        let Some((leaving, side, ..)) = limits.min_by(|a, b| (&a.2 * &b.3).cmp(&(&b.2 * &a.3)))
        else {
            return Ok(false);
        };
        self.positions[entering] = Position::Basic;
        self.positions[leaving] = at_side(side);
        Ok(true)
    }
}

fn at_side(side: usize) -> Position {
    if side == LOWER { Position::Lower } else { Position::Upper }
}

fn number(fractions: &Fractions, index: usize) -> Number {
    match &fractions.above[index] {
        above if above.is_zero() || fractions.below.is_one() => Number::from_big(above.clone()),
        above => Number::from_ratio(above.clone(), (&fractions.below).unsigned_abs()),
    }
}

fn dot(row: &Row, values: &[IBig]) -> IBig {
    let terms = row.terms().filter(|&(column, _)| !values[column].is_zero());
    terms.map(|(column, weight)| weight.numerator() * &values[column]).sum()
}

fn add_multiple(sum: &mut [IBig], factor: &IBig, row: &Row) {
    for (column, weight) in row.terms().take_while(|_| !factor.is_zero()) {
        sum[column] += weight.numerator() * factor;
    }
}
