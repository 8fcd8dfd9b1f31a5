//! An oracle for mixed programs, in other big numbers than the product's: it tries every integer point, every
//! branch of each disjunction, and every vertex of what is left.

use fastrand::Rng;
use num_rational::BigRational as Fraction;
use num_traits::{One, Signed, Zero};

/// A coefficient for each column, and then a constant.
pub(crate) type Sum = Vec<Fraction>;

pub(crate) fn whole(number: i64) -> Fraction {
    Fraction::from_integer(number.into())
}

fn ten_to(power: i32) -> Fraction {
    whole(10).pow(power)
}

/// As the product prints it.
pub(crate) fn fraction(text: impl ToString) -> Fraction {
    let text = text.to_string();
    match text.split_once('.') {
        Some((before, after)) => {
            format!("{before}{after}").parse::<Fraction>().unwrap() / ten_to(after.len() as i32)
        }
        None => text.parse().unwrap(),
    }
}

pub(crate) fn value(sum: &Sum, point: &[Fraction]) -> Fraction {
    sum.iter().zip(point).map(|(a, x)| a * x).sum::<Fraction>() + sum.last().unwrap()
}

fn negated(sum: &Sum) -> Sum {
    sum.iter().map(|number| -number).collect()
}

fn plus(one: &Sum, other: &Sum) -> Sum {
    one.iter().zip(other).map(|(a, b)| a + b).collect()
}

#[derive(Clone)]
pub(crate) struct Column {
    pub(crate) bounds: [Option<Fraction>; 2],
    pub(crate) is_integer: bool,
    /// Whether an integer's bounds are rows, so that its declaration lacks them.
    is_open: bool,
}

/// One way to meet a statement: these sums are at most 0, and the objective gains this.
type Branch = (Vec<Sum>, Sum);

