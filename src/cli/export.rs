//! `rdbkit export`

use super::args::output::refuse_resp_on_a_terminal;
use super::args::{EditArgs, OutputArgs, ReadArgs, SOURCE_HELP, SelectionArgs};
use super::conversion;
use super::status::Status;
use super::terminal::{self, Progress};
use crate::diagnostics::{Error, Result};
use crate::files::{Inputs, Output};
use crate::model::Target;
use crate::rdb::footprint::MemoryModel;
use crate::sink::{Commands, Csv, Json, JsonStyle, KeyNames, ParquetElements, ParquetSizes};
use crate::source::{Location, Spooling};
use crate::transfer::{Transfer, Transferred};

/// Print keys and values as JSON, CSV, RESP or Parquet
///
/// UTF-8 text is printed as it is; other bytes are printed as `base64:` and their encoding. Expired keys are included
/// unless --drop-expired is given. Damage stops the export with status 1.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[arg(help = SOURCE_HELP)]
    pub(super) source: Location,

    /// The output format
    #[arg(short, long, value_enum, ignore_case = true, default_value_t = Format::Jsonl)]
    format: Format,

    #[command(flatten)]
    output: OutputArgs,

    /// Print only the first N selected keys
    ///
    /// The rest of the source is still verified, since only the checksum at its end proves those keys right. To stop
    /// reading early, pipe the output to `head`.
    #[arg(long, value_name = "N")]
    limit: Option<u64>,

    /// For CSV, do not put `'` before a cell that a spreadsheet would run as a formula
    #[arg(long, hide_short_help = true)]
    raw_cells: bool,

    /// For RESP, send each value as one RESTORE command
    #[arg(long, hide_short_help = true)]
    restore: bool,

    /// For RESP, delete each key first
    #[arg(long)]
    replace: bool,

    /// For RESP, the server that will run the commands; for Parquet, the server whose memory use is estimated [default:
    /// the server that wrote the source]
    #[arg(long, value_name = "SERVER", hide_short_help = true)]
    target: Option<Target>,

    /// For Parquet, write a row for each element instead of for each key
    #[arg(long, hide_short_help = true)]
    values: bool,

    /// For Parquet, the value of the `source` column [default: the source's path]
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    source_name: Option<String>,

    #[command(flatten)]
    pub(super) selection: SelectionArgs,

    #[command(flatten)]
    edits: EditArgs,

    #[command(flatten)]
    read: ReadArgs,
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
    /// Key names only
    Keys,
    /// Commands for `redis-cli --pipe`
    Resp,
    /// Typed columns for DuckDB or Spark: a row for each key with its sizes, or with --values for each element
    Parquet,
}

impl Format {
    /// Returns the name of the format for a message, and the file extensions that suit it.
    fn name_and_extensions(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Format::Jsonl => ("JSON Lines", &["jsonl", "json"]),
            Format::Json | Format::NestedJson => ("JSON", &["json"]),
            Format::Csv => ("CSV", &["csv"]),
            Format::Keys => ("key names", &[]),
            Format::Resp => ("RESP commands", &["aof"]),
            Format::Parquet => ("Parquet", &["parquet"]),
        }
    }
}

const EXAMPLES: &str = "\
Examples:
  rdbkit export dump.rdb > keys.jsonl
  rdbkit export dump.rdb --type hash --key 'user:*' --format csv -o users.csv
  rdbkit export dump.rdb.gz --min-size 10MB --limit 20 --format keys
  rdbkit export shard-1.rdb --format parquet -o shard-1.parquet
  rdbkit export dump.rdb --format resp --replace | redis-cli --pipe";

pub(super) fn run(args: &Args) -> Result<Status> {
    args.validate()?;
    let is_resp = args.format == Format::Resp;
    let progress = Progress::new(!args.output.is_terminal());
    let spooling =
        if args.limit.is_some() { Spooling::All } else { args.edits.spooling(is_resp && args.target.is_none()) };
    let mut sources = [args.read.open_spooling(&args.source, &progress, spooling)?];
    let mut output = args.output.create(&Inputs::of(&sources))?;
    match args.format {
        Format::Resp => refuse_resp_on_a_terminal(&output)?,
        Format::Parquet if output.is_terminal() => return Err(Error::usage("Parquet is binary; name a file with -o")),
        _ => {}
    }
    let prepared = args.edits.prepare(&mut sources)?;
    let selection = args.selection.selection(&args.read);
    let done = write(args, Transfer { selection, limit: args.limit, ..args.edits.transfer(&prepared) }, &mut output)?;
    output.finish()?;
    drop(progress);
    conversion::print_warnings(&done);
    if is_resp {
        terminal::losses(&done.losses);
    } else if !done.losses.is_empty() {
        terminal::note(format_args!("this format leaves out the following, which jsonl keeps:\n{}", done.losses));
    }
    let (content, extensions) = args.format.name_and_extensions();
    args.output.warn_if_misleading(content, extensions);
    Ok(Status::Fine)
}

fn write(args: &Args, mut transfer: Transfer<'_>, output: &mut Output) -> Result<Transferred> {
    let prepared = &transfer.sources[0];
    let source = args.source_name.clone().unwrap_or_else(|| prepared.source.path().to_string_lossy().into_owned());
    match args.format {
        Format::Jsonl => transfer.write_to(&Json(JsonStyle::Lines), output),
        Format::Json => transfer.write_to(&Json(JsonStyle::Array), output),
        Format::NestedJson => transfer.write_to(&Json(JsonStyle::Nested), output),
        Format::Csv => {
            transfer.write_to(&Csv { raw_cells: args.raw_cells, for_a_terminal: output.is_terminal() }, output)
        }
        Format::Keys => transfer.write_to(&KeyNames, output),
        Format::Parquet if args.values => transfer.write_to(&ParquetElements { source }, output),
        Format::Parquet => {
            let model = MemoryModel::new(super::memory::target_for(prepared, args.target)?);
            transfer.write_to(&ParquetSizes { source, model }, output)
        }
        Format::Resp => {
            transfer.edits.drops_functions |= transfer.selection.picks_keys() || transfer.limit.is_some();
            let settings = transfer.target_settings(args.target, true, &std::env::temp_dir())?;
            prepared.source.refuse_if_ambiguous()?;
            if args.restore {
                settings.refuse_if_in_doubt()?;
            }
            transfer.write_to(&Commands { settings, restore: args.restore, replace: args.replace }, output)
        }
    }
}

impl Args {
    fn validate(&self) -> Result<()> {
        if self.format != Format::Resp && (self.restore || self.replace) {
            return Err(Error::usage("--restore and --replace are for --format resp"));
        }
        let is_parquet = self.format == Format::Parquet;
        if !is_parquet && (self.values || self.source_name.is_some()) {
            return Err(Error::usage("--values and --source-name are for --format parquet"));
        }
        if self.target.is_some() && self.format != Format::Resp && (!is_parquet || self.values) {
            return Err(Error::usage("--target is for --format resp, and for --format parquet without --values"));
        }
        self.edits.validate()
    }
}
