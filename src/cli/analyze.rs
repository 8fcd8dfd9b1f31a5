//! `resolvent analyze`.

use std::io::{self, Write};

use resolvent::{Analysis, Influence, Lit, Monotonicity, Number, Options, Problem, Threshold, Var};
use serde_json::{Map, Value, json};
use unicode_width::UnicodeWidthStr;

use super::arguments::Stage;
use super::failure::{Failure, tell};
use super::input::read;
use super::output::{counted, printable, standard_output};
use super::tables::widest;
use super::terms::{json_terms, literal, sum, union};

const MAX_PRINTED_TABLE: usize = 64;
const MAX_PRINTED_TERMS: usize = 100;

pub(super) fn run(Stage { common, .. }: &Stage, options: &Options) -> Result<(), Failure> {
    let parsed = read(common)?;
    if !common.quiet && (parsed.projection.is_some() || parsed.weights.is_some()) {
        tell(format_args!(
            "warning: the analysis is over all variables, without the file's projection and weights"
        ));
    }
    let report = Report {
        analysis: &resolvent::analyze(&parsed.problem, options)?,
        problem: &parsed.problem,
    };
    let mut out = standard_output();
    match common.json {
        true => writeln!(out, "{}", report.json())?,
        false => report.write(&mut out)?,
    }
    Ok(out.flush()?)
}

struct Report<'a> {
    analysis: &'a Analysis,
    problem: &'a Problem,
}

fn direction(one: &Influence) -> &'static str {
    match one.monotonicity {
        Monotonicity::Inessential => "inessential",
        Monotonicity::Increasing => "increasing",
        Monotonicity::Decreasing => "decreasing",
        Monotonicity::Neither => "neither",
    }
}

fn digits(point: impl Iterator<Item = bool>) -> String {
    point.map(|value| if value { '1' } else { '0' }).collect()
}

