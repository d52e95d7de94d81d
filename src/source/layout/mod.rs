//! Decides which files a server would load from a directory, and why it would not load the others.
//!
//! The decision is a pure function of the directory's listing and, if there is one, the server's configuration.

mod candidate;
mod hidden_dump;
mod listing;
pub(super) mod names;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub(super) use self::candidate::ServerHints;
pub(super) use self::listing::DirectoryListing;

use self::candidate::{AofDirectory, Candidate, CandidateKind, find_candidates};
use self::listing::{EntryKind, ListingEntry};
use self::names::NameClass;
use crate::diagnostics::{Code, Error, Finding, Result, printable_path, quoted};

const AOF_TAKES_PRECEDENCE: &str = "the AOF takes precedence, as it does on a server with `appendonly yes`";
const UNFINISHED_UPGRADE: &str =
    "a server treats it as an unfinished upgrade to Redis 7, and loads the single-file AOF instead";
const INSIDE_AOF_DIRECTORY: &str = "it is inside the AOF directory, where a server does not look for it";
/// The maximum number of names that an error lists.
const MAX_LISTED_NAMES: usize = 10;

/// What a server would load from a directory, and what it would not.
#[derive(Default)]
pub(super) struct DirectoryLayout {
    /// The file or directory that was chosen, and what to open for it.
    pub(super) loaded: Option<(PathBuf, Dataset)>,
    pub(super) passed_over: Vec<PassedOver>,
    pub(super) findings: Vec<Finding>,
    /// Whether the directory holds only what a server has before its first save.
    pub(super) is_unused: bool,
}

pub(super) enum Dataset {
    /// The server's `dbfilename`. A server ignores any commands after the dump in it.
    Dump(PathBuf),
    /// A single-file AOF, or another file whose format is detected from its content.
    File(PathBuf),
    Manifest(PathBuf),
    /// An AOF directory whose manifest is missing.
    NoManifest(PathBuf),
}

/// A file or directory that a server could load, and the reason why it was not chosen.
#[derive(Clone, Debug)]
pub(crate) struct PassedOver {
    pub(crate) path: PathBuf,
    pub(crate) reason: &'static str,
}

impl PassedOver {
    /// Returns whether this is a dump next to the chosen AOF, which is normal in a data directory.
    pub(crate) fn is_dump_beside_aof(&self) -> bool {
        self.reason == AOF_TAKES_PRECEDENCE
    }
}

impl DirectoryLayout {
    /// Chooses among the entries of `listing`. Fails if several are equally likely to be the server's data.
    pub(super) fn choose(listing: &DirectoryListing, hints: ServerHints<'_>) -> Result<DirectoryLayout> {
        let mut candidates = find_candidates(listing, hints.config);
        apply_server_rules(&mut candidates, hints);
        let best = candidates.iter().filter_map(|candidate| rank(candidate, listing)).min();
        let (chosen, others): (Vec<_>, Vec<_>) =
            candidates.into_iter().partition(|candidate| best.is_some() && rank(candidate, listing) == best);
        let mut layout = DirectoryLayout::default();
        let chosen = match &chosen[..] {
            [] => None,
            [only] => Some(only),
            several => return Err(several_sources_error(&listing.path, several.iter().map(Candidate::name))),
        };
        for other in &others {
            let reason = reason_passed_over(other, chosen);
            layout.passed_over.push(PassedOver { path: other.path.to_owned(), reason });
        }
        layout.findings.extend(hidden_dump::find(chosen, &others, hints, listing));
        let Some(chosen) = chosen else {
            let is_empty =
                |entry: &ListingEntry| matches!(&entry.kind, EntryKind::Directory(inner) if inner.entries.is_empty());
            let holds_no_data = |entry| hints.config.is_some() || is_empty(entry) || names::holds_no_keys(entry.name());
            layout.is_unused = others.is_empty() && listing.entries.iter().all(holds_no_data);
            return Ok(layout);
        };
        let configs = ["redis.conf", "valkey.conf"].into_iter().filter_map(|name| listing.find(name.as_bytes()));
        for config in configs.filter(|_| hints.config.is_none() && !others.is_empty()) {
            let reason = "its settings are used only if you pass this file as the source";
            layout.passed_over.push(PassedOver { path: config.path.clone(), reason });
        }
        layout.findings.extend(others.iter().find_map(|other| check_ambiguity(chosen, other, hints)));
        let dataset = match chosen.kind {
            CandidateKind::AofDirectory(directory) => layout.choose_manifest(directory)?,
            CandidateKind::Dump(_) if chosen.name_class == NameClass::Expected => Dataset::Dump(chosen.path.to_owned()),
            CandidateKind::AofFile(_) | CandidateKind::Dump(_) | CandidateKind::Other => {
                Dataset::File(chosen.path.to_owned())
            }
        };
        layout.loaded = Some((chosen.path.to_owned(), dataset));
        Ok(layout)
    }

