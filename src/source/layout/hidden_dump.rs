//! A server with `appendonly yes` ignores its dump even if it has no AOF, and its next save replaces that dump.

use std::path::Path;

use super::Known;
use super::candidate::{AofDirectory, Candidate, Form};
use super::listing::{Entry, Kind, Listing};
use super::names::{self, Naming};
use crate::aof::manifest::Role;
use crate::diagnostics::{Code, Finding, shell_word};
use crate::model::{Servers, Version};
use crate::platform;

/// An error if there is no AOF, and a warning if there is one that seems to have started empty.
pub(super) fn find(
    chosen: Option<&Candidate<'_>>,
    others: &[Candidate<'_>],
    known: Known<'_>,
    listing: &Listing,
) -> Option<Finding> {
    let is_the_servers = |other: &&Candidate<'_>| match known.config {
        Some(config) => config.appendonly && other.path.file_name() == Some(&config.dbfilename),
        None => other.naming <= Naming::Custom,
    };
    let (dump, version) = others.iter().filter(is_the_servers).find_map(|other| match other.form {
        Form::Dump(dump @ Entry { kind: Kind::Dump { has_keys: true, version, .. }, .. }) => Some((dump, *version)),
        _ => None,
    })?;
    let (message, options) = match chosen.map(|chosen| chosen.form) {
        None => ("there is no AOF, so a server with `appendonly yes` starts empty", new_aof(known, version, listing)?),
        Some(Form::AofDirectory(directory)) if started_empty(directory, dump) => {
            ("the AOF started with no keys", to_a_directory(&directory.listing.path, directory.old_file_name()))
        }
        Some(Form::AofFile(file)) if file.size == 0 => ("the AOF is empty", to_a_file(&file.path)),
        Some(_) => return None,
    };
    let cure = format!(
        "if the dump has the keys that you want, stop the server, move any AOF away, and run `rdbkit convert {} {options}`",
        shell_word(&dump.path)
    );
    let message = format!("{message}; this dump has keys, and the server's next save replaces it");
    let finding = Finding::new(Code::HiddenDump, &dump.path, message).with_cure(cure);
    Some(if chosen.is_some() { finding.warning() } else { finding })
}

/// The options of `convert` for the AOF that a configuration names. Every server takes a single file.
fn new_aof(known: Known<'_>, dump: Version, listing: &Listing) -> Option<String> {
    let config = known.config?;
    let is_since_7 = match known.server {
        Some(server) => server.release >= (7, 0),
        None => config.appenddirname.is_some() || Servers::reading(dump).and(Servers::before(7, 0)) == Servers::NONE,
    };
    let directory = config.appenddirname.as_deref().unwrap_or(platform::os_str(names::AOF_DIRECTORY));
    Some(match is_since_7 {
        true => to_a_directory(&listing.path.join(directory), config.appendfilename.as_encoded_bytes()),
        false => to_a_file(&listing.path.join(&config.appendfilename)),
    })
}

fn to_a_file(path: &Path) -> String {
    format!("--to aof -o {}", shell_word(path))
}

fn to_a_directory(path: &Path, appendfilename: &[u8]) -> String {
    let name = shell_word(platform::os_str(appendfilename).as_ref());
    let option = if appendfilename == names::AOF_FILE { String::new() } else { format!(" --appendfilename {name}") };
    format!("--to aof-dir{option} -o {}", shell_word(path))
}

/// Whether the AOF has no keys at all, or is a server's first and was begun with none although `dump` was there.
fn started_empty(directory: AofDirectory<'_>, dump: &Entry) -> bool {
    let is_the_first = directory.manifests().any(|(_, manifest)| manifest.live().all(|listed| listed.seq == 1));
    let dump_time = if let Kind::Dump { written_at, .. } = dump.kind { written_at } else { None };
    let mut is_later_than_the_dump = false;
    let mut has_commands = false;
    for (role, file) in directory.listed() {
        match (role, &file.kind) {
            (Role::Base, Kind::Dump { has_keys: false, written_at, .. }) => {
                is_later_than_the_dump = dump_time.is_some() && dump_time < *written_at;
            }
            (Role::Base, _) if file.size > 0 => return false,
            (Role::Base, _) => is_later_than_the_dump = dump.modified < file.modified,
            _ => has_commands |= file.size > 0,
        }
    }
    let is_whole = directory.manifests().any(|(_, manifest)| manifest.live().count() == directory.listed().count());
    is_whole && (!has_commands || is_the_first && is_later_than_the_dump)
}
