//! Writing files that a server loads: a dump, a log in one file or in a folder, or one dump for each shard.

mod log_folder;
mod rewrite;
mod split;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub(crate) use rewrite::rewrite;
pub(crate) use split::{Shards, split};

use crate::diagnostics::{Error, Result};
use crate::model::{Server, Target};
use crate::sink::atomic::{Inputs, Output, folder_of};
use crate::sink::in_use::Watch;
use crate::sink::transfer::{Transfer, Transferred};
use crate::sink::{Commands, Dump, Out, Writing};

/// The first releases of Redis that read a dump at the start of a log, and a manifest.
const PREAMBLES_SINCE: (u8, u8) = (4, 0);
const MANIFESTS_SINCE: (u8, u8) = (7, 0);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Dump,
    Log,
    /// A manifest, a base and an increment, whose names start with the server's `appendfilename`.
    LogFolder {
        name: OsString,
    },
}

/// The form of a log's base.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Base {
    Dump,
    Commands,
}

/// Where and for whom to write.
pub(crate) struct Destination {
    pub(crate) path: PathBuf,
    /// Replaces what is there.
    pub(crate) force: bool,
    /// The sources' own server if none is named.
    pub(crate) target: Option<Target>,
    pub(crate) compress: bool,
    /// A dump, where the target can load one, if none is named.
    pub(crate) base: Option<Base>,
}

pub(crate) struct Converted {
    pub(crate) target: Target,
    pub(crate) done: Transferred,
    /// Of all files, unless they went down a pipe.
    pub(crate) bytes: Option<u64>,
}

pub(crate) fn convert(transfer: &Transfer<'_>, form: &Form, destination: &Destination) -> Result<Converted> {
    let inputs = Inputs::of(transfer.sources.iter().map(|prepared| prepared.source));
    Job::new(transfer, form, destination)?.write(&inputs, &Watch::default(), |_| Ok(()))
}

/// An output whose target and base are settled.
struct Job<'a> {
    transfer: &'a Transfer<'a>,
    form: &'a Form,
    destination: &'a Destination,
    writing: Writing,
    base: Base,
}

impl<'a> Job<'a> {
    fn new(transfer: &'a Transfer<'a>, form: &'a Form, destination: &'a Destination) -> Result<Job<'a>> {
        let mut writing = destination.writing(transfer)?;
        writing.target = destination.target_for(form, writing.target)?;
        // Both families load the same commands, also where they do not load each other's dumps.
        let takes_a_dump = writing.target.server.release >= PREAMBLES_SINCE && writing.rival.is_none();
        let base = match (form, destination.base) {
            (Form::Dump, _) => Base::Dump,
            (_, Some(base)) => base,
            (_, None) if takes_a_dump => Base::Dump,
            (_, None) => Base::Commands,
        };
        if base == Base::Dump {
            writing.refuse_if_in_doubt()?;
        }
        Ok(Job { transfer, form, destination, writing, base })
    }

    /// The output takes the place of the `watched` files. `when_whole` is called just before that.
    fn write(
        self,
        inputs: &Inputs,
        watched: &Watch<'_>,
        when_whole: impl FnOnce(&Transferred) -> Result<()>,
    ) -> Result<Converted> {
        let Job { transfer, form, destination, writing, base } = self;
        let target = writing.target;
        let content = |out: &mut Out<'_>, is_final| {
            let done = match base {
                Base::Dump => transfer.run_carefully(&Dump { writing, is_base: *form != Form::Dump }, out, is_final),
                Base::Commands => {
                    transfer.run_carefully(&Commands { writing, restore: false, replace: false }, out, is_final)
                }
            }?;
            when_whole(&done).map(|()| done)
        };
        let (done, bytes) = if let Form::LogFolder { name } = form {
            log_folder::write(destination, name, base, inputs, |out| content(out, false), watched)?
        } else {
            let mut output = Output::create(&destination.path, destination.force, inputs)?;
            let is_final = output.is_final();
            let (done, bytes) = (content(&mut output.out(), is_final)?, output.size());
            output.finish_over(watched).map(|()| (done, bytes))?
        };
        Ok(Converted { target, done, bytes })
    }
}

impl Destination {
    /// The sources' own server may be too old for `form`; unless it was named, the oldest that has that is meant.
    fn target_for(&self, form: &Form, own: Target) -> Result<Target> {
        let (release, what) = match (form, self.base) {
            (Form::LogFolder { .. }, _) => (MANIFESTS_SINCE, "a multi-part log; use --to aof"),
            (Form::Log, Some(Base::Dump)) => (PREAMBLES_SINCE, "a dump as the base of a log; use --base commands"),
            _ => return Ok(own),
        };
        if own.server.release >= release {
            return Ok(own);
        }
        match Server::ALL.iter().find(|server| server.release == release) {
            Some(&newer) if self.target.is_none() => Ok(newer.into()),
            _ => Err(Error::usage(format!("{own} does not read {what}"))),
        }
    }

    fn writing(&self, transfer: &Transfer<'_>) -> Result<Writing> {
        transfer.sources.iter().try_for_each(|prepared| prepared.source.refuse_if_ambiguous())?;
        let is_a_pipe =
            self.path == Path::new("-") || self.path.exists() && !self.path.is_file() && !self.path.is_dir();
        let spool_folder = match self.path.is_dir() {
            true => self.path.clone(),
            false if is_a_pipe => std::env::temp_dir(),
            false => folder_of(&self.path).to_owned(),
        };
        transfer.writing(self.target, self.compress, &spool_folder)
    }
}
