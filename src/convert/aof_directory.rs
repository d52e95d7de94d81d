//! Writes a multi-part AOF, replacing any that is there. Its files get a sequence number that is not in use.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};

use super::destination::{BaseFormat, Destination};
use crate::aof::manifest::{Manifest, ManifestEntry, Role, parse_aof_file_name};
use crate::diagnostics::Result;
use crate::files::{ChangeGuard, ExistingAof, Inputs, Out, OutputDirectory, WriteBehind};
use crate::platform;

/// Returns the result of `write_base`, and the size of all files.
pub(super) fn write<T>(
    destination: &Destination,
    appendfilename: &OsStr,
    base: BaseFormat,
    inputs: &Inputs,
    write_base: impl FnOnce(&mut Out<'_>) -> Result<T>,
    guard: &ChangeGuard<'_>,
) -> Result<(T, Option<u64>)> {
    let named = |suffix: &str| platform::os_string([appendfilename.as_encoded_bytes(), suffix.as_bytes()].concat());
    let mut directory = OutputDirectory::create(&destination.path, destination.force, inputs)?;
    let old = ExistingAof::find(&directory, &named(".manifest"))?;

    let on_disk = destination.path.read_dir().into_iter().flatten().flatten();
    let taken: HashSet<_> = on_disk
        .filter_map(|entry| parse_aof_file_name(entry.file_name().as_encoded_bytes()).map(|(_, seq, _)| seq))
        .collect();
    // Count from the manifest, not from the highest number on disk: unlisted files of a later AOF must stay the latest.
    let listed = old.manifest.files.iter().map(|listed| listed.seq).max();
    let after = listed.or(taken.iter().copied().max()).unwrap_or(0);
    let seq = (after.saturating_add(1)..u64::MAX).find(|seq| !taken.contains(seq)).unwrap_or(u64::MAX);
    let base_name = named(&format!(".{seq}.base.{}", if base == BaseFormat::Dump { "rdb" } else { "aof" }));
    let incremental_name = named(&format!(".{seq}.incr.aof"));

    let mut writer = WriteBehind::new(directory.add(&base_name)?, true);
    let path = directory.path_of(&base_name);
    let done = write_base(&mut Out { path: &path, writer: &mut writer })?;
    directory.add(&incremental_name)?;
    let listed = |name: OsString, role| ManifestEntry {
        name: name.into_encoded_bytes(),
        seq,
        role,
        start_offset: None,
        end_offset: None,
    };
    let manifest = Manifest { files: vec![listed(base_name, Role::Base), listed(incremental_name, Role::Incremental)] };
    old.replace(directory, &manifest, guard)?;
    Ok((done, writer.file.metadata().ok().map(|base| base.len() + manifest.to_bytes().len() as u64)))
}
