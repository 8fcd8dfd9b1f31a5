//! Seeded problems of 30 to 200 variables, of the kinds that real files have. No simple oracle
//! solves them, so a checked proof judges the answers.

use fastrand::Rng;
use num_bigint::BigInt;
use resolvent::Status;

use crate::known::{hard, linear};
use crate::oracle::{Model, Row, Sum, total};
use crate::random::magnitude;

const KINDS: [fn(&mut Maker) -> Model; 8] =
    [clauses, covering, knapsacks, partitioning, packing, quadratic, colouring, big_switches];

pub(crate) fn larger_model(seed: u64) -> Model {
    let mut rng = Rng::with_seed(seed);
    let bits = [1, 3, 7, 7, 25, 40, 100][rng.usize(..7)];
    KINDS[seed as usize % KINDS.len()](&mut Maker { rng, bits })
}

struct Maker {
    rng: Rng,
    bits: usize,
}

impl Maker {
    fn some(&mut self, count: usize, variables: usize) -> Vec<usize> {
        self.rng.choose_multiple(0..variables, count)
    }

    fn weighted(&mut self, variables: impl IntoIterator<Item = usize>) -> Sum {
        linear(variables.into_iter().map(|var| (magnitude(&mut self.rng, self.bits), var)))
    }

    fn minimizing(&mut self, variables: usize, rows: Vec<Row>) -> Model {
        Model { variables, objective: Some(self.weighted(0..variables)), rows, ..Model::default() }
    }

    fn maximizing(&mut self, variables: usize, rows: Vec<Row>) -> Model {
        let mut model = self.minimizing(variables, rows);
        model.objective.iter_mut().flatten().for_each(|term| term.0 = -&term.0);
        model
    }

    fn knapsack(&mut self, items: Vec<usize>, variables: usize) -> Row {
        let sum = self.weighted(items);
        hard(sum.clone(), "<=", total(&sum, &vec![true; variables]) / 3)
    }
}

fn ones(variables: impl IntoIterator<Item = usize>) -> Sum {
    linear(variables.into_iter().map(|var| (1.into(), var)))
}

/// Random clauses at the threshold of satisfiability.
fn clauses(maker: &mut Maker) -> Model {
    let variables = maker.rng.usize(100..=170);
    let mut clause = |_| {
        let chosen = maker.some(3, variables);
        let sum = chosen.into_iter().map(|var| (1.into(), vec![(var, maker.rng.bool())]));
        hard(sum.collect(), ">=", 1)
    };
    let rows = (0..variables * 43 / 10).map(&mut clause).collect();
    Model { variables, rows, ..Model::default() }
}

fn covering(maker: &mut Maker) -> Model {
    let variables = maker.rng.usize(30..=50);
    let (length, degree) = (maker.rng.usize(3..7), maker.rng.u8(1..3));
    let rows = (0..2 * variables)
        .map(|_| hard(ones(maker.some(length, variables)), ">=", degree))
        .collect();
    maker.minimizing(variables, rows)
}

fn knapsacks(maker: &mut Maker) -> Model {
    let variables = maker.rng.usize(30..=36);
    let length = maker.rng.usize(8..=variables);
    let row = |maker: &mut Maker| {
        let items = maker.some(length, variables);
        maker.knapsack(items, variables)
    };
    let rows = (0..maker.rng.usize(1..6)).map(|_| row(maker)).collect();
    maker.maximizing(variables, rows)
}

/// Often infeasible.
fn partitioning(maker: &mut Maker) -> Model {
    let (variables, items) = (maker.rng.usize(60..=200), maker.rng.usize(15..30));
    let columns: Vec<_> = (0..variables).map(|var| maker.some(2 + var % 4, items)).collect();
    let row = |item| hard(ones((0..variables).filter(|&var| columns[var].contains(&item))), "=", 1);
    maker.minimizing(variables, (0..items).map(row).collect())
}

/// An independent set, stated edge by edge.
fn packing(maker: &mut Maker) -> Model {
    let variables = maker.rng.usize(30..=50);
    let edges = variables * maker.rng.usize(1..7);
    let rows = (0..edges).map(|_| hard(ones(maker.some(2, variables)), "<=", 1)).collect();
    maker.maximizing(variables, rows)
}

fn quadratic(maker: &mut Maker) -> Model {
    let variables = maker.rng.usize(30..=36);
    let mut rows = vec![maker.knapsack((0..variables).collect(), variables)];
    rows.extend(
        (0..maker.rng.usize(..3)).map(|group| hard(ones(5 * group..5 * group + 5), "=", 1)),
    );
    let mut model = maker.maximizing(variables, rows);
    for _ in 0..3 * variables {
        let count = 2 + usize::from(maker.rng.u8(..8) == 0);
        let factors =
            maker.some(count, variables).into_iter().map(|var| (var, var % 7 > 0)).collect();
        let sign = BigInt::from(if maker.rng.bool() { 1 } else { -1 });
        model
            .objective
            .as_mut()
            .unwrap()
            .push((sign * magnitude(&mut maker.rng, maker.bits), factors));
    }
    model
}

/// The colours are interchangeable.
fn colouring(maker: &mut Maker) -> Model {
    let (nodes, colours) = (maker.rng.usize(10..=24), maker.rng.usize(3..=5));
    let mut rows: Vec<Row> =
        (0..nodes).map(|node| hard(ones(node * colours..(node + 1) * colours), ">=", 1)).collect();
    for _ in 0..nodes * (colours + maker.rng.usize(..2) - 1) {
        let edge = maker.some(2, nodes);
        let clash = |colour| hard(ones(edge.iter().map(|node| node * colours + colour)), "<=", 1);
        rows.extend((0..colours).map(clash));
    }
    Model { variables: nodes * colours, rows, ..Model::default() }
}

