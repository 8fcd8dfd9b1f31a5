//! A session, after each of a random series of changes, against a list of all points.

use std::time::Duration;

use fastrand::Rng;
use resolvent::{
    Answer, Expr, Kind, Lazy, Method, Number, Options, Problem, Relation, Rule, RuleId, Sense,
    Session, Status, Value,
};

use crate::claims::{Claim, Claims};
use crate::support::{costly_seeds, endless_problem, problem, run, seeds};

/// What the session was told, with meanings.
struct Twin {
    claims: Claims,
    session: Session,
    /// One that stays for good has no name, and a soft one has a weight.
    rules: Vec<(Option<RuleId>, Claim, Option<i64>)>,
    objectives: Vec<(Sense, Claim)>,
    /// Those that only the callback knows.
    hidden: Vec<Claim>,
    options: Options,
}

fn sign(sense: Sense) -> i64 {
    if sense == Sense::Minimize { 1 } else { -1 }
}

impl Twin {
    fn new(seed: u64, threads: usize) -> Self {
        let (mut claims, mut problem) = (Claims::new(seed), Problem::new());
        (0..4).for_each(|_| claims.add_variable(|name, kind| problem.declare(name, kind).unwrap()));
        let (mut rules, mut objectives) = (Vec::new(), Vec::new());
        for _ in 0..claims.rng.u8(..3) {
            let (claim, weight) =
                (claims.condition(1), claims.rng.bool().then(|| claims.rng.i64(1..9)));
            problem.require(weight.into_iter().fold(claim.rule(), Rule::soft)).unwrap();
            rules.push((None, claim, weight));
        }
        if claims.rng.bool() {
            objectives.push((Sense::Maximize, claims.sum(1)));
            problem.optimize(Sense::Maximize, &objectives[0].1.expr, None).unwrap();
        }
        let mut options = Options::default();
        (options.threads, options.seed) = (threads, seed);
        // The live search takes neither of these, so each question goes to the whole engine.
        match seed % 8 {
            1 => options.method = Method::Mixed,
            2 => _ = problem.declare("slack", Kind::Real(Some(0.into()), Some(1.into()))).unwrap(),
            _ => {}
        }
        Self {
            session: Session::new(&problem).unwrap(),
            claims,
            rules,
            objectives,
            hidden: Vec::new(),
            options,
        }
    }

    fn change(&mut self) {
        let Self { claims, session, rules, objectives, .. } = self;
        let (depth, sense) = (
            claims.rng.u32(..3),
            if claims.rng.bool() { Sense::Minimize } else { Sense::Maximize },
        );
        match claims.rng.u8(..16) {
            0..=4 => {
                let (claim, weight) = (
                    claims.condition(depth),
                    (claims.rng.u8(..4) == 0).then(|| claims.rng.i64(0..9)),
                );
                let id = session.add(weight.into_iter().fold(claim.rule(), Rule::soft)).unwrap();
                rules.push((Some(id), claim, weight));
            }
            5..=9 if rules.iter().any(|rule| rule.0.is_some()) => {
                claims.rng.shuffle(rules);
                let id = rules
                    .remove(rules.iter().position(|rule| rule.0.is_some()).unwrap())
                    .0
                    .unwrap();
                assert!(session.remove(id) && !session.remove(id));
            }
            10 => claims.add_variable(|name, kind| session.declare(name, kind).unwrap()),
            11 => {
                *objectives = vec![(sense, claims.sum(depth))];
                session.optimize(sense, &objectives[0].1.expr).unwrap();
            }
            12 if objectives.len() == 1 => {
                objectives.push((sense, claims.sum(depth)));
                session.then_optimize(sense, &objectives[1].1.expr).unwrap();
            }
            12 => {
                objectives.clear();
                session.clear_objectives();
            }
            13 if claims.rng.u8(..6) == 0 => {
                rules.push((None, claims.condition(depth), None));
                session.require(rules[rules.len() - 1].1.rule()).unwrap();
            }
            14 => {
                self.hidden = (0..claims.rng.u8(..3)).map(|_| claims.condition(depth)).collect();
                let (hidden, is_on) = (self.hidden.clone(), !self.hidden.is_empty());
                session.set_lazy(is_on.then(|| crate::lazy::giving(hidden, |_| ())));
            }
            _ => {}
        }
    }

