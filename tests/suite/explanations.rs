//! Worked solutions: true to the problem, tidy, and safe with any name.

use resolvent::{
    Constraint, ExplainFormat, ExplainMethod, ExplainOptions, Options, Polynomial, Problem,
    Relation,
};

use crate::oracle::Model;
use crate::random::small_model;
use crate::support::{costly_seeds, problem, run, seeds};

const COURSE: [ExplainMethod; 5] = [
    ExplainMethod::Basic,
    ExplainMethod::Roof,
    ExplainMethod::Lazy,
    ExplainMethod::Minimum,
    ExplainMethod::Analysis,
];

fn explained(
    problem: &Problem,
    format: ExplainFormat,
    method: ExplainMethod,
    full: bool,
) -> String {
    let mut style = ExplainOptions::default();
    (style.format, style.method, style.full) = (format, method, full);
    resolvent::explain(problem, &style, &Options::default()).unwrap()
}

#[test]
fn the_layout_of_each_format() {
    for (name, arguments) in [
        ("optimum", "fixtures/picnic.opb"),
        ("products", "fixtures/equation.opb"),
        ("infeasible", "fixtures/infeasible.opb"),
        ("soft", "fixtures/meeting.wbo"),
        ("families", "--method families fixtures/equation.opb"),
        ("folded", "fixtures/assembly.opb"),
        ("basic", "--method basic fixtures/polynomial.opb"),
        ("roof", "--method roof fixtures/quadratic.opb"),
        ("rosenberg", "--method roof --format markdown fixtures/polynomial.opb"),
        ("lazy", "--method lazy fixtures/pigeons.pbm"),
        ("division", "--method lazy fixtures/division.opb"),
        ("minimum", "--method minimum --union fixtures/cyclic-cover.pbm"),
        ("vote", "--method analysis fixtures/vote.opb"),
        ("bridge", "--method analysis --quiz fixtures/bridge.pbm"),
        ("benders", "--method benders fixtures/bakery.txt"),
        ("balas", "--method balas fixtures/ceiling.opb"),
        ("condensed", "fixtures/ceiling.opb"),
        ("brief", "--brief fixtures/ceiling.opb"),
        ("branch_and_bound", "-q --method branch-and-bound fixtures/workshop.txt"),
        ("tabular", "-q --method tabular fixtures/minterms.txt"),
        ("fractional", "-q --method fractional fixtures/ratio.txt"),
        ("conflict_graph", "-q --method conflict-graph --format markdown fixtures/posiform.txt"),
        ("markdown_quiz", "--format markdown --quiz fixtures/covers.opb"),
        ("latex", "--format latex fixtures/linear-inequality.opb"),
    ] {
        insta::assert_snapshot!(name, run(&format!("explain {arguments}"), "").transcript());
    }
}

#[test]
fn every_explanation_fits_80_columns_and_ends_on_the_true_answer() {
    for seed in costly_seeds(400) {
        let model = small_model(seed);
        let problem = problem(&model.to_string());
        let [classic, families] = [ExplainMethod::Classic, ExplainMethod::Families].map(|method| {
            let text = explained(&problem, ExplainFormat::Text, method, seed % 2 == 0);
            assert!(text.lines().all(|line| line.chars().count() <= 80), "{text}");
            text.split_whitespace().collect::<String>()
        });
        let feasible = crate::oracle::points(model.variables)
            .filter(|point| model.value(point).is_some())
            .count();
        let (answer, count) = match model.best_value() {
            None => ("Thereisnosolution".to_owned(), "Thereisnosolution".to_owned()),
            Some(best) if model.optimizes() => (
                format!("Theoptimumis{},", model.decimal(&best)),
                format!("Thatis{feasible}solution"),
            ),
            Some(_) => ("Asolutionis".to_owned(), format!("Thatis{feasible}solution")),
        };
        assert!(classic.contains(&answer) && families.contains(&count), "{model}");
        for format in [ExplainFormat::Markdown, ExplainFormat::Latex, ExplainFormat::Html] {
            assert!(
                explained(&problem, format, ExplainMethod::Classic, false).contains("The problem")
            );
        }
    }
}

