//! A Karnaugh map: a table of all points, in which neighbours differ in one variable.
//!
//! In HTML a cell carries its point as a number, with bit `i` for variable `i`, and a term carries the
//! bits that it fixes. The page's script matches the two.

use super::inline::{self, mask_and_value};
use crate::explain::document::{Document, EQUALS, Line, Map, Piece, Table, say};
use crate::problem::{Lit, Var};

/// The colours that the page has for groups.
const COLOURS: usize = 6;

/// The side of a cell in LaTeX, in points.
const CELL: usize = 34;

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
    let loops = loops(map, [&rows, &columns]);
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
            let name = |&group: &usize| {
                format!(
                    "<span class=\"unseen\"> {}</span>",
                    inline::line(&map.groups[group].0, document)
                )
            };
            let starts_here =
                |own: &&Loop| rows[own.runs[0].start].1 | columns[own.runs[1].start].1 == point;
            let tags: String = groups
                .iter()
                .map(name)
                .chain(loops.iter().filter(starts_here).map(Loop::html))
                .collect();
            let class = if value == "1" { " class=\"one\"" } else { "" };
            out += &format!("<td{class} data-point=\"{point}\">{value}{tags}</td>");
        }
    }
    let entry = |(group, (name, term)): (usize, &(Line, Vec<Lit>))| {
        let text = inline::line(&say![name.clone(), EQUALS, &term[..]], document);
        format!(" <span class=\"group g{}\">{text}</span>", group % COLOURS)
    };
    let legend: String = map.groups.iter().enumerate().map(entry).collect();
    out + &format!(
        "</tr>\n</table><figcaption>{}{legend}</figcaption></figure>\n",
        inline::line(&map.caption, document)
    )
}

/// With its loops, in LaTeX's own `picture`. Each cell also names its terms, as there are no colours.
pub(super) fn picture(map: &Map, document: &Document, line: impl Fn(&Line) -> String) -> String {
    let [(down, rows), (across, columns)] = axes(document);
    let (width, height) = (CELL * columns.len(), CELL * rows.len());
    let mut out = format!(
        "{}:\n\n\\setlength{{\\unitlength}}{{1pt}}\n\\begin{{picture}}({},{})(-70,0)\n\\linethickness{{0.2pt}}\n",
        line(&map.caption),
        width + 70,
        height + 30
    );
    let mut put = |x: isize, y: usize, place: &str, text: &str| {
        out += &format!("\\put({x},{y}){{\\makebox(0,0){place}{{{text}}}}}\n")
    };
    let (x_of, y_of) = (
        |column: usize| (CELL * column + CELL / 2) as isize,
        |row: usize| height - CELL * row - CELL / 2,
    );
    put(width as isize / 2, height + 22, "", &line(&across));
    put(-26, height / 2, "[r]", &line(&down));
    columns
        .iter()
        .enumerate()
        .for_each(|(column, (digits, _))| put(x_of(column), height + 8, "", digits));
    for (row, (digits, row_bits)) in rows.iter().enumerate() {
        put(-5, y_of(row), "[r]", digits);
        for (column, (_, bits)) in columns.iter().enumerate() {
            let (value, groups) = cell(map, row_bits | bits);
            let names = Line::joined(
                groups.iter().map(|&group| map.groups[group].0.clone()),
                Line::default(),
            );
            put(x_of(column), y_of(row) + 3, "", value);
            put(x_of(column), y_of(row) - 6, "", &format!("\\tiny {}", line(&names)));
        }
    }
    out += &format!("\\multiput(0,0)(0,{CELL}){{{}}}{{\\line(1,0){{{width}}}}}\n", rows.len() + 1);
    out += &format!(
        "\\multiput(0,0)({CELL},0){{{}}}{{\\line(0,1){{{height}}}}}\n\\thicklines\n",
        columns.len() + 1
    );
    for Loop { group, runs: [down, across] } in loops(map, [&rows, &columns]) {
        // A loop that is open at an edge is half of one twice its size, which has its centre on that edge.
        let extent = |run: &Run, halves: [&'static str; 2]| {
            let (size, inset) = (CELL * run.length, 4 + 3 * (group % 3));
            match run.is_open {
                [true, _] => (0, 2 * size - inset, halves[1]),
                [_, true] => (CELL * run.start + size, 2 * size - inset, halves[0]),
                _ => (CELL * run.start + size / 2, size - inset, ""),
            }
        };
        let ((y, tall, upper), (x, wide, side)) =
            (extent(&down, ["t", "b"]), extent(&across, ["l", "r"]));
        out += &format!("\\put({x},{}){{\\oval({wide},{tall})[{upper}{side}]}}\n", height - y);
    }
    out + "\\end{picture}\n"
}

/// A rectangle of a term's cells. A term that goes round an edge of the map has several.
struct Loop {
    group: usize,
    /// Its rows, and its columns.
    runs: [Run; 2],
}

#[derive(Clone)]
struct Run {
    start: usize,
    length: usize,
    /// Whether the term goes on round the edge, before its start and after its end.
    is_open: [bool; 2],
}

fn loops(map: &Map, axes: [&Axis; 2]) -> Vec<Loop> {
    let mut loops = Vec::new();
    for (group, (_, term)) in map.groups.iter().enumerate() {
        let (mask, value) = mask_and_value(term);
        let [rows, columns] = axes.map(|axis| {
            let own = axis.iter().fold(0, |own, (_, bits)| own | bits);
            let has: Vec<bool> = axis.iter().map(|(_, bits)| bits & mask == value & own).collect();
            let wraps = has[0] && has[has.len() - 1] && has.contains(&false);
            let starts =
                (0..has.len()).filter(|&place| has[place] && (place == 0 || !has[place - 1]));
            let run = |start: usize| {
                let length = has[start..].iter().take_while(|&&has| has).count();
                Run {
                    start,
                    length,
                    is_open: [wraps && start == 0, wraps && start + length == has.len()],
                }
            };
            starts.map(run).collect::<Vec<_>>()
        });
        loops.extend(rows.iter().flat_map(|down| {
            columns.iter().map(move |across| Loop { group, runs: [down.clone(), across.clone()] })
        }));
    }
    loops
}

impl Loop {
    /// It stands in its first cell, and takes its size from that.
    fn html(&self) -> String {
        let [down, across] = &self.runs;
        let sides = [down.is_open, across.is_open]
            .concat()
            .into_iter()
            .zip([" top", " bottom", " left", " right"]);
        let open: String = sides.filter(|(is_open, _)| *is_open).map(|(_, side)| side).collect();
        format!(
            "<span class=\"loop g{}{open}\" style=\"--rows:{};--columns:{};--inset:{}px\"></span>",
            self.group % COLOURS,
            down.length,
            across.length,
            1 + 2 * (self.group % 3)
        )
    }
}
