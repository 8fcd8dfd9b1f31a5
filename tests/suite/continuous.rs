//! Continuous and unbounded variables: the answers, and each feature that takes or refuses them.

use num_traits::{Signed, Zero};
use resolvent::{
    Assignment, ExplainMethod, ExplainOptions, Kind, Method, Number, Observer, Options, Outcome,
    Problem, Relation, Rule, Sense, Status, Target, Technique,
};

use crate::support::{costly_seeds, costly_share, problem, run, value};
use crate::vertices::{Program, Sum, Verdict, fraction, whole};

fn solve(problem: &Problem) -> Outcome {
    resolvent::solve(problem, &Options::default()).unwrap()
}

fn verdict_of(outcome: &Outcome) -> Verdict {
    match outcome.status {
        Status::Optimum => Verdict::Optimum(fraction(value(outcome).unwrap())),
        Status::Unsatisfiable => Verdict::Infeasible,
        Status::Satisfiable if outcome.is_unbounded => Verdict::Unbounded,
        other => panic!("the status is {other}"),
    }
}

fn columns_at(problem: &Problem, point: &Assignment, count: usize) -> Sum {
    (0..count)
        .map(|column| {
            fraction(problem.value(&problem.find(&format!("x{column}")).unwrap(), point).unwrap())
        })
        .collect()
}

/// Has the oracle judge each solution, and keeps the bounds.
struct Judge<'a>(&'a Program, &'a Problem, Vec<Number>);

impl Observer for Judge<'_> {
    fn solution(&mut self, solution: &resolvent::Solution) {
        let point = columns_at(self.1, &solution.assignment, self.0.columns.len());
        assert_eq!(
            self.0.value_at(&point),
            solution.value.as_ref().map(fraction),
            "{}",
            self.0.text()
        );
    }

    fn bound(&mut self, bound: &Number) {
        self.2.push(bound.clone());
    }
}

/// Each leaves another part of the engine to decide.
const SWITCHES: [&[Technique]; 4] = [
    &[],
    &[Technique::Presolve],
    &[Technique::Presolve, Technique::BranchAndCut],
    &[Technique::Presolve, Technique::BoundLearning, Technique::Diving, Technique::Neighbourhoods],
];

fn assert_agrees_with_vertices(has_logic: bool) {
    let mut seen = [0; 3];
    for seed in costly_seeds(1500) {
        let program = Program::random(seed, has_logic);
        let (text, expected) = (program.text(), program.verdict());
        let problem = problem(&text);
        for without in SWITCHES {
            let (mut options, mut judge) =
                (Options::default(), Judge(&program, &problem, Vec::new()));
            options.without = without.into();
            let context = format!("seed {seed}, without {without:?}:\n{text}");
            let outcome =
                resolvent::solve_observed(&problem, &options, &mut judge).expect(&context);
            assert_eq!(verdict_of(&outcome), expected, "{context}");
            let holds = |bound: &Number| match &expected {
                Verdict::Optimum(best) => {
                    fraction(bound) == *best || (fraction(bound) > *best) == program.maximizes
                }
                other => *other == Verdict::Infeasible,
            };
            assert!(judge.2.iter().all(holds), "{context}");
        }
        seen[usize::from(expected == Verdict::Infeasible)
            + 2 * usize::from(expected == Verdict::Unbounded)] += 1;
    }
    assert!(seen.iter().all(|&count| count >= costly_share(100)), "{seen:?}");
}

#[test]
fn linear_programs_agree_with_their_vertices() {
    assert_agrees_with_vertices(false);
}

#[test]
fn logic_and_functions_of_reals_agree_with_their_cases() {
    assert_agrees_with_vertices(true);
}

