//! `solve --pretty`: variables with names like `x[2,3]` as tables, in comment lines.

use std::collections::HashMap;
use std::io::{self, Write};

use resolvent::{Problem, Solution, Value, split_indices};
use unicode_width::UnicodeWidthStr;

use super::output::{printable, readable};

/// A list that would be wider runs down.
const MAX_WIDTH: usize = 80;

/// Keys in the order of their first appearance.
#[derive(Default)]
struct Axis {
    keys: Vec<String>,
    places: HashMap<String, usize>,
}

impl Axis {
    fn place(&mut self, indices: &[&str]) -> usize {
        let unquoted = |index: &&str| {
            index
                .strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'))
                .map_or(index.to_string(), |text| text.replace("\"\"", "\""))
        };
        *self.places.entry(indices.join(",")).or_insert_with(|| {
            self.keys.push(printable(&indices.iter().map(unquoted).collect::<Vec<_>>().join(",")));
            self.keys.len() - 1
        })
    }
}

/// The last index runs across, and all others down.
#[derive(Default)]
struct Table {
    rows: Axis,
    columns: Axis,
    cells: HashMap<[usize; 2], String>,
    has_only_bits: bool,
}

pub(super) fn write(
    out: &mut impl Write,
    problem: &Problem,
    solution: &Solution,
) -> io::Result<()> {
    let (mut stems, mut tables, point) =
        (Axis::default(), Vec::<Table>::new(), &solution.assignment);
    let objectives = problem.objectives().iter().zip(solution.values());
    let objectives = objectives
        .filter_map(|(objective, value)| Some((objective.label()?, Value::Number(value.clone()))));
    for (name, value) in problem.values(point).chain(problem.shown(point)).chain(objectives) {
        let (stem, indices) = split_indices(name);
        let Some((column, row)) = indices.split_last() else {
            writeln!(out, "c {} = {}", printable(name), readable(&value))?;
            continue;
        };
        let place = stems.place(&[stem]);
        tables.resize_with(stems.keys.len(), Table::default);
        let Table { rows, columns, cells, has_only_bits } = &mut tables[place];
        *has_only_bits = matches!(value, Value::Bit(_));
        cells.insert([rows.place(row), columns.place(&[column])], readable(&value));
    }
    stems.keys.iter().zip(tables).try_for_each(|(stem, table)| table.write(out, stem))
}

pub(super) fn widest<'a>(texts: impl IntoIterator<Item = &'a String>) -> usize {
    texts.into_iter().map(|text| text.width()).max().unwrap_or(0)
}

impl Table {
    fn write(mut self, out: &mut impl Write, stem: &String) -> io::Result<()> {
        let width = |table: &Self| widest(table.columns.keys.iter().chain(table.cells.values()));
        if self.rows.keys == [""]
            && !self.has_only_bits
            && (width(&self) + 1) * self.columns.keys.len() + stem.width() + 4 > MAX_WIDTH
        {
            std::mem::swap(&mut self.rows, &mut self.columns);
            self.cells =
                self.cells.into_iter().map(|([row, column], cell)| ([column, row], cell)).collect();
        }
        let (margin, width) = (widest(self.rows.keys.iter().chain([stem])), width(&self));
        let padding = |text: &str, width: usize| " ".repeat(width - text.width());
        let mut line = |head: &str, cells: &mut dyn Iterator<Item = &str>| {
            let cells: String =
                cells.map(|cell| format!(" {}{cell}", padding(cell, width))).collect();
            writeln!(out, "c {}{head} |{cells}", padding(head, margin))
        };
        line(
            stem,
            &mut self.columns.keys.iter().map(|key| &key[..]).filter(|key| !key.is_empty()),
        )?;
        for (row, key) in self.rows.keys.iter().enumerate() {
            let cell = |column| self.cells.get(&[row, column]).map_or("", |cell| &cell[..]);
            line(key, &mut (0..self.columns.keys.len()).map(cell))?;
        }
        writeln!(out, "c")
    }
}
