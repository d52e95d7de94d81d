//! Who owns what we write, and who may read it.

use std::fs::File;
use std::io;
use std::path::Path;

use super::atomic::folder_of;
use crate::platform::{self, Owner};

/// Returns the owner of `directory`, if we are root and that owner is not.
pub(super) fn non_root_owner(directory: &Path) -> Option<Owner> {
    let owner = Owner::of(&directory.metadata().ok()?);
    (platform::is_root() && !owner.is_root()).then_some(owner)
}

pub(super) fn give_to(owner: Owner, file: &File) -> io::Result<()> {
    if Owner::of(&file.metadata()?) == owner {
        return Ok(());
    }
    platform::set_owner(file, owner).map_err(|error| {
        let Owner { user, group } = owner;
        let advice = format!("it must have the owner {user}:{group}, so run as that user or as root");
        io::Error::new(error.kind(), format!("{error}; {advice}"))
    })
}

/// The owner of the folder in which root has written `path`, unless all of `path` is that user's too.
pub(crate) fn owner_that_lacks(path: &Path) -> Option<Owner> {
    let owner = non_root_owner(path).filter(|_| path.is_dir()).or(non_root_owner(folder_of(path)))?;
    let inside = path.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let mut written = inside.chain([path.to_owned()]).filter_map(|path| path.metadata().ok());
    written.any(|file| Owner::of(&file).is_root() && (file.is_file() || file.is_dir())).then_some(owner)
}