#[test]
fn a_problem_that_is_changed_after_reading_gets_the_new_answer() {
    for seed in costly_seeds(400) {
        let (whole_program, mut first) =
            (Program::random(seed, false), Program::random(seed, false));
        let (last, relation) = first.rows.pop().unwrap();
        first.maximizes ^= true;
        let mut problem = problem(&first.text());
        assert_eq!(verdict_of(&solve(&problem)), first.verdict());
        let expr = |sum: &Sum, problem: &Problem| {
            let column = |column: usize| problem.find(&format!("x{column}")).unwrap_or(1.into());
            resolvent::Expr::weighted(sum.iter().enumerate().map(|(index, weight)| {
                (weight.to_string().parse::<Number>().unwrap(), column(index))
            }))
        };
        let relation = [Relation::AtMost, Relation::AtLeast, Relation::Equal]
            .into_iter()
            .find(|own| own.to_string() == relation);
        problem.require(Rule::row(expr(&last, &problem), relation.unwrap(), 0)).unwrap();
        let sense = if whole_program.maximizes { Sense::Maximize } else { Sense::Minimize };
        problem.optimize(sense, expr(&whole_program.objective, &problem), None).unwrap();
        assert_eq!(
            verdict_of(&solve(&problem)),
            whole_program.verdict(),
            "{}",
            whole_program.text()
        );
    }
}

#[test]
fn a_network_that_gains_a_side_constraint_is_no_longer_whole() {
    let mut problem = problem("max a + b st one: a <= 1 two: b <= 1 end");
    assert_eq!(value(&solve(&problem)).unwrap(), "2");
    let [a, b] = ["a", "b"].map(|name| problem.find(name).unwrap());
    let c = problem.declare("c", Kind::Real(Some(1.into()), None)).unwrap();
    problem.require(Rule::row(3 * &a + 7 * &b + c, Relation::AtMost, 6)).unwrap();
    assert_eq!(value(&solve(&problem)).unwrap(), "9/7");
    // Once the bits are fixed, the model can still grow.
    resolvent::assume(&mut problem, "c=2").unwrap();
    problem.require(Rule::row(b, Relation::AtLeast, "0.5".parse::<Number>().unwrap())).unwrap();
    assert_eq!(value(&solve(&problem)).unwrap(), "2/3");
}

#[test]
fn lp_and_mps_files_keep_the_optimum() {
    for seed in costly_seeds(600).filter(|seed| seed % 32 != 3) {
        let program = Program::random(seed, seed % 5 < 2);
        let (problem, expected) = (problem(&program.text()), program.verdict());
        for target in [Target::Lp, Target::Mps] {
            let converted = match resolvent::ConvertOptions::default().convert(&problem, target) {
                Err(resolvent::ConvertError::TooWide { .. }) if target == Target::Lp => continue,
                converted => converted.unwrap(),
            };
            // Such a file's bounds may be those that its readers take for infinite.
            if converted.warnings.iter().any(|warning| warning.contains("too large"))
                && seed % 4 != 1
            {
                continue;
            }
            let parsed = resolvent::parse(&converted.document).unwrap();
            let found = match verdict_of(&solve(&parsed.problem)) {
                Verdict::Optimum(best) => {
                    let best: Number = best.to_string().parse().unwrap();
                    Verdict::Optimum(fraction(
                        parsed.original_scale.map_or(best.clone(), |scale| scale.apply(&best)),
                    ))
                }
                other => other,
            };
            assert_eq!(found, expected, "seed {seed}:\n{}\n{}", program.text(), converted.document);
        }
    }
}

#[test]
fn duals_are_complementary_and_add_up_to_the_objective() {
    let mut priced = 0;
    for seed in costly_seeds(1000) {
        let program = Program::random(seed, false);
        let (problem, text) = (problem(&program.text()), program.text());
        let Outcome { status: Status::Optimum, solution: Some(best), .. } = solve(&problem) else {
            continue;
        };
        let (duals, point) = (
            resolvent::duals(&problem, &best.assignment, &Options::default()).expect(&text),
            columns_at(&problem, &best.assignment, program.columns.len()),
        );
        let (sign, mut rest) =
            (whole(if program.maximizes { -1 } else { 1 }), program.objective.clone());
        for dual in &duals.constraints {
            let ((sum, relation), price) = (
                &program.rows[dual.label.as_ref().unwrap()[1..].parse::<usize>().unwrap()],
                fraction(&dual.value),
            );
            assert!(price.is_zero() || crate::vertices::value(sum, &point).is_zero(), "{text}");
            assert!(
                price.is_zero()
                    || *relation != if (&price * &sign).is_positive() { "<=" } else { ">=" },
                "{text}"
            );
            rest.iter_mut().zip(sum).for_each(|(rest, weight)| *rest -= &price * weight);
            priced += u64::from(!price.is_zero());
        }
        assert_eq!(
            duals.reduced_costs.len(),
            program.columns.iter().filter(|column| !column.is_integer).count()
        );
        for (name, cost) in &duals.reduced_costs {
            let (column, cost): (usize, _) = (name[1..].parse().unwrap(), fraction(cost));
            let bound = &program.columns[column].bounds[usize::from((&cost * &sign).is_negative())];
            assert!(
                rest[column] == cost && (cost.is_zero() || bound.as_ref() == Some(&point[column])),
                "{text}"
            );
        }
    }
    assert!(priced > costly_share(200));
}

