//! Problems that are built from `Expr`s, against an evaluator of their own.

use std::rc::Rc;

use fastrand::Rng;
use resolvent::{
    BuildError, Constraint, Domain, Encoding, Expr, Kind, Method, Number, Options, Points,
    Polynomial, Problem, Relation, Rule, Sense, SolveError, count,
};

use crate::support::{costly_seeds, costly_share, problem, solve, value};

/// An expression, and its value at a point. `None` after a division by 0, or past the end of a list.
#[derive(Clone)]
struct Pair(Expr, Rc<Function>);
type Function = dyn Fn(&[i64]) -> Option<i64>;

fn one(expr: Expr, a: Pair, function: impl Fn(i64) -> i64 + 'static) -> Pair {
    Pair(expr, Rc::new(move |point| a.1(point).map(&function)))
}

fn two(expr: Expr, a: Pair, b: Pair, function: impl Fn(i64, i64) -> Option<i64> + 'static) -> Pair {
    Pair(expr, Rc::new(move |point| function(a.1(point)?, b.1(point)?)))
}

fn either(condition: Pair, a: Pair, b: Pair, expr: Expr) -> Pair {
    Pair(expr, Rc::new(move |point| if condition.1(point)? == 1 { a.1(point) } else { b.1(point) }))
}

fn constant(number: i64) -> Pair {
    Pair(number.into(), Rc::new(move |_| Some(number)))
}

fn floor(a: i64, b: i64) -> Option<i64> {
    (b != 0).then(|| (a as f64 / b as f64).floor() as i64)
}

/// Each new expression is over earlier ones, so that many are shared.
fn grow(numbers: &mut Vec<Pair>, conditions: &mut Vec<Pair>, rng: &mut Rng) {
    let mut pick = |pool: &[Pair]| pool[rng.usize(..pool.len())].clone();
    let ([a, b, c], [p, q]) = ([(); 3].map(|()| pick(numbers)), [(); 2].map(|()| pick(conditions)));
    let (x, y, k) = (a.0.clone(), b.0.clone(), rng.i64(-3..4));
    let truth = |holds: bool| Some(i64::from(holds));
    match rng.usize(..21) {
        0 | 1 => numbers.push(two(x + k * y, a, b, move |a, b| Some(a + k * b))),
        2 => numbers.push(two(x * y, a, b, |a, b| Some(a * b))),
        3 => numbers.push(two(Expr::max([x, y]), a, b, |a, b| Some(a.max(b)))),
        4 => numbers.push(two(Expr::min([x, y]), a, b, |a, b| Some(a.min(b)))),
        5 => numbers.push(one(x.abs(), a, i64::abs)),
        6 => numbers.push(one(x.pow(2), a, |a| a * a)),
        7 => numbers.push(one(x % 3, a, |a| a.rem_euclid(3))),
        8 => {
            let divides = one(y.compare(Relation::NotEqual, 0), b.clone(), |b| i64::from(b != 0));
            let quotient = two(x.div_floor(y), a, b, floor);
            let guarded = divides.0.if_else(&quotient.0, k);
            numbers.push(either(divides, quotient, constant(k), guarded));
        }
        9 => numbers.push(two(x.div_floor(y), a, b, floor)),
        10 => numbers.push(either(p.clone(), a, b, p.0.if_else(x, y))),
        11 => numbers.push(either(p.clone(), b, a, Expr::element([x, y], p.0))),
        12 => numbers.push(two(Expr::weighted([(2, x), (k, p.0.clone())]), a, p, move |a, p| {
            Some(2 * a + k * p)
        })),
        13 | 14 => conditions
            .push(two(x.compare(Relation::AtMost, y + k), a, b, move |a, b| truth(a <= b + k))),
        15 => conditions.push(two(x.compare(Relation::Equal, y), a, b, move |a, b| truth(a == b))),
        16 => conditions.push(either(p.clone(), q.clone(), constant(0), p.0 & q.0)),
        17 => conditions.push(either(p.clone(), q.clone(), constant(1), p.0.implies(q.0))),
        18 => conditions.push(two(&p.0 ^ &q.0, p, q, |p, q| Some(p ^ q))),
        19 => conditions.push(one(!&p.0, p, |p| 1 - p)),
        _ => conditions.push(Pair(
            Expr::all_different([x, y, c.0.clone()]),
            Rc::new(move |point| {
                let [a, b, c] = [a.1(point)?, b.1(point)?, c.1(point)?];
                truth(a != b && b != c && a != c)
            }),
        )),
    }
}

