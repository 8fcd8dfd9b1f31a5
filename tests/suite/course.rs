//! The textbook's methods, each held to enumeration, and what makes a worked solution fit to hand out.

use fastrand::Rng;
use num_rational::Ratio;
use resolvent::{
    Branching, ExplainFormat, ExplainMethod, ExplainOptions, NodeOrder, NormalForm, Options,
    SolveError,
};

use crate::oracle::{Model, points};
use crate::random::small_model;
use crate::support::{costly_seeds, problem, run, seeds};

pub(crate) fn style(method: ExplainMethod) -> ExplainOptions {
    let mut style = ExplainOptions::default();
    style.method = method;
    style
}

pub(crate) fn worked(text: &str, style: &ExplainOptions) -> String {
    resolvent::explain(&problem(text), style, &Options::default())
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// On one line.
fn flowed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn ending(model: &Model) -> String {
    match model.best_value() {
        None => "There is no solution".to_owned(),
        Some(best) if model.optimizes() => format!("The optimum is {},", model.decimal(&best)),
        Some(_) => "A solution is".to_owned(),
    }
}

fn assert_ends(text: &str, style: &ExplainOptions, ending: &str) {
    let solution = worked(text, style);
    assert!(
        solution.split_whitespace().collect::<String>().contains(&ending.replace(' ', "")),
        "{ending}\n{text}\n{solution}"
    );
    assert!(solution.lines().all(|line| line.chars().count() <= 80), "{solution}");
}

fn linear_model(seed: u64) -> Model {
    let mut model = small_model(seed);
    model.rows.retain(|row| row.weight.is_none() && row.relation != "!=");
    let sums = model.rows.iter_mut().map(|row| &mut row.sum).chain(&mut model.objective);
    sums.flatten().for_each(|(_, factors)| factors.truncate(1));
    Model { top: None, ..model }
}

fn rules(seed: u64) -> ExplainOptions {
    let mut style = style(ExplainMethod::BranchAndBound);
    style.branching = [Branching::First, Branching::MostFractional, Branching::LargestFraction]
        [seed as usize % 3];
    style.node_order =
        [NodeOrder::DownFirst, NodeOrder::UpFirst, NodeOrder::BestBound][seed as usize / 3 % 3];
    style
}

#[test]
fn balas_and_branch_and_bound_end_on_the_optimum_of_a_linear_problem() {
    for seed in costly_seeds(900) {
        let model = linear_model(seed);
        for style in [style(ExplainMethod::Balas), rules(seed)] {
            assert_ends(&model.to_string(), &style, &ending(&model));
        }
    }
}

#[test]
fn branch_and_bound_ends_on_the_optimum_in_general_integers() {
    let mut endings = std::collections::BTreeSet::new();
    for seed in costly_seeds(600) {
        let mut rng = Rng::with_seed(seed);
        let bounds = [(); 3].map(|()| (rng.i32(-4..=1), rng.i32(2..=6)));
        let mut sum = || [(); 3].map(|()| rng.i32(-7..=9));
        let (cost, rows) =
            (sum(), [(sum(), "<="), (sum(), ">"), (sum(), ["=", ">="][seed as usize % 2])]);
        let rows = rows.map(|(sum, relation)| (sum, relation, rng.i32(-9..=20)));
        let written = |sum: [i32; 3]| format!("{} a {:+} b {:+} c", sum[0], sum[1], sum[2]);
        let mut text = format!("max {}\ns.t.\n", written(cost));
        text.extend(rows.map(|(sum, relation, side)| {
            format!(
                "{} {relation} {side}\n",
                written(sum).replacen('-', "0 -", usize::from(sum[0] < 0))
            )
        }));
        text.extend(
            bounds.iter().zip("abc".chars()).map(|((least, most), name)| {
                format!("{least} <= {name} <= {most}, {name} integer\n")
            }),
        );
        let at = |sum: [i32; 3], point: [i32; 3]| {
            (0..3).map(|place| sum[place] * point[place]).sum::<i32>()
        };
        let holds = |point: &[i32; 3]| {
            rows.iter().all(|&(sum, relation, side)| match relation {
                "<=" => at(sum, *point) <= side,
                ">" => at(sum, *point) > side,
                ">=" => at(sum, *point) >= side,
                _ => at(sum, *point) == side,
            })
        };
        let [a, b, c] = bounds.map(|(least, most)| least..=most);
        let all = a
            .flat_map(|a| b.clone().map(move |b| (a, b)))
            .flat_map(|(a, b)| c.clone().map(move |c| [a, b, c]));
        let best = all.filter(holds).map(|point| at(cost, point)).max();
        endings.insert(best.is_some());
        assert_ends(
            &text,
            &rules(seed),
            &best.map_or("There is no solution".into(), |best| format!("The optimum is {best},")),
        );
    }
    assert_eq!(endings.len(), 2);
}

/// The bits of these integers would have a tighter relaxation. The vertices are worked out by hand.
#[test]
fn the_relaxation_is_the_one_that_was_written_and_each_rule_chooses_as_it_says() {
    let text = "max 8x + 5y\ns.t. x + y <= 6\n9x + 5y <= 45\nx, y >= 0 and integer";
    let solution = flowed(&worked(text, &style(ExplainMethod::BranchAndBound)));
    assert!(solution.contains("(x, y) = (15/4, 9/4), with z = 165/4 = 41.25"), "{solution}");
    assert!(
        solution.contains("x >= 4 (4, 9/5) 41 branch on y")
            && solution.contains("The optimum is 40,"),
        "{solution}"
    );
    // The root is (1/5, 1/2, 7/10).
    let text = "max a + b + c\ns.t. 5a <= 1\n2b <= 1\n10c <= 7";
    let first = |seed| {
        flowed(&worked(text, &rules(seed))).split_once(" 0 with ").unwrap().1[..5].to_owned()
    };
    assert_eq!([0, 1, 2, 3].map(first), ["a = 0", "b = 0", "c = 0", "a = 1"]);
}

/// The scores and the nodes are worked out by hand.
#[test]
fn the_additive_algorithm_takes_the_steps_of_the_book() {
    let solution = flowed(&run("explain --method balas fixtures/ceiling.opb", "").out);
    assert!(solution.contains("Scores: -4 for x1, -3 for x3, -5 for x4. Raise x3."));
    assert!(
        ["1 --1-- 9", "2 -11-- 16", "3 -01-- 9", "4 --0-- 0"]
            .iter()
            .all(|node| solution.contains(node))
    );
    assert!(!solution.contains("node 5"));
}

#[test]
fn a_heaviest_stable_set_is_an_optimum() {
    for model in costly_seeds(900).map(small_model).filter(|model| model.variables <= 5) {
        assert_ends(&model.to_string(), &style(ExplainMethod::ConflictGraph), &ending(&model));
    }
}

#[test]
fn the_fractional_method_ends_on_the_best_ratio() {
    let mut ways = std::collections::BTreeSet::new();
    for seed in costly_seeds(600) {
        let mut rng = Rng::with_seed(seed);
        let mut sum = |least| [(); 5].map(|()| rng.i64(least..=6));
        let (above, mut below, row) = (sum(-6), sum(-2), sum(-3));
        below[4] += if seed % 4 == 0 { 0 } else { 11 };
        let written = |sum: [i64; 5]| {
            format!("{} {:+}a {:+}b {:+}c {:+}d", sum[4], sum[0], sum[1], sum[2], sum[3])
        };
        let constraint =
            if seed % 3 == 0 { format!("s.t. 0 + ({}) <= 5", written(row)) } else { String::new() };
        let text = format!(
            "{} ({})/({})\n{constraint}",
            ["max", "min"][seed as usize % 2],
            written(above),
            written(below)
        );
        let at = |sum: [i64; 5], point: &[bool]| {
            sum[4] + (0..4).map(|var| sum[var] * i64::from(point[var])).sum::<i64>()
        };
        let feasible = points(4).filter(|point| {
            at(below, point) != 0 && (constraint.is_empty() || at(row, point) <= 5)
        });
        let values = feasible.map(|point| Ratio::new(at(above, &point), at(below, &point)));
        if below[..4] == [0; 4] {
            continue;
        }
        let best = if seed % 2 == 0 { values.max() } else { values.min() };
        let ending = best.map_or("There is no solution".into(), |best| {
            format!(
                "The optimum is {},",
                resolvent::Number::from(*best.numer())
                    .checked_div(&(*best.denom()).into())
                    .unwrap()
            )
        });
        assert_ends(&text, &style(ExplainMethod::Fractional), &ending);
        ways.insert(worked(&text, &style(ExplainMethod::Fractional)).contains("Dinkelbach"));
    }
    assert_eq!(ways.len(), 2);
}

/// A function of `a`, `b`, `c` and `d`, by the numbers of its points.
pub(crate) struct Table {
    pub(crate) ones: Vec<u8>,
    pub(crate) dont_cares: Vec<u8>,
}

/// The digits that a term fixes, and their values.
pub(crate) type Cube = (u8, u8);

pub(crate) fn has((mask, value): Cube, point: u8) -> bool {
    point & mask == value
}

pub(crate) fn spelt((mask, value): Cube) -> String {
    let literal =
        |(name, bit): (char, u8)| format!("{name}{}", if value & bit == 0 { "'" } else { "" });
    let term: String =
        "abcd".chars().zip([8, 4, 2, 1]).filter(|(_, bit)| mask & bit != 0).map(literal).collect();
    if term.is_empty() { "1".to_owned() } else { term }
}

impl Table {
    pub(crate) fn random(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (listed, first) =
            ((0..16).filter(|_| rng.u8(..10) < 6).collect::<Vec<u8>>(), seed as u8 % 16);
        let (dont_cares, mut ones): (Vec<u8>, Vec<u8>) = listed
            .into_iter()
            .filter(|&point| point != first)
            .partition(|_| seed % 2 == 1 && rng.u8(..4) == 0);
        ones.push(first);
        Self { ones, dont_cares }
    }

    pub(crate) fn text(&self) -> String {
        let list = |points: &[u8]| points.iter().map(u8::to_string).collect::<Vec<_>>().join(", ");
        let rest = if self.dont_cares.is_empty() {
            String::new()
        } else {
            format!(" + d({})", list(&self.dont_cares))
        };
        format!("f(a, b, c, d) = Σm({}){rest}", list(&self.ones))
    }

    fn is_implied_by(&self, cube: Cube) -> bool {
        (0..16)
            .filter(|&point| has(cube, point))
            .all(|point| self.ones.contains(&point) || self.dont_cares.contains(&point))
    }

    pub(crate) fn primes(&self) -> Vec<Cube> {
        let cubes = (0..16).flat_map(|mask| {
            (0..16).filter(move |value| value & !mask == 0).map(move |value| (mask, value))
        });
        let can_grow = |(mask, value): Cube| {
            [1, 2, 4, 8]
                .iter()
                .any(|bit| mask & bit != 0 && self.is_implied_by((mask & !bit, value & !bit)))
        };
        cubes.filter(|&cube| self.is_implied_by(cube) && !can_grow(cube)).collect()
    }

    pub(crate) fn is(&self, terms: &[Cube]) -> bool {
        terms.iter().all(|&term| self.is_implied_by(term))
            && self.ones.iter().all(|&point| terms.iter().any(|&term| has(term, point)))
    }

    /// Every set of prime implicants that is the function.
    pub(crate) fn forms(&self) -> Vec<Vec<Cube>> {
        let primes = self.primes();
        let subset = |set: u32| {
            (0..primes.len())
                .filter(|place| set >> place & 1 == 1)
                .map(|place| primes[place])
                .collect::<Vec<_>>()
        };
        (0..1 << primes.len()).map(subset).filter(|terms| self.is(terms)).collect()
    }
}

pub(crate) fn size(terms: &[Cube]) -> (usize, u32) {
    (terms.len(), terms.iter().map(|(mask, _)| mask.count_ones()).sum())
}

#[test]
fn both_ways_to_the_shortest_form_find_all_primes_and_a_least_cover() {
    for seed in costly_seeds(300) {
        let table = Table::random(seed);
        let (parsed, forms) = (resolvent::parse(&table.text()).unwrap(), table.forms());
        let least = forms.iter().map(|form| size(form)).min().unwrap();
        for method in [ExplainMethod::Tabular, ExplainMethod::Minimum] {
            let mut style = style(method);
            (style.full, style.function) = (true, NormalForm::as_given(&parsed.problem));
            style.function.dont_cares.clone_from(&parsed.dont_cares);
            let solution =
                resolvent::explain(&parsed.problem, &style, &Options::default()).unwrap();
            let mut primes: Vec<&str> = solution
                .lines()
                .filter_map(|line| line.strip_prefix("    P")?.split_once(" = "))
                .map(|parts| parts.1)
                .collect();
            let mut expected: Vec<String> = table.primes().into_iter().map(spelt).collect();
            primes.sort_unstable();
            expected.sort_unstable();
            assert_eq!(primes, expected, "{solution}");
            let flowed = flowed(&solution);
            let shortest: Vec<&str> = flowed
                .split_once(" That is ")
                .unwrap()
                .0
                .rsplit_once(" = ")
                .unwrap()
                .1
                .split(" + ")
                .collect();
            let is_it = |form: &Vec<Cube>| {
                form.len() == shortest.len()
                    && form.iter().all(|&term| shortest.contains(&&spelt(term)[..]))
            };
            assert!(forms.iter().any(|form| size(form) == least && is_it(form)), "{solution}");
        }
    }
}

#[test]
fn a_formula_is_minimised_from_its_own_terms_and_in_its_own_notation() {
    let six = run("explain --method minimum --feasible fixtures/six-terms.pbm", "").out;
    assert!(
        six.contains("f = ~a ~b ~d ∨ ~a b d ∨ a ~b ~d ∨ b ~c d ∨ a ~c ~d ∨ ~a c d\n")
            && !six.contains(">=")
    );
    for (text, flags, shortest) in [
        ("F = A'B + (A + C)' + AB", "", "A'C' + B"),
        ("x̄1 x2 ∨ x1 x2 ∨ x̄2 x̄3 = 0", "", "x2 ∨ x̄3"),
        ("¬a b ∪ ¬a ¬b", "", "¬a"),
        ("F = (a ⊕ b)(c + a'b) + (ab)'c'", "--assume b", "a'b"),
        ("f(a,b) = Σm(1,2,3)", "--resolvent", "a'b'"),
        (".i 2\n.o 1\n01 1\n11 1\n.e", "", "x2"),
    ] {
        let solution = run(&format!("explain -q --method tabular {flags} -"), text).out;
        let formula = flowed(&solution)
            .split_once(" That is ")
            .unwrap()
            .0
            .rsplit_once(" = ")
            .unwrap()
            .1
            .to_owned();
        let sorted = |formula: &str| {
            formula.split(' ').map(str::to_owned).collect::<std::collections::BTreeSet<_>>()
        };
        assert_eq!(sorted(&formula), sorted(shortest), "{solution}");
        assert!(!solution.contains("aux#") && !solution.contains("constraint"), "{solution}");
    }
    assert!(
        run("explain --method minimum fixtures/six-terms.pbm", "")
            .err
            .contains("`--feasible` minimises the formula itself")
    );
}

#[test]
fn a_method_names_what_it_cannot_take() {
    for (method, text, cause) in [
        (ExplainMethod::Balas, "min: a b; a + b >= 1;", "product"),
        (ExplainMethod::Balas, "a + b != 1;", "`!=`"),
        (ExplainMethod::BranchAndBound, "[2] a + b >= 1;", "soft"),
        (ExplainMethod::Fractional, "min: a + b;", "ratio"),
        (
            ExplainMethod::Tabular,
            "a + b + c + d + e + f + g + h + i + j + k + l + m + n + o + p + q + r + s + t + u >= 1;",
            "20 variables",
        ),
    ] {
        let refusal = resolvent::explain(&problem(text), &style(method), &Options::default());
        assert!(
            matches!(refusal, Err(SolveError::Unsupported(message)) if message.contains(cause)),
            "{text}"
        );
    }
    assert_eq!(
        run("explain --method balas --branching most-fractional fixtures/ceiling.opb", "").status,
        1
    );
}

/// Four or five variables and up to three constraints, with coefficients of one digit, times `scale`.
fn textbook_exercise(seed: u64, scale: i32) -> String {
    let mut rng = Rng::with_seed(seed);
    let variables = rng.usize(4..=5);
    let sum = |rng: &mut Rng, scale: i32| {
        (1..=variables)
            .map(|var| format!("{:+} x{var} ", scale * rng.i32(-6..=9)))
            .collect::<String>()
    };
    let objective = format!("{}: {};\n", ["min", "max"][rng.usize(..2)], sum(&mut rng, scale));
    (0..rng.usize(1..=3)).fold(objective, |text, _| {
        text + &format!(
            "{}{} {};\n",
            sum(&mut rng, 1),
            ["<=", ">="][rng.usize(..2)],
            rng.i32(0..=6)
        )
    })
}

fn methods_for_linear_problems() -> impl Iterator<Item = ExplainMethod> {
    ExplainMethod::ALL
        .iter()
        .copied()
        .filter(|method| !["fractional", "subcube", "benders"].contains(&method.name()))
}

#[test]
fn an_exercise_fits_a_handout_and_in_brief_a_page() {
    for text in costly_seeds(60).map(|seed| textbook_exercise(seed, 1)) {
        for mut style in methods_for_linear_problems().map(style) {
            let handout = worked(&text, &style);
            style.brief = true;
            let brief = worked(&text, &style);
            assert!(handout.lines().count() <= 160, "{handout}");
            assert!(brief.lines().count() <= 66, "{brief}");
            assert!(
                ["+ -", " 0 + S", "penalt"].iter().all(|fault| !flowed(&handout).contains(fault)),
                "{handout}"
            );
            let answer = |text: &str| {
                flowed(text)
                    .split_once("The optimum is")
                    .map(|parts| parts.1.split(',').next().unwrap().to_owned())
            };
            assert_eq!(answer(&handout), answer(&brief));
        }
    }
    let ceiling = run("explain fixtures/ceiling.opb", "").out;
    assert!(ceiling.lines().count() <= 160 && !ceiling.contains("To fit a handout"));
}

/// Whatever is worked out from such costs is a number of four digits or more.
#[test]
fn a_quiz_asks_its_questions_without_any_result() {
    for text in seeds(12).map(|seed| textbook_exercise(seed, 1009)) {
        for mut style in methods_for_linear_problems().map(style) {
            style.quiz = true;
            let quiz = worked(&text, &style);
            let questions =
                quiz.split_once("\n2. ").unwrap().1.split("Answer to step").next().unwrap();
            let has_result = |word: &str| word.len() >= 4;
            assert!(!questions.split(|c: char| !c.is_ascii_digit()).any(has_result), "{questions}");
            assert!(
                !questions.contains("∨ x")
                    && !questions.contains("∨ ~")
                    && !questions.contains("There is no"),
                "{questions}"
            );
            style.format = ExplainFormat::Markdown;
            let shown: String = worked(&text, &style)
                .split("<details>")
                .map(|part| part.rsplit("</details>").next().unwrap().to_owned())
                .collect();
            assert!(!shown.contains("∨ x") && !shown.contains("∨ ~"), "{shown}");
        }
    }
}

#[test]
fn the_search_stops_at_the_first_violated_row_and_the_first_sum_that_forces() {
    let solution = flowed(&run("explain --method lazy fixtures/conflict.opb", "").out);
    assert!(
        solution.contains("1 e = 1 row (4) 0 A conflict: this row is violated, with slack -2"),
        "{solution}"
    );
    assert!(
        solution.contains("add, to cancel c, e ~a + 2 b + ~c + d >= 4 Learn this"),
        "{solution}"
    );
}
