//! Sources of several files: a manifest, its folder, and a server's data folder.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::{Content, Opened, Options, Part, Source};
use crate::aof::manifest::{self, Manifest, Role};
use crate::diagnostics::{Code, Error, Finding, Result, printable_path, quoted};

/// How the names of our unfinished outputs start.
pub(crate) const TEMPORARY_PREFIX: &str = ".rdbkit-";

/// Parts are kept open, since a rewrite deletes them. A server whose rewrites fail can have more than may be open.
const MAX_OPEN_PARTS: usize = 64;

impl Source {
    /// As in a server with `appendonly yes`, a log wins over a dump.
    pub(super) fn add_folder(&mut self, folder: &Path) -> Result<()> {
        let entries = list(folder)?;
        if is_log_folder(&entries) {
            return self.add_log_folder(folder, &entries);
        }
        let holds_a_log = |path: &&PathBuf| path.is_dir() && list(path).is_ok_and(|entries| is_log_folder(&entries));
        let log_folders: Vec<_> = entries.iter().filter(holds_a_log).collect();
        let (mut logs, mut dumps) = (Vec::new(), Vec::new());
        for path in entries.iter().filter(|path| path.is_file()) {
            let content = Part::new(path, None, &Options::default()).and_then(|part| Ok(part.open()?.content));
            // The usual names count whatever they hold, so that a ruined file is diagnosed rather than passed over.
            match (name_of(path), content) {
                (b"dump.rdb", _) => dumps.push(path),
                (b"appendonly.aof", _) | (_, Ok(Content::Commands)) => logs.push(path),
                (name, Ok(Content::Dump(_))) => if name.ends_with(b".aof") { &mut logs } else { &mut dumps }.push(path),
                _ => {}
            }
        }
        let kinds = [(&log_folders, "appendonlydir"), (&logs, "appendonly.aof"), (&dumps, "dump.rdb")];
        let Some((candidates, usual)) = kinds.into_iter().find(|(candidates, _)| !candidates.is_empty()) else {
            return Err(Finding::new(Code::UnknownFormat, folder, "the folder holds no dump, log or manifest").into());
        };
        let chosen = choose(folder, candidates, usual)?;
        let passed_over = dumps.first().filter(|_| usual != "dump.rdb").map_or(String::new(), |dump| {
            format!(", not {}: the log wins, as in a server with `appendonly yes`", printable_path(dump))
        });
        self.choice = Some(format!("reading {}{passed_over}", printable_path(chosen)));
        if chosen.is_dir() { self.add_log_folder(chosen, &list(chosen)?) } else { self.add_file(chosen) }
    }

    fn add_log_folder(&mut self, folder: &Path, entries: &[PathBuf]) -> Result<()> {
        let manifests: Vec<_> = entries.iter().filter(|path| is_manifest(path)).collect();
        if manifests.is_empty() {
            let message = "the folder holds the parts of a log, but no manifest; a server would start with no keys";
            self.findings.push(Finding::new(Code::MissingFile, folder, message));
            return Ok(());
        }
        let path = choose(folder, &manifests, "appendonly.aof.manifest")?;
        let manifest = Part::new(path, None, &Options::default())?;
        self.add_manifest(&manifest, manifest.open()?)
    }

