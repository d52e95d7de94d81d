//! The commands that build one value, element by element, in batches that keep a server responsive.

use crate::encoding::Element;
use crate::encoding::number::push_double;
use crate::model::{Idempotence, StreamId, StreamState, Target, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::write::{Dropped, lost_in_older_layouts};
use crate::resp::{push_bulk, push_command, push_header};

const BATCH_ARGS: usize = 256;
const BATCH_BYTES: usize = 64 << 10;

pub(super) struct CommandBuilder<'a> {
    key: &'a [u8],
    target: Target,
    out: &'a mut Vec<u8>,
    /// The command being filled, its encoded arguments after the key, and their number.
    command: &'static str,
    args: &'a mut Vec<u8>,
    count: usize,
    /// Commands that must follow the one being filled.
    after: Vec<u8>,
    unset: Unset,
}

/// What the commands do not set.
#[derive(Default)]
pub(super) struct Unset {
    pub(super) lost: Vec<Dropped>,
    /// Whether a stream has consumers, whose times no command sets.
    pub(super) has_consumers: bool,
}

impl<'a> CommandBuilder<'a> {
    pub(super) fn new(key: &'a [u8], target: Target, out: &'a mut Vec<u8>, args: &'a mut Vec<u8>) -> Self {
        args.clear();
        CommandBuilder { key, target, out, command: "", args, count: 0, after: Vec::new(), unset: Unset::default() }
    }

    pub(super) fn finish(mut self) -> Unset {
        self.flush();
        self.unset
    }

    #[inline]
    fn batch(&mut self, command: &'static str, args: &[Element<'_>]) {
        if self.count >= BATCH_ARGS || self.args.len() >= BATCH_BYTES {
            self.flush();
        }
        args.iter().for_each(|arg| push_bulk(self.args, arg.bytes(&mut itoa::Buffer::new())));
        self.command = command;
        self.count += args.len();
    }

    fn flush(&mut self) {
        if self.count > 0 {
            push_header(self.out, b'*', 2 + std::mem::take(&mut self.count));
            push_bulk(self.out, self.command.as_bytes());
            push_bulk(self.out, self.key);
            self.out.append(self.args);
        }
        self.out.append(&mut self.after);
    }

    /// Appends a command made of `head`, the key, `names`, then `tail` split at its spaces.
    fn stream_command(&mut self, head: &[&str], names: &[&[u8]], tail: &str) {
        let head = head.iter().map(|arg| arg.as_bytes()).chain([self.key]);
        let args: Vec<_> =
            head.chain(names.iter().copied()).chain(tail.split_whitespace().map(str::as_bytes)).collect();
        push_command(self.out, &args);
    }
}

