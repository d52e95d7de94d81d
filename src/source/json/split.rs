//! Cutting JSON text into its records, however it is laid out in lines.

use std::ops::Range;

use super::{Place, Wrong};
use crate::diagnostics::{Error, Result};
use crate::encoding::text::{count_line_ends, lines};
use crate::io::{Block, Input};

/// Of a line that is not a record.
const SHOWN_BYTES: usize = 40;

/// A block of whole records.
#[derive(Default)]
pub(super) struct Records {
    block: Block,
    /// Each with the line on which it starts.
    spans: Vec<(Range<usize>, u64)>,
}

impl Records {
    pub(super) fn iter(&self) -> impl Iterator<Item = (Place, &[u8])> {
        self.spans.iter().map(|(span, line)| {
            (Place { offset: self.block.offset() + span.start as u64, line: *line }, &self.block.bytes()[span.clone()])
        })
    }
}

pub(super) struct Splitter<'i> {
    input: &'i mut Input,
    line: u64,
    in_array: bool,
}

impl<'i> Splitter<'i> {
    pub(super) fn new(input: &'i mut Input) -> Self {
        Splitter { input, line: 1, in_array: false }
    }

    /// Returns `false` after the last record.
    pub(super) fn fill(&mut self, records: &mut Records) -> Result<bool> {
        let Records { block, spans } = records;
        spans.clear();
        if !self.input.fill(block)? {
            return if self.in_array {
                Err(self.wrong(block, 0, "the text ends before its array does"))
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
                    // Left for the next block, so that the records before it are judged first.
                    _ if at > 0 => break,
                    Ok(None) if self.input.extend(block, block.bytes().len() as u64)? > 0 => continue,
                    Ok(None) => return Err(self.wrong(block, at, "the record that starts here is never closed")),
                    Err(length) => {
                        self.line += count_line_ends(&block.bytes()[..length]);
                        return Err(self.wrong(block, at, "a string has no closing quote"));
                    }
                },
                // Whether a line feed follows is seen in the next block.
                b'\r' if at > 0 && at + 1 == block.bytes().len() => break,
                b'\r' if block.bytes().get(at + 1) == Some(&b'\n') => {}
                b'\n' | b'\r' => self.line += 1,
                b'[' if !self.in_array => self.in_array = true,
                b']' if self.in_array => self.in_array = false,
                // A byte-order mark is in the middle of files that were joined.
                b' ' | b'\t' | b',' | 0xef | 0xbb | 0xbf => {}
                _ if at > 0 => break,
                _ => {
                    let line = lines(block.bytes()).next().unwrap_or_default();
                    let found = String::from_utf8_lossy(&line[..line.len().min(SHOWN_BYTES)]);
                    return Err(self.wrong(
                        block,
                        at,
                        &format!("expected a record, which starts with `{{`, but found `{found}`"),
                    ));
                }
            }
            at += 1;
        }
        self.input.take_back(block, at);
        Ok(true)
    }

    fn wrong(&self, block: &Block, at: usize, message: &str) -> Error {
        Wrong::from(message)
            .finding(self.input.path(), Place { offset: block.offset() + at as u64, line: self.line })
            .into()
    }
}

/// Up to the brace that closes the first, if `text` holds it. Fails with the place of a line end inside a string.
fn record_length(text: &[u8]) -> Result<Option<usize>, usize> {
    let (mut at, mut depth) = (0, 0usize);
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
