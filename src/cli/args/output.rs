//! Where a command's data goes, and the options that say so.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use crate::cli::signals::clean_up_on_signals;
use crate::cli::{output_name, terminal};
use crate::diagnostics::{Error, Result, shell_quote};
use crate::files::{Inputs, Output, owner_without_access};
use crate::platform::Owner;

// For data that goes to standard output unless a file is named. Clap would show a doc comment as help.
#[derive(clap::Args)]
pub(crate) struct OutputArgs {
    /// Write to this file instead of standard output
    ///
    /// The file appears only when it is complete.
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Replace the output if it exists
    #[arg(long)]
    force: bool,
}

impl OutputArgs {
    pub(crate) fn is_given(&self) -> bool {
        self.output.is_some()
    }

    /// See [`output_name::warn_if_misleading`].
    pub(crate) fn warn_if_misleading(&self, content: &str, extensions: &[&str]) {
        if let Some(path) = &self.output {
            output_name::warn_if_misleading(path, content, extensions);
        }
    }

    /// Returns whether a progress bar would draw over the data.
    pub(crate) fn is_terminal(&self) -> bool {
        !self.is_given() && std::io::stdout().is_terminal()
    }

    pub(crate) fn create(&self, inputs: &Inputs) -> Result<Output> {
        match &self.output {
            Some(path) => create(path, self.force, inputs),
            None => Output::stdout(),
        }
    }
}

// For a command that writes files, and prints a report on them.
#[derive(clap::Args)]
pub(crate) struct ReportArgs {
    /// Replace the output if it exists
    #[arg(long)]
    pub(crate) force: bool,

    /// Print the report as one JSON object
    #[arg(long)]
    pub(crate) json: bool,
}

pub(crate) fn create(path: &Path, force: bool, inputs: &Inputs) -> Result<Output> {
    clean_up_on_signals();
    Output::create(path, force, inputs)
}

/// Prints the `chown` that a server needs before it can load `path`, if root wrote it.
pub(crate) fn advise_on_the_owner(path: &Path) {
    if let Some(Owner { user, group }) = owner_without_access(path) {
        let command = format!("chown -R {user}:{group} {}", shell_quote(path));
        terminal::note(format_args!(
            "the directory belongs to another user; before a server uses the output, run `{command}`"
        ));
    }
}

pub(crate) fn refuse_resp_on_a_terminal(output: &Output) -> Result<()> {
    if output.is_terminal() {
        return Err(Error::usage("RESP is binary; pipe it to `redis-cli --pipe`, or name a file with -o"));
    }
    Ok(())
}
