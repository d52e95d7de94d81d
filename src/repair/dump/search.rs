//! Searches for the next sequence of valid records after damage.

use std::ops::Range;

use super::DumpScan;
use super::names::{CONVINCING_SCORE, KeyTraits, MIN_SAMPLE_SIZE};
use super::records::{RecordKind, ScannedRecord};
use crate::aof::looks_like_a_command;
use crate::diagnostics::Result;
use crate::rdb::format::{Encoding, HEADER_LENGTH, marker, opcode, parse_header};
use crate::source::{EOF_MARK_LENGTH, is_eof_mark};

/// Plausible expiry times: the years 2001 to 6429. Otherwise bytes before a key could parse as an expiry it never had.
const LIKELY_EXPIRIES: Range<i64> = 1_000_000_000_000..1 << 47;
/// The maximum length of a binary key name while there are too few names to compare it with.
const MAX_UNKNOWN_NAME_LEN: usize = 256;
/// The length of the EOF opcode and the checksum.
pub(in crate::repair) const TRAILER_LEN: u64 = 9;

/// Where the scan continues.
pub(super) enum Resume {
    /// More records start at this offset.
    Records(u64),
    /// No records are left, and the dump ends at this offset.
    End(u64),
}

/// What precedes a sequence of records.
#[derive(PartialEq, Eq)]
pub(super) enum PrecededBy {
    Record,
    Hole,
}

