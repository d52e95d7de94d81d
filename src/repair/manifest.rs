//! Rebuilds a manifest from what is still readable in it, and from the names of the files in the AOF directory.

use std::path::{Path, PathBuf};

use super::RepairMode;
use super::summary::{RepairNote, RepairSummary};
use crate::aof::manifest::{Manifest, ManifestEntry, Role, parse_aof_file_name};
use crate::diagnostics::{Code, Error, Policy, Result, printable_path, quoted};
use crate::files::parent_directory;
use crate::platform;
use crate::source::Source;

/// The manifest of the repaired AOF.
pub(super) struct PlannedManifest {
    pub(super) path: PathBuf,
    pub(super) manifest: Manifest,
    pub(super) is_rebuilt: bool,
}

impl PlannedManifest {
    /// Returns `None` for a single-file source. A manifest that a server accepts is trusted whatever else is in the
    /// directory, because later files may hold the very writes that a restore was meant to undo. Only a salvage adds
    /// files to such a manifest.
    pub(super) fn of(
        source: &Source,
        mode: RepairMode,
        summary: &mut RepairSummary,
    ) -> Result<Option<PlannedManifest>> {
        let first_fault = source.findings.iter().find(|finding| finding.is_error());
        let (path, old) = match (&source.manifest, first_fault) {
            (Some((path, old)), None) => {
                let planned = PlannedManifest { path: path.clone(), manifest: old.clone(), is_rebuilt: false };
                let has_unlisted = source.findings.iter().any(|finding| finding.code == Code::UnlistedFile);
                if mode != RepairMode::Salvage || !has_unlisted || planned.has_later_base(old)? {
                    return Ok(Some(planned));
                }
                (path.clone(), old.clone())
            }
            (Some((path, _)), _) if path.file_name() != source.manifest_name() => {
                let path = printable_path(path);
                return Err(Error::usage(format!("{path} needs repair; decompress it and the files beside it first")));
            }
            (Some((path, old)), _) => (path.clone(), old.clone()),
            (None, Some(finding)) if finding.code == Code::MissingFile => {
                (missing_manifest_path(&finding.file)?, Manifest::default())
            }
            _ => return Ok(None),
        };
        let is_readable =
            source.findings.iter().all(|finding| finding.code != Code::BadManifest || finding.policy != Policy::Fatal);
        let mut planned = PlannedManifest { path, manifest: Manifest::default(), is_rebuilt: true };
        planned.rebuild(&old, is_readable, summary)?;
        Ok(Some(planned))
    }

    pub(super) fn path_of(&self, listed: &ManifestEntry) -> PathBuf {
        self.path.with_file_name(platform::os_str(&listed.name))
    }

    /// Drops the offsets, which would claim that the files hold every write up to a point in the replication stream.
    pub(super) fn drop_replication_offsets(&mut self, summary: &mut RepairSummary) {
        let files = &mut self.manifest.files;
        if files.iter().any(|listed| listed.start_offset.or(listed.end_offset).is_some()) {
            for listed in files {
                listed.start_offset = None;
                listed.end_offset = None;
            }
            let message = "drop the replication offsets, which no longer describe the keys";
            summary.actions.push(RepairNote::new("drop-replication-id", &self.path, 0..0, message));
            self.is_rebuilt = true;
        }
    }

