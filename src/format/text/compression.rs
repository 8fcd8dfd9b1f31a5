//! Reads a stream to its end, unpacking gzip, bzip2 and xz.

use std::io::{self, Read};

use crate::format::{Diagnostic, ReadError, unreadable};

/// The most bytes of an input, after unpacking. Positions in a problem then fit 32 bits.
const MAX_BYTES: usize = 1 << 30;
/// Servers and scripts sometimes compress what is compressed already.
const MAX_LAYERS: usize = 3;

pub(crate) fn read_all(input: impl Read, name: &str) -> Result<Vec<u8>, ReadError> {
    let refuse = |message: String| ReadError::from(Diagnostic::new(name, message));
    let mut bytes = read_up_to(input, MAX_BYTES).map_err(|error| unreadable(name, error))?;
    for _ in 0..=MAX_LAYERS {
        if bytes.len() > MAX_BYTES {
            return Err(refuse(format!("the input is past the limit of {} GiB", MAX_BYTES >> 30)));
        }
        let packed = &bytes[..];
        let (format, unpacked) = match packed {
            [0x1f, 0x8b, ..] => (
                "gzip",
                read_members(packed, |rest, room| {
                    read_up_to(flate2::bufread::GzDecoder::new(rest), room)
                }),
            ),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, 0x26, ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, ..] => (
                "bzip2",
                read_members(packed, |rest, room| {
                    read_up_to(bzip2::bufread::BzDecoder::new(rest), room)
                }),
            ),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => (
                "xz",
                read_members(packed, |rest, room| {
                    read_up_to(lzma_rust2::XzReader::new(rest, false), room)
                }),
            ),
            _ => {
                return match foreign_format(packed) {
                    Some(kind) => Err(refuse(format!(
                        "this is {kind}; expected text, plain or compressed with gzip, bzip2 or xz"
                    ))),
                    None => Ok(bytes),
                };
            }
        };
        bytes = unpacked.map_err(|error| match error.kind() {
            io::ErrorKind::OutOfMemory => unreadable(name, error),
            _ => refuse(format!("the {format} data is damaged or cut short ({error})")),
        })?;
    }
    Err(refuse(format!("the input is compressed more than {MAX_LAYERS} times over")))
}

/// Unpacks one member after another. Tapes and `dd` pad with zeros, which are skipped.
fn read_members(
    mut packed: &[u8],
    unpack: impl Fn(&mut &[u8], usize) -> io::Result<Vec<u8>>,
) -> io::Result<Vec<u8>> {
    let mut bytes = unpack(&mut packed, MAX_BYTES)?;
    while let Some(next) = packed.iter().position(|&byte| byte != 0) {
        let Some(room) = MAX_BYTES.checked_sub(bytes.len()) else { break };
        packed = &packed[next..];
        let member = unpack(&mut packed, room)?;
        bytes.try_reserve(member.len())?;
        bytes.extend(member);
    }
    Ok(bytes)
}

/// Reads at most one byte past `limit`, and never reserves more than that.
fn read_up_to(mut input: impl Read, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    while bytes.len() <= limit {
        let room = bytes.len().max(1 << 13).min(limit + 1 - bytes.len());
        bytes.try_reserve_exact(room)?;
        if input.by_ref().take(room as u64).read_to_end(&mut bytes)? < room {
            break;
        }
    }
    bytes.shrink_to_fit();
    Ok(bytes)
}

fn foreign_format(bytes: &[u8]) -> Option<&'static str> {
    Some(match bytes {
        [b'P', b'K', 3, 4, ..] => "a zip archive or an office document",
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "zstd data",
        [0x5d, 0, 0, ..] => "legacy lzma data",
        [b'7', b'z', 0xbc, 0xaf, ..] => "a 7z archive",
        _ if bytes.starts_with(b"%PDF-") => "a PDF document",
        _ if bytes.starts_with(b"{\\rtf") => "an RTF document",
        _ if matches!(bytes.get(257..263), Some(b"ustar\0")) => "a tar archive",
        _ if matches!(bytes.get(257..265), Some(b"ustar  \0")) => "a tar archive",
        _ => return None,
    })
}
