//! A dump's records at any place, each verified as deeply as `check` does.

use std::ops::Range;

use super::names::Name;
use crate::diagnostics::{Fault, Finding, Policy, Result, fault};
use crate::encoding::Cursor;
use crate::io::Input;
use crate::model::{KeyType, Version};
use crate::rdb::UniqueMembers;
use crate::rdb::format::{Encoding, opcode, since};
use crate::rdb::read::{Batch, Entry, Extra, Framer, Record, library_name};
use crate::repair::window::Window;
use crate::source::validate::dump::HARMLESS_HINT;

/// A key's name is looked for within so many bytes of the start of its record.
const LONGEST_HEAD: usize = 2048;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Key(Name),
    /// With the number of keys that the dump promises for the database.
    Select {
        db: u32,
        keys: Option<u64>,
    },
    /// With its code.
    Library(Vec<u8>),
    /// A record that chance does not make, such as an aux field with a readable name.
    Fact {
        is_preamble: bool,
    },
    Hint,
    Other,
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Found {
    pub(super) range: Range<u64>,
    pub(super) kind: Kind,
    /// The first version of the format that has it.
    pub(super) since: Version,
    pub(super) has_compact_back_lengths: bool,
    /// Whether it is a key with nothing but zeros from inside its name to its end, as one that zeros cut into has.
    pub(super) ends_in_zeros: bool,
    pub(super) is_a_replication_field: bool,
    /// What is wrong inside it, though its lengths add up.
    pub(super) fault: Option<Fault>,
}

pub(super) struct Records<'i> {
    pub(super) window: Window,
    pub(super) framer: Framer<'i>,
    /// Of the key that was read last.
    pub(super) name: Vec<u8>,
    members: UniqueMembers,
}

impl<'i> Records<'i> {
    pub(super) fn new(window: Window, framer: Framer<'i>) -> Self {
        Records { window, framer, name: Vec::new(), members: UniqueMembers::default() }
    }

    /// The record at `at`, or why none can be framed there. A `SELECT` comes with its size hint.
    pub(super) fn read(&mut self, at: u64) -> Result<Result<Found, Fault>> {
        let (since, largest_hint) = (Version::OLDEST, self.window.size().max(HARMLESS_HINT));
        let mut found = Found {
            range: at..at,
            kind: Kind::Other,
            since,
            has_compact_back_lengths: false,
            ends_in_zeros: false,
            is_a_replication_field: false,
            fault: None,
        };
        let (size, mut cursor) = (self.window.size(), self.window.at(at)?);
        let (first, held_to) = (cursor.rest().first().copied(), at + cursor.rest().len() as u64);
        let judge = |entry: Entry<'_>| found.judge(entry, &mut self.members, &mut self.name, largest_hint);
        match self.framer.probe(&mut cursor, judge) {
            Ok(verdict) => (found.range.end, found.fault) = (cursor.offset(), verdict.err()),
            Err(fault) if fault.is_truncated() && fault.missing <= size - held_to => {
                return self.read_huge(found, largest_hint);
            }
            Err(fault) => {
                self.window.waste(fault.offset.saturating_sub(at));
                return Ok(Err(fault));
            }
        }
        match first {
            Some(opcode::END) => found.kind = Kind::End,
            Some(opcode::HASH_TEMPLATE) if found.kind == Kind::Other => found.kind = Kind::Fact { is_preamble: false },
            Some(opcode::SELECT_DB) => {
                let keys = size_hint(&mut cursor).filter(|&keys| keys <= largest_hint);
                found.range.end = if keys.is_some() { cursor.offset() } else { found.range.end };
                found.kind = Kind::Select { db: self.framer.db(), keys };
            }
            _ => {}
        }
        Ok(Ok(found))
    }

