//! An explanation before it has a format. All its strings are plain text, which renderers escape.

use dashu_int::IBig;

use crate::classic::Term;
use crate::problem::{Lit, Notation, Number, Relation, Var};

#[derive(Default)]
pub(super) struct Document {
    pub(super) title: String,
    /// By variable: the problem's own, and then those that stand for products.
    pub(super) names: Vec<String>,
    /// Those that a Karnaugh map has.
    pub(super) own_variables: usize,
    pub(super) steps: Vec<Step>,
    pub(super) quiz: bool,
    /// Whether its steps are separate exercises, whose answers go by their titles.
    pub(super) is_sheet: bool,
    /// Whether plain text saves its blank lines and its underlines.
    pub(super) is_tight: bool,
    pub(super) notation: Notation,
}

pub(super) struct Step {
    pub(super) title: String,
    /// What the step asks. Neither this nor the title may give away the result of any step.
    pub(super) given: Vec<Block>,
    /// The working and its result, which a quiz hides.
    pub(super) result: Vec<Block>,
    /// Only HTML draws it, so the words must suffice without it.
    pub(super) figure: Option<Figure>,
    /// Whether a brief document can do without it.
    pub(super) is_detail: bool,
}

impl Step {
    pub(super) fn new(title: impl Into<String>, given: Vec<Block>, result: Vec<Block>) -> Self {
        Self { title: title.into(), given, result, figure: None, is_detail: false }
    }

    /// One whose task is a paragraph.
    pub(super) fn asking(title: impl Into<String>, task: Line, result: Vec<Block>) -> Self {
        Self::new(title, vec![Block::Paragraph(task)], result)
    }

    /// A brief document drops the step `detail`, so this one must then state its rules.
    pub(super) fn by_rules_of(mut self, detail: &mut Self, is_brief: bool) -> Self {
        if is_brief {
            self.given.splice(..0, detail.given.drain(..));
        }
        self
    }

    pub(super) fn into_detail(self) -> Self {
        Self { is_detail: true, ..self }
    }
}

/// Whether a function of this many variables is drawn as a Karnaugh map.
pub(super) fn fits_a_map(variables: usize) -> bool {
    (1..=6).contains(&variables)
}

pub(super) enum Block {
    Paragraph(Line),
    Formula(Line),
    /// A formula from the step before, which only a page that shows one step at a time repeats.
    Reminder(Line),
    List(Vec<Line>),
    Table(Table),
    Map(Map),
    Network(Network),
    /// In preorder; the first node is the root.
    Tree(Vec<Node>),
    /// The same, drawn from the top down where a format has the room.
    DrawnTree(Vec<Node>),
}

pub(super) struct Table {
    pub(super) head: Vec<Line>,
    pub(super) rows: Vec<Vec<Line>>,
}

/// A Karnaugh map of the document's own variables. Its functions are given by their terms.
pub(super) struct Map {
    pub(super) caption: Line,
    pub(super) ones: Vec<Vec<Lit>>,
    pub(super) dont_cares: Vec<Vec<Lit>>,
    /// Terms whose cells have a loop round them, each with its name.
    pub(super) groups: Vec<(Line, Vec<Lit>)>,
}

impl Map {
    pub(super) fn plain(caption: Line, ones: Vec<Vec<Lit>>) -> Self {
        Self { caption, ones, dont_cares: Vec::new(), groups: Vec::new() }
    }
}

pub(super) struct Network {
    pub(super) caption: Line,
    /// Each with whether it is marked. If the arcs are directed, the vertices are in pairs of opposites,
    /// and the last pair is the source and the sink.
    pub(super) vertices: Vec<(Line, bool)>,
    pub(super) arcs: Vec<Arc>,
    pub(super) is_directed: bool,
}

pub(super) struct Arc {
    pub(super) ends: [usize; 2],
    /// Our own numbers and words, which need no escaping.
    pub(super) label: String,
    pub(super) is_marked: bool,
}

pub(super) enum Figure {
    Map(Map),
    /// Every point of a small cube, by the set of variables that differ from the base point.
    #[cfg(feature = "subcube")]
    Cube(Vec<Vertex>),
    /// The open branches and the record after each branching.
    #[cfg(feature = "subcube")]
    History(Vec<(usize, f64)>),
}

