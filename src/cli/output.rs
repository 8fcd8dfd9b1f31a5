//! Pieces of output that several commands share.

use std::borrow::Cow;
use std::io::{self, BufWriter, StdoutLock, Write};
use std::ops::ControlFlow;

use resolvent::{Assignment, ConstraintRef, Format, Number, Problem, Solution, Status};
use serde_json::{Map, Value, json};

pub(super) const LINE_WIDTH: usize = 80;
/// The characters of an exact value past which people are shown a rounded one.
const LONGEST_DECIMAL: usize = 24;
const LONGEST_FRACTION: usize = 7;

pub(super) fn standard_output() -> BufWriter<StdoutLock<'static>> {
    BufWriter::with_capacity(1 << 16, io::stdout().lock())
}

/// Writes values on `v` lines, as is the custom for the format. They are broken past `width`.
pub(super) fn write_values<'a>(
    out: &mut impl Write,
    values: impl Iterator<Item = (&'a str, resolvent::Value<'a>)>,
    format: Format,
    width: usize,
) -> io::Result<()> {
    if format == Format::Wcnf {
        let digits =
            values.map(|(_, value)| if value == resolvent::Value::Bit(true) { '1' } else { '0' });
        return writeln!(out, "v {}", digits.collect::<String>());
    }
    out.write_all(b"v")?;
    let mut length = 1usize;
    let end = (format == Format::Cnf).then_some(("x0", resolvent::Value::Bit(true)));
    for (name, value) in values.chain(end) {
        let (sign, ending) = match value {
            resolvent::Value::Bit(is_true) => (if is_true { " " } else { " -" }, String::new()),
            other => (" ", format!("={other}")),
        };
        let name = spelling(name, format);
        let added = sign.len() + name.len() + ending.len();
        if length > 1 && length + added > width {
            out.write_all(b"\nv")?;
            length = 1;
        }
        [sign, &name, &ending].iter().try_for_each(|part| out.write_all(part.as_bytes()))?;
        length += added;
    }
    out.write_all(b"\n")
}

/// A name on a `v` line. One of an LP or MPS file is quoted if it could be taken for more than a name.
pub(super) fn spelling(name: &str, format: Format) -> Cow<'_, str> {
    match format {
        Format::Cnf => name[1..].into(),
        Format::Lp | Format::Mps
            if name.starts_with(['-', '+', '~']) || name.contains([' ', '\t', '"']) =>
        {
            format!("\"{}\"", name.replace('"', "\"\"")).into()
        }
        _ => name.into(),
    }
}

/// Writes what a model shows, in comment lines.
pub(super) fn write_shown(
    out: &mut impl Write,
    problem: &Problem,
    point: &Assignment,
) -> io::Result<()> {
    problem
        .shown(point)
        .try_for_each(|(name, value)| writeln!(out, "c {} = {}", printable(name), readable(&value)))
}

/// For people: a long fraction is rounded, and says so.
pub(super) fn readable(value: &resolvent::Value<'_>) -> String {
    match value {
        resolvent::Value::Number(number) => {
            let (exact, near) = (number.to_string(), number.to_f64());
            let longest = if exact.contains('/') { LONGEST_FRACTION } else { LONGEST_DECIMAL };
            let is_long = exact.len() > longest && exact.contains(['.', '/']) && near.is_normal();
            match near.abs() {
                _ if !is_long => exact,
                1e-4..1e16 => format!("about {near}"),
                _ => format!("about {near:e}"),
            }
        }
        resolvent::Value::Text(text) => printable(text),
        other => other.to_string(),
    }
}

/// The `o` line of a solution that has values.
pub(super) fn objective_line(solution: &Solution) -> Option<String> {
    solution
        .value
        .as_ref()
        .map(|_| solution.values().fold("o".to_owned(), |line, value| format!("{line} {value}")))
}

/// Writes the keys `objective`, for several objectives `objectives`, and then a comma.
pub(super) fn write_json_objectives(
    out: &mut impl Write,
    solution: Option<&Solution>,
    are_several: bool,
) -> io::Result<()> {
    write!(
        out,
        r#""objective":{},"#,
        json_number(solution.and_then(|solution| solution.value.as_ref()))
    )?;
    if are_several {
        write!(
            out,
            r#""objectives":{},"#,
            Value::from(solution.map(|solution| json_numbers(solution.values())))
        )?;
    }
    Ok(())
}

