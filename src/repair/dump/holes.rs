//! Finds where a hole starts and ends, and which keys next to it are in doubt.

use std::ops::Range;

use super::DumpScan;
use super::databases::LossExtent;
use super::names::CONVINCING_SCORE;
use super::records::{RecordKind, ScannedRecord};
use super::search::Resume;
use crate::diagnostics::{Code, Fault, Result, count};
use crate::repair::summary::RepairNote;

/// A shorter sequence of zeros may well be data.
const MIN_ZEROED_LEN: u64 = 32;

/// A range of damaged bytes that is dropped.
pub(super) struct Hole {
    pub(super) range: Range<u64>,
    pub(super) note: RepairNote,
    /// The keys on either side, which the damage may extend into.
    pub(super) doubts: Vec<RepairNote>,
}

impl DumpScan<'_> {
    /// Drops one record that is damaged inside but whose lengths are consistent.
    pub(super) fn skip_record(&mut self, scanned: &ScannedRecord, fault: &Fault) -> Result<()> {
        self.accept_all();
        let key = self.records.name_at(scanned.range.start)?;
        let note = RepairNote::new(fault.code.name(), &self.file, scanned.range.clone(), fault.message.as_str());
        let note = note.with_keys(self.section.db, key);
        self.holes.push(Hole { range: scanned.range.clone(), note, doubts: Vec::new() });
        Ok(())
    }

    /// Drops everything from the damage detected at `at` up to the next valid records.
    pub(super) fn skip_hole(&mut self, at: u64, fault: &Fault) -> Result<Resume> {
        let size = self.records.window.size();
        // If a plausible key name follows, the previous record ended at the correct offset.
        let has_ended_cleanly = at == size || self.has_plausible_name(at)?;
        let is_zeroed = self.recent.iter().any(|scanned| scanned.ends_in_zeros);
        let mut neighbour = if has_ended_cleanly && !is_zeroed { None } else { self.take_last_real_key() };
        let mut start = neighbour.as_ref().or(self.recent.back()).map_or(self.accepted_to, |last| last.range.end);
        self.accept_all();
        let zeros = self.records.window.find(start, |byte| byte != 0)? - start;
        if zeros >= MIN_ZEROED_LEN && self.records.window.peek(start.saturating_sub(1), 1)? == [0] {
            start = neighbour.take().map_or(start, |key| key.range.start);
        }
        let from = neighbour.as_ref().map_or(start, |key| key.range.start) + 1;
        let resume = if self.truncates { Resume::End(size) } else { self.search(from, start)? };
        let (Resume::Records(end) | Resume::End(end)) = resume;
        // If valid records start inside the previous key, bytes are missing from that key.
        start = neighbour.take_if(|key| end < key.range.end).map_or(start, |key| key.range.start);

        let mut doubts = Vec::new();
        if let Some(key) = neighbour {
            doubts.push(self.doubt_about_key(key.range.clone(), "the damage may start inside this key's value")?);
            self.accept(&key);
        }
        self.records.framer.select(self.section.db);
        let context = self.records.framer.context();
        if let Resume::Records(_) = resume
            && let Ok(ScannedRecord { range, kind: RecordKind::Key(_), .. }) = self.records.read(end)?
        {
            doubts.push(self.doubt_about_key(range, "this key follows the damage, and may have lost its expiry")?);
        }
        self.records.framer.restore(context);

        let (code, message) = match fault.code {
            _ if zeros >= MIN_ZEROED_LEN => {
                (Code::ZeroedRange, format!("{} and the records that they damaged", count(zeros, "zero byte")))
            }
            Code::Truncated if end == size => {
                (fault.code, "the dump is truncated here, and the rest of it is missing".to_owned())
            }
            Code::Truncated => (Code::BadLength, "damaged records: a length runs past the end of the file".to_owned()),
            code => (code, format!("damaged records: {}", fault.message)),
        };
        let message = if self.truncates { format!("{message}; and everything after that") } else { message };
        let key = if self.has_plausible_name(start)? { self.records.name_at(start)? } else { None };
        let note = RepairNote::new(code.name(), &self.file, start..end, message).with_keys(self.section.db, key);
        self.before_hole = Some((self.holes.len(), self.section.clone()));
        self.holes.push(Hole { range: start..end, note, doubts });
        let extent = if code.is_zeros() { LossExtent::Known } else { LossExtent::Unknown };
        self.section.add_hole(start..end, extent);
        Ok(resume)
    }

    /// Extends the last hole to `end`. An EOF opcode there, in the middle of the file, shows that the records since the
    /// hole were a dump stored inside a value. Returns `false` if there is no such hole.
    pub(super) fn drop_nested_dump(&mut self, end: u64) -> bool {
        let Some((index, section)) = self.before_hole.take() else { return false };
        self.recent.clear();
        self.holes.truncate(index + 1);
        let hole = &mut self.holes[index];
        hole.doubts.retain(|doubt| doubt.range.start < hole.range.start);
        hole.range.end = end;
        hole.note.range.end = end;
        self.moved.retain(|moved| moved.range.start < hole.range.start);
        self.selects.retain(|&(offset, _)| offset < hole.range.start);
        self.section = section;
        self.section.add_hole(hole.range.clone(), LossExtent::Unknown);
        self.records.framer.select(self.section.db);
        true
    }

    /// Discards the latest records that may be misparsed damage, then removes and returns the key before them.
    fn take_last_real_key(&mut self) -> Option<ScannedRecord> {
        let mut total_score = 0;
        let mut real_count = self.recent.len();
        for (index, scanned) in self.recent.iter().enumerate().rev() {
            let score = if scanned.ends_in_zeros { 0 } else { scanned.kind.score(&self.names) };
            match score {
                _ if total_score >= CONVINCING_SCORE => break,
                0 if total_score > 0 && !matches!(scanned.kind, RecordKind::Key(_)) => {}
                0 => {
                    real_count = index;
                    total_score = 0;
                }
                _ => total_score += score,
            }
        }
        self.recent.truncate(real_count);
        self.recent.pop_back_if(|scanned| matches!(scanned.kind, RecordKind::Key(_)))
    }

    fn doubt_about_key(&mut self, range: Range<u64>, message: &str) -> Result<RepairNote> {
        let key = self.records.name_at(range.start)?;
        Ok(RepairNote::new("beside-a-hole", &self.file, range, message).with_keys(self.section.db, key))
    }
}
