//! Parses `param`, `set`, `table`, `var`, `real` and `let`.

use super::scope::{Binding, composed};
use super::syntax::{Declaration, Declared, Loop, Parser, Statement, StatementKind, Syntax};
use crate::format::failure::{Parse, fail};

impl Parser<'_> {
    pub(super) fn declarations(
        &mut self,
        kind: Declared,
        line: u32,
        statements: &mut Vec<Statement>,
    ) -> Parse<()> {
        let mut without_domain: Option<String> = None;
        loop {
            let (offset, declaration) = (self.token.offset, self.declaration(kind)?);
            let name = &declaration.name;
            let domain = declaration
                .value
                .as_ref()
                .map(|domain| domain.offset)
                .or(declaration.bounds.as_ref().map(|_| offset));
            match (kind, domain, &without_domain) {
                (Declared::Variable | Declared::Real, Some(offset), Some(earlier)) => {
                    let (own, word) = (
                        if declaration.bounds.is_some() { "bounds" } else { "`in`" },
                        if kind == Declared::Real { "real" } else { "var" },
                    );
                    let message = format!(
                        "this domain may be that of `{name}` alone, or of `{earlier}` too; \
                         give each its own {own}, or start a new `{word}`"
                    );
                    return fail(offset, message);
                }
                (Declared::Variable | Declared::Real, None, _) => {
                    without_domain = Some(name.clone())
                }
                _ => {}
            }
            statements.push(Statement {
                offset,
                line,
                kind: StatementKind::Declaration(declaration),
            });
            if !self.eat(",")? {
                return Ok(());
            }
        }
    }

    fn declaration(&mut self, kind: Declared) -> Parse<Declaration> {
        let name = self.name()?;
        self.declares_words = kind != Declared::Let;
        let has_indices = kind != Declared::Table && self.eat("[")?;
        let indices = if has_indices { self.list("]", Self::index_set)? } else { Vec::new() };
        let value = match kind {
            Declared::Variable | Declared::Real if self.eat("in")? => Some(self.collection()?),
            Declared::Variable | Declared::Real => None,
            _ if kind == Declared::Let || has_indices || self.at("=") => {
                self.expect("=")?;
                Some(self.expression().and_then(|first| self.rest_of_range(first))?)
            }
            _ => None,
        };
        let is_variable = matches!(kind, Declared::Variable | Declared::Real);
        let bounds = if is_variable && value.is_none() { self.bounds()? } else { None };
        self.declares_words = false;
        self.scope.loops.clear();
        let (binding, is_indexed): (fn(usize) -> Binding, _) = match kind {
            Declared::Variable | Declared::Real => (Binding::Variable, Some(!indices.is_empty())),
            Declared::Let => (Binding::Let, None),
            Declared::Set if has_indices => (Binding::Let, None),
            _ => (Binding::Param, None),
        };
        let Some(slot) = self.scope.declare(name.text, binding, is_indexed) else {
            return fail(
                name.offset,
                format!("`{}` is declared already; choose another name", name.text),
            );
        };
        self.scope.tables.extend((kind == Declared::Table).then_some(slot));
        Ok(Declaration { kind, name: composed(name.text), slot, indices, value, bounds })
    }

    /// `>= a`, `<= b`, or both. A bound of `inf` or `-inf` is none.
    fn bounds(&mut self) -> Parse<Option<[Option<Syntax>; 2]>> {
        let mut bounds = [None, None];
        while let Some(side) = [">=", "<="]
            .into_iter()
            .position(|sign| self.at(sign))
            .filter(|&side| bounds[side].is_none())
        {
            self.advance()?;
            let word = if side == 0 && self.at("-") { self.after(self.token)? } else { self.token };
            if word.text.eq_ignore_ascii_case("inf")
                && self.scope.find(word.text).is_none()
                && (side == 1) != self.at("-")
            {
                self.eat("-").and_then(|_| self.advance())?;
                bounds[side] = Some(None);
            } else {
                bounds[side] = Some(Some(self.sum()?));
            }
        }
        Ok(bounds.iter().any(Option::is_some).then(|| bounds.map(Option::flatten)))
    }

    fn index_set(&mut self) -> Parse<Loop> {
        if self.is_loop(self.token)? {
            return self.one_loop();
        }
        let over = self.collection()?;
        self.open_loop(String::new(), over.offset)?;
        Ok(Loop { names: vec![String::new()], over, condition: None })
    }
}
