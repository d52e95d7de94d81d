//! One difference between two sources.

use super::Details;
use crate::rdb::read::{Extra, Record};

/// A huge value that was added or removed comes as several changes in a row, each with one run of it.
pub(crate) enum Change<'a> {
    Added(&'a Record<'a>),
    Removed(&'a Record<'a>),
    /// With the second source's record.
    Changed(&'a Record<'a>, &'a Details<'a>),
    /// A function library, or a module's own data.
    Extra {
        name: String,
        extras: Pair<&'a Extra>,
    },
}

impl Change<'_> {
    pub(crate) fn verb(&self) -> Verb {
        match self {
            Change::Added(_) => Verb::Added,
            Change::Removed(_) => Verb::Removed,
            Change::Changed(..) => Verb::Changed,
            Change::Extra { extras, .. } => extras.verb(),
        }
    }

    pub(super) fn record(&self) -> Option<&Record<'_>> {
        match self {
            Change::Added(record) | Change::Removed(record) | Change::Changed(record, _) => Some(record),
            Change::Extra { .. } => None,
        }
    }

    /// Whether the change before it was about the same key.
    pub(crate) fn is_a_later_run(&self) -> bool {
        self.record().is_some_and(|record| !record.value.starts())
    }
}

/// What became of something between the first source and the second.
#[derive(Clone, Copy)]
pub(crate) enum Verb {
    Added,
    Removed,
    Changed,
}

impl Verb {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Verb::Added => "added",
            Verb::Removed => "removed",
            Verb::Changed => "changed",
        }
    }
}

/// Something as each source has it, if it does.
#[derive(Clone, Copy)]
pub(crate) struct Pair<T> {
    pub(crate) before: Option<T>,
    pub(crate) after: Option<T>,
}

impl<T> Pair<T> {
    pub(crate) fn verb(&self) -> Verb {
        match (&self.before, &self.after) {
            (None, _) => Verb::Added,
            (_, None) => Verb::Removed,
            _ => Verb::Changed,
        }
    }

    pub(crate) fn either(self) -> Option<T> {
        self.before.or(self.after)
    }

    pub(crate) fn map<U>(self, convert: impl Fn(T) -> U) -> Pair<U> {
        Pair { before: self.before.map(&convert), after: self.after.map(&convert) }
    }
}
