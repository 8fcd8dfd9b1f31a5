//! Every question, with every kind of problem and every option, against enumeration. Each pair
//! works, or is refused by name.

use std::collections::BTreeSet;

use fastrand::Rng;
use num_traits::Zero;
use serde_json::Value;

use crate::exhaustive::{Exact, exact};
use crate::specimens::{KINDS, Point, Specimen};
use crate::support::{Run, run, seeds};

/// What a refusal says, a word of the command that earns it, and the kinds that do.
const REFUSALS: &[(&str, &str, &str)] = &[
    ("the objective is a ratio", "--proof convert explain", "ratio"),
    ("a cutoff needs exactly one objective", "--cutoff", "decision cnf pla two-objectives"),
    ("need an objective", "--best", "decision cnf pla"),
    ("a front needs objectives", "pareto", "decision cnf pla"),
    ("cannot be shown to be monotone", "subcube", "any"),
    ("cannot be used with", "--cutoff", "any"),
    ("only `--method lazy` writes a proof", "--proof", "any"),
    ("the problem has several", "--proof convert explain", "two-objectives"),
    ("the problem has integers", "analyze", "integers product product-row lp"),
];

struct Trial<'a> {
    specimen: &'a Specimen,
    words: String,
    /// Those that are feasible under `--assume`.
    points: Vec<Point>,
    folder: &'a std::path::Path,
}

