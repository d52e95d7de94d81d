//! Reading one record at a place of the caller's choosing, for the search for sound records after damage.

use std::sync::Arc;

use super::Framer;
use crate::diagnostics::Fault;
use crate::encoding::Cursor;
use crate::encoding::crc64::Crc64;
use crate::io::Input;
use crate::rdb::format::Encoding;
use crate::rdb::read::batch::{self, Kind};
use crate::rdb::read::string::Scratch;
use crate::rdb::read::template::Templates;
use crate::rdb::read::{Entry, Extra, Origin, Record, Value, prefix};

/// What the records so far have told a framer.
#[derive(Clone)]
pub(crate) struct Context {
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

    pub(crate) fn context(&self) -> Context {
        Context { db: self.db, templates: self.templates.clone() }
    }

    pub(crate) fn restore(&mut self, context: Context) {
        (self.db, self.templates) = (context.db, context.templates);
    }

    /// A framer in our state, for an `input` that starts with a record. Its checksum means nothing.
    pub(crate) fn fork<'o>(&self, input: &'o mut Input) -> Framer<'o> {
        let (file, templates) = (self.file.clone(), self.templates.clone());
        Framer { input, file, templates, open: None, crc: Crc64::default(), zeros_from: None, ending: None, ..*self }
    }

    /// Shows `look` the name and encoding of the key at `cursor`, if one starts there.
    pub(crate) fn peek_key<T>(&self, mut cursor: Cursor<'_>, look: impl FnOnce(&[u8], Encoding) -> T) -> Option<T> {
        prefix::read(&mut cursor, self.version).ok()?;
        let encoding = self.encodings[usize::from(cursor.u8().ok()?)]?;
        let mut scratch = Scratch::default();
        Some(look(cursor.element(&mut scratch).ok()?.bytes(&mut itoa::Buffer::new()), encoding))
    }

    /// Moves `cursor` over one record, or fails if none can be framed there. The inner result is that of `each`, which
    /// is not called for a record that only the framer acts on.
    #[inline]
    pub(crate) fn probe(
        &mut self,
        cursor: &mut Cursor<'_>,
        each: impl FnOnce(Entry<'_>) -> Result<(), Fault>,
    ) -> Result<Result<(), Fault>, Fault> {
        let (start, offset) = (*cursor, cursor.offset());
        let kind = self.frame(cursor, &mut 0)?;
        let (mut record, db) = (Cursor::new(cursor.since(&start), offset), self.db);
        Ok(match kind {
            Kind::Key(encoding) => {
                let (mut scratch, mut digits) = (Scratch::default(), itoa::Buffer::new());
                let (meta, key) = batch::head(&mut record, self.version, &mut scratch)?;
                let value =
                    Value { body: record, templates: &self.templates, ..Value::whole(encoding, &[], Origin::File) };
                each(Entry::Key(&Record { offset, db, key: key.bytes(&mut digits), meta, value }))
            }
            Kind::Extra => Extra::read(record.u8()?, &mut record, self.version)?
                .map_or(Ok(()), |extra| each(Entry::Extra { offset, db, extra })),
            Kind::Spent => Ok(()),
        })
    }
}
