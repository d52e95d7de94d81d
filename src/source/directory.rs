//! Opens the files that a server would load, starting from a data directory, a configuration or a manifest.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::layout::{Dataset, DirectoryLayout, DirectoryListing, PassedOver, ServerHints, names};
use super::{Config, OpenedFile, Options, Source, SourceFile, Wrapper, nodes};
use crate::aof::manifest::{self, Manifest, Role};
use crate::diagnostics::{Code, Error, Finding, Result, printable_path, quoted};
use crate::encoding::text::{BYTE_ORDER_MARK, Utf16};
use crate::platform;

/// The maximum number of AOF files that are kept open, in case a rewrite deletes them. A server whose rewrites keep
/// failing can have more files than a process may open.
const MAX_OPEN_FILES: usize = 64;
/// The maximum number of passed-over paths that an error lists.
const MAX_LISTED_PATHS: usize = 10;

impl Source {
    pub(super) fn add_directory(&mut self, directory: &Path) -> Result<()> {
        let layout = self.layout_of(directory)?;
        let is_unused = layout.is_unused;
        self.passed_over = layout.passed_over;
        self.setup_findings = layout.findings;
        self.check_cluster_config(directory);
        let Some((chosen, dataset)) = layout.loaded else { return self.handle_no_dataset(directory, is_unused) };
        self.chosen = Some(chosen).filter(|chosen| chosen != self.path());
        match dataset {
            // This directory was chosen by its name alone and cannot be listed. Try again, to report why.
            Dataset::File(path) if path.is_dir() => DirectoryListing::scan_directory(&path).map(drop),
            Dataset::Dump(path) => {
                self.options.is_loaded_as_a_dump = true;
                self.add_file(SourceFile::new(&path, None, &self.options)?)
            }
            Dataset::File(path) => self.add_file(SourceFile::new(&path, None, &self.options)?),
            Dataset::Manifest(path) => {
                let manifest = SourceFile::new(&path, None, &Options::default())?;
                self.add_manifest(&manifest, manifest.open()?)
            }
            Dataset::NoManifest(directory) => {
                let message = "the directory has AOF files but no manifest, so a server would start with no keys";
                self.findings.push(Finding::new(Code::MissingFile, &directory, message));
                Ok(())
            }
        }
    }

    /// Reports each compressed file as an error. This is for jobs whose success promises that a server will start on
    /// the directory.
    pub(crate) fn report_compressed_files(&mut self) -> Result<()> {
        for file in self.files.iter().filter(|_| self.chosen.is_some()) {
            let opened = file.open()?;
            if opened.wrappers.iter().any(|wrapper| matches!(wrapper, Wrapper::Compression(_))) {
                let finding = Finding::new(Code::BadCompression, file.path(), "a server cannot load a compressed file");
                let advice = "decompress it, or write an uncompressed copy with `rdbkit repair SOURCE -o OUT`";
                self.setup_findings.push(finding.with_advice(advice));
            }
            file.put_back(opened);
        }
        Ok(())
    }

    fn layout_of(&self, directory: &Path) -> Result<DirectoryLayout> {
        let hints = ServerHints { config: self.config.as_ref(), server: self.options.written_by };
        DirectoryLayout::choose(&DirectoryListing::scan_directory(directory)?, hints)
    }

    /// Handles a directory from which a server would load no keys.
    fn handle_no_dataset(&mut self, directory: &Path, is_unused: bool) -> Result<()> {
        if is_unused && self.options.allows_unused_directory {
            return Ok(());
        }
        let mut message = if self.config.is_some() || !self.passed_over.is_empty() {
            "the directory holds nothing that a server would load"
        } else if is_unused && self.is_cluster_node {
            "this cluster node has not saved a dump or an AOF yet"
        } else {
            "the directory holds no dump, AOF or manifest"
        }
        .to_owned();
        for other in self.passed_over.iter().take(MAX_LISTED_PATHS) {
            message += &format!("; {} was passed over: {}", printable_path(&other.path), other.reason);
        }
        let mut finding = Finding::new(Code::UnknownFormat, directory, message);
        if !self.passed_over.is_empty() {
            finding = finding.with_advice("to read or repair one of those, pass its path instead of SOURCE");
        }
        if !self.setup_findings.iter().any(Finding::is_error) {
            return Err(finding.into());
        }
        self.setup_findings.push(finding);
        Ok(())
    }

