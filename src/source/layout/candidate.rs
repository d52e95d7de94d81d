//! Finds the files and directories in a data directory that a server could load.

use std::path::Path;

use super::listing::{DirectoryListing, EntryKind, ListingEntry};
use super::names::{self, NameClass};
use crate::aof::manifest::{Manifest, Role};
use crate::model::Server;
use crate::source::config::Config;

/// What is known about the server apart from its data files.
#[derive(Clone, Copy, Default)]
pub(in crate::source) struct ServerHints<'a> {
    pub(in crate::source) config: Option<&'a Config>,
    pub(in crate::source) server: Option<Server>,
}

/// A file or directory that a server could load.
pub(super) struct Candidate<'l> {
    pub(super) path: &'l Path,
    pub(super) name_class: NameClass,
    pub(super) kind: CandidateKind<'l>,
}

#[derive(Clone, Copy)]
pub(super) enum CandidateKind<'l> {
    AofDirectory(AofDirectory<'l>),
    AofFile(&'l ListingEntry),
    Dump(&'l ListingEntry),
    /// A directory that cannot be listed, or that holds data files but is not an AOF directory.
    Other,
}

/// A directory with a manifest, or with files that are named like base or incremental files.
#[derive(Clone, Copy)]
pub(super) struct AofDirectory<'l> {
    pub(super) listing: &'l DirectoryListing,
    /// The server's `appendfilename`.
    pub(super) prefix: &'l [u8],
    /// Whether files for any `appendfilename` are accepted, because no configuration says which it is.
    accepts_any_prefix: bool,
}

impl<'l> AofDirectory<'l> {
    fn detect(listing: &'l DirectoryListing, config: Option<&'l Config>) -> Option<AofDirectory<'l>> {
        let prefix = config.map_or(names::AOF_FILE, |config| config.appendfilename.as_encoded_bytes());
        let directory = AofDirectory { listing, prefix, accepts_any_prefix: config.is_none() };
        (directory.manifests().next().is_some() || directory.aof_files().next().is_some()).then_some(directory)
    }

    /// Returns the manifest with the expected name or, if that is missing, any that a server could be configured for.
    pub(super) fn manifests(self) -> impl Iterator<Item = (&'l ListingEntry, &'l Manifest)> {
        let expected = self.listing.find(&[self.prefix, b".manifest"].concat());
        let others =
            self.listing.entries.iter().filter(move |entry| {
                expected.is_none() && self.accepts_any_prefix && !entry.name().starts_with(b"temp-")
            });
        expected.into_iter().chain(others).filter_map(|entry| match &entry.kind {
            EntryKind::Manifest(manifest) => Some((entry, manifest)),
            _ => None,
        })
    }

    /// Returns the files that are named like base or incremental files.
    pub(super) fn aof_files(self) -> impl Iterator<Item = &'l ListingEntry> {
        self.listing.entries.iter().filter(move |entry| {
            let has_prefix = self.accepts_any_prefix || entry.name().starts_with(self.prefix);
            entry.role().is_some() && !entry.name().starts_with(b"temp-") && has_prefix
        })
    }

    /// Returns the files that the manifest lists and that exist.
    pub(super) fn listed_files(self) -> impl Iterator<Item = (Role, &'l ListingEntry)> {
        self.manifests().take(1).flat_map(move |(_, manifest)| {
            manifest.live().filter_map(move |listed| {
                let compressed =
                    names::COMPRESSION_EXTENSIONS.map(|extension| [&listed.name, extension.as_bytes()].concat());
                let entry = [&listed.name].into_iter().chain(&compressed).find_map(|name| self.listing.find(name))?;
                Some((listed.role, entry))
            })
        })
    }

    /// Returns the name of the single-file AOF that Redis 7 would upgrade to this directory.
    pub(super) fn single_file_name(self) -> &'l [u8] {
        let manifest = self.manifests().next().map(|(entry, _)| entry.uncompressed_name());
        manifest.and_then(|name| name.strip_suffix(b".manifest")).unwrap_or(self.prefix)
    }

    /// Returns whether a server treats this as an unfinished upgrade, and so loads the single-file AOF next to it.
    pub(super) fn is_unfinished_upgrade(self) -> bool {
        let Some((entry, manifest)) = self.manifests().next() else { return true };
        match manifest.live().collect::<Vec<_>>()[..] {
            [] => entry.size > 0 && self.aof_files().all(|file| file.size == 0),
            [only] => {
                only.role == Role::Base && only.name == self.single_file_name() && self.listed_files().next().is_none()
            }
            _ => false,
        }
    }
}

