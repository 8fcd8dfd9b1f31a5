//! Parses what stands between operators: numbers, names, lists, calls, loops and `if`.

use super::scope::{Binding, composed};
use super::syntax::{Fold, Function, Node, Parser, Syntax};
use super::token::{Kind, Token};
use crate::format::failure::{Parse, fail};

/// They may follow a number, as no other name may.
const JOINING_WORDS: [&str; 4] = ["then", "else", "step", "for"];

impl<'a> Parser<'a> {
    pub(super) fn primary(&mut self) -> Parse<Syntax> {
        let offset = self.token.offset;
        let node = match self.token.kind {
            Kind::Number => {
                let number = self
                    .advance()?
                    .text
                    .parse()
                    .or_else(|error| fail(offset, format!("{error}")))?;
                let is_joined = JOINING_WORDS.iter().any(|word| self.at_word(word));
                if self.token.kind == Kind::Name && !self.token.starts_line && !is_joined {
                    return self.expected("`*` between a number and a name");
                }
                Node::Number(number)
            }
            Kind::Text => {
                self.scope.has_texts |= self.declares_words;
                Node::Text(self.advance()?.unquoted())
            }
            Kind::Fixed(truth @ ("true" | "false")) => {
                self.advance().map(|_| Node::Number(u8::from(truth == "true").into()))?
            }
            Kind::Name => self.name_or_call()?,
            Kind::Fixed("[") => self.members("]", Self::expression)?,
            Kind::Fixed("{") => {
                Node::Set(Box::new(Syntax { offset, node: self.members("}", Self::member)? }))
            }
            Kind::Fixed("(") => self.bracketed()?,
            Kind::Fixed("sum") => self.advance().and_then(|_| self.fold(Fold::Sum))?,
            Kind::Fixed("prod") => self.advance().and_then(|_| self.fold(Fold::Prod))?,
            Kind::Fixed("forall") => self.advance().and_then(|_| self.fold(Fold::Forall))?,
            Kind::Fixed("exists") => self.advance().and_then(|_| self.fold(Fold::Exists))?,
            _ => return self.expected("a number, a name or `(`"),
        };
        Ok(Syntax { offset, node })
    }

    /// An expression, or a tuple, which is a list.
    fn bracketed(&mut self) -> Parse<Node> {
        self.advance()?;
        self.open_brackets += 1;
        let inner = self.nested(Self::expression)?;
        self.open_brackets -= 1;
        if self.eat(",")? {
            let rest = self.list(")", Self::expression)?;
            return Ok(Node::List([inner].into_iter().chain(rest).collect()));
        }
        self.expect(")").map(|()| Node::Bracketed(Box::new(inner)))
    }

    /// `[a, b]`, or `[f for i in S]` with `for` or `|`.
    fn members(
        &mut self,
        close: &'static str,
        item: fn(&mut Self) -> Parse<Syntax>,
    ) -> Parse<Node> {
        self.advance()?;
        let Some(bar) = self.bar_after_item()? else {
            return self.list(close, item).map(Node::List);
        };
        // The loops come last, and are read first, since the item has their names.
        let (start, outer) = (self.token, self.scope.loops.len());
        self.token = self.after(bar)?;
        let loops = self.list(close, Self::one_loop)?;
        let end = (std::mem::replace(&mut self.token, start), self.last_end, self.may_be_whole);
        self.open_brackets += 1;
        let body = self.nested(Self::expression)?;
        self.open_brackets -= 1;
        if self.token.offset != bar.offset {
            return self.expected(&format!("`{}`", bar.text));
        }
        (self.token, self.last_end, self.may_be_whole) = end;
        self.scope.loops.truncate(outer);
        Ok(Node::Computed(loops, Box::new(body)))
    }

