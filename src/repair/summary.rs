//! The summary of a repair: what it does, what it loses, and what remains in doubt.

use std::ops::Range;
use std::path::{Path, PathBuf};

/// One action, loss or doubt of a repair.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RepairNote {
    /// A stable, kebab-case identifier.
    pub kind: &'static str,
    /// The damaged file.
    pub file: PathBuf,
    /// The offsets in the damaged file. Empty if the note is about the whole file.
    pub range: Range<u64>,
    /// A description for people.
    pub message: String,
    /// The database of `keys`.
    pub db: Option<u32>,
    /// The affected keys whose names could be read.
    pub keys: Vec<Vec<u8>>,
}

impl RepairNote {
    pub(super) fn new(kind: &'static str, file: &Path, range: Range<u64>, message: impl Into<String>) -> RepairNote {
        RepairNote { kind, file: file.to_owned(), range, message: message.into(), db: None, keys: Vec::new() }
    }

    pub(super) fn with_keys(self, db: u32, keys: impl IntoIterator<Item = Vec<u8>>) -> RepairNote {
        RepairNote { db: Some(db), keys: keys.into_iter().collect(), ..self }
    }

    pub(crate) fn length(&self) -> u64 {
        self.range.end - self.range.start
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct RepairSummary {
    pub(crate) actions: Vec<RepairNote>,
    /// Every range of data that the result lacks, even if it is only a half-written command.
    pub(crate) lost: Vec<RepairNote>,
    /// Data that the result keeps, but that may differ from what the server wrote.
    pub(crate) doubtful: Vec<RepairNote>,
    /// Whether a completed write may be lost or wrong.
    pub(crate) needs_consent: bool,
}

impl RepairSummary {
    /// Records a loss that needs the user's consent.
    pub(super) fn add_loss(&mut self, note: RepairNote) {
        self.lost.push(note);
        self.needs_consent = true;
    }

    pub(super) fn append(&mut self, mut later: RepairSummary) {
        for (ours, theirs) in [
            (&mut self.actions, &mut later.actions),
            (&mut self.lost, &mut later.lost),
            (&mut self.doubtful, &mut later.doubtful),
        ] {
            theirs.sort_by_key(|note| note.range.start);
            ours.append(theirs);
        }
        self.needs_consent |= later.needs_consent;
    }
}
