//! Tables in CSV, however a spreadsheet saved them. A cell is judged only when a model uses it.

mod layout;
mod numbers;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use hashbrown::HashMap;
use layout::{Layout, Row};
use numbers::{Mark, Reading};

use super::text::{Source, plain_form};
use crate::problem::Number;

const MAX_BYTES: usize = 64 << 20;
const MAX_CELLS: usize = 2_000_000;
/// What spreadsheets, and people, call a row of sums.
const TOTALS: [&str; 12] = [
    "total",
    "totals",
    "subtotal",
    "grandtotal",
    "sum",
    "summe",
    "gesamt",
    "somme",
    "totale",
    "totaal",
    "итого",
    "合計",
];

pub(super) struct Table {
    name: String,
    header: Row,
    rows: Vec<Row>,
    /// By column, where the table shows it.
    decimal_marks: Vec<Option<Mark>>,
    /// The columns of each heading: as it is, and without letter case and punctuation.
    by_heading: [HashMap<String, Vec<usize>>; 2],
}

pub(super) enum Cell<'a> {
    Number(Number),
    Text(&'a str),
}

/// A heading that is a number has only the one form.
fn forms(heading: &str) -> [String; 2] {
    let plain = plain_form(heading);
    match plain.parse::<Number>() {
        Ok(number) => [plain, number.to_string()],
        Err(_) => [plain.clone(), plain.to_lowercase().replace([' ', '_', '-', '.'], "")],
    }
}

impl Table {
    pub(super) fn read(path: &Path) -> Result<Self, String> {
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        let read = File::open(path)
            .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes));
        read.map_err(|error| format!("cannot read the table {name}: {error}"))?;
        Self::of(&bytes, name)
    }

    pub(super) fn of(bytes: &[u8], name: String) -> Result<Self, String> {
        let too_large =
            || format!("{name} is past the limit of {} MiB for a table", MAX_BYTES >> 20);
        (bytes.len() <= MAX_BYTES).then_some(()).ok_or_else(too_large)?;
        let source =
            Source::read(bytes, &name).map_err(|error| format!("{error}; save it as CSV"))?;
        (source.written().len() <= MAX_BYTES).then_some(()).ok_or_else(too_large)?;
        let Layout { delimiter, header, rows } = Layout::of(source.written(), MAX_CELLS)
            .map_err(|message| format!("{name}{message}"))?;
        let mut by_heading: [HashMap<_, Vec<_>>; 2] = Default::default();
        for (column, heading) in header.cells.iter().enumerate() {
            for (columns, form) in by_heading.iter_mut().zip(forms(heading)) {
                columns.entry(form).or_default().push(column);
            }
        }
        let decimal_marks = numbers::decimal_marks(
            rows.iter().map(|row| &row.cells[..]),
            header.cells.len(),
            delimiter,
        );
        Ok(Self { name, header, rows, decimal_marks, by_heading })
    }

    /// What can be read, but is likely not what was meant.
    pub(super) fn warning(&self) -> Option<String> {
        if self.rows.is_empty() {
            return Some(format!("{} has no rows under its header", self.name));
        }
        if let Some(row) = self.rows.iter().find(|row| row.swallows_rows) {
            return Some(format!(
                "{}, row {}: a quotation runs over several lines, which are read as one row; if they are more, close each quotation on its line",
                self.name, row.number
            ));
        }
        self.rows.iter().find_map(|row| {
            let first = row.cells.iter().find(|cell| !cell.is_empty())?;
            let word = first.to_lowercase().replace([' ', '-', ':'], "");
            TOTALS.contains(&&word[..]).then(|| format!(
                "{}, row {}: `{first}` is read as a row like any other; if it sums the others, delete it",
                self.name, row.number
            ))
        })
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn rows(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn columns(&self) -> usize {
        self.header.cells.len()
    }

    pub(super) fn headings(&self) -> impl Iterator<Item = &str> {
        self.header.cells.iter().map(|heading| &heading[..])
    }

    /// The number of a row in a spreadsheet.
    pub(super) fn line(&self, row: usize) -> usize {
        self.rows[row].number
    }

    pub(super) fn header_line(&self) -> usize {
        self.header.number
    }

    pub(super) fn place(&self, row: usize, column: usize) -> String {
        let column = match &self.header.cells[column][..] {
            "" => (column + 1).to_string(),
            heading => format!("`{heading}`"),
        };
        format!("{}, row {}, column {column}", self.name, self.line(row))
    }

    pub(super) fn column(&self, heading: &str) -> Result<Option<usize>, String> {
        let found =
            self.by_heading.iter().zip(forms(heading)).find_map(|(all, form)| all.get(&form));
        match found.map(|columns| &columns[..]) {
            Some([first, second, ..]) => Err(format!(
                "{}, row {}: columns {} and {} are both called `{heading}`",
                self.name,
                self.header.number,
                first + 1,
                second + 1
            )),
            columns => Ok(columns.map(|columns| columns[0])),
        }
    }

    /// The headings, and the cells that may be names.
    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        let cells = self.rows.iter().chain([&self.header]).flat_map(|row| &row.cells);
        cells
            .map(|cell| &cell[..])
            .filter(|cell| !cell.is_empty() && matches!(numbers::read(cell), Reading::Text))
    }

    pub(super) fn cell(&self, row: usize, column: usize) -> Result<Cell<'_>, String> {
        let Some(cell) = self.rows[row].cells.get(column).filter(|cell| !cell.is_empty()) else {
            return Err(format!("{}: the cell is empty", self.place(row, column)));
        };
        // A row's name such as `007` or `2E3` is a code.
        let is_code = column == 0
            && cell.bytes().all(|byte| byte.is_ascii_alphanumeric())
            && (cell.len() > 1 && cell.starts_with('0') || cell.contains(char::is_alphabetic));
        match (numbers::read(cell), self.decimal_marks[column]) {
            (Reading::Text, _) => Ok(Cell::Text(cell)),
            _ if is_code => Ok(Cell::Text(cell)),
            (Reading::Number(number, _), _) => Ok(Cell::Number(number)),
            (Reading::Either { mark, decimal, .. }, Some(known)) if mark == known => {
                Ok(Cell::Number(decimal))
            }
            (Reading::Either { grouped, .. }, Some(_)) => Ok(Cell::Number(grouped)),
            (Reading::Either { decimal, grouped, .. }, None) => Err(format!(
                "{}: `{cell}` may be {decimal} or {grouped}; write it without a separator of thousands, or with a fourth decimal",
                self.place(row, column)
            )),
        }
    }
}
