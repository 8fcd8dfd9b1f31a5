//! The reader of MPS, free and fixed. The grammar is `grammar/mps.ebnf`.

mod bounds;
mod extensions;
mod line;
mod matrix;
mod sections;
mod sets;

use line::Line;
use sections::Section;

use super::failure::{Parse, fail};
use super::mip::{Dictionary, Program, Rank, Term};
use crate::problem::{Number, Sense};

/// Whether the first line that is no comment opens one of the first sections.
pub(super) fn recognises(text: &str) -> bool {
    let mut lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('*'));
    let word =
        lines.next().and_then(|line| line.split_ascii_whitespace().next()).unwrap_or_default();
    ["NAME", "ROWS", "OBJSENSE", "OBJNAME", "REFROW"]
        .iter()
        .any(|heading| heading.eq_ignore_ascii_case(word))
}

/// A name with a blank always breaks the free form, and without one the two forms agree.
pub(super) fn parse(text: &str) -> Parse<Program<'_>> {
    Reader::default().file(text).or_else(|free| {
        let fixed = Reader { is_fixed: true, ..Reader::default() }.file(text);
        let line_of = |offset: usize| text[..offset].rfind('\n');
        fixed.map_err(
            |fixed| if line_of(fixed.offset) > line_of(free.offset) { fixed } else { free },
        )
    })
}

/// A row, until the file has said all of it.
struct Draft {
    /// `N`, `E`, `L` or `G`.
    kind: u8,
    offset: u32,
    /// `None` is infinite.
    right_side: Option<Number>,
    /// Whether `RHS` has named it, and whether `RANGES` has.
    is_stated: [bool; 2],
}

