//! The options that select keys.

use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use regex::bytes::Regex;

use super::read::ReadArgs;
use super::values;
use crate::cli::{input, terminal};
use crate::diagnostics::{Result, count, quoted_in_full};
use crate::model::KeyType;
use crate::source::{KeyList, Selection};

#[derive(clap::Args)]
#[command(next_help_heading = "Selecting keys (a key must match every option; repeat one for alternatives)")]
pub(crate) struct SelectionArgs {
    /// Keys in this database
    #[arg(long, value_name = "N", value_parser = values::database, value_delimiter = ',')]
    db: Vec<u32>,

    /// Keys that match this pattern, as in KEYS
    #[arg(long, value_name = "GLOB", allow_hyphen_values = true)]
    key: Vec<OsString>,

    /// Keys named in this file, one a line
    ///
    /// Names are exact, and those that are not found are listed. The file may be UTF-8, UTF-16 or Windows-1252, or the
    /// output of `export --format keys`. `-` is standard input.
    #[arg(long, value_name = "FILE")]
    keys_from: Vec<PathBuf>,

    /// Keys that contain a match for this regular expression
    #[arg(long, value_name = "RE", allow_hyphen_values = true, hide_short_help = true)]
    regex: Vec<Regex>,

    /// Leave out keys that match this pattern
    #[arg(long, value_name = "GLOB", allow_hyphen_values = true)]
    exclude: Vec<OsString>,

    /// Keys of this type, such as hash or zset
    ///
    /// One of string, list, set, zset, hash, stream, array, module, bitmap, gcra, path-hash and keydb-cron.
    #[arg(long = "type", value_name = "TYPE", value_parser = values::key_type, value_delimiter = ',')]
    types: Vec<KeyType>,

    /// Keys in this range of cluster hash slots
    #[arg(long, value_name = "A-B", value_parser = values::slots, value_delimiter = ',', hide_short_help = true)]
    slot: Vec<RangeInclusive<u16>>,

    /// Keys whose value takes at least this much space in a dump, uncompressed
    #[arg(long, value_name = "SIZE", value_parser = values::size, hide_short_help = true)]
    min_size: Option<u64>,

    /// Keys that have an expiry
    #[arg(long, hide_short_help = true)]
    expiring: bool,

    /// Keys that have no expiry
    #[arg(long, conflicts_with = "expiring", hide_short_help = true)]
    persistent: bool,

    /// Leave out keys, fields and members that have expired by --now
    #[arg(long, hide_short_help = true)]
    drop_expired: bool,

    #[arg(skip)]
    key_list: OnceLock<Arc<KeyList>>,
}

impl SelectionArgs {
    /// Reads the files of `--keys-from`. Call it before [`Self::selection`].
    pub(crate) fn read_key_lists(&self) -> Result<()> {
        if !self.keys_from.is_empty() {
            let mut list = KeyList::default();
            for path in &self.keys_from {
                list.add_lines(&input::read_whole(path, KeyList::MAX_FILE_SIZE)?);
            }
            self.key_list.get_or_init(|| Arc::new(list));
        }
        Ok(())
    }

    pub(crate) fn reads_standard_input(&self) -> bool {
        self.keys_from.iter().any(|path| input::is_standard_input(path))
    }

    pub(crate) fn selection(&self, read: &ReadArgs) -> Selection {
        Selection { names: self.key_list.get().cloned(), ..self.without_names(read.now_ms()) }
    }

    fn without_names(&self, now_ms: i64) -> Selection {
        Selection {
            dbs: self.db.clone(),
            globs: globs(&self.key),
            regexes: self.regex.clone(),
            excluded: globs(&self.exclude),
            types: self.types.clone(),
            slots: self.slot.clone(),
            min_size: self.min_size.unwrap_or(0),
            has_expiry: (self.expiring || self.persistent).then_some(self.expiring),
            live_at_ms: self.drop_expired.then_some(now_ms),
            ..Selection::default()
        }
    }

    /// Lists the names of `--keys-from` that no source had. Call it after the sources have been read.
    pub(crate) fn warn_of_missing_names(&self) {
        let Some(list) = self.key_list.get() else { return };
        let missing: Vec<_> = list.missing().map(|name| format!("\n  {}", quoted_in_full(name))).collect();
        if list.is_empty() {
            terminal::warning("--keys-from names no key");
        } else if !missing.is_empty() {
            let names = count(missing.len() as u64, "name");
            let among = if self.without_names(0).is_everything() { "" } else { " among the selected keys" };
            terminal::warning(format_args!("{names} from --keys-from not found{among}:{}", missing.concat()));
        }
    }
}

pub(crate) fn globs(given: &[OsString]) -> Vec<Vec<u8>> {
    given.iter().map(|glob| glob.as_encoded_bytes().to_vec()).collect()
}
