//! The steps on the table of prime implicants, and its cover.

use crate::classic::Term;
use crate::explain::document::{Block, EQUALS, Line, Piece, Sign, Step, say};
use crate::explain::narrate::writer::{SHOWN, Writer, counted, function};
use crate::problem::Var;
use crate::stages::Minimum;

use super::label;

const SHOWN_ROWS: usize = 32;

/// As digits, with a dash for a variable that is free.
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
    match writer.problem.named_variables().len() {
        1..=24 => Piece::Code(writer.problem.named_variables().map(digit).collect()).into(),
        _ => points.into(),
    }
}

pub(super) fn table(writer: &Writer<'_>, minimum: &Minimum) -> Step {
    let mut task = say![
        "Mark the prime implicants that cover each point at which",
        function(),
        "must be 1. A point is written as the values of",
        writer.series(writer.problem.named_variables()),
        "."
    ];
    (!writer.has_map())
        .then(|| task.push("Points that are covered whenever another is are left out."));
    task.push("A prime implicant is essential if it alone covers some point.");
    let is_grid = minimum.primes.len() <= SHOWN;
    let rows = writer.list(SHOWN_ROWS, &minimum.rows, |row| {
        let mark = |prime: usize| {
            if row.primes.contains(&prime) { say![Sign::Mark] } else { Line::default() }
        };
        let cells = match is_grid {
            true => (0..minimum.primes.len()).map(mark).collect(),
            false => vec![writer.series(row.primes.iter().copied().map(label))],
        };
        [vec![points(writer, &row.points)], cells].concat()
    });
    let heads = if is_grid {
        (0..minimum.primes.len()).map(label).collect()
    } else {
        vec![say!["covered by"]]
    };
    let mut result = rows.into_table([vec![say!["point"]], heads].concat());
    let essential = writer.list(SHOWN, &minimum.essential, |&(prime, row)| {
        say![
            label(prime),
            EQUALS,
            &minimum.primes[prime],
            ", for",
            points(writer, &minimum.rows[row].points)
        ]
    });
    let verdict = match (essential.len(), minimum.left.len()) {
        (0, _) => "None is essential: each point has two or more.".to_owned(),
        (_, 0) => "They cover every point.".to_owned(),
        (_, left) => format!("They leave {} to be covered.", counted(left, "row", "rows")),
    };
    result.extend(essential.under(say!["These are essential:"]));
    result.push(Block::Paragraph(say![verdict]));
    Step::new("The table, and the essential terms", vec![Block::Paragraph(task)], result)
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
    let covers = products.last().into_iter().flatten();
    let ties = covers
        .filter(|cover| {
            (cover.len(), literals(cover)) == (minimum.chosen.len(), literals(&minimum.chosen))
        })
        .count();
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
