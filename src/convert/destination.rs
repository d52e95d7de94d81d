//! What to write, where, and for which server.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::diagnostics::{Error, Result};
use crate::files::parent_directory;
use crate::model::{Server, Target};
use crate::sink::TargetSettings;
use crate::transfer::{Transfer, Transferred};

/// The first release of Redis that reads an RDB preamble in an AOF.
pub(super) const PREAMBLES_SINCE: (u8, u8) = (4, 0);
const MANIFESTS_SINCE: (u8, u8) = (7, 0);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum OutputLayout {
    Dump,
    SingleFileAof,
    /// A manifest, a base file and an incremental file, whose names start with the server's `appendfilename`.
    AofDirectory {
        appendfilename: OsString,
    },
}

/// The format of an AOF's base.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BaseFormat {
    Dump,
    Commands,
}

pub(crate) struct Destination {
    pub(crate) path: PathBuf,
    /// Whether to replace an existing output.
    pub(crate) force: bool,
    /// `None` is the server that wrote the sources.
    pub(crate) target: Option<Target>,
    pub(crate) compress: bool,
    /// `None` is a dump, if the target can load one as a base.
    pub(crate) base: Option<BaseFormat>,
}

pub(crate) struct Converted {
    pub(crate) target: Target,
    pub(crate) done: Transferred,
    /// The size of all files, unless the output was a pipe.
    pub(crate) bytes: Option<u64>,
}

impl Destination {
    /// Returns `target` if it reads `layout`. If it is too old and the user did not name it, returns the oldest server
    /// that does.
    pub(super) fn target_for(&self, layout: &OutputLayout, target: Target) -> Result<Target> {
        let (release, what) = match (layout, self.base) {
            (OutputLayout::AofDirectory { .. }, _) => (MANIFESTS_SINCE, "a multi-part AOF; use --to aof"),
            (OutputLayout::SingleFileAof, Some(BaseFormat::Dump)) => {
                (PREAMBLES_SINCE, "an AOF with an RDB preamble; use --base commands")
            }
            _ => return Ok(target),
        };
        if target.server.release >= release {
            return Ok(target);
        }
        match Server::ALL.iter().find(|server| server.release == release) {
            Some(&newer) if self.target.is_none() => Ok(newer.into()),
            _ => Err(Error::usage(format!("{target} does not read {what}"))),
        }
    }

    pub(super) fn target_settings(&self, transfer: &Transfer<'_>) -> Result<TargetSettings> {
        transfer.sources.iter().try_for_each(|prepared| prepared.source.refuse_if_ambiguous())?;
        let spool_directory = if self.path.is_dir() {
            self.path.clone()
        } else if self.path == Path::new("-") || self.path.exists() && !self.path.is_file() {
            std::env::temp_dir()
        } else {
            parent_directory(&self.path).to_owned()
        };
        transfer.target_settings(self.target, self.compress, &spool_directory)
    }
}