impl Trial<'_> {
    fn has(&self, word: &str) -> bool {
        self.words.split(' ').any(|own| own == word)
    }

    fn number_after(&self, word: &str) -> Option<Exact> {
        self.words.split(' ').skip_while(|own| *own != word).nth(1).map(exact)
    }

    fn run(&self, words: &str) -> Run {
        run(&format!("{words} --from {} -", self.specimen.format), &self.specimen.text)
    }

    /// `None` where it is refused, as it may be.
    fn answer(&self) -> Option<Value> {
        let run = self.run(&format!("{} --json", self.words));
        let is_earned = |(message, words, kinds): &(&str, &str, &str)| {
            run.err.contains(message)
                && words.split(' ').any(|word| self.has(word))
                && kinds.split(' ').any(|kind| kind == "any" || kind == self.specimen.kind)
        };
        assert!(run.status == 0 || REFUSALS.iter().any(is_earned), "{}", run.err);
        (run.status == 0).then(|| run.json())
    }

    fn least(&self) -> Option<Vec<Exact>> {
        self.points.iter().map(|point| self.specimen.costs(point)).min()
    }

    /// The points that `--optimal` and `--within` leave.
    fn selected(&self) -> Vec<Point> {
        let (least, within) = (self.least(), self.number_after("--within"));
        let is_meant = |point: &&Point| {
            let costs = self.specimen.costs(point);
            let first = costs.first().cloned().unwrap_or_else(Exact::zero);
            (!self.has("--optimal") || Some(costs) == least)
                && within.iter().all(|value| first <= self.specimen.cost_of(0, value.clone()))
        };
        self.points.iter().filter(is_meant).copied().collect()
    }

    /// With the variables that `--show` hides as 0.
    fn shown(&self, point: &Point) -> Point {
        if self.has("--show") { [point[0], point[1], 0, 0] } else { *point }
    }

    fn check_solve(&self, answer: &Value) {
        let beats = |costs: &Vec<Exact>| {
            self.number_after("--cutoff")
                .is_none_or(|value| costs[0] < self.specimen.cost_of(0, value))
        };
        let Some(least) = self.least().filter(beats) else {
            assert_eq!(answer["status"], "unsatisfiable");
            return self.check_diagnosis(answer);
        };
        let point = self.specimen.point(&answer["assignment"]);
        assert!(self.points.contains(&point));
        let costs = self.specimen.costs(&point);
        match self
            .number_after("--target")
            .filter(|_| answer["status"] == "satisfiable" && !least.is_empty())
        {
            Some(target) => assert!(costs[0] <= self.specimen.cost_of(0, target)),
            // A gap is of the first objective.
            None if self.has("--gap") && answer["status"] == "satisfiable" => {
                assert_eq!(costs.first(), least.first())
            }
            None => {
                assert_eq!(costs, least);
                assert_eq!(
                    answer["status"],
                    if least.is_empty() { "satisfiable" } else { "optimum" }
                );
            }
        }
        let printed =
            answer["objective"].as_str().map(|value| self.specimen.cost_of(0, exact(value)));
        assert_eq!(printed.as_ref(), costs.first());
    }

    fn check_diagnosis(&self, answer: &Value) {
        if self.has("--cutoff") {
            return;
        }
        let lines = |constraints: &Value| -> BTreeSet<usize> {
            let lines =
                constraints.as_array().unwrap().iter().filter_map(|one| one["line"].as_u64());
            lines.map(|line| line as usize).collect()
        };
        let all = || self.specimen.domain().filter(|point| !self.has("--assume") || point[0] == 1);
        if self.has("--why") {
            let named = lines(&answer["conflict"]["constraints"]);
            assert!(all().all(|point| !self.specimen.broken_lines(&point).is_disjoint(&named)));
        }
        if self.has("--relax") {
            let (relaxation, broken) =
                (&answer["relaxation"], |point| self.specimen.broken_lines(&point));
            let (dropped, point) =
                (lines(&relaxation["dropped"]), self.specimen.point(&relaxation["assignment"]));
            assert_eq!(Some(dropped.len()), all().map(|point| broken(point).len()).min());
            assert_eq!((broken(point), &relaxation["best"]), (dropped.clone(), &true.into()));
            let rest = all().filter(|&point| broken(point).is_subset(&dropped));
            assert_eq!(
                rest.map(|point| self.specimen.costs(&point)).min(),
                Some(self.specimen.costs(&point))
            );
        }
    }

    fn check_count(&self, answer: &Value) {
        let points: BTreeSet<Point> =
            self.selected().iter().map(|point| self.shown(point)).collect();
        let others = match (self.has("--show"), self.has("--assume")) {
            (true, true) => 1,
            (true, false) => 2,
            (false, is_assumed) => self.specimen.domain().count() / if is_assumed { 4 } else { 2 },
        };
        let weight = |point: &Point| match self.has("--weights") {
            true => exact(["0.1", "0.9"][point[1] as usize]) / exact(others),
            false => exact(1),
        };
        let count: Exact = points.iter().map(weight).sum();
        assert_eq!(exact(answer["count"].as_str().unwrap()), count);
        if self.has("--marginals") && !count.is_zero() {
            let ones: Exact = points.iter().filter(|point| point[1] == 1).map(weight).sum();
            assert_eq!(
                exact(answer["marginals"][self.specimen.names[1]].as_str().unwrap()),
                ones / count
            );
        }
    }

    fn listed(&self, solutions: &Value) -> Vec<Point> {
        solutions
            .as_array()
            .unwrap()
            .iter()
            .map(|one| self.specimen.point(&one["assignment"]))
            .collect()
    }

    fn check_list(&self, answer: &Value) {
        let (listed, selected) = (self.listed(&answer["solutions"]), self.selected());
        let meant: BTreeSet<Point> = selected.iter().map(|point| self.shown(point)).collect();
        assert!(listed.iter().all(|point| meant.contains(point)));
        if self.has("--best") {
            let best_of = |shown: &Point| {
                let agreeing = selected.iter().filter(|point| self.shown(point) == *shown);
                agreeing.map(|point| self.specimen.costs(point)).min()
            };
            let mut costs: Vec<_> = meant.iter().map(best_of).collect();
            costs.sort();
            costs.truncate(3);
            assert_eq!(listed.iter().map(best_of).collect::<Vec<_>>(), costs);
        } else if self.has("enumerate") {
            assert_eq!((listed.len(), BTreeSet::from_iter(listed)), (meant.len(), meant));
        }
    }

    fn check_front(&self, answer: &Value) {
        let all: BTreeSet<_> = self.points.iter().map(|point| self.specimen.costs(point)).collect();
        let dominates =
            |a: &Vec<Exact>, b: &Vec<Exact>| a != b && a.iter().zip(b).all(|(a, b)| a <= b);
        let front = all.iter().filter(|costs| !all.iter().any(|other| dominates(other, costs)));
        let found = self.listed(&answer["points"]);
        assert!(found.iter().all(|point| self.points.contains(point)));
        let found: BTreeSet<_> = found.iter().map(|point| self.specimen.costs(point)).collect();
        assert_eq!(found, front.cloned().collect());
    }

    /// Some part has an optimum.
    fn check_split(&self, answer: &Value) {
        let assumed = self.words.split_once(" --assume").map_or("", |(_, rest)| rest);
        let best_of =
            |part: &Value| {
                let words = part
                    .as_str()
                    .unwrap()
                    .split(' ')
                    .chain(assumed.split(' '))
                    .filter(|word| !word.is_empty());
                let answer = self
                    .run(&words.fold("solve --json".to_owned(), |all, word| {
                        format!("{all} --assume {word}")
                    }))
                    .json();
                answer["assignment"]
                    .is_object()
                    .then(|| self.specimen.costs(&self.specimen.point(&answer["assignment"])))
            };
        assert_eq!(
            answer["parts"].as_array().unwrap().iter().filter_map(best_of).min(),
            self.least()
        );
    }

    fn check_conversion(&self, answer: &Value) {
        let path = self.folder.join(if self.has("lp") { "converted.lp" } else { "converted.opb" });
        std::fs::write(&path, answer["document"].as_str().unwrap()).unwrap();
        let again = run(&format!("solve --json {}", path.display()), "").json();
        let value = again["original_objective"].as_str().or(again["objective"].as_str());
        assert_eq!(again["status"] == "unsatisfiable", self.points.is_empty());
        if let Some(least) = self.least().filter(|least| !least.is_empty()) {
            assert_eq!(self.specimen.cost_of(0, exact(value.unwrap())), least[0]);
        }
    }

    fn check(&self) {
        let Some(answer) = self.answer() else { return };
        match self.words.split(' ').next().unwrap() {
            "solve" => self.check_solve(&answer),
            "count" => self.check_count(&answer),
            "sample" | "enumerate" => self.check_list(&answer),
            "pareto" => self.check_front(&answer),
            "split" => self.check_split(&answer),
            "convert" => self.check_conversion(&answer),
            "analyze" => assert_eq!(answer["count"], self.points.len().to_string()),
            "eliminate" => assert_eq!(answer["consistent"], !self.points.is_empty()),
            "families" => assert_eq!(
                answer["families"].as_array().unwrap().is_empty(),
                self.points.is_empty()
            ),
            "dnf" => {
                assert_eq!(answer["terms"].as_array().unwrap().is_empty(), self.points.is_empty())
            }
            _ => assert!(answer["document"].as_str().unwrap().lines().count() > 3),
        }
    }
}

