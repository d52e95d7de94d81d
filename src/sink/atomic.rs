//! Outputs that appear whole or not at all: written with no name or a temporary one, synced, and only then named.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use super::Out;
use super::in_use::{self, Watch};
use super::moves::Moves;
use super::rights;
use super::temporary::{self, Temporary};
use super::write_behind::WriteBehind;
use crate::diagnostics::{Error, Result, printable_path, shell_word};
use crate::platform::{self, FileId, Owner};
use crate::source::Source;

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        // Some network file systems cannot sync a folder, and a drop folder cannot be opened.
        Err(error) if matches!(error.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::PermissionDenied) => Ok(()),
        other => other,
    }
}

/// The file that `path` stands for, whether or not it exists. Writing there lets a link stay a link.
pub(super) fn behind_links(path: &Path) -> PathBuf {
    /// The kernel's own limit.
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| link.read_link().ok().map(|target| link.with_file_name(target));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS + 1).last().unwrap_or_default()
}

/// A container may be given a single file, and no rename replaces that.
fn refuse_a_mount_point(path: &Path) -> Result<()> {
    if !platform::is_mount_point(path) {
        return Ok(());
    }
    let file = shell_word(path);
    Err(Error::usage(format!(
        "{} is a mount point, which cannot be replaced in one step; write a copy with -o OUT, keep the original with \
         `cp {file} KEPT`, and then run `cat OUT > {file}`",
        printable_path(path)
    )))
}

/// The files that an output is made from. Dumps hold secrets, so it is never more readable than any of them.
#[derive(Clone, Default)]
pub(crate) struct Inputs {
    files: Vec<Metadata>,
    first_path: Option<PathBuf>,
    has_pipe: bool,
    /// Whether the output takes their place, and so the first one's owner, mode and extended attributes.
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
        self.first_path = self.first_path.take().or(source.parts.first().map(|part| part.path().to_owned()));
        self.has_pipe |= source.parts.iter().any(|part| part.metadata.is_none());
        self.files.extend(source.parts.iter().filter_map(|part| part.metadata.clone()));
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

    /// An existing file is replaced only with `force`, an input only in place, and one that is being written never.
    pub(super) fn may_replace(&self, path: &Path, force: bool) -> Result<()> {
        let Ok(existing) = path.metadata() else { return Ok(()) };
        let is_input = self.files.iter().any(|input| FileId::of(input) == FileId::of(&existing));
        let why = match (is_input && !self.are_replaced, force) {
            _ if existing.is_dir() => "is a folder; name a file to write",
            (true, _) => "is also the input; write to another place",
            (_, false) => "exists; add --force to replace it",
            // A job in place watches its files itself, and for longer.
            _ if self.are_replaced => return Ok(()),
            // The writer of `/dev/stdout` is the shell that started us.
            _ if platform::is_own_descriptor(path) => {
                return Ok(());
            }
            _ => return in_use::refuse_if_written([path].into_iter()),
        };
        Err(Error::usage(format!("{} {why}", printable_path(path))))
    }

    /// Creates `path`, which must not exist.
    pub(crate) fn create(&self, path: &Path) -> io::Result<File> {
        let file = platform::create_new(path, self.mode())?;
        self.set_rights(file, folder_of(path)).inspect_err(|_| drop(fs::remove_file(path)))
    }

    /// `None` where `folder` cannot have such a file.
    pub(super) fn create_nameless(&self, folder: &Path) -> io::Result<Option<File>> {
        platform::create_nameless(folder, self.mode()).map(|file| self.set_rights(file, folder)).transpose()
    }

    fn mode(&self) -> u32 {
        0o600
            | if self.has_pipe { 0 } else { self.files.iter().fold(0o066, |mode, input| mode & platform::mode(input)) }
    }

    /// Creates a folder at `path`, which must not exist.
    pub(super) fn create_folder(&self, path: &Path) -> io::Result<()> {
        fs::create_dir(path)?;
        let owner = self.owner_in(folder_of(path)).filter(|_| platform::is_root());
        let given = owner.map_or(Ok(()), |owner| File::open(path).and_then(|folder| rights::give_to(owner, &folder)));
        given.inspect_err(|_| drop(fs::remove_dir(path)))
    }

    /// Who is to own an output in `folder`, unless we are. Root gives it to the folder's owner, whose server would
    /// otherwise not open it, but only if that user owns what it is made from.
    fn owner_in(&self, folder: &Path) -> Option<Owner> {
        let first = Owner::of(self.files.first()?);
        let owns_all =
            |owner: &Owner| !self.has_pipe && self.files.iter().all(|input| Owner::of(input).user == owner.user);
        (self.are_replaced || rights::non_root_owner(folder).is_some_and(|owner| owns_all(&owner))).then_some(first)
    }

