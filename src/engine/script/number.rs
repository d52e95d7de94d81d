//! Converts doubles as C does, and formats them as Redis does.

use crate::encoding::double::{push_as_redis, push_general};

/// Casts as C does to `long long` on x86-64, where a value out of range becomes `i64::MIN`.
pub(super) fn truncate(number: f64) -> i64 {
    if number < i64::MAX as f64 { number as i64 } else { i64::MIN }
}

/// Formats as `printf`'s `%.*g` does.
pub(super) fn general(number: f64, precision: usize) -> Vec<u8> {
    let mut text = Vec::new();
    push_general(&mut text, number, precision);
    text
}

/// Formats as Redis 7.2 and later do, except that -0 is `0`.
pub(super) fn shortest(number: f64) -> Vec<u8> {
    let mut text = Vec::new();
    push_as_redis(&mut text, if number == 0.0 { 0.0 } else { number });
    text
}
