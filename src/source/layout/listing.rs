//! What a folder holds, as far as the choice among its files needs to know.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::names;
use crate::aof::manifest::{self, Manifest, Role, parse_part_name};
use crate::diagnostics::{Error, Result};
use crate::model::Version;
use crate::source::provenance::DumpHead;
use crate::source::{Content, Options, Part};

#[derive(Clone, Debug, Default)]
pub(crate) struct Listing {
    pub(crate) path: PathBuf,
    /// Its own, also where `path` is `.`.
    pub(crate) name: OsString,
    /// Sorted by name.
    pub(crate) entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) path: PathBuf,
    pub(crate) size: u64,
    pub(crate) modified: Option<SystemTime>,
    pub(crate) kind: Kind,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Dump {
        version: Version,
        has_keys: bool,
        /// In Unix seconds.
        written_at: Option<i64>,
    },
    Commands,
    Manifest(Manifest),
    /// Any other file, or one that was not looked into.
    File,
    Folder(Listing),
    /// A socket, a broken link, or a folder that cannot be listed.
    Closed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Top,
    /// Only what an AOF directory holds is looked into.
    Inner,
}

impl Listing {
    /// Of `folder` and the folders in it.
    pub(crate) fn of_folder(folder: &Path) -> Result<Listing> {
        Listing::read(folder, Level::Top)
    }

    fn read(folder: &Path, level: Level) -> Result<Listing> {
        let names = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
        let mut names: Vec<OsString> = names.map_err(Error::io("list", folder))?;
        names.retain(|name| !names::is_clutter(name.as_encoded_bytes()));
        names.sort();
        let name = folder.canonicalize().ok().and_then(|real| Some(real.file_name()?.to_owned())).unwrap_or_default();
        let entries = names.into_iter().map(|name| Entry::read(folder.join(name), level)).collect();
        Ok(Listing { path: folder.to_owned(), name, entries })
    }

    pub(crate) fn find(&self, name: &[u8]) -> Option<&Entry> {
        let index = self.entries.binary_search_by(|entry| entry.name().cmp(name)).ok()?;
        self.entries.get(index)
    }
}

impl Entry {
    fn read(path: PathBuf, level: Level) -> Entry {
        let mut entry = Entry { path, size: 0, modified: None, kind: Kind::Closed };
        let Ok(metadata) = entry.path.metadata() else { return entry };
        entry.size = metadata.len();
        entry.modified = metadata.modified().ok();
        if metadata.is_file() {
            entry.kind = Kind::File;
            entry.kind = entry.content(level).unwrap_or(Kind::File);
        } else if metadata.is_dir() && level == Level::Top {
            entry.kind = Listing::read(&entry.path, Level::Inner).map_or(Kind::Closed, Kind::Folder);
        }
        entry
    }

    /// A file that cannot be read gives its error if it is chosen.
    fn content(&self, level: Level) -> Result<Kind> {
        let open = || Part::new(&self.path, None, &Options::default())?.open();
        // A server finds its manifest by this ending, so in a folder we do too.
        if self.plain_name().ends_with(b".manifest") {
            let text = open().and_then(|mut opened| opened.input.peek(manifest::MAX_SIZE));
            return Ok(Kind::Manifest(Manifest::parse(&text.unwrap_or_default()).0));
        }
        if self.role() == Some(Role::Increment) || level == Level::Inner && self.role().is_none() {
            return Ok(Kind::File);
        }
        let mut opened = open()?;
        Ok(match opened.content {
            Content::Dump(version) => {
                let head = DumpHead::peek(&mut opened, version)?;
                Kind::Dump { version, has_keys: head.is_followed_by_keys, written_at: head.written_at() }
            }
            Content::Commands => Kind::Commands,
            _ => Kind::File,
        })
    }

    pub(crate) fn name(&self) -> &[u8] {
        self.path.file_name().unwrap_or_default().as_encoded_bytes()
    }

    /// Without the ending that a compressor added.
    pub(crate) fn plain_name(&self) -> &[u8] {
        names::without_compression(self.name())
    }

    /// That which its name gives it in a multi-part AOF.
    pub(crate) fn role(&self) -> Option<Role> {
        parse_part_name(self.plain_name()).filter(|_| self.is_a_file()).map(|(.., role)| role)
    }

    pub(crate) fn is_a_file(&self) -> bool {
        !matches!(self.kind, Kind::Folder(_) | Kind::Closed)
    }
}
