//! A line of arguments, quoted as in Redis's configuration files, manifests and inline commands.
//!
//! ```text
//! file "my data\x2eaof" seq 1        'it\'s'
//! ```

use nom::branch::alt;
use nom::bytes::complete::{tag, take, take_while, take_while_m_n};
use nom::combinator::{all_consuming, eof, map, map_opt, opt, peek, value, verify};
use nom::multi::many0;
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

/// Splits `line` into arguments. Returns `None` if a quote is not closed, or is not followed by a space or the end.
pub(crate) fn split(line: &[u8]) -> Option<Vec<Vec<u8>>> {
    let spaces = || take_while(|byte: u8| byte.is_ascii_whitespace());
    let args = preceded(spaces(), many0(terminated(arg, spaces())));
    all_consuming(args).parse(line).ok().map(|(_, args)| args)
}

/// Quotes `arg`, if necessary, so that [`split`] reads it back.
pub(crate) fn quote(arg: &[u8]) -> String {
    let is_bare = |byte: &u8| byte.is_ascii_graphic() && !b"\"'\\".contains(byte);
    let escape =
        |byte: &u8| if is_bare(byte) || *byte == b' ' { char::from(*byte).into() } else { format!("\\x{byte:02x}") };
    let text: String = arg.iter().map(escape).collect();
    if !arg.is_empty() && arg.iter().all(is_bare) { text } else { format!("\"{text}\"") }
}

fn arg(input: &[u8]) -> IResult<&[u8], Vec<u8>> {
    let bare = take_while(|byte: u8| !byte.is_ascii_whitespace() && byte != b'"' && byte != b'\'');
    let boundary = peek(alt((eof, verify(take(1u8), |next: &[u8]| next[0].is_ascii_whitespace()))));
    let parts = verify((bare, opt(alt((double_quoted, single_quoted)))), |(bare, quoted): &(&[u8], _)| {
        !bare.is_empty() || quoted.is_some()
    });
    map(terminated(parts, boundary), |(bare, quoted)| [bare, &quoted.unwrap_or_default()].concat()).parse(input)
}

fn double_quoted(input: &[u8]) -> IResult<&[u8], Vec<u8>> {
    let hex = map_opt(preceded(tag("x"), take_while_m_n(2, 2, |byte: u8| byte.is_ascii_hexdigit())), |digits| {
        u8::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    });
    let letter = map(take(1u8), |letter: &[u8]| match letter[0] {
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        b'b' => 0x08,
        b'a' => 0x07,
        other => other,
    });
    let byte = alt((preceded(tag("\\"), alt((hex, letter))), |input| byte_except(b'"', input)));
    delimited(tag("\""), many0(byte), tag("\"")).parse(input)
}

fn single_quoted(input: &[u8]) -> IResult<&[u8], Vec<u8>> {
    let byte = alt((value(b'\'', tag("\\'")), |input| byte_except(b'\'', input)));
    delimited(tag("'"), many0(byte), tag("'")).parse(input)
}

/// Parses any byte but `quote`. nom's `none_of` treats a high byte as a two-byte character, and panics if it is the
/// last.
fn byte_except(quote: u8, input: &[u8]) -> IResult<&[u8], u8> {
    verify(map(take(1u8), |byte: &[u8]| byte[0]), |&byte| byte != quote).parse(input)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_and_escapes_are_decoded() {
        let args = split(b" file \"a b\\x2e\\n\xc3\xa9\" 'it\\'s' \"\" x\r\n").unwrap();
        assert_eq!(args, [&b"file"[..], b"a b.\n\xc3\xa9", b"it's", b"", b"x"]);
    }

    #[test]
    fn unbalanced_quotes_are_refused() {
        assert_eq!([split(b"a \"b"), split(b"\"a\"b"), split(b"'a"), split(b"'\xe9")], [None, None, None, None]);
    }
}
