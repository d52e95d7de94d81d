//! Turns a path or a URL into records: finds the files, detects their formats, decompresses them, and selects keys.

mod commands;
mod compression;
mod config;
mod directory;
mod dump;
mod file;
mod json;
mod key_list;
mod layout;
mod location;
pub(crate) mod nodes;
mod options;
mod pinned;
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

pub(crate) use commands::AofListener;
pub(crate) use config::Config;
pub(crate) use dump::{AfterDump, read_dump};
pub(crate) use file::{OpenedFile, SourceFile, Wrapper};
pub(crate) use key_list::KeyList;
pub(crate) use layout::PassedOver;
pub(crate) use layout::names::TEMPORARY_PREFIX;
pub(crate) use location::Location;
pub(crate) use options::{Options, Position, Rewind, Spooling};
pub(crate) use pinned::PinnedFile;
pub(crate) use provenance::Provenance;
pub(crate) use replication::{EOF_MARK_LENGTH, is_eof_mark};
pub(crate) use rewind::command_name_matches;
pub(crate) use scan::{Prepared, drop_in_background};
pub(crate) use selection::{Depth, Selection};
pub(crate) use sniff::FileContent;
pub(crate) use summary::Summary;

use crate::aof::manifest::{Manifest, Role, parse_aof_file_name};
use crate::diagnostics::{Code, Error, Finding, Result};
use crate::model::module_in_file;
use crate::platform;

/// A dump or an AOF, in any of the forms that rdbkit reads.
pub struct Source {
    path: PathBuf,
    /// The files, in the order in which a server loads them.
    pub(crate) files: Vec<SourceFile>,
    pub(crate) manifest: Option<(PathBuf, Manifest)>,
    /// The findings about the set of files that are known before any of them is read.
    pub(crate) findings: Vec<Finding>,
    /// The findings about the server's directory and configuration. Repairing the files does not fix these.
    pub(crate) setup_findings: Vec<Finding>,
    /// The file or directory that was chosen, if it differs from the path that was given.
    pub(crate) chosen: Option<PathBuf>,
    pub(crate) passed_over: Vec<PassedOver>,
    /// The manifest of the AOF, if the source is just one file of that AOF.
    pub(crate) parent_manifest: Option<PathBuf>,
    config: Option<Config>,
    pub(crate) is_cluster_node: bool,
    pub(crate) options: Options,
}

impl Source {
    pub(crate) fn open_with(location: &Location, options: Options) -> Result<Source> {
        let name = location.name();
        let mut source = Source::from_files(name, Vec::new(), options);
        let options = &source.options;
        match location {
            Location::Server(url) => {
                source.files.push(SourceFile::from_pipe(name, remote::snapshot(url, &options.remote)?, options)?);
            }
            Location::StandardInput => {
                source.add_named_file(SourceFile::from_pipe(name, Box::new(std::io::stdin()), options)?)?
            }
            Location::Path(path) if path.is_dir() => source.add_directory(path)?,
            Location::Path(path) => source.add_named_file(SourceFile::new(path, None, options)?)?,
        }
        Ok(source)
    }

    /// Opens the bytes of `reader`. A manifest or a configuration is refused, so that they cannot name local files.
    pub(crate) fn from_reader(name: &Path, reader: Box<dyn std::io::Read + Send>, options: Options) -> Result<Source> {
        let file = SourceFile::from_pipe(name, reader, &options)?;
        let opened = file.open()?;
        if opened.content == FileContent::Manifest {
            return Err(Error::usage(
                "the input is an AOF manifest, which only names other files; open it by its path",
            ));
        }
        file.put_back(opened);
        Ok(Source::from_files(name, vec![file], options))
    }

    /// Returns a source of exactly these files, with no manifest.
    pub(crate) fn from_files(path: &Path, files: Vec<SourceFile>, options: Options) -> Source {
        Source {
            path: path.to_owned(),
            files,
            manifest: None,
            findings: Vec::new(),
            setup_findings: Vec::new(),
            chosen: None,
            passed_over: Vec::new(),
            parent_manifest: None,
            config: None,
            is_cluster_node: false,
            options,
        }
    }

    /// Returns all findings that are known before any file is read.
    pub(crate) fn initial_findings(&self) -> impl Iterator<Item = Finding> {
        self.setup_findings.iter().chain(&self.findings).cloned()
    }

