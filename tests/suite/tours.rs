//! `circuit`, against the dynamic program of Held and Karp.

use fastrand::Rng;
use resolvent::{
    Expr, Kind, Lazy, Method, Number, Options, Problem, Relation, Rule, Sense, Session, Status,
    Technique,
};

use crate::support::{costly_seeds, problem, run, seeds};

/// By the node that is left, and the one that is entered; `None` where there is no arc.
type Graph = Vec<Vec<Option<i64>>>;

fn graph(rng: &mut Rng, nodes: usize, density: f64, is_symmetric: bool) -> Graph {
    let mut graph = vec![vec![None; nodes]; nodes];
    for (from, to) in (0..nodes).flat_map(|from| (0..from).map(move |to| (from, to))) {
        let mut arc = || (rng.f64() < density).then(|| rng.i64(-5..40));
        graph[from][to] = arc();
        graph[to][from] = if is_symmetric { graph[from][to] } else { arc() };
    }
    graph
}

/// The length of the shortest tour, and the number of tours.
fn held_karp(graph: &Graph) -> (Option<i64>, u64) {
    let nodes = graph.len();
    let mut paths = vec![vec![(None::<i64>, 0u64); nodes]; 1 << nodes];
    paths[0][0] = (Some(0), 1);
    for (seen, last) in
        (0..1usize << nodes).flat_map(|seen| (0..nodes).map(move |last| (seen, last)))
    {
        let (Some(length), count) = paths[seen][last] else { continue };
        for next in (0..nodes).filter(|next| seen >> next & 1 == 0 && seen & 1 == 0) {
            let Some(arc) = graph[last][next] else { continue };
            let path = &mut paths[seen | 1 << next][next];
            *path = (path.0.into_iter().chain([length + arc]).min(), path.1 + count);
        }
    }
    paths[(1 << nodes) - 1][0]
}

/// With the variable of each arc.
fn salesman(graph: &Graph) -> (Problem, Vec<(usize, usize, Expr)>) {
    let (mut problem, mut arcs, mut lengths) = (Problem::new(), Vec::new(), Vec::new());
    for (from, to) in (0..graph.len()).flat_map(|from| (0..graph.len()).map(move |to| (from, to))) {
        if let Some(length) = graph[from][to].or((from == to).then_some(0)) {
            arcs.push((
                from,
                to,
                problem.declare(&format!("go[{from},{to}]"), Kind::Binary).unwrap(),
            ));
            lengths.push(length);
        }
    }
    problem.require(Rule::new(Expr::circuit(arcs.clone()))).unwrap();
    problem
        .optimize(
            Sense::Minimize,
            Expr::weighted(lengths.into_iter().zip(arcs.iter().map(|arc| &arc.2))),
            None,
        )
        .unwrap();
    (problem, arcs)
}

fn shortest(problem: &Problem, options: &Options) -> Option<Number> {
    let outcome = resolvent::solve(problem, options).unwrap();
    assert!(matches!(outcome.status, Status::Optimum | Status::Unsatisfiable));
    outcome.bound
}

#[test]
fn the_shortest_tour_is_found_in_every_way() {
    use Technique::{Relaxation, Subtours, TourSearch, Undirected};
    for seed in seeds(72) {
        let (mut rng, mut options) = (Rng::with_seed(seed), Options::default());
        let (nodes, density) = (
            if seed % 4 == 0 { rng.usize(2..=10) } else { rng.usize(11..=13) },
            0.25 + 0.75 * rng.f64(),
        );
        let mut graph = graph(&mut rng, nodes, density, seed % 3 > 0);
        let (mut problem, arcs) = salesman(&graph);
        let switches =
            [&[][..], &[TourSearch], &[TourSearch, Undirected], &[TourSearch, Relaxation]];
        (options.without, options.threads) =
            (switches[seed as usize / 2 % 4].to_vec(), 1 + seed as usize % 2);
        match seed % 23 {
            5 => options.without.push(Subtours),
            7 => options.method = Method::Mixed,
            _ => {}
        }
        assert_eq!(
            shortest(&problem, &options),
            held_karp(&graph).0.map(Number::from),
            "seed {seed}"
        );
        // A row on one direction, or on both, of an edge.
        let (from, to, arc) = &arcs[rng.usize(..arcs.len())];
        let back = arcs.iter().filter(|own| (own.0, own.1) == (*to, *from) && seed % 2 == 0);
        back.clone().for_each(|_| graph[*to][*from] = None);
        graph[*from][*to] = None;
        problem
            .require(Rule::row(Expr::sum(back.map(|own| &own.2).chain([arc])), Relation::AtMost, 0))
            .unwrap();
        assert_eq!(
            shortest(&problem, &options),
            held_karp(&graph).0.map(Number::from),
            "seed {seed}"
        );
    }
}

#[test]
fn tours_are_counted_and_listed_once_each() {
    for seed in seeds(24) {
        let mut rng = Rng::with_seed(seed);
        let nodes = if seed % 2 == 0 { rng.usize(2..=7) } else { rng.usize(11..=12) };
        let graph = graph(&mut rng, nodes, if nodes > 10 { 0.36 } else { 0.9 }, seed % 3 == 0);
        let (problem, options, mut listed) = (salesman(&graph).0, Options::default(), 0);
        let count = held_karp(&graph).1;
        assert_eq!(
            resolvent::count(&problem, &Default::default(), &options).unwrap(),
            count.into(),
            "seed {seed}"
        );
        let visit = |_: &_| {
            listed += 1;
            std::ops::ControlFlow::Continue(())
        };
        resolvent::enumerate(&problem, &Default::default(), &options, visit).unwrap();
        assert_eq!(listed, count);
    }
}

