//! Special ordered sets: in a section of their own, or between markers in `COLUMNS`.

use hashbrown::HashMap;

use super::line::Line;
use super::{Reader, no_such_row};
use crate::format::failure::Parse;
use crate::format::mip::OrderedSet;
use crate::problem::Number;

/// A member's line is indented by this much, and the line that starts a set by less.
const MEMBER_INDENT: usize = 4;

/// 1 for `S1`, and 2 for `S2`.
fn width(word: &str) -> Option<usize> {
    ["S1", "S2"].iter().position(|kind| kind.eq_ignore_ascii_case(word)).map(|place| place + 1)
}

impl<'a> Reader<'a> {
    fn open_set(&mut self, line: &Line<'_>, width: usize, names: &[&'a str]) {
        let label = names.iter().copied().find(|&name| name != "SOS");
        self.program.sets.push(OrderedSet { label, line: line.number, width, members: Vec::new() });
        self.set_has_weights = None;
    }

    /// `names` stand before `'MARKER' 'SOSORG'`.
    pub(super) fn open_marked_set(&mut self, line: &Line<'_>, names: &[&'a str]) -> Parse<()> {
        let Some(width) = names.first().and_then(|word| width(word)) else {
            return line.expected("`S1` or `S2` before the marker's name");
        };
        self.open_set(line, width, &names[1..]);
        self.is_in_marked_set = true;
        self.marked_sets.push(self.program.sets.len() - 1);
        Ok(())
    }

    pub(super) fn join_marked_set(&mut self, column: usize) {
        if let Some(set) = self.program.sets.last_mut().filter(|_| self.is_in_marked_set) {
            set.push_next(column);
        }
    }

    /// The column and the weight on a member's line.
    pub(super) fn member(&self, line: &Line<'a>) -> Option<(&'a str, Option<&'a str>)> {
        let is_column = |name| self.program.names.find(name).is_some();
        Some(match *line.fields() {
            [name] if is_column(name) => (name, None),
            [joined] => joined
                .rsplit_once(':')
                .map_or((joined, None), |(name, weight)| (name, Some(weight))),
            [_, name] if is_column(name) && line.number(name).is_err() => (name, None),
            [name, weight] | [_, name, weight] => (name, Some(weight)),
            _ => return None,
        })
    }

    /// `S1 SOS name` starts a set, and `column weight` goes on with it.
    pub(super) fn ordered_set(&mut self, line: &Line<'a>) -> Parse<()> {
        let fields = line.fields();
        let is_member = self.program.names.find(fields[0]).is_some()
            && match *fields {
                [name] => line.offset(name) - line.offset(line.text) >= MEMBER_INDENT,
                [_, weight] => line.number(weight).is_ok(),
                _ => false,
            };
        if let Some(width) = width(fields[0]).filter(|_| !is_member) {
            self.open_set(line, width, &fields[1..]);
            return Ok(());
        }
        let Some((name, weight)) = self.member(line).filter(|_| !self.program.sets.is_empty())
        else {
            return line.expected("`S1` or `S2`, or after it a column and its weight");
        };
        if *self.set_has_weights.get_or_insert(weight.is_some()) != weight.is_some() {
            return line.expected("a weight for every member of the set, or for none");
        }
        let weight = weight.map(|weight| line.number(weight)).transpose()?;
        let column = self.known_column(line, name)?;
        let set = self.program.sets.last_mut().expect("there is one");
        match weight {
            Some(weight) => set.members.push((weight, column)),
            None => set.push_next(column),
        }
        Ok(())
    }

    /// The entries of the row that `REFROW` names are the weights of the sets between markers.
    pub(super) fn weigh_by_reference_row(&mut self) -> Parse<()> {
        let Some((name, offset)) = self.reference_row else { return Ok(()) };
        let Some(row) = self.row_names.find(name) else { return no_such_row(name, offset) };
        let terms = self.program.terms[self.program.rows[row].span()].iter();
        let weights: HashMap<_, _> =
            terms.rev().map(|term| (term.column(), &term.coefficient)).collect();
        for &set in &self.marked_sets {
            for (weight, column) in &mut self.program.sets[set].members {
                *weight = weights.get(column).map_or(Number::ZERO, |&weight| weight.clone());
            }
        }
        Ok(())
    }
}
