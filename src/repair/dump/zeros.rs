//! Tracks keys that contain zeros. Zeros are legal in a name or a plain string, so these keys are reported only if
//! there is other damage.

use super::DumpScan;
use super::names::KeyTraits;
use super::records::ScannedRecord;
use crate::diagnostics::Result;
use crate::repair::summary::RepairNote;

/// The smallest unit that a disk loses.
const SECTOR_LEN: usize = 512;
/// The maximum number of names, and of values, that are tracked.
const MAX_TRACKED: usize = 1000;

#[derive(Default)]
pub(super) struct ZeroedKeys {
    names: Vec<ZeroedName>,
    values: Vec<RepairNote>,
}

struct ZeroedName {
    name: KeyTraits,
    /// Whether the zeros continue through the value.
    ends_in_zeros: bool,
    note: RepairNote,
}

impl DumpScan<'_> {
    /// Remembers `key` if it contains suspicious zeros. It must be the last record read.
    pub(super) fn track_zeros_in(&mut self, key: &ScannedRecord, name: KeyTraits) -> Result<()> {
        let db = self.records.framer.db();
        let length = (key.range.end - key.range.start) as usize;
        let note = |message| RepairNote::new("holds-zeros", &self.file, key.range.clone(), message);
        let ZeroedKeys { names, values } = &mut self.zeroed_keys;
        if !name.is_text && self.records.name.contains(&0) && names.len() < MAX_TRACKED {
            let note = note("part of this key's name may have been overwritten with zero bytes");
            let note = note.with_keys(db, [self.records.name.clone()]);
            names.push(ZeroedName { name, ends_in_zeros: key.ends_in_zeros, note });
        }
        if length >= SECTOR_LEN && values.len() < MAX_TRACKED {
            let bytes = self.records.window.at(key.range.start)?.rest();
            if memchr::memmem::find(&bytes[..length.min(bytes.len())], &[0; SECTOR_LEN]).is_some() {
                values.push(
                    note("this key contains a long sequence of zero bytes").with_keys(db, [self.records.name.clone()]),
                );
            }
        }
        Ok(())
    }

    /// Reports the zeroed names that are unlike the others, which is known only at the end of the scan.
    pub(super) fn report_zeroed_names(&mut self) {
        for ZeroedName { name, ends_in_zeros, note } in std::mem::take(&mut self.zeroed_keys.names) {
            if (ends_in_zeros || !self.names.is_plausible(name)) && !self.is_in_hole(note.range.start) {
                self.summary.doubtful.push(note);
            }
        }
    }

    pub(super) fn report_zeroed_values(&mut self) {
        self.summary.doubtful.append(&mut self.zeroed_keys.values);
    }
}
