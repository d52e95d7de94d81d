//! Numbers as Redis reads and prints them.

use std::io::Write;

/// The integer that `text` spells in the only way a server would print it: `007`, `+1` and `-0` are text.
#[inline]
pub(crate) fn parse_int(text: &[u8]) -> Option<i64> {
    match text {
        [b'1'..=b'9', ..] => parse_digits(text).and_then(|number| i64::try_from(number).ok()),
        [b'0'] => Some(0),
        [b'-', digits @ ..] if matches!(digits, [b'1'..=b'9', ..]) => 0i64.checked_sub_unsigned(parse_digits(digits)?),
        _ => None,
    }
}

#[inline]
fn parse_digits(digits: &[u8]) -> Option<u64> {
    if digits.len() > 19 {
        return None;
    }
    digits.iter().try_fold(0, |number, digit| digit.is_ascii_digit().then(|| number * 10 + u64::from(digit - b'0')))
}

/// Decimal digits and nothing else.
pub(crate) fn parse_unsigned(text: &[u8]) -> Option<u64> {
    text.first().filter(|first| first.is_ascii_digit())?;
    str::from_utf8(text).ok()?.parse().ok()
}

/// A decimal number or an infinity, never NaN.
#[inline]
pub(crate) fn parse_double(text: &[u8]) -> Option<f64> {
    short_decimal(text).or_else(|| str::from_utf8(text).ok()?.parse().ok().filter(|number: &f64| !number.is_nan()))
}

/// Up to 15 digits and their power of ten are both exact as doubles, so one division rounds correctly.
#[inline]
fn short_decimal(text: &[u8]) -> Option<f64> {
    const POWERS: [f64; 16] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    if !(2..=15).contains(&text.len()) {
        return None;
    }
    let (mut digits, mut decimals) = (0, None);
    for (index, &byte) in text.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
            b'.' if decimals.is_none() => decimals = Some(text.len() - 1 - index),
            _ => return None,
        }
    }
    Some(digits as f64 / POWERS[decimals.unwrap_or(0)])
}

/// The integer that Redis stores and prints in place of `number`, if there is one.
#[inline]
pub(crate) fn double_as_int(number: f64) -> Option<i64> {
    let whole = number as i64;
    (whole.unsigned_abs() <= 1 << 62 && (whole as f64).to_bits() == number.to_bits()).then_some(whole)
}

/// Appends digits that read back as exactly `number`, laid out as Redis 7.2 and later do.
pub(crate) fn push_double(out: &mut Vec<u8>, number: f64) {
    if let Some(whole) = double_as_int(number) {
        return out.extend_from_slice(itoa::Buffer::new().format(whole).as_bytes());
    }
    if !number.is_finite() || number == 0.0 {
        return out.extend_from_slice(number.to_string().to_lowercase().as_bytes());
    }
    if (1e-3..1e15).contains(&number.abs()) {
        return out.extend_from_slice(zmij::Buffer::new().format_finite(number).as_bytes());
    }
    let scientific = format!("{:e}", number.abs());
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let (digits, exponent) = (mantissa.replace('.', ""), exponent.parse::<i32>().unwrap_or(0));
    let zeros_after = exponent + 1 - digits.len() as i32;
    let sign = if number < 0.0 { "-" } else { "" };
    let _ = match zeros_after {
        0..=7 => write!(out, "{sign}{digits}{}", "0".repeat(zeros_after as usize)),
        -6..0 if exponent < 0 => write!(out, "{sign}0.{}{digits}", "0".repeat((-exponent - 1) as usize)),
        -6..0 => write!(out, "{sign}{}.{}", &digits[..=exponent as usize], &digits[exponent as usize + 1..]),
        _ => write!(out, "{sign}{mantissa}e{exponent:+}"),
    };
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seeded;

    fn printed(number: f64) -> String {
        let mut out = Vec::new();
        push_double(&mut out, number);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn only_canonical_decimals_are_integers() {
        for text in ["", "007", "+1", "-0", "-", " 1", "1.0", "9223372036854775808", "-9223372036854775809"] {
            assert_eq!(parse_int(text.as_bytes()), None, "{text}");
        }
        for number in [0, -1, i64::MIN, i64::MAX] {
            assert_eq!(parse_int(number.to_string().as_bytes()), Some(number));
        }
    }

    #[test]
    fn doubles_are_laid_out_as_a_server_replies() {
        let texts =
            ["-0", "0.1", "1e+21", "1e-7", "0.000015", "1.234e-4", "0.0012345678", "9223372036854776000", "-inf"];
        assert_eq!(texts.map(|text| printed(text.parse().unwrap())), texts);
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn a_printed_double_reads_back_exactly(number in prop::num::f64::NORMAL | prop::num::f64::SUBNORMAL) {
            prop_assert_eq!(parse_double(printed(number).as_bytes()), Some(number));
        }

        #[test]
        fn the_short_path_rounds_as_the_long_one(text in "[0-9]{0,8}\\.?[0-9]{0,8}") {
            prop_assert_eq!(parse_double(text.as_bytes()), text.parse().ok());
        }
    }
}
