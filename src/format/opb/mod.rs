//! The reader of OPB and WBO, strict and as people write them. The grammar is `grammar/opb.ebnf`.

mod cursor;
mod extent;
mod header;
mod statement;
mod sum;
mod token;
mod variables;

use cursor::Cursor;
use header::Header;
use variables::Variables;

use super::failure::{Parse, fail};
use super::text::Source;
use super::{Diagnostic, Parsed, ReadError};
use crate::problem::{Lit, Polynomial, Problem, Sense};

pub(super) fn parse(source: &Source) -> Result<Parsed, ReadError> {
    let mut reader = Reader::new(source.text());
    reader.file(source.text()).map_err(|failure| source.about(failure.offset, failure.message))?;
    let warnings = reader.warnings(source);
    let mut problem = reader.problem;
    reader.variables.finish(&mut problem);
    Ok(Parsed { problem, warnings })
}

/// Fields of type `Option<usize>` hold the byte at which something first stood.
struct Reader<'a> {
    cursor: Cursor<'a>,
    problem: Problem,
    variables: Variables,
    header: Header,
    /// The literals of the monomial just read.
    factors: Vec<Lit>,
    in_objective: bool,
    statements: usize,
    last_was_terminated: bool,
    soft_line: Option<usize>,
    integer_declaration: Option<usize>,
    constant_on_the_left: Option<usize>,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            cursor: Cursor::new(text),
            problem: Problem::new(),
            variables: Variables::new(text.len()),
            header: Header::default(),
            factors: Vec::new(),
            in_objective: false,
            statements: 0,
            last_was_terminated: false,
            soft_line: None,
            integer_declaration: None,
            constant_on_the_left: None,
        }
    }

    fn file(&mut self, text: &str) -> Parse<()> {
        self.skip_to_statement()?;
        self.header = Header::find(&text.as_bytes()[..self.cursor.offset()]);
        while !self.cursor.rest.is_empty() {
            self.statement()?;
            self.skip_to_statement()?;
        }
        if self.statements == 0 && self.header.constraints() != Some(0) {
            let end = text.trim_end().len();
            return fail(end, "expected an objective or a constraint, but the file has none");
        }
        match (self.soft_line, self.problem.objective(), self.problem.top_cost()) {
            (Some(start), Some(_), Some(_)) => fail(
                start,
                "a top cost beside an objective may limit the penalty or the whole value; \
                 expected only one of the two",
            ),
            // `soft: ;` asks for an optimum even if no constraint is soft.
            (Some(_), None, _) if self.problem.sense().is_none() => {
                self.problem.set_objective_unchecked(Sense::Minimize, Polynomial::new());
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Between statements a comment may start anywhere, and a stray semicolon is harmless.
    fn skip_to_statement(&mut self) -> Parse<()> {
        loop {
            self.cursor.skip_blanks()?;
            match self.cursor.rest {
                [b'*' | b'#' | b'%', ..] | [b'/', b'/', ..] => self.cursor.skip_line(),
                [b';', ..] => self.cursor.advance(1),
                _ => return Ok(()),
            }
        }
    }

    fn warnings(&self, source: &Source) -> Vec<Diagnostic> {
        let guessed_name = self.variables.first_non_ascii.filter(|_| source.guessed_encoding());
        let oddities = [
            (self.integer_declaration, "variables declared `int` are read as 0 or 1"),
            (self.constant_on_the_left, "this number has no variable, and is read as a constant"),
            (guessed_name, "the file is not UTF-8; this name is read as Windows-1252"),
        ];
        let mut warnings = self.header.warnings(&self.problem, source);
        for (offset, message) in oddities {
            warnings.extend(offset.map(|offset| source.about(offset, message)));
        }
        warnings
    }
}
