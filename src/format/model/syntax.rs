//! A model's syntax tree, and the parser's place in the text. Names are resolved as they are read.

use super::scope::{Binding, Scope};
use super::token::{self, Kind, Token};
use crate::format::failure::{Parse, fail};
use crate::problem::{Number, Operator, Relation, Sense};

const MAX_NESTING: usize = 100;

pub(super) struct Syntax {
    pub(super) offset: usize,
    pub(super) node: Node,
}

/// Chains of one precedence are flat, so only brackets and loops make a tree deep.
pub(super) enum Node {
    Number(Number),
    Text(String),
    /// An undeclared name, which may be a text of a table; and what to say if it is none.
    Word(String, String),
    List(Vec<Syntax>),
    /// Each of the values of a list, once.
    Set(Box<Syntax>),
    /// The first, the last, and perhaps a step.
    Range(Vec<Syntax>),
    Computed(Loops, Box<Syntax>),
    Name(Box<str>, Binding, Vec<Syntax>),
    /// The index that `station.cost` lacks.
    EveryRow,
    Member(Box<[Syntax; 2]>),
    /// Each condition before its value, and then the value after the last `else`.
    If(Vec<Syntax>),
    Bracketed(Box<Syntax>),
    Negative(Box<Syntax>),
    Not(Box<Syntax>),
    Arithmetic(Box<Syntax>, Vec<(Operator, usize, Syntax)>),
    Comparison(Box<Syntax>, Vec<(Relation, Syntax)>),
    Logic(Connective, Vec<Syntax>),
    Call(Function, Vec<Syntax>),
    Fold(Fold, Loops, Box<Syntax>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Connective {
    Iff,
    Implies,
    Or,
    Xor,
    And,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Function {
    Abs,
    Min,
    Max,
    Len,
    AllDifferent,
    Circuit,
    Floor,
    Ceil,
    Round,
    Sqrt,
    Exp,
    Log,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fold {
    Sum,
    Prod,
    Forall,
    Exists,
}

/// Nested loops, the outermost first.
pub(super) type Loops = Vec<Loop>;

pub(super) struct Loop {
    /// Several take the parts of a row or a tuple. A bare index set of a declaration has an empty one.
    pub(super) names: Vec<String>,
    pub(super) over: Syntax,
    pub(super) condition: Option<Syntax>,
}

pub(super) struct Statement {
    pub(super) offset: usize,
    pub(super) line: u32,
    pub(super) kind: StatementKind,
}

pub(super) enum StatementKind {
    Declaration(Declaration),
    Objective(Sense, Option<String>, Syntax),
    /// With its text.
    Show(String, Syntax),
    /// Variables, and the chance of each to be 1.
    Weight(Syntax, Syntax),
    Constraint(Option<String>, Rule),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Declared {
    Param,
    Set,
    Table,
    Variable,
    Real,
    Let,
}

pub(super) struct Declaration {
    pub(super) kind: Declared,
    pub(super) name: String,
    pub(super) slot: usize,
    pub(super) indices: Loops,
    /// For a variable, its domain.
    pub(super) value: Option<Syntax>,
    /// For a variable that has `>=` or `<=` in place of a domain, its lower and its upper bound.
    pub(super) bounds: Option<[Option<Syntax>; 2]>,
}

impl Declaration {
    /// Whether an index has a name, as in `x[i in S]`.
    pub(super) fn has_loops(&self) -> bool {
        self.indices.iter().any(|index| index.names != [""])
    }
}

pub(super) enum Rule {
    Hard(Syntax),
    /// With its weight first.
    Soft(Syntax, Syntax),
    Each(Loops, Box<Rule>),
}

pub(super) struct Parser<'a> {
    pub(super) text: &'a str,
    pub(super) token: Token<'a>,
    /// Where the token before it ended.
    pub(super) last_end: usize,
    pub(super) scope: Scope,
    depth: usize,
    pub(super) open_brackets: usize,
    /// Whether the statement so far could stand alone as a constraint, by a comparison or logic.
    pub(super) may_be_whole: bool,
    /// A sign that starts a line at such a place, and so may start the next statement.
    pub(super) doubtful_sign: Option<usize>,
    /// Whether a new name between braces becomes a member of that set.
    pub(super) declares_words: bool,
    pub(super) is_in_index: bool,
    /// Where an `if` after an `else` has turned out to be no arm of that chain.
    pub(super) inner_ifs: hashbrown::HashSet<usize>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str) -> Parse<Self> {
        let token = token::next(text, 0, 1)?;
        Ok(Self {
            text,
            token,
            last_end: 0,
            scope: Scope::default(),
            depth: 0,
            open_brackets: 0,
            may_be_whole: false,
            doubtful_sign: None,
            declares_words: false,
            is_in_index: false,
            inner_ifs: Default::default(),
        })
    }

    pub(super) fn after(&self, token: Token<'a>) -> Parse<Token<'a>> {
        token::next(self.text, token.offset + token.text.len(), token.line)
    }

    pub(super) fn advance(&mut self) -> Parse<Token<'a>> {
        let next = self.after(self.token)?;
        self.last_end = self.token.offset + self.token.text.len();
        Ok(std::mem::replace(&mut self.token, next))
    }

    pub(super) fn at(&self, fixed: &'static str) -> bool {
        self.token.kind == Kind::Fixed(fixed)
    }

    pub(super) fn eat(&mut self, fixed: &'static str) -> Parse<bool> {
        if self.at(fixed) { self.advance().map(|_| true) } else { Ok(false) }
    }

    /// Whether this is a word that is a keyword only in some places.
    pub(super) fn at_word(&self, word: &str) -> bool {
        self.token.kind == Kind::Name && self.token.text.eq_ignore_ascii_case(word)
    }

    pub(super) fn eat_word(&mut self, word: &str) -> Parse<bool> {
        if self.at_word(word) { self.advance().map(|_| true) } else { Ok(false) }
    }

    pub(super) fn expect(&mut self, fixed: &'static str) -> Parse<()> {
        if self.eat(fixed)? { Ok(()) } else { self.expected(&format!("`{fixed}`")) }
    }

    pub(super) fn name(&mut self) -> Parse<Token<'a>> {
        if self.token.kind == Kind::Name {
            self.advance()
        } else {
            self.expected("a name that is not a keyword")
        }
    }

    pub(super) fn expected<T>(&self, wanted: &str) -> Parse<T> {
        match self.token.kind {
            Kind::End => fail(
                self.last_end,
                format!("expected {wanted}, found the end of the text; is it cut short?"),
            ),
            _ => fail(
                self.token.offset,
                format!(
                    "expected {wanted}, found `{}`",
                    self.token.text.chars().take(30).collect::<String>()
                ),
            ),
        }
    }

    /// Parses one level deeper.
    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        if self.depth == MAX_NESTING {
            return fail(
                self.token.offset,
                format!("this is nested more than {MAX_NESTING} deep, which is the limit"),
            );
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// Items with commas between them, up to and including `close`. One may follow the last.
    pub(super) fn list<T>(
        &mut self,
        close: &'static str,
        mut item: impl FnMut(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        let (mut items, may_be_whole) = (Vec::new(), self.may_be_whole);
        self.open_brackets += 1;
        while !self.eat(close)? {
            items.push(self.nested(&mut item)?);
            if !self.at(close) && !self.eat(",")? {
                return self.expected(&format!("`,` or `{close}`"));
            }
        }
        (self.open_brackets, self.may_be_whole) = (self.open_brackets - 1, may_be_whole);
        Ok(items)
    }
}
