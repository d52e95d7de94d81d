//! `ARGREP`, which finds the indexes of the values that match some predicates.

use memchr::memmem;
use regex::bytes::{Regex, RegexBuilder};

use super::indexes::{parse_index, parse_limit};
use super::read::reply_slots;
use crate::encoding::glob;
use crate::engine::args::{ArgCursor, is};
use crate::engine::types::Array;
use crate::engine::{Args, Engine, Failure, Outcome};

const MAX_PREDICATES: usize = 250;
const MAX_REGEX_LEN: usize = 2048;
/// The size limit of each compiled regular expression.
const MAX_PROGRAM_BYTES: usize = 1 << 20;

enum Predicate {
    Exact(Vec<u8>),
    Contains(Vec<u8>),
    Glob(Vec<u8>),
    Expression(Regex),
}

#[derive(Default)]
struct Grep {
    predicates: Vec<Predicate>,
    needs_all: bool,
    ignores_case: bool,
    with_values: bool,
    limit: Option<usize>,
}

pub(super) fn grep(engine: &mut Engine, args: Args<'_>) -> Outcome {
    // `None` stands for the highest index in use.
    let bound = |arg: &[u8]| match arg {
        b"-" => Ok(Some(0)),
        b"+" => Ok(None),
        _ => parse_index(arg).map(Some),
    };
    let from = bound(args[2])?;
    let to = bound(args[3])?;
    let grep = Grep::parse(ArgCursor(&args[4..]))?;
    let array = engine.keys.read::<Array>(args[1])?.unwrap_or_default();
    let last = array.end().saturating_sub(1);
    let found = array.between(from.unwrap_or(last), to.unwrap_or(last)).filter(|(_, value)| grep.accepts(value));
    reply_slots(&mut engine.reply, found.take(grep.limit.unwrap_or(usize::MAX)), grep.with_values);
    Ok(())
}

impl Grep {
    fn parse(mut rest: ArgCursor<'_>) -> Outcome<Self> {
        let mut grep = Grep::default();
        let mut predicates = Vec::new();
        while let Ok(arg) = rest.next_arg() {
            match &arg.to_ascii_lowercase()[..] {
                b"exact" | b"match" | b"glob" | b"re" => {
                    let pattern = rest.next_arg()?;
                    if predicates.len() == MAX_PREDICATES {
                        return Err(Failure::error(format!("ERR too many predicates, maximum is {MAX_PREDICATES}")));
                    }
                    if is(arg, "re") && pattern.len() > MAX_REGEX_LEN {
                        let text = format!("ERR regular expression is too long, maximum is {MAX_REGEX_LEN} bytes");
                        return Err(Failure::error(text));
                    }
                    predicates.push((arg, pattern));
                }
                b"limit" => grep.limit = Some(parse_limit(rest.next_arg()?)?),
                b"withvalues" => grep.with_values = true,
                b"nocase" => grep.ignores_case = true,
                b"and" => grep.needs_all = true,
                b"or" => grep.needs_all = false,
                _ => return Err(Failure::SYNTAX),
            }
        }
        grep.predicates = predicates
            .into_iter()
            .map(|(kind, pattern)| grep.parse_predicate(kind, pattern))
            .collect::<Outcome<_>>()?;
        if grep.predicates.is_empty() { Err(Failure::SYNTAX) } else { Ok(grep) }
    }

    fn parse_predicate(&self, kind: &[u8], pattern: &[u8]) -> Outcome<Predicate> {
        let folded = || if self.ignores_case { pattern.to_ascii_lowercase() } else { pattern.to_vec() };
        Ok(match kind {
            _ if is(kind, "exact") => Predicate::Exact(folded()),
            _ if is(kind, "match") => Predicate::Contains(folded()),
            _ if is(kind, "glob") => Predicate::Glob(folded()),
            _ => Predicate::Expression(compile(pattern, self.ignores_case)?),
        })
    }

    fn accepts(&self, value: &[u8]) -> bool {
        let lowered = self.ignores_case.then(|| value.to_ascii_lowercase());
        let folded = lowered.as_deref().unwrap_or(value);
        let passes = |predicate: &Predicate| match predicate {
            Predicate::Exact(text) => folded == text,
            Predicate::Contains(text) => memmem::find(folded, text).is_some(),
            Predicate::Glob(pattern) => glob::matches(pattern, folded),
            Predicate::Expression(expression) => expression.is_match(value),
        };
        if self.needs_all { self.predicates.iter().all(passes) } else { self.predicates.iter().any(passes) }
    }
}

fn invalid_regex(reason: &str) -> Failure {
    Failure::error(format!("ERR invalid regular expression: {reason}"))
}

