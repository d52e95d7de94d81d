//! One function for each encoding, which verifies the value and passes its elements to a visitor.

mod expiry;
mod hash;
mod set;

use super::layout::Header;
use super::string::Scratch;
use super::summary::WalkSummary;
use super::value::{Tolerance, Value};
use super::{module, stream, stream_state};
use crate::diagnostics::{Fault, fault};
use crate::encoding::double::push_as_redis;
use crate::encoding::listpack::Listpack;
use crate::encoding::ziplist::Ziplist;
use crate::encoding::{Cursor, Element, Elements, roaring};
use crate::model::Visitor;
use crate::rdb::format::{Encoding, node, slot_tag};

impl Value<'_> {
    /// Verifies the value, unless it has already been walked.
    #[inline(always)]
    pub(crate) fn verify(&self) -> Result<WalkSummary, Fault> {
        match self.walked() {
            Some(walked) => Ok(walked),
            None => self.walk(&mut ()),
        }
    }

    /// Verifies the value and passes its elements to `visitor`. After a fault, the visitor may have received some of
    /// them.
    #[inline(always)]
    pub(crate) fn walk<V: Visitor>(&self, visitor: &mut V) -> Result<WalkSummary, Fault> {
        let mut body = self.body;
        let walked = if self.encoding == Encoding::String {
            ValueWalker::string(&mut body, visitor).map(|()| WalkSummary::default())?
        } else {
            let header = match self.chunk {
                Some(chunk) => Header { units: chunk.units, ..chunk.header },
                None => Header::read(self.encoding, &mut body)?,
            };
            ValueWalker::new(self, header, body, visitor).collection()?
        };
        if let Tolerance::Report(outcome) = self.tolerance {
            outcome.walked.set(Some(walked));
        }
        Ok(walked)
    }
}

struct ValueWalker<'w, 'a, V> {
    value: &'w Value<'a>,
    header: Header,
    body: Cursor<'a>,
    visitor: &'w mut V,
    walked: WalkSummary,
    scratch: Scratch,
}

/// Opens the next string as a `$container` and runs `$each` for each group of entries. `$first` is the group's first
/// entry, and `$each` takes the others from `$rest`.
macro_rules! for_each_packed {
    ($walk:ident, $container:ident, |$first:ident, $rest:ident| $each:expr) => {
        $walk.body.container(&mut $walk.scratch, |bytes| {
            let mut $rest = $container::open(bytes)?;
            let mut groups = 0;
            while let Some($first) = $rest.next()? {
                $each;
                groups += 1;
            }
            $walk.walked.elements += groups;
            $walk.walked.back_lengths.add($rest.disputed());
            Ok(())
        })
    };
}
use for_each_packed;

impl<'w, 'a, V: Visitor> ValueWalker<'w, 'a, V> {
    #[inline(always)]
    fn new(value: &'w Value<'a>, header: Header, body: Cursor<'a>, visitor: &'w mut V) -> Self {
        ValueWalker { value, header, body, visitor, walked: WalkSummary::default(), scratch: Scratch::default() }
    }

    #[inline(always)]
    fn string(body: &mut Cursor<'_>, visitor: &mut V) -> Result<(), Fault> {
        if !V::NEEDS_TEXT {
            return body.verify_string();
        }
        body.element(&mut Scratch::default()).map(|value| visitor.string(value))
    }

    fn collection(mut self) -> Result<WalkSummary, Fault> {
        use Encoding::*;
        match self.value.encoding {
            String => Self::string(&mut self.body, self.visitor),
            List => self.units(Self::plain_item),
            ListZiplist | QuicklistOfZiplists => self.nodes(Self::ziplist_items),
            Quicklist => self.nodes(Self::quicklist_node),
            Set => self.units(Self::plain_member),
            SetIntset => self.intset(),
            SetListpack => for_each_packed!(self, Listpack, |member, rest| self.visitor.member(member, None)),
            ExpiringSet => self.units(Self::expiring_member),
            ExpiringSetListpack => self.expiring_set_listpack(),
            SortedSet => self.units(Self::scored_member),
            SortedSetText => self.units(Self::member_with_text_score),
            SortedSetZiplist | SortedSetListpack => self.packed_sorted_set(),
            Hash => self.units(Self::plain_field),
            HashZipmap => self.zipmap_hash(),
            HashZiplist => self.ziplist_hash(),
            HashListpack => self.listpack_hash(),
            ExpiringHashRc | ExpiringHash | ValkeyExpiringHash => self.units(Self::expiring_field),
            ExpiringHashListpackRc | ExpiringHashListpack => self.expiring_hash_listpack(),
            TemplateListpack | TemplateListpackRef => self.template_listpack(),
            TemplateArray | TemplateArrayRef => self.template_array(),
            Stream1 | Stream2 | Stream3 | Stream4 | Stream5 => self.stream(),
            Array => self.array(),
            ValkeyPathHash => self.units(Self::path),
            Bitmap => self.bitmap(),
            Gcra => self.body.length().map(|time| self.visitor.arrival_time(time)),
            Module | KeyDbCron => self.opaque(),
        }?;
        Ok(self.walked)
    }

    /// Walks a value in which each unit is one element.
    #[inline(always)]
    fn units(&mut self, unit: impl Fn(&mut Self) -> Result<(), Fault>) -> Result<(), Fault> {
        self.walked.elements += self.header.units;
        self.nodes(unit)
    }

