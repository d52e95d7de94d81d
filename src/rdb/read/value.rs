//! A value, or one chunk of a huge value, still in its stored form.

use std::cell::Cell;
use std::sync::LazyLock;

use super::chunk::ElementChunk;
use super::layout::{Header, Skipper};
use super::string::StoredString;
use super::summary::WalkSummary;
use super::template::Templates;
use crate::diagnostics::{Fault, fault};
use crate::encoding::{Cursor, Element};
use crate::model::{KeyType, ModuleId};
use crate::rdb::format::Encoding;

#[derive(Clone, Copy)]
pub(crate) struct Value<'a> {
    pub(crate) encoding: Encoding,
    /// For a whole value, everything after the key's name. For a chunk, its units, plus the trailer if it is the last.
    pub(super) body: Cursor<'a>,
    pub(super) chunk: Option<&'a ElementChunk>,
    pub(super) templates: &'a Templates,
    /// Fields and members that expired before this time are skipped.
    pub(super) live_at_ms: Option<i64>,
    /// The change to apply to the expiries of the remaining fields and members.
    pub(super) retime: Option<&'a ExpiryChange>,
    pub(crate) origin: Origin,
    pub(super) tolerance: Tolerance<'a>,
}

/// How a walk treats a wrong counter in a stream. A server still loads such a stream.
#[derive(Clone, Copy)]
pub(super) enum Tolerance<'a> {
    /// The walk fails.
    Strict,
    /// The visitor gets the correct number, and the fault is stored for the batch to report.
    Report(&'a WalkOutcome),
    /// The visitor gets the correct number. The fault has already been reported.
    Quiet,
}

/// The results of walking one value, which are shared by everything that walks it.
#[derive(Default)]
pub(super) struct WalkOutcome {
    pub(super) walked: Cell<Option<WalkSummary>>,
    pub(super) tolerated: Cell<Option<Fault>>,
}

/// Where a value's bytes come from, which determines whether a writer may copy them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The bytes are from a file, and not yet verified.
    File,
    /// The bytes are from a file, verified, and have no disputed back-length or wrong counter.
    Verified,
    /// rdbkit built the bytes in the simplest encoding, which may not be the one that a server would choose.
    Built,
}

/// A change to expiries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ExpiryChange {
    Strip,
    /// Moves expiries by this many milliseconds.
    Shift(i64),
}

impl ExpiryChange {
    pub(crate) fn apply(self, expires_at_ms: Option<i64>) -> Option<i64> {
        // Zero and -1 mean "no expiry" in some encodings, and a time moved that far back has expired anyway.
        if let ExpiryChange::Shift(by) = self { expires_at_ms.map(|time| time.saturating_add(by).max(1)) } else { None }
    }
}

static NO_TEMPLATES: LazyLock<Templates> = LazyLock::new(Templates::default);

impl<'a> Value<'a> {
    /// Creates a whole value from everything that follows a key's name.
    #[inline]
    pub(crate) fn whole(encoding: Encoding, bytes: &'a [u8], origin: Origin) -> Self {
        Value {
            encoding,
            body: Cursor::new(bytes, 0),
            chunk: None,
            templates: &NO_TEMPLATES,
            live_at_ms: None,
            retime: None,
            origin,
            tolerance: Tolerance::Strict,
        }
    }

    /// Creates a whole value from bytes of a validated source, whose wrong counters have already been reported.
    #[inline]
    pub(crate) fn validated(encoding: Encoding, bytes: &'a [u8], origin: Origin) -> Self {
        Value { tolerance: Tolerance::Quiet, ..Value::whole(encoding, bytes, origin) }
    }

