//! The framing around a dump that was captured from a replication link.
//!
//! ```text
//! +FULLRESYNC id offset\r\n  \n\n  $EOF:mark\r\n  dump  mark      sent from memory; the mark is 40 hex digits
//! +FULLRESYNC id offset\r\n  \n\n  $length\r\n    dump            sent from disk
//! ```
//!
//! Any of the lines before the dump may be missing, and commands may follow the dump.

use std::path::Path;

use super::sniff;
use crate::diagnostics::{Code, Finding, Result};
use crate::io::Input;

pub(crate) const EOF_MARK_LENGTH: usize = 40;

/// The maximum size of the framing before the dump. A primary sends a newline each second while it saves, so this is
/// enough for 18 hours.
const MAX_PREFIX_LENGTH: usize = 64 << 10;

/// How the framing marks the end of the dump.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Framing {
    Mark(Vec<u8>),
    /// The framing gives a length or nothing. The length is not needed, since a dump marks its own end.
    Unmarked,
}

impl Framing {
    /// Skips the framing at the start of `input`, if there is any and a dump follows it.
    pub(super) fn strip(input: &mut Input) -> Result<Option<Framing>> {
        if !matches!(input.peek(1)?[..], [b'\n' | b'+' | b'$']) {
            return Ok(None);
        }
        let start = input.peek(MAX_PREFIX_LENGTH)?;
        let mut framing = Framing::Unmarked;
        let mut length = 0;
        for line in start.split_inclusive(|&byte| byte == b'\n') {
            match line.trim_ascii_end() {
                [] | [b'+', ..] => {}
                [b'$', b'E', b'O', b'F', b':', mark @ ..] if is_eof_mark(mark) => {
                    framing = Framing::Mark(mark.to_vec())
                }
                [b'$', ..] => framing = Framing::Unmarked,
                _ => break,
            }
            length += line.len();
        }
        if !sniff::is_dump(&start[length..]) {
            return Ok(None);
        }
        input.skip(length).map(|()| Some(framing))
    }
}

pub(crate) fn is_eof_mark(bytes: &[u8]) -> bool {
    bytes.len() == EOF_MARK_LENGTH && bytes.iter().all(u8::is_ascii_hexdigit)
}

pub(super) fn finding(file: &Path, offset: u64, position: &str) -> Finding {
    let message = format!("{position} the framing of a replication stream");
    Finding::new(Code::ReplicationFraming, file, message).at(offset).warning()
}
