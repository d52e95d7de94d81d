//! Whether a dump is damaged because its line ends were converted, as by FTP in text mode or by `git` with `autocrlf`.

use memchr::memmem;

use crate::diagnostics::{Code, Finding, Result};
use crate::io::{Block, Input};
use crate::model::Version;
use crate::rdb::read::{Batch, Checksum, Framer, Limits};
use crate::source::Part;

/// Trials are made on the file up to its first fault and this much more.
const LOOK_AHEAD: u64 = 64 << 10;
/// A first fault later than this leaves only the count of line ends to go by.
const MAX_TRIAL: u64 = 4 << 20;
/// How many line feeds near the fault are tried as having lost their carriage return.
const TRIALS: usize = 48;
/// Chance alone hides this many expected CRLFs once in 20,000 files.
const CONVINCING: u64 = 10;

const CAUSE: &str = "a text editor or a text-mode transfer changed the file";

/// `fault_at` is the offset of the dump's first fault.
pub(super) fn diagnose(part: &Part, version: Version, fault_at: u64) -> Result<Option<Finding>> {
    if !part.can_be_read_again() {
        return Ok(None);
    }
    let mut input = part.open()?.input;
    let base = input.offset();
    let Ok(start) = input.peek((fault_at + LOOK_AHEAD).min(MAX_TRIAL) as usize) else { return Ok(None) };
    let Some(counts) = Counts::of(&mut input) else { return Ok(None) };
    let reach = |bytes: Vec<u8>| sound_records(bytes, version, part);
    let fault_at = (fault_at.saturating_sub(base) as usize).min(start.len());

    let message = if counts.feeds > 0 && counts.pairs == counts.feeds {
        let undone = without_returns(&start);
        let is_cured = reach(undone) > reach(start.clone());
        // The commands after a preamble end their lines with CRLF of their own accord.
        (is_cured || counts.feeds >= CONVINCING && !counts.has_commands)
            .then(|| format!("every LF has become CRLF: {CAUSE}"))
    } else if counts.feeds > 0 && counts.pairs == 0 {
        // The fault's offset is that of its record or container, so the lost byte may lie on either side of it.
        let (before, after) = start.split_at(fault_at);
        let near = memchr::memrchr_iter(b'\n', before).take(TRIALS / 3);
        let mut near = near.chain(memchr::memchr_iter(b'\n', after).take(TRIALS * 2 / 3).map(|index| fault_at + index));
        let (as_is, is_whole) = (reach(start.clone()), counts.bytes == start.len() as u64);
        let is_cured = |bytes: Vec<u8>| match reach(bytes) {
            usize::MAX => is_whole,
            // Any added byte may let one more record pass by chance.
            records => records > as_is + 1,
        };
        // Lengths of 13 and 10 fill some dumps with CRs and LFs that never meet, in either order.
        let is_too_rare = counts.reversed_pairs >= CONVINCING
            && counts.returns as u128 * counts.feeds as u128 >= u128::from(counts.bytes) * 20 * CONVINCING as u128;
        let was_one =
            as_is < usize::MAX && near.any(|index| is_cured([&start[..index], b"\r", &start[index..]].concat()));
        (was_one || is_too_rare).then(|| format!("no CRLF is left, and it seems that each has become LF: {CAUSE}"))
    } else {
        None
    };
    Ok(message.map(|message| Finding::new(Code::LineEndsChanged, part.path(), message).at(base + fault_at as u64)))
}

#[derive(Default)]
struct Counts {
    bytes: u64,
    returns: u64,
    feeds: u64,
    pairs: u64,
    reversed_pairs: u64,
    has_commands: bool,
}

impl Counts {
    /// `None` as soon as the file shows both kinds of line end, which no conversion leaves.
    fn of(input: &mut Input) -> Option<Counts> {
        let (mut counts, mut block, mut after_return) = (Counts::default(), Block::default(), false);
        while input.fill(&mut block).ok()? {
            let bytes = block.bytes();
            counts.bytes += bytes.len() as u64;
            counts.returns += memchr::memchr_iter(b'\r', bytes).count() as u64;
            counts.feeds += memchr::memchr_iter(b'\n', bytes).count() as u64;
            counts.pairs +=
                memmem::find_iter(bytes, b"\r\n").count() as u64 + u64::from(after_return && bytes[0] == b'\n');
            counts.reversed_pairs += memmem::find_iter(bytes, b"\n\r").count() as u64;
            counts.has_commands |= memmem::find(bytes, b"\r\n$").is_some();
            after_return = bytes.ends_with(b"\r");
            if counts.pairs > 0 && counts.pairs < counts.feeds {
                return None;
            }
        }
        Some(counts)
    }
}

fn without_returns(bytes: &[u8]) -> Vec<u8> {
    let is_added = |index: usize| bytes[index..].starts_with(b"\r\n");
    (0..bytes.len()).filter(|&index| !is_added(index)).map(|index| bytes[index]).collect()
}

/// How many records of `bytes` come before its first fault; `usize::MAX` if it is whole and its checksum holds.
fn sound_records(bytes: Vec<u8>, version: Version, part: &Part) -> usize {
    let (length, mut records) = (bytes.len() as u64, 0);
    let read = || {
        let (mut input, mut batch) = (Input::from_bytes(part.path(), bytes), Batch::default());
        let mut framer = Framer::new(&mut input, version, Limits::default())?;
        while framer.fill(&mut batch)? {
            batch.for_each(|entry| entry.verify().map(|()| records += 1), |finding| Err(finding.into()))?;
        }
        Result::<_>::Ok(framer.ending())
    };
    match read() {
        Ok(ending) if ending.offset == length && !matches!(ending.checksum, Checksum::Mismatch { .. }) => usize::MAX,
        _ => records,
    }
}
