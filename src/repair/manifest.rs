//! Rebuilding a manifest from what it still says, and from the names of the parts that are there.

use std::path::{Path, PathBuf};

use super::Mode;
use super::account::{Account, Note};
use crate::aof::manifest::{Listed, Manifest, Role, parse_part_name};
use crate::diagnostics::{Code, Error, Policy, Result, printable_path, quoted};
use crate::platform;
use crate::sink::atomic::folder_of;
use crate::source::Source;

/// The manifest of the result.
pub(super) struct Listing {
    pub(super) path: PathBuf,
    pub(super) manifest: Manifest,
    pub(super) is_rebuilt: bool,
}

impl Listing {
    /// `None` for a source of one file. A manifest that a server accepts says what is meant, whatever else lies there:
    /// later files may be what a restore was to undo. Only a salvage adds to such a one.
    pub(super) fn of(source: &Source, mode: Mode, account: &mut Account) -> Result<Option<Listing>> {
        let first_fault = source.findings.iter().find(|finding| finding.is_error());
        let (path, old) = match (&source.manifest, first_fault) {
            (Some((path, old)), None) => {
                let listing = Listing { path: path.clone(), manifest: old.clone(), is_rebuilt: false };
                let has_unlisted = source.findings.iter().any(|finding| finding.code == Code::UnlistedFile);
                if mode != Mode::Salvage || !has_unlisted || listing.has_a_later_base(old)? {
                    return Ok(Some(listing));
                }
                (path.clone(), old.clone())
            }
            (Some((path, _)), _) if path.file_name() != source.manifest_name() => {
                let path = printable_path(path);
                return Err(Error::usage(format!("{path} needs repair; decompress it and the files beside it first")));
            }
            (Some((path, old)), _) => (path.clone(), old.clone()),
            (None, Some(finding)) if finding.code == Code::MissingFile => {
                (name_for(&finding.file)?, Manifest::default())
            }
            _ => return Ok(None),
        };
        let is_readable =
            source.findings.iter().all(|finding| finding.code != Code::BadManifest || finding.policy != Policy::Fatal);
        let mut listing = Listing { path, manifest: Manifest::default(), is_rebuilt: true };
        listing.rebuild(&old, is_readable, account)?;
        Ok(Some(listing))
    }

    pub(super) fn path_of(&self, listed: &Listed) -> PathBuf {
        self.path.with_file_name(platform::os_str(&listed.name))
    }

    /// They would say that the files hold all writes up to a place in the replication stream.
    pub(super) fn drop_replication_offsets(&mut self, account: &mut Account) {
        let files = &mut self.manifest.files;
        if files.iter().any(|listed| listed.start_offset.or(listed.end_offset).is_some()) {
            files.iter_mut().for_each(|listed| (listed.start_offset, listed.end_offset) = (None, None));
            let message = "drop the replication offsets, which no longer describe the keys";
            account.actions.push(Note::new("drop-replication-id", &self.path, 0..0, message));
            self.is_rebuilt = true;
        }
    }

