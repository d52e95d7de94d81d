//! One difference between two sources.

use super::details::{Details, Pair};
use crate::rdb::read::{Extra, Record};

/// One difference. A huge value that was added or removed comes as consecutive changes, one for each chunk.
pub(crate) enum Change<'a> {
    Added(&'a Record<'a>),
    Removed(&'a Record<'a>),
    /// The second source's record, and how it differs from the first's.
    Changed(&'a Record<'a>, &'a Details<'a>),
    /// A function library, or a module's auxiliary data.
    Extra {
        name: String,
        extras: Pair<&'a Extra>,
    },
}

impl Change<'_> {
    pub(crate) fn change_kind(&self) -> ChangeKind {
        match self {
            Change::Added(_) => ChangeKind::Added,
            Change::Removed(_) => ChangeKind::Removed,
            Change::Changed(..) => ChangeKind::Changed,
            Change::Extra { extras, .. } => extras.change_kind(),
        }
    }

    pub(super) fn record(&self) -> Option<&Record<'_>> {
        match self {
            Change::Added(record) | Change::Removed(record) | Change::Changed(record, _) => Some(record),
            Change::Extra { .. } => None,
        }
    }

    /// Whether this is a later chunk of the same key as the previous change.
    pub(crate) fn is_later_chunk(&self) -> bool {
        self.record().is_some_and(|record| !record.value.starts())
    }
}

/// What happened to something between the first source and the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChangeKind {
    /// Only the second source has it.
    Added,
    /// Only the first source has it.
    Removed,
    /// Both have it, with different content.
    Changed,
}

impl ChangeKind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            ChangeKind::Added => "added",
            ChangeKind::Removed => "removed",
            ChangeKind::Changed => "changed",
        }
    }
}

impl<T> Pair<T> {
    pub(crate) fn change_kind(&self) -> ChangeKind {
        match (&self.before, &self.after) {
            (None, _) => ChangeKind::Added,
            (_, None) => ChangeKind::Removed,
            _ => ChangeKind::Changed,
        }
    }
}
