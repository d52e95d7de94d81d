//! Option values as people type them, in any letter case. An ambiguous one is refused.

use std::ffi::OsString;
use std::ops::RangeInclusive;

use clap::builder::{OsStringValueParser, TypedValueParser};
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::fmt::rfc2822;
use jiff::tz::TimeZone;

use crate::encoding::slot::SLOTS;
use crate::engine::table;
use crate::model::KeyType;
use crate::platform;
use crate::source::Position;

/// Parses a time to Unix milliseconds. A time without a zone is UTC, as in all our output, so it means the same on
/// every machine.
pub(crate) fn time(text: &str) -> Result<i64, String> {
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ").to_uppercase();
    let (whole, fraction) = text.trim_start_matches('@').split_once('.').unwrap_or((text.trim_start_matches('@'), ""));
    if let Some(number) = whole
        .parse::<i64>()
        .ok()
        .filter(|_| fraction.is_empty() || whole.len() >= 9 && fraction.bytes().all(|byte| byte.is_ascii_digit()))
    {
        let thousandths = format!("{fraction:0<3.3}").parse().unwrap_or(0);
        // Eight digits may be a date, and eleven are centuries away as seconds and in 1973 as milliseconds.
        return match number {
            0..10_000_000 | 100_000_000..10_000_000_000 => Ok(number * 1000 + thousandths),
            _ if whole.starts_with('1') && matches!(whole.len(), 16 | 19) => {
                Err("this looks like microseconds or nanoseconds; give seconds or milliseconds".to_owned())
            }
            100_000_000_000.. if !whole.starts_with("20") || whole.len() == 13 => Ok(number),
            _ => Err("this number is ambiguous; write the time as 2026-12-21 05:00".to_owned()),
        };
    }
    calendar_time(&text).map(Timestamp::as_millisecond).ok_or_else(|| {
        "expected Unix seconds or milliseconds, 2026-12-21T05:00:00+01:00, or 2026-12-21 05:00 (UTC)".to_owned()
    })
}

/// Parses loose ISO 8601, the date of a mail or HTTP header, or a timestamp from a server's logfile.
fn calendar_time(text: &str) -> Option<Timestamp> {
    const LOOSE: [&str; 5] =
        ["%Y-%m-%d %H:%M:%S%.f", "%Y-%m-%d %H:%M", "%Y/%m/%d %H:%M:%S%.f", "%Y/%m/%d %H:%M", "%d %b %Y %H:%M:%S%.f"];
    let bare = ["UTC", "GMT"].iter().find_map(|zone| text.strip_suffix(zone)).map_or(text, str::trim_end);
    let loose = || {
        // With a year of two digits, the order would be a guess.
        LOOSE.iter().find_map(|form| DateTime::strptime(form, bare).ok()).filter(|time| time.year() >= 1970)
    };
    let zoned = bare
        .replace(" +", "+")
        .replace(" -", "-")
        .parse()
        .or_else(|_| rfc2822::parse(text).map(|time| time.timestamp()));
    zoned.ok().or_else(|| TimeZone::UTC.to_timestamp(bare.parse().ok().or_else(loose)?).ok())
}

/// Parses a size in bytes. `MB` is a million and `MiB` 2^20; a bare `M` could be either.
pub(crate) fn size(text: &str) -> Result<u64, String> {
    let text = text.trim().to_lowercase();
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let power = |letter: u8| b"kmgt".iter().position(|&known| known == letter).map(|index| index as i32 + 1);
    let factor = match *unit.trim().as_bytes() {
        [] | [b'b'] => Some(1.0),
        _ if matches!(unit.trim(), "byte" | "bytes") => Some(1.0),
        [b',', ..] => return Err("a comma is ambiguous; write 1500 or 1.5".to_owned()),
        [letter, b'b'] => power(letter).map(|power| 1000f64.powi(power)),
        [letter, b'i'] | [letter, b'i', b'b'] => power(letter).map(|power| 1024f64.powi(power)),
        [letter] if power(letter).is_some() => {
            let letter = char::from(letter).to_ascii_uppercase();
            return Err(format!("{letter} is ambiguous; write {number}{letter}B or {number}{letter}iB"));
        }
        _ => None,
    };
    let bytes = number.parse::<f64>().ok().zip(factor).map(|(number, factor)| (number * factor).round());
    bytes
        .filter(|bytes| *bytes < 1e18)
        .map(|bytes| bytes as u64)
        .ok_or("expected a size such as 4096, 10MB or 1.5GiB".to_owned())
}