    /// Fails if the directory holds two datasets that could be meant. A job that writes must not guess.
    pub(crate) fn refuse_if_ambiguous(&self) -> Result<()> {
        match self.setup_findings.iter().find(|finding| finding.code == Code::AmbiguousFolder) {
            Some(finding) => Err(Error::usage(format!("{}; {}", finding.message, finding.next_step(self.path())))),
            None => Ok(()),
        }
    }

    /// Returns the number of databases in the server's configuration, if the source was opened through one.
    pub(crate) fn configured_databases(&self) -> Option<u32> {
        self.config.as_ref().map(Config::databases)
    }

    /// Returns the `appendfilename` of the server's configuration, or Redis's default.
    pub(crate) fn appendfilename(&self) -> OsString {
        self.config.clone().unwrap_or_default().appendfilename
    }

    /// Returns a source with the same path, configuration and options, but other files.
    pub(crate) fn with_files(&self, files: Vec<SourceFile>) -> Source {
        Source {
            config: self.config.clone(),
            is_cluster_node: self.is_cluster_node,
            ..Source::from_files(&self.path, files, self.options.clone())
        }
    }

    /// Returns the names of the modules that the server's configuration loads. An unknown module is named after its
    /// file.
    pub(crate) fn configured_modules(&self) -> impl Iterator<Item = String> {
        self.config.iter().flat_map(|config| &config.module_files).map(|file| {
            let name = file.file_stem().unwrap_or_default().to_string_lossy();
            module_in_file(&name).map_or_else(|| name.trim_start_matches("lib").to_owned(), str::to_owned)
        })
    }

    /// Returns the manifest's file name without any compression extension, which is the name that a server looks for.
    pub(crate) fn manifest_name(&self) -> Option<&OsStr> {
        let name = self.manifest.as_ref()?.0.file_name()?;
        Some(platform::os_str(layout::names::without_compression(name.as_encoded_bytes())))
    }

    /// Returns the path as it was given. For a URL, the user and password are masked.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Returns the total size of the files as they are stored, if it is known.
    pub(crate) fn size(&self) -> Option<u64> {
        self.files.iter().map(SourceFile::size).sum()
    }

    /// Adds a file that the user passed directly. Only such a file can be a server's configuration.
    fn add_named_file(&mut self, file: SourceFile) -> Result<()> {
        let mut opened = file.open()?;
        let has_conf_extension = file.path().extension().is_some_and(|extension| extension == "conf");
        if opened.content == FileContent::Unreadable && !opened.is_other_format || has_conf_extension {
            let text = opened.input.peek(config::MAX_SIZE)?;
            let has_default_name = ["redis.conf", "valkey.conf"].iter().any(|name| file.path().ends_with(name));
            if Config::is_config(&text) || has_default_name && !text.contains(&0) {
                return self.add_config(&text, file.path());
            }
        }
        file.put_back(opened);
        self.add_file(file)
    }

    fn add_file(&mut self, file: SourceFile) -> Result<()> {
        let opened = file.open()?;
        // An empty manifest can be recognized only by its name.
        let has_manifest_extension = file.path().extension().is_some_and(|extension| extension == "manifest");
        if opened.content == FileContent::Manifest || opened.content == FileContent::Empty && has_manifest_extension {
            return self.add_manifest(&file, opened);
        }
        file.put_back(opened);
        self.parent_manifest = manifest_beside(file.path());
        self.files.push(file);
        Ok(())
    }

    /// Returns whether a crash could have truncated the file at `index`, which requires that a server was still
    /// appending to it.
    pub(crate) fn may_be_truncated(&self, index: usize) -> bool {
        let later_files = &self.files[index + 1..];
        later_files.is_empty()
            || self.files[index].role != Some(Role::Base) && later_files.iter().all(|file| file.size() == Some(0))
    }

    /// Returns whether `file` may be empty, as an AOF is before its first write.
    pub(crate) fn may_be_empty(&self, file: &SourceFile) -> bool {
        file.role == Some(Role::Incremental)
            || layout::names::without_compression(file.path().as_os_str().as_encoded_bytes()).ends_with(b".aof")
            || self.config.as_ref().is_some_and(|config| config.appendonly)
    }
}

/// Returns the manifest next to `path`, if `path` is named like a base or incremental file and that manifest exists.
fn manifest_beside(path: &Path) -> Option<PathBuf> {
    let (prefix, ..) = parse_aof_file_name(path.file_name()?.as_encoded_bytes())?;
    Some(path.with_file_name(platform::os_str(&[prefix, b".manifest"].concat()))).filter(|manifest| manifest.exists())
}
