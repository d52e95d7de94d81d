//! Lua 5.1's patterns. They are reimplemented because Lua's own matcher can backtrack for years, or overflow the stack,
//! and no limit can interrupt it.
//!
//! A pattern has no alternatives, so it compiles to a flat list of items. Matching walks the list, and on a
//! mismatch goes back to the latest repetition that has another length to try.

use std::ops::Range;

use mlua::Result;

use super::budget::Limit;
use super::native::Call;
use super::values::until_nul;

const MAX_CAPTURES: usize = 32;
const MAX_ITEMS: usize = 100_000;

#[derive(Clone, Copy)]
enum CharClass<'a> {
    Any,
    Byte(u8),
    /// The byte after a `%`.
    Escaped(u8),
    /// The text between brackets.
    Set(&'a [u8]),
}

#[derive(Clone, Copy)]
enum PatternItem<'a> {
    One(CharClass<'a>),
    Greedy {
        class: CharClass<'a>,
        min: usize,
        max: usize,
    },
    Lazy(CharClass<'a>),
    Open(usize),
    Close(usize),
    Position(usize),
    BackReference(usize),
    Balanced(u8, u8),
    Frontier(CharClass<'a>),
    End,
    /// A syntax error, which Lua reports only if a match gets this far.
    Malformed(&'static str),
}

#[derive(Clone)]
pub(super) enum Capture {
    Text(Range<usize>),
    Position(usize),
    Unfinished,
}

/// A backtracking point: a repetition that may still end anywhere in `ends`.
struct Choice {
    item: usize,
    ends: Range<usize>,
}

pub(super) struct Matcher<'a> {
    call: &'a Call<'a>,
    subject: &'a [u8],
    items: Vec<PatternItem<'a>>,
    captures: Vec<Capture>,
    choices: Vec<Choice>,
}

impl<'a> Matcher<'a> {
    /// Compiles `pattern`. The caller must strip a leading `^` anchor; here it is a literal byte.
    pub(super) fn new(call: &'a Call<'a>, subject: &'a [u8], pattern: &'a [u8]) -> Result<Self> {
        call.budget.charge(pattern.len())?;
        let mut parser = PatternParser { rest: until_nul(pattern), captures: Vec::new() };
        let mut items = Vec::new();
        while !parser.rest.is_empty() {
            if items.len() == MAX_ITEMS {
                return Err(call.budget.exceed(Limit::Stack));
            }
            items.push(parser.item().unwrap_or_else(|problem| {
                parser.rest = &[];
                PatternItem::Malformed(problem)
            }));
        }
        Ok(Self { call, subject, items, captures: parser.captures, choices: Vec::new() })
    }

    /// Returns the captures of the latest match.
    pub(super) fn captures(&self) -> &[Capture] {
        &self.captures
    }

    /// Returns the first match that starts at `from` or, unless `anchored`, after it.
    pub(super) fn find(&mut self, from: usize, anchored: bool) -> Result<Option<Range<usize>>> {
        for start in from..=if anchored { from.min(self.subject.len()) } else { self.subject.len() } {
            if let Some(end) = self.match_at(start)? {
                return Ok(Some(start..end));
            }
        }
        Ok(None)
    }

    fn match_at(&mut self, start: usize) -> Result<Option<usize>> {
        self.choices.clear();
        let mut index = 0;
        let mut at = start;
        while index < self.items.len() {
            (index, at) = match self.step(index, at)? {
                Some(next) => (index + 1, next),
                None => match self.backtrack()? {
                    Some(resumed) => resumed,
                    None => return Ok(None),
                },
            };
        }
        Ok(Some(at))
    }

    fn accepts(&self, class: CharClass, at: usize) -> Result<bool> {
        self.subject.get(at).map_or(Ok(false), |&byte| self.contains(class, byte))
    }

    fn contains(&self, class: CharClass, byte: u8) -> Result<bool> {
        Ok(match class {
            CharClass::Any => true,
            CharClass::Byte(expected) => byte == expected,
            CharClass::Escaped(letter) => is_in_class(letter, byte),
            CharClass::Set(set) => {
                self.call.budget.charge(set.len() / 8)?;
                is_in_set(set, byte)
            }
        })
    }

    /// Matches one item at `at`, and returns the offset after it.
    fn step(&mut self, index: usize, at: usize) -> Result<Option<usize>> {
        self.call.budget.charge(1)?;
        let rest = &self.subject[at..];
        match self.items[index] {
            PatternItem::One(class) => return Ok(self.accepts(class, at)?.then_some(at + 1)),
            PatternItem::Greedy { class, min, max } => {
                let mut len = 0;
                while len < max && self.accepts(class, at + len)? {
                    len += 1;
                }
                self.call.budget.charge(len)?;
                self.choices.push(Choice { item: index, ends: at + min..at + len });
                return Ok((len >= min).then_some(at + len));
            }
            PatternItem::Lazy(_) => self.choices.push(Choice { item: index, ends: at + 1..self.subject.len() + 1 }),
            PatternItem::Open(number) => self.captures[number] = self.captures[number].starting_at(at),
            PatternItem::Close(number) => self.captures[number] = self.captures[number].ending_at(at),
            PatternItem::Position(number) => self.captures[number] = Capture::Position(at),
            PatternItem::BackReference(number) => {
                let Capture::Text(span) = self.captures[number].clone() else { return Ok(None) };
                self.call.budget.charge(span.len() / 16)?;
                return Ok(rest.starts_with(&self.subject[span.clone()]).then_some(at + span.len()));
            }
            PatternItem::Balanced(open, close) if rest.first() == Some(&open) => {
                let len = balanced_len(rest, open, close);
                self.call.budget.charge(len.unwrap_or(rest.len()))?;
                return Ok(len.map(|len| at + len));
            }
            PatternItem::Balanced(..) => return Ok(None),
            PatternItem::Frontier(class) => {
                let [before, after] = [self.subject[..at].last(), rest.first()].map(|byte| byte.copied().unwrap_or(0));
                return Ok((!self.contains(class, before)? && self.contains(class, after)?).then_some(at));
            }
            PatternItem::End => return Ok(rest.is_empty().then_some(at)),
            PatternItem::Malformed(problem) => return Err(self.call.fail(problem)),
        }
        Ok(Some(at))
    }

    /// Returns the item and the offset in the subject from which to try again.
    fn backtrack(&mut self) -> Result<Option<(usize, usize)>> {
        while let Some(Choice { item, mut ends }) = self.choices.pop() {
            let end = match self.items[item] {
                PatternItem::Lazy(class) if self.accepts(class, ends.start - 1)? => ends.next(),
                PatternItem::Lazy(_) => None,
                _ => ends.next_back(),
            };
            if let Some(end) = end {
                self.choices.push(Choice { item, ends });
                return Ok(Some((item + 1, end)));
            }
        }
        Ok(None)
    }
}

impl Capture {
    fn starting_at(&self, start: usize) -> Self {
        if let Self::Text(_) = self { Self::Text(start..start) } else { self.clone() }
    }

    fn ending_at(&self, end: usize) -> Self {
        if let Self::Text(span) = self { Self::Text(span.start..end) } else { self.clone() }
    }
}

struct PatternParser<'a> {
    rest: &'a [u8],
    captures: Vec<Capture>,
}

type Parsed<T> = std::result::Result<T, &'static str>;

impl<'a> PatternParser<'a> {
    fn item(&mut self) -> Parsed<PatternItem<'a>> {
        let (item, len) = match *self.rest {
            [b'(', b')', ..] => (PatternItem::Position(self.new_capture(Capture::Position(0))?), 2),
            [b'(', ..] => (PatternItem::Open(self.new_capture(Capture::Unfinished)?), 1),
            [b')', ..] => {
                let open = self.captures.iter().rposition(|capture| matches!(capture, Capture::Unfinished));
                let number = open.ok_or("invalid pattern capture")?;
                self.captures[number] = Capture::Text(0..0);
                (PatternItem::Close(number), 1)
            }
            [b'$'] => (PatternItem::End, 1),
            [b'%', b'b', open, close, ..] => (PatternItem::Balanced(open, close), 4),
            [b'%', b'b', ..] => return Err("unbalanced pattern"),
            [b'%', b'f', b'[', ..] => {
                self.rest = &self.rest[2..];
                (PatternItem::Frontier(self.class()?), 0)
            }
            [b'%', b'f', ..] => return Err("missing '[' after '%f' in pattern"),
            [b'%', digit @ b'0'..=b'9', ..] => {
                let number = usize::from(digit.wrapping_sub(b'1'));
                match self.captures.get(number) {
                    None | Some(Capture::Unfinished) => return Err("invalid capture index"),
                    Some(_) => (PatternItem::BackReference(number), 2),
                }
            }
            _ => match (self.class()?, self.rest.first()) {
                (class, Some(b'?')) => (PatternItem::Greedy { class, min: 0, max: 1 }, 1),
                (class, Some(b'*')) => (PatternItem::Greedy { class, min: 0, max: usize::MAX }, 1),
                (class, Some(b'+')) => (PatternItem::Greedy { class, min: 1, max: usize::MAX }, 1),
                (class, Some(b'-')) => (PatternItem::Lazy(class), 1),
                (class, _) => (PatternItem::One(class), 0),
            },
        };
        self.rest = &self.rest[len..];
        Ok(item)
    }

    fn new_capture(&mut self, capture: Capture) -> Parsed<usize> {
        self.captures.push(capture);
        if self.captures.len() > MAX_CAPTURES { Err("too many captures") } else { Ok(self.captures.len() - 1) }
    }

    fn class(&mut self) -> Parsed<CharClass<'a>> {
        let (class, len) = match *self.rest {
            [] | [b'%'] => return Err("malformed pattern (ends with '%')"),
            [b'%', letter, ..] => (CharClass::Escaped(letter), 2),
            [b'.', ..] => (CharClass::Any, 1),
            [b'[', ..] => {
                // The first member of a set may be a `]`.
                let first = if self.rest.get(1) == Some(&b'^') { 2 } else { 1 };
                let mut end = first;
                loop {
                    end += match self.rest.get(end).ok_or("malformed pattern (missing ']')")? {
                        b']' if end > first => break (CharClass::Set(&self.rest[1..end]), end + 1),
                        b'%' => 2,
                        _ => 1,
                    };
                }
            }
            [byte, ..] => (CharClass::Byte(byte), 1),
        };
        self.rest = &self.rest[len..];
        Ok(class)
    }
}

