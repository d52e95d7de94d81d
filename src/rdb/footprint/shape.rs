//! Walks a value to collect what its size depends on.

use super::cost::{Cost, PackedContainer, string_size};
use super::{MemoryModel, ObjectEncoding};
use crate::diagnostics::Fault;
use crate::encoding::Element;
use crate::encoding::number::double_as_int;
use crate::model::{KeyType, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read::{Origin, Value};

/// The default limits for a value in a compact encoding.
const MAX_LENGTH: u64 = 64;
const MAX_MEMBERS: u64 = 128;
const MAX_FIELDS: u64 = 512;
const MAX_INTEGERS: u64 = 512;

/// The measurements of a value, or of one chunk, that [`MemoryModel::footprint`] needs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub(super) kind: KeyType,
    pub(super) form: ObjectEncoding,
    pub(super) elements: u64,
    pub(super) largest: u64,
    /// The allocations for individual elements or nodes.
    pub(super) parts: Cost,
    /// The number of nodes in a list.
    pub(super) nodes: u64,
    /// The number of fields or members that have an expiry.
    pub(super) expiring: u64,
    /// Whether the value is one of a server's shared integers.
    pub(super) is_shared: bool,
}

impl Shape {
    #[inline(always)]
    pub(super) fn new(kind: KeyType, form: ObjectEncoding, elements: u64, largest: u64, parts: Cost) -> Shape {
        Shape { kind, form, elements, largest, parts, nodes: 0, expiring: 0, is_shared: false }
    }

    /// Adds the next chunk of the same value.
    pub(crate) fn add(&mut self, later: &Shape) {
        self.elements += later.elements;
        self.largest = self.largest.max(later.largest);
        self.parts += later.parts;
        self.nodes += later.nodes;
        self.expiring += later.expiring;
    }
}

impl MemoryModel {
    /// Measures the value, and verifies it.
    #[inline]
    pub(crate) fn measure(&self, value: &Value<'_>) -> Result<Shape, Fault> {
        match value.key_type() {
            KeyType::String => {
                value.walk(&mut ())?;
                let plain = value.plain_string();
                let length = plain.map_or_else(|| value.size(), |text| text.len() as u64);
                let number = plain.and_then(Element::to_int);
                let form = if number.is_some() { ObjectEncoding::Int } else { ObjectEncoding::Raw };
                let is_shared = matches!(number, Some(0..10_000));
                Ok(Shape { is_shared, ..Shape::new(KeyType::String, form, length, length, Cost::default()) })
            }
            KeyType::List => self.measure_list(value),
            KeyType::Stream => self.measure_stream(value),
            KeyType::Set | KeyType::Hash | KeyType::PathHash => self.measure_collection(value, ObjectEncoding::Table),
            KeyType::SortedSet => self.measure_collection(value, ObjectEncoding::Skiplist),
            KeyType::Array => self.measure_collection(value, ObjectEncoding::Array),
            kind @ (KeyType::Module | KeyType::Bitmap | KeyType::Gcra | KeyType::KeyDbCron) => {
                Ok(Shape::new(kind, ObjectEncoding::Opaque, value.walk(&mut ())?.elements, 0, self.block(value.size())))
            }
        }
    }

    /// `large_form` is the encoding that the value has unless it fits a compact one.
    fn measure_collection(&self, value: &Value<'_>, large_form: ObjectEncoding) -> Result<Shape, Fault> {
        let kind = value.key_type();
        if let Some((form, max_elements)) = self.encoding_if_kept(value) {
            let mut largest = MaxElementLen(0);
            let elements = value.walk(&mut largest)?.elements;
            if elements <= max_elements {
                return Ok(Shape::new(kind, form, elements, largest.0 as u64, self.packed(value.size())));
            }
        }
        let shape = Shape::new(kind, large_form, 0, 0, Cost::default());
        let mut unpacked = UnpackedSizer { model: self, shape, values: Cost::default(), integer_width: Some(2) };
        value.walk(&mut unpacked)?;
        // A value that arrives in chunks is far over every limit.
        let Some(form) = self.compact_encoding(value.encoding, &unpacked).filter(|_| value.is_whole()) else {
            return Ok(unpacked.shape);
        };
        let parts = match (form, unpacked.integer_width) {
            (ObjectEncoding::Intset, Some(width)) => self.packed(8 + width * unpacked.shape.elements),
            (ObjectEncoding::TemplateArray, _) => self.block(16 + 8 * unpacked.shape.elements) + unpacked.values,
            _ => {
                let mut packed = PackedSizer { model: self, form, size: self.container.empty_size() };
                value.walk(&mut packed)?;
                self.packed(packed.size)
            }
        };
        Ok(Shape { form, parts, ..unpacked.shape })
    }

