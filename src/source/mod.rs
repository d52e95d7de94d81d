//! A path in, records out: finding the files, telling them by content, unwrapping them, and selecting keys.

mod commands;
mod compression;
mod dump;
mod file;
mod folder;
mod held;
mod json;
mod provenance;
pub(crate) mod remote;
mod replay;
mod replication;
mod rewind;
mod scan;
mod selection;
mod sniff;
mod summary;
pub(crate) mod validate;

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use commands::Listener;
pub(crate) use dump::{AfterDump, read_dump};
pub(crate) use file::{Opened, Part, Wrapper};
pub(crate) use folder::TEMPORARY_PREFIX;
pub(crate) use held::HeldFile;
pub(crate) use provenance::Provenance;
pub(crate) use replication::{MARK_LENGTH, is_mark};
pub(crate) use rewind::{Position, Rewind, is_called};
pub(crate) use scan::{Prepared, discard};
pub(crate) use selection::Selection;
pub(crate) use sniff::Content;
pub(crate) use summary::Summary;

use self::validate::aof::AofReader;
use crate::aof::StringLimit;
use crate::aof::manifest::{Manifest, Role, parse_part_name};
use crate::diagnostics::{Finding, Result, printable_path};
use crate::engine::Renames;
use crate::rdb::read::Limits;

/// How to read a source.
#[derive(Clone, Default)]
pub(crate) struct Options {
    pub(crate) limits: Limits,
    /// Takes the source through the engine even if it looks like a dump.
    pub(crate) replay: bool,
    /// Copies a pipe to a nameless temporary file, so that it can be read again.
    pub(crate) spool_pipes: bool,
    /// Goes on past commands that cannot be replayed.
    pub(crate) allow_loss: bool,
    /// What a relative expiry counts from, until the log gives a time.
    pub(crate) now_ms: i64,
    pub(crate) max_memory: Option<u64>,
    pub(crate) max_script_time: Option<std::time::Duration>,
    pub(crate) renames: Renames,
    pub(crate) rewind: Rewind,
    pub(crate) remote: remote::Options,
    /// Is told the number of bytes of each read from a file.
    pub(crate) progress: Option<Arc<dyn Fn(u64) + Send + Sync>>,
}

impl Options {
    pub(crate) fn aof_reader(&self, may_be_cut: bool) -> AofReader<'_> {
        AofReader { renames: &self.renames, limit: StringLimit::Refuses(self.limits.max_string), may_be_cut }
    }
}

/// A dump or a log, in whichever form it came.
pub struct Source {
    path: PathBuf,
    /// In the order that a server loads them.
    pub(crate) parts: Vec<Part>,
    pub(crate) manifest: Option<(PathBuf, Manifest)>,
    /// What is wrong with the set of files, before any of them is read.
    pub(crate) findings: Vec<Finding>,
    /// What was taken, where a folder left a choice or a file is not the whole log.
    pub(crate) choice: Option<String>,
    pub(crate) options: Options,
}

impl Source {
    pub(crate) fn open_with(path: &Path, options: Options) -> Result<Source> {
        let mut source = Source::of_parts(&remote::redacted(path), Vec::new(), options);
        if remote::is_url(path) {
            source.parts.push(Part::of_server(path, &source.options)?);
        } else if path.is_dir() && path != Path::new("-") {
            source.add_folder(path)?;
        } else {
            source.add_file(path)?;
        }
        Ok(source)
    }

    /// Just these files, with no manifest to vouch for them.
    pub(crate) fn of_parts(path: &Path, parts: Vec<Part>, options: Options) -> Source {
        Source { path: path.to_owned(), parts, manifest: None, findings: Vec::new(), choice: None, options }
    }

    /// The path as it was given, less a URL's user and password.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The bytes of all parts as they are stored, where that is known.
    pub(crate) fn size(&self) -> Option<u64> {
        self.parts.iter().map(Part::size).sum()
    }

    fn add_file(&mut self, path: &Path) -> Result<()> {
        let part = Part::new(path, None, &self.options)?;
        let opened = part.open()?;
        // An empty file has no content to be told by.
        let is_named_so = path.extension().is_some_and(|extension| extension == "manifest");
        if opened.content == Content::Manifest || opened.content == Content::Empty && is_named_so {
            return self.add_manifest(&part, opened);
        }
        part.put_back(opened);
        self.parts.push(part);
        if let Some(manifest) = manifest_beside(path) {
            self.choice = Some(format!("this is only one part of the log {}", printable_path(&manifest)));
        }
        Ok(())
    }

    /// Whether a crash explains a broken end of file number `index`. It does only where a server was still writing.
    pub(crate) fn may_be_cut(&self, index: usize) -> bool {
        let later = &self.parts[index + 1..];
        later.is_empty()
            || self.parts[index].role != Some(Role::Base) && later.iter().all(|part| part.size() == Some(0))
    }

    /// Whether `part` is allowed to have no bytes, as a log is before its first write.
    pub(crate) fn may_be_empty(&self, part: &Part) -> bool {
        part.role == Some(Role::Increment) || part.path().extension().is_some_and(|extension| extension == "aof")
    }
}

/// The manifest of the log that `path` is named as a part of.
fn manifest_beside(path: &Path) -> Option<PathBuf> {
    let (prefix, ..) = parse_part_name(path.file_name()?.as_bytes())?;
    Some(path.with_file_name(OsStr::from_bytes(&[prefix, b".manifest"].concat()))).filter(|manifest| manifest.exists())
}
