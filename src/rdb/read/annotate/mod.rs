//! The meaning of each byte of a record, from the same decoders that read it.

mod container;
mod record;
mod value;

use std::fmt::{Debug, Display};

use super::batch::{Batch, Kind};
use super::stream_state::Parts;
use super::string::{Scratch, Stored};
use super::template::Templates;
use crate::diagnostics::{Fault, quoted, utc};
use crate::encoding::{Cursor, Element};
use crate::model::{StreamId, Version};
use crate::rdb::format::Encoding;

/// Some bytes, and what they mean.
pub(crate) struct Note<'a> {
    /// In the file. For bytes inside a compressed string, that of the string.
    pub(crate) offset: u64,
    /// Inside a compressed string: the offset in its content.
    pub(crate) inner: Option<usize>,
    pub(crate) bytes: &'a [u8],
    pub(crate) depth: u8,
    pub(crate) meaning: &'a dyn Display,
}

impl Batch {
    /// The bytes of each record, and its encoding if it is a key. Values must have been kept whole.
    pub(crate) fn records(&self) -> impl Iterator<Item = (Cursor<'_>, Option<Encoding>)> {
        let mut start = 0;
        self.frames.iter().map(move |frame| {
            let from = std::mem::replace(&mut start, frame.end);
            let encoding = if let Kind::Key(encoding) = frame.kind { Some(encoding) } else { None };
            (Cursor::new(&self.block.bytes()[from..frame.end], self.block.offset() + from as u64), encoding)
        })
    }

    /// Annotates the record at the start of `record`, which is of this batch or follows it, as far as it can be decoded.
    /// Returns the offset that was reached.
    pub(crate) fn annotate(
        &self,
        record: Cursor<'_>,
        version: Version,
        encoding: Option<Encoding>,
        note: &mut dyn FnMut(Note<'_>),
    ) -> u64 {
        let mut annotator =
            Annotator { cursor: record, noted: record, depth: 0, version, templates: &self.templates, note };
        // The reader reports the fault in its own words.
        let _ = annotator.record(encoding);
        annotator.noted.offset()
    }
}

struct Annotator<'a, 'n> {
    cursor: Cursor<'a>,
    /// Just past the last note.
    noted: Cursor<'a>,
    depth: u8,
    version: Version,
    templates: &'a Templates,
    note: &'n mut dyn FnMut(Note<'_>),
}

type Step<T = ()> = Result<T, Fault>;

fn shown(element: Element<'_>) -> impl Display {
    std::fmt::from_fn(move |f| match element {
        Element::Int(number) => write!(f, "integer {number}"),
        Element::Bytes(bytes) => f.write_str(&quoted(bytes)),
    })
}

impl<'a> Annotator<'a, '_> {
    /// Gives a meaning to all bytes since the last note.
    fn say(&mut self, meaning: impl Display) {
        let (offset, bytes) = (self.noted.offset(), self.cursor.since(&self.noted));
        (self.note)(Note { offset, inner: None, bytes, depth: self.depth, meaning: &meaning });
        self.noted = self.cursor;
    }

    fn string(&mut self, name: &str) -> Step {
        let how = if matches!(self.cursor.clone().string()?, Stored::Lzf { .. }) { ", LZF" } else { "" };
        let mut scratch = Scratch::default();
        let element = self.cursor.element(&mut scratch)?;
        self.say(format_args!("{name}{how}: {}", shown(element)));
        Ok(())
    }

    fn strings(&mut self, names: &[&str]) -> Step {
        names.iter().try_for_each(|name| self.string(name))
    }

    fn numbers(&mut self, names: &[&str]) -> Step {
        names.iter().try_for_each(|name| self.number(name).map(drop))
    }

    /// Gives the bytes that `read` takes the meaning "`name`: value".
    fn named<T: Debug>(&mut self, name: &str, read: impl FnOnce(&mut Cursor<'a>) -> Step<T>) -> Step {
        let value = read(&mut self.cursor)?;
        self.say(format_args!("{name}: {value:?}"));
        Ok(())
    }
}

impl Parts for Annotator<'_, '_> {
    fn number(&mut self, name: &str) -> Step<u64> {
        self.cursor.number(name).inspect(|number| self.say(format_args!("{name}: {number}")))
    }

    fn text(&mut self, name: &str) -> Step<Vec<u8>> {
        let mut start = self.cursor;
        self.string(name)?;
        start.text(name)
    }

    fn time(&mut self, name: &str) -> Step<i64> {
        self.cursor.time(name).inspect(|&time| self.say(format_args!("{name}: {time} ({})", utc(time))))
    }

    fn id(&mut self, name: &str) -> Step<StreamId> {
        self.cursor.id(name).inspect(|id| self.say(format_args!("{name}: {id}")))
    }

    fn raw_id(&mut self, name: &str) -> Step<StreamId> {
        self.cursor.raw_id(name).inspect(|id| self.say(format_args!("{name}: {id}")))
    }

    fn counted<T>(&mut self, name: &str, mut item: impl FnMut(&mut Self) -> Step<T>) -> Step<Vec<T>> {
        let count = self.number(name)?;
        self.depth += 1;
        let items = (0..count).map(|_| item(self)).collect();
        self.depth -= 1;
        items
    }
}