    /// Returns the encoding and its maximum number of elements, if a server keeps the stored container unchanged. This
    /// is only a shortcut: any other value is measured element by element.
    #[inline]
    fn encoding_if_kept(&self, value: &Value<'_>) -> Option<(ObjectEncoding, u64)> {
        match (value.encoding, self.container) {
            _ if value.origin == Origin::Built => None,
            (Encoding::SetIntset, _) => Some((ObjectEncoding::Intset, MAX_INTEGERS)),
            (Encoding::SetListpack, _) if self.packs_sets_and_lists => Some((ObjectEncoding::Listpack, MAX_MEMBERS)),
            (Encoding::HashListpack, PackedContainer::Listpack) => Some((ObjectEncoding::Listpack, MAX_FIELDS)),
            (Encoding::HashZiplist, PackedContainer::Ziplist) => Some((ObjectEncoding::Ziplist, MAX_FIELDS)),
            (Encoding::SortedSetListpack, PackedContainer::Listpack) => Some((ObjectEncoding::Listpack, MAX_MEMBERS)),
            (Encoding::SortedSetZiplist, PackedContainer::Ziplist) => Some((ObjectEncoding::Ziplist, MAX_MEMBERS)),
            _ => None,
        }
    }

    /// Returns the compact encoding that a server chooses for the value, if any.
    fn compact_encoding(&self, stored: Encoding, unpacked: &UnpackedSizer<'_>) -> Option<ObjectEncoding> {
        let Shape { kind, elements, largest, expiring, .. } = unpacked.shape;
        let packed = if self.container == PackedContainer::Listpack {
            ObjectEncoding::Listpack
        } else {
            ObjectEncoding::Ziplist
        };
        let has_templates = self.target.has(Encoding::TemplateArray.since());
        match (kind, stored) {
            (_, Encoding::TemplateListpack | Encoding::TemplateListpackRef) if has_templates => {
                Some(ObjectEncoding::TemplateListpack)
            }
            (_, Encoding::TemplateArray | Encoding::TemplateArrayRef) if has_templates => {
                Some(ObjectEncoding::TemplateArray)
            }
            _ if largest > MAX_LENGTH => None,
            (KeyType::Set, _) if unpacked.integer_width.is_some() && elements <= MAX_INTEGERS => {
                Some(ObjectEncoding::Intset)
            }
            (KeyType::Set, _) if self.packs_sets_and_lists && elements <= MAX_MEMBERS => Some(packed),
            (KeyType::SortedSet, _) if elements <= MAX_MEMBERS => Some(packed),
            (KeyType::Hash, _) if elements > MAX_FIELDS => None,
            (KeyType::Hash, _) if expiring > 0 && self.is_redis_since(7, 4) => Some(ObjectEncoding::ExpiringListpack),
            (KeyType::Hash, _) if expiring > 0 && self.target.has(Encoding::ValkeyExpiringHash.since()) => None,
            (KeyType::Hash, _) => Some(packed),
            (KeyType::Set | KeyType::SortedSet | KeyType::Array | KeyType::PathHash, _) => None,
            // These types are not measured as collections.
            (KeyType::String | KeyType::List | KeyType::Stream | KeyType::Module, _) => None,
            (KeyType::Bitmap | KeyType::Gcra | KeyType::KeyDbCron, _) => None,
        }
    }

    /// Returns the mean size of a skiplist node, in sixteenths of a byte. Each level is a quarter as likely as the one
    /// below.
    #[inline]
    fn skiplist_node(&self, extra: u64) -> u64 {
        let head = if self.embeds_zset_members { 16 } else { 24 };
        let with = |levels: u64| self.allocator.round(head + 16 * levels + extra);
        (48 * with(1) + 12 * with(2) + 3 * with(3) + with(4)) / 4
    }

    /// Returns the cost of a sorted set's skiplist nodes, unless [`UnpackedSizer`] has counted them with their members.
    pub(super) fn skiplist_nodes(&self, members: u64) -> Cost {
        Cost::both(if self.embeds_zset_members { 0 } else { self.skiplist_node(0) * members / 16 })
    }
}

/// Finds the length of the longest element.
pub(super) struct MaxElementLen(pub(super) usize);

impl MaxElementLen {
    #[inline(always)]
    pub(super) fn update(&mut self, element: Element<'_>) {
        self.0 = self.0.max(element.len());
    }
}

