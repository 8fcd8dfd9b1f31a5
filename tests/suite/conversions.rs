//! Each conversion keeps the optimum, and its optimal points are the original's.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use resolvent::{ConvertError, Method, Number, Options, Points, Target};

use crate::known::knapsacks;
use crate::oracle::{Model, points};
use crate::random::small_model;
use crate::support::{costly_seeds, costly_share, problem, run, solve};

/// The converted text as OPB, by a reading of each format that shares nothing with the writer.
fn as_opb(text: &str, target: Target) -> String {
    let body = || text.lines().filter(|line| !line.starts_with(['c', 'p', '#', '\\']));
    let literal = |word: &str| {
        word.strip_prefix('-').map_or(format!("+1 x{word} "), |var| format!("+1 ~x{var} "))
    };
    let clause = |words: &[&str]| {
        words[..words.len() - 1].iter().map(|word| literal(word)).collect::<String>() + ">= 1;\n"
    };
    let words = |line| str::split_whitespace(line).collect::<Vec<_>>();
    match target {
        Target::Cnf => body().map(|line| clause(&words(line))).collect(),
        Target::Wcnf => {
            let top = text
                .lines()
                .find(|line| line.starts_with("p "))
                .unwrap()
                .rsplit(' ')
                .next()
                .unwrap();
            let weighted = |words: Vec<&str>| {
                if words[0] == top {
                    clause(&words[1..])
                } else {
                    format!("[{}] {}", words[0], clause(&words[1..]))
                }
            };
            body().map(|line| weighted(words(line))).collect()
        }
        Target::Qubo => {
            let name = |index: &str| index.parse::<usize>().unwrap() + 1;
            format!(
                "min: {};",
                body()
                    .map(words)
                    .map(|w| format!("+ {} x{} x{} ", w[2], name(w[0]), name(w[1])))
                    .collect::<String>()
            )
        }
        Target::Lp => {
            let rows = body().take_while(|line| *line != "Bounds").collect::<Vec<_>>().join("\n");
            let is_fixed = text.contains("\n constant = 1\n");
            let rows = if is_fixed { rows.replace(" constant", "") } else { rows };
            rows.replace("Minimize\n obj", "min")
                .replace("Maximize\n obj", "max")
                .replace("Subject To", ";")
                + "\n"
        }
        _ => text.to_owned(),
    }
}

/// The model's variables come first, even those that the result does not mention.
fn read_back(model: &Model, text: &str, target: Target) -> resolvent::Problem {
    let declared: String = (1..=model.variables).map(|var| format!("bin x{var};\n")).collect();
    problem(&(declared + &as_opb(text, target)))
}

fn number_after(text: &str, key: &str, place: usize) -> Option<Number> {
    Some(text.split_once(key)?.1.split_whitespace().nth(place)?.parse().unwrap())
}

/// Returns false where the format refuses the problem.
fn assert_converts(
    model: &Model,
    target: Target,
    best: Option<&num_bigint::BigInt>,
    all_optima: bool,
) -> bool {
    let text = match resolvent::convert(&problem(&model.to_string()), target) {
        Ok(text) => text,
        Err(error) => {
            let is_wide = model
                .to_string()
                .split(|c: char| !c.is_ascii_digit())
                .any(|digits| digits.len() > 3);
            assert!(
                if error == ConvertError::Optimizes { model.optimizes() } else { is_wide },
                "{error}\n{model}"
            );
            return false;
        }
    };
    let converted = read_back(model, &text, target);
    let minimum = solve(&converted, Method::Auto, 0)
        .solution
        .map(|solution| solution.value.unwrap_or_default());
    let minimum = minimum.filter(|minimum| {
        number_after(&text, "a minimum above", 0).is_none_or(|most| *minimum <= most)
    });
    let [offset, scale] =
        [0, 2].map(|place| number_after(&text, "original value =", place).unwrap_or_default());
    assert_eq!(
        minimum.map(|minimum| (offset + scale * minimum).to_string()),
        best.map(|best| model.decimal(best)),
        "{target:?}\n{model}\n{text}"
    );
    if all_optima && best.is_some() && converted.variables().len() <= 16 {
        let mut found = BTreeSet::new();
        let end =
            resolvent::enumerate(&converted, &Points::Optimal, &Options::default(), |solution| {
                found.insert(solution.assignment.values()[..model.variables].to_vec());
                ControlFlow::Continue(())
            });
        end.unwrap();
        assert_eq!(
            found,
            points(model.variables).filter(|point| model.value(point).as_ref() == best).collect(),
            "{target:?}\n{model}\n{text}"
        );
    }
    true
}

#[test]
fn every_conversion_keeps_the_optimum_and_the_optimal_points() {
    for target in [
        Target::Opb,
        Target::LinearOpb,
        Target::Lp,
        Target::Cnf,
        Target::Wcnf,
        Target::Energy,
        Target::Qubo,
    ] {
        // Penalties on many large rows make problems that are needlessly hard to solve.
        let is_easy = |model: &Model| {
            !matches!(target, Target::Energy | Target::Qubo)
                || model.rows.len() <= 2 && model.to_string().len() < 400
        };
        let models = costly_seeds(500).map(small_model).filter(is_easy);
        let converted = models
            .filter(|model| assert_converts(model, target, model.best_value().as_ref(), true))
            .count();
        assert!(converted as u64 > costly_share(40), "{target:?}: {converted}");
    }
}

/// Coefficients up to 30 give a diagram, and those of 20 bits a network of adders.
#[test]
fn long_rows_become_clauses_by_diagrams_and_adders() {
    for (seed, shift) in [(0, 0usize), (14, 0), (0, 15), (14, 15)] {
        let (mut model, _) = knapsacks(seed);
        model.rows.truncate(1);
        model.rows[0].sum.iter_mut().for_each(|term| term.0 >>= shift);
        model.rows[0].right >>= shift;
        model.objective = None;
        let text = resolvent::convert(&problem(&model.to_string()), Target::Cnf).unwrap();
        let clauses = read_back(&model, &text, Target::Cnf);
        assert!(clauses.variables().len() > model.variables);
        let mut rng = fastrand::Rng::with_seed(seed);
        for _ in 0..25 {
            let point: Vec<bool> = (0..model.variables).map(|_| rng.u8(..5) < 2).collect();
            let mut fixed = clauses.clone();
            for (var, &value) in clauses.variables().zip(&point) {
                let unit = resolvent::Polynomial::new().plus(1, var.lit(value));
                fixed
                    .add(resolvent::Constraint::new(unit, resolvent::Relation::AtLeast, 1))
                    .unwrap();
            }
            assert_eq!(
                solve(&fixed, Method::Lazy, 0).solution.is_some(),
                model.rows[0].holds(&point)
            );
        }
    }
}

#[test]
fn the_layout_of_each_format_and_its_refusals() {
    let model = "var a, b, c; maximize 1.5 * a + 2 * b * c + 1; a + b + c = 2;";
    let wide = "min: 9007199254740993 a + b; 9007199254740995 a + 9007199254740993 b + 2 c >= 9007199254740996;";
    let mut transcripts: Vec<_> = ["opb", "opb --linear", "lp", "cnf", "wcnf", "energy", "qubo"]
        .map(|to| run(&format!("convert - --to {to}"), model))
        .into();
    transcripts.extend([
        run("convert fixtures/meeting.wbo --to opb", ""),
        run("convert -q - --to lp", wide),
        run("convert -q - --to qubo", wide),
    ]);
    insta::assert_snapshot!(
        transcripts.iter().map(|run| run.transcript()).collect::<Vec<_>>().join("\n\n")
    );
}
