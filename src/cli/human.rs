//! Sizes, times and durations as people read them.

pub(super) use crate::diagnostics::utc as time;
use crate::diagnostics::{count, printable};

pub(super) fn size(bytes: u64) -> String {
    let mut scaled = bytes as f64;
    let mut unit = None;
    for larger in ["KiB", "MiB", "GiB", "TiB"] {
        if scaled >= 1024.0 {
            scaled /= 1024.0;
            unit = Some(larger);
        }
    }
    unit.map_or_else(|| count(bytes, "byte"), |unit| format!("{scaled:.1} {unit}"))
}

/// Formats a duration in the largest unit of which there are at least two.
pub(super) fn duration(milliseconds: u64) -> String {
    let seconds = milliseconds / 1000;
    let units = [(31_557_600, "year"), (86_400, "day"), (3600, "hour"), (60, "minute")];
    let (length, unit) = units.into_iter().find(|(length, _)| seconds >= 2 * length).unwrap_or((1, "second"));
    count(seconds / length, unit)
}

pub(super) fn time_with_age(unix_ms: i64, now_ms: i64) -> String {
    let time = time(unix_ms);
    let apart = duration(unix_ms.abs_diff(now_ms));
    if unix_ms <= now_ms { format!("{time} ({apart} ago)") } else { format!("{time} (in {apart})") }
}

pub(super) fn prefix(prefix: &[u8]) -> String {
    if prefix.is_empty() { "(no prefix)".to_owned() } else { printable(prefix) + "*" }
}
