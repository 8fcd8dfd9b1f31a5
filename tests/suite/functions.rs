//! Analyses and shortest forms, against truth tables.

use fastrand::Rng;
use resolvent::{
    Analysis, Lit, Monotonicity, NormalForm, Number, Options, Problem, Terms, Threshold, Var,
};

use crate::oracle::points;
use crate::random::small_model;
use crate::support::{costly_seeds, costly_share, fixture, problem, run, seeds, spelled_terms};

/// By point, with bit `i` for variable `i`.
type Table = Vec<bool>;
/// The bits that a term fixes, and their values.
type Cube = (usize, usize);

fn cube(term: &[Lit]) -> Cube {
    let bits = |of: &dyn Fn(&Lit) -> bool| {
        term.iter().filter(|lit| of(lit)).map(|lit| 1 << lit.var().index()).sum()
    };
    (bits(&|_| true), bits(&|lit| lit.is_positive()))
}

fn primes(table: &[bool]) -> Vec<Cube> {
    let implies =
        |(mask, value): Cube| (0..table.len()).all(|point| point & mask != value || table[point]);
    let cubes = (0..table.len()).flat_map(|mask| {
        (0..=mask).filter(move |value| value & !mask == 0).map(move |value| (mask, value))
    });
    let is_prime = |&(mask, value): &Cube| {
        implies((mask, value))
            && (0..10)
                .map(|var| 1 << var)
                .all(|bit| mask & bit == 0 || !implies((mask & !bit, value & !bit)))
    };
    cubes.filter(is_prime).collect()
}

fn sorted_cubes(terms: &[Vec<Lit>]) -> Vec<Cube> {
    let mut cubes: Vec<_> = terms.iter().map(|term| cube(term)).collect();
    cubes.sort_unstable();
    cubes
}

fn whole(number: &Number) -> i128 {
    number.to_string().parse().unwrap()
}

/// A disjunction of random terms, as a model and as a table. It is monotone for an even seed.
fn random_formula(seed: u64, variables: usize) -> (Problem, Table) {
    let mut rng = Rng::with_seed(seed);
    let term = |_| {
        let mask = rng.usize(1..1 << variables)
            | rng.usize(..1 << variables) & rng.usize(..1 << variables);
        (mask, if seed.is_multiple_of(2) { mask } else { mask & rng.usize(..) })
    };
    let terms: Vec<Cube> = (0..2 + seed % 9).map(term).collect();
    let text = |&(mask, value): &Cube| {
        let literal =
            |var: usize| format!("{}x{var}", if value >> var & 1 == 1 { "" } else { "not " });
        (0..variables)
            .filter(|var| mask >> var & 1 == 1)
            .map(literal)
            .collect::<Vec<_>>()
            .join(" and ")
    };
    let names: Vec<_> = (0..variables).map(|var| format!("x{var}")).collect();
    let model = format!(
        "var {};\n({});",
        names.join(", "),
        terms.iter().map(text).collect::<Vec<_>>().join(") or (")
    );
    (
        problem(&model),
        (0..1 << variables)
            .map(|point| terms.iter().any(|&(mask, value)| point & mask == value))
            .collect(),
    )
}

fn random_function(seed: u64) -> (Problem, Table) {
    if !seed.is_multiple_of(3) {
        return random_formula(seed, 2 + seed as usize % 7);
    }
    let model = small_model(seed);
    (
        problem(&model.to_string()),
        points(model.variables).map(|point| model.value(&point).is_some()).collect(),
    )
}

