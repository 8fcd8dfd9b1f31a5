//! Exclusive ors, plain clauses, and very many products.

use fastrand::Rng;
use resolvent::{Method, Options, Outcome, Status, Technique};

use crate::support::{costly_seeds, problem, seeds, value};

type Xor = (Vec<usize>, bool);

pub(crate) fn xors(seed: u64, variables: usize, count: usize, length: usize) -> Vec<Xor> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(|_| (rng.choose_multiple(0..variables, length), rng.bool())).collect()
}

fn is_solvable(xors: &[Xor], variables: usize) -> bool {
    let as_row = |(vars, is_odd): &Xor| {
        (0..variables).map(|var| vars.contains(&var)).chain([*is_odd]).collect()
    };
    let mut rows: Vec<Vec<bool>> = xors.iter().map(as_row).collect();
    for var in 0..variables {
        let Some(pivot) = rows.iter().position(|row| row[var]).map(|place| rows.remove(place))
        else {
            continue;
        };
        for row in rows.iter_mut().filter(|row| row[var]) {
            row.iter_mut().zip(&pivot).for_each(|(entry, other)| *entry ^= other);
        }
    }
    rows.iter().all(|row| !row[variables])
}

/// As a model, as clauses, or as equations with a carry.
pub(crate) fn written(xors: &[Xor], variables: usize, form: u64) -> String {
    let mut text = if form == 0 { format!("var x[0..{variables}];\n") } else { String::new() };
    for (row, (vars, is_odd)) in xors.iter().enumerate() {
        let (names, odd): (Vec<_>, _) =
            (vars.iter().map(|var| format!("x[{var}]")).collect(), u32::from(*is_odd));
        match form {
            0 => text += &format!("({}) = {odd};\n", names.join(" xor ")),
            1 => {
                for point in (0..1u32 << vars.len()).filter(|point| point.count_ones() % 2 != odd) {
                    let lit = |(name, place): (&String, u32)| {
                        format!("+ {}{name} ", ["", "~"][point as usize >> place & 1])
                    };
                    text +=
                        &format!("{}>= 1;\n", names.iter().zip(0..).map(lit).collect::<String>());
                }
            }
            _ => text += &format!("{} - 2 a{row} - 4 b{row} = {odd};\n", names.join(" + ")),
        }
    }
    text
}

fn solve(text: &str, without: &[Technique], threads: usize) -> Outcome {
    let mut options = Options::default();
    (options.method, options.without, options.threads) = (Method::Lazy, without.to_vec(), threads);
    resolvent::solve(&problem(text), &options).unwrap()
}

#[test]
fn systems_of_exclusive_ors_agree_with_elimination_in_every_form() {
    let mut solvable = 0;
    for seed in seeds(18) {
        let variables = [300, 200, 198][seed as usize / 3 % 3];
        let xors = xors(seed, variables, 200, 5 + seed as usize % 2);
        let outcome = solve(&written(&xors, variables, seed % 3), &[], 1);
        assert_eq!(outcome.solution.is_some(), is_solvable(&xors, variables), "seed {seed}");
        assert!(outcome.stats.conflicts < 20_000, "seed {seed}: {:?}", outcome.stats);
        solvable += u64::from(outcome.solution.is_some());
    }
    assert!((6..seeds(18).end).contains(&solvable), "{solvable}");
}

#[test]
fn the_fewest_ones_that_meet_exclusive_ors_agree_with_enumeration() {
    for seed in seeds(60) {
        let xors = xors(seed, 14, 7 + seed as usize % 6, 4);
        let holds = |point: &u32| {
            xors.iter().all(|(vars, is_odd)| {
                !vars.iter().fold(*is_odd, |sum, var| sum ^ (point >> var & 1 == 1))
            })
        };
        let best = (0..1 << 14).filter(holds).map(|point: u32| (point ^ 0b101).count_ones()).min();
        let cost: String =
            (0..14).map(|var| format!("+ {}x[{var}] ", ["", "~"][0b101 >> var & 1])).collect();
        let text = format!("min: {cost};\n{}", written(&xors, 14, 1 + seed % 2));
        assert_eq!(
            value(&solve(&text, &[Technique::Elimination], 1)),
            best.map(|best| best.to_string())
        );
    }
}