/// Writes the key `assignment`, without building its object in memory, and `shown` if anything is.
pub(super) fn write_json_point(
    out: &mut impl Write,
    problem: &Problem,
    point: &Assignment,
) -> io::Result<()> {
    write_json_values(out, problem.values(point))?;
    let shown: Map<_, _> =
        problem.shown(point).map(|(name, value)| (name.to_owned(), json_text(&value))).collect();
    if shown.is_empty() { Ok(()) } else { write!(out, r#","shown":{}"#, Value::from(shown)) }
}

/// Writes the key `assignment` alone.
pub(super) fn write_json_values<'a>(
    out: &mut impl Write,
    values: impl Iterator<Item = (&'a str, resolvent::Value<'a>)>,
) -> io::Result<()> {
    out.write_all(br#""assignment":{"#)?;
    for (index, (name, value)) in values.enumerate() {
        out.write_all(if index > 0 { b"," } else { b"" })?;
        serde_json::to_writer(&mut *out, name)?;
        match value {
            resolvent::Value::Bit(bit) => out.write_all(if bit { b":1" } else { b":0" })?,
            resolvent::Value::Number(number) if !number.to_string().contains('/') => {
                write!(out, ":{number}")?
            }
            other => write!(out, ":{}", json_text(&other))?,
        }
    }
    out.write_all(b"}")
}

/// A number if no reader would round it, and otherwise a string.
pub(super) fn json_value(value: &resolvent::Value<'_>) -> Value {
    let text = value.to_string();
    let is_short = text.bytes().filter(u8::is_ascii_digit).count() <= 15;
    let number =
        text.parse().ok().filter(|_| is_short && !matches!(value, resolvent::Value::Text(_)));
    number.map_or_else(|| json_text(value), Value::Number)
}

/// The penalty for each label. `None` unless some soft constraint has one.
fn penalties<'a>(problem: &'a Problem, point: &Assignment) -> Option<Vec<(&'a str, Number)>> {
    let has_labels =
        problem.constraints().any(|row| row.weight().is_some() && row.label().is_some());
    let totals = has_labels.then(|| problem.penalties(point))?;
    Some(totals.into_iter().map(|(label, total)| (label.unwrap_or_default(), total)).collect())
}

pub(super) fn json_penalties(problem: &Problem, point: &Assignment) -> Option<Value> {
    Some(
        penalties(problem, point)?
            .into_iter()
            .map(|(label, total)| (label, total.to_string()))
            .collect(),
    )
}

/// A line for each, after `start`.
pub(super) fn write_penalties(
    out: &mut impl Write,
    start: &str,
    problem: &Problem,
    point: &Assignment,
) -> io::Result<()> {
    penalties(problem, point).into_iter().flatten().try_for_each(|(label, total)| {
        let label = if label.is_empty() {
            "without a label".to_owned()
        } else {
            format!("of {}", printable(label))
        };
        writeln!(out, "{start}penalty {label}: {total}")
    })
}

pub(super) fn json_text(value: &resolvent::Value<'_>) -> Value {
    match value {
        resolvent::Value::Text(text) => (*text).into(),
        other => other.to_string().into(),
    }
}

pub(super) fn json_numbers<'n>(numbers: impl Iterator<Item = &'n Number>) -> Value {
    numbers.map(Number::to_string).collect()
}

pub(super) fn status_line(status: Status) -> &'static str {
    match status {
        Status::Optimum => "s OPTIMUM FOUND",
        Status::Satisfiable => "s SATISFIABLE",
        Status::Unsatisfiable => "s UNSATISFIABLE",
        Status::Unknown => "s UNKNOWN",
    }
}

/// Exact numbers are strings in JSON, whose readers round long ones.
pub(super) fn json_number(number: Option<&Number>) -> Value {
    number.map(Number::to_string).into()
}

pub(super) fn json_names(problem: &Problem) -> Value {
    problem.named_variables().map(|var| problem.name(var)).collect()
}

/// What identifies a constraint in JSON.
pub(super) fn json_heading(constraint: ConstraintRef<'_>) -> Value {
    json!({
        "constraint": constraint.index() + 1,
        "label": constraint.label(),
        "line": constraint.line(),
        "weight": json_number(constraint.weight().as_ref()),
    })
}

/// Prints a text as it is, or as the one string of a JSON object.
pub(super) fn print_document(document: &str, json: bool) -> io::Result<()> {
    let mut out = standard_output();
    match json {
        true => writeln!(out, "{}", json!({ "document": document }))?,
        false => out.write_all(document.as_bytes())?,
    }
    out.flush()
}

/// Writes items as they come, and stops their source when a write fails.
pub(super) struct Listing<'a, W> {
    out: &'a mut W,
    with_commas: bool,
    started: bool,
    result: io::Result<()>,
}

impl<'a, W: Write> Listing<'a, W> {
    pub(super) fn new(out: &'a mut W, with_commas: bool) -> Self {
        Self { out, with_commas, started: false, result: Ok(()) }
    }

    pub(super) fn add(&mut self, write: impl FnOnce(&mut W) -> io::Result<()>) -> ControlFlow<()> {
        let comma = std::mem::replace(&mut self.started, true) && self.with_commas;
        self.result =
            self.out.write_all(if comma { b"," } else { b"" }).and_then(|()| write(self.out));
        if self.result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    pub(super) fn finish(self) -> io::Result<()> {
        self.result
    }
}

pub(super) fn sizes(problem: &Problem) -> String {
    let variables = counted(problem.declared_names().count(), "variable");
    format!("{variables}, {}", counted(problem.constraints().len(), "constraint"))
}

/// `1 variable`, `2 variables`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The text on one line, with nothing in it that a terminal would act on.
pub(super) fn printable(text: &str) -> String {
    let escaped = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    text.chars().map(escaped).collect()
}
