//! Opening the files that a layout chooses: from a data folder, by way of a configuration, or of a manifest.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::layout::{Dataset, Known, Layout, Listing, PassedOver, names};
use super::{Config, Opened, Options, Part, Source, Wrapper, nodes};
use crate::aof::manifest::{self, Manifest, Role};
use crate::diagnostics::{Code, Error, Finding, Result, printable_path, quoted};
use crate::encoding::text::{BYTE_ORDER_MARK, Utf16};
use crate::platform;

/// Parts are kept open, since a rewrite deletes them. A server whose rewrites fail can have more than may be open.
const MAX_OPEN_PARTS: usize = 64;
/// An error names so many of the things that were passed over.
const NAMED: usize = 10;

impl Source {
    pub(super) fn add_folder(&mut self, folder: &Path) -> Result<()> {
        let layout = self.layout_of(folder)?;
        let is_unused = layout.is_unused;
        self.passed_over = layout.passed_over;
        self.surroundings = layout.findings;
        self.look_at_the_cluster_config(folder);
        let Some((chosen, dataset)) = layout.loaded else { return self.add_nothing(folder, is_unused) };
        self.chosen = Some(chosen).filter(|chosen| chosen != self.path());
        match dataset {
            // It is chosen by its name alone, and the error says why it cannot be read.
            Dataset::File(path) if path.is_dir() => Listing::of_folder(&path).map(drop),
            Dataset::Dump(path) => {
                self.options.is_loaded_as_a_dump = true;
                self.add_file(Part::new(&path, None, &self.options)?)
            }
            Dataset::File(path) => self.add_file(Part::new(&path, None, &self.options)?),
            Dataset::Manifest(path) => {
                let manifest = Part::new(&path, None, &Options::default())?;
                self.add_manifest(&manifest, manifest.open()?)
            }
            Dataset::NoManifest(folder) => {
                let message =
                    "the folder holds the files of an AOF, but no manifest; a server would start with no keys";
                self.findings.push(Finding::new(Code::MissingFile, &folder, message));
                Ok(())
            }
        }
    }

    /// For a job whose success says that a server will start on this folder.
    pub(crate) fn report_compressed_files(&mut self) -> Result<()> {
        for part in self.parts.iter().filter(|_| self.chosen.is_some()) {
            let opened = part.open()?;
            if opened.wrappers.iter().any(|wrapper| matches!(wrapper, Wrapper::Compression(_))) {
                let finding =
                    Finding::new(Code::BadCompression, part.path(), "a server does not load a compressed file");
                let cure = "decompress it, or write a plain copy with `rdbkit repair SOURCE -o OUT`";
                self.surroundings.push(finding.with_cure(cure));
            }
            part.put_back(opened);
        }
        Ok(())
    }

    fn layout_of(&self, folder: &Path) -> Result<Layout> {
        let known = Known { config: self.config.as_ref(), server: self.options.written_by };
        Layout::of(&Listing::of_folder(folder)?, known)
    }

    /// For a folder from which a server would load no keys.
    fn add_nothing(&mut self, folder: &Path, is_unused: bool) -> Result<()> {
        if is_unused && self.options.takes_an_unused_folder {
            return Ok(());
        }
        let mut message = match (&self.config, self.passed_over.is_empty()) {
            (None, true) if is_unused && self.is_cluster_node => "this cluster node has saved no dump or AOF yet",
            (None, true) => "the folder holds no dump, AOF or manifest",
            _ => "the folder holds nothing that its server would load",
        }
        .to_owned();
        for other in self.passed_over.iter().take(NAMED) {
            message += &format!("; {} was passed over: {}", printable_path(&other.path), other.reason);
        }
        let finding = match (Finding::new(Code::UnknownFormat, folder, message), self.passed_over.is_empty()) {
            (finding, true) => finding,
            (finding, false) => finding.with_cure("to read or repair one of those, name it in place of SOURCE"),
        };
        if !self.surroundings.iter().any(Finding::is_error) {
            return Err(finding.into());
        }
        self.surroundings.push(finding);
        Ok(())
    }

