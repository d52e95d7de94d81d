//! The options that describe the server an output is for.

use std::path::Path;

use crate::cli::signals::clean_up_on_signals;
use crate::convert::{BaseFormat, Destination};
use crate::model::{Modules, Setup, Target};

#[derive(clap::Args)]
#[command(next_help_heading = "Target server")]
pub(crate) struct TargetArgs {
    /// The server that must load the output, such as redis-7.4
    ///
    /// One of redis-2.8 to redis-8.12, valkey-7.2 to valkey-9.2, or rdb-N. The default is the server that wrote the
    /// source; if that is not recorded, it is the oldest server that can hold the data.
    #[arg(long, value_name = "SERVER")]
    target: Option<Target>,

    /// The target's `databases` setting; a key in a higher database is a loss [default: enough, or 1 for a cluster]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), hide_short_help = true)]
    databases: Option<u32>,

    /// A module that the target has loaded; data of other modules is a loss [default: any module made for the target]
    #[arg(long, value_name = "NAME", value_delimiter = ',', hide_short_help = true)]
    module: Vec<String>,

    /// Do not compress strings, as with `rdbcompression no`
    #[arg(long, hide_short_help = true)]
    no_compression: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum BaseArg {
    /// An RDB dump: smaller, and faster to load (Redis 4 and later)
    Rdb,
    /// Commands, as with `aof-use-rdb-preamble no`
    Commands,
}

impl TargetArgs {
    pub(crate) fn setup(&self) -> Setup {
        let modules = if self.module.is_empty() { Modules::All } else { Modules::Named(self.module.clone()) };
        Setup { databases: self.databases, modules }
    }

    /// Returns whether the target must be worked out from the sources.
    pub(crate) fn is_implicit(&self) -> bool {
        self.target.is_none()
    }

    /// Returns where to write, and from now on has signals remove unfinished outputs.
    pub(crate) fn destination(&self, path: &Path, force: bool, base: Option<BaseArg>) -> Destination {
        clean_up_on_signals();
        let base = base.map(|base| match base {
            BaseArg::Rdb => BaseFormat::Dump,
            BaseArg::Commands => BaseFormat::Commands,
        });
        Destination { path: path.to_owned(), force, target: self.target, compress: !self.no_compression, base }
    }
}
