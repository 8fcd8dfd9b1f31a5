//! Free MPS. Every bound is stated, since readers differ on those that an integer has by default.

use std::fmt::Write;

use super::columns::Columns;
use crate::problem::{Number, Sense};

pub(super) fn write(Columns { mip, sense, names, row_names, comments }: &Columns) -> String {
    let mut text: String = comments.iter().map(|line| format!("* {line}\n")).collect();
    text += if *sense == Sense::Maximize {
        "NAME problem\nOBJSENSE\n    MAX\n"
    } else {
        "NAME problem\n"
    };
    text += "ROWS\n N  obj\n";
    let mut entries: Vec<Vec<(&str, &Number)>> =
        mip.columns.iter().map(|column| vec![("obj", &column.cost)]).collect();
    for (row, name) in mip.rows.iter().zip(row_names) {
        let kind = match &row.sides {
            [_, None] => 'G',
            [None, _] => 'L',
            _ => 'E',
        };
        _ = writeln!(text, " {kind}  {name}");
        row.terms
            .iter()
            .for_each(|(column, weight)| entries[*column as usize].push((name, weight)));
    }
    text += "COLUMNS\n";
    // The fields stand where fixed MPS has them, as long as the names are short.
    let line = |first: &str, second: &str, number: &Number| {
        format!("    {first:<8}  {second:<8}  {number}\n")
    };
    let marker = |word: &str| format!("    MARKER    'MARKER'                 '{word}'\n");
    let mut is_marked = false;
    for ((column, name), entries) in mip.columns.iter().zip(names).zip(&entries) {
        if std::mem::replace(&mut is_marked, column.is_integer()) != column.is_integer() {
            text += &marker(if is_marked { "INTORG" } else { "INTEND" });
        }
        let is_needed = |(_, weight): &&(&str, &Number)| !weight.is_zero() || entries.len() == 1;
        text.extend(entries.iter().filter(is_needed).map(|(row, weight)| line(name, row, weight)));
    }
    text.extend(is_marked.then(|| marker("INTEND")));
    text += "RHS\n";
    let sides = mip
        .rows
        .iter()
        .zip(row_names)
        .filter_map(|(row, name)| Some((name, row.sides.iter().flatten().next()?)));
    text.extend(
        sides.filter(|(_, side)| !side.is_zero()).map(|(name, side)| line("RHS", name, side)),
    );
    text += "BOUNDS\n";
    for (column, name) in mip.columns.iter().zip(names) {
        let mut bound = |kind: &str, value: Option<&Number>| {
            _ = writeln!(
                text,
                "{}",
                format!(
                    " {kind} BOUND     {name:<8}  {}",
                    value.map(Number::to_string).unwrap_or_default()
                )
                .trim_end()
            );
        };
        match &column.bounds {
            [None, None] => bound("FR", None),
            // SCIP takes no other column for an indicator.
            [Some(lower), Some(upper)]
                if column.is_integer() && lower.is_zero() && *upper == Number::ONE =>
            {
                bound("BV", None)
            }
            [lower, upper] if lower == upper => bound("FX", lower.as_ref()),
            [lower, upper] => {
                bound(if lower.is_some() { "LO" } else { "MI" }, lower.as_ref());
                bound(if upper.is_some() { "UP" } else { "PL" }, upper.as_ref());
            }
        }
    }
    let conditions =
        mip.rows.iter().zip(row_names).filter_map(|(row, name)| Some((name, row.condition?)));
    let indicators: String = conditions
        .map(|(name, (column, value))| {
            format!(" IF {name:<8}  {:<8}  {}\n", names[column as usize], u8::from(value))
        })
        .collect();
    text.extend(["INDICATORS\n", &indicators].into_iter().filter(|_| !indicators.is_empty()));
    text + "ENDATA\n"
}
