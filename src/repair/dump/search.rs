//! The search for the next run of sound records after damage.

use std::ops::Range;

use super::Survey;
use super::names::{CONVINCING, Name, SAMPLE};
use super::records::{Found, Kind};
use crate::aof::looks_like_a_command;
use crate::diagnostics::Result;
use crate::rdb::format::{Encoding, HEADER_LENGTH, marker, opcode, parse_header};
use crate::source::{MARK_LENGTH, is_mark};

/// From the year 2001 to 6429. Other bytes before a key could read as an expiry that it never had.
const LIKELY_EXPIRIES: Range<i64> = 1_000_000_000_000..1 << 47;
/// With no names to compare it with, a binary one may be this long.
const LONGEST_UNKNOWN_NAME: usize = 256;
/// The end mark and the checksum.
pub(super) const TRAILER: u64 = 9;

pub(super) enum Resume {
    Records(u64),
    /// Nothing is left of the dump, which ends here.
    End(u64),
}

/// What stands before a run of records.
#[derive(PartialEq, Eq)]
pub(super) enum After {
    Record,
    Hole,
}

impl Survey<'_> {
    /// Searches from `from`. A run that starts before `damaged` must reach past it, or it is a value's content.
    pub(super) fn search(&mut self, from: u64, damaged: u64) -> Result<Resume> {
        let (size, mut at, mut may_meet_a_remnant) = (self.records.window.size(), from, true);
        while at < size {
            let rest = self.records.window.at(at)?.rest();
            let is_candidate = match *rest {
                // An empty name is never familiar.
                [0, 0, ..] => false,
                [b'R' | b'V', ..] if parse_header(rest).is_some() => {
                    at = self.pass_nested_dump(at + HEADER_LENGTH as u64)?;
                    continue;
                }
                [b'*' | b'#', ..] if at >= damaged && starts_commands(rest) => {
                    if self.may_be_followed_at(at)? {
                        return Ok(Resume::End(at));
                    }
                    false
                }
                _ => self.may_start_a_run(at)?,
            };
            if is_candidate && self.starts_a_run(at, damaged, After::Hole)? {
                if may_meet_a_remnant && self.is_a_remnant(at, damaged)? {
                    may_meet_a_remnant = false;
                } else {
                    return Ok(Resume::Records(at));
                }
            }
            at += 1;
        }
        Ok(Resume::End(size))
    }

    /// The last two elements of a collection read as a string key where a zero byte comes before them, and real
    /// records follow. So does the rest of a name whose start is zeroed, with a letter for its length. Whether the key at
    /// `at` seems to be one of those.
    fn is_a_remnant(&mut self, at: u64, damaged: u64) -> Result<bool> {
        let lead = self.records.window.glance(at.saturating_sub(4), 5)?;
        let ends_a_number = matches!(lead[..], [marker::INT_32, _, _, _, 0] | [_, _, marker::INT_16, _, 0]);
        let ends_a_name = matches!(lead[..], [0, 0, 0, 0, 0])
            && self.records.window.glance(at + 1, 1)?.iter().all(u8::is_ascii_graphic);
        let is_in_a_collection = self.records.peek_key(damaged, |_, encoding| encoding != Encoding::String)?
            == Some(true)
            && self.has_familiar_name(damaged)?;
        if self.records.window.glance(at, 1)? != [Encoding::String.byte()]
            || !(ends_a_number || ends_a_name || is_in_a_collection)
        {
            return Ok(false);
        }
        let Ok(Found { kind: Kind::Key(name), range, .. }) = self.records.read(at)? else { return Ok(false) };
        let is_like_the_next = self.records.peek_key(range.end, Name::of)?.is_some_and(|next| next.stem == name.stem);
        Ok(!self.names.has_usual_stem(name) && !is_like_the_next)
    }

    /// Of the opcodes before a key only the expiry counts: the others are too easily made by chance.
    fn may_start_a_run(&mut self, at: u64) -> Result<bool> {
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
        Ok(self.records.peek_key(at, Name::of)?.is_some_and(|name| {
            self.names.points(&Kind::Key(name)) > 0
                || self.names.count < SAMPLE && (1..=LONGEST_UNKNOWN_NAME).contains(&name.length)
        }))
    }

    /// Whether real records follow each other from `start`. After a hole, the first must speak for itself.
    pub(super) fn starts_a_run(&mut self, start: u64, must_pass: u64, after: After) -> Result<bool> {
        let is_after_hole = after == After::Hole;
        if !self.records.window.may_try(start) {
            return Ok(false);
        }
        let (context, mut at) = (self.records.framer.context(), start);
        let (mut first, mut later_names, mut points, mut records) = (None, self.names.clone(), 0, 0);
        let is_run = loop {
            let found = match self.records.read(at)? {
                Ok(found) => found,
                // A cut leaves fewer records to go by.
                Err(fault) => break fault.is_truncated() && at >= must_pass && self.is_cut_at(at)? && points > 0,
            };
            at = found.range.end;
            let worth = self.names.points(&found.kind);
            match found.kind {
                Kind::End => break self.is_end_at(at)?,
                _ if found.fault.is_some() && worth == 0 => break false,
                // Such a record can swallow real ones, and end where one of them does.
                Kind::Key(name) if is_after_hole && worth == 0 && points == 1 && name.length > 0 => break false,
                Kind::Key(name) if first.is_some() => later_names.add(name),
                _ => {}
            }
            points += if found.fault.is_none() { worth } else { 0 };
            let first = first.get_or_insert(found.kind);
            records += 1;
            let is_vouched_for = !is_after_hole || self.names.points(first) > 0;
            if at > must_pass && (points >= CONVINCING && is_vouched_for || records > SAMPLE) {
                break true;
            }
        };
        self.records.window.waste(at - start);
        self.records.framer.restore(context);
        Ok(is_run && (!is_after_hole || first.is_some_and(|first| later_names.points(&first) > 0)))
    }

    /// Whether the record at `at`, which runs past the end of the file, is one that was cut.
    fn is_cut_at(&mut self, at: u64) -> Result<bool> {
        Ok(self.records.window.size() - at <= TRAILER || self.has_familiar_name(at)?)
    }

    pub(super) fn has_familiar_name(&mut self, at: u64) -> Result<bool> {
        Ok(self.records.peek_key(at, Name::of)?.is_some_and(|name| self.names.points(&Kind::Key(name)) > 0))
    }

    /// Whether what stands at `end` can follow a dump.
    pub(super) fn is_end_at(&self, end: u64) -> Result<bool> {
        let after = self.records.window.glance(end, MARK_LENGTH as u64)?;
        Ok(after.is_empty() || is_mark(&after) || starts_commands(&after))
    }

    /// Whether commands at `at` are those of a log that the dump is the preamble of, rather than a value's content.
    fn may_be_followed_at(&self, at: u64) -> Result<bool> {
        let has_trailer_before = |end: u64| match end.checked_sub(TRAILER) {
            Some(mark) => self.records.window.glance(mark, 1).map(|byte| byte == [opcode::END]),
            None => Ok(false),
        };
        let may_be_a_log = self.is_preamble || self.has_lost_header || has_trailer_before(at)?;
        Ok(may_be_a_log && !has_trailer_before(self.records.window.size())?)
    }

    /// A value can hold a whole dump, whose keys are not ours.
    fn pass_nested_dump(&mut self, mut at: u64) -> Result<u64> {
        let context = self.records.framer.context();
        while self.records.window.may_try(at)
            && let Ok(found) = self.records.read(at)?
        {
            at = found.range.end;
            if found.kind == Kind::End {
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
