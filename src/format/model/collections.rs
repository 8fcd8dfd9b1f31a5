//! Lists, sets, ranges, tables and arrays, as things that have members; and loops over those.

use std::rc::Rc;

use super::compile::Compiler;
use super::syntax::{Loop, Syntax};
use super::value::{Atom, Items, Keys, Sheet, Text, Value};
use crate::format::failure::Parse;
use crate::format::table::Cell;
use crate::problem::{Domain, Spreads};

const MAX_DEPTH: usize = 100;

impl Sheet {
    pub(super) fn atom(&self, row: usize, column: usize) -> Result<Atom, String> {
        Ok(match self.table.cell(row, column)? {
            Cell::Number(number) => Atom::Number(self.decimals.read(number)),
            Cell::Text(text) => Atom::Text(Text::new(text, Some(self.table.place(row, column)))),
        })
    }

    fn first_column(&self) -> Result<Rc<Keys>, String> {
        let mut keys = Keys::default();
        for row in 0..self.table.rows() {
            let key = self.atom(row, 0)?;
            if let Some(earlier) = keys.insert(vec![key.clone()]) {
                let (place, line) = (self.table.place(row, 0), self.table.line(earlier));
                return Err(format!(
                    "{place}: `{key}` already names row {line}; each row needs a name of its own"
                ));
            }
        }
        Ok(Rc::new(keys))
    }
}

impl<'a> Compiler<'a> {
    /// `None` for what has no members.
    pub(super) fn length(&self, value: &Value) -> Option<usize> {
        Some(match value {
            Value::List(list) => list.items.len(),
            Value::Set(keys) => keys.keys.len(),
            Value::Span(_, length) => *length,
            Value::Steps(domain) => domain.size(),
            Value::Table(sheet) => sheet.table.rows(),
            Value::Array(array) => array.len(),
            _ => return None,
        })
    }

    /// `place` is below the length. The members of a table are the names of its rows.
    #[inline]
    pub(super) fn item(&mut self, value: &Value, place: usize, at: usize) -> Parse<Value> {
        let item = match value {
            Value::List(list) => &list.items[place],
            Value::Set(keys) => return Ok(Value::of_key(&keys.keys[place])),
            Value::Span(first, _) => return Ok(Value::Number((first + place as i64).into())),
            Value::Steps(domain) => return Ok(Value::Number(domain.number(&place.into()))),
            Value::Table(sheet) => return Ok(Value::of_key(&self.keys_of(sheet, at)?.keys[place])),
            Value::Array(array) => match &array.items {
                Items::Variables(start) => return self.variable(start + place, at),
                Items::Values(list) => &list.items[place],
            },
            other => other,
        };
        Ok(item.clone())
    }

    /// Appends what is no collection, from any depth.
    pub(super) fn flatten(&mut self, value: Value, all: &mut Vec<Value>, at: usize) -> Parse<()> {
        let Some(length) = self.length(&value) else {
            all.push(value);
            return Ok(());
        };
        self.spend(length.saturating_mul(4), at)?;
        (0..length).try_for_each(|place| {
            self.item(&value, place, at).and_then(|item| self.flatten(item, all, at))
        })
    }

    pub(super) fn keys_of(&self, sheet: &Sheet, at: usize) -> Parse<Rc<Keys>> {
        sheet
            .keys
            .get_or_init(|| sheet.first_column())
            .clone()
            .or_else(|message| self.fail(at, message))
    }

    /// The distinct members.
    pub(super) fn keys(&mut self, value: &Value, at: usize) -> Parse<Rc<Keys>> {
        let length = match value {
            Value::Set(keys) => return Ok(keys.clone()),
            Value::Table(sheet) => return self.keys_of(sheet, at),
            other => self.length_of_collection(other, at)?,
        };
        self.spend(length.saturating_mul(20), at)?;
        let mut keys = Keys::default();
        for place in 0..length {
            let item = self.item(value, place, at)?;
            match item.key() {
                Some(key) => _ = keys.insert(key),
                None => {
                    return self
                        .fail(at, "the members of a set must be numbers, texts or tuples of them");
                }
            }
        }
        let keys = Rc::new(keys);
        if self.is_declaring && self.loops.is_empty() && keys.texts().next().is_some() {
            self.orders.push(keys.clone());
        }
        Ok(keys)
    }

