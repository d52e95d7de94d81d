//! Carrying out a plan: as a copy, or in place after saving all that it removes or replaces.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::Plan;
use super::draft::Draft;
use crate::diagnostics::{Error, Result, printable_path};
use crate::sink::atomic::{Inputs, Output, folder_of, sync_folder};
use crate::sink::folder::Folder;
use crate::sink::in_use;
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
        let mut folder = Folder::create(path, &inputs)?;
        let mut add = |like: &Path| {
            let name = like.file_name().unwrap_or_default();
            folder.may_replace(name, force)?;
            let (mut file, path) = (folder.add(name)?, folder.path_of(name));
            Result::<_>::Ok(move |bytes: &[u8]| file.write_all(bytes).map_err(Error::io("write", &path)))
        };
        self.jobs.iter().try_for_each(|job| job.draft.write(add(job.draft.path())?))?;
        add(&listing.path)?(&listing.manifest.to_bytes())?;
        folder.finish()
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
        let last_look = || {
            in_use::refuse_if_written(parts.iter().map(Part::path))?;
            in_use::refuse_if_changed(self.parts())
        };
        last_look()?;

        // The last part goes first, so that a kill never leaves later writes behind a cut.
        let mut changes = Vec::new();
        for (job, part) in self.jobs.iter().zip(parts).rev().filter(|(job, _)| job.is_changed()) {
            changes.push(Change::of(&job.draft, self.inputs_like(part.path())?)?);
        }
        if let Some(listing) = self.listing.as_ref().filter(|listing| listing.is_rebuilt) {
            let like = if listing.path.exists() { &listing.path } else { first.path() };
            let inputs = self.inputs_like(like)?;
            let mut output = Output::create(&listing.path, true, &inputs)?;
            output.out().write(&listing.manifest.to_bytes())?;
            changes.push(Change::Replace { path: &listing.path, output, inputs });
        }
        last_look()?;
        let saved = save(&changes, folder_of(first.path()))?;
        changes.into_iter().try_for_each(Change::make)?;
        Ok(saved)
    }

    /// For a file with the owner and mode of the one at `path`.
    fn inputs_like(&self, path: &Path) -> Result<Inputs> {
        let options = &self.source.options;
        Ok(Inputs::of([&Source::of_parts(path, vec![Part::new(path, None, options)?], options.clone())]).in_place())
    }
}

/// One that is ready to be made.
enum Change<'p> {
    /// This needs no room for a second copy of the log, which a full disk would not have.
    Cut {
        draft: &'p Draft,
        file: File,
        length: u64,
        inputs: Inputs,
    },
    Replace {
        path: &'p Path,
        output: Output,
        inputs: Inputs,
    },
}

impl<'p> Change<'p> {
    fn of(draft: &'p Draft, inputs: Inputs) -> Result<Change<'p>> {
        let path = draft.path();
        if let Some(length) = draft.mere_cut() {
            let file = File::options().write(true).open(path).map_err(Error::io("write", path))?;
            return Ok(Change::Cut { draft, file, length, inputs });
        }
        let mut output = Output::create(path, true, &inputs)?;
        draft.write(|bytes| output.out().write(bytes))?;
        Ok(Change::Replace { path, output, inputs })
    }

    fn destroys_bytes(&self) -> bool {
        !matches!(self, Change::Replace { path, .. } if !path.exists())
    }

    fn save(&self, folder: &Path) -> Result<()> {
        match self {
            Change::Cut { draft, length, inputs, .. } => {
                let mut name = draft.path().file_name().unwrap_or_default().to_owned();
                name.push(format!(".from-{length}"));
                let mut output = Output::create(&folder.join(name), false, inputs)?;
                draft.original.for_each_block(*length..draft.original.size, |bytes| output.out().write(bytes))?;
                output.finish()
            }
            Change::Replace { path, inputs, .. } => {
                let saved = folder.join(path.file_name().unwrap_or_default());
                // Not every file system has links.
                let copy = |_| {
                    let mut file = inputs.create(&saved)?;
                    io::copy(&mut File::open(path)?, &mut file).and_then(|_| file.sync_all())
                };
                let linked = path.canonicalize().and_then(|real| fs::hard_link(real, &saved));
                linked.or_else(copy).map_err(Error::io("write", &saved))
            }
        }
    }

    fn make(self) -> Result<()> {
        match self {
            Change::Cut { draft, file, length, .. } => {
                file.set_len(length).and_then(|()| file.sync_all()).map_err(Error::io("write", draft.path()))
            }
            Change::Replace { output, .. } => output.finish(),
        }
    }
}

/// Saves to a new folder in `parent`, which is gone again if that fails.
fn save(changes: &[Change<'_>], parent: &Path) -> Result<Option<PathBuf>> {
    if !changes.iter().any(Change::destroys_bytes) {
        return Ok(None);
    }
    let mut names = (1..).map(|number| parent.join(format!("{SAVED}-{number}")));
    let folder = names.find(|folder| folder.symlink_metadata().is_err()).unwrap_or_default();
    fs::create_dir(&folder).map_err(Error::io("create", &folder))?;
    let saved = changes.iter().filter(|change| change.destroys_bytes()).try_for_each(|change| change.save(&folder));
    let synced = || sync_folder(&folder).and_then(|()| sync_folder(parent)).map_err(Error::io("write", &folder));
    // Nothing has been changed yet, so what was saved is not needed.
    saved.and_then(|()| synced()).inspect_err(|_| drop(fs::remove_dir_all(&folder)))?;
    Ok(Some(folder))
}
