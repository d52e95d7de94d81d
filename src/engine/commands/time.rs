//! The four ways to spell a deadline, of a key or of a field.

use crate::engine::Failure;
use crate::engine::args::is;

/// How a command gives a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Time {
    Seconds,
    Millis,
    UnixSeconds,
    UnixMillis,
}

impl Time {
    /// The one that an option such as `PXAT` names.
    #[inline]
    pub(super) fn of_option(word: &[u8]) -> Option<Time> {
        [("pxat", Time::UnixMillis), ("ex", Time::Seconds), ("px", Time::Millis), ("exat", Time::UnixSeconds)]
            .into_iter()
            .find_map(|(name, time)| is(word, name).then_some(time))
    }

    pub(super) fn unit_ms(self) -> i64 {
        if matches!(self, Time::Seconds | Time::UnixSeconds) { 1000 } else { 1 }
    }

    fn origin_ms(self, now_ms: i64) -> i64 {
        if matches!(self, Time::Seconds | Time::Millis) { now_ms } else { 0 }
    }

    /// The milliseconds that a reply in this form stands for.
    pub(super) fn ms_until(self, deadline_ms: i64, now_ms: i64) -> i64 {
        deadline_ms.saturating_sub(self.origin_ms(now_ms)).max(0)
    }

    /// `None` if it overflows.
    #[inline]
    pub(super) fn deadline(self, amount: i64, now_ms: i64) -> Option<i64> {
        amount.checked_mul(self.unit_ms())?.checked_add(self.origin_ms(now_ms))
    }
}

#[cold]
pub(super) fn invalid_expiry(command: &[u8]) -> Failure {
    Failure::error([b"ERR invalid expire time in '", &command.to_ascii_lowercase()[..], b"' command"].concat())
}
