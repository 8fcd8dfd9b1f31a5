//! Random programs, written as LP and MPS in many ways, against a search of a fine grid.

use std::fmt::Write;

use fastrand::Rng;
use resolvent::{Method, Number, Options, Points};

use crate::support::{seeds, solve};

/// Values are whole multiples of one over this. That is fine enough for every vertex of a program
/// with whole data and at most three continuous columns, whose entries are 1 or -1.
const GRID: i64 = 12;
const NAMES: [&str; 8] = ["end", "bin", "x[1,a-b]", "e1", "RHS", "st", "y#2", "~r"];

struct Column {
    name: &'static str,
    bounds: [i64; 2],
    is_integer: bool,
    /// Whether a row says its upper bound, and the bounds do not.
    is_capped_by_row: bool,
}

/// A coefficient and one or two columns.
type Terms = Vec<(i64, usize, Option<usize>)>;

struct Row {
    terms: Terms,
    sides: [Option<i64>; 2],
    indicator: Option<bool>,
}

/// Its first column is binary.
struct Program {
    columns: Vec<Column>,
    rows: Vec<Row>,
    objective: Terms,
    constant: i64,
    maximizes: bool,
    /// The width of an ordered set of all columns.
    set: Option<usize>,
}

fn random_program(rng: &mut Rng, continuous: usize) -> Program {
    let (mut names, whole) = (NAMES, rng.usize(1..=4 - continuous.min(2)));
    rng.shuffle(&mut names);
    let column = |index: usize| {
        let lower = if index == 0 { 0 } else { rng.i64(-2..2) };
        let width = if index == 0 { 1 } else { rng.i64(0..if index < whole { 6 } else { 3 }) };
        let is_capped_by_row = index > 0 && rng.bool();
        Column {
            name: names[index],
            bounds: [lower, lower + width],
            is_integer: index < whole,
            is_capped_by_row,
        }
    };
    let columns: Vec<_> = (0..whole + continuous).map(column).collect();
    let terms = |rng: &mut Rng, most: i64| {
        let mut terms = Terms::new();
        for index in 0..columns.len() {
            let size = rng.i64(1..=if index < whole { 5 } else { most });
            terms.extend(
                (rng.u8(..3) > 0).then(|| (if rng.bool() { size } else { -size }, index, None)),
            );
        }
        terms.extend(
            (rng.u8(..4) == 0)
                .then(|| (rng.i64(-3..4), rng.usize(..whole), Some(rng.usize(..whole)))),
        );
        terms
    };
    let row = |rng: &mut Rng| {
        let side = rng.i64(-3..5);
        let sides = [
            [Some(-side), None],
            [None, Some(side)],
            [Some(side - 3), Some(side)],
            [Some(side / 2); 2],
        ];
        Row {
            terms: terms(rng, 1),
            sides: sides[rng.usize(..7) / 2],
            indicator: (rng.u8(..5) == 0).then(|| rng.bool()),
        }
    };
    let mut rows: Vec<_> = (0..rng.usize(1..5)).map(|_| row(rng)).collect();
    for (index, column) in columns.iter().enumerate().filter(|(_, column)| column.is_capped_by_row)
    {
        rows.push(Row {
            terms: vec![(-2, index, None)],
            sides: [Some(-2 * column.bounds[1]), None],
            indicator: None,
        });
    }
    let (objective, set) = (terms(rng, 5), (rng.u8(..6) == 0).then(|| rng.usize(1..3)));
    Program { columns, rows, objective, constant: rng.i64(-9..9), maximizes: rng.bool(), set }
}

impl Program {
    /// The values of the feasible points of the grid, times its square.
    fn values(&self) -> Vec<i64> {
        let mut points = vec![Vec::new()];
        for Column { bounds: [lower, upper], is_integer, .. } in &self.columns {
            let values =
                (lower * GRID..=upper * GRID).step_by(if *is_integer { GRID as usize } else { 1 });
            points = values
                .flat_map(|value| points.iter().map(move |point| [&point[..], &[value]].concat()))
                .collect();
        }
        let sum = |terms: &Terms, point: &[i64]| -> i64 {
            terms
                .iter()
                .map(|&(size, one, other)| {
                    size * point[one] * other.map_or(GRID, |other| point[other])
                })
                .sum()
        };
        let is_feasible = |point: &&Vec<i64>| {
            let mut active = self.rows.iter().filter(|row| row.indicator != Some(point[0] == 0));
            let used = point
                .iter()
                .position(|&value| value != 0)
                .zip(point.iter().rposition(|&value| value != 0));
            self.set.zip(used).is_none_or(|(width, (first, last))| last - first < width)
                && active.all(|Row { terms, sides: [lower, upper], .. }| {
                    let value = sum(terms, point);
                    lower.is_none_or(|lower| value >= lower * GRID * GRID)
                        && upper.is_none_or(|upper| value <= upper * GRID * GRID)
                })
        };
        points
            .iter()
            .filter(is_feasible)
            .map(|point| sum(&self.objective, point) + self.constant * GRID * GRID)
            .collect()
    }

