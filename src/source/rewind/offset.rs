//! Resolves a position that the user gave to an offset in one file of an AOF.

use crate::aof::manifest::Role;
use crate::diagnostics::{Error, Result, printable_path};
use crate::source::file::SourceFile;
use crate::source::options::Position;

/// A [`Position`] whose file is known. The order of the fields gives the derived `Ord`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct AofOffset {
    pub(super) file_index: usize,
    pub(super) offset: u64,
}

impl AofOffset {
    /// Finds the file that `position` names. Without a name, it means the only file, or else the only incremental file
    /// that is not empty.
    pub(super) fn resolve(position: &Position, files: &[SourceFile]) -> Result<AofOffset> {
        let is_match = |file: &SourceFile| match &position.file {
            Some(name) => file.path().file_name() == name.file_name(),
            None => files.len() == 1 || file.role == Some(Role::Incremental) && file.size() != Some(0),
        };
        let offset = position.offset;
        let mut matches = files.iter().enumerate().filter(|(_, file)| is_match(file));
        if let (Some((file_index, _)), None) = (matches.next(), matches.next()) {
            return Ok(AofOffset { file_index, offset });
        }
        let names: Vec<_> =
            files.iter().filter_map(|file| file.path().file_name()).map(|name| printable_path(name.as_ref())).collect();
        Err(Error::usage(format!("write the offset as FILE:{offset}, where FILE is one of {}", names.join(", "))))
    }
}