    /// `counts` tells which of the rules that can go are there.
    fn feasible(&self, assumed: &[&Claim], counts: impl Fn(RuleId) -> bool) -> Vec<Vec<i64>> {
        let hard = self.rules.iter().filter(|rule| rule.2.is_none() && rule.0.is_none_or(&counts));
        let all: Vec<&Claim> =
            hard.map(|rule| &rule.1).chain(&self.hidden).chain(assumed.iter().copied()).collect();
        self.claims
            .points()
            .into_iter()
            .filter(|point| all.iter().all(|claim| claim.holds(point)))
            .collect()
    }

    fn costs(&self, point: &[i64]) -> Vec<i64> {
        let mut costs: Vec<i64> =
            self.objectives.iter().map(|(sense, sum)| sign(*sense) * sum.at(point)).collect();
        for (_, claim, weight) in self.rules.iter().filter(|rule| rule.2.is_some()) {
            costs.resize(costs.len().max(1), 0);
            costs[0] += weight.unwrap() * i64::from(!claim.holds(point));
        }
        costs
    }

    fn check_core(&self, answer: &Answer, assumed: &[&Claim]) {
        let core = answer.core.as_ref().unwrap();
        let without = |assumption: Option<usize>, rule: Option<RuleId>| {
            let kept = core.assumptions.iter().filter(|&&place| Some(place) != assumption);
            let kept: Vec<_> = kept.map(|&place| assumed[place]).collect();
            self.feasible(&kept, |id| core.rules.contains(&id) && Some(id) != rule)
        };
        assert!(without(None, None).is_empty() && core.is_minimal);
        assert!(core.assumptions.iter().all(|&place| !without(Some(place), None).is_empty()));
        assert!(core.rules.iter().all(|&id| !without(None, Some(id)).is_empty()));
    }

    /// Tells whether there was a solution.
    fn ask(&mut self) -> bool {
        let claims = &mut self.claims;
        let assume = |_| match claims.rng.u8(..3) {
            0 => Some(claims.condition(1)).map(|claim| (claim.clone(), claim.rule())).unwrap(),
            _ => claims.fixing(),
        };
        let count = self.options.seed as usize % 3 + self.rules.len() % 2;
        let (assumed, assumptions): (Vec<Claim>, Vec<Rule>) = (0..count).map(assume).unzip();
        let assumed: Vec<&Claim> = assumed.iter().collect();
        let (points, kind) = (self.feasible(&assumed, |_| true), self.claims.rng.u8(..6));
        if kind < 2 {
            self.check_choices(&assumptions, &points, kind == 0);
            return !points.is_empty();
        }
        let ask = if kind == 2 { Session::find } else { Session::solve };
        let answer = ask(&mut self.session, &assumptions, &self.options).unwrap();
        let Some(best) = points.iter().map(|point| self.costs(point)).min() else {
            assert_eq!(answer.outcome.status, Status::Unsatisfiable);
            self.check_core(&answer, &assumed);
            return false;
        };
        let solution = answer.outcome.solution.unwrap();
        let point = self.claims.point(self.session.problem(), &solution.assignment);
        let signs = self.objectives.iter().map(|objective| sign(objective.0)).chain([1]);
        let values =
            self.costs(&point).into_iter().zip(signs).map(|(cost, sign)| Number::from(sign * cost));
        assert!(
            points.contains(&point)
                && solution.values().cloned().eq(values)
                && answer.core.is_none()
        );
        if kind == 2 || best.is_empty() {
            assert_eq!(answer.outcome.status, Status::Satisfiable);
        } else {
            assert_eq!((answer.outcome.status, self.costs(&point)), (Status::Optimum, best));
            assert_eq!(answer.outcome.bound, solution.value);
        }
        true
    }

