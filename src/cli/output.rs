//! Pieces of output that several commands share.

use std::io::{self, BufWriter, StdoutLock, Write};

use resolvent::{Assignment, Number, Problem};
use serde_json::Value;

pub(super) fn standard_output() -> BufWriter<StdoutLock<'static>> {
    BufWriter::with_capacity(1 << 16, io::stdout().lock())
}

/// Writes every variable on `v` lines, starting a new line where one would pass `width`.
pub(super) fn write_values(out: &mut impl Write, problem: &Problem, point: &Assignment, width: usize) -> io::Result<()> {
    out.write_all(b"v")?;
    let mut length = 1;
    for var in problem.variables() {
        let (sign, name) = (if point.value(var) { " " } else { " -" }, problem.name(var));
        if length > 1 && length + sign.len() + name.len() > width {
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
pub(super) fn write_json_values(out: &mut impl Write, problem: &Problem, point: &Assignment) -> io::Result<()> {
    out.write_all(b"{")?;
    for var in problem.variables() {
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

/// `1 variable`, `2 variables`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
