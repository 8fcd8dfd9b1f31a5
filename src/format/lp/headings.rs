//! Tells the heading of a section from a row or a variable with the same name.

use super::token::{self, Section};
use super::{Reader, skip};
use crate::format::cursor::Cursor;
use crate::format::failure::Parse;

/// Deeper indents are not told apart.
const MAX_INDENT: usize = 100;

/// Words that may be a heading.
struct Candidate<'a> {
    section: Section,
    /// The variable that is spelt just so.
    column: Option<usize>,
    is_phrase: bool,
    /// At the next token.
    after: Cursor<'a>,
}

impl<'a> Reader<'a> {
    /// The blanks before the next token, if it is the first of its line.
    fn indent(&self) -> Option<usize> {
        let before = self.text.as_bytes()[..self.cursor.offset()].iter().rev().take(MAX_INDENT);
        self.cursor.new_line.then(|| before.take_while(|byte| b" \t".contains(byte)).count())
    }

    #[inline]
    fn candidate(&self) -> Option<Candidate<'a>> {
        let (rest, section) = token::heading(self.cursor.rest).ok()?;
        let mut after = self.cursor.clone();
        after.advance(after.rest.len() - rest.len());
        let words = after.since(self.cursor.offset());
        let is_phrase = words.contains([' ', '\t']);
        // `end: x <= 1` is a row, and `Bounds:` alone on its line is a heading.
        if let Ok((rest, _)) = token::label(self.cursor.rest) {
            after.advance(after.rest.len() - rest.len());
            let is_set_out =
                self.indent() == Some(self.heading_indent) && words.starts_with(char::is_uppercase);
            skip(&mut after);
            (is_set_out && after.has_left_line() && section != Section::End).then_some(())?;
        }
        skip(&mut after);
        Some(Candidate { section, column: self.program.names.find(words), is_phrase, after })
    }

    pub(super) fn take_heading(&mut self) -> Parse<Section> {
        self.heading_indent = self.indent().unwrap_or(self.heading_indent);
        let Some(section) = self.cursor.take(token::heading) else {
            return self.cursor.expected("the heading of a section");
        };
        if matches!(section, Section::Objective(_)) {
            self.skip();
            self.has_priorities |=
                self.cursor.take(|input| token::phrase(input, "multi-objectives")).is_some();
        }
        self.skip();
        self.eat(b':');
        // Gurobi gives lazy constraints a level.
        if let [b'1'..=b'3', b'\r' | b'\n', ..] = self.cursor.rest
            && section == Section::Constraints
            && !self.cursor.new_line
        {
            self.cursor.advance(1);
            self.skip();
        }
        self.section = section;
        Ok(section)
    }

    /// Where a sum is complete, or has only a number that a variable may follow.
    pub(super) fn at_heading_after_sum(&self, may_go_on: bool) -> bool {
        self.cursor.rest.is_empty()
            || self.candidate().is_some_and(|candidate| {
                let is_set_out =
                    self.indent() == Some(self.heading_indent) && candidate.after.has_left_line();
                let goes_on = matches!(
                    candidate.after.peek(),
                    Some(b'+' | b'-' | b'*' | b'^' | b'<' | b'>' | b'=')
                );
                let is_variable = goes_on || candidate.column.is_some() || !self.cursor.new_line;
                candidate.is_phrase || !may_go_on || is_set_out || !is_variable
            })
    }

    /// Where a row or a bound may start, perhaps with a variable.
    pub(super) fn at_heading_before_statement(&self) -> bool {
        self.cursor.rest.is_empty()
            || self.candidate().is_some_and(|Candidate { column, is_phrase, after, .. }| {
                let has_sign = matches!(after.peek(), Some(b'+' | b'-' | b'*' | b'^'));
                let is_free = (column.is_some() || self.section == Section::Bounds)
                    && token::phrase(after.rest, "free").is_ok();
                let is_variable = (has_sign || is_free) && !after.has_left_line()
                    || token::starts_relation(after.rest);
                is_phrase || !is_variable
            })
    }

    /// Whether the next word stands alone where the headings do, and the entries do not.
    pub(super) fn is_set_out(&self) -> bool {
        self.indents_entries
            && self.indent() == Some(self.heading_indent)
            && !self.cursor.rest_of_line().trim_ascii_end().contains(&b' ')
    }

    /// Notes whether the row or the name that is next stands apart from the headings.
    pub(super) fn note_indent(&mut self) {
        self.indents_entries =
            self.indent().map_or(self.indents_entries, |indent| indent != self.heading_indent);
    }

    /// In a list of variables, of which `is_listed` tells those that it has had.
    pub(super) fn at_heading_in_list(&self, is_listed: impl Fn(usize) -> bool) -> bool {
        self.cursor.rest.is_empty()
            || self.candidate().is_some_and(|Candidate { section, column, is_phrase, after }| {
                let is_end = section == Section::End;
                let is_set_out = self.indent() == Some(self.heading_indent);
                let is_variable = match is_set_out {
                    true => {
                        !self.indents_entries && column.is_some_and(|column| !is_listed(column))
                    }
                    false => is_end || column.is_some(),
                };
                is_phrase || is_end && after.rest.is_empty() || !is_variable
            })
    }
}
