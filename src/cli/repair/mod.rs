//! `rdbkit repair`

mod report;

use std::path::{Path, PathBuf};

use self::report::Report;
use super::args::{ConnectionArgs, ReportArgs, WrittenByArgs, output, values};
use super::signals::clean_up_on_signals;
use super::status::Status;
use super::terminal::{self, Progress};
use super::{parse, passed_over};
use crate::diagnostics::{Error, Result};
use crate::rdb::read::ReadLimits;
use crate::repair::{Outcome, Plan, RepairMode};
use crate::source::{self, Location, Source};

/// Make a damaged dump or AOF loadable, and list everything that is lost
///
/// Without -o or --in-place, it prints the plan and changes nothing. By default it makes only repairs that lose no
/// completed write; --salvage and --truncate go further. It never prompts. Status 0 means that the source is valid, or
/// that the result was written and passes `rdbkit check`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A dump, AOF, directory or redis.conf; `-` is stdin
    #[arg(value_name = "SOURCE")]
    pub(super) source: Location,

    /// Write a repaired copy: a file, or a directory for a multi-part AOF
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Repair the source itself, after saving what is removed or replaced in a directory before-repair-N beside it
    #[arg(long, conflicts_with = "output")]
    in_place: bool,

    /// Skip the damage, and keep all valid data before and after it
    #[arg(long)]
    salvage: bool,

    /// Truncate at the first damage, and lose everything after it, including later AOF files
    #[arg(long, conflicts_with = "salvage")]
    truncate: bool,

    #[command(flatten)]
    report: ReportArgs,

    /// Treat any string that is longer than this as damage
    #[arg(long, value_name = "SIZE", value_parser = values::size, default_value = "1GiB", hide_short_help = true)]
    max_string_size: u64,

    #[command(flatten)]
    writer: WrittenByArgs,

    #[command(flatten)]
    connection: ConnectionArgs,
}

const EXAMPLES: &str = "\
Examples:
  rdbkit repair /var/lib/redis
  rdbkit repair /var/lib/redis --in-place
  rdbkit repair dump.rdb --salvage -o saved.rdb";

pub(super) fn run(args: &Args) -> Result<Status> {
    if args.output.as_deref() == Some(Path::new("-")) {
        return Err(Error::usage("name a file or directory to write: the report goes to standard output"));
    }
    if args.in_place {
        parse::refuse_url(&args.source, "a server cannot be repaired in place; use -o")?;
    }
    let progress = Progress::new(true);
    let limits = ReadLimits { max_string: args.max_string_size, ..ReadLimits::default() };
    let options = source::Options {
        limits,
        renames: args.writer.renames(),
        written_by: args.writer.server(),
        allows_unused_directory: args.in_place,
        remote: args.connection.options(),
        progress: progress.counter(),
        ..source::Options::default()
    };
    let mut source = Source::open_with(&args.source, options)?;
    passed_over::print(&source);
    progress.set_total(source.size());
    if args.in_place || args.output.is_some() {
        source.refuse_if_ambiguous()?;
    }
    if args.in_place {
        source.report_compressed_files()?;
    }
    let plan = Plan::new(&source, args.mode())?;
    clean_up_on_signals();
    let (is_written, saved) = match (&plan.outcome, &args.output) {
        (Outcome::Valid | Outcome::Repairable, Some(path)) => {
            plan.write_copy(path, args.report.force).map(|()| (true, None))?
        }
        (Outcome::Repairable, None) if args.in_place => (true, plan.write_in_place()?),
        _ => (false, None),
    };
    drop(progress);
    let report = Report { args, plan: &plan, is_written, saved };
    let printed =
        if args.report.json { terminal::print_json(&report.as_json()) } else { terminal::print(&report.as_text()) };
    terminal::ignore_broken_pipe(printed)?;
    report.advise();
    args.output.iter().filter(|_| is_written).for_each(|path| output::advise_on_the_owner(path));
    let is_loadable = (is_written || plan.outcome == Outcome::Valid) && plan.setup_errors.is_empty();
    Ok(if is_loadable { Status::Fine } else { Status::FoundSomething })
}

impl Args {
    fn mode(&self) -> RepairMode {
        match (self.salvage, self.truncate) {
            (true, _) => RepairMode::Salvage,
            (_, true) => RepairMode::Truncate,
            _ => RepairMode::Lossless,
        }
    }
}
