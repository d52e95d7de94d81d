//! Formatting for messages. Bytes from a file are escaped so that they cannot control a terminal.

use std::fmt::Write;
use std::path::Path;

/// Messages show this many bytes of a key or value.
const MAX_SHOWN_BYTES: usize = 120;

/// Escapes control characters, backslashes and invalid UTF-8 in the syntax that `redis-cli` reads.
pub(crate) fn printable(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    let escape = |text: &mut String, bytes: &[u8]| {
        for byte in bytes {
            let _ = write!(text, "\\x{byte:02x}");
        }
    };
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\\' => text.push_str("\\\\"),
                '\n' => text.push_str("\\n"),
                '\r' => text.push_str("\\r"),
                '\t' => text.push_str("\\t"),
                _ if is_terminal_control(character) => {
                    escape(&mut text, character.encode_utf8(&mut [0; 4]).as_bytes());
                }
                _ => text.push(character),
            }
        }
        escape(&mut text, chunk.invalid());
    }
    text
}

/// Whether `character` is a control character, a line separator or a change of text direction.
pub(crate) fn is_terminal_control(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Escapes `bytes` with [`printable`] and puts them in double quotes.
pub(crate) fn quoted_in_full(bytes: &[u8]) -> String {
    format!("\"{}\"", printable(bytes).replace('"', "\\\""))
}

/// Quotes `bytes` with [`quoted_in_full`], shortening them if they are long.
pub(crate) fn quoted(bytes: &[u8]) -> String {
    if bytes.len() > MAX_SHOWN_BYTES {
        format!("{}... ({})", quoted_in_full(&bytes[..MAX_SHOWN_BYTES]), count(bytes.len() as u64, "byte"))
    } else {
        quoted_in_full(bytes)
    }
}

pub(crate) fn printable_path(path: &Path) -> String {
    printable(path.as_os_str().as_encoded_bytes())
}

/// Quotes a path, if necessary, so that it can be pasted into a shell.
pub(crate) fn shell_quote(path: &Path) -> String {
    let text = printable_path(path);
    if !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "/._-+:@,".contains(c)) {
        text
    } else if text.contains('\\') {
        // A shell interprets the escapes only inside `$'...'`.
        format!("$'{}'", text.replace('\'', "\\'"))
    } else {
        format!("'{}'", text.replace('\'', "'\\''"))
    }
}

pub(crate) fn hex(bytes: &[u8], separator: &str) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(separator)
}

/// Formats a count: "1 key", "1,024 keys", "2 entries". An empty noun gives just the number.
pub(crate) fn count(number: u64, noun: &str) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    match noun.strip_suffix('y') {
        _ if noun.is_empty() => text,
        _ if number == 1 => format!("{text} {noun}"),
        Some(stem) if !stem.ends_with(['a', 'e', 'o', 'u']) => format!("{text} {stem}ies"),
        _ => format!("{text} {noun}s"),
    }
}

/// Formats a time in UTC. A time after the year 9999 is shown in milliseconds.
pub(crate) fn utc(unix_ms: i64) -> String {
    match jiff::Timestamp::from_millisecond(unix_ms) {
        Ok(time) => time.strftime("%Y-%m-%d %H:%M:%S UTC").to_string(),
        Err(_) => format!("{unix_ms} ms after 1970"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_and_invalid_utf8_are_escaped() {
        assert_eq!(printable(b"\x1b[31m\xff\n\\ \xc3\xa9 \xc2\x9b"), "\\x1b[31m\\xff\\n\\\\ é \\xc2\\x9b");
    }

    #[test]
    fn counts_have_thousands_separators_and_plural_nouns() {
        assert_eq!([count(1, "key"), count(1000, "key"), count(2, "entry")], ["1 key", "1,000 keys", "2 entries"]);
    }

    #[test]
    fn a_path_with_spaces_is_quoted_for_the_shell() {
        assert_eq!(shell_quote(Path::new("my backups/it's.rdb")), "'my backups/it'\\''s.rdb'");
    }
}
