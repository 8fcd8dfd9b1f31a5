//! Lazy constraints, against a list of all points.

use std::sync::{Arc, Mutex};

use fastrand::Rng;
use resolvent::{
    Candidate, Expr, Kind, Lazy, Method, Number, Observer, Options, Problem, Relation, Rule, Sense,
    Solution, Status,
};

use crate::claims::{Claim, Claims};
use crate::support::{costly_seeds, problem, seeds};

/// A callback that gives the first of these that a point violates, and tells `accept` of any other point.
pub(crate) fn giving(
    hidden: Vec<Claim>,
    mut accept: impl FnMut(Vec<i64>) + Send + 'static,
) -> Lazy {
    Lazy::new(move |candidate| {
        let own = candidate.values().filter(|(name, _)| name.starts_with('v'));
        let point: Vec<i64> = own.map(|(_, value)| value.to_string().parse().unwrap()).collect();
        match hidden.iter().find(|claim| !claim.holds(&point)) {
            Some(claim) => candidate.require(claim.rule()),
            None => accept(point),
        }
    })
}

#[derive(Default)]
struct Heard {
    solutions: Vec<Solution>,
    bounds: Vec<Number>,
}

impl Observer for Heard {
    fn solution(&mut self, solution: &Solution) {
        self.solutions.push(solution.clone());
    }

    fn bound(&mut self, bound: &Number) {
        self.bounds.push(bound.clone());
    }
}

#[test]
fn optima_and_fronts_are_those_of_enumeration_and_were_all_accepted() {
    let mut verdicts = [0; 2];
    for seed in seeds(300) {
        let (mut claims, mut problem, depth) = (Claims::new(seed), Problem::new(), seed as u32 % 3);
        (0..8).for_each(|_| claims.add_variable(|name, kind| problem.declare(name, kind).unwrap()));
        let rules: Vec<Claim> =
            (0..claims.rng.usize(2..12)).map(|_| claims.condition(depth)).collect();
        let objectives: Vec<Claim> = (0..claims.rng.u8(..3)).map(|_| claims.sum(depth)).collect();
        problem.require(rules[0].rule()).unwrap();
        objectives
            .iter()
            .for_each(|sum| problem.then_optimize(Sense::Minimize, &sum.expr, None).unwrap());
        let accepted = Arc::new(Mutex::new(Vec::new()));
        let callback = || {
            let accepted = accepted.clone();
            Some(giving(rules[1..].to_vec(), move |point| accepted.lock().unwrap().push(point)))
        };
        let costs = |point: &Vec<i64>| Vec::from_iter(objectives.iter().map(|sum| sum.at(point)));
        let points =
            claims.points().into_iter().filter(|point| rules.iter().all(|rule| rule.holds(point)));
        let mut all: Vec<_> = points.map(|point| costs(&point)).collect();
        all.sort_unstable();
        all.dedup();
        verdicts[usize::from(all.is_empty())] += 1;

        let (mut options, mut heard) = (Options::default(), Heard::default());
        options.method =
            [Method::Auto, Method::Auto, Method::Auto, Method::Mixed][seed as usize % 4];
        options.threads = 1 + seed as usize % 2;
        problem.set_lazy(callback());
        let outcome = resolvent::solve_observed(&problem, &options, &mut heard).unwrap();
        let point = |solution: &Solution| claims.point(&problem, &solution.assignment);
        assert_eq!(
            outcome.solution.as_ref().map(|best| costs(&point(best))).as_ref(),
            all.first(),
            "seed {seed}"
        );
        let status = if objectives.is_empty() { Status::Satisfiable } else { Status::Optimum };
        assert_eq!(outcome.status, if all.is_empty() { Status::Unsatisfiable } else { status });
        assert!(heard.solutions.iter().all(|one| accepted.lock().unwrap().contains(&point(one))));
        assert!(
            heard.bounds.iter().all(|bound| all.iter().all(|own| *bound <= own[0].into())),
            "seed {seed}"
        );
        if objectives.len() == 2 {
            let mut problem = problem.clone();
            problem.set_lazy(callback());
            let front = resolvent::pareto(&problem, &options, |_| ()).unwrap();
            let best =
                all.iter().filter(|own| all.iter().all(|other| other >= own || other[1] > own[1]));
            assert!(
                front.points.iter().map(|one| costs(&point(one))).eq(best.cloned()),
                "seed {seed}"
            );
        }
    }
    assert!(verdicts.iter().all(|&count| count > 15), "{verdicts:?}");
}

