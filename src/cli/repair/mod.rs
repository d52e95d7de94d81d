//! `rdbkit repair`

mod report;

use std::path::{Path, PathBuf};

use self::report::Report;
use super::options::{WriterArgs, announce};
use super::output::{self, Delivering};
use super::signals::clean_up_on_signals;
use super::terminal::{self, Progress};
use super::urls::{self, Connecting};
use super::{Status, values};
use crate::diagnostics::{Error, Result};
use crate::rdb::read::Limits;
use crate::repair::{Mode, Outcome, Plan};
use crate::source::{self, Location, Source};

/// Make a damaged dump or log loadable, and account for all that is lost
///
/// Alone, it prints the plan and changes nothing. By default it does only what loses no finished write; --salvage and
/// --truncate go further. It never prompts. Status 0 means that the source is sound, or that the result was written
/// and passes the deep check.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A dump, a log, a manifest or its folder, a server's data folder or its redis.conf; `-` is standard input
    #[arg(value_name = "SOURCE")]
    pub(super) source: Location,

    /// Write a repaired copy: a file, or a folder for a multi-part log
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Repair the source itself, after saving what is removed or replaced to a folder before-repair-N beside it
    #[arg(long, conflicts_with = "output")]
    in_place: bool,

    /// Leave out what is damaged, and keep all that is sound before and after it
    #[arg(long)]
    salvage: bool,

    /// Cut at the first damage, and give up all after it, later parts included
    #[arg(long, conflicts_with = "salvage")]
    truncate: bool,

    #[command(flatten)]
    delivering: Delivering,

    /// Take a longer string than this for damage
    #[arg(long, value_name = "SIZE", value_parser = values::size, default_value = "1GiB")]
    max_string_size: u64,

    #[command(flatten)]
    writer: WriterArgs,

    #[command(flatten)]
    connecting: Connecting,
}

const EXAMPLES: &str = "\
Examples:
  rdbkit repair /var/lib/redis
  rdbkit repair /var/lib/redis --in-place
  rdbkit repair dump.rdb --salvage -o saved.rdb";

pub(super) fn run(args: &Args) -> Result<Status> {
    if args.output.as_deref() == Some(Path::new("-")) {
        return Err(Error::usage("name a file or folder to write: the report goes to standard output"));
    }
    if args.in_place {
        urls::refuse(&args.source, "a server cannot be repaired in place; use -o")?;
    }
    let progress = Progress::new(true);
    let limits = Limits { max_string: args.max_string_size, ..Limits::default() };
    let options = source::Options {
        limits,
        renames: args.writer.renames(),
        written_by: args.writer.server(),
        takes_an_unused_folder: args.in_place,
        remote: args.connecting.options(),
        progress: progress.counter(),
        ..source::Options::default()
    };
    let mut source = Source::open_with(&args.source, options)?;
    announce(&source, &progress);
    if args.in_place || args.output.is_some() {
        source.refuse_if_ambiguous()?;
    }
    if args.in_place {
        source.report_compressed_files()?;
    }
    let plan = Plan::new(&source, args.mode())?;
    clean_up_on_signals();
    let (is_written, saved) = match (&plan.outcome, &args.output) {
        (Outcome::Sound | Outcome::Repairable, Some(path)) => {
            plan.write_copy(path, args.delivering.force).map(|()| (true, None))?
        }
        (Outcome::Repairable, None) if args.in_place => (true, plan.write_in_place()?),
        _ => (false, None),
    };
    drop(progress);
    let report = Report { args, plan: &plan, is_written, saved };
    let printed =
        if args.delivering.json { terminal::print_json(&report.as_json()) } else { terminal::print(&report.as_text()) };
    terminal::even_if_unread(printed)?;
    report.advise();
    args.output.iter().filter(|_| is_written).for_each(|path| output::advise_on_the_owner(path));
    let is_loadable = (is_written || plan.outcome == Outcome::Sound) && plan.beyond_its_reach.is_empty();
    Ok(if is_loadable { Status::Fine } else { Status::FoundSomething })
}

impl Args {
    fn mode(&self) -> Mode {
        match (self.salvage, self.truncate) {
            (true, _) => Mode::Salvage,
            (_, true) => Mode::Truncate,
            _ => Mode::Lossless,
        }
    }
}
