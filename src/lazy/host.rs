//! Whoever posed the problem that a search works on: the caller, or a search of a larger one.

use std::cell::OnceCell;

use dashu_int::IBig;

use super::Settings;
use super::dynamic::Table;
use super::heuristics::{LocalSearch, Share};
use super::proof::SharedWriter;
use crate::canonical::Linear;
use crate::engine::{Budget, Listener, Stopped};
use crate::problem::Number;
use crate::technique::Technique;

/// Values are of all the variables of that problem, and costs are the caller's.
pub(super) trait Host {
    /// Takes a solution, whose true cost may turn out lower than its linear one.
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped>;

    /// Only solutions that cost less are of interest. Any solution of a decision problem costs zero.
    fn best_cost(&self) -> Option<Number>;

    /// Values near which to look: those of the best solution, as far as they carry over.
    fn guide(&self) -> Option<Vec<bool>> {
        None
    }

    /// No solution that is of interest costs less than this.
    fn bound(&mut self, _cost: Number) {}

    /// Lets the host work in a round of this many ticks. With none, it only asks whether to go on.
    fn lend(&mut self, _ticks: u64) -> Result<(), Stopped> {
        Ok(())
    }
}

/// The engine's caller. Local search and the table of all points run here, where the products are
/// still known.
pub(super) struct Caller<'a> {
    linear: &'a Linear,
    listener: &'a mut dyn Listener,
    budget: &'a Budget,
    settings: Settings<'a>,
    best: Option<Number>,
    guide: Option<Vec<bool>>,
    /// Made when first needed.
    local: Option<LocalSearch<'a>>,
    share: Share,
    table: OnceCell<Option<Table>>,
    lent: u64,
    /// Whether it has stopped the search because the table has solved the problem.
    pub(super) is_solved: bool,
}

impl<'a> Caller<'a> {
    pub(super) fn new(
        linear: &'a Linear,
        settings: Settings<'a>,
        budget: &'a Budget,
        listener: &'a mut dyn Listener,
    ) -> Result<Self, Stopped> {
        let guide = settings.start.map(|point| linear.complete(point));
        let share = Share::new(0.15, 0.04..0.5);
        let mut caller = Self {
            linear,
            listener,
            budget,
            settings,
            best: None,
            guide,
            local: None,
            share,
            table: OnceCell::new(),
            lent: 0,
            is_solved: false,
        };
        caller.guide.clone().map_or(Ok(()), |values| caller.try_point(&values))?;
        Ok(caller)
    }

    fn try_point(&mut self, values: &[bool]) -> Result<(), Stopped> {
        match self.linear.rows.hold_at(0..self.linear.stated_rows, values) {
            true => self.solution(values),
            false => Ok(()),
        }
    }

    /// Solves the problem by its table, once the search has taken about as long as that will.
    fn try_table(&mut self) -> Result<(), Stopped> {
        let table = self.table.get_or_init(|| Table::of(self.linear));
        let Some(table) =
            table.as_ref().filter(|table| table.ticks() <= self.lent.saturating_mul(3))
        else {
            return Ok(());
        };
        table.best_point(self.budget)?.map_or(Ok(()), |point| self.solution(&point))?;
        self.is_solved = true;
        Err(Stopped)
    }

    fn prove(&self, proof: &SharedWriter, values: &[bool], cost: &Number) {
        let units = self.linear.cost.as_ref().map_or(IBig::ZERO, |linear| linear.to_units(cost));
        proof.borrow_mut().improve(values, units);
    }
}

impl Host for Caller<'_> {
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped> {
        let own = &values[..self.linear.own_variables];
        let cost = self.listener.solution(own)?;
        if self.best.as_ref().is_none_or(|best| cost < *best) {
            let values = self.linear.complete(own);
            self.settings.proof.iter().for_each(|proof| self.prove(proof, &values, &cost));
            (self.best, self.guide) = (Some(cost), Some(values));
        }
        Ok(())
    }

    fn best_cost(&self) -> Option<Number> {
        self.best.clone()
    }

    fn guide(&self) -> Option<Vec<bool>> {
        self.guide.clone()
    }

    fn bound(&mut self, cost: Number) {
        self.listener.bound(cost);
    }

    fn lend(&mut self, ticks: u64) -> Result<(), Stopped> {
        if self.settings.proof.is_some_and(|proof| proof.borrow().has_failed()) {
            return Err(Stopped);
        }
        self.lent = self.lent.saturating_add(ticks);
        if ticks > 0 && self.settings.techniques.has(Technique::Elimination) {
            self.try_table()?;
        }
        let is_wanted =
            self.settings.techniques.has(Technique::LocalSearch) && LocalSearch::suits(self.linear);
        if ticks == 0 || !is_wanted || self.local.is_none() && self.budget.is_tight() {
            return Ok(());
        }
        let mut local =
            self.local.take().unwrap_or_else(|| LocalSearch::new(self.linear, self.settings.seed));
        let before = self.best.clone();
        local.resume(self.guide.as_deref(), before.as_ref());
        let until = local.ticks + self.share.of(ticks);
        while local.ticks < until {
            self.budget.check()?;
            if let Some(values) = local.run(until) {
                self.try_point(&values)?;
                if self.linear.cost.is_none() {
                    break;
                }
            }
        }
        local.pause(self.best.as_ref(), self.best != before);
        self.share.adapt(self.best != before);
        self.local = Some(local);
        Ok(())
    }
}

/// Keeps the best solution of a part that is solved alone.
pub(super) struct Keeper<'a> {
    pub(super) linear: &'a Linear,
    pub(super) best: Option<(Number, Vec<bool>)>,
}

impl Host for Keeper<'_> {
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped> {
        let cost = self.linear.cost_at(values);
        if self.best.as_ref().is_none_or(|(best, _)| cost < *best) {
            self.best = Some((cost, values.to_vec()));
        }
        Ok(())
    }

    fn best_cost(&self) -> Option<Number> {
        self.best.as_ref().map(|(cost, _)| cost.clone())
    }

    fn guide(&self) -> Option<Vec<bool>> {
        self.best.as_ref().map(|(_, values)| values.clone())
    }
}

/// Takes one solution, and stops the search.
pub(super) struct FirstSolution(pub(super) Option<Vec<bool>>);

impl Host for FirstSolution {
    fn solution(&mut self, values: &[bool]) -> Result<(), Stopped> {
        self.0 = Some(values.to_vec());
        Err(Stopped)
    }

    fn best_cost(&self) -> Option<Number> {
        None
    }
}

impl Listener for FirstSolution {
    fn solution(&mut self, values: &[bool]) -> Result<Number, Stopped> {
        Host::solution(self, values).map(|()| Number::ZERO)
    }

    fn bound(&mut self, _: Number) {}
}
