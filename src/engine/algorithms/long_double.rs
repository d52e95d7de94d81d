//! The arithmetic of `INCRBYFLOAT` and `HINCRBYFLOAT`: C's `long double` on x86-64, with a 64-bit significand.

use std::fmt;

use rustc_apfloat::ieee::{Double, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Status};

use crate::encoding::double::{push_general, push_general_digits};

/// The longest number that Redis accepts. The limit also bounds the time that parsing takes.
const MAX_TEXT_LEN: usize = 5 * 1024 - 1;
/// A larger exponent overflows or underflows, whatever digits precede it.
const MAX_EXPONENT: i32 = 40_000;
const DECIMALS: usize = 17;
/// The stored exponent at which the significand's lowest bit is worth 1.
const UNIT_EXPONENT: i32 = 16_383 + 63;

/// An x87 extended-precision number. It displays as Redis prints it: 17 decimals, without trailing zeros. Only
/// [`Self::plus`] can produce NaN.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(crate) struct LongDouble(X87DoubleExtended);

impl std::ops::Neg for LongDouble {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl LongDouble {
    pub(crate) const ZERO: Self = Self(X87DoubleExtended::ZERO);

    pub(crate) fn largest() -> Self {
        Self(X87DoubleExtended::largest())
    }

    /// Parses a decimal or hexadecimal number or an infinity, as `strtold` does. Rejects spaces, NaN, and numbers that
    /// overflow or that underflow to zero.
    pub(crate) fn parse(text: &[u8]) -> Option<Self> {
        if text.len() > MAX_TEXT_LEN {
            return None;
        }
        let text = std::str::from_utf8(text).ok()?;
        if let Ok(integer @ 1..) = text.parse::<u64>() {
            return Some(Self(X87DoubleExtended::from_u128(integer.into()).value));
        }
        let (negative, magnitude) = split_sign(text);
        let magnitude = parse_magnitude(&magnitude.to_ascii_lowercase())?;
        Some(Self(if negative { -magnitude } else { magnitude }))
    }

    pub(crate) fn is_finite(self) -> bool {
        self.0.is_finite()
    }

    /// Returns `None` where Redis replies "increment would produce NaN or Infinity".
    pub(crate) fn checked_add(self, other: Self) -> Option<Self> {
        Some(self.plus(other)).filter(|sum| sum.is_finite())
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self((self.0 + other.0).value)
    }

    /// Rounds towards zero. Returns `None` if the result does not fit.
    pub(crate) fn truncated(self) -> Option<i64> {
        let whole = self.0.to_i128(64);
        (!whole.status.contains(Status::INVALID_OP)).then_some(whole.value as i64)
    }

    /// Formats the number like `printf`'s `%.17Lg`.
    pub(crate) fn to_general(self) -> Vec<u8> {
        let nearest = f64::from(self);
        let mut text = Vec::new();
        // `rustc_apfloat` rounds halves up, so ask it for enough digits to recognize an exact half.
        let scientific = format!("{:width$.70}", self.0.abs(), width = 0);
        let Some((mantissa, Ok(exponent))) =
            scientific.split_once('E').map(|(left, right)| (left, right.parse::<i32>()))
        else {
            // On x86-64, the sum of opposite infinities has its sign set.
            push_general(&mut text, if nearest.is_nan() { -f64::NAN } else { nearest }, DECIMALS);
            return text;
        };
        let digits = format!("{:0<DECIMALS$}", mantissa.replace('.', "").trim_end_matches('0'));
        let (kept, dropped) = digits.split_at(DECIMALS);
        let kept = kept.parse::<u64>().unwrap_or(0);
        let rounded = (kept + u64::from(dropped > "5" || dropped == "5" && kept % 2 == 1)).to_string();
        push_general_digits(&mut text, nearest, &rounded, exponent + i32::from(rounded.len() > DECIMALS), DECIMALS);
        text
    }
}

impl From<f64> for LongDouble {
    fn from(number: f64) -> Self {
        Self(Double::from_bits(number.to_bits().into()).convert(&mut false).value)
    }
}

impl From<LongDouble> for f64 {
    fn from(number: LongDouble) -> Self {
        let nearest: Double = number.0.convert(&mut false).value;
        f64::from_bits(nearest.to_bits() as u64)
    }
}

fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['+', '-']).unwrap_or(text))
}

