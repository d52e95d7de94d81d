//! What other programs can do with a [`Source`]. All here is a promise, so it is kept small.

use std::io::Write;
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use crate::convert::{self, Destination, Form};
use crate::diagnostics::{Error, Finding, Result};
use crate::encoding::Element;
use crate::model::{KeyType, ModuleId, StreamId, Visitor, ignore_elements};
use crate::rdb::read::Entry;
use crate::sink::transfer::Transfer;
use crate::sink::{self, Json, Layout, Out};
use crate::source::{Options, Selection, Source, Summary};

/// One key of a source.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Key {
    /// The number of its database.
    pub db: u32,
    /// Its name.
    pub name: Vec<u8>,
    /// The type of its value.
    pub kind: KeyType,
    /// In Unix milliseconds. A key that has expired is still given.
    pub expires_at_ms: Option<i64>,
    /// Its value.
    pub value: Value,
}

/// A field with its value.
pub type Field = (Vec<u8>, Vec<u8>);

/// A value's elements, in their stored order. [`Source::export`] also gives the rest: the expiries of fields, a stream's
/// groups, and the values of other types.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A string.
    String(Vec<u8>),
    /// A list's items.
    List(Vec<Vec<u8>>),
    /// A set's members.
    Set(Vec<Vec<u8>>),
    /// A sorted set's members with their scores.
    SortedSet(Vec<(Vec<u8>, f64)>),
    /// A hash's fields.
    Hash(Vec<Field>),
    /// A stream's entries: the two halves of the ID, and the fields.
    Stream(Vec<((u64, u64), Vec<Field>)>),
    /// An array's indexes and values.
    Array(Vec<(u64, Vec<u8>)>),
    /// A module's value, as the dump holds it.
    Module(Vec<u8>),
    /// A type that the other variants do not cover.
    Other,
}

/// Each reading returns its warnings, such as that a log's last command was cut short. Damage is an error, and so is a
/// command that cannot be replayed.
impl Source {
    /// Opens a dump, a log, a manifest, a log's folder, a server's data folder or a JSON export; `-` is standard input.
    /// A `redis://`, `rediss://` or `unix://` URL is a new snapshot of that server, which is read as a pipe is.
    ///
    /// The format is told by the content, and nothing is ever written to a source. In a log with no timestamps,
    /// relative expiries count from now.
    pub fn open(path: impl AsRef<Path>) -> Result<Source> {
        let now_ms = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as i64);
        Source::open_with(&path.as_ref().as_os_str().to_owned().into(), Options { now_ms, ..Options::default() })
    }

    /// Gives `each` every key, in the source's order. A log is replayed first. Each value is held in memory whole.
    ///
    /// ```
    /// use rdbkit::{Source, Value};
    ///
    /// // A dump, and a log, which gives the keys that its server would have after loading it.
    /// for path in ["testdata/redis-8.2/tour.rdb", "testdata/redis-8.2/commands"] {
    ///     let mut longest_list = 0;
    ///     Source::open(path)?.for_each_key(|key| {
    ///         if let Value::List(items) = key.value {
    ///             longest_list = items.len().max(longest_list);
    ///         }
    ///     })?;
    ///     assert_eq!(longest_list, 1500);
    /// }
    /// # Ok::<(), rdbkit::Error>(())
    /// ```
    pub fn for_each_key(&self, mut each: impl FnMut(Key) + Send) -> Result<Vec<Finding>> {
        let decode = |entry: Entry<'_>, keys: &mut Vec<Key>| {
            let Entry::Key(record) = entry else { return Ok(()) };
            let (kind, expires_at_ms) = (record.value.key_type(), record.meta.expires_at_ms);
            let mut value = Value::empty(kind);
            record.value.walk(&mut value)?;
            keys.push(Key { db: record.db, name: record.key.to_vec(), kind, expires_at_ms, value });
            Ok(())
        };
        let whole = Selection { keeps_whole: Some(|_| true), ..Selection::default() };
        let (summary, _) = self.scan(&whole, decode, |keys| {
            keys.drain(..).for_each(&mut each);
            Ok(())
        })?;
        Ok(warnings(summary))
    }

    /// Writes everything as JSON Lines, as `rdbkit export` does: on all cores, and for a dump in flat memory.
    ///
    /// ```
    /// let mut lines = Vec::new();
    /// rdbkit::Source::open("testdata/sample.rdb")?.export(&mut lines)?;
    /// assert!(String::from_utf8_lossy(&lines).contains(r#""key":"stock:2","type":"string""#));
    /// # Ok::<(), rdbkit::Error>(())
    /// ```
    pub fn export(&self, mut writer: impl Write + Send) -> Result<Vec<Finding>> {
        let out = &mut Out { path: Path::new("the export"), writer: &mut writer };
        let (summary, _) = sink::export(self, &Selection::default(), &Json(Layout::Lines), out)?;
        writer.flush().map_err(Error::io("write", Path::new("the export")))?;
        Ok(warnings(summary))
    }

    /// Writes a new dump, which appears only when it is whole. `target` names a server as `rdbkit convert` takes it, and
    /// is the source's own by default. What that server cannot hold is an error of kind [`Loss`](crate::ErrorKind::Loss).
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("dump.rdb");
    /// rdbkit::Source::open("testdata/redis-8.2/commands")?.write_dump(&path, Some("valkey-9.1"))?;
    /// assert_eq!(rdbkit::check(&path)?.verdict(), rdbkit::Verdict::Ok);
    /// # Ok::<(), rdbkit::Error>(())
    /// ```
    pub fn write_dump(&self, path: impl AsRef<Path>, target: Option<&str>) -> Result<Vec<Finding>> {
        let target = target.map(str::parse).transpose().map_err(Error::usage)?;
        let destination =
            Destination { path: path.as_ref().to_owned(), force: false, target, compress: true, base: None };
        let converted = convert::convert(&Transfer::of(&[self.prepare()?]), &Form::Dump, &destination)?;
        Ok(converted.done.summaries.into_iter().flat_map(warnings).collect())
    }
}

