//! The length limits and ranges that the string and bit commands share.

use crate::engine::value::Value;
use crate::engine::{Engine, Failure, Mode, Outcome, args};

/// The default of `proto-max-bulk-len`.
pub(super) const MAX_BULK_LEN: usize = 512 << 20;
const MAX_REPLAY_LEN: usize = u32::MAX as usize;

/// Checks a string's new length. Redis does not apply `proto-max-bulk-len` while loading an AOF, because the server
/// that wrote it may have had a higher limit.
#[inline]
pub(super) fn check_length(mode: Mode, length: usize) -> Outcome {
    match mode {
        Mode::Serve if length > MAX_BULK_LEN => {
            Err(Failure::fixed("ERR string exceeds maximum allowed size (proto-max-bulk-len)"))
        }
        _ if length > MAX_REPLAY_LEN => Err(Failure::Limit("a string would be longer than the limit of 4 GiB".into())),
        _ => Ok(()),
    }
}

/// Returns the string at `key`, creating it if needed, after checking that it may grow to `new_len` bytes. The caller
/// grows it.
#[inline]
pub(super) fn growable_string<'a>(engine: &'a mut Engine, key: &[u8], new_len: usize) -> Outcome<&'a mut Vec<u8>> {
    let position = engine.keys.position(key);
    let old_len =
        position.map_or(Ok(0), |position| engine.keys.value_at_mut(position).write_string().map(|text| text.len()))?;
    if new_len > old_len {
        check_length(engine.mode, new_len)?;
        engine.budget.claim(new_len - old_len)?;
    }
    match position {
        Some(position) => engine.keys.value_at_mut(position).write_string(),
        None => {
            engine.keys.get_or_create(key, || Value::Buffer(Box::new(Vec::with_capacity(new_len)))).0.write_string()
        }
    }
}

/// Resolves a range like [`args::span`], except that an end before the start of the string means the first position.
pub(super) fn clamped_span(start: i64, end: i64, length: usize) -> std::ops::Range<usize> {
    args::index_range(start, end.max(-(length as i64)), length)
}
