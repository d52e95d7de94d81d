//! The payload that `DUMP` returns and `RESTORE` accepts.
//!
//! ```text
//! | f3, module metadata | type | value | version: u16 | CRC64 of the rest |
//! ```

use super::layout::{self, Skipper};
use super::template::Templates;
use super::value::{Origin, Value};
use super::{ReadLimits, module};
use crate::diagnostics::{Fault, fault};
use crate::encoding::{Cursor, crc64};
use crate::model::Version;
use crate::rdb::format::{AMBIGUOUS_BITMAPS, Encoding, opcode, since};

/// A payload with a valid footer.
#[derive(Clone, Copy)]
pub(crate) struct Payload<'a> {
    pub(crate) version: Version,
    /// Everything before the footer. `FUNCTION DUMP` puts function records here.
    pub(crate) body: &'a [u8],
}

impl<'a> Payload<'a> {
    /// Returns the version in the footer, without checking anything else.
    pub(crate) fn claimed_version(bytes: &[u8]) -> Option<Version> {
        bytes.last_chunk::<10>().map(|footer| Version(u16::from_le_bytes([footer[0], footer[1]])))
    }

    /// Returns `None` if the version is unknown or the checksum is wrong. As in Redis 8, a checksum of zero is not
    /// checked.
    pub(crate) fn open(bytes: &'a [u8]) -> Option<Self> {
        let version = Self::claimed_version(bytes).filter(|version| version.is_known())?;
        (bytes.ends_with(&[0; 8]) || Self::has_checksum(bytes))
            .then(|| Payload { version, body: &bytes[..bytes.len() - 10] })
    }

    /// Whether `bytes` ends with the checksum of the preceding bytes.
    pub(crate) fn has_checksum(bytes: &[u8]) -> bool {
        bytes.split_last_chunk().is_some_and(|(summed, stored)| u64::from_le_bytes(*stored) == crc64::checksum(summed))
    }

    /// Returns the value, framed but not yet verified, and the key's module metadata.
    pub(crate) fn value(self) -> Result<(Value<'a>, Option<&'a [u8]>), Fault> {
        let mut cursor = Cursor::new(self.body, 0);
        let mut metadata = None;
        if self.version.includes(since::KEY_META) && cursor.peek()? == opcode::KEY_META {
            cursor.u8()?;
            let start = cursor;
            module::key_metadata(&mut cursor, Cursor::verify_string)?;
            metadata = Some(cursor.since(&start));
        }
        let byte = cursor.u8()?;
        let encoding = match Encoding::of(byte, self.version) {
            Some(Encoding::Bitmap) if self.version == AMBIGUOUS_BITMAPS && layout::is_bitmap(cursor) != Ok(true) => {
                Encoding::Gcra
            }
            Some(encoding) => encoding,
            None => {
                return Err(fault!(
                    UnknownType,
                    0,
                    "a payload of version {} has the unknown type {byte}",
                    self.version.0
                ));
            }
        };
        let start = cursor;
        Skipper { templates: &Templates::default(), max_string: ReadLimits::default().max_string, size: 0 }
            .value(encoding, &mut cursor)?;
        Ok((Value::whole(encoding, cursor.since(&start), Origin::File), metadata))
    }
}
