//! Encodes a value for the target. The bytes are copied if the target would write the same ones, and otherwise
//! re-encoded.

use super::Dropped;
use super::small::SmallValue;
use super::string::{MAX_UNCOMPRESSED_LEN, StringWriter};
use super::units::{UnitWriter, push_header};
use crate::diagnostics::Fault;
use crate::encoding::crc64;
use crate::model::{KeyType, Target, Version};
use crate::rdb::format::{Encoding, opcode};
use crate::rdb::read::{Header, Origin, Value};

/// No compact encoding is this large, so none is tried for a larger value.
const MAX_SMALL_SIZE: usize = 128 << 10;

pub(crate) struct Encoder {
    target: Target,
    units: UnitWriter,
    small: SmallValue,
}

/// A value, or one chunk of a value, encoded for the target.
pub(crate) struct Encoded<'a> {
    pub(crate) encoding: Encoding,
    /// `None` if `body` already starts with the header. For a chunk, `units` counts only that chunk.
    pub(crate) header: Option<Header>,
    pub(crate) body: &'a [u8],
    pub(crate) lost: &'a [Dropped],
}

impl Encoded<'_> {
    /// Appends everything that follows the key's name.
    pub(crate) fn push_to(&self, out: &mut Vec<u8>) {
        if let Some(header) = self.header {
            push_header(out, self.encoding, header);
        }
        out.extend_from_slice(self.body);
    }

    /// Whether it is a collection with no elements, which a server would not load.
    pub(crate) fn is_empty(&self) -> bool {
        self.encoding.key_type().needs_elements() && self.header.is_some_and(|header| header.units == 0)
    }

    /// Appends it as a `DUMP` payload.
    pub(crate) fn push_payload(&self, out: &mut Vec<u8>, version: Version, module_metadata: Option<&[u8]>) {
        let start = out.len();
        if let Some(metadata) = module_metadata {
            out.push(opcode::KEY_META);
            out.extend_from_slice(metadata);
        }
        out.push(self.encoding.byte());
        self.push_to(out);
        seal_payload(out, start, version);
    }
}

/// Appends the footer of the payload that begins at `start`.
pub(crate) fn seal_payload(out: &mut Vec<u8>, start: usize, version: Version) {
    out.extend(version.0.to_le_bytes());
    out.extend(crc64::checksum(&out[start..]).to_le_bytes());
}

impl Encoder {
    pub(crate) fn new(target: Target, compress: bool) -> Self {
        let mut units = UnitWriter::default();
        units.strings = StringWriter::new(compress);
        units.use_compact_back_lengths(
            target.server.has_compact_back_lengths() && target.version.allows_compact_back_lengths(),
        );
        Encoder { target, units, small: SmallValue::default() }
    }

    pub(crate) fn strings(&mut self) -> &mut StringWriter {
        &mut self.units.strings
    }

    /// Verifies and encodes `value`. Returns `None` if the target lacks its type. All chunks of a value get the same
    /// encoding.
    pub(crate) fn encode<'e>(&'e mut self, value: &Value<'e>) -> Result<Option<Encoded<'e>>, Fault> {
        let kind = value.key_type();
        let has_expiries = value.may_expire();
        let Some(unlimited) = unlimited_encoding(kind, has_expiries, self.target) else {
            return value.walk(&mut ()).map(|_| None);
        };
        if self.may_copy(value, unlimited)? {
            let header = value.chunk().map(|(header, units)| Header { units, ..header });
            return Ok(Some(Encoded { encoding: value.encoding, header, body: value.bytes(), lost: &[] }));
        }
        let mut packed = None;
        if value.is_whole()
            && value.bytes().len() < MAX_SMALL_SIZE
            && SmallValue::container(kind, false, self.target).is_some()
        {
            self.small.clear();
            value.walk(&mut self.small)?;
            packed = self.small.pack(kind, self.target, &mut self.units);
        }
        let (encoding, header) = match packed {
            Some(packed) => packed,
            None => {
                self.units.start(unlimited);
                let walked = value.walk(&mut self.units);
                // This runs after a fault too, so that nothing of this value leaks into the next.
                let header = self.units.finish();
                walked?;
                (unlimited, header)
            }
        };
        Ok(Some(Encoded { encoding, header: Some(header), body: &self.units.body, lost: &self.units.lost }))
    }

    fn may_copy(&self, value: &Value<'_>, unlimited: Encoding) -> Result<bool, Fault> {
        let encoding = value.encoding;
        let kind = value.key_type();
        let is_native = encoding == unlimited
            || encoding == Encoding::SetIntset && self.target.has(encoding.since())
            || SmallValue::container(kind, encoding.has_expiring_elements(), self.target) == Some(encoding);
        // All chunks of a value must have the same base expiry, so copied and re-encoded ones cannot be mixed.
        let has_relative_expiries = !value.is_whole() && encoding.has_expiring_elements();
        if !is_native || has_relative_expiries || !self.units.strings.compress || !value.is_self_contained() {
            return Ok(false);
        }
        Ok(match value.origin {
            Origin::Built => false,
            Origin::Verified => true,
            // An uncompressed value is re-encoded, since its server may have had compression turned off.
            Origin::File
                if value.bytes().len() > MAX_UNCOMPRESSED_LEN && value.size() <= value.bytes().len() as u64 =>
            {
                false
            }
            Origin::File => {
                let walked = value.verify()?;
                walked.may_be_copied() && (walked.elements > 0 || !kind.needs_elements())
            }
        })
    }
}

/// Returns the newest encoding that `target` has for a value of any size.
fn unlimited_encoding(kind: KeyType, has_expiries: bool, target: Target) -> Option<Encoding> {
    use Encoding::*;
    let choices: &[Encoding] = match kind {
        KeyType::String => &[String],
        KeyType::List => &[Quicklist, QuicklistOfZiplists, List],
        KeyType::Set if has_expiries => &[ExpiringSet, Set],
        KeyType::Set => &[Set],
        KeyType::SortedSet => &[SortedSet, SortedSetText],
        KeyType::Hash if has_expiries => &[ExpiringHash, ValkeyExpiringHash, Hash],
        KeyType::Hash => &[Hash],
        KeyType::Stream => &[Stream5, Stream4, Stream3, Stream2, Stream1],
        KeyType::Array => &[Array],
        KeyType::Module => &[Module],
        KeyType::Bitmap => &[Bitmap],
        KeyType::Gcra => &[Gcra],
        KeyType::PathHash => &[ValkeyPathHash],
        KeyType::KeyDbCron => &[],
    };
    choices.iter().copied().find(|encoding| target.has(encoding.since()))
}
