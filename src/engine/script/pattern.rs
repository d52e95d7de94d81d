//! Lua 5.1's patterns. Lua's own matcher can backtrack for years, or overflow the stack, where no limit reaches it.
//!
//! A pattern has no alternatives, so it compiles to a flat list of items. Matching walks the list, and on a
//! mismatch goes back to the latest repetition that has another length to try.

use std::ops::Range;

use mlua::Result;

use super::budget::Limit;
use super::native::{Call, until_nul};

const MAX_CAPTURES: usize = 32;
const MAX_ITEMS: usize = 100_000;

#[derive(Clone, Copy)]
enum Class<'a> {
    Any,
    Byte(u8),
    /// What follows a `%`.
    Escaped(u8),
    /// What stands between brackets.
    Set(&'a [u8]),
}

#[derive(Clone, Copy)]
enum Item<'a> {
    One(Class<'a>),
    Greedy {
        class: Class<'a>,
        min: usize,
        max: usize,
    },
    Lazy(Class<'a>),
    Open(usize),
    Close(usize),
    Position(usize),
    SameAs(usize),
    Balanced(u8, u8),
    Frontier(Class<'a>),
    End,
    /// Lua reports a flaw only if a match gets that far.
    Malformed(&'static str),
}

#[derive(Clone)]
pub(super) enum Capture {
    Text(Range<usize>),
    Position(usize),
    Unfinished,
}

/// A repetition that may still end anywhere in `ends`.
struct Choice {
    item: usize,
    ends: Range<usize>,
}

pub(super) struct Matcher<'a> {
    call: &'a Call<'a>,
    subject: &'a [u8],
    items: Vec<Item<'a>>,
    captures: Vec<Capture>,
    choices: Vec<Choice>,
}

impl<'a> Matcher<'a> {
    /// A leading `^` is the caller's to take off; here it is a plain byte.
    pub(super) fn new(call: &'a Call<'a>, subject: &'a [u8], pattern: &'a [u8]) -> Result<Self> {
        call.budget.charge(pattern.len())?;
        let mut parser = Parser { rest: until_nul(pattern), captures: Vec::new() };
        let mut items = Vec::new();
        while !parser.rest.is_empty() {
            if items.len() == MAX_ITEMS {
                return Err(call.budget.exceed(Limit::Stack));
            }
            items.push(parser.item().unwrap_or_else(|flaw| {
                parser.rest = &[];
                Item::Malformed(flaw)
            }));
        }
        Ok(Self { call, subject, items, captures: parser.captures, choices: Vec::new() })
    }

    /// Those of the latest match.
    pub(super) fn captures(&self) -> &[Capture] {
        &self.captures
    }

    /// The first match that starts at `from` or, unless `anchored`, after it.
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
        let (mut index, mut at) = (0, start);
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

    fn accepts(&self, class: Class, at: usize) -> Result<bool> {
        self.subject.get(at).map_or(Ok(false), |&byte| self.contains(class, byte))
    }

    fn contains(&self, class: Class, byte: u8) -> Result<bool> {
        Ok(match class {
            Class::Any => true,
            Class::Byte(expected) => byte == expected,
            Class::Escaped(letter) => is_in_class(letter, byte),
            Class::Set(set) => {
                self.call.budget.charge(set.len() / 8)?;
                is_in_set(set, byte)
            }
        })
    }

    /// Where the subject stands after one item, if that matches.
    fn step(&mut self, index: usize, at: usize) -> Result<Option<usize>> {
        self.call.budget.charge(1)?;
        let rest = &self.subject[at..];
        match self.items[index] {
            Item::One(class) => return Ok(self.accepts(class, at)?.then_some(at + 1)),
            Item::Greedy { class, min, max } => {
                let mut len = 0;
                while len < max && self.accepts(class, at + len)? {
                    len += 1;
                }
                self.call.budget.charge(len)?;
                self.choices.push(Choice { item: index, ends: at + min..at + len });
                return Ok((len >= min).then_some(at + len));
            }
            Item::Lazy(_) => self.choices.push(Choice { item: index, ends: at + 1..self.subject.len() + 1 }),
            Item::Open(number) => self.captures[number] = self.captures[number].starting_at(at),
            Item::Close(number) => self.captures[number] = self.captures[number].ending_at(at),
            Item::Position(number) => self.captures[number] = Capture::Position(at),
            Item::SameAs(number) => {
                let Capture::Text(span) = self.captures[number].clone() else { return Ok(None) };
                self.call.budget.charge(span.len() / 16)?;
                return Ok(rest.starts_with(&self.subject[span.clone()]).then_some(at + span.len()));
            }
            Item::Balanced(open, close) if rest.first() == Some(&open) => {
                let len = balanced_len(rest, open, close);
                self.call.budget.charge(len.unwrap_or(rest.len()))?;
                return Ok(len.map(|len| at + len));
            }
            Item::Balanced(..) => return Ok(None),
            Item::Frontier(class) => {
                let [before, after] = [self.subject[..at].last(), rest.first()].map(|byte| byte.copied().unwrap_or(0));
                return Ok((!self.contains(class, before)? && self.contains(class, after)?).then_some(at));
            }
            Item::End => return Ok(rest.is_empty().then_some(at)),
            Item::Malformed(flaw) => return Err(self.call.fail(flaw)),
        }
        Ok(Some(at))
    }

    /// The item and the place in the subject from which to try again.
    fn backtrack(&mut self) -> Result<Option<(usize, usize)>> {
        while let Some(Choice { item, mut ends }) = self.choices.pop() {
            let end = match self.items[item] {
                Item::Lazy(class) if self.accepts(class, ends.start - 1)? => ends.next(),
                Item::Lazy(_) => None,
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

struct Parser<'a> {
    rest: &'a [u8],
    captures: Vec<Capture>,
}

type Parsed<T> = std::result::Result<T, &'static str>;

impl<'a> Parser<'a> {
    fn item(&mut self) -> Parsed<Item<'a>> {
        let (item, len) = match *self.rest {
            [b'(', b')', ..] => (Item::Position(self.new_capture(Capture::Position(0))?), 2),
            [b'(', ..] => (Item::Open(self.new_capture(Capture::Unfinished)?), 1),
            [b')', ..] => {
                let open = self.captures.iter().rposition(|capture| matches!(capture, Capture::Unfinished));
                let number = open.ok_or("invalid pattern capture")?;
                self.captures[number] = Capture::Text(0..0);
                (Item::Close(number), 1)
            }
            [b'$'] => (Item::End, 1),
            [b'%', b'b', open, close, ..] => (Item::Balanced(open, close), 4),
            [b'%', b'b', ..] => return Err("unbalanced pattern"),
            [b'%', b'f', b'[', ..] => {
                self.rest = &self.rest[2..];
                (Item::Frontier(self.class()?), 0)
            }
            [b'%', b'f', ..] => return Err("missing '[' after '%f' in pattern"),
            [b'%', digit @ b'0'..=b'9', ..] => {
                let number = usize::from(digit.wrapping_sub(b'1'));
                match self.captures.get(number) {
                    None | Some(Capture::Unfinished) => return Err("invalid capture index"),
                    Some(_) => (Item::SameAs(number), 2),
                }
            }
            _ => match (self.class()?, self.rest.first()) {
                (class, Some(b'?')) => (Item::Greedy { class, min: 0, max: 1 }, 1),
                (class, Some(b'*')) => (Item::Greedy { class, min: 0, max: usize::MAX }, 1),
                (class, Some(b'+')) => (Item::Greedy { class, min: 1, max: usize::MAX }, 1),
                (class, Some(b'-')) => (Item::Lazy(class), 1),
                (class, _) => (Item::One(class), 0),
            },
        };
        self.rest = &self.rest[len..];
        Ok(item)
    }

    fn new_capture(&mut self, capture: Capture) -> Parsed<usize> {
        self.captures.push(capture);
        if self.captures.len() > MAX_CAPTURES { Err("too many captures") } else { Ok(self.captures.len() - 1) }
    }

    fn class(&mut self) -> Parsed<Class<'a>> {
        let (class, len) = match *self.rest {
            [] | [b'%'] => return Err("malformed pattern (ends with '%')"),
            [b'%', letter, ..] => (Class::Escaped(letter), 2),
            [b'.', ..] => (Class::Any, 1),
            [b'[', ..] => {
                // The first member of a set may be a `]`.
                let first = if self.rest.get(1) == Some(&b'^') { 2 } else { 1 };
                let mut end = first;
                loop {
                    end += match self.rest.get(end).ok_or("malformed pattern (missing ']')")? {
                        b']' if end > first => break (Class::Set(&self.rest[1..end]), end + 1),
                        b'%' => 2,
                        _ => 1,
                    };
                }
            }
            [byte, ..] => (Class::Byte(byte), 1),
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

/// `text` starts with `open`.
fn balanced_len(text: &[u8], open: u8, close: u8) -> Option<usize> {
    let mut depth = 1usize;
    let last = text[1..].iter().position(|&byte| {
        depth = if byte == close { depth - 1 } else { depth + usize::from(byte == open) };
        depth == 0
    })?;
    Some(last + 2)
}
