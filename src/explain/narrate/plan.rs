//! The step that says where a method is going.

use crate::explain::document::{Block, Step, say};
use crate::explain::method::ExplainMethod;
use crate::problem::Flat;

pub(super) fn plan(method: ExplainMethod, problem: &Flat) -> Option<Step> {
    let stages: &[&str] = match method {
        ExplainMethod::Classic => &[
            "Turn each constraint into logic: its minimal covers are the ways to violate it.",
            "Join them all into the resolvent, whose zeros are the feasible points.",
            "Eliminate one variable after another, until a constant says whether there is a solution.",
            match problem.sense() {
                Some(_) => {
                    "Go back through that chain under a ceiling on the cost, which rises until a solution fits."
                }
                None => "Go back through that chain, to give each variable a value.",
            },
        ],
        ExplainMethod::Basic => &[
            "Write the problem as one polynomial to minimise.",
            "Take out one variable after another. Each time the minimum stays the same, and at last a constant is left.",
            "Go back, and give each variable the value that its derivative asks for.",
        ],
        ExplainMethod::Roof => &[
            "Write the problem as one quadratic polynomial to minimise.",
            "Make it a posiform: a constant, plus terms that are never negative. That constant is a lower bound.",
            "Raise the constant as far as it goes, by a maximum flow in the implication network. That is the roof dual.",
            "Read off the variables that have the same value in every minimiser.",
        ],
        ExplainMethod::Lazy => &[
            "Write each constraint as a row: a sum of literals with positive weights, which must reach a degree.",
            "Decide a value, and propagate what the rows then force.",
            "At a conflict, add rows up so that forced values cancel, until the sum forces something at an earlier level.",
            "Learn that row, jump back to that level, and go on.",
        ],
        ExplainMethod::Minimum => &[
            "Write the function as a disjunction of terms.",
            "Find all its prime implicants, by consensus. A shortest form has no other terms.",
            "Tabulate which of them cover which points, and take those that are essential.",
            "Cover the other points with the fewest terms, and then the fewest literals.",
        ],
        ExplainMethod::Analysis => &[
            "Take the function that is 1 at the feasible points, and write it as a table, as terms and as a polynomial.",
            "Count its true points, and those at which each variable decides it.",
            "Ask whether one linear inequality can say the same.",
        ],
        #[cfg(feature = "subcube")]
        ExplainMethod::Subcube => &[
            "Take the open subcube with the best bound, and climb in it as far as the constraints allow.",
            "Discard all that is below and above that point, and split the rest into subcubes.",
            "Close those that are infeasible or cannot beat the record, until none is open.",
        ],
        ExplainMethod::Tabular => &[
            "List the minterms: the points at which the function is 1.",
            "Combine those that differ in one digit, again and again. What combines with nothing is a prime implicant.",
            "Tabulate which prime implicants cover which minterms, and take those that are essential.",
            "Cover the other minterms with the fewest terms, and then the fewest literals.",
        ],
        ExplainMethod::Balas => &[
            "Make every cost non-negative. Then the cheapest point is the one with all variables 0.",
            "While a constraint is violated, raise to 1 the variable that helps most.",
            "Where a branch can lead to nothing better, go back, and try the last raised variable at 0.",
        ],
        ExplainMethod::BranchAndBound => &[
            "Solve the problem with fractions allowed. No whole solution can be better.",
            "Where a variable is fractional, split the problem into two that both exclude that value.",
            "Drop each part that is infeasible, or cannot beat the best whole solution so far.",
        ],
        ExplainMethod::Benders => &[
            "Fix the 0–1 variables, and solve the linear program that is left.",
            "Its multipliers add the constraints up to a row in the 0–1 variables alone, which every better solution obeys.",
            "That row's covers rule out this point, and as a rule others. Go on until every point has a cover.",
        ],
        ExplainMethod::ConflictGraph => &[
            "Write the objective as a posiform: a sum of products of literals, each with a positive weight.",
            "Join two terms by an edge if they cannot both be 1.",
            "Find the heaviest set of terms with no edge between them, and make those terms 1.",
        ],
        ExplainMethod::Families | ExplainMethod::Fractional => return None,
    };
    Some(
        Step::new(
            "The plan",
            vec![Block::List(
                ('a'..)
                    .zip(stages)
                    .map(|(letter, stage)| say![format!("({letter}) {stage}")])
                    .collect(),
            )],
            vec![],
        )
        .into_detail(),
    )
}
