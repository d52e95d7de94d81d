//! A value, decoded for comparing.

use std::collections::BTreeMap;

use crate::diagnostics::{Fault, quoted_in_full};
use crate::encoding::Element;
use crate::encoding::number::push_double;
use crate::model::{KeyType, Meta, ModuleId, StreamId, StreamState, Visitor};
use crate::rdb::format::Encoding;
use crate::rdb::read::Value;

// The names of the facts of a stream that `XSETID` sets.
pub(super) const LAST_ID: &str = "last ID";
pub(super) const ENTRIES_ADDED: &str = "entries added";
pub(super) const MAX_DELETED_ID: &str = "highest deleted ID";

// Those of the facts that any key can have.
pub(super) const NO_EVICT: &str = "no-evict mark";
pub(super) const MODULE_METADATA: &str = "modules' metadata";

/// What tells an element from the others of its value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Name {
    /// The value is its only element.
    Whole,
    Bytes(Vec<u8>),
    Index(u64),
    Id(StreamId),
    /// A field under a path.
    Path(Vec<u8>, Vec<u8>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Item {
    pub(crate) name: Name,
    /// None for a set's member; one for most; fields and values in turn for a stream's entry.
    pub(crate) words: Vec<Vec<u8>>,
    pub(crate) expires_at_ms: Option<i64>,
}

/// Something about a value beside its elements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fact {
    pub(crate) text: String,
    /// An old dump lacks it. That is no difference.
    pub(super) is_optional: bool,
}

pub(crate) struct Content {
    pub(crate) kind: KeyType,
    pub(crate) expires_at_ms: Option<i64>,
    /// By name.
    pub(crate) items: Vec<Item>,
    pub(crate) facts: BTreeMap<String, Fact>,
    pub(super) stream: Option<StreamState>,
    path: Option<Vec<u8>>,
}

impl Content {
    pub(super) fn of(value: &Value<'_>, meta: &Meta<'_>) -> Result<Content, Fault> {
        let (items, facts, expires_at_ms) = (Vec::new(), key_facts(meta).collect(), meta.expires_at_ms);
        let mut content = Content { kind: value.key_type(), expires_at_ms, items, facts, stream: None, path: None };
        value.walk(&mut content)?;
        content.items.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        if value.encoding == Encoding::Stream1 {
            content.facts.retain(|_, fact| !fact.is_optional);
        }
        Ok(content)
    }

    fn add(&mut self, name: Name, word: Option<Vec<u8>>, expires_at_ms: Option<i64>) {
        self.items.push(Item { name, words: word.into_iter().collect(), expires_at_ms });
    }

    fn note(&mut self, name: &str, number: u64) {
        self.facts.insert(name.to_owned(), Fact { text: number.to_string(), is_optional: false });
    }
}

/// Idle times and frequencies are left out: every read changes them.
pub(super) fn key_facts(meta: &Meta<'_>) -> impl Iterator<Item = (String, Fact)> {
    let fact = |name: &str, text| (name.to_owned(), Fact { text, is_optional: false });
    let mark = meta.no_evict.then(|| fact(NO_EVICT, "set".to_owned()));
    mark.into_iter().chain(meta.module_metadata.map(|bytes| fact(MODULE_METADATA, quoted_in_full(bytes))))
}

/// The times of deliveries and visits are left out: a replay sets them anew, and they are not the stream's content.
/// So are the IDMP records, which a server forgets by its clock, without logging that.
pub(super) fn stream_facts(state: &StreamState) -> Vec<(String, Fact)> {
    let mut facts = Vec::new();
    let mut add = |name: String, text: String, is_optional| facts.push((name, Fact { text, is_optional }));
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
    facts
}

impl Visitor for Content {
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
        let words = fields.iter().flat_map(|(field, value)| [field.to_vec(), value.to_vec()]).collect();
        self.items.push(Item { name: Name::Id(id), words, expires_at_ms: None });
    }

    fn stream_state(&mut self, state: StreamState) {
        self.facts.extend(stream_facts(&state));
        self.stream = Some(state);
    }

    fn slot(&mut self, index: u64, value: Element<'_>) {
        self.add(Name::Index(index), Some(value.to_vec()), None);
    }

    fn last_insert(&mut self, index: u64) {
        self.note("last insertion", index);
    }

    fn path(&mut self, path: Element<'_>) {
        self.path = Some(path.to_vec());
    }

    fn bitmap(&mut self, length: u64) {
        self.note("length", length);
    }

    fn bits(&mut self, first: u64, last: u64) {
        self.add(Name::Index(first), Some(format!("set up to bit {last}").into()), None);
    }

    fn arrival_time(&mut self, time: u64) {
        self.note("arrival time", time);
    }

    fn opaque(&mut self, _: Option<ModuleId>, payload: &[u8]) {
        self.add(Name::Whole, Some(payload.to_vec()), None);
    }
}