/// Returns the candidates sorted by name. If the listed directory is itself an AOF directory, it comes first.
pub(super) fn find_candidates<'l>(listing: &'l DirectoryListing, config: Option<&'l Config>) -> Vec<Candidate<'l>> {
    let mut candidates: Vec<_> =
        listing.entries.iter().filter_map(|entry| Candidate::from_entry(entry, config)).collect();
    let this_dir = AofDirectory::detect(listing, None)
        .filter(|this_dir| config.is_none() && is_aof_directory(*this_dir, &candidates));
    if let Some(this_dir) = this_dir {
        let belongs_to_this_dir = |candidate: &Candidate<'_>| match candidate.kind {
            CandidateKind::AofFile(entry) | CandidateKind::Dump(entry) if this_dir.manifests().next().is_none() => {
                entry.role().is_some() || entry.name() == this_dir.prefix
            }
            CandidateKind::AofFile(entry) | CandidateKind::Dump(entry) => {
                entry.role().is_some() || this_dir.listed_files().any(|(_, listed)| listed.path == entry.path)
            }
            _ => false,
        };
        candidates.retain(|candidate| !belongs_to_this_dir(candidate));
        let has_default_name = listing.name.as_encoded_bytes() == names::AOF_DIRECTORY;
        let name_class = if has_default_name { NameClass::Expected } else { NameClass::Custom };
        let kind = CandidateKind::AofDirectory(this_dir);
        candidates.insert(0, Candidate { path: &listing.path, name_class, kind });
    }
    candidates
}

/// Returns whether the listed directory is really an AOF directory, and not a data directory with stray AOF files.
fn is_aof_directory(this_dir: AofDirectory<'_>, others: &[Candidate<'_>]) -> bool {
    let has_expected = |is_kind: fn(CandidateKind<'_>) -> bool| {
        others.iter().any(|other| other.name_class == NameClass::Expected && is_kind(other.kind))
    };
    if this_dir.listing.name.as_encoded_bytes() == names::AOF_DIRECTORY {
        return true;
    }
    if has_expected(|kind| matches!(kind, CandidateKind::AofDirectory(_) | CandidateKind::Other)) {
        return false;
    }
    // A single-file AOF keeps its name when it becomes the base file.
    let has_incremental_files = this_dir.aof_files().any(|file| file.role() == Some(Role::Incremental));
    let has_other_dataset = has_expected(|kind| matches!(kind, CandidateKind::Dump(_)))
        || !has_incremental_files && has_expected(|kind| matches!(kind, CandidateKind::AofFile(_)));
    let is_stray_base_file =
        !has_incremental_files && this_dir.manifests().next().is_none() && others.len() > this_dir.aof_files().count();
    this_dir.listed_files().next().is_some() || !has_other_dataset && !is_stray_base_file
}

impl<'l> Candidate<'l> {
    fn from_entry(entry: &'l ListingEntry, config: Option<&'l Config>) -> Option<Candidate<'l>> {
        let name = entry.name();
        let dump_name = config.map_or(names::DUMP, |config| config.dbfilename.as_encoded_bytes());
        let aof_file_name = config.map_or(names::AOF_FILE, |config| config.appendfilename.as_encoded_bytes());
        let appenddirname = config.and_then(|config| config.appenddirname.as_ref());
        let aof_directory_name = appenddirname.map_or(names::AOF_DIRECTORY, |name| name.as_encoded_bytes());
        let has_data_extension = |entry: &ListingEntry| {
            [&b".rdb"[..], b".aof"].iter().any(|extension| entry.uncompressed_name().ends_with(extension))
        };
        let excluded =
            |kind, reason| Some(Candidate { path: &entry.path, name_class: NameClass::Excluded(reason), kind });
        // A file with an expected name is a candidate whatever it holds, so that damage is reported, not passed over.
        let (kind, expected) = match &entry.kind {
            EntryKind::Directory(inner) => match AofDirectory::detect(inner, config) {
                Some(directory) => (CandidateKind::AofDirectory(directory), aof_directory_name),
                None if inner.entries.iter().any(has_data_extension) => {
                    let reason = "it holds no AOF files with the names that a server looks for";
                    return excluded(CandidateKind::Other, reason);
                }
                None => return None,
            },
            EntryKind::Unexamined if name == aof_directory_name => (CandidateKind::Other, aof_directory_name),
            _ if name == dump_name => (CandidateKind::Dump(entry), dump_name),
            _ if name == aof_file_name => (CandidateKind::AofFile(entry), aof_file_name),
            EntryKind::Unexamined => return None,
            _ if entry.role().is_some() && !name.starts_with(b"temp-") => {
                let reason = "it is not listed in any manifest that a server would read";
                return excluded(CandidateKind::AofFile(entry), reason);
            }
            EntryKind::Commands => (CandidateKind::AofFile(entry), aof_file_name),
            EntryKind::Dump { .. } if entry.uncompressed_name().ends_with(b".aof") => {
                (CandidateKind::AofFile(entry), aof_file_name)
            }
            EntryKind::Dump { .. } => (CandidateKind::Dump(entry), dump_name),
            EntryKind::File | EntryKind::Manifest(_) => return None,
        };
        let name_class = match NameClass::classify(name, expected) {
            NameClass::Custom | NameClass::LikelyCopy if config.is_some() => {
                NameClass::Excluded("the configuration does not refer to it")
            }
            name_class => name_class,
        };
        Some(Candidate { path: &entry.path, name_class, kind })
    }

    pub(super) fn name(&self) -> &[u8] {
        match self.kind {
            CandidateKind::AofDirectory(directory) if self.path == directory.listing.path => {
                directory.listing.name.as_encoded_bytes()
            }
            _ => self.path.file_name().unwrap_or_default().as_encoded_bytes(),
        }
    }

    pub(super) fn is_aof(&self) -> bool {
        !matches!(self.kind, CandidateKind::Dump(_))
    }
}