    fn lp_sum(&self, terms: &Terms, is_objective: bool, rng: &mut Rng) -> String {
        let mut text =
            if terms.is_empty() { format!("0 {}", self.columns[0].name) } else { String::new() };
        for &(size, one, other) in terms {
            let (name, gap) = (self.columns[one].name, rng.choice([" ", " ", "\n  "]).unwrap());
            let factor = 1 + i64::from(is_objective);
            _ = match other.map(|other| self.columns[other].name) {
                Some(other) if other == name => write!(text, " + [ {} {name}^2 ]", factor * size),
                Some(other) => write!(text, " + [ {} {name} * {other} ]", factor * size),
                None if size.abs() == 1 => {
                    write!(text, "{gap}{} {name}", if size < 0 { '-' } else { '+' })
                }
                None => {
                    write!(text, "{gap}{size:+}{} {name}", rng.choice(["", ".0", "0e-1"]).unwrap())
                }
            };
            text += if other.is_some() && is_objective { "/2" } else { "" };
        }
        text
    }

    fn as_lp(&self, rng: &mut Rng) -> String {
        let sense = rng
            .choice(if self.maximizes { ["Maximize", "MAX"] } else { ["Minimize", "minimum"] })
            .unwrap();
        let objective = self.lp_sum(&self.objective, true, rng);
        let heading = rng.choice(["Subject To", "such that", "S.T."]).unwrap();
        let mut text = format!("{sense}\n obj: {objective} {:+}\n{heading}\n", self.constant);
        for Row { terms, sides, indicator } in &self.rows {
            text += rng.choice([" ", " bounds: ", " 1-a: "]).unwrap();
            text.extend(
                indicator
                    .map(|value| format!("{} = {} -> ", self.columns[0].name, u8::from(value))),
            );
            let sum = self.lp_sum(terms, false, rng);
            _ = match sides {
                [Some(lower), Some(upper)] if lower == upper => writeln!(text, "{sum} = {lower}"),
                [Some(lower), Some(upper)] => writeln!(text, "{lower} <= {sum} <= {upper}"),
                [Some(lower), None] => {
                    writeln!(text, "{sum} {} {lower}", rng.choice([">=", "=>", ">"]).unwrap())
                }
                [_, upper] => writeln!(
                    text,
                    "{sum} + 1 {} {}",
                    rng.choice(["<=", "=<", "<"]).unwrap(),
                    upper.unwrap() + 1
                ),
            };
        }
        text += "Bounds\n";
        for Column { name, bounds: [lower, upper], is_capped_by_row, .. } in &self.columns {
            _ = match (is_capped_by_row, rng.bool()) {
                (true, true) => writeln!(text, " {name} >= {lower}"),
                (true, false) => writeln!(text, " {lower} <= {name} <= +INF"),
                (false, true) => {
                    writeln!(text, " {name} free\n {name} <= {upper}\n {lower} <= {name}")
                }
                (false, false) => writeln!(text, " {upper} >= {name} >= {lower}"),
            };
        }
        text += "Generals\n";
        text.extend(
            self.columns
                .iter()
                .filter(|column| column.is_integer)
                .map(|column| format!(" {}\n", column.name)),
        );
        if let Some(width) = self.set {
            text += &format!("SOS\n set: S{width}::");
            text.extend(
                self.columns
                    .iter()
                    .enumerate()
                    .rev()
                    .map(|(place, column)| format!(" {}:{place}", column.name)),
            );
        }
        text + "\nEnd\n"
    }

