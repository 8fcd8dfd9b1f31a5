//! Tells the encoding of a text, and decodes it.

pub(super) struct Decoded {
    pub(super) text: String,
    /// Some bytes were not UTF-8, and were read as Windows-1252.
    pub(super) guessed: bool,
}

pub(super) fn decode(bytes: Vec<u8>) -> Result<Decoded, String> {
    // Without a byte-order mark, the zeros around the first characters give a wide encoding away.
    let mut text = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => utf32(&bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [1..=255, 0, ..] | [_, _, 1..=255, 0, 1..=255, 0, ..] => {
            utf16(&bytes, u16::from_le_bytes)?
        }
        [0xfe, 0xff, ..] | [0, 1..=255, ..] | [_, _, 0, 1..=255, 0, 1..=255, ..] => {
            utf16(&bytes, u16::from_be_bytes)?
        }
        _ => match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(error) => return Ok(Decoded { text: legacy(error.as_bytes()), guessed: true }),
        },
    };
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    Ok(Decoded { text, guessed: false })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(units.iter().copied().map(unit)).collect();
    text.ok().filter(|_| rest.is_empty()).ok_or_else(|| damaged("UTF-16"))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect();
    text.filter(|_| rest.is_empty()).ok_or_else(|| damaged("UTF-32"))
}

fn damaged(encoding: &str) -> String {
    format!("the input starts as {encoding} text, but is damaged, cut short or not text at all")
}

/// Keeps what is valid UTF-8, since pasting mixes encodings within a file.
fn legacy(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(windows_1252));
    }
    text
}

/// Windows-1252 differs from the first 256 characters of Unicode only in the bytes 0x80 to 0x9F.
fn windows_1252(byte: u8) -> char {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let own = byte.checked_sub(0x80).and_then(|index| FROM_0X80.chars().nth(index.into()));
    own.unwrap_or(byte.into())
}
