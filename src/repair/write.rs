//! Carrying out a plan: as a copy, or in place after saving all that it removes or replaces.

use std::ffi::OsStr;
use std::fs::File;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::Plan;
use super::draft::Draft;
use crate::diagnostics::{Error, Result, printable_path};
use crate::sink::Out;
use crate::sink::atomic::{Inputs, Output, folder_of};
use crate::sink::folder::Folder;
use crate::sink::in_use::{self, Watch};
use crate::sink::old_log::OldLog;
use crate::sink::temporary::Hold;
use crate::source::{Part, Source};

/// The start of the name of the folder that an in-place repair saves to. No server looks into it.
const SAVED: &str = "before-repair";

impl Plan<'_> {
    fn parts(&self) -> &Source {
        self.relisted.as_ref().unwrap_or(self.source)
    }

    /// Writes a file, or for a multi-part log a folder.
    pub(crate) fn write_copy(&self, path: &Path, force: bool) -> Result<()> {
        let inputs = Inputs::of([self.source, self.parts()]);
        let Some(listing) = &self.listing else {
            let mut output = Output::create(path, force, &inputs)?;
            self.jobs.iter().try_for_each(|job| job.draft.write(|bytes| output.out().write(bytes)))?;
            return output.finish();
        };
        let mut folder = Folder::create(path, force, &inputs)?;
        let old = OldLog::find(&folder, self.source.manifest_name().or(listing.path.file_name()).unwrap_or_default())?;
        for (job, listed) in self.jobs.iter().zip(listing.manifest.live()) {
            let name = OsStr::from_bytes(&listed.name);
            let mut out = Out { path: &folder.path_of(name), writer: &mut folder.add(name)? };
            job.draft.write(|bytes| out.write(bytes))?;
        }
        old.replace(folder, &listing.manifest, &Watch::default())
    }

    /// Returns the folder that holds what was removed or replaced, if anything was.
    pub(crate) fn write_in_place(&self) -> Result<Option<PathBuf>> {
        let parts = &self.parts().parts;
        if self.is_compressed() || parts.iter().any(|part| part.metadata.is_none()) {
            let path = printable_path(self.source.path());
            return Err(Error::usage(format!(
                "{path} is compressed or a pipe, so it cannot be repaired in place; use -o"
            )));
        }
        let Some(first) = parts.first() else { return Ok(None) };
        let _lock = in_use::lock(if self.is_folder() { folder_of(first.path()) } else { first.path() })?;
        let look = || {
            [Some(self.source), self.relisted.as_ref()]
                .into_iter()
                .flatten()
                .try_for_each(|files| Watch::of(files).look())
        };
        look()?;

        // The last part goes first, so that a kill never leaves later writes behind a cut.
        let mut changes = Vec::new();
        for (job, part) in self.jobs.iter().zip(parts).rev().filter(|(job, _)| job.is_changed()) {
            changes.push(Change::of(&job.draft, part)?);
        }
        if let Some(listing) = self.listing.as_ref().filter(|listing| listing.is_rebuilt) {
            let like = if listing.path.exists() { &listing.path } else { first.path() };
            let mut output = Output::create(&listing.path, true, &Inputs::of_file(like).in_place())?;
            output.out().write(&listing.manifest.to_bytes())?;
            output.sync()?;
            changes.push(Change::Replace { path: &listing.path, output, watched: Watch::default() });
        }
        let saving = save(&changes, folder_of(first.path()))?;
        let _hold = Hold::new();
        look()?;
        let saved = saving.map(|(folder, path)| folder.finish().map(|()| path)).transpose()?;
        changes.into_iter().try_for_each(Change::make)?;
        Ok(saved)
    }
}

/// One that is ready to be made.
enum Change<'p> {
    /// This needs no room for a second copy of the log, which a full disk would not have.
    Cut {
        draft: &'p Draft,
        file: File,
        length: u64,
        watched: Watch<'p>,
    },
    Replace {
        path: &'p Path,
        output: Output,
        watched: Watch<'p>,
    },
}

impl<'p> Change<'p> {
    fn of(draft: &'p Draft, part: &'p Part) -> Result<Change<'p>> {
        let (path, watched) = (draft.path(), Watch::of_part(part));
        if let Some(length) = draft.mere_cut() {
            let file = File::options().write(true).open(path).map_err(Error::io("write", path))?;
            return Ok(Change::Cut { draft, file, length, watched });
        }
        let mut output = Output::create(path, true, &Inputs::of_file(path).in_place())?;
        draft.write(|bytes| output.out().write(bytes))?;
        output.sync().map(|()| Change::Replace { path, output, watched })
    }

    fn destroys_bytes(&self) -> bool {
        !matches!(self, Change::Replace { path, .. } if !path.exists())
    }

    fn save(&self, folder: &mut Folder) -> Result<()> {
        match self {
            Change::Cut { draft, length, .. } => {
                let mut name = draft.path().file_name().unwrap_or_default().to_owned();
                name.push(format!(".from-{length}"));
                let mut file = folder.add_like(&name, &Inputs::of_file(draft.path()).in_place())?;
                let mut out = Out { path: &folder.path_of(&name), writer: &mut file };
                draft.original.for_each_block(*length..draft.original.size, |bytes| out.write(bytes))
            }
            Change::Replace { path, .. } => folder.add_existing(path.file_name().unwrap_or_default(), path),
        }
    }

    fn make(self) -> Result<()> {
        match self {
            Change::Cut { draft, file, length, watched } => {
                watched.look()?;
                file.set_len(length).and_then(|()| file.sync_all()).map_err(Error::io("write", draft.path()))
            }
            Change::Replace { output, watched, .. } => output.finish_over(&watched),
        }
    }
}

/// A new folder in `parent` that only needs to be finished, and its path.
fn save(changes: &[Change<'_>], parent: &Path) -> Result<Option<(Folder, PathBuf)>> {
    if !changes.iter().any(Change::destroys_bytes) {
        return Ok(None);
    }
    let mut names = (1..).map(|number| parent.join(format!("{SAVED}-{number}")));
    let path = names.find(|folder| folder.symlink_metadata().is_err()).unwrap_or_default();
    let mut folder = Folder::create(&path, false, &Inputs::default())?;
    changes.iter().filter(|change| change.destroys_bytes()).try_for_each(|change| change.save(&mut folder))?;
    folder.sync().map(|()| Some((folder, path)))
}
