//! A value decoded for comparison.

use std::collections::BTreeMap;

use crate::diagnostics::{Fault, quoted_in_full};
use crate::encoding::Element;
use crate::encoding::number::push_double;
use crate::model::{KeyType, Meta, ModuleId, StreamId, StreamState, Visitor};
use crate::rdb::format::Encoding;
use crate::rdb::read::Value;

// The names of the stream properties that `XSETID` sets.
pub(super) const LAST_ID: &str = "last ID";
pub(super) const ENTRIES_ADDED: &str = "entries added";
pub(super) const MAX_DELETED_ID: &str = "highest deleted ID";

// The names of the properties that any key can have.
pub(super) const NO_EVICT: &str = "no-evict mark";
pub(super) const MODULE_METADATA: &str = "modules' metadata";

/// What identifies an element within its value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Name {
    /// The value consists of this one element.
    Whole,
    Bytes(Vec<u8>),
    Index(u64),
    Id(StreamId),
    /// A field under a path.
    Path(Vec<u8>, Vec<u8>),
}

impl Name {
    /// Returns the name as a command takes it.
    pub(crate) fn to_argument(&self) -> Vec<u8> {
        match self {
            Name::Bytes(bytes) | Name::Path(_, bytes) => bytes.clone(),
            Name::Index(index) => index.to_string().into(),
            Name::Id(id) => id.to_string().into(),
            Name::Whole => Vec::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Item {
    pub(crate) name: Name,
    /// The element's data: nothing for a set member, alternating fields and values for a stream entry, and otherwise
    /// one string.
    pub(crate) element_data: Vec<Vec<u8>>,
    pub(crate) expires_at_ms: Option<i64>,
}

/// A property of a value other than its elements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Property {
    pub(crate) text: String,
    /// Whether an old dump may lack it, which does not count as a difference.
    pub(super) is_optional: bool,
}

pub(crate) struct DecodedValue {
    pub(crate) kind: KeyType,
    pub(crate) expires_at_ms: Option<i64>,
    /// The elements, sorted by name.
    pub(crate) items: Vec<Item>,
    pub(crate) properties: BTreeMap<String, Property>,
    pub(super) stream: Option<StreamState>,
    path: Option<Vec<u8>>,
}

impl DecodedValue {
    pub(super) fn of(value: &Value<'_>, meta: &Meta<'_>) -> Result<DecodedValue, Fault> {
        let properties = key_properties(meta).collect();
        let expires_at_ms = meta.expires_at_ms;
        let mut content = DecodedValue {
            kind: value.key_type(),
            expires_at_ms,
            items: Vec::new(),
            properties,
            stream: None,
            path: None,
        };
        value.walk(&mut content)?;
        content.items.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        if value.encoding == Encoding::Stream1 {
            content.properties.retain(|_, property| !property.is_optional);
        }
        Ok(content)
    }

    fn add(&mut self, name: Name, data: Option<Vec<u8>>, expires_at_ms: Option<i64>) {
        self.items.push(Item { name, element_data: data.into_iter().collect(), expires_at_ms });
    }

    fn add_property(&mut self, name: &str, number: u64) {
        self.properties.insert(name.to_owned(), Property { text: number.to_string(), is_optional: false });
    }
}

/// Returns the properties in a key's metadata. Idle time and access frequency are left out, since every read changes
/// them.
pub(super) fn key_properties(meta: &Meta<'_>) -> impl Iterator<Item = (String, Property)> {
    let property = |name: &str, text| (name.to_owned(), Property { text, is_optional: false });
    let no_evict = meta.no_evict.then(|| property(NO_EVICT, "set".to_owned()));
    no_evict.into_iter().chain(meta.module_metadata.map(|bytes| property(MODULE_METADATA, quoted_in_full(bytes))))
}

/// Returns a stream's properties. Delivery and seen times are left out, since a replay resets them and they are not
/// content. So are the IDMP records, which a server expires by its clock without writing that to the AOF.
pub(super) fn stream_properties(state: &StreamState) -> Vec<(String, Property)> {
    let mut properties = Vec::new();
    let mut add = |name: String, text: String, is_optional| properties.push((name, Property { text, is_optional }));
    add(LAST_ID.into(), state.last_id.to_string(), false);
    add(ENTRIES_ADDED.into(), state.entries_added.to_string(), true);
    add(MAX_DELETED_ID.into(), state.max_deleted_id.to_string(), true);
    let idempotence = state.idempotence.clone().unwrap_or_default();
    add(
        "IDMP limits".into(),
        format!("{} messages, {} s", idempotence.max_entries, idempotence.duration_seconds),
        false,
    );
    for group in &state.groups {
        let name = format!("group {}", quoted_in_full(&group.name));
        add(name.clone(), format!("delivered up to {}", group.last_delivered_id), false);
        if let Some(read) = group.entries_read {
            add(format!("{name} entries read"), read.to_string(), true);
        }
        for consumer in &group.consumers {
            add(format!("{name} consumer {}", quoted_in_full(&consumer.name)), "present".into(), false);
        }
        for (pending, owner) in group.pending_with_owners() {
            let owner = owner.map_or("no consumer".to_owned(), |consumer| quoted_in_full(&consumer.name));
            add(
                format!("{name} pending {}", pending.id),
                format!("with {owner}, deliveries: {}", pending.deliveries),
                false,
            );
        }
    }
    properties
}

impl Visitor for DecodedValue {
    fn string(&mut self, value: Element<'_>) {
        self.add(Name::Whole, Some(value.to_vec()), None);
    }

    fn item(&mut self, item: Element<'_>) {
        self.add(Name::Index(self.items.len() as u64), Some(item.to_vec()), None);
    }

    fn member(&mut self, member: Element<'_>, expires_at_ms: Option<i64>) {
        self.add(Name::Bytes(member.to_vec()), None, expires_at_ms);
    }

    fn scored(&mut self, member: Element<'_>, score: f64) {
        let mut digits = Vec::new();
        push_double(&mut digits, score + 0.0);
        self.add(Name::Bytes(member.to_vec()), Some(digits), None);
    }

    fn field(&mut self, field: Element<'_>, value: Element<'_>, expires_at_ms: Option<i64>) {
        let name =
            self.path.clone().map_or_else(|| Name::Bytes(field.to_vec()), |path| Name::Path(path, field.to_vec()));
        self.add(name, Some(value.to_vec()), expires_at_ms);
    }

    fn stream_entry(&mut self, id: StreamId, fields: &[(Element<'_>, Element<'_>)]) {
        let element_data = fields.iter().flat_map(|(field, value)| [field.to_vec(), value.to_vec()]).collect();
        self.items.push(Item { name: Name::Id(id), element_data, expires_at_ms: None });
    }

    fn stream_state(&mut self, state: StreamState) {
        self.properties.extend(stream_properties(&state));
        self.stream = Some(state);
    }

    fn slot(&mut self, index: u64, value: Element<'_>) {
        self.add(Name::Index(index), Some(value.to_vec()), None);
    }

    fn last_insert(&mut self, index: u64) {
        self.add_property("last insertion", index);
    }

    fn path(&mut self, path: Element<'_>) {
        self.path = Some(path.to_vec());
    }

    fn bitmap(&mut self, length: u64) {
        self.add_property("length", length);
    }

    fn bits(&mut self, first: u64, last: u64) {
        self.add(Name::Index(first), Some(format!("set up to bit {last}").into()), None);
    }

    fn arrival_time(&mut self, time: u64) {
        self.add_property("arrival time", time);
    }

    fn opaque(&mut self, _: Option<ModuleId>, payload: &[u8]) {
        self.add(Name::Whole, Some(payload.to_vec()), None);
    }
}
