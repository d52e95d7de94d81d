//! Records as the commands that create them, for `redis-cli --pipe` or as the base of an AOF.

use super::rebuild::{CommandBuilder, StreamSurvey, Unset};
use super::{Format, TargetSettings};
use crate::diagnostics::{Fault, Losses, Result};
use crate::files::{Out, recycle};
use crate::model::KeyType;
use crate::rdb::format::{Encoding, since};
use crate::rdb::read::{Entry, Extra, Record};
use crate::rdb::write::Encoder;
use crate::resp::push_command;

/// A server's default `proto-max-bulk-len`.
const MAX_ARGUMENT: usize = 512 << 20;
/// Up to this size, a stream with consumers goes as one `RESTORE`, which alone carries the consumers' times.
const SMALL_STREAM: usize = 16 << 20;

/// Every command that this format may write.
#[rustfmt::skip]
pub(crate) const NAMES: [&str; 17] = [
    "ARMSET", "ARSEEK", "BLESS", "FUNCTION", "HMSET", "HPEXPIREAT", "PEXPIREAT", "RESTORE", "RPUSH", "SADD", "SELECT",
    "SET", "XADD", "XCLAIM", "XGROUP", "XSETID", "ZADD",
];

pub(crate) struct Commands {
    pub(crate) settings: TargetSettings,
    /// Whether every value is sent as a `RESTORE` payload.
    pub(crate) restore: bool,
    /// Whether each key is deleted first.
    pub(crate) replace: bool,
}

#[derive(Default)]
pub(crate) struct CommandBuffer {
    bytes: Vec<u8>,
    /// The offset in `bytes` at which the commands of each database start.
    db_starts: Vec<(usize, u32)>,
    encoder: Option<Encoder>,
    scratch: Vec<u8>,
}

impl Format for Commands {
    type Buffer = CommandBuffer;
    /// The selected database.
    type State = Option<u32>;
    const IS_FOR_A_SERVER: bool = true;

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

    fn encode(&self, entry: Entry<'_>, buffer: &mut CommandBuffer, losses: &mut Losses) -> Result<(), Fault> {
        match entry {
            Entry::Key(record) if self.settings.accepts_key(record, losses) => self.key(record, buffer, losses),
            Entry::Key(record) => record.value.verify().map(drop),
            Entry::Extra { db, extra, .. } if !self.settings.accepts_extra(&extra, db, losses) => Ok(()),
            Entry::Extra { db, extra, .. } => {
                self.extra(db, &extra, buffer, losses);
                Ok(())
            }
        }
    }

    fn write(&self, buffer: &mut CommandBuffer, selected: &mut Option<u32>, out: &mut Out<'_>) -> Result<()> {
        let mut start = 0;
        for (end, db) in buffer.db_starts.drain(..).filter(|&(_, db)| selected.replace(db) != Some(db)) {
            let mut select = Vec::new();
            push_command(&mut select, &["SELECT", &db.to_string()]);
            out.write(&buffer.bytes[std::mem::replace(&mut start, end)..end])?;
            out.write(&select)?;
        }
        out.write(&buffer.bytes[start..]).map(|()| recycle(&mut buffer.bytes))
    }
}

/// Returns whether commands other than `RESTORE` can build such a value.
fn has_commands(encoding: Encoding) -> bool {
    match encoding.key_type() {
        KeyType::Set => !encoding.has_expiring_elements(),
        KeyType::String | KeyType::List | KeyType::SortedSet | KeyType::Hash | KeyType::Stream | KeyType::Array => true,
        KeyType::Module | KeyType::Bitmap | KeyType::Gcra | KeyType::PathHash | KeyType::KeyDbCron => false,
    }
}

impl CommandBuffer {
    pub(crate) fn push(&mut self, db: u32, args: &[impl AsRef<[u8]>]) {
        self.enter(db);
        push_command(&mut self.bytes, args);
    }

    fn enter(&mut self, db: u32) {
        if self.db_starts.last().is_none_or(|last| last.1 != db) {
            self.db_starts.push((self.bytes.len(), db));
        }
    }
}

impl Commands {
    fn key(&self, record: &Record<'_>, buffer: &mut CommandBuffer, losses: &mut Losses) -> Result<(), Fault> {
        let Record { key, meta, value, .. } = *record;
        let target = self.settings.target;
        buffer.enter(record.db);
        let before = buffer.bytes.len();
        if self.replace && value.starts() {
            push_command(&mut buffer.bytes, &[b"DEL", key]);
        }
        let is_created = if self.needs_restore(record)? {
            self.restore(record, buffer, losses)?
        } else {
            self.rebuild(record, buffer, losses)?
        };
        if !is_created {
            buffer.bytes.truncate(before);
        } else if value.ends() {
            if let Some(time) = meta.expires_at_ms.filter(|_| self.expiry_in_restore(record).is_none()) {
                push_command(&mut buffer.bytes, &[b"PEXPIREAT", key, itoa::Buffer::new().format(time).as_bytes()]);
            }
            if meta.no_evict && target.has(since::NO_EVICT) {
                push_command(&mut buffer.bytes, &[b"BLESS", b"SET".as_slice(), key, b"NO-EVICT"]);
            } else if meta.no_evict {
                self.settings.lose("no-evict marks", losses, || record.name());
            }
        }
        Ok(())
    }

