//! The steps on the table of prime implicants, and its cover.

use crate::classic::{ChartRow, Term};
use crate::explain::document::{Block, Line, Piece, Sign, Step, say};
use crate::explain::narrate::writer::{SHOWN, Writer, counted, function};
use crate::problem::Var;
use crate::stages::Minimum;

use super::label;

const SHOWN_ROWS: usize = 32;
/// The most points that fit side by side.
const MAX_COLUMNS: usize = 15;

/// A point by its number, and a set of points as digits with a dash for a variable that is free.
fn points(writer: &Writer<'_>, points: &Term) -> Line {
    let digit = |var: Var| {
        if points.contains(var.into()) {
            '1'
        } else if points.contains(!var) {
            '0'
        } else {
            '-'
        }
    };
    let digits: String = writer.problem.named_variables().map(digit).collect();
    match digits.len() {
        _ if writer.has_map() => say![usize::from_str_radix(&digits, 2).unwrap_or(0)],
        1..=24 => Piece::Code(digits).into(),
        _ => points.into(),
    }
}

/// As in a book: a row for each prime implicant, and a column for each point.
fn chart(writer: &Writer<'_>, minimum: &Minimum) -> Vec<Block> {
    let is_grid = minimum.rows.len() <= MAX_COLUMNS;
    let rows = writer.list(SHOWN_ROWS, 0..minimum.primes.len(), |prime| {
        let mark = |row: &ChartRow| {
            if row.primes.contains(&prime) { say![Sign::Mark] } else { Line::default() }
        };
        let covered = minimum.rows.iter().filter(|row| row.primes.contains(&prime));
        let cells = match is_grid {
            true => minimum.rows.iter().map(mark).collect(),
            false => vec![writer.series(covered.map(|row| points(writer, &row.points)))],
        };
        [vec![label(prime)], cells].concat()
    });
    let heads = if is_grid {
        minimum.rows.iter().map(|row| points(writer, &row.points)).collect()
    } else {
        vec![say!["covers"]]
    };
    rows.into_table([vec![say!["term"]], heads].concat())
}

pub(super) fn table(writer: &Writer<'_>, minimum: &Minimum) -> Step {
    let variables = writer.series(writer.problem.named_variables());
    let mut task =
        say!["Mark which prime implicants cover each point at which", function(), "must be 1."];
    task.push(match writer.has_map() {
        true => say!["A point's number has the binary digits", variables, "."],
        false => say![
            "A point is written as the values of",
            variables,
            ". Points that are covered whenever another is are left out."
        ],
    });
    task.push("A prime implicant is essential if it alone covers some point.");
    let mut result = match writer.has_map() {
        true => chart(writer, minimum),
        false => {
            let row = |row: &ChartRow| {
                vec![
                    points(writer, &row.points),
                    writer.series(row.primes.iter().copied().map(label)),
                ]
            };
            writer.list(SHOWN_ROWS, &minimum.rows, row).into_table(["point", "covered by"])
        }
    };
    let essential = writer.list(SHOWN, &minimum.essential, |&(prime, row)| {
        say![label(prime), "for point", points(writer, &minimum.rows[row].points)]
    });
    let verdict = match (essential.len(), minimum.left.len()) {
        (0, _) => {
            "None is essential: each point has two or more, so the table is cyclic.".to_owned()
        }
        (_, 0) => "They cover every point.".to_owned(),
        (_, left) => format!("They leave {} to be covered.", counted(left, "point", "points")),
    };
    let named =
        (essential.len() > 0).then(|| say!["These are essential:", essential.into_series(), "."]);
    result.push(Block::Paragraph(say![named.unwrap_or_default(), verdict]));
    Step::new("The table, and the essential terms", vec![Block::Paragraph(task)], result)
}

/// The number of least covers, where they have been multiplied out.
pub(super) fn ties(minimum: &Minimum) -> usize {
    let size = |cover: &[usize]| {
        (cover.len(), cover.iter().map(|&prime| minimum.primes[prime].len()).sum::<usize>())
    };
    let covers = minimum.products.iter().flat_map(|products| products.last()).flatten();
    covers.filter(|cover| size(cover) == size(&minimum.chosen)).count()
}

pub(super) fn rest(writer: &Writer<'_>, minimum: &Minimum) -> Step {
    let product =
        |primes: &[usize]| Line::joined(primes.iter().copied().map(label), Line::default());
    let literals =
        |primes: &[usize]| primes.iter().map(|&prime| minimum.primes[prime].len()).sum::<usize>();
    let size = format!(
        "{} and {}",
        counted(minimum.chosen.len(), "term", "terms"),
        counted(literals(&minimum.chosen), "literal", "literals")
    );
    let choice = writer.series(minimum.chosen.iter().copied().map(label));
    let Some(products) = &minimum.products else {
        let task = "Choose the fewest prime implicants that meet every row that is left. That is a covering problem in 0-1 variables, one for \
                    each, and past the size to work by hand. The lazy engine solves it exactly.";
        let result = say![format!("The least cover has {size}:"), choice, "."];
        return Step::new(
            "The cover of the rest",
            vec![Block::Paragraph(say![task])],
            vec![Block::Paragraph(result)],
        );
    };
    let task = say![
        "Each point that is left needs one of its prime implicants. Multiply these choices out, one after another, and absorb (Petrick's method). \
         Each product that remains is a cover with nothing to spare."
    ];
    let rows = writer.list(SHOWN, minimum.left.iter().zip(products), |(&row, covers)| {
        let row = &minimum.rows[row];
        let choices = writer.union(row.primes.iter().copied().map(label));
        vec![
            points(writer, &row.points),
            choices,
            writer.union(covers.iter().map(|cover| product(cover))),
        ]
    });
    let mut result = rows.into_table(["point", "needs", "the product so far"]);
    let ties = ties(minimum);
    let others = if ties > 1 {
        say![format!("There are {ties} such; take the first.")]
    } else {
        Line::default()
    };
    result.push(Block::Paragraph(say![
        format!("The least cover has {size}."),
        others,
        "It is",
        choice,
        "."
    ]));
    Step::new("The cover of the rest", vec![Block::Paragraph(task)], result)
}
