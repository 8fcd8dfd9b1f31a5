//! Parses statements and loops.

use super::scope::{Scope, composed};
use super::syntax::{Declared, Loop, Loops, Node, Parser, Rule, Statement, StatementKind, Syntax};
use super::token::{self, Kind, Token};
use crate::format::failure::{Parse, fail};
use crate::problem::Sense;

const MAX_LOOPS: usize = 100;

impl<'a> Parser<'a> {
    pub(super) fn model(mut self) -> Parse<(Vec<Statement>, Scope)> {
        let mut statements = Vec::new();
        let mut last_was_terminated = false;
        while self.token.kind != Kind::End {
            if self.eat(";")? {
                continue;
            }
            (self.may_be_whole, self.doubtful_sign) = (false, None);
            self.statement(&mut statements)?;
            let terminated = self.eat(";")?;
            // The end of the text ends a statement only where nothing suggests that it was cut.
            if !(terminated
                || self.token.starts_line
                || self.token.kind == Kind::End && !last_was_terminated)
            {
                return self.expected("an operator or `;`");
            }
            if let Some(offset) = self.doubtful_sign.filter(|_| !terminated) {
                return fail(
                    offset,
                    "this sign may continue the line above or start a new statement; expected `;` where each statement ends",
                );
            }
            last_was_terminated = terminated;
        }
        if statements.is_empty() {
            self.expected("a declaration such as `var x;`")
        } else {
            Ok((statements, self.scope))
        }
    }

    pub(super) fn lone_expression(mut self) -> Parse<Syntax> {
        self.declares_words = true;
        let expression = self.expression().and_then(|first| self.rest_of_range(first))?;
        if self.token.kind == Kind::End {
            Ok(expression)
        } else {
            self.expected("an operator or the end of the value")
        }
    }

    fn statement(&mut self, statements: &mut Vec<Statement>) -> Parse<()> {
        let (offset, line) = (self.token.offset, self.token.line);
        let is_labelled =
            self.token.kind == Kind::Name && self.after(self.token)?.kind == Kind::Fixed(":");
        let short_sense = is_labelled.then(|| self.token.text.to_ascii_lowercase());
        if let Some(kind) = self.declaration_keyword()? {
            return self.declarations(kind, line, statements);
        }
        if self.at_statement_word("show")? {
            self.advance()?;
            return self.shown(line, statements);
        }
        let kind = match (self.token.kind, short_sense.as_deref()) {
            _ if self.at_weight()? => {
                self.advance()?;
                let variables = self.expression()?;
                if !self.eat(":")? {
                    return fail(
                        self.last_end,
                        "expected `:` and a probability, as in `weight up: 0.9`",
                    );
                }
                StatementKind::Weight(variables, self.expression()?)
            }
            (Kind::Fixed("minimize"), _) | (_, Some("min")) => self.objective(Sense::Minimize)?,
            (Kind::Fixed("maximize"), _) | (_, Some("max")) => self.objective(Sense::Maximize)?,
            _ if is_labelled => {
                let label = composed(self.advance()?.text);
                self.advance()?;
                StatementKind::Constraint(Some(label), self.rule()?)
            }
            _ => StatementKind::Constraint(None, self.rule()?),
        };
        statements.push(Statement { offset, line, kind });
        Ok(())
    }

    /// Whether a statement starts with `word` as a keyword: no name of the model could stand so.
    fn at_statement_word(&self, word: &str) -> Parse<bool> {
        if !self.at_word(word) {
            return Ok(false);
        }
        let next = self.after(self.token)?;
        Ok(next.kind == Kind::Name && !next.starts_line
            || next.kind != Kind::Fixed(":") && self.scope.find(self.token.text).is_none())
    }

    /// `weight` is a likely name, so it starts a statement only before a variable on the same line.
    fn at_weight(&mut self) -> Parse<bool> {
        if !self.at_word("weight") {
            return Ok(false);
        }
        let next = self.after(self.token)?;
        Ok(next.kind == Kind::Name && !next.starts_line && self.scope.find(next.text).is_some())
    }

    fn declaration_keyword(&mut self) -> Parse<Option<Declared>> {
        let kind = match self.token.kind {
            Kind::Fixed("param") => Declared::Param,
            Kind::Fixed("var") => Declared::Variable,
            _ if self.at_statement_word("real")? => Declared::Real,
            _ if self.at_statement_word("set")? => Declared::Set,
            _ if self.at_statement_word("table")? => Declared::Table,
            _ if self.at_statement_word("let")? => Declared::Let,
            _ => return Ok(None),
        };
        self.advance().map(|_| Some(kind))
    }

