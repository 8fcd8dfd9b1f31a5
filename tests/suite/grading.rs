//! `grade` accepts every right answer, and shows what is wrong with one that is nearly right.

use std::collections::BTreeSet;

use fastrand::Rng;
use resolvent::{Grade, GradeError, GradeOptions, GradeStage, NormalForm, Options};

use crate::course::{Cube, Table, has, size, spelt};
use crate::oracle::points;
use crate::random::small_model;
use crate::support::{command, costly_seeds, finish, run};

fn grade(text: &str, stage: GradeStage, answer: &str) -> Grade {
    try_grade(text, stage, answer).unwrap_or_else(|error| panic!("{error}\n{text}\n{answer}"))
}

fn try_grade(text: &str, stage: GradeStage, answer: &str) -> Result<Grade, GradeError> {
    let (parsed, mut task) = (resolvent::parse(text).unwrap(), GradeOptions::default());
    task.stage = stage;
    if stage.takes_function() {
        task.function = NormalForm::as_given(&parsed.problem);
        task.function.dont_cares = parsed.dont_cares;
    }
    resolvent::grade(&parsed.problem, answer, &task, &Options::default())
}

fn bits(grade: &Grade) -> Option<Vec<bool>> {
    Some(grade.point.as_ref()?.iter().map(|(_, value)| *value == 1.into()).collect())
}

/// The terms in another order, or with one slip: a term lost, or a literal lost, gained or complemented.
fn with_a_slip(terms: &[Cube], rng: &mut Rng) -> Vec<Cube> {
    let (mut terms, bit) = (terms.to_vec(), 1 << rng.u8(..4));
    rng.shuffle(&mut terms);
    match (rng.u8(..5), terms.pop()) {
        (0, Some((mask, value))) => terms.push((mask ^ bit, value & !bit)),
        (1, Some((mask, value))) => terms.push((mask | bit, value ^ bit)),
        (2, _) => {}
        (_, last) => terms.extend(last),
    }
    terms
}

fn written(terms: &[Cube]) -> String {
    if terms.is_empty() {
        "0".to_owned()
    } else {
        terms.iter().copied().map(spelt).collect::<Vec<_>>().join(" + ")
    }
}

#[test]
fn forms_of_a_function_are_marked_as_its_truth_table_says() {
    let mut outcomes = BTreeSet::new();
    for seed in costly_seeds(300) {
        let (table, mut rng) = (Table::random(seed), Rng::with_seed(seed));
        let (primes, mut forms) = (table.primes(), table.forms());
        forms.sort_by_key(|form| size(form));
        let minterms: Vec<Cube> = table.ones.iter().map(|&point| (15, point)).collect();
        for start in [&primes, &minterms].into_iter().chain(forms.iter().take(5)) {
            let answer = with_a_slip(start, &mut rng);
            let is_needed = |prime: &&Cube| table.ones.iter().any(|&point| has(**prime, point));
            let is_disjoint =
                (0..16).all(|point| answer.iter().filter(|&&term| has(term, point)).count() < 2);
            for (stage, is_right) in [
                (GradeStage::Dnf, table.is(&answer)),
                (
                    GradeStage::Prime,
                    answer.iter().all(|term| primes.contains(term))
                        && primes.iter().filter(is_needed).all(|prime| answer.contains(prime)),
                ),
                (GradeStage::Minimum, table.is(&answer) && size(&answer) == size(&forms[0])),
                (
                    GradeStage::Families,
                    Table { ones: table.ones.clone(), dont_cares: vec![] }.is(&answer)
                        && is_disjoint,
                ),
            ] {
                let grade = grade(&table.text(), stage, &written(&answer));
                assert_eq!(
                    grade.is_right,
                    is_right,
                    "{stage:?}\n{}\n{}\n{grade:?}",
                    table.text(),
                    written(&answer)
                );
                assert_eq!(is_right, grade.point.is_none() && grade.term.is_none());
                outcomes.insert((stage.name(), is_right));
                if let Some(point) = bits(&grade).filter(|_| stage == GradeStage::Dnf) {
                    let point = point.into_iter().fold(0, |number, bit| 2 * number + u8::from(bit));
                    assert!(
                        answer.iter().any(|&term| has(term, point)) != table.ones.contains(&point)
                            && !table.dont_cares.contains(&point)
                    );
                }
            }
        }
    }
    assert_eq!(outcomes.len(), 8);
}

