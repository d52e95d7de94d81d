//! Walking a value for what its size depends on.

use super::cost::{Container, Cost, string_size};
use super::{Form, Model};
use crate::diagnostics::Fault;
use crate::encoding::Element;
use crate::encoding::number::double_as_int;
use crate::model::{KeyType, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read::{Origin, Value};

/// The default limits of a packed value.
const MAX_LENGTH: u64 = 64;
const MAX_MEMBERS: u64 = 128;
const MAX_FIELDS: u64 = 512;
const MAX_INTEGERS: u64 = 512;

/// A value, or a run of one, as [`Model::footprint`] needs it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub(super) kind: KeyType,
    pub(super) form: Form,
    pub(super) elements: u64,
    pub(super) largest: u64,
    /// The allocations that belong to single elements or nodes.
    pub(super) parts: Cost,
    /// Of a list.
    pub(super) nodes: u64,
    /// Fields or members that expire.
    pub(super) expiring: u64,
    /// Whether it is an integer that servers keep one copy of.
    pub(super) is_shared: bool,
}

impl Shape {
    #[inline(always)]
    pub(super) fn new(kind: KeyType, form: Form, elements: u64, largest: u64, parts: Cost) -> Shape {
        Shape { kind, form, elements, largest, parts, nodes: 0, expiring: 0, is_shared: false }
    }

    /// Takes in the next run of the same value.
    pub(crate) fn add(&mut self, later: &Shape) {
        self.elements += later.elements;
        self.largest = self.largest.max(later.largest);
        self.parts += later.parts;
        self.nodes += later.nodes;
        self.expiring += later.expiring;
    }
}

impl Model {
    /// Also verifies the value.
    #[inline]
    pub(crate) fn measure(&self, value: &Value<'_>) -> Result<Shape, Fault> {
        match value.key_type() {
            KeyType::String => {
                value.walk(&mut ())?;
                let plain = value.plain_string();
                let length = plain.map_or_else(|| value.size(), |text| text.len() as u64);
                let number = plain.and_then(Element::to_int);
                let form = if number.is_some() { Form::Int } else { Form::Raw };
                let is_shared = matches!(number, Some(0..10_000));
                Ok(Shape { is_shared, ..Shape::new(KeyType::String, form, length, length, Cost::default()) })
            }
            KeyType::List => self.measure_list(value),
            KeyType::Stream => self.measure_stream(value),
            KeyType::Set | KeyType::SortedSet | KeyType::Hash | KeyType::Array | KeyType::PathHash => {
                self.measure_collection(value)
            }
            kind => Ok(Shape::new(kind, Form::Opaque, value.walk(&mut ())?.elements, 0, self.block(value.size()))),
        }
    }

    fn measure_collection(&self, value: &Value<'_>) -> Result<Shape, Fault> {
        let kind = value.key_type();
        if let Some((form, most)) = self.form_if_kept(value) {
            let mut largest = Largest(0);
            let elements = value.walk(&mut largest)?.elements;
            if elements <= most {
                return Ok(Shape::new(kind, form, elements, largest.0 as u64, self.packed(value.size())));
            }
        }
        let form = match kind {
            KeyType::SortedSet => Form::Skiplist,
            KeyType::Array => Form::Array,
            _ => Form::Table,
        };
        let shape = Shape::new(kind, form, 0, 0, Cost::default());
        let mut loose = Loose { model: self, shape, values: Cost::default(), integer_width: Some(2) };
        value.walk(&mut loose)?;
        // A value that comes in runs is far past every limit.
        let Some(form) = self.small_form(value.encoding, &loose).filter(|_| value.is_whole()) else {
            return Ok(loose.shape);
        };
        let parts = match (form, loose.integer_width) {
            (Form::Intset, Some(width)) => self.packed(8 + width * loose.shape.elements),
            (Form::TemplateArray, _) => self.block(16 + 8 * loose.shape.elements) + loose.values,
            _ => {
                let mut packed = Packed { model: self, form, size: self.container.empty_size() };
                value.walk(&mut packed)?;
                self.packed(packed.size)
            }
        };
        Ok(Shape { form, parts, ..loose.shape })
    }

