//! Which files would a server load from a folder, and what else lies there? A pure function of a listing and, if there
//! is one, a configuration.

mod candidate;
mod hidden_dump;
mod listing;
pub(super) mod names;

use std::path::{Path, PathBuf};

pub(super) use self::listing::Listing;

use self::candidate::{AofDirectory, Candidate, Form, candidates};
use self::listing::{Entry, Kind};
use self::names::Naming;
use super::Config;
use crate::diagnostics::{Code, Error, Finding, Result, printable_path, quoted};
use crate::model::Server;

const AOF_WINS: &str = "the AOF wins, as in a server with `appendonly yes`";
/// An error lists so many names.
const NAMED: usize = 10;

/// What is known of the server, beside its files.
#[derive(Clone, Copy, Default)]
pub(super) struct Known<'a> {
    pub(super) config: Option<&'a Config>,
    pub(super) server: Option<Server>,
}

#[derive(Default)]
pub(super) struct Layout {
    /// The file or folder that was chosen, and what to open for it.
    pub(super) loaded: Option<(PathBuf, Dataset)>,
    pub(super) passed_over: Vec<PassedOver>,
    pub(super) findings: Vec<Finding>,
    /// Whether it holds nothing but what a server has before it first saves.
    pub(super) is_unused: bool,
}

pub(super) enum Dataset {
    /// The server's own dump, of which it loads no more than the dump.
    Dump(PathBuf),
    /// A single-file AOF, or a file that is told by its content.
    File(PathBuf),
    Manifest(PathBuf),
    /// An AOF directory that has lost its manifest.
    NoManifest(PathBuf),
}

/// Something that a server could load, and why it is not what is read.
#[derive(Clone, Debug)]
pub(crate) struct PassedOver {
    pub(crate) path: PathBuf,
    pub(crate) reason: &'static str,
}

impl PassedOver {
    /// Whether it is a dump beside an AOF, as in most data folders.
    pub(crate) fn is_ordinary(&self) -> bool {
        self.reason == AOF_WINS
    }
}

impl Layout {
    /// Fails if several things are equally likely to be meant.
    pub(super) fn of(listing: &Listing, known: Known<'_>) -> Result<Layout> {
        let mut all = candidates(listing, known.config);
        apply_the_servers_rules(&mut all, known);
        let best = all.iter().filter_map(|candidate| rank(candidate, listing)).min();
        let (chosen, others): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|candidate| best.is_some() && rank(candidate, listing) == best);
        let mut layout = Layout::default();
        let chosen = match &chosen[..] {
            [] => None,
            [only] => Some(only),
            several => return Err(name_one_of(&listing.path, several.iter().map(Candidate::name))),
        };
        for other in &others {
            layout.passed_over.push(PassedOver { path: other.path.to_owned(), reason: why_not(other, chosen) });
        }
        layout.findings.extend(hidden_dump::find(chosen, &others, known, listing));
        let Some(chosen) = chosen else {
            let is_empty = |entry: &Entry| matches!(&entry.kind, Kind::Folder(inner) if inner.entries.is_empty());
            let is_ordinary = |entry| known.config.is_some() || is_empty(entry) || names::holds_no_keys(entry.name());
            layout.is_unused = others.is_empty() && listing.entries.iter().all(is_ordinary);
            return Ok(layout);
        };
        let configs = ["redis.conf", "valkey.conf"].into_iter().filter_map(|name| listing.find(name.as_bytes()));
        for config in configs.filter(|_| known.config.is_none() && !others.is_empty()) {
            let reason = "its settings count only if it is named as the source";
            layout.passed_over.push(PassedOver { path: config.path.clone(), reason });
        }
        layout.findings.extend(others.iter().find_map(|other| doubt(chosen, other, known)));
        let dataset = match chosen.form {
            Form::AofDirectory(directory) => layout.in_directory(directory)?,
            Form::Dump(_) if chosen.naming == Naming::Expected => Dataset::Dump(chosen.path.to_owned()),
            Form::AofFile(_) | Form::Dump(_) | Form::Other => Dataset::File(chosen.path.to_owned()),
        };
        layout.loaded = Some((chosen.path.to_owned(), dataset));
        Ok(layout)
    }

    fn in_directory(&mut self, directory: AofDirectory<'_>) -> Result<Dataset> {
        let (file, manifest) = match directory.manifests().collect::<Vec<_>>()[..] {
            [] => return Ok(Dataset::NoManifest(directory.listing.path.clone())),
            [only] => only,
            ref several => {
                return Err(name_one_of(&directory.listing.path, several.iter().map(|(file, _)| file.name())));
            }
        };
        let named: std::collections::HashSet<_> = manifest.files.iter().map(|listed| &listed.name[..]).collect();
        let strays = directory.parts().filter(|part| part.size > 0 && !named.contains(part.plain_name()));
        let stray = |part: &Entry| PassedOver { path: part.path.clone(), reason: "the manifest does not name it" };
        self.passed_over.extend(strays.map(stray));
        for entry in directory.listing.entries.iter().filter(|entry| entry.path != file.path) {
            let reason = match entry.kind {
                Kind::Manifest(_) if !entry.name().starts_with(b"temp-") => {
                    "it is the manifest of another `appendfilename`"
                }
                Kind::Closed if names::is_like_an_aof(entry.name()) => {
                    "a server does not look into its AOF directory for it"
                }
                _ => continue,
            };
            self.passed_over.push(PassedOver { path: entry.path.clone(), reason });
        }
        Ok(Dataset::Manifest(file.path.clone()))
    }
}

