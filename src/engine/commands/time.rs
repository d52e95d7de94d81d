//! The four ways to write the expiry time of a key or a field.

use crate::engine::Failure;
use crate::engine::args::is;

/// The unit and origin of a time in a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TimeFormat {
    Seconds,
    Millis,
    UnixSeconds,
    UnixMillis,
}

impl TimeFormat {
    /// Returns the format that an option such as `PXAT` names.
    #[inline]
    pub(super) fn from_option(arg: &[u8]) -> Option<TimeFormat> {
        [
            ("pxat", TimeFormat::UnixMillis),
            ("ex", TimeFormat::Seconds),
            ("px", TimeFormat::Millis),
            ("exat", TimeFormat::UnixSeconds),
        ]
        .into_iter()
        .find_map(|(name, time)| is(arg, name).then_some(time))
    }

    pub(super) fn unit_ms(self) -> i64 {
        if matches!(self, TimeFormat::Seconds | TimeFormat::UnixSeconds) { 1000 } else { 1 }
    }

    fn origin_ms(self, now_ms: i64) -> i64 {
        if matches!(self, TimeFormat::Seconds | TimeFormat::Millis) { now_ms } else { 0 }
    }

    /// Returns the milliseconds from this format's origin to `deadline_ms`, or 0 if that is negative.
    pub(super) fn ms_until(self, deadline_ms: i64, now_ms: i64) -> i64 {
        deadline_ms.saturating_sub(self.origin_ms(now_ms)).max(0)
    }

    /// Converts `amount` to Unix milliseconds. Returns `None` on overflow.
    #[inline]
    pub(super) fn deadline(self, amount: i64, now_ms: i64) -> Option<i64> {
        amount.checked_mul(self.unit_ms())?.checked_add(self.origin_ms(now_ms))
    }
}

#[cold]
pub(super) fn invalid_expiry(command: &[u8]) -> Failure {
    Failure::error([b"ERR invalid expire time in '", &command.to_ascii_lowercase()[..], b"' command"].concat())
}
