//! The commands of an AOF, as an iterator.

use std::io::{self, Read};
use std::iter::FusedIterator;
use std::path::Path;
use std::sync::Arc;

use super::background::{BackgroundScan, Outbox};
use super::options::ReadOptions;
use super::warnings;
use crate::diagnostics::{Finding, Result};
use crate::history::{self, Filter};
use crate::io::Block;
use crate::source::Source;

/// One command of an AOF.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Command {
    /// The command name, followed by its arguments. It is never empty.
    pub args: Vec<Vec<u8>>,
    /// The selected database.
    pub db: u32,
    /// The last `#TS` annotation before the command, in Unix seconds.
    pub time: Option<i64>,
    /// The file that holds the command.
    pub file: Arc<Path>,
    /// The byte offset in that file, after any decompression.
    pub offset: u64,
    /// The offset of the `MULTI`, if the command is part of a transaction.
    pub transaction: Option<u64>,
}

impl Command {
    /// Returns whether the command has this name, in any letter case.
    pub fn is(&self, name: &str) -> bool {
        self.args.first().is_some_and(|own| own.eq_ignore_ascii_case(name.as_bytes()))
    }
}

/// An iterator over the [`Command`]s of an AOF, across all its files.
///
/// Nothing is replayed, so memory use stays flat. An RDB base is verified and skipped. The commands before any damage
/// are yielded, then the error. A point in time in [`ReadOptions`] applies; a selection of keys does not.
///
/// ```
/// let aof = b"*3\r\n$3\r\nSET\r\n$1\r\na\r\n$1\r\n1\r\n*1\r\n$8\r\nFLUSHALL\r\n";
/// let commands = rdbkit::CommandReader::new(&aof[..]).collect::<Result<Vec<_>, _>>()?;
/// assert!(commands[1].is("flushall") && commands[1].offset == 27);
/// # Ok::<(), rdbkit::Error>(())
/// ```
pub struct CommandReader<R = io::Empty>(BackgroundScan<Command, R>);

impl CommandReader {
    /// Reads a single-file AOF, a manifest, an AOF directory, a data directory or a `redis.conf`.
    pub fn open(path: impl AsRef<Path>) -> Result<CommandReader> {
        Source::open(path).map(CommandReader::from)
    }
}

impl From<Source> for CommandReader {
    fn from(source: Source) -> CommandReader {
        CommandReader(BackgroundScan::of_source(source, scan))
    }
}

impl<R: Read> CommandReader<R> {
    /// Reads one AOF file from `input`, to its end.
    pub fn new(input: R) -> CommandReader<R> {
        CommandReader::with_options(input, &ReadOptions::new())
    }

    /// Like [`CommandReader::new`], with a point in time or other options.
    pub fn with_options(input: R, options: &ReadOptions) -> CommandReader<R> {
        CommandReader(BackgroundScan::of_reader(input, options.to_source_options(), scan))
    }

    /// Returns the warnings, such as for a truncated last command, once the iterator has ended without an error.
    pub fn warnings(&self) -> &[Finding] {
        &self.0.warnings
    }
}

impl<R: Read> Iterator for CommandReader<R> {
    type Item = Result<Command>;

    fn next(&mut self) -> Option<Result<Command>> {
        self.0.next()
    }
}

impl<R: Read> FusedIterator for CommandReader<R> {}

fn scan(source: &Source, outbox: &Outbox<Command>) -> Result<Vec<Finding>> {
    let mut batch = Vec::new();
    let mut batch_bytes = 0;
    let mut file: Arc<Path> = Path::new("").into();
    let outcome = history::history(source, &Filter::default(), |entry| {
        if file.as_os_str() != entry.file.as_os_str() {
            file = entry.file.into();
        }
        batch.push(Command {
            args: entry.args.iter().map(|arg| arg.to_vec()).collect(),
            db: entry.db,
            time: entry.time,
            file: Arc::clone(&file),
            offset: entry.offset,
            transaction: entry.transaction,
        });
        batch_bytes += entry.length + size_of::<Command>();
        if batch_bytes >= Block::SIZE {
            batch_bytes = 0;
            outbox.send(&mut batch)?;
        }
        Ok(())
    });
    outbox.send(&mut batch)?;
    outcome.map(|(summary, _)| warnings::of_source(source, summary))
}
