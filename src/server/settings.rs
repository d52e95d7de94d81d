//! The settings that a server starts with.

use std::path::PathBuf;

use subtle::ConstantTimeEq;

use crate::files::Inputs;
use crate::sink::TargetSettings;

pub(crate) struct ServerSettings {
    pub(crate) is_writable: bool,
    pub(crate) password: Option<Password>,
    /// Returns the wall-clock time in Unix milliseconds.
    pub(crate) clock: fn() -> i64,
    pub(crate) time: ExpiryClock,
    /// How dumps are written for `SAVE` and for a full sync.
    pub(crate) target: TargetSettings,
    pub(crate) allow_loss: bool,
    pub(crate) save_to: Option<SaveFile>,
    pub(crate) fsync: Fsync,
    /// Reports a warning to the operator.
    pub(crate) warn: fn(&str),
}

/// When the journal is synced to disk.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Fsync {
    Always,
    Everysec,
    No,
}

/// The clock that decides when keys expire.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ExpiryClock {
    Frozen { at_ms: i64 },
    Running { ahead_ms: i64 },
}

impl ExpiryClock {
    pub(super) fn at(self, wall_clock_ms: i64) -> i64 {
        match self {
            ExpiryClock::Frozen { at_ms } => at_ms,
            ExpiryClock::Running { ahead_ms } => wall_clock_ms.saturating_add(ahead_ms),
        }
    }
}

pub(crate) struct SaveFile {
    pub(crate) path: PathBuf,
    pub(crate) force: bool,
    pub(crate) inputs: Inputs,
}

/// A password, stored as a digest so that the timing of a comparison does not reveal even its length.
pub(crate) struct Password([u8; 20]);

impl Password {
    pub(crate) fn new(text: &[u8]) -> Self {
        Password(sha1_smol::Sha1::from(text).digest().bytes())
    }

    pub(super) fn matches(&self, attempt: &[u8]) -> bool {
        self.0.ct_eq(&Password::new(attempt).0).into()
    }
}
