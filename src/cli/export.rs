//! `rdbkit export`

use super::Status;
use super::options::{Reading, Selecting};
use super::output::{Redirecting, refuse_resp_on_a_terminal};
use super::terminal::{self, Progress};
use crate::diagnostics::{Error, Losses, Result};
use crate::model::Target;
use crate::rdb::footprint::Model;
use crate::sink::atomic::{Inputs, Output};
use crate::sink::transfer::{Edits, Transfer};
use crate::sink::{self, Commands, Csv, Json, Keys, Layout, Out, ParquetElements, ParquetSizes};
use crate::source::{Location, Selection, Source, Spooling, Summary};

/// Print the keys and their values
///
/// Text that is UTF-8 stands as it is; other bytes are written as `base64:` and their encoding. The file is shown as it
/// is, with its expired keys, unless --drop-expired is given. Damage stops the export with status 1.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A dump, log, manifest, folder, JSON export or server's URL; `-` is standard input
    pub(super) source: Location,

    /// What to print
    #[arg(short, long, value_enum, ignore_case = true, default_value_t = Format::Jsonl)]
    format: Format,

    #[command(flatten)]
    redirecting: Redirecting,

    /// In CSV, put no `'` before a cell that a spreadsheet would run as a formula
    #[arg(long)]
    raw_cells: bool,

    /// In RESP, send each value as one RESTORE payload
    #[arg(long)]
    restore: bool,

    /// In RESP, delete each key first
    #[arg(long)]
    replace: bool,

    /// In RESP, the server that is to take the commands, such as redis-7.0; in Parquet, the one whose memory is
    /// estimated [default: the source's own]
    #[arg(long, value_name = "SERVER")]
    target: Option<Target>,

    /// In Parquet, a row for each element instead of one for each key
    #[arg(long)]
    values: bool,

    /// In Parquet, what the `source` column holds [default: the source's path]
    #[arg(long, value_name = "NAME")]
    source_name: Option<String>,

    #[command(flatten)]
    selecting: Selecting,

    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// One JSON object for each key, on a line of its own; loses nothing
    #[value(alias = "ndjson")]
    Jsonl,
    /// The same objects in one array
    Json,
    /// One object of names and values for each database, as redis-rdb-tools and librdb print
    NestedJson,
    /// A row for each element
    Csv,
    /// The names alone
    Keys,
    /// Commands for `redis-cli --pipe`
    Resp,
    /// Typed columns for DuckDB or Spark: a row for each key with its sizes, or with --values for each element
    Parquet,
}

impl Format {
    /// What a file of it holds, and the endings of names that suit it.
    fn naming(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Format::Jsonl => ("JSON Lines", &["jsonl", "json"]),
            Format::Json | Format::NestedJson => ("JSON", &["json"]),
            Format::Csv => ("CSV", &["csv"]),
            Format::Keys => ("keys' names", &[]),
            Format::Resp => ("RESP commands", &["aof"]),
            Format::Parquet => ("Parquet", &["parquet"]),
        }
    }
}

const EXAMPLES: &str = "\
Examples:
  rdbkit export dump.rdb > keys.jsonl
  rdbkit export dump.rdb --type hash --key 'user:*' --format csv -o users.csv
  rdbkit export dump.rdb.gz --min-size 10MB --format keys
  rdbkit export shard-1.rdb --format parquet -o shard-1.parquet
  rdbkit export dump.rdb --format resp --replace | redis-cli --pipe";

pub(super) fn run(args: &Args) -> Result<Status> {
    let (status, (holds, fitting)) = (export(args)?, args.format.naming());
    args.redirecting.warn_if_misleading(holds, fitting);
    Ok(status)
}

fn export(args: &Args) -> Result<Status> {
    if args.format != Format::Resp && (args.restore || args.replace) {
        return Err(Error::usage("--restore and --replace are for --format resp"));
    }
    let is_parquet = args.format == Format::Parquet;
    if !is_parquet && (args.values || args.source_name.is_some()) {
        return Err(Error::usage("--values and --source-name are for --format parquet"));
    }
    if args.target.is_some() && args.format != Format::Resp && (!is_parquet || args.values) {
        return Err(Error::usage("--target is for --format resp, and for --format parquet without --values"));
    }
    let progress = Progress::new(!args.redirecting.fills_the_terminal());
    let spooling =
        if args.format == Format::Resp && args.target.is_none() { Spooling::Exports } else { Spooling::None };
    let source = args.reading.open_spooling(&args.source, &progress, spooling)?;
    let selection = args.selecting.selection(&args.reading);
    let mut output = args.redirecting.create(&Inputs::of([&source]))?;
    if is_parquet && output.is_terminal() {
        return Err(Error::usage("Parquet is binary; name a file with -o"));
    }
    let csv = Csv { raw_cells: args.raw_cells, for_a_terminal: output.is_terminal() };
    let out = &mut output.out();
    let (summary, left_out) = match args.format {
        Format::Jsonl => sink::export(&source, &selection, &Json(Layout::Lines), out),
        Format::Json => sink::export(&source, &selection, &Json(Layout::Array), out),
        Format::NestedJson => sink::export(&source, &selection, &Json(Layout::Nested), out),
        Format::Csv => sink::export(&source, &selection, &csv, out),
        Format::Resp => return commands(args, &source, selection, output, progress),
        Format::Parquet => parquet(args, &source, &selection, out),
        Format::Keys => sink::export(&source, &selection, &Keys, out),
    }?;
    output.finish()?;
    drop(progress);
    terminal::remarks(&summary);
    if !left_out.is_empty() {
        terminal::note(format_args!("this format has no place for what follows; jsonl has\n{left_out}"));
    }
    Ok(Status::Fine)
}

fn parquet(args: &Args, source: &Source, selection: &Selection, out: &mut Out<'_>) -> Result<(Summary, Losses)> {
    let name = args.source_name.clone().unwrap_or_else(|| source.path().to_string_lossy().into_owned());
    if args.values {
        return sink::export(source, selection, &ParquetElements { source: name }, out);
    }
    let prepared = source.prepare()?;
    let model = Model::new(super::memory::target_for(&prepared, args.target)?);
    sink::export_prepared(&prepared, selection, &ParquetSizes { source: name, model }, out)
}

/// Unlike the other formats, this one changes a server, so what it cannot hold is a loss.
fn commands(
    args: &Args,
    source: &Source,
    selection: Selection,
    mut output: Output,
    progress: Progress,
) -> Result<Status> {
    refuse_resp_on_a_terminal(&output)?;
    let sources = [source.prepare()?];
    let edits = Edits { drops_functions: selection.picks_keys(), ..Edits::default() };
    let transfer = Transfer { selection, edits, allow_loss: args.reading.allow_loss, ..Transfer::of(&sources) };
    let writing = transfer.writing(args.target, true, &std::env::temp_dir())?;
    source.refuse_if_ambiguous()?;
    if args.restore {
        writing.refuse_if_in_doubt()?;
    }
    let (format, is_final) = (Commands { writing, restore: args.restore, replace: args.replace }, output.is_final());
    let done = transfer.run_carefully(&format, &mut output.out(), is_final)?;
    output.finish()?;
    drop(progress);
    super::writing::remarks(&done);
    Ok(Status::Fine)
}
