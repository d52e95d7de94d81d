//! Reads one record at any position, for the search for valid records after damage.

use std::sync::Arc;

use super::Framer;
use crate::diagnostics::Fault;
use crate::encoding::Cursor;
use crate::encoding::crc64::Crc64;
use crate::io::Input;
use crate::rdb::format::Encoding;
use crate::rdb::read::batch::{self, FrameKind};
use crate::rdb::read::string::Scratch;
use crate::rdb::read::template::Templates;
use crate::rdb::read::{Entry, Extra, Origin, Record, Value, prefix};

/// The state that a framer has built up from the records so far.
#[derive(Clone)]
pub(crate) struct FramerState {
    db: u32,
    templates: Arc<Templates>,
}

impl Framer<'_> {
    pub(crate) fn db(&self) -> u32 {
        self.db
    }

    pub(crate) fn select(&mut self, db: u32) {
        self.db = db;
    }

    pub(crate) fn context(&self) -> FramerState {
        FramerState { db: self.db, templates: self.templates.clone() }
    }

    pub(crate) fn restore(&mut self, context: FramerState) {
        self.db = context.db;
        self.templates = context.templates;
    }

    /// Returns a framer in the same state, for an `input` that starts with a record. Its checksum is meaningless.
    pub(crate) fn fork<'o>(&self, input: &'o mut Input) -> Framer<'o> {
        let file = self.file.clone();
        let templates = self.templates.clone();
        Framer {
            input,
            file,
            templates,
            next_chunk: None,
            crc: Crc64::default(),
            zeros_from: None,
            ending: None,
            ..*self
        }
    }

    /// Calls `f` with the name and encoding of the key at `cursor`, if one starts there.
    pub(crate) fn peek_key<T>(&self, mut cursor: Cursor<'_>, f: impl FnOnce(&[u8], Encoding) -> T) -> Option<T> {
        prefix::read(&mut cursor, self.version).ok()?;
        let encoding = self.encodings[usize::from(cursor.u8().ok()?)]?;
        let mut scratch = Scratch::default();
        Some(f(cursor.element(&mut scratch).ok()?.bytes(&mut itoa::Buffer::new()), encoding))
    }

    /// Advances `cursor` over one record, or fails if none can be framed there. The inner result is that of `each`,
    /// which is not called for a record that only the framer needs.
    #[inline]
    pub(crate) fn probe(
        &mut self,
        cursor: &mut Cursor<'_>,
        each: impl FnOnce(Entry<'_>) -> Result<(), Fault>,
    ) -> Result<Result<(), Fault>, Fault> {
        let start = *cursor;
        let offset = cursor.offset();
        let kind = self.frame(cursor, &mut 0)?;
        let mut record = Cursor::new(cursor.since(&start), offset);
        let db = self.db;
        Ok(match kind {
            FrameKind::Key(encoding) => {
                let mut scratch = Scratch::default();
                let mut digits = itoa::Buffer::new();
                let (meta, key) = batch::read_key_head(&mut record, self.version, &mut scratch)?;
                let value =
                    Value { body: record, templates: &self.templates, ..Value::whole(encoding, &[], Origin::File) };
                each(Entry::Key(&Record { offset, db, key: key.bytes(&mut digits), meta, value }))
            }
            FrameKind::Extra => Extra::read(record.u8()?, &mut record, self.version)?
                .map_or(Ok(()), |extra| each(Entry::Extra { offset, db, extra })),
            FrameKind::Consumed => Ok(()),
        })
    }
}