    fn look_at_the_cluster_config(&mut self, folder: &Path) {
        let path = match &self.config {
            Some(config) if !config.cluster_enabled => return,
            Some(config) => folder.join(&config.cluster_config_file),
            None => folder.join("nodes.conf"),
        };
        self.is_cluster_node = path.is_file() || self.config.is_some();
        let mut text = Vec::new();
        if path.is_file()
            && File::open(&path).and_then(|file| file.take(nodes::MAX_SIZE).read_to_end(&mut text)).is_ok()
            && let Some(fault) = nodes::fault_in_saved(&text)
        {
            let message = format!("{fault}, so a cluster node does not start; its keys are not affected");
            self.surroundings.push(Finding::new(Code::BadClusterConfig, &path, message).tolerated());
        }
    }

    /// `text` is the content of the configuration at `path`.
    pub(super) fn add_config(&mut self, text: &[u8], path: &Path) -> Result<()> {
        let config = Config::parse(text, path)?;
        let renames = &mut self.options.renames;
        for (old, new) in config.renames.iter().cloned() {
            renames.retired.push(old.clone());
            renames.pairs.extend((!new.is_empty()).then_some((old, new)));
        }
        renames.retired.retain(|old| renames.pairs.iter().all(|(_, new)| !new.eq_ignore_ascii_case(old)));
        let (dir, preload_file) = (config.dir.clone(), config.preload_file.clone());
        self.config = Some(config);
        if let Some(file) = preload_file {
            self.chosen = Some(file.clone());
            self.add_file(Part::new(&file, None, &self.options)?)?;
        } else {
            let folder = self.data_folder(&dir, path)?;
            self.add_folder(&folder)?;
            let beside = path.with_file_name(&dir);
            if dir.is_relative() && beside.canonicalize().ok() != folder.canonicalize().ok() {
                let reason = "it holds no data, so the relative `dir` was taken from the current folder";
                self.passed_over.push(PassedOver { path: beside.components().collect(), reason });
            }
        }
        if text.starts_with(BYTE_ORDER_MARK) || Utf16::of(text).is_some() {
            let message = "the configuration has a byte-order mark or is in UTF-16, and a server exits on that";
            let finding = Finding::new(Code::TextEncoding, path, message).with_cure("save it as plain UTF-8");
            self.surroundings.push(finding.warning());
        }
        Ok(())
    }

    /// A relative `dir` counts from the server's working directory. That is most likely the folder of its
    /// configuration, or ours.
    fn data_folder(&self, dir: &Path, config_path: &Path) -> Result<PathBuf> {
        let tidy = |path: PathBuf| path.components().collect::<PathBuf>();
        if dir.is_absolute() {
            return Ok(tidy(dir.to_owned()));
        }
        let mut folders = vec![tidy(config_path.with_file_name(dir)), tidy(dir.to_owned())];
        folders.dedup_by(|a, b| a.canonicalize().ok() == b.canonicalize().ok());
        folders.retain(|folder| folder.is_dir());
        let holds_data = |folder: &&PathBuf| {
            self.layout_of(folder).is_ok_and(|layout| layout.loaded.is_some() || !layout.findings.is_empty())
        };
        let problem = match (&folders[..], &folders.iter().filter(holds_data).collect::<Vec<_>>()[..]) {
            (_, &[only]) | ([only], _) => return Ok(only.clone()),
            (_, [first, second]) => format!("both {} and {} hold data", printable_path(first), printable_path(second)),
            _ => "there is no data beside the configuration or in this working directory".to_owned(),
        };
        Err(Error::usage(format!(
            "`dir` in {} is relative to the server's working directory, and {problem}; name the data folder instead, \
             or make `dir` absolute",
            printable_path(config_path)
        )))
    }

