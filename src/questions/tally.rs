//! The count of a query's points, part by part.

use std::iter::Product;

use dashu_int::{IBig, UBig};
use fastrand::Rng;
use hashbrown::HashMap;

use super::points::{Points, Query, Selection};
use super::race::{Job, Reduced};
use crate::canonical::{ExactParity, Linear, Shape, exact_parities};
use crate::counter::{self, Circuit, Count, Measure, Part};
use crate::engine::Budget;
use crate::problem::{Constraint, Flat, Number, Unknown, Var};
use crate::solve::{Options, SolveError};
use crate::sorting::CompactSort;

/// Fewer exclusive ors are no trouble as they are written.
const MIN_PARITIES: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Count,
    Marginals,
    Samples,
}

pub(super) struct Tally<'a> {
    problem: &'a Flat,
    /// Each with the variable that each of its own stands for.
    parts: Vec<(Vec<Var>, Count)>,
    scale: Scale,
    /// Those whose halves were left out.
    parities: Vec<ExactParity>,
}

/// How the counters' whole and positive weights stand to the true ones.
struct Scale {
    factor: Number,
    /// The whole weights of the variables that have a negative one. The counters get others for
    /// these, and their record is evaluated again.
    signed: HashMap<Var, [IBig; 2]>,
}

impl<'a> Tally<'a> {
    /// `None` if the count is zero.
    pub(super) fn new(
        problem: &'a Flat,
        query: &Query,
        wanted: Wanted,
        options: &Options,
    ) -> Result<Option<Self>, SolveError> {
        if let Some(fault) = query.weights.as_ref().and_then(|weights| weights.fault) {
            return Err(SolveError::Unsupported(fault));
        }
        let budget = options.budget();
        let Some(mut selection) = Selection::of(problem, &query.points, options, &budget)? else {
            return Ok(None);
        };
        let optimum = selection.take_cutoff_off_optimum();
        let mut linear = selection.linear;
        let (measure, scale) = weigh(problem, query, &mut linear);
        let records = wanted != Wanted::Count || !scale.signed.is_empty();
        if wanted != Wanted::Count && !scale.signed.is_empty() {
            return Err(SolveError::Unsupported(
                "a negative weight is no chance, so there are no marginals or samples",
            ));
        }
        let mut tally = Self { problem, parts: Vec::new(), scale, parities: Vec::new() };
        if (0..linear.rows.len()).any(|row| linear.rows.lits(row).is_empty()) {
            return Ok(None);
        }
        let reduced = if query.points == Points::Feasible {
            tally.take_parities(query, wanted, &budget)?
        } else {
            None
        };
        let (mut parts, free) = counter::parts(&linear, reduced.is_some(), optimum.as_deref());
        // A small part without solutions should be met before a large one that is out of reach.
        parts.compact_sort_by_key(|part| part.variables.len());
        for Part { variables, linear } in parts {
            let job = Job {
                linear: &linear,
                measure: &measure.of_part(&variables),
                reduced: reduced.as_ref(),
                records,
                options,
                budget: &budget,
            };
            let count = job.count(problem, &variables)?;
            if count.number().is_zero() {
                return Ok(None);
            }
            tally.parts.push((variables, count));
        }
        let free: Vec<Var> = free.into_iter().filter(|var| measure.is_shown[var.index()]).collect();
        let count = count_free(&measure.of_part(&free), records);
        tally.parts.push((free, count));
        Ok(Some(tally))
    }

    /// The problem with its exclusive ors as such, if it has enough of them.
    fn take_parities(
        &mut self,
        query: &Query,
        wanted: Wanted,
        budget: &Budget,
    ) -> Result<Option<Reduced>, SolveError> {
        let problem = self.problem;
        let is_declared = |one: Unknown| problem.bits_of(one).all(|var| !problem.is_auxiliary(var));
        let is_shown = |one: Unknown| query.projection.as_ref().is_none_or(|shown| shown.has(one));
        let has_weight = |one: Unknown| matches!((one, &query.weights), (Unknown::Bit(var), Some(weights)) if weights.given.contains_key(&var));
        let may_leave_halves = |found: &ExactParity| {
            let follows =
                || found.parity.variables.iter().all(|&var| is_shown(problem.unknown_of(var)));
            let is_asked = |half: Unknown| {
                has_weight(half) || wanted == Wanted::Marginals && is_declared(half)
            };
            found.halves.iter().all(|&half| !is_shown(half) || !is_asked(half) && follows())
        };
        let mut found = if problem.has_product_rows() || problem.top_cost().is_some() {
            Vec::new()
        } else {
            exact_parities(problem)
        };
        found.retain(may_leave_halves);
        if found.len() < MIN_PARITIES {
            return Ok(None);
        }
        let mut is_replaced = vec![false; problem.constraints().len()];
        found.iter().flat_map(|one| &one.constraints).for_each(|&index| is_replaced[index] = true);
        let mut linear = Linear::of(
            &problem.with_rows(|row| is_replaced[row.index()].then(Constraint::always)),
            Shape::POINTS,
            budget,
        )?;
        let (mut measure, _) = weigh(problem, query, &mut linear);
        let halves =
            found.iter().flat_map(|one| &one.halves).flat_map(|&half| problem.bits_of(half));
        halves.for_each(|var| measure.is_shown[var.index()] = false);
        let parities = found.iter().map(|one| one.parity.clone()).collect();
        self.parities = found;
        Ok(Some(Reduced { linear, parities, measure }))
    }