#[test]
fn each_method_of_the_course_ends_on_the_true_answer_in_each_format() {
    for seed in costly_seeds(500) {
        let model = small_model(seed);
        let problem = problem(&model.to_string());
        let answer = match model.best_value() {
            None => "Thereisnosolution".to_owned(),
            Some(best) if model.optimizes() => format!("Theoptimumis{},", model.decimal(&best)),
            Some(_) => "Asolutionis".to_owned(),
        };
        let endings = [&answer, &answer, &answer, "Theshortestform", "Isitathresholdfunction?"];
        for (method, ending) in
            COURSE.into_iter().zip(endings).filter(|_| model.variables <= 6 || seed % 4 == 0)
        {
            let text = explained(&problem, ExplainFormat::Text, method, seed % 2 == 1);
            assert!(text.lines().all(|line| line.chars().count() <= 80), "{text}");
            assert!(text.split_whitespace().collect::<String>().contains(ending), "{text}");
            let format = [ExplainFormat::Markdown, ExplainFormat::Latex, ExplainFormat::Html]
                [seed as usize % 3];
            assert!(explained(&problem, format, method, false).contains("The problem"));
        }
    }
}

/// `explain` refuses a derivation whose lines do not end in the row that the search has learned.
#[test]
fn every_line_of_a_long_search_follows_from_those_before() {
    let mut all = String::new();
    for seed in seeds(40) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let largest = if seed % 2 == 0 { 9 } else { 1 << 28 };
        let mut row = |relation: &str| {
            let weights: Vec<u64> = (0..12).map(|_| rng.u64(1..=largest)).collect();
            let sum: String = weights
                .iter()
                .zip(1..)
                .map(|(weight, var)| {
                    format!("+{weight} {}x{var} ", if rng.bool() { "~" } else { "" })
                })
                .collect();
            if relation.is_empty() {
                format!("min: {sum};")
            } else {
                format!("{sum} >= {};", weights.iter().sum::<u64>() / 2)
            }
        };
        let problem = problem(&["", ">=", ">=", ">=", ">="].map(&mut row).concat());
        let text = explained(&problem, ExplainFormat::Text, ExplainMethod::Lazy, true);
        let outcome = crate::support::solve(&problem, resolvent::Method::Classic, 0);
        let ending = crate::support::value(&outcome)
            .map_or("There is no solution".to_owned(), |best| format!("The optimum is {best},"));
        assert!(text.contains(&ending), "{text}");
        all += &text;
    }
    assert!(
        ["weaken by", "divide by", "multiply by", "add, to", "saturate"]
            .iter()
            .all(|rule| all.contains(rule))
    );
}

#[test]
#[ignore = "needs pdflatex"]
fn the_latex_of_each_method_compiles() {
    let folder = tempfile::tempdir().unwrap();
    let lessons = [
        "classic assembly.opb",
        "families equation.opb",
        "basic polynomial.opb",
        "basic meeting.wbo",
        "roof quadratic.opb",
        "roof polynomial.opb",
        "lazy pigeons.pbm",
        "lazy division.opb",
        "minimum cyclic-cover.pbm",
        "minimum assembly.opb",
        "analysis vote.opb",
        "analysis bridge.pbm",
        "balas ceiling.opb",
        "branch-and-bound workshop.txt",
        "benders bakery.txt",
        "tabular minterms.txt",
        "fractional ratio.txt",
        "conflict-graph posiform.txt",
        "classic exercise.txt",
        #[cfg(feature = "subcube")]
        "subcube monotone.opb",
    ];
    let of_lesson = |(lesson, quiz): (&&str, &str)| {
        run(
            &format!(
                "explain --format latex {quiz} --method {}",
                lesson.replace(' ', " fixtures/")
            ),
            "",
        )
        .out
    };
    let lessons = lessons.iter().zip(["", "--quiz"].into_iter().cycle()).map(of_lesson);
    for document in lessons.chain(
        COURSE.map(|method| explained(&with_nasty_names(), ExplainFormat::Latex, method, false)),
    ) {
        std::fs::write(folder.path().join("lesson.tex"), &document).unwrap();
        let mut command = std::process::Command::new("pdflatex");
        let output =
            command.args(["-halt-on-error", "lesson.tex"]).current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    }
}