#[derive(Clone)]
pub(crate) struct Program {
    pub(crate) columns: Vec<Column>,
    /// Each compares with 0 by `<=`, `>=` or `=`.
    pub(crate) rows: Vec<(Sum, &'static str)>,
    pub(crate) objective: Sum,
    pub(crate) maximizes: bool,
    /// Statements and terms of the objective that are not linear, as text and as disjunctions.
    logic: Vec<String>,
    terms: String,
    choices: Vec<Vec<Branch>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Verdict {
    Infeasible,
    Optimum(Fraction),
    Unbounded,
}

fn at_most_zero((sum, relation): &(Sum, &str)) -> Vec<Sum> {
    match *relation {
        "<=" => vec![sum.clone()],
        ">=" => vec![negated(sum)],
        _ => vec![sum.clone(), negated(sum)],
    }
}

fn written(sum: &Sum) -> String {
    let terms = sum.iter().enumerate().filter(|term| !term.1.is_zero() && term.0 + 1 < sum.len());
    terms.map(|(column, weight)| format!("({weight}) * x{column} + ")).collect::<String>()
        + &format!("({})", sum.last().unwrap())
}

impl Program {
    /// Its numbers are small, or nearly tie, or are of very different sizes, by its seed.
    pub(crate) fn random(seed: u64, has_logic: bool) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let number = |rng: &mut Rng| {
            let plain = whole(rng.i64(-6..=6)) / whole([1, 1, 1, 2, 3, 10][rng.usize(..6)]);
            match (seed % 4, rng.u8(..4)) {
                (1, 0) => plain.round() + whole(rng.i64(-2..=2)) * ten_to(-rng.i32(7..25)),
                (2, 0) => plain * ten_to(rng.i32(-9..14)),
                (3, 0) if seed % 32 == 3 => plain * ten_to(rng.i32(-130..130)),
                _ => plain,
            }
        };
        let (integers, reals) = (rng.usize(u8::from(has_logic).into()..=3), rng.usize(1..=3));
        let column = |index: usize| {
            let [least, span] = [rng.i64(-2..=1), rng.i64(1..=4)].map(whole);
            match index {
                _ if index >= integers => {
                    let least = [Some(Fraction::zero()), Some(least / whole(3)), None]
                        [rng.usize(..3)]
                    .clone();
                    let most = rng.bool().then(|| least.clone().unwrap_or_default() + span);
                    Column { bounds: [least, most], is_integer: false, is_open: false }
                }
                _ if index == 0 || seed.is_multiple_of(3) => Column {
                    bounds: [0, 1].map(|end| Some(whole(end))),
                    is_integer: true,
                    is_open: false,
                },
                _ => Column {
                    bounds: [Some(least.clone()), Some(least + span)],
                    is_integer: true,
                    is_open: rng.bool(),
                },
            }
        };
        let columns: Vec<_> = (0..integers + reals).map(column).collect();
        let sum = |rng: &mut Rng| {
            (0..=columns.len())
                .map(|_| if rng.u8(..4) == 0 { Fraction::zero() } else { number(rng) })
                .collect::<Sum>()
        };
        let row = |rng: &mut Rng| (sum(rng), ["<=", ">=", "<=", ">=", "="][rng.usize(..5)]);
        let mut rows: Vec<_> = (0..rng.usize(1..=4)).map(|_| row(rng)).collect();
        let zero = vec![Fraction::zero(); columns.len() + 1];
        let only = |column: usize, weight: Fraction| {
            let mut sum = zero.clone();
            sum[column] = weight;
            sum
        };
        if integers > 0 && rng.bool() {
            rows.push((plus(&only(integers, whole(1)), &only(0, -ten_to(rng.i32(0..16)))), "<="));
        }
        let (maximizes, mut logic, mut terms, mut choices) =
            (rng.bool(), Vec::new(), String::new(), Vec::new());
        let (is_off, is_on) =
            (only(0, whole(1)), plus(&only(0, whole(-1)), &only(columns.len(), whole(1))));
        for _ in 0..if has_logic { rng.usize(1..=2) } else { 0 } {
            let (one, other) = (row(rng), row(rng));
            let [first, second] =
                [&one, &other].map(|(sum, relation)| format!("{} {relation} 0", written(sum)));
            let (holds, [a, b]) = ((at_most_zero(&one), zero.clone()), [&one.0, &other.0]);
            choices.push(match rng.u8(..6) {
                0 => {
                    logic.push(format!("x0 -> {first}"));
                    vec![holds, (vec![is_off.clone()], zero.clone())]
                }
                1 => {
                    logic.push(format!("{first} or {second}"));
                    vec![holds, (at_most_zero(&other), zero.clone())]
                }
                2 => {
                    logic.push(format!("soft 2: {first}"));
                    vec![
                        holds,
                        (Vec::new(), only(columns.len(), whole(if maximizes { -2 } else { 2 }))),
                    ]
                }
                3 => {
                    terms += &format!(" + (if x0 then {} else {})", written(a), written(b));
                    vec![(vec![is_on.clone()], a.clone()), (vec![is_off.clone()], b.clone())]
                }
                kind => {
                    terms += &format!(
                        " + {}({}, {})",
                        if kind == 4 { "max" } else { "min" },
                        written(a),
                        written(b)
                    );
                    let lead = if kind == 4 { plus(b, &negated(a)) } else { plus(a, &negated(b)) };
                    vec![(vec![lead.clone()], a.clone()), (vec![negated(&lead)], b.clone())]
                }
            });
        }
        Self { objective: sum(rng), columns, rows, maximizes, logic, terms, choices }
    }

    /// As a model. Row `i` has the label `ri`.
    pub(crate) fn text(&self) -> String {
        let mut text = String::new();
        for (index, Column { bounds, is_integer, is_open }) in self.columns.iter().enumerate() {
            let ends = bounds
                .iter()
                .zip([">=", "<="])
                .filter_map(|(end, sign)| Some(format!(" {sign} {}", end.as_ref()?)));
            text += &match (is_integer, is_open) {
                (true, true) => ends.fold(format!("var x{index} <= inf;\n"), |text, end| {
                    format!("{text}x{index}{end};\n")
                }),
                (true, false) if index == 0 => "var x0;\n".to_owned(),
                _ => format!(
                    "{} x{index}{};\n",
                    if *is_integer { "var" } else { "real" },
                    ends.collect::<String>()
                ),
            };
        }
        text += &format!(
            "{} {}{};\n",
            if self.maximizes { "maximize" } else { "minimize" },
            written(&self.objective),
            self.terms
        );
        text.extend(
            self.rows.iter().enumerate().map(|(index, (sum, relation))| {
                format!("r{index}: {} {relation} 0;\n", written(sum))
            }),
        );
        text + &self.logic.iter().map(|line| format!("{line};\n")).collect::<String>()
    }

    /// The same, with every integer's bounds in its declaration.
    pub(crate) fn closed(mut self) -> Self {
        self.columns.iter_mut().for_each(|column| column.is_open = false);
        self
    }

    /// Each way to choose a branch of every disjunction: all its rows, and its cost, which is minimised.
    fn cases(&self) -> Vec<Branch> {
        let start = (self.rows.iter().flat_map(at_most_zero).collect(), self.objective.clone());
        let cases = self.choices.iter().fold(vec![start], |cases: Vec<Branch>, branches| {
            let pairs =
                cases.iter().flat_map(|case| branches.iter().map(move |branch| (case, branch)));
            pairs
                .map(|(case, branch)| ([&case.0[..], &branch.0].concat(), plus(&case.1, &branch.1)))
                .collect()
        });
        cases
            .into_iter()
            .map(|(rows, objective)| {
                (rows, if self.maximizes { negated(&objective) } else { objective })
            })
            .collect()
    }

    fn signed(&self, cost: Fraction) -> Fraction {
        if self.maximizes { -cost } else { cost }
    }

    /// `None` if the point is infeasible.
    pub(crate) fn value_at(&self, point: &[Fraction]) -> Option<Fraction> {
        let allows =
            |(Column { bounds: [lower, upper], is_integer, .. }, value): (&Column, &Fraction)| {
                lower.iter().all(|lower| lower <= value)
                    && upper.iter().all(|upper| value <= upper)
                    && (!is_integer || value.is_integer())
            };
        self.columns.iter().zip(point).all(allows).then_some(())?;
        let cases = self
            .cases()
            .into_iter()
            .filter(|case| case.0.iter().all(|row| !value(row, point).is_positive()));
        cases.map(|case| value(&case.1, point)).min().map(|cost| self.signed(cost))
    }

    pub(crate) fn verdict(&self) -> Verdict {
        let integers = self.columns.iter().take_while(|column| column.is_integer).count();
        let points =
            self.columns[..integers].iter().fold(vec![Vec::new()], |points: Vec<Sum>, column| {
                let [lower, upper] = column.bounds.clone().map(Option::unwrap);
                let values: Sum = (0..)
                    .map(|step| &lower + whole(step))
                    .take_while(|value| *value <= upper)
                    .collect();
                points
                    .iter()
                    .flat_map(|point| {
                        values
                            .iter()
                            .map(move |value| [&point[..], std::slice::from_ref(value)].concat())
                    })
                    .collect()
            });
        let mut best = None::<Fraction>;
        for ((rows, cost), point) in
            self.cases().iter().flat_map(|case| points.iter().map(move |point| (case, point)))
        {
            let rest =
                |sum: &Sum| [&sum[integers..self.columns.len()], &[value(sum, point)]].concat();
            match least(
                &rows.iter().map(rest).collect::<Vec<_>>(),
                &rest(cost),
                &self.columns[integers..],
            ) {
                Verdict::Infeasible => {}
                Verdict::Optimum(own) => best = best.into_iter().chain([own]).min(),
                Verdict::Unbounded => return Verdict::Unbounded,
            }
        }
        best.map_or(Verdict::Infeasible, |cost| Verdict::Optimum(self.signed(cost)))
    }
}

/// The least cost where all rows are at most 0.
fn least(rows: &[Sum], cost: &Sum, columns: &[Column]) -> Verdict {
    let axis = |column: usize, sign: i64, end: Fraction| -> Sum {
        (0..columns.len())
            .map(|other| whole(sign * i64::from(other == column)))
            .chain([-end * whole(sign)])
            .collect()
    };
    let ends = || {
        (0..columns.len()).flat_map(|column| {
            [(column, -1, &columns[column].bounds[0]), (column, 1, &columns[column].bounds[1])]
        })
    };
    let rows: Vec<Sum> = rows
        .iter()
        .cloned()
        .chain(ends().filter_map(|(column, sign, end)| Some(axis(column, sign, end.clone()?))))
        .collect();
    // A polyhedron that has a whole line has no vertex, but then a coordinate plane cuts each of its faces.
    let planes = (0..columns.len()).map(|column| axis(column, 1, Fraction::zero()));
    let Some(best) =
        least_at_vertices(&rows, &rows.iter().cloned().chain(planes).collect::<Vec<_>>(), cost)
    else {
        return Verdict::Infeasible;
    };
    let direction = |sum: &Sum| [&sum[..columns.len()], &[Fraction::zero()]].concat();
    let cone: Vec<Sum> = rows
        .iter()
        .map(direction)
        .chain(
            ends()
                .filter(|end| end.2.is_none())
                .map(|(column, sign, _)| axis(column, sign, whole(sign))),
        )
        .collect();
    match least_at_vertices(&cone, &cone, &direction(cost)) {
        Some(slope) if slope.is_negative() => Verdict::Unbounded,
        _ => Verdict::Optimum(best),
    }
}

/// Over the points at which as many `planes` meet as there are columns.
fn least_at_vertices(rows: &[Sum], planes: &[Sum], cost: &Sum) -> Option<Fraction> {
    let count = cost.len() - 1;
    let subsets = (0..1u32 << planes.len()).filter(|subset| subset.count_ones() as usize == count);
    let points = subsets.filter_map(|subset| {
        meeting_point(
            (0..planes.len())
                .filter(|plane| subset >> plane & 1 == 1)
                .map(|plane| planes[plane].clone())
                .collect(),
        )
    });
    points
        .filter(|point| rows.iter().all(|row| !value(row, point).is_positive()))
        .map(|point| value(cost, &point))
        .min()
}

/// By Gauss and Jordan's elimination.
fn meeting_point(mut planes: Vec<Sum>) -> Option<Sum> {
    for step in 0..planes.len() {
        let pivot = (step..planes.len()).find(|&plane| !planes[plane][step].is_zero())?;
        planes.swap(step, pivot);
        let inverse = Fraction::one() / &planes[step][step];
        let own: Sum = planes[step].iter().map(|entry| entry * &inverse).collect();
        for plane in &mut planes {
            let factor = plane[step].clone();
            plane
                .iter_mut()
                .zip(&own)
                .take_while(|_| !factor.is_zero())
                .for_each(|(entry, part)| *entry -= &factor * part);
        }
        planes[step] = own;
    }
    Some(planes.into_iter().map(|plane| -plane.last().unwrap()).collect())
}