    /// Detects whether the server is a cluster node, and reports a `nodes.conf` that would keep it from starting.
    fn check_cluster_config(&mut self, directory: &Path) {
        let path = match &self.config {
            Some(config) if !config.cluster_enabled => return,
            Some(config) => directory.join(&config.cluster_config_file),
            None => directory.join("nodes.conf"),
        };
        self.is_cluster_node = path.is_file() || self.config.is_some();
        let mut text = Vec::new();
        if path.is_file()
            && File::open(&path).and_then(|file| file.take(nodes::MAX_SIZE).read_to_end(&mut text)).is_ok()
            && let Some(fault) = nodes::startup_fault(&text)
        {
            let message = format!("{fault}, so the cluster node will not start; its keys are not affected");
            self.setup_findings.push(Finding::new(Code::BadClusterConfig, &path, message).tolerated());
        }
    }

    /// Adds the files that the configuration at `path` makes a server load. `text` is its content.
    pub(super) fn add_config(&mut self, text: &[u8], path: &Path) -> Result<()> {
        let config = Config::parse(text, path)?;
        let renames = &mut self.options.renames;
        for (old, new) in config.renames.iter().cloned() {
            renames.removed_names.push(old.clone());
            renames.pairs.extend((!new.is_empty()).then_some((old, new)));
        }
        renames.removed_names.retain(|old| renames.pairs.iter().all(|(_, new)| !new.eq_ignore_ascii_case(old)));
        let dir = config.dir.clone();
        let preload_file = config.preload_file.clone();
        self.config = Some(config);
        if let Some(file) = preload_file {
            self.chosen = Some(file.clone());
            self.add_file(SourceFile::new(&file, None, &self.options)?)?;
        } else {
            let directory = self.resolve_data_directory(&dir, path)?;
            self.add_directory(&directory)?;
            let next_to_config = path.with_file_name(&dir);
            if dir.is_relative() && next_to_config.canonicalize().ok() != directory.canonicalize().ok() {
                let reason = "it holds no data, so the relative `dir` was resolved from the current directory instead";
                self.passed_over.push(PassedOver { path: next_to_config.components().collect(), reason });
            }
        }
        if text.starts_with(BYTE_ORDER_MARK) || Utf16::of(text).is_some() {
            let message = "the configuration has a byte-order mark or is in UTF-16, so a server will not start with it";
            let finding = Finding::new(Code::TextEncoding, path, message)
                .with_advice("save it as UTF-8 without a byte-order mark");
            self.setup_findings.push(finding.warning());
        }
        Ok(())
    }

    /// Resolves the `dir` setting. A relative one starts from the server's working directory, which is unknown, so this
    /// tries the configuration's directory and the current directory.
    fn resolve_data_directory(&self, dir: &Path, config_path: &Path) -> Result<PathBuf> {
        let normalize = |path: PathBuf| path.components().collect::<PathBuf>();
        if dir.is_absolute() {
            return Ok(normalize(dir.to_owned()));
        }
        let mut directories = vec![normalize(config_path.with_file_name(dir)), normalize(dir.to_owned())];
        directories.dedup_by(|a, b| a.canonicalize().ok() == b.canonicalize().ok());
        directories.retain(|directory| directory.is_dir());
        let holds_data = |directory: &&PathBuf| {
            self.layout_of(directory).is_ok_and(|layout| layout.loaded.is_some() || !layout.findings.is_empty())
        };
        let problem = match (&directories[..], &directories.iter().filter(holds_data).collect::<Vec<_>>()[..]) {
            (_, &[only]) | ([only], _) => return Ok(only.clone()),
            (_, [first, second]) => format!("both {} and {} hold data", printable_path(first), printable_path(second)),
            _ => "there is no data relative to the configuration's directory or the current directory".to_owned(),
        };
        Err(Error::usage(format!(
            "`dir` in {} is relative to the server's working directory, and {problem}; pass the data directory \
             instead, or make `dir` absolute",
            printable_path(config_path)
        )))
    }