    /// Where a server keeps the stored container as it is: its form, and up to how many elements.
    #[inline]
    fn form_if_kept(&self, value: &Value<'_>) -> Option<(Form, u64)> {
        match (value.encoding, self.container) {
            _ if value.origin == Origin::Built => None,
            (Encoding::SetIntset, _) => Some((Form::Intset, MAX_INTEGERS)),
            (Encoding::SetListpack, _) if self.packs_sets_and_lists => Some((Form::Listpack, MAX_MEMBERS)),
            (Encoding::HashListpack, Container::Listpack) => Some((Form::Listpack, MAX_FIELDS)),
            (Encoding::HashZiplist, Container::Ziplist) => Some((Form::Ziplist, MAX_FIELDS)),
            (Encoding::SortedSetListpack, Container::Listpack) => Some((Form::Listpack, MAX_MEMBERS)),
            (Encoding::SortedSetZiplist, Container::Ziplist) => Some((Form::Ziplist, MAX_MEMBERS)),
            _ => None,
        }
    }

    /// The form that a server chooses in place of a table, if any.
    fn small_form(&self, stored: Encoding, loose: &Loose<'_>) -> Option<Form> {
        let Shape { kind, elements, largest, expiring, .. } = loose.shape;
        let packed = if self.container == Container::Listpack { Form::Listpack } else { Form::Ziplist };
        let has_templates = self.target.has(Encoding::TemplateArray.since());
        match (kind, stored) {
            (_, Encoding::TemplateListpack | Encoding::TemplateListpackRef) if has_templates => {
                Some(Form::TemplateListpack)
            }
            (_, Encoding::TemplateArray | Encoding::TemplateArrayRef) if has_templates => Some(Form::TemplateArray),
            _ if largest > MAX_LENGTH => None,
            (KeyType::Set, _) if loose.integer_width.is_some() && elements <= MAX_INTEGERS => Some(Form::Intset),
            (KeyType::Set, _) if self.packs_sets_and_lists && elements <= MAX_MEMBERS => Some(packed),
            (KeyType::SortedSet, _) if elements <= MAX_MEMBERS => Some(packed),
            (KeyType::Hash, _) if elements > MAX_FIELDS => None,
            (KeyType::Hash, _) if expiring > 0 && self.is_redis_since(7, 4) => Some(Form::ExpiringListpack),
            (KeyType::Hash, _) if expiring > 0 && self.target.has(Encoding::ValkeyExpiringHash.since()) => None,
            (KeyType::Hash, _) => Some(packed),
            _ => None,
        }
    }

    /// The mean size of a skiplist's node, in sixteenths of a byte: each level is a quarter as likely as the last.
    #[inline]
    fn skiplist_node(&self, extra: u64) -> u64 {
        let head = if self.joins_members { 16 } else { 24 };
        let with = |levels: u64| self.allocator.round(head + 16 * levels + extra);
        (48 * with(1) + 12 * with(2) + 3 * with(3) + with(4)) / 4
    }

    /// What the nodes of a sorted set take, where [`Loose`] has not counted them with their members.
    pub(super) fn skiplist_nodes(&self, members: u64) -> Cost {
        Cost::both(if self.joins_members { 0 } else { self.skiplist_node(0) * members / 16 })
    }
}

/// Finds the length of the longest element.
pub(super) struct Largest(pub(super) usize);

impl Largest {
    #[inline(always)]
    pub(super) fn see(&mut self, element: Element<'_>) {
        self.0 = self.0.max(element.len());
    }
}

impl Visitor for Largest {
    #[inline(always)]
    fn item(&mut self, item: Element<'_>) {
        self.see(item);
    }

    #[inline(always)]
    fn member(&mut self, member: Element<'_>, _: Option<i64>) {
        self.see(member);
    }

    #[inline(always)]
    fn scored(&mut self, member: Element<'_>, _: f64) {
        self.see(member);
    }

    #[inline(always)]
    fn field(&mut self, field: Element<'_>, value: Element<'_>, _: Option<i64>) {
        self.see(field);
        self.see(value);
    }

    ignore_elements!(string, stream_entry, stream_state, slot, last_insert, path, bitmap, bits, arrival_time, opaque);
}

