//! What an expression comes to.

use std::cell::OnceCell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use hashbrown::HashMap;

use crate::format::decimals::Decimals;
use crate::format::table::Table;
use crate::format::text::plain_form;
use crate::problem::{Domain, Expr, Number, Op, quoted};

#[derive(Clone)]
pub(super) enum Value {
    /// Also a truth value that follows from the data, as 0 or 1.
    Number(Number),
    Text(Text),
    List(Rc<List>),
    Set(Rc<Keys>),
    /// The first of some whole numbers, and how many there are.
    Span(i64, usize),
    /// Any other range.
    Steps(Rc<Domain>),
    Table(Rc<Sheet>),
    Array(Rc<Array>),
    EveryRow,
    /// A number that depends on variables, after a weight.
    Multiple(Number, Expr),
    /// A sum that may yet get more terms, and so is no node of the graph so far.
    Sum(Box<Terms>),
    /// What depends on variables and is no number.
    Choice(Rc<Choice>),
}

pub(super) struct List {
    pub(super) items: Vec<Value>,
    /// How deep lists nest in it.
    pub(super) depth: usize,
    pub(super) is_data: bool,
}

#[derive(Clone, Default)]
pub(super) struct Terms {
    pub(super) weights: Vec<Number>,
    pub(super) operands: Vec<Expr>,
}

/// The item whose key is the selector's value.
pub(super) struct Choice {
    pub(super) selector: Expr,
    /// In order.
    pub(super) keys: Vec<Number>,
    pub(super) items: Vec<Value>,
    /// How deep choices nest in it, and how many items they have in all.
    pub(super) nesting: usize,
    pub(super) size: usize,
}

/// Texts are equal where they differ only in typography.
#[derive(Clone)]
pub(super) struct Text(Rc<Spelling>);

struct Spelling {
    written: String,
    plain: String,
    /// The cell that it is from.
    origin: Option<String>,
}

impl Text {
    pub(super) fn new(written: &str, origin: Option<String>) -> Self {
        Self(Rc::new(Spelling { written: written.to_owned(), plain: plain_form(written), origin }))
    }

    pub(super) fn written(&self) -> &str {
        &self.0.written
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Self) -> bool {
        self.0.plain == other.0.plain
    }
}

impl Eq for Text {}

impl Hash for Text {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.plain.hash(state);
    }
}

/// A number or a text.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Atom {
    Number(Number),
    Text(Text),
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => f.pad(&quoted(text.written())),
        }
    }
}

/// What names a member of a set or an array: an atom, or those of a tuple.
pub(super) type Key = Vec<Atom>;

/// Distinct keys, in order.
#[derive(Default)]
pub(super) struct Keys {
    pub(super) keys: Vec<Key>,
    places: HashMap<Key, usize>,
}

impl Keys {
    /// Returns the place of an equal key, if there is one already.
    pub(super) fn insert(&mut self, key: Key) -> Option<usize> {
        let earlier = self.place(&key);
        if earlier.is_none() {
            self.places.insert(key.clone(), self.keys.len());
            self.keys.push(key);
        }
        earlier
    }

    pub(super) fn place_or_insert(&mut self, key: Key) -> usize {
        self.insert(key).unwrap_or(self.keys.len() - 1)
    }

    pub(super) fn place(&self, key: &[Atom]) -> Option<usize> {
        self.places.get(key).copied()
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &Text> {
        let atoms = self.keys.iter().flatten();
        atoms.filter_map(|atom| if let Atom::Text(text) = atom { Some(text) } else { None })
    }
}

pub(super) struct Sheet {
    pub(super) table: Table,
    pub(super) decimals: Decimals,
    /// Its first column, or what is wrong with that. A list of edges never needs it.
    pub(super) keys: OnceCell<Result<Rc<Keys>, String>>,
}

pub(super) struct Array {
    pub(super) axes: Vec<Axis>,
    pub(super) items: Items,
}

pub(super) enum Axis {
    Span(i64, usize),
    /// All its keys are equally long.
    Keys(Rc<Keys>),
}

pub(super) enum Items {
    /// The model's variables, from this index on.
    Variables(usize),
    Values(Rc<List>),
}

impl Axis {
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Span(_, length) => *length,
            Self::Keys(keys) => keys.keys.len(),
        }
    }

    /// The number of indices that it takes.
    pub(super) fn arity(&self) -> usize {
        match self {
            Self::Span(..) => 1,
            Self::Keys(keys) => keys.keys.first().map_or(1, Vec::len),
        }
    }
}

impl Array {
    pub(super) fn len(&self) -> usize {
        count_of(&self.axes)
    }
}

pub(super) fn count_of(axes: &[Axis]) -> usize {
    axes.iter().fold(1, |count, axis| count.saturating_mul(axis.len()))
}

/// The indices of the item at `place`.
pub(super) fn key_at(axes: &[Axis], place: usize) -> Key {
    let indices = axes.iter().enumerate().flat_map(|(depth, axis)| {
        let own = place / count_of(&axes[depth + 1..]) % axis.len();
        match axis {
            Axis::Span(first, _) => vec![Atom::Number((first + own as i64).into())],
            Axis::Keys(keys) => keys.keys[own].clone(),
        }
    });
    indices.collect()
}

