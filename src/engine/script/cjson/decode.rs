//! `cjson.decode`, which accepts any number that `strtod` does, and any bytes in a string.

use mlua::{Result, Table, Value};

use super::super::native::Call;
use super::super::values::until_nul;
use super::{ARRAY_MARK, JsonSettings, Setting};

pub(super) fn decode(call: &Call, settings: &JsonSettings) -> Result<Value> {
    let text = call.string(1)?.as_bytes();
    if matches!(*text, [0, _, ..] | [_, 0, ..]) {
        return Err(call.fail("JSON parser does not support UTF-16 or UTF-32"));
    }
    call.budget.charge(text.len() / 8)?;
    let mut decoder = JsonDecoder { call, settings, text: until_nul(&text), at: 0, token_at: 0 };
    let first = decoder.token()?;
    let value = decoder.value(first, 0)?;
    match decoder.token()? {
        Token::End => Ok(value),
        token => Err(decoder.unexpected("the end", &token)),
    }
}

enum Token {
    /// One of `{}[]:,`.
    Punctuation(u8),
    Scalar(Value),
    End,
    Invalid(&'static str),
}

impl Token {
    /// Returns the token's name in error messages.
    fn name(&self) -> &'static str {
        match self {
            Self::Punctuation(b'{') => "T_OBJ_BEGIN",
            Self::Punctuation(b'}') => "T_OBJ_END",
            Self::Punctuation(b'[') => "T_ARR_BEGIN",
            Self::Punctuation(b']') => "T_ARR_END",
            Self::Punctuation(b':') => "T_COLON",
            Self::Punctuation(_) => "T_COMMA",
            Self::Scalar(Value::String(_)) => "T_STRING",
            Self::Scalar(Value::Number(_)) => "T_NUMBER",
            Self::Scalar(Value::Boolean(_)) => "T_BOOLEAN",
            Self::Scalar(_) => "T_NULL",
            Self::End => "T_END",
            Self::Invalid(problem) => problem,
        }
    }
}

struct JsonDecoder<'a> {
    call: &'a Call<'a>,
    settings: &'a JsonSettings,
    text: &'a [u8],
    at: usize,
    /// The offset of the latest token, or of the error in it.
    token_at: usize,
}

impl JsonDecoder<'_> {
    fn unexpected(&self, expected: &str, found: &Token) -> mlua::Error {
        self.call.fail(format!("Expected {expected} but found {} at character {}", found.name(), self.token_at + 1))
    }

    fn value(&mut self, first: Token, depth: usize) -> Result<Value> {
        let (close, expected) = match first {
            Token::Scalar(value) => return Ok(value),
            Token::Punctuation(b'[') => (b']', "comma or array end"),
            Token::Punctuation(b'{') => (b'}', "comma or object end"),
            _ => return Err(self.unexpected("value", &first)),
        };
        if depth >= self.settings.get(Setting::DecodeDepth) {
            let depth = depth + 1;
            let at = self.at;
            return Err(self.call.fail(format!("Found too many nested data structures ({depth}) at character {at}")));
        }
        self.call.budget.descend(depth, |depth| self.table(close, expected, depth))
    }

    /// Decodes the rest of an array or object. `expected` names, for an error, what should follow an element.
    fn table(&mut self, close: u8, expected: &str, depth: usize) -> Result<Value> {
        let table = self.new_table(close == b']')?;
        let mut token = self.token()?;
        if matches!(token, Token::Punctuation(byte) if byte == close) {
            return Ok(Value::Table(table));
        }
        for index in 1.. {
            let (key, first) = if close == b']' { (Value::Integer(index), token) } else { self.member(token)? };
            table.raw_set(key, self.value(first, depth)?)?;
            token = match self.token()? {
                Token::Punctuation(b',') => self.token()?,
                Token::Punctuation(byte) if byte == close => break,
                other => return Err(self.unexpected(expected, &other)),
            };
        }
        Ok(Value::Table(table))
    }

    fn new_table(&self, is_array: bool) -> Result<Table> {
        let table = self.call.lua.create_table()?;
        if is_array && self.settings.is_on(Setting::MarkArrays) {
            table.set_metatable(Some(self.call.lua.create_table_from([(ARRAY_MARK, true)])?))?;
        }
        Ok(table)
    }

    /// Returns an object member's key, and the first token of its value.
    fn member(&mut self, first: Token) -> Result<(Value, Token)> {
        let Token::Scalar(key @ Value::String(_)) = first else {
            return Err(self.unexpected("object key string", &first));
        };
        match self.token()? {
            Token::Punctuation(b':') => Ok((key, self.token()?)),
            other => Err(self.unexpected("colon", &other)),
        }
    }

    fn token(&mut self) -> Result<Token> {
        self.call.budget.charge(4)?;
        self.at += self.text[self.at..].iter().take_while(|byte| b" \t\n\r".contains(byte)).count();
        self.token_at = self.at;
        let rest = &self.text[self.at..];
        let lenient = self.settings.is_on(Setting::DecodeInvalidNumbers);
        let (token, len) = match *rest {
            [] => (Token::End, 0),
            [byte @ (b'{' | b'}' | b'[' | b']' | b':' | b','), ..] => (Token::Punctuation(byte), 1),
            [b'"', ..] => return self.string(),
            [b'-' | b'0'..=b'9', ..] if !lenient && is_non_json_number(rest) => (Token::Invalid("invalid number"), 0),
            [b'-' | b'0'..=b'9', ..] => self.number(rest)?,
            _ if rest.starts_with(b"true") => (Token::Scalar(Value::Boolean(true)), 4),
            _ if rest.starts_with(b"false") => (Token::Scalar(Value::Boolean(false)), 5),
            _ if rest.starts_with(b"null") => (Token::Scalar(Value::NULL), 4),
            _ if lenient && is_non_json_number(rest) => self.number(rest)?,
            _ => (Token::Invalid("invalid token"), 0),
        };
        self.at += len;
        Ok(token)
    }

    fn number(&self, text: &[u8]) -> Result<(Token, usize)> {
        let text = &text[..number_len(text)];
        let number = match String::from_utf8_lossy(text).parse() {
            Ok(number) => Some(number),
            // Lua parses hexadecimal numbers, which Rust does not.
            Err(_) => self.call.lua.coerce_number(self.call.new_string(text)?)?,
        };
        Ok((number.map_or(Token::Invalid("invalid number"), |number| Token::Scalar(Value::Number(number))), text.len()))
    }

    fn string(&mut self) -> Result<Token> {
        let mut out = Vec::new();
        self.at += 1;
        let problem = loop {
            let rest = &self.text[self.at..];
            let (plain, rest) = rest.split_at(memchr::memchr2(b'"', b'\\', rest).unwrap_or(rest.len()));
            out.extend_from_slice(plain);
            self.at += plain.len();
            let (letter, len) = match *rest {
                [] => break "unexpected end of string",
                [b'"', ..] => {
                    self.at += 1;
                    return self.call.new_string(out).map(Token::Scalar);
                }
                [_, b'u', ..] => match unicode_escape(rest) {
                    Some(escape) => escape,
                    None => break "invalid unicode escape code",
                },
                [_, b'b', ..] => ('\x08', 2),
                [_, b't', ..] => ('\t', 2),
                [_, b'n', ..] => ('\n', 2),
                [_, b'f', ..] => ('\x0c', 2),
                [_, b'r', ..] => ('\r', 2),
                [_, byte @ (b'"' | b'\\' | b'/'), ..] => (byte.into(), 2),
                _ => break "invalid escape code",
            };
            out.extend_from_slice(letter.encode_utf8(&mut [0; 4]).as_bytes());
            self.at += len;
        };
        self.token_at = self.at;
        Ok(Token::Invalid(problem))
    }
}

