//! The records of a source, as an iterator.

use std::io::{self, Read};
use std::iter::FusedIterator;
use std::path::Path;

use super::background::{BackgroundScan, Outbox};
use super::options::ReadOptions;
use super::record::{KeyRecord, Record};
use super::warnings;
use crate::diagnostics::{Finding, Result};
use crate::rdb::read::Entry;
use crate::rdb::write::UnitWriter;
use crate::source::{Selection, Source};

/// An iterator over the [`Record`]s of a dump, an AOF or a JSON export, which may be compressed.
///
/// A dump is streamed: memory use is a few megabytes, plus the largest values. An AOF is first replayed in memory, and
/// gives the keys that its server would have after loading it.
///
/// Every value is validated before it is yielded, but a dump's checksum comes last: only an iterator that ends without
/// an error has proved the records right. After an error it yields nothing more. It does not look for duplicate keys or
/// members, as [`check`](crate::check()) does. Drop it to stop early.
///
/// ```
/// use rdbkit::{Reader, Record, ValueRef};
///
/// let bytes = std::fs::read("testdata/sample.rdb")?;
/// let mut fields = 0;
/// for record in Reader::new(&bytes[..]) {
///     if let Record::Key(key) = record?
///         && let ValueRef::Hash(hash) = key.value()
///     {
///         fields += hash.len();
///     }
/// }
/// assert!(fields > 0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Reader<R = io::Empty>(BackgroundScan<Record, R>);

impl Reader {
    /// Reads any source that [`Source::open`] takes, such as a data directory or a server's URL.
    pub fn open(path: impl AsRef<Path>) -> Result<Reader> {
        Source::open(path).map(Reader::from)
    }
}

impl From<Source> for Reader {
    fn from(source: Source) -> Reader {
        Reader(BackgroundScan::of_source(source, scan))
    }
}

impl<R: Read> Reader<R> {
    /// Reads `input` to its end. It needs no `BufReader`, and is only used on the thread that iterates.
    pub fn new(input: R) -> Reader<R> {
        Reader::with_options(input, &ReadOptions::new())
    }

    /// Like [`Reader::new`], with a selection of keys, a point in time or other options.
    pub fn with_options(input: R, options: &ReadOptions) -> Reader<R> {
        Reader(BackgroundScan::of_reader(input, options.to_source_options(), scan))
    }

    /// Returns an iterator over the keys alone. Errors are passed on.
    pub fn keys(&mut self) -> impl Iterator<Item = Result<KeyRecord>> {
        self.filter_map(|record| record.map(Record::into_key).transpose())
    }

    /// Returns the warnings, once the iterator has ended without an error. An AOF's last command may have been
    /// truncated by a crash, for example, and everything that [`ReadOptions::allow_loss`] let pass is listed here.
    pub fn warnings(&self) -> &[Finding] {
        &self.0.warnings
    }
}

impl<R: Read> Iterator for Reader<R> {
    type Item = Result<Record>;

    fn next(&mut self) -> Option<Result<Record>> {
        self.0.next()
    }
}

impl<R: Read> FusedIterator for Reader<R> {}

fn scan(source: &Source, outbox: &Outbox<Record>) -> Result<Vec<Finding>> {
    let prepared = source.prepare()?;
    let version = prepared.dump_version()?;
    outbox.send(&mut Vec::from_iter(version.map(|version| Record::Version(version.0.into()))))?;
    let copy = |entry: Entry<'_>, (records, units): &mut (Vec<Record>, UnitWriter)| {
        records.push(match entry {
            Entry::Key(record) => Record::Key(KeyRecord::copy_of(record, version.is_some(), units)?),
            Entry::Extra { db, extra, .. } => Record::from_extra(db, extra),
        });
        Ok(())
    };
    let selection = Selection { keeps_whole: Some(|_| true), ..source.selection() };
    let (summary, _) = prepared.scan(&selection, copy, |(records, _)| outbox.send(records))?;
    Ok(warnings::of_source(source, summary))
}