    pub(super) fn add_manifest(&mut self, file: &Part, mut opened: Opened) -> Result<()> {
        let path = opened.input.path().to_owned();
        let folder = path.parent().unwrap_or(Path::new(""));
        let text = opened.input.peek(manifest::MAX_SIZE)?;
        let (manifest, faults) = Manifest::parse(&text);
        self.findings.extend(faults.listed.iter().map(|fault| Finding::of(fault, &path)));
        if text.len() == manifest::MAX_SIZE {
            self.findings.push(Finding::new(Code::BadManifest, &path, "the manifest is longer than 16 MiB"));
        }
        for listed in manifest.live() {
            let part = folder.join(OsStr::from_bytes(&listed.name));
            let added = part.is_file().then(|| Part::new(&part, Some(listed.role), &self.options));
            if !matches!(added, Some(Ok(_))) && file.is_replaced() {
                // A server has just finished a rewrite.
                (self.parts, self.findings) = Default::default();
                return self.add_file(&path);
            }
            if let Some(part) = added.transpose()? {
                self.parts.push(if self.parts.len() < MAX_OPEN_PARTS { part } else { part.closed() });
            } else {
                let message = format!("the manifest names {}, which is not there", quoted(&listed.name));
                self.findings.push(Finding::new(Code::MissingFile, &path, message));
            }
        }
        let entries = list(if folder == Path::new("") { Path::new(".") } else { folder }).unwrap_or_default();
        if text.is_empty() && entries.iter().all(|entry| entry.metadata().is_ok_and(|metadata| metadata.len() == 0)) {
            let message = "the manifest and all files beside it are empty: nothing can be recovered";
            self.findings = vec![Finding::new(Code::EmptyFile, &path, message)];
        } else if !faults.leave_doubt {
            self.findings.extend(entries.iter().filter(|entry| is_unlisted(entry, &path, &manifest)).map(|entry| {
                let message = "this part is later than those in the manifest, so a server ignores the writes in it";
                Finding::new(Code::UnlistedFile, entry, message).warning()
            }));
        }
        // With no last line end and a part that it does not name, a manifest has been cut short.
        if !faults.leave_doubt && self.findings.len() == faults.listed.len() {
            self.findings = self.findings.drain(..).map(Finding::tolerated).collect();
        }
        self.findings.extend(self.parts.iter().filter_map(|part| linked_elsewhere(part.path())));
        self.manifest = Some((path, manifest));
        Ok(())
    }
}

/// Sorted, and without what a server or rdbkit has not finished, and what macOS adds to a copy.
fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let paths = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = paths.map_err(Error::io("list", folder))?;
    paths.retain(|path| {
        !["temp-", TEMPORARY_PREFIX, "._"].iter().any(|start| name_of(path).starts_with(start.as_bytes()))
    });
    paths.sort();
    Ok(paths)
}

fn name_of(path: &Path) -> &[u8] {
    path.file_name().unwrap_or_default().as_bytes()
}

/// A server finds its manifest by this ending, so in a folder we do too.
fn is_manifest(path: &Path) -> bool {
    name_of(path).ends_with(b".manifest") && path.is_file()
}

fn is_log_folder(entries: &[PathBuf]) -> bool {
    entries.iter().any(|path| is_manifest(path) || manifest::parse_part_name(name_of(path)).is_some())
}

fn choose<'a>(folder: &Path, candidates: &[&'a PathBuf], usual: &str) -> Result<&'a PathBuf> {
    let usual = candidates.iter().find(|path| name_of(path) == usual.as_bytes());
    usual.or(candidates.first().filter(|_| candidates.len() == 1)).copied().ok_or_else(|| {
        let names: Vec<_> = candidates.iter().take(10).map(|path| quoted(name_of(path))).collect();
        Error::usage(format!(
            "{} holds several sources; name one of them: {}",
            printable_path(folder),
            names.join(", ")
        ))
    })
}

/// A server follows such a link, and so do we. But a folder from a stranger could name any file of ours that way.
fn linked_elsewhere(part: &Path) -> Option<Finding> {
    let (file, folder) = (part.canonicalize().ok()?, part.with_file_name(".").canonicalize().ok()?);
    let message = format!("this part is a link to {}, outside the log's folder", printable_path(&file));
    (!file.starts_with(folder)).then(|| Finding::new(Code::LinkedPart, part, message).warning())
}

fn is_unlisted(path: &Path, manifest_path: &Path, manifest: &Manifest) -> bool {
    let Some((prefix, seq, role)) = manifest::parse_part_name(name_of(path)) else { return false };
    let latest = manifest.files.iter().filter(|listed| listed.role == role).map(|listed| listed.seq).max();
    role == Role::Increment
        && name_of(manifest_path).strip_suffix(b".manifest") == Some(prefix)
        && Some(seq) > latest
        && manifest.files.iter().all(|listed| listed.name != name_of(path))
        && path.metadata().is_ok_and(|metadata| metadata.len() > 0)
}
