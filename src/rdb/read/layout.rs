//! The outline of every value, which is all that framing needs: a header, a number of units, and a trailer.
//!
//! A unit is what a huge value can be cut between: an element, a pair or a node. A value that is one container, or
//! that cannot be cut, is a single unit.

use super::string::Stored;
use super::template::{self, Templates};
use super::{module, stream_state, zeros};
use crate::diagnostics::{Fault, fault};
use crate::encoding::{Cursor, lzf, roaring};
use crate::rdb::format::{Encoding, marker, slot_tag, special_score};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Header {
    pub(crate) units: u64,
    /// What the expiries of the units count from.
    pub(crate) base_expiry: i64,
    /// Of an array.
    pub(crate) last_insert: Option<u64>,
}

impl Header {
    #[inline(always)]
    pub(super) fn read(encoding: Encoding, cursor: &mut Cursor<'_>) -> Result<Header, Fault> {
        use Encoding::*;
        let mut header = Header { units: 1, ..Header::default() };
        match encoding {
            List | Set | SortedSetText | SortedSet | Hash | QuicklistOfZiplists | Quicklist | Stream1 | Stream2
            | Stream3 | Stream4 | Stream5 | ExpiringHashRc | ValkeyExpiringHash | ValkeyPathHash => {
                header.units = cursor.length()?;
            }
            ExpiringHash | ExpiringSet => (header.base_expiry, header.units) = (cursor.i64_le()?, cursor.length()?),
            ExpiringHashListpack | ExpiringSetListpack => header.base_expiry = cursor.i64_le()?,
            Array => {
                header.units = cursor.length()?;
                header.last_insert = match (cursor.offset(), cursor.length()?) {
                    (_, 0) => None,
                    (_, 1) => Some(cursor.length()?),
                    (at, flag) => return Err(fault!(BadValue, at, "an array's cursor flag is {flag}")),
                };
            }
            _ => {}
        }
        Ok(header)
    }
}

/// Moves over values without decoding them, and adds up the size of their content.
pub(super) struct Skipper<'t> {
    pub(super) templates: &'t Templates,
    pub(super) max_string: u64,
    /// The strings passed so far, uncompressed, and the numbers between them.
    pub(super) size: u64,
}

