//! A block of a log, cut into commands and annotations.
//!
//! ```text
//! #TS:1700000000\r\n  *2\r\n$3\r\nDEL\r\n$1\r\nk\r\n
//! ```

use std::ops::Range;

use prefetch_index::prefetch_index;

use crate::diagnostics::{Fault, fault};
use crate::encoding::Cursor;
use crate::resp::read_command;

/// A server reads an annotation into a buffer of this size.
const MAX_ANNOTATION: usize = 1024;

/// Positions in a block are 32 bits wide.
pub(super) const MAX_BLOCK: usize = u32::MAX as usize;

/// One command. `T` is what the reader's caller made of its words, on whichever thread parsed it.
#[derive(Clone, Copy)]
pub(crate) struct Command<'a, T> {
    pub(crate) offset: u64,
    /// The command as the log holds it.
    pub(crate) bytes: &'a [u8],
    pub(crate) words: Words<'a>,
    pub(crate) tag: T,
    /// Those of the commands after it in its block.
    pub(crate) later_tags: &'a [T],
    /// Its own entry among the block's lines.
    end: &'a (u32, u32),
}

impl<T> Command<'_, T> {
    #[inline]
    pub(crate) fn range(&self) -> Range<u64> {
        self.offset..self.offset + self.bytes.len() as u64
    }

    /// Starts to fetch the commands some way on, which mostly lie in the cache of the core that parsed them.
    #[inline]
    pub(crate) fn prefetch_later(&self) {
        prefetch_index(self.bytes, 1024);
        prefetch_index(self.bytes, 1024 + 64);
        prefetch_index(self.words.spans, 128);
        prefetch_index(self.later_tags, 96);
        prefetch_index(std::slice::from_ref(self.end), 64);
    }
}

/// The words of a command, of which there is at least one.
#[derive(Clone, Copy)]
pub(crate) struct Words<'a> {
    block: &'a [u8],
    spans: &'a [Range<u32>],
}

impl<'a> Words<'a> {
    #[inline]
    pub(crate) fn len(self) -> usize {
        self.spans.len()
    }

