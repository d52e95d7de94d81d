//! Text as editors and shells save it: with a byte-order mark, in UTF-16, and with any kind of line end.

use std::borrow::Cow;

pub(crate) const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

#[derive(Clone, Copy)]
pub(crate) enum Utf16 {
    LittleEndian,
    BigEndian,
}

impl Utf16 {
    /// Told by a byte-order mark, or by two first characters that are ASCII.
    pub(crate) fn of(start: &[u8]) -> Option<Utf16> {
        match start {
            // That is UTF-32.
            [0xff, 0xfe, 0, 0, ..] => None,
            [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0, ..] => Some(Utf16::LittleEndian),
            [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80, ..] => Some(Utf16::BigEndian),
            _ => None,
        }
    }

    /// An odd last byte is left out.
    pub(crate) fn units(self, bytes: &[u8]) -> Vec<u16> {
        let unit = match self {
            Utf16::LittleEndian => u16::from_le_bytes,
            Utf16::BigEndian => u16::from_be_bytes,
        };
        bytes.as_chunks().0.iter().map(|pair| unit(*pair)).collect()
    }
}

/// Without a byte-order mark, and in UTF-8 if it was in UTF-16. Other bytes stay: a name or a password may be any.
pub(crate) fn decode(saved: &[u8]) -> Cow<'_, [u8]> {
    match Utf16::of(saved) {
        Some(order) => {
            String::from_utf16_lossy(&order.units(saved)).trim_start_matches('\u{feff}').as_bytes().to_vec().into()
        }
        None => saved.strip_prefix(BYTE_ORDER_MARK).unwrap_or(saved).into(),
    }
}

/// The lines without their ends, which may be LF, CRLF or CR.
pub(crate) fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b'\n')
        .flat_map(|line| line.strip_suffix(b"\r").unwrap_or(line).split(|&byte| byte == b'\r'))
}

/// How many of [`lines`] end in `text`.
pub(crate) fn count_line_ends(text: &[u8]) -> u64 {
    memchr::memchr2_iter(b'\n', b'\r', text).filter(|&at| !text[at..].starts_with(b"\r\n")).count() as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_end_in_three_ways() {
        let text = b"a\nb\r\n\rc\rd";
        assert_eq!(lines(text).collect::<Vec<_>>(), [&b"a"[..], b"b", b"", b"c", b"d"]);
        assert_eq!(count_line_ends(text), 4);
    }
}
