//! Detects zero bytes where data should be, which a power loss or a lost disk block leaves.
//!
//! Zeros parse without error as empty strings, and so as keys, members and fields that never existed.

use memchr::memmem;

use super::string::StoredString;
use crate::diagnostics::{Code, Fault, count, fault};
use crate::encoding::Cursor;
use crate::rdb::format::Encoding;

/// Fewer zeros than this may be real data.
pub(super) const MIN_ZEROED_LEN: usize = 32;

/// A container's fault points at the start of a field, and the zeros may begin only later in that field.
const MAX_FIELD_WIDTH: usize = 4;

pub(super) fn trailing_len(bytes: &[u8]) -> usize {
    bytes.iter().rev().take_while(|&&byte| byte == 0).count()
}

/// Fails if a unit starts with a block of zeros. Only lists and template hashes can hold many consecutive empty
/// strings.
#[inline(always)]
pub(super) fn check_unit(encoding: Encoding, unit: &Cursor<'_>) -> Result<(), Fault> {
    match unit.rest() {
        rest @ [0, ..] if is_zeroed(encoding, rest) => {
            Err(fault!(ZeroedRange, unit.offset(), "zero bytes appear where an element should start"))
        }
        _ => Ok(()),
    }
}

#[cold]
fn is_zeroed(encoding: Encoding, unit: &[u8]) -> bool {
    unit.starts_with(&[0; MIN_ZEROED_LEN]) && !matches!(encoding, Encoding::List | Encoding::TemplateArrayRef)
}

/// Returns a `zeroed-range` fault if zeros caused `fault` inside a container or compressed string of `block`.
#[cold]
pub(super) fn as_cause_of(fault: &Fault, block: Cursor<'_>) -> Option<Fault> {
    let bytes = block.rest();
    let at = fault.offset.checked_sub(block.offset())? as usize;
    let mut rest = Cursor::new(bytes.get(at..)?, at as u64);
    let inside = match rest.string() {
        Ok(StoredString::Lzf { compressed, .. }) if fault.code == Code::BadLzf => {
            rest.offset() as usize - compressed.len() + memmem::find(compressed, &[0; MIN_ZEROED_LEN])?
        }
        _ if bytes.get(at) == Some(&0) && zeros_around(bytes, at).len() >= MIN_ZEROED_LEN => at,
        _ => (at + MAX_FIELD_WIDTH - 1).min(bytes.len()),
    };
    let range = zeros_around(bytes, inside);
    let zeros = count(range.len() as u64, "zero byte");
    (range.len() >= MIN_ZEROED_LEN && range.contains(&inside))
        .then(|| fault!(ZeroedRange, block.offset() + range.start as u64, "{zeros} appear where data should be"))
}

fn zeros_around(bytes: &[u8], at: usize) -> std::ops::Range<usize> {
    at - trailing_len(&bytes[..at])..at + bytes[at..].iter().take_while(|&&byte| byte == 0).count()
}