    /// Picks the manifest of the chosen AOF directory, and records the other files in it as passed over.
    fn choose_manifest(&mut self, directory: AofDirectory<'_>) -> Result<Dataset> {
        let (file, manifest) = match directory.manifests().collect::<Vec<_>>()[..] {
            [] => return Ok(Dataset::NoManifest(directory.listing.path.clone())),
            [only] => only,
            ref several => {
                let names = several.iter().map(|(file, _)| file.name());
                return Err(several_sources_error(&directory.listing.path, names));
            }
        };
        let listed: HashSet<_> = manifest.files.iter().map(|entry| &entry.name[..]).collect();
        for entry in directory.aof_files().filter(|entry| entry.size > 0 && !listed.contains(entry.uncompressed_name()))
        {
            self.passed_over.push(PassedOver { path: entry.path.clone(), reason: "the manifest does not list it" });
        }
        for entry in directory.listing.entries.iter().filter(|entry| entry.path != file.path) {
            let reason = match entry.kind {
                EntryKind::Manifest(_) if !entry.name().starts_with(b"temp-") => {
                    "it is the manifest for a different `appendfilename`"
                }
                EntryKind::Unexamined if names::has_append_in_name(entry.name()) => INSIDE_AOF_DIRECTORY,
                _ => continue,
            };
            self.passed_over.push(PassedOver { path: entry.path.clone(), reason });
        }
        Ok(Dataset::Manifest(file.path.clone()))
    }
}

/// Excludes the candidates that a server would not load because of its version or settings, whatever their names.
fn apply_server_rules(candidates: &mut [Candidate<'_>], hints: ServerHints<'_>) {
    let single_files: Vec<_> = candidates
        .iter()
        .filter_map(|candidate| if let CandidateKind::AofFile(file) = candidate.kind { Some(file) } else { None })
        .collect();
    let is_before_7 = hints.server.is_some_and(|server| server.release < (7, 0));
    let appendonly = hints.config.map(|config| config.appendonly);
    for candidate in candidates.iter_mut().filter(|candidate| !matches!(candidate.name_class, NameClass::Excluded(_))) {
        let has_single_file_aof =
            |directory: AofDirectory<'_>| single_files.iter().any(|file| file.name() == directory.single_file_name());
        candidate.name_class = NameClass::Excluded(match candidate.kind {
            CandidateKind::Dump(_) if appendonly == Some(true) => {
                "the configuration has `appendonly yes`, so a server ignores the dump"
            }
            _ if candidate.is_aof() && appendonly == Some(false) => {
                "the configuration has `appendonly no`, so a server ignores the AOF"
            }
            CandidateKind::AofDirectory(_) if is_before_7 => "only Redis 7 and later read an AOF directory",
            CandidateKind::AofDirectory(directory)
                if directory.is_unfinished_upgrade() && has_single_file_aof(directory) =>
            {
                UNFINISHED_UPGRADE
            }
            _ => continue,
        });
    }
}

/// Returns the candidate's rank. The lowest rank is chosen, and `None` is never chosen.
///
/// Among expected names, an AOF directory comes first, then a single-file AOF, then a dump. A custom name comes after
/// the expected names of AOFs, or of dumps, and a likely backup copy comes after everything else.
fn rank(candidate: &Candidate<'_>, listing: &DirectoryListing) -> Option<u8> {
    let has_aof_name =
        |file: &ListingEntry| file.uncompressed_name().ends_with(b".aof") || names::has_append_in_name(file.name());
    let kind_rank = match candidate.kind {
        CandidateKind::AofDirectory(_) if candidate.path == listing.path => return Some(0),
        CandidateKind::AofDirectory(_) | CandidateKind::Other => 1,
        CandidateKind::AofFile(file) if candidate.name_class == NameClass::Expected || has_aof_name(file) => 2,
        CandidateKind::Dump(_) => 5,
        // This is most likely a file of commands for `redis-cli --pipe`.
        CandidateKind::AofFile(_) => 8,
    };
    match candidate.name_class {
        NameClass::Expected => Some(kind_rank),
        NameClass::Custom => Some(kind_rank + 2),
        NameClass::LikelyCopy => Some(kind_rank + 10),
        NameClass::Excluded(_) => None,
    }
}

fn reason_passed_over(other: &Candidate<'_>, chosen: Option<&Candidate<'_>>) -> &'static str {
    match (other.name_class, chosen.map(|chosen| chosen.kind), other.kind) {
        (NameClass::Excluded(reason), ..) => reason,
        (NameClass::LikelyCopy, ..) => names::LOOKS_LIKE_COPY,
        (_, Some(CandidateKind::AofDirectory(_) | CandidateKind::AofFile(_)), CandidateKind::Dump(_)) => {
            AOF_TAKES_PRECEDENCE
        }
        (NameClass::Expected, Some(CandidateKind::AofDirectory(_)), CandidateKind::AofFile(_)) => {
            "Redis 7 and later load the AOF directory instead"
        }
        (NameClass::Expected, ..) => INSIDE_AOF_DIRECTORY,
        (NameClass::Custom, ..) => "it does not have the default name, so a server loads it only if configured to",
    }
}

