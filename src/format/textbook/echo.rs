//! An exercise, written with every product, complement and bracket in plain sight. Apart from its
//! don't-cares, it reads back as itself.

use super::points::product;
use super::syntax::{Connective, Exercise, Node, Variable};
use super::token::Quality;
use crate::format::mip::Interval;
use crate::problem::Sense;

pub(super) fn lines(exercise: &Exercise) -> Vec<String> {
    let mut lines = Vec::new();
    for statement in &exercise.statements {
        let heading = match statement.sense {
            Some(Sense::Minimize) => "minimize ",
            Some(Sense::Maximize) => "maximize ",
            None => "",
        };
        let place = if heading.is_empty() { Tightness::Whole } else { Tightness::Sum };
        let is_bare =
            heading.is_empty() && matches!(statement.node, Node::Variable(_) | Node::Number(_));
        let ending = if is_bare { " = 1" } else { "" };
        lines.push(format!("{heading}{}{ending}", spell(&statement.node, place, exercise)));
    }
    if !exercise.dont_cares.is_empty() {
        let all = Node::join(Connective::Or, exercise.dont_cares.iter().map(product).collect());
        lines.push(format!("either value will do at {}", spell(&all, Tightness::Whole, exercise)));
    }
    let described: Vec<_> = (exercise.in_order().into_iter())
        .map(|variable| &exercise.variables[variable])
        .map(|variable| (&variable.name[..], values(variable)))
        .collect();
    for group in described.chunk_by(|a, b| a.1 == b.1) {
        let names: Vec<_> = group.iter().map(|(name, _)| *name).collect();
        lines.push(format!("{} {}", names.join(", "), group[0].1));
    }
    lines
}

fn values(variable: &Variable) -> String {
    let kind = match (&variable.values, variable.quality) {
        (_, None | Some(Quality::Binary)) => "in {0, 1}".to_owned(),
        (Some(values), _) => {
            format!(
                "in {{{}}}",
                values.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
            )
        }
        (None, Some(Quality::Integer)) => "integer".to_owned(),
        (None, _) => "continuous".to_owned(),
    };
    let is_idle = variable.is_binary()
        && variable.bounds[0] <= Some(0.into())
        && variable.bounds[1].as_ref().is_none_or(|upper| *upper >= 1.into());
    let bounds = if is_idle { &Interval::default() } else { &variable.bounds };
    let stated =
        bounds.iter().zip([">=", "<="]).filter_map(|(bound, sign)| Some((bound.as_ref()?, sign)));
    stated.fold(kind, |text, (bound, sign)| format!("{text} and {sign} {bound}"))
}

/// How tightly a node holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tightness {
    Whole,
    Sum,
    Product,
    Power,
    Atom,
}

/// In brackets, if it is looser than its `place` needs.
fn spell(node: &Node, place: Tightness, exercise: &Exercise) -> String {
    let part = |node: &Node, place| spell(node, place, exercise);
    let chain = |items: &[(bool, Node)], first: [&str; 2], later: [&str; 2], place| {
        let each = items.iter().enumerate().map(|(at, (is_inverse, node))| {
            let signs = if at == 0 { first } else { later };
            format!("{}{}", signs[usize::from(*is_inverse)], part(node, place))
        });
        each.collect::<String>()
    };
    let (tightness, text) = match node {
        Node::Number(number) if number.to_string().contains('/') => {
            (Tightness::Product, number.to_string())
        }
        Node::Number(number) => (Tightness::Atom, number.to_string()),
        Node::Variable(variable) => (Tightness::Atom, exercise.variables[*variable].name.clone()),
        Node::Sum(terms) => {
            (Tightness::Sum, chain(terms, ["", "-"], [" + ", " - "], Tightness::Product))
        }
        Node::Product(factors) => {
            (Tightness::Product, chain(factors, ["", "1/"], ["*", "/"], Tightness::Power))
        }
        Node::Power(base, power) => {
            (Tightness::Power, format!("{}^{power}", part(base, Tightness::Atom)))
        }
        Node::Not(inner) => (Tightness::Power, format!("~{}", part(inner, Tightness::Atom))),
        Node::Compare(sides, relation) => {
            let [left, right] = [&sides[0], &sides[1]].map(|side| part(side, Tightness::Sum));
            (Tightness::Whole, format!("{left} {relation} {right}"))
        }
        Node::Join(connective, parts) => {
            let word = match connective {
                Connective::And => " and ",
                Connective::Or => " or ",
                Connective::Xor => " xor ",
                Connective::Implies => " implies ",
                Connective::Iff => " iff ",
            };
            (
                Tightness::Whole,
                parts.iter().map(|one| part(one, Tightness::Power)).collect::<Vec<_>>().join(word),
            )
        }
    };
    if tightness < place { format!("({text})") } else { text }
}