impl DumpScan<'_> {
    /// Searches from `from` on. A sequence that starts before `damaged` must extend past it; otherwise it is the
    /// content of a value.
    pub(super) fn search(&mut self, from: u64, damaged: u64) -> Result<Resume> {
        let size = self.records.window.size();
        let mut at = from;
        let mut may_find_record_tail = true;
        while at < size {
            let rest = self.records.window.at(at)?.rest();
            let is_candidate = match *rest {
                // An empty key name is never plausible.
                [0, 0, ..] => false,
                [b'R' | b'V', ..] if parse_header(rest).is_some() => {
                    at = self.skip_nested_dump(at + HEADER_LENGTH as u64)?;
                    continue;
                }
                [b'*' | b'#', ..] if at >= damaged && starts_commands(rest) => {
                    if self.may_be_aof_tail_at(at)? {
                        return Ok(Resume::End(at));
                    }
                    false
                }
                _ => self.may_start_records(at)?,
            };
            if is_candidate && self.starts_real_records(at, damaged, PrecededBy::Hole)? {
                if may_find_record_tail && self.is_record_tail(at, damaged)? {
                    may_find_record_tail = false;
                } else {
                    return Ok(Resume::Records(at));
                }
            }
            at += 1;
        }
        Ok(Resume::End(size))
    }

    /// Whether the key at `at` seems to be the tail of a damaged record. After a zero byte, the last two elements of a
    /// collection parse as a string key, and real records follow. So does the rest of a key name whose start is zeroed,
    /// with a letter read as its length.
    fn is_record_tail(&mut self, at: u64, damaged: u64) -> Result<bool> {
        let preceding = self.records.window.peek(at.saturating_sub(4), 5)?;
        let ends_a_number = matches!(preceding[..], [marker::INT_32, _, _, _, 0] | [_, _, marker::INT_16, _, 0]);
        let ends_a_name = matches!(preceding[..], [0, 0, 0, 0, 0])
            && self.records.window.peek(at + 1, 1)?.iter().all(u8::is_ascii_graphic);
        let is_in_a_collection = self.records.peek_key(damaged, |_, encoding| encoding != Encoding::String)?
            == Some(true)
            && self.has_plausible_name(damaged)?;
        if self.records.window.peek(at, 1)? != [Encoding::String.byte()]
            || !(ends_a_number || ends_a_name || is_in_a_collection)
        {
            return Ok(false);
        }
        let Ok(ScannedRecord { kind: RecordKind::Key(name), range, .. }) = self.records.read(at)? else {
            return Ok(false);
        };
        let is_like_the_next =
            self.records.peek_key(range.end, KeyTraits::of)?.is_some_and(|next| next.stem == name.stem);
        Ok(!self.names.has_common_stem(name) && !is_like_the_next)
    }

    /// A quick test of whether records may start at `at`. Of the opcodes that precede a key only the expiry counts,
    /// because the others occur too easily by chance.
    fn may_start_records(&mut self, at: u64) -> Result<bool> {
        let rest = self.records.window.at(at)?.rest();
        match rest[0] {
            opcode::SELECT_DB | opcode::AUX | opcode::FUNCTION | opcode::MODULE_AUX | opcode::HASH_TEMPLATE => {
                return Ok(true);
            }
            opcode::EXPIRY_MS
                if rest[1..].first_chunk().is_some_and(|time| LIKELY_EXPIRIES.contains(&i64::from_le_bytes(*time))) => {
            }
            0..=64 => {}
            _ => return Ok(false),
        }
        Ok(self.records.peek_key(at, KeyTraits::of)?.is_some_and(|name| {
            self.names.score(name) > 0
                || self.names.count < MIN_SAMPLE_SIZE && (1..=MAX_UNKNOWN_NAME_LEN).contains(&name.length)
        }))
    }

    /// Whether a sequence of real records starts at `start` and extends past `must_pass`. After a hole, the first
    /// record must be plausible by itself.
    pub(super) fn starts_real_records(&mut self, start: u64, must_pass: u64, preceded_by: PrecededBy) -> Result<bool> {
        let is_after_hole = preceded_by == PrecededBy::Hole;
        if !self.records.window.may_try(start) {
            return Ok(false);
        }
        let context = self.records.framer.context();
        let mut at = start;
        let mut first = None;
        let mut later_names = self.names.clone();
        let mut total_score = 0;
        let mut records = 0;
        let is_sequence = loop {
            let scanned = match self.records.read(at)? {
                Ok(scanned) => scanned,
                // A truncated file leaves fewer records as evidence.
                Err(fault) => {
                    break fault.is_truncated()
                        && at >= must_pass
                        && self.is_truncated_record_at(at)?
                        && total_score > 0;
                }
            };
            at = scanned.range.end;
            let score = scanned.kind.score(&self.names);
            match scanned.kind {
                RecordKind::End => break self.is_end_at(at)?,
                _ if scanned.fault.is_some() && score == 0 => break false,
                // A false record like this can span real ones and end exactly where one of them ends.
                RecordKind::Key(name) if is_after_hole && score == 0 && total_score == 1 && name.length > 0 => {
                    break false;
                }
                RecordKind::Key(name) if first.is_some() => later_names.add(name),
                _ => {}
            }
            total_score += if scanned.fault.is_none() { score } else { 0 };
            let first = first.get_or_insert(scanned.kind);
            records += 1;
            let is_first_plausible = !is_after_hole || first.score(&self.names) > 0;
            if at > must_pass && (total_score >= CONVINCING_SCORE && is_first_plausible || records > MIN_SAMPLE_SIZE) {
                break true;
            }
        };
        self.records.window.spend(at - start);
        self.records.framer.restore(context);
        Ok(is_sequence && (!is_after_hole || first.is_some_and(|first| first.score(&later_names) > 0)))
    }

    /// Whether the record at `at`, which runs past the end of the file, is a real record that was truncated.
    fn is_truncated_record_at(&mut self, at: u64) -> Result<bool> {
        Ok(self.records.window.size() - at <= TRAILER_LEN || self.has_plausible_name(at)?)
    }

    pub(super) fn has_plausible_name(&mut self, at: u64) -> Result<bool> {
        Ok(self.records.peek_key(at, KeyTraits::of)?.is_some_and(|name| self.names.score(name) > 0))
    }

    /// Whether the bytes at `end` can follow a dump.
    pub(super) fn is_end_at(&self, end: u64) -> Result<bool> {
        let after = self.records.window.peek(end, EOF_MARK_LENGTH as u64)?;
        Ok(after.is_empty() || is_eof_mark(&after) || starts_commands(&after))
    }

    /// Whether the commands at `at` can be the rest of an AOF after this preamble, rather than a value's content.
    fn may_be_aof_tail_at(&self, at: u64) -> Result<bool> {
        let has_trailer_before = |end: u64| match end.checked_sub(TRAILER_LEN) {
            Some(eof_at) => self.records.window.peek(eof_at, 1).map(|byte| byte == [opcode::END]),
            None => Ok(false),
        };
        let may_be_aof = self.is_preamble || self.has_lost_header || has_trailer_before(at)?;
        Ok(may_be_aof && !has_trailer_before(self.records.window.size())?)
    }

    /// Returns the end of a dump that is stored inside a value. Its keys do not belong to the outer dump.
    fn skip_nested_dump(&mut self, mut at: u64) -> Result<u64> {
        let context = self.records.framer.context();
        while self.records.window.may_try(at)
            && let Ok(scanned) = self.records.read(at)?
        {
            at = scanned.range.end;
            if scanned.kind == RecordKind::End {
                break;
            }
        }
        self.records.framer.restore(context);
        Ok(at)
    }
}

pub(in crate::repair) fn starts_commands(bytes: &[u8]) -> bool {
    looks_like_a_command(bytes) || bytes.starts_with(b"#TS:")
}