fn warnings(summary: Summary) -> Vec<Finding> {
    summary.warnings.into_iter().chain(summary.log.into_iter().flat_map(|tally| tally.failures)).collect()
}

impl Value {
    fn empty(kind: KeyType) -> Value {
        match kind {
            KeyType::String => Value::String(Vec::new()),
            KeyType::List => Value::List(Vec::new()),
            KeyType::Set => Value::Set(Vec::new()),
            KeyType::SortedSet => Value::SortedSet(Vec::new()),
            KeyType::Hash => Value::Hash(Vec::new()),
            KeyType::Stream => Value::Stream(Vec::new()),
            KeyType::Array => Value::Array(Vec::new()),
            KeyType::Module => Value::Module(Vec::new()),
            _ => Value::Other,
        }
    }
}

impl Visitor for Value {
    fn string(&mut self, value: Element<'_>) {
        *self = Value::String(value.to_vec());
    }

    fn item(&mut self, item: Element<'_>) {
        if let Value::List(items) | Value::Set(items) = self {
            items.push(item.to_vec());
        }
    }

    fn member(&mut self, member: Element<'_>, _: Option<i64>) {
        self.item(member);
    }

    fn scored(&mut self, member: Element<'_>, score: f64) {
        if let Value::SortedSet(members) = self {
            members.push((member.to_vec(), score));
        }
    }

    fn field(&mut self, field: Element<'_>, value: Element<'_>, _: Option<i64>) {
        if let Value::Hash(fields) = self {
            fields.push((field.to_vec(), value.to_vec()));
        }
    }

    fn stream_entry(&mut self, id: StreamId, fields: &[(Element<'_>, Element<'_>)]) {
        if let Value::Stream(entries) = self {
            entries.push((
                (id.ms, id.seq),
                fields.iter().map(|(field, value)| (field.to_vec(), value.to_vec())).collect(),
            ));
        }
    }

    fn slot(&mut self, index: u64, value: Element<'_>) {
        if let Value::Array(slots) = self {
            slots.push((index, value.to_vec()));
        }
    }

    fn opaque(&mut self, _: Option<ModuleId>, payload: &[u8]) {
        if let Value::Module(bytes) = self {
            payload.clone_into(bytes);
        }
    }

    ignore_elements!(stream_state, last_insert, path, bitmap, bits, arrival_time);
}
