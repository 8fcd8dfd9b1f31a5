//! Where an objective ends when its semicolon may have been left off.
//!
//! A constraint ends with its right-hand side. An objective has no such mark, so if a relation
//! comes before the next semicolon, one of the line ends on the way must part it from a constraint.

use super::token;
use crate::format::cursor::Cursor;
use crate::format::failure::{Parse, fail};

/// The byte at which the objective's sum must end. The cursor stands after `min:`.
pub(super) fn objective_end(mut cursor: Cursor<'_>) -> Parse<usize> {
    let line = cursor.rest_of_line();
    if memchr::memchr(b';', line).is_some() && memchr::memchr3(b'/', b'#', b'%', line).is_none() {
        return Ok(usize::MAX);
    }
    // Each line end that could part two statements: where the last ends, and the next begins.
    let mut seams: Vec<(usize, usize)> = Vec::new();
    let start = cursor.token_end;
    let mut complete = true;
    loop {
        cursor.skip_blanks()?;
        if token::starts_relation(cursor.rest) {
            break;
        }
        if cursor.new_line && token::label(cursor.rest).is_ok() {
            return Ok(cursor.offset());
        }
        if cursor.new_line && complete && seams.len() < 3 {
            seams.push((cursor.token_end, cursor.offset()));
        }
        complete = if token::starts_number(cursor.rest) {
            cursor.take(token::number).is_some()
        } else if cursor.at_name() {
            if cursor.take(token::name).is_none() {
                return Ok(usize::MAX);
            }
            true
        } else if matches!(cursor.peek(), Some(b'+' | b'-' | b'*' | b'~')) {
            cursor.advance(1);
            false
        } else {
            return Ok(usize::MAX);
        };
    }
    match seams[..] {
        [] => fail(cursor.offset(), "expected `;` to end the objective before this relation"),
        [(_, next)] => Ok(next),
        // `min:` alone on its line, with the sum below it.
        [(last, _), (_, next)] if last == start => Ok(next),
        [(last, _), ..] => {
            fail(last, "the objective may end here or on a later line; expected `;` at its end")
        }
    }
}