/// The minimal covers of a linear inequality are the prime implicants of its violation.
#[test]
fn covers_are_marked_as_enumeration_finds_them() {
    let mut outcomes = BTreeSet::new();
    for seed in costly_seeds(600) {
        let mut rng = Rng::with_seed(seed);
        let (weights, side) =
            ([(); 4].map(|()| rng.i32(1..=7) * if rng.bool() { 1 } else { -1 }), rng.i32(-4..=6));
        let text = format!(
            "{:+} a {:+} b {:+} c {:+} d <= {side};",
            weights[0], weights[1], weights[2], weights[3]
        );
        let fails = |point: u8| {
            (0..4).map(|var| weights[var] * i32::from(point >> (3 - var) & 1)).sum::<i32>() > side
        };
        let covers =
            Table { ones: (0..16).filter(|&point| fails(point)).collect(), dont_cares: vec![] }
                .primes();
        let answer = with_a_slip(&covers, &mut rng);
        let grade = grade(&text, GradeStage::Covers, &written(&answer).replace(" + ", ", "));
        assert_eq!(
            grade.is_right,
            BTreeSet::from_iter(&answer) == BTreeSet::from_iter(&covers),
            "{text}\n{}\n{grade:?}",
            written(&answer)
        );
        if let Some(point) = bits(&grade) {
            let point = point.into_iter().fold(0, |number, bit| 2 * number + u8::from(bit));
            assert!(
                fails(point) && answer.iter().all(|&term| !has(term, point)),
                "{text}\n{grade:?}"
            );
        }
        outcomes.insert((grade.is_right, grade.point.is_some()));
    }
    assert_eq!(outcomes.len(), 3);
}

#[test]
fn every_optimal_point_is_right_and_any_other_is_shown_why_not() {
    let mut ties = 0;
    for model in costly_seeds(500).map(small_model).filter(|model| model.variables <= 4) {
        let (text, best) = (model.to_string(), model.best_value());
        assert_eq!(
            grade(&text, GradeStage::Optimum, "infeasible").is_right,
            best.is_none(),
            "{text}"
        );
        ties += usize::from(
            points(model.variables)
                .filter(|point| best.is_some() && model.value(point) == best)
                .count()
                > 1,
        );
        for point in points(model.variables) {
            let values: Vec<String> = (1..)
                .zip(&point)
                .map(|(var, &bit)| format!("x{var} = {}", u8::from(bit)))
                .collect();
            let (grade, value) =
                (grade(&text, GradeStage::Optimum, &values.join(", ")), model.value(&point));
            assert_eq!(
                grade.is_right,
                value.is_some() && value == best,
                "{text}\n{point:?}\n{grade:?}"
            );
            if let (false, Some(value)) = (grade.is_right, value) {
                let is_better =
                    |other: &_| if model.maximize { *other > value } else { *other < value };
                let better = points(model.variables)
                    .filter_map(|point| model.value(&point))
                    .filter(is_better);
                let next = if model.maximize { better.min() } else { better.max() };
                assert_eq!(
                    model.value(&bits(&grade).unwrap()),
                    next,
                    "{text}\n{point:?}\n{grade:?}"
                );
            }
        }
    }
    assert!(ties > 0);
}

