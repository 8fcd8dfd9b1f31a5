//! A Karnaugh map: a table of all points, in which neighbours differ in one variable.
//!
//! A cell carries its point as a number, with bit `i` for variable `i`, and a term carries the
//! bits that it fixes. The page's script matches the two.

use super::inline::{self, mask_and_value};
use crate::explain::document::{Document, Line};
use crate::problem::Lit;

/// The values of `count` variables from `first` on, in Gray's order: as digits, and as bits.
fn axis(first: usize, count: usize) -> Vec<(String, usize)> {
    let entry = |step: usize| {
        let digit = move |place: usize| (step ^ step >> 1) >> (count - 1 - place) & 1;
        (
            (0..count).map(|place| digit(place).to_string()).collect(),
            (0..count).map(|place| digit(place) << (first + place)).sum(),
        )
    };
    (0..1 << count).map(entry).collect()
}

pub(super) fn draw(caption: &Line, terms: &[Vec<Lit>], document: &Document) -> String {
    let (variables, down) = (document.own_variables, document.own_variables / 2);
    let (rows, columns) = (axis(0, down), axis(down, variables - down));
    let names = |names: &[String]| {
        names
            .iter()
            .map(|name| format!("<var>{}</var>", inline::name(name)))
            .collect::<Vec<_>>()
            .join(" ")
    };
    let terms: Vec<_> = terms.iter().map(|term| mask_and_value(term)).collect();
    let mut out = format!(
        "<figure class=\"map\"><table>\n<tr><th></th><th colspan=\"{}\">{}</th></tr>\n<tr><th>{}</th>",
        columns.len(),
        names(&document.names[down..variables]),
        names(&document.names[..down]),
    );
    out.extend(columns.iter().map(|(digits, _)| format!("<th scope=\"col\">{digits}</th>")));
    for (digits, row_bits) in &rows {
        out += &format!("</tr>\n<tr><th scope=\"row\">{digits}</th>");
        for point in columns.iter().map(|(_, bits)| row_bits | bits) {
            out += &match terms.iter().any(|&(mask, value)| point & mask == value) {
                true => format!("<td class=\"one\" data-point=\"{point}\">1</td>"),
                false => format!("<td data-point=\"{point}\">0</td>"),
            };
        }
    }
    out + &format!(
        "</tr>\n</table><figcaption>{}</figcaption></figure>\n",
        inline::line(caption, document)
    )
}