fn check_threshold(analysis: &Analysis, table: &[bool]) {
    let variables = analysis.variables.len();
    match &analysis.threshold {
        Threshold::Weights { weights, bound, .. } => {
            for (point, &value) in table.iter().enumerate() {
                let sum = (0..variables)
                    .filter(|var| point >> var & 1 == 1)
                    .fold(Number::ZERO, |sum, var| &sum + &weights[var]);
                assert_eq!(sum >= *bound, value);
            }
            assert!(
                weights
                    .iter()
                    .chain([bound])
                    .all(|number| !number.to_string().contains(['.', '/']))
            );
        }
        Threshold::Witness { true_points, false_points, .. } => {
            let [ones, zeros] =
                [(true_points, true), (false_points, false)].map(|(side, value)| {
                    let mut sums = vec![0; variables + 1];
                    for (times, point) in side {
                        assert!(whole(times) > 0);
                        assert_eq!(
                            table[point
                                .iter()
                                .rev()
                                .fold(0, |number, &bit| 2 * number + usize::from(bit))],
                            value
                        );
                        sums.iter_mut()
                            .zip(point.iter().chain([&true]))
                            .for_each(|(sum, &bit)| *sum += whole(times) * i128::from(bit));
                    }
                    sums
                });
            assert!(ones == zeros && ones[variables] > 0);
        }
    }
}

#[test]
fn an_analysis_agrees_with_the_truth_table() {
    let mut witnesses = 0;
    for seed in costly_seeds(450) {
        let (problem, table) = random_function(seed);
        let analysis = resolvent::analyze(&problem, &Options::default()).unwrap();
        let count = |holds: &dyn Fn(usize) -> bool| {
            Number::from((0..table.len()).filter(|&point| holds(point)).count())
        };
        assert_eq!(analysis.count, count(&|point| table[point]), "seed {seed}");
        for (bit, one) in analysis.variables.iter().enumerate().map(|(var, one)| (1 << var, one)) {
            let [rises, falls] = [true, false].map(|up| {
                count(&|point| point & bit > 0 && table[point] == up && table[point ^ bit] != up)
            });
            let monotonicity = match [&rises, &falls].map(|count| *count > Number::ZERO) {
                [false, false] => Monotonicity::Inessential,
                [true, false] => Monotonicity::Increasing,
                [false, true] => Monotonicity::Decreasing,
                [true, true] => Monotonicity::Neither,
            };
            let chow = count(&|point| point & bit > 0 && table[point]);
            assert_eq!(
                (&one.chow, &one.banzhaf, one.monotonicity),
                (&chow, &(rises + falls), monotonicity),
                "seed {seed}"
            );
        }
        let variables = analysis.variables.len();
        for (point, &value) in table.iter().enumerate() {
            let terms = analysis
                .polynomial
                .as_ref()
                .unwrap()
                .monomials()
                .filter(|one| cube(one.factors).0 & !point == 0);
            assert_eq!(
                terms.map(|one| whole(&one.coefficient)).sum::<i128>(),
                i128::from(value),
                "seed {seed}"
            );
            let place = point.reverse_bits() >> (usize::BITS as usize - variables);
            assert_eq!(
                analysis.truth_table.as_ref().map(|table| table[place]),
                (variables <= 8).then_some(value)
            );
        }
        let dual: Table = table.iter().rev().map(|value| !value).collect();
        assert_eq!(
            sorted_cubes(analysis.prime_implicants.as_ref().unwrap()),
            primes(&table),
            "seed {seed}"
        );
        assert_eq!(sorted_cubes(analysis.dual.as_ref().unwrap()), primes(&dual), "seed {seed}");
        check_threshold(&analysis, &table);
        witnesses += usize::from(matches!(analysis.threshold, Threshold::Witness { .. }));
    }
    assert!(witnesses as u64 > costly_share(50));
}

#[test]
fn no_smaller_whole_weights_give_the_same_function() {
    let table = |weights: &[i128], bound: i128| -> Table {
        points(weights.len())
            .map(|point| {
                weights
                    .iter()
                    .zip(point)
                    .filter(|(_, on)| *on)
                    .map(|(weight, _)| weight)
                    .sum::<i128>()
                    >= bound
            })
            .collect()
    };
    for seed in seeds(40) {
        let mut rng = Rng::with_seed(seed);
        let (weights, bound) = ([(); 4].map(|()| rng.i128(1..100)), rng.i128(1..150));
        let [a, b, c, d] = weights;
        let analysis = resolvent::analyze(
            &problem(&format!("{a} a + {b} b + {c} c + {d} d >= {bound};")),
            &Options::default(),
        )
        .unwrap();
        let small = (0..625).map(|code: i128| [1, 5, 25, 125].map(|place| code / place % 5));
        let same = small.filter(|own| {
            (0..=17).any(|own_bound| table(own, own_bound) == table(&weights, bound))
        });
        let Threshold::Weights { weights: found, is_least: true, .. } = &analysis.threshold else {
            panic!("seed {seed}")
        };
        assert_eq!(
            Some(found.iter().map(whole).sum::<i128>()),
            same.map(|own| own.iter().sum()).min()
        );
    }
}