/// Sets aside what a server would not load, although it has an expected name.
fn apply_the_servers_rules(all: &mut [Candidate<'_>], known: Known<'_>) {
    let single_files: Vec<_> = all
        .iter()
        .filter_map(|candidate| if let Form::AofFile(file) = candidate.form { Some(file) } else { None })
        .collect();
    let is_before_7 = known.server.is_some_and(|server| server.release < (7, 0));
    let appendonly = known.config.map(|config| config.appendonly);
    for candidate in all.iter_mut().filter(|candidate| !matches!(candidate.naming, Naming::Spare(_))) {
        let has_an_old_file =
            |directory: AofDirectory<'_>| single_files.iter().any(|file| file.name() == directory.old_file_name());
        candidate.naming = Naming::Spare(match candidate.form {
            Form::Dump(_) if appendonly == Some(true) => "the configuration has `appendonly yes`",
            _ if candidate.is_an_aof() && appendonly == Some(false) => "the configuration has `appendonly no`",
            Form::AofDirectory(_) if is_before_7 => "only Redis 7 and later read an AOF directory",
            Form::AofDirectory(directory) if directory.is_half_an_upgrade() && has_an_old_file(directory) => {
                HALF_AN_UPGRADE
            }
            _ => continue,
        });
    }
}

const HALF_AN_UPGRADE: &str = "a server takes it for an unfinished upgrade, and loads the single-file AOF";

/// The lowest is chosen; `None` never is.
fn rank(candidate: &Candidate<'_>, listing: &Listing) -> Option<u8> {
    let is_named_as_an_aof = |file: &Entry| file.plain_name().ends_with(b".aof") || names::is_like_an_aof(file.name());
    let by_form = match candidate.form {
        Form::AofDirectory(_) if candidate.path == listing.path => return Some(0),
        Form::AofDirectory(_) | Form::Other => 1,
        Form::AofFile(file) if candidate.naming == Naming::Expected || is_named_as_an_aof(file) => 2,
        Form::Dump(_) => 5,
        // Commands for `redis-cli --pipe`, most likely.
        Form::AofFile(_) => 8,
    };
    match candidate.naming {
        Naming::Expected => Some(by_form),
        Naming::Custom => Some(by_form + 2),
        Naming::LikeACopy => Some(by_form + 10),
        Naming::Spare(_) => None,
    }
}

fn why_not(other: &Candidate<'_>, chosen: Option<&Candidate<'_>>) -> &'static str {
    match (other.naming, chosen.map(|chosen| chosen.form), other.form) {
        (Naming::Spare(why), ..) => why,
        (Naming::LikeACopy, ..) => names::A_COPY,
        (_, Some(Form::AofDirectory(_) | Form::AofFile(_)), Form::Dump(_)) => AOF_WINS,
        (Naming::Expected, Some(Form::AofDirectory(_)), Form::AofFile(_)) => "Redis 7 and later load the AOF directory",
        (Naming::Expected, ..) => "a server does not look into its AOF directory for it",
        (Naming::Custom, ..) => "a server loads it only if its configuration names it",
    }
}

/// A warning, if no rule of Redis says that `chosen` is loaded and not `other`.
fn doubt(chosen: &Candidate<'_>, other: &Candidate<'_>, known: Known<'_>) -> Option<Finding> {
    let is_since_7 = known.server.is_some() || known.config.is_some_and(|config| config.appenddirname.is_some());
    let why = match (chosen.form, other.form, other.naming) {
        (Form::AofFile(_), Form::AofDirectory(directory), Naming::Spare(HALF_AN_UPGRADE))
            if directory.parts().any(|part| part.size > 0) =>
        {
            "has files that no manifest names, and they may be the newer data"
        }
        (_, _, Naming::Spare(_) | Naming::LikeACopy) => return None,
        (Form::AofDirectory(directory), Form::AofFile(file), _) if file.name() == directory.old_file_name() => {
            let is_older = directory.listed().any(|(_, part)| part.modified > file.modified);
            if is_older || is_since_7 || file.size == 0 {
                return None;
            }
            "is no older, and is what Redis 6 loads, as after a rollback"
        }
        (Form::AofFile(_), Form::AofDirectory(_), Naming::Custom) => {
            "is what a server loads if `appenddirname` names it"
        }
        (_, Form::Dump(_), Naming::Expected) if chosen.naming != Naming::Expected => {
            if names::is_like_an_aof(chosen.name()) || chosen.name().to_ascii_lowercase().starts_with(b"aof") {
                return None;
            }
            "is what a server loads unless its configuration names that AOF"
        }
        _ => return None,
    };
    let (read, rival) = (printable_path(chosen.path), printable_path(other.path));
    let finding = Finding::new(Code::AmbiguousFolder, other.path, format!("{read} was chosen, but {rival} {why}"));
    let cure = match (chosen.form, other.form, other.naming) {
        (Form::AofDirectory(_), Form::AofFile(_), _) => {
            "name the one that you mean, or the server with `--written-by SERVER`"
        }
        (.., Naming::Spare(_)) => "name the one that you mean",
        _ => "name the one that you mean, or the server's redis.conf",
    };
    Some(finding.with_cure(cure).warning())
}

fn name_one_of<'a>(folder: &Path, names: impl Iterator<Item = &'a [u8]>) -> Error {
    let names: Vec<_> = names.take(NAMED).map(quoted).collect();
    Error::usage(format!("{} holds several sources; name one of them: {}", printable_path(folder), names.join(", ")))
}
