//! A path in, records out: finding the files, telling them by content, unwrapping them, and selecting keys.

mod commands;
mod compression;
mod config;
mod dump;
mod file;
mod folder;
mod held;
mod json;
mod layout;
mod location;
pub(crate) mod nodes;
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

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use commands::Listener;
pub(crate) use config::Config;
pub(crate) use dump::{AfterDump, read_dump};
pub(crate) use file::{Opened, Part, Wrapper};
pub(crate) use held::HeldFile;
pub(crate) use layout::PassedOver;
pub(crate) use layout::names::TEMPORARY_PREFIX;
pub(crate) use location::Location;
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
use crate::diagnostics::{Code, Error, Finding, Result};
use crate::engine::Renames;
use crate::model::{Server, module_in_file};
use crate::platform;
use crate::rdb::read::Limits;

/// How to read a source.
#[derive(Clone, Default)]
pub(crate) struct Options {
    pub(crate) limits: Limits,
    /// Takes the source through the engine even if it looks like a dump.
    pub(crate) replay: bool,
    pub(crate) spooling: Spooling,
    /// Goes on past commands that cannot be replayed.
    pub(crate) allow_loss: bool,
    /// Goes on past a function library that no server loads, since the job leaves them all out.
    pub(crate) drops_functions: bool,
    /// What a relative expiry counts from, until the log gives a time.
    pub(crate) now_ms: i64,
    pub(crate) max_memory: Option<u64>,
    pub(crate) max_script_time: Option<std::time::Duration>,
    pub(crate) renames: Renames,
    /// The server that wrote an AOF, if the user has said.
    pub(crate) written_by: Option<Server>,
    /// Takes what follows a dump for trailing bytes, as a server does with its `dbfilename`, even if it is commands.
    pub(crate) is_loaded_as_a_dump: bool,
    /// Opens a data folder before its server's first save as a source of no files.
    pub(crate) takes_an_unused_folder: bool,
    pub(crate) rewind: Rewind,
    pub(crate) remote: remote::Options,
    /// Is told the number of bytes of each read from a file.
    pub(crate) progress: Option<Arc<dyn Fn(u64) + Send + Sync>>,
}

/// Which pipes are first copied to a nameless temporary file, so that they can be read again.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Spooling {
    #[default]
    None,
    Exports,
    All,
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
    /// What is wrong with what lies around them. No repair changes that.
    pub(crate) surroundings: Vec<Finding>,
    /// The file or folder that was taken, if that is not the one that was named.
    pub(crate) chosen: Option<PathBuf>,
    pub(crate) passed_over: Vec<PassedOver>,
    /// The manifest of the AOF, if only one of its files was named.
    pub(crate) whole_aof: Option<PathBuf>,
    config: Option<Config>,
    pub(crate) is_cluster_node: bool,
    pub(crate) options: Options,
}

impl Source {
    pub(crate) fn open_with(location: &Location, options: Options) -> Result<Source> {
        let name = location.name();
        let mut source = Source::of_parts(name, Vec::new(), options);
        let options = &source.options;
        match location {
            Location::Server(url) => {
                source.parts.push(Part::of_pipe(name, remote::snapshot(url, &options.remote)?, options)?);
            }
            Location::StandardInput => {
                source.add_named_file(Part::of_pipe(name, Box::new(std::io::stdin()), options)?)?
            }
            Location::Path(path) if path.is_dir() => source.add_folder(path)?,
            Location::Path(path) => source.add_named_file(Part::new(path, None, options)?)?,
        }
        Ok(source)
    }

    /// Just these files, with no manifest to vouch for them.
    pub(crate) fn of_parts(path: &Path, parts: Vec<Part>, options: Options) -> Source {
        Source {
            path: path.to_owned(),
            parts,
            manifest: None,
            findings: Vec::new(),
            surroundings: Vec::new(),
            chosen: None,
            passed_over: Vec::new(),
            whole_aof: None,
            config: None,
            is_cluster_node: false,
            options,
        }
    }

