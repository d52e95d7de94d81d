//! Lists a directory, with just enough about each entry to decide which one a server would load.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::names;
use crate::aof::manifest::{self, Manifest, Role, parse_aof_file_name};
use crate::diagnostics::{Error, Result};
use crate::model::Version;
use crate::source::dump::DumpHead;
use crate::source::file::SourceFile;
use crate::source::options::Options;
use crate::source::sniff::FileContent;

#[derive(Clone, Debug, Default)]
pub(crate) struct DirectoryListing {
    pub(crate) path: PathBuf,
    /// The directory's real name, even if `path` is `.`.
    pub(crate) name: OsString,
    /// The entries, sorted by name.
    pub(crate) entries: Vec<ListingEntry>,
}

#[derive(Clone, Debug)]
pub(crate) struct ListingEntry {
    pub(crate) path: PathBuf,
    pub(crate) size: u64,
    pub(crate) modified: Option<SystemTime>,
    pub(crate) kind: EntryKind,
}

#[derive(Clone, Debug)]
pub(crate) enum EntryKind {
    Dump {
        version: Version,
        has_keys: bool,
        /// The dump's `ctime`, in Unix seconds.
        written_at: Option<i64>,
    },
    Commands,
    Manifest(Manifest),
    /// Any other file, or one whose content was not examined.
    File,
    Directory(DirectoryListing),
    /// A socket, a broken link, or a directory that cannot be listed or is nested too deeply.
    Unexamined,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ListingLevel {
    Top,
    /// A subdirectory, in which only manifests and base files are examined.
    Subdirectory,
}

impl DirectoryListing {
    /// Lists `directory` and its immediate subdirectories.
    pub(crate) fn scan_directory(directory: &Path) -> Result<DirectoryListing> {
        DirectoryListing::read(directory, ListingLevel::Top)
    }

    fn read(directory: &Path, level: ListingLevel) -> Result<DirectoryListing> {
        let names = directory.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
        let mut names: Vec<OsString> = names.map_err(Error::io("list", directory))?;
        names.retain(|name| !names::is_clutter(name.as_encoded_bytes()));
        names.sort();
        let name =
            directory.canonicalize().ok().and_then(|real| Some(real.file_name()?.to_owned())).unwrap_or_default();
        let entries = names.into_iter().map(|name| ListingEntry::read(directory.join(name), level)).collect();
        Ok(DirectoryListing { path: directory.to_owned(), name, entries })
    }

    pub(crate) fn find(&self, name: &[u8]) -> Option<&ListingEntry> {
        let index = self.entries.binary_search_by(|entry| entry.name().cmp(name)).ok()?;
        self.entries.get(index)
    }
}

impl ListingEntry {
    fn read(path: PathBuf, level: ListingLevel) -> ListingEntry {
        let mut entry = ListingEntry { path, size: 0, modified: None, kind: EntryKind::Unexamined };
        let Ok(metadata) = entry.path.metadata() else { return entry };
        entry.size = metadata.len();
        entry.modified = metadata.modified().ok();
        if metadata.is_file() {
            entry.kind = EntryKind::File;
            entry.kind = entry.detect_kind(level).unwrap_or(EntryKind::File);
        } else if metadata.is_dir() && level == ListingLevel::Top {
            entry.kind = DirectoryListing::read(&entry.path, ListingLevel::Subdirectory)
                .map_or(EntryKind::Unexamined, EntryKind::Directory);
        }
        entry
    }

    /// Detects the kind of a regular file. The caller ignores errors, which come up again if the file is chosen.
    fn detect_kind(&self, level: ListingLevel) -> Result<EntryKind> {
        let open = || SourceFile::new(&self.path, None, &Options::default())?.open();
        // A server finds its manifest by this extension, so the content does not matter here.
        if self.uncompressed_name().ends_with(b".manifest") {
            let text = open().and_then(|mut opened| opened.input.peek(manifest::MAX_SIZE));
            return Ok(EntryKind::Manifest(Manifest::parse(&text.unwrap_or_default()).0));
        }
        if self.role() == Some(Role::Incremental) || level == ListingLevel::Subdirectory && self.role().is_none() {
            return Ok(EntryKind::File);
        }
        let mut opened = open()?;
        Ok(match opened.content {
            FileContent::Dump(version) => {
                let head = DumpHead::peek(&mut opened, version)?;
                EntryKind::Dump { version, has_keys: head.may_have_keys, written_at: head.written_at() }
            }
            FileContent::Commands => EntryKind::Commands,
            _ => EntryKind::File,
        })
    }

    pub(crate) fn name(&self) -> &[u8] {
        self.path.file_name().unwrap_or_default().as_encoded_bytes()
    }

    /// Returns the name without any compression extension.
    pub(crate) fn uncompressed_name(&self) -> &[u8] {
        names::without_compression(self.name())
    }

    /// Returns the file's type in a multi-part AOF, judging by its name.
    pub(crate) fn role(&self) -> Option<Role> {
        parse_aof_file_name(self.uncompressed_name()).filter(|_| self.is_file()).map(|(.., role)| role)
    }

    pub(crate) fn is_file(&self) -> bool {
        !matches!(self.kind, EntryKind::Directory(_) | EntryKind::Unexamined)
    }
}