#[test]
fn a_conflict_is_minimal_and_a_relaxation_drops_the_fewest() {
    let mut conflicts = 0;
    for seed in costly_seeds(600) {
        let program = Program::random(seed, false).closed();
        let problem = problem(&program.text());
        // Where the reals get bits, the bounds that were derived for them stay in every conflict.
        if program.verdict() != Verdict::Infeasible
            || resolvent::convert(&problem, Target::Opb).is_ok()
        {
            continue;
        }
        let is_feasible = |keeps: &dyn Fn(usize) -> bool| {
            let mut part = program.clone();
            part.rows = (0..program.rows.len())
                .filter(|&row| keeps(row))
                .map(|row| program.rows[row].clone())
                .collect();
            part.verdict() != Verdict::Infeasible
        };
        let numbers = |rows: &[resolvent::ConstraintRef<'_>]| {
            rows.iter()
                .map(|row| row.label().unwrap()[1..].parse().unwrap())
                .collect::<Vec<usize>>()
        };
        let conflict = numbers(
            &resolvent::minimal_conflict(&problem, &Options::default())
                .unwrap()
                .unwrap()
                .constraints,
        );
        assert!(!is_feasible(&|row| conflict.contains(&row)), "{}", program.text());
        assert!(
            conflict.iter().all(|&gone| is_feasible(&|row| row != gone && conflict.contains(&row))),
            "{}",
            program.text()
        );
        let dropped =
            numbers(&resolvent::relax(&problem, &Options::default()).unwrap().unwrap().dropped);
        let fewest = (0..1u32 << program.rows.len())
            .filter(|gone| is_feasible(&|row| gone >> row & 1 == 0))
            .map(u32::count_ones)
            .min();
        assert!(
            is_feasible(&|row| !dropped.contains(&row)) && Some(dropped.len() as u32) == fewest,
            "{}",
            program.text()
        );
        conflicts += 1;
    }
    assert!(conflicts > costly_share(50));
}

#[test]
fn benders_ends_where_the_vertices_do() {
    let mut style = ExplainOptions::default();
    (style.method, style.full) = (ExplainMethod::Benders, true);
    for seed in costly_seeds(600).map(|seed| 3 * seed).filter(|seed| seed % 4 == 0) {
        let program = Program::random(seed, false);
        let worked = resolvent::explain(&problem(&program.text()), &style, &Options::default())
            .unwrap_or_else(|_| panic!("{}", program.text()));
        let ending = match program.verdict() {
            Verdict::Optimum(best) => {
                format!("The optimum is {}, at", best.to_string().parse::<Number>().unwrap())
            }
            Verdict::Infeasible => "There is no solution.".to_owned(),
            Verdict::Unbounded => "the problem is unbounded".to_owned(),
        };
        assert!(worked.contains(&ending), "{ending}\n{worked}");
    }
}

/// The last `o` line and the `s` line.
fn answer(arguments: &str, text: &str) -> String {
    let run = run(&format!("solve {arguments} -"), text);
    let lines = ["o ", "s "].map(|start| run.out.lines().rfind(|line| line.starts_with(start)));
    lines.into_iter().flatten().collect::<Vec<_>>().join(", ")
        + &run.err.lines().filter(|line| line.starts_with("error")).collect::<String>()
}