#[test]
fn random_graphs_agree_with_their_evaluator() {
    let mut compared = 0;
    for seed in costly_seeds(600) {
        let (mut rng, mut problem) = (Rng::with_seed(seed), Problem::new());
        let encodings =
            [None, Some(Encoding::OneHot), Some(Encoding::Order), Some(Encoding::Binary)];
        let encoding = encodings[rng.usize(..4)];
        // One variable is made in bits, and one gets its upper bound from a row.
        problem.variable("a");
        let variables = [
            problem.find("a").unwrap(),
            problem.declare("b", Kind::Binary).unwrap(),
            problem.declare("m", Kind::Finite(Domain::range(-2, 3), encoding)).unwrap(),
            problem.declare("n", Kind::Integer(Some(0.into()), None)).unwrap(),
        ];
        problem.require(Rule::row(&variables[3] + &variables[0], Relation::Less, 5)).unwrap();
        let all = (0..2 * 2 * 6 * 5).map(|at| [at % 2, at / 2 % 2, at / 4 % 6 - 2, at / 24]);
        let mut points: Vec<_> = all.filter(|point| point[3] + point[0] < 5).collect();
        let leaf =
            |index: usize| Pair(variables[index].clone(), Rc::new(move |point| Some(point[index])));
        let (mut numbers, mut conditions): (Vec<_>, Vec<_>) =
            ((0..4).map(leaf).collect(), (0..2).map(leaf).collect());
        (0..9).for_each(|_| grow(&mut numbers, &mut conditions, &mut rng));
        let (hard, goal) = (conditions.last().unwrap(), numbers.last().unwrap());
        let soft = &conditions[rng.usize(..conditions.len())];
        problem.require(Rule::new(&hard.0)).unwrap();
        if rng.bool() {
            // This fixes the bits so far, and the rest is lowered after them.
            problem.add(Constraint::new(Polynomial::new(), Relation::AtLeast, 0)).unwrap();
        }
        problem.require(Rule::new(&soft.0).soft(2)).unwrap();
        problem.optimize(Sense::Minimize, &goal.0, None).unwrap();

        let is_total =
            points.iter().all(|point| [hard, soft, goal].iter().all(|one| one.1(point).is_some()));
        match problem.lower() {
            Err(error) => {
                assert!(error.to_string().contains("division by zero"), "{seed}: {error}")
            }
            Ok(()) => {
                assert!(is_total, "{seed}");
                points.retain(|point| hard.1(point) == Some(1));
                let cost =
                    |point: &[i64; 4]| goal.1(point).unwrap() + 2 * (1 - soft.1(point).unwrap());
                let best = points.iter().map(cost).min().map(|best| best.to_string());
                assert_eq!(value(&solve(&problem, Method::Lazy, seed)), best, "{seed}");
                assert_eq!(
                    count(&problem, &Points::Feasible, &Options::default()),
                    Ok(points.len().into()),
                    "{seed}"
                );
                compared += 1;
            }
        }
    }
    assert!(compared >= costly_share(450), "{compared}");
}

fn terms(problem: &Problem) -> usize {
    problem.constraints().map(|row| row.monomials().len()).sum()
}

fn chain(length: usize, link: impl Fn(usize) -> String, end: &str) -> Problem {
    let links: String = (1..=length).map(|at| format!("let a{at} = {};\n", link(at))).collect();
    problem(&format!("var x[0..{length}], y[0..{length}];\nlet a0 = x[0];\n{links}{end}"))
}

#[test]
fn a_chain_of_named_formulas_or_sums_takes_linear_room() {
    type Link = fn(usize) -> String;
    let kinds: [(Link, &str, usize); 4] = [
        (|at| format!("a{} {} x[{at}]", at - 1, ["and", "or"][at % 2]), "aN;", 10),
        (|at| format!("a{0} and x[{at}] or not a{0} and y[{at}]", at - 1), "aN;", 200),
        (|at| format!("x[{at}] + a{}", at - 1), "aN >= 2;", 2),
        (|at| format!("a{} + x[{at}]; a{at} <= 9", at - 1), "aN >= 2;", 200),
    ];
    for (link, end, terms_per_link) in kinds {
        let problem = chain(3000, link, &end.replace('N', "3000"));
        assert!(terms(&problem) <= 3000 * terms_per_link, "{}: {}", link(1), terms(&problem));
    }
    // Past each length at which a chain is cut, its points are still the model's.
    let totals =
        chain(300, |at| format!("a{} + x[{at}]; a{at} <= 1; not y[{at}]", at - 1), "y[0];");
    assert_eq!(count(&totals, &Points::Feasible, &Options::default()), Ok(302.into()));
    let parity =
        chain(12, |at| format!("a{0} and x[{at}] or not a{0} and not x[{at}]", at - 1), "a12;");
    assert_eq!(count(&parity, &Points::Feasible, &Options::default()), Ok((1 << 25).into()));
    let deep = chain(
        300,
        |at| format!("a{} {} x[{at}]", at - 1, ["or", "and"][at % 2]),
        "a300; minimize sum(i in 0..300) x[i] + 9 * x[300] + 9 * x[298];",
    );
    assert_eq!(value(&solve(&deep, Method::Auto, 0)).unwrap(), "3");
}