    #[inline]
    pub(crate) fn get(self, index: usize) -> Option<&'a [u8]> {
        self.spans.get(index).map(|span| &self.block[span.start as usize..span.end as usize])
    }

    #[inline]
    pub(crate) fn name(self) -> &'a [u8] {
        self.get(0).unwrap_or_default()
    }

    #[inline]
    pub(crate) fn iter(self) -> impl ExactSizeIterator<Item = &'a [u8]> {
        self.spans.iter().map(move |span| &self.block[span.start as usize..span.end as usize])
    }

    /// Lends them to `take` side by side, with no allocation for the usual few.
    #[inline(always)]
    pub(crate) fn with_slice<R>(self, take: impl FnOnce(&mut [&'a [u8]]) -> R) -> R {
        let (mut few, mut many): ([&[u8]; 8], Vec<_>);
        take(if self.len() <= 8 {
            few = [b""; 8];
            few.iter_mut().zip(self.iter()).for_each(|(place, word)| *place = word);
            &mut few[..self.len()]
        } else {
            many = self.iter().collect();
            &mut many
        })
    }
}

pub(super) enum Line<'a, T> {
    Command(Command<'a, T>),
    Annotation { offset: u64, text: &'a [u8] },
}

pub(super) struct Lines<T> {
    spans: Vec<Range<u32>>,
    /// Where each line ends in the block and in `spans`. An annotation has no spans.
    ends: Vec<(u32, u32)>,
    /// One for each command.
    tags: Vec<T>,
    /// Why parsing ended before the block did.
    pub(super) stop: Option<Fault>,
}

impl<T> Default for Lines<T> {
    fn default() -> Self {
        Lines { spans: Vec::new(), ends: Vec::new(), tags: Vec::new(), stop: None }
    }
}

impl<T: Copy> Lines<T> {
    pub(super) fn parse(&mut self, block: Cursor<'_>, tag: &impl Fn(Words<'_>) -> T) {
        self.spans.clear();
        self.ends.clear();
        self.tags.clear();
        self.stop = self.parse_until_fault(block, tag).err();
    }

    fn parse_until_fault(&mut self, block: Cursor<'_>, tag: &impl Fn(Words<'_>) -> T) -> Result<(), Fault> {
        let (mut cursor, base) = (block, block.offset());
        while let Some(&first) = cursor.rest().first() {
            let words_before = self.spans.len();
            if first == b'#' {
                cursor.take(annotation_length(cursor)?)?;
            } else {
                read_command(&mut cursor, |offset, word| {
                    let start = (offset - base) as u32;
                    self.spans.push(start..start + word.len() as u32);
                })?;
                self.tags.push(tag(Words { block: block.rest(), spans: &self.spans[words_before..] }));
            }
            self.ends.push(((cursor.offset() - base) as u32, self.spans.len() as u32));
        }
        Ok(())
    }

    /// The bytes that whole lines take.
    pub(super) fn parsed(&self) -> usize {
        self.ends.last().map_or(0, |&(end, _)| end as usize)
    }

    /// `block` is what was parsed.
    #[inline]
    pub(super) fn iter<'a>(&'a self, block: Cursor<'a>) -> impl Iterator<Item = Line<'a, T>> {
        let (mut previous, mut tags) = ((0, 0), self.tags.iter());
        self.ends.iter().map(move |entry| {
            let (end, words_end) = (entry.0 as usize, entry.1 as usize);
            let (start, words_start) = std::mem::replace(&mut previous, (end, words_end));
            let (offset, bytes) = (block.offset() + start as u64, &block.rest()[start..end]);
            let words = Words { block: block.rest(), spans: &self.spans[words_start..words_end] };
            match if words.len() > 0 { tags.next() } else { None } {
                Some(&tag) => {
                    Line::Command(Command { offset, bytes, words, tag, later_tags: tags.as_slice(), end: entry })
                }
                None => Line::Annotation { offset, text: bytes },
            }
        })
    }
}

/// Gives `each` a command whose `bytes` were kept from an earlier reading.
pub(crate) fn with_command<T: Copy, E>(
    bytes: &[u8],
    offset: u64,
    tag: T,
    mut each: impl FnMut(Command<'_, T>) -> Result<(), E>,
) -> Result<(), E> {
    let (mut lines, block) = (Lines::default(), Cursor::new(bytes, offset));
    lines.parse(block, &|_| tag);
    lines.iter(block).try_for_each(|line| if let Line::Command(command) = line { each(command) } else { Ok(()) })
}

pub(super) fn annotation_length(cursor: Cursor<'_>) -> Result<u64, Fault> {
    let line = &cursor.rest()[..cursor.rest().len().min(MAX_ANNOTATION)];
    match memchr::memchr2(b'\n', 0, line).map(|end| (end as u64, line[end])) {
        Some((end, b'\n')) => Ok(end + 1),
        Some((end, _)) => Err(fault!(BadCommand, cursor.offset() + end, "an annotation holds a zero byte")),
        None if line.len() < MAX_ANNOTATION => Err(Fault::truncated(cursor.offset(), 1)),
        None => Err(fault!(BadCommand, cursor.offset(), "an annotation does not end within {MAX_ANNOTATION} bytes")),
    }
}

/// Whether `bytes` starts as a command does: `*`, digits, CRLF, `$`. A value may look the same.
pub(crate) fn looks_like_a_command(bytes: &[u8]) -> bool {
    let digits = bytes.iter().skip(1).take(10).take_while(|byte| byte.is_ascii_digit()).count();
    bytes.starts_with(b"*") && digits > 0 && bytes[1 + digits..].starts_with(b"\r\n$")
}
