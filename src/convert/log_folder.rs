//! A multi-part log as an output, also over one that is there. Its parts get a number that no file in the folder has.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};

use super::{Base, Destination};
use crate::aof::manifest::{Listed, Manifest, Role, parse_part_name};
use crate::diagnostics::Result;
use crate::platform;
use crate::sink::Out;
use crate::sink::atomic::Inputs;
use crate::sink::folder::Folder;
use crate::sink::in_use::Watch;
use crate::sink::old_log::OldLog;
use crate::sink::write_behind::WriteBehind;

/// `content` writes the base. Also returns the bytes of all files.
pub(super) fn write<T>(
    destination: &Destination,
    name: &OsStr,
    base: Base,
    inputs: &Inputs,
    content: impl FnOnce(&mut Out<'_>) -> Result<T>,
    watched: &Watch<'_>,
) -> Result<(T, Option<u64>)> {
    let named = |ending: &str| platform::os_string([name.as_encoded_bytes(), ending.as_bytes()].concat());
    let mut folder = Folder::create(&destination.path, destination.force, inputs)?;
    let old = OldLog::find(&folder, &named(".manifest"))?;

    let on_disk = destination.path.read_dir().into_iter().flatten().flatten();
    let taken: HashSet<_> = on_disk
        .filter_map(|entry| parse_part_name(entry.file_name().as_encoded_bytes()).map(|(_, seq, _)| seq))
        .collect();
    // Not past all files: those of a later AOF that the manifest does not name must stay the latest.
    let listed = old.manifest.files.iter().map(|listed| listed.seq).max();
    let after = listed.or(taken.iter().copied().max()).unwrap_or(0);
    let seq = (after.saturating_add(1)..u64::MAX).find(|seq| !taken.contains(seq)).unwrap_or(u64::MAX);
    let base_name = named(&format!(".{seq}.base.{}", if base == Base::Dump { "rdb" } else { "aof" }));
    let increment_name = named(&format!(".{seq}.incr.aof"));

    let (mut writer, path) = (WriteBehind::new(folder.add(&base_name)?, true), folder.path_of(&base_name));
    let done = content(&mut Out { path: &path, writer: &mut writer })?;
    folder.add(&increment_name)?;
    let listed = |name: OsString, role| Listed {
        name: name.into_encoded_bytes(),
        seq,
        role,
        start_offset: None,
        end_offset: None,
    };
    let manifest = Manifest { files: vec![listed(base_name, Role::Base), listed(increment_name, Role::Increment)] };
    old.replace(folder, &manifest, watched)?;
    Ok((done, writer.file.metadata().ok().map(|base| base.len() + manifest.to_bytes().len() as u64)))
}
