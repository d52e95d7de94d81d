//! Records as the commands that make them, for `redis-cli --pipe` or as the base of a log.

use super::rebuild::{Rebuild, Shortfall, Survey};
use super::{Format, Out, Writing, recycle};
use crate::diagnostics::{Fault, Losses, Result};
use crate::model::KeyType;
use crate::rdb::format::{Encoding, since};
use crate::rdb::read::{Entry, Extra, Record};
use crate::rdb::write::Encoder;
use crate::resp::push_command;

/// A server's default `proto-max-bulk-len`.
const MAX_WORD: usize = 512 << 20;
/// Up to this size, a stream with consumers goes as one `RESTORE`, which alone carries the consumers' times.
const SMALL_STREAM: usize = 16 << 20;

/// All that it may write.
#[rustfmt::skip]
pub(crate) const NAMES: [&str; 17] = [
    "ARMSET", "ARSEEK", "BLESS", "FUNCTION", "HMSET", "HPEXPIREAT", "PEXPIREAT", "RESTORE", "RPUSH", "SADD", "SELECT",
    "SET", "XADD", "XCLAIM", "XGROUP", "XSETID", "ZADD",
];

pub(crate) struct Commands {
    pub(crate) writing: Writing,
    /// Every value goes as a `RESTORE` payload.
    pub(crate) restore: bool,
    /// Each key is deleted first.
    pub(crate) replace: bool,
}

#[derive(Default)]
pub(crate) struct Chunk {
    bytes: Vec<u8>,
    /// Where the commands of each database start.
    seams: Vec<(usize, u32)>,
    encoder: Option<Encoder>,
    scratch: Vec<u8>,
}

impl Format for Commands {
    type Chunk = Chunk;
    /// The selected database.
    type State = Option<u32>;

    fn keeps_whole(&self) -> fn(Encoding) -> bool {
        if self.restore {
            |_| true
        } else {
            |encoding| encoding.key_type() == KeyType::Stream || !has_commands(encoding)
        }
    }

    fn start(&self, _: &mut Out<'_>) -> Result<Option<u32>> {
        Ok(None)
    }

    fn encode(&self, entry: Entry<'_>, chunk: &mut Chunk, losses: &mut Losses) -> Result<(), Fault> {
        match entry {
            Entry::Key(record) if self.writing.admits_key(record, losses) => self.key(record, chunk, losses),
            Entry::Key(record) => record.value.verify().map(drop),
            Entry::Extra { db, extra, .. } if !self.writing.admits_extra(&extra, db, losses) => Ok(()),
            Entry::Extra { db, extra, .. } => {
                self.extra(db, &extra, chunk, losses);
                Ok(())
            }
        }
    }

    fn join(&self, chunk: &mut Chunk, selected: &mut Option<u32>, out: &mut Out<'_>) -> Result<()> {
        let mut start = 0;
        for (end, db) in chunk.seams.drain(..).filter(|&(_, db)| selected.replace(db) != Some(db)) {
            let mut select = Vec::new();
            push_command(&mut select, &["SELECT", &db.to_string()]);
            out.write(&chunk.bytes[std::mem::replace(&mut start, end)..end])?;
            out.write(&select)?;
        }
        out.write(&chunk.bytes[start..]).map(|()| recycle(&mut chunk.bytes))
    }
}

/// Whether commands that we know build such a value.
fn has_commands(encoding: Encoding) -> bool {
    match encoding.key_type() {
        KeyType::Set => !encoding.has_expiring_elements(),
        kind => kind.needs_elements() || matches!(kind, KeyType::String | KeyType::Stream),
    }
}

impl Chunk {
    pub(crate) fn push(&mut self, db: u32, words: &[impl AsRef<[u8]>]) {
        self.enter(db);
        push_command(&mut self.bytes, words);
    }

    fn enter(&mut self, db: u32) {
        if self.seams.last().is_none_or(|last| last.1 != db) {
            self.seams.push((self.bytes.len(), db));
        }
    }
}

impl Commands {
    fn key(&self, record: &Record<'_>, chunk: &mut Chunk, losses: &mut Losses) -> Result<(), Fault> {
        let Record { key, meta, value, .. } = *record;
        let target = self.writing.target;
        chunk.enter(record.db);
        let before = chunk.bytes.len();
        if self.replace && value.starts() {
            push_command(&mut chunk.bytes, &[b"DEL", key]);
        }
        let is_made = if self.goes_as_a_payload(record)? {
            self.restore(record, chunk, losses)?
        } else {
            self.rebuild(record, chunk, losses)?
        };
        if !is_made {
            chunk.bytes.truncate(before);
        } else if value.ends() {
            if let Some(time) = meta.expires_at_ms.filter(|_| self.expiry_in_restore(record).is_none()) {
                push_command(&mut chunk.bytes, &[b"PEXPIREAT", key, itoa::Buffer::new().format(time).as_bytes()]);
            }
            if meta.no_evict && target.has(since::NO_EVICT) {
                push_command(&mut chunk.bytes, &[b"BLESS", b"SET".as_slice(), key, b"NO-EVICT"]);
            } else if meta.no_evict {
                self.writing.lose("no-evict marks", losses, || record.name());
            }
        }
        Ok(())
    }

