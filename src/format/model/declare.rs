//! Gives a declared name its value: data, a table, variables, or a named expression.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use super::compile::{Compiler, Given};
use super::syntax::{Declaration, Declared, Node, Syntax};
use super::value::{
    Array, Atom, Axis, Items, Key, Keys, List, Sheet, Text, Value, count_of, indexed, name_at,
};
use crate::format::failure::{Parse, fail};
use crate::format::table::Table;
use crate::problem::{BuildError, Domain, MAX_MODEL_VARIABLES, Number, Role, Values, Variable};

fn array_of(axis: Axis, values: Vec<Value>) -> Value {
    Value::Array(Rc::new(Array { axes: vec![axis], items: Items::Values(List::new(values)) }))
}

/// None, for what is no list.
fn items_of(value: &Value) -> &[Value] {
    if let Value::List(list) = value { &list.items } else { &[] }
}

impl<'a> Compiler<'a> {
    pub(super) fn declare(&mut self, declaration: &'a Declaration, at: usize) -> Parse<Value> {
        let Declaration { kind, name, slot, indices, value, .. } = declaration;
        if matches!(kind, Declared::Variable | Declared::Real) {
            return self.variables(declaration, at);
        }
        match (self.given.remove(slot), value) {
            (Some(Given::Table(path)), _) => self.table(&path, at),
            (Some(Given::Value(value)), _) if *kind == Declared::Param && !indices.is_empty() => {
                self.spread(declaration, &value, at)
            }
            (Some(Given::Value(value)), _) if *kind == Declared::Set => self.set_of(value, at),
            (Some(Given::Value(value)), _) => Ok(value),
            (None, None) => fail(
                at,
                format!("`{name}` has no value; give it one here, or with `--param {name}=...`"),
            ),
            (None, Some(expr)) if indices.is_empty() => self.definition(*kind, expr),
            (None, Some(expr)) if *kind == Declared::Param && !declaration.has_loops() => {
                let value = self.data(expr)?;
                self.spread(declaration, &value, expr.offset)
            }
            (None, Some(expr)) => {
                let mut values = Vec::new();
                let axis = self.each_key(declaration, &mut |this, _| {
                    values.push(this.definition(*kind, expr)?);
                    this.hold(values.last().expect("it was pushed"), at)
                })?;
                Ok(array_of(axis, values))
            }
        }
    }

    /// Each index of an array is called after its set, or else after its loop.
    pub(super) fn name_indices(&mut self, Declaration { name, slot, indices, .. }: &Declaration) {
        let Value::Array(array) = &self.globals[*slot] else { return };
        let mut names: Vec<String> = Vec::new();
        for (place, index) in indices.iter().enumerate() {
            let own = match &index.over.node {
                Node::Name(set, ..) if index.names.len() == 1 => &[set.to_string()],
                _ => &index.names[..],
            };
            let arity = if array.axes.len() == indices.len() {
                array.axes[place].arity()
            } else {
                own.len()
            };
            for stem in own.iter().cycle().take(arity) {
                let first = if stem.is_empty() {
                    format!("index{}", names.len() + 1)
                } else {
                    stem.clone()
                };
                let mut tries =
                    [first.clone()].into_iter().chain((2..).map(|count| format!("{first}{count}")));
                names.extend(tries.find(|one| !names.contains(one)));
            }
        }
        if names.len() == array.axes.iter().map(Axis::arity).sum::<usize>() {
            self.model.index_names.push((name.clone(), names));
        }
    }

    /// Gives each key its item of a list that is nested once for each index, or all keys one value.
    fn spread(&mut self, declaration: &'a Declaration, data: &Value, at: usize) -> Parse<Value> {
        let Declaration { name, indices, .. } = declaration;
        let index_of_loop: Vec<usize> = (0..indices.len())
            .flat_map(|index| std::iter::repeat_n(index, indices[index].names.len()))
            .collect();
        let (mut values, mut places, mut last) = (Vec::new(), vec![0; indices.len()], Vec::new());
        let axis = self.each_key(declaration, &mut |this, key| {
            let loops: Vec<_> = this.loops.iter().map(|(_, value)| value.key()).collect();
            if let Some(moved) = loops.iter().zip(&last).position(|(now, before)| now != before) {
                places[index_of_loop[moved]] += 1;
                places[index_of_loop[moved] + 1..].fill(0);
            }
            last = loops;
            let item = match data {
                Value::List(_) => places.iter().try_fold(data, |list, &at| items_of(list).get(at)),
                _ => Some(data),
            };
            let Some(item) = item else {
                return fail(
                    at,
                    format!("the list has no item for `{}`", indexed(name, key.iter())),
                );
            };
            values.push(item.clone());
            this.hold(item, at)
        })?;
        let items = indices
            .iter()
            .fold(vec![data], |lists, _| lists.into_iter().flat_map(items_of).collect());
        if items.len() > values.len() {
            return fail(
                at,
                format!("the list has {} items, and `{name}` only {}", items.len(), values.len()),
            );
        }
        Ok(array_of(axis, values))
    }

