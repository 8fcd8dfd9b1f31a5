//! Names and their indices, which may depend on variables.

use super::compile::Compiler;
use super::scope::{Binding, listed, nearest};
use super::syntax::Syntax;
use super::value::{Atom, Axis, Keys, Sheet, Text, Value, indexed};
use crate::format::failure::Parse;

/// Its value, and where it stands.
type Index = (Value, usize);

impl<'a> Compiler<'a> {
    pub(super) fn look_up(
        &mut self,
        name: &str,
        binding: Binding,
        indices: &'a [Syntax],
        at: usize,
    ) -> Parse<Value> {
        let value = match binding {
            Binding::Loop(depth) => self.loops[depth].1.clone(),
            Binding::Param(slot) | Binding::Variable(slot) | Binding::Let(slot) => {
                self.globals[slot].clone()
            }
            Binding::Word => Value::Text(Text::new(name, None)),
        };
        if indices.is_empty() {
            return Ok(value);
        }
        let mut values = Vec::with_capacity(indices.len());
        for index in indices {
            match self.value(index)? {
                // A tuple stands for its parts.
                Value::List(list) if list.depth == 1 && list.items.len() > 1 => {
                    values.extend(list.items.iter().map(|item| (item.clone(), index.offset)))
                }
                value => values.push((self.shareable(value, index.offset)?, index.offset)),
            }
        }
        self.select(name, value, &values, at)
    }

    /// A bare name that nothing declares, as a text of the data.
    pub(super) fn word(&self, name: &str, advice: &str, at: usize) -> Parse<Value> {
        match self.texts.get(&Text::new(name, None)) {
            Some(text) => Ok(Value::Text(text.clone())),
            None => {
                let near = nearest(name, self.texts.iter().map(Text::written))
                    .filter(|_| !advice.ends_with('?'));
                let advice =
                    near.map_or(advice.to_owned(), |near| format!("did you mean `{near}`?"));
                self.fail(at, format!("unknown name `{name}`; {advice}"))
            }
        }
    }

    fn select(&mut self, name: &str, value: Value, indices: &[Index], at: usize) -> Parse<Value> {
        let Some(&(_, first_at)) = indices.first() else { return Ok(value) };
        if let Some(place) = indices.iter().position(|(index, _)| index.varies()) {
            let mut indices = indices.to_vec();
            return self.by_cases(
                indices[place].0.clone(),
                indices[place].1,
                &mut |this, index| {
                    indices[place].0 = index;
                    this.select(name, value.clone(), &indices, at)
                },
            );
        }
        let (item, used) = match &value {
            Value::Choice(_) => {
                return self
                    .by_cases(value, at, &mut |this, one| this.select(name, one, indices, at));
            }
            Value::Table(sheet) => (self.of_table(name, sheet, indices)?, indices.len().min(2)),
            Value::Array(array) => {
                let (arity, mut place, mut rest) =
                    (array.axes.iter().map(Axis::arity).sum(), 0, indices);
                let may_nest = value.depth() > 1 || value.is_data();
                if indices.len() < arity || indices.len() > arity && !may_nest {
                    let wanted =
                        if arity == 1 { "1 index".to_owned() } else { format!("{arity} indices") };
                    return self.fail(
                        at,
                        format!("`{name}` takes {wanted}, and has {} here", indices.len()),
                    );
                }
                for axis in &array.axes {
                    let own = rest.split_off(..axis.arity()).expect("they were counted");
                    place = place * axis.len()
                        + match axis {
                            Axis::Span(first, length) => {
                                self.place_in_span(name, &own[0], *first, *length)?
                            }
                            Axis::Keys(keys) => self.place_among(name, own, keys)?,
                        };
                }
                (self.item(&value, place, at)?, arity)
            }
            other => match self.length(other) {
                Some(length) => {
                    let place = self.place_in_span(name, &indices[0], 1, length)?;
                    (self.item(other, place, at)?, 1)
                }
                None => {
                    return self
                        .fail(first_at, format!("`{name}` does not take this many indices"));
                }
            },
        };
        self.select(name, item, &indices[used..], at)
    }

