//! Carrying out a plan: as a copy, or in place after saving all that it removes or replaces.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::Plan;
use super::draft::Draft;
use crate::diagnostics::{Error, Result, printable_path};
use crate::platform;
use crate::sink::Out;
use crate::sink::atomic::{Inputs, Output, folder_of};
use crate::sink::folder::Folder;
use crate::sink::in_use::{self, Watch};
use crate::sink::old_log::OldLog;
use crate::sink::saved::Saved;
use crate::sink::temporary::Hold;
use crate::source::{Part, Source};

/// The start of the name of the folder that an in-place repair saves to.
pub(crate) const SAVED: &str = "before-repair";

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
            let name = platform::os_str(&listed.name);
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
        let saving = save(&changes, first.path())?;
        let _hold = Hold::new();
        look()?;
        let saved = saving.map(Saved::finish).transpose()?;
        changes.into_iter().try_for_each(Change::make)?;
        Ok(saved)
    }
}

/// One that is ready to be made.
enum Change<'p> {
    /// This needs no room for a second copy of the log, which a full disk would not have.
    Cut {
        draft: &'p Draft,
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
        // A cut would also cut each other name of the file, such as that in a backup of hard links.
        let has_one_name = part.metadata.as_ref().is_some_and(|file| platform::link_count(file) == 1);
        if let Some(length) = draft.mere_cut().filter(|_| has_one_name) {
            // It is not kept open, or we would take ourselves for a writer.
            return open_to_write(path).map(|_| Change::Cut { draft, length, watched });
        }
        let mut output = Output::create(path, true, &Inputs::of_file(path).in_place())?;
        draft.write(|bytes| output.out().write(bytes))?;
        output.sync().map(|()| Change::Replace { path, output, watched })
    }

    fn destroys_bytes(&self) -> bool {
        !matches!(self, Change::Replace { path, .. } if !path.exists())
    }

    fn save(&self, saved: &mut Saved) -> Result<()> {
        match self {
            Change::Cut { draft, length, .. } => saved.add_tail(draft.path(), draft.original.file(), *length),
            Change::Replace { path, .. } => saved.add_whole(path),
        }
    }

    fn make(self) -> Result<()> {
        match self {
            Change::Cut { draft, length, watched } => {
                watched.look()?;
                let file = open_to_write(draft.path())?;
                file.set_len(length).and_then(|()| file.sync_all()).map_err(Error::io("write", draft.path()))
            }
            Change::Replace { output, watched, .. } => output.finish_over(&watched),
        }
    }
}

fn open_to_write(path: &Path) -> Result<File> {
    File::options().write(true).open(path).map_err(Error::io("write", path))
}

/// A new folder beside `file` that only needs to be finished.
fn save(changes: &[Change<'_>], file: &Path) -> Result<Option<Saved>> {
    if !changes.iter().any(Change::destroys_bytes) {
        return Ok(None);
    }
    let mut saved = Saved::beside(file, SAVED)?;
    changes.iter().filter(|change| change.destroys_bytes()).try_for_each(|change| change.save(&mut saved))?;
    saved.sync().map(|()| Some(saved))
}
