//! Zero bytes in place of data, as a power loss or a lost disk block leaves them.
//!
//! They parse all too well: as empty strings, and so as keys, members and fields that never were.

use memchr::memmem;

use super::string::Stored;
use crate::diagnostics::{Code, Fault, count, fault};
use crate::encoding::Cursor;
use crate::rdb::format::Encoding;

/// Fewer zeros than this may well be data.
pub(super) const BLOCK: usize = 32;

/// A container's fault is placed at its field, whose first bytes the zeros may have spared.
const WIDEST_FIELD: usize = 4;

pub(super) fn at_end(bytes: &[u8]) -> usize {
    bytes.iter().rev().take_while(|&&byte| byte == 0).count()
}

/// Fails if zeros stand where a unit starts. Only lists and template hashes can hold many empty strings in a row.
#[inline(always)]
pub(super) fn refuse_unit(encoding: Encoding, unit: &Cursor<'_>) -> Result<(), Fault> {
    match unit.rest() {
        rest @ [0, ..] if is_zeroed(encoding, rest) => {
            Err(fault!(ZeroedRange, unit.offset(), "zero bytes stand where an element should start"))
        }
        _ => Ok(()),
    }
}

#[cold]
fn is_zeroed(encoding: Encoding, unit: &[u8]) -> bool {
    unit.starts_with(&[0; BLOCK]) && !matches!(encoding, Encoding::List | Encoding::TemplateArrayRef)
}

/// The zeros that led to `fault` inside a container or a compressed string of `block`, as a fault of their own.
#[cold]
pub(super) fn behind(fault: &Fault, block: Cursor<'_>) -> Option<Fault> {
    let (bytes, at) = (block.rest(), fault.offset.checked_sub(block.offset())? as usize);
    let mut rest = Cursor::new(bytes.get(at..)?, at as u64);
    let inside = match rest.string() {
        Ok(Stored::Lzf { packed, .. }) if fault.code == Code::BadLzf => {
            rest.offset() as usize - packed.len() + memmem::find(packed, &[0; BLOCK])?
        }
        _ if bytes.get(at) == Some(&0) && run_around(bytes, at).len() >= BLOCK => at,
        _ => (at + WIDEST_FIELD - 1).min(bytes.len()),
    };
    let run = run_around(bytes, inside);
    let zeros = count(run.len() as u64, "zero byte");
    (run.len() >= BLOCK && run.contains(&inside))
        .then(|| fault!(ZeroedRange, block.offset() + run.start as u64, "{zeros} stand in place of data"))
}

fn run_around(bytes: &[u8], at: usize) -> std::ops::Range<usize> {
    at - at_end(&bytes[..at])..at + bytes[at..].iter().take_while(|&&byte| byte == 0).count()
}