pub(crate) fn slots(text: &str) -> Result<RangeInclusive<u16>, String> {
    let (first, last) = text.split_once(['-', '\u{2013}']).unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last && last < SLOTS => Ok(first..=last),
        _ => Err(format!("expected a slot or a range such as 0-5460, up to {}", SLOTS - 1)),
    }
}

pub(crate) fn key_type(text: &str) -> Result<KeyType, String> {
    let name = text.trim().to_lowercase();
    let name = if name.replace(['-', '_', ' '], "") == "sortedset" { "zset" } else { &name };
    KeyType::from_name(name).ok_or_else(|| format!("expected one of {}", KeyType::ALL.map(KeyType::name).join(", ")))
}

/// Splits `OLD=NEW` at the first `=`.
pub(crate) fn pair(text: &str) -> Result<(String, String), String> {
    text.split_once('=').map(|(old, new)| (old.to_owned(), new.to_owned())).ok_or("expected OLD=NEW".to_owned())
}

pub(crate) fn database(text: &str) -> Result<u32, String> {
    text.trim().parse().map_err(|_| "expected the number of a database".to_owned())
}

pub(crate) fn database_pair(text: &str) -> Result<(u32, u32), String> {
    let number = |text: &str| text.trim().parse::<i32>().ok().and_then(|db| u32::try_from(db).ok());
    text.split_once('=')
        .and_then(|(from, to)| number(from).zip(number(to)))
        .ok_or("expected two numbers, as in 3=0".to_owned())
}

pub(crate) fn module_name(text: &str) -> Result<String, String> {
    let name = Some(text.trim().to_owned()).filter(|name| name.len() == 9);
    name.ok_or("expected the nine characters that `rdbkit info` shows, such as ReJSON-RL".to_owned())
}

/// Parses `90s`, `26h`, `1.5 days` or `1h30m` to milliseconds. A bare number is refused, since it could be in any unit.
pub(crate) fn duration(text: &str) -> Result<u64, String> {
    let text = text.trim().to_lowercase();
    let is_digit = |c: char| c.is_ascii_digit() || c == '.';
    let mut rest = &*text;
    let mut total = Some(0.0).filter(|_| !text.is_empty());
    while !rest.is_empty() && text != "0" {
        let (number, after) = rest.split_at(rest.find(|c| !is_digit(c)).unwrap_or(rest.len()));
        let (unit, after) = after.split_at(after.find(is_digit).unwrap_or(after.len()));
        let length = match unit.trim() {
            "ms" | "msec" | "millisecond" | "milliseconds" => Some(1.0),
            "s" | "sec" | "secs" | "second" | "seconds" => Some(1e3),
            "m" | "min" | "mins" | "minute" | "minutes" => Some(60e3),
            "h" | "hr" | "hrs" | "hour" | "hours" => Some(3600e3),
            "d" | "day" | "days" => Some(86400e3),
            "w" | "week" | "weeks" => Some(7.0 * 86400e3),
            _ => None,
        };
        let term = length.zip(number.parse::<f64>().ok()).map(|(length, number)| number * length);
        total = total.zip(term).map(|(total, term)| total + term);
        rest = after;
    }
    total
        .filter(|total| *total < 1e18)
        .map(|total| total.round() as u64)
        .ok_or("expected a duration with a unit: ms, s, m, h, d or w, as in 26h".to_owned())
}

/// A point in time, given directly or as a duration before the present.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TimeOrAge {
    UnixMillis(i64),
    MillisAgo(u64),
}

impl TimeOrAge {
    pub(crate) fn unix_ms(self, now_ms: i64) -> i64 {
        match self {
            TimeOrAge::UnixMillis(time) => time,
            TimeOrAge::MillisAgo(age) => now_ms.saturating_sub_unsigned(age),
        }
    }
}

/// Parses a time, or a duration such as `1h`, `-1h` or `1 hour ago`.
pub(crate) fn time_or_age(text: &str) -> Result<TimeOrAge, String> {
    time(text).map(TimeOrAge::UnixMillis).or_else(|error| {
        let text = text.trim().to_lowercase();
        let age = text.strip_prefix('-').or(text.strip_suffix("ago")).unwrap_or(&text);
        duration(age).map(TimeOrAge::MillisAgo).map_err(|_| format!("{error}, or a duration such as 1h"))
    })
}

