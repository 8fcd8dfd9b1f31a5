//! Parses `param`, `set`, `table`, `var` and `let`.

use super::scope::{Binding, composed};
use super::syntax::{Declaration, Declared, Loop, Parser, Statement, StatementKind};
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
            match (kind, &declaration.value, &without_domain) {
                (Declared::Variable, Some(domain), Some(earlier)) => {
                    let message = format!(
                        "this domain may be that of `{name}` alone, or of `{earlier}` too; \
                         give each its own `in`, or start a new `var`"
                    );
                    return fail(domain.offset, message);
                }
                (Declared::Variable, None, _) => without_domain = Some(name.clone()),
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
            Declared::Variable if self.eat("in")? => Some(self.collection()?),
            Declared::Variable => None,
            _ if kind == Declared::Let || has_indices || self.at("=") => {
                self.expect("=")?;
                Some(self.expression().and_then(|first| self.rest_of_range(first))?)
            }
            _ => None,
        };
        self.declares_words = false;
        self.scope.loops.clear();
        let (binding, is_indexed): (fn(usize) -> Binding, _) = match kind {
            Declared::Variable => (Binding::Variable, Some(!indices.is_empty())),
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
        Ok(Declaration { kind, name: composed(name.text), slot, indices, value })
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