/// Sizes the elements as allocations of their own.
struct Loose<'a> {
    model: &'a Model,
    shape: Shape,
    /// Of a hash, without the fields.
    values: Cost,
    /// While all members are integers: the bytes that the widest needs.
    integer_width: Option<u64>,
}

impl Loose<'_> {
    #[inline(always)]
    fn count(&mut self, length: u64, cost: Cost, expires_at_ms: Option<i64>) {
        self.shape.elements += 1;
        self.shape.largest = self.shape.largest.max(length);
        self.shape.parts += cost;
        self.shape.expiring += u64::from(expires_at_ms.is_some());
    }
}

impl Visitor for Loose<'_> {
    #[inline]
    fn member(&mut self, member: Element<'_>, expires_at_ms: Option<i64>) {
        self.integer_width = self.integer_width.and_then(|width| {
            let number = member.to_int()?;
            Some(width.max(if i16::try_from(number).is_ok() { 2 } else { i32::try_from(number).map_or(8, |_| 4) }))
        });
        let length = member.len() as u64;
        self.count(length, self.model.string(length), expires_at_ms);
    }

    #[inline]
    fn scored(&mut self, member: Element<'_>, _: f64) {
        let (model, length) = (self.model, member.len() as u64);
        let cost = if model.joins_members {
            Cost::both((model.skiplist_node(string_size(length) + u64::from(model.has_buckets)) + 8) / 16)
        } else {
            model.string(length)
        };
        self.count(length, cost, None);
    }

    #[inline]
    fn field(&mut self, field: Element<'_>, value: Element<'_>, expires_at_ms: Option<i64>) {
        const MAX_JOINED: u64 = 128;
        let (model, field, value) = (self.model, field.len() as u64, value.len() as u64);
        let expiry = expires_at_ms.map_or(0, |_| if model.has_buckets { 8 } else { 18 });
        let joined = expiry + string_size(field) + value + 4;
        let cost = if !model.joins_fields {
            model.block(expiry + string_size(field)) + model.string(value)
        } else if joined <= MAX_JOINED {
            model.text(field, joined)
        } else {
            model.block(expiry + 8 + string_size(field).max(field + 4)) + model.string(value)
        };
        self.values += model.string(value);
        self.count(field.max(value), cost, expires_at_ms);
    }

    /// A slot is a pointer, in which a number or a short text fits.
    fn slot(&mut self, _: u64, value: Element<'_>) {
        let length = value.len() as u64;
        let apart =
            if length <= 7 || value.to_int().is_some() { Cost::default() } else { self.model.block(length + 2) };
        self.count(length, apart, None);
    }

    fn path(&mut self, path: Element<'_>) {
        self.shape.parts += self.model.string(path.len() as u64);
    }

    ignore_elements!(string, item, stream_entry, stream_state, last_insert, bitmap, bits, arrival_time, opaque);
}

/// Sizes the elements as entries of one container.
struct Packed<'a> {
    model: &'a Model,
    form: Form,
    size: u64,
}

impl Visitor for Packed<'_> {
    fn member(&mut self, member: Element<'_>, _: Option<i64>) {
        self.size += self.model.container.entry_size(member);
    }

    fn scored(&mut self, member: Element<'_>, score: f64) {
        let container = self.model.container;
        self.size += container.entry_size(member);
        self.size += match double_as_int(score) {
            Some(whole) => container.entry_size(Element::Int(whole)),
            // Before Redis 7.2 a score has 17 digits, unless it is exact with fewer.
            None if !self.model.packs_sets_and_lists && (score * 1024.0).fract() > 0.0 => container.text_size(18),
            None => container.text_size(zmij::Buffer::new().format(score).len() as u64),
        };
    }

    fn field(&mut self, field: Element<'_>, value: Element<'_>, expires_at_ms: Option<i64>) {
        let size = |element| self.model.container.entry_size(element);
        self.size += size(value)
            + match self.form {
                Form::TemplateListpack => 0,
                Form::ExpiringListpack => size(field) + size(Element::Int(expires_at_ms.unwrap_or(0))),
                _ => size(field),
            };
    }

    ignore_elements!(
        string,
        item,
        stream_entry,
        stream_state,
        slot,
        last_insert,
        path,
        bitmap,
        bits,
        arrival_time,
        opaque
    );
}
