//! The sparse encoding: runs of equal registers. Each field holds its value minus one.
//!
//! ```text
//! 00llllll            1 to 64 zeros
//! 01llllll llllllll   1 to 16,384 zeros
//! 1rrrrrll            1 to 4 registers of rank 1 to 32
//! ```
//!
//! The same registers can be encoded in many ways, so an update edits the runs exactly as Redis does.

use super::format::{Error, HEADER_LEN, REGISTERS};

const LONG_ZEROS: u8 = 0x40;
const RANKED: u8 = 0x80;
const MAX_SHORT_ZEROS: usize = 64;
const MAX_RANK: u8 = 32;
const MAX_RANKED_LEN: usize = 4;
/// After an update, Redis looks this many steps ahead for runs to join, and leaves later ones unjoined.
const JOIN_STEPS: usize = 5;

#[derive(Clone, Copy)]
pub(super) struct RegisterRun {
    pub(super) rank: u8,
    pub(super) len: usize,
}

impl RegisterRun {
    pub(super) fn zeros(len: usize) -> Self {
        Self { rank: 0, len }
    }

    /// Returns the run that starts at offset `at`, and its width in bytes.
    fn read(bytes: &[u8], at: usize) -> Option<(Self, usize)> {
        let first = *bytes.get(at)?;
        let low = usize::from(first & 0x3f);
        Some(match first {
            RANKED.. => (Self { rank: (first >> 2 & 0x1f) + 1, len: low % 4 + 1 }, 1),
            LONG_ZEROS.. => (Self::zeros((low << 8 | usize::from(*bytes.get(at + 1)?)) + 1), 2),
            _ => (Self::zeros(low + 1), 1),
        })
    }

    /// Returns the encoded run, which has no bytes if the run is empty.
    pub(super) fn bytes(self) -> impl Iterator<Item = u8> + Clone {
        let stored = self.len.saturating_sub(1);
        let (bytes, width) = match self {
            Self { len: 0, .. } => ([0, 0], 0),
            Self { rank: 0, len: ..=MAX_SHORT_ZEROS } => ([stored as u8, 0], 1),
            Self { rank: 0, .. } => ([LONG_ZEROS | (stored >> 8) as u8, stored as u8], 2),
            Self { rank, .. } => ([RANKED | (rank - 1) << 2 | stored as u8, 0], 1),
        };
        bytes.into_iter().take(width)
    }
}

/// Visits each run with the index of its first register. Fails unless the runs cover the registers exactly.
pub(super) fn for_each_run(body: &[u8], mut visit: impl FnMut(usize, RegisterRun)) -> Result<(), Error> {
    let mut at = 0;
    let mut first = 0;
    while let Some((run, width)) = RegisterRun::read(body, at).filter(|(run, _)| first + run.len <= REGISTERS) {
        visit(first, run);
        at += width;
        first += run.len;
    }
    if (at, first) == (body.len(), REGISTERS) { Ok(()) } else { Err(Error::Corrupt) }
}

pub(super) fn describe(body: &[u8]) -> Result<String, Error> {
    let mut at = 0;
    let mut parts = Vec::new();
    while at < body.len() {
        let (RegisterRun { rank, len }, width) = RegisterRun::read(body, at).ok_or(Error::Corrupt)?;
        parts.push(match (rank, width) {
            (0, 1) => format!("z:{len}"),
            (0, _) => format!("Z:{len}"),
            _ => format!("v:{rank},{len}"),
        });
        at += width;
    }
    Ok(parts.join(" "))
}

pub(super) enum SparseUpdate {
    Unchanged,
    Raised,
    NeedsDense,
}

/// Sets a register to `rank` if it is lower. `value` includes the header, which counts towards `limit`.
pub(super) fn raise(value: &mut Vec<u8>, index: usize, rank: u8, limit: usize) -> Result<SparseUpdate, Error> {
    if rank > MAX_RANK {
        return Ok(SparseUpdate::NeedsDense);
    }
    let mut previous = HEADER_LEN;
    let mut at = HEADER_LEN;
    let mut offset = index;
    let (old, width) = loop {
        let (run, width) = RegisterRun::read(value, at).ok_or(Error::Corrupt)?;
        if offset < run.len {
            break (run, width);
        }
        offset -= run.len;
        previous = at;
        at += width;
    };
    if old.rank >= rank {
        return Ok(SparseUpdate::Unchanged);
    }
    let pieces = [
        RegisterRun { len: offset, ..old },
        RegisterRun { rank, len: 1 },
        RegisterRun { len: old.len - offset - 1, ..old },
    ];
    let replacement = pieces.into_iter().flat_map(RegisterRun::bytes);
    let growth = replacement.clone().count().saturating_sub(width);
    if growth > 0 && value.len() + growth > limit {
        return Ok(SparseUpdate::NeedsDense);
    }
    value.splice(at..at + width, replacement);
    join_runs(value, previous);
    Ok(SparseUpdate::Raised)
}

fn join_runs(value: &mut Vec<u8>, mut at: usize) {
    for _ in 0..JOIN_STEPS {
        let Some((run, width)) = RegisterRun::read(value, at) else { return };
        match RegisterRun::read(value, at + width) {
            Some((next, _)) if run.rank > 0 && next.rank == run.rank && run.len + next.len <= MAX_RANKED_LEN => {
                value.splice(at..at + 2, RegisterRun { len: run.len + next.len, ..run }.bytes());
            }
            _ => at += width,
        }
    }
}