    pub(super) fn count(&self) -> Number {
        let Scale { factor, signed } = &self.scale;
        let of_part = |(variables, count): &(Vec<Var>, Count)| match count {
            Count::Recorded(circuit) if !signed.is_empty() => circuit.count_with(|lit| {
                signed
                    .get(&variables[lit.var().index()])
                    .map(|both| &both[usize::from(lit.is_positive())])
            }),
            count => count.number().clone().into(),
        };
        &Number::from_big(product(self.parts.iter().map(of_part).collect())) * factor
    }

    fn circuits(&self) -> impl Iterator<Item = (&[Var], &Circuit)> {
        self.parts.iter().filter_map(|(variables, count)| match count {
            Count::Recorded(circuit) => Some((&variables[..], circuit)),
            Count::Number(_) => None,
        })
    }

    /// By variable of the problem. It must have been recorded.
    pub(super) fn shares_where_true(&self) -> Vec<Number> {
        let mut shares = vec![Number::ZERO; self.problem.variables().len()];
        for (variables, circuit) in self.circuits() {
            for (var, count) in variables.iter().zip(circuit.counts_where_true()) {
                if let Some(share) = shares.get_mut(var.index()) {
                    *share = Number::from_ratio(count.into(), circuit.count(circuit.root).clone());
                }
            }
        }
        shares
    }

    /// It must have been recorded.
    pub(super) fn draw(&self, rng: &mut Rng) -> Vec<bool> {
        let mut values = vec![false; self.problem.variables().len()];
        for (variables, circuit) in self.circuits() {
            for (var, drawn) in variables.iter().zip(circuit.draw(rng)) {
                values.get_mut(var.index()).into_iter().for_each(|value| *value = drawn);
            }
        }
        self.parities.iter().for_each(|parity| parity.complete(self.problem, &mut values));
        values
    }
}

/// Makes the weights whole and positive. A value that weighs nothing is forbidden in `linear` instead.
fn weigh(problem: &Flat, query: &Query, linear: &mut Linear) -> (Measure, Scale) {
    let mut measure = Measure::plain(linear.variables);
    if let Some(projection) = &query.projection {
        measure.is_shown = projection.mask(problem, linear.variables);
    }
    let mut scale = Scale { factor: Number::ONE, signed: HashMap::new() };
    let Some(weights) = &query.weights else { return (measure, scale) };
    let assumed: hashbrown::HashSet<Unknown> =
        problem.assumptions().map(|(_, unknown)| unknown).collect();
    let counts = |one: &Unknown| {
        !assumed.contains(one) && query.projection.as_ref().is_none_or(|shown| shown.has(*one))
    };
    let mut denominators = Vec::new();
    for unknown in problem.unknowns().filter(counts) {
        match unknown {
            Unknown::Bit(var) if weights.given.contains_key(&var) => {
                let given = &weights.given[&var];
                let denominator = given[0].gcd(&given[1]).denominator();
                let whole = given
                    .each_ref()
                    .map(|weight| (weight * &Number::from_big(denominator.clone().into())).floor());
                match whole.clone().map(UBig::try_from) {
                    [Ok(low), Ok(high)] => {
                        for (value, whole) in [(false, low), (true, high)] {
                            match whole.is_zero() {
                                true => linear.rows.add_clause([var.lit(!value)]),
                                false => measure.weights[var.index()][usize::from(value)] = whole,
                            }
                        }
                    }
                    _ => {
                        // Unequal, or a counter might take both values in one step.
                        measure.weights[var.index()] = [UBig::ONE, 2u8.into()];
                        scale.signed.insert(var, whole);
                    }
                }
                denominators.push(denominator);
            }
            _ if weights.others_weigh_one => {}
            Unknown::Bit(_) => denominators.push(2u8.into()),
            Unknown::Integer(integer) => {
                denominators.extend(UBig::try_from(problem.integer(integer).domain.count()))
            }
        }
    }
    let factor = weights.factor.clone().unwrap_or(Number::ONE);
    scale.factor = factor * Number::from_ratio(IBig::ONE, product(denominators));
    (measure, scale)
}

/// Of variables that are in no row.
fn count_free(measure: &Measure, records: bool) -> Count {
    let variables = (0..measure.weights.len()).map(Var::new);
    if !records {
        return Count::Number(product(variables.map(|var| measure.total(var)).collect()));
    }
    let mut circuit = Circuit::new(measure);
    let choices: Vec<_> = variables.map(|var| circuit.decision(var, [Circuit::TRUE; 2])).collect();
    circuit.root = circuit.all(choices);
    Count::Recorded(circuit)
}

/// In pairs, since one by one a million factors take quadratic time.
fn product<T: for<'t> Product<&'t T>>(mut factors: Vec<T>) -> T {
    while factors.len() > 1 {
        factors = factors.chunks(2).map(|pair| pair.iter().product()).collect();
    }
    factors.pop().unwrap_or_else(|| [].iter().product())
}
