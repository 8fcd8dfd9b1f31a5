//! CPLEX LP, for a problem with continuous or unbounded variables.

use std::fmt::Write;

use super::columns::Columns;
use crate::problem::{Number, Sense};

const TERMS_PER_LINE: usize = 8;

pub(super) fn write(Columns { mip, sense, names, row_names, comments }: &Columns) -> String {
    let sum = |terms: &mut dyn Iterator<Item = (usize, &Number)>| {
        let mut text = String::new();
        for (count, (column, weight)) in terms.enumerate() {
            let start = if count > 0 && count % TERMS_PER_LINE == 0 { "\n   " } else { " " };
            _ = write!(text, "{start}{weight:+} {}", names[column]);
        }
        if text.is_empty() { format!(" 0 {}", names[0]) } else { text }
    };
    let mut text: String = comments.iter().map(|line| format!("\\ {line}\n")).collect();
    text += if *sense == Sense::Maximize { "Maximize\n" } else { "Minimize\n" };
    let costs = mip.columns.iter().map(|column| &column.cost).enumerate();
    _ = writeln!(text, " obj:{}\nSubject To", sum(&mut costs.filter(|term| !term.1.is_zero())));
    for (row, name) in mip.rows.iter().zip(row_names) {
        let condition = row
            .condition
            .map(|(column, value)| format!(" {} = {} ->", names[column as usize], u8::from(value)));
        let (relation, side) = match &row.sides {
            [Some(side), None] => (">=", side),
            [None, Some(side)] => ("<=", side),
            [side, _] => ("=", side.as_ref().expect("it has a side")),
        };
        let terms = sum(&mut row.terms.iter().map(|(column, weight)| (*column as usize, weight)));
        _ = writeln!(text, " {name}:{}{terms} {relation} {side}", condition.unwrap_or_default());
    }
    text += "Bounds\n";
    for (column, name) in mip.columns.iter().zip(names) {
        _ = match &column.bounds {
            [Some(lower), Some(upper)] => writeln!(text, " {lower} <= {name} <= {upper}"),
            [Some(lower), None] => writeln!(text, " {name} >= {lower}"),
            [None, Some(upper)] => writeln!(text, " -inf <= {name} <= {upper}"),
            [None, None] => writeln!(text, " {name} free"),
        };
    }
    for (heading, is_binary) in [("Binary\n", true), ("General\n", false)] {
        let suits = |column: &crate::canonical::MipColumn| {
            column.is_integer()
                && (column.bounds == [Some(Number::ZERO), Some(Number::ONE)]) == is_binary
        };
        let listed: String = mip
            .columns
            .iter()
            .zip(names)
            .filter(|one| suits(one.0))
            .map(|one| format!(" {}\n", one.1))
            .collect();
        text.extend([heading, &listed].into_iter().filter(|_| !listed.is_empty()));
    }
    text + "End\n"
}
