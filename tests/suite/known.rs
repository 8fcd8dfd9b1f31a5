//! Families of problems that are too large to enumerate naively, each with an oracle of its own.

use fastrand::Rng;
use num_bigint::BigInt;

use crate::oracle::{Model, Row, Sum, points, total};
use crate::random::{EDGES, magnitude};

pub(crate) fn linear(terms: impl IntoIterator<Item = (BigInt, usize)>) -> Sum {
    terms.into_iter().map(|(coefficient, var)| (coefficient, vec![(var, true)])).collect()
}

pub(crate) fn hard(sum: Sum, relation: &'static str, right: impl Into<BigInt>) -> Row {
    Row { sum, relation, right: right.into(), weight: None }
}

pub(crate) fn pigeonhole(pigeons: usize, holes: usize) -> Model {
    let ones = |vars: Vec<usize>| linear(vars.into_iter().map(|var| (1.into(), var)));
    let housed =
        (0..pigeons).map(|p| hard(ones((0..holes).map(|h| p * holes + h).collect()), ">=", 1));
    let alone =
        (0..holes).map(|h| hard(ones((0..pigeons).map(|p| p * holes + h).collect()), "<=", 1));
    Model { variables: pigeons * holes, rows: housed.chain(alone).collect(), ..Model::default() }
}

/// The best value of a linear model with only `<=` rows and no negative number, by a plain
/// depth-first search.
fn best_packing(model: &Model, var: usize, room: &mut [BigInt], value: &BigInt, best: &mut BigInt) {
    let profits = model.objective.as_ref().unwrap();
    if value + profits[var..].iter().map(|(profit, _)| profit).sum::<BigInt>() <= *best {
        return;
    }
    if var == model.variables {
        return value.clone_into(best);
    }
    let weights = || model.rows.iter().map(|row| &row.sum[var].0);
    if weights().zip(&*room).all(|(weight, room)| weight <= room) {
        weights().zip(&mut *room).for_each(|(weight, room)| *room -= weight);
        best_packing(model, var + 1, room, &(value + &profits[var].0), best);
        weights().zip(&mut *room).for_each(|(weight, room)| *room += weight);
    }
    best_packing(model, var + 1, room, value, best);
}

/// Small hard, soft and nonlinear rows over windows of five neighbouring variables.
pub(crate) fn banded_model(seed: u64, variables: usize) -> Model {
    let mut rng = Rng::with_seed(seed);
    let bits = [1, 3, 6, 30, 64, 100][rng.usize(..6)];
    let planted: Vec<bool> = (0..variables).map(|_| rng.bool()).collect();
    let (mut objective, mut rows) = (Sum::new(), Vec::new());
    for start in 0..variables - (BAND - 1) {
        let mut monomial = |bits| {
            let factors =
                (0..rng.usize(1..=2)).map(|_| (start + rng.usize(..BAND), rng.bool())).collect();
            (magnitude(&mut rng, bits), factors)
        };
        objective.push(monomial(bits));
        let sum: Sum = (0..4).map(|_| monomial(3)).collect();
        let row = match rng.u8(..8) {
            0 => hard(sum.clone(), "=", total(&sum, &planted)),
            1..=2 => Row { weight: Some(magnitude(&mut rng, bits)), ..hard(sum, ">=", 6) },
            _ => hard(sum.clone(), ">=", total(&sum, &planted).min(5.into())),
        };
        rows.push(row);
    }
    Model { variables, objective: Some(objective), rows, ..Model::default() }
}

const BAND: usize = 5;

/// Dynamic programming over the windows.
pub(crate) fn best_of_banded(model: &Model) -> Option<BigInt> {
    let mut best: Vec<Option<BigInt>> = vec![Some(0.into()); 1 << (BAND - 1)];
    let mut point = vec![false; model.variables];
    for (start, row) in model.rows.iter().enumerate() {
        let mut next = vec![None; best.len()];
        for (window, values) in points(BAND).enumerate() {
            point[start..start + BAND].copy_from_slice(&values);
            let penalty = if row.holds(&point) { Some(0.into()) } else { row.weight.clone() };
            if let (Some(before), Some(penalty)) = (&best[window % best.len()], penalty) {
                let paid = total(&vec![model.objective.as_ref()?[start].clone()], &point);
                next[window >> 1] =
                    next[window >> 1].take().into_iter().chain([before + penalty + paid]).min();
            }
        }
        best = next;
    }
    best.into_iter().flatten().min()
}

/// One to four knapsack rows at one of the edges of width, and the best value.
pub(crate) fn knapsacks(seed: u64) -> (Model, BigInt) {
    let mut rng = Rng::with_seed(seed);
    let (variables, bits) = (rng.usize(15..=19), EDGES[seed as usize % EDGES.len()]);
    let mut sum = || linear((0..variables).map(|var| (magnitude(&mut rng, bits), var)));
    let objective = Some(sum());
    let knapsack = |sum: Sum| hard(sum.clone(), "<=", total(&sum, &vec![true; variables]) * 2 / 5);
    let rows: Vec<Row> = (0..=seed % 4).map(|_| knapsack(sum())).collect();
    let mut room: Vec<BigInt> = rows.iter().map(|row| row.right.clone()).collect();
    let model = Model { variables, objective, maximize: true, rows, ..Model::default() };
    let mut best = BigInt::from(0);
    best_packing(&model, 0, &mut room, &0.into(), &mut best);
    (model, best)
}
