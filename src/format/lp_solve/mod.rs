//! The reader of lp_solve's format, as version 5.5.2.5 has it. The grammar is `grammar/lp_solve.ebnf`.

mod declarations;
mod likeness;
mod rows;
mod sum;
mod token;

use hashbrown::HashMap;
pub(super) use likeness::{Likeness, likeness};

use super::cursor::Cursor;
use super::decimals::Decimals;
use super::failure::Parse;
use super::mip::Program;
use super::reading::Reading;

pub(super) fn parse(text: &str, decimals: Decimals) -> Parse<Reading> {
    let mut reader = Reader::new(text);
    reader.file()?;
    reader.program.with(decimals).into_reading()
}

/// Its methods start at a token, and skip what follows the last one that they take.
struct Reader<'a> {
    cursor: Cursor<'a>,
    program: Program<'a>,
    /// The row of each label, for a range that is given later.
    labels: HashMap<&'a str, usize>,
    /// The exponent of each constant such as `3e1`, and its byte.
    exponents: Vec<(&'a str, usize)>,
    /// Whether a variable follows another with no sign between. That is a sum here, and in other
    /// formats a product.
    has_adjacent_names: bool,
    /// Whether there is a `<` or a `>`, which here allows equality.
    has_strict_relation: bool,
    has_sense: bool,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            cursor: Cursor::new(text),
            program: Program::default(),
            labels: HashMap::new(),
            exponents: Vec::new(),
            has_adjacent_names: false,
            has_strict_relation: false,
            has_sense: false,
        }
    }

    fn file(&mut self) -> Parse<()> {
        self.skip()?;
        self.objective()?;
        while !self.cursor.rest.is_empty() {
            match token::section(self.cursor.rest) {
                Ok((rest, section)) => {
                    self.cursor.advance(self.cursor.rest.len() - rest.len());
                    self.skip()?;
                    self.declarations(section)?;
                }
                Err(_) if self.eat(b';')? => {}
                Err(_) => self.constraint()?,
            }
        }
        let Program { names, reading, .. } = &mut self.program;
        if let Some((name, offset)) = self.exponents.iter().find(|one| names.find(one.0).is_some())
        {
            let message = format!(
                "`{name}` is read as this number's exponent; put a blank before a variable"
            );
            reading.warn(*offset, message);
        }
        Ok(())
    }

    /// Skips space and comments.
    fn skip(&mut self) -> Parse<()> {
        loop {
            self.cursor.skip_space();
            match self.cursor.rest {
                [b'/', b'/', ..] => self.cursor.skip_line(),
                [b'/', b'*', ..] => self.cursor.skip_block_comment()?,
                _ => return Ok(()),
            }
        }
    }

    fn eat(&mut self, byte: u8) -> Parse<bool> {
        let found = self.cursor.eat(byte);
        self.skip().map(|()| found)
    }

    /// `wanted` is what else could stand here.
    fn end_statement(&mut self, wanted: &str) -> Parse<()> {
        if self.eat(b';')? { Ok(()) } else { self.cursor.expected(&format!("{wanted} or `;`")) }
    }

    fn label(&mut self) -> Parse<Option<&'a str>> {
        let label = self.cursor.take_text(0, token::label);
        self.skip().map(|()| label)
    }

    /// A name and its byte, where one starts here.
    fn name(&mut self) -> Parse<Option<(&'a str, usize)>> {
        let offset = self.cursor.offset();
        let name = self.cursor.take_text(0, token::name);
        self.skip().map(|()| name.map(|name| (name, offset)))
    }
}