/// Returns a warning if the server might load `other` rather than `chosen`, depending on its version or settings.
fn check_ambiguity(chosen: &Candidate<'_>, other: &Candidate<'_>, hints: ServerHints<'_>) -> Option<Finding> {
    let is_since_7 = hints.server.is_some() || hints.config.is_some_and(|config| config.appenddirname.is_some());
    let reason = match (chosen.kind, other.kind, other.name_class) {
        (
            CandidateKind::AofFile(_),
            CandidateKind::AofDirectory(directory),
            NameClass::Excluded(UNFINISHED_UPGRADE),
        ) if directory.aof_files().any(|aof_file| aof_file.size > 0) => {
            "has AOF files that no manifest lists, and they may hold newer data"
        }
        (_, _, NameClass::Excluded(_) | NameClass::LikelyCopy) => return None,
        (CandidateKind::AofDirectory(directory), CandidateKind::AofFile(file), _)
            if file.name() == directory.single_file_name() =>
        {
            let is_older = directory.listed_files().any(|(_, aof_file)| aof_file.modified > file.modified);
            if is_older || is_since_7 || file.size == 0 {
                return None;
            }
            "is at least as recent, and is what Redis 6 would load, for example after a rollback"
        }
        (CandidateKind::AofFile(_), CandidateKind::AofDirectory(_), NameClass::Custom) => {
            "is what a server would load if `appenddirname` is set to it"
        }
        (_, CandidateKind::Dump(_), NameClass::Expected) if chosen.name_class != NameClass::Expected => {
            if names::has_append_in_name(chosen.name()) || chosen.name().to_ascii_lowercase().starts_with(b"aof") {
                return None;
            }
            "is what a server would load unless it is configured to use that AOF"
        }
        _ => return None,
    };
    let message = format!("{} was chosen, but {} {reason}", printable_path(chosen.path), printable_path(other.path));
    let finding = Finding::new(Code::AmbiguousFolder, other.path, message);
    let advice = match (chosen.kind, other.kind, other.name_class) {
        (CandidateKind::AofDirectory(_), CandidateKind::AofFile(_), _) => {
            "pass the path of the one that you want, or give the server's version with `--written-by SERVER`"
        }
        (.., NameClass::Excluded(_)) => "pass the path of the one that you want",
        _ => "pass the path of the one that you want, or of the server's redis.conf",
    };
    Some(finding.with_advice(advice).warning())
}

fn several_sources_error<'a>(directory: &Path, names: impl Iterator<Item = &'a [u8]>) -> Error {
    let names: Vec<_> = names.take(MAX_LISTED_NAMES).map(quoted).collect();
    let directory = printable_path(directory);
    Error::usage(format!("{directory} holds several sources; pass the path of one of them: {}", names.join(", ")))
}
