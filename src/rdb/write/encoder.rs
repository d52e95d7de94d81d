//! A value in a form that the target reads: copied where the target would write those very bytes, else encoded anew.

use super::Dropped;
use super::small::Small;
use super::string::{Strings, WORTH_COMPRESSING};
use super::units::{Units, push_header};
use crate::diagnostics::Fault;
use crate::encoding::crc64;
use crate::model::{KeyType, Target, Version};
use crate::rdb::format::{Encoding, opcode};
use crate::rdb::read::{Header, Origin, Value};

/// No small container is this large, so a larger value is not tried as one.
const NEVER_SMALL: usize = 128 << 10;

pub(crate) struct Encoder {
    target: Target,
    units: Units,
    small: Small,
}

/// A value, or a run of one, for the target.
pub(crate) struct Encoded<'a> {
    pub(crate) encoding: Encoding,
    /// `None` where `body` starts with it. Of a run, it counts the units of the run.
    pub(crate) header: Option<Header>,
    pub(crate) body: &'a [u8],
    pub(crate) lost: &'a [Dropped],
}

impl Encoded<'_> {
    /// Appends all that follows the key's name.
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
        let mut units = Units::default();
        units.strings = Strings::new(compress);
        units.use_compact_back_lengths(
            target.server.has_compact_back_lengths() && target.version.allows_compact_back_lengths(),
        );
        Encoder { target, units, small: Small::default() }
    }

    pub(crate) fn strings(&mut self) -> &mut Strings {
        &mut self.units.strings
    }

    /// Verifies `value`. `None` if the target has no such type. All runs of one value get the same encoding.
    pub(crate) fn encode<'e>(&'e mut self, value: &Value<'e>) -> Result<Option<Encoded<'e>>, Fault> {
        let (kind, has_expiries) = (value.key_type(), value.may_expire());
        let Some(unlimited) = unlimited_encoding(kind, has_expiries, self.target) else {
            return value.walk(&mut ()).map(|_| None);
        };
        if self.may_copy(value, unlimited)? {
            let header = value.run().map(|(header, units)| Header { units, ..header });
            return Ok(Some(Encoded { encoding: value.encoding, header, body: value.bytes(), lost: &[] }));
        }
        let mut packed = None;
        if value.is_whole() && value.bytes().len() < NEVER_SMALL && Small::container(kind, false, self.target).is_some()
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
                // Also after a fault, so that nothing of this value is left for the next.
                let header = self.units.finish();
                walked?;
                (unlimited, header)
            }
        };
        Ok(Some(Encoded { encoding, header: Some(header), body: &self.units.body, lost: &self.units.lost }))
    }

    fn may_copy(&self, value: &Value<'_>, unlimited: Encoding) -> Result<bool, Fault> {
        let (encoding, kind) = (value.encoding, value.key_type());
        let is_native = encoding == unlimited
            || encoding == Encoding::SetIntset && self.target.has(encoding.since())
            || Small::container(kind, encoding.has_expiring_elements(), self.target) == Some(encoding);
        // Copied and re-encoded runs of one value must agree on what their expiries count from.
        let is_relative_run = !value.is_whole() && encoding.has_expiring_elements();
        if !is_native || is_relative_run || !self.units.strings.compress || !value.is_self_contained() {
            return Ok(false);
        }
        Ok(match value.origin {
            Origin::Built => false,
            Origin::Verified => true,
            // What was saved uncompressed gets another chance, since its server may not have tried.
            Origin::File if value.bytes().len() > WORTH_COMPRESSING && value.size() <= value.bytes().len() as u64 => {
                false
            }
            Origin::File => {
                let walked = value.verify()?;
                walked.may_be_copied() && (walked.elements > 0 || !kind.needs_elements())
            }
        })
    }
}

/// The newest encoding that `target` has for a value of any size.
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
