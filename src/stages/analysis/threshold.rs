//! Whether a function is one linear inequality: weights, or else a witness (Elgot 1961).

use super::separation::{Example, Separation};
use super::sides::Sides;
use crate::problem::{Lit, Number};
use crate::solve::SolveError;

/// Past this many essential variables, a function that is written as one inequality keeps its weights.
const MAX_REWEIGHED: usize = 16;

/// Whether a function is a threshold function. Weights and points are in the order of the variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Threshold {
    /// It is 1 exactly where `Σ weight · variable >= bound`.
    #[non_exhaustive]
    Weights {
        /// Whole numbers.
        weights: Vec<Number>,
        /// A whole number.
        bound: Number,
        /// Whether it is proved that no whole weights have a smaller sum of sizes.
        is_least: bool,
    },
    /// As many true points as false ones, with the same sum. Any weights give both the same total, which
    /// would have to reach that many times the bound, and also not to.
    #[non_exhaustive]
    Witness {
        /// Each after the number of times that it counts.
        true_points: Vec<(Number, Vec<bool>)>,
        /// Likewise.
        false_points: Vec<(Number, Vec<bool>)>,
    },
}

/// `essential` has the places of the variables that matter.
pub(super) fn decide(sides: &Sides<'_>, essential: &[usize]) -> Result<Threshold, SolveError> {
    let written = written_weights(sides, essential);
    match &written {
        Some(numbers) if essential.len() > MAX_REWEIGHED => {
            return Ok(in_whole_numbers(numbers.clone(), false));
        }
        Some(_) => {}
        None => {
            if let Some(points) = sides.pairs_of_one_sum()? {
                return Ok(witness(
                    points
                        .into_iter()
                        .enumerate()
                        .map(|(place, point)| (Number::ONE, (point, place >= 2)))
                        .collect(),
                ));
            }
        }
    }
    let size = |threshold: &Threshold| match threshold {
        Threshold::Weights { weights, .. } => {
            weights.iter().fold(Number::ZERO, |sum, weight| sum + weight.abs())
        }
        Threshold::Witness { .. } => Number::ZERO,
    };
    let (found, written) =
        (separate(sides, essential)?, written.map(|numbers| in_whole_numbers(numbers, false)));
    Ok(written.filter(|written| size(written) < size(&found)).unwrap_or(found))
}

fn separate(sides: &Sides<'_>, essential: &[usize]) -> Result<Threshold, SolveError> {
    let (mut program, mut examples) = (Separation::new(essential.len()), Vec::<Example>::new());
    loop {
        sides.budget.check()?;
        let worst = examples
            .iter()
            .map(|example| (program.shortfall(example), example))
            .max_by(|a, b| a.0.cmp(&b.0));
        if let Some((_, example)) = worst.filter(|(shortfall, _)| *shortfall > Number::ZERO) {
            let Err(multiples) = program.meet(example.clone()) else { continue };
            let whole = |(times, (point, value)): (Number, Example)| {
                (times, (spread(point, essential, sides), value))
            };
            return Ok(witness(multiples.into_iter().map(whole).collect()));
        }
        let mut solution = program.solution();
        let bound = solution.pop();
        let (mut numbers, known) = (spread(solution, essential, sides), examples.len());
        for value in [true, false] {
            let point = sides.extreme(value, &numbers)?;
            let example =
                point.map(|point| (essential.iter().map(|&place| point[place]).collect(), value));
            examples.extend(example.filter(|example| program.shortfall(example) > Number::ZERO));
        }
        if examples.len() == known {
            numbers.extend(bound);
            let is_least = numbers.iter().all(Number::is_integer);
            return Ok(in_whole_numbers(numbers, is_least));
        }
    }
}

/// Puts the values of the essential variables in their places.
fn spread<T: Clone + Default>(values: Vec<T>, essential: &[usize], sides: &Sides<'_>) -> Vec<T> {
    let mut all = vec![T::default(); sides.named.len()];
    essential.iter().zip(values).for_each(|(&place, value)| all[place] = value);
    all
}

/// `numbers` has the weights, and then the bound.
fn in_whole_numbers(mut numbers: Vec<Number>, is_least: bool) -> Threshold {
    let bound = numbers.pop().unwrap_or_default();
    let unit = numbers.iter().fold(Number::ZERO, |unit, weight| unit.gcd(weight));
    let count =
        |number: &Number| number.checked_div(&unit).unwrap_or_else(|| number.clone()).rounded_up();
    Threshold::Weights {
        weights: numbers.iter().map(count).collect(),
        bound: count(&bound),
        is_least,
    }
}

fn witness(multiples: Vec<(Number, Example)>) -> Threshold {
    let unit = multiples.iter().fold(Number::ZERO, |unit, (times, _)| unit.gcd(times));
    let [false_points, true_points] = [false, true].map(|side| {
        let own = multiples.iter().filter(|(_, (_, value))| *value == side);
        own.map(|(times, (point, _))| (times.checked_div(&unit).unwrap_or_default(), point.clone()))
            .collect()
    });
    Threshold::Witness { true_points, false_points }
}

/// The weights and then the bound, where the function is written as one row, beside some that only fix variables.
fn written_weights(sides: &Sides<'_>, essential: &[usize]) -> Option<Vec<Number>> {
    let rows = &sides.plain_rows().filter(|_| !essential.is_empty())?.rows;
    let total =
        |row: usize| rows.get(row).0.fold(Number::ZERO, |total, (weight, _)| total + weight);
    let (fixing, others): (Vec<usize>, Vec<usize>) =
        (0..rows.len()).partition(|&row| total(row) == rows.get(row).1);
    if others.len() > 1 {
        return None;
    }
    let fixed: hashbrown::HashSet<Lit> =
        fixing.iter().flat_map(|&row| rows.lits(row)).copied().collect();
    let (mut terms, mut degree) = (Vec::new(), Number::ZERO);
    for (row, own_degree) in others.iter().map(|&row| rows.get(row)) {
        degree = own_degree;
        for (weight, lit) in row {
            if fixed.contains(&lit) {
                degree += &-weight;
            } else if !fixed.contains(&!lit) && essential.binary_search(&lit.var().index()).is_ok()
            {
                terms.push((weight, lit));
            }
        }
    }
    // A fixed literal outweighs all that the others have to spare.
    let veto =
        terms.iter().fold(Number::ONE - degree.clone(), |veto, (weight, _)| veto + weight.clone());
    degree += &(&veto * &fixed.len().into());
    let mut numbers = vec![Number::ZERO; sides.named.len()];
    for (weight, lit) in terms.into_iter().chain(fixed.into_iter().map(|lit| (veto.clone(), lit))) {
        if !lit.is_positive() {
            degree += &-&weight;
        }
        numbers[lit.var().index()] = if lit.is_positive() { weight } else { -weight };
    }
    numbers.push(degree);
    Some(numbers)
}
