//! Sources of several files: a manifest, its folder, and a server's data folder.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::{Content, Opened, Options, Part, Source};
use crate::aof::manifest::{self, Manifest, Role};
use crate::diagnostics::{Code, Error, Finding, Result, printable_path, quoted};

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
        self.add_manifest(Part::new(path, None, &Options::default())?.open()?)
    }

    pub(super) fn add_manifest(&mut self, mut opened: Opened) -> Result<()> {
        let path = opened.input.path().to_owned();
        let folder = path.parent().unwrap_or(Path::new(""));
        let text = opened.input.peek(manifest::MAX_SIZE)?;
        let (manifest, faults) = Manifest::parse(&text);
        self.findings.extend(opened.findings.into_iter().filter(|finding| finding.code == Code::TextEncoding));
        if opened.content != Content::Unreadable || self.findings.is_empty() {
            self.findings.extend(faults.iter().map(|fault| Finding::of(fault, &path)));
        }
        if text.len() == manifest::MAX_SIZE {
            self.findings.push(Finding::new(Code::BadManifest, &path, "the manifest is longer than 16 MiB"));
        }
        for listed in manifest.live() {
            let part = folder.join(OsStr::from_bytes(&listed.name));
            if part.is_file() {
                self.parts.push(Part::new(&part, Some(listed.role), &self.options)?);
            } else {
                let message = format!("the manifest names {}, which is not there", quoted(&listed.name));
                self.findings.push(Finding::new(Code::MissingFile, &path, message));
            }
        }
        let entries = list(if folder == Path::new("") { Path::new(".") } else { folder }).unwrap_or_default();
        if text.is_empty() && entries.iter().all(|entry| entry.metadata().is_ok_and(|metadata| metadata.len() == 0)) {
            let message = "the manifest and all files beside it are empty: nothing can be recovered";
            self.findings = vec![Finding::new(Code::EmptyFile, &path, message)];
        } else if faults.is_empty() {
            self.findings.extend(entries.iter().filter(|entry| is_unlisted(entry, &path, &manifest)).map(|entry| {
                let message = "this part is later than those in the manifest, so a server ignores the writes in it";
                Finding::new(Code::UnlistedFile, entry, message).warning()
            }));
        }
        self.manifest = Some((path, manifest));
        Ok(())
    }
}

/// Sorted, and without the files that a server is still writing.
fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let paths = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = paths.map_err(Error::io("list", folder))?;
    paths.retain(|path| !name_of(path).starts_with(b"temp-") && !name_of(path).starts_with(b"._"));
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

fn is_unlisted(path: &Path, manifest_path: &Path, manifest: &Manifest) -> bool {
    let Some((prefix, seq, role)) = manifest::parse_part_name(name_of(path)) else { return false };
    let latest = manifest.files.iter().filter(|listed| listed.role == role).map(|listed| listed.seq).max();
    role == Role::Increment
        && name_of(manifest_path).strip_suffix(b".manifest") == Some(prefix)
        && Some(seq) > latest
        && manifest.files.iter().all(|listed| listed.name != name_of(path))
        && path.metadata().is_ok_and(|metadata| metadata.len() > 0)
}
