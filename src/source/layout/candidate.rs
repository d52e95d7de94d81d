//! The things in a folder that a server could load.

use std::path::Path;

use super::listing::{Entry, Kind, Listing};
use super::names::{self, Naming};
use crate::aof::manifest::{Manifest, Role};
use crate::source::Config;

pub(super) struct Candidate<'l> {
    pub(super) path: &'l Path,
    pub(super) naming: Naming,
    pub(super) form: Form<'l>,
}

#[derive(Clone, Copy)]
pub(super) enum Form<'l> {
    AofDirectory(AofDirectory<'l>),
    AofFile(&'l Entry),
    Dump(&'l Entry),
    /// A folder that cannot be listed, or that holds dumps.
    Other,
}

/// A folder with a manifest or with files that are named as a manifest names them.
#[derive(Clone, Copy)]
pub(super) struct AofDirectory<'l> {
    pub(super) listing: &'l Listing,
    /// The server's `appendfilename`.
    pub(super) prefix: &'l [u8],
    /// Whether a manifest under another name will do.
    takes_any_manifest: bool,
}

impl<'l> AofDirectory<'l> {
    fn of(listing: &'l Listing, config: Option<&'l Config>) -> Option<AofDirectory<'l>> {
        let prefix = config.map_or(names::AOF_FILE, |config| config.appendfilename.as_encoded_bytes());
        let directory = AofDirectory { listing, prefix, takes_any_manifest: config.is_none() };
        (directory.manifests().next().is_some() || directory.parts().next().is_some()).then_some(directory)
    }

    /// The one that a server looks for, or if that is not there, any that it may be configured to look for.
    pub(super) fn manifests(self) -> impl Iterator<Item = (&'l Entry, &'l Manifest)> {
        let expected = self.listing.find(&[self.prefix, b".manifest"].concat());
        let others =
            self.listing.entries.iter().filter(move |entry| {
                expected.is_none() && self.takes_any_manifest && !entry.name().starts_with(b"temp-")
            });
        expected.into_iter().chain(others).filter_map(|entry| match &entry.kind {
            Kind::Manifest(manifest) => Some((entry, manifest)),
            _ => None,
        })
    }

    /// The files that are named as base or incremental files.
    pub(super) fn parts(self) -> impl Iterator<Item = &'l Entry> {
        self.listing.entries.iter().filter(move |entry| {
            let is_ours = self.takes_any_manifest || entry.name().starts_with(self.prefix);
            entry.role().is_some() && !entry.name().starts_with(b"temp-") && is_ours
        })
    }

    /// The files that its manifest names, as far as they are there.
    pub(super) fn listed(self) -> impl Iterator<Item = (Role, &'l Entry)> {
        self.manifests().take(1).flat_map(move |(_, manifest)| {
            manifest.live().filter_map(move |listed| {
                let compressed = names::COMPRESSED_ENDINGS.map(|ending| [&listed.name, ending.as_bytes()].concat());
                let entry = [&listed.name].into_iter().chain(&compressed).find_map(|name| self.listing.find(name))?;
                Some((listed.role, entry))
            })
        })
    }

    /// The name of the single-file AOF from which a server of Redis 7 would make it.
    pub(super) fn old_file_name(self) -> &'l [u8] {
        let manifest = self.manifests().next().map(|(entry, _)| entry.plain_name());
        manifest.and_then(|name| name.strip_suffix(b".manifest")).unwrap_or(self.prefix)
    }

    /// Whether a server takes it for an upgrade that has not finished, and so loads the single file beside it.
    pub(super) fn is_half_an_upgrade(self) -> bool {
        let Some((entry, manifest)) = self.manifests().next() else { return true };
        match manifest.live().collect::<Vec<_>>()[..] {
            [] => entry.size > 0 && self.parts().all(|part| part.size == 0),
            [only] => only.role == Role::Base && only.name == self.old_file_name() && self.listed().next().is_none(),
            _ => false,
        }
    }
}

