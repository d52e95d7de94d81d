//! Parses numbers as Redis does.

pub(crate) use super::double::push_double;

/// Parses an integer in its canonical form only. As in a server, `007`, `+1` and `-0` are not integers.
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

/// Parses text that consists only of decimal digits.
pub(crate) fn parse_unsigned(text: &[u8]) -> Option<u64> {
    text.first().filter(|first| first.is_ascii_digit())?;
    str::from_utf8(text).ok()?.parse().ok()
}

/// Parses a decimal number or an infinity. NaN is rejected.
#[inline]
pub(crate) fn parse_double(text: &[u8]) -> Option<f64> {
    short_decimal(text).or_else(|| str::from_utf8(text).ok()?.parse().ok().filter(|number: &f64| !number.is_nan()))
}

/// The fast path for up to 15 digits. They and their power of ten are exact as doubles, so one division rounds
/// correctly.
#[inline]
fn short_decimal(text: &[u8]) -> Option<f64> {
    const POWERS: [f64; 16] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    if !(2..=15).contains(&text.len()) {
        return None;
    }
    let mut digits = 0;
    let mut decimals = None;
    for (index, &byte) in text.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
            b'.' if decimals.is_none() => decimals = Some(text.len() - 1 - index),
            _ => return None,
        }
    }
    Some(digits as f64 / POWERS[decimals.unwrap_or(0)])
}

/// Returns the integer that Redis stores and prints instead of `number`, if there is one.
#[inline]
pub(crate) fn double_as_int(number: f64) -> Option<i64> {
    let whole = number as i64;
    (whole.unsigned_abs() <= 1 << 62 && (whole as f64).to_bits() == number.to_bits()).then_some(whole)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seeded;

    #[test]
    fn only_canonical_decimals_are_integers() {
        for text in ["", "007", "+1", "-0", "-", " 1", "1.0", "9223372036854775808", "-9223372036854775809"] {
            assert_eq!(parse_int(text.as_bytes()), None, "{text}");
        }
        for number in [0, -1, i64::MIN, i64::MAX] {
            assert_eq!(parse_int(number.to_string().as_bytes()), Some(number));
        }
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn the_fast_path_rounds_as_the_standard_parser_does(text in "[0-9]{0,8}\\.?[0-9]{0,8}") {
            prop_assert_eq!(parse_double(text.as_bytes()), text.parse().ok());
        }
    }
}
