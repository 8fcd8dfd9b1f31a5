//! Quadratic problems too large to enumerate, whose band lets dynamic programming judge them.

use fastrand::Rng;
use resolvent::{Method, Options, Outcome, Status, Technique};

use crate::support::{costly_seeds, problem, seeds, value};

/// By variable: its own weight, and those of its products with each of the `BAND` before it.
pub(crate) struct Banded(Vec<(i128, [i128; BAND])>);

const BAND: usize = 12;

impl Banded {
    /// A cut problem, since those are the hardest. Some have near-ties, or weights of many sizes.
    pub(crate) fn new(seed: u64, variables: usize, density: f64) -> Self {
        let (mut rng, mut terms) = (Rng::with_seed(seed), vec![(0, [0; BAND]); variables]);
        for (var, back) in
            (0..variables).flat_map(|var| (1..=BAND.min(var)).map(move |back| (var, back)))
        {
            let size = match seed % 4 {
                0 => 1,
                1 => rng.i128(1..100),
                2 => (1 << 40) + rng.i128(1..100) * (1 << 34) + rng.i128(0..3),
                _ => rng.i128(1..100) << [0, 0, 0, 30][rng.usize(..4)],
            };
            let weight = if rng.f64() > density {
                0
            } else if rng.bool() {
                size
            } else {
                -size
            };
            terms[var].1[back - 1] = -2 * weight;
            terms[var].0 += weight;
            terms[var - back].0 += weight;
        }
        Self(terms)
    }

    /// With exactly `ones` variables true, if that is given.
    fn best(&self, ones: Option<usize>) -> i128 {
        let counts = ones.map_or(1, |ones| ones + 1);
        let mut least = vec![None::<i128>; counts << BAND];
        least[0] = Some(0);
        for (own, pairs) in &self.0 {
            let mut next = vec![None::<i128>; counts << BAND];
            for (state, cost) in
                least.iter().enumerate().filter_map(|(state, cost)| Some((state, (*cost)?)))
            {
                let paid: i128 =
                    (0..BAND).filter(|back| state >> back & 1 == 1).map(|back| pairs[back]).sum();
                for (value, cost) in [(0, cost), (1, cost + own + paid)] {
                    let count = (state >> BAND) + value * usize::from(ones.is_some());
                    if let Some(place) =
                        next.get_mut((count << BAND) | ((state << 1 | value) % (1 << BAND)))
                    {
                        *place = Some(place.map_or(cost, |known| known.min(cost)));
                    }
                }
            }
            least = next;
        }
        least[(counts - 1) << BAND..].iter().flatten().copied().min().unwrap()
    }

    /// With its products as they are, or as variables with rows in one of two usual forms.
    pub(crate) fn text(&self, is_linear: bool) -> String {
        let (mut objective, mut rows) = (String::new(), String::new());
        for (var, (own, pairs)) in self.0.iter().enumerate() {
            objective += &format!("{own:+} x{var} ");
            for (other, weight) in (0..var).rev().zip(pairs).filter(|pair| *pair.1 != 0) {
                let (a, b, y) = (format!("x{var}"), format!("x{other}"), format!("y{var}_{other}"));
                objective += &format!(
                    "{weight:+} {} ",
                    if is_linear { y.clone() } else { format!("{a} {b}") }
                );
                rows += &match (is_linear, var % 2) {
                    (false, _) => String::new(),
                    (true, 0) => format!("{y} - {a} - {b} >= -1; {a} + {b} - 2 {y} >= 0;\n"),
                    _ if *weight > 0 => format!("{y} - {a} - {b} >= -1;\n"),
                    _ => format!("{a} - {y} >= 0; {b} - {y} >= 0;\n"),
                };
            }
        }
        format!("min: {objective};\n{rows}")
    }
}

/// Without dynamic programming, which would solve them as the oracle does.
fn assert_solves(text: &str, best: i128, without: &[Technique], threads: usize) -> Outcome {
    let mut options = Options::default();
    (options.method, options.threads) = (Method::Lazy, threads);
    options.without = [without, &[Technique::Elimination]].concat();
    let outcome = resolvent::solve(&problem(text), &options).unwrap();
    assert_eq!(
        (outcome.status, value(&outcome)),
        (Status::Optimum, Some(best.to_string())),
        "{text}"
    );
    outcome
}

#[test]
fn dense_problems_agree_with_dynamic_programming() {
    for seed in costly_seeds(12) {
        let banded = Banded::new(seed, 44, 1.0);
        let without = [Technique::Tabu, Technique::LocalSearch, Technique::Neighbourhoods];
        let without = &without[..3 * (seed as usize / 4 % 2)];
        assert_solves(
            &banded.text(seed % 3 == 0),
            banded.best(None),
            without,
            1 + seed as usize % 3,
        );
    }
}

#[test]
fn sparse_problems_agree_with_dynamic_programming() {
    for seed in seeds(12) {
        let banded = Banded::new(seed, 120, 0.3);
        let without = [Technique::Semidefinite, Technique::Tabu];
        let without = &without[..1 + seed as usize / 4 % 2];
        assert_solves(
            &banded.text(seed % 3 == 0),
            banded.best(None),
            without,
            1 + seed as usize % 3,
        );
    }
}

#[test]
fn a_count_of_true_variables_agrees_with_dynamic_programming() {
    for seed in costly_seeds(4) {
        let (banded, ones) = (Banded::new(seed, 30, 1.0), 6 + seed as usize % 9);
        let sum: String = (0..30).map(|var| format!("+ x{var} ")).collect();
        let text = format!("{}{sum}= {ones};", banded.text(seed % 2 == 1));
        assert_solves(&text, banded.best(Some(ones)), &[], 1);
    }
}
