//! Where a command's data goes, and the options that say so.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::signals::clean_up_on_signals;
use super::{output_name, terminal};
use crate::diagnostics::{Error, Result, shell_word};
use crate::platform::Owner;
use crate::sink::atomic::{Inputs, Output};
use crate::sink::rights;

// For data that goes to standard output unless a file is named. Clap would show a doc comment as help.
#[derive(clap::Args)]
pub(super) struct Redirecting {
    /// Write to this file, which appears only when it is whole
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Replace the output if it exists
    #[arg(long)]
    force: bool,
}

impl Redirecting {
    pub(super) fn is_given(&self) -> bool {
        self.output.is_some()
    }

    /// See [`output_name::warn_if_misleading`].
    pub(super) fn warn_if_misleading(&self, holds: &str, fitting: &[&str]) {
        if let Some(path) = &self.output {
            output_name::warn_if_misleading(path, holds, fitting);
        }
    }

    /// Whether a progress bar would draw over the data.
    pub(super) fn fills_the_terminal(&self) -> bool {
        !self.is_given() && std::io::stdout().is_terminal()
    }

    pub(super) fn create(&self, inputs: &Inputs) -> Result<Output> {
        match &self.output {
            Some(path) => create(path, self.force, inputs),
            None => Output::stdout(),
        }
    }
}

// For a command that writes files, and prints a report on them.
#[derive(clap::Args)]
pub(super) struct Delivering {
    /// Replace the output if it exists
    #[arg(long)]
    pub(super) force: bool,

    /// Report as one JSON object
    #[arg(long)]
    pub(super) json: bool,
}

pub(super) fn create(path: &Path, force: bool, inputs: &Inputs) -> Result<Output> {
    clean_up_on_signals();
    Output::create(path, force, inputs)
}

/// For a file or folder that a server is to load.
pub(super) fn advise_on_the_owner(path: &Path) {
    if let Some(Owner { user, group }) = rights::owner_that_lacks(path) {
        let command = format!("chown -R {user}:{group} {}", shell_word(path));
        terminal::note(format_args!("its folder is another user's; if a server is to use it, run `{command}`"));
    }
}

pub(super) fn refuse_resp_on_a_terminal(output: &Output) -> Result<()> {
    if output.is_terminal() {
        return Err(Error::usage("RESP is binary; pipe it to `redis-cli --pipe`, or name a file with -o"));
    }
    Ok(())
}