#[test]
fn answers_that_tolerances_get_wrong() {
    for (text, expected) in [
        // A solver with a tolerance takes `open` for 0.
        (
            "min 1000 open + 0.5 flow st link: flow - 1000000000000 open <= 0 need: 3 flow + 0.7 spare >= 0.001 most: spare + 1.3 flow <= 0.0009 binary open end",
            "o 418000037/418000, s OPTIMUM FOUND",
        ),
        (
            "real x, y; minimize x; 3 * x + 7 * y >= 1; 3 * x + 7 * y <= 1 - 1e-40;",
            "s UNSATISFIABLE",
        ),
        (
            "real x >= 0, y >= 0; maximize 1e-30 * x; x - 1.5 * y <= 1; 2 * x - 3 * y >= 1;",
            "s UNBOUNDED",
        ),
        (
            "var n >= 1e18; minimize n; n mod 7 = 3; (2 * n + 1) mod (-5) = -2;",
            "o 1000000000000000016, s OPTIMUM FOUND",
        ),
        ("var n <= inf; maximize n; (n / 2) div 1.5 <= -4;", "o -10, s OPTIMUM FOUND"),
        ("var p <= inf, q <= inf; 6 * p + 10 * q = 7;", "s UNSATISFIABLE"),
        ("var p >= 0, q >= 0; minimize p; p - q >= 0.7; p - q <= 0.6;", "s UNSATISFIABLE"),
        (
            "var p <= inf, q <= inf; real x in 0..0.5; maximize p; 3 * p - 7 * q + x = 1.25; 2 * x + p >= 3;",
            "s UNBOUNDED",
        ),
        (
            "var n >= 0; real x in 0..1; maximize n + x; 3 * n + 5 * x <= 1e20 + 1; n >= 2 * x;",
            "o 33333333333333333333.4, s OPTIMUM FOUND",
        ),
        (
            "var n >= 0, m >= 0; real x in 0..1; minimize n + m + x; n != m; n + 2 * m + 3 * x > 1 * (3 * x) + 2;",
            "o 2, s OPTIMUM FOUND",
        ),
        (
            "real x; var b; maximize x - 100 * b; b -> x <= 7.5; not b -> 3 * x <= 1;",
            "o 1/3, s OPTIMUM FOUND",
        ),
    ] {
        assert!(answer("", text).ends_with(expected), "{text}: {}", answer("", text));
    }
}

#[test]
fn sets_indicators_and_semi_continuous_columns_need_no_bounds() {
    let rows = "st one: 3 x + 2 y + 7 z >= 10 two: 2 x + 5 y + z >= 4";
    for (rest, expected) in [
        ("sos s: S1:: x:1 y:2 z:3", "o 10/3"),
        ("sos s: S2:: x:1 y:2 z:3", "o 20/11"),
        ("bounds z >= 3 semi z", "o 3.2"),
        ("on: b = 0 -> z + 3 y <= 0.5 cost: x - 4 b >= 0 binary b", "o 8/3"),
    ] {
        let text = format!("min x + y + z {rows} {rest} end");
        assert_eq!(answer("", &text), format!("{expected}, s OPTIMUM FOUND"), "{rest}");
    }
}

const PLANTS: &str = "var open[1..2]; real made[1..2] in 0..10;
    minimize 7 * open[1] + 4 * open[2] + made[1] + 2 * made[2];
    limit: forall(i in 1..2) made[i] <= 10 * open[i]; need: 3 * made[1] + 1.5 * made[2] >= 20;";

#[test]
fn the_command_takes_reals_with_its_other_options() {
    assert!(
        run("solve -q -", PLANTS)
            .out
            .ends_with("s OPTIMUM FOUND\nv open[1] -open[2] made[1]=20/3 made[2]=0\n")
    );
    assert_eq!(answer("--assume made[2]=4", PLANTS), "o 71/3, s OPTIMUM FOUND");
    assert_eq!(answer("--cutoff 41/3", PLANTS), "s UNSATISFIABLE");
    assert_eq!(
        answer("--cutoff 13.6666666666666666666666667 --threads 2", PLANTS),
        "o 41/3, s OPTIMUM FOUND"
    );
    let two = "real x >= 0, y >= 0; maximize 2 * x + 3 * y; minimize abs(x - 1); 2 * x + 3 * y <= 7; 5 * x - y <= 9;";
    assert!(run("solve -q -", two).out.ends_with("o 7 0\ns OPTIMUM FOUND\nv x=1 y=5/3\n"));
    let unbounded = run("solve --json -", "real x >= 0; maximize x;").json();
    assert!(
        unbounded["status"] == "unbounded"
            && unbounded["bound"].is_null()
            && unbounded["assignment"]["x"].is_number()
    );
    let duals = run("solve --json --duals -", PLANTS).json();
    assert_eq!(duals["duals"][2], serde_json::json!({ "label": "need", "line": 3, "dual": "1/3" }));
    assert!(run("solve --duals -", "min: a + b; a + b >= 1;").out.contains("c no duals: "));
    assert!(run("solve -", format!("{PLANTS} show made[1] + 2 * open[1];")).out.contains("= 26/3"));
}

