//! The options that make a valid source `rejected`.

use std::ffi::OsString;

use crate::check::{self, Baseline, Rules};
use crate::cli::args::{globs, values};
use crate::diagnostics::Result;
use crate::model::Target;
use crate::source::{Location, Source};

#[derive(clap::Args)]
#[command(next_help_heading = "Rules (a valid source that fails one is `rejected`, with status 1)")]
pub(super) struct RuleArgs {
    /// This server must load all of it, such as redis-7.4
    ///
    /// One of redis-2.8 to redis-8.12, valkey-7.2 to valkey-9.2, or rdb-N.
    #[arg(long, value_name = "SERVER")]
    target: Option<Target>,

    /// The target's `databases` setting [default: from the source's redis.conf, or 16]
    #[arg(long, value_name = "N", requires = "target", value_parser = clap::value_parser!(u32).range(1..))]
    #[arg(hide_short_help = true)]
    databases: Option<u32>,

    /// A module that the target has: its name in MODULE LIST, a data type such as ReJSON-RL, or its command prefix
    #[arg(long, value_name = "NAME", requires = "target", value_delimiter = ',', hide_short_help = true)]
    module: Vec<String>,

    /// It must be no older than this, such as 26h
    #[arg(long, value_name = "DURATION", value_parser = values::duration)]
    max_age: Option<u64>,

    /// The dump or AOF base must have a checksum
    #[arg(long)]
    require_checksum: bool,

    /// It must hold at least this many keys
    #[arg(long, value_name = "N")]
    min_keys: Option<u64>,

    /// It must have a key that matches this pattern
    ///
    /// If repeated, each pattern must match some key.
    #[arg(long, value_name = "GLOB", allow_hyphen_values = true)]
    require_key: Vec<OsString>,

    /// No value may take more space than this in a dump, uncompressed
    #[arg(hide_short_help = true, long, value_name = "SIZE", value_parser = values::size)]
    max_key_size: Option<u64>,

    /// Compare the number of keys with this earlier backup
    #[arg(long, value_name = "OLDER")]
    pub(super) baseline: Option<Location>,

    /// The allowed drop in keys since --baseline
    #[arg(long, value_name = "PERCENT", requires = "baseline", default_value = "10%", value_parser = percent)]
    max_shrink: f64,
}

impl RuleArgs {
    /// Reads `baseline`, which is the source that the option names.
    pub(super) fn rules(&self, baseline: Option<Source>) -> Result<Rules> {
        let counted = |source: Source| {
            let path = source.path().to_owned();
            check::count_keys(source).map(|keys| Baseline { path, keys, max_shrink_percent: self.max_shrink })
        };
        Ok(Rules {
            target: self.target,
            databases: self.databases,
            modules: self.module.clone(),
            max_age_ms: self.max_age,
            require_checksum: self.require_checksum,
            min_keys: self.min_keys,
            required_keys: globs(&self.require_key),
            max_key_size: self.max_key_size,
            baseline: baseline.map(counted).transpose()?,
        })
    }
}

/// Parses a percentage. The `%` is required, since `0.1` could be a tenth or a thousandth.
fn percent(text: &str) -> Result<f64, String> {
    let number = text.trim().strip_suffix('%').or((text == "0").then_some(text));
    let number = number.and_then(|number| number.trim().parse().ok()).filter(|number| (0.0..=100.0).contains(number));
    number.ok_or("expected a percentage from 0% to 100%, with the % sign".to_owned())
}
