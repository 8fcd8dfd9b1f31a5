//! The mixed engine on problems that are large enough for its cuts, nogoods and restarts, each against a method
//! that suits its kind.

use fastrand::Rng;
use resolvent::Technique::{self, *};
use resolvent::{Method, Number, Options};

use crate::differential::assert_solves_with;
use crate::families::larger_model;
use crate::oracle::points;
use crate::random::small_model;
use crate::support::{costly_seeds, problem, value};

/// Without heuristics, a wrong cut is not hidden by an optimum that was found before it.
const SWITCHES: [&[Technique]; 3] =
    [&[], &[Diving, Neighbourhoods, BoundLearning], &[BranchAndCut]];

fn options(seed: u64, without: &[Technique]) -> Options {
    let mut options = Options::default();
    (options.method, options.seed, options.without) = (Method::Mixed, seed, without.into());
    options
}

/// `best` is in sevenths.
fn assert_optimum((text, best): (String, i64), seed: u64, switches: &[&[Technique]]) {
    let (problem, best) =
        (problem(&text), Number::from(best).checked_div(&7.into()).map(|best| best.to_string()));
    for without in switches {
        let outcome = resolvent::solve(&problem, &options(seed, without)).unwrap();
        assert_eq!(
            (outcome.status, value(&outcome)),
            (resolvent::Status::Optimum, best.clone()),
            "{without:?}\n{text}"
        );
    }
}

/// It is never tight, but the flows are no network's with it, and so stay continuous.
const SIDE_CONSTRAINT: &str = "real spare >= 0; 2 * x[1] + 3 * x[2] - 5 * spare <= 1;";

/// Uncapacitated lot sizing, by Wagner and Whitin's dynamic program.
pub(crate) fn lot_sizing(seed: u64, periods: usize) -> (String, i64) {
    let mut rng = Rng::with_seed(seed);
    let [demand, setup, unit] = [1..60, 300..2000, 1..9]
        .map(|range| (0..periods).map(|_| rng.i64(range.clone())).collect::<Vec<_>>());
    let mut least = vec![0];
    for end in 1..=periods {
        let batch = |start: usize| {
            setup[start]
                + (start..end)
                    .map(|t| demand[t] * (unit[start] + 3 * (t - start) as i64))
                    .sum::<i64>()
        };
        least.push((0..end).map(|start| least[start] + batch(start)).min().unwrap());
    }
    let text = format!(
        "param d = {demand:?}, f = {setup:?}, c = {unit:?}; set T = 1..{periods};
        var y[T]; real x[T] >= 0, s[T] >= 0; {SIDE_CONSTRAINT}
        minimize sum(t in T) (f[t] * y[t] + c[t] * x[t] + 3 * s[t]) / 7;
        forall(t in T) (if t > 1 then s[t - 1] else 0) + x[t] = d[t] + s[t];
        forall(t in T) x[t] <= 100000 * y[t];"
    );
    (text, least[periods])
}

/// A network with a fixed charge on each arc, by shortest paths in each set of arcs.
fn fixed_charges(seed: u64) -> (String, i64) {
    let (mut rng, nodes) = (Rng::with_seed(seed), 7);
    let mut arcs: Vec<(usize, usize)> = (1..nodes).map(|head| (rng.usize(..head), head)).collect();
    arcs.extend(
        (0..7).map(|_| (rng.usize(..nodes), rng.usize(1..nodes))).filter(|arc| arc.0 != arc.1),
    );
    let [charge, unit] = [20..200, 0..6]
        .map(|range| arcs.iter().map(|_| rng.i64(range.clone())).collect::<Vec<_>>());
    let demand: Vec<i64> =
        (0..nodes).map(|node| if node == 0 { 0 } else { rng.i64(0..12) }).collect();
    let cost = |open: usize| {
        let (used, mut distance) =
            ((0..arcs.len()).filter(|arc| open >> arc & 1 == 1), vec![1 << 30; nodes]);
        distance[0] = 0;
        (0..nodes).flat_map(|_| used.clone()).for_each(|arc| {
            distance[arcs[arc].1] = distance[arcs[arc].1].min(distance[arcs[arc].0] + unit[arc])
        });
        used.map(|arc| charge[arc]).sum::<i64>()
            + demand.iter().zip(distance).map(|(amount, far)| amount * far).sum::<i64>()
    };
    let (tail, head): (Vec<_>, Vec<_>) = arcs.iter().map(|arc| (arc.0 + 1, arc.1 + 1)).unzip();
    let text = format!(
        "param tail = {tail:?}, head = {head:?}, f = {charge:?}, c = {unit:?}, d = {demand:?}; set A = 1..len(f);
        var y[A]; real x[A] >= 0; {SIDE_CONSTRAINT}
        minimize sum(a in A) (f[a] * y[a] + c[a] * x[a]) / 7;
        forall(n in 2..{nodes}) sum(a in A where head[a] = n) x[a] - sum(a in A where tail[a] = n) x[a] = d[n];
        forall(a in A) y[a] or (x[a] = 0);"
    );
    (text, (0..1 << arcs.len()).map(cost).min().unwrap())
}

