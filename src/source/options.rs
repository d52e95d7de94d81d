//! The options that control how a source is read.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::remote;
use super::selection::Selection;
use super::validate::aof::AofReader;
use crate::aof::StringLimit;
use crate::engine::Renames;
use crate::model::Server;
use crate::rdb::read::ReadLimits;

/// How to read a source.
#[derive(Clone, Default)]
pub(crate) struct Options {
    pub(crate) limits: ReadLimits,
    /// Loads the source into the engine even if it looks like a dump.
    pub(crate) replay: bool,
    pub(crate) spooling: Spooling,
    /// Continues after commands that cannot be replayed.
    pub(crate) allow_loss: bool,
    /// Continues after a function library that no server loads, since the job drops all libraries anyway.
    pub(crate) drops_functions: bool,
    /// The time from which relative expiries count, until the AOF gives a timestamp.
    pub(crate) now_ms: i64,
    pub(crate) max_memory: Option<u64>,
    pub(crate) max_script_time: Option<Duration>,
    pub(crate) renames: Renames,
    /// The server that wrote the AOF, according to `--written-by`.
    pub(crate) written_by: Option<Server>,
    /// Treats anything after a dump as trailing bytes, even commands, as a server does with its `dbfilename`.
    pub(crate) is_loaded_as_a_dump: bool,
    /// Opens a data directory whose server has not saved yet as a source with no files, instead of failing.
    pub(crate) allows_unused_directory: bool,
    pub(crate) rewind: Rewind,
    /// The keys that a library user selected when opening the source. Commands pass a selection to each scan instead.
    pub(crate) selection: Option<Arc<Selection>>,
    /// Whether that selection also leaves out what has expired by `now_ms`.
    pub(crate) drops_expired: bool,
    pub(crate) remote: remote::Options,
    /// A callback that receives the number of bytes of each read from a file.
    pub(crate) progress: Option<Arc<dyn Fn(u64) + Send + Sync>>,
}

impl Options {
    pub(crate) fn aof_reader(&self, may_be_truncated: bool) -> AofReader<'_> {
        AofReader { renames: &self.renames, limit: StringLimit::Enforced(self.limits.max_string), may_be_truncated }
    }
}

/// Which pipes are first copied to an anonymous temporary file, so that they can be read more than once.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Spooling {
    #[default]
    None,
    Exports,
    All,
}

/// The options for point-in-time recovery: where to stop reading an AOF, and which of its commands to skip.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rewind {
    /// The last time to include. An AOF's timestamps are whole seconds.
    pub(crate) until_ms: Option<i64>,
    /// The position at or before which a command must end to be included.
    pub(crate) until_offset: Option<Position>,
    /// The names of the commands to skip, in lower case. A subcommand is written as `function|flush`.
    pub(crate) skipped_names: Vec<String>,
    pub(crate) skipped_offsets: Vec<Position>,
}

impl Rewind {
    pub(super) fn until_seconds(&self) -> Option<i64> {
        self.until_ms.map(|until| until.div_euclid(1000))
    }

    pub(super) fn skips_commands(&self) -> bool {
        !self.skipped_names.is_empty() || !self.skipped_offsets.is_empty()
    }

    pub(crate) fn is_requested(&self) -> bool {
        self.until_ms.is_some() || self.until_offset.is_some() || self.skips_commands()
    }
}

/// An offset in an AOF as the user gave it. The file name is needed only if several files could be meant.
#[derive(Clone, Debug)]
pub(crate) struct Position {
    pub(crate) file: Option<PathBuf>,
    pub(crate) offset: u64,
}
