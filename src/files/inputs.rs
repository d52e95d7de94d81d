//! What an output takes from its inputs: its owner and mode, and the files that it must not replace.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use super::in_use;
use super::paths::parent_directory;
use crate::diagnostics::{Error, Result, printable_path};
use crate::platform::{self, FileId, Owner};
use crate::source::Source;

/// The files that an output is made from. Dumps hold secrets, so an output is never more readable than any of them.
#[derive(Clone, Default)]
pub(crate) struct Inputs {
    files: Vec<Metadata>,
    first_path: Option<PathBuf>,
    has_pipe: bool,
    /// Whether the output replaces them. It then gets the first one's owner, mode and extended attributes.
    are_replaced: bool,
}

impl Inputs {
    pub(crate) fn of<'a>(sources: impl IntoIterator<Item = &'a Source>) -> Inputs {
        let mut inputs = Inputs::default();
        sources.into_iter().for_each(|source| inputs.add(source));
        inputs
    }

    pub(crate) fn of_file(path: &Path) -> Inputs {
        Inputs { files: path.metadata().into_iter().collect(), first_path: Some(path.to_owned()), ..Inputs::default() }
    }

    pub(crate) fn add(&mut self, source: &Source) {
        self.first_path = self.first_path.take().or(source.files.first().map(|file| file.path().to_owned()));
        self.has_pipe |= source.files.iter().any(|file| file.metadata.is_none());
        self.files.extend(source.files.iter().filter_map(|file| file.metadata.clone()));
        if let Some((path, _)) = &source.manifest {
            self.add_file(path);
        }
    }

    pub(crate) fn add_file(&mut self, path: &Path) {
        self.files.extend(path.metadata().ok());
    }

    pub(crate) fn in_place(self) -> Inputs {
        Inputs { are_replaced: true, ..self }
    }

    /// Fails if `path` must not be replaced: an existing file needs `force`, an input needs an in-place job, and a file
    /// that is being written is never replaced.
    pub(super) fn may_replace(&self, path: &Path, force: bool) -> Result<()> {
        let Ok(existing) = path.metadata() else { return Ok(()) };
        let is_input = self.files.iter().any(|input| FileId::of(input) == FileId::of(&existing));
        let problem = match (is_input && !self.are_replaced, force) {
            _ if existing.is_dir() => "is a directory; name a file to write",
            (true, _) => "is also the input; write to another place",
            (_, false) => "exists; add --force to replace it",
            // An in-place job has a `ChangeGuard` on its files.
            _ if self.are_replaced => return Ok(()),
            // The writer of `/dev/stdout` is the shell that started us.
            _ if platform::is_own_descriptor(path) => {
                return Ok(());
            }
            _ => return in_use::refuse_if_written([path].into_iter()),
        };
        Err(Error::usage(format!("{} {problem}", printable_path(path))))
    }

    /// Creates `path`, which must not exist.
    pub(crate) fn create(&self, path: &Path) -> io::Result<File> {
        let file = platform::create_new(path, self.mode())?;
        self.set_permissions(file, parent_directory(path)).inspect_err(|_| drop(fs::remove_file(path)))
    }

    /// Creates a file without a name in `directory`, or returns `None` if that is not supported there.
    pub(super) fn create_nameless(&self, directory: &Path) -> io::Result<Option<File>> {
        platform::create_nameless(directory, self.mode()).map(|file| self.set_permissions(file, directory)).transpose()
    }

    fn mode(&self) -> u32 {
        0o600
            | if self.has_pipe { 0 } else { self.files.iter().fold(0o066, |mode, input| mode & platform::mode(input)) }
    }

    /// Creates a directory at `path`, which must not exist.
    pub(super) fn create_directory(&self, path: &Path) -> io::Result<()> {
        fs::create_dir(path)?;
        let owner = self.owner_in(parent_directory(path)).filter(|_| platform::is_root());
        let given = owner.map_or(Ok(()), |owner| File::open(path).and_then(|directory| give_to(owner, &directory)));
        given.inspect_err(|_| drop(fs::remove_dir(path)))
    }

    /// Returns the owner for an output in `directory`, or `None` to keep it ours. Root gives it to the directory's
    /// owner, whose server could not open it otherwise, but only if that user owns all the inputs.
    fn owner_in(&self, directory: &Path) -> Option<Owner> {
        let first = Owner::of(self.files.first()?);
        let owns_all =
            |owner: &Owner| !self.has_pipe && self.files.iter().all(|input| Owner::of(input).user == owner.user);
        (self.are_replaced || non_root_owner(directory).is_some_and(|owner| owns_all(&owner))).then_some(first)
    }

    fn set_permissions(&self, file: File, directory: &Path) -> io::Result<File> {
        self.owner_in(directory).map_or(Ok(()), |owner| give_to(owner, &file))?;
        if let Some(first) = self.files.first().filter(|_| self.are_replaced) {
            self.first_path.iter().try_for_each(|original| platform::copy_extended_attributes(original, &file))?;
            return file.set_permissions(first.permissions()).map(|()| file);
        }
        let created = file.metadata()?;
        // The input's group permissions were for another group, so our group gets only what everyone had.
        if self.files.iter().any(|input| Owner::of(input).group != Owner::of(&created).group) {
            platform::set_mode(&file, platform::mode(&created) & (0o606 | (self.mode() & 0o006) << 3))?;
        }
        Ok(file)
    }
}

/// Returns the owner of `directory`, if we are root and that owner is not.
fn non_root_owner(directory: &Path) -> Option<Owner> {
    let owner = Owner::of(&directory.metadata().ok()?);
    (platform::is_root() && !owner.is_root()).then_some(owner)
}

fn give_to(owner: Owner, file: &File) -> io::Result<()> {
    if Owner::of(&file.metadata()?) == owner {
        return Ok(());
    }
    platform::set_owner(file, owner).map_err(|error| {
        let Owner { user, group } = owner;
        let advice = format!("it must have the owner {user}:{group}, so run as that user or as root");
        io::Error::new(error.kind(), format!("{error}; {advice}"))
    })
}

/// Returns the owner of the directory in which root wrote `path`, if any of `path` still belongs to root.
pub(crate) fn owner_without_access(path: &Path) -> Option<Owner> {
    let owner = non_root_owner(path).filter(|_| path.is_dir()).or(non_root_owner(parent_directory(path)))?;
    let inside = path.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let mut written = inside.chain([path.to_owned()]).filter_map(|path| path.metadata().ok());
    written.any(|file| Owner::of(&file).is_root() && (file.is_file() || file.is_dir())).then_some(owner)
}