    /// Returns the stored bytes. For a chunk, they do not include the header.
    #[inline]
    pub(crate) fn bytes(&self) -> &'a [u8] {
        self.body.rest()
    }

    /// Returns the value's header and the number of units in the chunk, if this is a chunk.
    pub(crate) fn chunk(&self) -> Option<(Header, u64)> {
        self.chunk.map(|chunk| (chunk.header, chunk.units))
    }

    /// Whether [`Self::bytes`] is the complete value, with no template to look up and no expiry to filter or change.
    #[inline]
    pub(crate) fn is_self_contained(&self) -> bool {
        self.live_at_ms.is_none()
            && self.retime.is_none()
            && !matches!(self.encoding, Encoding::TemplateListpackRef | Encoding::TemplateArrayRef)
    }

    /// Returns the content, if the value is an uncompressed string.
    #[inline]
    pub(crate) fn plain_string(&self) -> Option<Element<'a>> {
        match (self.encoding, self.body.clone().string()) {
            (Encoding::String, Ok(StoredString::Plain(element))) => Some(element),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn key_type(&self) -> KeyType {
        self.encoding.key_type()
    }

    /// Whether this is a whole value or the first chunk of one. Chunks whose elements have all expired do not count.
    #[inline]
    pub(crate) fn starts(&self) -> bool {
        self.chunk.is_none_or(|chunk| {
            chunk.units_before == 0 || self.live_at_ms.is_some_and(|now| chunk.latest_expiry_before < now)
        })
    }

    /// Whether this is a whole value or the last chunk of one.
    #[inline]
    pub(crate) fn ends(&self) -> bool {
        self.chunk.is_none_or(ElementChunk::is_last)
    }

    #[inline]
    pub(crate) fn is_whole(&self) -> bool {
        self.chunk.is_none()
    }

    /// Returns the value without the fields and members that expired before `now_ms`.
    pub(crate) fn live_at(self, now_ms: Option<i64>) -> Self {
        Value { live_at_ms: now_ms, ..self }
    }

    /// Returns the value with the expiries of its fields and members changed.
    pub(crate) fn retimed(self, retime: Option<&'a ExpiryChange>) -> Self {
        Value { retime: retime.filter(|_| self.encoding.has_expiring_elements()), ..self }
    }

    /// Whether a walk may report a field or member with an expiry.
    #[inline]
    pub(crate) fn may_expire(&self) -> bool {
        self.encoding.has_expiring_elements() && self.retime != Some(&ExpiryChange::Strip)
    }

    pub(super) fn adjusted_expiry(&self, stored: Option<i64>) -> Option<i64> {
        self.retime.map_or(stored, |retime| retime.apply(stored))
    }

    /// Checks that the bytes are exactly one value. This is for bytes that did not come through a framer.
    pub(crate) fn verify_framing(&self) -> Result<(), Fault> {
        let mut body = self.body;
        Skipper { templates: self.templates, max_string: u64::MAX, size: 0 }.value(self.encoding, &mut body)?;
        if body.is_empty() { Ok(()) } else { Err(fault!(BadValue, body.offset(), "bytes follow the end of the value")) }
    }

    /// Returns the number of elements in earlier chunks.
    pub(crate) fn elements_before(&self) -> u64 {
        self.chunk.map_or(0, |chunk| chunk.elements_before)
    }

    pub(crate) fn offset(&self) -> u64 {
        self.body.offset()
    }

    #[inline]
    pub(crate) fn module(&self) -> Option<ModuleId> {
        (self.encoding == Encoding::Module).then(|| self.body.clone().length().ok().map(ModuleId)).flatten()
    }

    /// Returns the uncompressed size of the content. For a chunk, only that chunk counts.
    pub(crate) fn size(&self) -> u64 {
        let mut skipper = Skipper { templates: self.templates, max_string: u64::MAX, size: 0 };
        let mut body = self.body;
        // Framing has already checked these bytes.
        let _ = match self.chunk {
            None => skipper.value(self.encoding, &mut body),
            Some(chunk) => (0..chunk.units).try_for_each(|_| skipper.unit(self.encoding, &mut body)),
        };
        skipper.size
    }

    /// Returns the summary of an earlier walk, if the value is from a batch and has been walked.
    #[inline(always)]
    pub(crate) fn walked(&self) -> Option<WalkSummary> {
        if let Tolerance::Report(outcome) = self.tolerance { outcome.walked.get() } else { None }
    }

    /// Handles a stream counter that does not match the entries, as `self.tolerance` says.
    #[cold]
    pub(super) fn tolerate(&self, fault: Fault, walked: &mut WalkSummary) -> Result<(), Fault> {
        walked.has_wrong_counter = true;
        match self.tolerance {
            Tolerance::Strict => return Err(fault),
            Tolerance::Report(outcome) => outcome.tolerated.set(outcome.tolerated.take().or(Some(fault))),
            Tolerance::Quiet => {}
        }
        Ok(())
    }

    /// Whether this is a zipmap whose count is 255, the same byte as its end marker.
    pub(crate) fn is_zipmap_with_count_255(&self) -> bool {
        let starts_with_255 = |start: &[u8]| Some(start.first() == Some(&0xff));
        self.encoding == Encoding::HashZipmap
            && self.body.clone().string().is_ok_and(|stored| stored.with_prefix(starts_with_255) == Some(true))
    }
}