/// Each question with its options. In one, `|` parts alternatives, and a capital stands for a value.
const QUESTIONS: [(&str, &[&str]); 12] = [
    (
        "solve",
        &[
            "--method classic|--method basic|--method lazy",
            #[cfg(feature = "subcube")]
            "--method subcube",
            "--cutoff VALUE",
            "--target VALUE|--gap 0",
            "--start START",
            "--why",
            "--relax",
            "--threads 2|--without presolve|--fractions",
            "--proof PROOF",
        ],
    ),
    ("count", &["--optimal|--within VALUE", "--show SHOWN", "--weights WEIGHT", "--marginals"]),
    ("enumerate", &["--optimal|--within VALUE", "--show SHOWN", "--best 3"]),
    ("sample --limit 4", &["--optimal|--within VALUE", "--show SHOWN", "--weights WEIGHT"]),
    ("pareto", &["--threads 2"]),
    ("split --parts 3", &[]),
    ("convert", &["--to opb|--to lp"]),
    ("analyze", &[]),
    ("eliminate", &[]),
    ("families", &[]),
    ("dnf --feasible", &["--prime|--minimum"]),
    ("explain", &["--method lazy|--method families"]),
];

/// A question alone, with each option, and with each two.
fn commands(question: &str, options: &[&str], rng: &mut Rng) -> Vec<String> {
    let options = [options, &["--assume FIRST"]].concat();
    let mut chosen = vec![String::new()];
    for (place, one) in options.iter().enumerate() {
        chosen.extend(one.split('|').map(str::to_owned));
        for other in &options[..place] {
            let [other, one] =
                [other, one].map(|all| rng.choice(all.split('|').collect::<Vec<_>>()).unwrap());
            chosen.push(format!("{other} {one}"));
        }
    }
    chosen.retain(|words| {
        words.matches("--method").count() < 2 && (question != "convert" || words.contains("--to"))
    });
    chosen.into_iter().map(|words| format!("{question} {words}").trim().to_owned()).collect()
}