/// Plants that come in whole units of capacity, and fill one demand in the order of their costs.
fn capacities(seed: u64) -> (String, i64) {
    let (mut rng, plants) = (Rng::with_seed(seed), 7);
    let [charge, size, mut unit] = [50..300, 7..40, 1..12]
        .map(|range| (0..plants).map(|_| rng.i64(range.clone())).collect::<Vec<_>>());
    unit.sort_unstable();
    let demand = size.iter().sum::<i64>() * 4 / 3 + 1;
    let cost = |code: i64| {
        let (left, cost) = (0..plants).fold((demand, 0), |(left, cost), plant| {
            let units = code >> (2 * plant) & 3;
            let made = left.min(units * size[plant]);
            (left - made, cost + units * charge[plant] + made * unit[plant])
        });
        (left == 0).then_some(cost)
    };
    let text = format!(
        "param f = {charge:?}, u = {size:?}, c = {unit:?}; set P = 1..{plants};
        var n[P] in 0..3; real x[P] >= 0; {SIDE_CONSTRAINT}
        minimize sum(p in P) (f[p] * n[p] + c[p] * 0.3 * x[p]) / 7;
        sum(p in P) 0.3 * x[p] >= {demand}; forall(p in P) 0.3 * x[p] <= u[p] * n[p];"
    );
    (text, (0..1 << (2 * plants)).filter_map(cost).min().unwrap())
}

/// A flow shop of two machines, by Johnson's rule. The start times are integers, or reals that stay so.
pub(crate) fn flow_shop(seed: u64, jobs: usize) -> (String, i64) {
    let mut rng = Rng::with_seed(seed);
    let mut times: Vec<[i64; 2]> = (0..jobs).map(|_| [rng.i64(1..90), rng.i64(1..90)]).collect();
    let declared = if seed.is_multiple_of(2) {
        "var x[J] in 0..999, z[J] in 0..999, end in 0..999;".to_owned()
    } else {
        format!("real x[J] >= 0, z[J] >= 0, end >= 0; {SIDE_CONSTRAINT}")
    };
    let text = format!(
        "param p = {times:?}; set J = 1..{jobs}; {declared} minimize end / 7;
        forall(j in J) x[j] + p[j, 1] <= z[j] and z[j] + p[j, 2] <= end;
        forall(i in J, j in J where i < j) (x[i] + p[i, 1] <= x[j] or x[j] + p[j, 1] <= x[i]) and (z[i] + p[i, 2] <= z[j] or z[j] + p[j, 2] <= z[i]);"
    );
    times.sort_by_key(|&[first, second]| if first < second { (0, first) } else { (1, -second) });
    (
        text,
        times
            .iter()
            .fold((0, 0), |(one, two): (i64, i64), [first, second]| {
                (one + first, two.max(one + first) + second)
            })
            .1,
    )
}

