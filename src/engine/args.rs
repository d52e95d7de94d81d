//! Reading a command's words, with Redis's errors.

use std::ops::Range;
use std::time::Duration;

use super::algorithms::long_double::LongDouble;
use super::{Args, Failure, Outcome};
use crate::encoding::number::{parse_double, parse_int, parse_unsigned};

#[inline]
pub(crate) fn int(word: &[u8]) -> Outcome<i64> {
    parse_int(word).ok_or(Failure::NOT_AN_INTEGER)
}

/// An integer of at least `least`; all else fails with `error`.
pub(super) fn at_least(least: i64, word: &[u8], error: &'static str) -> Outcome<usize> {
    parse_int(word).filter(|&number| number >= least).map(|number| number as usize).ok_or(Failure::fixed(error))
}

/// Never NaN. As in Redis, digits that overflow to infinity or vanish to zero are refused.
#[inline]
pub(super) fn float(word: &[u8]) -> Outcome<f64> {
    let has_digits =
        || word.iter().take_while(|byte| !byte.eq_ignore_ascii_case(&b'e')).any(|byte| matches!(byte, b'1'..=b'9'));
    any_float(word).filter(|number| number.is_finite() && *number != 0.0 || !has_digits()).ok_or(Failure::NOT_A_FLOAT)
}

/// As C's `strtod` reads it, hexadecimal too, but never NaN.
#[inline]
pub(super) fn any_float(word: &[u8]) -> Option<f64> {
    parse_double(word).or_else(|| LongDouble::parse(word).map(f64::from))
}

/// Whether `word` is the option `name`, in any letter case.
#[inline]
pub(crate) fn is(word: &[u8], name: &str) -> bool {
    word.eq_ignore_ascii_case(name.as_bytes())
}

/// The positions from `start` to `stop` inclusive, which count from the end where negative, among `length`.
pub(super) fn span(start: i64, stop: i64, length: usize) -> Range<usize> {
    let resolve = |index: i64| if index < 0 { index.saturating_add(length as i64) } else { index };
    let (start, end) = (resolve(start).max(0), resolve(stop).saturating_add(1).min(length as i64));
    if start < end { start as usize..end as usize } else { 0..0 }
}

/// The timeout of a blocking pop, in seconds; zero is none.
pub(super) fn timeout(word: &[u8]) -> Outcome<Option<Duration>> {
    match parse_double(word).map(|seconds| (seconds * 1000.0).ceil()) {
        None => Err(Failure::fixed("ERR timeout is not a float or out of range")),
        Some(ms) if ms < 0.0 => Err(Failure::fixed("ERR timeout is negative")),
        Some(ms) if ms >= i64::MAX as f64 => Err(Failure::fixed("ERR timeout is out of range")),
        Some(ms) => Ok((ms > 0.0).then(|| Duration::from_millis(ms as u64))),
    }
}

/// The words of a command that are left, taken one at a time. Running out is a syntax error.
#[derive(Clone, Copy)]
pub(super) struct Rest<'a>(pub(super) Args<'a>);

impl<'a> Rest<'a> {
    #[inline]
    pub(super) fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub(super) fn word(&mut self) -> Outcome<&'a [u8]> {
        self.0.split_off_first().copied().ok_or(Failure::SYNTAX)
    }

    pub(super) fn int(&mut self) -> Outcome<i64> {
        int(self.word()?)
    }

    /// Takes the next word if it is the option `name`.
    #[inline]
    pub(super) fn option(&mut self, name: &str) -> bool {
        self.0.first().is_some_and(|word| is(word, name)) && self.word().is_ok()
    }

    pub(super) fn end(self) -> Outcome {
        if self.is_empty() { Ok(()) } else { Err(Failure::SYNTAX) }
    }
}

/// The cursor and options of the `SCAN` family.
pub(super) struct Scan<'a> {
    pub(super) cursor: u64,
    pub(super) count: usize,
    pattern: Option<&'a [u8]>,
}

impl<'a> Scan<'a> {
    pub(super) fn cursor(word: &[u8]) -> Outcome<u64> {
        parse_unsigned(word).ok_or(Failure::fixed("ERR invalid cursor"))
    }

    /// `words` starts at the cursor. `other` takes an option that is neither `MATCH` nor `COUNT`, or fails.
    pub(super) fn parse(words: Args<'a>, mut other: impl FnMut(&mut Rest<'a>) -> Outcome) -> Outcome<Self> {
        let mut rest = Rest(words);
        let mut scan = Scan { cursor: Self::cursor(rest.word()?)?, count: 10, pattern: None };
        while !rest.is_empty() {
            if rest.option("count") {
                scan.count = usize::try_from(rest.int()?).ok().filter(|&count| count > 0).ok_or(Failure::SYNTAX)?;
            } else if rest.option("match") {
                scan.pattern = Some(rest.word()?);
            } else {
                other(&mut rest)?;
            }
        }
        Ok(scan)
    }

    pub(super) fn matches(&self, name: &[u8]) -> bool {
        self.pattern.is_none_or(|pattern| crate::encoding::glob::matches(pattern, name))
    }

    /// The positions to visit in a `Dict` of `length`; their start is the next cursor.
    ///
    /// A scan goes from the last position down. A removal moves only the last entry, and only downwards, so an entry
    /// that is there throughout is never missed.
    pub(super) fn positions(&self, length: usize) -> Range<usize> {
        let end = if self.cursor == 0 { length } else { self.cursor.min(length as u64) as usize };
        end.saturating_sub(self.count)..end
    }
}