    fn place_in_span(
        &self,
        name: &str,
        (index, at): &Index,
        first: i64,
        length: usize,
    ) -> Parse<usize> {
        let number = match index {
            Value::Number(number) if number.is_integer() => number,
            Value::Number(number) => {
                return self.fail(*at, format!("expected a whole number, found {number}"));
            }
            Value::EveryRow => {
                return self.fail(*at, format!("`{name}` is not a table, so it has no columns"));
            }
            other => {
                return self
                    .fail(*at, format!("expected a whole number, found {}", other.description()));
            }
        };
        let place = number
            .to_i64()
            .and_then(|value| usize::try_from(i128::from(value) - i128::from(first)).ok());
        place.filter(|&place| place < length).map_or_else(
            || {
                let last = i128::from(first) + length as i128 - 1;
                self.fail(
                    *at,
                    format!("the index {number} of `{name}` is out of its range {first}..{last}"),
                )
            },
            Ok,
        )
    }

    fn place_among(&self, name: &str, indices: &[Index], keys: &Keys) -> Parse<usize> {
        let at = indices[0].1;
        let Some(key) = indices.iter().map(|(index, _)| index.atom()).collect::<Option<Vec<_>>>()
        else {
            return self.fail(at, format!("expected numbers or texts as the indices of `{name}`"));
        };
        keys.place(&key).map_or_else(
            || {
                let near = match &key[..] {
                    [Atom::Text(text)] => nearest(text.written(), keys.texts().map(Text::written)),
                    _ => None,
                };
                let hint = near.map_or(String::new(), |near| format!("; did you mean `{near}`?"));
                self.fail(at, format!("there is no `{}`{hint}", indexed(name, key.iter())))
            },
            Ok,
        )
    }

    /// A cell; or as a list a whole column, or a row without its name.
    fn of_table(&mut self, name: &str, sheet: &Sheet, indices: &[Index]) -> Parse<Value> {
        let (table, at) = (&sheet.table, indices[0].1);
        let row = match indices[0].0 {
            Value::EveryRow => None,
            _ => Some(self.place_among(name, &indices[..1], &*self.keys_of(sheet, at)?)?),
        };
        let column = match indices.get(1) {
            None => None,
            Some((heading, at)) => {
                let wanted = match heading {
                    Value::Text(text) => text.written().to_owned(),
                    Value::Number(number) => number.to_string(),
                    other => {
                        return self.fail(
                            *at,
                            format!("expected a column's name, found {}", other.description()),
                        );
                    }
                };
                let Some(column) =
                    table.column(&wanted).or_else(|message| self.fail(*at, message))?
                else {
                    let hint = nearest(&wanted, table.headings()).map_or_else(
                        || {
                            format!(
                                "its header, in row {}, has {}",
                                table.header_line(),
                                listed(table.headings())
                            )
                        },
                        |near| format!("did you mean `{near}`?"),
                    );
                    return self
                        .fail(*at, format!("{} has no column `{wanted}`; {hint}", table.name()));
                };
                Some(column)
            }
        };
        let cell = |row, column| sheet.atom(row, column).map(Value::from);
        let value = match (row, column) {
            (Some(row), Some(column)) => cell(row, column),
            (Some(row), None) => (1..table.columns())
                .map(|column| cell(row, column))
                .collect::<Result<_, _>>()
                .map(Value::list),
            (None, column) => (0..table.rows())
                .map(|row| cell(row, column.unwrap_or(0)))
                .collect::<Result<_, _>>()
                .map(Value::list),
        };
        let value = value.or_else(|message| self.fail(at, message))?;
        self.spend(8 * self.length(&value).unwrap_or(1), at).map(|()| value)
    }
}