    pub(super) fn add_manifest(&mut self, file: &Part, mut opened: Opened) -> Result<()> {
        let path = opened.input.path().to_owned();
        let text = opened.input.peek(manifest::MAX_SIZE)?;
        let (manifest, faults) = Manifest::parse(&text);
        self.findings.extend(faults.listed.iter().map(|fault| Finding::of(fault, &path)));
        if text.len() == manifest::MAX_SIZE {
            self.findings.push(Finding::new(Code::BadManifest, &path, "the manifest is longer than 16 MiB"));
        }
        for listed in manifest.live() {
            let found = file_beside(&path, &listed.name);
            let added = found.map(|found| Part::new(&found, Some(listed.role), &self.options));
            if !matches!(added, Some(Ok(_))) && file.is_replaced() {
                // A server has just finished a rewrite.
                (self.parts, self.findings) = Default::default();
                return self.add_file(Part::new(&path, None, &self.options)?);
            }
            if let Some(part) = added.transpose()? {
                self.parts.push(if self.parts.len() < MAX_OPEN_PARTS { part } else { part.closed() });
            } else {
                let message = format!("the manifest names {}, which is not there", quoted(&listed.name));
                self.findings.push(Finding::new(Code::MissingFile, &path, message));
            }
        }
        let beside = path.with_file_name(".").read_dir().into_iter().flatten().flatten();
        let mut entries: Vec<_> = beside.map(|entry| path.with_file_name(entry.file_name())).collect();
        entries.sort();
        if text.is_empty() && entries.iter().all(|entry| entry.metadata().is_ok_and(|metadata| metadata.len() == 0)) {
            let message = "the manifest and all files beside it are empty: nothing can be recovered";
            self.findings = vec![Finding::new(Code::EmptyFile, &path, message)];
        } else if !faults.leave_doubt {
            self.findings.extend(later_files(&entries, &path, &manifest));
        }
        // With no last line end and an incremental file that it does not name, a manifest has been cut short.
        let is_left_out = |finding: &Finding| finding.code == Code::UnlistedFile && finding.cure.is_none();
        let is_cut = !text.ends_with(b"\n") && self.findings.iter().any(is_left_out);
        if !faults.leave_doubt && !is_cut && !self.findings.iter().skip(faults.listed.len()).any(Finding::is_error) {
            let tolerate = |finding: Finding| if finding.is_error() { finding.tolerated() } else { finding };
            self.findings = self.findings.drain(..).map(tolerate).collect();
        }
        self.findings.extend(self.parts.iter().filter_map(|part| linked_elsewhere(part.path())));
        self.manifest = Some((path, manifest));
        Ok(())
    }
}

/// The file that a manifest calls `name`. If the manifest was compressed, so may the files be.
fn file_beside(manifest: &Path, name: &[u8]) -> Option<PathBuf> {
    let is_compressed = names::without_compression(name_of(manifest)) != name_of(manifest);
    let endings = [""].into_iter().chain(names::COMPRESSED_ENDINGS.into_iter().filter(|_| is_compressed));
    let mut paths =
        endings.map(|ending| manifest.with_file_name(platform::os_str(&[name, ending.as_bytes()].concat())));
    paths.find(|path| path.is_file())
}

fn name_of(path: &Path) -> &[u8] {
    path.file_name().unwrap_or_default().as_encoded_bytes()
}

/// A server follows such a link, and so do we. But a folder from a stranger could name any file of ours that way.
fn linked_elsewhere(part: &Path) -> Option<Finding> {
    let (file, folder) = (part.canonicalize().ok()?, part.with_file_name(".").canonicalize().ok()?);
    let message = format!("this part is a link to {}, outside the log's folder", printable_path(&file));
    (!file.starts_with(folder)).then(|| Finding::new(Code::LinkedPart, part, message).warning())
}

/// Warnings for the files among `entries` that are later than those which the manifest names.
fn later_files(entries: &[PathBuf], manifest_path: &Path, manifest: &Manifest) -> Vec<Finding> {
    let later = |wanted: Role| {
        let latest = manifest.files.iter().filter(|listed| listed.role == wanted).map(|listed| listed.seq).max();
        entries.iter().filter(move |path| {
            manifest::parse_part_name(name_of(path)).is_some_and(|(prefix, seq, role)| {
                role == wanted
                    && name_of(manifest_path).strip_suffix(b".manifest") == Some(prefix)
                    && Some(seq) > latest
            }) && manifest.files.iter().all(|listed| listed.name != name_of(path))
        })
    };
    // A rewrite that is cut short leaves a later base file too, but never an incremental file that is not listed.
    if let Some(base) = later(Role::Base).next_back().filter(|_| later(Role::Increment).next().is_some()) {
        let message = "this file starts a later AOF than the one in the manifest, and a server ignores it";
        let cure = format!(
            "nothing, if an older backup was restored here; else move {} away, and run `rdbkit repair SOURCE`",
            printable_path(manifest_path)
        );
        return vec![Finding::new(Code::UnlistedFile, base, message).with_cure(cure).warning()];
    }
    let message = "this file is later than those in the manifest, so a server ignores the writes in it";
    let with_bytes = later(Role::Increment).filter(|path| path.metadata().is_ok_and(|metadata| metadata.len() > 0));
    with_bytes.map(|path| Finding::new(Code::UnlistedFile, path, message).warning()).collect()
}
