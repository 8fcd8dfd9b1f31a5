//! Quine and McCluskey's table: the minterms by their ones, and the columns in which they combine.

use super::label;
use crate::classic::{Column, Implicant};
use crate::explain::document::{Block, EQUALS, Line, Piece, Sign, Step, say};
use crate::explain::narrate::writer::{SHOWN, Shortlist, Writer};

/// An entry names its minterms if it has at most so many.
const MAX_NAMED: u32 = 4;

fn digits(writer: &Writer<'_>, implicant: Implicant) -> Piece {
    let digit = |bit: usize| match (implicant.dashes >> bit & 1, implicant.ones >> bit & 1) {
        (1, _) => '-',
        (_, 1) => '1',
        _ => '0',
    };
    Piece::Code((0..writer.problem.named_variables().len()).rev().map(digit).collect())
}

pub(super) fn minterms(
    writer: &Writer<'_>,
    meaning: Line,
    all: &[u32],
    dont_cares: &[u32],
) -> Step {
    let mut task = say![
        "Here",
        meaning,
        "A minterm is a point at which it is 1. Read the values of",
        writer.series(writer.problem.named_variables()),
        "as a binary number, and group the minterms by how many ones they have."
    ];
    if !dont_cares.is_empty() {
        task.push("List the don't-cares too, marked d: they may help to form larger terms.");
    }
    let entry = |&point: &u32| {
        let mark = if dont_cares.binary_search(&point).is_ok() { "d" } else { "" };
        say![
            Piece::Code(format!("{mark}{point}")),
            EQUALS,
            digits(writer, Implicant { ones: point, dashes: 0 })
        ]
    };
    let group = |ones: u32| {
        let members =
            writer.list(2 * SHOWN, all.iter().filter(|point| point.count_ones() == ones), entry);
        (members.len() > 0).then(|| vec![say![ones as usize], members.into_series()])
    };
    let mut result = Shortlist { items: (0..=u32::BITS).filter_map(group).collect(), omitted: 0 }
        .into_table(["ones", "minterms"]);
    result.extend(all.is_empty().then(|| Block::Paragraph(say!["There is none."])));
    Step::asking("The minterms, grouped by their ones", task, result)
}

/// Side by side, as a book prints them. `primes` are in the order of their labels.
pub(super) fn columns(writer: &Writer<'_>, columns: &[Column], primes: &[Implicant]) -> Step {
    let task = say![
        "Compare each entry with those of the next group. Where two differ in just one digit, tick both, and write them in the next \
         column with a dash for that digit. Go on with the new column, in which the dashes must match too."
    ];
    let cell = |&(implicant, is_combined): &(Implicant, bool)| {
        let numbers: Vec<String> = match 1 << implicant.dashes.count_ones() {
            ..=MAX_NAMED => implicant.minterms().map(|point| point.to_string()).collect(),
            count => vec![format!("{count} points")],
        };
        let prime =
            || primes.iter().position(|&prime| prime == implicant).map(label).unwrap_or_default();
        say![
            digits(writer, implicant),
            if is_combined { say![Sign::Tick] } else { prime() },
            format!("({})", numbers.join(","))
        ]
    };
    let mut rows = Shortlist::default();
    for ones in 0..=u32::BITS {
        let group = |column: &'_ Column| {
            column
                .iter()
                .filter(|(own, _)| own.ones.count_ones() == ones)
                .copied()
                .collect::<Vec<_>>()
        };
        let groups: Vec<Column> = columns.iter().map(group).collect();
        for place in 0..groups.iter().map(Vec::len).max().unwrap_or(0) {
            let first = if place == 0 { say![ones as usize] } else { Line::default() };
            let cells = groups.iter().map(|group| group.get(place).map(cell).unwrap_or_default());
            rows.add(writer, 4 * SHOWN, || [first].into_iter().chain(cells).collect());
        }
    }
    let heads = ["ones".to_owned()]
        .into_iter()
        .chain((1..=columns.len()).map(|number| format!("column {number}")));
    Step::asking("Combining", task, rows.into_table(heads)).into_detail()
}
