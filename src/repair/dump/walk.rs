//! Walks from record to record and decides whether to keep each one.

use super::databases::DbSection;
use super::records::{RecordKind, ScannedRecord};
use super::search::{PrecededBy, Resume};
use super::trailer::Trailer;
use super::{DumpRepair, DumpScan, duplicate_members, stream};
use crate::diagnostics::{Result, fault};
use crate::engine::LibraryVerdict;
use crate::rdb::format::HEADER_LENGTH;
use crate::repair::summary::RepairNote;

/// Damaged bytes can parse as a few records before an error shows, so this many records stay provisional.
const MAX_PROVISIONAL: usize = 8;

impl DumpScan<'_> {
    pub(super) fn run(mut self) -> Result<DumpRepair> {
        let mut next = Resume::Records(self.start + HEADER_LENGTH as u64);
        let mut first_end = None;
        if self.has_lost_header {
            next =
                self.skip_hole(self.start, &fault!(BadSignature, self.start, "the RDB header is missing or damaged"))?;
        }
        let trailer = loop {
            let at = match next {
                Resume::Records(at) => at,
                Resume::End(end) => break Trailer { range: end..end, has_wrong_checksum: false },
            };
            if self.recent.is_empty() {
                self.accepted_to = at;
            }
            next = match self.records.read(at)? {
                Ok(ScannedRecord { kind: RecordKind::End, range, .. }) => {
                    let is_first = first_end.is_none() && self.holes.is_empty();
                    first_end.get_or_insert(range.end);
                    match self.as_trailer(range.clone(), is_first)? {
                        Some(trailer) => break trailer,
                        None => self.handle_early_eof(range)?,
                    }
                }
                Ok(scanned) => self.handle_record(scanned)?,
                Err(_) if self.is_truncated_in_checksum(at)? => {
                    let range = at..self.records.window.size();
                    let message = "complete the checksum; the file ends partway through it";
                    self.add_action("complete-checksum", range.clone(), message);
                    break Trailer { range, has_wrong_checksum: false };
                }
                Err(fault) => self.skip_hole(at, &fault)?,
            };
        };
        self.finish(trailer, first_end)
    }

    fn handle_record(&mut self, mut scanned: ScannedRecord) -> Result<Resume> {
        let range = scanned.range.clone();
        let next = Resume::Records(scanned.range.end);
        match &scanned.kind {
            RecordKind::Key(_) if scanned.fault.as_ref().is_some_and(stream::is_miscounted) => {
                self.recount(&mut scanned)?
            }
            RecordKind::Key(_)
                if self.has_valid_checksum
                    && scanned.fault.as_ref().is_some_and(duplicate_members::is_duplicate_member) =>
            {
                self.drop_duplicate_members(&mut scanned)?;
            }
            RecordKind::Library(code) => match self.libraries.check_library(code) {
                LibraryVerdict::Fails(why) => scanned.fault = Some(fault!(BadFunction, range.start, "{why}")),
                _ => self.has_libraries = true,
            },
            RecordKind::Metadata { is_preamble: true } => self.is_preamble = true,
            _ => {}
        }
        let Some(fault) = scanned.fault.take() else {
            if let RecordKind::Key(name) = scanned.kind {
                self.fingerprints.add(self.records.framer.db(), &self.records.name, range.start);
                self.track_zeros_in(&scanned, name)?;
            }
            self.recent.push_back(scanned);
            if self.recent.len() > MAX_PROVISIONAL
                && let Some(oldest) = self.recent.pop_front()
            {
                self.accept(&oldest);
            }
            return Ok(next);
        };
        let is_hint = scanned.kind == RecordKind::SizeHint;
        if self.truncates && !is_hint || !self.starts_real_records(range.end, range.end, PrecededBy::Record)? {
            return self.skip_hole(range.start, &fault);
        }
        if is_hint {
            self.add_action("drop-size-hint", range.clone(), "drop a size hint that is impossibly large");
            self.edits.push((range, Vec::new()));
        } else {
            self.skip_record(&scanned, &fault)?;
        }
        Ok(next)
    }

    fn recount(&mut self, scanned: &mut ScannedRecord) -> Result<()> {
        if scanned.range.end - scanned.range.start > self.limits.max_string {
            return Ok(());
        }
        let recounted = self.records.with_key(scanned.range.clone(), |record| {
            stream::recount(&record.value).map(|bytes| (record.value.offset(), bytes))
        })?;
        if let Some((offset, bytes)) = recounted.flatten()
            && let Some(fault) = scanned.fault.take()
        {
            let message = format!("recompute the stream's counters: {}", fault.message);
            let note = RepairNote::new("recount-stream", &self.file, scanned.range.clone(), message);
            self.summary.actions.push(note.with_keys(self.records.framer.db(), [self.records.name.clone()]));
            self.edits.push((offset..scanned.range.end, bytes));
        }
        Ok(())
    }

    /// Accepts `scanned` as a real record.
    pub(super) fn accept(&mut self, scanned: &ScannedRecord) {
        self.accepted_to = scanned.range.end;
        self.requirements.add(scanned);
        self.replication_fields.extend(scanned.is_replication_field.then(|| scanned.range.clone()));
        match scanned.kind {
            RecordKind::Key(name) => {
                self.names.add(name);
                self.section.keys += 1;
            }
            RecordKind::Select { db, keys } => {
                let section = std::mem::replace(&mut self.section, DbSection::new(db, keys));
                self.moved.extend(section.close(scanned.range.start, Some(db), &self.file, &mut self.summary));
                self.selects.push((scanned.range.start, db));
            }
            _ => {}
        }
    }

    pub(super) fn accept_all(&mut self) {
        while let Some(scanned) = self.recent.pop_front() {
            self.accept(&scanned);
        }
    }
}
