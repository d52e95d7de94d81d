//! Doubles as C converts them and Redis prints them.

use crate::encoding::double::{push_as_redis, push_general};

/// A cast to `long long` on x86-64, where all that does not fit becomes the least value.
pub(super) fn truncate(number: f64) -> i64 {
    if number < i64::MAX as f64 { number as i64 } else { i64::MIN }
}

/// `printf`'s `%.*g`.
pub(super) fn general(number: f64, precision: usize) -> Vec<u8> {
    let mut text = Vec::new();
    push_general(&mut text, number, precision);
    text
}

/// As Redis 7.2 and later print a double, but that -0 is `0`.
pub(super) fn shortest(number: f64) -> Vec<u8> {
    let mut text = Vec::new();
    push_as_redis(&mut text, if number == 0.0 { 0.0 } else { number });
    text
}
