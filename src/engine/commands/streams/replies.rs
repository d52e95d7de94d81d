//! Writes IDs and entries to a reply.

use super::ids;
use crate::engine::types::stream::Entry;
use crate::model::StreamId;
use crate::resp::Replies;

pub(super) fn reply_id(reply: &mut Replies, id: StreamId) {
    if reply.is_wanted() {
        reply.bulk(ids::to_bytes(id));
    }
}

pub(super) fn reply_entry(reply: &mut Replies, entry: Entry<'_>) {
    reply.array(2);
    reply_id_and_fields(reply, entry);
}

pub(super) fn reply_id_and_fields(reply: &mut Replies, entry: Entry<'_>) {
    if reply.is_wanted() {
        reply_id(reply, entry.id);
        reply.array(2 * entry.fields().count());
        entry.fields().flat_map(|(name, value)| [name, value]).for_each(|text| reply.bulk(text));
    }
}

/// Replies with an array whose length is not known in advance.
pub(super) fn reply_each<T>(reply: &mut Replies, items: impl Iterator<Item = T>, mut one: impl FnMut(&mut Replies, T)) {
    let header = reply.defer();
    let mut count = 0;
    for item in items {
        one(reply, item);
        count += 1;
    }
    reply.fill(header, |reply| reply.array(count));
}
