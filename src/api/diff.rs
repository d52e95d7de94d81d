//! `rdbkit diff` as a call.

use std::sync::Arc;
use std::time::Duration;

use super::warnings;
use crate::diagnostics::{Error, Finding, Result};
use crate::diff::{Change, ChangeKind, Expiries, Name};
use crate::model::KeyType;
use crate::source::Source;

/// Compares two sources by content: encoding, order and compression are ignored.
///
/// To compare only some keys, open both with the same [`ReadOptions`](crate::ReadOptions).
///
/// ```
/// use rdbkit::{DiffOptions, Source};
///
/// let dump = Source::open("testdata/sample.rdb")?;
/// let aof = Source::open("testdata/redis-8.2/commands")?;
/// assert!(rdbkit::diff(&dump, &dump, &DiffOptions::new())?.is_equal());
/// assert!(rdbkit::diff(&dump, &aof, &DiffOptions::new())?.added > 0);
/// # Ok::<(), rdbkit::Error>(())
/// ```
pub fn diff(before: &Source, after: &Source, options: &DiffOptions) -> Result<Diff> {
    let selection_of =
        |source: &Source| (source.options.selection.as_ref().map(Arc::as_ptr), source.options.drops_expired);
    if selection_of(before) != selection_of(after) {
        return Err(Error::usage("to select keys for a diff, open both sources with the same ReadOptions"));
    }
    let sources = [&before.prepare()?, &after.prepare()?];
    let describe = |change: &Change<'_>, batch: &mut Vec<Difference>| {
        batch.extend((!change.is_later_chunk()).then(|| Difference::of(change)));
        Ok(())
    };
    let mut differences = Vec::new();
    let (stats, [first, second]) =
        crate::diff::diff(sources, &before.selection(), options.expiries, describe, |batch| {
            differences.extend(batch.drain(..).take(options.max_listed - differences.len()));
            Ok(())
        })?;
    Ok(Diff {
        added: stats.total.added,
        removed: stats.total.removed,
        changed: stats.total.changed,
        equal: stats.equal,
        other_differences: stats.extras,
        differences,
        warnings: [warnings::of_source(before, first), warnings::of_source(after, second)].concat(),
    })
}

/// Options for [`diff`].
#[derive(Clone)]
#[must_use]
pub struct DiffOptions {
    expiries: Expiries,
    max_listed: usize,
}

impl Default for DiffOptions {
    fn default() -> Self {
        DiffOptions { expiries: Expiries::Within(0), max_listed: usize::MAX }
    }
}

impl DiffOptions {
    /// Returns options that compare expiries exactly, and list every difference.
    pub fn new() -> DiffOptions {
        DiffOptions::default()
    }

    /// Lets expiries differ by this much.
    pub fn expiry_tolerance(self, tolerance: Duration) -> Self {
        DiffOptions { expiries: Expiries::Within(tolerance.as_millis().try_into().unwrap_or(u64::MAX)), ..self }
    }

    /// Does not compare expiries.
    pub fn ignore_expiry(self) -> Self {
        DiffOptions { expiries: Expiries::Ignored, ..self }
    }

    /// Lists at most this many differences, to bound memory use. The counts still cover all of them.
    pub fn max_listed(self, max_listed: usize) -> Self {
        DiffOptions { max_listed, ..self }
    }
}

/// The result of [`diff`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diff {
    /// The number of keys that only the second source has.
    pub added: u64,
    /// The number of keys that only the first source has.
    pub removed: u64,
    /// The number of keys that both have, with different content.
    pub changed: u64,
    /// The number of keys that are the same in both.
    pub equal: u64,
    /// The number of function libraries and module aux records that differ.
    pub other_differences: u64,
    /// The differences: first those that are not keys, then removed keys, then the others.
    pub differences: Vec<Difference>,
    /// The warnings from reading the two sources.
    pub warnings: Vec<Finding>,
}

impl Diff {
    /// Returns whether nothing differs.
    pub fn is_equal(&self) -> bool {
        self.added + self.removed + self.changed + self.other_differences == 0
    }
}

/// A key or another record that differs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// What happened to it.
    pub change: ChangeKind,
    /// The key's name, or a description such as `function library mylib`.
    pub name: Vec<u8>,
    /// The key's database. It is `None` if this is not a key.
    pub db: Option<u32>,
    /// The key's type in the first source.
    pub type_before: Option<KeyType>,
    /// The key's type in the second source.
    pub type_after: Option<KeyType>,
    /// Whether a changed key's expiry differs.
    pub expiry_changed: bool,
    /// For a changed key, each element that differs: a field, a member, a list index or a stream ID.
    pub elements: Vec<(ChangeKind, Vec<u8>)>,
    /// For a changed key, the names of its other properties that differ, such as a stream's consumer groups.
    pub properties: Vec<String>,
}

impl Difference {
    fn of(change: &Change<'_>) -> Difference {
        let (name, db, key_type) = match change {
            Change::Added(record) | Change::Removed(record) | Change::Changed(record, _) => {
                (record.key.to_vec(), Some(record.db), Some(record.value.key_type()))
            }
            Change::Extra { name, .. } => (name.clone().into_bytes(), None, None),
        };
        let kind = change.change_kind();
        let mut difference = Difference {
            change: kind,
            name,
            db,
            type_before: key_type.filter(|_| kind == ChangeKind::Removed),
            type_after: key_type.filter(|_| kind != ChangeKind::Removed),
            expiry_changed: false,
            elements: Vec::new(),
            properties: Vec::new(),
        };
        if let Change::Changed(_, details) = change {
            difference.type_before = Some(details.before.kind);
            difference.expiry_changed = details.has_changed_expiry;
            let elements = details.items.iter().filter_map(|pair| Some((pair.change_kind(), &pair.either()?.name)));
            let elements = elements.filter(|(_, name)| **name != Name::Whole);
            difference.elements = elements.map(|(kind, name)| (kind, name.to_argument())).collect();
            difference.properties = details.properties.iter().map(|(name, _)| (*name).to_owned()).collect();
        }
        difference
    }
}
