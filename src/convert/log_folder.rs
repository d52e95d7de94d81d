//! A multi-part log as an output, also over one that is there.
//!
//! The new parts get numbers that no file in the folder has, the manifest is switched last and atomically, and only
//! then do the old parts go. So whenever this is cut short, the manifest names a whole set.

use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use super::{Base, Destination};
use crate::aof::manifest::{Listed, Manifest, Role, parse_part_name};
use crate::diagnostics::{Error, Result};
use crate::sink::Out;
use crate::sink::atomic::{Inputs, sync_folder};
use crate::sink::folder::Folder;
use crate::sink::in_use;

/// `content` writes the base. Also returns the bytes of all files.
pub(super) fn write<T>(
    destination: &Destination,
    name: &OsStr,
    base: Base,
    inputs: &Inputs,
    content: impl FnOnce(&mut Out<'_>) -> Result<T>,
    last_look: impl FnOnce() -> Result<()>,
) -> Result<(T, Option<u64>)> {
    let named = |ending: &str| OsString::from_vec([name.as_bytes(), ending.as_bytes()].concat());
    let mut folder = Folder::create(&destination.path, inputs)?;
    let manifest_name = named(".manifest");
    folder.may_replace(&manifest_name, destination.force)?;
    let (old, _) = Manifest::parse(&std::fs::read(folder.path_of(&manifest_name)).unwrap_or_default());
    let old_paths: Vec<_> = old.files.iter().map(|listed| folder.path_of(OsStr::from_bytes(&listed.name))).collect();
    old.files.iter().try_for_each(|listed| folder.may_replace(OsStr::from_bytes(&listed.name), true))?;
    in_use::refuse_if_written(old_paths.iter().map(AsRef::as_ref))?;

    let on_disk = destination.path.read_dir().into_iter().flatten().flatten();
    let taken = on_disk.filter_map(|entry| parse_part_name(entry.file_name().as_bytes()).map(|(_, seq, _)| seq));
    let seq = taken.chain(old.files.iter().map(|listed| listed.seq)).max().unwrap_or(0).saturating_add(1);
    let base_name = named(&format!(".{seq}.base.{}", if base == Base::Dump { "rdb" } else { "aof" }));
    let increment_name = named(&format!(".{seq}.incr.aof"));

    let (mut file, path) = (folder.add(&base_name)?, folder.path_of(&base_name));
    let done = content(&mut Out { path: &path, writer: &mut file })?;
    folder.add(&increment_name)?;
    let listed =
        |name: OsString, role| Listed { name: name.into_vec(), seq, role, start_offset: None, end_offset: None };
    let manifest =
        Manifest { files: vec![listed(base_name, Role::Base), listed(increment_name, Role::Increment)] }.to_bytes();
    folder.add(&manifest_name)?.write_all(&manifest).map_err(Error::io("write", &folder.path_of(&manifest_name)))?;
    last_look()?;
    folder.finish()?;

    for path in old_paths.iter().filter(|path| path.exists()) {
        std::fs::remove_file(path).map_err(Error::io("remove the old part", path))?;
    }
    sync_folder(&destination.path).map_err(Error::io("write", &destination.path))?;
    Ok((done, file.metadata().ok().map(|base| base.len() + manifest.len() as u64)))
}
