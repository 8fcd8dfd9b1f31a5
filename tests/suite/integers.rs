//! Random models with integers and functions of them, against an evaluator of their own.

use std::rc::Rc;

use fastrand::Rng;
use num_traits::{Signed, ToPrimitive, Zero};
use resolvent::{Method, Options, Points};

use crate::exhaustive::{Exact, Listing, all_points, assert_agrees, exact};
use crate::support::{costly_seeds, problem, run, solve, value};

/// Its text, and its value at a point.
#[derive(Clone)]
pub(crate) struct Term(pub(crate) String, pub(crate) Rc<Function>);
type Function = dyn Fn(&[Exact]) -> Exact;

pub(crate) fn term(text: String, value: impl Fn(&[Exact]) -> Exact + 'static) -> Term {
    Term(text, Rc::new(value))
}

fn both(
    text: String,
    a: Term,
    b: Term,
    operation: impl Fn(Exact, Exact) -> Exact + 'static,
) -> Term {
    term(text, move |point| operation(a.1(point), b.1(point)))
}

fn truth(holds: bool) -> Exact {
    exact(u8::from(holds))
}

pub(crate) fn compared(a: Term, b: Term, rng: &mut Rng) -> Term {
    let relation = ["<=", ">=", "<", ">", "=", "!="][rng.usize(..6)];
    both(format!("{} {relation} {}", a.0, b.0), a, b, move |a, b| {
        truth(match relation {
            "<=" => a <= b,
            ">=" => a >= b,
            "<" => a < b,
            ">" => a > b,
            "=" => a == b,
            _ => a != b,
        })
    })
}

const DOMAINS: [(&str, &str); 9] = [
    ("", "0 1"),
    (" in 1..3", "1 2 3"),
    (" in -2..2", "-2 -1 0 1 2"),
    (" in 0.5..2 step 0.25", "0.5 0.75 1 1.25 1.5 1.75 2"),
    (" in {2, 3, 7, -4}", "-4 2 3 7"),
    (" in 0..10", "0 1 2 3 4 5 6 7 8 9 10"),
    (" in 4..4", "4"),
    (" in 3..24 step 3", "3 6 9 12 15 18 21 24"),
    (" in 5..6", "5 6"),
];

struct Maker {
    rng: Rng,
    variables: usize,
}

impl Maker {
    fn constant(&mut self) -> Term {
        let text = ["1", "2", "3", "5", "0.5", "0", "(-1)", "(-2.5)"][self.rng.usize(..8)];
        term(text.into(), move |_| exact(text.trim_matches(['(', ')'])))
    }

    fn number(&mut self, depth: usize) -> Term {
        if depth == 0 {
            let var = self.rng.usize(..self.variables);
            return if self.rng.u8(..5) == 0 {
                self.constant()
            } else {
                term(format!("v{var}"), move |point| point[var].clone())
            };
        }
        let shallower = self.rng.usize(..depth);
        let (a, b, leaf) = (self.number(depth - 1), self.number(shallower), self.number(0));
        let (x, y) = (a.0.clone(), b.0.clone());
        let divisor = ["2", "3", "-3", "1.5"][self.rng.usize(..4)];
        match self.rng.u8(..17) {
            0..3 => both(format!("({x} + {y})"), a, b, |a, b| a + b),
            3..5 => both(format!("({x} - {y})"), a, b, |a, b| a - b),
            5 => both(format!("({x} * {})", leaf.0), a, leaf, |a, b| a * b),
            6 => both(format!("min({x}, {y})"), a, b, Exact::min),
            7 => both(format!("max([{x}, {y}, 1])"), a, b, |a, b| a.max(b).max(exact(1))),
            8 => both(format!("abs({x} - {y})"), a, b, |a, b| (a - b).abs()),
            9 => term(format!("({x} div ({divisor}))"), move |point| {
                (a.1(point) / exact(divisor)).floor()
            }),
            10 => term(format!("({x} mod ({divisor}))"), move |point| {
                a.1(point) - (a.1(point) / exact(divisor)).floor() * exact(divisor)
            }),
            11 => both(format!("({x} + {}^2)", leaf.0), a, leaf, |a, b| a + &b * &b),
            12 => {
                both(format!("(if {0} != 0 then {x} div {0} else 7)", leaf.0), a, leaf, |a, b| {
                    if b.is_zero() { exact(7) } else { (a / b).floor() }
                })
            }
            13 => term(format!("data[1 + ({x} div 1) mod 4]"), move |point| {
                exact(
                    ["3", "-1", "0.5", "8"]
                        [a.1(point).floor().to_i64().unwrap().rem_euclid(4) as usize],
                )
            }),
            14 => both(format!("({x} + 0.5^({} div 2))", leaf.0), a, leaf, |a, b| {
                a + exact("0.5").pow((b / exact(2)).floor().to_i32().unwrap())
            }),
            _ => {
                let condition = self.condition(depth - 1);
                term(format!("(if {} then {x} else {y})", condition.0), move |point| {
                    if condition.1(point).is_zero() { b.1(point) } else { a.1(point) }
                })
            }
        }
    }

