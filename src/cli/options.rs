//! The options for reading and selecting that several commands share, spelled the same in each.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::ops::RangeInclusive;

use regex::bytes::Regex;

use super::terminal::{self, Progress};
use super::urls::Connecting;
use super::values;
use crate::diagnostics::{Result, count, printable_path};
use crate::engine::Renames;
use crate::model::{KeyType, Server, Target};
use crate::rdb::read::Limits;

use crate::source::{self, Location, PassedOver, Position, Rewind, Selection, Source, Spooling};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub(super) struct Reading {
    /// The present, for ages, expiries, and relative expiries in a log with no timestamps [default: the real time]
    ///
    /// Unix seconds or milliseconds, RFC 3339, or `2026-12-21 05:00` in UTC.
    #[arg(long, value_name = "TIME", value_parser = values::time)]
    pub(super) now: Option<i64>,

    /// Refuse a single string that is longer than this
    #[arg(long, value_name = "SIZE", value_parser = values::size, default_value = "1GiB")]
    max_string_size: u64,

    /// Run the source through the keyspace engine, even if it looks like a dump; for `check`, report what fails
    #[arg(long)]
    replay: bool,

    /// Stop a replay or a decompression before the process takes more than this [default: 90% of what the machine or its cgroup has free]
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    max_memory: Option<u64>,

    /// Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]
    #[arg(long, value_name = "DURATION", value_parser = values::duration)]
    max_script_time: Option<u64>,

    #[command(flatten)]
    writer: WriterArgs,

    /// Go on where data would be lost, such as a module's commands in a log, and list the losses
    #[arg(long)]
    pub(super) allow_loss: bool,

    /// Take the log as it was at the end of this second
    #[arg(long, value_name = "TIME", value_parser = values::time, help_heading = PAST)]
    until: Option<i64>,

    /// Take only the commands that end at or before this offset
    #[arg(long, value_name = "[FILE:]N", value_parser = values::position(), help_heading = PAST)]
    until_offset: Option<Position>,

    /// Leave out every command of this name, such as FLUSHALL
    #[arg(long, value_name = "COMMAND", value_parser = values::command_name, value_delimiter = ',', help_heading = PAST)]
    skip: Vec<String>,

    /// Leave out the command that starts at this offset
    #[arg(long, value_name = "[FILE:]N", value_parser = values::position(), help_heading = PAST)]
    skip_offset: Vec<Position>,

    #[command(flatten)]
    connecting: Connecting,
}

#[derive(clap::Args)]
pub(super) struct WriterArgs {
    /// The server that wrote the AOF, such as valkey-9.1; it sets the meaning of commands, and the default target
    #[arg(long, value_name = "SERVER")]
    written_by: Option<Target>,

    /// The server that wrote the AOF had `rename-command OLD NEW`
    #[arg(long, value_name = "OLD=NEW", value_parser = values::pair)]
    rename_command: Vec<(String, String)>,
}

impl WriterArgs {
    pub(super) fn server(&self) -> Option<Server> {
        self.written_by.map(|target| target.server)
    }

    pub(super) fn renames(&self) -> Renames {
        Renames { pairs: self.rename_command.clone(), retired: Vec::new() }
    }
}

const PAST: &str = "A log's past (a transaction counts whole, or not at all)";

impl Reading {
    pub(super) fn now_ms(&self) -> i64 {
        static STARTED_AT: std::sync::LazyLock<i64> =
            std::sync::LazyLock::new(|| jiff::Timestamp::now().as_millisecond());
        self.now.unwrap_or_else(|| *STARTED_AT)
    }

    fn source_options(&self, progress: &Progress) -> source::Options {
        let limits = Limits { max_string: self.max_string_size, ..Limits::default() };
        source::Options {
            limits,
            replay: self.replay,
            allow_loss: self.allow_loss,
            now_ms: self.now_ms(),
            max_memory: self.max_memory,
            max_script_time: self.max_script_time.map(std::time::Duration::from_millis),
            renames: self.writer.renames(),
            written_by: self.writer.server(),
            rewind: self.rewind(),
            remote: self.connecting.options(),
            progress: progress.counter(),
            ..source::Options::default()
        }
    }

    fn rewind(&self) -> Rewind {
        Rewind {
            until_ms: self.until,
            until_offset: self.until_offset.clone(),
            skipped_names: self.skip.clone(),
            skipped_offsets: self.skip_offset.clone(),
        }
    }

    pub(super) fn asks_for_a_replay(&self) -> bool {
        self.replay || self.rewind().is_wanted()
    }

    pub(super) fn open(&self, location: &Location, progress: &Progress) -> Result<Source> {
        self.open_spooling(location, progress, Spooling::None)
    }

