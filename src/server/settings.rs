//! What a server is told when it starts.

use std::path::PathBuf;

use subtle::ConstantTimeEq;

use super::Fsync;
use crate::sink::Writing;
use crate::sink::atomic::Inputs;

pub(crate) struct Settings {
    pub(crate) is_writable: bool,
    pub(crate) password: Option<Password>,
    /// The real time, in Unix milliseconds.
    pub(crate) clock: fn() -> i64,
    pub(crate) time: Time,
    /// For `SAVE` and a full sync.
    pub(crate) writing: Writing,
    pub(crate) allow_loss: bool,
    pub(crate) save_to: Option<SaveTo>,
    pub(crate) fsync: Fsync,
    /// Tells the operator.
    pub(crate) warn: fn(&str),
}

/// The time that keys expire by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Time {
    Still { at_ms: i64 },
    Running { ahead_ms: i64 },
}

impl Time {
    pub(super) fn at(self, real_ms: i64) -> i64 {
        match self {
            Time::Still { at_ms } => at_ms,
            Time::Running { ahead_ms } => real_ms.saturating_add(ahead_ms),
        }
    }
}

pub(crate) struct SaveTo {
    pub(crate) path: PathBuf,
    pub(crate) force: bool,
    pub(crate) inputs: Inputs,
}

/// Kept as a digest, so that the time of a comparison does not tell even its length.
pub(crate) struct Password([u8; 20]);

impl Password {
    pub(crate) fn new(text: &[u8]) -> Self {
        Password(sha1_smol::Sha1::from(text).digest().bytes())
    }

    pub(super) fn is(&self, attempt: &[u8]) -> bool {
        self.0.ct_eq(&Password::new(attempt).0).into()
    }
}