fn parse_magnitude(text: &str) -> Option<X87DoubleExtended> {
    if matches!(text, "inf" | "infinity") {
        return Some(X87DoubleExtended::INFINITY);
    }
    let (prefix, radix, marker) = if text.starts_with("0x") { ("0x", 16, 'p') } else { ("", 10, 'e') };
    let text = &text[prefix.len()..];
    let (digits, exponent) = text.split_once(marker).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let digits = [whole, fraction].concat();
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return None;
    }
    let exponent = parse_exponent(exponent)?;
    let digits = digits.trim_start_matches('0');
    if digits.is_empty() {
        return Some(X87DoubleExtended::ZERO);
    }
    let exponent = exponent - fraction.len() as i32 * if radix == 16 { 4 } else { 1 };
    let number: X87DoubleExtended = format!("{prefix}{digits}{marker}{exponent}").parse().ok()?;
    number.is_finite_non_zero().then_some(number)
}

fn parse_exponent(text: &str) -> Option<i32> {
    let (negative, digits) = split_sign(text);
    let magnitude =
        digits.chars().try_fold(0, |sum, digit| Some(MAX_EXPONENT.min(sum * 10 + digit.to_digit(10)? as i32)))?;
    (!digits.is_empty()).then_some(if negative { -magnitude } else { magnitude })
}

impl fmt::Display for LongDouble {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.0.is_negative() { "-" } else { "" };
        if !self.is_finite() {
            return write!(out, "{sign}inf");
        }
        let bits = self.0.to_bits();
        let significand = bits as u64;
        let exponent = ((bits >> 64) as i32 & 0x7fff) - UNIT_EXPONENT;
        if exponent >= 0 {
            out.write_str(sign)?;
            return write_integer(out, significand, exponent.unsigned_abs());
        }
        let one = 10u128.pow(DECIMALS as u32);
        let scaled = shift_to_nearest_even(u128::from(significand) * one, exponent.unsigned_abs());
        match (scaled / one, scaled % one) {
            (0, 0) => out.write_str("0"),
            (whole, 0) => write!(out, "{sign}{whole}"),
            (whole, fraction) => {
                write!(out, "{sign}{whole}.{}", format!("{fraction:0DECIMALS$}").trim_end_matches('0'))
            }
        }
    }
}

/// Shifts right, rounding to the nearest and ties to even. `number` must be below 2^121, and `shift` must not be zero.
fn shift_to_nearest_even(number: u128, shift: u32) -> u128 {
    let shift = shift.min(127);
    (number + (1 << (shift - 1)) - 1 + (number >> shift & 1)) >> shift
}

/// Writes every digit of `significand` × 2^`exponent`.
fn write_integer(out: &mut fmt::Formatter<'_>, significand: u64, mut exponent: u32) -> fmt::Result {
    const BASE: u128 = 10u128.pow(18);
    let mut limbs = vec![u128::from(significand)];
    loop {
        let shift = exponent.min(60);
        let mut carry = 0;
        for limb in &mut limbs {
            let product = (*limb << shift) + carry;
            (*limb, carry) = (product % BASE, product / BASE);
        }
        while carry > 0 {
            limbs.push(carry % BASE);
            carry /= BASE;
        }
        exponent -= shift;
        if exponent == 0 {
            break;
        }
    }
    let mut limbs = limbs.iter().rev();
    limbs.next().map_or(Ok(()), |top| write!(out, "{top}"))?;
    limbs.try_for_each(|limb| write!(out, "{limb:018}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(left: &str, right: &str) -> Option<String> {
        let [left, right] = [left, right].map(|text| LongDouble::parse(text.as_bytes()).unwrap());
        left.checked_add(right).map(|sum| sum.to_string())
    }

    #[test]
    fn sums_print_as_redis_prints_them() {
        for (left, right, expected) in [
            ("0.1", "0.2", "0.3"),
            ("10.5", "5.0e3", "5010.5"),
            ("1000", "1.8", "1001.79999999999999999"),
            ("-1e-30", "0", "0"),
            ("0x1.8", "+.5", "2"),
            ("1e30", "1", "1000000000000000000024696061952"),
            ("0e99999999999999999999", "-7.", "-7"),
        ] {
            assert_eq!(sum(left, right).unwrap(), expected, "{left} + {right}");
        }
    }

    #[test]
    fn an_infinite_sum_is_refused() {
        assert_eq!([sum("1e4932", "1e4932"), sum("inf", "1"), sum("Infinity", "-inf")], [None, None, None]);
    }

    #[test]
    fn text_that_redis_refuses_is_refused() {
        let too_long = "0".repeat(MAX_TEXT_LEN + 1);
        for text in ["", " 1", "1 ", "nan", ".", "1e", "0x", "--1", "1.2.3", "1\0", "1e5000", "1e-5000", &too_long] {
            assert_eq!(LongDouble::parse(text.as_bytes()), None, "{text:?}");
        }
        assert_eq!(LongDouble::parse(&too_long.as_bytes()[1..]), Some(LongDouble::ZERO));
    }
}