    #[inline(always)]
    fn nodes(&mut self, node: impl Fn(&mut Self) -> Result<(), Fault>) -> Result<(), Fault> {
        (0..self.header.units).try_for_each(|_| node(self))
    }

    #[inline(always)]
    fn plain_item(&mut self) -> Result<(), Fault> {
        if !V::NEEDS_TEXT {
            return self.body.verify_string();
        }
        self.body.element(&mut self.scratch).map(|item| self.visitor.item(item))
    }

    fn ziplist_items(&mut self) -> Result<(), Fault> {
        for_each_packed!(self, Ziplist, |item, rest| self.visitor.item(item))
    }

    fn quicklist_node(&mut self) -> Result<(), Fault> {
        match (self.body.offset(), self.body.length()?) {
            (_, node::PACKED) => for_each_packed!(self, Listpack, |item, rest| self.visitor.item(item)),
            (at, node::PLAIN) if self.body.peek()? == 0 => Err(fault!(BadValue, at, "a list has an empty plain node")),
            (_, node::PLAIN) => self.plain_item().map(|()| self.walked.elements += 1),
            (at, kind) => Err(fault!(BadValue, at, "a list has a node of the unknown kind {kind}")),
        }
    }

    fn stream(&mut self) -> Result<(), Fault> {
        let mut seen = self.value.chunk.map(|chunk| chunk.stream).unwrap_or_default();
        for _ in 0..self.header.units {
            match stream::node(&mut self.body, &mut self.scratch, &mut seen, &mut self.walked, self.visitor)? {
                None => {}
                // The later chunks were framed using that count, so they cannot know the true length.
                Some(wrong) if wrong.is_live_count && !self.value.ends() => return Err(wrong.fault),
                Some(wrong) => self.value.tolerate(wrong.fault, &mut self.walked)?,
            }
        }
        if self.value.ends() {
            let at = self.body.offset();
            let mut state = stream_state::read(self.value.encoding, &mut self.body)?;
            let entries = self.value.elements_before().saturating_add(self.walked.elements);
            if let Some(fault) = stream_state::correct_counters(&mut state, entries, seen, at) {
                self.value.tolerate(fault, &mut self.walked)?;
            }
            stream_state::verify(&state, at)?;
            if self.value.encoding == Encoding::Stream1 {
                state.entries_added = entries;
                state.first_id = seen.first.unwrap_or_default();
            }
            self.visitor.stream_state(state);
        }
        Ok(())
    }

    fn array(&mut self) -> Result<(), Fault> {
        let mut previous = None;
        let mut text = Vec::new();
        for _ in 0..self.header.units {
            let at = self.body.offset();
            let index = self.body.length()?;
            if index == u64::MAX || previous.replace(index) >= Some(index) {
                return Err(fault!(BadOrder, at, "an array's index {index} is repeated, out of order or out of range"));
            }
            let value = match self.body.length()? {
                slot_tag::INT => Element::Int(self.body.i64_le()?),
                slot_tag::DOUBLE => Element::Bytes(slot_text(self.body.f64_le()?, &mut text)),
                tag => match self.body.element(&mut self.scratch)? {
                    value if tag == slot_tag::SHORT_STRING && value.len() > 7 => {
                        return Err(fault!(BadValue, at, "an array's short string has {} bytes", value.len()));
                    }
                    value => value,
                },
            };
            self.visitor.slot(index, value);
        }
        self.walked.elements = self.header.units;
        if let Some(index) = self.header.last_insert.filter(|_| self.value.ends()) {
            self.visitor.last_insert(index);
        }
        Ok(())
    }

    fn bitmap(&mut self) -> Result<(), Fault> {
        let at = self.body.offset();
        let length = self.body.length()?;
        let mut highest = None;
        self.visitor.bitmap(length);
        self.body.container(&mut self.scratch, |bytes| {
            roaring::for_each_range(bytes, |first, last| {
                highest = Some(last);
                self.visitor.bits(first, last);
            })
        })?;
        if length >= 1 << 60 || highest.is_some_and(|bit| bit / 8 >= length) {
            return Err(fault!(
                BadValue,
                at,
                "a bitmap's length, {length} bytes, is out of range or too short for its bits"
            ));
        }
        Ok(())
    }

    fn opaque(&mut self) -> Result<(), Fault> {
        let payload = self.body.rest();
        let is_module = self.value.encoding == Encoding::Module;
        let module = is_module.then(|| module::value(&mut self.body, Cursor::verify_string)).transpose()?;
        self.visitor.opaque(module, payload);
        Ok(())
    }
}

/// Returns the next entry, which must exist to complete the current group.
#[inline(always)]
fn required_next<'a>(rest: &mut impl Elements<'a>) -> Result<Element<'a>, Fault> {
    rest.next()?.ok_or_else(|| fault!(BadValue, rest.position(), "the last element lacks its value, score or expiry"))
}

/// Formats a double from an array slot. An array stores text as a double only if this gives the text back, and `1`
/// would be stored as an integer, so a whole number becomes `1.0`.
fn slot_text(number: f64, text: &mut Vec<u8>) -> &[u8] {
    text.clear();
    push_as_redis(text, number);
    if text.iter().all(|byte| matches!(byte, b'-' | b'0'..=b'9')) {
        text.extend_from_slice(b".0");
    }
    text
}
