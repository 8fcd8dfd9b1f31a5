//! Finds a table in a text: the delimiter, the header under any title, and the rows.

use hashbrown::HashMap;

use super::numbers::{self, Reading};

/// Of those that do equally well, the last is taken: a comma may also be a decimal one.
const DELIMITERS: [u8; 4] = *b"|,;\t";
const SAMPLED_ROWS: usize = 200;

pub(super) struct Row {
    /// As a spreadsheet counts, from 1.
    pub(super) number: usize,
    /// Trimmed, and without empty ones at the end.
    pub(super) cells: Vec<String>,
    /// Whether a quotation joins lines in it that each look like a row.
    pub(super) swallows_rows: bool,
}

pub(super) struct Layout {
    pub(super) delimiter: u8,
    pub(super) header: Row,
    pub(super) rows: Vec<Row>,
}

/// The rows that are not empty.
fn rows_of(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    let reader =
        builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    // The reader skips empty lines, and a quoted cell may have several.
    let (mut counted, mut number) = (0, 1);
    reader.into_records().map_while(Result::ok).filter_map(move |record| {
        let before = record.position()?.byte() as usize;
        let start = text.len() - text[before..].trim_start_matches(['\r', '\n']).len();
        number += text[counted..start].matches('\n').count();
        let mut cells: Vec<String> = record.iter().map(tidied).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        let inner: usize = record.iter().map(|cell| cell.matches('\n').count()).sum();
        let is_like_row =
            |line: &str| line.bytes().filter(|&byte| byte == delimiter).count() + 1 >= record.len();
        let swallows_rows = inner > 0 && text[start..].lines().take(inner + 1).all(is_like_row);
        let row = Row { number, cells, swallows_rows };
        (counted, number) = (start, number.wrapping_sub(inner));
        Some(row).filter(|row| !row.cells.is_empty())
    })
}

/// On one line, without stray spaces, nor the marks that a space before them hid from the reader.
fn tidied(cell: &str) -> String {
    let is_blank = |c: char| c.is_whitespace() || c.is_control() || "\u{200b}\u{feff}".contains(c);
    let words: Vec<&str> = cell.split(is_blank).filter(|word| !word.is_empty()).collect();
    let text = words.join(" ");
    let quoted = text
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
        .filter(|_| cell.starts_with(is_blank));
    quoted.map_or(text.clone(), |inner| inner.trim().replace("\"\"", "\""))
}

/// The most common number of cells, the larger on a tie, and the rows that have it.
fn usual_width<'r>(rows: impl Iterator<Item = &'r Row>) -> (usize, usize) {
    let mut counts = HashMap::<usize, usize>::new();
    rows.for_each(|row| *counts.entry(row.cells.len()).or_default() += 1);
    counts.into_iter().max_by_key(|&(width, count)| (count, width)).unwrap_or_default()
}

fn delimiter_of(text: &str) -> u8 {
    let fit = |&delimiter: &u8| {
        let rows: Vec<Row> = rows_of(text, delimiter).take(SAMPLED_ROWS).collect();
        let split = rows.iter().filter(|row| row.cells.len() > 1);
        // A header is split too, as it is not by the decimal commas under it.
        let has_header =
            split.clone().next().is_some_and(|row| !row.cells.iter().all(|cell| is_number(cell)));
        (has_header && 2 * split.clone().count() >= rows.len())
            .then(|| (split.clone().count() + usual_width(split).1) / 2)
    };
    let best = DELIMITERS.into_iter().filter_map(|delimiter| Some((fit(&delimiter)?, delimiter)));
    // A title with a comma in it counts for little.
    let most = best.clone().map(|(fit, _)| fit).max().unwrap_or(0);
    let has_commas = text.lines().next().is_some_and(|line| line.contains(','));
    best.rev()
        .find(|&(fit, _)| fit + 1 >= most)
        .map_or(if has_commas { b',' } else { b'\t' }, |(_, delimiter)| delimiter)
}

fn is_number(cell: &str) -> bool {
    !matches!(numbers::read(cell), Reading::Text)
}

impl Layout {
    /// An error goes on from the file's name.
    pub(super) fn of(text: &str, max_cells: usize) -> Result<Self, String> {
        let first_line = text.lines().next().unwrap_or_default().trim_matches('"');
        let (delimiter, text) = match first_line.as_bytes() {
            [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter] => {
                (*delimiter, text.split_once('\n').unwrap_or_default().1)
            }
            _ => (delimiter_of(text), text),
        };
        let (mut rows, mut cells) = (Vec::new(), 0);
        for row in rows_of(text, delimiter) {
            cells += row.cells.len();
            if cells > max_cells {
                return Err(format!(" is past the limit of {max_cells} cells for a table"));
            }
            rows.push(row);
        }
        refuse_open_quotation(text, delimiter, rows.last())?;
        let margin = rows
            .iter()
            .map(|row| row.cells.iter().take_while(|cell| cell.is_empty()).count())
            .min();
        rows.iter_mut().for_each(|row| _ = row.cells.drain(..margin.unwrap_or(0)));
        let Some(place) = header_place(&rows) else {
            return Err(" has no header; expected a row with the name of each column".to_owned());
        };
        let header = rows.drain(..=place).next_back().expect("it was found there");
        let is_data = header.cells.iter().all(|cell| is_number(cell))
            || header.cells.iter().any(|cell| is_number(cell))
                && rows
                    .iter()
                    .any(|row| row.cells.contains(&header.cells[0]) && !header.cells[0].is_empty());
        if is_data {
            return Err(format!(
                ", row {}: this looks like data; expected a header with the name of each column",
                header.number
            ));
        }
        if let Some(row) = rows.iter().find(|row| row.cells.len() > header.cells.len()) {
            return Err(format!(
                ", row {}, column {}: the header in row {} has no name for this cell; a cell with a `{}` in it needs quotation marks",
                row.number,
                row.cells.len(),
                header.number,
                char::from(delimiter).escape_default()
            ));
        }
        Ok(Self { delimiter, header, rows })
    }
}

/// The reader would take all that follows for one cell.
fn refuse_open_quotation(text: &str, delimiter: u8, last: Option<&Row>) -> Result<(), String> {
    let ends_inside = || {
        rows_of(&format!("{text}\nend"), delimiter).last().is_some_and(|row| row.cells != ["end"])
    };
    match last.filter(|_| text.contains('"') && ends_inside()) {
        Some(row) => Err(format!(
            ", row {}, column {}: this quotation mark is never closed",
            row.number,
            row.cells.len()
        )),
        None => Ok(()),
    }
}

/// The first row that is about as full as the table is wide, unless an empty row parts it from
/// another with only names. Its first cell may be empty, as over an index.
fn header_place(rows: &[Row]) -> Option<usize> {
    let width = usual_width(rows.iter().filter(|row| row.cells.len() > 1)).0.max(1);
    let filled = |row: &Row| row.cells.iter().skip(1).filter(|cell| !cell.is_empty()).count() + 1;
    let is_names = |row: &Row| !row.cells.iter().any(|cell| is_number(cell));
    let may_be =
        |row: &Row| filled(row) >= width || filled(row) > width.div_ceil(2) && is_names(row);
    let first = rows.iter().position(may_be)?;
    let is_title =
        rows.get(first + 1..).and_then(<[_]>::first_chunk).is_some_and(|[next, after]| {
            let is_set_apart =
                next.number > rows[first].number + 1 && after.number == next.number + 1;
            may_be(next)
                && is_names(next)
                && !is_names(after)
                && (is_set_apart || filled(&rows[first]) < filled(next))
        });
    Some(first + usize::from(is_title))
}
