//! Numbers as spreadsheets format them: either decimal mark, separators of thousands, percent and currency.

use crate::format::text::plain_form;
use crate::problem::Number;

const CURRENCIES: [char; 6] = ['$', '€', '£', '¥', '₹', ' '];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

pub(super) enum Reading {
    Text,
    /// With the decimal mark that it shows the table to have.
    Number(Number, Option<Mark>),
    /// Such as `1,250`.
    Either {
        mark: Mark,
        decimal: Number,
        grouped: Number,
    },
}

/// The value, if `mark` is the decimal one and anything else parts thousands.
fn with_mark(text: &str, mark: Mark) -> Option<Number> {
    let (decimal, grouping) = if mark == Mark::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) =
        text.split_once(decimal).map_or((text, None), |(whole, rest)| (whole, Some(rest)));
    let groups: Vec<&str> = whole.split([grouping, ' ', '\'']).collect();
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !whole.starts_with('0')
        && groups.iter().all(|group| is_digits(group))
        && groups[1..].iter().all(|group| group.len() == 3);
    (groups.len() == 1 || is_grouped).then_some(())?;
    let digits =
        groups.concat() + &fraction.map_or(String::new(), |fraction| format!(".{fraction}"));
    digits.parse().ok()
}

pub(super) fn read(cell: &str) -> Reading {
    if let Some(truth) = ["false", "true"].iter().position(|word| word.eq_ignore_ascii_case(cell)) {
        return Reading::Number(truth.into(), None);
    }
    let plain = plain_form(cell);
    let bracketed = plain.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let text = bracketed.unwrap_or(&plain).trim_matches(CURRENCIES);
    let mut factor =
        Number::from(if bracketed.is_some() || text.starts_with('-') { -1 } else { 1 });
    let mut text = text.strip_prefix(['+', '-']).unwrap_or(text).trim_start_matches(CURRENCIES);
    if let Some(share) = text.strip_suffix('%') {
        (text, factor) =
            (share.trim_end(), factor.checked_div(&100.into()).expect("it is not zero"));
    }
    // `3/4` may be a date. `3e0/4` cannot, so the Python package writes a fraction in that way.
    let may_be_date = text.contains('/') && !text.contains("e0/");
    if !text.starts_with(|c: char| c.is_ascii_digit() || ".,".contains(c)) || may_be_date {
        return Reading::Text;
    }
    match [Mark::Point, Mark::Comma]
        .map(|mark| with_mark(text, mark).map(|number| &number * &factor))
    {
        [None, None] => Reading::Text,
        [Some(number), None] => Reading::Number(number, Some(Mark::Point)),
        [None, Some(number)] => Reading::Number(number, Some(Mark::Comma)),
        [Some(one), Some(other)] if one == other => Reading::Number(one, None),
        [Some(decimal), Some(grouped)] if text.contains('.') => {
            Reading::Either { mark: Mark::Point, decimal, grouped }
        }
        [Some(grouped), Some(decimal)] => Reading::Either { mark: Mark::Comma, decimal, grouped },
    }
}

/// By column, the decimal mark that its own cells show, or else the whole table's.
pub(super) fn decimal_marks<'a>(
    rows: impl Iterator<Item = &'a [String]>,
    columns: usize,
    delimiter: u8,
) -> Vec<Option<Mark>> {
    let (mut shown, mut has_comma) = (vec![[false; 2]; columns], false);
    for (column, cell) in rows.flat_map(|row| row.iter().enumerate()) {
        match read(cell) {
            Reading::Number(_, Some(mark)) => shown[column][mark as usize] = true,
            Reading::Either { mark: Mark::Comma, .. } => has_comma = true,
            _ => {}
        }
    }
    let only = |shown: [bool; 2]| match shown {
        [true, false] => Some(Mark::Point),
        [false, true] => Some(Mark::Comma),
        _ => None,
    };
    let anywhere = [0, 1].map(|mark| shown.iter().any(|column| column[mark]));
    // Semicolons are what spreadsheets write where the comma is the decimal mark, and others may too.
    let is_plain = anywhere == [false; 2] && !has_comma && delimiter != b';';
    let of_table = only(anywhere).or(is_plain.then_some(Mark::Point));
    shown.into_iter().map(|own| if own == [false; 2] { of_table } else { only(own) }).collect()
}
