//! The steps that make a problem one polynomial, and that read its answer off a minimiser.

use super::frame;
use super::writer::{SHOWN, Writer, name_of};
use crate::classic::Unconstrained;
use crate::explain::document::{Block, EQUALS, Line, Step, say};
use crate::problem::{Number, Relation, Sense};
use crate::solve::SolveError;

/// `name` is what the polynomial is called.
pub(super) fn statement(writer: &Writer<'_>, cost: &Unconstrained, name: Line) -> Step {
    let problem = writer.problem;
    let mut task = say!["Write the objective with like terms collected, and without complements."];
    if problem.sense() == Some(Sense::Maximize) {
        task.push("Negate it, so that it is to be minimised.");
    }
    let (mut result, (least, most)) = (Vec::new(), &cost.range);
    if !cost.penalties.is_empty() {
        task.push("Then charge each constraint where it is violated.");
        result.push(Block::Formula(writer.expansion(&cost.objective)));
        result.push(Block::Paragraph(say![
            "With all its negative terms this is",
            least,
            if problem.has_penalty() {
                ", and with all its positive ones and the weights of the soft constraints"
            } else {
                ", and with all its positive ones"
            },
            most,
            ". So no violation pays if it is charged",
            writer.constants([most.clone(), -least, Number::ONE]),
            EQUALS,
            &(most - least + Number::ONE),
            "."
        ]));
        let rows = writer.list(SHOWN, &cost.penalties, |penalty| {
            let name = penalty
                .constraint
                .map_or("the top cost".to_owned(), |index| name_of(problem.constraint(index)));
            vec![say![name], say![&penalty.weight], writer.expansion(&penalty.violation)]
        });
        result.extend(rows.into_table([
            "for",
            "charge",
            "times this, which is 1 where it fails and 0 elsewhere",
        ]));
        result.push(Block::Paragraph(say!["All that adds up to"]));
    }
    result.push(Block::Formula(say![name, EQUALS, writer.expansion(&cost.sum)]));
    Step::new("One polynomial", vec![Block::Paragraph(task)], result)
}

/// The last step, from a minimiser of the polynomial.
pub(super) fn answer(
    writer: &Writer<'_>,
    cost: &Unconstrained,
    mut point: Vec<bool>,
) -> Result<Step, SolveError> {
    point.truncate(writer.problem.variables().len());
    let minimum = cost.sum.at(&point);
    if !cost.is_feasible(&minimum) {
        let reason = say![
            "The minimum is",
            &minimum,
            Relation::Greater,
            &cost.range.1,
            ", which is more than any feasible point costs. So every point is charged for a violation."
        ];
        return Ok(frame::no_solution(reason));
    }
    frame::answer_at(writer, point)
}
