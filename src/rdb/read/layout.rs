//! The outer structure of every value, which is all that framing needs: a header, a number of units, and a trailer.
//!
//! A unit is an element, a pair or a node, and a huge value can be split between any two units. A value that is a
//! single container, or that cannot be split, is one unit.

use super::string::StoredString;
use super::template::{self, Templates};
use super::{module, stream_state, zeros};
use crate::diagnostics::{Fault, fault};
use crate::encoding::{Cursor, lzf, roaring};
use crate::rdb::format::{Encoding, marker, slot_tag, special_score};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Header {
    pub(crate) units: u64,
    /// The time that the units' expiries are relative to.
    pub(crate) base_expiry: i64,
    /// The index that `ARINSERT` last wrote to, if the value is an array.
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
            ExpiringHash | ExpiringSet => {
                header.base_expiry = cursor.i64_le()?;
                header.units = cursor.length()?;
            }
            ExpiringHashListpack | ExpiringSetListpack => header.base_expiry = cursor.i64_le()?,
            Array => {
                header.units = cursor.length()?;
                header.last_insert = match (cursor.offset(), cursor.length()?) {
                    (_, 0) => None,
                    (_, 1) => Some(cursor.length()?),
                    (at, flag) => return Err(fault!(BadValue, at, "an array's cursor flag is {flag}, not 0 or 1")),
                };
            }
            // These are one unit, with no header.
            String | Module | Bitmap | Gcra | KeyDbCron => {}
            HashZipmap | ListZiplist | SetIntset | SortedSetZiplist | HashZiplist => {}
            HashListpack | SortedSetListpack | SetListpack | ExpiringHashListpackRc => {}
            TemplateListpack | TemplateListpackRef | TemplateArray | TemplateArrayRef => {}
        }
        Ok(header)
    }
}

/// Skips values without decoding them, and adds up the size of their content.
pub(super) struct Skipper<'t> {
    pub(super) templates: &'t Templates,
    pub(super) max_string: u64,
    /// The uncompressed size of the strings and fixed-width numbers skipped so far.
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

    /// Skips a whole value.
    #[inline(always)]
    pub(super) fn value(&mut self, encoding: Encoding, cursor: &mut Cursor<'_>) -> Result<(), Fault> {
        if encoding == Encoding::String {
            return self.string(cursor);
        }
        for _ in 0..Header::read(encoding, cursor)?.units {
            self.unit(encoding, cursor)?;
        }
        skip_trailer(encoding, cursor)
    }

    /// Skips one unit. Every unit takes at least one byte, so a corrupt count runs into the end of the data.
    #[inline(always)]
    pub(super) fn unit(&mut self, encoding: Encoding, cursor: &mut Cursor<'_>) -> Result<(), Fault> {
        use Encoding::*;
        zeros::check_unit(encoding, cursor)?;
        // The common encodings are skipped inline. The others share one call, which keeps the framer's loop small.
        let skip_rare: fn(&mut Self, &mut Cursor<'_>) -> Result<(), Fault> = match encoding {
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
            | ExpiringSetListpack => return self.string(cursor),
            Hash | Stream1 | Stream2 | Stream3 | Stream4 | Stream5 => {
                self.string(cursor)?;
                return self.string(cursor);
            }
            SortedSet => {
                self.string(cursor)?;
                return self.fixed(cursor, 8);
            }
            Quicklist | ExpiringSet | Bitmap => {
                cursor.length()?;
                return self.string(cursor);
            }
            SortedSetText => |this, cursor| {
                this.string(cursor)?;
                let length = cursor.u8()?;
                this.fixed(cursor, if length < special_score::NAN { length.into() } else { 0 })
            },
            ExpiringHashRc | ExpiringHash => |this, cursor| cursor.length().and_then(|_| this.strings(cursor, 2)),
            ValkeyExpiringHash => |this, cursor| this.strings(cursor, 2).and_then(|()| this.fixed(cursor, 8)),
            ValkeyPathHash => |this, cursor| {
                this.string(cursor)?;
                (0..cursor.length()?).try_for_each(|_| this.strings(cursor, 2))
            },
            Array => |this, cursor| {
                let at = cursor.offset();
                let _index = cursor.length()?;
                match cursor.length()? {
                    slot_tag::STRING | slot_tag::SHORT_STRING => this.string(cursor),
                    slot_tag::INT | slot_tag::DOUBLE => this.fixed(cursor, 8),
                    tag => Err(fault!(BadValue, at, "an array's slot has the unknown tag {tag}")),
                }
            },
            Module => |this, cursor| module::value(cursor, |cursor| this.string(cursor)).map(drop),
            TemplateListpack => |this, cursor| template::inline(cursor).and_then(|_| this.string(cursor)),
            TemplateArray => |this, cursor| {
                let names = template::inline(cursor)?;
                this.strings(cursor, names.len() as u64)
            },
            TemplateArrayRef => |this, cursor| {
                let at = cursor.offset();
                let names = this.templates.get(cursor.length()?, at)?;
                this.strings(cursor, names.len() as u64)
            },
            KeyDbCron => |this, cursor| {
                this.string(cursor)?;
                this.fixed(cursor, 16)?;
                (0..2).try_for_each(|_| cursor.length().and_then(|count| this.strings(cursor, count)))
            },
            Gcra => |_, cursor| cursor.length().map(drop),
        };
        // Passing a copy lets the common encodings keep the cursor in registers.
        let mut copy = *cursor;
        let result = skip_rare(self, &mut copy);
        *cursor = copy;
        result
    }
}

#[inline(always)]
pub(super) fn skip_trailer(encoding: Encoding, cursor: &mut Cursor<'_>) -> Result<(), Fault> {
    if encoding.stream_layout() > 0 {
        let mut copy = *cursor;
        stream_state::read(encoding, &mut copy)?;
        *cursor = copy;
    }
    Ok(())
}

/// Returns the fault for a string over the limit. If its compressed bytes do not decode to that length, it is damage
/// instead.
#[cold]
fn too_long(string: StoredString<'_>, at: u64, limit: u64) -> Fault {
    if let StoredString::Lzf { compressed, length } = string
        && let Err(fault) = lzf::verify(compressed, length as usize)
    {
        return fault.at(at);
    }
    limit_exceeded(string.len(), at, limit)
}

pub(super) fn limit_exceeded(length: u64, at: u64, limit: u64) -> Fault {
    fault!(LimitExceeded, at, "a string of at least {length} bytes is over the limit of {limit} (--max-string-size)")
}

/// Distinguishes a bitmap from a rate limiter with the same type byte. Both start with a length, but only in a bitmap
/// does a Roaring bitmap follow.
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
