//! A small random problem of each kind, as text and as functions that share no code with the product.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use crate::exhaustive::{Exact, exact};

pub(crate) const KINDS: [&str; 12] = [
    "linear",
    "decision",
    "soft",
    "two-objectives",
    "integers",
    "product",
    "product-row",
    "ratio",
    "lp",
    "cnf",
    "wcnf",
    "pla",
];

/// Three bits, and a fourth variable that may go up to 2.
pub(crate) type Point = [i64; 4];
type Function<T> = Box<dyn Fn(&Point) -> T>;

#[derive(Default)]
pub(crate) struct Specimen {
    pub(crate) kind: &'static str,
    pub(crate) format: &'static str,
    pub(crate) text: String,
    pub(crate) names: [&'static str; 4],
    most: i64,
    /// The hard rows, each with its line.
    rows: Vec<(usize, Function<bool>)>,
    /// Each with whether it is maximised.
    objectives: Vec<(bool, Function<Exact>)>,
}

#[derive(Clone, Copy)]
struct Sum([i64; 4]);

impl Sum {
    fn random(rng: &mut Rng) -> Self {
        Self([(); 4].map(|()| rng.i64(1..6) * if rng.bool() { 1 } else { -1 }))
    }

    fn at(self, point: &Point) -> i64 {
        self.0.iter().zip(point).map(|(weight, value)| weight * value).sum()
    }
}

impl Specimen {
    /// With `has_conflict`, its rows leave no point.
    pub(crate) fn new(kind: &'static str, has_conflict: bool, rng: &mut Rng) -> Self {
        let (format, most) = match kind {
            "integers" | "product" | "product-row" => ("model", 2),
            "lp" => ("lp", 2),
            "ratio" => ("textbook", 1),
            "cnf" | "wcnf" | "pla" => (kind, 1),
            _ => ("opb", 1),
        };
        loop {
            let mut specimen =
                Self { kind, format, most, names: ["x1", "x2", "x3", "x4"], ..Self::default() };
            match kind {
                "cnf" | "wcnf" => specimen.clauses(if has_conflict { 12 } else { 4 }, rng),
                "pla" => specimen.table(if has_conflict { 0 } else { 4 }, rng),
                _ => specimen.sums(rng),
            }
            if specimen.domain().all(|point| !specimen.broken_lines(&point).is_empty())
                == has_conflict
            {
                return specimen;
            }
        }
    }

    pub(crate) fn domain(&self) -> impl Iterator<Item = Point> + use<> {
        (0..8 * (self.most + 1))
            .map(|number| [number & 1, number >> 1 & 1, number >> 2 & 1, number >> 3])
    }

    pub(crate) fn broken_lines(&self, point: &Point) -> BTreeSet<usize> {
        self.rows.iter().filter(|(_, holds)| !holds(point)).map(|(line, _)| *line).collect()
    }

    /// Less is better. It is its own inverse.
    pub(crate) fn cost_of(&self, objective: usize, value: Exact) -> Exact {
        if self.objectives.get(objective).is_some_and(|one| one.0) { -value } else { value }
    }

    pub(crate) fn costs(&self, point: &Point) -> Vec<Exact> {
        self.objectives
            .iter()
            .enumerate()
            .map(|(place, one)| self.cost_of(place, one.1(point)))
            .collect()
    }

    /// A variable that JSON leaves out is 0.
    pub(crate) fn point(&self, assignment: &Value) -> Point {
        self.names.map(|name| assignment[name].as_i64().unwrap_or(0))
    }

    fn line(&mut self, line: &str) {
        self.text += &format!("{line}\n");
    }

    fn row(&mut self, line: &str, holds: impl Fn(&Point) -> bool + 'static) {
        self.line(line);
        self.rows.push((self.text.lines().count(), Box::new(holds)));
    }

    fn spell(&self, sum: Sum) -> String {
        let times = if self.format == "model" { "*" } else { " " };
        let terms =
            sum.0.iter().zip(self.names).map(|(weight, name)| format!(" {weight:+}{times}{name}"));
        terms.collect::<String>().trim_start_matches([' ', '+']).to_owned()
    }