impl Skipper<'_> {
    #[inline(always)]
    pub(super) fn string(&mut self, cursor: &mut Cursor<'_>) -> Result<(), Fault> {
        let at = cursor.offset();
        let string = cursor.string()?;
        let length = string.len();
        if length > self.max_string {
            return Err(too_long(string, at, self.max_string));
        }
        self.size += length;
        Ok(())
    }

    #[inline(always)]
    fn fixed(&mut self, cursor: &mut Cursor<'_>, length: u64) -> Result<(), Fault> {
        self.size += length;
        cursor.take(length).map(drop)
    }

    fn strings(&mut self, cursor: &mut Cursor<'_>, count: u64) -> Result<(), Fault> {
        (0..count).try_for_each(|_| self.string(cursor))
    }

    /// A whole value.
    #[inline(always)]
    pub(super) fn value(&mut self, encoding: Encoding, cursor: &mut Cursor<'_>) -> Result<(), Fault> {
        if encoding == Encoding::String {
            return self.string(cursor);
        }
        for _ in 0..Header::read(encoding, cursor)?.units {
            self.unit(encoding, cursor)?;
        }
        trailer(encoding, cursor)
    }

    /// Every unit takes at least one byte, so a false count runs into the end of the data.
    #[inline(always)]
    pub(super) fn unit(&mut self, encoding: Encoding, cursor: &mut Cursor<'_>) -> Result<(), Fault> {
        use Encoding::*;
        zeros::refuse_unit(encoding, cursor)?;
        match encoding {
            String
            | List
            | Set
            | HashZipmap
            | ListZiplist
            | SetIntset
            | SortedSetZiplist
            | HashZiplist
            | QuicklistOfZiplists
            | HashListpack
            | SortedSetListpack
            | SetListpack
            | ExpiringHashListpackRc
            | ExpiringHashListpack
            | TemplateListpackRef
            | ExpiringSetListpack => self.string(cursor),
            Hash | Stream1 | Stream2 | Stream3 | Stream4 | Stream5 => {
                self.string(cursor)?;
                self.string(cursor)
            }
            SortedSet => {
                self.string(cursor)?;
                self.fixed(cursor, 8)
            }
            Quicklist | ExpiringSet | Bitmap => {
                cursor.length()?;
                self.string(cursor)
            }
            _ => {
                // On a copy, so that the common cases can keep the cursor in registers.
                let mut copy = *cursor;
                let result = self.rare_unit(encoding, &mut copy);
                *cursor = copy;
                result
            }
        }
    }

    #[inline(never)]
    fn rare_unit(&mut self, encoding: Encoding, cursor: &mut Cursor<'_>) -> Result<(), Fault> {
        use Encoding::*;
        let at = cursor.offset();
        match encoding {
            SortedSetText => {
                self.string(cursor)?;
                let length = cursor.u8()?;
                self.fixed(cursor, if length < special_score::NAN { length.into() } else { 0 })
            }
            ExpiringHashRc | ExpiringHash => cursor.length().and_then(|_| self.strings(cursor, 2)),
            ValkeyExpiringHash => self.strings(cursor, 2).and_then(|()| self.fixed(cursor, 8)),
            ValkeyPathHash => {
                self.string(cursor)?;
                (0..cursor.length()?).try_for_each(|_| self.strings(cursor, 2))
            }
            Array => match (cursor.length()?, cursor.length()?) {
                (_, slot_tag::STRING | slot_tag::SHORT_STRING) => self.string(cursor),
                (_, slot_tag::INT | slot_tag::DOUBLE) => self.fixed(cursor, 8),
                (_, tag) => Err(fault!(BadValue, at, "an array's slot has the unknown tag {tag}")),
            },
            Module => module::value(cursor, |cursor| self.string(cursor)).map(drop),
            TemplateListpack => template::inline(cursor).and_then(|_| self.string(cursor)),
            TemplateArray => template::inline(cursor).and_then(|names| self.strings(cursor, names.len() as u64)),
            TemplateArrayRef => {
                let names = self.templates.get(cursor.length()?, at)?;
                self.strings(cursor, names.len() as u64)
            }
            KeyDbCron => {
                self.string(cursor)?;
                self.fixed(cursor, 16)?;
                (0..2).try_for_each(|_| cursor.length().and_then(|count| self.strings(cursor, count)))
            }
            _ => cursor.length().map(drop),
        }
    }
}

#[inline(always)]
pub(super) fn trailer(encoding: Encoding, cursor: &mut Cursor<'_>) -> Result<(), Fault> {
    if encoding.stream_layout() > 0 {
        let mut copy = *cursor;
        stream_state::read(encoding, &mut copy)?;
        *cursor = copy;
    }
    Ok(())
}

/// A claim that the compressed bytes do not bear out is damage, not a large value.
#[cold]
fn too_long(string: Stored<'_>, at: u64, limit: u64) -> Fault {
    if let Stored::Lzf { packed, length } = string
        && let Err(fault) = lzf::verify(packed, length as usize)
    {
        return fault.at(at);
    }
    over_limit(string.len(), at, limit)
}

pub(super) fn over_limit(length: u64, at: u64, limit: u64) -> Fault {
    fault!(LimitExceeded, at, "a string of at least {length} bytes is over the limit of {limit} (--max-string-size)")
}

/// Tells a bitmap from a rate limiter of the same type byte. Both start with a length; in a bitmap a Roaring blob
/// follows it.
pub(super) fn is_bitmap(mut value: Cursor<'_>) -> Result<bool, Fault> {
    value.length()?;
    if value.peek()? == marker::LZF {
        return Ok(true);
    }
    Ok(match value.length() {
        Ok(8) => value.take(8)? == [0; 8],
        Ok(16..) => match value.rest().first_chunk::<14>() {
            Some(&[_, _, _, _, 0, 0, 0, 0, _, _, _, _, low, high]) => {
                matches!(u16::from_le_bytes([low, high]), roaring::COOKIE | roaring::COOKIE_WITH_RUNS)
            }
            Some(_) => false,
            None => return value.take(14).map(|_| false),
        },
        Err(fault) if fault.is_truncated() => return Err(fault),
        _ => false,
    })
}