#[test]
fn an_answer_may_be_written_as_students_write() {
    let knapsack = "max 5x1 + 4x2 + 3x3\ns.t. 4x1 + 3x2 + x3 <= 5";
    let picnic = std::fs::read_to_string("fixtures/picnic.opb").unwrap();
    let workshop = std::fs::read_to_string("fixtures/workshop.txt").unwrap();
    let products = "8 x1 ~x2 ~x4 + 6 x2 x3 - 5 x1 x3 + 4 x4 <= 8;";
    for (text, stage, right, wrong) in [
        (
            knapsack,
            GradeStage::Covers,
            &["x1x2", "{x2, x1}", "x₁x₂.", "W = x1*x2", "(1) x_1 x_2", "{{x1, x2}}", "11-"][..],
            &["x1 x2 x3'", "none", "x1x2, x1x̄3"][..],
        ),
        (
            knapsack,
            GradeStage::Dnf,
            &["x1x2 = 0", "F = x1x2x3 + x1x2x3'", "x1 x2 ¬x3 ∨ x1 x2 x3", "f(x1,x2,x3) = (x1x2)"],
            &["0", "1", "x1"],
        ),
        (
            knapsack,
            GradeStage::Families,
            &["0 - -\n1 0 -", "x1 = 0\nx1 = 1, x2 = 0", "(-,0,-), (0,1,-)", "x1' + x1x2'"],
            &["x1' + x2'", "0--"],
        ),
        (
            knapsack,
            GradeStage::Optimum,
            &[
                "8",
                "z* = 8",
                "101",
                "x = (1, 0, 1), z = 8",
                "x1 = x3 = 1",
                "x1 x2' x3",
                "(x3, x2, x1) = (1, 0, 1)",
                "The optimum is 8, at x1=1, x2=0, x3=1.",
                "o 7\no 8\ns OPTIMUM FOUND\nv x1 -x2 x3",
            ],
            &["7", "9", "011", "111", "x = (1, 0, 1), z = 9", "no solution", "(2, 0, 1)"],
        ),
        (
            &picnic,
            GradeStage::Covers,
            &["wine cheese bread\nscrew cheese wine\nwine screw'"],
            &["wine cheese\nwine ~screw"],
        ),
        (&picnic, GradeStage::Optimum, &["bread = cheese = 1", "9"], &["wine = 1"]),
        (
            &workshop,
            GradeStage::Optimum,
            &["x1 = 3, x2 = 3", "(3, 3)"],
            &["(2, 4)", "(20/7, 27/7)", "(40, 1)"],
        ),
        (
            products,
            GradeStage::Covers,
            &["(x1 ~x2 ~x4)(x2 x3), (x1x2'x4')(x1x3)' x4, (x2x3) ~(x1x3) x4"],
            &["(x1 ~x2 ~x4)(x2 x3)"],
        ),
        (
            "max (3 + 4x1 + 2x2 + 5x3)/(2 + 3x1 + x2 + 2x3)",
            GradeStage::Optimum,
            &["001", "011", "8/4"],
            &["111", "14/8"],
        ),
    ] {
        for (answers, is_right) in [(right, true), (wrong, false)] {
            answers.iter().for_each(|answer| {
                assert_eq!(grade(text, stage, answer).is_right, is_right, "{text}\n{answer}")
            });
        }
    }
}