    /// Returns the expiry, if `RESTORE` itself can carry it. `RESTORE` fails if the key exists, and a separate
    /// `PEXPIREAT` would then expire the server's own key.
    fn expiry_in_restore(&self, record: &Record<'_>) -> Option<i64> {
        let has_absttl = self.restore && record.value.is_whole() && self.settings.target.server.release >= (5, 0);
        record.meta.expires_at_ms.filter(|&time| has_absttl && time > 0)
    }

    fn needs_restore(&self, record: &Record<'_>) -> Result<bool, Fault> {
        let value = &record.value;
        if !value.is_whole() {
            return Ok(false);
        }
        if self.restore || record.meta.module_metadata.is_some() || !has_commands(value.encoding) {
            return Ok(true);
        }
        if value.key_type() != KeyType::Stream {
            return Ok(false);
        }
        let mut survey = StreamSurvey::default();
        value.walk(&mut survey)?;
        Ok(!survey.can_be_rebuilt(self.settings.target)
            || survey.has_consumers() && value.bytes().len() <= SMALL_STREAM)
    }

    /// Appends a `RESTORE`. Returns whether the key is created.
    fn restore(&self, record: &Record<'_>, buffer: &mut CommandBuffer, losses: &mut Losses) -> Result<bool, Fault> {
        let settings = &self.settings;
        let meta = &record.meta;
        let payload = &mut buffer.scratch;
        let encoder = buffer.encoder.get_or_insert_with(|| Encoder::new(settings.payload_target(), settings.compress));
        let Some(encoded) = settings.encode(record, encoder, losses)? else { return Ok(false) };
        let mut target_has = |since, what| {
            let has_it = settings.target.has(since);
            if !has_it {
                settings.lose(what, losses, || record.name());
            }
            has_it
        };
        recycle(payload);
        let metadata = meta.module_metadata.filter(|_| target_has(since::KEY_META, "modules' metadata of keys"));
        encoded.push_payload(payload, settings.payload_target().version, metadata);
        // A server records one or the other, and takes only one.
        let usage =
            meta.frequency.map(|count| ("FREQ", count.into())).or(meta.idle_seconds.map(|idle| ("IDLETIME", idle)));
        let usage = usage
            .filter(|_| target_has(since::USAGE, "idle times and access frequencies"))
            .map(|(name, number)| (name, number.to_string()));
        if payload.len() > MAX_ARGUMENT {
            losses.add("values whose RESTORE payload is over the 512 MiB that a server takes", || record.name());
            return Ok(false);
        }
        let expiry = self.expiry_in_restore(record);
        let mut digits = itoa::Buffer::new();
        let mut args = vec![b"RESTORE", record.key, digits.format(expiry.unwrap_or(0)).as_bytes(), payload];
        args.extend(expiry.map(|_| b"ABSTTL".as_slice()));
        args.extend(usage.iter().flat_map(|(name, number)| [name.as_bytes(), number.as_bytes()]));
        push_command(&mut buffer.bytes, &args);
        Ok(true)
    }

    /// Appends ordinary commands. Returns whether the key is created.
    fn rebuild(&self, record: &Record<'_>, buffer: &mut CommandBuffer, losses: &mut Losses) -> Result<bool, Fault> {
        let settings = &self.settings;
        let value = &record.value;
        if value.key_type() == KeyType::Array && !settings.target.has(Encoding::Array.since()) {
            if value.starts() {
                settings.lose("array keys", losses, || record.name());
            }
            return value.walk(&mut ()).map(|_| false);
        }
        let mut rebuild = CommandBuilder::new(record.key, settings.target, &mut buffer.bytes, &mut buffer.scratch);
        value.walk(&mut rebuild)?;
        let Unset { lost, has_consumers } = rebuild.finish();
        settings.lose_details(&lost, record, losses);
        if has_consumers {
            losses.add_notice(
                "the seen and active times of consumers in large streams are not kept, since no command sets them",
                || record.name(),
            );
        }
        if value.starts() && record.meta.has_usage() {
            losses.add_notice("idle times and access frequencies are not kept, since only RESTORE sets them", || {
                record.name()
            });
        }
        if value.starts() && record.meta.module_metadata.is_some() {
            losses.add("modules' metadata of large keys, which only RESTORE can set", || record.name());
        }
        Ok(true)
    }

    fn extra(&self, db: u32, extra: &Extra, buffer: &mut CommandBuffer, losses: &mut Losses) {
        let Some((kind, which)) = extra.describe() else { return };
        match extra {
            _ if extra.is_unused_module_data() => {}
            Extra::Function { .. } if !self.settings.target.has(extra.since()) => {
                self.settings.lose(kind, losses, || which)
            }
            Extra::Function { code } if self.replace => {
                push_command(&mut buffer.bytes, &[b"FUNCTION".as_slice(), b"LOAD", b"REPLACE", code]);
            }
            Extra::Function { code } => push_command(&mut buffer.bytes, &[b"FUNCTION".as_slice(), b"LOAD", code]),
            Extra::Script { code } => push_command(&mut buffer.bytes, &[b"SCRIPT".as_slice(), b"LOAD", code]),
            Extra::Update { args: words } => buffer.push(db, words),
            _ => losses.add(&format!("no command sets {kind}"), || which),
        }
    }
}