/// Demands met by items, each of which needs its plant opened, with copies of variables and rows.
fn big_switches(maker: &mut Maker) -> Model {
    let (plants, each) = (maker.rng.usize(5..=8), 5);
    let items = plants * each;
    let mut rows = Vec::new();
    for plant in 0..plants {
        let mut sum = maker.weighted(plant * each..(plant + 1) * each);
        let room: BigInt = total(&sum, &vec![true; items]) * maker.rng.u8(1..5) / 2;
        sum.extend(linear([(-room, items + plant)]));
        rows.push(hard(sum, "<=", 0));
        rows.push(hard(
            linear([(1.into(), items + plant), ((-1).into(), items + plants + plant)]),
            "=",
            0,
        ));
    }
    for _ in 0..6 {
        let chosen = maker.some(8, items);
        let Row { sum, right, .. } = maker.knapsack(chosen, items);
        rows.extend([0, 1].map(|less| hard(sum.clone(), ">=", &right - less)));
    }
    maker.minimizing(items + 2 * plants, rows)
}

/// Quadratic assignment to sites on a ring, any rotation of which is as good.
pub(crate) fn assignment(size: usize) -> Model {
    let mut rng = Rng::with_seed(0);
    let mut objective = Sum::new();
    for (first, second) in (0..size).flat_map(|first| (0..first).map(move |second| (first, second)))
    {
        let traffic = rng.usize(1..10);
        for (a, b) in (0..size).flat_map(|a| (0..size).map(move |b| (a, b))).filter(|(a, b)| a != b)
        {
            let distance = a.abs_diff(b).min(size - a.abs_diff(b));
            objective.push((
                (traffic * distance).into(),
                vec![(first * size + a, true), (second * size + b, true)],
            ));
        }
    }
    let lines = |line| {
        [ones((0..size).map(|at| line * size + at)), ones((0..size).map(|at| at * size + line))]
    };
    let rows = (0..size).flat_map(lines).map(|sum| hard(sum, "=", 1)).collect();
    Model { variables: size * size, objective: Some(objective), rows, ..Model::default() }
}

/// Hard enough for the heuristics to get several turns.
pub(crate) fn multiple_knapsack(variables: usize) -> Model {
    let mut maker = Maker { rng: Rng::with_seed(0), bits: 10 };
    let rows: Vec<Row> =
        (0..10).map(|_| maker.knapsack((0..variables).collect(), variables)).collect();
    let profit =
        |var: usize| rows.iter().map(|row| &row.sum[var].0).sum::<BigInt>() + maker.rng.u32(..5000);
    let objective = Some(linear((0..variables).map(profit).zip(0..)));
    Model { variables, objective, maximize: true, rows, ..Model::default() }
}

pub(crate) fn subset_sum(variables: usize) -> Model {
    let sum = Maker { rng: Rng::with_seed(0), bits: 40 }.weighted(0..variables);
    let target = total(&sum, &(0..variables).map(|var| var % 2 == 0).collect::<Vec<_>>());
    Model { variables, rows: vec![hard(sum, "=", target)], ..Model::default() }
}

/// The decision problem whether `model` has a solution that is worth `value`, or better.
pub(crate) fn within_budget(mut model: Model, value: BigInt) -> Model {
    let (sum, is_max) = (model.objective.take().unwrap(), std::mem::take(&mut model.maximize));
    model.rows.push(hard(sum, if is_max { ">=" } else { "<=" }, value));
    model
}

/// `larger_model(seed)` with a budget at its optimum `best`, and with one just below it.
pub(crate) fn tight_budgets(seed: u64, best: &str) -> [(Model, Status); 2] {
    let best: BigInt = best.parse().unwrap();
    [(0, Status::Satisfiable), (1, Status::Unsatisfiable)]
        .map(|(less, status)| (within_budget(larger_model(seed), &best - less), status))
}

/// The fewest literals that imply "these terms separate the examples", after Kamath et al. (1992).
/// Its pairs give many cores of two literals, and its long clauses some large ones.
pub(crate) fn inference(seed: u64) -> Model {
    let (mut rng, (inputs, terms), mut variables) = (Rng::with_seed(seed), (8, 5), 80);
    let lacks =
        |term: usize, input: usize, sign: bool| 2 * (term * inputs + input) + usize::from(sign);
    let mut clauses: Vec<Vec<(usize, bool)>> =
        (0..terms * inputs).map(|at| vec![(2 * at, true), (2 * at + 1, true)]).collect();
    for _ in 0..22 {
        let point: Vec<bool> = (0..inputs).map(|_| rng.bool()).collect();
        let fitting =
            |term| (0..inputs).map(|input| lacks(term, input, point[input])).collect::<Vec<_>>();
        if point[0] && point[1] || point[2] && !point[3] {
            for term in 0..terms {
                let covers = (variables + term, false);
                clauses.extend(fitting(term).into_iter().map(|var| vec![(var, true), covers]));
            }
            clauses.push((variables..variables + terms).map(|var| (var, true)).collect());
            variables += terms;
        } else {
            let misses = |term| fitting(term).into_iter().map(|var| (var, false)).collect();
            clauses.extend((0..terms).map(misses));
        }
    }
    let chosen = |(var, sign): (usize, bool)| 2 * var + usize::from(sign);
    let rows = (clauses.into_iter().map(|lits| hard(ones(lits.into_iter().map(chosen)), ">=", 1)))
        .chain((0..variables).map(|var| hard(ones([2 * var, 2 * var + 1]), "<=", 1)))
        .collect();
    Model {
        variables: 2 * variables,
        objective: Some(ones(0..2 * variables)),
        rows,
        ..Model::default()
    }
}
