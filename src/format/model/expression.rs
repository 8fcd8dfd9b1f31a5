//! Parses expressions, from the loosest operator to the tightest.

use super::scope::Binding;
use super::syntax::{Connective, Node, Parser, Syntax};
use super::token::Kind;
use crate::format::failure::{Parse, fail};
use crate::problem::Operator;
use crate::problem::{Number, Relation};

/// Loosest first.
const CONNECTIVES: [(&str, Connective); 5] = [
    ("<->", Connective::Iff),
    ("->", Connective::Implies),
    ("or", Connective::Or),
    ("xor", Connective::Xor),
    ("and", Connective::And),
];

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parse<Syntax> {
        self.logic(0)
    }

    /// Reads all connectives from `loosest` on.
    fn logic(&mut self, loosest: usize) -> Parse<Syntax> {
        let mut left = self.negation()?;
        while let Some(level) =
            (loosest..CONNECTIVES.len()).find(|&level| self.at(CONNECTIVES[level].0))
        {
            let (word, connective) = CONNECTIVES[level];
            let mut operands = vec![left];
            while self.eat(word)? {
                self.may_be_whole = true;
                operands.push(self.logic(level + 1)?);
            }
            left = Syntax { offset: operands[0].offset, node: Node::Logic(connective, operands) };
        }
        if loosest == 0 {
            refuse_loose_equation(&left)?;
        }
        Ok(left)
    }

    fn negation(&mut self) -> Parse<Syntax> {
        let offset = self.token.offset;
        if self.eat("not")? {
            self.may_be_whole = true;
            return Ok(Syntax { offset, node: Node::Not(Box::new(self.nested(Self::negation)?)) });
        }
        let first = self.sum()?;
        let is_negated = self.at("not") && self.after(self.token)?.kind == Kind::Fixed("in");
        if is_negated || self.at("in") {
            self.eat("not").and_then(|_| self.advance())?;
            self.may_be_whole = true;
            let member =
                Syntax { offset, node: Node::Member(Box::new([first, self.collection()?])) };
            return Ok(if is_negated {
                Syntax { offset, node: Node::Not(Box::new(member)) }
            } else {
                member
            });
        }
        let mut rest = Vec::new();
        loop {
            let relation = match self.token.kind {
                Kind::Fixed(">=") => Relation::AtLeast,
                Kind::Fixed("<=") => Relation::AtMost,
                Kind::Fixed("=") => Relation::Equal,
                Kind::Fixed(">") => Relation::Greater,
                Kind::Fixed("<") => Relation::Less,
                Kind::Fixed("!=") => Relation::NotEqual,
                _ if rest.is_empty() => return Ok(first),
                _ => return Ok(Syntax { offset, node: Node::Comparison(Box::new(first), rest) }),
            };
            if let Some(sign) = self.doubtful_sign.filter(|_| self.open_brackets == 0) {
                return fail(
                    sign,
                    "this sign may continue the line above or start a new statement; expected `;` before it, or the sign at the end of the line above",
                );
            }
            self.advance()?;
            self.may_be_whole = true;
            rest.push((relation, self.sum()?));
        }
    }

    pub(super) fn sum(&mut self) -> Parse<Syntax> {
        self.chain(Self::product, |parser| {
            let operator = match parser.token.kind {
                Kind::Fixed("+") => Operator::Add,
                Kind::Fixed("-") => Operator::Subtract,
                _ => return None,
            };
            if parser.token.starts_line && parser.open_brackets == 0 && parser.may_be_whole {
                parser.doubtful_sign.get_or_insert(parser.token.offset);
            }
            Some(operator)
        })
    }

    pub(super) fn product(&mut self) -> Parse<Syntax> {
        self.chain(Self::unary, |parser| match parser.token.kind {
            Kind::Fixed("*") => Some(Operator::Multiply),
            Kind::Fixed("/") => Some(Operator::Divide),
            Kind::Fixed("div") => Some(Operator::Div),
            Kind::Fixed("mod") => Some(Operator::Mod),
            _ => None,
        })
    }

    fn chain(
        &mut self,
        operand: fn(&mut Self) -> Parse<Syntax>,
        operator: fn(&mut Self) -> Option<Operator>,
    ) -> Parse<Syntax> {
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Some(operator) = operator(self) {
            rest.push((operator, self.advance()?.offset, operand(self)?));
        }
        Ok(if rest.is_empty() {
            first
        } else {
            Syntax { offset: first.offset, node: Node::Arithmetic(Box::new(first), rest) }
        })
    }

    fn unary(&mut self) -> Parse<Syntax> {
        let offset = self.token.offset;
        let wrap = match self.token.kind {
            Kind::Fixed("-") => Node::Negative,
            Kind::Fixed("+") => Node::Bracketed,
            Kind::Fixed("~" | "not") => Node::Not,
            _ => {
                let base = self.primary()?;
                if !self.at("^") {
                    return Ok(base);
                }
                let power = (Operator::Power, self.advance()?.offset, self.nested(Self::unary)?);
                return Ok(Syntax { offset, node: Node::Arithmetic(Box::new(base), vec![power]) });
            }
        };
        self.advance()?;
        let operand = Syntax { offset, node: wrap(Box::new(self.nested(Self::unary)?)) };
        // As an operand it is as tight as a bracket.
        Ok(Syntax { offset, node: Node::Bracketed(Box::new(operand)) })
    }
}

/// `a or b = 0` may be a Boolean equation in all of `a or b`, or may compare `b` alone. Where other
/// operands are comparisons too, or the right side is 1, there is no doubt or no difference.
fn refuse_loose_equation(formula: &Syntax) -> Parse<()> {
    fn operands<'e>(formula: &'e Syntax, all: &mut Vec<&'e Syntax>) {
        match &formula.node {
            Node::Logic(Connective::Implies | Connective::Iff, _) => all.push(formula),
            Node::Logic(_, parts) => parts.iter().for_each(|part| operands(part, all)),
            Node::Not(inner) => operands(inner, all),
            _ => all.push(formula),
        }
    }
    fn is_literal(operand: &Syntax) -> bool {
        match &operand.node {
            Node::Bracketed(inner) | Node::Not(inner) => is_literal(inner),
            Node::Logic(_, parts) => parts.iter().all(is_literal),
            node => matches!(node, Node::Name(_, Binding::Variable(_), _)),
        }
    }
    let mut all = Vec::new();
    operands(formula, &mut all);
    let mut comparisons = all.iter().filter(|operand| !is_literal(operand));
    match (all.len(), comparisons.next(), comparisons.next()) {
        (2.., Some(Syntax { node: Node::Comparison(left, rest), offset }), None)
            if is_literal(left)
                && !matches!(&rest[..], [(Relation::Equal, Syntax { node: Node::Number(one), .. })] if *one == Number::ONE) =>
        {
            fail(
                *offset,
                "this may compare the whole formula or only this part; expected brackets, as in `(a or b) = 0` or `a or (b = 0)`",
            )
        }
        _ => Ok(()),
    }
}