#[test]
fn the_constraints_that_took_part_are_infeasible_by_themselves() {
    let mut refutations = 0;
    for model in seeds(1500)
        .map(small_model)
        .filter(|model| model.top.is_none() && model.best_value().is_none())
    {
        let text = explained(
            &problem(&model.to_string()),
            ExplainFormat::Text,
            ExplainMethod::Classic,
            true,
        );
        let (_, culprits) = text.split_once("that took part are:").unwrap();
        let rows = (1..)
            .zip(model.rows)
            .filter(|(number, _)| culprits.contains(&format!("constraint {number}:")));
        let part = Model {
            variables: model.variables,
            rows: rows.map(|(_, row)| row).collect(),
            ..Model::default()
        };
        assert_eq!(part.best_value(), None, "{text}");
        refutations += 1;
    }
    assert!(refutations > 50);
}

#[test]
fn long_steps_are_shortened_with_a_count_unless_all_is_asked_for() {
    let problem = problem("a + b + c + d + e + f + g + h <= 3;");
    let [short, full] = [false, true]
        .map(|full| explained(&problem, ExplainFormat::Text, ExplainMethod::Classic, full));
    assert!(short.contains("70 minimal covers") && short.contains("and 58 more"));
    assert_eq!([&short, &full].map(|text| text.matches("= 4 > 3").count()), [12, 70]);
    assert!(!full.contains("more)") && !full.contains("more\n"));
}

fn with_nasty_names() -> Problem {
    let nasty = "</script><img src=x onerror=\"a()\"> `*_[l](u)\n# \\input{f}$%&\u{1b}[31m";
    let mut problem = Problem::new();
    let (x, y) = (problem.variable(nasty), problem.variable("y"));
    let constraint = Constraint::new(
        Polynomial::new().plus_product(1, [x, y]).plus(1, !x),
        Relation::AtLeast,
        1,
    );
    problem.add(constraint.labelled(nasty)).unwrap();
    problem
}

#[test]
fn names_and_labels_stay_text() {
    let problem = with_nasty_names();
    for method in [
        ExplainMethod::Classic,
        ExplainMethod::Families,
        ExplainMethod::Tabular,
        ExplainMethod::ConflictGraph,
    ]
    .into_iter()
    .chain(COURSE)
    {
        let [text, markdown, latex, html] = [
            ExplainFormat::Text,
            ExplainFormat::Markdown,
            ExplainFormat::Latex,
            ExplainFormat::Html,
        ]
        .map(|f| explained(&problem, f, method, false));
        assert!(
            [&text, &markdown, &latex, &html].iter().all(|document| !document.contains('\u{1b}'))
        );
        assert!(
            html.contains("&lt;img src=x onerror=&quot;")
                && !html.contains("<img")
                && html.matches("</script>").count() == 1
        );
        assert!(!latex.contains("\\input") && latex.contains("\\%\\&"));
        let outside_code: String = markdown
            .split("```")
            .step_by(2)
            .flat_map(|prose| prose.split("``").step_by(2))
            .collect();
        assert!(
            !outside_code.contains("\n# \\input")
                && outside_code.contains("&lt;img")
                && !outside_code.contains("<img")
                && !outside_code.contains("[l](u)"),
            "{markdown}"
        );
    }
}
