//! Solutions for a spreadsheet, as CSV.

use hashbrown::HashMap;

use crate::problem::{Assignment, Flat, NameError, Number, Value, split_indices};

/// How one solution is laid out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CsvForm {
    /// A row for each variable, and the columns `variable`, `index1`, `index2` and so on, and `value`.
    #[default]
    Indices,
    /// The same, with a column for each set that an array is declared over, under the set's name.
    Sets,
    /// Only this array: a column for each value of its last index, and a row for each value of the others.
    Grid(String),
}

fn entries<'a>(
    problem: &'a Flat,
    point: &'a Assignment,
) -> impl Iterator<Item = (&'a str, Vec<&'a str>, Value<'a>)> {
    problem.values(point).chain(problem.shown(point)).map(|(name, value)| {
        let (stem, indices) = split_indices(name);
        (stem, indices, value)
    })
}

/// The place of a key among those that have come so far.
fn place_of<K: Clone + Eq + std::hash::Hash>(
    key: K,
    (keys, places): &mut (Vec<K>, HashMap<K, usize>),
) -> usize {
    *places.entry(key).or_insert_with_key(|key| {
        keys.push(key.clone());
        keys.len() - 1
    })
}

/// `index_names` gives those of an array that has so many indices.
pub(crate) fn solution_csv(
    problem: &Flat,
    point: &Assignment,
    form: &CsvForm,
    index_names: impl Fn(&str, usize) -> Vec<String>,
) -> Result<String, NameError> {
    let rows = match form {
        CsvForm::Indices => list(problem, point, |_, count| numbered_indices(count)),
        CsvForm::Sets => list(problem, point, index_names),
        CsvForm::Grid(array) => grid(problem, point, array, index_names)?,
    };
    let text: String = rows.into_iter().map(line).collect();
    Ok(marked(text))
}

pub(crate) fn numbered_indices(count: usize) -> Vec<String> {
    (1..=count).map(|place| format!("index{place}")).collect()
}

fn list(
    problem: &Flat,
    point: &Assignment,
    index_names: impl Fn(&str, usize) -> Vec<String>,
) -> Vec<Vec<String>> {
    let (mut headings, mut columns) = (Default::default(), HashMap::new());
    for (stem, indices, _) in entries(problem, point) {
        columns.entry((stem, indices.len())).or_insert_with(|| -> Vec<usize> {
            index_names(stem, indices.len())
                .into_iter()
                .map(|name| place_of(name, &mut headings))
                .collect()
        });
    }
    let row = |(stem, indices, value): (&str, Vec<&str>, Value<'_>)| {
        let mut cells = vec![String::new(); headings.0.len()];
        columns[&(stem, indices.len())]
            .iter()
            .zip(indices)
            .for_each(|(&column, index)| cells[column] = as_index(index));
        [vec![as_text(stem)], cells, vec![as_cell(&value)]].concat()
    };
    let first =
        [vec!["variable".to_owned()], headings.0.clone(), vec!["value".to_owned()]].concat();
    [first].into_iter().chain(entries(problem, point).map(row)).collect()
}

fn grid(
    problem: &Flat,
    point: &Assignment,
    array: &str,
    index_names: impl Fn(&str, usize) -> Vec<String>,
) -> Result<Vec<Vec<String>>, NameError> {
    let mut members: Vec<_> =
        entries(problem, point).filter(|one| one.0 == array && !one.1.is_empty()).collect();
    let count = members.first().ok_or_else(|| NameError::NoArray(array.to_owned()))?.1.len();
    members.retain(|member| member.1.len() == count);
    // With one index there is one column, under the array's name.
    let across = usize::from(count > 1);
    let (mut rows, mut columns, mut cells) =
        (Default::default(), Default::default(), HashMap::new());
    for (_, indices, value) in &members {
        let (down, last) = indices.split_at(count - across);
        cells.insert(
            (
                place_of(down, &mut rows),
                place_of(last.first().copied().unwrap_or(array), &mut columns),
            ),
            as_cell(value),
        );
    }
    let corner = index_names(array, count).into_iter().take(count - across);
    let mut lines = vec![corner.chain(columns.0.iter().map(|index| as_index(index))).collect()];
    for (row, down) in rows.0.iter().enumerate() {
        let values =
            (0..columns.0.len()).map(|column| cells.remove(&(row, column)).unwrap_or_default());
        lines.push(down.iter().map(|index| as_index(index)).chain(values).collect());
    }
    Ok(lines)
}

/// One line of CSV, with its end. A text that a spreadsheet would take for a formula has an apostrophe before it.
///
/// ```
/// use resolvent::Value;
///
/// assert_eq!(resolvent::csv_row([Value::Text("x[1,2]"), Value::Bit(true)]), "\"x[1,2]\",1\n");
/// ```
pub fn csv_row<'a>(cells: impl IntoIterator<Item = Value<'a>>) -> String {
    line(cells.into_iter().map(|value| as_cell(&value)).collect())
}

fn line(cells: Vec<String>) -> String {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
    writer.write_record(cells).expect("memory takes it");
    String::from_utf8(writer.into_inner().expect("memory takes it")).expect("it was text")
}

/// Without the mark, Excel takes UTF-8 for its own code page.
fn marked(text: String) -> String {
    if text.is_ascii() { text } else { format!("\u{feff}{text}") }
}

fn as_index(index: &str) -> String {
    match index.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(text) => as_text(&text.replace("\"\"", "\"")),
        None => index.parse().map_or_else(|_| as_text(index), |number| as_number(&number)),
    }
}

fn as_cell(value: &Value<'_>) -> String {
    match value {
        Value::Bit(bit) => u8::from(*bit).to_string(),
        Value::Number(number) => as_number(number),
        Value::Text(text) => as_text(text),
    }
}

fn as_text(text: &str) -> String {
    let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

/// `1/3` would become a date.
fn as_number(number: &Number) -> String {
    let text = number.to_string();
    if text.contains('/') { format!("'{text}") } else { text }
}
