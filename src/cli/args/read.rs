//! The options for reading a source.

use std::io::IsTerminal;

use super::connection::ConnectionArgs;
use super::values;
use crate::cli::passed_over;
use crate::cli::terminal::{self, Progress};
use crate::diagnostics::Result;
use crate::engine::Renames;
use crate::model::{Server, Target};
use crate::rdb::read::ReadLimits;
use crate::source::{self, Location, Position, Rewind, Source, Spooling};

const POINT_IN_TIME: &str = "Point in time of an AOF (a transaction is kept or dropped whole)";

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct ReadArgs {
    /// Continue where data would be lost, and list the losses
    ///
    /// Examples are a module's commands in an AOF, and a type that the target does not have.
    #[arg(long)]
    pub(crate) allow_loss: bool,

    /// Use this as the current time [default: the system clock]
    ///
    /// It applies to ages, to expiries, and to relative expiries in an AOF without timestamps. Give Unix seconds or
    /// milliseconds, RFC 3339, or `2026-12-21 05:00` in UTC.
    #[arg(long, value_name = "TIME", value_parser = values::time, hide_short_help = true)]
    pub(crate) now: Option<i64>,

    /// Refuse any single string that is longer than this
    #[arg(long, value_name = "SIZE", value_parser = values::size, default_value = "1GiB", hide_short_help = true)]
    max_string_size: u64,

    /// Load the source into memory as a server would, even if it looks like a dump; `check` then reports commands that
    /// fail
    #[arg(long, hide_short_help = true)]
    replay: bool,

    /// Stop a replay or a decompression before the process uses more memory than this [default: 90% of what is free]
    #[arg(long, value_name = "SIZE", value_parser = values::size, hide_short_help = true)]
    max_memory: Option<u64>,

    /// Stop a Lua script that runs for longer than this [default: 60s, or 2,000,000,000 instructions]
    #[arg(long, value_name = "DURATION", value_parser = values::duration, hide_short_help = true)]
    max_script_time: Option<u64>,

    #[command(flatten)]
    writer: WrittenByArgs,

    /// Read the AOF only up to the end of this second
    #[arg(long, value_name = "TIME", value_parser = values::time, help_heading = POINT_IN_TIME)]
    until: Option<i64>,

    /// Read only the commands that end at or before this offset
    #[arg(long, value_name = "[FILE:]N", value_parser = values::position())]
    #[arg(help_heading = POINT_IN_TIME, hide_short_help = true)]
    until_offset: Option<Position>,

    /// Skip every command of this name, such as FLUSHALL
    #[arg(long, value_name = "COMMAND", value_parser = values::command_name, value_delimiter = ',')]
    #[arg(help_heading = POINT_IN_TIME)]
    skip: Vec<String>,

    /// Skip the command that starts at this offset
    #[arg(long, value_name = "[FILE:]N", value_parser = values::position())]
    #[arg(help_heading = POINT_IN_TIME, hide_short_help = true)]
    skip_offset: Vec<Position>,

    #[command(flatten)]
    connection: ConnectionArgs,
}

#[derive(clap::Args)]
pub(crate) struct WrittenByArgs {
    /// The server that wrote the AOF, such as valkey-9.1, where the files do not say
    #[arg(long, value_name = "SERVER", hide_short_help = true)]
    written_by: Option<Target>,

    /// The server that wrote the AOF was configured with `rename-command OLD NEW`
    #[arg(long, value_name = "OLD=NEW", value_parser = values::pair, hide_short_help = true)]
    rename_command: Vec<(String, String)>,
}

impl WrittenByArgs {
    pub(crate) fn server(&self) -> Option<Server> {
        self.written_by.map(|target| target.server)
    }

    pub(crate) fn renames(&self) -> Renames {
        Renames { pairs: self.rename_command.clone(), removed_names: Vec::new() }
    }
}

impl ReadArgs {
    pub(crate) fn now_ms(&self) -> i64 {
        static STARTED_AT: std::sync::LazyLock<i64> =
            std::sync::LazyLock::new(|| jiff::Timestamp::now().as_millisecond());
        self.now.unwrap_or_else(|| *STARTED_AT)
    }

    fn source_options(&self, progress: &Progress) -> source::Options {
        let limits = ReadLimits { max_string: self.max_string_size, ..ReadLimits::default() };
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
            remote: self.connection.options(),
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

    pub(crate) fn asks_for_a_replay(&self) -> bool {
        self.replay || self.rewind().is_requested()
    }

    pub(crate) fn open(&self, location: &Location, progress: &Progress) -> Result<Source> {
        self.open_spooling(location, progress, Spooling::None)
    }

    /// Opens several sources. If any is an AOF, a point in time applies only to the AOFs.
    pub(crate) fn open_all(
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
        if self.rewind().is_requested() {
            let are_aofs = sources.iter().map(Source::has_commands).collect::<Result<Vec<_>>>()?;
            let has_an_aof = are_aofs.contains(&true);
            for (source, is_aof) in sources.iter_mut().zip(are_aofs) {
                if has_an_aof && !is_aof {
                    source.options.rewind = Rewind::default();
                }
            }
        }
        Ok(sources)
    }

    pub(crate) fn open_spooling(&self, location: &Location, progress: &Progress, spooling: Spooling) -> Result<Source> {
        if location.is_standard_input() && std::io::stdin().is_terminal() {
            terminal::note("reading standard input");
        }
        let source = Source::open_with(location, source::Options { spooling, ..self.source_options(progress) })?;
        passed_over::print(&source);
        progress.set_total(source.size());
        Ok(source)
    }
}
