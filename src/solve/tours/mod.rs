//! Solves a problem with `circuit` by branch and cut: the rows against subtours are left out, and made as they are needed.

mod cuts;
mod reversal;
mod search;

use std::borrow::Cow;
use std::sync::Arc;

use cuts::Cuts;
use reversal::Undirected;
pub(super) use search::TourSearch;

use crate::canonical::{Linear, Separation, Separator, Shape};
use crate::engine::{Budget, Listener, Stats, Stopped};
use crate::lazy::{self, Settings};
use crate::problem::{Constraint, Flat, Number, Polynomial, Relation, Var};
use crate::technique::Technique;

/// Takes the points of the problem that is searched to the whole one, and back.
struct Translator<'a> {
    problem: &'a Flat,
    undirected: Option<&'a Undirected>,
    listener: &'a mut dyn Listener,
}

impl Translator<'_> {
    fn searched(&self, mut values: Vec<bool>) -> Vec<bool> {
        rank_bits(self.problem).for_each(|bit| values[bit.index()] = false);
        self.undirected.inspect(|undirected| undirected.forget_direction(&mut values));
        values
    }
}

impl Listener for Translator<'_> {
    fn solution(&mut self, values: &[bool]) -> Result<Number, Stopped> {
        let mut values = values.to_vec();
        self.undirected.inspect(|undirected| undirected.orient(&mut values));
        self.listener.solution(self.problem.adopt(&values).values())
    }

    fn bound(&mut self, cost: Number) {
        self.listener.bound(cost);
    }

    fn give_way(&mut self, ticks: u64) -> Result<Option<(Number, Vec<bool>)>, Stopped> {
        Ok(self.listener.give_way(ticks)?.map(|(cost, values)| (cost, self.searched(values))))
    }
}

fn rank_bits(problem: &Flat) -> impl Iterator<Item = Var> {
    let ranks = problem.tours.iter().flat_map(|tour| &tour.ranks);
    ranks.flat_map(|&rank| problem.integer(rank).bits.clone().map(Var::new))
}

/// Without the rows against subtours, and with the ranks fixed, as no row is left that needs them.
fn relaxed(problem: &Flat, undirected: Option<&Undirected>) -> Flat {
    let mut relaxed = problem.with_rows(|row| {
        let is_left_out = problem.tours.iter().any(|tour| tour.subtour_rows.contains(&row.index()))
            || undirected.is_some_and(|undirected| undirected.replaces(row.index()));
        is_left_out.then(Constraint::always)
    });
    let ranks = rank_bits(problem).fold(Polynomial::new(), |sum, bit| sum.plus(1, bit));
    let rows = undirected.into_iter().flat_map(Undirected::rows);
    for row in rows.chain([Constraint::new(ranks, Relation::AtMost, 0)]) {
        relaxed.add(row).expect("it is over the same variables");
    }
    relaxed
}

/// `judge` knows further rows, and sees only the points that are tours. The problem need have no `circuit`.
pub(super) fn solve(
    problem: &Flat,
    judge: Option<Arc<dyn Separator>>,
    settings: Settings<'_>,
    budget: &Budget,
    listener: &mut dyn Listener,
    stats: &mut Stats,
) -> Result<(), Stopped> {
    let has = |technique| settings.techniques.has(technique);
    if problem.tours.is_empty() || !has(Technique::Subtours) {
        let mut linear = Linear::of(problem, Shape::search(settings.techniques), budget)?;
        linear.separation = Separation::new(Vec::from_iter(judge), linear.own_variables);
        return lazy::solve(&linear, settings, budget, listener, stats);
    }
    let undirected =
        (has(Technique::Undirected) && judge.is_none()).then(|| Undirected::of(problem)).flatten();
    let cuts = problem.tours.iter().map(|tour| {
        let legs =
            undirected.as_ref().map_or(Cow::Borrowed(&tour.legs), |own| Cow::Owned(own.edges()));
        Arc::new(Cuts::new(tour.nodes, &legs)) as Arc<dyn Separator>
    });
    let mut linear = Linear::of(
        &relaxed(problem, undirected.as_ref()),
        Shape::search(settings.techniques),
        budget,
    )?;
    linear.separation = Separation::new(cuts.chain(judge).collect(), linear.own_variables);
    let mut translator = Translator { problem, undirected: undirected.as_ref(), listener };
    let start = settings.start.map(|values| translator.searched(values.to_vec()));
    // Flips know nothing of subtours, and next to never avoid them.
    let techniques = settings.techniques.without(&[Technique::LocalSearch]);
    let settings = Settings { start: start.as_deref(), techniques, ..settings };
    lazy::solve(&linear, settings, budget, &mut translator, stats)
}