/// Large enough for local search, neighbourhoods, restarts and a second thread.
#[test]
fn a_hidden_cover_has_the_optimum_of_the_stated_one() {
    for seed in costly_seeds(10) {
        let (mut rng, mut stated) = (Rng::with_seed(seed), Problem::new());
        let sets: Vec<_> =
            (0..44).map(|set| stated.declare(&format!("x{set}"), Kind::Binary).unwrap()).collect();
        stated
            .optimize(
                Sense::Minimize,
                Expr::weighted(sets.iter().map(|set| (rng.u8(20..30), set))),
                None,
            )
            .unwrap();
        let mut lazy = stated.clone();
        let rows: Vec<Expr> =
            (0..110).map(|_| Expr::any((0..5).map(|_| &sets[rng.usize(..sets.len())]))).collect();
        rows.iter().for_each(|row| stated.require(Rule::new(row)).unwrap());
        let accepted = Arc::new(Mutex::new(Vec::new()));
        let seen = accepted.clone();
        lazy.set_lazy(Some(Lazy::new(move |candidate| {
            match rows.iter().find(|row| candidate.value(row) == Some(0.into())) {
                Some(row) => candidate.require(Rule::new(row)),
                None => seen.lock().unwrap().push(candidate.assignment().clone()),
            }
        })));
        let (mut options, mut heard) = (Options::default(), Heard::default());
        options.threads = 2 - seed as usize % 2;
        let outcome = resolvent::solve_observed(&lazy, &options, &mut heard).unwrap();
        let expected = resolvent::solve(&stated, &options).unwrap();
        assert_eq!(
            (outcome.status, outcome.bound),
            (Status::Optimum, expected.bound),
            "seed {seed}"
        );
        assert!(
            heard.solutions.iter().all(|one| accepted.lock().unwrap().contains(&one.assignment))
        );
    }
}

fn with_callback(
    text: &str,
    callback: impl Fn(&mut Candidate<'_>, &Expr) + Send + 'static,
) -> Problem {
    let mut problem = problem(text);
    let x = problem.find("x").unwrap();
    problem.set_lazy(Some(Lazy::new(move |candidate| callback(candidate, &x))));
    problem
}

#[test]
fn a_continuous_variable_takes_the_value_that_a_lazy_row_leaves_it() {
    let at_most = |candidate: &mut Candidate<'_>, x: &Expr| {
        candidate.require(Rule::row(3 * x, Relation::AtMost, 7))
    };
    let outcome = resolvent::solve(
        &with_callback("real x in 0..10; maximize x;", at_most),
        &Options::default(),
    )
    .unwrap();
    assert_eq!(
        (outcome.status, outcome.bound.unwrap().to_string()),
        (Status::Optimum, "7/3".into())
    );
    let endless = resolvent::solve(
        &with_callback("real x >= 0; maximize x;", |_, _| ()),
        &Options::default(),
    );
    assert!(endless.unwrap_err().to_string().contains("unbounded without its lazy constraints"));
}

#[test]
fn a_callback_that_stops_has_nothing_claimed() {
    let problem = with_callback("var x in 0..9; var y; maximize x; maximize y;", |candidate, _| {
        candidate.stop()
    });
    assert_eq!(resolvent::solve(&problem, &Options::default()).unwrap().status, Status::Unknown);
    assert_eq!(
        resolvent::pareto(&problem, &Options::default(), |_| ()).unwrap().status,
        Status::Unknown
    );
}

#[test]
fn what_cannot_take_lazy_constraints_says_so() {
    let (problem, options) = (with_callback("var x; maximize x;", |_, _| ()), Options::default());
    let counted =
        resolvent::count(&problem, &Default::default(), &options).unwrap_err().to_string();
    let converted = resolvent::convert(&problem, resolvent::Target::Lp).unwrap_err().to_string();
    assert!([counted, converted].iter().all(|message| message.contains("lazy constraints")));
    let soft =
        with_callback("var x; maximize x;", |candidate, x| candidate.require(Rule::new(x).soft(1)));
    assert!(resolvent::solve(&soft, &options).unwrap_err().to_string().contains("must be hard"));
}

#[test]
fn a_callback_that_goes_back_on_its_word_gets_an_error() {
    let mut options = Options::default();
    let problem = with_callback("var x in 0..9; maximize x;", |candidate, x| {
        if candidate.value(x) != Some(0.into()) {
            candidate.require(Rule::row(x, Relation::Equal, 99));
        }
    });
    options.start = Some(problem.point([]).unwrap());
    assert!(
        resolvent::solve(&problem, &options).unwrap_err().to_string().contains("has later given")
    );
}
