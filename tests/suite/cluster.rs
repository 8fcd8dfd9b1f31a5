//! Workers that stay alive share a search out, whatever becomes of their tasks.

use std::num::NonZeroUsize;
use std::time::Duration;

use fastrand::Rng;
use resolvent::{Coordinator, Method, Options, Outcome, Problem, Status, Technique, Worker};

use crate::families::{larger_model, multiple_knapsack};
use crate::logic::random_clauses;
use crate::random::small_model;
use crate::support::{costly_seeds, endless_problem, fixture, problem, seeds, solve, value};

/// Without the heuristics, a subtree that is closed wrongly loses the optimum.
const HEURISTICS: [Technique; 3] =
    [Technique::Elimination, Technique::LocalSearch, Technique::Neighbourhoods];

/// Reports come in any order. Some tasks are lost, some run twice, and some workers die. One worker in six presolves
/// differently. Returns the outcome, and the number of splits.
fn solve_together(problem: &Problem, seed: u64, watch: impl Fn(&Outcome)) -> (Outcome, u64) {
    let (mut rng, mut coordinator) = (Rng::with_seed(seed), Coordinator::new(problem).unwrap());
    coordinator.longest_task = Duration::from_micros(rng.u64(200..3000));
    coordinator.parts = NonZeroUsize::new(rng.usize(..3) * 12);
    let join = |coordinator: &mut Coordinator, rng: &mut Rng| {
        let mut options = Options::default();
        options.seed = seed;
        options.without.extend(HEURISTICS.iter().filter(|_| !seed.is_multiple_of(4)));
        options.without.extend((seed % 3 == 1).then_some(Technique::Relaxation));
        options.without.extend((rng.u8(..6) == 0).then_some(Technique::Presolve));
        (coordinator.join(), Worker::new(problem, &options).unwrap(), None::<Vec<u8>>)
    };
    let mut workers: Vec<_> =
        (0..rng.usize(1..=7)).map(|_| join(&mut coordinator, &mut rng)).collect();
    let mut deaths = 0..4;
    while !coordinator.is_done() {
        let place = rng.usize(..workers.len());
        let (number, worker, report) = &mut workers[place];
        match (report.take(), rng.u8(..100)) {
            (_, 0) if deaths.next().is_some() => {
                coordinator.leave(*number);
                workers[place] = join(&mut coordinator, &mut rng);
            }
            (Some(_), 1..4) => {}
            (Some(report), _) => {
                coordinator.take(*number, &report).unwrap();
                watch(&coordinator.outcome().unwrap());
            }
            (None, luck) => {
                let Some(task) = coordinator.task(*number) else { continue };
                (0..=u8::from(luck < 4)).for_each(|_| *report = Some(worker.run(&task).unwrap()));
            }
        }
    }
    assert_eq!(coordinator.open_subtrees(), 0);
    (coordinator.outcome().unwrap(), coordinator.splits())
}

/// No bound on the way may pass the optimum.
fn agrees_with_solve(problem: &Problem, seed: u64) -> u64 {
    let whole = solve(problem, Method::Auto, 0);
    let watch = |now: &Outcome| {
        let own = now.solution.as_ref().and_then(|best| best.value.as_ref());
        if let [Some(bound), Some(best), Some(own)] =
            [now.bound.as_ref(), whole.bound.as_ref(), own]
        {
            assert!(bound.min(own) <= best && best <= bound.max(own), "seed {seed}");
        }
    };
    let (together, splits) = solve_together(problem, seed, watch);
    assert_eq!((together.status, value(&together)), (whole.status, value(&whole)), "seed {seed}");
    splits
}

#[test]
fn workers_together_agree_with_enumeration() {
    for seed in seeds(300) {
        let model = small_model(seed);
        let (outcome, _) = solve_together(&problem(&model.to_string()), seed, |_| ());
        let best = model.best_value();
        assert_eq!(outcome.status == Status::Unsatisfiable, best.is_none(), "{model}");
        let best = best.filter(|_| model.optimizes()).map(|best| model.decimal(&best));
        assert_eq!(
            (outcome.status == Status::Optimum, value(&outcome)),
            (best.is_some(), best),
            "{model}"
        );
    }
}

#[test]
fn subtrees_and_shared_rows_lose_no_optimum() {
    let mut splits = 0;
    for seed in costly_seeds(48) {
        let texts = [
            larger_model(seed).to_string(),
            multiple_knapsack(if seed % 3 == 1 { 20 } else { 26 + seed as usize % 5 }).to_string(),
            random_clauses(seed, 170).1,
        ];
        splits += texts.iter().map(|text| agrees_with_solve(&problem(text), seed)).sum::<u64>();
    }
    assert!(splits > 0);
}

#[test]
fn a_problem_for_other_engines_is_solved_in_parts() {
    let mut quadratic = multiple_knapsack(26);
    quadratic
        .objective
        .iter_mut()
        .for_each(|sum| sum.push((700.into(), vec![(0, true), (1, true)])));
    let problems = [problem(&quadratic.to_string()), fixture("spares.pbm")];
    let splits = (0..4).map(|seed| agrees_with_solve(&problems[seed as usize % 2], seed));
    assert!(splits.sum::<u64>() > 0);
}

#[test]
fn a_worker_that_is_stopped_reports_what_it_has_and_leaves() {
    for more in ["", "x1 x2 + x3 >= 1;"] {
        stop_a_worker(&problem(&(endless_problem() + more)));
    }
}

fn stop_a_worker(whole: &Problem) {
    let (mut coordinator, options) = (Coordinator::new(whole).unwrap(), Options::default());
    let (number, mut worker) = (coordinator.join(), Worker::new(whole, &options).unwrap());
    while let Some(task) = coordinator.task(number) {
        coordinator.best().iter().for_each(|_| options.cancel.cancel());
        coordinator.take(number, &worker.run(&task).unwrap()).unwrap();
    }
    assert_eq!(
        (coordinator.is_done(), coordinator.outcome().unwrap().status),
        (false, Status::Satisfiable)
    );
}

#[test]
fn what_does_not_belong_is_refused() {
    let [one, other] = ["min: a + b; a + b >= 1;", "min: a + b; a + b >= 2;"].map(problem);
    let mut coordinator = Coordinator::new(&one).unwrap();
    let number = coordinator.join();
    let task = coordinator.task(number).unwrap();
    let run = |problem, task: &[u8]| Worker::new(problem, &Options::default()).unwrap().run(task);
    assert!(run(&other, &task).unwrap_err().to_string().contains("another problem"));
    let report = run(&one, &task).unwrap();
    for place in 0..report.len() {
        let mut damaged = report.clone();
        damaged[place] ^= 1;
        assert!(coordinator.take(number, &damaged).is_err());
        assert!(coordinator.take(number, &report[..place]).is_err());
    }
    assert!(coordinator.offer(vec![false; 2].into()).is_err());

    let several = Coordinator::new(&problem("min: a; max: b;"));
    assert!(several.err().unwrap().to_string().contains("several"));
    let mut options = Options::default();
    options.cutoff = Some(1.into());
    assert!(Worker::new(&one, &options).err().unwrap().to_string().contains("cutoff"));
}
