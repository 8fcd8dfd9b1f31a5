//! A solution for other programs: a spreadsheet, or a mixed-integer solver.

use crate::problem::{Assignment, Flat, Number, Value};

pub(crate) fn solution_csv(problem: &Flat, point: &Assignment) -> String {
    let entries = || problem.values(point).chain(problem.shown(point));
    let dimensions = entries().map(|(name, _)| split_indices(name).1.len()).max().unwrap_or(0);
    let mut rows = csv::Writer::from_writer(Vec::new());
    let mut write = |first: String, mut indices: Vec<String>, last: String| {
        indices.resize(dimensions, String::new());
        rows.write_record([vec![first], indices, vec![last]].concat()).expect("memory takes it");
    };
    write(
        "variable".into(),
        (1..=dimensions).map(|place| format!("index{place}")).collect(),
        "value".into(),
    );
    for (name, value) in entries() {
        let (stem, indices) = split_indices(name);
        let index =
            |index: &str| match index.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
                Some(text) => as_text(&text.replace("\"\"", "\"")),
                None => index.parse().map_or_else(|_| as_text(index), as_number),
            };
        let value = match value {
            Value::Bit(bit) => u8::from(bit).to_string(),
            Value::Number(number) => as_number(number),
            Value::Text(text) => as_text(text),
        };
        write(as_text(stem), indices.into_iter().map(index).collect(), value);
    }
    let text = String::from_utf8(rows.into_inner().expect("memory takes it")).expect("it was text");
    // Without the mark, Excel takes UTF-8 for its own code page.
    if text.is_ascii() { text } else { format!("\u{feff}{text}") }
}

pub(crate) fn solution_sol(problem: &Flat, point: &Assignment) -> String {
    let value = Value::Number(problem.evaluate(point).value.unwrap_or_default());
    let line = |(name, value): (&str, Value<'_>)| match value {
        Value::Number(number) if number.to_string().contains('/') => {
            format!("{name} {}\n", number.to_f64())
        }
        other => format!("{name} {other}\n"),
    };
    [("=obj=", value)].into_iter().chain(problem.values(point)).map(line).collect()
}

fn as_text(text: &str) -> String {
    let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

/// `1/3` would become a date.
fn as_number(number: Number) -> String {
    let text = number.to_string();
    if text.contains('/') { format!("'{text}") } else { text }
}

/// A name such as `x[2,"mil spec"]` as its stem and its indices, as they are written.
pub fn split_indices(name: &str) -> (&str, Vec<&str>) {
    let Some((stem, inside)) = name.strip_suffix(']').and_then(|name| name.split_once('[')) else {
        return (name, Vec::new());
    };
    let (mut depth, mut is_quoted, mut is_balanced) = (0, false, true);
    let parts = inside.split(|c: char| {
        is_quoted ^= c == '"';
        depth +=
            if is_quoted { 0 } else { i32::from("[({".contains(c)) - i32::from("])}".contains(c)) };
        is_balanced &= depth >= 0;
        c == ',' && depth == 0 && !is_quoted
    });
    let indices = parts.collect();
    if is_balanced && !stem.contains(' ') { (stem, indices) } else { (name, Vec::new()) }
}
