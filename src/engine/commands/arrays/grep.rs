//! `ARGREP`: the indexes of the values that pass some tests.

use memchr::memmem;
use regex::bytes::{Regex, RegexBuilder};

use super::read::reply_slots;
use super::{index, limit};
use crate::encoding::glob;
use crate::engine::args::{Rest, is};
use crate::engine::types::Array;
use crate::engine::{Args, Engine, Failure, Outcome};

const MAX_TESTS: usize = 250;
const MAX_EXPRESSION: usize = 2048;
/// For each compiled expression.
const MAX_PROGRAM_BYTES: usize = 1 << 20;

enum Test {
    Exact(Vec<u8>),
    Contains(Vec<u8>),
    Glob(Vec<u8>),
    Expression(Regex),
}

#[derive(Default)]
struct Grep {
    tests: Vec<Test>,
    needs_all: bool,
    ignores_case: bool,
    with_values: bool,
    limit: Option<usize>,
}

pub(super) fn run(engine: &mut Engine, args: Args<'_>) -> Outcome {
    // `None` is the highest index in use.
    let bound = |word: &[u8]| match word {
        b"-" => Ok(Some(0)),
        b"+" => Ok(None),
        _ => index(word).map(Some),
    };
    let (from, to, grep) = (bound(args[2])?, bound(args[3])?, Grep::parse(Rest(&args[4..]))?);
    let array = engine.keys.read::<Array>(args[1])?.unwrap_or_default();
    let last = array.end().saturating_sub(1);
    let found = array.between(from.unwrap_or(last), to.unwrap_or(last)).filter(|(_, value)| grep.accepts(value));
    reply_slots(&mut engine.reply, found.take(grep.limit.unwrap_or(usize::MAX)), grep.with_values);
    Ok(())
}

impl Grep {
    fn parse(mut rest: Rest<'_>) -> Outcome<Self> {
        let (mut grep, mut tests) = (Grep::default(), Vec::new());
        while let Ok(word) = rest.word() {
            match &word.to_ascii_lowercase()[..] {
                b"exact" | b"match" | b"glob" | b"re" => {
                    let pattern = rest.word()?;
                    if tests.len() == MAX_TESTS {
                        return Err(Failure::error(format!("ERR too many predicates, maximum is {MAX_TESTS}")));
                    }
                    if is(word, "re") && pattern.len() > MAX_EXPRESSION {
                        let text = format!("ERR regular expression is too long, maximum is {MAX_EXPRESSION} bytes");
                        return Err(Failure::error(text));
                    }
                    tests.push((word, pattern));
                }
                b"limit" => grep.limit = Some(limit(rest.word()?)?),
                b"withvalues" => grep.with_values = true,
                b"nocase" => grep.ignores_case = true,
                b"and" => grep.needs_all = true,
                b"or" => grep.needs_all = false,
                _ => return Err(Failure::SYNTAX),
            }
        }
        grep.tests = tests.into_iter().map(|(kind, pattern)| grep.test(kind, pattern)).collect::<Outcome<_>>()?;
        if grep.tests.is_empty() { Err(Failure::SYNTAX) } else { Ok(grep) }
    }

    fn test(&self, kind: &[u8], pattern: &[u8]) -> Outcome<Test> {
        let folded = || if self.ignores_case { pattern.to_ascii_lowercase() } else { pattern.to_vec() };
        Ok(match kind {
            _ if is(kind, "exact") => Test::Exact(folded()),
            _ if is(kind, "match") => Test::Contains(folded()),
            _ if is(kind, "glob") => Test::Glob(folded()),
            _ => Test::Expression(compile(pattern, self.ignores_case)?),
        })
    }

    fn accepts(&self, value: &[u8]) -> bool {
        let lowered = self.ignores_case.then(|| value.to_ascii_lowercase());
        let folded = lowered.as_deref().unwrap_or(value);
        let passes = |test: &Test| match test {
            Test::Exact(text) => folded == text,
            Test::Contains(text) => memmem::find(folded, text).is_some(),
            Test::Glob(pattern) => glob::matches(pattern, folded),
            Test::Expression(expression) => expression.is_match(value),
        };
        if self.needs_all { self.tests.iter().all(passes) } else { self.tests.iter().any(passes) }
    }
}

fn invalid(reason: &str) -> Failure {
    Failure::error(format!("ERR invalid regular expression: {reason}"))
}

fn compile(pattern: &[u8], ignores_case: bool) -> Outcome<Regex> {
    if pattern.is_empty() {
        return Err(Failure::fixed("ERR regular expression is empty"));
    }
    let mut builder = RegexBuilder::new(&translate(pattern)?);
    builder.unicode(false).dot_matches_new_line(true).case_insensitive(ignores_case).size_limit(MAX_PROGRAM_BYTES);
    builder.build().map_err(|error| match error {
        regex::Error::CompiledTooBig(_) => invalid("Out of memory"),
        _ => invalid("Invalid regexp"),
    })
}

