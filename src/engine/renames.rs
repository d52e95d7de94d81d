//! Finding a logged command's row, under whatever name its server gave it.

use super::Spec;
use super::table::{self, Rejection};
use crate::aof::Words;

/// A command's row in the table, or why it has none.
pub(crate) type Resolved = Result<&'static Spec, Rejection>;

/// For the AOF of a server that had `rename-command OLD NEW`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Renames {
    /// Each command's own name, and the one in the AOF.
    pub(crate) pairs: Vec<(String, String)>,
    /// The names that the server no longer knows, where its configuration is at hand.
    pub(crate) retired: Vec<String>,
}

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

    /// The row of a command that needs no closer look.
    #[inline(always)]
    pub(crate) fn row(&self, words: Words<'_>) -> Option<&'static Spec> {
        self.resolve(words).ok().filter(|_| !self.is_retired(words.name()))
    }

    #[inline(always)]
    pub(crate) fn foresee(&self, words: Words<'_>) -> Foreseen {
        Foreseen { spec: self.row(words), key_hash: words.get(1).map_or(0, super::types::hash) }
    }

    #[inline]
    pub(crate) fn is_retired(&self, name: &[u8]) -> bool {
        self.retired.iter().any(|retired| retired.as_bytes().eq_ignore_ascii_case(name))
    }

    #[inline]
    pub(crate) fn original<'a>(&'a self, name: &'a [u8]) -> &'a [u8] {
        let renamed = self.pairs.iter().find(|(_, new)| new.as_bytes().eq_ignore_ascii_case(name));
        renamed.map_or(name, |(old, _)| old.as_bytes())
    }
}