    fn rebuild(&mut self, old: &Manifest, is_readable: bool, summary: &mut RepairSummary) -> Result<()> {
        let (mut present, missing): (Vec<_>, Vec<_>) =
            old.live().cloned().partition(|listed| self.path_of(listed).is_file());
        let listed_base = old.live().find(|listed| listed.role == Role::Base);
        // If the manifest still lists a complete AOF, do not mix in the files of a later one.
        let is_complete = is_readable && missing.is_empty() && !present.is_empty();
        if !is_complete || !self.has_later_base(old)? {
            present.extend(self.unlisted(old)?);
        }
        present.sort_by_key(|listed| listed.seq);
        let (bases, mut incrementals): (Vec<_>, Vec<_>) =
            present.into_iter().partition(|listed| listed.role == Role::Base);
        incrementals.dedup_by_key(|listed| listed.seq);

        // Files may be missing because of a rewrite that the manifest does not record.
        let first_listed = old.live().find(|listed| listed.role == Role::Incremental).map(|listed| listed.seq);
        let is_rewritten = bases.last().map(|base| base.seq) > listed_base.map(|base| base.seq);
        let is_stale = is_rewritten && !missing.is_empty();
        let is_trusted = is_readable && old.live().next().is_some() && !is_stale;
        let base = if is_trusted { bases.iter().find(|base| Some(*base) == listed_base) } else { bases.last() };
        // A rewrite opens an incremental file with the base file's sequence number, unless earlier rewrites failed or
        // ran with the AOF off.
        let first_seq = match base {
            _ if is_trusted && first_listed.is_some() => first_listed,
            Some(base) if incrementals.last().is_some_and(|last| last.seq >= base.seq) => Some(base.seq),
            Some(_) if bases.len() > 1 => Some(u64::MAX),
            _ => None,
        };
        let (older, incrementals) =
            incrementals.split_at(incrementals.partition_point(|listed| Some(listed.seq) < first_seq));

        let mut add_loss =
            |message: String| summary.add_loss(RepairNote::new(Code::MissingFile.name(), &self.path, 0..0, message));
        if is_trusted || !is_rewritten {
            for listed in &missing {
                add_loss(format!("everything in the missing file {}", quoted(&listed.name)));
            }
        }
        if base.is_none() && listed_base.is_none() && !is_trusted {
            add_loss("everything in the base file, if the AOF had one".to_owned());
        }
        for pair in incrementals.windows(2).filter(|pair| pair[0].seq + 1 < pair[1].seq && missing.is_empty()) {
            add_loss(format!("the incremental files between sequence numbers {} and {}", pair[0].seq, pair[1].seq));
        }
        if let Some(base) =
            base.filter(|base| !is_trusted && incrementals.first().is_none_or(|first| first.seq > base.seq))
            && !incrementals.first().is_some_and(|first| old.live().any(|listed| listed.name == first.name))
        {
            let message =
                "no incremental file has this base file's sequence number; if there was one, its writes are lost";
            summary.doubtful.push(RepairNote::new("part-in-doubt", &self.path_of(base), 0..0, message));
            // After a failed rewrite the numbers differ permanently, but that cannot be so for base file 1.
            summary.needs_consent |= base.seq == 1;
        }
        if !is_trusted && (bases.len() > 1 || !older.is_empty()) && incrementals.len() > 1 {
            let message = "files from an earlier rewrite are also present, so the base file may already contain the \
                           writes in this file";
            summary.doubtful.push(RepairNote::new("part-in-doubt", &self.path_of(&incrementals[0]), 0..0, message));
            summary.needs_consent = true;
        }
        // A server that finds no manifest starts empty, and writes to files numbered 1 beside the real ones.
        let has_bytes = |listed: &&ManifestEntry| self.path_of(listed).metadata().is_ok_and(|file| file.len() > 0);
        for listed in older.iter().filter(has_bytes) {
            let message = "a later base file replaces this file; if a server has written to this file since that \
                           rewrite, those writes are lost";
            summary.doubtful.push(RepairNote::new("part-in-doubt", &self.path_of(listed), 0..0, message));
            summary.needs_consent = true;
        }
        for listed in bases.iter().filter(|other| Some(*other) != base).chain(older) {
            let message = "leave this file out of the manifest; the file is not deleted";
            summary.actions.push(RepairNote::new("leave-out-part", &self.path_of(listed), 0..0, message));
        }
        self.manifest.files = base.into_iter().chain(incrementals).cloned().collect();
        let names: Vec<_> = self.manifest.files.iter().map(|listed| quoted(&listed.name)).collect();
        let message = format!("write a manifest that lists {}", names.join(", "));
        summary.actions.push(RepairNote::new("rebuild-manifest", &self.path, 0..0, message));
        Ok(())
    }

    /// Whether the directory holds a base file from a later rewrite than any that `old` lists.
    fn has_later_base(&self, old: &Manifest) -> Result<bool> {
        let latest = |files: &[ManifestEntry]| {
            files.iter().filter(|listed| listed.role == Role::Base).map(|base| base.seq).max()
        };
        Ok(latest(&self.unlisted(old)?) > latest(&old.files))
    }

    /// Returns the AOF files that share the manifest's name prefix but are not listed in `old`.
    fn unlisted(&self, old: &Manifest) -> Result<Vec<ManifestEntry>> {
        let manifest_name = self.path.file_name().unwrap_or_default().as_encoded_bytes();
        let prefix = manifest_name.strip_suffix(b".manifest").unwrap_or(manifest_name);
        let parse = |name: Vec<u8>| {
            // An AOF from before Redis 7 becomes the first base file and keeps its name.
            let (start, seq, role) = if name == prefix && name != manifest_name {
                (prefix, 1, Role::Base)
            } else {
                parse_aof_file_name(&name)?
            };
            let is_new = start == prefix && seq > 0 && old.files.iter().all(|listed| listed.name != name);
            is_new.then_some(ManifestEntry { name, seq, role, start_offset: None, end_offset: None })
        };
        Ok(file_names(parent_directory(&self.path))?.into_iter().filter_map(parse).collect())
    }
}

/// Returns the path that the missing manifest of `dir` should have.
fn missing_manifest_path(dir: &Path) -> Result<PathBuf> {
    let names = file_names(dir)?;
    let mut prefixes: Vec<_> = names.iter().filter_map(|name| Some(parse_aof_file_name(name)?.0)).collect();
    prefixes.dedup();
    let [prefix] = prefixes[..] else {
        let dir = printable_path(dir);
        return Err(Error::usage(format!("{dir} holds the files of several AOFs; move each AOF to its own directory")));
    };
    Ok(dir.join(platform::os_str(&[prefix, b".manifest"].concat())))
}

/// Returns the sorted file names in `dir`, except for a server's temporary files and macOS metadata files.
fn file_names(dir: &Path) -> Result<Vec<Vec<u8>>> {
    let entries = dir.read_dir().and_then(Iterator::collect::<Result<Vec<_>, _>>).map_err(Error::io("list", dir))?;
    let files = entries.iter().filter(|entry| entry.path().is_file());
    let mut names: Vec<_> = files.map(|entry| entry.file_name().into_encoded_bytes()).collect();
    names.retain(|name| !name.starts_with(b"temp-") && !name.starts_with(b"._"));
    names.sort();
    Ok(names)
}