#[cfg(feature = "subcube")]
pub(super) struct Vertex {
    pub(super) label: String,
    pub(super) role: Role,
}

/// What a branching makes of a point.
#[cfg(feature = "subcube")]
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Limiting,
    Below,
    Above,
    Open,
    Closed,
    Elsewhere,
}

pub(super) struct Node {
    pub(super) depth: usize,
    pub(super) label: Line,
    pub(super) note: Line,
    pub(super) kind: NodeKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NodeKind {
    Open,
    /// Cut by a bound.
    Cut,
    Infeasible,
    Solution,
}

#[derive(Clone, Default)]
pub(super) struct Line(pub(super) Vec<Piece>);

#[derive(Clone)]
pub(super) enum Piece {
    Words(String),
    /// Text to set as it is, in a fixed width.
    Code(String),
    Number(String),
    /// A letter of ours, perhaps with an index, such as `F3`.
    Symbol(String),
    Sign(Sign),
    /// A product of literals; 1 if there are none.
    Term(Vec<Lit>),
    /// A product of literals as part of a sum, after what stands before it: `3 `, `-` or nothing.
    Monomial(String, Vec<Lit>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sign {
    Plus,
    Minus,
    Times,
    Union,
    Xor,
    /// The brackets of a complement.
    NotOpen,
    NotClose,
    Over,
    /// Parts the lines of a node in a drawn tree.
    Break,
    Tick,
    Becomes,
    Arrow,
    /// An entry in a table.
    Mark,
    /// `min(`.
    Least,
    Open,
    Close,
    Dots,
    Relation(Relation),
}

pub(super) const EQUALS: Sign = Sign::Relation(Relation::Equal);

impl Line {
    /// Each piece, and whether a space goes before it.
    pub(super) fn spaced(&self) -> impl Iterator<Item = (bool, &Piece)> {
        let mut opens = true;
        self.0.iter().map(move |piece| {
            let closes = match piece {
                Piece::Words(words) => words.starts_with([',', '.', ':', ';', '?']),
                _ => matches!(piece, Piece::Sign(Sign::Close | Sign::NotClose | Sign::Break)),
            };
            let follows_opening = std::mem::replace(
                &mut opens,
                matches!(piece, Piece::Sign(Sign::Open | Sign::NotOpen | Sign::Least)),
            );
            (!follows_opening && !closes, piece)
        })
    }

    pub(super) fn push(&mut self, part: impl Into<Line>) {
        self.0.extend(part.into().0);
    }

    pub(super) fn joined(
        parts: impl IntoIterator<Item = impl Into<Line>>,
        between: impl Into<Line>,
    ) -> Self {
        let (mut line, between) = (Self::default(), between.into());
        for part in parts {
            if !line.0.is_empty() {
                line.push(between.clone());
            }
            line.push(part);
        }
        line
    }
}

/// A line of anything that turns into one.
macro_rules! say {
    ($($part:expr),* $(,)?) => {
        $crate::explain::document::Line([$($crate::explain::document::Line::from($part).0),*].concat())
    };
}
pub(super) use say;

macro_rules! into_line {
    ($($value:ident: $source:ty => $piece:expr,)*) => {$(
        impl From<$source> for Line {
            fn from($value: $source) -> Self {
                Self(vec![$piece])
            }
        }
    )*};
}
into_line! {
    piece: Piece => piece,
    words: &str => Piece::Words(words.to_owned()),
    words: String => Piece::Words(words),
    number: &IBig => Piece::Number(number.to_string()),
    number: &Number => Piece::Number(number.to_string()),
    number: usize => Piece::Number(number.to_string()),
    sign: Sign => Piece::Sign(sign),
    relation: Relation => Piece::Sign(Sign::Relation(relation)),
    var: Var => Piece::Term(vec![var.into()]),
    lit: Lit => Piece::Term(vec![lit]),
    lits: &[Lit] => Piece::Term(lits.to_vec()),
    term: &Term => Piece::Term(term.lits().collect()),
}
