//! Where a hole starts and ends, and which keys beside it are in doubt.

use std::ops::Range;

use super::Survey;
use super::databases::Extent;
use super::names::CONVINCING;
use super::records::{Found, Kind};
use super::search::Resume;
use crate::diagnostics::{Code, Fault, Result, count};
use crate::repair::account::Note;

/// Fewer zeros than this may well be data.
const ZEROED_BLOCK: u64 = 32;

/// A stretch that is left out.
pub(super) struct Hole {
    pub(super) range: Range<u64>,
    pub(super) note: Note,
    /// The keys on either side, which the damage may reach into.
    pub(super) doubts: Vec<Note>,
}

impl Survey<'_> {
    /// Leaves out one record whose lengths add up.
    pub(super) fn skip_record(&mut self, found: &Found, fault: &Fault) -> Result<()> {
        self.settle_all();
        let key = self.records.name_at(found.range.start)?;
        let note = Note::new(fault.code.name(), &self.file, found.range.clone(), fault.message.as_str());
        let note = note.about(self.section.db, key);
        self.holes.push(Hole { range: found.range.clone(), note, doubts: Vec::new() });
        Ok(())
    }

    /// Leaves out all from the damage that showed at `at` to the next sound records.
    pub(super) fn skip_hole(&mut self, at: u64, fault: &Fault) -> Result<Resume> {
        let size = self.records.window.size();
        // Where a familiar name follows it, a record has ended where it should.
        let has_ended_well = at == size || self.has_familiar_name(at)?;
        let is_zeroed = self.recent.iter().any(|found| found.ends_in_zeros);
        let mut neighbour = if has_ended_well && !is_zeroed { None } else { self.last_real_key() };
        let mut start = neighbour.as_ref().or(self.recent.back()).map_or(self.settled_to, |last| last.range.end);
        self.settle_all();
        let zeros = self.records.window.find(start, |byte| byte != 0)? - start;
        if zeros >= ZEROED_BLOCK && self.records.window.glance(start.saturating_sub(1), 1)? == [0] {
            start = neighbour.take().map_or(start, |key| key.range.start);
        }
        let from = neighbour.as_ref().map_or(start, |key| key.range.start) + 1;
        let resume = if self.truncates { Resume::End(size) } else { self.search(from, start)? };
        let (Resume::Records(end) | Resume::End(end)) = resume;
        // Records that start inside it show that bytes are missing from it.
        start = neighbour.take_if(|key| end < key.range.end).map_or(start, |key| key.range.start);

        let mut doubts = Vec::new();
        if let Some(key) = neighbour {
            doubts.push(self.doubt(key.range.clone(), "the damage may start inside this key's value")?);
            self.settle(&key);
        }
        self.records.framer.select(self.section.db);
        let context = self.records.framer.context();
        if let Resume::Records(_) = resume
            && let Ok(Found { range, kind: Kind::Key(_), .. }) = self.records.read(end)?
        {
            doubts.push(self.doubt(range, "this key follows the damage, and may have lost its expiry")?);
        }
        self.records.framer.restore(context);

        let (code, message) = match fault.code {
            _ if zeros >= ZEROED_BLOCK => {
                (Code::ZeroedRange, format!("{} and what they broke", count(zeros, "zero byte")))
            }
            Code::Truncated if end == size => (fault.code, "the dump is cut here, and all after it is gone".to_owned()),
            Code::Truncated => (Code::BadLength, "damaged records: a length runs past the end".to_owned()),
            code => (code, format!("damaged records: {}", fault.message)),
        };
        let message = if self.truncates { format!("{message}; and all after that") } else { message };
        let key = if self.has_familiar_name(start)? { self.records.name_at(start)? } else { None };
        let note = Note::new(code.name(), &self.file, start..end, message).about(self.section.db, key);
        self.before_hole = Some((self.holes.len(), self.section.clone()));
        self.holes.push(Hole { range: start..end, note, doubts });
        let extent = if code.is_zeros() { Extent::Known } else { Extent::Unknown };
        self.section.add_hole(start..end, extent);
        Ok(resume)
    }

    /// An end mark at `end`, in the middle, shows that the records since the last hole were a dump inside a value.
    pub(super) fn disown_nested_dump(&mut self, end: u64) -> bool {
        let Some((index, section)) = self.before_hole.take() else { return false };
        self.recent.clear();
        self.holes.truncate(index + 1);
        let hole = &mut self.holes[index];
        hole.doubts.retain(|doubt| doubt.range.start < hole.range.start);
        (hole.range.end, hole.note.range.end) = (end, end);
        self.moved.retain(|moved| moved.range.start < hole.range.start);
        self.selects.retain(|&(offset, _)| offset < hole.range.start);
        self.section = section;
        self.section.add_hole(hole.range.clone(), Extent::Unknown);
        self.records.framer.select(self.section.db);
        true
    }

    /// Drops the latest records that may be damaged bytes read as records, and takes the key before them.
    fn last_real_key(&mut self) -> Option<Found> {
        let (mut points, mut real) = (0, self.recent.len());
        for (index, found) in self.recent.iter().enumerate().rev() {
            let worth = if found.ends_in_zeros { 0 } else { self.names.points(&found.kind) };
            match worth {
                _ if points >= CONVINCING => break,
                0 if points > 0 && !matches!(found.kind, Kind::Key(_)) => {}
                0 => (real, points) = (index, 0),
                _ => points += worth,
            }
        }
        self.recent.truncate(real);
        self.recent.pop_back_if(|found| matches!(found.kind, Kind::Key(_)))
    }

    fn doubt(&mut self, range: Range<u64>, message: &str) -> Result<Note> {
        let key = self.records.name_at(range.start)?;
        Ok(Note::new("beside-a-hole", &self.file, range, message).about(self.section.db, key))
    }
}
