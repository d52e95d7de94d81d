//! Labels each byte of a record for `inspect`, using the same decoders that read it.

mod container;
mod record;
mod value;

use std::fmt::{Debug, Display};

use super::batch::{Batch, FrameKind};
use super::stream_state::StateReader;
use super::string::{Scratch, StoredString};
use super::template::Templates;
use crate::diagnostics::{Fault, quoted, utc};
use crate::encoding::{Cursor, Element};
use crate::model::{StreamId, Version};
use crate::rdb::format::Encoding;

/// A range of bytes and its meaning.
pub(crate) struct Annotation<'a> {
    /// The file offset. For bytes inside a compressed string, it is the offset of the string.
    pub(crate) offset: u64,
    /// The offset in the decompressed content, for bytes inside a compressed string.
    pub(crate) inner: Option<usize>,
    pub(crate) bytes: &'a [u8],
    pub(crate) depth: u8,
    pub(crate) meaning: &'a dyn Display,
}

impl Batch {
    /// Returns the bytes of each record, and its encoding if it is a key. Values must not have been split into chunks.
    pub(crate) fn records(&self) -> impl Iterator<Item = (Cursor<'_>, Option<Encoding>)> {
        let mut start = 0;
        self.frames.iter().map(move |frame| {
            let from = std::mem::replace(&mut start, frame.end);
            let encoding = if let FrameKind::Key(encoding) = frame.kind { Some(encoding) } else { None };
            (Cursor::new(&self.block.bytes()[from..frame.end], self.block.offset() + from as u64), encoding)
        })
    }

    /// Annotates the record at the start of `record` as far as it can be decoded, and returns the offset reached. The
    /// record is in this batch or follows it.
    pub(crate) fn annotate(
        &self,
        record: Cursor<'_>,
        version: Version,
        encoding: Option<Encoding>,
        emit: &mut dyn FnMut(Annotation<'_>),
    ) -> u64 {
        let mut annotator =
            Annotator { cursor: record, annotated: record, depth: 0, version, templates: &self.templates, emit };
        // The reader reports the fault itself.
        let _ = annotator.record(encoding);
        annotator.annotated.offset()
    }
}

struct Annotator<'a, 'n> {
    cursor: Cursor<'a>,
    /// The position just past the last annotation.
    annotated: Cursor<'a>,
    depth: u8,
    version: Version,
    templates: &'a Templates,
    emit: &'n mut dyn FnMut(Annotation<'_>),
}

type AnnotateResult<T = ()> = Result<T, Fault>;

fn display_element(element: Element<'_>) -> impl Display {
    std::fmt::from_fn(move |f| match element {
        Element::Int(number) => write!(f, "integer {number}"),
        Element::Bytes(bytes) => f.write_str(&quoted(bytes)),
    })
}

impl<'a> Annotator<'a, '_> {
    /// Labels all bytes since the last annotation.
    fn label(&mut self, meaning: impl Display) {
        let offset = self.annotated.offset();
        let bytes = self.cursor.since(&self.annotated);
        (self.emit)(Annotation { offset, inner: None, bytes, depth: self.depth, meaning: &meaning });
        self.annotated = self.cursor;
    }

    fn string(&mut self, name: &str) -> AnnotateResult {
        let suffix = if matches!(self.cursor.clone().string()?, StoredString::Lzf { .. }) { ", LZF" } else { "" };
        let mut scratch = Scratch::default();
        let element = self.cursor.element(&mut scratch)?;
        self.label(format_args!("{name}{suffix}: {}", display_element(element)));
        Ok(())
    }

    fn strings(&mut self, names: &[&str]) -> AnnotateResult {
        names.iter().try_for_each(|name| self.string(name))
    }

    fn numbers(&mut self, names: &[&str]) -> AnnotateResult {
        names.iter().try_for_each(|name| self.number(name).map(drop))
    }

    /// Labels the bytes that `read` consumes as "`name`: value".
    fn labelled_value<T: Debug>(
        &mut self,
        name: &str,
        read: impl FnOnce(&mut Cursor<'a>) -> AnnotateResult<T>,
    ) -> AnnotateResult {
        let value = read(&mut self.cursor)?;
        self.label(format_args!("{name}: {value:?}"));
        Ok(())
    }
}

impl StateReader for Annotator<'_, '_> {
    fn number(&mut self, name: &str) -> AnnotateResult<u64> {
        self.cursor.number(name).inspect(|number| self.label(format_args!("{name}: {number}")))
    }

    fn text(&mut self, name: &str) -> AnnotateResult<Vec<u8>> {
        let mut start = self.cursor;
        self.string(name)?;
        start.text(name)
    }

    fn time(&mut self, name: &str) -> AnnotateResult<i64> {
        self.cursor.time(name).inspect(|&time| self.label(format_args!("{name}: {time} ({})", utc(time))))
    }

    fn id(&mut self, name: &str) -> AnnotateResult<StreamId> {
        self.cursor.id(name).inspect(|id| self.label(format_args!("{name}: {id}")))
    }

    fn raw_id(&mut self, name: &str) -> AnnotateResult<StreamId> {
        self.cursor.raw_id(name).inspect(|id| self.label(format_args!("{name}: {id}")))
    }

    fn counted<T>(
        &mut self,
        name: &str,
        mut item: impl FnMut(&mut Self) -> AnnotateResult<T>,
    ) -> AnnotateResult<Vec<T>> {
        let count = self.number(name)?;
        self.depth += 1;
        let items = (0..count).map(|_| item(self)).collect();
        self.depth -= 1;
        items
    }
}
