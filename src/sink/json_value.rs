//! A value as JSON.
//!
//! Every element is written with a comma after it, and closing a bracket removes the last comma.

use super::text::{push_base64, push_int, push_json};
use crate::encoding::Element;
use crate::encoding::number::push_double;
use crate::model::{ConsumerGroup, Idempotence, KeyType, ModuleId, StreamId, StreamState, Visitor};

pub(super) struct JsonValue<'a> {
    pub(super) out: &'a mut Vec<u8>,
    /// The `"name":time,` pairs of the fields or members that expire.
    pub(super) expiries: &'a mut Vec<u8>,
    /// Whether to write a sorted set as an object of score strings, as other tools do.
    pub(super) scores_by_member: bool,
    pub(super) last_insert: Option<u64>,
    pub(super) in_path: bool,
}

#[inline(always)]
pub(super) fn close(out: &mut Vec<u8>, bracket: &[u8]) {
    out.pop_if(|last| *last == b',');
    out.extend_from_slice(bracket);
}

/// Appends one member of an object. `name` includes the quotes and the colon.
fn number(out: &mut Vec<u8>, name: &str, value: impl itoa::Integer) {
    out.extend_from_slice(name.as_bytes());
    push_int(out, value);
    out.push(b',');
}

fn text(out: &mut Vec<u8>, name: &str, value: &[u8]) {
    out.extend_from_slice(name.as_bytes());
    push_json(out, Element::Bytes(value));
    out.push(b',');
}

fn id(out: &mut Vec<u8>, name: &str, value: StreamId) {
    out.extend_from_slice(name.as_bytes());
    out.push(b'"');
    value.push_to(out);
    out.extend_from_slice(b"\",");
}

fn objects<T>(out: &mut Vec<u8>, name: &str, items: impl IntoIterator<Item = T>, members: impl Fn(&mut Vec<u8>, T)) {
    out.extend_from_slice(name.as_bytes());
    out.push(b'[');
    for item in items {
        out.push(b'{');
        members(out, item);
        close(out, b"},");
    }
    close(out, b"],");
}

/// Appends `[["field","value"],...]`. It is no object, since a stream entry may have a field twice.
pub(super) fn push_fields(out: &mut Vec<u8>, fields: &[(Element<'_>, Element<'_>)]) {
    out.push(b'[');
    for &(field, value) in fields {
        out.push(b'[');
        push_json(out, field);
        out.push(b',');
        push_json(out, value);
        out.extend_from_slice(b"],");
    }
    close(out, b"]");
}

impl JsonValue<'_> {
    /// Returns the text before the first element and after the last.
    #[inline(always)]
    pub(super) fn brackets(&self, kind: KeyType) -> (&'static [u8], &'static [u8]) {
        match kind {
            KeyType::SortedSet if self.scores_by_member => (b"{", b"}"),
            KeyType::List | KeyType::Set | KeyType::SortedSet | KeyType::Array => (b"[", b"]"),
            KeyType::Hash | KeyType::PathHash => (b"{", b"}"),
            KeyType::Stream => (b"{\"entries\":[", b"}"),
            KeyType::Bitmap => (b"{", b"]}"),
            KeyType::String | KeyType::Module | KeyType::Gcra | KeyType::KeyDbCron => (b"", b""),
        }
    }

    pub(super) fn end_path(&mut self) {
        if std::mem::take(&mut self.in_path) {
            close(self.out, b"},");
        }
    }

    #[inline(always)]
    fn expiry(&mut self, name: Element<'_>, expires_at_ms: Option<i64>) {
        if let Some(time) = expires_at_ms {
            push_json(self.expiries, name);
            number(self.expiries, ":", time);
        }
    }
}