    fn check_choices(&mut self, assumptions: &[Rule], points: &[Vec<i64>], lists_values: bool) {
        let ask = if lists_values { Session::values } else { Session::backbone };
        let choices = ask(&mut self.session, assumptions, &self.options).unwrap();
        assert_eq!(choices.is_none(), points.is_empty());
        let Some(choices) = choices else { return };
        assert!(choices.is_complete && choices.undecided.is_empty());
        let (mut fixed, mut values) = (Vec::new(), Vec::new());
        for (index, (_, all)) in self.claims.variables.iter().enumerate() {
            let open =
                all.iter().filter(|&&value| points.iter().any(|point| point[index] == value));
            let open: Vec<String> = open.map(i64::to_string).collect();
            fixed.extend((open.len() == 1).then(|| format!("v{index}={}", open[0])));
            values.extend(lists_values.then(|| format!("v{index}={}", open.join(","))));
        }
        let spelled =
            |all: &[Value<'_>]| all.iter().map(Value::to_string).collect::<Vec<_>>().join(",");
        assert_eq!(
            Vec::from_iter(choices.fixed.iter().map(|(name, value)| format!("{name}={value}"))),
            fixed
        );
        assert_eq!(
            Vec::from_iter(
                choices.values.iter().map(|(name, all)| format!("{name}={}", spelled(all)))
            ),
            values
        );
    }
}

#[test]
fn every_answer_of_a_random_series_is_that_of_enumeration() {
    let mut verdicts = [0; 2];
    for seed in seeds(64) {
        println!("seed {seed}");
        let mut twin = Twin::new(seed, 1 + seed as usize / 8 % 2);
        // The long ones run through the stock of spare variables several times.
        for _ in 0..if seed % 16 == 0 { 400 } else { 25 } {
            twin.change();
            verdicts[usize::from(twin.ask())] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
}

/// These outlast the head start of the live search, so the relaxation, the whole engine and its threads all get turns.
#[test]
fn hard_questions_agree_with_dynamic_programming() {
    for seed in costly_seeds(10) {
        let (mut rng, mut problem) = (Rng::with_seed(seed), Problem::new());
        let items: Vec<_> = (0..70)
            .map(|item| problem.declare(&format!("x{item}"), Kind::Binary).unwrap())
            .collect();
        let sizes: Vec<[usize; 2]> =
            items.iter().map(|_| [rng.usize(4..24), rng.usize(4..24)]).collect();
        let load = |side: usize| Expr::weighted(sizes.iter().map(|size| size[side]).zip(&items));
        let (mut session, mut options) = (Session::new(&problem).unwrap(), Options::default());
        options.threads = 1 + seed as usize % 2;
        let (mut limits, mut worths) = ([(0, None); 2], Vec::new());
        for step in 0..12 {
            for (side, limit) in
                limits.iter_mut().enumerate().filter(|(side, _)| step == 0 || step % 3 == *side)
            {
                let room = rng.usize(150..220);
                limit.1.into_iter().for_each(|old| assert!(session.remove(old)));
                *limit = (
                    room,
                    Some(session.add(Rule::row(load(side), Relation::AtMost, room)).unwrap()),
                );
            }
            if step % 5 == 0 {
                worths =
                    sizes.iter().map(|size| 50 * (size[0] + size[1]) + rng.usize(..30)).collect();
                session
                    .optimize(Sense::Maximize, Expr::weighted(worths.iter().copied().zip(&items)))
                    .unwrap();
            }
            let (banned, [(first, _), (second, _)]) = (rng.usize(..items.len()), limits);
            let mut best = vec![vec![0; second + 1]; first + 1];
            for (item, [a, b]) in sizes.iter().copied().enumerate().filter(|own| own.0 != banned) {
                for (left, right) in
                    (a..=first).rev().flat_map(|left| (b..=second).map(move |right| (left, right)))
                {
                    best[left][right] =
                        best[left][right].max(best[left - a][right - b] + worths[item]);
                }
            }
            let outcome = session.solve(&[Rule::new(!&items[banned])], &options).unwrap().outcome;
            assert_eq!(
                (outcome.status, outcome.bound),
                (Status::Optimum, Some(best[first][second].into())),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_question_that_was_answered_takes_no_search_again() {
    let problem = problem(
        "var x[1..30]; sum(i in 1..30) (i * 7 mod 11 + 3) * x[i] <= 60; maximize sum(i in 1..30) (i * 5 mod 13 + 9) * x[i];",
    );
    let (mut session, options) = (Session::new(&problem).unwrap(), Options::default());
    let [first, second] = [(); 2].map(|()| session.solve(&[], &options).unwrap().outcome);
    assert!(first.stats.decisions > 0 && second.stats.decisions == 0);
    assert_eq!((second.status, second.solution), (Status::Optimum, first.solution));
}

#[test]
fn what_was_learned_outlasts_other_rules_and_objectives() {
    let holes = "var x[1..7, 1..6], more; forall(j in 1..6, a in 1..7, b in 1..a - 1) not (x[a, j] and x[b, j]);
        forall(i in 1..7) not more or exists(j in 1..6) x[i, j];";
    let (problem, options) = (problem(holes), Options::default());
    let (mut session, more) =
        (Session::new(&problem).unwrap(), [Rule::new(problem.find("more").unwrap())]);
    assert!(session.find(&more, &options).unwrap().outcome.stats.conflicts > 50);
    session.optimize(Sense::Maximize, problem.find("x[1,1]").unwrap()).unwrap();
    for _ in 0..300 {
        let rule = session.add(Rule::new(problem.find("x[2,2]").unwrap())).unwrap();
        assert_eq!(session.solve(&[], &options).unwrap().outcome.status, Status::Optimum);
        session.remove(rule);
    }
    let again = session.find(&more, &options).unwrap();
    assert_eq!((again.outcome.stats.conflicts, again.core.unwrap().assumptions), (0, vec![0]));
}

#[test]
fn a_limit_leaves_a_session_usable_and_claims_nothing() {
    let (problem, mut options) = (problem(&endless_problem()), Options::default());
    let mut session = Session::new(&problem).unwrap();
    options.time_limit = Some(Duration::from_millis(30));
    assert!(matches!(
        session.solve(&[], &options).unwrap().outcome.status,
        Status::Satisfiable | Status::Unknown
    ));
    options.time_limit = Some(Duration::ZERO);
    let choices = session.values(&[], &options).unwrap().unwrap();
    assert!(
        !choices.is_complete
            && choices.fixed.is_empty()
            && choices.undecided.len() == problem.variables().len()
    );
    let first = problem.find(problem.declared_names().next().unwrap()).unwrap();
    let core = session
        .solve(&[Rule::new(&first), Rule::new(!&first)], &Options::default())
        .unwrap()
        .core
        .unwrap();
    assert_eq!(core.assumptions, [0, 1]);
}

#[test]
fn continuous_variables_keep_all_their_values() {
    let problem =
        problem("real x in 0..10, y >= 0; var open; x <= 8 * open; y = 2 * x; maximize x - open;");
    let [x, open] = ["x", "open"].map(|name| problem.find(name).unwrap());
    let (mut session, options) = (Session::new(&problem).unwrap(), Options::default());
    let third = session.add(Rule::row(3 * &x, Relation::AtMost, 7)).unwrap();
    assert_eq!(session.solve(&[], &options).unwrap().outcome.bound.unwrap().to_string(), "4/3");
    let z = session.declare("z", Kind::Real(None, None)).unwrap();
    let core = session.solve(
        &[Rule::new(&open), Rule::row(&z, Relation::Equal, 1), Rule::row(&x, Relation::Equal, 3)],
        &options,
    );
    assert_eq!(
        core.unwrap().core.map(|core| (core.assumptions, core.rules)),
        Some((vec![2], vec![third]))
    );
    let fixed = session.backbone(&[Rule::new(!&open)], &options).unwrap().unwrap().fixed;
    assert_eq!(
        Vec::from_iter(fixed.iter().map(|(name, value)| format!("{name}={value}"))),
        ["open=0", "x=0", "y=0"]
    );
    session.optimize(Sense::Minimize, z).unwrap();
    assert!(session.solve(&[], &options).unwrap().outcome.is_unbounded);
}

#[test]
fn what_cannot_be_lowered_is_refused_and_changes_nothing() {
    let problem = problem("var n in 0..3; var colour in {red, green}; maximize n;");
    let (n, mut session) = (problem.find("n").unwrap(), Session::new(&problem).unwrap());
    assert!(
        session
            .add(Rule::row(Expr::from(6) / &n, Relation::AtMost, 3))
            .unwrap_err()
            .to_string()
            .contains("n = 0")
    );
    assert!(session.optimize(Sense::Minimize, Expr::from(6) / &n).is_err());
    assert!(
        session.solve(&[Rule::row(&n, Relation::AtMost, 1).soft(1)], &Options::default()).is_err()
    );
    assert!(session.fixing("colour", &Value::Text("blue")).is_err());
    let green = [session.fixing("colour", &Value::Text("green")).unwrap()];
    let best = session.solve(&green, &Options::default()).unwrap().outcome.solution.unwrap();
    let values: Vec<_> =
        session.problem().values(&best.assignment).map(|(_, value)| value.to_string()).collect();
    assert_eq!(values, ["3", "green"]);
    session.set_lazy(Some(Lazy::new(|_| ())));
    assert!(
        resolvent::count(&session.to_problem(), &Default::default(), &Options::default()).is_err()
    );
}

#[test]
fn a_session_can_move_to_another_thread() {
    let mut session = Session::new(&problem("min: a + b; a + b >= 1;")).unwrap();
    session.solve(&[], &Options::default()).unwrap();
    let outcome =
        std::thread::spawn(move || session.solve(&[], &Options::default()).unwrap().outcome);
    assert_eq!(outcome.join().unwrap().bound, Some(1.into()));
}

#[test]
fn the_backbone_is_what_the_marginals_call_fixed() {
    for seed in seeds(60) {
        let problem = problem(&crate::random::small_model(seed).to_string());
        for points in [
            resolvent::Points::Feasible,
            resolvent::Points::Optimal,
            resolvent::Points::Within(2.into()),
        ] {
            let (mut query, options) = (resolvent::Query::default(), Options::default());
            query.points = points;
            let marginals = query.marginals(&problem, &options).unwrap();
            let fixed =
                marginals.variables.into_iter().filter_map(|one| Some((one.name, one.fixed?)));
            let expected = (marginals.count != Number::ZERO).then(|| fixed.collect::<Vec<_>>());
            assert_eq!(
                query.backbone(&problem, &options).unwrap().map(|own| own.fixed),
                expected,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn the_command_prints_the_backbone() {
    let model = "var a, b; var n in 0..3; var c in {red, green}; a; n >= 2 * b + 1; c = green -> b; minimize n;";
    assert_eq!(run("backbone -", model).out, "v a\n");
    assert_eq!(run("backbone --optimal -", model).out, "v a -b n=1 c=red\n");
    let answer = run("backbone --json --assume c=green -", model).json();
    assert_eq!(answer["fixed"].to_string(), r#"{"a":1,"b":1,"n":3,"c":"green"}"#);
    assert_eq!(run("backbone --json -", model).json()["values"]["n"].to_string(), "[1,2,3]");
    assert_eq!(run("backbone --within 0 -", model).out, "s UNSATISFIABLE\n");
    assert!(run("backbone --json --within 0 -", model).json()["fixed"].is_null());
}
