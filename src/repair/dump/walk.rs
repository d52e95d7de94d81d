//! Going from record to record, and deciding for each whether it stays.

use super::databases::Section;
use super::ending::Ending;
use super::records::{Found, Kind};
use super::search::{After, Resume};
use super::{Repaired, Survey, members, stream};
use crate::diagnostics::{Result, fault};
use crate::engine::LibraryVerdict;
use crate::rdb::format::HEADER_LENGTH;
use crate::repair::account::Note;

/// Damage can read as a few records before it shows, so this many can still be taken back.
const UNSETTLED: usize = 8;

impl Survey<'_> {
    pub(super) fn run(mut self) -> Result<Repaired> {
        let (mut next, mut first_end) = (Resume::Records(self.start + HEADER_LENGTH as u64), None);
        if self.has_lost_header {
            next = self.skip_hole(self.start, &fault!(BadSignature, self.start, "the header is lost"))?;
        }
        let ending = loop {
            let at = match next {
                Resume::Records(at) => at,
                Resume::End(end) => break Ending { range: end..end, is_sum_wrong: false },
            };
            if self.recent.is_empty() {
                self.settled_to = at;
            }
            next = match self.records.read(at)? {
                Ok(Found { kind: Kind::End, range, .. }) => {
                    let is_first = first_end.is_none() && self.holes.is_empty();
                    first_end.get_or_insert(range.end);
                    match self.ending(range.clone(), is_first)? {
                        Some(ending) => break ending,
                        None => self.early_end(range)?,
                    }
                }
                Ok(found) => self.record(found)?,
                Err(_) if self.is_cut_in_checksum(at)? => {
                    let range = at..self.records.window.size();
                    self.act("complete-checksum", range.clone(), "complete the checksum, in which the file was cut");
                    break Ending { range, is_sum_wrong: false };
                }
                Err(fault) => self.skip_hole(at, &fault)?,
            };
        };
        self.finish(ending, first_end)
    }

    fn record(&mut self, mut found: Found) -> Result<Resume> {
        let (range, next) = (found.range.clone(), Resume::Records(found.range.end));
        match &found.kind {
            Kind::Key(_) if found.fault.as_ref().is_some_and(stream::is_miscounted) => self.recount(&mut found)?,
            Kind::Key(_) if self.is_summed && found.fault.as_ref().is_some_and(members::is_repeated) => {
                self.drop_repeated_members(&mut found)?;
            }
            Kind::Library(code) => match self.libraries.admit(code) {
                LibraryVerdict::Fails(why) => found.fault = Some(fault!(BadFunction, range.start, "{why}")),
                _ => self.has_libraries = true,
            },
            Kind::Fact { is_preamble: true } => self.is_preamble = true,
            _ => {}
        }
        let Some(fault) = found.fault.take() else {
            if let Kind::Key(name) = found.kind {
                self.sightings.add(self.records.framer.db(), &self.records.name, range.start);
                self.note_zeros_in(&found, name)?;
            }
            self.recent.push_back(found);
            if self.recent.len() > UNSETTLED
                && let Some(oldest) = self.recent.pop_front()
            {
                self.settle(&oldest);
            }
            return Ok(next);
        };
        let is_hint = found.kind == Kind::Hint;
        if self.truncates && !is_hint || !self.starts_a_run(range.end, range.end, After::Record)? {
            return self.skip_hole(range.start, &fault);
        }
        if is_hint {
            self.act("drop-size-hint", range.clone(), "drop a size hint that no server could follow");
            self.edits.push((range, Vec::new()));
        } else {
            self.skip_record(&found, &fault)?;
        }
        Ok(next)
    }

    fn recount(&mut self, found: &mut Found) -> Result<()> {
        if found.range.end - found.range.start > self.limits.max_string {
            return Ok(());
        }
        let recounted = self.records.with_key(found.range.clone(), |record| {
            stream::recount(&record.value).map(|bytes| (record.value.offset(), bytes))
        })?;
        if let Some((offset, bytes)) = recounted.flatten()
            && let Some(fault) = found.fault.take()
        {
            let message = format!("recompute the counters: {}", fault.message);
            let note = Note::new("recount-stream", &self.file, found.range.clone(), message);
            self.account.actions.push(note.about(self.records.framer.db(), [self.records.name.clone()]));
            self.edits.push((offset..found.range.end, bytes));
        }
        Ok(())
    }

    /// Counts `found` as a real record.
    pub(super) fn settle(&mut self, found: &Found) {
        self.settled_to = found.range.end;
        self.needs.add(found);
        self.replication_fields.extend(found.is_a_replication_field.then(|| found.range.clone()));
        match found.kind {
            Kind::Key(name) => {
                self.names.add(name);
                self.section.keys += 1;
            }
            Kind::Select { db, keys } => {
                let section = std::mem::replace(&mut self.section, Section::new(db, keys));
                self.moved.extend(section.close(found.range.start, Some(db), &self.file, &mut self.account));
                self.selects.push((found.range.start, db));
            }
            _ => {}
        }
    }

    pub(super) fn settle_all(&mut self) {
        while let Some(found) = self.recent.pop_front() {
            self.settle(&found);
        }
    }
}