/// Rolls that are cut into pieces of about a third. The fewest are found by trying each pattern for each demand.
pub(crate) fn cutting_stock(seed: u64) -> (String, i64) {
    let mut rng = Rng::with_seed(seed);
    let (width, demand) =
        ([(); 3].map(|()| rng.usize(290..380)), [(); 3].map(|()| rng.usize(3..12)));
    let triples = |most: [usize; 3]| {
        (0..=most[0]).flat_map(move |a| {
            (0..=most[1]).flat_map(move |b| (0..=most[2]).map(move |c| [a, b, c]))
        })
    };
    let fits =
        |pieces: &[usize; 3]| (0..3).map(|kind| pieces[kind] * width[kind]).sum::<usize>() <= 1000;
    let mut fewest = std::collections::HashMap::from([([0; 3], 0)]);
    for left in triples(demand).skip(1) {
        let rest = |pieces: [usize; 3]| fewest[&[0, 1, 2].map(|kind| left[kind] - pieces[kind])];
        let rolls = 1 + triples(left).skip(1).filter(fits).map(rest).min().unwrap();
        fewest.insert(left, rolls);
    }
    let text = format!(
        "param w = {width:?}, d = {demand:?}; set R = 1..17, K = 1..3; var used[R]; var cut[R, K] in 0..99;
        minimize sum(r in R) used[r] / 7; forall(k in K) sum(r in R) cut[r, k] >= d[k];
        forall(r in R) sum(k in K) w[k] * cut[r, k] <= 1000 * used[r];"
    );
    (text, fewest[&demand])
}

#[test]
fn cutting_stock_takes_the_rolls_of_the_best_patterns() {
    costly_seeds(60).for_each(|seed| assert_optimum(cutting_stock(seed), seed, &SWITCHES[..1]));
}

#[test]
fn lot_sizes_are_those_of_the_dynamic_program() {
    costly_seeds(100).for_each(|seed| {
        assert_optimum(
            lot_sizing(seed, 8 + seed as usize % 20),
            seed,
            &[SWITCHES[0], SWITCHES[1], &[PathCuts, Diving]],
        )
    });
}

#[test]
fn fixed_charges_are_those_of_the_best_set_of_arcs() {
    costly_seeds(100).for_each(|seed| assert_optimum(fixed_charges(seed), seed, &SWITCHES));
}

#[test]
fn capacities_are_those_of_the_best_filling() {
    costly_seeds(100).for_each(|seed| assert_optimum(capacities(seed), seed, &SWITCHES));
}

#[test]
fn a_flow_shop_ends_when_johnson_says() {
    costly_seeds(40).for_each(|seed| assert_optimum(flow_shop(seed, 5), seed, &SWITCHES));
}

#[test]
fn problems_in_bits_agree_with_enumeration() {
    for seed in costly_seeds(2000) {
        let model = small_model(seed);
        let values = points(model.variables).filter_map(|point| model.value(&point));
        let best = if model.maximize { values.max() } else { values.min() };
        assert_solves_with(&model, best.as_ref(), &options(seed, SWITCHES[seed as usize % 3]));
    }
}

#[test]
fn larger_problems_in_bits_agree_with_the_lazy_engine() {
    for seed in costly_seeds(60) {
        let (problem, mut own) =
            (problem(&larger_model(seed).to_string()), options(seed, SWITCHES[seed as usize % 2]));
        let expected = crate::support::solve(&problem, Method::Lazy, seed);
        // Some of these kinds are far harder for this engine. All that it says by then must hold.
        own.time_limit = Some(std::time::Duration::from_millis(300));
        let found = resolvent::solve(&problem, &own).unwrap();
        let [bound, best, reached] = [
            found.bound.clone(),
            expected.bound.clone(),
            found.solution.as_ref().and_then(|one| one.value.clone()),
        ];
        let is_between = |best: &Number| {
            [&bound, &reached].iter().zip([false, true]).all(|(end, is_worse)| {
                end.iter().all(|end| {
                    end == best
                        || (end > best)
                            == (is_worse == (problem.sense() == Some(resolvent::Sense::Minimize)))
                })
            })
        };
        assert!(best.iter().all(is_between), "seed {seed}");
        assert!(
            found.status != resolvent::Status::Unsatisfiable || expected.solution.is_none(),
            "seed {seed}"
        );
    }
}
