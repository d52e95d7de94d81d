//! Detects a dump whose line endings were converted, for example by FTP in text mode or by `git` with `autocrlf`.

use memchr::memmem;

use crate::diagnostics::{Code, Finding, Result};
use crate::io::{Block, Input};
use crate::model::Version;
use crate::rdb::read::{Batch, Checksum, Framer, ReadLimits};
use crate::source::SourceFile;

/// Trial parses cover the file up to its first fault, plus this many bytes.
const LOOK_AHEAD: u64 = 64 << 10;
/// The maximum length of a trial parse. For a later fault, the counts of line endings are the only evidence.
const MAX_TRIAL_LEN: u64 = 4 << 20;
/// The number of LFs near the fault that are tested for having lost a CR.
const MAX_TRIALS: usize = 48;
/// A pattern in this many line endings occurs by chance in only one of 20,000 files.
const CONVINCING_COUNT: u64 = 10;

const CAUSE: &str = "a text editor or a text-mode transfer changed the file";

/// Returns a finding if converted line endings explain the dump's first fault, which is at `fault_at`.
pub(super) fn diagnose(file: &SourceFile, version: Version, fault_at: u64) -> Result<Option<Finding>> {
    if !file.can_be_read_again() {
        return Ok(None);
    }
    let mut input = file.open()?.input;
    let base = input.offset();
    let Ok(head) = input.peek((fault_at + LOOK_AHEAD).min(MAX_TRIAL_LEN) as usize) else { return Ok(None) };
    let Some(counts) = LineEndingCounts::of(&mut input) else { return Ok(None) };
    let valid_records = |bytes: Vec<u8>| count_valid_records(bytes, version, file);
    let fault_at = (fault_at.saturating_sub(base) as usize).min(head.len());

    let message = if counts.lf > 0 && counts.crlf == counts.lf {
        let undone = crlf_to_lf(&head);
        let is_fixed = valid_records(undone) > valid_records(head.clone());
        // The commands after a preamble have CRLF line endings anyway.
        (is_fixed || counts.lf >= CONVINCING_COUNT && !counts.has_commands)
            .then(|| format!("every LF has become CRLF: {CAUSE}"))
    } else if counts.lf > 0 && counts.crlf == 0 {
        // The fault's offset is that of its record or container, so the lost byte may lie on either side of it.
        let (before, after) = head.split_at(fault_at);
        let near = memchr::memrchr_iter(b'\n', before).take(MAX_TRIALS / 3);
        let mut near =
            near.chain(memchr::memchr_iter(b'\n', after).take(MAX_TRIALS * 2 / 3).map(|index| fault_at + index));
        let unchanged = valid_records(head.clone());
        let is_whole_file = counts.bytes == head.len() as u64;
        let is_fixed = |bytes: Vec<u8>| match valid_records(bytes) {
            usize::MAX => is_whole_file,
            // Any added byte may let one more record pass by chance.
            records => records > unchanged + 1,
        };
        // Lengths of 13 and 10 fill some dumps with CRs and LFs that are never adjacent, in either order.
        let is_crlf_too_rare = counts.lfcr >= CONVINCING_COUNT
            && counts.cr as u128 * counts.lf as u128 >= u128::from(counts.bytes) * 20 * CONVINCING_COUNT as u128;
        let has_lost_a_cr =
            unchanged < usize::MAX && near.any(|index| is_fixed([&head[..index], b"\r", &head[index..]].concat()));
        (has_lost_a_cr || is_crlf_too_rare).then(|| format!("every CRLF seems to have become LF: {CAUSE}"))
    } else {
        None
    };
    Ok(message.map(|message| Finding::new(Code::LineEndsChanged, file.path(), message).at(base + fault_at as u64)))
}

#[derive(Default)]
struct LineEndingCounts {
    bytes: u64,
    cr: u64,
    lf: u64,
    crlf: u64,
    lfcr: u64,
    has_commands: bool,
}

impl LineEndingCounts {
    /// Returns `None` as soon as the file shows both LF and CRLF, which no conversion produces.
    fn of(input: &mut Input) -> Option<LineEndingCounts> {
        let mut counts = LineEndingCounts::default();
        let mut block = Block::default();
        let mut after_cr = false;
        while input.fill(&mut block).ok()? {
            let bytes = block.bytes();
            counts.bytes += bytes.len() as u64;
            counts.cr += memchr::memchr_iter(b'\r', bytes).count() as u64;
            counts.lf += memchr::memchr_iter(b'\n', bytes).count() as u64;
            counts.crlf += memmem::find_iter(bytes, b"\r\n").count() as u64 + u64::from(after_cr && bytes[0] == b'\n');
            counts.lfcr += memmem::find_iter(bytes, b"\n\r").count() as u64;
            counts.has_commands |= memmem::find(bytes, b"\r\n$").is_some();
            after_cr = bytes.ends_with(b"\r");
            if counts.crlf > 0 && counts.crlf < counts.lf {
                return None;
            }
        }
        Some(counts)
    }
}

fn crlf_to_lf(bytes: &[u8]) -> Vec<u8> {
    let is_added = |index: usize| bytes[index..].starts_with(b"\r\n");
    (0..bytes.len()).filter(|&index| !is_added(index)).map(|index| bytes[index]).collect()
}

/// Returns the number of records before the first fault in `bytes`, or `usize::MAX` if the dump is complete and its
/// checksum matches.
fn count_valid_records(bytes: Vec<u8>, version: Version, file: &SourceFile) -> usize {
    let length = bytes.len() as u64;
    let mut records = 0;
    let read = || {
        let mut input = Input::from_bytes(file.path(), bytes);
        let mut batch = Batch::default();
        let mut framer = Framer::new(&mut input, version, ReadLimits::default())?;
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
