//! How to read a source: which keys, up to which point in time, and within which limits.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::diagnostics::{Error, Result};
use crate::engine::table;
use crate::model::{KeyType, Target};
use crate::source::{Options, Position, Selection, Source, Spooling};

/// Options for [`Source`], [`Reader`](crate::Reader) and [`CommandReader`](crate::CommandReader). Each works as the
/// command-line option of the same name, which is what error messages mention.
///
/// A key must match every kind of selection that is given. Repeats of one kind are alternatives. Keys that are not
/// selected are still validated, but not copied. A `Reader` always yields the records that are not keys.
///
/// ```
/// use rdbkit::{KeyType, ReadOptions, Reader};
///
/// let options = ReadOptions::new().key_type(KeyType::List).key("list:*").skip_command("FLUSHALL");
/// let mut reader = Reader::from(options.open("testdata/redis-8.2/commands")?);
/// for key in reader.keys() {
///     assert!(key?.name.starts_with(b"list:"));
/// }
/// # Ok::<(), rdbkit::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct ReadOptions {
    options: Options,
    now_ms: Option<i64>,
}

impl ReadOptions {
    /// Returns options that read everything, and stop at any loss.
    pub fn new() -> ReadOptions {
        ReadOptions::default()
    }

    /// Opens a source as [`Source::open`] does. Everything that reads keys from it applies these options.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Source> {
        Source::open_with(&path.as_ref().as_os_str().to_owned().into(), self.to_source_options())
    }

    /// Selects the keys in this database.
    pub fn db(self, db: u32) -> Self {
        self.select(|selection| selection.dbs.push(db))
    }

    /// Selects the keys that match this glob pattern, as in `KEYS`.
    pub fn key(self, pattern: impl AsRef<[u8]>) -> Self {
        self.select(|selection| selection.globs.push(pattern.as_ref().to_vec()))
    }

    /// Leaves out the keys that match this glob pattern.
    pub fn exclude(self, pattern: impl AsRef<[u8]>) -> Self {
        self.select(|selection| selection.excluded.push(pattern.as_ref().to_vec()))
    }

    /// Selects the keys of this type.
    pub fn key_type(self, key_type: KeyType) -> Self {
        self.select(|selection| selection.types.push(key_type))
    }

    /// Selects the keys in these cluster hash slots.
    pub fn slots(self, slots: std::ops::RangeInclusive<u16>) -> Self {
        self.select(|selection| selection.slots.push(slots))
    }

    /// Selects the keys that have an expiry, or with `false` those that have none.
    pub fn has_expiry(self, has_expiry: bool) -> Self {
        self.select(|selection| selection.has_expiry = Some(has_expiry))
    }

    /// Leaves out the keys, fields and members that have expired. By default they are included.
    pub fn drop_expired(mut self, drop: bool) -> Self {
        self.options.drops_expired = drop;
        self
    }

    /// Sets the current time, in Unix milliseconds, for [`drop_expired`](Self::drop_expired) and for relative expiries
    /// in an AOF without timestamps. The default is the system clock when the source is opened.
    pub fn now_ms(mut self, unix_ms: i64) -> Self {
        self.now_ms = Some(unix_ms);
        self
    }

    /// Reads an AOF only up to the end of the second that holds this time, in Unix milliseconds.
    pub fn until_ms(mut self, unix_ms: i64) -> Self {
        self.options.rewind.until_ms = Some(unix_ms);
        self
    }

    /// Reads only the commands that end at or before `offset`. `file` names one file of a multi-part AOF.
    pub fn until_offset(mut self, file: Option<&Path>, offset: u64) -> Self {
        self.options.rewind.until_offset = Some(Position { file: file.map(Into::into), offset });
        self
    }

    /// Skips every command of this name, such as `FLUSHALL` or `XGROUP DESTROY`. A warning with the code
    /// [`Notice`](crate::Code::Notice) says how many there were.
    pub fn skip_command(mut self, name: &str) -> Self {
        self.options.rewind.skipped_names.push(table::normalize_name(name));
        self
    }

    /// Skips the command that starts at `offset`. `file` names one file of a multi-part AOF.
    pub fn skip_offset(mut self, file: Option<&Path>, offset: u64) -> Self {
        self.options.rewind.skipped_offsets.push(Position { file: file.map(Into::into), offset });
        self
    }

    /// Continues where data would be lost, such as at a module's command in an AOF. Each loss is then a warning with
    /// the code [`Loss`](crate::Code::Loss), instead of an error of the kind [`Loss`](crate::ErrorKind::Loss).
    pub fn allow_loss(mut self, allow: bool) -> Self {
        self.options.allow_loss = allow;
        self
    }

    /// Loads the source into memory as a server would, even if it looks like a dump.
    pub fn replay(mut self, replay: bool) -> Self {
        self.options.replay = replay;
        self
    }

    /// Names the server that wrote an AOF, such as `valkey-9.1`. Fails if that is not a known server.
    pub fn written_by(mut self, server: &str) -> Result<Self> {
        self.options.written_by = Some(server.parse::<Target>().map_err(Error::usage)?.server);
        Ok(self)
    }

    /// Says that the server that wrote an AOF was configured with `rename-command OLD NEW`.
    pub fn rename_command(mut self, old: &str, new: &str) -> Self {
        self.options.renames.pairs.push((old.to_owned(), new.to_owned()));
        self
    }

    /// Refuses any single string that is longer than this. The default is 1 GiB.
    pub fn max_string_size(mut self, bytes: u64) -> Self {
        self.options.limits.max_string = bytes;
        self
    }

    /// Stops a replay or a decompression before the whole process uses more memory than this. The default is 90% of
    /// what is free.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.options.max_memory = Some(bytes);
        self
    }

    /// Stops a Lua script that runs for longer than this. The default is 60 seconds, or two billion instructions.
    pub fn max_script_time(mut self, time: Duration) -> Self {
        self.options.max_script_time = Some(time);
        self
    }

    /// Copies standard input or a server's snapshot to a temporary file, so that it can be read more than once, as
    /// [`diff`](crate::diff()) needs.
    pub fn spool_pipes(mut self, spool: bool) -> Self {
        self.options.spooling = if spool { Spooling::All } else { Spooling::None };
        self
    }

    fn select(mut self, change: impl FnOnce(&mut Selection)) -> Self {
        change(Arc::make_mut(self.options.selection.get_or_insert_default()));
        self
    }

    pub(super) fn to_source_options(&self) -> Options {
        let clock = || SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as i64);
        Options { now_ms: self.now_ms.unwrap_or_else(clock), ..self.options.clone() }
    }
}

impl Source {
    /// Returns the selection of the [`ReadOptions`] that opened this source.
    pub(super) fn selection(&self) -> Selection {
        let selection = self.options.selection.as_deref().cloned().unwrap_or_default();
        Selection { live_at_ms: self.options.drops_expired.then_some(self.options.now_ms), ..selection }
    }
}