    fn set_rights(&self, file: File, folder: &Path) -> io::Result<File> {
        self.owner_in(folder).map_or(Ok(()), |owner| rights::give_to(owner, &file))?;
        if let Some(own) = self.files.first().filter(|_| self.are_replaced) {
            self.first_path.iter().try_for_each(|original| platform::copy_extended_attributes(original, &file))?;
            return file.set_permissions(own.permissions()).map(|()| file);
        }
        let made = file.metadata()?;
        // The group's rights were given to another group; ours gets only what everyone had.
        if self.files.iter().any(|input| Owner::of(input).group != Owner::of(&made).group) {
            platform::set_mode(&file, platform::mode(&made) & (0o606 | (self.mode() & 0o006) << 3))?;
        }
        Ok(file)
    }
}

/// A file being written, or standard output. Dropping it leaves no trace of a file.
pub(crate) struct Output {
    path: PathBuf,
    writer: WriteBehind,
    /// Unless it is a device or a pipe.
    pending: Option<Pending>,
}

/// What a file needs to get its name.
struct Pending {
    /// `None` for a file with no name.
    temporary: Option<Temporary>,
    /// As the user gave it, which may be a link.
    named: PathBuf,
    force: bool,
    inputs: Inputs,
}

impl Output {
    /// Unbuffered: chunks are large already.
    pub(crate) fn stdout() -> Result<Output> {
        let path = PathBuf::from(crate::diagnostics::STANDARD_OUTPUT);
        let file = platform::stdout_file().map_err(Error::io("write", &path))?;
        Ok(Output { path, writer: WriteBehind::new(file, false), pending: None })
    }

    /// `-` is standard output.
    pub(crate) fn create(path: &Path, force: bool, inputs: &Inputs) -> Result<Output> {
        let named = path.to_owned();
        let path = match path.metadata() {
            _ if path == Path::new("-") => return Output::stdout(),
            Ok(existing) if !existing.is_file() && !existing.is_dir() => {
                let device = File::options().write(true).open(path).map_err(Error::io("open", path))?;
                return Ok(Output { path: path.to_owned(), writer: WriteBehind::new(device, false), pending: None });
            }
            Ok(_) => {
                inputs.may_replace(path, force)?;
                refuse_a_mount_point(path)?;
                behind_links(path)
            }
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(Error::io("create", path)(error)),
            Err(_) => behind_links(path),
        };
        let create = || match inputs.create_nameless(folder_of(&path))? {
            Some(file) => Ok((file, None)),
            None => Temporary::new(folder_of(&path), |name| inputs.create(name)).map(|(file, name)| (file, Some(name))),
        };
        let (file, temporary) = create().map_err(Error::io("create", &path))?;
        Ok(Output {
            path,
            writer: WriteBehind::new(file, true),
            pending: Some(Pending { temporary, named, force, inputs: inputs.clone() }),
        })
    }

    /// Whether what is written cannot be taken back.
    pub(crate) fn is_final(&self) -> bool {
        self.pending.is_none()
    }

    /// What has been written to a file.
    pub(crate) fn size(&self) -> Option<u64> {
        self.writer.file.metadata().ok().filter(|_| !self.is_final()).map(|file| file.len())
    }

    pub(crate) fn is_terminal(&self) -> bool {
        io::IsTerminal::is_terminal(&self.writer.file)
    }

    pub(crate) fn out(&mut self) -> Out<'_> {
        Out { path: &self.path, writer: &mut self.writer }
    }

    /// Some file systems tell of a full disk only now.
    pub(crate) fn sync(&self) -> Result<()> {
        if self.is_final() { Ok(()) } else { self.writer.file.sync_all().map_err(Error::io("write", &self.path)) }
    }

    /// Gives the file its name.
    pub(crate) fn finish(self) -> Result<()> {
        self.finish_over(&Watch::default())
    }

    /// Has the file take the place of the `watched` one, unless that is written to.
    pub(crate) fn finish_over(self, watched: &Watch<'_>) -> Result<()> {
        let Some(Pending { temporary, named, force, inputs }) = &self.pending else { return Ok(()) };
        self.sync()?;
        let (mut moves, path, folder) = (Moves::new(), &self.path, folder_of(&self.path));
        // Another job may have taken the name since the start.
        inputs.may_replace(named, *force)?;
        let linked = match temporary {
            None if path.symlink_metadata().is_ok() => Some(
                Temporary::new(folder, |name| temporary::link(&self.writer.file, name))
                    .map_err(Error::io("write", path))?
                    .1,
            ),
            _ => None,
        };
        watched.around(|| {
            let named = match temporary.as_ref().or(linked.as_ref()) {
                Some(temporary) => moves.rename(temporary.path(), path),
                None => moves.link(&self.writer.file, path),
            };
            named.map_err(Error::io("write", path))
        })?;
        sync_folder(folder).map_err(Error::io("write", path)).map(|()| moves.keep())
    }
}