/// Decodes a `\uXXXX` escape or a surrogate pair of them. Returns the character and the length of the escape.
fn unicode_escape(text: &[u8]) -> Option<(char, usize)> {
    let units = text.chunks_exact(6).take(2).map_while(|escape| {
        let mut digits = escape.strip_prefix(b"\\u")?.iter();
        digits.try_fold(0, |unit, &digit| Some(unit << 4 | char::from(digit).to_digit(16)? as u16))
    });
    let letter = char::decode_utf16(units).next()?.ok()?;
    Some((letter, 6 * letter.len_utf16()))
}

fn starts_with_ignore_case(text: &[u8], word: &str) -> bool {
    text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()))
}

/// Returns whether `text` starts with a number that C accepts but JSON does not.
fn is_non_json_number(text: &[u8]) -> bool {
    let magnitude = text.strip_prefix(b"-").unwrap_or(text);
    text.starts_with(b"+")
        || matches!(magnitude, [b'0', b'x' | b'X' | b'0'..=b'9', ..])
        || ["inf", "nan"].iter().any(|word| starts_with_ignore_case(magnitude, word))
}

/// Returns the number of bytes of `text` that `strtod` would consume.
fn number_len(text: &[u8]) -> usize {
    let after_sign = |at: usize| at + usize::from(matches!(text.get(at), Some(b'+' | b'-')));
    let after_digits =
        |at: usize, radix| at + text[at..].iter().take_while(|&&byte| char::from(byte).is_digit(radix)).count();
    let after_number = |start: usize, radix, marker| {
        let whole = after_digits(start, radix);
        let has_point = text.get(whole) == Some(&b'.');
        let end = if has_point { after_digits(whole + 1, radix) } else { whole };
        if end - start == usize::from(has_point) {
            return None;
        }
        let exponent = starts_with_ignore_case(&text[end..], marker).then(|| after_sign(end + 1));
        Some(exponent.and_then(|at| Some(after_digits(at, 10)).filter(|&past| past > at)).unwrap_or(end))
    };
    let start = after_sign(0);
    if let Some(word) = ["infinity", "inf", "nan"].iter().find(|word| starts_with_ignore_case(&text[start..], word)) {
        return start + word.len();
    }
    let hexadecimal = starts_with_ignore_case(&text[start..], "0x").then(|| after_number(start + 2, 16, "p")).flatten();
    hexadecimal.or_else(|| after_number(start, 10, "e")).unwrap_or(0)
}