#[test]
fn solution_files_with_reals_are_read_back_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let [model, saved] =
        ["plants.pbm", "best"].map(|name| folder.path().join(name).display().to_string());
    std::fs::write(&model, PLANTS.replace(">= 20", "= 20")).unwrap();
    for form in ["lines", "sol"] {
        run(&format!("solve --output {saved} --output-form {form} {model}"), "");
        let checked = run(&format!("check {model} {saved}"), "");
        assert_eq!(
            (&checked.out[..], checked.err.contains("rounded")),
            ("feasible\nvalue 41/3\n", form == "sol")
        );
        assert!(
            run(&format!("solve -q --start {saved} {model}"), "")
                .out
                .starts_with("o 41/3\ns OPTIMUM")
        );
    }
    let check = |point: &str| run(&format!("check {model} -"), point);
    let short = check("v open[1] -open[2] made[1]=6.6666 made[2]=0");
    assert!(
        short.status == 1 && short.out.contains("19.9998 = 20 is false at made[1]=6.6666"),
        "{}",
        short.out
    );
    assert_eq!(check("open[1] 1\nmade[1] 6.66\n").status, 1);
    assert!(check("v open[1] -open[2] made[1]=11 made[2]=0").err.contains("a number from 0 to 10"));
    assert!(check("v open[1] -open[2] made[1]=7").err.contains("no value for `made[2]`"));
}

#[test]
fn what_needs_finitely_many_points_refuses_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let proof = format!("solve --proof {}", folder.path().join("proof").display());
    for command in [
        "count",
        "enumerate",
        "sample",
        "pareto",
        "split --parts 2",
        "analyze",
        "dnf",
        "canon",
        "covers",
        "covers --count",
        "eliminate",
        "families",
        "explain",
        "convert --to opb",
        "solve --method lazy",
        "solve --method classic",
        &proof,
    ] {
        let refused = run(&format!("{command} -"), PLANTS);
        assert!(
            refused.status > 0
                && refused.err.contains("`made[1]` and `made[2]` are continuous or unbounded"),
            "{command}: {}",
            refused.err
        );
    }
    for (statement, cause) in [
        ("x * y >= 1", "`y` is continuous, so it can stand only in sums"),
        ("x / y >= 1", "`y` is continuous, so it can stand only in sums"),
        ("x mod 2 = 1", "`x` is continuous, so it can stand only in sums"),
        ("x < 3", "in a comparison by `<`"),
        ("x >= 3 -> b", "in a comparison by `<`"),
        ("b = (x <= 3)", "in a comparison by `>`"),
        ("alldifferent(x, y)", "in a comparison by `!=`"),
        ("param c = [1, 2]; c[x] >= 1", "continuous or lacks a bound"),
        ("sqrt(x) >= 1", "must not depend on a variable"),
    ] {
        let error = resolvent::parse(&format!(
            "real x, y; var b; 2 * x + 3 * y >= 1; 5 * x - y <= 9; {statement};"
        ))
        .unwrap_err();
        assert!(error.to_string().contains(cause), "{statement}: {error}");
    }
}

#[test]
fn functions_of_data_are_exact_or_correctly_rounded() {
    // The long values are from Python's `decimal`, at 15 digits.
    for (expression, expected) in [
        ("floor(-2.5) + 10 * ceil(-2.5) + 100 * round(-2.5) + 1000 * round(2.5)", "2677"),
        ("round(2 / 3, 3) + round(1250, -2)", "1300.667"),
        ("sqrt(1 / 9)", "1/3"),
        ("sqrt(2)", "1.4142135623731"),
        ("sqrt(3e-41)", "0.00000000000000000000547722557505166"),
        ("exp(1)", "2.71828182845905"),
        ("exp(-20.5)", "0.00000000125015286638674"),
        ("exp(0) + log(1)", "1"),
        ("log(10)", "2.30258509299405"),
        ("log(0.999999)", "-0.00000100000050000033"),
    ] {
        assert_eq!(
            value(&solve(&problem(&format!("var b; minimize b + {expression};")))).unwrap(),
            expected
        );
    }
    for (n, expected) in [(-5, "-233"), (-3, "-122"), (3, "212"), (4, "222")] {
        let text = format!(
            "var n in -9..9; n = {n}; minimize round(n / 2) + 10 * floor(n / 2) + 100 * ceil(n / 2);"
        );
        assert_eq!(value(&solve(&problem(&text))).unwrap(), expected);
    }
    for (expression, cause) in [
        ("sqrt(-1)", "no square root"),
        ("log(0)", "no logarithm"),
        ("log(8, 2)", "take one number"),
        ("exp(1e9)", "from -1000 to 1000"),
    ] {
        assert!(
            resolvent::parse(&format!("var b; minimize {expression};"))
                .unwrap_err()
                .to_string()
                .contains(cause)
        );
    }
}