/// The name of the item at `place`.
pub(super) fn name_at(name: &str, axes: &[Axis], place: usize) -> String {
    let mut text = String::with_capacity(name.len() + 8 * axes.len());
    text.push_str(name);
    let mut push = |index: &str| {
        text.push(if text.len() == name.len() { '[' } else { ',' });
        text.push_str(index);
    };
    for (depth, axis) in axes.iter().enumerate() {
        let own = place / count_of(&axes[depth + 1..]) % axis.len();
        match axis {
            Axis::Span(first, _) => push(itoa::Buffer::new().format(first + own as i64)),
            Axis::Keys(keys) => keys.keys[own].iter().for_each(|atom| push(&atom.to_string())),
        }
    }
    if axes.is_empty() { text } else { text + "]" }
}

/// `x[2,3]`, or `x` without indices.
pub(super) fn indexed(name: &str, indices: impl Iterator<Item = impl fmt::Display>) -> String {
    use fmt::Write;
    let mut text = name.to_owned();
    for index in indices {
        let opening = if text.len() == name.len() { '[' } else { ',' };
        let _ = write!(text, "{opening}{index}");
    }
    if text.len() > name.len() { text + "]" } else { text }
}

impl List {
    pub(super) fn new(items: Vec<Value>) -> Rc<Self> {
        let depth = 1 + items.iter().map(Value::depth).max().unwrap_or(0);
        Rc::new(Self { depth, is_data: items.iter().all(Value::is_data), items })
    }
}

impl Value {
    pub(super) fn list(items: Vec<Value>) -> Self {
        Self::List(List::new(items))
    }

    pub(super) fn depth(&self) -> usize {
        match self {
            Self::List(list) => list.depth,
            Self::Array(array) => {
                if let Items::Values(list) = &array.items {
                    list.depth
                } else {
                    0
                }
            }
            Self::Choice(choice) => 1 + choice.items.iter().map(Self::depth).max().unwrap_or(0),
            _ => 0,
        }
    }

    /// Whether it is a number or a choice that depends on variables.
    pub(super) fn varies(&self) -> bool {
        matches!(self, Self::Multiple(..) | Self::Sum(_) | Self::Choice(_))
    }

    pub(super) fn is_number(&self) -> bool {
        matches!(self, Self::Number(_) | Self::Multiple(..) | Self::Sum(_))
    }

    /// For what has no value: where the fault is, and what.
    pub(super) fn undefined(&self) -> Option<(usize, &str)> {
        let Self::Multiple(_, expr) = self else { return None };
        let node = expr.as_node()?;
        if let Op::Undefined(message) = &node.op {
            Some((node.site.offset as usize, message))
        } else {
            None
        }
    }

    /// All that a choice may be, and otherwise itself.
    pub(super) fn outcomes(&self) -> Vec<&Self> {
        match self {
            Self::Choice(choice) => choice.items.iter().flat_map(Self::outcomes).collect(),
            other => Vec::from_iter(other.undefined().is_none().then_some(other)),
        }
    }

    pub(super) fn is_data(&self) -> bool {
        match self {
            Self::List(list) => list.is_data,
            Self::Array(array) => matches!(&array.items, Items::Values(list) if list.is_data),
            other => !other.varies(),
        }
    }

    pub(super) fn atom(&self) -> Option<Atom> {
        match self {
            Self::Number(number) => Some(Atom::Number(number.clone())),
            Self::Text(text) => Some(Atom::Text(text.clone())),
            _ => None,
        }
    }

    pub(super) fn key(&self) -> Option<Key> {
        match self {
            Self::List(list) if list.items.len() > 1 => list.items.iter().map(Self::atom).collect(),
            _ => Some(vec![self.atom()?]),
        }
    }

    pub(super) fn of_key(key: &[Atom]) -> Self {
        match key {
            [atom] => atom.clone().into(),
            _ => Self::list(key.iter().cloned().map(Self::from).collect()),
        }
    }

    /// For a message that goes on from "found".
    pub(super) fn description(&self) -> String {
        match self {
            Self::Number(number) => format!("the number {number}"),
            Self::Text(Text(text)) => match &text.origin {
                Some(origin) => format!("the text `{}` in {origin}", text.written),
                None => format!("the text `{}`", text.written),
            },
            Self::Choice(_) => match self.outcomes().first() {
                Some(Self::Text(_)) => "a name; compare it, or use it as an index".to_owned(),
                first => first.map_or("nothing".to_owned(), |first| first.description()),
            },
            other if other.varies() => "a variable".to_owned(),
            _ => "a list; give it an index".to_owned(),
        }
    }
}

impl From<Atom> for Value {
    fn from(atom: Atom) -> Self {
        match atom {
            Atom::Number(number) => Self::Number(number),
            Atom::Text(text) => Self::Text(text),
        }
    }
}

impl From<Expr> for Value {
    #[inline]
    fn from(expr: Expr) -> Self {
        match expr.as_number() {
            Some(number) => Self::Number(number.clone()),
            None => Self::Multiple(Number::ONE, expr),
        }
    }
}
