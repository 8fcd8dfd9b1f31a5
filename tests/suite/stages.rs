//! Each stage of the classical method against plain enumeration.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use fastrand::Rng;
use resolvent::{CanonicalTerm, Lit, Number, Options, Problem, Relation, SolveError};

use crate::oracle::{Model, points};
use crate::random::small_model;
use crate::support::{problem, run, seeds};

fn cases(count: u64) -> impl Iterator<Item = (Model, Problem)> {
    seeds(count)
        .map(small_model)
        .map(|model| (problem(&model.to_string()), model))
        .map(|(problem, model)| (model, problem))
}

fn is_true(term: &[Lit], point: &[bool]) -> bool {
    term.iter().all(|lit| point[lit.var().index()] == lit.is_positive())
}

fn counts(term: &CanonicalTerm, point: &[bool]) -> bool {
    is_true(&term.factors, point) != term.complemented
}

fn compare(left: &Number, relation: Relation, right: &Number) -> bool {
    match relation {
        Relation::AtMost => left <= right,
        Relation::Equal => left == right,
        Relation::NotEqual => left != right,
        other => panic!("{other} is not canonical"),
    }
}

#[test]
fn a_canonical_form_is_positive_sorted_and_equivalent() {
    for (model, problem) in cases(300) {
        for (constraint, row) in problem.constraints().zip(&model.rows) {
            let form = resolvent::canonical_form(constraint);
            assert!(form.terms.is_sorted_by(|a, b| a.coefficient >= b.coefficient));
            assert!(form.terms.iter().all(|term| term.coefficient >= Number::ONE));
            for point in points(model.variables) {
                let sum = form
                    .terms
                    .iter()
                    .filter(|term| counts(term, &point))
                    .fold(Number::ZERO, |sum, term| &sum + &term.coefficient);
                assert_eq!(
                    compare(&sum, form.relation, &form.right_side),
                    row.holds(&point),
                    "{model}"
                );
            }
        }
    }
}

/// Each way to fix some of `count` things, as `Some(value)` or `None`.
fn partial_points(count: usize) -> impl Iterator<Item = Vec<Option<bool>>> {
    (0..3usize.pow(count as u32)).map(move |code| {
        (0..count)
            .map(|i| [None, Some(false), Some(true)][code / 3usize.pow(i as u32) % 3])
            .collect()
    })
}

/// The smallest partial points all of whose completions are `bad`.
fn primes_of(count: usize, bad: impl Fn(&[bool]) -> bool) -> BTreeSet<Vec<Option<bool>>> {
    let good: Vec<_> = points(count).filter(|point| !bad(point)).collect();
    let implies = |partial: &[Option<bool>]| {
        !good.iter().any(|point| partial.iter().zip(point).all(|(p, v)| p.is_none_or(|p| p == *v)))
    };
    let is_prime = |partial: &Vec<Option<bool>>| {
        let without = |i: usize| [&partial[..i], &[None], &partial[i + 1..]].concat();
        implies(partial) && (0..count).all(|i| partial[i].is_none() || !implies(&without(i)))
    };
    partial_points(count).filter(is_prime).collect()
}

#[test]
fn covers_are_minimal_complete_and_counted() {
    let options = Options::default();
    for (model, problem) in cases(300) {
        for constraint in problem.constraints() {
            let form = resolvent::canonical_form(constraint);
            let mut listed = Vec::new();
            let end = resolvent::covers(constraint, &options, |cover| {
                let value = |term: &CanonicalTerm| {
                    let same_variable =
                        |other: &&&CanonicalTerm| match (&term.factors[..], &other.factors[..]) {
                            ([a], [b]) => a.var() == b.var(),
                            (a, b) => a == b,
                        };
                    cover.iter().find(same_variable).map(|other| *other == term)
                };
                listed.push(form.terms.iter().map(value).collect::<Vec<_>>());
                ControlFlow::Continue(())
            });
            end.unwrap();
            let sum = |point: &[bool]| {
                form.terms
                    .iter()
                    .zip(point)
                    .filter(|(_, on)| **on)
                    .fold(Number::ZERO, |sum, (term, _)| &sum + &term.coefficient)
            };
            let (count, right) = (form.terms.len(), &form.right_side);
            let mut expected: Vec<_> = match form.relation {
                Relation::NotEqual => points(count)
                    .filter(|p| sum(p) == *right)
                    .map(|p| p.into_iter().map(Some).collect())
                    .collect(),
                _ => primes_of(count, |point| sum(point) > *right).into_iter().collect(),
            };
            if form.relation == Relation::Equal {
                expected.extend(primes_of(count, |point| sum(point) < *right));
            }
            assert_eq!(
                resolvent::count_covers(constraint, &options).unwrap(),
                expected.len().into(),
                "{model}"
            );
            listed.sort();
            expected.sort();
            assert_eq!(listed, expected, "{model}");
        }
    }
}

#[test]
fn the_resolvent_is_absorbed_and_true_exactly_at_infeasible_points() {
    for (model, problem) in cases(1000) {
        let terms = resolvent::resolvent(&problem, &Options::default()).unwrap();
        for point in points(model.variables) {
            assert_eq!(
                terms.iter().any(|term| is_true(term, &point)),
                model.value(&point).is_none(),
                "{model}"
            );
        }
        for term in &terms {
            assert_eq!(
                terms.iter().filter(|other| other.iter().all(|lit| term.contains(lit))).count(),
                1,
                "{model}"
            );
        }
    }
}

