//! The steps on the implication network: its arcs, and the flow.

use crate::explain::document::{Arc, Block, EQUALS, Line, Network, Sign, Step, say};
use crate::explain::narrate::writer::{SHOWN, Shortlist, Writer, counted, function, symbol};
use crate::problem::{Lit, Number, Relation, Sense};
use crate::stages::RoofDual;

use super::monomial;

const MAX_DRAWN_VARIABLES: usize = 8;

pub(super) fn vertex(lit: Lit, one: Lit) -> Line {
    if lit.var() == one.var() { say![usize::from(lit == one)] } else { say![lit] }
}

fn half(number: &Number) -> Number {
    number.checked_div(&2.into()).unwrap_or_default()
}

/// With `flows` it shows those, and what the source still reaches.
fn drawing(roof: &RoofDual, flows: bool) -> Option<Block> {
    if roof.one.var().index() > MAX_DRAWN_VARIABLES {
        return None;
    }
    let lits = (0..roof.one.code() + 2).map(Lit::from_code);
    let is_reached = |lit: Lit| flows && (lit == roof.one || roof.persistent.contains(&lit));
    let mut arcs = Vec::new();
    for ((weight, [u, v]), own) in roof.terms.iter().zip(&roof.flows) {
        for (ends, flow) in [[*u, !*v], [*v, !*u]].into_iter().zip(own) {
            let label = if flows {
                format!("{flow} of {}", half(weight))
            } else {
                half(weight).to_string()
            };
            arcs.push(Arc {
                ends: ends.map(Lit::code),
                label,
                is_marked: flows && !flow.is_zero(),
            });
        }
    }
    let caption = match flows {
        true => {
            "An arc with 1 of 2 has the flow 1 and the capacity 2. What the source still reaches is marked."
        }
        false => "Each arc has its capacity.",
    };
    let vertices = lits.map(|lit| (vertex(lit, roof.one), is_reached(lit))).collect();
    Some(Block::Network(Network { caption: say![caption], vertices, arcs, is_directed: true }))
}

pub(super) fn network(writer: &Writer<'_>, roof: &RoofDual) -> Step {
    let [u, v] = ["u", "v"].map(|letter| move || symbol(letter));
    let task = say![
        "For a term with the factors",
        u(),
        "and",
        v(),
        "to vanish, each must imply the complement of the other. Draw these two arcs, and give each \
         half the coefficient as its capacity. A linear term has the constant 1 for its other factor. So 1 is the source, and 0 the sink."
    ];
    let arc = |from: Lit, to: Lit| say![vertex(from, roof.one), Sign::Arrow, vertex(to, roof.one)];
    let rows = writer.list(2 * SHOWN, &roof.terms, |term @ (weight, [u, v])| {
        vec![
            writer.sum([monomial(roof, term)]),
            say![arc(*u, !*v), ",", arc(*v, !*u)],
            say![&half(weight)],
        ]
    });
    let mut result = rows.into_table(["term", "arcs", "capacity"]);
    result.extend(drawing(roof, false).filter(|_| !writer.is_condensed));
    Step::new("The implication network", vec![Block::Paragraph(task)], result)
}

pub(super) fn flow(writer: &Writer<'_>, roof: &RoofDual, paths: Shortlist<Vec<Line>>) -> Step {
    let task = say![
        "A path from 1 to 0 is a chain of implications that cannot all hold, so one of its terms must be paid. Send as much as fits along \
         such paths, shortest first. An arc's residual capacity is its capacity less its flow, and a path may go against an arc to take flow back."
    ];
    let (count, total) = (paths.len(), &roof.bound - &roof.constant);
    writer.count_steps(count);
    writer.mark_poor_if(roof.persistent.is_empty());
    let mut result = paths.into_table(["augmenting path", "residual capacities", "flow"]);
    result.push(Block::Paragraph(match count {
        0 => say!["There is no such path, so the roof dual is the constant of the posiform:"],
        _ => say![
            format!("After {} none is left. The flow adds up to", counted(count, "path", "paths")),
            &total,
            ", so the roof dual is"
        ],
    }));
    result.push(Block::Formula(say![
        function(),
        Relation::AtLeast,
        &roof.constant,
        Sign::Plus,
        &total,
        EQUALS,
        &roof.bound
    ]));
    if writer.problem.sense() == Some(Sense::Maximize) {
        result.push(Block::Paragraph(say![
            "So no value of the objective is above",
            &-&roof.bound,
            "."
        ]));
    }
    result.extend(drawing(roof, true).filter(|_| count > 0));
    Step::new("The maximum flow", vec![Block::Paragraph(task)], result)
}