impl Visitor for JsonValue<'_> {
    #[inline(always)]
    fn string(&mut self, value: Element<'_>) {
        push_json(self.out, value);
    }

    #[inline(always)]
    fn item(&mut self, item: Element<'_>) {
        push_json(self.out, item);
        self.out.push(b',');
    }

    #[inline(always)]
    fn member(&mut self, member: Element<'_>, expires_at_ms: Option<i64>) {
        self.item(member);
        self.expiry(member, expires_at_ms);
    }

    #[inline(always)]
    fn scored(&mut self, member: Element<'_>, score: f64) {
        if self.scores_by_member {
            push_json(self.out, member);
            self.out.extend_from_slice(b":\"");
            push_double(self.out, score);
            return self.out.extend_from_slice(b"\",");
        }
        self.out.extend_from_slice(b"{\"member\":");
        push_json(self.out, member);
        self.out.extend_from_slice(b",\"score\":");
        match score {
            f64::INFINITY => self.out.extend_from_slice(b"\"inf\""),
            f64::NEG_INFINITY => self.out.extend_from_slice(b"\"-inf\""),
            // Parsers read digits without a point or exponent as an integer, which may be inexact or lose its sign.
            _ if score.abs() >= 1e15 || score == 0.0 && score.is_sign_negative() => {
                self.out.extend_from_slice(zmij::Buffer::new().format_finite(score).as_bytes());
            }
            _ => push_double(self.out, score),
        }
        self.out.extend_from_slice(b"},");
    }

    #[inline(always)]
    fn field(&mut self, field: Element<'_>, value: Element<'_>, expires_at_ms: Option<i64>) {
        push_json(self.out, field);
        self.out.push(b':');
        self.item(value);
        self.expiry(field, expires_at_ms);
    }

    fn stream_entry(&mut self, entry: StreamId, fields: &[(Element<'_>, Element<'_>)]) {
        id(self.out, "{\"id\":", entry);
        self.out.extend_from_slice(b"\"fields\":");
        push_fields(self.out, fields);
        self.out.extend_from_slice(b"},");
    }

    fn stream_state(&mut self, state: StreamState) {
        let out = &mut *self.out;
        close(out, b"],");
        id(out, "\"first_id\":", state.first_id);
        id(out, "\"last_id\":", state.last_id);
        number(out, "\"entries_added\":", state.entries_added);
        id(out, "\"max_deleted_id\":", state.max_deleted_id);
        objects(out, "\"groups\":", &state.groups, group);
        if let Some(state) = state.idempotence.filter(|state| *state != Idempotence::default()) {
            idempotence(out, &state);
        }
    }

    fn slot(&mut self, index: u64, value: Element<'_>) {
        number(self.out, "{\"index\":", index);
        self.out.extend_from_slice(b"\"value\":");
        push_json(self.out, value);
        self.out.extend_from_slice(b"},");
    }

    fn last_insert(&mut self, index: u64) {
        self.last_insert = Some(index);
    }

    fn path(&mut self, path: Element<'_>) {
        self.end_path();
        push_json(self.out, path);
        self.out.extend_from_slice(b":{");
        self.in_path = true;
    }

    fn bitmap(&mut self, length: u64) {
        number(self.out, "\"length\":", length);
        self.out.extend_from_slice(b"\"ranges\":[");
    }

    fn bits(&mut self, first: u64, last: u64) {
        number(self.out, "[", first);
        push_int(self.out, last);
        self.out.extend_from_slice(b"],");
    }

    fn arrival_time(&mut self, time: u64) {
        push_int(self.out, time);
    }

    fn opaque(&mut self, _: Option<ModuleId>, payload: &[u8]) {
        self.out.push(b'"');
        push_base64(self.out, payload);
        self.out.push(b'"');
    }
}

fn group(out: &mut Vec<u8>, group: &ConsumerGroup) {
    text(out, "\"name\":", &group.name);
    id(out, "\"last_delivered_id\":", group.last_delivered_id);
    if let Some(read) = group.entries_read {
        number(out, "\"entries_read\":", read);
    }
    objects(out, "\"pending\":", group.pending_with_owners(), |out, (pending, owner)| {
        id(out, "\"id\":", pending.id);
        match owner {
            Some(consumer) => text(out, "\"consumer\":", &consumer.name),
            None => out.extend_from_slice(b"\"consumer\":null,"),
        }
        number(out, "\"deliveries\":", pending.deliveries);
        number(out, "\"delivered_at_ms\":", pending.delivered_at_ms);
    });
    objects(out, "\"consumers\":", &group.consumers, |out, consumer| {
        text(out, "\"name\":", &consumer.name);
        number(out, "\"seen_at_ms\":", consumer.seen_at_ms);
        number(out, "\"active_at_ms\":", consumer.active_at_ms);
    });
    if !group.released.is_empty() {
        out.extend_from_slice(b"\"released\":[");
        group.released.iter().for_each(|&released| id(out, "", released));
        close(out, b"],");
    }
}

fn idempotence(out: &mut Vec<u8>, state: &Idempotence) {
    number(out, "\"idempotence\":{\"duration_seconds\":", state.duration_seconds);
    number(out, "\"max_entries\":", state.max_entries);
    number(out, "\"added\":", state.added);
    number(out, "\"duplicates\":", state.duplicates);
    objects(out, "\"producers\":", &state.producers, |out, producer| {
        text(out, "\"name\":", &producer.name);
        objects(out, "\"messages\":", &producer.messages, |out, (name, entry)| {
            text(out, "\"name\":", name);
            id(out, "\"id\":", *entry);
        });
    });
    close(out, b"},");
}
