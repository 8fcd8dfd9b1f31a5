//! The oracle for a cached score is to make the flip, and to count again from the rows.

use fastrand::Rng;

use super::point::Point;
use super::terrain::Terrain;
use super::walks::{Schedule, Walk};
use crate::canonical::{Linear, Shape};
use crate::engine::Budget;
use crate::lazy::techniques::context::Structure;
use crate::oracle::Model;
use crate::problem::Number;
use crate::random::small_model;
use crate::technique::Techniques;

/// Both shapes: with the products defined one way, and both ways.
fn with_terrain(model: &Model, seed: u64, test: impl FnOnce(&Linear, &Terrain<'_>)) {
    let problem = crate::parse(&model.to_string()).unwrap().problem;
    let shape = [Shape::search(Techniques::default()), Shape::OPTIMUM][seed as usize % 2];
    let (linear, structure) =
        (Linear::of(problem.flat(), shape, &Budget::default()).unwrap(), Structure::default());
    let terrain = Terrain::new(&linear, structure.gates(&linear));
    if !terrain.free.is_empty() {
        test(&linear, &terrain);
    }
}

/// The penalised violation at the first penalties, and the cost in units.
fn recounted(linear: &Linear, terrain: &Terrain<'_>, values: &[bool]) -> (f64, f64) {
    let violation = |row: usize| {
        let missing = linear.rows.missing(row, |lit| lit.holds(values)).max(Number::ZERO);
        assert!(missing == Number::ZERO || !terrain.gates.is_definition[row]);
        missing.to_f64() * f64::from(terrain.shapes[row].unit)
    };
    let paid =
        linear.cost.iter().flat_map(|cost| &cost.terms).filter(|term| term.lit.holds(values));
    (
        (0..linear.rows.len()).map(violation).sum(),
        paid.map(|term| term.weight.to_f64().value()).sum(),
    )
}

#[test]
fn cached_scores_are_what_a_flip_gains() {
    let (mut exact, mut with_gates) = (0, 0);
    for seed in 0..1500 {
        with_terrain(&small_model(seed), seed, |linear, terrain| {
            if linear.widest_weight() > 20 {
                return;
            }
            let (mut rng, mut point) = (Rng::with_seed(seed), Point::new(terrain, &[], seed));
            let has_gates = !terrain.gates.outputs.is_empty();
            for _ in 0..60 {
                let var = terrain.free[rng.usize(..terrain.free.len())];
                let (node, before) =
                    (point.nodes[var.index()], recounted(linear, terrain, &point.values));
                point.flip(var);
                let after = recounted(linear, terrain, &point.values);
                assert_eq!(
                    (point.cost, point.violated.is_empty()),
                    (after.1, after.0 == 0.0),
                    "seed {seed}"
                );
                let is_right = (node.score - (before.0 - after.0)).abs() < 1e-6
                    && node.saving == before.1 - after.1;
                assert!(is_right || has_gates, "seed {seed}");
            }
            *(if has_gates { &mut with_gates } else { &mut exact }) += 1;
            // With gates a score is an estimate, but it must be the one that a fresh start gives.
            (0..3).for_each(|_| point.penalise_violated());
            let cached = point.nodes.clone();
            point.fade(1.0);
            for (cached, fresh) in cached.iter().zip(&point.nodes) {
                assert!(
                    (cached.score - fresh.score).abs() < 1e-5 && cached.saving == fresh.saving,
                    "seed {seed}"
                );
            }
        });
    }
    assert!(exact > 100 && with_gates > 100, "{exact}, {with_gates}");
}

#[test]
fn each_walk_passes_only_solutions_and_nearly_always_a_best_one() {
    let (mut solvable, mut solved) = (0, [0; 2]);
    for seed in 0..600 {
        let model = small_model(seed);
        let best = model.best_value();
        with_terrain(&model, seed, |linear, terrain| {
            // Wider weights are rounded, which may lose solutions.
            let is_exact = linear.widest_weight() <= 30;
            let walks = [Walk::Weighting, Walk::Annealing(Schedule::default())];
            for (mut walk, solved) in walks.into_iter().zip(&mut solved) {
                let (mut point, mut limit, mut saved) =
                    (Point::new(terrain, &[], seed), f64::INFINITY, Vec::new());
                for _ in 0..1000 {
                    if point.violated.is_empty() && point.cost <= limit {
                        point.save(&mut saved);
                        assert_eq!(saved, point.values);
                        assert!(
                            linear.rows.hold_at(0..linear.rows.len(), &saved),
                            "seed {seed}:\n{model}"
                        );
                        limit = point.cost - 1.0;
                    }
                    walk.step(&mut point, limit);
                }
                *solved += usize::from(
                    is_exact
                        && !saved.is_empty()
                        && model.value(&saved[..linear.own_variables]) == best,
                );
            }
            solvable += usize::from(is_exact && best.is_some());
        });
    }
    assert!(
        solvable > 200 && solved.iter().all(|&count| 10 * count > 9 * solvable),
        "{solved:?} of {solvable}"
    );
}

/// A flip may follow every path through the gates. Five layers of these would have 10⁸ below each top one.
#[test]
fn layers_of_wide_gates_are_cut_where_their_paths_multiply() {
    let (width, mut text) = (80, String::new());
    let name = |layer: usize, place: usize| format!("x{}", layer * width + place % width + 1);
    for (layer, place) in (1..6).flat_map(|layer| (0..width).map(move |place| (layer, place))) {
        let inputs = (0..64 - 6 * layer).map(|offset| name(layer - 1, place + offset));
        let gate = name(layer, place);
        text.extend(inputs.clone().map(|input| format!("+1 ~{gate} +1 {input} >= 1;\n")));
        text.extend(inputs.map(|input| format!("+1 ~{input} ")));
        text += &format!("+1 {gate} >= 1;\n");
    }
    // Inputs must occur more often than their gates.
    for row in 0..90 {
        text.extend(
            (0..width).map(|place| format!("+{} {} ", 1 + (row + place) % 97, name(0, place))),
        );
        text += ">= 200;\n";
    }
    let problem = crate::parse(&text).unwrap().problem;
    let linear = Linear::of(problem.flat(), Shape::OPTIMUM, &Budget::default()).unwrap();
    let structure = Structure::default();
    let (gates, mut paths) = (structure.gates(&linear), vec![1_u64; linear.variables]);
    for gate in gates.outputs.iter().map(|lit| lit.var()) {
        paths[gate.index()] = gates.inputs(gate).iter().map(|lit| paths[lit.var().index()]).sum();
    }
    assert_eq!(paths.iter().max(), Some(&(58 * 52)));
}