    fn condition(&mut self, depth: usize) -> Term {
        let (a, b, c) = (self.number(depth), self.number(depth / 2), self.number(0));
        match self.rng.u8(..8) {
            0 => term(format!("{} in {{1, 2, 3, 6}}", a.0), move |point| {
                truth([1, 2, 3, 6].map(exact).contains(&a.1(point)))
            }),
            1 => term(format!("alldifferent({}, {}, {})", a.0, b.0, c.0), move |point| {
                let [a, b, c] = [&a, &b, &c].map(|term| term.1(point));
                truth(a != b && b != c && a != c)
            }),
            2 | 3 if depth > 0 => {
                let (a, b) = (self.condition(depth - 1), self.condition(depth - 1));
                match self.rng.bool() {
                    true => both(format!("({}) or ({})", a.0, b.0), a, b, Exact::max),
                    false => both(format!("({}) -> ({})", a.0, b.0), a, b, |a, b| truth(a <= b)),
                }
            }
            _ => compared(a, b, &mut self.rng),
        }
    }
}

/// Adds the statements to `text`, which has declared the variables, and checks the model.
pub(crate) fn assert_model(
    mut text: String,
    domains: &[Vec<Exact>],
    rules: &[Term],
    objectives: &[Term],
    rng: &mut Rng,
) {
    let is_soft: Vec<bool> = rules.iter().map(|_| rng.u8(..8) == 0).collect();
    let maximises: Vec<bool> = objectives.iter().map(|_| rng.bool()).collect();
    for (rule, &is_soft) in rules.iter().zip(&is_soft) {
        text += &format!("{}{};\n", if is_soft { "soft 1.5: " } else { "" }, rule.0);
    }
    for (objective, &maximises) in objectives.iter().zip(&maximises) {
        text += &format!("{} {};\n", if maximises { "maximize" } else { "minimize" }, objective.0);
    }
    let mut listing = Listing::new();
    for point in all_points(domains) {
        let broken: Vec<bool> = rules
            .iter()
            .zip(&is_soft)
            .filter(|(rule, _)| rule.1(&point).is_zero())
            .map(|(_, &is_soft)| is_soft)
            .collect();
        if broken.iter().all(|&is_soft| is_soft) {
            let mut values: Vec<Exact> =
                objectives.iter().map(|objective| objective.1(&point)).collect();
            values[0] += exact(broken.len()) * exact(if maximises[0] { "-1.5" } else { "1.5" });
            listing.insert(point, values);
        }
    }
    assert_agrees(&problem(&text), &listing, &text);
}

#[test]
fn random_models_agree_with_their_evaluator() {
    for seed in costly_seeds(300) {
        let mut maker = Maker { rng: Rng::with_seed(seed), variables: 2 + seed as usize % 3 };
        let (mut text, mut domains) = ("param data = [3, -1, 0.5, 8];\n".to_owned(), Vec::new());
        for var in 0..maker.variables {
            let (written, values) = DOMAINS[maker.rng.usize(..DOMAINS.len())];
            text += &format!("var v{var}{written};\n");
            domains.push(values.split(' ').map(exact).collect());
        }
        let rules: Vec<_> = (0..maker.rng.usize(..3)).map(|_| maker.condition(2)).collect();
        let objectives: Vec<_> = (0..maker.rng.usize(1..=3)).map(|_| maker.number(2)).collect();
        assert_model(text, &domains, &rules, &objectives, &mut maker.rng);
    }
}

