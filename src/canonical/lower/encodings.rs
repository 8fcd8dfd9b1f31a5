//! Chooses each integer's encoding by what the whole model does with it.

use std::sync::Arc;

use super::value::Taped;
use crate::problem::{
    Encoding, Expr, Handle, Model, Node, Op, Operand, Operator, Relation, Role, Tape,
};

const MAX_ONE_HOT: usize = 4096;
const MAX_ORDERED: usize = 64;

/// The most demanding use counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Usage {
    #[default]
    Added,
    Compared,
    /// Each of its values is treated on its own.
    Tabulated,
}

impl Usage {
    pub(super) fn encoding(self, values: usize) -> Option<Encoding> {
        match self {
            Self::Tabulated if (3..=MAX_ONE_HOT).contains(&values) => Some(Encoding::OneHot),
            Self::Compared if values <= MAX_ORDERED => Some(Encoding::Order),
            _ => None,
        }
    }
}

/// For the first variable of each array, the usage of all its members. Empty if there is nothing to choose.
pub(super) fn usages(model: &Model, tape: &Tape, statements: &[Taped<'_>]) -> Vec<Usage> {
    if model.variables.iter().all(|one| one.domain.is_none() || one.encoding.is_some()) {
        return Vec::new();
    }
    let mut of_variables = vec![Usage::Added; model.variables.len()];
    let mut of_steps = vec![Usage::Added; tape.len()];
    let mut note = |operand, usage: Usage, of_steps: &mut [Usage]| {
        let own = match operand {
            Operand::Step(step) => &mut of_steps[step],
            Operand::Leaf(&Handle::Variable(index)) => {
                &mut of_variables[(index - model.variables[index as usize].place_in_array) as usize]
            }
            Operand::Leaf(_) => return,
        };
        *own = usage.max(*own);
    };
    for &(statement, step) in statements {
        if matches!(statement.role, Role::Comparison(Relation::NotEqual)) {
            note(Operand::of(&statement.expr, step), Usage::Tabulated, &mut of_steps);
        }
    }
    // Backwards, so that all uses of a node are known before it passes them on.
    for step in (0..tape.len()).rev() {
        for (place, operand) in tape.operands(step).enumerate() {
            note(operand, of_operand(tape.node(step), place, of_steps[step]), &mut of_steps);
        }
    }
    of_variables
}

/// Fixes the encodings of the variables from `first` on, by their uses in expressions that are not the model's.
pub(crate) fn choose_encodings<'e>(
    model: &mut Model,
    first: usize,
    uses: impl Iterator<Item = &'e Expr>,
) {
    let mut tape = Tape::default();
    uses.for_each(|expr| _ = tape.push(expr));
    let usages = usages(model, &tape, &[]);
    for (variable, usage) in model.variables.iter_mut().zip(usages).skip(first) {
        let wanted = variable.domain.as_ref().and_then(|domain| usage.encoding(domain.size()));
        if variable.encoding.is_none() && wanted.is_some() {
            Arc::make_mut(&mut variable.values).encoding = wanted;
        }
    }
}

fn of_operand(node: &Node, place: usize, own: Usage) -> Usage {
    match node.op {
        // One term of a long sum has little to do with what becomes of the total.
        Op::Sum(_) | Op::All | Op::Any | Op::Tour(_) if node.is_fold => Usage::Added,
        Op::Product if node.is_fold => Usage::Tabulated,
        Op::Binary(Operator::Divide) if place == 0 => own,
        Op::Element { .. } if place > 0 => own,
        Op::Binary(_) | Op::Element { .. } | Op::Test(_) | Op::Within(..) | Op::AllDifferent => {
            Usage::Tabulated
        }
        Op::Compare(Relation::Equal | Relation::NotEqual) => Usage::Tabulated,
        Op::Compare(_) | Op::Max | Op::Min => own.max(Usage::Compared),
        _ => own,
    }
}
