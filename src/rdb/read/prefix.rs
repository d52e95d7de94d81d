//! The opcodes before a key's type byte, which hold that key's metadata.

use std::ops::Range;

use super::module;
use crate::diagnostics::Fault;
use crate::encoding::Cursor;
use crate::model::{Meta, Version};
use crate::rdb::format::{opcode, since};

/// Before this version, Redis wrote expiries in the machine's native byte order.
const FIRST_LITTLE_ENDIAN: Version = Version(9);
/// The years from 2009, when Redis was first released, to 2109.
const PLAUSIBLE_MS: Range<i64> = 1_230_000_000_000..4_390_000_000_000;

/// Reads all the metadata opcodes at the cursor.
#[inline(always)]
pub(super) fn read<'a>(cursor: &mut Cursor<'a>, version: Version) -> Result<Meta<'a>, Fault> {
    let mut meta = Meta::default();
    let start = cursor.offset();
    loop {
        let mut next = *cursor;
        match next.u8()? {
            opcode::EXPIRY_MS if version < FIRST_LITTLE_ENDIAN => {
                let stored = next.i64_le()?;
                meta.has_big_endian_expiry =
                    !PLAUSIBLE_MS.contains(&stored) && PLAUSIBLE_MS.contains(&stored.swap_bytes());
                let time = if meta.has_big_endian_expiry { stored.swap_bytes() } else { stored };
                meta.expires_at_ms = Some(time).filter(|&time| time != -1);
            }
            // A server uses -1 for "no expiry".
            opcode::EXPIRY_MS => meta.expires_at_ms = Some(next.i64_le()?).filter(|&time| time != -1),
            opcode::EXPIRY_SECONDS => meta.expires_at_ms = Some(i64::from(next.u32_le()? as i32) * 1000),
            opcode::IDLE => meta.idle_seconds = Some(next.length()?),
            opcode::FREQUENCY => meta.frequency = Some(next.u8()?),
            opcode::NO_EVICT if version.includes(since::NO_EVICT) => meta.no_evict = true,
            opcode::KEY_META if version.includes(since::KEY_META) => {
                let payload = next;
                module::key_metadata(&mut next, Cursor::verify_string)?;
                meta.module_metadata = Some(next.since(&payload));
            }
            // These opcodes record where Redis Enterprise stores the key, and do not affect the data.
            opcode::ENTERPRISE_RAM_LRU | opcode::ENTERPRISE_SLOT if version >= since::ENTERPRISE_NOTES => {
                next.length()?;
                meta.has_enterprise_note = true;
            }
            // KeyDB puts the key's replication clock between its expiry and its type.
            opcode::AUX if cursor.offset() > start => next.string().and_then(|_| next.string()).map(drop)?,
            _ => return Ok(meta),
        }
        *cursor = next;
    }
}