/// In the order of their names, with the folder itself first if it is an AOF directory.
pub(super) fn candidates<'l>(listing: &'l Listing, config: Option<&'l Config>) -> Vec<Candidate<'l>> {
    let mut all: Vec<_> = listing.entries.iter().filter_map(|entry| Candidate::of(entry, config)).collect();
    let own = AofDirectory::of(listing, None).filter(|own| config.is_none() && is_meant_as_one(*own, &all));
    if let Some(own) = own {
        let is_its_own = |candidate: &Candidate<'_>| match candidate.form {
            Form::AofFile(entry) | Form::Dump(entry) if own.manifests().next().is_none() => {
                entry.role().is_some() || entry.name() == own.prefix
            }
            Form::AofFile(entry) | Form::Dump(entry) => {
                entry.role().is_some() || own.listed().any(|(_, listed)| listed.path == entry.path)
            }
            _ => false,
        };
        all.retain(|candidate| !is_its_own(candidate));
        let naming =
            if listing.name.as_encoded_bytes() == names::AOF_DIRECTORY { Naming::Expected } else { Naming::Custom };
        all.insert(0, Candidate { path: &listing.path, naming, form: Form::AofDirectory(own) });
    }
    all
}

/// Whether a folder with such files is an AOF directory itself, and not a data folder with stray copies of them.
fn is_meant_as_one(own: AofDirectory<'_>, others: &[Candidate<'_>]) -> bool {
    let has =
        |form: fn(Form<'_>) -> bool| others.iter().any(|other| other.naming == Naming::Expected && form(other.form));
    if own.listing.name.as_encoded_bytes() == names::AOF_DIRECTORY {
        return true;
    }
    if has(|form| matches!(form, Form::AofDirectory(_) | Form::Other)) {
        return false;
    }
    // A single-file AOF keeps its name when it becomes the base file.
    let has_increments = own.parts().any(|part| part.role() == Some(Role::Increment));
    let has_a_rival =
        has(|form| matches!(form, Form::Dump(_))) || !has_increments && has(|form| matches!(form, Form::AofFile(_)));
    let is_a_lone_base = !has_increments && own.manifests().next().is_none() && others.len() > own.parts().count();
    own.listed().next().is_some() || !has_a_rival && !is_a_lone_base
}

impl<'l> Candidate<'l> {
    fn of(entry: &'l Entry, config: Option<&'l Config>) -> Option<Candidate<'l>> {
        let name = entry.name();
        let (dump, aof_file, aof_directory) = match config {
            Some(config) => (
                config.dbfilename.as_encoded_bytes(),
                config.appendfilename.as_encoded_bytes(),
                config.appenddirname.as_ref().map_or(names::AOF_DIRECTORY, |name| name.as_encoded_bytes()),
            ),
            None => (names::DUMP, names::AOF_FILE, names::AOF_DIRECTORY),
        };
        let is_named_as_data =
            |entry: &Entry| [&b".rdb"[..], b".aof"].iter().any(|end| entry.plain_name().ends_with(end));
        let spare = |form, why| Some(Candidate { path: &entry.path, naming: Naming::Spare(why), form });
        // The expected names count whatever they hold, so that a ruined file is diagnosed rather than passed over.
        let (form, expected) = match &entry.kind {
            Kind::Folder(inner) => match AofDirectory::of(inner, config) {
                Some(directory) => (Form::AofDirectory(directory), aof_directory),
                None if inner.entries.iter().any(is_named_as_data) => {
                    return spare(Form::Other, "it holds no AOF under the names that a server looks for");
                }
                None => return None,
            },
            Kind::Closed if name == aof_directory => (Form::Other, aof_directory),
            _ if name == dump => (Form::Dump(entry), dump),
            _ if name == aof_file => (Form::AofFile(entry), aof_file),
            Kind::Closed => return None,
            _ if entry.role().is_some() && !name.starts_with(b"temp-") => {
                return spare(Form::AofFile(entry), "no manifest that a server reads names it");
            }
            Kind::Commands => (Form::AofFile(entry), aof_file),
            Kind::Dump { .. } if entry.plain_name().ends_with(b".aof") => (Form::AofFile(entry), aof_file),
            Kind::Dump { .. } => (Form::Dump(entry), dump),
            Kind::File | Kind::Manifest(_) => return None,
        };
        let naming = match Naming::of(name, expected) {
            Naming::Custom | Naming::LikeACopy if config.is_some() => {
                Naming::Spare("the configuration does not name it")
            }
            naming => naming,
        };
        Some(Candidate { path: &entry.path, naming, form })
    }

    pub(super) fn name(&self) -> &[u8] {
        match self.form {
            Form::AofDirectory(directory) if self.path == directory.listing.path => {
                directory.listing.name.as_encoded_bytes()
            }
            _ => self.path.file_name().unwrap_or_default().as_encoded_bytes(),
        }
    }

    pub(super) fn is_an_aof(&self) -> bool {
        !matches!(self.form, Form::Dump(_))
    }
}