fn compile(pattern: &[u8], ignores_case: bool) -> Outcome<Regex> {
    if pattern.is_empty() {
        return Err(Failure::fixed("ERR regular expression is empty"));
    }
    let mut builder = RegexBuilder::new(&translate(pattern)?);
    builder.unicode(false).dot_matches_new_line(true).case_insensitive(ignores_case).size_limit(MAX_PROGRAM_BYTES);
    builder.build().map_err(|error| match error {
        regex::Error::CompiledTooBig(_) => invalid_regex("Out of memory"),
        _ => invalid_regex("Invalid regexp"),
    })
}

/// Translates a POSIX extended regular expression over bytes to the syntax of the `regex` crate.
fn translate(mut rest: &[u8]) -> Outcome<String> {
    let mut out = String::new();
    let mut open = 0usize;
    let mut groups = 0usize;
    let mut back_reference = None;
    let mut has_operand = false;
    while let Some(&byte) = rest.split_off_first() {
        if !has_operand && matches!(byte, b'*' | b'+' | b'?' | b'{') {
            out.push_str("(?:)");
        }
        has_operand = !matches!(byte, b'(' | b'|');
        match byte {
            b'(' => {
                open += 1;
                groups += 1;
                out.push('(');
                let extensions = ["?:", "?i:", "?-i:", "?i", "?-i"];
                if let Some(extension) = extensions.into_iter().find(|start| rest.starts_with(start.as_bytes())) {
                    out.push_str(extension);
                    rest = &rest[extension.len()..];
                    has_operand = true;
                }
            }
            b')' if open > 0 => {
                open -= 1;
                out.push(')');
            }
            b'*' | b'+' | b'?' if matches!(rest, [b'*' | b'+', ..]) => {
                return Err(invalid_regex("Invalid use of repetition operators"));
            }
            b'*' | b'+' | b'?' | b'|' | b'.' | b'^' | b'$' => out.push(byte.into()),
            b'{' => translate_repetition(&mut rest, &mut out)?,
            b'[' => translate_class(&mut rest, &mut out)?,
            b'\\' => match *rest.split_off_first().ok_or_else(|| invalid_regex("Trailing backslash"))? {
                digit @ b'0'..=b'9' => back_reference = back_reference.max(Some(usize::from(digit - b'0'))),
                b'e' => push_literal(&mut out, 0x1b),
                next if b"dDsSwWbB<>afnrtx".contains(&next) => out.extend(['\\', next.into()]),
                next => push_literal(&mut out, next),
            },
            _ => push_literal(&mut out, byte),
        }
    }
    match back_reference {
        _ if open > 0 => Err(invalid_regex("Missing ')'")),
        Some(group) if group > groups => Err(invalid_regex("Invalid back reference")),
        Some(_) => Err(Failure::fixed("ERR regular expression backreferences are not supported")),
        None => Ok(out),
    }
}

fn push_literal(out: &mut String, byte: u8) {
    if byte.is_ascii_alphanumeric() { out.push(byte.into()) } else { out.push_str(&format!("\\x{byte:02x}")) }
}

/// Consumes the bytes through `end`, and returns those before it.
fn take_until<'a>(rest: &mut &'a [u8], end: &[u8]) -> Option<&'a str> {
    let taken = rest.split_off(..memmem::find(rest, end)? + end.len())?;
    str::from_utf8(&taken[..taken.len() - end.len()]).ok()
}

/// Translates a bounded repetition, starting after its `{`.
fn translate_repetition(rest: &mut &[u8], out: &mut String) -> Outcome {
    let counts = take_until(rest, b"}").ok_or_else(|| invalid_regex("Missing '}'"))?;
    let (min, max) = counts.split_once(',').unwrap_or((counts, counts));
    let parse = |count: &str, default| if count.is_empty() { Some(default) } else { count.parse::<u32>().ok() };
    let bounds = parse(min, 0).zip(parse(max, u32::MAX)).filter(|(min, max)| min <= max && !counts.is_empty());
    let (min, _) = bounds.ok_or_else(|| invalid_regex("Invalid contents of {}"))?;
    out.push_str(&format!("{{{min},{max}}}"));
    Ok(())
}

/// Translates a bracket expression, starting after its `[`. A backslash is literal there, and so is a leading `]`.
fn translate_class(rest: &mut &[u8], out: &mut String) -> Outcome {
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
            [] => return Err(invalid_regex("Missing ']'")),
            [b']', after @ ..] if out.len() > start => {
                out.push(']');
                *rest = after;
                return Ok(());
            }
            [b'[', b':', after @ ..] => {
                *rest = after;
                let name = take_until(rest, b":]").filter(|name| NAMES.contains(name));
                out.push_str(&format!("[:{}:]", name.ok_or_else(|| invalid_regex("Unknown character class name"))?));
            }
            [low, b'-', high, after @ ..] if *high != b']' => {
                if low > high {
                    return Err(invalid_regex("Invalid character range"));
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