/// `None` is for an answer that gets no mark, since it cannot be read as one answer.
#[test]
fn no_part_of_an_answer_is_dropped_or_taken_for_another() {
    use GradeStage::{Covers, Families, Minimum, Optimum, Prime};
    let knapsack = "max 5x1 + 4x2 + 3x3\ns.t. 2x1 + 3x2 + x3 <= 3";
    let integers =
        "max z = 5x1 + 4x2\ns.t. x1 + x2 <= 5\n10x1 + 6x2 <= 45\nx1, x2 >= 0 and integer";
    let (letters, ratio) =
        ("max 2a + 3b + c\ns.t. a + b + c <= 2", "max (3 + 4x1 + x2)/(2 + x1 + 3x2)");
    let (function, either) = ("f(a,b,c) = Σm(1,3,6,7)", "f(a,b) = Σm(1,2,3)");
    let (right, wrong) = (Some(true), Some(false));
    let cases: &[(_, _, _, &[&str])] = &[
        (
            knapsack,
            Optimum,
            right,
            &[
                "x = 1, 0, 1",
                "(1;0;1)",
                "x = 101",
                "101, z = 8",
                "z_max = 8",
                "f(x*) = 8",
                "x = (1,0,1)^T",
                "x1^* = 1, x3^* = 1",
                "x1=1,x2=0,x3=1 (8)",
            ],
        ),
        (
            knapsack,
            Optimum,
            wrong,
            &["1, 1, 1, z = 8", "x = 010, z = 8", "x1=1,x2=0,x3=1 (12)", "No feasible solution"],
        ),
        (
            knapsack,
            Optimum,
            None,
            &["5, 6, 7, 8", "7\n8", "z(1,1,0) = 8", "z = 7, z = 8", "x1=1, x3=1, x=0"],
        ),
        (integers, Optimum, right, &["3, 2", "x1 = 3, x2 = 2, Z = 23"]),
        (integers, Optimum, wrong, &["x1 = 5, x2 = 0", "2, 3"]),
        (integers, Optimum, None, &["x = 0, y = 5, z = 23"]),
        (letters, Optimum, None, &["A=1, B=1, C=0", "A = 5"]),
        ("min a + b - 2 a b", Optimum, None, &["00, 11"]),
        (ratio, Optimum, right, &["x1=1, x2=0, z = 7/3 = 2.33", "7/3 ≈ 2.3", "\\frac{7}{3}"]),
        (ratio, Optimum, None, &["z = 7/3 = 2.5"]),
        (function, Prime, right, &["P1 = ab, P2 = a'c, P3 = bc", "{ab, a'c, bc}"]),
        (function, Minimum, right, &["f = a'c + ab + bc\n= a'c + ab"]),
        (function, Minimum, wrong, &["P1 = bc, P2 = ab + a'c"]),
        (function, Minimum, None, &["f' = a'c + ab", "f = a'c + ab = 0", "f = a'c\nf = ab"]),
        (either, Prime, right, &["{a, b}"]),
        (
            either,
            Families,
            right,
            &["F1 = (1,-), F2 = (0,1)", "a = b = 1\na = 1, b = 0\na = 0, b = 1"],
        ),
        ("f(a,b) = Σm(3)", Prime, wrong, &["{a, b}"]),
        (
            "x2 + x3 + 2x1 <= 2",
            Covers,
            right,
            &["C1 = {x1,x2}, C2 = {x1,x3}", "x1x2 = 0, x1x3 = 0"],
        ),
        ("f(a,b,c,d) = m(5,6,7,8,9) + d(10,11,12,13,14,15)", Minimum, right, &["a + bd + bc"]),
    ];
    let mut faults = Vec::new();
    for &(text, stage, mark, answers) in cases {
        let grades = answers.iter().map(|answer| (answer, try_grade(text, stage, answer)));
        faults.extend(
            grades.filter(|(_, grade)| grade.as_ref().ok().map(|own| own.is_right) != mark),
        );
    }
    assert!(faults.is_empty(), "{faults:#?}");
    assert!(grade(integers, Optimum, "x1 = 5, x2 = 0").message.contains("50 <= 45 is false"));
}

#[test]
fn the_command_gives_a_wrong_answer_status_1_and_one_reason() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("answer.txt");
    std::fs::write(&file, "\u{feff}x2 x3\r\nx1' x2 x4'\r\nx1' x3 x4'\r\n").unwrap();
    let inline = |flags: &str, answer: &str| {
        finish(command(&format!("grade {flags}")).arg(answer).spawn().unwrap())
    };
    let covers = "--stage covers fixtures/linear-inequality.opb";
    let transcripts = [
        inline(covers, file.to_str().unwrap()),
        run(&format!("grade {covers} -"), "x2 x3, ~x1 x2 ~x4"),
        inline(covers, "x2 x3 x4'"),
        inline(covers, "x3 x1'"),
        inline(covers, "x3 x1"),
        inline(covers, "x3 y"),
        inline(covers, "missing.txt"),
        inline(
            "--stage prime --json fixtures/linear-inequality.opb",
            "x2x3 + x1'x2x4' + x1'x2'x3x4'",
        ),
        inline("-q --stage minimum fixtures/minterms.txt", "B'D' + BD + A'CD' + A'BC"),
        inline("-q --stage minimum fixtures/minterms.txt", "B'D' + BD + A'BC"),
        inline("--stage optimum fixtures/picnic.opb", "cheese = 1"),
        inline("--stage optimum fixtures/picnic.opb", "wine = 1, screw = 0"),
        inline("--stage covers --feasible fixtures/picnic.opb", "wine"),
    ];
    insta::assert_snapshot!(transcripts.map(|run| run.transcript()).join("\n\n"));
}
