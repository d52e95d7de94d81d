//! File names, owners, modes and positioned I/O on Unix.

use std::ffi::{OsStr, OsString};
use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::Path;

/// Returns the file name that `bytes` spell. `OsStr::as_encoded_bytes` is the inverse.
pub(crate) fn os_str(bytes: &[u8]) -> &OsStr {
    OsStr::from_bytes(bytes)
}

pub(crate) fn os_string(bytes: Vec<u8>) -> OsString {
    OsString::from_vec(bytes)
}

/// The identity of a file, whatever its names: its device and inode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FileId(u64, u64);

impl FileId {
    pub(crate) fn of(file: &Metadata) -> FileId {
        FileId(file.dev(), file.ino())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Owner {
    pub(crate) user: u32,
    pub(crate) group: u32,
}

impl Owner {
    pub(crate) fn of(file: &Metadata) -> Owner {
        Owner { user: file.uid(), group: file.gid() }
    }

    pub(crate) fn is_root(self) -> bool {
        self.user == 0
    }
}

pub(crate) fn set_owner(file: &File, owner: Owner) -> io::Result<()> {
    std::os::unix::fs::fchown(file, Some(owner.user), Some(owner.group))
}

/// Returns the permission bits.
pub(crate) fn mode(file: &Metadata) -> u32 {
    file.mode()
}

pub(crate) fn set_mode(file: &File, mode: u32) -> io::Result<()> {
    file.set_permissions(Permissions::from_mode(mode))
}

/// Returns the time of the last change to the content, in Unix seconds.
pub(crate) fn modified_seconds(file: &Metadata) -> i64 {
    file.mtime()
}

/// Returns how many hard links the file has.
pub(crate) fn link_count(file: &Metadata) -> u64 {
    file.nlink()
}

/// Creates `path`, which must not exist, for reading and writing.
pub(crate) fn create_new(path: &Path, mode: u32) -> io::Result<File> {
    File::options().read(true).write(true).create_new(true).mode(mode).open(path)
}

pub(crate) fn read_at(file: &File, into: &mut [u8], offset: u64) -> io::Result<usize> {
    file.read_at(into, offset)
}

pub(crate) fn read_exact_at(file: &File, into: &mut [u8], offset: u64) -> io::Result<()> {
    file.read_exact_at(into, offset)
}

#[cfg(feature = "cli")]
pub(crate) fn write_all_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    file.write_all_at(bytes, offset)
}

#[cfg(feature = "cli")]
pub(crate) fn is_socket(file: &Metadata) -> bool {
    std::os::unix::fs::FileTypeExt::is_socket(&file.file_type())
}

/// Returns whether `path` is a name for one of this process's own descriptors, as `/dev/stdout` is.
pub(crate) fn is_own_descriptor(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self"].iter().any(|own| path.starts_with(own))
}

/// Gives `file` the extended attributes of `original`. On Linux they include its access control list.
#[cfg(any(target_os = "linux", target_vendor = "apple"))]
pub(crate) fn copy_extended_attributes(original: &Path, file: &File) -> io::Result<()> {
    use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr, listxattr};

    /// Linux allows no longer value, and no longer list of names.
    const MAX_LENGTH: usize = 64 << 10;

    let mut names = vec![0_u8; MAX_LENGTH];
    // A file system without extended attributes cannot lose any.
    let Ok(length) = listxattr(original, &mut names[..]) else { return Ok(()) };
    // The new file may have inherited an ACL from its directory that the original does not have.
    let _ = fremovexattr(file, "system.posix_acl_access");
    let mut value = vec![0_u8; MAX_LENGTH];
    for name in names[..length].split(|&byte| byte == 0).filter(|name| !name.is_empty()) {
        let copied = getxattr(original, name, &mut value[..])
            .and_then(|length| fsetxattr(file, name, &value[..length], XattrFlags::empty()));
        // The system's security policy labels a new file itself, and may forbid us to.
        if let Err(error) = copied
            && !name.starts_with(b"security.")
        {
            let message = format!("{error}, while copying the extended attribute {}", name.escape_ascii());
            return Err(io::Error::new(error.kind(), message));
        }
    }
    Ok(())
}

#[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
pub(crate) fn copy_extended_attributes(_: &Path, _: &File) -> io::Result<()> {
    Ok(())
}
