//! Reads a dump's records at any offset, and verifies each as deeply as `check` does.

use std::ops::Range;

use super::names::{CONVINCING_SCORE, KeyNameStats, KeyTraits};
use crate::diagnostics::{Fault, Finding, Policy, Result, fault};
use crate::encoding::Cursor;
use crate::io::Input;
use crate::model::{KeyType, Version};
use crate::rdb::UniqueMembers;
use crate::rdb::format::{Encoding, opcode, since};
use crate::rdb::read::{Batch, Entry, Extra, Framer, Record, library_name};
use crate::repair::window::SlidingWindow;
use crate::source::validate::dump::MAX_SAFE_SIZE_HINT;

/// A key's name must lie within this many bytes of the start of its record.
const MAX_HEAD_LEN: usize = 2048;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum RecordKind {
    Key(KeyTraits),
    /// A `SELECT`, with the number of keys that its size hint declares.
    Select {
        db: u32,
        keys: Option<u64>,
    },
    /// A function library, with its code.
    Library(Vec<u8>),
    /// A record that is unlikely to occur by chance, such as an aux field with a readable name.
    Metadata {
        is_preamble: bool,
    },
    SizeHint,
    Other,
    End,
}

impl RecordKind {
    /// Returns how strongly a record of this kind suggests that it is real, given the key names seen so far.
    pub(super) fn score(&self, names: &KeyNameStats) -> u32 {
        match *self {
            RecordKind::Key(name) => names.score(name),
            RecordKind::Library(_) => CONVINCING_SCORE,
            RecordKind::Select { keys: Some(_), .. } | RecordKind::Metadata { .. } => 1,
            RecordKind::Select { keys: None, .. } | RecordKind::SizeHint | RecordKind::Other | RecordKind::End => 0,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct ScannedRecord {
    pub(super) range: Range<u64>,
    pub(super) kind: RecordKind,
    /// The first RDB version that supports the record.
    pub(super) since: Version,
    pub(super) has_compact_back_lengths: bool,
    /// Whether it is a key with only zeros from inside its name to its end, as when a zeroed block starts in the name.
    pub(super) ends_in_zeros: bool,
    pub(super) is_replication_field: bool,
    /// A fault inside the record, whose lengths are nevertheless consistent.
    pub(super) fault: Option<Fault>,
}

pub(super) struct RecordReader<'i> {
    pub(super) window: SlidingWindow,
    pub(super) framer: Framer<'i>,
    /// The name of the last key read.
    pub(super) name: Vec<u8>,
    members: UniqueMembers,
}

impl<'i> RecordReader<'i> {
    pub(super) fn new(window: SlidingWindow, framer: Framer<'i>) -> Self {
        RecordReader { window, framer, name: Vec::new(), members: UniqueMembers::default() }
    }

    /// Returns the record at `at`, or the reason that none can be parsed there. A `SELECT` includes its size hint.
    pub(super) fn read(&mut self, at: u64) -> Result<Result<ScannedRecord, Fault>> {
        let max_hint = self.window.size().max(MAX_SAFE_SIZE_HINT);
        let mut scanned = ScannedRecord {
            range: at..at,
            kind: RecordKind::Other,
            since: Version::OLDEST,
            has_compact_back_lengths: false,
            ends_in_zeros: false,
            is_replication_field: false,
            fault: None,
        };
        let size = self.window.size();
        let mut cursor = self.window.at(at)?;
        let first = cursor.rest().first().copied();
        let buffered_to = at + cursor.rest().len() as u64;
        let examine = |entry: Entry<'_>| scanned.examine(entry, &mut self.members, &mut self.name, max_hint);
        match self.framer.probe(&mut cursor, examine) {
            Ok(verdict) => {
                scanned.range.end = cursor.offset();
                scanned.fault = verdict.err();
            }
            Err(fault) if fault.is_truncated() && fault.missing <= size - buffered_to => {
                return self.read_huge(scanned, max_hint);
            }
            Err(fault) => {
                self.window.spend(fault.offset.saturating_sub(at));
                return Ok(Err(fault));
            }
        }
        match first {
            Some(opcode::END) => scanned.kind = RecordKind::End,
            Some(opcode::HASH_TEMPLATE) if scanned.kind == RecordKind::Other => {
                scanned.kind = RecordKind::Metadata { is_preamble: false }
            }
            Some(opcode::SELECT_DB) => {
                let keys = size_hint(&mut cursor).filter(|&keys| keys <= max_hint);
                scanned.range.end = if keys.is_some() { cursor.offset() } else { scanned.range.end };
                scanned.kind = RecordKind::Select { db: self.framer.db(), keys };
            }
            _ => {}
        }
        Ok(Ok(scanned))
    }

    /// Reads a record that is too large for the window, in chunks.
    fn read_huge(&mut self, mut scanned: ScannedRecord, max_hint: u64) -> Result<Result<ScannedRecord, Fault>> {
        let at = scanned.range.start;
        let original = &self.window.original;
        let mut input = Input::new(&original.path, original.reader_from(at), Some(original.size - at));
        let mut framer = self.framer.fork(&mut input);
        let mut batch = Batch::default();
        let mut earlier_chunks = UniqueMembers::default();
        let mut members = UniqueMembers::default();
        let mut has_more_chunks = true;
        let as_fault = |finding: Finding| Fault::new(finding.code, at, format_args!("{}", finding.message));
        while std::mem::take(&mut has_more_chunks) {
            if let Err(error) = framer.fill(&mut batch) {
                let fault = as_fault(error.into_finding()?);
                self.window.spend(input.offset());
                return Ok(Err(fault));
            }
            let examine = |entry: Entry<'_>| {
                if let Entry::Key(&Record { offset: 0, .. }) | Entry::Extra { offset: 0, .. } = entry {
                    has_more_chunks = matches!(entry, Entry::Key(record) if !record.value.ends());
                    let verdict = scanned.examine(entry, &mut members, &mut self.name, max_hint);
                    scanned.fault = scanned.fault.take().or(verdict.err());
                }
                Ok(())
            };
            let mut tolerated = None;
            batch.for_each(examine, |finding| {
                tolerated = tolerated.take().or(Some(finding).filter(|finding| finding.policy == Policy::Tolerated));
                Ok(())
            })?;
            scanned.fault = scanned.fault.take().or(tolerated.map(as_fault));
            scanned.fault = scanned.fault.take().or(earlier_chunks.follow(&mut members, &original.path)?.map(as_fault));
        }
        scanned.range.end = at + batch.first_end();
        Ok(Ok(scanned))
    }

    /// Passes the name and encoding of the key at `at` to `visit`, even if its value is damaged.
    pub(super) fn peek_key<T>(&mut self, at: u64, visit: impl FnOnce(&[u8], Encoding) -> T) -> Result<Option<T>> {
        let rest = self.window.at(at)?.rest();
        Ok(self.framer.peek_key(Cursor::new(&rest[..rest.len().min(MAX_HEAD_LEN)], at), visit))
    }

    pub(super) fn name_at(&mut self, at: u64) -> Result<Option<Vec<u8>>> {
        self.peek_key(at, |name, _| name.to_vec())
    }

    /// Reads the whole key in `range` into memory and passes it to `visit`.
    pub(super) fn with_key<T>(&mut self, range: Range<u64>, visit: impl FnOnce(&Record<'_>) -> T) -> Result<Option<T>> {
        let bytes = self.window.peek(range.start, range.end - range.start)?;
        let mut result = None;
        let framed = self.framer.probe(&mut Cursor::new(&bytes, range.start), |entry| {
            if let Entry::Key(record) = entry {
                result = Some(visit(record));
            }
            Ok(())
        });
        Ok(result.filter(|_| framed.is_ok()))
    }
}

impl ScannedRecord {
    #[inline]
    fn examine(
        &mut self,
        entry: Entry<'_>,
        members: &mut UniqueMembers,
        name: &mut Vec<u8>,
        max_hint: u64,
    ) -> Result<(), Fault> {
        let record = match entry {
            Entry::Key(record) => record,
            Entry::Extra { extra, .. } => return self.examine_extra(extra, max_hint),
        };
        record.key.clone_into(name);
        self.kind = RecordKind::Key(KeyTraits::of(record.key, record.value.encoding));
        self.since = record.value.encoding.since().max(record.meta.since());
        self.ends_in_zeros = record.key.ends_with(&[0]) && record.value.bytes().iter().all(|&byte| byte == 0);
        // A string has no members, so it needs no check for duplicates.
        let is_string = record.value.key_type() == KeyType::String;
        let walked = if is_string { record.value.walk(&mut ()) } else { members.walk(record) };
        walked.map(|walked| self.has_compact_back_lengths |= walked.back_lengths.compact)
    }

    fn examine_extra(&mut self, extra: Extra, max_hint: u64) -> Result<(), Fault> {
        let at = self.range.start;
        self.since = extra.since();
        match extra {
            Extra::Aux { ref name, .. } if name.len() > 2 && name.iter().all(u8::is_ascii_graphic) => {
                self.is_replication_field = name.starts_with(b"repl-");
                self.kind = RecordKind::Metadata { is_preamble: extra.marks_a_preamble() };
            }
            Extra::Function { code } => {
                library_name(&code)
                    .ok_or_else(|| fault!(BadFunction, at, "a function library has no valid first line"))?;
                self.kind = RecordKind::Library(code);
            }
            Extra::ModuleData { .. } | Extra::Script { .. } => self.kind = RecordKind::Metadata { is_preamble: false },
            Extra::SizeHint { keys, expiring, slot } => {
                self.kind = RecordKind::SizeHint;
                self.since = slot.map_or(self.since, |_| since::SLOT_INFO);
                if keys.max(expiring) > max_hint {
                    return Err(fault!(BadLength, at, "a size hint is impossibly large"));
                }
            }
            _ => {}
        }
        Ok(())
    }
}

/// Reads a size hint and returns the larger of its two numbers, which is the total number of keys.
fn size_hint(cursor: &mut Cursor<'_>) -> Option<u64> {
    cursor.u8().ok().filter(|&byte| byte == opcode::RESIZE_DB)?;
    Some(cursor.length().ok()?.max(cursor.length().ok()?))
}
