//! The subcube engine through the library, against enumeration.

use std::cell::RefCell;

use fastrand::Rng;
use resolvent::{
    BlackBoxOutcome, BlackBoxProblem, ExplainMethod, ExplainOptions, Fault, LimitingPoints, Method,
    Number, Options, Scheme, Sense, SolveError, Status,
};

use crate::differential::assert_solves;
use crate::oracle::points;
use crate::random::small_model;
use crate::support::{costly_seeds, costly_share, problem, run, seeds};

const SCHEMES: [Scheme; 6] = [
    Scheme::Guided,
    Scheme::Binary,
    Scheme::Paper(LimitingPoints::Random(1)),
    Scheme::Paper(LimitingPoints::Random(3)),
    Scheme::Paper(LimitingPoints::GreedyByRatio),
    Scheme::Paper(LimitingPoints::GreedyByValue),
];

/// Functions that are monotone from a random base point, and far from quadratic.
struct Monotone {
    base: Vec<bool>,
    sense: Sense,
    /// For the objective and each constraint: weighted sets, each paid once any or all of it is reached.
    functions: Vec<Vec<(f64, u32, bool)>>,
    limits: Vec<f64>,
}

impl Monotone {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (variables, count) = (rng.usize(0..=9), rng.usize(1..=7));
        let part = |rng: &mut Rng| {
            (
                f64::from(rng.u8(..20)) / 4.0,
                rng.u32(..) & rng.u32(..) & ((1 << variables) - 1),
                rng.bool(),
            )
        };
        let functions =
            (0..count).map(|_| (0..rng.usize(..12)).map(|_| part(&mut rng)).collect()).collect();
        let mut this = Self {
            base: (0..variables).map(|_| rng.bool()).collect(),
            sense: if rng.bool() { Sense::Maximize } else { Sense::Minimize },
            functions,
            limits: vec![0.0; count - 1],
        };
        let somewhere: Vec<bool> = (0..variables).map(|_| rng.bool()).collect();
        this.limits = this
            .at(&somewhere)
            .1
            .into_iter()
            .map(|load| load - f64::from(rng.u8(..20) == 0))
            .collect();
        this
    }

    fn away(&self, point: &[bool]) -> u32 {
        point.iter().zip(&self.base).rev().fold(0, |bits, (a, b)| bits << 1 | u32::from(a != b))
    }

    fn gain(&self, value: f64) -> f64 {
        if self.sense == Sense::Maximize { value } else { -value }
    }

    fn at(&self, point: &[bool]) -> (f64, Vec<f64>) {
        let away = self.away(point);
        let reached = |&&(_, set, all): &&(f64, u32, bool)| {
            if all { away & set == set } else { away & set != 0 }
        };
        let mut values = self
            .functions
            .iter()
            .map(|parts| parts.iter().filter(reached).map(|part| part.0).sum::<f64>());
        (
            self.gain(values.next().unwrap()),
            values.zip(&self.limits).map(|(value, limit)| value - limit).collect(),
        )
    }

    fn feasible_gain(&self, point: &[bool]) -> Option<f64> {
        let (value, loads) = self.at(point);
        loads.iter().all(|&load| load <= 0.0).then(|| self.gain(value))
    }

    fn best_gain(&self) -> Option<f64> {
        points(self.base.len()).filter_map(|point| self.feasible_gain(&point)).reduce(f64::max)
    }

    /// Also returns the points that were asked for.
    fn optimize(&self, options: &Options) -> (BlackBoxOutcome, Vec<Vec<bool>>) {
        let asked = RefCell::new(Vec::new());
        let mut black_box = |point: &[bool]| {
            asked.borrow_mut().push(point.to_vec());
            self.at(point)
        };
        let mut problem = BlackBoxProblem::from_base(self.base.clone(), self.sense);
        problem.keep_history = true;
        (
            resolvent::optimize_black_box(&mut black_box, &problem, options, &mut ()).unwrap(),
            asked.take(),
        )
    }
}

#[test]
fn every_variant_agrees_with_enumeration() {
    for seed in seeds(250) {
        let functions = Monotone::new(seed);
        for (scheme, (remember, max_open)) in SCHEMES
            .into_iter()
            .flat_map(|s| [(true, 1000), (false, 1000), (true, 2), (false, 0)].map(|v| (s, v)))
        {
            let mut options = Options::default();
            (
                options.seed,
                options.subcube.scheme,
                options.subcube.remember,
                options.subcube.max_open,
            ) = (seed, scheme, remember, max_open);
            let (result, asked) = functions.optimize(&options);
            let found = result
                .outcome
                .solution
                .map(|best| functions.feasible_gain(best.assignment.values()).unwrap());
            assert_eq!(found, functions.best_gain(), "seed {seed}, {scheme:?}");
            assert_eq!(
                result.outcome.status,
                if found.is_some() { Status::Optimum } else { Status::Unsatisfiable }
            );
            assert_eq!(result.outcome.bound.map(|bound| functions.gain(bound.to_f64())), found);
            assert_eq!(result.outcome.stats.calls, asked.len() as u64);
            let most_open =
                if scheme == Scheme::Guided { functions.base.len() + 1 } else { max_open };
            assert!(result.history.iter().all(|step| step.open <= most_open));
        }
    }
}

