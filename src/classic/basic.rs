//! The basic algorithm (Hammer, Rosenberg and Rudeanu 1963).
//!
//! Write `f = x g + h`. The best `x` is 1 where the derivative `g` is negative, so `min(0, g) + h` has the
//! same minimum, and one variable fewer. The polynomial of `min(0, g)` is found by branching on the
//! range of `g` (Crama, Hansen and Jaumard 1990).

use std::collections::BTreeSet;

use super::effort::{Effort, Halt};
use super::multilinear::{piecewise, split};
use super::trace::Event;
use super::{Failure, Stage};
use crate::problem::{Expansion, Lit, Number, Var};

pub(crate) struct Descent {
    /// In the order of elimination. Each derivative is over the variables after its own.
    pub(crate) derivatives: Vec<(Var, Expansion)>,
    pub(crate) minimum: Number,
}

/// Minimises a multilinear polynomial. The variables of `first` go first.
pub(crate) fn descend(
    sum: &Expansion,
    variables: usize,
    first: &[Var],
    effort: &mut Effort<'_>,
) -> Result<Descent, Failure> {
    let order = fewest_neighbours_first(sum, variables, first, effort)?;
    let mut places = vec![0; variables];
    order.iter().enumerate().for_each(|(place, var)| places[var.index()] = place);
    // A monomial waits with the first of its variables to go, and a constant at the end.
    let mut waiting = vec![Expansion::default(); variables + 1];
    let file = |sum: Expansion, waiting: &mut [Expansion]| {
        for monomial in sum.0 {
            let place = monomial.1.iter().map(|lit| places[lit.var().index()]).min();
            waiting[place.unwrap_or(variables)].0.push(monomial);
        }
    };
    file(sum.clone(), &mut waiting);
    let (mut derivatives, mut held) = (Vec::new(), sum.0.len());
    for (place, &var) in order.iter().enumerate() {
        let blame = |halt| Failure { halt, stage: Stage::Elimination(var) };
        let [derivative, _] = split(std::mem::take(&mut waiting[place]), var);
        effort.note(Event::Derivative {
            var,
            derivative: &derivative,
            rest: &waiting[place + 1..],
        });
        let gain = piecewise(derivative.clone(), &mut negative_part, effort).map_err(blame)?;
        effort.note(Event::NegativePart(&gain));
        held += gain.0.len();
        effort.hold(held).map_err(blame)?;
        file(gain, &mut waiting);
        derivatives.push((var, derivative));
    }
    Ok(Descent { derivatives, minimum: waiting[variables].take_constant() })
}

fn negative_part(
    case: &[Lit],
    derivative: &Expansion,
    effort: &mut Effort<'_>,
) -> Option<Expansion> {
    let (least, most) = derivative.range();
    let is_negative = least.is_negative();
    if is_negative && most > Number::ZERO {
        return None;
    }
    effort.note(Event::Sign { case, derivative, is_negative });
    Some(if is_negative { derivative.clone() } else { Expansion::default() })
}

/// A derivative's cost grows with the variables that it has, and it ties them all together.
fn fewest_neighbours_first(
    sum: &Expansion,
    variables: usize,
    first: &[Var],
    effort: &mut Effort<'_>,
) -> Result<Vec<Var>, Failure> {
    let mut neighbours = vec![BTreeSet::new(); variables];
    let mut edges = 0;
    let mut tie = |group: &[Var], neighbours: &mut [BTreeSet<Var>]| -> Result<(), Halt> {
        for var in group {
            effort.spend(20 * group.len())?;
            let others = group.iter().filter(|&other| other != var);
            edges += others.filter(|&&other| neighbours[var.index()].insert(other)).count();
            effort.hold(edges / 4)?;
        }
        Ok(())
    };
    for (_, factors) in &sum.0 {
        let group: Vec<Var> = factors.iter().map(|lit| lit.var()).collect();
        tie(&group, &mut neighbours).map_err(|halt| Failure { halt, stage: Stage::Objective })?;
    }
    let key = |var: Var, neighbours: &[BTreeSet<Var>]| (neighbours[var.index()].len(), var);
    let mut left: BTreeSet<_> = (0..variables).map(|var| key(Var::new(var), &neighbours)).collect();
    let (mut order, mut first) = (Vec::new(), first.iter().filter(|var| var.index() < variables));
    while let Some(var) = first.next().copied().or(left.first().map(|&(_, var)| var)) {
        if !left.remove(&key(var, &neighbours)) {
            continue;
        }
        let group: Vec<Var> = std::mem::take(&mut neighbours[var.index()]).into_iter().collect();
        for &other in &group {
            left.remove(&key(other, &neighbours));
            neighbours[other.index()].remove(&var);
        }
        tie(&group, &mut neighbours)
            .map_err(|halt| Failure { halt, stage: Stage::Elimination(var) })?;
        left.extend(group.iter().map(|&other| key(other, &neighbours)));
        order.push(var);
    }
    Ok(order)
}

impl Descent {
    /// Every minimiser, once. Where a derivative is zero, the value 0 comes first.
    pub(crate) fn minimisers(&self) -> impl Iterator<Item = Vec<bool>> {
        let mut values = vec![false; self.derivatives.len()];
        // The places of the ties that have had only their first value.
        let mut ties = vec![self.derivatives.len()];
        std::iter::from_fn(move || {
            let start = ties.pop()?;
            self.derivatives.get(start).into_iter().for_each(|(var, _)| values[var.index()] = true);
            for (place, (var, derivative)) in self.derivatives[..start].iter().enumerate().rev() {
                let slope = derivative.at(&values);
                values[var.index()] = slope.is_negative();
                ties.extend(slope.is_zero().then_some(place));
            }
            Some(values.clone())
        })
    }
}
