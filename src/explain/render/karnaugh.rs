//! A Karnaugh map: a table of all points, in which neighbours differ in one variable.
//!
//! In HTML a cell carries its point as a number, with bit `i` for variable `i`, and a term carries the
//! bits that it fixes. The page's script matches the two.

use super::inline::{self, mask_and_value};
use crate::explain::document::{Document, Line, Map, Piece, Table, say};
use crate::problem::{Lit, Var};

/// The colours that the page has for groups.
const COLOURS: usize = 6;

type Axis = Vec<(String, usize)>;

/// The values of `count` variables from `first` on, in Gray's order: as digits, and as bits.
fn axis(first: usize, count: usize) -> Axis {
    let entry = |step: usize| {
        let digit = move |place: usize| (step ^ step >> 1) >> (count - 1 - place) & 1;
        (
            (0..count).map(|place| digit(place).to_string()).collect(),
            (0..count).map(|place| digit(place) << (first + place)).sum(),
        )
    };
    (0..1 << count).map(entry).collect()
}

/// The rows and the columns, each with its variables.
fn axes(document: &Document) -> [(Line, Axis); 2] {
    let (variables, down) = (document.own_variables, document.own_variables / 2);
    [(0, down), (down, variables - down)].map(|(first, count)| {
        (Line::joined((first..first + count).map(Var::new), Line::default()), axis(first, count))
    })
}

/// A point's value, and the places of the groups that have it.
fn cell(map: &Map, point: usize) -> (&'static str, Vec<usize>) {
    let has = |term: &Vec<Lit>| {
        let (mask, value) = mask_and_value(term);
        point & mask == value
    };
    let value = match () {
        _ if map.dont_cares.iter().any(has) => "-",
        _ if map.ones.iter().any(has) => "1",
        _ => "0",
    };
    (value, (0..map.groups.len()).filter(|&group| has(&map.groups[group].1)).collect())
}

pub(super) fn table(map: &Map, document: &Document) -> Table {
    let [(down, rows), (across, columns)] = axes(document);
    let corner = say![down, Piece::Code("\\".to_owned()), across];
    let head =
        [corner].into_iter().chain(columns.iter().map(|(digits, _)| say![&digits[..]])).collect();
    let entry = |point: usize| {
        let (value, groups) = cell(map, point);
        say![
            value,
            Line::joined(groups.iter().map(|&group| map.groups[group].0.clone()), Line::default())
        ]
    };
    let row = |(digits, own): &(String, usize)| {
        [say![&digits[..]]]
            .into_iter()
            .chain(columns.iter().map(|(_, bits)| entry(own | bits)))
            .collect()
    };
    Table { head, rows: rows.iter().map(row).collect() }
}

pub(super) fn draw(map: &Map, document: &Document) -> String {
    let [(down, rows), (across, columns)] = axes(document);
    let names = |names: &Line| inline::line(names, document).replace(" data-mask=", " data-axis=");
    let mut out = format!(
        "<figure class=\"map\"><table>\n<tr><th></th><th colspan=\"{}\">{}</th></tr>\n<tr><th>{}</th>",
        columns.len(),
        names(&across),
        names(&down),
    );
    out.extend(columns.iter().map(|(digits, _)| format!("<th scope=\"col\">{digits}</th>")));
    for (digits, row_bits) in &rows {
        out += &format!("</tr>\n<tr><th scope=\"row\">{digits}</th>");
        for point in columns.iter().map(|(_, bits)| row_bits | bits) {
            let (value, groups) = cell(map, point);
            let tag = |&group: &usize| {
                format!(
                    "<span class=\"group g{}\">{}</span>",
                    group % COLOURS,
                    inline::line(&map.groups[group].0, document)
                )
            };
            let tags: String = groups.iter().map(tag).collect();
            let class = if value == "1" { " class=\"one\"" } else { "" };
            out += &format!("<td{class} data-point=\"{point}\">{value}{tags}</td>");
        }
    }
    out + &format!(
        "</tr>\n</table><figcaption>{}</figcaption></figure>\n",
        inline::line(&map.caption, document)
    )
}