type Clause = Vec<(usize, bool)>;

/// Near the threshold. Every other clause is cut in two by a variable that resolution takes out.
pub(crate) fn random_clauses(seed: u64, variables: usize) -> (Vec<Clause>, String) {
    let (mut rng, mut text) = (Rng::with_seed(seed), String::new());
    let clause = |number: usize| {
        let clause: Clause =
            rng.choose_multiple(0..variables, 3).into_iter().map(|var| (var, rng.bool())).collect();
        let [a, b, c] = [0, 1, 2]
            .map(|place| format!("{}x{}", if clause[place].1 { "" } else { "~" }, clause[place].0));
        text += &match number % 2 {
            0 => format!("{a} + {b} + {c} >= 1;\n"),
            _ => format!(
                "{a} + {b} + s{number} >= 1; ~s{number} + {c} + t{number} >= 1; ~t{number} + {a} + {c} >= 1;\n"
            ),
        };
        clause
    };
    ((0..variables * 17 / 4).map(clause).collect(), text)
}

/// By splitting on a shortest clause.
fn is_satisfiable(clauses: &[Clause]) -> bool {
    let Some(shortest) = clauses.iter().min_by_key(|clause| clause.len()) else { return true };
    let Some(&(var, sign)) = shortest.first() else { return false };
    [sign, !sign].into_iter().take(shortest.len()).any(|value| {
        let open = clauses.iter().filter(|clause| !clause.contains(&(var, value)));
        let rest = |clause: &Clause| clause.iter().copied().filter(|lit| lit.0 != var).collect();
        is_satisfiable(&open.map(rest).collect::<Vec<_>>())
    })
}

#[test]
fn clauses_agree_with_a_plain_search() {
    for seed in seeds(30) {
        let (clauses, text) = random_clauses(seed, 50);
        assert_eq!(
            solve(&text, &[], 1).solution.is_some(),
            is_satisfiable(&clauses),
            "seed {seed}"
        );
    }
}

/// The plain search is one whose proofs VeriPB checks.
#[test]
fn long_searches_of_clauses_agree_with_the_plain_one() {
    let extras =
        [Technique::Vivification, Technique::Resolution, Technique::Modes, Technique::TargetPhases];
    for seed in costly_seeds(6) {
        let text = random_clauses(seed, 180).1;
        assert_eq!(
            solve(&text, &[], 1 + seed as usize % 2).status,
            solve(&text, &extras, 1).status
        );
    }
}

/// Loose rows of ten products each, which a hidden point satisfies.
pub(crate) fn many_products(is_solvable: bool) -> String {
    let mut rng = Rng::with_seed(1);
    let mut text = String::new();
    for row in 0..20_001 {
        let pairs = [(); 10].map(|()| [(); 2].map(|()| rng.usize(..5000)));
        let at_hidden = pairs.iter().filter(|[a, b]| a % 2 == 1 && b % 2 == 1).count();
        let sum: String = pairs.iter().map(|[a, b]| format!("+1 x{a} x{b} ")).collect();
        text += &format!(
            "{sum}{};\n",
            if row % 50 == 0 {
                format!(">= {}", at_hidden.min(2))
            } else {
                format!("<= {}", at_hidden.max(3))
            }
        );
    }
    text + if is_solvable { "" } else { "x1 x2 + x3 x4 >= 1; x1 + x3 <= 0;" }
}

#[test]
fn rows_that_join_late_still_count() {
    assert_eq!(solve(&many_products(true), &[], 1).status, Status::Satisfiable);
    assert_eq!(solve(&many_products(false), &[], 1).status, Status::Unsatisfiable);
}

#[test]
fn rows_that_join_late_bound_an_objective() {
    // Without its nonlinear rows, all three would be true.
    let text = format!("min: -3 a -2 b -2 c; {} a b + a c <= 0;", many_products(true));
    let outcome = solve(&text, &[], 1);
    assert_eq!(
        (outcome.status, outcome.solution.unwrap().value),
        (Status::Optimum, Some((-4).into()))
    );
}
