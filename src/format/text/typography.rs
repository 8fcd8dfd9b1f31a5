//! Undoes what word processors and PDFs do to signs, spaces and line ends.

use unicode_normalization::UnicodeNormalization;

pub(super) const RARE_ENDS: [char; 3] = ['\u{85}', '\u{2028}', '\u{2029}'];

/// Makes every line end in `\n` or `\r\n`, and drops the end-of-file mark of DOS.
pub(super) fn unify_line_ends(mut text: String) -> String {
    text.truncate(text.trim_end_matches('\u{1a}').len());
    let bytes = text.as_bytes();
    if memchr::memchr_iter(b'\r', bytes).any(|at| bytes.get(at + 1) != Some(&b'\n')) {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // Beside ordinary line ends they are blanks, as in a comment pasted from a web page.
    if !text.is_ascii() && !text.trim_end().contains('\n') && text.contains(RARE_ENDS) {
        text = text.replace(RARE_ENDS, "\n");
    }
    text
}

/// The text with each character in its plain form, line for line; `None` for ASCII.
pub(super) fn make_plain(text: &str) -> Option<String> {
    (!text.is_ascii()).then(|| {
        let mut plain = String::with_capacity(text.len());
        for line in text.split_inclusive('\n') {
            match line.is_ascii() {
                true => plain.push_str(line),
                false => line.chars().for_each(|c| push_plain(c, &mut plain)),
            }
        }
        plain
    })
}

/// Where in `line` the character stands that gave byte `plain_offset` of its plain form.
pub(super) fn written_offset(line: &str, plain_offset: usize) -> usize {
    let mut plain = String::new();
    let reaches = |&(_, c): &(usize, char)| {
        push_plain(c, &mut plain);
        plain.len() > plain_offset
    };
    line.char_indices().find(reaches).map_or(line.len(), |(offset, _)| offset)
}

fn push_plain(c: char, plain: &mut String) {
    match c {
        c if c.is_ascii() => plain.push(c),
        '\u{2010}'..='\u{2015}' | '−' | '﹣' | '﹘' | '˗' | '➖' => plain.push('-'),
        '≥' | '⩾' | '≧' => plain.push_str(">="),
        '≤' | '⩽' | '≦' => plain.push_str("<="),
        '≠' => plain.push_str("!="),
        '×' | '·' | '⋅' | '∙' | '∗' | '⁎' => plain.push('*'),
        '¬' | '∼' | '˜' | '⁓' | '〜' => plain.push('~'),
        '∶' => plain.push(':'),
        '’' | '′' => plain.push('\''),
        '\u{200b}'..='\u{200f}'
        | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{2069}'
        | '\u{feff}' => {}
        c if c.is_whitespace() => plain.push(' '),
        c if is_styled(c) => plain.extend(std::iter::once(c).nfkc()),
        c => plain.push(c),
    }
}

/// Subscripts, ligatures, and full-width and mathematical forms. Superscripts are left to be
/// refused: `x²` is not `x2`.
fn is_styled(c: char) -> bool {
    matches!(c,
        '₀'..='₉' | 'ﬀ'..='ﬆ' | '\u{37e}' | 'ℎ' | '\u{fe50}'..='\u{fe66}'
        | '\u{ff01}'..='\u{ff5e}' | '\u{1d400}'..='\u{1d7ff}')
}