    fn definition(&mut self, kind: Declared, expr: &'a Syntax) -> Parse<Value> {
        let at = expr.offset;
        let value = if kind == Declared::Let { self.value(expr) } else { self.data(expr) }?;
        match (kind, value, self.folder) {
            (Declared::Set, value, _) => self.set_of(value, at),
            (Declared::Table, Value::Text(path), Some(folder)) => {
                self.table(&folder.join(path.written()), at)
            }
            (Declared::Table, Value::Text(_), None) => {
                fail(at, "this model is not from a file, and no folder is given for its tables")
            }
            (Declared::Table, ..) => {
                fail(at, "expected the name of a file, as in `\"stations.csv\"`")
            }
            (Declared::Let, value, _) => {
                let value = self.shareable(value, at)?;
                self.define(&value, at).map(|()| value)
            }
            (_, value, _) => Ok(value),
        }
    }

    /// Tells the model of each expression that has got a name.
    fn define(&mut self, value: &Value, at: usize) -> Parse<()> {
        match value {
            Value::Multiple(_, expr) if expr.as_node().is_some() => {
                self.state(expr.clone(), Role::Definition, None, at)
            }
            Value::List(list) if !list.is_data => {
                self.spend(list.items.len(), at)?;
                list.items.iter().try_for_each(|item| self.define(item, at))
            }
            _ => Ok(()),
        }
    }

    fn table(&mut self, path: &std::path::Path, at: usize) -> Parse<Value> {
        let table = match self.contents.iter().find(|(own, _)| own == path) {
            Some((_, bytes)) => Table::of(bytes, path.display().to_string()),
            None => Table::read(path),
        };
        let table = table.or_else(|message| fail(at, message))?;
        self.tables.push(path.to_owned());
        self.warnings.extend(table.warning().map(|message| (at, message)));
        self.spend(table.rows() * table.columns(), at)?;
        self.texts.extend(table.texts().map(|text| Text::new(text, None)));
        let sheet = Rc::new(Sheet { table, decimals: self.decimals, keys: OnceCell::new() });
        self.orders.extend(self.keys_of(&sheet, at).ok());
        Ok(Value::Table(sheet))
    }

    /// Runs `body` for each key of a declaration whose indices are loops, and returns those keys.
    fn each_key(
        &mut self,
        Declaration { indices, name, .. }: &'a Declaration,
        body: &mut dyn FnMut(&mut Self, &Key) -> Parse<()>,
    ) -> Parse<Axis> {
        let (mut keys, at) = (Keys::default(), indices[0].over.offset);
        self.each(indices, &mut |this| {
            let Some(key) =
                this.loops.iter().map(|(_, value)| value.key()).collect::<Option<Vec<_>>>()
            else {
                return this.fail(at, "expected numbers, texts or tuples of them as indices");
            };
            let key = key.concat();
            if keys.keys.first().is_some_and(|first| first.len() != key.len()) {
                return this.fail(at, "expected tuples of one length as indices");
            }
            if keys.insert(key.clone()).is_some() {
                return this
                    .fail(at, format!("`{}` would be declared twice", indexed(name, key.iter())));
            }
            this.meter.held += 4;
            body(this, &key).map(|()| true)
        })?;
        Ok(Axis::Keys(Rc::new(keys)))
    }

    fn axis(&mut self, expr: &'a Syntax) -> Parse<Axis> {
        let at = expr.offset;
        let keys = match self.data(expr)? {
            Value::Span(first, length) => return Ok(Axis::Span(first, length)),
            Value::Number(_) => return self.fail(at, "expected a set, or a range such as `1..n`"),
            other => self.keys(&other, at)?,
        };
        match keys.keys.windows(2).all(|two| two[0].len() == two[1].len()) {
            true => Ok(Axis::Keys(keys)),
            false => self.fail(at, "expected tuples of one length as indices"),
        }
    }

