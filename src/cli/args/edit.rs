//! The options that change keys on their way to an output.

use super::values;
use crate::diagnostics::{Error, Result};
use crate::rdb::read::ExpiryChange;
use crate::source::{Prepared, Source, Spooling};
use crate::transfer::{Edits, OnConflict, Transfer};

#[derive(clap::Args)]
#[command(next_help_heading = "Editing keys (after selecting them)")]
pub(crate) struct EditArgs {
    /// Move the keys of database A to database B
    #[arg(long, value_name = "A=B", value_parser = values::database_pair, value_delimiter = ',')]
    map_db: Vec<(u32, u32)>,

    /// Replace this prefix of key names
    ///
    /// If repeated, the first that matches applies. Either side may be empty.
    #[arg(long, value_name = "OLD=NEW", value_parser = values::pair, allow_hyphen_values = true)]
    rename_prefix: Vec<(String, String)>,

    /// Remove the expiry of every key, field and member
    #[arg(long, hide_short_help = true)]
    strip_expiry: bool,

    /// Move every expiry by this much, such as 26h or -90m
    #[arg(long, value_name = "DURATION", value_parser = values::signed_duration, allow_hyphen_values = true)]
    #[arg(conflicts_with = "strip_expiry", hide_short_help = true)]
    shift_expiry: Option<i64>,

    /// Leave out the keys and aux data of this module type, named as `rdbkit info` shows it
    #[arg(long, value_name = "NAME", value_parser = values::module_name, value_delimiter = ',', hide_short_help = true)]
    drop_module: Vec<String>,

    /// Leave out the function libraries
    #[arg(long, hide_short_help = true)]
    drop_functions: bool,

    /// Which to keep when two keys have the same name [default: stop with an error]
    #[arg(long, value_enum, ignore_case = true, value_name = "WHICH", hide_short_help = true)]
    on_conflict: Option<OnConflictArg>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum OnConflictArg {
    First,
    Last,
}

impl EditArgs {
    pub(crate) fn validate(&self) -> Result<()> {
        let is_contradicted = |&&(db, to): &&(u32, u32)| self.map_db.iter().any(|other| other.0 == db && other.1 != to);
        match self.map_db.iter().find(is_contradicted) {
            Some((db, _)) => Err(Error::usage(format!("--map-db moves database {db} to two places"))),
            None => Ok(()),
        }
    }

    /// Returns which piped sources will be read twice. Finding the oldest server that can hold a JSON export takes a
    /// pass of its own.
    pub(crate) fn spooling(&self, has_implicit_target: bool) -> Spooling {
        match self.on_conflict {
            Some(_) => Spooling::All,
            None if has_implicit_target => Spooling::Exports,
            None => Spooling::None,
        }
    }

    pub(crate) fn prepare<'s>(&self, sources: &'s mut [Source]) -> Result<Vec<Prepared<'s>>> {
        sources.iter_mut().for_each(|source| source.options.drops_functions = self.drop_functions);
        sources.iter().map(Source::prepare).collect()
    }

    /// Returns a transfer of all keys of `sources`, with these edits.
    pub(crate) fn transfer<'a>(&self, sources: &'a [Prepared<'a>]) -> Transfer<'a> {
        let edits = Edits {
            databases: self.map_db.clone(),
            prefixes: self.rename_prefix.iter().map(|(old, new)| (old.clone().into(), new.clone().into())).collect(),
            retime: self.strip_expiry.then_some(ExpiryChange::Strip).or(self.shift_expiry.map(ExpiryChange::Shift)),
            dropped_modules: self.drop_module.clone(),
            drops_functions: self.drop_functions,
        };
        let on_conflict = match self.on_conflict {
            None => OnConflict::Stop,
            Some(OnConflictArg::First) => OnConflict::First,
            Some(OnConflictArg::Last) => OnConflict::Last,
        };
        let allow_loss = sources.iter().all(|prepared| prepared.source.options.allow_loss);
        Transfer { edits, on_conflict, allow_loss, ..Transfer::of(sources) }
    }
}