impl Visitor for MaxElementLen {
    #[inline(always)]
    fn item(&mut self, item: Element<'_>) {
        self.update(item);
    }

    #[inline(always)]
    fn member(&mut self, member: Element<'_>, _: Option<i64>) {
        self.update(member);
    }

    #[inline(always)]
    fn scored(&mut self, member: Element<'_>, _: f64) {
        self.update(member);
    }

    #[inline(always)]
    fn field(&mut self, field: Element<'_>, value: Element<'_>, _: Option<i64>) {
        self.update(field);
        self.update(value);
    }

    ignore_elements!(string, stream_entry, stream_state, slot, last_insert, path, bitmap, bits, arrival_time, opaque);
}

/// Sizes the elements as separate allocations.
struct UnpackedSizer<'a> {
    model: &'a MemoryModel,
    shape: Shape,
    /// The cost of a hash's values, without its fields.
    values: Cost,
    /// The width in bytes of the widest member, as long as all members are integers.
    integer_width: Option<u64>,
}

impl UnpackedSizer<'_> {
    #[inline(always)]
    fn count(&mut self, length: u64, cost: Cost, expires_at_ms: Option<i64>) {
        self.shape.elements += 1;
        self.shape.largest = self.shape.largest.max(length);
        self.shape.parts += cost;
        self.shape.expiring += u64::from(expires_at_ms.is_some());
    }
}

impl Visitor for UnpackedSizer<'_> {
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
        let model = self.model;
        let length = member.len() as u64;
        let cost = if model.embeds_zset_members {
            Cost::both((model.skiplist_node(string_size(length) + u64::from(model.has_buckets)) + 8) / 16)
        } else {
            model.string(length)
        };
        self.count(length, cost, None);
    }

    #[inline]
    fn field(&mut self, field: Element<'_>, value: Element<'_>, expires_at_ms: Option<i64>) {
        const MAX_EMBEDDED_ENTRY: u64 = 128;
        let model = self.model;
        let field = field.len() as u64;
        let value = value.len() as u64;
        let expiry = expires_at_ms.map_or(0, |_| if model.has_buckets { 8 } else { 18 });
        let embedded = expiry + string_size(field) + value + 4;
        let cost = if !model.embeds_hash_values {
            model.block(expiry + string_size(field)) + model.string(value)
        } else if embedded <= MAX_EMBEDDED_ENTRY {
            model.text(field, embedded)
        } else {
            model.block(expiry + 8 + string_size(field).max(field + 4)) + model.string(value)
        };
        self.values += model.string(value);
        self.count(field.max(value), cost, expires_at_ms);
    }

    /// A slot is pointer-sized, and holds a number or a short string inline.
    fn slot(&mut self, _: u64, value: Element<'_>) {
        let length = value.len() as u64;
        let separate =
            if length <= 7 || value.to_int().is_some() { Cost::default() } else { self.model.block(length + 2) };
        self.count(length, separate, None);
    }

    fn path(&mut self, path: Element<'_>) {
        self.shape.parts += self.model.string(path.len() as u64);
    }

    ignore_elements!(string, item, stream_entry, stream_state, last_insert, bitmap, bits, arrival_time, opaque);
}

/// Sizes the elements as entries of one container.
struct PackedSizer<'a> {
    model: &'a MemoryModel,
    form: ObjectEncoding,
    size: u64,
}

impl Visitor for PackedSizer<'_> {
    fn member(&mut self, member: Element<'_>, _: Option<i64>) {
        self.size += self.model.container.entry_size(member);
    }

    fn scored(&mut self, member: Element<'_>, score: f64) {
        let container = self.model.container;
        self.size += container.entry_size(member);
        self.size += match double_as_int(score) {
            Some(whole) => container.entry_size(Element::Int(whole)),
            // Before Redis 7.2 a score is printed with 17 digits, unless fewer are exact.
            None if !self.model.packs_sets_and_lists && (score * 1024.0).fract() > 0.0 => container.text_size(18),
            None => container.text_size(zmij::Buffer::new().format(score).len() as u64),
        };
    }

    fn field(&mut self, field: Element<'_>, value: Element<'_>, expires_at_ms: Option<i64>) {
        let size = |element| self.model.container.entry_size(element);
        self.size += size(value)
            + match self.form {
                ObjectEncoding::TemplateListpack => 0,
                ObjectEncoding::ExpiringListpack => size(field) + size(Element::Int(expires_at_ms.unwrap_or(0))),
                _ => size(field),
            };
    }

    ignore_elements!(string, item, stream_entry, stream_state, slot, last_insert);
    ignore_elements!(path, bitmap, bits, arrival_time, opaque);
}
