//! Chooses each integer's encoding by what the model does with it.

use super::scope::Binding;
use super::syntax::{Expr, Fold, Function, Loops, Node, Operator, Rule, Statement, StatementKind};
use crate::problem::{Encoding, Relation};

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

/// By slot.
pub(super) fn usages(statements: &[Statement], slots: usize) -> Vec<Usage> {
    let mut uses = Uses(vec![Usage::Added; slots]);
    // Backwards, so that a `let` is used as its name is.
    for statement in statements.iter().rev() {
        match &statement.kind {
            StatementKind::Declaration(declaration) => {
                let usage = uses.0[declaration.slot];
                declaration.value.iter().for_each(|value| uses.visit(value, usage));
            }
            StatementKind::Weight(..) => {}
            StatementKind::Objective(_, _, expr) | StatementKind::Show(_, expr) => {
                uses.visit(expr, Usage::Added)
            }
            StatementKind::Constraint(_, rule) => uses.rule(rule),
        }
    }
    uses.0
}

struct Uses(Vec<Usage>);

impl Uses {
    fn rule(&mut self, rule: &Rule) {
        match rule {
            Rule::Each(_, inner) => self.rule(inner),
            Rule::Hard(Expr { node: Node::Comparison(first, rest), .. })
                if rest.iter().all(|(relation, _)| *relation != Relation::NotEqual) =>
            {
                self.visit(first, Usage::Added);
                rest.iter().for_each(|(_, side)| self.visit(side, Usage::Added));
            }
            Rule::Hard(condition) | Rule::Soft(_, condition) => self.visit(condition, Usage::Added),
        }
    }

    fn all<'e>(&mut self, parts: impl IntoIterator<Item = &'e Expr>, usage: Usage) {
        parts.into_iter().for_each(|part| self.visit(part, usage));
    }

    fn looped(&mut self, loops: &Loops, body: &Expr, usage: Usage) {
        self.all(loops.iter().map(|one| &one.over).chain([body]), usage);
    }

    fn visit(&mut self, expr: &Expr, usage: Usage) {
        match &expr.node {
            Node::Number(_) | Node::Text(_) | Node::Word(..) | Node::EveryRow | Node::Range(_) => {}
            Node::Name(_, binding, indices) => {
                if let Binding::Variable(slot) | Binding::Let(slot) = *binding {
                    self.0[slot] = self.0[slot].max(usage);
                }
                self.all(indices, Usage::Tabulated);
            }
            Node::List(parts) | Node::Logic(_, parts) => self.all(parts, usage),
            Node::Set(inner)
            | Node::Bracketed(inner)
            | Node::Negative(inner)
            | Node::Not(inner) => self.visit(inner, usage),
            Node::Member(parts) => self.all(&parts[..], Usage::Tabulated),
            Node::If(parts) => self.all(&parts[..], usage),
            Node::Fold(Fold::Prod, loops, body) => self.looped(loops, body, Usage::Tabulated),
            // One term of a long sum has little to do with what becomes of the total.
            Node::Fold(_, loops, body) => self.looped(loops, body, Usage::Added),
            Node::Computed(loops, body) => self.looped(loops, body, usage),
            Node::Call(Function::AllDifferent, parts) => self.all(parts, Usage::Tabulated),
            Node::Call(_, parts) => self.all(parts, usage.max(Usage::Compared)),
            Node::Arithmetic(first, rest) => {
                let is_linear = |operator| {
                    matches!(operator, Operator::Add | Operator::Subtract | Operator::Multiply)
                };
                let is_plain = rest.iter().all(|one| is_linear(one.0) || one.0 == Operator::Divide);
                let usage = if is_plain { usage } else { Usage::Tabulated };
                self.visit(first, usage);
                for (operator, _, operand) in rest {
                    self.visit(
                        operand,
                        if is_linear(*operator) { usage } else { Usage::Tabulated },
                    );
                }
            }
            Node::Comparison(first, rest) => {
                let tells_apart =
                    rest.iter().any(|one| matches!(one.0, Relation::Equal | Relation::NotEqual));
                let usage = if tells_apart { Usage::Tabulated } else { usage.max(Usage::Compared) };
                self.all(rest.iter().map(|one| &one.1).chain([&**first]), usage);
            }
        }
    }
}