    fn sums(&mut self, rng: &mut Rng) {
        let (maximizes, [f, g, h]) = (rng.bool(), [(); 3].map(|()| Sum::random(rng)));
        let (sense, end) = (
            if maximizes { "maximize" } else { "minimize" },
            if self.format == "lp" { "" } else { ";" },
        );
        let [f_text, g_text, h_text] = [f, g, h].map(|sum| self.spell(sum));
        let reliability = "(1 - 0.1^(1 + x4)) * (0.5 + 0.3*x1) * (0.9 - 0.2*x2) * (0.6 + 0.1*x3)";
        let chance = |p: &Point| {
            exact([90, 990, 9990][p[3] as usize] * (5 + 3 * p[0]) * (9 - 2 * p[1]) * (6 + p[2]))
                / exact(10i64.pow(5 + p[3] as u32))
        };
        if self.format == "model" {
            self.line("var x1, x2, x3; var x4 in 0..2;");
        }
        let (line, objective): (String, Function<Exact>) = match self.kind {
            "product" => (format!("{sense} {reliability};"), Box::new(chance)),
            "integers" => (
                format!("{sense} max({f_text}, {g_text}) + (if x4 != 0 then 5 mod x4 else 3);"),
                Box::new(move |p| {
                    exact(f.at(p).max(g.at(p)) + if p[3] != 0 { 5 % p[3] } else { 3 })
                }),
            ),
            "ratio" => (
                format!("{sense} ({f_text})/({g_text} + 1/2)"),
                Box::new(move |p| exact(2 * f.at(p)) / exact(2 * g.at(p) + 1)),
            ),
            "soft" => (
                format!("{sense}: {f_text}; [3] {g_text} >= 1; [2] {h_text} = 0;"),
                Box::new(move |p| {
                    let penalty = 3 * i64::from(g.at(p) < 1) + 2 * i64::from(h.at(p) != 0);
                    exact(f.at(p) + if maximizes { -penalty } else { penalty })
                }),
            ),
            "lp" => (
                format!("{sense}\n{f_text} + 7\nsubject to"),
                Box::new(move |p| exact(f.at(p) + 7)),
            ),
            "product-row" => (format!("{sense} {f_text};"), Box::new(move |p| exact(f.at(p)))),
            _ => (
                format!("{sense}: {f_text} -4 x1 ~x3;"),
                Box::new(move |p| exact(f.at(p) - 4 * p[0] * (1 - p[2]))),
            ),
        };
        if self.kind != "decision" {
            self.line(&line);
            self.objectives.push((maximizes, objective));
        }
        if self.kind == "two-objectives" {
            self.line(&format!("min: {g_text};"));
            self.objectives.push((false, Box::new(move |p| exact(g.at(p)))));
        }
        if self.kind == "product-row" {
            let least = chance(&rng.choice(self.domain().collect::<Vec<_>>()).unwrap());
            self.row(&format!("{reliability} >= {least};"), move |p| chance(p) >= least);
        }
        for _ in 0..3 {
            let (sum, least) = (Sum::random(rng), rng.i64(-4..4));
            self.row(&format!("{} >= {least}{end}", self.spell(sum)), move |p| sum.at(p) >= least);
        }
        if self.kind == "lp" {
            self.line("bounds\nx4 <= 2\nbinary\nx1 x2 x3\ngeneral\nx4\nend");
        }
    }

    fn clauses(&mut self, count: usize, rng: &mut Rng) {
        let is_weighted = self.kind == "wcnf";
        self.line(&match is_weighted {
            true => format!("p wcnf 4 {} 100", count + 3),
            false => format!("p cnf 4 {count}"),
        });
        let clause = |rng: &mut Rng| {
            let lits = [(); 2].map(|()| rng.i64(1..=4) * if rng.bool() { 1 } else { -1 });
            let holds = move |p: &Point| {
                lits.iter().any(|&lit| (p[lit.unsigned_abs() as usize - 1] == 1) == (lit > 0))
            };
            (format!("{} {} 0", lits[0], lits[1]), holds)
        };
        for _ in 0..count {
            let (line, holds) = clause(rng);
            self.row(&format!("{}{line}", if is_weighted { "100 " } else { "" }), holds);
        }
        if is_weighted {
            let soft = [2, 5, -3].map(|weight| (weight, clause(rng)));
            soft.iter().for_each(|(weight, (line, _))| self.line(&format!("{weight} {line}")));
            let cost = move |p: &Point| {
                exact(soft.iter().filter(|(_, (_, holds))| !holds(p)).map(|one| one.0).sum::<i64>())
            };
            self.objectives.push((false, Box::new(cost)));
        }
    }

    /// Of the type that lists the zeros, so that each line is a constraint.
    fn table(&mut self, count: usize, rng: &mut Rng) {
        self.line(".i 4\n.o 1\n.type r");
        for _ in 0..if count == 0 { 12 } else { count } {
            let cube = [(); 4].map(|()| rng.choice(*b"01--").unwrap());
            let is_outside = move |p: &Point| {
                cube.iter().zip(p).any(|(&mark, &value)| mark == b"10"[value as usize])
            };
            self.row(&format!("{} 0", String::from_utf8_lossy(&cube)), is_outside);
        }
    }
}
