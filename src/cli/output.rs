//! Pieces of output that several commands share.

use std::io::{self, BufWriter, StdoutLock, Write};
use std::ops::ControlFlow;

use resolvent::{Assignment, ConstraintRef, Number, Problem};
use serde_json::{Value, json};

const LINE_WIDTH: usize = 80;

pub(super) fn standard_output() -> BufWriter<StdoutLock<'static>> {
    BufWriter::with_capacity(1 << 16, io::stdout().lock())
}

/// Writes every variable on `v` lines that fit a terminal.
pub(super) fn write_values(
    out: &mut impl Write,
    problem: &Problem,
    point: &Assignment,
) -> io::Result<()> {
    out.write_all(b"v")?;
    let mut length = 1;
    for var in problem.named_variables() {
        let (sign, name) = (if point.value(var) { " " } else { " -" }, problem.name(var));
        if length > 1 && length + sign.len() + name.len() > LINE_WIDTH {
            out.write_all(b"\nv")?;
            length = 1;
        }
        out.write_all(sign.as_bytes())?;
        out.write_all(name.as_bytes())?;
        length += sign.len() + name.len();
    }
    out.write_all(b"\n")
}

/// Writes a JSON object from name to 0 or 1, without building it in memory.
pub(super) fn write_json_values(
    out: &mut impl Write,
    problem: &Problem,
    point: &Assignment,
) -> io::Result<()> {
    out.write_all(b"{")?;
    for var in problem.named_variables() {
        out.write_all(if var.index() > 0 { b"," } else { b"" })?;
        serde_json::to_writer(&mut *out, problem.name(var))?;
        out.write_all(if point.value(var) { b":1" } else { b":0" })?;
    }
    out.write_all(b"}")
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

/// `1 variable`, `2 variables`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The text on one line, with nothing in it that a terminal would act on.
pub(super) fn printable(text: &str) -> String {
    let escaped = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    text.chars().map(escaped).collect()
}
