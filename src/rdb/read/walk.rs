//! One function for each encoding: it verifies the value and tells a visitor its elements.

use std::cmp::Ordering;

use super::layout::Header;
use super::string::Scratch;
use super::value::{Value, Walked};
use super::{module, stream, stream_state, template};
use crate::diagnostics::{Fault, fault, quoted};
use crate::encoding::listpack::Listpack;
use crate::encoding::number::{parse_double, push_double};
use crate::encoding::ziplist::Ziplist;
use crate::encoding::zipmap::Zipmap;
use crate::encoding::{Cursor, Element, Elements, intset, roaring};
use crate::model::Visitor;
use crate::rdb::format::{Encoding, MAX_ELEMENT_EXPIRY, node, slot_tag};

pub(super) struct Walk<'w, 'a, V> {
    value: &'w Value<'a>,
    header: Header,
    body: Cursor<'a>,
    visitor: &'w mut V,
    walked: Walked,
    scratch: Scratch,
}

/// Runs `$each` for each `$first` element of the next string, a `$container`, with `$rest` to take more from.
macro_rules! for_packed {
    ($walk:ident, $container:ident, |$first:ident, $rest:ident| $each:expr) => {
        $walk.body.container(&mut $walk.scratch, |bytes| {
            let (mut $rest, mut groups) = ($container::open(bytes)?, 0);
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

impl<'w, 'a, V: Visitor> Walk<'w, 'a, V> {
    #[inline(always)]
    pub(super) fn new(value: &'w Value<'a>, header: Header, body: Cursor<'a>, visitor: &'w mut V) -> Self {
        Walk { value, header, body, visitor, walked: Walked::default(), scratch: Scratch::default() }
    }

    #[inline(always)]
    pub(super) fn string(body: &mut Cursor<'_>, visitor: &mut V) -> Result<(), Fault> {
        if !V::NEEDS_TEXT {
            return body.verify_string();
        }
        body.element(&mut Scratch::default()).map(|value| visitor.string(value))
    }

    pub(super) fn collection(mut self) -> Result<Walked, Fault> {
        use Encoding::*;
        match self.value.encoding {
            String => Self::string(&mut self.body, self.visitor),
            List => self.units(Self::plain_item),
            ListZiplist | QuicklistOfZiplists => self.nodes(Self::ziplist_items),
            Quicklist => self.nodes(Self::quicklist_node),
            Set => self.units(Self::plain_member),
            SetIntset => self.intset(),
            SetListpack => for_packed!(self, Listpack, |member, rest| self.visitor.member(member, None)),
            ExpiringSet => self.units(Self::expiring_member),
            ExpiringSetListpack => self.expiring_set_listpack(),
            SortedSet => self.units(Self::scored_member),
            SortedSetText => self.units(Self::member_with_text_score),
            SortedSetZiplist | SortedSetListpack => self.packed_sorted_set(),
            Hash => self.units(Self::plain_field),
            HashZipmap | HashZiplist | HashListpack => self.packed_hash(),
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

    /// Where each unit is one element.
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
        for_packed!(self, Ziplist, |item, rest| self.visitor.item(item))
    }

    fn quicklist_node(&mut self) -> Result<(), Fault> {
        match (self.body.offset(), self.body.length()?) {
            (_, node::PACKED) => for_packed!(self, Listpack, |item, rest| self.visitor.item(item)),
            (at, node::PLAIN) if self.body.peek()? == 0 => Err(fault!(BadValue, at, "a list has an empty plain node")),
            (_, node::PLAIN) => self.plain_item().map(|()| self.walked.elements += 1),
            (at, kind) => Err(fault!(BadValue, at, "a list has a node of the unknown kind {kind}")),
        }
    }

    #[inline(always)]
    fn plain_member(&mut self) -> Result<(), Fault> {
        self.body.element(&mut self.scratch).map(|member| self.visitor.member(member, None))
    }

    fn intset(&mut self) -> Result<(), Fault> {
        self.body.container(&mut self.scratch, |bytes| {
            intset::for_each(bytes, |member| {
                self.walked.elements += 1;
                self.visitor.member(Element::Int(member), None);
            })
        })
    }

    fn expiring_member(&mut self) -> Result<(), Fault> {
        let expiry = self.relative_expiry()?;
        let member = self.body.element(&mut self.scratch)?;
        if is_live(expiry, self.value) {
            self.visitor.member(member, expiry);
        }
        Ok(())
    }

    fn expiring_set_listpack(&mut self) -> Result<(), Fault> {
        for_packed!(self, Listpack, |member, rest| {
            let expiry = packed_expiry(&mut rest)?;
            if is_live(expiry, self.value) {
                self.visitor.member(member, expiry);
            }
        })
    }

    #[inline(always)]
    fn scored_member(&mut self) -> Result<(), Fault> {
        let member = self.body.element(&mut self.scratch)?;
        match (self.body.offset(), self.body.f64_le()?) {
            (at, score) if score.is_nan() => return Err(bad_score(member, Element::Bytes(b"nan"), at)),
            (_, score) => self.visitor.scored(member, score),
        }
        Ok(())
    }

    fn member_with_text_score(&mut self) -> Result<(), Fault> {
        let member = self.body.element(&mut self.scratch)?;
        let at = self.body.offset();
        let text = match self.body.u8()? {
            253 => b"nan",
            254 => b"inf",
            255 => &b"-inf"[..],
            length => self.body.take(length.into())?,
        };
        score(member, Element::Bytes(text), at).map(|score| self.visitor.scored(member, score))
    }

    fn packed_sorted_set(&mut self) -> Result<(), Fault> {
        let is_ziplist = self.value.encoding == Encoding::SortedSetZiplist;
        self.body.container(&mut self.scratch, |bytes| match is_ziplist {
            true => sorted_pairs(Ziplist::open(bytes)?, &mut self.walked, self.visitor),
            false => sorted_pairs(Listpack::open(bytes)?, &mut self.walked, self.visitor),
        })
    }

    #[inline(always)]
    fn plain_field(&mut self) -> Result<(), Fault> {
        let field = self.body.element(&mut self.scratch)?;
        self.body.element(&mut Scratch::default()).map(|value| self.visitor.field(field, value, None))
    }

    fn packed_hash(&mut self) -> Result<(), Fault> {
        macro_rules! pairs_of {
            ($container:ident) => {
                for_packed!(self, $container, |field, rest| self.visitor.field(field, partner(&mut rest)?, None))
            };
        }
        match self.value.encoding {
            Encoding::HashListpack => pairs_of!(Listpack),
            Encoding::HashZiplist => pairs_of!(Ziplist),
            _ => pairs_of!(Zipmap),
        }
    }

    fn expiring_field(&mut self) -> Result<(), Fault> {
        let at = self.body.offset();
        let mut expiry = match self.value.encoding {
            Encoding::ExpiringHash => self.relative_expiry()?,
            Encoding::ExpiringHashRc => absolute_expiry(self.body.length()? as i64, at)?,
            _ => None,
        };
        let mut second = Scratch::default();
        let (field, value) = (self.body.element(&mut self.scratch)?, self.body.element(&mut second)?);
        if self.value.encoding == Encoding::ValkeyExpiringHash {
            expiry = match self.body.i64_le()? {
                -1 => None,
                time @ 0.. => Some(time),
                time => return Err(bad_expiry(time, at)),
            };
        }
        if is_live(expiry, self.value) {
            self.visitor.field(field, value, expiry);
        }
        Ok(())
    }

    fn relative_expiry(&mut self) -> Result<Option<i64>, Fault> {
        match (self.body.offset(), self.body.length()?) {
            (_, 0) => Ok(None),
            (at, after) => absolute_expiry(self.header.base_expiry.saturating_add_unsigned(after - 1), at),
        }
    }

    fn expiring_hash_listpack(&mut self) -> Result<(), Fault> {
        for_packed!(self, Listpack, |field, rest| {
            let (value, expiry) = (partner(&mut rest)?, packed_expiry(&mut rest)?);
            if is_live(expiry, self.value) {
                self.visitor.field(field, value, expiry);
            }
        })
    }

    fn template_listpack(&mut self) -> Result<(), Fault> {
        let is_inline = self.value.encoding == Encoding::TemplateListpack;
        let inline = is_inline.then(|| template::inline(&mut self.body)).transpose()?;
        self.body.container(&mut self.scratch, |bytes| {
            let mut values = Listpack::open(bytes)?;
            let names = match (values.next()?, &inline) {
                (Some(Element::Int(_)), Some(names)) => names,
                (Some(Element::Int(id)), None) => self.value.templates.get(id as u64, 0)?,
                _ => return Err(fault!(BadTemplate, 0, "a hash does not start with the number of its template")),
            };
            for name in names.iter() {
                self.visitor.field(Element::Bytes(name), partner(&mut values)?, None);
            }
            if values.next()?.is_some() {
                return Err(fault!(BadTemplate, 0, "a hash has more values than its template has names"));
            }
            self.walked = Walked { elements: names.len() as u64, back_lengths: values.disputed() };
            Ok(())
        })
    }

    fn template_array(&mut self) -> Result<(), Fault> {
        let names = match (self.value.encoding, self.body.offset()) {
            (Encoding::TemplateArray, _) => &template::inline(&mut self.body)?,
            (_, at) => self.value.templates.get(self.body.length()?, at)?,
        };
        self.walked.elements = names.len() as u64;
        names.iter().try_for_each(|name| {
            self.body.element(&mut self.scratch).map(|value| self.visitor.field(Element::Bytes(name), value, None))
        })
    }

    fn stream(&mut self) -> Result<(), Fault> {
        let mut seen = self.value.run.map(|run| run.stream).unwrap_or_default();
        for _ in 0..self.header.units {
            stream::node(&mut self.body, &mut self.scratch, &mut seen, &mut self.walked, self.visitor)?;
        }
        if self.value.ends() {
            let at = self.body.offset();
            let mut state = stream_state::read(self.value.encoding, &mut self.body)?;
            let entries = self.value.elements_before().saturating_add(self.walked.elements);
            stream_state::verify(&state, entries, seen, at)?;
            if self.value.encoding == Encoding::Stream1 {
                state.first_id = seen.first.unwrap_or_default();
            }
            self.visitor.stream_state(state);
        }
        Ok(())
    }

    fn array(&mut self) -> Result<(), Fault> {
        let (mut previous, mut text) = (None, Vec::new());
        for _ in 0..self.header.units {
            let (at, index) = (self.body.offset(), self.body.length()?);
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

    fn path(&mut self) -> Result<(), Fault> {
        self.visitor.path(self.body.element(&mut self.scratch)?);
        (0..self.body.length()?).try_for_each(|_| self.plain_field())
    }

    fn bitmap(&mut self) -> Result<(), Fault> {
        let (at, length, mut highest) = (self.body.offset(), self.body.length()?, None);
        self.visitor.bitmap(length);
        self.body.container(&mut self.scratch, |bytes| {
            roaring::for_each_range(bytes, |first, last| {
                highest = Some(last);
                self.visitor.bits(first, last);
            })
        })?;
        if length >= 1 << 60 || highest.is_some_and(|bit| bit / 8 >= length) {
            return Err(fault!(BadValue, at, "a bitmap's length, {length} bytes, does not fit its bits"));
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

/// The entry that must follow the one just read.
#[inline(always)]
fn partner<'a>(rest: &mut impl Elements<'a>) -> Result<Element<'a>, Fault> {
    rest.next()?.ok_or_else(|| fault!(BadValue, rest.position(), "the last element lacks its value, score or expiry"))
}

fn sorted_pairs<'a>(
    mut pairs: impl Elements<'a>,
    walked: &mut Walked,
    visitor: &mut impl Visitor,
) -> Result<(), Fault> {
    let mut previous: Option<(f64, Element<'_>)> = None;
    while let Some(member) = pairs.next()? {
        let at = pairs.position() as u64;
        let score = score(member, partner(&mut pairs)?, at)?;
        if let Some((last_score, last)) = previous.replace((score, member))
            && (last_score > score || last_score == score && compare_text(last, member) == Ordering::Greater)
        {
            let (member, last) = (quoted(&member.to_vec()), quoted(&last.to_vec()));
            return Err(fault!(BadOrder, at, "in a sorted set, member {member} follows the higher {last}"));
        }
        walked.elements += 1;
        visitor.scored(member, score);
    }
    walked.back_lengths.add(pairs.disputed());
    Ok(())
}

fn compare_text(a: Element<'_>, b: Element<'_>) -> Ordering {
    a.bytes(&mut itoa::Buffer::new()).cmp(b.bytes(&mut itoa::Buffer::new()))
}

#[inline(always)]
fn score(member: Element<'_>, stored: Element<'_>, at: u64) -> Result<f64, Fault> {
    match stored {
        Element::Int(score) => Ok(score as f64),
        Element::Bytes(text) => parse_double(text).ok_or_else(|| bad_score(member, stored, at)),
    }
}

#[cold]
fn bad_score(member: Element<'_>, score: Element<'_>, at: u64) -> Fault {
    fault!(BadScore, at, "member {} has the score {}", quoted(&member.to_vec()), quoted(&score.to_vec()))
}

fn packed_expiry(rest: &mut Listpack<'_>) -> Result<Option<i64>, Fault> {
    match (rest.position() as u64, partner(rest)?) {
        (at, Element::Int(time)) => absolute_expiry(time, at),
        (at, Element::Bytes(text)) => Err(fault!(BadExpiry, at, "an element expires at {}", quoted(text))),
    }
}

/// Zero stands for "never".
fn absolute_expiry(time: i64, at: u64) -> Result<Option<i64>, Fault> {
    match time {
        0 => Ok(None),
        1..=MAX_ELEMENT_EXPIRY => Ok(Some(time)),
        _ => Err(bad_expiry(time, at)),
    }
}

fn bad_expiry(time: i64, at: u64) -> Fault {
    fault!(BadExpiry, at, "an element expires at {time}, which is out of range")
}

fn is_live(expiry: Option<i64>, value: &Value<'_>) -> bool {
    expiry.zip(value.live_at_ms).is_none_or(|(expiry, now)| expiry >= now)
}

/// An array stores text as a double only where this gives the text back; `1` would be an integer, so it is `1.0`.
fn slot_text(number: f64, text: &mut Vec<u8>) -> &[u8] {
    text.clear();
    push_double(text, number);
    if text.iter().all(|byte| matches!(byte, b'-' | b'0'..=b'9')) {
        text.extend_from_slice(b".0");
    }
    text
}
