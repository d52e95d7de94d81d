//! Addresses the bits of a string.

use crate::encoding::number::parse_int;
use crate::engine::commands::string_buffer::{MAX_BULK_LEN, growable_string};
use crate::engine::{Engine, Failure, Mode, Outcome};

/// Parses an offset that is given in units of `unit` bits, and returns it in bits.
#[inline]
pub(super) fn parse_offset(mode: Mode, arg: &[u8], unit: u32) -> Outcome<usize> {
    let offset = parse_int(arg).and_then(|number| usize::try_from(number.checked_mul(unit.into())?).ok());
    offset
        .filter(|offset| mode == Mode::Replay || offset / 8 < MAX_BULK_LEN)
        .ok_or(Failure::fixed("ERR bit offset is not an integer or out of range"))
}

#[inline]
pub(super) fn bit(text: &[u8], offset: usize) -> bool {
    text.get(offset / 8).is_some_and(|byte| byte & 0x80 >> (offset % 8) != 0)
}

/// Returns the string at `key`, padded with zeros to hold `bits` bits, and whether it grew.
#[inline]
pub(super) fn padded_string<'a>(engine: &'a mut Engine, key: &[u8], bits: usize) -> Outcome<(&'a mut [u8], bool)> {
    let length = bits.div_ceil(8);
    let text = growable_string(engine, key, length)?;
    let grows = text.len() < length;
    if grows {
        text.resize(length, 0);
    }
    Ok((text, grows))
}