    /// Adds the base and incremental files that a manifest lists, and reports those that are missing or unlisted.
    pub(super) fn add_manifest(&mut self, manifest_file: &SourceFile, mut opened: OpenedFile) -> Result<()> {
        let path = opened.input.path().to_owned();
        let text = opened.input.peek(manifest::MAX_SIZE)?;
        let (manifest, faults) = Manifest::parse(&text);
        self.findings.extend(faults.all.iter().map(|fault| Finding::of(fault, &path)));
        if text.len() == manifest::MAX_SIZE {
            self.findings.push(Finding::new(Code::BadManifest, &path, "the manifest is larger than 16 MiB"));
        }
        for entry in manifest.live() {
            let found = find_listed_file(&path, &entry.name);
            let added = found.map(|found| SourceFile::new(&found, Some(entry.role), &self.options));
            if !matches!(added, Some(Ok(_))) && manifest_file.is_replaced() {
                // A server has just finished a rewrite, so start again from its new manifest.
                self.files.clear();
                self.findings.clear();
                return self.add_file(SourceFile::new(&path, None, &self.options)?);
            }
            if let Some(file) = added.transpose()? {
                self.files.push(if self.files.len() < MAX_OPEN_FILES { file } else { file.closed() });
            } else {
                let message = format!("the manifest lists {}, but that file is missing", quoted(&entry.name));
                self.findings.push(Finding::new(Code::MissingFile, &path, message));
            }
        }
        let entries = path.with_file_name(".").read_dir().into_iter().flatten().flatten();
        let mut siblings: Vec<_> = entries.map(|entry| path.with_file_name(entry.file_name())).collect();
        siblings.sort();
        if text.is_empty()
            && siblings.iter().all(|sibling| sibling.metadata().is_ok_and(|metadata| metadata.len() == 0))
        {
            let message = "the manifest and all other files in its directory are empty, so nothing can be recovered";
            self.findings = vec![Finding::new(Code::EmptyFile, &path, message)];
        } else if !faults.has_fatal {
            self.findings.extend(check_unlisted_files(&siblings, &path, &manifest));
        }
        // A manifest was truncated if it has no final newline and omits an incremental file.
        let is_unlisted_incremental =
            |finding: &Finding| finding.code == Code::UnlistedFile && finding.advice.is_none();
        let is_truncated = !text.ends_with(b"\n") && self.findings.iter().any(is_unlisted_incremental);
        if !faults.has_fatal && !is_truncated && !self.findings.iter().skip(faults.all.len()).any(Finding::is_error) {
            let tolerate = |finding: Finding| if finding.is_error() { finding.tolerated() } else { finding };
            self.findings = self.findings.drain(..).map(tolerate).collect();
        }
        self.findings.extend(self.files.iter().filter_map(|file| check_link_target(file.path())));
        self.manifest = Some((path, manifest));
        Ok(())
    }
}

/// Finds the file that `manifest` lists as `name`. If the manifest is compressed, the file may be too.
fn find_listed_file(manifest: &Path, name: &[u8]) -> Option<PathBuf> {
    let is_compressed = names::without_compression(file_name(manifest)) != file_name(manifest);
    let extensions = [""].into_iter().chain(names::COMPRESSION_EXTENSIONS.into_iter().filter(|_| is_compressed));
    let mut paths =
        extensions.map(|extension| manifest.with_file_name(platform::os_str(&[name, extension.as_bytes()].concat())));
    paths.find(|path| path.is_file())
}

fn file_name(path: &Path) -> &[u8] {
    path.file_name().unwrap_or_default().as_encoded_bytes()
}

/// Returns a warning if `path` is a link to a file outside its directory. rdbkit follows such links, as a server does,
/// but an untrusted directory could use one to expose any local file.
fn check_link_target(path: &Path) -> Option<Finding> {
    let target = path.canonicalize().ok()?;
    let directory = path.with_file_name(".").canonicalize().ok()?;
    let message = format!("this file is a link to {}, which is outside the AOF directory", printable_path(&target));
    (!target.starts_with(directory)).then(|| Finding::new(Code::LinkedPart, path, message).warning())
}

/// Returns warnings for the AOF files among `siblings` that have higher sequence numbers than those in the manifest.
fn check_unlisted_files(siblings: &[PathBuf], manifest_path: &Path, manifest: &Manifest) -> Vec<Finding> {
    let newer = |wanted: Role| {
        let max_seq = manifest.files.iter().filter(|entry| entry.role == wanted).map(|entry| entry.seq).max();
        siblings.iter().filter(move |path| {
            manifest::parse_aof_file_name(file_name(path)).is_some_and(|(prefix, seq, role)| {
                role == wanted
                    && file_name(manifest_path).strip_suffix(b".manifest") == Some(prefix)
                    && Some(seq) > max_seq
            }) && manifest.files.iter().all(|entry| entry.name != file_name(path))
        })
    };
    // An interrupted rewrite also leaves a newer base file, but never an unlisted incremental file.
    if let Some(base) = newer(Role::Base).next_back().filter(|_| newer(Role::Incremental).next().is_some()) {
        let message = "this is the base file of a newer AOF than the one in the manifest, and a server ignores it";
        let advice = format!(
            "nothing, if you restored an older backup here; otherwise move {} out of the directory and run \
             `rdbkit repair SOURCE`",
            printable_path(manifest_path)
        );
        return vec![Finding::new(Code::UnlistedFile, base, message).with_advice(advice).warning()];
    }
    let message = "this file is newer than those that the manifest lists, and a server ignores the writes in it";
    let non_empty = newer(Role::Incremental).filter(|path| path.metadata().is_ok_and(|metadata| metadata.len() > 0));
    non_empty.map(|path| Finding::new(Code::UnlistedFile, path, message).warning()).collect()
}