/// A POSIX extended expression over bytes, in the syntax of the `regex` crate.
fn translate(mut rest: &[u8]) -> Outcome<String> {
    let (mut out, mut open, mut groups, mut back_reference) = (String::new(), 0usize, 0usize, None);
    let mut has_operand = false;
    while let Some(&byte) = rest.split_off_first() {
        if !has_operand && matches!(byte, b'*' | b'+' | b'?' | b'{') {
            out.push_str("(?:)");
        }
        has_operand = !matches!(byte, b'(' | b'|');
        match byte {
            b'(' => {
                (open, groups) = (open + 1, groups + 1);
                out.push('(');
                let extensions = ["?:", "?i:", "?-i:", "?i", "?-i"];
                if let Some(extension) = extensions.into_iter().find(|start| rest.starts_with(start.as_bytes())) {
                    out.push_str(extension);
                    (rest, has_operand) = (&rest[extension.len()..], true);
                }
            }
            b')' if open > 0 => {
                open -= 1;
                out.push(')');
            }
            b'*' | b'+' | b'?' if matches!(rest, [b'*' | b'+', ..]) => {
                return Err(invalid("Invalid use of repetition operators"));
            }
            b'*' | b'+' | b'?' | b'|' | b'.' | b'^' | b'$' => out.push(byte.into()),
            b'{' => repetition(&mut rest, &mut out)?,
            b'[' => class(&mut rest, &mut out)?,
            b'\\' => match *rest.split_off_first().ok_or_else(|| invalid("Trailing backslash"))? {
                digit @ b'0'..=b'9' => back_reference = back_reference.max(Some(usize::from(digit - b'0'))),
                b'e' => push_literal(&mut out, 0x1b),
                next if b"dDsSwWbB<>afnrtx".contains(&next) => out.extend(['\\', next.into()]),
                next => push_literal(&mut out, next),
            },
            _ => push_literal(&mut out, byte),
        }
    }
    match back_reference {
        _ if open > 0 => Err(invalid("Missing ')'")),
        Some(group) if group > groups => Err(invalid("Invalid back reference")),
        Some(_) => Err(Failure::fixed("ERR regular expression backreferences are not supported")),
        None => Ok(out),
    }
}

fn push_literal(out: &mut String, byte: u8) {
    if byte.is_ascii_alphanumeric() { out.push(byte.into()) } else { out.push_str(&format!("\\x{byte:02x}")) }
}

/// Takes the bytes up to `end`, and `end` too.
fn take_until<'a>(rest: &mut &'a [u8], end: &[u8]) -> Option<&'a str> {
    let taken = rest.split_off(..memmem::find(rest, end)? + end.len())?;
    str::from_utf8(&taken[..taken.len() - end.len()]).ok()
}

/// What follows a `{`.
fn repetition(rest: &mut &[u8], out: &mut String) -> Outcome {
    let counts = take_until(rest, b"}").ok_or_else(|| invalid("Missing '}'"))?;
    let (least, most) = counts.split_once(',').unwrap_or((counts, counts));
    let parse = |count: &str, default| if count.is_empty() { Some(default) } else { count.parse::<u32>().ok() };
    let bounds = parse(least, 0).zip(parse(most, u32::MAX)).filter(|(least, most)| least <= most && !counts.is_empty());
    let (least, _) = bounds.ok_or_else(|| invalid("Invalid contents of {}"))?;
    out.push_str(&format!("{{{least},{most}}}"));
    Ok(())
}

/// What follows a `[`. A backslash is plain there, and so is a `]` that comes first.
fn class(rest: &mut &[u8], out: &mut String) -> Outcome {
    const NAMES: [&str; 12] =
        ["alnum", "alpha", "blank", "cntrl", "digit", "graph", "lower", "print", "punct", "space", "upper", "xdigit"];
    out.push('[');
    if let Some(after) = rest.strip_prefix(b"^") {
        out.push('^');
        *rest = after;
    }
    let start = out.len();
    loop {
        match *rest {
            [] => return Err(invalid("Missing ']'")),
            [b']', after @ ..] if out.len() > start => {
                out.push(']');
                *rest = after;
                return Ok(());
            }
            [b'[', b':', after @ ..] => {
                *rest = after;
                let name = take_until(rest, b":]").filter(|name| NAMES.contains(name));
                out.push_str(&format!("[:{}:]", name.ok_or_else(|| invalid("Unknown character class name"))?));
            }
            [low, b'-', high, after @ ..] if *high != b']' => {
                if low > high {
                    return Err(invalid("Invalid character range"));
                }
                out.push_str(&format!("\\x{low:02x}-\\x{high:02x}"));
                *rest = after;
            }
            [byte, after @ ..] => {
                push_literal(out, *byte);
                *rest = after;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn expressions_are_read_as_posix_reads_them() {
        let cases: [(&[u8], &[u8]); 6] = [
            (br"^[\]$", br"\"),
            (b"^[]a&&[]+$", b"]&["),
            (b"^a{,2})$", b"aa)"),
            (b"^[[:digit:]-]+.$", b"1-2\n"),
            (b"^\xff.$", b"\xff\xfe"),
            (b"^(*a|b)$", b"a"),
        ];
        for (pattern, text) in cases {
            let expression = compile(pattern, false).unwrap();
            assert!(expression.is_match(text) && !expression.is_match(b"other"), "{expression}");
        }
    }
}
