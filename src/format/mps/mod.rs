//! The reader of MPS, free and fixed. The grammar is `grammar/mps.ebnf`.

mod extensions;
mod line;
mod matrix;
mod sections;

use line::Line;
use sections::Section;

use super::failure::{Parse, fail};
use super::mip::{Dictionary, Program, Rank, Term};
use super::reading::Reading;
use crate::problem::{Number, Sense};

/// Whether the first line that is no comment opens one of the first sections.
pub(super) fn recognises(text: &str) -> bool {
    let mut lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('*'));
    let word =
        lines.next().and_then(|line| line.split_ascii_whitespace().next()).unwrap_or_default();
    ["NAME", "ROWS", "OBJSENSE", "OBJNAME"].iter().any(|heading| heading.eq_ignore_ascii_case(word))
}

/// A name with a blank always breaks the free form, and without one the two forms agree.
pub(super) fn parse(text: &str) -> Parse<Reading> {
    let program = Reader::default().file(text).or_else(|free| {
        let fixed = Reader { is_fixed: true, ..Reader::default() }.file(text);
        let line_of = |offset: usize| text[..offset].rfind('\n');
        fixed.map_err(
            |fixed| if line_of(fixed.offset) > line_of(free.offset) { fixed } else { free },
        )
    })?;
    program.into_reading()
}

/// A row, until the file has said all of it.
struct Draft {
    /// `N`, `E`, `L` or `G`.
    kind: u8,
    offset: u32,
    /// `None` is infinite.
    right_side: Option<Number>,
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
    last_column: Option<(&'a str, usize)>,
    is_marked: bool,
    /// The columns between markers.
    marked: Vec<u32>,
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

    /// Further in, a star may start a name.
    fn is_comment(&self, line: &Line<'_>) -> bool {
        let first = line.fields()[0];
        let names_row =
            || line.fields().get(1).is_some_and(|name| self.row_names.find(name).is_some());
        line.text.starts_with('*') || first == "*" || first.starts_with('*') && !names_row()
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