    fn variables(&mut self, declaration: &'a Declaration, at: usize) -> Parse<Value> {
        let Declaration { name, indices, value: domain, .. } = declaration;
        let start = self.model.variables.len();
        let values = |this: &mut Self, name: &str| {
            if declaration.kind == Declared::Real || declaration.bounds.is_some() {
                return this.between_bounds(declaration, name, at).map(Arc::new);
            }
            let Some(domain) = domain else { return Ok(Arc::new(Values::binary())) };
            let domain = this.domain(domain)?;
            domain.check().or_else(|error| fail(at, format!("`{name}`: {error}")))?;
            Parse::Ok(Arc::new(Values::finite(domain)))
        };
        let add = |this: &mut Self, name: &str, values: Arc<Values>| {
            let place_in_array = (this.model.variables.len() - start) as u32;
            this.make_room(name, 1, at)?;
            this.model.names.insert(name);
            this.model.variables.push(Variable {
                values,
                place_in_array,
                offset: at as u32,
                line: this.line,
            });
            Parse::Ok(())
        };
        let axes = if declaration.has_loops() {
            let mut member = |this: &mut Self, key: &Key| {
                let name = indexed(name, key.iter());
                let (own, before) = (values(this, &name)?, this.model.variables.last());
                let shared =
                    before.map(|before| before.values.clone()).filter(|shared| *shared == own);
                add(this, &name, shared.unwrap_or(own))
            };
            vec![self.each_key(declaration, &mut member)?]
        } else {
            let axes =
                indices.iter().map(|index| self.axis(&index.over)).collect::<Parse<Vec<_>>>()?;
            // A long name counts as several.
            let weight = 1 + (name.len() + 4 * axes.len()) / 64;
            self.make_room(name, count_of(&axes).saturating_mul(weight), at)?;
            let mut shared = None;
            for place in 0..count_of(&axes) {
                let name = name_at(name, &axes, place);
                let own = shared.take().map_or_else(|| values(self, &name), Ok)?;
                add(self, &name, shared.insert(own).clone())?;
            }
            axes
        };
        match axes.is_empty() {
            true => self.variable(start, at),
            false => Ok(Value::Array(Rc::new(Array { axes, items: Items::Variables(start) }))),
        }
    }

    /// The values of a `real`, or of a `var` with bounds.
    fn between_bounds(
        &mut self,
        declaration: &'a Declaration,
        name: &str,
        at: usize,
    ) -> Parse<Values> {
        let ends = match (&declaration.value, &declaration.bounds) {
            (Some(Syntax { node: Node::Range(ends), .. }), _) if ends.len() == 2 => {
                [Some(&ends[0]), Some(&ends[1])]
            }
            (Some(other), _) => {
                return self.fail(other.offset, "expected two bounds, as in `0..100`; a variable with a list of values or a step is a `var`");
            }
            (None, Some([lower, upper])) => [lower.as_ref(), upper.as_ref()],
            (None, None) => [None, None],
        };
        let mut bound = |end: Option<&'a Syntax>| {
            let number = |end: &'a Syntax| match self.data(end)? {
                Value::Number(number) => Ok(number),
                _ => self.fail(end.offset, "expected a number as a bound"),
            };
            end.map(number).transpose()
        };
        let (lower, upper, is_integer) =
            (bound(ends[0])?, bound(ends[1])?, declaration.kind == Declared::Variable);
        match (lower, upper) {
            (Some(lower), Some(upper)) if is_integer => {
                let domain = Domain::range(lower.rounded_up(), upper);
                domain.check().or_else(|error| fail(at, format!("`{name}`: {error}")))?;
                Ok(Values::finite(domain))
            }
            (Some(lower), Some(upper)) if lower > upper => {
                fail(at, format!("`{name}`: {}", BuildError::EmptyDomain))
            }
            (lower, upper) => {
                Ok(Values { bounds: [lower, upper], is_integer, ..Values::default() })
            }
        }
    }

    fn make_room(&mut self, name: &str, count: usize, at: usize) -> Parse<()> {
        self.meter.held += name.len() / 64;
        if count.saturating_add(self.model.variables.len()) > MAX_MODEL_VARIABLES {
            let message = format!(
                "`{name}` takes the model past the limit of {MAX_MODEL_VARIABLES} variables"
            );
            return fail(at, message);
        }
        self.spend(0, at)
    }

    fn domain(&mut self, expr: &'a Syntax) -> Parse<Domain> {
        let keys = match self.data(expr)? {
            Value::Span(first, length) => {
                return Ok(Domain::range(
                    first,
                    Number::from(first) + Number::from(length) - Number::ONE,
                ));
            }
            Value::Steps(domain) => return Ok(Domain::clone(&domain)),
            other => self.keys(&other, expr.offset)?,
        };
        let number = |key: &Key| {
            if let [Atom::Number(number)] = &key[..] { Some(number.clone()) } else { None }
        };
        if let Some(numbers) = keys.keys.iter().map(number).collect::<Option<Vec<_>>>() {
            Ok(Domain::numbers(numbers))
        } else if keys.keys.iter().all(|key| matches!(key[..], [Atom::Text(_)])) {
            Ok(Domain::names(keys.texts().map(Text::written)))
        } else {
            self.fail(expr.offset, "expected a domain of only numbers, or of only names")
        }
    }
}
