//! The tables of cases (Natesan 1973, tables 3.3a and 3.3b), in words.

use crate::classic::{Case, Shape};
use crate::explain::document::{Block, Line, Step, Table, say};
use crate::explain::narrate::writer::symbol;

/// Each with its condition and its consequence, in the order of the table.
const EQUATION: [[&str; 2]; 8] = [
    ["d is negative", "no solution"],
    ["d is 0", "every term is 0"],
    ["some coefficients exceed d", "those terms are 0"],
    ["some coefficients equal d", "one such term alone is 1, or all such are 0"],
    ["the total is less than d", "no solution"],
    ["the total is d", "every term is 1"],
    ["all but the first fall short of d", "the first term is 1"],
    ["none of these", "split: the first term is 1, or 0"],
];
const INEQUALITY: [[&str; 2]; 6] = [
    ["d is not positive", "it holds, whatever follows"],
    ["some coefficients reach d", "a first such term is 1, or all such are 0"],
    ["the total is less than d", "no solution"],
    ["the total is d", "every term is 1"],
    ["all but the first fall short of d", "the first term is 1"],
    ["none of these", "split: the first term is 1, or 0"],
];

/// The tables for the kinds of row that occur. `side` takes the place of their `d`.
pub(super) fn tables(shapes: &[Shape], side: &str) -> Step {
    let mut given = vec![Block::Paragraph(say![
        "Let",
        symbol(side),
        "be the right side of a row, and the total the sum of its coefficients. The first case that applies says what follows."
    ])];
    for (shape, name, cases) in [
        (Shape::Equation, "an equation", &EQUATION[..]),
        (Shape::Inequality, "an inequality", &INEQUALITY[..]),
    ] {
        let row = |(number, [condition, consequence]): (usize, &[&str; 2])| {
            let words = condition.split(' ').map(|word| if word == "d" { side } else { word });
            vec![say![number], say![words.collect::<Vec<_>>().join(" ")], say![*consequence]]
        };
        let head = vec![say!["case"], say![format!("if in {name}")], say!["then"]];
        given.extend(
            shapes
                .contains(&shape)
                .then(|| Block::Table(Table { head, rows: (1..).zip(cases).map(row).collect() })),
        );
    }
    Step::new("The cases", given, vec![]).into_detail()
}

/// The case's number, and in a few words what it does.
pub(super) fn describe(shape: Shape, case: Case) -> Line {
    let (numbers, outcome) = match case {
        Case::Impossible => ([1, 1], "no solution"),
        Case::Redundant => ([1, 1], "it holds"),
        Case::AllZero => ([2, 2], "all 0"),
        Case::TooHeavy(_) => ([3, 3], "too heavy"),
        Case::EachSuffices(_) => ([4, 2], "one term suffices"),
        Case::OutOfReach => ([5, 3], "no solution"),
        Case::AllOne => ([6, 4], "all 1"),
        Case::FirstNeeded => ([7, 5], "the first is needed"),
        Case::Split => ([8, 6], "split"),
    };
    match shape {
        Shape::Equation => say![format!("case {}, {outcome}", numbers[0])],
        Shape::Inequality => say![format!("case {}, {outcome}", numbers[1])],
        Shape::Disequation => say![outcome],
    }
}