#[test]
fn primes_are_prime_and_complete() {
    for (model, problem) in cases(600).filter(|(model, _)| model.variables <= 7) {
        let primes = resolvent::prime_implicants(&problem, &Options::default()).unwrap();
        let partial = |term: &Vec<Lit>| {
            problem
                .variables()
                .map(|var| term.iter().find(|lit| lit.var() == var).map(|lit| lit.is_positive()))
                .collect()
        };
        let expected = primes_of(model.variables, |point| model.value(point).is_none());
        assert_eq!(primes.len(), expected.len(), "{model}");
        assert_eq!(primes.iter().map(partial).collect::<BTreeSet<Vec<_>>>(), expected, "{model}");
    }
}

#[test]
fn each_elimination_is_the_projection_in_the_order_asked_for() {
    let mut rng = Rng::with_seed(0);
    for (model, problem) in cases(400) {
        let mut first: Vec<_> = problem.variables().collect();
        rng.shuffle(&mut first);
        first.truncate(rng.usize(..=first.len()));
        let chain = resolvent::eliminate(&problem, &first, &Options::default()).unwrap();
        assert_eq!(chain.steps.len(), model.variables);
        assert!(chain.steps.iter().zip(&first).all(|(step, var)| step.variable == *var));
        let mut extendable: BTreeSet<_> =
            points(model.variables).filter(|point| model.value(point).is_some()).collect();
        assert_eq!(chain.consistent, !extendable.is_empty(), "{model}");
        for step in &chain.steps {
            for mut point in extendable.clone() {
                point[step.variable.index()] ^= true;
                extendable.insert(point);
            }
            for point in points(model.variables) {
                assert_eq!(
                    step.resolvent.iter().any(|term| is_true(term, &point)),
                    !extendable.contains(&point),
                    "{model}"
                );
            }
        }
    }
}

#[test]
fn families_are_disjoint_and_complete() {
    for (model, problem) in cases(1000) {
        let families = resolvent::families(&problem, &Options::default()).unwrap();
        for point in points(model.variables) {
            let has_it = |family: &&Vec<Option<bool>>| {
                family.iter().zip(&point).all(|(f, v)| f.is_none_or(|f| f == *v))
            };
            assert_eq!(
                families.iter().filter(has_it).count(),
                usize::from(model.value(&point).is_some()),
                "{model}"
            );
        }
    }
}

#[test]
fn a_list_of_covers_can_be_left_early() {
    let mut seen = 0;
    let problem = problem("a + b + c + d <= 1;");
    let end = resolvent::covers(problem.constraints().next().unwrap(), &Options::default(), |_| {
        seen += 1;
        ControlFlow::Break(())
    });
    assert_eq!((end, seen), (Ok::<_, SolveError>(()), 1));
}

#[test]
fn the_commands_print_text_and_json() {
    let input = "a: 2 x y - 0.5 z >= 1;\n[3] x + y + z = 1;\n";
    let mut transcripts = Vec::new();
    for command in [
        "canon",
        "covers",
        "covers --count",
        "dnf",
        "eliminate --order z,y",
        "families",
        "enumerate",
        "count --optimal",
    ] {
        for json in ["", " --json"] {
            let run = run(
                &format!("{command}{json} -"),
                format!("* #variable= 3 #constraint= 2\n{input}"),
            );
            assert!(json.is_empty() || run.json().is_object());
            transcripts.push(format!("$ {command}{json}\n{}", run.transcript()));
        }
    }
    insta::assert_snapshot!(transcripts.join("\n\n"));
    assert_eq!([run("dnf -", "x >= 0;").out, run("dnf -", "x >= 2;").out], ["0\n", "1\n"]);
    assert!(
        run("eliminate --order x[2,1],x[1,2] -", "x[1,2] + x[2,1] >= 1;")
            .out
            .contains("without x[2,1]: F1")
    );
}

#[test]
fn past_a_limit_nothing_partial_is_printed_and_the_cause_is_named() {
    let weights: String =
        (1..=40).map(|var| format!("+{} x{var} ", 1_000_000 + var * var * var)).collect();
    let knapsack = format!("load: {weights} <= 20000000;");
    let pairs: String = (1..=30).map(|i| format!("hub + a{i} >= 1; ~hub + b{i} >= 1;\n")).collect();
    let transcripts = [
        run("dnf -q --max-terms 1000 -", &knapsack),
        run("families -q --max-terms 1000 -", &knapsack),
        run("explain -q --max-terms 1000 -", &knapsack),
        run("covers --count -q --max-nodes 1000 -", &knapsack),
        run("count -q --max-nodes 1000 -", &knapsack),
        run("dnf --prime -q --max-terms 100 -", &pairs),
        run("eliminate --order hub -q --max-terms 100 -", &pairs),
        run("eliminate --order hub,nub -q -", &pairs),
        run("count -q --time-limit 0 -", &pairs),
    ];
    assert!(transcripts.iter().all(|run| run.status == 1 && run.out.is_empty()));
    insta::assert_snapshot!(transcripts.map(|run| run.err).concat());
}