impl Report<'_> {
    fn variables(&self) -> impl Iterator<Item = Var> {
        self.analysis.variables.iter().map(|one| one.variable)
    }

    fn by_name(&self, values: impl Iterator<Item = Value>) -> Value {
        self.variables()
            .map(|var| self.problem.name(var).to_owned())
            .zip(values)
            .collect::<Map<_, _>>()
            .into()
    }

    fn json(&self) -> Value {
        let Self { analysis, problem } = *self;
        let each = |value: &dyn Fn(&Influence) -> String| {
            self.by_name(analysis.variables.iter().map(|one| value(one).into()))
        };
        let terms =
            |terms: &Option<Vec<Vec<Lit>>>| terms.as_ref().map(|terms| json_terms(terms, problem));
        let points = |points: Option<Vec<Vec<Var>>>| -> Option<Value> {
            Some(
                points?
                    .iter()
                    .map(|ones| ones.iter().map(|&var| problem.name(var)).collect::<Value>())
                    .collect(),
            )
        };
        let side = |points: &[(Number, Vec<bool>)]| -> Value {
            let entry = |(times, point): &(Number, Vec<bool>)| json!({ "times": times.to_string(), "assignment": self.by_name(point.iter().map(|&value| u8::from(value).into())) });
            points.iter().map(entry).collect()
        };
        let (threshold, witness) = match &analysis.threshold {
            Threshold::Weights { weights, bound, is_least, .. } => {
                let weights = self.by_name(weights.iter().map(|weight| weight.to_string().into()));
                (
                    json!({ "weights": weights, "bound": bound.to_string(), "least": is_least }),
                    Value::Null,
                )
            }
            Threshold::Witness { true_points, false_points, .. } => {
                (Value::Null, json!({ "true": side(true_points), "false": side(false_points) }))
            }
        };
        let polynomial = analysis.polynomial.as_ref().map(|sum| {
            let factors = |lits: &[Lit]| lits.iter().map(|&lit| literal(lit, problem)).collect::<Value>();
            sum.monomials().map(|one| json!({ "coefficient": one.coefficient.to_string(), "factors": factors(one.factors) })).collect::<Value>()
        });
        let mut report = json!({
            "count": analysis.count.to_string(),
            "chow": each(&|one| one.chow.to_string()),
            "banzhaf": each(&|one| one.banzhaf.to_string()),
            "monotonicity": each(&|one| direction(one).to_owned()),
            "truth_table": analysis.truth_table.as_ref().map(|table| digits(table.iter().copied())),
            "polynomial": polynomial,
            "prime_implicants": terms(&analysis.prime_implicants),
            "dual": terms(&analysis.dual),
            "minimal_true": points(analysis.minimal_true_points()),
            "maximal_false": points(analysis.maximal_false_points()),
            "threshold": threshold,
            "witness": witness,
        });
        if let Some(roof) = &analysis.roof {
            let value = |lit: &Lit| {
                (problem.name(lit.var()).to_owned(), u8::from(lit.is_positive()).into())
            };
            report["roof"] = json!({ "bound": roof.bound.to_string(), "fixed": roof.fixed.iter().map(value).collect::<Map<_, _>>() });
        }
        report
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let Self { analysis, problem } = *self;
        let variables = counted(analysis.variables.len(), "variable");
        writeln!(
            out,
            "f is 1 at the feasible points: {} true points, {variables}\n",
            analysis.count
        )?;
        if let Some(table) = analysis
            .truth_table
            .as_ref()
            .filter(|table| (2..=MAX_PRINTED_TABLE).contains(&table.len()))
        {
            self.write_truth_table(out, table)?;
        }
        self.write_influences(out)?;
        let mut say = |what: &str, text: String| writeln!(out, "{what}: {}", printable(&text));
        let too_many = |count: usize| format!("{count} terms; `--json` has them");
        let too_long = || "too long to list; `--max-terms` raises this limit".to_owned();
        let terms = |terms: &Option<Vec<Vec<Lit>>>| match terms {
            Some(terms) if terms.len() <= MAX_PRINTED_TERMS => union(terms, problem),
            Some(terms) => too_many(terms.len()),
            None => too_long(),
        };
        say(
            "polynomial",
            match analysis.polynomial.as_ref().map(|sum| sum.monomials()) {
                Some(all) if all.len() <= MAX_PRINTED_TERMS => {
                    sum(all.map(|one| (one.coefficient, one.factors.to_vec())), problem)
                }
                Some(all) => too_many(all.len()),
                None => too_long(),
            },
        )?;
        let is_monotone = analysis.is_monotone();
        say("monotone", if is_monotone { "yes" } else { "no" }.to_owned())?;
        say(
            if is_monotone { "prime implicants (paths)" } else { "prime implicants" },
            terms(&analysis.prime_implicants),
        )?;
        say(if is_monotone { "dual (cuts)" } else { "dual" }, terms(&analysis.dual))?;
        for (what, points) in [
            ("minimal true points", analysis.minimal_true_points()),
            ("maximal false points", analysis.maximal_false_points()),
        ] {
            if let Some(points) =
                points.filter(|points| (1..=MAX_PRINTED_TERMS).contains(&points.len()))
            {
                let point =
                    |ones: &Vec<Var>| digits(self.variables().map(|var| ones.contains(&var)));
                say(what, points.iter().map(point).collect::<Vec<_>>().join(" "))?;
            }
        }
        say("threshold", self.threshold())?;
        if let Some(roof) = &analysis.roof {
            say("roof dual", format!("no value is better than {}", roof.bound))?;
            let fixed: Vec<String> = roof.fixed.iter().map(|&lit| literal(lit, problem)).collect();
            match fixed.is_empty() {
                true if problem.constraints().len() > 0 => say(
                    "in every optimum",
                    "nothing is claimed, as there are constraints".to_owned(),
                )?,
                true => say("in every optimum", "it fixes no variable".to_owned())?,
                false => say("in every optimum", fixed.join(" "))?,
            }
        }
        Ok(())
    }

    fn threshold(&self) -> String {
        match &self.analysis.threshold {
            Threshold::Weights { weights, bound, .. } => {
                let terms = weights
                    .iter()
                    .zip(self.variables())
                    .filter(|(weight, _)| **weight != Number::ZERO);
                format!(
                    "{} >= {bound}",
                    sum(
                        terms.map(|(weight, var)| (weight.clone(), vec![var.into()])),
                        self.problem
                    )
                )
            }
            Threshold::Witness { true_points, false_points, .. } => {
                let summand = |(times, point): &(Number, Vec<bool>)| {
                    let times =
                        if *times == Number::ONE { String::new() } else { format!("{times} * ") };
                    times + &digits(point.iter().copied())
                };
                let [ones, zeros] = [true_points, false_points]
                    .map(|side| side.iter().map(summand).collect::<Vec<_>>().join(" + "));
                format!("no, as true {ones} = false {zeros}")
            }
        }
    }

    fn write_truth_table(&self, out: &mut impl Write, table: &[bool]) -> io::Result<()> {
        let names = self.variables().map(|var| printable(self.problem.name(var)));
        let row = |(number, &value): (usize, &bool)| {
            let bits = (0..self.analysis.variables.len()).rev().map(|bit| number >> bit & 1);
            bits.chain([usize::from(value)]).map(|bit| bit.to_string()).collect()
        };
        let head = names.chain(["f".to_owned()]).collect();
        write_columns(out, [head].into_iter().chain(table.iter().enumerate().map(row)).collect())
    }

    fn write_influences(&self, out: &mut impl Write) -> io::Result<()> {
        let total =
            self.analysis.variables.iter().fold(Number::ZERO, |total, one| &total + &one.banzhaf);
        let row = |one: &Influence| {
            let share = one.banzhaf.checked_div(&total).unwrap_or_default().to_f64();
            let name = printable(self.problem.name(one.variable));
            vec![
                name,
                one.chow.to_string(),
                one.banzhaf.to_string(),
                format!("{:.2}%", 100.0 * share),
                direction(one).to_owned(),
            ]
        };
        let head =
            ["variable", "Chow", "Banzhaf", "power", "monotonicity"].map(String::from).into();
        write_columns(
            out,
            [head].into_iter().chain(self.analysis.variables.iter().map(row)).collect(),
        )
    }
}

fn write_columns(out: &mut impl Write, rows: Vec<Vec<String>>) -> io::Result<()> {
    let widths: Vec<usize> =
        (0..rows[0].len()).map(|column| widest(rows.iter().map(|row| &row[column]))).collect();
    for row in &rows {
        let cells = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| cell.clone() + &" ".repeat(width + 2 - cell.width()));
        writeln!(out, "{}", cells.collect::<String>().trim_end())?;
    }
    writeln!(out)
}
