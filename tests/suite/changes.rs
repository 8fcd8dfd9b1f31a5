//! A problem that is changed, or asked about a point, after its reader has narrowed a variable.

use resolvent::{
    BuildError, Constraint, NameError, Number, Objective, Options, Polynomial, Problem, Relation,
    Sense, Value, parse, read_solution, solve,
};

const TEXT: &str = "Minimize\n n + 3 b\nSubject To\n n + 2 b >= 3\nGeneral\n n\nBinary\n b\nEnd\n";

fn values(problem: &Problem) -> Vec<Number> {
    solve(problem, &Options::default()).unwrap().solution.unwrap().values().cloned().collect()
}

#[test]
fn a_narrowed_variable_is_refused_by_name_and_the_others_are_taken() {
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
fn a_feasible_point_is_never_called_infeasible() {
    for (least, kind) in (0..4).flat_map(|least| [(least, "General\n n\n"), (least, "")]) {
        let text = TEXT.replace(">= 3", &format!(">= {least}")).replace("General\n n\n", kind);
        let problem = parse(&text).unwrap().problem;
        for n in least..8 {
            match problem.point([("n", Value::Number(n.into())), ("b", Value::Bit(false))]) {
                Ok(point) => {
                    let found = problem.evaluate(&point);
                    assert!(found.is_feasible() && found.value == Some(n.into()), "{text} {n}");
                }
                Err(error) => assert_eq!(error, NameError::NotKept("n".to_owned(), n.to_string())),
            }
        }
        for solution in ["v n=7 -b\n", "n 7\nb 0\n"] {
            let error = read_solution(solution.as_bytes(), "point", &problem).unwrap_err();
            assert!(error.to_string().contains("where it is 7 cannot be judged"), "{error}");
        }
    }
}