/// Too large for the dynamic program. Subtours from a callback, in a session too, share no code with `circuit`.
#[test]
fn circuit_agrees_with_rows_from_a_callback() {
    for seed in costly_seeds(10) {
        let mut rng = Rng::with_seed(seed);
        let cities: Vec<(f64, f64)> =
            (0..24).map(|_| (rng.f64() * 100.0, rng.f64() * 100.0)).collect();
        let from = |a: &(f64, f64)| -> Vec<_> {
            cities.iter().map(|b| (a != b).then(|| (a.0 - b.0).hypot(a.1 - b.1) as i64)).collect()
        };
        let (native, arcs) = salesman(&cities.iter().map(from).collect());
        let mut lazy = Problem::new();
        native.declared_names().for_each(|name| _ = lazy.declare(name, Kind::Binary).unwrap());
        let sum = |is_in: &dyn Fn(usize, usize) -> bool| {
            Expr::sum(arcs.iter().filter(|arc| is_in(arc.0, arc.1)).map(|arc| &arc.2))
        };
        for city in 0..cities.len() {
            lazy.require(Rule::row(sum(&|from, _| from == city), Relation::Equal, 1)).unwrap();
            lazy.require(Rule::row(sum(&|_, to| to == city), Relation::Equal, 1)).unwrap();
        }
        lazy.require(Rule::row(sum(&|from, to| from == to), Relation::Equal, 0)).unwrap();
        let length = |arc: &(usize, usize, Expr)| {
            &arc.2 * from(&cities[arc.0]).into_iter().nth(arc.1).flatten().unwrap_or(0)
        };
        lazy.optimize(Sense::Minimize, Expr::sum(arcs.iter().map(length)), None).unwrap();
        lazy.set_lazy(Some(Lazy::new(move |candidate| {
            let taken: Vec<_> =
                arcs.iter().filter(|arc| candidate.value(&arc.2) == Some(1.into())).collect();
            for start in 0..taken.len() {
                let onward = |&city: &usize| Some(taken[city].1).filter(|&next| next != start);
                let cycle: Vec<usize> = std::iter::successors(Some(start), onward).collect();
                let leaving =
                    arcs.iter().filter(|arc| cycle.contains(&arc.0) && !cycle.contains(&arc.1));
                if cycle.len() < taken.len() && cycle.iter().all(|&city| city >= start) {
                    candidate.require(Rule::new(Expr::any(leaving.map(|arc| &arc.2))));
                }
            }
        })));
        let mut options = Options::default();
        options.threads = 1 + seed as usize % 2;
        let expected = shortest(&native, &options);
        assert_eq!(
            Session::new(&lazy).unwrap().solve(&[], &options).unwrap().outcome.bound,
            expected
        );
        assert_eq!(
            Session::new(&native).unwrap().solve(&[], &options).unwrap().outcome.bound,
            expected
        );
        assert_eq!(shortest(&lazy, &options), expected);
    }
}

#[test]
fn a_model_says_circuit_of_any_array_with_two_indices() {
    let count = |model: &str| run("count -", model).transcript();
    assert!(count("var go[1..6, 1..6]; circuit(go);").starts_with("120\n"));
    assert!(count("var go[1..1, 1..1]; circuit(go);").starts_with("1\n"));
    assert!(
        count("set C = {a, b, c, d}; var go[i in C, j in C where i != j]; circuit(go); go[a, b];")
            .starts_with("2\n")
    );
    assert!(
        count("var next[1..5] in 1..5; let go[i in 1..5, j in 1..5] = (next[i] = j); circuit(go);")
            .starts_with("24\n")
    );
    // It is no keyword where a model has taken it for a name.
    assert!(count("var circuit, b; circuit or b;").starts_with("3\n"));
    assert!(count("var go[1..3]; circuit(go);").contains("two indices"));
    for rest in ["soft 1: circuit(go);", "not circuit(go);", "go[1, 2] -> circuit(go);"] {
        assert!(
            count(&format!("var go[1..3, 1..3]; {rest}")).contains("a hard constraint of its own"),
            "{rest}"
        );
    }
}

#[test]
fn a_tour_passes_through_other_formats_and_check() {
    let model = "var go[1..12, 1..12]; circuit(go); minimize sum(i in 1..12, j in 1..12) (i * i * j mod 17) * go[i, j];";
    let expected = shortest(&problem(model), &Options::default());
    for format in ["opb", "lp"] {
        assert_eq!(
            shortest(
                &problem(&run(&format!("convert --to {format} -"), model).out),
                &Options::default()
            ),
            expected
        );
    }
    let problem = problem(model);
    let two_loops = (1..=12)
        .map(|city| format!("go[{city},{}]", if city % 6 == 0 { city - 5 } else { city + 1 }));
    let two_loops: Vec<String> = two_loops.collect();
    let point = problem
        .point(two_loops.iter().map(|name| (&name[..], resolvent::Value::Bit(true))))
        .unwrap();
    assert!(!problem.evaluate(&point).is_feasible());
}
