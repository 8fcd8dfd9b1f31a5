//! `solve --pretty`: variables with names like `x[2,3]` as tables, in comment lines.

use std::collections::HashMap;
use std::io::{self, Write};

use resolvent::{Assignment, Problem};
use unicode_width::UnicodeWidthStr;

/// Keys in the order of their first appearance.
#[derive(Default)]
struct Axis<'a> {
    keys: Vec<&'a str>,
    places: HashMap<&'a str, usize>,
}

impl<'a> Axis<'a> {
    fn place(&mut self, key: &'a str) -> usize {
        *self.places.entry(key).or_insert_with(|| {
            self.keys.push(key);
            self.keys.len() - 1
        })
    }
}

/// The last index runs across, and all others down.
#[derive(Default)]
struct Table<'a> {
    rows: Axis<'a>,
    columns: Axis<'a>,
    cells: HashMap<[usize; 2], bool>,
}

pub(super) fn write(out: &mut impl Write, problem: &Problem, point: &Assignment) -> io::Result<()> {
    let (mut stems, mut tables) = (Axis::default(), Vec::<Table<'_>>::new());
    for var in problem.named_variables() {
        let name = problem.name(var);
        let Some((stem, indices)) = name.strip_suffix(']').and_then(|name| name.split_once('['))
        else {
            writeln!(out, "c {name} = {}", u8::from(point.value(var)))?;
            continue;
        };
        let (row, column) = indices.rsplit_once(',').unwrap_or(("", indices));
        let place = stems.place(stem);
        tables.resize_with(stems.keys.len(), Table::default);
        let Table { rows, columns, cells } = &mut tables[place];
        cells.insert([rows.place(row), columns.place(column)], point.value(var));
    }
    for (stem, Table { rows, columns, cells }) in stems.keys.iter().zip(tables) {
        let margin = rows.keys.iter().chain([stem]).map(|key| key.width()).max().unwrap_or(0);
        let width = columns.keys.iter().map(|key| key.width()).max().unwrap_or(0);
        let mut line = |head: &str, cells: &mut dyn Iterator<Item = &str>| {
            let cells: String = cells.map(|cell| format!(" {cell:>width$}")).collect();
            writeln!(out, "c {}{head} |{cells}", " ".repeat(margin - head.width()))
        };
        line(stem, &mut columns.keys.iter().copied())?;
        for (row, key) in rows.keys.iter().enumerate() {
            let cell = |column| {
                cells.get(&[row, column]).map_or("", |&value| if value { "1" } else { "0" })
            };
            line(key, &mut (0..columns.keys.len()).map(cell))?;
        }
        writeln!(out, "c")?;
    }
    Ok(())
}