impl Visitor for CommandBuilder<'_> {
    fn string(&mut self, value: Element<'_>) {
        push_command(self.out, &[b"SET", self.key, value.bytes(&mut itoa::Buffer::new())]);
    }

    fn item(&mut self, item: Element<'_>) {
        self.batch("RPUSH", &[item]);
    }

    fn member(&mut self, member: Element<'_>, _: Option<i64>) {
        self.batch("SADD", &[member]);
    }

    fn scored(&mut self, member: Element<'_>, score: f64) {
        let mut digits = Vec::new();
        push_double(&mut digits, score);
        self.batch("ZADD", &[Element::Bytes(&digits), member]);
    }

    fn field(&mut self, field: Element<'_>, value: Element<'_>, expires_at_ms: Option<i64>) {
        // Before Redis 4, HSET takes one field.
        self.batch("HMSET", &[field, value]);
        let Some(time) = expires_at_ms else { return };
        if self.target.has_field_expiry() {
            let time = time.to_string();
            push_command(
                &mut self.after,
                &[b"HPEXPIREAT", self.key, time.as_bytes(), b"FIELDS", b"1", &field.to_vec()],
            );
        } else if self.unset.lost.is_empty() {
            self.unset.lost.push(Dropped::FIELD_EXPIRIES);
        }
    }

    fn slot(&mut self, index: u64, value: Element<'_>) {
        self.batch("ARMSET", &[Element::Bytes(itoa::Buffer::new().format(index).as_bytes()), value]);
    }

    fn last_insert(&mut self, index: u64) {
        push_command(&mut self.after, &[b"ARSEEK", self.key, index.saturating_add(1).to_string().as_bytes()]);
    }

    fn stream_entry(&mut self, id: StreamId, fields: &[(Element<'_>, Element<'_>)]) {
        push_header(self.out, b'*', 3 + 2 * fields.len());
        for arg in [b"XADD", self.key, id.to_string().as_bytes()] {
            push_bulk(self.out, arg);
        }
        for arg in fields.iter().flat_map(|&(field, value)| [field, value]) {
            push_bulk(self.out, arg.bytes(&mut itoa::Buffer::new()));
        }
    }

    fn stream_state(&mut self, state: StreamState) {
        let has_counters = self.target.has(Encoding::Stream2.since());
        if !has_counters {
            let is_a_counter = |dropped: &Dropped| dropped.stream_layout == Encoding::Stream2.stream_layout();
            self.unset.lost.extend(lost_in_older_layouts(&state).filter(is_a_counter));
        }
        let counters = format!("ENTRIESADDED {} MAXDELETEDID {}", state.entries_added, state.max_deleted_id);
        self.stream_command(
            &["XSETID"],
            &[],
            &format!("{} {}", state.last_id, if has_counters { &counters } else { "" }),
        );
        for group in &state.groups {
            let read = group.entries_read.filter(|_| has_counters).map(|read| format!("ENTRIESREAD {read}"));
            let tail = format!("{} {}", group.last_delivered_id, read.unwrap_or_default());
            self.stream_command(&["XGROUP", "CREATE"], &[&group.name], &tail);
            for consumer in group.consumers.iter().filter(|consumer| consumer.pending.is_empty()) {
                self.stream_command(&["XGROUP", "CREATECONSUMER"], &[&group.name, &consumer.name], "");
            }
            for (pending, owner) in group.pending_with_owners().filter_map(|(pending, owner)| Some((pending, owner?))) {
                let tail = format!(
                    "0 {} TIME {} RETRYCOUNT {} JUSTID FORCE",
                    pending.id, pending.delivered_at_ms, pending.deliveries
                );
                self.stream_command(&["XCLAIM"], &[&group.name, &owner.name], &tail);
            }
            self.unset.has_consumers |= !group.consumers.is_empty();
        }
    }

    ignore_elements!(path, bitmap, bits, arrival_time, opaque);
}

/// Finds out whether plain commands can build a stream.
#[derive(Default)]
pub(super) struct StreamSurvey {
    ids: Vec<StreamId>,
    has_entry_without_fields: bool,
    state: StreamState,
}

impl StreamSurvey {
    pub(super) fn has_consumers(&self) -> bool {
        self.state.groups.iter().any(|group| !group.consumers.is_empty())
    }

    /// `XCLAIM` cannot make a deleted entry pending, and `XADD` makes neither an empty stream nor the entry 0-0.
    pub(super) fn can_be_rebuilt(&self, target: Target) -> bool {
        let state = &self.state;
        let can_add_idle_consumers = target.server.release >= (6, 2);
        target.has(Encoding::Stream1.since())
            && self.ids.first().is_some_and(|first| *first != StreamId::default())
            && !self.has_entry_without_fields
            && state.max_deleted_id <= state.last_id
            && state.idempotence.as_ref().is_none_or(|state| *state == Idempotence::default())
            && state.groups.iter().all(|group| {
                group.released.is_empty()
                    && group.pending.iter().all(|pending| self.ids.binary_search(&pending.id).is_ok())
                    && (can_add_idle_consumers || group.consumers.iter().all(|consumer| !consumer.pending.is_empty()))
            })
    }
}

impl Visitor for StreamSurvey {
    fn stream_entry(&mut self, id: StreamId, fields: &[(Element<'_>, Element<'_>)]) {
        self.ids.push(id);
        self.has_entry_without_fields |= fields.is_empty();
    }

    fn stream_state(&mut self, state: StreamState) {
        self.state = state;
    }

    ignore_elements!(string, item, member, scored, field, slot, last_insert, path, bitmap, bits, arrival_time, opaque);
}
