//! Who owns what we write, and who may read it.

use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use rustix::fs::XattrFlags;

use super::atomic::folder_of;

/// Linux allows no longer value, and no longer list of names.
const LONGEST_ATTRIBUTE: usize = 64 << 10;
const ACCESS_LIST: &str = "system.posix_acl_access";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Owner {
    pub(crate) user: u32,
    pub(crate) group: u32,
}

impl Owner {
    pub(super) fn of(file: &Metadata) -> Owner {
        Owner { user: file.uid(), group: file.gid() }
    }

    /// That of `folder`, if we are root and it is not.
    pub(super) fn other_than_root(folder: &Path) -> Option<Owner> {
        let owner = Owner::of(&folder.metadata().ok()?);
        (rustix::process::geteuid().is_root() && owner.user != 0).then_some(owner)
    }

    pub(super) fn take(self, file: &File) -> io::Result<()> {
        if Owner::of(&file.metadata()?) == self {
            return Ok(());
        }
        let Owner { user, group } = self;
        std::os::unix::fs::fchown(file, Some(user), Some(group)).map_err(|error| {
            let why = format!("it must have the owner {user}:{group}, so run as that user or as root");
            io::Error::new(error.kind(), format!("{error}; {why}"))
        })
    }
}

/// The owner of the folder in which root has written `path`, unless all of `path` is that user's too.
pub(crate) fn owner_that_lacks(path: &Path) -> Option<Owner> {
    let owner = Owner::other_than_root(path).filter(|_| path.is_dir()).or(Owner::other_than_root(folder_of(path)))?;
    let inside = path.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let mut written = inside.chain([path.to_owned()]).filter_map(|path| path.metadata().ok());
    written.any(|file| file.uid() == 0 && (file.is_file() || file.is_dir())).then_some(owner)
}

/// Gives `file` the extended attributes of `original`, its access list among them.
pub(super) fn copy_attributes(original: &Path, file: &File) -> io::Result<()> {
    let mut names = vec![0_u8; LONGEST_ATTRIBUTE];
    // A file system that has none cannot lose any.
    let Ok(length) = rustix::fs::listxattr(original, &mut names[..]) else { return Ok(()) };
    // The folder may have handed down a list that the original does not have.
    let _ = rustix::fs::fremovexattr(file, ACCESS_LIST);
    let mut value = vec![0_u8; LONGEST_ATTRIBUTE];
    for name in names[..length].split(|&byte| byte == 0).filter(|name| !name.is_empty()) {
        let copied = rustix::fs::getxattr(original, name, &mut value[..])
            .and_then(|length| rustix::fs::fsetxattr(file, name, &value[..length], XattrFlags::empty()));
        // The system's security policy labels a new file itself, and may not let us.
        if let Err(error) = copied
            && !name.starts_with(b"security.")
        {
            let name = crate::diagnostics::printable(name);
            return Err(io::Error::new(error.kind(), format!("{error}, in keeping the extended attribute {name}")));
        }
    }
    Ok(())
}
