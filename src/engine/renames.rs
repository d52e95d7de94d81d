//! Looks up the commands of an AOF in the command table, allowing for `rename-command`.

use super::Spec;
use super::table::{self, Rejection};
use crate::aof::CommandArgs;

/// A command's spec, or the reason why it has none.
pub(crate) type SpecLookup = Result<&'static Spec, Rejection>;

/// The `rename-command OLD NEW` settings of the server that wrote an AOF.
#[derive(Clone, Debug, Default)]
pub(crate) struct Renames {
    /// Each command's original name, and its name in the AOF.
    pub(crate) pairs: Vec<(String, String)>,
    /// The names that the server no longer accepts. They are known only if its configuration file was read.
    pub(crate) removed_names: Vec<String>,
}

/// The lookups for a command that any thread can do in advance, to spare the thread that runs it.
#[derive(Clone, Copy)]
pub(crate) struct ResolvedCommand {
    pub(crate) spec: Option<&'static Spec>,
    /// The hash of the first argument after the name, which is usually the key.
    pub(super) key_hash: u64,
}

impl Renames {
    #[inline(always)]
    pub(crate) fn resolve(&self, args: CommandArgs<'_>) -> SpecLookup {
        table::find(self.original_name(args.name()), || args.get(1), args.len())
    }

    /// Returns the command's spec, or `None` if the command is rejected or its name was removed.
    #[inline(always)]
    pub(crate) fn accepted_spec(&self, args: CommandArgs<'_>) -> Option<&'static Spec> {
        self.resolve(args).ok().filter(|_| !self.is_removed_name(args.name()))
    }

    #[inline(always)]
    pub(crate) fn resolve_with_hash(&self, args: CommandArgs<'_>) -> ResolvedCommand {
        ResolvedCommand { spec: self.accepted_spec(args), key_hash: args.get(1).map_or(0, super::types::hash) }
    }

    #[inline]
    pub(crate) fn is_removed_name(&self, name: &[u8]) -> bool {
        self.removed_names.iter().any(|removed_names| removed_names.as_bytes().eq_ignore_ascii_case(name))
    }

    #[inline]
    pub(crate) fn original_name<'a>(&'a self, name: &'a [u8]) -> &'a [u8] {
        let renamed = self.pairs.iter().find(|(_, new)| new.as_bytes().eq_ignore_ascii_case(name));
        renamed.map_or(name, |(old, _)| old.as_bytes())
    }
}
