//! What a repair does, what that costs, and what it cannot vouch for.

use std::ops::Range;
use std::path::{Path, PathBuf};

/// One line of an account.
#[derive(Clone, Debug)]
pub(crate) struct Note {
    /// Stable and kebab-case.
    pub(crate) kind: &'static str,
    pub(crate) file: PathBuf,
    /// In the damaged file; empty where the note is about all of it.
    pub(crate) range: Range<u64>,
    pub(crate) message: String,
    pub(crate) db: Option<u32>,
    /// Those whose names could be read.
    pub(crate) keys: Vec<Vec<u8>>,
}

impl Note {
    pub(super) fn new(kind: &'static str, file: &Path, range: Range<u64>, message: impl Into<String>) -> Note {
        Note { kind, file: file.to_owned(), range, message: message.into(), db: None, keys: Vec::new() }
    }

    pub(super) fn about(self, db: u32, keys: impl IntoIterator<Item = Vec<u8>>) -> Note {
        Note { db: Some(db), keys: keys.into_iter().collect(), ..self }
    }

    pub(crate) fn length(&self) -> u64 {
        self.range.end - self.range.start
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Account {
    pub(crate) actions: Vec<Note>,
    /// Every stretch of data that the result lacks, be it only a half-written command.
    pub(crate) lost: Vec<Note>,
    /// What the result holds, but perhaps not as it was written.
    pub(crate) doubtful: Vec<Note>,
    /// Whether a finished write may be lost or wrong.
    pub(crate) needs_consent: bool,
}

impl Account {
    pub(super) fn lose(&mut self, note: Note) {
        self.lost.push(note);
        self.needs_consent = true;
    }

    pub(super) fn append(&mut self, mut later: Account) {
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
