//! Text as editors and shells save it: possibly with a byte-order mark, in UTF-16, or with any kind of line ending.

use std::borrow::Cow;

pub(crate) const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

#[derive(Clone, Copy)]
pub(crate) enum Utf16 {
    LittleEndian,
    BigEndian,
}

impl Utf16 {
    /// Detects UTF-16 from a byte-order mark, or from two leading ASCII characters.
    pub(crate) fn of(start: &[u8]) -> Option<Utf16> {
        match start {
            // This is the byte-order mark of UTF-32.
            [0xff, 0xfe, 0, 0, ..] => None,
            [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0, ..] => Some(Utf16::LittleEndian),
            [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80, ..] => Some(Utf16::BigEndian),
            _ => None,
        }
    }

    /// Returns the code units. An odd last byte is ignored.
    pub(crate) fn units(self, bytes: &[u8]) -> Vec<u16> {
        let unit = match self {
            Utf16::LittleEndian => u16::from_le_bytes,
            Utf16::BigEndian => u16::from_be_bytes,
        };
        bytes.as_chunks().0.iter().map(|pair| unit(*pair)).collect()
    }
}

/// Removes a byte-order mark and converts UTF-16 to UTF-8. Other bytes are kept, since a name or password may be
/// binary.
pub(crate) fn decode(saved: &[u8]) -> Cow<'_, [u8]> {
    match Utf16::of(saved) {
        Some(order) => {
            String::from_utf16_lossy(&order.units(saved)).trim_start_matches('\u{feff}').as_bytes().to_vec().into()
        }
        None => saved.strip_prefix(BYTE_ORDER_MARK).unwrap_or(saved).into(),
    }
}

/// Returns the lines without their endings, which may be LF, CRLF or CR.
pub(crate) fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b'\n')
        .flat_map(|line| line.strip_suffix(b"\r").unwrap_or(line).split(|&byte| byte == b'\r'))
}

/// Counts the line endings in `text`, as [`lines`] defines them.
pub(crate) fn count_line_ends(text: &[u8]) -> u64 {
    memchr::memchr2_iter(b'\n', b'\r', text).filter(|&at| !text[at..].starts_with(b"\r\n")).count() as u64
}

/// Decodes Windows-1252, which is Latin-1 with punctuation in place of the C1 controls.
pub(crate) fn from_windows_1252(bytes: &[u8]) -> String {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let punctuation = |byte: u8| FROM_0X80.chars().nth(byte.checked_sub(0x80)?.into());
    bytes.iter().map(|&byte| punctuation(byte).unwrap_or(byte.into())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_end_in_lf_crlf_or_cr() {
        let text = b"a\nb\r\n\rc\rd";
        assert_eq!(lines(text).collect::<Vec<_>>(), [&b"a"[..], b"b", b"", b"c", b"d"]);
        assert_eq!(count_line_ends(text), 4);
    }
}
