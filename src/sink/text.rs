//! Byte strings as text. UTF-8 is written as it is. Anything else, and text that itself starts with `base64:`, is
//! written as `base64:` and its encoding.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::diagnostics::is_terminal_control;
use crate::encoding::Element;

const BASE64_PREFIX: &[u8] = b"base64:";

#[inline]
pub(crate) fn is_text(bytes: &[u8]) -> bool {
    !bytes.starts_with(BASE64_PREFIX) && simdutf8::basic::from_utf8(bytes).is_ok()
}

/// Returns whether UTF-8 text holds anything that a terminal would act on.
pub(crate) fn has_controls(text: &[u8]) -> bool {
    text.iter().any(u8::is_ascii_control) || find_high_control(text).is_some()
}

/// Returns the first non-ASCII character that a terminal would act on, and its offset.
fn find_high_control(text: &[u8]) -> Option<(usize, char)> {
    memchr::memchr2_iter(0xc2, 0xe2, text).find_map(|index| {
        let length = if text[index] == 0xc2 { 2 } else { 3 };
        let character = str::from_utf8(text.get(index..index + length)?).ok()?.chars().next()?;
        is_terminal_control(character).then_some((index, character))
    })
}

pub(crate) fn to_text(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) if !bytes.starts_with(BASE64_PREFIX) => text.to_owned(),
        _ => format!("base64:{}", STANDARD.encode(bytes)),
    }
}

pub(crate) fn push_base64(out: &mut Vec<u8>, bytes: &[u8]) {
    out.extend_from_slice(BASE64_PREFIX);
    let start = out.len();
    out.resize(start + bytes.len().div_ceil(3) * 4, 0);
    // It fails only if the buffer is too short, and that was just resized.
    let _ = STANDARD.encode_slice(bytes, &mut out[start..]);
}

#[inline(always)]
pub(crate) fn push_int(out: &mut Vec<u8>, number: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// Appends a JSON string. serde_json is not used here: it takes a `str`, and looks at one byte at a time.
#[inline(always)]
pub(crate) fn push_json(out: &mut Vec<u8>, element: Element<'_>) {
    out.push(b'"');
    match element {
        Element::Int(number) => push_int(out, number),
        Element::Bytes(bytes) if is_plain(bytes) && !bytes.starts_with(BASE64_PREFIX) => out.extend_from_slice(bytes),
        Element::Bytes(bytes) => push_not_plain(out, bytes),
    }
    out.push(b'"');
}

/// Appends a small document, and also escapes the control characters that serde_json lets through.
pub(crate) fn push_document(out: &mut Vec<u8>, document: &serde_json::Value) {
    for character in document.to_string().chars() {
        if is_terminal_control(character) {
            out.extend_from_slice(&unicode_escape(character)[..6]);
        } else {
            out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        }
    }
}

/// Appends a small document and a newline.
pub(crate) fn push_document_line(out: &mut Vec<u8>, document: &serde_json::Value) {
    push_document(out, document);
    out.push(b'\n');
}

/// Returns whether all bytes are printable ASCII that needs no escaping. The loads overlap, so a short string needs no
/// loop.
#[inline(always)]
fn is_plain(bytes: &[u8]) -> bool {
    let mut lanes = [b'a'; 16];
    if let Some(last) = bytes.last_chunk() {
        return bytes.as_chunks().0.iter().all(are_plain) && are_plain(last);
    } else if let (Some(first), Some(last)) = (bytes.first_chunk::<8>(), bytes.last_chunk::<8>()) {
        lanes[..8].copy_from_slice(first);
        lanes[8..].copy_from_slice(last);
    } else if let (Some(first), Some(last)) = (bytes.first_chunk::<4>(), bytes.last_chunk::<4>()) {
        lanes[..4].copy_from_slice(first);
        lanes[4..8].copy_from_slice(last);
    } else {
        return bytes.iter().all(|&byte| !needs_escaping(byte));
    }
    are_plain(&lanes)
}

#[inline(always)]
fn are_plain(lanes: &[u8; 16]) -> bool {
    lanes.iter().fold(0, |any, &byte| any | u8::from(needs_escaping(byte))) == 0
}

#[inline(always)]
fn needs_escaping(byte: u8) -> bool {
    (byte.wrapping_sub(b' ') >= 0x5f) | (byte == b'"') | (byte == b'\\')
}

#[inline(never)]
fn push_not_plain(out: &mut Vec<u8>, bytes: &[u8]) {
    if !is_text(bytes) {
        return push_base64(out, bytes);
    }
    let mut rest = bytes;
    // JSON would allow these, but a terminal acts on them.
    while let Some((index, character)) = find_high_control(rest) {
        push_escaped(out, &rest[..index]);
        out.extend_from_slice(&unicode_escape(character)[..6]);
        rest = &rest[index + character.len_utf8()..];
    }
    push_escaped(out, rest);
}

/// Each byte copies its whole eight-byte table entry, and advances by the entry's length, so there is no branch to
/// mispredict.
fn push_escaped(out: &mut Vec<u8>, text: &[u8]) {
    let mut staged = [0; 1024 + 8];
    for piece in text.chunks(128) {
        let mut length = 0;
        for &byte in piece {
            let entry = &ESCAPES[usize::from(byte)];
            staged[length % 1024..][..8].copy_from_slice(entry);
            length += usize::from(entry[7]);
        }
        out.extend_from_slice(&staged[..length]);
    }
}

/// The escape for each byte. An entry's last byte is its length.
static ESCAPES: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut index = 0;
    while index < 256 {
        table[index] = match index as u8 {
            b'\n' => *b"\\n.....\x02",
            b'\r' => *b"\\r.....\x02",
            b'\t' => *b"\\t.....\x02",
            byte @ (b'"' | b'\\') => [b'\\', byte, 0, 0, 0, 0, 0, 2],
            byte @ (0..0x20 | 0x7f) => unicode_escape(byte as char),
            byte => [byte, 0, 0, 0, 0, 0, 0, 1],
        };
        index += 1;
    }
    table
};

/// Returns the table entry for `\uXXXX`. The character must be below U+10000.
const fn unicode_escape(character: char) -> [u8; 8] {
    const HEX: &[u8; 16] = b"0123456789abcdef";
    let code = character as usize;
    [b'\\', b'u', HEX[code >> 12 & 15], HEX[code >> 8 & 15], HEX[code >> 4 & 15], HEX[code & 15], 0, 6]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seeded;

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn any_bytes_become_strict_json_with_no_controls(
            bytes in prop_oneof![
                any::<Vec<u8>>(),
                "(base64:)?[a-z]{0,40}[\"\\\\\\x00\\x1b\\x7f\\u{9b}\\u{202e}…é]?[a-z]{0,40}".prop_map(String::into_bytes),
                "[\\x00\"a]{0,300}".prop_map(String::into_bytes),
            ]
        ) {
            let mut out = Vec::new();
            push_json(&mut out, Element::Bytes(&bytes));
            prop_assert_eq!(serde_json::from_slice::<String>(&out).unwrap(), to_text(&bytes));
            prop_assert!(!has_controls(&out));
        }
    }
}
