//! Parses statements and loops.

use super::scope::{Binding, Scope, composed};
use super::syntax::{Domain, Expr, Loop, Loops, Node, Parser, Rule, Statement, StatementKind};
use super::token::Kind;
use crate::format::failure::{Parse, fail};
use crate::problem::Sense;

const MAX_LOOPS: usize = 100;

impl Parser<'_> {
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

    pub(super) fn lone_expression(mut self) -> Parse<Expr> {
        let expression = self.expression()?;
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
        let kind = match (self.token.kind, short_sense.as_deref()) {
            (Kind::Fixed(keyword @ ("param" | "var")), _) => {
                self.advance()?;
                loop {
                    let offset = self.token.offset;
                    statements.push(Statement {
                        offset,
                        line,
                        kind: self.declaration(keyword == "param")?,
                    });
                    if !self.eat(",")? {
                        return Ok(());
                    }
                }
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

    fn declaration(&mut self, is_param: bool) -> Parse<StatementKind> {
        let name = self.name()?;
        let value = if is_param && self.eat("=")? { Some(self.expression()?) } else { None };
        let ranges =
            if !is_param && self.eat("[")? { self.list("]", Self::range)? } else { Vec::new() };
        let Some(slot) = self
            .scope
            .declare(name.text, if is_param { Binding::Param } else { Binding::Variable })
        else {
            return fail(
                name.offset,
                format!("`{}` is declared already; choose another name", name.text),
            );
        };
        let name = composed(name.text);
        Ok(if is_param {
            StatementKind::Param(name, slot, value)
        } else {
            StatementKind::Variable(name, slot, ranges)
        })
    }

    fn range(&mut self) -> Parse<(Expr, Expr)> {
        let first = self.sum()?;
        if self.eat("..")? { Ok((first, self.sum()?)) } else { self.expected("`..`, as in `1..n`") }
    }

    fn objective(&mut self, sense: Sense) -> Parse<StatementKind> {
        self.advance()?;
        self.eat(":")?;
        let objective = self.expression()?;
        if matches!(objective.node, Node::Comparison(..) | Node::Logic(..)) {
            return fail(
                objective.offset,
                "expected a sum to optimise, found a condition; end the objective with `;`, or put the condition in brackets",
            );
        }
        Ok(StatementKind::Objective(sense, objective))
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

    fn one_loop(&mut self) -> Parse<Loop> {
        let name = self.name()?;
        if self.scope.find(name.text).is_some() {
            return fail(
                name.offset,
                format!("`{}` is in use here; choose another name for the loop", name.text),
            );
        }
        if self.scope.loops.len() == MAX_LOOPS {
            return fail(
                name.offset,
                format!("more than {MAX_LOOPS} loops are nested here, which is the limit"),
            );
        }
        self.expect("in")?;
        let first = self.sum()?;
        let over =
            if self.eat("..")? { Domain::Range(first, self.sum()?) } else { Domain::List(first) };
        self.scope.loops.push(composed(name.text));
        let condition = if self.eat("where")? { Some(self.expression()?) } else { None };
        Ok(Loop { name: composed(name.text), over, condition })
    }
}