#[test]
fn the_new_words_are_still_names() {
    let old = "var real, log, round[1..2]; param inf = 2; maximize real + log + inf * round[1];\nreal + log <= 1\nreal >= round[2];";
    assert_eq!(value(&solve(&problem(old))).unwrap(), "3");
    let mut options = Options::default();
    options.method = Method::Mixed;
    assert_eq!(
        value(&resolvent::solve(&problem("max: real + x; real x <= 0;"), &options).unwrap())
            .unwrap(),
        "1"
    );
}

#[test]
fn what_the_rows_imply_is_not_taken_for_granted() {
    let named = |option: &str, pointer: &str, text: &str| {
        let answer = run(&format!("solve --json {option} -"), text).json();
        let rows = answer.pointer(pointer).unwrap().as_array().unwrap().iter();
        rows.map(|row| row["label"].as_str().unwrap()).collect::<String>()
    };
    for kind in ["var", "real"] {
        let (one, two) = (
            format!("{kind} n >= 0; a: n >= 3; b: n <= 1; c: 2 * n >= 9;"),
            format!("{kind} x >= 0, y >= 0; a: x + y >= 3; b: x <= 1; c: y <= 1;"),
        );
        assert_eq!(named("--relax", "/relaxation/dropped", &one), "b");
        assert_eq!(named("--why", "/conflict/constraints", &two), "abc");
        assert_eq!(
            named("--why --assume y=1", "/conflict/constraints", &two.replace("c: y <= 1;", "")),
            "abassumed y=1"
        );
    }
    let bakery = std::fs::read_to_string("fixtures/bakery.txt").unwrap();
    assert_eq!(answer("--assume x1=2.5", &bakery), "o 26, s OPTIMUM FOUND");
    let folder = tempfile::tempdir().unwrap();
    let start = folder.path().join("start").display().to_string();
    std::fs::write(&start, "v x1=5.5 x2=0.5 x3=0 y1 y2 -y3\n").unwrap();
    let resumed = run(&format!("solve -q --start {start} -"), &bakery).out;
    assert!(resumed.starts_with("o 20\n") && resumed.contains("o 15\ns OPTIMUM"), "{resumed}");
}

#[test]
fn an_unbounded_problem_has_a_point_beyond_any_cutoff() {
    let found = run("solve --json --cutoff 100 -", "real x >= 0; maximize x;").json();
    assert!(found["status"] == "unbounded" && found["assignment"]["x"].as_f64().unwrap() > 100.0);
}

#[test]
fn a_condition_may_have_a_row_that_no_integers_meet() {
    let text = "var n >= 0; real x >= 0; minimize x + n; 3 * x + n >= 1; 2 * n = 0.6 or x >= 5;";
    assert_eq!(answer("--without presolve", text), "o 5, s OPTIMUM FOUND");
}

#[test]
fn a_determinant_may_be_the_prime_of_the_exact_solver() {
    let text = "max x + y st one: 2147483648 x + 45 y <= 2147483693 two: x + 1073741824 y <= 1073741825 end";
    assert_eq!(answer("--without presolve", text), "o 2, s OPTIMUM FOUND");
}

#[test]
fn integers_that_floats_cannot_hold_are_left_to_the_lazy_engine() {
    let text = "var a in 0..999, b in 0..999, c in 0..999; maximize a + b + c;
        (10^120 + 1) * a + (2 * 10^120 + 3) * b + (10^120 + 7) * c <= 1500 * 10^120;";
    let found = run("solve --json --threads 1 --without presolve -", text).json();
    assert!(found["objective"] == "1499" && found["stats"]["method"] == "lazy", "{found}");
}
