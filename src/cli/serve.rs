//! `rdbkit serve`

use std::path::PathBuf;

use super::Status;
use super::options::Reading;
use super::terminal::Progress;
use crate::diagnostics::Result;

/// Answer Redis clients from a source
#[derive(clap::Args)]
pub(super) struct Args {
    /// A dump, log, manifest or folder
    pub(super) source: PathBuf,

    /// Listen on this Unix socket
    #[arg(long, value_name = "PATH")]
    unixsocket: PathBuf,

    /// Take writes, in memory only
    #[arg(long, required = true)]
    writable: bool,

    #[command(flatten)]
    reading: Reading,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let (engine, _) = args.reading.open(&args.source, &Progress::new(false))?.load()?;
    crate::server::serve(engine, &args.unixsocket, || jiff::Timestamp::now().as_millisecond()).map(|()| Status::Fine)
}