    fn bar_after_item(&self) -> Parse<Option<Token<'a>>> {
        let (mut token, mut depth) = (self.token, 0);
        loop {
            let is_bar = token.kind == Kind::Fixed("|") || token.text.eq_ignore_ascii_case("for");
            match token.kind {
                _ if is_bar && depth == 0 && self.is_loop(self.after(token)?)? => {
                    return Ok(Some(token));
                }
                Kind::Fixed("(" | "[" | "{") => depth += 1,
                Kind::Fixed(")" | "]" | "}") if depth > 0 => depth -= 1,
                Kind::Fixed(",") if depth > 0 => {}
                Kind::Fixed(")" | "]" | "}" | "," | ";") | Kind::End => return Ok(None),
                _ => {}
            }
            token = self.after(token)?;
        }
    }

    fn member(&mut self) -> Parse<Syntax> {
        if self.declares_words
            && self.token.kind == Kind::Name
            && matches!(self.after(self.token)?.kind, Kind::Fixed("," | "}"))
            && self.scope.find(self.token.text).is_none()
        {
            self.scope.declare(self.token.text, |_| Binding::Word, Some(false));
        }
        self.expression()
    }

    fn fold(&mut self, fold: Fold) -> Parse<Node> {
        let is_logic = matches!(fold, Fold::Forall | Fold::Exists);
        self.may_be_whole |= is_logic;
        let (loops, body) =
            self.in_loops(if is_logic { Self::expression } else { Self::product })?;
        Ok(Node::Fold(fold, loops, Box::new(body)))
    }

    fn name_or_call(&mut self) -> Parse<Node> {
        let name = self.advance()?;
        let binding = self.scope.find(name.text);
        let function = match &name.text.to_ascii_lowercase()[..] {
            "if" if binding.is_none() => return self.nested(Self::conditional),
            // A bracket on the same line never followed a declared name.
            _ if !self.at("(") || binding.is_some() && self.token.starts_line => None,
            "abs" => Some(Function::Abs),
            "min" => Some(Function::Min),
            "max" => Some(Function::Max),
            "len" => Some(Function::Len),
            "floor" => Some(Function::Floor),
            "ceil" => Some(Function::Ceil),
            "round" => Some(Function::Round),
            "sqrt" => Some(Function::Sqrt),
            "exp" => Some(Function::Exp),
            "log" => Some(Function::Log),
            "alldifferent" | "all_different" => Some(Function::AllDifferent),
            "circuit" => Some(Function::Circuit),
            _ => None,
        };
        match (function, binding) {
            (Some(function), _) => self.call(function, name.offset),
            (None, Some(Binding::Word)) => Ok(Node::Text(composed(name.text))),
            (None, Some(binding)) => Ok(Node::Name(name.text.into(), binding, self.indices()?)),
            (None, None) => {
                let has_indices = self.at("[") || self.at(".");
                let advice = match self.at("(") && !self.token.starts_line {
                    true => {
                        "the functions are `abs`, `min`, `max`, `len`, `alldifferent`, `circuit`, `floor`, `ceil`, `round`, `sqrt`, `exp` and `log`".to_owned()
                    }
                    false => self.scope.advice(name.text, has_indices, self.is_in_index),
                };
                match has_indices
                    || self.at("(")
                    || self.scope.tables.is_empty() && !self.scope.has_texts
                {
                    true => fail(name.offset, format!("unknown name `{}`; {advice}", name.text)),
                    false => Ok(Node::Word(composed(name.text), advice)),
                }
            }
        }
    }

    fn call(&mut self, function: Function, offset: usize) -> Parse<Node> {
        let takes_loops =
            matches!(function, Function::Min | Function::Max | Function::AllDifferent);
        let arguments = if takes_loops && self.is_loop(self.after(self.token)?)? {
            let is_condition = function == Function::AllDifferent;
            let (loops, body) =
                self.in_loops(if is_condition { Self::sum } else { Self::product })?;
            vec![Syntax { offset, node: Node::Computed(loops, Box::new(body)) }]
        } else {
            self.advance().and_then(|_| self.list(")", Self::expression))?
        };
        self.may_be_whole |= matches!(function, Function::AllDifferent | Function::Circuit);
        Ok(Node::Call(function, arguments))
    }

    /// `[i, j]`, `[i][j]`, or a table's `.column[row]`, which is `[row, "column"]`.
    fn indices(&mut self) -> Parse<Vec<Syntax>> {
        let (mut indices, mut column) = (Vec::new(), None);
        loop {
            if self.eat("[")? {
                let outer = std::mem::replace(&mut self.is_in_index, true);
                indices.extend(self.list("]", Self::expression)?);
                self.is_in_index = outer;
            } else if column.is_none() && self.eat(".")? {
                let text = match self.token.kind {
                    Kind::Text => self.token.unquoted(),
                    _ if self.token.text.starts_with(|c: char| c.is_alphabetic() || c == '_') => {
                        self.token.text.to_owned()
                    }
                    _ => return self.expected("the name of a column"),
                };
                column = Some(Syntax { offset: self.advance()?.offset, node: Node::Text(text) });
            } else {
                break;
            }
        }
        if let Some(column) = column.as_ref().filter(|_| indices.is_empty()) {
            indices.push(Syntax { offset: column.offset, node: Node::EveryRow });
        }
        indices.extend(column);
        Ok(indices)
    }

    /// After a condition `else` takes a condition. After a number it takes a sum, so that
    /// `if c then a else b <= 5` compares the whole.
    fn conditional(&mut self) -> Parse<Node> {
        let mut parts = Vec::from(self.arm()?);
        while self.at_word("if")
            && self.scope.find(self.token.text).is_none()
            && !self.inner_ifs.contains(&self.token.offset)
        {
            let before = (self.token, self.last_end, self.may_be_whole);
            self.advance()?;
            let arm = self.arm()?;
            // A number after a condition may be only the start of what that `else` takes.
            if is_condition(&parts[parts.len() - 1]) && !is_condition(&arm[1]) {
                (self.token, self.last_end, self.may_be_whole) = before;
                self.inner_ifs.insert(self.token.offset);
            } else {
                parts.extend(arm);
            }
        }
        let rest =
            if is_condition(&parts[parts.len() - 1]) { self.expression()? } else { self.sum()? };
        parts.push(rest);
        Ok(Node::If(parts))
    }

    /// From after `if` to after `else`.
    fn arm(&mut self) -> Parse<[Syntax; 2]> {
        let may_be_whole = self.may_be_whole;
        self.open_brackets += 1;
        let condition = self.expression()?;
        if !self.eat_word("then")? {
            return self.expected("`then`");
        }
        let value = self.expression()?;
        self.open_brackets -= 1;
        if !self.eat_word("else")? {
            return self.expected("`else` (for a condition without one, write `a -> b`)");
        }
        self.may_be_whole = may_be_whole || is_condition(&value);
        Ok([condition, value])
    }
}

fn is_condition(expr: &Syntax) -> bool {
    match &expr.node {
        Node::Comparison(..) | Node::Logic(..) | Node::Not(_) | Node::Member(_) => true,
        Node::Fold(Fold::Forall | Fold::Exists, ..)
        | Node::Call(Function::AllDifferent | Function::Circuit, _) => true,
        Node::If(parts) => is_condition(&parts[1]),
        _ => false,
    }
}
