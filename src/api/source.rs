//! What other programs can do with a whole [`Source`].

use std::io::Write;
use std::path::Path;

use super::key::{Key, Value};
use super::options::ReadOptions;
use super::warnings;
use crate::convert::{self, Destination, OutputLayout};
use crate::diagnostics::{Code, Error, Finding, Result};
use crate::files::Out;
use crate::rdb::read::Entry;
use crate::sink::{Json, JsonStyle};
use crate::source::{Prepared, Selection, Source};
use crate::transfer::{Transfer, Transferred};

/// Each method that reads returns its warnings, such as for an AOF's truncated last command. Damage is an error, and so
/// is a command that cannot be replayed.
impl Source {
    /// Opens a dump, an AOF file, manifest or directory, a server's data directory, its `redis.conf`, or a JSON export.
    /// `-` is standard input. A `redis://`, `rediss://` or `unix://` URL is a new snapshot of that server, which can be
    /// read once, like a pipe.
    ///
    /// The format is detected from the content. [`ReadOptions::open`] also selects keys or a point in time.
    pub fn open(path: impl AsRef<Path>) -> Result<Source> {
        ReadOptions::new().open(path)
    }

    /// Passes every key to `each`, in the source's order. An AOF is replayed first. Each value is copied whole.
    ///
    /// A [`Reader`](crate::Reader) can also stop early, and gives field expiries, consumer groups and other records.
    ///
    /// ```
    /// use rdbkit::{Source, Value};
    ///
    /// // A dump, and an AOF, which gives the keys that its server would have after loading it.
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
            keys.push(Key {
                db: record.db,
                name: record.key.to_vec(),
                kind: record.value.key_type(),
                expires_at_ms: record.meta.expires_at_ms,
                value: Value::decode(&record.value)?,
            });
            Ok(())
        };
        let whole = Selection { keeps_whole: Some(|_| true), ..self.selection() };
        let (summary, _) = self.scan(&whole, decode, |keys| {
            keys.drain(..).for_each(&mut each);
            Ok(())
        })?;
        Ok(warnings::of_source(self, summary))
    }

    /// Writes JSON Lines, as `rdbkit export` does: on all cores, and for a dump in flat memory. With a selection of
    /// keys, it leaves out the records that are not keys.
    ///
    /// ```
    /// let mut lines = Vec::new();
    /// rdbkit::Source::open("testdata/sample.rdb")?.export(&mut lines)?;
    /// assert!(String::from_utf8_lossy(&lines).contains(r#""key":"stock:2","type":"string""#));
    /// # Ok::<(), rdbkit::Error>(())
    /// ```
    pub fn export(&self, mut writer: impl Write + Send) -> Result<Vec<Finding>> {
        let out = &mut Out { path: Path::new("the export"), writer: &mut writer };
        let done = self.transfer(&[self.prepare()?]).write(&Json(JsonStyle::Lines), out)?;
        writer.flush().map_err(Error::io("write", Path::new("the export")))?;
        Ok(self.warnings(done))
    }

    /// Writes a new dump, which appears only when it is complete. `target` names a server, such as `redis-7.4`; the
    /// default is the one that wrote the source. What that server cannot hold is an error of kind
    /// [`Loss`](crate::ErrorKind::Loss).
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
        let converted = convert::convert(&self.transfer(&[self.prepare()?]), &OutputLayout::Dump, &destination)?;
        Ok(self.warnings(converted.done))
    }

    fn transfer<'a>(&self, prepared: &'a [Prepared<'a>]) -> Transfer<'a> {
        Transfer { selection: self.selection(), allow_loss: self.options.allow_loss, ..Transfer::of(prepared) }
    }

    fn warnings(&self, done: Transferred) -> Vec<Finding> {
        let (lost, _) = done.losses.split();
        let of_reading = done.summaries.into_iter().flat_map(|summary| warnings::of_source(self, summary));
        of_reading.chain(warnings::of_losses(Code::Loss, &lost, self.path())).collect()
    }
}