    fn as_mps(&self, rng: &mut Rng) -> String {
        let is_fixed = rng.bool();
        let name = |index: usize| {
            if is_fixed { format!("col {index}") } else { self.columns[index].name.to_owned() }
        };
        let line =
            |kind: &str, first: &str, second: &str, value: &dyn std::fmt::Display| match is_fixed {
                true => format!(" {kind:2} {first:8}  {second:8}  {value:>12}\n"),
                false => format!(" {kind} {first}\t{second} {value}\n"),
            };
        let mut text = format!(
            "NAME\nOBJSENSE{}{}\nROWS\n N  cost\n",
            rng.choice([" ", "\n    "]).unwrap(),
            ["MIN", "MAX"][usize::from(self.maximizes)]
        );
        let (mut right, mut ranges, mut later) =
            (line("", "RHS", "cost", &-self.constant), String::new(), String::new());
        for (index, row) in self.rows.iter().enumerate() {
            let label = format!("r{index}");
            let (kind, side, range) = match row.sides {
                [Some(a), Some(b)] => rng
                    .choice([("E", a, b - a), ("E", b, a - b), ("G", a, a - b), ("L", b, b - a)])
                    .unwrap(),
                [Some(lower), None] => ("G", lower, i64::MAX),
                [_, upper] => ("L", upper.unwrap(), i64::MAX),
            };
            text += &line(kind, &label, "", &"");
            right += &line("", "RHS", &label, &side);
            ranges.extend((range != i64::MAX).then(|| line("", "", &label, &range)));
            for &(size, one, other) in &row.terms {
                later.extend(other.map(|other| {
                    format!("QCMATRIX {label}\n") + &line("", &name(one), &name(other), &size)
                }));
            }
            later.extend(row.indicator.map(|value| {
                "INDICATORS\n".to_owned() + &line("IF", &label, &name(0), &u8::from(value))
            }));
        }
        text += "COLUMNS\n";
        let mut bounds = String::new();
        for (index, column) in self.columns.iter().enumerate() {
            let entry = |terms: &Terms| {
                terms.iter().find(|term| (term.1, term.2) == (index, None)).map(|term| term.0)
            };
            text += &line(
                "",
                "M",
                "'MARKER'",
                &["'INTEND'", "'INTORG'"][usize::from(column.is_integer)],
            );
            text += &line("", &name(index), "cost", &entry(&self.objective).unwrap_or(0));
            for (row, terms) in self.rows.iter().map(|row| &row.terms).enumerate() {
                text.extend(
                    entry(terms).map(|size| line("", &name(index), &format!("r{row}"), &size)),
                );
            }
            bounds += &line("LO", "B", &name(index), &column.bounds[0]);
            bounds.extend(
                (!column.is_capped_by_row)
                    .then(|| line("UP", "B", &name(index), &column.bounds[1])),
            );
        }
        if let Some(&(size, one, Some(other))) = self.objective.last() {
            let (heading, factor) =
                if one != other && rng.bool() { ("QUADOBJ\n", 1) } else { ("QMATRIX\n", 2) };
            later += &(heading.to_owned() + &line("", &name(one), &name(other), &(factor * size)));
        }
        if let Some(width) = self.set {
            later += &("SOS\n".to_owned() + &line(&format!("S{width}"), "SOS", "set", &1));
            later.extend((0..self.columns.len()).map(|index| line("", &name(index), "", &index)));
        }
        format!("{text}RHS\n{right}RANGES\n{ranges}BOUNDS\n{bounds}{later}ENDATA\n")
    }

    fn optimum(&self, values: &[i64]) -> Option<Number> {
        let best = if self.maximizes { values.iter().max() } else { values.iter().min() };
        Number::from(*best?).checked_div(&(GRID * GRID).into())
    }
}

#[test]
fn integer_programs_have_the_same_points_and_optimum() {
    for seed in seeds(600) {
        let rng = &mut Rng::with_seed(seed);
        let program = random_program(rng, 0);
        let values = program.values();
        for text in [program.as_lp(rng), program.as_mps(rng)] {
            let problem = crate::support::problem(&text);
            let best =
                solve(&problem, Method::Auto, seed).solution.and_then(|solution| solution.value);
            assert_eq!(best, program.optimum(&values), "seed {seed}:\n{text}");
            let count = resolvent::count(&problem, &Points::Feasible, &Options::default());
            assert_eq!(count.unwrap(), values.len().into(), "seed {seed}:\n{text}");
        }
    }
}

#[test]
fn continuous_variables_lose_no_optimum_and_their_products_are_refused() {
    let (mut accepted, mut refused) = (0, 0);
    for seed in seeds(600) {
        let rng = &mut Rng::with_seed(seed);
        let program = random_program(rng, 1 + seed as usize % 3);
        let expected = program.optimum(&program.values());
        for text in [program.as_lp(rng), program.as_mps(rng)] {
            match resolvent::parse(&text) {
                Ok(parsed) => {
                    let best = solve(&parsed.problem, Method::Auto, seed).solution;
                    assert_eq!(
                        best.and_then(|solution| solution.value),
                        expected,
                        "seed {seed}:\n{text}"
                    );
                    accepted += 1;
                }
                Err(error) => {
                    assert!(
                        error.to_string().contains("can stand only in sums")
                            && ["[ ", "QUADOBJ", "QMATRIX", "QCMATRIX", "QSECTION"]
                                .iter()
                                .any(|mark| text.contains(mark)),
                        "seed {seed}: {error}\n{text}"
                    );
                    refused += 1;
                }
            }
        }
    }
    assert!(accepted > 4 * refused && refused > 0, "{accepted} accepted, {refused} refused");
}