#[test]
fn a_function_that_no_two_pairs_refute_gets_a_longer_witness() {
    // Of the six sets that weigh 81, the rows of a magic square are true, and its columns are false.
    let weights = [14, 30, 37, 36, 27, 18, 31, 24, 26];
    let sum: Vec<_> = (0..9).map(|var| format!("{} x{}", weights[var], var + 1)).collect();
    let problem = problem(&format!("{} + x1 x2 x3 + x4 x5 x6 + x7 x8 x9 >= 82;", sum.join(" + ")));
    let table: Table =
        points(9).map(|point| problem.evaluate(&point.into()).is_feasible()).collect();
    let analysis = resolvent::analyze(&problem, &Options::default()).unwrap();
    check_threshold(&analysis, &table);
    assert!(
        matches!(analysis.threshold, Threshold::Witness { true_points, .. } if true_points.len() >= 3)
    );
}

#[test]
fn many_voters_are_counted_and_keep_their_weights() {
    let mut rng = Rng::with_seed(1);
    let weights: Vec<usize> = (0..51).map(|_| rng.usize(3..40)).collect();
    let quota = weights.iter().sum::<usize>() / 2 + 1;
    let sum: String =
        weights.iter().zip(1..).map(|(weight, var)| format!("+{weight} x{var} ")).collect();
    let analysis =
        resolvent::analyze(&problem(&format!("{sum} >= {quota};")), &Options::default()).unwrap();
    for (own, one) in analysis.variables.iter().enumerate() {
        let mut ways = vec![0u64; quota];
        ways[0] = 1;
        for (_, &weight) in weights.iter().enumerate().filter(|&(other, _)| other != own) {
            (weight..quota).rev().for_each(|sum| ways[sum] += ways[sum - weight]);
        }
        assert_eq!(one.banzhaf, ways[quota - weights[own]..].iter().sum::<u64>().into());
    }
    assert!(
        matches!(analysis.threshold, Threshold::Weights { bound, .. } if bound == quota.into())
    );
    assert!(analysis.prime_implicants.is_none());
}

#[test]
fn a_long_row_beside_fixed_variables_is_one_inequality() {
    for seed in seeds(3) {
        let mut rng = Rng::with_seed(seed);
        let weights: Vec<i32> =
            (0..18).map(|_| rng.i32(3..12) * if rng.bool() { 1 } else { -1 }).collect();
        let sum: String =
            weights.iter().zip(1..).map(|(weight, var)| format!("{weight:+} x{var} ")).collect();
        let bound = weights.iter().sum::<i32>() / 2;
        let analysis = resolvent::analyze(
            &problem(&format!("{sum} >= {bound}; x1 >= 1; x2 <= 0;")),
            &Options::default(),
        )
        .unwrap();
        let holds = |point: Vec<bool>| {
            point[0]
                && !point[1]
                && weights.iter().zip(point).map(|(weight, on)| weight * i32::from(on)).sum::<i32>()
                    >= bound
        };
        check_threshold(&analysis, &points(18).map(holds).collect::<Table>());
        assert!(matches!(analysis.threshold, Threshold::Weights { is_least: false, .. }));
    }
}

/// The terms and the literals of a least cover, if one beats `best`.
fn least_cover(uncovered: &[usize], primes: &[Cube], size: (usize, u32), best: &mut (usize, u32)) {
    let covering =
        |point: usize| primes.iter().filter(move |&&(mask, value)| point & mask == value);
    match uncovered.iter().min_by_key(|&&point| covering(point).count()) {
        None => *best = size.min(*best),
        Some(_) if size.0 >= best.0 => {}
        Some(&point) => covering(point).for_each(|&(mask, value)| {
            let rest: Vec<_> =
                uncovered.iter().copied().filter(|point| point & mask != value).collect();
            least_cover(&rest, primes, (size.0 + 1, size.1 + mask.count_ones()), best);
        }),
    }
}

