//! Splits a block of an AOF into commands and annotations.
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
const MAX_ANNOTATION_LEN: usize = 1024;

/// Positions in a block are 32 bits wide.
pub(super) const MAX_BLOCK_LEN: usize = u32::MAX as usize;

/// One command. `T` is the tag that the caller computed from its arguments, on the thread that parsed it.
#[derive(Clone, Copy)]
pub(crate) struct Command<'a, T> {
    pub(crate) offset: u64,
    /// The command's bytes in the AOF.
    pub(crate) bytes: &'a [u8],
    pub(crate) args: CommandArgs<'a>,
    pub(crate) tag: T,
    /// The tags of the later commands in the same block.
    pub(crate) later_tags: &'a [T],
    /// The command's entry in `Lines::ends`, for prefetching.
    end: &'a (u32, u32),
}

impl<T> Command<'_, T> {
    #[inline]
    pub(crate) fn range(&self) -> Range<u64> {
        self.offset..self.offset + self.bytes.len() as u64
    }

    /// Prefetches later commands, which are usually in the cache of the core that parsed them.
    #[inline]
    pub(crate) fn prefetch_later(&self) {
        prefetch_index(self.bytes, 1024);
        prefetch_index(self.bytes, 1024 + 64);
        prefetch_index(self.args.spans, 128);
        prefetch_index(self.later_tags, 96);
        prefetch_index(std::slice::from_ref(self.end), 64);
    }
}

/// The arguments of a command, including its name. There is at least one.
#[derive(Clone, Copy)]
pub(crate) struct CommandArgs<'a> {
    block: &'a [u8],
    spans: &'a [Range<u32>],
}

impl<'a> CommandArgs<'a> {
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

    /// Calls `f` with the arguments as a slice. Up to eight need no allocation.
    #[inline(always)]
    pub(crate) fn with_slice<R>(self, f: impl FnOnce(&mut [&'a [u8]]) -> R) -> R {
        let mut on_stack: [&[u8]; 8];
        let mut on_heap: Vec<_>;
        f(if self.len() <= 8 {
            on_stack = [b""; 8];
            on_stack.iter_mut().zip(self.iter()).for_each(|(slot, arg)| *slot = arg);
            &mut on_stack[..self.len()]
        } else {
            on_heap = self.iter().collect();
            &mut on_heap
        })
    }
}

pub(super) enum ParsedLine<'a, T> {
    Command(Command<'a, T>),
    Annotation { offset: u64, text: &'a [u8] },
}

pub(super) struct Lines<T> {
    spans: Vec<Range<u32>>,
    /// Where each line ends in the block and in `spans`. An annotation has no spans.
    ends: Vec<(u32, u32)>,
    /// The tag of each command.
    tags: Vec<T>,
    /// The fault that stopped parsing before the end of the block.
    pub(super) stop: Option<Fault>,
}

impl<T> Default for Lines<T> {
    fn default() -> Self {
        Lines { spans: Vec::new(), ends: Vec::new(), tags: Vec::new(), stop: None }
    }
}

impl<T: Copy> Lines<T> {
    pub(super) fn parse(&mut self, block: Cursor<'_>, tag: &impl Fn(CommandArgs<'_>) -> T) {
        self.spans.clear();
        self.ends.clear();
        self.tags.clear();
        self.stop = self.parse_until_fault(block, tag).err();
    }

    fn parse_until_fault(&mut self, block: Cursor<'_>, tag: &impl Fn(CommandArgs<'_>) -> T) -> Result<(), Fault> {
        let mut cursor = block;
        let base = block.offset();
        while let Some(&first) = cursor.rest().first() {
            let args_before = self.spans.len();
            if first == b'#' {
                cursor.take(annotation_length(cursor)?)?;
            } else {
                read_command(&mut cursor, |offset, arg| {
                    let start = (offset - base) as u32;
                    self.spans.push(start..start + arg.len() as u32);
                })?;
                self.tags.push(tag(CommandArgs { block: block.rest(), spans: &self.spans[args_before..] }));
            }
            self.ends.push(((cursor.offset() - base) as u32, self.spans.len() as u32));
        }
        Ok(())
    }

    /// Returns the number of bytes in the complete lines.
    pub(super) fn parsed(&self) -> usize {
        self.ends.last().map_or(0, |&(end, _)| end as usize)
    }

    /// Iterates over the lines. `block` must be the one that was parsed.
    #[inline]
    pub(super) fn iter<'a>(&'a self, block: Cursor<'a>) -> impl Iterator<Item = ParsedLine<'a, T>> {
        let mut previous = (0, 0);
        let mut tags = self.tags.iter();
        self.ends.iter().map(move |entry| {
            let end = entry.0 as usize;
            let args_end = entry.1 as usize;
            let (start, args_start) = std::mem::replace(&mut previous, (end, args_end));
            let offset = block.offset() + start as u64;
            let bytes = &block.rest()[start..end];
            let args = CommandArgs { block: block.rest(), spans: &self.spans[args_start..args_end] };
            match if args.len() > 0 { tags.next() } else { None } {
                Some(&tag) => {
                    ParsedLine::Command(Command { offset, bytes, args, tag, later_tags: tags.as_slice(), end: entry })
                }
                None => ParsedLine::Annotation { offset, text: bytes },
            }
        })
    }
}

/// Parses a command whose `bytes` were saved from an earlier read, and passes it to `each`.
pub(crate) fn with_command<T: Copy, E>(
    bytes: &[u8],
    offset: u64,
    tag: T,
    mut each: impl FnMut(Command<'_, T>) -> Result<(), E>,
) -> Result<(), E> {
    let mut lines = Lines::default();
    let block = Cursor::new(bytes, offset);
    lines.parse(block, &|_| tag);
    lines.iter(block).try_for_each(|line| if let ParsedLine::Command(command) = line { each(command) } else { Ok(()) })
}

pub(super) fn annotation_length(cursor: Cursor<'_>) -> Result<u64, Fault> {
    let line = &cursor.rest()[..cursor.rest().len().min(MAX_ANNOTATION_LEN)];
    match memchr::memchr2(b'\n', 0, line).map(|end| (end as u64, line[end])) {
        Some((end, b'\n')) => Ok(end + 1),
        Some((end, _)) => Err(fault!(BadCommand, cursor.offset() + end, "an annotation contains a zero byte")),
        None if line.len() < MAX_ANNOTATION_LEN => Err(Fault::truncated(cursor.offset(), 1)),
        None => {
            Err(fault!(BadCommand, cursor.offset(), "an annotation does not end within {MAX_ANNOTATION_LEN} bytes"))
        }
    }
}

/// Whether `bytes` starts like a command: `*`, digits, CRLF, `$`. A value may look the same.
pub(crate) fn looks_like_a_command(bytes: &[u8]) -> bool {
    let digits = bytes.iter().skip(1).take(10).take_while(|byte| byte.is_ascii_digit()).count();
    bytes.starts_with(b"*") && digits > 0 && bytes[1 + digits..].starts_with(b"\r\n$")
}