    fn rebuild(&mut self, old: &Manifest, is_readable: bool, account: &mut Account) -> Result<()> {
        let (mut there, missing): (Vec<_>, Vec<_>) =
            old.live().cloned().partition(|listed| self.path_of(listed).is_file());
        let listed_base = old.live().find(|listed| listed.role == Role::Base);
        // A whole AOF that the manifest still names is not mixed with the files of a later one.
        let is_whole = is_readable && missing.is_empty() && !there.is_empty();
        if !is_whole || !self.has_a_later_base(old)? {
            there.extend(self.unlisted(old)?);
        }
        there.sort_by_key(|listed| listed.seq);
        let (bases, mut increments): (Vec<_>, Vec<_>) = there.into_iter().partition(|listed| listed.role == Role::Base);
        increments.dedup_by_key(|listed| listed.seq);

        // A rewrite that the manifest has not heard of explains missing files.
        let first_listed = old.live().find(|listed| listed.role == Role::Increment).map(|listed| listed.seq);
        let is_rewritten = bases.last().map(|base| base.seq) > listed_base.map(|base| base.seq);
        let is_stale = is_rewritten && !missing.is_empty();
        let is_trusted = is_readable && old.live().next().is_some() && !is_stale;
        let base = if is_trusted { bases.iter().find(|base| Some(*base) == listed_base) } else { bases.last() };
        // A rewrite opens an increment of its base's number, unless earlier ones failed or ran with the log off.
        let from = match base {
            _ if is_trusted && first_listed.is_some() => first_listed,
            Some(base) if increments.last().is_some_and(|last| last.seq >= base.seq) => Some(base.seq),
            Some(_) if bases.len() > 1 => Some(u64::MAX),
            _ => None,
        };
        let (older, increments) = increments.split_at(increments.partition_point(|listed| Some(listed.seq) < from));

        let mut lose = |message: String| account.lose(Note::new(Code::MissingFile.name(), &self.path, 0..0, message));
        if is_trusted || !is_rewritten {
            missing.iter().for_each(|listed| lose(format!("all that {} held", quoted(&listed.name))));
        }
        if base.is_none() && listed_base.is_none() && !is_trusted {
            lose("all that the base held, if the log had one".to_owned());
        }
        for pair in increments.windows(2).filter(|pair| pair[0].seq + 1 < pair[1].seq && missing.is_empty()) {
            lose(format!("the increments between number {} and number {}", pair[0].seq, pair[1].seq));
        }
        if let Some(base) =
            base.filter(|base| !is_trusted && increments.first().is_none_or(|first| first.seq > base.seq))
            && !increments.first().is_some_and(|first| old.live().any(|listed| listed.name == first.name))
        {
            let message = "no incremental file has this base file's number; if one did, its writes are lost";
            account.doubtful.push(Note::new("part-in-doubt", &self.path_of(base), 0..0, message));
            // Where a rewrite has failed, the numbers differ for good. A first AOF has had no rewrite.
            account.needs_consent |= base.seq == 1;
        }
        if !is_trusted && (bases.len() > 1 || !older.is_empty()) && increments.len() > 1 {
            let message = "parts of an earlier rewrite are there too, so the base may hold this part's writes already";
            account.doubtful.push(Note::new("part-in-doubt", &self.path_of(&increments[0]), 0..0, message));
            account.needs_consent = true;
        }
        // A server that finds no manifest starts empty, and writes to parts of number 1 beside the real ones.
        let has_bytes = |listed: &&Listed| self.path_of(listed).metadata().is_ok_and(|file| file.len() > 0);
        for listed in older.iter().filter(has_bytes) {
            let message = "a later base replaces this part; if a server has run on it since, those writes are lost";
            account.doubtful.push(Note::new("part-in-doubt", &self.path_of(listed), 0..0, message));
            account.needs_consent = true;
        }
        let left_out = bases.iter().filter(|other| Some(*other) != base).chain(older);
        let left_out = left_out.map(|listed| {
            Note::new(
                "leave-out-part",
                &self.path_of(listed),
                0..0,
                "leave this part out of the manifest; the file stays",
            )
        });
        account.actions.extend(left_out);
        self.manifest.files = base.into_iter().chain(increments).cloned().collect();
        let names: Vec<_> = self.manifest.files.iter().map(|listed| quoted(&listed.name)).collect();
        let message = format!("write a manifest that names {}", names.join(", "));
        account.actions.push(Note::new("rebuild-manifest", &self.path, 0..0, message));
        Ok(())
    }

    /// Whether the folder holds a base file of a later rewrite than `old` knows.
    fn has_a_later_base(&self, old: &Manifest) -> Result<bool> {
        let latest =
            |files: &[Listed]| files.iter().filter(|listed| listed.role == Role::Base).map(|base| base.seq).max();
        Ok(latest(&self.unlisted(old)?) > latest(&old.files))
    }

    /// The parts beside the manifest that are named after it, and of which `old` says nothing.
    fn unlisted(&self, old: &Manifest) -> Result<Vec<Listed>> {
        let own = self.path.file_name().unwrap_or_default().as_encoded_bytes();
        let prefix = own.strip_suffix(b".manifest").unwrap_or(own);
        let part = |name: Vec<u8>| {
            // A log from before Redis 7 becomes the first base under its old name.
            let (start, seq, role) =
                if name == prefix && name != own { (prefix, 1, Role::Base) } else { parse_part_name(&name)? };
            let is_new = start == prefix && seq > 0 && old.files.iter().all(|listed| listed.name != name);
            is_new.then_some(Listed { name, seq, role, start_offset: None, end_offset: None })
        };
        Ok(file_names(folder_of(&self.path))?.into_iter().filter_map(part).collect())
    }
}

/// The path of the manifest that `folder` lacks.
fn name_for(folder: &Path) -> Result<PathBuf> {
    let names = file_names(folder)?;
    let mut prefixes: Vec<_> = names.iter().filter_map(|name| Some(parse_part_name(name)?.0)).collect();
    prefixes.dedup();
    let [prefix] = prefixes[..] else {
        let folder = printable_path(folder);
        return Err(Error::usage(format!(
            "{folder} holds the parts of several logs; move each to a folder of its own"
        )));
    };
    Ok(folder.join(platform::os_str(&[prefix, b".manifest"].concat())))
}

/// Sorted, and without those that a server had not finished.
fn file_names(folder: &Path) -> Result<Vec<Vec<u8>>> {
    let entries =
        folder.read_dir().and_then(Iterator::collect::<Result<Vec<_>, _>>).map_err(Error::io("list", folder))?;
    let files = entries.iter().filter(|entry| entry.path().is_file());
    let mut names: Vec<_> = files.map(|entry| entry.file_name().into_encoded_bytes()).collect();
    names.retain(|name| !name.starts_with(b"temp-") && !name.starts_with(b"._"));
    names.sort();
    Ok(names)
}
