//! Splits JSON text into records, wherever its line breaks are.

use std::ops::Range;

use super::error::{RecordError, RecordStart};
use crate::diagnostics::{Error, Result};
use crate::encoding::text::{count_line_ends, lines};
use crate::io::{Block, Input};

/// The maximum number of bytes that an error quotes from a line that is not a record.
const MAX_QUOTED_BYTES: usize = 40;

/// A block of complete records.
#[derive(Default)]
pub(super) struct RecordBlock {
    block: Block,
    /// The range of each record, and the line on which it starts.
    spans: Vec<(Range<usize>, u64)>,
}

impl RecordBlock {
    pub(super) fn iter(&self) -> impl Iterator<Item = (RecordStart, &[u8])> {
        self.spans.iter().map(|(span, line)| {
            (
                RecordStart { offset: self.block.offset() + span.start as u64, line: *line },
                &self.block.bytes()[span.clone()],
            )
        })
    }
}

pub(super) struct RecordSplitter<'i> {
    input: &'i mut Input,
    line: u64,
    in_array: bool,
}

impl<'i> RecordSplitter<'i> {
    pub(super) fn new(input: &'i mut Input) -> Self {
        RecordSplitter { input, line: 1, in_array: false }
    }

    /// Reads the next block of records. Returns `false` after the last record.
    pub(super) fn fill(&mut self, records: &mut RecordBlock) -> Result<bool> {
        let RecordBlock { block, spans } = records;
        spans.clear();
        if !self.input.fill(block)? {
            return if self.in_array {
                Err(self.error_at(block, 0, "the file ends before the array is closed"))
            } else {
                Ok(false)
            };
        }
        let mut at = 0;
        while let Some(&byte) = block.bytes().get(at) {
            match byte {
                b'{' => match record_length(&block.bytes()[at..]) {
                    Ok(Some(length)) => {
                        spans.push((at..at + length, self.line));
                        self.line += count_line_ends(&block.bytes()[at..at + length]);
                        at += length;
                        continue;
                    }
                    // Leave this record for the next block, so that errors in earlier records come first.
                    _ if at > 0 => break,
                    Ok(None) if self.input.extend(block, block.bytes().len() as u64)? > 0 => continue,
                    Ok(None) => return Err(self.error_at(block, at, "the record that starts here is never closed")),
                    Err(length) => {
                        self.line += count_line_ends(&block.bytes()[..length]);
                        return Err(self.error_at(block, at, "a string has no closing quote"));
                    }
                },
                // Only the next block shows whether a line feed follows.
                b'\r' if at > 0 && at + 1 == block.bytes().len() => break,
                b'\r' if block.bytes().get(at + 1) == Some(&b'\n') => {}
                b'\n' | b'\r' => self.line += 1,
                b'[' if !self.in_array => self.in_array = true,
                b']' if self.in_array => self.in_array = false,
                // Concatenated files can have a byte-order mark in the middle.
                b' ' | b'\t' | b',' | 0xef | 0xbb | 0xbf => {}
                _ if at > 0 => break,
                _ => {
                    let line = lines(block.bytes()).next().unwrap_or_default();
                    let found = String::from_utf8_lossy(&line[..line.len().min(MAX_QUOTED_BYTES)]);
                    return Err(self.error_at(
                        block,
                        at,
                        &format!("expected a record, which starts with `{{`, but found `{found}`"),
                    ));
                }
            }
            at += 1;
        }
        self.input.unread_after(block, at);
        Ok(true)
    }

    fn error_at(&self, block: &Block, at: usize, message: &str) -> Error {
        RecordError::from(message)
            .into_finding(self.input.path(), RecordStart { offset: block.offset() + at as u64, line: self.line })
            .into()
    }
}

/// Returns the length up to the brace that closes the first one, if `text` contains it. Fails with the position of a
/// newline inside a string.
fn record_length(text: &[u8]) -> Result<Option<usize>, usize> {
    let mut at = 0;
    let mut depth = 0usize;
    while let Some(&byte) = text.get(at) {
        at += 1;
        match byte {
            b'{' => depth += 1,
            b'}' if depth == 1 => return Ok(Some(at)),
            b'}' => depth -= 1,
            b'"' => loop {
                let Some(skipped) = text.get(at..).and_then(|rest| memchr::memchr3(b'"', b'\\', b'\n', rest)) else {
                    return Ok(None);
                };
                at += skipped + 1;
                match text[at - 1] {
                    b'"' => break,
                    b'\\' => at += 1,
                    _ => return Err(at - 1),
                }
            },
            _ => {}
        }
    }
    Ok(None)
}