#[derive(Default)]
struct Reader<'a> {
    is_fixed: bool,
    section: Section,
    program: Program<'a>,
    row_names: Dictionary<'a>,
    drafts: Vec<Draft>,
    /// By row, the last column with an entry, plus 1.
    last_columns: Vec<u32>,
    /// Entries whose rows are yet to be looked up, each after that name and its byte.
    waiting: Vec<(&'a str, usize, Term)>,
    /// Each after its row.
    entries: Vec<(u32, Term)>,
    /// By row. `None` is infinite.
    ranges: Vec<(usize, Option<Number>)>,
    ranks: Vec<(usize, Rank)>,
    /// For the objective, which is known only at the end.
    products: Vec<Term>,
    sense: Option<Sense>,
    /// Where PuLP's comment says to maximise.
    comment_to_maximize: Option<usize>,
    objective_name: Option<(&'a str, usize)>,
    reference_row: Option<(&'a str, usize)>,
    last_column: Option<(&'a str, usize)>,
    is_marked: bool,
    /// The columns between markers.
    marked: Vec<u32>,
    is_in_marked_set: bool,
    /// The ordered sets between markers.
    marked_sets: Vec<usize>,
    /// Whether the members of the last ordered set have weights, once it has a member.
    set_has_weights: Option<bool>,
    /// The first name of a set of right-hand sides, of ranges, and of bounds.
    set_names: [Option<&'a str>; 3],
}

impl<'a> Reader<'a> {
    fn file(mut self, text: &'a str) -> Parse<Program<'a>> {
        let ends = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]);
        let mut next = 0;
        for (end, number) in ends.zip(1..) {
            let start = std::mem::replace(&mut next, end + 1);
            let mut line = Line::free(&text[start..end], start, number);
            if line.fields().is_empty() {
                continue;
            }
            if self.is_comment(&line) {
                if line.text.trim().eq_ignore_ascii_case("*SENSE:Maximize") {
                    self.comment_to_maximize = Some(start);
                }
                self.doubt_comment(&line);
            } else if self.section == Section::End {
                self.after_the_end(&line)?;
            } else if !self.heading(&line)? {
                if self.is_fixed && self.section != Section::Sense {
                    line.make_fixed()?;
                }
                // A fault of an earlier line comes first.
                self.data(&line).or_else(|fault| self.look_up_rows().and(Err(fault)))?;
            }
        }
        if self.section != Section::End {
            return fail(
                text.trim_end().len(),
                "expected `ENDATA`, found the end of the file; is it cut short?",
            );
        }
        self.finish()
    }

    /// A star in the first column starts a comment. Further in it may start a name.
    #[inline]
    fn is_comment(&self, line: &Line<'a>) -> bool {
        let is_fixed_data = || {
            let mut fixed = line.clone();
            fixed.make_fixed().is_ok() && self.is_data(&fixed)
        };
        line.fields()[0].starts_with('*')
            && (line.text.starts_with('*') || !self.is_data(line) && !is_fixed_data())
    }

    /// Whether a line names the rows or columns that a line of its section would.
    fn is_data(&self, line: &Line<'a>) -> bool {
        let is_column = |name| self.program.names.find(name).is_some();
        let is_entry =
            |row, value| self.row_names.find(row).is_some() && line.limit(value, |_| true).is_ok();
        match (self.section, line.fields()) {
            (Section::Columns, &[_, second, third, ..]) => {
                is_entry(second, third) || second.eq_ignore_ascii_case("'MARKER'")
            }
            (Section::RightSides | Section::Ranges, fields) => {
                fields.windows(2).take(2).any(|pair| is_entry(pair[0], pair[1]))
            }
            (Section::Products(..), &[first, second, ..]) => is_column(first) && is_column(second),
            (Section::Sets, &[first, ..]) => {
                let is_own = |name: &str| {
                    let label = self.program.sets.last().and_then(|set| set.label);
                    name.starts_with('*') || label == Some(first)
                };
                self.member(line).is_some_and(|(name, _)| is_column(name) && is_own(name))
            }
            (_, fields) => fields[0] != "*" && self.is_lone_name(line),
        }
    }

    /// An indented comment that ends in a number may be a line of data with a misspelt name.
    fn doubt_comment(&mut self, line: &Line<'_>) {
        let has_data = !matches!(self.section, Section::Start | Section::Rows | Section::End);
        if let [first, .., last] = *line.fields()
            && has_data
            && first != "*"
            && !line.text.starts_with('*')
            && line.number(last).is_ok()
        {
            let message =
                "this line is read as a comment; other readers need its `*` in the first column";
            self.program.reading.warn(line.offset(first), message);
        }
    }

    /// Some files put the quadratic terms after a first `ENDATA`, under a second `NAME`.
    fn after_the_end(&mut self, line: &Line<'a>) -> Parse<()> {
        if line.fields()[0].eq_ignore_ascii_case("NAME") {
            return line.expected("nothing after `ENDATA`; a file may hold only one problem");
        }
        self.program
            .reading
            .warn(line.offset(line.fields()[0]), "this stands after `ENDATA`, and is not read");
        Ok(())
    }

    fn data(&mut self, line: &Line<'a>) -> Parse<()> {
        match self.section {
            Section::Start | Section::End => {
                line.expected("the heading of a section, such as `ROWS`")
            }
            Section::Sense => self.sense(line, line.fields()),
            Section::ObjectiveName => {
                self.objective_name = Some((line.text.trim(), line.offset(line.text.trim())));
                Ok(())
            }
            Section::ReferenceRow => {
                self.reference_row = Some((line.text.trim(), line.offset(line.text.trim())));
                Ok(())
            }
            Section::Rows => self.row(line),
            Section::Columns => self.column(line),
            Section::RightSides | Section::Ranges => self.sides(line),
            Section::Bounds => self.bound(line),
            Section::Products(row, form) => self.product(line, row, form),
            Section::Indicators => self.indicator(line),
            Section::Sets => self.ordered_set(line),
        }
    }

    #[inline]
    fn known_row(&self, line: &Line<'_>, name: &str) -> Parse<usize> {
        self.row_names.find(name).map_or_else(|| no_such_row(name, line.offset(name)), Ok)
    }

    fn known_column(&self, line: &Line<'_>, name: &str) -> Parse<usize> {
        self.program
            .names
            .find(name)
            .map_or_else(|| fail(line.offset(name), format!("`COLUMNS` has no `{name}`")), Ok)
    }
}

fn no_such_row<T>(name: &str, offset: usize) -> Parse<T> {
    fail(offset, format!("`ROWS` has no `{name}`"))
}
