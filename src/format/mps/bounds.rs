//! The lines of `BOUNDS`.
//!
//! Where two lines state the same end of a column's range, CPLEX refuses the file, SCIP takes the
//! later line, and Gurobi and HiGHS drop it. We drop it too. Only a later `BV` holds beside the
//! earlier lines, as in Gurobi and SCIP.

use super::Reader;
use super::line::Line;
use crate::format::failure::{Parse, fail};
use crate::format::mip::{LOWER, UPPER};
use crate::problem::Number;

/// A kind of bound, in capitals.
type Kind = [u8; 2];
/// For each end of a range, its value if a line states one. An inner `None` is infinite.
type Ends = [Option<Option<Number>>; 2];

impl<'a> Reader<'a> {
    pub(super) fn bound(&mut self, line: &Line<'a>) -> Parse<()> {
        let kind = Kind::try_from(line.fields()[0].as_bytes())
            .unwrap_or_default()
            .map(|byte| byte.to_ascii_uppercase());
        let needs_value = matches!(&kind, b"UP" | b"LO" | b"FX" | b"LI" | b"UI");
        if !needs_value && !matches!(&kind, b"FR" | b"MI" | b"PL" | b"BV" | b"SC" | b"SI") {
            return line.expected("a kind of bound (UP, LO, FX, FR, MI, PL, BV, LI, UI, SC, SI), or the heading of a section");
        }
        let is_column = |name| self.program.names.find(name).is_some();
        let fields = &line.fields()[1..];
        let starts_comment = |at: &usize| fields[*at].starts_with('$') && !is_column(fields[*at]);
        let length = (2..fields.len()).find(starts_comment).unwrap_or(fields.len());
        let (set, name, value) = match fields[..length] {
            [set, name, value] => (Some(set), name, Some(value)),
            [name, value] if needs_value || is_column(name) && !is_column(value) => {
                (None, name, Some(value))
            }
            [set, name] => (Some(set), name, None),
            [name] if !needs_value => (None, name, None),
            _ => return line.expected("a kind of bound, a set's name, a column and a number"),
        };
        if !self.is_in_first_set(2, line, set) {
            return Ok(());
        }
        let known = self.program.columns.len();
        let index = self.program.column(name, line.offset(name))?;
        if index == known {
            self.program.reading.warn(
                line.offset(name),
                format!("`COLUMNS` has no `{name}`; it is read as a new variable"),
            );
        }
        let ends = ends(line, kind, value)?;
        self.state(line, kind, index, ends)
    }

    fn state(&mut self, line: &Line<'_>, kind: Kind, index: usize, ends: Ends) -> Parse<()> {
        let (offset, name) = (line.offset(line.fields()[0]), self.program.names.name(index));
        let column = &mut self.program.columns[index];
        column.is_integer |= matches!(&kind, b"LI" | b"UI" | b"SI" | b"BV");
        column.is_semi |= kind[0] == b'S';
        let stated =
            || ends.iter().enumerate().filter_map(|(side, end)| Some((side, end.clone()?)));
        if stated().all(|(side, _)| !column.is_stated[side])
            || stated().all(|(side, end)| end == column.bounds[side])
        {
            stated().for_each(|(side, end)| column.state(side, end));
            if kind[0] == b'S' && column.bounds[UPPER] == Some(Number::ZERO) {
                let message = "the upper bound of this semi-continuous column is read as 0, as most \
                               readers do; write `1e30` for no bound";
                self.program.reading.warn(offset, message);
            }
            return Ok(());
        }
        let outcome = if &kind == b"BV" {
            column.tighten(LOWER, Number::ZERO);
            column.tighten(UPPER, Number::ONE);
            if column.bounds[LOWER] > column.bounds[UPPER] && !column.is_semi {
                return fail(offset, format!("an earlier bound keeps `{name}` from being 0 or 1"));
            }
            "both hold"
        } else {
            "the earlier one holds and this one does not"
        };
        let message = format!(
            "`{name}` already has a bound on this side; readers differ, and as in most, {outcome}"
        );
        self.program.reading.warn(offset, message);
        Ok(())
    }
}

fn ends(line: &Line<'_>, kind: Kind, value: Option<&str>) -> Parse<Ends> {
    let limit = |side: Option<usize>| match value {
        Some(value) => line.limit(value, |is_negative| side == Some(usize::from(!is_negative))),
        None => Ok(Some(Number::ZERO)),
    };
    Ok(match &kind {
        b"LO" | b"LI" => [Some(limit(Some(LOWER))?), None],
        b"UP" | b"UI" | b"SC" | b"SI" => [None, Some(limit(Some(UPPER))?)],
        b"MI" => [Some(None), None],
        b"PL" => [None, Some(None)],
        b"FX" => [Some(limit(None)?), Some(limit(None)?)],
        b"BV" => [Some(Some(Number::ZERO)), Some(Some(Number::ONE))],
        _ => [Some(None), Some(None)],
    })
}