    pub(super) fn set_of(&mut self, value: Value, at: usize) -> Parse<Value> {
        match value {
            Value::Span(..) | Value::Steps(_) => Ok(value),
            other => self.keys(&other, at).map(Value::Set),
        }
    }

    pub(super) fn length_of_collection(&self, value: &Value, at: usize) -> Parse<usize> {
        let message = "expected a range such as `1..n`, a set, a table or a list";
        self.length(value).map_or_else(|| self.fail(at, message), Ok)
    }

    /// Counts the memory of an item that a list will keep.
    pub(super) fn hold(&mut self, item: &Value, at: usize) -> Parse<()> {
        if item.depth() >= MAX_DEPTH {
            return self.fail(at, format!("a list may have at most {MAX_DEPTH} dimensions"));
        }
        self.meter.held += usize::from(self.is_declaring && item.varies());
        self.spend(if item.varies() { 8 } else { 4 }, at)
    }

    pub(super) fn range(&mut self, parts: &'a [Syntax]) -> Parse<Value> {
        let (first, last) = (self.number(&parts[0])?, self.number(&parts[1])?);
        if let Some(step) = parts.get(2) {
            let domain = Domain::steps(first, last, self.number(step)?);
            return domain
                .map(|domain| Value::Steps(Rc::new(domain)))
                .or_else(|error| self.fail(step.offset, error.to_string()));
        }
        if let Some((end, part)) =
            [&first, &last].into_iter().zip(parts).find(|(end, _)| !end.is_integer())
        {
            return self.fail(
                part.offset,
                format!("expected a whole number, found {end}; any other range needs a `step`"),
            );
        }
        let span = first.to_i64().zip(last.to_i64()).and_then(|(first, last)| {
            let length = if last < first { 0 } else { last.checked_sub(first)?.checked_add(1)? };
            Some(Value::Span(first, usize::try_from(length).ok()?))
        });
        Ok(span.unwrap_or_else(|| Value::Steps(Rc::new(Domain::range(first, last)))))
    }

    /// Runs `body` for each turn of the loops until it returns false, and tells whether it never did.
    pub(super) fn each(
        &mut self,
        loops: &'a [Loop],
        body: &mut dyn FnMut(&mut Self) -> Parse<bool>,
    ) -> Parse<bool> {
        let Some((Loop { names, over, condition }, inner)) = loops.split_first() else {
            return body(self);
        };
        let (at, members, outer) = (over.offset, self.value(over)?, self.loops.len());
        let count = self.length_of_collection(&members, at)?;
        self.spend(count, at)?;
        for turn in 0..count {
            match &names[..] {
                [name] => {
                    self.item(&members, turn, at).map(|item| self.loops.push((name, item)))?
                }
                _ => {
                    let parts = self.parts(&members, turn, names.len(), at)?;
                    self.loops.extend(names.iter().map(|name| &name[..]).zip(parts));
                }
            }
            let goes_on = self
                .is_wanted(condition.as_ref())
                .and_then(|is_wanted| Ok(!is_wanted || self.each(inner, body)?));
            self.loops.truncate(outer);
            if !goes_on? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_wanted(&mut self, condition: Option<&'a Syntax>) -> Parse<bool> {
        let Some(condition) = condition else { return Ok(true) };
        let message =
            "`where` takes data, but this depends on a variable; use `->` or multiply instead";
        let formula = self.formula(condition)?;
        let truth =
            formula.as_number().cloned().or_else(|| Spreads::constant(&self.model, &formula));
        let truth = truth.map(|truth| !truth.is_zero());
        truth.map_or_else(|| self.fail(condition.offset, message), Ok)
    }

    /// The first cells of a table's row, or all the parts of a tuple.
    fn parts(
        &mut self,
        members: &Value,
        turn: usize,
        count: usize,
        at: usize,
    ) -> Parse<Vec<Value>> {
        if let Value::Table(sheet) = members {
            if sheet.table.columns() < count {
                return self.fail(
                    at,
                    format!("the loop has {count} names, and the table has fewer columns"),
                );
            }
            let cells = (0..count).map(|column| sheet.atom(turn, column).map(Value::from));
            return cells.collect::<Result<_, _>>().or_else(|message| self.fail(at, message));
        }
        match self.item(members, turn, at)? {
            Value::List(list) if list.items.len() == count => Ok(list.items.clone()),
            _ => self.fail(
                at,
                format!(
                    "the loop has {count} names, and item {} does not have {count} parts",
                    turn + 1
                ),
            ),
        }
    }
}
