//! The front by the whole engine: one objective is optimised while the others stay below a corner
//! (the ε-constraint method, as Tamby and Vanderpooten 2021 extend it to any number of objectives).

use std::collections::VecDeque;

use super::archive::{Archive, Entry};
use crate::problem::{Expansion, Flat, Number};
use crate::solve::{Run, SolveError, Status};

/// What a run of the engine takes beside the work that it counts.
const TICKS_TO_SET_UP: u64 = 30_000;
const TICKS_PER_LITERAL: u64 = 100;

/// A cost to stay below.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Limit {
    Below(Number),
    None,
}

/// The points that are below a limit in each objective.
type Zone = Vec<Limit>;

fn has(zone: &Zone, costs: &[Number]) -> bool {
    zone.iter().zip(costs).all(|(limit, cost)| limit.admits(cost))
}

fn is_within(inner: &Zone, outer: &Zone) -> bool {
    inner.iter().zip(outer).all(|(inner, outer)| inner <= outer)
}

impl Limit {
    fn admits(&self, cost: &Number) -> bool {
        !matches!(self, Self::Below(limit) if cost >= limit)
    }
}

pub(super) struct Zones<'a> {
    problem: &'a Flat,
    /// The objective that is optimised, and that open zones do not limit.
    main: usize,
    /// Each point of the front that has not been found is in one of these.
    open: VecDeque<Zone>,
    /// Proved to hold no solution.
    empty: Vec<Zone>,
    points: usize,
}

/// A product, which is easier as an objective than as a constraint; or else the one with most values.
fn main_objective(problem: &Flat) -> usize {
    let values = |index: &usize| match problem.objectives()[*index].expression() {
        product if !product.is_sum() => usize::MAX,
        sum => problem.domain_of_greatest(&[Expansion::of(sum.parts()[0].monomials())]).size(),
    };
    (0..problem.objectives().len()).rev().max_by_key(values).unwrap_or(0)
}

impl<'a> Zones<'a> {
    /// There must be no penalty.
    pub(super) fn new(problem: &'a Flat) -> Self {
        let open = [vec![Limit::None; problem.objectives().len()]].into();
        Self { problem, main: main_objective(problem), open, empty: Vec::new(), points: 0 }
    }

    /// How many points it has come to stand on.
    pub(super) fn points(&self) -> usize {
        self.points
    }

    /// Deals with one zone, and tells whether that was the last.
    pub(super) fn step(
        &mut self,
        run: &mut Run<'_>,
        archive: &mut Archive<'_>,
    ) -> Result<bool, SolveError> {
        run.budget.check()?;
        let Some(zone) = self.open.pop_front() else { return Ok(true) };
        run.stats.ticks +=
            (zone.len() * (self.open.len() + self.empty.len() + archive.entries().len())) as u64;
        let better = self.better_part(&zone, archive);
        if !self.empty.iter().any(|empty| is_within(&better, empty)) {
            self.optimise(&zone, run, archive)?;
            let (better, before) = (self.better_part(&zone, archive), archive.proved());
            self.empty.retain(|empty| !is_within(empty, &better));
            self.empty.push(better);
            archive.confirm(|costs| self.is_undominated(costs));
            self.points += archive.proved() - before;
        }
        let Some(Entry { costs, .. }) = self.best_in(&zone, archive) else {
            return Ok(self.open.is_empty());
        };
        for other in (0..zone.len()).filter(|&other| other != self.main) {
            let mut part = zone.clone();
            part[other] = Limit::Below(costs[other].clone());
            if !self.open.iter().any(|open| is_within(&part, open)) {
                self.open.retain(|open| !is_within(open, &part));
                self.open.push_back(part);
            }
        }
        Ok(self.open.is_empty())
    }

    fn best_in<'e>(&self, zone: &Zone, archive: &'e Archive<'_>) -> Option<&'e Entry> {
        archive
            .entries()
            .iter()
            .filter(|entry| has(zone, &entry.costs))
            .min_by_key(|entry| &entry.costs[self.main])
    }

    /// Where a point of the zone beats all that are known.
    fn better_part(&self, zone: &Zone, archive: &Archive<'_>) -> Zone {
        let mut part = zone.clone();
        part[self.main] = self
            .best_in(zone, archive)
            .map_or(Limit::None, |best| Limit::Below(best.costs[self.main].clone()));
        part
    }

    /// The least that the main objective can be in the zone, as far as empty zones show.
    fn floor(&self, zone: &Zone) -> Option<Number> {
        let floors = self.empty.iter().filter_map(|empty| {
            let Limit::Below(floor) = &empty[self.main] else { return None };
            let mut others = (0..zone.len()).filter(|&other| other != self.main);
            others.all(|other| zone[other] <= empty[other]).then_some(floor)
        });
        floors.max().cloned()
    }

    /// Whether empty zones cover all that is better in one objective, and no worse in the others.
    fn is_undominated(&self, costs: &[Number]) -> bool {
        let covers = |zone: &Zone, better: usize| {
            zone.iter().zip(costs).enumerate().all(|(index, (limit, cost))| {
                limit.admits(cost)
                    || index == better && matches!(limit, Limit::Below(limit) if limit == cost)
            })
        };
        (0..costs.len())
            .rev()
            .all(|better| self.empty.iter().rev().any(|zone| covers(zone, better)))
    }

    fn optimise(
        &self,
        zone: &Zone,
        run: &mut Run<'_>,
        archive: &mut Archive<'_>,
    ) -> Result<(), SolveError> {
        let mut part = self.problem.clone();
        for (objective, limit) in self.problem.objectives().iter().zip(zone) {
            if let Limit::Below(cost) = limit {
                part.demand(objective, objective.sense().orient(cost.clone()), true);
            }
        }
        part.keep_objective(Some(self.main));
        let start =
            self.best_in(zone, archive).map(|best| part.adopt(best.solution.assignment.values()));
        let status = run.solve_above(&part, self.floor(zone), start.as_ref(), archive)?.status;
        run.stats.ticks += TICKS_TO_SET_UP + TICKS_PER_LITERAL * part.size() as u64;
        archive.check()?;
        // A solution that was refused has ended the round, and the status rests on it.
        run.judge.as_ref().map_or(Ok(()), |_| run.budget.check())?;
        matches!(status, Status::Optimum | Status::Unsatisfiable)
            .then_some(())
            .ok_or(SolveError::Interrupted)
    }
}
