//! Detects a dump that is about to be lost. A server with `appendonly yes` ignores its dump even if it has no AOF, and
//! its next save overwrites that dump.

use std::path::Path;

use super::candidate::{AofDirectory, Candidate, CandidateKind, ServerHints};
use super::listing::{DirectoryListing, EntryKind, ListingEntry};
use super::names::{self, NameClass};
use crate::aof::manifest::Role;
use crate::diagnostics::{Code, Finding, shell_quote};
use crate::model::{Servers, Version};
use crate::platform;

/// Returns a finding if the server would ignore a dump that has keys: an error if there is no AOF, and a warning if the
/// AOF seems to have started empty.
pub(super) fn find(
    chosen: Option<&Candidate<'_>>,
    others: &[Candidate<'_>],
    hints: ServerHints<'_>,
    listing: &DirectoryListing,
) -> Option<Finding> {
    let is_server_dump = |other: &&Candidate<'_>| match hints.config {
        Some(config) => config.appendonly && other.path.file_name() == Some(&config.dbfilename),
        None => other.name_class <= NameClass::Custom,
    };
    let (dump, version) = others.iter().filter(is_server_dump).find_map(|other| match other.kind {
        CandidateKind::Dump(dump @ ListingEntry { kind: EntryKind::Dump { has_keys: true, version, .. }, .. }) => {
            Some((dump, *version))
        }
        _ => None,
    })?;
    let (message, options) = match chosen.map(|chosen| chosen.kind) {
        None => (
            "there is no AOF, so a server with `appendonly yes` will start with no keys",
            configured_aof_options(hints, version, listing)?,
        ),
        Some(CandidateKind::AofDirectory(directory)) if started_empty(directory, dump) => (
            "the AOF started with no keys",
            aof_directory_options(&directory.listing.path, directory.single_file_name()),
        ),
        Some(CandidateKind::AofFile(file)) if file.size == 0 => ("the AOF is empty", aof_file_options(&file.path)),
        Some(_) => return None,
    };
    let advice = format!(
        "if the dump has the keys that you want, stop the server, move any AOF out of the way, and run \
         `rdbkit convert {} {options}`",
        shell_quote(&dump.path)
    );
    let message = format!("{message}; this dump has keys, and the server's next save will overwrite it");
    let finding = Finding::new(Code::HiddenDump, &dump.path, message).with_advice(advice);
    Some(if chosen.is_some() { finding.warning() } else { finding })
}

/// Returns the `convert` options that write the AOF which the configuration names. Unless the server is known to be
/// Redis 7 or later, that is a single-file AOF, which every server loads.
fn configured_aof_options(hints: ServerHints<'_>, dump: Version, listing: &DirectoryListing) -> Option<String> {
    let config = hints.config?;
    let is_since_7 = match hints.server {
        Some(server) => server.release >= (7, 0),
        None => config.appenddirname.is_some() || Servers::reading(dump).and(Servers::before(7, 0)) == Servers::NONE,
    };
    let directory = config.appenddirname.as_deref().unwrap_or(platform::os_str(names::AOF_DIRECTORY));
    Some(if is_since_7 {
        aof_directory_options(&listing.path.join(directory), config.appendfilename.as_encoded_bytes())
    } else {
        aof_file_options(&listing.path.join(&config.appendfilename))
    })
}

fn aof_file_options(path: &Path) -> String {
    format!("--to aof -o {}", shell_quote(path))
}

fn aof_directory_options(path: &Path, appendfilename: &[u8]) -> String {
    let name = shell_quote(platform::os_str(appendfilename).as_ref());
    let option = if appendfilename == names::AOF_FILE { String::new() } else { format!(" --appendfilename {name}") };
    format!("--to aof-dir{option} -o {}", shell_quote(path))
}

/// Returns whether the AOF has no keys at all, or is the server's first AOF and started empty although `dump` existed.
fn started_empty(directory: AofDirectory<'_>, dump: &ListingEntry) -> bool {
    let is_first_aof = directory.manifests().any(|(_, manifest)| manifest.live().all(|entry| entry.seq == 1));
    let dump_time = if let EntryKind::Dump { written_at, .. } = dump.kind { written_at } else { None };
    let mut is_newer_than_dump = false;
    let mut has_commands = false;
    for (role, file) in directory.listed_files() {
        match (role, &file.kind) {
            (Role::Base, EntryKind::Dump { has_keys: false, written_at, .. }) => {
                is_newer_than_dump = dump_time.is_some() && dump_time < *written_at;
            }
            (Role::Base, _) if file.size > 0 => return false,
            (Role::Base, _) => is_newer_than_dump = dump.modified < file.modified,
            _ => has_commands |= file.size > 0,
        }
    }
    let is_complete =
        directory.manifests().any(|(_, manifest)| manifest.live().count() == directory.listed_files().count());
    is_complete && (!has_commands || is_first_aof && is_newer_than_dump)
}