    /// All that is known to be wrong before any file is read.
    pub(crate) fn first_findings(&self) -> impl Iterator<Item = Finding> {
        self.surroundings.iter().chain(&self.findings).cloned()
    }

    /// For a job that writes. It must not guess which of two datasets is meant.
    pub(crate) fn refuse_if_ambiguous(&self) -> Result<()> {
        match self.surroundings.iter().find(|finding| finding.code == Code::AmbiguousFolder) {
            Some(finding) => Err(Error::usage(format!("{}; {}", finding.message, finding.next_step(self.path())))),
            None => Ok(()),
        }
    }

    /// The `databases` of its server, as far as a configuration says.
    pub(crate) fn configured_databases(&self) -> Option<u32> {
        self.config.as_ref().map(Config::databases)
    }

    /// That of its server's configuration, or Redis's default.
    pub(crate) fn appendfilename(&self) -> OsString {
        self.config.clone().unwrap_or_default().appendfilename
    }

    /// As this one, but of other files.
    pub(crate) fn with_parts(&self, parts: Vec<Part>) -> Source {
        let (config, is_cluster_node) = (self.config.clone(), self.is_cluster_node);
        Source { config, is_cluster_node, ..Source::of_parts(&self.path, parts, self.options.clone()) }
    }

    /// The modules that its server's configuration loads, each by its name where that is known, or else by its file's.
    pub(crate) fn configured_modules(&self) -> impl Iterator<Item = String> {
        self.config.iter().flat_map(|config| &config.module_files).map(|file| {
            let name = file.file_stem().unwrap_or_default().to_string_lossy();
            module_in_file(&name).map_or_else(|| name.trim_start_matches("lib").to_owned(), str::to_owned)
        })
    }

    /// The name that a server gives the manifest, if there is one.
    pub(crate) fn manifest_name(&self) -> Option<&OsStr> {
        let name = self.manifest.as_ref()?.0.file_name()?;
        Some(platform::os_str(layout::names::without_compression(name.as_encoded_bytes())))
    }

    /// The path as it was given, less a URL's user and password.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The bytes of all parts as they are stored, where that is known.
    pub(crate) fn size(&self) -> Option<u64> {
        self.parts.iter().map(Part::size).sum()
    }

    /// Only a file that the user names is taken for a configuration.
    fn add_named_file(&mut self, part: Part) -> Result<()> {
        let mut opened = part.open()?;
        let is_named_so = part.path().extension().is_some_and(|extension| extension == "conf");
        if opened.content == Content::Unreadable && !opened.is_foreign || is_named_so {
            let text = opened.input.peek(config::MAX_SIZE)?;
            let is_a_servers = ["redis.conf", "valkey.conf"].iter().any(|name| part.path().ends_with(name));
            if Config::is_one(&text) || is_a_servers && !text.contains(&0) {
                return self.add_config(&text, part.path());
            }
        }
        part.put_back(opened);
        self.add_file(part)
    }

    fn add_file(&mut self, part: Part) -> Result<()> {
        let opened = part.open()?;
        // An empty file has no content to be told by.
        let is_named_so = part.path().extension().is_some_and(|extension| extension == "manifest");
        if opened.content == Content::Manifest || opened.content == Content::Empty && is_named_so {
            return self.add_manifest(&part, opened);
        }
        part.put_back(opened);
        self.whole_aof = manifest_beside(part.path());
        self.parts.push(part);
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
        part.role == Some(Role::Increment)
            || layout::names::without_compression(part.path().as_os_str().as_encoded_bytes()).ends_with(b".aof")
            || self.config.as_ref().is_some_and(|config| config.appendonly)
    }
}

/// The manifest of the log that `path` is named as a part of.
fn manifest_beside(path: &Path) -> Option<PathBuf> {
    let (prefix, ..) = parse_part_name(path.file_name()?.as_encoded_bytes())?;
    Some(path.with_file_name(platform::os_str(&[prefix, b".manifest"].concat()))).filter(|manifest| manifest.exists())
}
