//! Formats doubles as C and Redis do.

use std::io::Write;

use super::grisu;
use super::number::double_as_int;

/// Appends `number` byte for byte as Redis 7.2 and later print it.
pub(crate) fn push_as_redis(out: &mut Vec<u8>, number: f64) {
    if let Some(whole) = double_as_int(number) {
        return out.extend_from_slice(itoa::Buffer::new().format(whole).as_bytes());
    }
    if !number.is_finite() || number == 0.0 {
        return push_special(out, number);
    }
    let (digits, last_place) = grisu::decimal(number.abs());
    let exponent = last_place + digits.ilog10() as i32;
    let is_plain = if last_place >= 0 { last_place < 8 } else { last_place > -7 || exponent.abs() < 4 };
    push_digits(out, number, itoa::Buffer::new().format(digits), exponent, (!is_plain).then_some(1));
}

/// Appends digits that parse back to exactly `number`. This is faster than [`push_as_redis`]. It differs only for some
/// numbers of 16 digits or more, and in never using an exponent between 1e-3 and 1e15.
pub(crate) fn push_double(out: &mut Vec<u8>, number: f64) {
    if double_as_int(number).is_none() && (1e-3..1e15).contains(&number.abs()) {
        out.extend_from_slice(zmij::Buffer::new().format_finite(number).as_bytes());
    } else {
        push_as_redis(out, number);
    }
}

/// Appends `number` in the `%.*g` format of `printf`.
pub(crate) fn push_general(out: &mut Vec<u8>, number: f64, precision: usize) {
    let scientific = format!("{:.*e}", precision - 1, number.abs());
    let Some((mantissa, Ok(exponent))) = scientific.split_once('e').map(|(left, right)| (left, right.parse())) else {
        return push_special(out, number);
    };
    push_general_digits(out, number, &mantissa.replace('.', ""), exponent, precision);
}

/// Appends already rounded `digits` in the format of [`push_general`]. `number` supplies only the sign.
pub(crate) fn push_general_digits(out: &mut Vec<u8>, number: f64, digits: &str, exponent: i32, precision: usize) {
    let exponent_width = (!(-4..precision as i32).contains(&exponent)).then_some(2);
    push_digits(out, number, digits.trim_end_matches('0'), exponent, exponent_width);
}

fn push_special(out: &mut Vec<u8>, number: f64) {
    out.extend(number.is_sign_negative().then_some(b'-'));
    out.extend(number.abs().to_string().to_lowercase().bytes());
}

/// Appends `digits`, whose first digit has the power of ten `exponent`. With an `exponent_width`, the notation is
/// scientific.
fn push_digits(out: &mut Vec<u8>, number: f64, digits: &str, exponent: i32, exponent_width: Option<usize>) {
    let places = exponent.unsigned_abs() as usize;
    let (whole, zeros) = match exponent_width {
        Some(_) => (1, 0),
        None if exponent < 0 => (0, places - 1),
        None => (places + 1, 0),
    };
    let (before, after) = digits.split_at(whole.min(digits.len()));
    out.extend(number.is_sign_negative().then_some(b'-'));
    out.extend(before.bytes().chain(std::iter::repeat_n(b'0', whole.max(1) - before.len())));
    if !after.is_empty() {
        out.push(b'.');
        out.extend(std::iter::repeat_n(b'0', zeros).chain(after.bytes()));
    }
    if let Some(width) = exponent_width {
        // Writing to a `Vec` cannot fail.
        let _ = write!(out, "e{}{places:0width$}", if exponent < 0 { '-' } else { '+' });
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seeded;

    fn printed(push: impl Fn(&mut Vec<u8>, f64), number: f64) -> String {
        let mut out = Vec::new();
        push(&mut out, number);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn doubles_are_formatted_as_in_server_replies() {
        let texts =
            ["-0", "0.1", "1e+21", "1e-7", "0.000015", "1.234e-4", "0.0012345678", "9223372036854776000", "-inf"];
        assert_eq!(texts.map(|text| printed(push_double, text.parse().unwrap())), texts);
        assert_eq!(texts.map(|text| printed(push_as_redis, text.parse().unwrap())), texts);
    }

    #[test]
    fn doubles_print_as_in_redis_8_even_where_fewer_digits_would_do() {
        let expected = ["6809999999999999000000", "593893365445186.7"];
        assert_eq!([6.81e21, 593_893_365_445_186.8].map(|number| printed(push_as_redis, number)), expected);
    }

    #[test]
    fn doubles_of_every_exponent_round_trip() {
        for bits in (0..2047u64).flat_map(|exponent| [0, 1, (1 << 52) - 1].map(|fraction| exponent << 52 | fraction)) {
            let number = f64::from_bits(bits);
            assert_eq!(printed(push_as_redis, number).parse(), Ok(number));
            assert_eq!(printed(|out, number| push_general(out, number, 17), number).parse(), Ok(number));
        }
    }

    #[test]
    fn the_general_format_matches_printf() {
        let general = |number| printed(|out, number| push_general(out, number, 14), number);
        let expected = ["0", "-0", "100", "0.0001", "1e-05", "1e+14", "0.33333333333333"];
        assert_eq!([0.0, -0.0, 100.0, 1e-4, 1e-5, 1e14, 1.0 / 3.0].map(general), expected);
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn a_printed_double_round_trips(number in prop::num::f64::NORMAL | prop::num::f64::SUBNORMAL) {
            prop_assert_eq!(printed(push_double, number).parse(), Ok(number));
        }
    }
}
