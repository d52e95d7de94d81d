//! Doubles as C converts them and Redis prints them.

use super::grisu;

/// A cast to `long long` on x86-64, where all that does not fit becomes the least value.
pub(super) fn truncate(number: f64) -> i64 {
    if number < i64::MAX as f64 { number as i64 } else { i64::MIN }
}

/// `printf`'s `%.*g`.
pub(super) fn general(number: f64, precision: usize) -> String {
    let scientific = format!("{:.*e}", precision - 1, number.abs());
    let Some((mantissa, Ok(exponent))) = scientific.split_once('e').map(|(left, right)| (left, right.parse())) else {
        return not_finite(number);
    };
    let exponent_width = (!(-4..precision as i32).contains(&exponent)).then_some(2);
    lay_out(number, mantissa.replace('.', "").trim_end_matches('0'), exponent, exponent_width)
}

/// As Redis 7.2 and later print a double, but that -0 is `0`.
pub(super) fn shortest(number: f64) -> String {
    if !number.is_finite() {
        return not_finite(number);
    }
    if number.fract() == 0.0 && number.abs() <= (1u64 << 62) as f64 {
        return (number as i64).to_string();
    }
    let (digits, last_place) = grisu::decimal(number.abs());
    let exponent = last_place + digits.ilog10() as i32;
    let is_plain = if last_place >= 0 { last_place < 8 } else { last_place > -7 || exponent.abs() < 4 };
    lay_out(number, &digits.to_string(), exponent, (!is_plain).then_some(1))
}

fn sign(number: f64) -> &'static str {
    if number.is_sign_negative() { "-" } else { "" }
}

fn not_finite(number: f64) -> String {
    format!("{}{}", sign(number), if number.is_nan() { "nan" } else { "inf" })
}

/// `exponent` is that of the first digit. It is written only if it is given a width.
fn lay_out(number: f64, digits: &str, exponent: i32, exponent_width: Option<usize>) -> String {
    let (sign, places) = (sign(number), exponent.unsigned_abs() as usize);
    let with_point = |whole: usize| match digits.split_at_checked(whole) {
        Some((whole, fraction)) if !fraction.is_empty() => format!("{sign}{whole}.{fraction}"),
        _ => format!("{sign}{digits:0<whole$}"),
    };
    match (exponent_width, exponent < 0) {
        (None, true) => format!("{sign}0.{}{digits}", "0".repeat(places - 1)),
        (None, false) => with_point(places + 1),
        (Some(width), negative) => format!("{}e{}{places:0width$}", with_point(1), if negative { '-' } else { '+' }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubles_print_as_in_redis_8_even_where_fewer_digits_would_do() {
        let expected = ["0.1", "-1e-7", "0.00001", "1e+21", "6809999999999999000000", "593893365445186.7", "inf"];
        assert_eq!([0.1, -1e-7, 1e-5, 1e21, 6.81e21, 593_893_365_445_186.8, f64::INFINITY].map(shortest), expected);
    }

    #[test]
    fn doubles_of_every_exponent_read_back() {
        for bits in (0..2047u64).flat_map(|exponent| [0, 1, (1 << 52) - 1].map(|fraction| exponent << 52 | fraction)) {
            let number = f64::from_bits(bits);
            assert_eq!([shortest(number).parse(), general(number, 17).parse()], [Ok(number), Ok(number)]);
        }
    }

    #[test]
    fn the_general_form_is_that_of_printf() {
        let expected = ["0", "-0", "100", "0.0001", "1e-05", "1e+14", "0.33333333333333"];
        assert_eq!([0.0, -0.0, 100.0, 1e-4, 1e-5, 1e14, 1.0 / 3.0].map(|number| general(number, 14)), expected);
    }
}
