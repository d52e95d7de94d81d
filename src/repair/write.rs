//! Carries out a plan, either as a copy or in place after backing up everything that it removes or replaces.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::Plan;
use super::draft::Draft;
use crate::diagnostics::{Error, Result, printable_path};
use crate::files::{
    ChangeGuard, ExistingAof, Inputs, Out, Output, OutputDirectory, SavedOriginals, SignalGuard, in_use,
    parent_directory,
};
use crate::platform;
use crate::source::{Source, SourceFile};

/// The name prefix of the backup directory of an in-place repair.
pub(crate) const BACKUP_DIR_PREFIX: &str = "before-repair";

impl Plan<'_> {
    fn effective_source(&self) -> &Source {
        self.rebuilt_source.as_ref().unwrap_or(self.source)
    }

    /// Writes the result to a file, or to a directory for a multi-part AOF.
    pub(crate) fn write_copy(&self, path: &Path, force: bool) -> Result<()> {
        let inputs = Inputs::of([self.source, self.effective_source()]);
        let Some(planned) = &self.planned_manifest else {
            let mut output = Output::create(path, force, &inputs)?;
            self.repairs.iter().try_for_each(|repair| repair.draft.write(|bytes| output.out().write(bytes)))?;
            return output.finish();
        };
        let mut dir = OutputDirectory::create(path, force, &inputs)?;
        let old =
            ExistingAof::find(&dir, self.source.manifest_name().or(planned.path.file_name()).unwrap_or_default())?;
        for (repair, listed) in self.repairs.iter().zip(planned.manifest.live()) {
            let name = platform::os_str(&listed.name);
            let mut out = Out { path: &dir.path_of(name), writer: &mut dir.add(name)? };
            repair.draft.write(|bytes| out.write(bytes))?;
        }
        old.replace(dir, &planned.manifest, &ChangeGuard::default())
    }

    /// Repairs the source in place. Returns the backup directory, if anything was removed or replaced.
    pub(crate) fn write_in_place(&self) -> Result<Option<PathBuf>> {
        let files = &self.effective_source().files;
        if self.is_compressed() || files.iter().any(|file| file.metadata.is_none()) {
            let path = printable_path(self.source.path());
            return Err(Error::usage(format!(
                "{path} is compressed or a pipe, so it cannot be repaired in place; use -o"
            )));
        }
        let Some(first) = files.first() else { return Ok(None) };
        let _lock = in_use::lock(if self.is_aof_directory() { parent_directory(first.path()) } else { first.path() })?;
        let check_not_in_use = || {
            [Some(self.source), self.rebuilt_source.as_ref()]
                .into_iter()
                .flatten()
                .try_for_each(|files| ChangeGuard::of(files).verify())
        };
        check_not_in_use()?;

        // Change the last file first, so that being killed midway never leaves later writes after a truncated file.
        let mut changes = Vec::new();
        for (repair, file) in self.repairs.iter().zip(files).rev().filter(|(repair, _)| repair.is_changed()) {
            changes.push(FileChange::of(&repair.draft, file)?);
        }
        if let Some(planned) = self.planned_manifest.as_ref().filter(|planned| planned.is_rebuilt) {
            let template = if planned.path.exists() { &planned.path } else { first.path() };
            let mut output = Output::create(&planned.path, true, &Inputs::of_file(template).in_place())?;
            output.out().write(&planned.manifest.to_bytes())?;
            output.sync()?;
            changes.push(FileChange::Replace { path: &planned.path, output, guard: ChangeGuard::default() });
        }
        let backup = back_up(&changes, first.path())?;
        let _no_signals = SignalGuard::new();
        check_not_in_use()?;
        let saved = backup.map(SavedOriginals::finish).transpose()?;
        changes.into_iter().try_for_each(FileChange::apply)?;
        Ok(saved)
    }
}

/// A change to one file that is prepared but not yet applied.
enum FileChange<'p> {
    /// Truncating needs no space for a second copy of the AOF, which a full disk would not have.
    Truncate {
        draft: &'p Draft,
        length: u64,
        guard: ChangeGuard<'p>,
    },
    Replace {
        path: &'p Path,
        output: Output,
        guard: ChangeGuard<'p>,
    },
}

impl<'p> FileChange<'p> {
    fn of(draft: &'p Draft, file: &'p SourceFile) -> Result<FileChange<'p>> {
        let path = draft.path();
        let guard = ChangeGuard::of_file(file);
        // Truncating would also affect the file's other hard links, such as one in a backup.
        let has_one_link = file.metadata.as_ref().is_some_and(|metadata| platform::link_count(metadata) == 1);
        if let Some(length) = draft.truncated_len().filter(|_| has_one_link) {
            // Only test the permission. If the file stayed open, we would detect ourselves as another writer.
            return open_to_write(path).map(|_| FileChange::Truncate { draft, length, guard });
        }
        let mut output = Output::create(path, true, &Inputs::of_file(path).in_place())?;
        draft.write(|bytes| output.out().write(bytes))?;
        output.sync().map(|()| FileChange::Replace { path, output, guard })
    }

    fn destroys_bytes(&self) -> bool {
        !matches!(self, FileChange::Replace { path, .. } if !path.exists())
    }

    fn save(&self, saved: &mut SavedOriginals) -> Result<()> {
        match self {
            FileChange::Truncate { draft, length, .. } => saved.add_tail(draft.path(), draft.original.file(), *length),
            FileChange::Replace { path, .. } => saved.add_whole(path),
        }
    }

    fn apply(self) -> Result<()> {
        match self {
            FileChange::Truncate { draft, length, guard } => {
                guard.verify()?;
                let file = open_to_write(draft.path())?;
                file.set_len(length).and_then(|()| file.sync_all()).map_err(Error::io("write", draft.path()))
            }
            FileChange::Replace { output, guard, .. } => output.finish_guarded(&guard),
        }
    }
}

fn open_to_write(path: &Path) -> Result<File> {
    File::options().write(true).open(path).map_err(Error::io("write", path))
}

/// Backs up what `changes` destroy to a new directory beside `file`. The caller must finish it.
fn back_up(changes: &[FileChange<'_>], file: &Path) -> Result<Option<SavedOriginals>> {
    if !changes.iter().any(FileChange::destroys_bytes) {
        return Ok(None);
    }
    let mut saved = SavedOriginals::beside(file, BACKUP_DIR_PREFIX)?;
    changes.iter().filter(|change| change.destroys_bytes()).try_for_each(|change| change.save(&mut saved))?;
    saved.sync().map(|()| Some(saved))
}
