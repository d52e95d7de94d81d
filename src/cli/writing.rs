//! What the commands that write for a server share: their options, and their report.

use std::path::Path;

use serde_json::json;

use super::options::{Reading, Selecting};
use super::signals::clean_up_on_signals;
use super::terminal::{self, Progress};
use super::{human, values};
use crate::convert::{self, Converted, Destination};
use crate::diagnostics::{Error, Result, count, printable_path};
use crate::model::{Modules, Setup, Target};
use crate::rdb::read::Retime;
use crate::sink::transfer::{self, Edits, Transfer, Transferred};
use crate::source::{Location, Prepared, Source, Spooling};

#[derive(clap::Args)]
#[command(next_help_heading = "Writing", about = None, long_about = None)]
pub(super) struct Writing {
    /// The server that is to load it: redis-2.8 to redis-8.12, valkey-7.2 to valkey-9.2, or rdb-N [default: the source's own]
    ///
    /// A source that names no version is written for the oldest server that can hold it.
    #[arg(long, value_name = "SERVER")]
    target: Option<Target>,

    /// The target's `databases` setting; a key beyond it is a loss [default: enough, and for a cluster 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    databases: Option<u32>,

    /// A module that the target has; another's data is a loss [default: any that is made for the target]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    module: Vec<String>,

    /// Compress no string
    #[arg(long)]
    no_compression: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Base {
    /// A dump: smaller, and faster to load (Redis 4 and later)
    Rdb,
    /// Commands, as with `aof-use-rdb-preamble no`
    Commands,
}

impl Writing {
    pub(super) fn setup(&self) -> Setup {
        let modules = if self.module.is_empty() { Modules::All } else { Modules::Named(self.module.clone()) };
        Setup { databases: self.databases, modules }
    }

    pub(super) fn names_a_target(&self) -> bool {
        self.target.is_some()
    }

    /// Also has signals remove what is unfinished.
    pub(super) fn destination(&self, path: &Path, force: bool, base: Option<Base>) -> Destination {
        clean_up_on_signals();
        let base = base.map(|base| match base {
            Base::Rdb => convert::Base::Dump,
            Base::Commands => convert::Base::Commands,
        });
        Destination { path: path.to_owned(), force, target: self.target, compress: !self.no_compression, base }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Editing (after selecting)", about = None, long_about = None)]
pub(super) struct Editing {
    /// Move the keys of database A to database B
    #[arg(long, value_name = "A=B", value_parser = values::database_pair, value_delimiter = ',')]
    map_db: Vec<(u32, u32)>,

    /// Replace this start of keys' names; the first that matches applies, and either side may be empty
    #[arg(long, value_name = "OLD=NEW", value_parser = values::pair, allow_hyphen_values = true)]
    rename_prefix: Vec<(String, String)>,

    /// Let no key, field or member expire
    #[arg(long)]
    strip_expiry: bool,

    /// Move every expiry by this much, such as 26h or -90m
    #[arg(long, value_name = "DURATION", value_parser = values::signed_duration, allow_hyphen_values = true, conflicts_with = "strip_expiry")]
    shift_expiry: Option<i64>,

    /// Leave out the values and the own data of this module, named as `info` names it
    #[arg(long, value_name = "NAME", value_parser = values::module_name, value_delimiter = ',')]
    drop_module: Vec<String>,

    /// Leave out the function libraries
    #[arg(long)]
    drop_functions: bool,

    /// Which to keep of a key that is met twice [default: stop]
    #[arg(long, value_enum, ignore_case = true, value_name = "WHICH")]
    on_conflict: Option<OnConflict>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum OnConflict {
    First,
    Last,
}

impl Editing {
    /// Opens and prepares the sources, and gives `job` their transfer.
    pub(super) fn transfer<T>(
        &self,
        locations: &[Location],
        writing: &Writing,
        selecting: &Selecting,
        reading: &Reading,
        progress: &Progress,
        job: impl FnOnce(&Transfer<'_>) -> Result<T>,
    ) -> Result<T> {
        let is_contradicted = |&&(db, to): &&(u32, u32)| self.map_db.iter().any(|other| other.0 == db && other.1 != to);
        if let Some((db, _)) = self.map_db.iter().find(is_contradicted) {
            return Err(Error::usage(format!("--map-db moves database {db} to two places")));
        }
        let spooling = match self.on_conflict {
            Some(_) => Spooling::All,
            // It takes a reading of its own to find the oldest server that holds an export.
            None if !writing.names_a_target() => Spooling::Exports,
            None => Spooling::None,
        };
        let mut sources = reading.open_all(locations, progress, spooling)?;
        sources.iter_mut().for_each(|source| source.options.drops_functions = self.drop_functions);
        let prepared = sources.iter().map(Source::prepare).collect::<Result<Vec<Prepared<'_>>>>()?;
        let edits = Edits {
            databases: self.map_db.clone(),
            prefixes: self.rename_prefix.iter().map(|(old, new)| (old.clone().into(), new.clone().into())).collect(),
            retime: self.strip_expiry.then_some(Retime::Strip).or(self.shift_expiry.map(Retime::Shift)),
            dropped_modules: self.drop_module.clone(),
            drops_functions: self.drop_functions,
        };
        let on_conflict = match self.on_conflict {
            None => transfer::OnConflict::Stop,
            Some(OnConflict::First) => transfer::OnConflict::First,
            Some(OnConflict::Last) => transfer::OnConflict::Last,
        };
        let (selection, allow_loss) = (selecting.selection(reading), reading.allow_loss);
        job(&Transfer { sources: &prepared, selection, edits, on_conflict, allow_loss, setup: writing.setup() })
    }
}

/// What a transfer warned of, left out or lost.
pub(super) fn remarks(done: &Transferred) {
    done.summaries.iter().for_each(terminal::remarks);
    terminal::losses(&done.losses);
    if done.outvoted_keys > 0 {
        terminal::note(format_args!(
            "left out {} that another of the same name replaces",
            count(done.outvoted_keys, "key")
        ));
    }
}

/// "dump.rdb: 34 keys, 2.1 KiB, for Redis 7.0"
pub(super) fn outcome(path: &Path, converted: &Converted) -> String {
    let size = converted.bytes.map(|bytes| format!(", {}", human::size(bytes))).unwrap_or_default();
    format!("{}: {}{size}, for {}", printable_path(path), count(converted.done.keys, "key"), converted.target)
}

pub(super) fn outcome_as_json(path: &Path, converted: &Converted) -> serde_json::Value {
    let Converted { target, done, bytes } = converted;
    let losses =
        done.summaries.iter().map(|summary| &summary.losses).chain([&done.losses]).flat_map(|losses| losses.iter());
    json!({
        "path": path.to_string_lossy(),
        "target": target.server.id(),
        "rdb_version": target.version.0,
        "keys": done.keys,
        "size_bytes": bytes,
        "lost": losses.map(|(what, count, examples)| json!({"what": what, "count": count, "examples": examples})).collect::<Vec<_>>(),
    })
}