#[test]
fn no_depth_overflows_the_stack_and_no_sharing_explodes() {
    let mut problem = Problem::new();
    let [a, b] = ["a", "b"].map(|name| problem.declare(name, Kind::Binary).unwrap());
    let long = (0..100_000).fold(Expr::from(0), |sum, _| sum + &a);
    let doubled = (0..200).fold(b.clone(), |sum, _| &sum + &sum);
    problem.optimize(Sense::Maximize, long + doubled / Expr::from(2).pow(200), None).unwrap();
    assert_eq!(value(&solve(&problem, Method::Auto, 0)).unwrap(), "100001");
}

#[test]
fn an_encoding_follows_the_uses_in_the_whole_problem() {
    let mut problem = Problem::new();
    let n = problem.declare("n", Kind::Finite(Domain::range(0, 9), None)).unwrap();
    let first_bit =
        |problem: &Problem| problem.name(problem.variables().next().unwrap()).to_owned();
    assert_eq!(first_bit(&problem), "n#1");
    problem.show("large", n.compare(Relation::Greater, 6));
    assert_eq!(first_bit(&problem), "n>=1");
    problem
        .optimize(Sense::Maximize, Expr::element([3, 1, 4, 1, 5, 9, 2, 6, 5, 3], &n), None)
        .unwrap();
    assert_eq!(first_bit(&problem), "n=0");
    let best = solve(&problem, Method::Auto, 0).solution.unwrap().assignment;
    assert_eq!(problem.value(&n, &best), Some(5.into()));
    assert_eq!(
        problem.shown(&best).map(|(name, value)| format!("{name}={value}")).collect::<String>(),
        "large=0"
    );
}

#[test]
fn what_cannot_be_lowered_is_refused_at_the_gate() {
    let refusal = |build: &dyn Fn(&mut Problem, Expr) -> Expr| {
        let mut problem = Problem::new();
        let n = problem.declare("n", Kind::Finite(Domain::range(0, 3), None)).unwrap();
        let objective = build(&mut problem, n);
        problem.optimize(Sense::Maximize, objective, None).unwrap();
        assert_eq!(problem.variables().len(), 0);
        match resolvent::solve(&problem, &Options::default()) {
            Err(SolveError::Model(error)) => error.to_string(),
            other => panic!("{other:?}"),
        }
    };
    let real = |problem: &mut Problem, n: Expr| {
        let [x, y] = ["x", "y"]
            .map(|name| problem.declare(name, Kind::Real(Some(0.into()), Some(9.into()))).unwrap());
        problem.require(Rule::row(3 * &x + 2 * &y, Relation::AtMost, 7)).unwrap();
        problem.require(Rule::row(&x + 5 * &y, Relation::AtMost, 6)).unwrap();
        x * y + n
    };
    assert!(refusal(&real).contains("is continuous, so it can stand only in sums"));
    assert!(
        refusal(&|_, n| Expr::element([1, 2, 3], n))
            .starts_with("there is no item at the place 3, where n = 3")
    );
    assert!(refusal(&|_, n| !n).starts_with("expected a condition"));
    assert!(
        refusal(&|problem, n| problem.declare("n>=1", Kind::Binary).unwrap() + n)
            .contains("an integer's bit")
    );
    let foreign = |_: &mut Problem, n: Expr| {
        let mut other = Problem::new();
        ["a", "b"].map(|name| other.declare(name, Kind::Binary).unwrap())[1].clone() + n
    };
    assert_eq!(refusal(&foreign), BuildError::ForeignVariable.to_string());
}

#[test]
fn a_real_that_an_equation_defines_is_solved() {
    let mut problem = problem("max: a + b; a + b <= 1;");
    let [a, b] = ["a", "b"].map(|name| problem.find(name).unwrap());
    let x = problem.declare("x", Kind::Real(None, Some(Number::from(1)))).unwrap();
    problem.require(Rule::new((2 * &x).compare(Relation::Equal, 3 * a + b))).unwrap();
    problem.optimize(Sense::Maximize, x, None).unwrap();
    assert_eq!(value(&solve(&problem, Method::Auto, 0)).unwrap(), "0.5");
}

