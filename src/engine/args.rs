//! Parses a command's arguments, and fails with the errors that Redis replies.

use std::ops::Range;
use std::time::Duration;

use super::algorithms::long_double::LongDouble;
use super::{Args, Failure, Outcome};
use crate::encoding::number::{parse_double, parse_int, parse_unsigned};

#[inline]
pub(crate) fn int(arg: &[u8]) -> Outcome<i64> {
    parse_int(arg).ok_or(Failure::NOT_AN_INTEGER)
}

/// Parses an integer of at least `min`. Anything else fails with `error`.
pub(super) fn at_least(min: i64, arg: &[u8], error: &'static str) -> Outcome<usize> {
    parse_int(arg).filter(|&number| number >= min).map(|number| number as usize).ok_or(Failure::fixed(error))
}

/// Parses a float other than NaN. As in Redis, a number that overflows to infinity or underflows to zero is refused.
#[inline]
pub(super) fn float(arg: &[u8]) -> Outcome<f64> {
    let has_digits =
        || arg.iter().take_while(|byte| !byte.eq_ignore_ascii_case(&b'e')).any(|byte| matches!(byte, b'1'..=b'9'));
    any_float(arg).filter(|number| number.is_finite() && *number != 0.0 || !has_digits()).ok_or(Failure::NOT_A_FLOAT)
}

/// Parses a float as C's `strtod` does, including hexadecimal, but refuses NaN.
#[inline]
pub(super) fn any_float(arg: &[u8]) -> Option<f64> {
    parse_double(arg).or_else(|| LongDouble::parse(arg).map(f64::from))
}

/// Returns whether `arg` is the option `name`, ignoring case.
#[inline]
pub(crate) fn is(arg: &[u8], name: &str) -> bool {
    arg.eq_ignore_ascii_case(name.as_bytes())
}

/// Converts the inclusive indexes `start` and `stop` to a range within `length`. Negative ones count from the end.
pub(super) fn index_range(start: i64, stop: i64, length: usize) -> Range<usize> {
    let resolve = |index: i64| if index < 0 { index.saturating_add(length as i64) } else { index };
    let start = resolve(start).max(0);
    let end = resolve(stop).saturating_add(1).min(length as i64);
    if start < end { start as usize..end as usize } else { 0..0 }
}

/// Parses the timeout of a blocking pop, in seconds. Zero means no timeout.
pub(super) fn timeout(arg: &[u8]) -> Outcome<Option<Duration>> {
    match parse_double(arg).map(|seconds| (seconds * 1000.0).ceil()) {
        None => Err(Failure::fixed("ERR timeout is not a float or out of range")),
        Some(ms) if ms < 0.0 => Err(Failure::fixed("ERR timeout is negative")),
        Some(ms) if ms >= i64::MAX as f64 => Err(Failure::fixed("ERR timeout is out of range")),
        Some(ms) => Ok((ms > 0.0).then(|| Duration::from_millis(ms as u64))),
    }
}

/// The remaining arguments of a command, taken one at a time. Running out is a syntax error.
#[derive(Clone, Copy)]
pub(super) struct ArgCursor<'a>(pub(super) Args<'a>);

impl<'a> ArgCursor<'a> {
    #[inline]
    pub(super) fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub(super) fn next_arg(&mut self) -> Outcome<&'a [u8]> {
        self.0.split_off_first().copied().ok_or(Failure::SYNTAX)
    }

    pub(super) fn int(&mut self) -> Outcome<i64> {
        int(self.next_arg()?)
    }

    /// Consumes the next argument if it is the option `name`.
    #[inline]
    pub(super) fn option(&mut self, name: &str) -> bool {
        self.0.first().is_some_and(|arg| is(arg, name)) && self.next_arg().is_ok()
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
    pub(super) fn cursor(arg: &[u8]) -> Outcome<u64> {
        parse_unsigned(arg).ok_or(Failure::fixed("ERR invalid cursor"))
    }

    /// Parses `args`, which start at the cursor. `other_option` handles any option but `MATCH` and `COUNT`.
    pub(super) fn parse(args: Args<'a>, mut other_option: impl FnMut(&mut ArgCursor<'a>) -> Outcome) -> Outcome<Self> {
        let mut rest = ArgCursor(args);
        let mut scan = Scan { cursor: Self::cursor(rest.next_arg()?)?, count: 10, pattern: None };
        while !rest.is_empty() {
            if rest.option("count") {
                scan.count = usize::try_from(rest.int()?).ok().filter(|&count| count > 0).ok_or(Failure::SYNTAX)?;
            } else if rest.option("match") {
                scan.pattern = Some(rest.next_arg()?);
            } else {
                other_option(&mut rest)?;
            }
        }
        Ok(scan)
    }

    pub(super) fn matches(&self, name: &[u8]) -> bool {
        self.pattern.is_none_or(|pattern| crate::encoding::glob::matches(pattern, name))
    }

    /// Returns the positions to visit in a `Dict` of `length` entries. The start of the range is the next cursor.
    ///
    /// A scan goes from the last position down. A removal moves only the last entry, and only downwards, so an entry
    /// that exists during the whole scan is never missed.
    pub(super) fn positions(&self, length: usize) -> Range<usize> {
        let end = if self.cursor == 0 { length } else { self.cursor.min(length as u64) as usize };
        end.saturating_sub(self.count)..end
    }
}
