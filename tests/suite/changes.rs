//! A problem that is changed, or asked about a point, after lowering has narrowed a variable.

use std::io::Write;

use resolvent::{
    BuildError, Constraint, NameError, Number, Objective, Options, Polynomial, Problem,
    ReadOptions, Relation, Rule, Sense, Value, parse, solve,
};

use crate::support::run;

const TEXT: &str = "Minimize\n n + 3 b\nSubject To\n n + 2 b >= 3\nGeneral\n n\nBinary\n b\nEnd\n";

fn values(problem: &Problem) -> Vec<Number> {
    solve(problem, &Options::default()).unwrap().solution.unwrap().values().cloned().collect()
}

#[test]
fn the_bits_of_a_narrowed_variable_are_refused_and_the_others_are_taken() {
    let mut problem = parse(TEXT).unwrap().problem;
    let n = problem.sum_of(problem.find_integer("n").unwrap());
    let refusal = Err(BuildError::Narrowed);
    assert_eq!(problem.add(Constraint::new(n.clone(), Relation::AtLeast, 7)), refusal);
    assert_eq!(problem.add_objective(Objective::new(Sense::Maximize, n.clone())), refusal);
    assert_eq!(problem.set_objective(Sense::Maximize, n), refusal);
    assert_eq!(values(&problem), [3.into()]);

    let b = Polynomial::new().plus(1, problem.variable("b"));
    problem.add_objective(Objective::new(Sense::Maximize, b.clone())).unwrap();
    assert_eq!(values(&problem), [3.into(), 0.into()]);
    problem.add(Constraint::new(b, Relation::AtLeast, 1)).unwrap();
    assert_eq!(values(&problem), [4.into(), 1.into()]);
}

#[test]
fn a_bound_that_every_point_obeys_allows_any_change() {
    let text = TEXT.replace("General", " n + b <= 20\nGeneral");
    let mut problem = parse(&text).unwrap().problem;
    let n = problem.sum_of(problem.find_integer("n").unwrap());
    problem.add(Constraint::new(n.clone(), Relation::AtLeast, 7)).unwrap();
    assert_eq!(values(&problem), [7.into()]);
    problem.set_objective(Sense::Maximize, n).unwrap();
    assert_eq!(values(&problem), [20.into()]);
}

#[test]
fn a_changed_problem_is_lowered_anew() {
    let mut problem = parse(TEXT).unwrap().problem;
    let (n, b) = (problem.find("n").unwrap(), problem.find("b").unwrap());
    assert_eq!(values(&problem), [3.into()]);
    problem.require(Rule::row(&n, Relation::AtLeast, 7)).unwrap();
    assert_eq!(values(&problem), [7.into()]);
    problem.optimize(Sense::Maximize, &n + &b, None).unwrap();
    assert!(solve(&problem, &Options::default()).unwrap().is_unbounded);
    problem.require(Rule::row(&n, Relation::Less, 101)).unwrap();
    assert_eq!(values(&problem), [101.into()]);
    // Its bounds now hold at every point, so it can stand anywhere.
    problem.require(Rule::new((&n % 7).compare(Relation::Equal, &b * 5))).unwrap();
    assert_eq!(values(&problem), [98.into()]);
}

#[test]
fn an_added_row_leaves_the_domain_that_the_file_implies() {
    let mut problem = parse(&TEXT.replace("General", " n <= 9\nGeneral")).unwrap().problem;
    problem.require(Rule::row(problem.find("n").unwrap(), Relation::AtMost, 5)).unwrap();
    let point = problem.point([("n", Value::Number(7.into()))]).unwrap();
    assert_eq!(problem.evaluate(&point).violations.len(), 1);
}

#[test]
fn what_the_proof_of_narrowing_does_not_cover_is_solved_without_it_or_refused_by_name() {
    let read = parse(TEXT).unwrap().problem;
    let n = read.find("n").unwrap();
    for (weight, best) in [(9, 7), (2, 5)] {
        let mut problem = read.clone();
        problem.require(Rule::row(&n, Relation::AtLeast, 7).soft(weight)).unwrap();
        assert_eq!(values(&problem), [best.into()]);
    }
    let mut problem = read.clone();
    problem.require(Rule::row(&n % 7, Relation::Equal, 6)).unwrap();
    assert_eq!(values(&problem), [6.into()]);
    let mut problem = read.clone();
    problem.variable("fixes_the_bits");
    problem.require(Rule::row(&n, Relation::AtLeast, 7)).unwrap();
    assert!(problem.lower().unwrap_err().to_string().contains("its bits were fixed"));
}

#[test]
fn any_point_is_judged_though_the_bits_lack_it() {
    for (least, kind) in (0..4).flat_map(|least| [(least, "General\n n\n"), (least, "")]) {
        let text = TEXT.replace(">= 3", &format!(">= {least}")).replace("General\n n\n", kind);
        let read = parse(&text).unwrap().problem;
        for n in 0..8 {
            let given = [("n", Value::Number(n.into())), ("b", Value::Bit(false))];
            if let Err(error) = read.point(given.clone()) {
                assert_eq!(error, NameError::NotKept("n".to_owned(), n.to_string()));
            }
            let problem = read.for_point([("n", n.into())]);
            let mut judged = vec![(problem.point(given).unwrap(), problem)];
            for solution in [format!("v n={n} -b\n"), format!("n {n}.0000001\nb 0\n")] {
                let found = ReadOptions::default().read_point(solution.as_bytes(), "point", &read);
                judged.push(found.map(|(parsed, problem)| (parsed.assignment, problem)).unwrap());
            }
            for (point, problem) in judged {
                let found = problem.evaluate(&point);
                assert_eq!(
                    (found.is_feasible(), found.value),
                    (n >= least, Some(n.into())),
                    "{text}"
                );
            }
        }
    }
    let mut file = tempfile::Builder::new().suffix(".lp").tempfile().unwrap();
    file.write_all(TEXT.replace("General\n n\n", "").as_bytes()).unwrap();
    let check = |point| run(&format!("check -q {} -", file.path().display()), point);
    assert_eq!(check("v n=7.5 b").transcript(), "feasible\nvalue 10.5\n[status 0]");
    assert_eq!(check("v n=0.5 b").status, 1);
    assert!(check("v n=-1 b").err.contains("expected `n=` and a value in 0..3"));
}