    /// A record that the window cannot hold is read in runs.
    fn read_huge(&mut self, mut found: Found, largest_hint: u64) -> Result<Result<Found, Fault>> {
        let (at, original) = (found.range.start, &self.window.original);
        let mut input = Input::new(&original.path, original.reader_from(at), Some(original.size - at));
        let (mut framer, mut batch) = (self.framer.fork(&mut input), Batch::default());
        let (mut runs, mut members, mut goes_on) = (UniqueMembers::default(), UniqueMembers::default(), true);
        let as_fault = |finding: Finding| Fault::new(finding.code, at, format_args!("{}", finding.message));
        while std::mem::take(&mut goes_on) {
            if let Err(error) = framer.fill(&mut batch) {
                let fault = as_fault(error.into_finding()?);
                self.window.waste(input.offset());
                return Ok(Err(fault));
            }
            let judge = |entry: Entry<'_>| {
                if let Entry::Key(&Record { offset: 0, .. }) | Entry::Extra { offset: 0, .. } = entry {
                    goes_on = matches!(entry, Entry::Key(record) if !record.value.ends());
                    let verdict = found.judge(entry, &mut members, &mut self.name, largest_hint);
                    found.fault = found.fault.take().or(verdict.err());
                }
                Ok(())
            };
            let mut tolerated = None;
            batch.for_each(judge, |finding| {
                tolerated = tolerated.take().or(Some(finding).filter(|finding| finding.policy == Policy::Tolerated));
                Ok(())
            })?;
            found.fault = found.fault.take().or(tolerated.map(as_fault));
            found.fault = found.fault.take().or(runs.follow(&mut members, &original.path)?.map(as_fault));
        }
        found.range.end = at + batch.first_end();
        Ok(Ok(found))
    }

    /// Shows `look` the name and encoding of the key at `at`, whatever state its value is in.
    pub(super) fn peek_key<T>(&mut self, at: u64, look: impl FnOnce(&[u8], Encoding) -> T) -> Result<Option<T>> {
        let rest = self.window.at(at)?.rest();
        Ok(self.framer.peek_key(Cursor::new(&rest[..rest.len().min(LONGEST_HEAD)], at), look))
    }

    pub(super) fn name_at(&mut self, at: u64) -> Result<Option<Vec<u8>>> {
        self.peek_key(at, |name, _| name.to_vec())
    }

    /// Gives `look` the key in `range`, all of which is read into memory.
    pub(super) fn with_key<T>(&mut self, range: Range<u64>, look: impl FnOnce(&Record<'_>) -> T) -> Result<Option<T>> {
        let (bytes, mut seen) = (self.window.glance(range.start, range.end - range.start)?, None);
        let framed = self.framer.probe(&mut Cursor::new(&bytes, range.start), |entry| {
            if let Entry::Key(record) = entry {
                seen = Some(look(record));
            }
            Ok(())
        });
        Ok(seen.filter(|_| framed.is_ok()))
    }
}

impl Found {
    #[inline]
    fn judge(
        &mut self,
        entry: Entry<'_>,
        members: &mut UniqueMembers,
        name: &mut Vec<u8>,
        largest_hint: u64,
    ) -> Result<(), Fault> {
        let record = match entry {
            Entry::Key(record) => record,
            Entry::Extra { extra, .. } => return self.judge_extra(extra, largest_hint),
        };
        record.key.clone_into(name);
        self.kind = Kind::Key(Name::of(record.key, record.value.encoding));
        self.since = record.value.encoding.since().max(record.meta.since());
        self.ends_in_zeros = record.key.ends_with(&[0]) && record.value.bytes().iter().all(|&byte| byte == 0);
        let walked = match record.value.key_type() {
            KeyType::String => record.value.walk(&mut ()),
            _ => members.walk(record),
        };
        walked.map(|walked| self.has_compact_back_lengths |= walked.back_lengths.compact)
    }

    fn judge_extra(&mut self, extra: Extra, largest_hint: u64) -> Result<(), Fault> {
        let at = self.range.start;
        self.since = extra.since();
        match extra {
            Extra::Aux { ref name, .. } if name.len() > 2 && name.iter().all(u8::is_ascii_graphic) => {
                self.is_a_replication_field = name.starts_with(b"repl-");
                self.kind = Kind::Fact { is_preamble: extra.marks_a_preamble() };
            }
            Extra::Function { code } => {
                library_name(&code)
                    .ok_or_else(|| fault!(BadFunction, at, "a function library has no valid first line"))?;
                self.kind = Kind::Library(code);
            }
            Extra::ModuleData { .. } | Extra::Script { .. } => self.kind = Kind::Fact { is_preamble: false },
            Extra::SizeHint { keys, expiring, slot } => {
                (self.kind, self.since) = (Kind::Hint, slot.map_or(self.since, |_| since::SLOT_INFO));
                if keys.max(expiring) > largest_hint {
                    return Err(fault!(BadLength, at, "a size hint is impossible"));
                }
            }
            _ => {}
        }
        Ok(())
    }
}

/// The larger number of a size hint, which is that of all keys.
fn size_hint(cursor: &mut Cursor<'_>) -> Option<u64> {
    cursor.u8().ok().filter(|&byte| byte == opcode::RESIZE_DB)?;
    Some(cursor.length().ok()?.max(cursor.length().ok()?))
}