    /// A `RESTORE` fails where the key exists. A `PEXPIREAT` after it would then hit the server's own key.
    fn expiry_in_restore(&self, record: &Record<'_>) -> Option<i64> {
        let takes_one = self.restore && record.value.is_whole() && self.writing.target.server.release >= (5, 0);
        record.meta.expires_at_ms.filter(|&time| takes_one && time > 0)
    }

    fn goes_as_a_payload(&self, record: &Record<'_>) -> Result<bool, Fault> {
        let (value, target) = (&record.value, self.writing.target);
        if !value.is_whole() {
            return Ok(false);
        }
        if self.restore || record.meta.module_metadata.is_some() || !has_commands(value.encoding) {
            return Ok(true);
        }
        if value.key_type() != KeyType::Stream {
            return Ok(false);
        }
        let mut survey = Survey::default();
        value.walk(&mut survey)?;
        Ok(!survey.can_be_rebuilt(target) || survey.has_consumers() && value.bytes().len() <= SMALL_STREAM)
    }

    /// This and `rebuild` return whether the key is made.
    fn restore(&self, record: &Record<'_>, chunk: &mut Chunk, losses: &mut Losses) -> Result<bool, Fault> {
        let (writing, meta, payload) = (&self.writing, &record.meta, &mut chunk.scratch);
        let encoder = chunk.encoder.get_or_insert_with(|| Encoder::new(writing.payload_target(), writing.compress));
        let Some(encoded) = writing.encode(record, encoder, losses)? else { return Ok(false) };
        let mut has = |since, what| {
            let has_it = writing.target.has(since);
            if !has_it {
                writing.lose(what, losses, || record.name());
            }
            has_it
        };
        recycle(payload);
        let metadata = meta.module_metadata.filter(|_| has(since::KEY_META, "modules' metadata of keys"));
        encoded.push_payload(payload, writing.payload_target().version, metadata);
        // A server records one or the other, and takes only one.
        let usage =
            meta.frequency.map(|count| ("FREQ", count.into())).or(meta.idle_seconds.map(|idle| ("IDLETIME", idle)));
        let usage = usage
            .filter(|_| has(since::USAGE, "idle times and access frequencies"))
            .map(|(name, number)| (name, number.to_string()));
        if payload.len() > MAX_WORD {
            losses.add("values whose RESTORE payload is over the 512 MiB that a server takes", || record.name());
            return Ok(false);
        }
        let expiry = self.expiry_in_restore(record);
        let mut digits = itoa::Buffer::new();
        let mut words = vec![b"RESTORE", record.key, digits.format(expiry.unwrap_or(0)).as_bytes(), payload];
        words.extend(expiry.map(|_| b"ABSTTL".as_slice()));
        words.extend(usage.iter().flat_map(|(name, number)| [name.as_bytes(), number.as_bytes()]));
        push_command(&mut chunk.bytes, &words);
        Ok(true)
    }

    fn rebuild(&self, record: &Record<'_>, chunk: &mut Chunk, losses: &mut Losses) -> Result<bool, Fault> {
        let (writing, value) = (&self.writing, &record.value);
        if value.key_type() == KeyType::Array && !writing.target.has(Encoding::Array.since()) {
            if value.starts() {
                writing.lose("array keys", losses, || record.name());
            }
            return value.walk(&mut ()).map(|_| false);
        }
        let mut rebuild = Rebuild::new(record.key, writing.target, &mut chunk.bytes, &mut chunk.scratch);
        value.walk(&mut rebuild)?;
        let Shortfall { lost, has_consumers } = rebuild.finish();
        writing.lose_parts(&lost, record, losses);
        if has_consumers {
            losses.mention("large streams whose consumers' times no command can set", || record.name());
        }
        if value.starts() && record.meta.has_usage() {
            losses.mention("idle times or access frequencies, which only RESTORE can set", || record.name());
        }
        if value.starts() && record.meta.module_metadata.is_some() {
            losses.add("modules' metadata of large keys, which only RESTORE can set", || record.name());
        }
        Ok(true)
    }

    fn extra(&self, db: u32, extra: &Extra, chunk: &mut Chunk, losses: &mut Losses) {
        let Some((kind, which)) = extra.describe() else { return };
        match extra {
            _ if extra.is_of_an_unused_module() => {}
            Extra::Function { .. } if !self.writing.target.has(extra.since()) => {
                self.writing.lose(kind, losses, || which)
            }
            Extra::Function { code } if self.replace => {
                push_command(&mut chunk.bytes, &[b"FUNCTION".as_slice(), b"LOAD", b"REPLACE", code]);
            }
            Extra::Function { code } => push_command(&mut chunk.bytes, &[b"FUNCTION".as_slice(), b"LOAD", code]),
            Extra::Script { code } => push_command(&mut chunk.bytes, &[b"SCRIPT".as_slice(), b"LOAD", code]),
            Extra::Update { words } => chunk.push(db, words),
            _ => losses.add(&format!("no command sets {kind}"), || which),
        }
    }
}
