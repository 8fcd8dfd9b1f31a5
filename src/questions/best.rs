//! The best few points, in order.
//!
//! One search lists all points within a window above the optimum, and lowers its cutoff once it holds
//! as many as are wanted. If there are too few, the window grows severalfold.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use dashu_int::IBig;
use hashbrown::{HashMap, HashSet};

use super::points::{Points, Query, optimum, without_product_rows};
use crate::canonical::{Linear, Shape};
use crate::engine::Budget;
use crate::lazy::{self, Listed};
use crate::problem::{Flat, Heading, Number, Var};
use crate::solve::{Options, Solution, SolveError};

/// The first window that is more than the optimum is this part of the median cost.
const FIRST_WINDOW: u8 = 64;

type Visit<'a> = &'a mut dyn FnMut(&Solution) -> ControlFlow<()>;

struct Ranking<'a> {
    problem: &'a Flat,
    points: &'a Points,
    /// The variables that tell points apart.
    shown: Vec<Var>,
    left: usize,
    /// The costs of the best point.
    least: Vec<Number>,
    passed_on: HashSet<Vec<bool>>,
    visit: Visit<'a>,
}

pub(super) fn list(
    problem: &Flat,
    query: &Query,
    count: usize,
    options: &Options,
    visit: Visit<'_>,
) -> Result<(), SolveError> {
    if problem.sense().is_none() {
        return Err(SolveError::Unsupported(
            "the best points need an objective, and the problem has none",
        ));
    }
    let budget = options.budget();
    let Some(best) = optimum(problem, options, &budget)?.filter(|_| count > 0) else {
        return Ok(());
    };
    let is_shown = |var: &Var| {
        query.projection.as_ref().is_none_or(|shown| shown.has(problem.unknown_of(*var)))
    };
    let mut ranking = Ranking {
        problem,
        points: &query.points,
        shown: problem.named_variables().filter(is_shown).collect(),
        left: count,
        least: best.costs(problem),
        passed_on: HashSet::new(),
        visit,
    };
    if ranking.pass_on(&best).is_break() {
        return Ok(());
    }
    match problem.objectives().len() > 1
        || problem.objectives().iter().any(|one| !one.expression().is_sum())
    {
        true => ranking.solve_again(best, options, &budget),
        false => ranking.widen(query, options, &budget),
    }
}

impl Ranking<'_> {
    fn key(&self, solution: &Solution) -> Vec<bool> {
        self.shown.iter().map(|&var| solution.assignment.value(var)).collect()
    }

    fn is_meant(&self, costs: &[Number]) -> bool {
        match self.points {
            Points::Feasible => true,
            Points::Optimal => costs <= &self.least[..],
            Points::Within(value) => {
                self.problem.sense().is_some_and(|sense| costs[0] <= sense.orient(value.clone()))
            }
        }
    }

    fn pass_on(&mut self, solution: &Solution) -> ControlFlow<()> {
        if !self.is_meant(&solution.costs(self.problem)) {
            return ControlFlow::Break(());
        }
        self.passed_on.insert(self.key(solution));
        self.left -= 1;
        (self.visit)(solution)?;
        if self.left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn widen(
        &mut self,
        query: &Query,
        options: &Options,
        budget: &Budget,
    ) -> Result<(), SolveError> {
        let exact = without_product_rows(self.problem, budget)?;
        let mut linear = Linear::of(&exact, Shape::COSTED_POINTS, budget)?;
        let cost = linear.cost.clone().expect("it was asked for");
        let (least, total) = (
            cost.to_units(&self.least[0]),
            cost.terms.iter().map(|term| &term.weight).sum::<IBig>(),
        );
        let mut window = IBig::ZERO;
        loop {
            linear.lift_cutoff();
            linear.hold_cost_to(&least + &window);
            let found = self.best_under_cutoff(&linear, (query, &least), options, budget)?;
            if found.iter().try_for_each(|solution| self.pass_on(solution)).is_break()
                || &least + &window >= total
                || !self.is_meant(&[cost.of_units(&least + &window + IBig::ONE)])
            {
                return Ok(());
            }
            let first = &cost.terms[cost.terms.len() / 2].weight / FIRST_WINDOW;
            window <<= 1 + usize::from(self.passed_on.len() * 8 < self.left);
            window = window.max(first).max(IBig::ONE);
        }
    }

    /// In order, as many as are wanted of those that have not been passed on.
    fn best_under_cutoff(
        &self,
        linear: &Linear,
        (query, least): (&Query, &IBig),
        options: &Options,
        budget: &Budget,
    ) -> Result<Vec<Solution>, SolveError> {
        let cost = linear.cost.as_ref().expect("it was asked for");
        // The best of the points that agree is known only once all have been seen, unless all are optimal.
        let are_optimal = linear.cutoff.as_ref().is_some_and(|cutoff| *cutoff == least + IBig::ONE);
        let is_shown = match query.projection.as_ref().filter(|_| are_optimal) {
            Some(projection) => projection.mask(self.problem, linear.variables),
            None => vec![true; linear.variables],
        };
        let mut lister = lazy::Lister::new(linear, &is_shown, options.techniques(), options.seed);
        let (mut held, mut costs) =
            (BTreeMap::<(Number, Vec<bool>), Solution>::new(), HashMap::new());
        while let Listed::Point(mut values) = lister.next(u64::MAX, budget)? {
            values.truncate(self.problem.variables().len());
            let solution = Solution::checked(self.problem, values.into())
                .ok_or(SolveError::Internal("a listed point violates a constraint"))?;
            let (own, key) = (solution.costs(self.problem).remove(0), self.key(&solution));
            if self.passed_on.contains(&key) || costs.get(&key).is_some_and(|known| *known <= own) {
                continue;
            }
            if let Some(worse) = costs.insert(key.clone(), own.clone()) {
                held.remove(&(worse, key.clone()));
            }
            held.insert((own, key), solution);
            if let Some(((_, key), _)) = (held.len() > self.left).then(|| held.pop_last()).flatten()
            {
                costs.remove(&key);
            }
            if let Some(((worst, _), _)) = held.last_key_value().filter(|_| held.len() == self.left)
            {
                lister.lower_cutoff(&cost.to_units(worst));
            }
        }
        Ok(held.into_values().collect())
    }

    /// For an order that no single linear cost gives: forbids each point, and solves again.
    fn solve_again(
        &mut self,
        mut last: Solution,
        options: &Options,
        budget: &Budget,
    ) -> Result<(), SolveError> {
        let mut rest = self.problem.clone();
        loop {
            self.shown.iter().for_each(|&var| {
                rest.push_monomial(Number::ONE, &[var.lit(!last.assignment.value(var))])
            });
            rest.close_constraint(Heading::of_clause(None, 0));
            match optimum(&rest, options, budget)? {
                Some(next) if self.pass_on(&next).is_continue() => last = next,
                _ => return Ok(()),
            }
        }
    }
}