fn try_all(kinds: impl Iterator<Item = &'static str>) {
    let folder = tempfile::tempdir().unwrap();
    let [start, proof] =
        ["start", "proof"].map(|name| folder.path().join(name).display().to_string());
    for (kind, seed) in kinds.flat_map(|kind| seeds(1).map(move |seed| (kind, seed))) {
        let mut rng = Rng::with_seed(seed);
        let all: Vec<_> = QUESTIONS
            .iter()
            .flat_map(|(question, options)| commands(question, options, &mut rng))
            .collect();
        for words in all {
            let needs_conflict = words.contains("--why") || words.contains("--relax");
            let specimen = &Specimen::new(kind, needs_conflict || rng.u8(..8) == 0, &mut rng);
            let is_kept = |point: &Point| {
                specimen.broken_lines(point).is_empty()
                    && (!words.contains("--assume") || point[0] == 1)
            };
            let points: Vec<Point> = specimen.domain().filter(is_kept).collect();
            let some = rng.choice(&points).copied().unwrap_or([1, 0, 0, 0]);
            let value = specimen
                .costs(&some)
                .first()
                .map_or(Exact::zero(), |cost| specimen.cost_of(0, cost.clone()));
            let [a, b, ..] = specimen.names;
            std::fs::write(
                &start,
                specimen
                    .names
                    .iter()
                    .zip(some)
                    .map(|(name, value)| format!("{name} {value}\n"))
                    .collect::<String>(),
            )
            .unwrap();
            let values = [
                ("VALUE", value.to_string()),
                ("FIRST", a.to_owned()),
                ("SHOWN", format!("{a},{b}")),
                ("WEIGHT", format!("{b}=0.9")),
                ("START", start.clone()),
                ("PROOF", proof.clone()),
            ];
            let words =
                values.iter().fold(words, |words, (mark, value)| words.replace(mark, value));
            let trial = Trial { specimen, words, points, folder: folder.path() };
            if trial.has("sample") && trial.selected().is_empty() {
                assert!(trial.run(&trial.words).err.contains("there is no point to draw"));
                continue;
            }
            let checked = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| trial.check()));
            assert!(
                checked.is_ok(),
                "`{}` on this problem of the kind {kind}:\n{}",
                trial.words,
                specimen.text
            );
        }
    }
}

#[test]
fn each_pair_works_or_is_refused_by_name_on_half_of_the_kinds() {
    try_all(KINDS.into_iter().step_by(2));
}

#[test]
fn each_pair_works_or_is_refused_by_name_on_the_other_half() {
    try_all(KINDS.into_iter().skip(1).step_by(2));
}