pub(crate) fn signed_duration(text: &str) -> Result<i64, String> {
    match text.trim().strip_prefix('-') {
        Some(back) => duration(back).map(|length| -(length as i64)),
        None => duration(text.trim().trim_start_matches('+')).map(|length| length as i64),
    }
}

/// Parses an offset in decimal, as we print it, or in hexadecimal after `0x`, as other tools do.
pub(crate) fn offset(text: &str) -> Result<u64, String> {
    let text = text.trim().to_lowercase();
    let offset = text.strip_prefix("0x").map_or_else(|| text.parse(), |digits| u64::from_str_radix(digits, 16));
    offset.map_err(|_| "expected an offset such as 10482 or 0x28f2".to_owned())
}

/// Parses `[FILE:]OFFSET`. The file name may be any bytes.
pub(crate) fn position() -> impl TypedValueParser<Value = Position> {
    OsStringValueParser::new().try_map(|text: OsString| {
        let mut pieces = text.as_encoded_bytes().rsplitn(2, |&byte| byte == b':');
        let offset = offset(&String::from_utf8_lossy(pieces.next().unwrap_or_default()));
        offset.map(|offset| Position { file: pieces.next().map(|file| platform::os_str(file).into()), offset })
    })
}

/// Returns a command name as the command table spells it, such as `xgroup|create`.
pub(crate) fn command_name(text: &str) -> Result<String, String> {
    let name = table::normalize_name(text);
    if name.is_empty() { Err("expected the name of a command".to_owned()) } else { Ok(name) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_moment_can_be_typed_in_many_ways() {
        for text in [
            "1797829200",
            "1797829200000",
            "2026-12-21 05:00",
            "2026-12-21t05:00:00z",
            "2026-12-21T06:00:00+01:00",
            " 2026-12-21 05:00:00 UTC",
            "2026-12-21\u{a0}05:00 gmt\r",
            "2026-12-21 06:00:00 +0100",
            "2026-12-21 00:00 -05:00",
            "2026-12-21 5:00",
            "2026/12/21 05:00:00",
            "Mon, 21 Dec 2026 06:00:00 +0100",
            "21 Dec 2026 05:00:00.000",
            "@1797829200",
            "1797829200.000417",
        ] {
            assert_eq!(time(text), Ok(1_797_829_200_000), "{text}");
        }
        assert_eq!(time("1797829200.5"), Ok(1_797_829_200_500));
    }

    #[test]
    fn ambiguous_values_are_refused() {
        assert!(["20261221", "202612210500", "17978292000", "12/01/2026", "-5"].iter().all(|text| time(text).is_err()));
        for text in [
            "1797829200000000",
            "12/01/26 05:00",
            "26-12-21 05:00",
            "2026-12-21 05:00 CET",
            "2026-12-21 5:00 PM",
            "21.12",
        ] {
            assert!(time(text).is_err(), "{text}");
        }
        assert!(["10M", "1,5GB", "MB", "-1"].iter().all(|text| size(text).is_err()));
    }

    #[test]
    fn durations_add_up_and_need_a_unit() {
        assert_eq!(
            ["1H30m", "-1.5 days", "+250ms", "0"].map(signed_duration),
            [Ok(5_400_000), Ok(-129_600_000), Ok(250), Ok(0)]
        );
        assert!(["", "26", "h", "1mo", "1h30", "1 5h"].iter().all(|text| duration(text).is_err()));
    }

    #[test]
    fn an_age_counts_back_from_the_present() {
        for text in ["1h", "-60m", "1 Hour ago", "1797825600"] {
            assert_eq!(time_or_age(text).unwrap().unix_ms(1_797_829_200_000), 1_797_825_600_000, "{text}");
        }
        assert!(["ago", "1mo", "--1h", "-1h ago"].iter().all(|text| time_or_age(text).is_err()));
    }

    #[test]
    fn sizes_have_decimal_and_binary_units() {
        assert_eq!(["12", "10mb", "1.5 GiB"].map(size), [Ok(12), Ok(10_000_000), Ok(3 << 29)]);
    }
}
