//! Problems that are too large to enumerate naively, and large enough for restarts, deletion,
//! counters and the second worker. Each family has an oracle of its own.

use fastrand::Rng;
use num_bigint::BigInt;
use resolvent::{Method, SolveError, Status};

use crate::differential::assert_solves;
use crate::oracle::{Model, Row, Sum, points, total};
use crate::random::{EDGES, magnitude};
use crate::support::{problem, seeds, solve};

fn linear(terms: impl IntoIterator<Item = (BigInt, usize)>) -> Sum {
    terms.into_iter().map(|(coefficient, var)| (coefficient, vec![(var, true)])).collect()
}

fn hard(sum: Sum, relation: &'static str, right: impl Into<BigInt>) -> Row {
    Row { sum, relation, right: right.into(), weight: None }
}

pub(crate) fn pigeonhole(pigeons: usize, holes: usize) -> Model {
    let ones = |vars: Vec<usize>| linear(vars.into_iter().map(|var| (1.into(), var)));
    let housed = (0..pigeons).map(|p| hard(ones((0..holes).map(|h| p * holes + h).collect()), ">=", 1));
    let alone = (0..holes).map(|h| hard(ones((0..pigeons).map(|p| p * holes + h).collect()), "<=", 1));
    Model { variables: pigeons * holes, rows: housed.chain(alone).collect(), ..Model::default() }
}

#[test]
fn cutting_planes_refute_the_pigeonhole_principle_in_few_conflicts() {
    let outcome = solve(&problem(&pigeonhole(100, 99).to_string()), Method::Lazy, 0);
    assert_eq!(outcome.status, Status::Unsatisfiable);
    assert!(outcome.stats.conflicts < 1000, "{:?}", outcome.stats);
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

#[test]
fn multiple_knapsacks_at_every_width_agree_with_depth_first_search() {
    let mut restarts = 0;
    for seed in seeds(2 * EDGES.len() as u64) {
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
        restarts += assert_solves(&model, Some(&best), Method::Lazy, seed).restarts;
    }
    assert!(restarts > 0);
}

/// Small hard, soft and nonlinear rows over windows of five neighbouring variables.
pub(crate) fn banded_model(seed: u64, variables: usize) -> Model {
    let mut rng = Rng::with_seed(seed);
    let bits = [1, 3, 6, 30, 64, 100][rng.usize(..6)];
    let planted: Vec<bool> = (0..variables).map(|_| rng.bool()).collect();
    let (mut objective, mut rows) = (Sum::new(), Vec::new());
    for start in 0..variables - (BAND - 1) {
        let mut monomial = |bits| {
            let factors = (0..rng.usize(1..=2)).map(|_| (start + rng.usize(..BAND), rng.bool())).collect();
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
fn best_of_banded(model: &Model) -> Option<BigInt> {
    let mut best: Vec<Option<BigInt>> = vec![Some(0.into()); 1 << (BAND - 1)];
    let mut point = vec![false; model.variables];
    for (start, row) in model.rows.iter().enumerate() {
        let mut next = vec![None; best.len()];
        for (window, values) in points(BAND).enumerate() {
            point[start..start + BAND].copy_from_slice(&values);
            let penalty = if row.holds(&point) { Some(0.into()) } else { row.weight.clone() };
            if let (Some(before), Some(penalty)) = (&best[window % best.len()], penalty) {
                let paid = total(&vec![model.objective.as_ref()?[start].clone()], &point);
                next[window >> 1] = next[window >> 1].take().into_iter().chain([before + penalty + paid]).min();
            }
        }
        best = next;
    }
    best.into_iter().flatten().min()
}

#[test]
fn banded_problems_agree_with_dynamic_programming() {
    let mut cores = 0;
    for seed in seeds(40) {
        let model = banded_model(seed, 35 + seed as usize % 40 * 2);
        let best = best_of_banded(&model);
        cores += assert_solves(&model, best.as_ref(), Method::Lazy, seed).cores;
        assert_solves(&model, best.as_ref(), Method::Classic, seed);
    }
    assert!(cores > 100);
}

/// Parity rows over a planted point have a solution; with their sum's parity flipped, none.
#[test]
fn parity_systems_need_many_conflicts_and_get_the_right_answer() {
    let mut conflicts = 0;
    for seed in seeds(6) {
        let mut rng = Rng::with_seed(seed);
        let (nodes, solvable) = (18, seed % 2 == 0);
        let mut ends: Vec<usize> = (0..4 * nodes).map(|end| end / 2).collect();
        rng.shuffle(&mut ends);
        let planted: Vec<bool> = (0..2 * nodes).map(|_| rng.bool()).collect();
        let mut rows = Vec::new();
        for (node, edges) in ends.chunks(4).enumerate() {
            let odd = edges.iter().fold(node == 0 && !solvable, |odd, &edge| odd ^ planted[edge]);
            for signs in points(4).filter(|signs| signs.iter().fold(false, |a, b| a ^ b) != odd) {
                let clause = edges.iter().zip(signs).map(|(&edge, sign)| (1.into(), vec![(edge, !sign)]));
                rows.push(hard(clause.collect(), ">=", 1));
            }
        }
        let model = Model { variables: 2 * nodes, rows, ..Model::default() };
        conflicts += assert_solves(&model, solvable.then(BigInt::default).as_ref(), Method::Lazy, seed).conflicts;
    }
    assert!(conflicts > 5000, "{conflicts}");
}

#[test]
fn auto_takes_the_classic_engine_for_a_chain_and_the_lazy_one_otherwise() {
    let method = |model: Model| solve(&problem(&model.to_string()), Method::Auto, 0).method;
    assert_eq!(method(banded_model(1, 100)), Method::Classic);
    assert_eq!(method(pigeonhole(8, 7)), Method::Lazy);
}

#[test]
fn the_classic_engine_names_the_constraint_that_outgrows_its_limit() {
    let terms: String = (1..=60).map(|var| format!("+{} x{var} ", 100 + var)).collect();
    let problem = problem(&format!("x1 + x2 >= 1;\nload: {terms} <= 4000;"));
    let mut options = resolvent::Options::default();
    options.method = Method::Classic;
    let error = resolvent::solve(&problem, &options).unwrap_err();
    assert!(matches!(error, SolveError::TooLarge { constraint: Some(1), limit: 100_000, .. }));
}
