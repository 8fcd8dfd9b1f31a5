//! The reader of CPLEX LP, with the habits of other writers. The grammar is `grammar/lp.ebnf`.

mod declarations;
mod headings;
mod preamble;
mod rows;
mod spelling;
mod sum;
mod token;

pub(super) use rows::{mirrored, sides_of};
pub(super) use spelling::{Doubt, may_be_several, weigh};
use token::Section;
pub(super) use token::{relation, starts_relation};

use super::cursor::Cursor;
use super::failure::{Parse, fail};
use super::mip::Program;
use crate::problem::Number;

/// Whether a text starts with this format's comment, or with a heading that another follows.
pub(super) fn recognises(text: &str) -> bool {
    let text = &text[preamble::known_length(text)..];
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

/// Gurobi and SCIP put a blank after every name, so in their files a name such as `New-York` is whole.
pub(super) fn parse(text: &str) -> Parse<Program<'_>> {
    let mut comments = text.lines().take_while(|line| line.starts_with('\\'));
    let marks = ["LP format - for model browsing", "SCIP STATISTICS"];
    let is_spaced = comments.any(|line| marks.iter().any(|mark| line.contains(mark)));
    let Some(Ok(mut long)) = is_spaced.then(|| read(text, true)) else { return read(text, false) };
    let has_sign = long.names.all().iter().any(|name| !token::is_name(name));
    let Some(Ok(mut usual)) = has_sign.then(|| read(text, false)) else { return Ok(long) };
    let Some(Doubt { offset, is_one_name, message }) = weigh(&long, &usual) else {
        return Ok(long);
    };
    if is_one_name { &mut long } else { &mut usual }.reading.warn(offset, message);
    Ok(if is_one_name { long } else { usual })
}

fn read(text: &str, has_long_names: bool) -> Parse<Program<'_>> {
    let mut reader = Reader {
        text,
        cursor: Cursor::new(text),
        program: Program::default(),
        waiting: Vec::new(),
        section: Section::Constraints,
        heading_indent: 0,
        indents_entries: false,
        has_priorities: false,
        has_long_names,
    };
    reader.file()?;
    reader.doubt_comments();
    Ok(reader.program)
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
    /// Whether a heading has said `multi-objectives`.
    has_priorities: bool,
    /// Whether a name goes on past signs.
    has_long_names: bool,
}

impl<'a> Reader<'a> {
    fn file(&mut self) -> Parse<()> {
        self.skip_preamble();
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
                kind @ (Section::Binary
                | Section::General
                | Section::Semi
                | Section::SemiInteger) => self.list(kind)?,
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

    /// Warns of comments that hide a part of the problem.
    fn doubt_comments(&mut self) {
        if let Some(offset) = memchr::memmem::find(self.text.as_bytes(), br"\* constant term =") {
            let message =
                "GLPK has put the objective's constant in a comment, so the value is without it";
            self.program.reading.warn(offset, message);
        }
        for end in memchr::memmem::find_iter(self.text.as_bytes(), br"*\ ") {
            let after = self.text[end + 2..].split(['\n', '\\']).next().unwrap_or_default();
            if after.contains(['+', '-', '<', '>', '=']) {
                let message = "a comment goes on to the end of its line, so the rest is not read";
                self.program.reading.warn(end, message);
            }
        }
    }

    /// A semicolon may end a statement, or start the name that opens the next one.
    fn skip_semicolon(&mut self) {
        if self.cursor.peek() != Some(b';') {
            return;
        }
        let name = self.cursor.clone().take_text(0, token::name).unwrap_or(";");
        let is_known = |name| self.program.names.find(name).is_some();
        let starts_name = token::starts_name(self.cursor.rest)
            && (is_known(name)
                || self.cursor.new_line
                    && !is_known(&name[1..])
                    && token::heading(&self.cursor.rest[1..]).is_err());
        if !starts_name {
            self.eat(b';');
        }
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
        let name = token::starts_name(self.cursor.rest).then(|| match self.has_long_names {
            true => self.cursor.take_text(0, token::long_name),
            false => self.cursor.take_text(0, token::name),
        });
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
