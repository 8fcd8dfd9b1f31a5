//! The reductions and each bounder alone, against enumeration. In a whole search a heuristic finds
//! the optimum first, which would hide a bound that is too high.

use fastrand::Rng;

use super::cut_function::{CutFunction, Edge};
use super::model::Model;
use super::odd_cycles::OddCycles;
use super::reductions::reduce;
use super::semidefinite::Semidefinite;
use super::tree::{Bounder, Step};
use crate::technique::{Technique, Techniques};

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("RESOLVENT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

/// Weights of one size, ordinary ones, near-ties at two widths, and weights of all sizes at once.
fn graph(seed: u64, nodes: usize, density: f64) -> CutFunction {
    let (mut rng, mut edges) = (Rng::with_seed(seed), Vec::new());
    for (first, second) in
        (0..nodes).flat_map(|first| (0..first).map(move |second| (first, second)))
    {
        let size = match seed % 5 {
            0 => 1,
            1 => rng.i128(1..100),
            2 => (1 << 24) + rng.i128(0..3),
            3 => (1 << 70) + rng.i128(0..3),
            _ => (1 << rng.u32(0..75)) + rng.i128(0..3),
        };
        let weight = if rng.u8(..3) == 0 { size } else { -size };
        edges.extend((rng.f64() < density).then(|| Edge::new(first, second, weight)));
    }
    CutFunction::new(rng.i128(-9..9), edges)
}

fn value(function: &CutFunction, bits: u32) -> i128 {
    let is_cut = |edge: &&Edge| (bits >> edge.ends[0] ^ bits >> edge.ends[1]) & 1 == 1;
    function.edges.iter().filter(is_cut).fold(function.constant, |sum, edge| sum + edge.weight)
}

/// The least cost, and the sides that have it.
fn least(cost: &CutFunction, rows: &[CutFunction], nodes: usize) -> Option<(i128, u32)> {
    let points = (0..1u32 << nodes).step_by(2);
    let feasible = points.filter(|&bits| rows.iter().all(|row| value(row, bits) >= 0));
    feasible.map(|bits| (value(cost, bits), bits)).min()
}

#[test]
fn reductions_keep_the_least_cut_and_lead_back_to_it() {
    for (off, at_least) in [(Technique::RoofDuality, 1500), (Technique::GraphReductions, 500)] {
        let mut removed = 0;
        for seed in seeds(300) {
            let cost = graph(seed, 12, 0.2 + 0.1 * (seed % 4) as f64);
            let (reduced, way_back) =
                reduce(&cost, 12, Techniques::default().without(&[off]), &mut 0);
            let nodes = way_back.kept.len();
            let (best, bits) = least(&reduced, &[], nodes).unwrap();
            let sides: Vec<bool> = (0..nodes).map(|node| bits >> node & 1 == 1).collect();
            let wanted = least(&cost, &[], 12).unwrap().0;
            assert_eq!([best, cost.at(&way_back.restore(&sides))], [wanted; 2], "seed {seed}");
            removed += 12 - nodes;
        }
        assert!(removed > at_least, "{removed}");
    }
}

/// With a step of zero the optimum stays of interest, so some branch must reach it unpruned.
/// Returns whether the root's bound was within a tenth of the way from the floor.
fn assert_keeps_optimum<B: Bounder>(
    seed: u64,
    nodes: usize,
    cost: CutFunction,
    rows: Vec<CutFunction>,
) -> bool {
    let Some((best, _)) = least(&cost, &rows, nodes) else { return false };
    let (floor, model) = (cost.floor(), Model::new(nodes, cost, rows, 0, false));
    model.beat(best);
    let (mut bounder, mut open, mut root) =
        (B::new(&model, seed), vec![(floor, B::root(&model))], None);
    loop {
        let (mut bound, node) = open.pop().unwrap_or_else(|| panic!("all is pruned, seed {seed}"));
        bounder.enter(node, &model);
        let children = loop {
            model.take_new_solution();
            match bounder.step(&mut bound, &model, &mut 0) {
                _ if bound > best => break None,
                Step::Unfinished => {}
                Step::Split(children) => break Some(children),
            }
        };
        let root = *root.get_or_insert(bound);
        if children.as_ref().is_some_and(Vec::is_empty) && model.take_new_solution().is_some() {
            return 10 * (best - root) <= best - floor;
        }
        open.extend(children.into_iter().flatten().map(|child| (bound, child)));
    }
}

#[test]
fn the_semidefinite_bound_is_tight_and_never_too_high() {
    let is_tight = |&seed: &u64| {
        assert_keeps_optimum::<Semidefinite>(seed, 13, graph(seed, 13, 0.8), Vec::new())
    };
    assert!(seeds(60).filter(is_tight).count() > 50);
}

#[test]
fn the_semidefinite_bound_holds_with_inequalities_equations_and_quadratic_rows() {
    let is_tight = |&seed: &u64| {
        let mut rng = Rng::with_seed(seed);
        let size = [2, 30, 1 << 50][seed as usize % 3];
        let linear = CutFunction::new(
            0,
            (1..12).map(|node| Edge::new(0, node, rng.i128(-size..size))).collect(),
        );
        let point = rng.u32(..1 << 12) & !1;
        let through_point =
            |row: CutFunction| CutFunction { constant: row.constant - value(&row, point), ..row };
        let opposite = CutFunction::new(
            0,
            linear.edges.iter().map(|&edge| Edge { weight: -edge.weight, ..edge }).collect(),
        );
        let second = if seed % 4 < 2 { opposite } else { graph(seed + 1, 12, 0.3) };
        let rows = [linear, second].into_iter().take(1 + seed as usize % 2).map(through_point);
        assert_keeps_optimum::<Semidefinite>(seed, 12, graph(seed, 12, 0.8), rows.collect())
    };
    assert!(seeds(60).filter(is_tight).count() > 20);
}

#[test]
fn the_bound_of_odd_cycles_is_tight_and_never_too_high() {
    let is_tight =
        |&seed: &u64| assert_keeps_optimum::<OddCycles>(seed, 14, graph(seed, 14, 0.4), Vec::new());
    assert!(seeds(150).filter(is_tight).count() > 100);
}