fn check_minimum(problem: &Problem, table: &[bool], form: &NormalForm) {
    let has =
        |cubes: &[Cube], point: usize| cubes.iter().any(|&(mask, value)| point & mask == value);
    let dont_cares = sorted_cubes(&form.dont_cares);
    let cares = || (0..table.len()).filter(|&point| !has(&dont_cares, point));
    let found = sorted_cubes(&form.terms(problem, Terms::Minimum, &Options::default()).unwrap());
    cares().for_each(|point| assert_eq!(has(&found, point), table[point] == form.feasible));
    let allowed: Table = (0..table.len())
        .map(|point| table[point] == form.feasible || has(&dont_cares, point))
        .collect();
    let primes = primes(&allowed);
    assert_eq!(
        sorted_cubes(&form.terms(problem, Terms::Prime, &Options::default()).unwrap()),
        primes
    );
    let size = (found.len(), found.iter().map(|(mask, _)| mask.count_ones()).sum());
    let mut best = size;
    least_cover(
        &cares().filter(|&point| allowed[point]).collect::<Vec<_>>(),
        &primes,
        (0, 0),
        &mut best,
    );
    assert_eq!(size, best);
}

#[test]
fn the_shortest_form_is_the_function_and_none_is_shorter() {
    for seed in seeds(400) {
        let (problem, table) = random_function(seed);
        let (mut form, mut rng) = (NormalForm::default(), Rng::with_seed(seed));
        form.feasible = rng.bool();
        let literal = |var: Var, rng: &mut Rng| (rng.u8(..4) > 0).then(|| var.lit(rng.bool()));
        for _ in 0..rng.usize(..3) {
            form.dont_cares
                .push(problem.named_variables().filter_map(|var| literal(var, &mut rng)).collect());
        }
        check_minimum(&problem, &table, &form);
    }
}

#[test]
fn past_the_size_for_petricks_method_the_engine_finds_the_cover() {
    let text = "var a, b, c, d, e; a + b + c + d + e >= 2; a + b + c + d + e <= 3;";
    let table: Table = (0..32u32).map(|point| (2..=3).contains(&point.count_ones())).collect();
    let mut form = NormalForm::default();
    form.feasible = true;
    check_minimum(&problem(text), &table, &form);
    assert!(
        run("explain --method minimum --feasible -", text)
            .out
            .contains("The least cover has 10 terms and 40 literals")
    );
}

#[test]
fn the_commands_say_which_function_they_print() {
    let cyclic = fixture("cyclic-cover.pbm");
    let terms = NormalForm::default().terms(&cyclic, Terms::Prime, &Options::default()).unwrap();
    assert_eq!(spelled_terms(&terms, &cyclic).len(), 6);
    let commands = [
        "dnf --minimum fixtures/cyclic-cover.pbm",
        "dnf --minimum --feasible --json fixtures/cyclic-cover.pbm",
        "dnf --minimum --feasible --dont-care 1,3 fixtures/cyclic-cover.pbm",
        "dnf --minimum --dont-care 8 fixtures/cyclic-cover.pbm",
        "dnf --minimum --dont-care 010 fixtures/cyclic-cover.pbm",
        "dnf --minimum --dont-care ~s fixtures/cyclic-cover.pbm",
        "explain --feasible fixtures/cyclic-cover.pbm",
        "analyze fixtures/vote.opb",
        "analyze --json fixtures/vote.opb",
        "analyze --json fixtures/bridge.pbm",
        "analyze --json fixtures/quadratic.opb",
        "analyze fixtures/spares.pbm",
    ];
    insta::assert_snapshot!(
        commands
            .map(|command| format!("$ {command}\n{}\n", run(command, "").transcript()))
            .concat()
    );
}