    /// Of several sources, a rewind applies to those that are logs, if any is.
    pub(super) fn open_all(
        &self,
        locations: &[Location],
        progress: &Progress,
        spooling: Spooling,
    ) -> Result<Vec<Source>> {
        let mut sources = locations
            .iter()
            .map(|location| self.open_spooling(location, progress, spooling))
            .collect::<Result<Vec<_>>>()?;
        progress.set_total(sources.iter().map(Source::size).sum());
        if self.rewind().is_wanted() {
            let are_logs = sources.iter().map(Source::has_commands).collect::<Result<Vec<_>>>()?;
            let has_a_log = are_logs.contains(&true);
            for (source, is_log) in sources.iter_mut().zip(are_logs) {
                if has_a_log && !is_log {
                    source.options.rewind = Rewind::default();
                }
            }
        }
        Ok(sources)
    }

    pub(super) fn open_spooling(&self, location: &Location, progress: &Progress, spooling: Spooling) -> Result<Source> {
        if location.is_standard_input() && std::io::stdin().is_terminal() {
            terminal::note("reading standard input");
        }
        let source = Source::open_with(location, source::Options { spooling, ..self.source_options(progress) })?;
        announce(&source, progress);
        Ok(source)
    }
}

/// Says what was taken from a folder and what was not, and gives the bar its length.
pub(super) fn announce(source: &Source, progress: &Progress) {
    const SHOWN: usize = 10;
    let mut others: Vec<_> = source.passed_over.iter().collect();
    if let Some(chosen) = &source.chosen {
        let dump = others.iter().position(|other| other.is_ordinary()).map(|index| others.remove(index));
        let not = dump.map(|dump| format!(", not {}: {}", printable_path(&dump.path), dump.reason));
        terminal::note(format_args!("reading {}{}", printable_path(chosen), not.unwrap_or_default()));
    }
    for other in others.iter().take(SHOWN) {
        terminal::note(format_args!("passing over {}: {}", printable_path(&other.path), other.reason));
    }
    if others.len() > SHOWN {
        let more = count((others.len() - SHOWN) as u64, "");
        terminal::note(format_args!("and over {more} more, which `rdbkit check --json` lists"));
    }
    if let Some(manifest) = &source.whole_aof {
        terminal::note(format_args!("this is only one part of the AOF {}", printable_path(manifest)));
    }
    progress.set_total(source.size());
}

pub(super) fn passed_over_as_json(passed_over: &[PassedOver]) -> serde_json::Value {
    let as_json =
        |other: &PassedOver| serde_json::json!({"path": other.path.to_string_lossy(), "reason": other.reason});
    passed_over.iter().map(as_json).collect()
}

/// Repeats of one option are alternatives; different options narrow.
#[derive(clap::Args)]
#[command(next_help_heading = "Selecting keys (repeats of an option are alternatives; different options narrow)", about = None, long_about = None)]
pub(super) struct Selecting {
    /// Keys in this database
    #[arg(long, value_name = "N", value_parser = values::database, value_delimiter = ',')]
    db: Vec<u32>,

    /// Keys that match this pattern, as in KEYS
    #[arg(long, value_name = "GLOB", allow_hyphen_values = true)]
    key: Vec<OsString>,

    /// Keys in which this regular expression matches
    #[arg(long, value_name = "RE", allow_hyphen_values = true)]
    regex: Vec<Regex>,

    /// Not the keys that match this pattern
    #[arg(long, value_name = "GLOB", allow_hyphen_values = true)]
    exclude: Vec<OsString>,

    /// Keys of this type: string, list, set, zset, hash, stream, array, module, ...
    #[arg(long = "type", value_name = "T", value_parser = values::key_type, value_delimiter = ',')]
    types: Vec<KeyType>,

    /// Keys in these cluster slots
    #[arg(long, value_name = "A-B", value_parser = values::slots, value_delimiter = ',')]
    slot: Vec<RangeInclusive<u16>>,

    /// Keys whose value takes at least this much in a dump, uncompressed
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    min_size: Option<u64>,

    /// Keys that have an expiry
    #[arg(long)]
    expiring: bool,

    /// Leave out the keys, fields and members that have expired by --now
    #[arg(long)]
    drop_expired: bool,
}

impl Selecting {
    pub(super) fn selection(&self, reading: &Reading) -> Selection {
        Selection {
            dbs: self.db.clone(),
            globs: globs(&self.key),
            regexes: self.regex.clone(),
            excluded: globs(&self.exclude),
            types: self.types.clone(),
            slots: self.slot.clone(),
            min_size: self.min_size.unwrap_or(0),
            needs_an_expiry: self.expiring,
            live_at_ms: self.drop_expired.then(|| reading.now_ms()),
            ..Selection::default()
        }
    }
}

pub(super) fn globs(given: &[OsString]) -> Vec<Vec<u8>> {
    given.iter().map(|glob| glob.as_encoded_bytes().to_vec()).collect()
}