#[test]
fn a_range_of_a_billion_takes_tens_of_variables() {
    // For each `a`, one `b` in eight is left out.
    let remainders = problem("var a in 0..1000, b in 0..999; (7 * a + b) mod 8 != 0;");
    assert_eq!(
        resolvent::count(&remainders, &resolvent::Points::Feasible, &resolvent::Options::default()),
        Ok((1001 * 875).into())
    );
    let wide = problem("var n in 1..1000000000; n mod 7 = 3; maximize n;");
    assert!(wide.variables().len() < 70);
    assert_eq!(value(&solve(&wide, Method::Auto, 0)).unwrap(), "999999997");
    let part = problem("var n in 1..1000000000; 3 * n <= 1000000;");
    assert_eq!(
        resolvent::count(&part, &Points::Feasible, &Options::default()).unwrap(),
        333_333.into()
    );
}

#[test]
fn answers_speak_of_values_and_never_of_bits() {
    let model = "set Grade = {basic, premium, \"mil spec\"}; var n in 1..9, grade in Grade; var x;
                 var t in 0.5..2 step 0.25; small: n + 4 * t <= 9; grade > premium; maximize n * (1 + x) - t; show n + t;";
    let folder = tempfile::tempdir().unwrap();
    let [file, best] =
        ["m.pbm", "best.sol"].map(|name| folder.path().join(name).display().to_string());
    std::fs::write(&file, model).unwrap();
    let solved = run(&format!("solve -q --output {best} {file}"), "").out;
    assert!(solved.ends_with("v n=7 grade=\"mil spec\" x t=0.5\nc n + t = 7.5\n"), "{solved}");
    assert_eq!(
        run(&format!("check {file} {best}"), "").out,
        "feasible\nvalue 13.5\nshown: n + t = 7.5\n"
    );
    assert!(run(&format!("solve -q --start {best} {file}"), "").out.starts_with("o 13.5\ns OPT"));
    let json = run(&format!("solve --json {file}"), "").json();
    assert_eq!(
        json["assignment"],
        serde_json::json!({"n": 7, "grade": "mil spec", "x": 1, "t": 0.5})
    );
    assert_eq!(json["shown"]["n + t"], "7.5");
    let wrong = run(&format!("check {file} -"), "v n=9 grade=\"mil spec\" -x t=1");
    assert!(wrong.status == 1 && wrong.out.contains("is false at n=9 t=1\n"), "{}", wrong.out);
    let outside = run(&format!("check {file} -"), "v n=10 grade=basic x t=1");
    assert!(outside.err.contains("expected `n=` and a value in 1..9"), "{}", outside.err);
    assert!(run(&format!("explain {file}"), "").out.contains("n=7"));
    assert_eq!(
        run("enumerate -", "var n in 1..3; n != 2;")
            .out
            .lines()
            .collect::<std::collections::BTreeSet<_>>(),
        ["v n=1", "v n=3"].into()
    );
}

#[test]
fn new_words_are_still_names() {
    let old = problem(
        "var set, table, show, let, step, if, len;\nset + table + show + let + step + if + len <= 2;\nshow + let >= 1; maximize set + len;",
    );
    assert_eq!(value(&solve(&old, Method::Auto, 0)).unwrap(), "1");
}

#[test]
fn each_fault_of_a_domain_or_a_name_is_named() {
    for (model, message) in [
        ("var n in 5..1;", "the domain has no value"),
        ("var n in 1..2^200;", "past the limit"),
        ("var n in 0..1 step 0;", "a step must be above 0"),
        ("var n in 0.5..2;", "needs a `step`"),
        ("var n in 0..3; minimize 6 / n;", "division by zero, where n = 0"),
        ("param c = [1, 2]; var n in 1..3; minimize c[n];", "out of its range 1..2, where n = 3"),
        ("var n in 1..10^9; minimize 2^n;", "must be tabulated"),
        ("var x[1..3]; minimize sum(i in 1..3) cost * x[i];", "declare it before this"),
        ("var x[1..3]; minimize sum(i in 1..3) x[j];", "give it a loop"),
        ("param costs = 2; var x; minimize cost * x;", "did you mean `costs`?"),
        ("set G = {basic, premium}; var g in G; g != \"premum\";", "did you mean `premium`?"),
    ] {
        let error = resolvent::parse(model).map(drop).unwrap_err().to_string();
        assert!(error.contains(message), "{model}: {error}");
    }
}
