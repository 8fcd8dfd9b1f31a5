//! The reader of CPLEX LP, with the habits of other writers. The grammar is `grammar/lp.ebnf`.

mod declarations;
mod headings;
mod rows;
mod sum;
mod token;

use token::Section;

use super::cursor::Cursor;
use super::failure::{Parse, fail};
use super::mip::Program;
use super::reading::Reading;
use crate::problem::Number;

/// Whether a text starts with this format's comment, or with a heading that another follows.
pub(super) fn recognises(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let Some(first) = lines.next() else { return false };
    let section = |line: &str| token::heading(line.as_bytes()).ok().map(|(_, section)| section);
    let is_alone = |line: &str| {
        token::heading(line.as_bytes()).is_ok_and(|(rest, _)| matches!(rest, b"" | b":"))
    };
    let mut inner_words = first.split_ascii_whitespace().skip(1);
    first.starts_with('\\')
        || !first.ends_with(';')
            && matches!(section(first), Some(Section::Objective(_) | Section::Constraints))
            && (inner_words.any(|word| section(word) == Some(Section::End))
                || lines.any(|line| is_alone(line) || section(line) == Some(Section::Constraints)))
}

pub(super) fn parse(text: &str) -> Parse<Reading> {
    let mut reader = Reader {
        text,
        cursor: Cursor::new(text),
        program: Program::default(),
        waiting: Vec::new(),
        section: Section::Constraints,
        heading_indent: 0,
        indents_entries: false,
    };
    reader.file()?;
    if let Some(offset) = memchr::memmem::find(text.as_bytes(), br"\* constant term =") {
        let message =
            "GLPK has put the objective's constant in a comment, so the value is without it";
        reader.program.reading.warn(offset, message);
    }
    reader.program.into_reading()
}

/// Its methods start at a token, and skip what follows the last one that they take.
struct Reader<'a> {
    text: &'a str,
    cursor: Cursor<'a>,
    program: Program<'a>,
    /// Linear terms whose names are yet to be looked up.
    waiting: Vec<(Number, (&'a str, usize))>,
    section: Section,
    heading_indent: usize,
    /// Whether the last row or listed name was indented otherwise.
    indents_entries: bool,
}

impl<'a> Reader<'a> {
    fn file(&mut self) -> Parse<()> {
        self.skip();
        if !matches!(
            token::heading(self.cursor.rest),
            Ok((_, Section::Objective(_) | Section::Constraints))
        ) {
            return self.cursor.expected("`Minimize` or `Maximize`");
        }
        while !self.cursor.rest.is_empty() {
            let start = self.cursor.offset();
            match self.take_heading()? {
                Section::Objective(sense) => self.objectives(sense)?,
                Section::Constraints => self.statements(Self::constraint)?,
                Section::Bounds => self.bounds()?,
                kind @ (Section::Binary | Section::General | Section::Semi) => self.list(kind)?,
                Section::Sets => self.statements(Self::ordered_set)?,
                Section::End if self.cursor.rest.is_empty() => return Ok(()),
                Section::End => {
                    self.program
                        .reading
                        .warn(self.cursor.offset(), "this stands after `End`, and is not read");
                    return Ok(());
                }
                Section::Unsupported => {
                    return fail(
                        start,
                        "sections for piecewise linear functions and for scenarios are not supported",
                    );
                }
            }
        }
        if !self.cursor.new_line {
            return self.cursor.expected("`End`");
        }
        self.program.reading.warn(self.cursor.token_end, "the file has no `End`; is it cut short?");
        Ok(())
    }

    fn statements(&mut self, statement: fn(&mut Self) -> Parse<()>) -> Parse<()> {
        while !self.at_heading_before_statement() {
            statement(self)?;
        }
        Ok(())
    }

    /// Skips space and comments.
    #[inline]
    fn skip(&mut self) {
        skip(&mut self.cursor);
    }

    #[inline]
    fn eat(&mut self, byte: u8) -> bool {
        self.cursor.eat(byte) && {
            self.skip();
            true
        }
    }

    fn label(&mut self) -> Option<&'a str> {
        let label = self.cursor.take_text(0, token::label);
        self.skip();
        label
    }

    /// A variable's name, and its byte.
    #[inline]
    fn name(&mut self) -> Parse<(&'a str, usize)> {
        let offset = self.cursor.offset();
        let name =
            token::starts_name(self.cursor.rest).then(|| self.cursor.take_text(0, token::name));
        let Some(name) = name.flatten() else { return self.cursor.expected("a variable") };
        self.skip();
        Ok((name, offset))
    }

    fn column(&mut self) -> Parse<usize> {
        let (name, offset) = self.name()?;
        self.program.column(name, offset)
    }
}

#[inline]
fn skip(cursor: &mut Cursor<'_>) {
    cursor.skip_space();
    while cursor.peek() == Some(b'\\') {
        cursor.skip_line();
        cursor.skip_space();
    }
}