#[test]
fn a_run_that_is_stopped_keeps_to_its_limit_and_has_a_valid_bound() {
    let mut open_gaps = 0;
    for seed in seeds(400) {
        let functions = Monotone::new(seed);
        for scheme in SCHEMES {
            let mut options = Options::default();
            let limit = if seed % 2 == 0 {
                &mut options.subcube.max_calls
            } else {
                &mut options.subcube.max_branchings
            };
            (*limit, options.subcube.scheme) = (Some(seed / 2 % 25), scheme);
            let outcome = functions.optimize(&options).0.outcome;
            assert!(
                if seed % 2 == 0 { outcome.stats.calls } else { outcome.stats.decisions }
                    <= seed / 2 % 25
            );
            let gain = |number: &Number| functions.gain(number.to_f64());
            let found = outcome.solution.and_then(|best| best.value).as_ref().map(gain);
            assert!(
                outcome
                    .bound
                    .as_ref()
                    .is_none_or(|bound| Some(gain(bound)) >= functions.best_gain()),
                "seed {seed}, {scheme:?}"
            );
            assert!(
                matches!(outcome.status, Status::Satisfiable | Status::Unknown)
                    || found == functions.best_gain()
            );
            open_gaps +=
                usize::from(outcome.status == Status::Satisfiable && outcome.bound.is_some());
        }
    }
    assert!(open_gaps > 100);
}

#[test]
fn the_default_asks_nothing_that_it_could_have_known() {
    for functions in seeds(500).map(Monotone::new) {
        let (mut seen, mut record) = (Vec::<(u32, f64, bool)>::new(), None);
        for point in functions.optimize(&Options::default()).1 {
            let away = functions.away(&point);
            let above = || seen.iter().filter(|old| old.0 & away == away);
            let known_infeasible = seen.iter().any(|old| !old.2 && old.0 & away == old.0);
            let known_poor = above().any(|old| Some(old.1) <= record);
            assert!(
                above().all(|old| old.0 != away && !old.2) && !(known_infeasible && known_poor)
            );
            let feasible_gain = functions.feasible_gain(&point);
            record = if feasible_gain > record { feasible_gain } else { record };
            seen.push((away, functions.gain(functions.at(&point).0), feasible_gain.is_some()));
        }
    }
}

#[test]
fn a_cover_is_minimised_from_all_ones_without_being_told() {
    let sum = |sizes: [f64; 3], point: &[bool]| {
        sizes.iter().zip(point).filter(|(_, on)| **on).map(|(size, _)| size).sum::<f64>()
    };
    let mut cover =
        |point: &[bool]| (sum([0.5, 0.25, 2.0], point), vec![5.0 - sum([2.0, 3.0, 5.0], point)]);
    let result = resolvent::optimize_black_box(
        &mut cover,
        &BlackBoxProblem::new(3, Sense::Minimize),
        &Options::default(),
        &mut (),
    );
    assert_eq!(result.unwrap().outcome.solution.unwrap().value.unwrap().to_string(), "0.75");
}

#[test]
fn a_dip_or_a_nan_is_a_fault_that_keeps_the_best_point() {
    let ones = |point: &[bool]| point.iter().filter(|&&on| on).count() as f64;
    let problem = BlackBoxProblem::new(4, Sense::Maximize);
    let at_two = |odd: f64| {
        move |point: &[bool]| {
            (if ones(point) == 2.0 { odd } else { ones(point) }, vec![ones(point) - 2.0])
        }
    };
    let [dip, nan] = [0.5, f64::NAN].map(|odd| {
        resolvent::optimize_black_box(&mut at_two(odd), &problem, &Options::default(), &mut ())
            .unwrap_err()
    });
    assert!(
        matches!(&dip.fault, Fault::NotMonotone { points, constraint: None, .. } if points.each_ref().map(|p| ones(p)) == [1.0, 2.0])
    );
    assert!(matches!(&nan.fault, Fault::Failed { point, .. } if ones(point) == 2.0));
    assert!([dip, nan].iter().all(|error| error.best.as_ref().unwrap().value == Some(Number::ONE)));
}

#[test]
fn a_written_problem_is_solved_rightly_or_refused() {
    let mut options = Options::default();
    options.method = Method::Subcube;
    let mut style = ExplainOptions::default();
    style.method = ExplainMethod::Subcube;
    let (mut solved, mut refused) = (0, 0);
    for seed in costly_seeds(3000) {
        let model = small_model(seed);
        let problem = problem(&model.to_string());
        match resolvent::solve(&problem, &options) {
            Err(SolveError::NotMonotone { reason, .. }) => {
                assert!(!reason.contains("``"), "{reason}\n{model}");
                refused += 1;
            }
            _ => {
                solved += usize::from(
                    assert_solves(&model, model.best_value().as_ref(), Method::Subcube, seed).calls
                        > 2,
                );
                assert!(
                    resolvent::explain(&problem, &style, &options)
                        .unwrap()
                        .lines()
                        .all(|line| line.chars().count() <= 80)
                );
            }
        }
    }
    assert!(
        solved as u64 > costly_share(20) && refused > costly_share(500),
        "{solved} solved, {refused} refused"
    );
}

#[test]
fn the_command_line_solves_explains_and_refuses() {
    let transcripts = [
        run("solve --method subcube --scheme greedy-ratio fixtures/monotone.opb", ""),
        run(
            "solve -q --method subcube --scheme binary --max-branchings 2 fixtures/monotone.opb",
            "",
        ),
        run(
            "solve -q --method subcube --scheme binary -",
            "min: 5 a + 4 b - 2 a b + 3 ~c; a + b + ~c >= 2;",
        ),
        run("solve -q --method subcube fixtures/assembly.opb", ""),
        run("solve -q --method subcube -", "max: 2 x - 3 x y;"),
        run("explain --method subcube fixtures/monotone.opb", ""),
    ];
    insta::assert_snapshot!(transcripts.map(|run| run.transcript()).join("\n\n"));
}
