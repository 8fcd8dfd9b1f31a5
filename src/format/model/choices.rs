//! Look-ups by a variable, as in `cost[n]`: the look-up is done for each value that the index may have.

use std::rc::Rc;

use hashbrown::HashMap;

use super::compile::Compiler;
use super::value::{Choice, Text, Value};
use crate::format::failure::{Failure, Parse, fail};
use crate::problem::{self, Expr, Handle, MAX_TABULATED, Number, Op, Site, Tape};

const MAX_NESTING: usize = 4;
/// Wording a failure that may never be shown takes about so many steps.
const STEPS_OF_FAILURE: usize = 500;

impl Compiler<'_> {
    /// What the name of a variable stands for.
    pub(super) fn variable(&mut self, index: usize, at: usize) -> Parse<Value> {
        let domain = self.model.variables[index].domain.as_ref();
        let Some(domain) = domain.filter(|domain| domain.has_names()) else {
            return Ok(Expr::variable(index).into());
        };
        let text = |place: usize| match domain.value(&place.into()) {
            problem::Value::Text(name) => Value::Text(Text::new(name, None)),
            _ => unreachable!("the domain has names"),
        };
        let items: Vec<_> = (0..domain.size()).map(text).collect();
        self.spend(items.len(), at)?;
        Ok(Value::Choice(Choice::by_place(Expr::variable(index), items)))
    }

    /// The value varies.
    pub(super) fn choice(&mut self, value: Value, at: usize) -> Parse<Rc<Choice>> {
        if let Value::Choice(choice) = value {
            return Ok(choice);
        }
        let selector = self.expr(value, at)?;
        let Some(keys) = self.spreads.values(&self.model, &selector) else {
            let is_endless = |leaf: &Handle| matches!(*leaf, Handle::Variable(index) if self.model.variables[index as usize].is_endless());
            let mut tape = Tape::default();
            tape.push(&selector);
            return match tape.leaves().chain([&selector.0]).any(is_endless) {
                true => self.fail(at, "this must be tabulated, and has a variable that is continuous or lacks a bound"),
                false => self.fail(at, format!("this must be tabulated, and is past the limit: {MAX_TABULATED} cases")),
            };
        };
        let items = keys.iter().cloned().map(Value::Number).collect();
        Ok(Choice::new(selector, keys, items))
    }

    /// The choice as a value. Choices that nest deeply become one, among all that they may be.
    pub(super) fn shallow(&mut self, choice: Rc<Choice>, at: usize) -> Parse<Value> {
        self.spend(choice.size, at)?;
        if choice.nesting <= MAX_NESTING {
            return Ok(Value::Choice(choice));
        }
        let (mut items, mut places) = (Vec::new(), HashMap::new());
        let place = self.by_cases(Value::Choice(choice), at, &mut |_, item| {
            let place =
                item.atom().map_or(items.len(), |atom| *places.entry(atom).or_insert(items.len()));
            items.extend((place == items.len()).then_some(item));
            Ok(Value::Number(place.into()))
        })?;
        Ok(Value::Choice(Choice::by_place(self.expr(place, at)?, items)))
    }

    /// Calls `function` with each value that `value` may have. Where it fails, the result has no value.
    pub(super) fn by_cases(
        &mut self,
        value: Value,
        at: usize,
        function: &mut dyn FnMut(&mut Self, Value) -> Parse<Value>,
    ) -> Parse<Value> {
        if !value.varies() {
            return function(self, value);
        }
        let choice = self.choice(value, at)?;
        let mut items = Vec::with_capacity(choice.items.len());
        for item in &choice.items {
            let result = match item.undefined() {
                Some(_) => Ok(item.clone()),
                None => self
                    .by_cases(item.clone(), at, function)
                    .and_then(|item| self.shareable(item, at)),
            };
            items.push(result.unwrap_or_else(|failure| undefined(*failure).into()));
            self.spend(4, at)?;
        }
        if items.iter().all(|item| item.undefined().is_some())
            && let Some((offset, message)) = items.first().and_then(Value::undefined)
        {
            return fail(offset, message);
        }
        let (selector, keys) = (choice.selector.clone(), choice.keys.clone());
        if !items.iter().all(Value::is_number) {
            return self.shallow(Choice::new(selector, keys, items), at);
        }
        let entries = items.into_iter().map(|item| self.expr(item, at));
        let operands = [Ok(selector)].into_iter().chain(entries).collect::<Parse<_>>()?;
        Ok(self.node(Op::Element { keys, is_complete: true }, operands, self.site(at)).into())
    }

    /// A failure behind a condition such as `n == 9` is none if `n` cannot be 9. Lowering will tell.
    pub(super) fn behind_guard<T: From<Expr>>(
        &mut self,
        is_guarded: bool,
        result: Parse<T>,
    ) -> Parse<T> {
        match result {
            Err(failure) if is_guarded && self.meter.spend(STEPS_OF_FAILURE).is_ok() => {
                Ok(undefined(*failure).into())
            }
            result => result,
        }
    }
}

impl Choice {
    fn new(selector: Expr, keys: Vec<Number>, items: Vec<Value>) -> Rc<Self> {
        let inner = || {
            items
                .iter()
                .filter_map(|item| if let Value::Choice(own) = item { Some(own) } else { None })
        };
        let nesting = 1 + inner().map(|own| own.nesting).max().unwrap_or(0);
        let size = inner().fold(items.len(), |size, own| size.saturating_add(own.size));
        Rc::new(Self { selector, keys, items, nesting, size })
    }

    /// The selector is the place of an item, from 0.
    pub(super) fn by_place(selector: Expr, items: Vec<Value>) -> Rc<Self> {
        Self::new(selector, (0..items.len()).map(Number::from).collect(), items)
    }
}

fn undefined(Failure { offset, message }: Failure) -> Expr {
    Op::Undefined(message).of(Vec::new(), Site::at(offset))
}