fn is_in_class(letter: u8, byte: u8) -> bool {
    let member = match letter.to_ascii_lowercase() {
        b'a' => byte.is_ascii_alphabetic(),
        b'c' => byte.is_ascii_control(),
        b'd' => byte.is_ascii_digit(),
        b'l' => byte.is_ascii_lowercase(),
        b'p' => byte.is_ascii_punctuation(),
        b's' => matches!(byte, b' ' | b'\t'..=b'\r'),
        b'u' => byte.is_ascii_uppercase(),
        b'w' => byte.is_ascii_alphanumeric(),
        b'x' => byte.is_ascii_hexdigit(),
        b'z' => byte == 0,
        _ => return byte == letter,
    };
    member != letter.is_ascii_uppercase()
}

fn is_in_set(set: &[u8], byte: u8) -> bool {
    let (negated, mut members) = set.strip_prefix(b"^").map_or((false, set), |members| (true, members));
    loop {
        let (found, len) = match *members {
            [] => return negated,
            [b'%', letter, ..] => (is_in_class(letter, byte), 2),
            [low, b'-', high, ..] => ((low..=high).contains(&byte), 3),
            [member, ..] => (member == byte, 1),
        };
        if found {
            return !negated;
        }
        members = &members[len..];
    }
}

/// Returns the length up to the matching `close`, inclusive. `text` must start with `open`.
fn balanced_len(text: &[u8], open: u8, close: u8) -> Option<usize> {
    let mut depth = 1usize;
    let last = text[1..].iter().position(|&byte| {
        depth = if byte == close { depth - 1 } else { depth + usize::from(byte == open) };
        depth == 0
    })?;
    Some(last + 2)
}