    fn shown(&mut self, line: u32, statements: &mut Vec<Statement>) -> Parse<()> {
        loop {
            let (offset, expression) = (self.token.offset, self.expression()?);
            let words: Vec<&str> = self.text[offset..self.last_end].split_whitespace().collect();
            let kind = StatementKind::Show(composed(&words.join(" ")), expression);
            statements.push(Statement { offset, line, kind });
            if !self.eat(",")? {
                return Ok(());
            }
        }
    }

    fn objective(&mut self, sense: Sense) -> Parse<StatementKind> {
        self.advance()?;
        let is_labelled = !self.eat(":")?
            && self.token.kind == Kind::Name
            && self.after(self.token)?.kind == Kind::Fixed(":");
        let label = is_labelled.then(|| composed(self.token.text));
        if is_labelled {
            self.advance().and_then(|_| self.advance())?;
        }
        let objective = self.expression()?;
        if matches!(objective.node, Node::Comparison(..) | Node::Logic(..)) {
            return fail(
                objective.offset,
                "expected a sum to optimise, found a condition; end the objective with `;`, or put the condition in brackets",
            );
        }
        Ok(StatementKind::Objective(sense, label, objective))
    }

    fn rule(&mut self) -> Parse<Rule> {
        if self.eat("forall")? {
            let (loops, rule) = self.in_loops(Self::rule)?;
            return Ok(Rule::Each(loops, Box::new(rule)));
        }
        if self.eat("soft")? {
            let weight = self.sum()?;
            self.expect(":")?;
            return Ok(Rule::Soft(weight, self.expression()?));
        }
        Ok(Rule::Hard(self.expression()?))
    }

    /// `(i in 1..n, j in list where i < j)`, and then a body in which those names are known.
    pub(super) fn in_loops<T>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Parse<T>,
    ) -> Parse<(Loops, T)> {
        let outer = self.scope.loops.len();
        self.expect("(")?;
        if self.at(")") {
            return self.expected("a loop such as `i in 1..n`");
        }
        let loops = self.list(")", Self::one_loop)?;
        let body = self.nested(body)?;
        self.scope.loops.truncate(outer);
        Ok((loops, body))
    }

    /// Whether a loop starts at `token`: a name, or names in brackets, and then `in`.
    pub(super) fn is_loop(&self, mut token: Token<'a>) -> Parse<bool> {
        let next = |token: Token<'a>| token::next(self.text, token.offset + token.text.len(), 0);
        if token.kind == Kind::Fixed("(") {
            token = next(token)?;
            while matches!(token.kind, Kind::Name | Kind::Fixed(",")) {
                token = next(token)?;
            }
        }
        Ok(matches!(token.kind, Kind::Name | Kind::Fixed(")"))
            && next(token)?.kind == Kind::Fixed("in"))
    }

    pub(super) fn one_loop(&mut self) -> Parse<Loop> {
        let names = if self.eat("(")? { self.list(")", Self::name)? } else { vec![self.name()?] };
        if names.is_empty() {
            return self.expected("names between the brackets");
        }
        self.expect("in")?;
        let over = self.collection()?;
        for name in &names {
            if self.scope.find(name.text).is_some() {
                return fail(
                    name.offset,
                    format!("`{}` is in use here; choose another name for the loop", name.text),
                );
            }
            self.open_loop(composed(name.text), name.offset)?;
        }
        let condition = if self.eat("where")? { Some(self.expression()?) } else { None };
        Ok(Loop { names: names.iter().map(|name| composed(name.text)).collect(), over, condition })
    }

    pub(super) fn open_loop(&mut self, name: String, offset: usize) -> Parse<()> {
        if self.scope.loops.len() == MAX_LOOPS {
            return fail(
                offset,
                format!("more than {MAX_LOOPS} loops are nested here, which is the limit"),
            );
        }
        self.scope.loops.push(name);
        Ok(())
    }

    /// A range, or anything else that has members.
    pub(super) fn collection(&mut self) -> Parse<Syntax> {
        self.sum().and_then(|first| self.rest_of_range(first))
    }

    pub(super) fn rest_of_range(&mut self, first: Syntax) -> Parse<Syntax> {
        if !self.eat("..")? {
            return Ok(first);
        }
        let (offset, mut parts) = (first.offset, vec![first, self.sum()?]);
        let may_start_statement = self.token.starts_line && self.open_brackets == 0;
        if !(may_start_statement && self.scope.find(self.token.text).is_some())
            && self.eat_word("step")?
        {
            parts.push(self.sum()?);
        }
        Ok(Syntax { offset, node: Node::Range(parts) })
    }
}