#[test]
fn a_guard_that_can_never_hold_hides_a_fault_behind_it() {
    let model = "param cost = [4, 1, 9]; var n in 1..3; forall(v in 1..5) n == v -> cost[v] <= 5;";
    assert_eq!(count(&problem(model), &Points::Feasible, &Options::default()), Ok(2.into()));
    let fault = resolvent::parse(&model.replace("1..3", "1..4")).unwrap_err().to_string();
    assert!(
        fault.contains("the index 4 of `cost` is out of its range 1..3 (with v = 4)\n"),
        "{fault}"
    );
}

#[test]
fn an_index_may_be_any_function_that_has_few_values() {
    for (index, best) in [
        ("2^min(3, s)", 8),
        ("12 / (1 + min(3, s))", 12),
        ("(2^s) mod 5", 4),
        ("1 + (-1)^s", 2),
        ("s^k mod 7", 6),
    ] {
        let model = format!(
            "param c[i in 0..99] = i; var x[1..20]; var k in 1..2; let s = sum(i in 1..20) x[i]; maximize c[{index}];"
        );
        assert_eq!(
            value(&solve(&problem(&model), Method::Auto, 0)),
            Some(best.to_string()),
            "{index}"
        );
    }
    let squares: String = (1..40).map(|at| format!("let y{at} = y{0} * y{0};", at - 1)).collect();
    for huge in [
        "minimize c[(((((y0^64)^64)^64)^64)^64) mod 3 + 1];".to_owned(),
        squares + "minimize c[y39];",
    ] {
        let refusal =
            resolvent::parse(&format!("param c = [1, 2, 3]; var y0 in 1..2; {huge}")).unwrap_err();
        assert!(refusal.to_string().contains("limit"), "{refusal}");
    }
}

#[test]
fn a_chain_of_choices_among_names_stays_small() {
    for (length, link) in [(3000, "if x then q else g"), (40, "if x then g else g")] {
        let link =
            |at: usize| format!("let g{at} = {};", link.replace('g', &format!("g{}", at - 1)));
        let links: String = (1..=length).map(link).collect();
        let model =
            problem(&format!("set G = {{p, q, r}}; var g0 in G; var x; {links} g{length} == p;"));
        let points = if length == 40 { 2 } else { 1 };
        assert_eq!(count(&model, &Points::Feasible, &Options::default()), Ok(points.into()));
    }
    let filtered = "set G = {p, q}, H = {z}; var g in G; maximize sum(i in 1..3 where g != z) i;";
    assert_eq!(value(&solve(&problem(filtered), Method::Auto, 0)).unwrap(), "6");
}

#[test]
fn a_bit_of_any_encoding_can_be_assumed() {
    type Holds = fn(u32) -> bool;
    let holds: [(&str, Holds); 3] =
        [("n#4", |n| (n - 2) & 4 > 0), ("n>=5", |n| n >= 5), ("n=5", |n| n == 5)];
    for encoding in [Encoding::OneHot, Encoding::Order, Encoding::Binary] {
        for ((name, holds), sign) in holds.iter().flat_map(|bit| [(bit, ""), (bit, "~")]) {
            let mut problem = Problem::new();
            let n =
                problem.declare("n", Kind::Finite(Domain::range(2, 11), Some(encoding))).unwrap();
            resolvent::assume(&mut problem, &format!("{sign}{name}")).unwrap();
            let mut found = Vec::new();
            let visit = |point: &resolvent::Solution| {
                found.extend(problem.value(&n, &point.assignment));
                std::ops::ControlFlow::Continue(())
            };
            resolvent::enumerate(&problem, &Points::Feasible, &Options::default(), visit).unwrap();
            found.sort();
            let expected: Vec<_> =
                (2..=11).filter(|&n| holds(n) == sign.is_empty()).map(Number::from).collect();
            assert_eq!(found, expected, "{encoding:?} {sign}{name}");
        }
    }
}

#[test]
fn what_only_looks_like_an_expression_in_variables_is_taken_for_what_it_is() {
    let filtered = "var a; var n in 1..3; maximize sum(i in 1..3 where 0 * a == 0 and n != 9) i;";
    assert_eq!(value(&solve(&problem(filtered), Method::Auto, 0)).unwrap(), "6");
    let weights = |text| resolvent::parse(text).unwrap().weights;
    assert_eq!(weights("var a; weight a + 0: 0.3;"), weights("var a; weight a: 0.3;"));
}
