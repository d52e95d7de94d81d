//! Finding a logged command's row, under whatever name its server gave it.

use super::Spec;
use super::table::{self, Rejection};
use crate::aof::Words;

/// A command's row in the table, or why it has none.
pub(crate) type Resolved = Result<&'static Spec, Rejection>;

/// For the log of a server that had `rename-command OLD NEW`: each command's own name, and the one in the log.
#[derive(Clone, Debug, Default)]
pub(crate) struct Renames(pub(crate) Vec<(String, String)>);

/// What any thread can find out about a command, so that the one that runs it need not.
#[derive(Clone, Copy)]
pub(crate) struct Foreseen {
    pub(crate) spec: Option<&'static Spec>,
    /// Of the second word, which is mostly the key.
    pub(super) key_hash: u64,
}

impl Renames {
    #[inline(always)]
    pub(crate) fn resolve(&self, words: Words<'_>) -> Resolved {
        table::find(self.original(words.name()), || words.get(1), words.len())
    }

    #[inline(always)]
    pub(crate) fn foresee(&self, words: Words<'_>) -> Foreseen {
        Foreseen { spec: self.resolve(words).ok(), key_hash: words.get(1).map_or(0, super::types::hash) }
    }

    #[inline]
    pub(crate) fn original<'a>(&'a self, name: &'a [u8]) -> &'a [u8] {
        self.0.iter().find(|(_, new)| new.as_bytes().eq_ignore_ascii_case(name)).map_or(name, |(old, _)| old.as_bytes())
    }
}
