//! Compares two sources by content.
//!
//! The first pass keeps only a digest of each key. If digests differ, a second pass reads both sources again: it spools
//! the first source's values to a temporary file, and compares them as it reaches the second source's.

mod change;
mod content;
mod details;
mod digest;
mod patch;
mod stats;

use std::collections::{BTreeMap, HashMap};
use std::sync::{Mutex, PoisonError};

pub(crate) use change::Change;
pub use change::ChangeKind;
pub(crate) use content::{Item, Name};
pub(crate) use details::{Details, Expiries, Pair};
pub(crate) use patch::patch;
pub(crate) use stats::{Counts, DiffStats};

use self::content::DecodedValue;
use self::digest::{KeyDigest, SourceDigests, digest_both};
use self::stats::KeyChange;
use crate::diagnostics::{Error, Fault, Finding, Result};
use crate::files::Spool;
use crate::io::pipeline;
use crate::model::{KeyType, Meta};
use crate::rdb::format::Encoding;
use crate::rdb::read::{Entry, Extra, Origin, Record, Value};
use crate::rdb::write::UnitWriter;
use crate::source::{Prepared, Selection, Summary};

/// The offsets of the keys that may differ, in ascending order.
#[derive(Default)]
struct ChangedOffsets {
    removed: Vec<u64>,
    added: Vec<u64>,
    /// The offset in the first source and the offset in the second.
    changed: Vec<(u64, u64)>,
    has_huge_change: bool,
}

/// The location and metadata of a first-source value in the spool.
struct SpooledValue {
    at: u64,
    length: usize,
    encoding: Encoding,
    expires_at_ms: Option<i64>,
    no_evict: bool,
    module_metadata: Option<Box<[u8]>>,
}

#[derive(Default)]
struct DiffBatch<O> {
    output: O,
    key_changes: Vec<KeyChange>,
    /// The values to spool, each with the offset of its key in the second source.
    spooled_values: Vec<(u64, SpooledValue)>,
    bytes: Vec<u8>,
    units: UnitWriter,
    failure: Option<Error>,
}

/// Passes each change to `each`, on any thread, with an `O` to fill. Then passes each `O` to `commit`, in this order:
/// changes that are not keys, removed keys in the order of `before`, and other keys in the order of `after`.
pub(crate) fn diff<O: Default + Send>(
    [before, after]: [&Prepared<'_>; 2],
    selection: &Selection,
    expiries: Expiries,
    each: impl Fn(&Change<'_>, &mut O) -> Result<(), Fault> + Sync,
    mut commit: impl FnMut(&mut O) -> Result<()> + Send,
) -> Result<(DiffStats, [Summary; 2])> {
    let with_expiries = expiries != Expiries::Ignored;
    let sides = digest_both([before, after], selection, with_expiries)?.map(Mutex::new);
    let sort = |side: usize| sides[side].lock().unwrap_or_else(PoisonError::into_inner).sort([before, after][side]);
    pipeline::both(|| sort(0), || sort(1))?;
    let [old, new] = sides.map(|side| side.into_inner().unwrap_or_else(PoisonError::into_inner));
    let offsets = ChangedOffsets::between(&old.keys, &new.keys, expiries);
    let mut stats = DiffStats::default();
    let keys_after = new.keys.len() as u64;
    for change in extra_changes(&old, &new).filter(|_| !selection.picks_keys()) {
        let mut output = O::default();
        each(&change, &mut output).map_err(|fault| Finding::of(&fault, after.source.path()))?;
        commit(&mut output).map(|()| stats.extras += 1)?;
    }
    let summaries = [old.summary, new.summary];
    drop((old.keys, new.keys));

    let keep_all_whole: fn(Encoding) -> bool = |_| true;
    let selection = &Selection {
        keeps_whole: offsets.has_huge_change.then_some(keep_all_whole).or(selection.keeps_whole),
        ..selection.without_content_tests().unwrap_or_else(|| selection.clone())
    };
    let report = |change: Change<'_>, batch: &mut DiffBatch<O>| {
        batch.key_changes.extend(KeyChange::of(&change));
        each(&change, &mut batch.output)
    };
    let mut commit_batch = |batch: &mut DiffBatch<O>| {
        batch.key_changes.drain(..).for_each(|change| stats.add(change));
        batch.failure.take().map_or_else(|| commit(&mut batch.output), Err)
    };
    let mut spool = Spool::new(&std::env::temp_dir());
    let mut spooled_values = HashMap::new();
    let mut spooled_len = 0;
    if !offsets.removed.is_empty() || !offsets.changed.is_empty() {
        let scan_before = |entry: Entry<'_>, batch: &mut DiffBatch<O>| {
            let Entry::Key(record) = entry else { return Ok(()) };
            if let Ok(index) = offsets.changed.binary_search_by_key(&record.offset, |pair| pair.0) {
                batch.spool_value(record, offsets.changed[index].1);
            }
            offsets.removed.binary_search(&record.offset).map_or(Ok(()), |_| report(Change::Removed(record), batch))
        };
        before.scan(selection, scan_before, |batch| {
            for (offset, value) in batch.spooled_values.drain(..) {
                spooled_values.insert(offset, SpooledValue { at: spooled_len + value.at, ..value });
            }
            spooled_len += batch.bytes.len() as u64;
            spool.write(&std::mem::take(&mut batch.bytes)).and_then(|()| commit_batch(batch))
        })?;
    }
    if !offsets.added.is_empty() || !spooled_values.is_empty() {
        let spool = Mutex::new(spool);
        let compare = |entry: Entry<'_>, batch: &mut DiffBatch<O>| {
            let Entry::Key(record) = entry else { return Ok(()) };
            let Some(old) = spooled_values.get(&record.offset) else {
                return offsets
                    .added
                    .binary_search(&record.offset)
                    .map_or(Ok(()), |_| report(Change::Added(record), batch));
            };
            let read = spool.lock().unwrap_or_else(PoisonError::into_inner).read(old.at, old.length);
            let Some(bytes) = read.map_err(|error| batch.failure = Some(error)).ok() else { return Ok(()) };
            let SpooledValue { expires_at_ms, no_evict, .. } = *old;
            let meta =
                Meta { expires_at_ms, no_evict, module_metadata: old.module_metadata.as_deref(), ..Meta::default() };
            let old_content = DecodedValue::of(&Value::validated(old.encoding, &bytes, Origin::File), &meta)?;
            let new_content = DecodedValue::of(&record.value, &record.meta)?;
            Details::between(&old_content, &new_content, expiries)
                .map_or(Ok(()), |details| report(Change::Changed(record, &details), batch))
        };
        after.scan(selection, compare, &mut commit_batch)?;
    }
    stats.equal = keys_after.saturating_sub(stats.total.added + stats.total.changed);
    Ok((stats, summaries))
}

impl ChangedOffsets {
    fn between(mut old: &[KeyDigest], mut new: &[KeyDigest], expiries: Expiries) -> ChangedOffsets {
        let mut offsets = ChangedOffsets::default();
        loop {
            match (old, new) {
                ([a, old_rest @ ..], [b, new_rest @ ..]) if a.name_hash() == b.name_hash() => {
                    if !a.has_same_content(b) || !expiries.agree(a.expiry(), b.expiry()) {
                        offsets.changed.push((a.offset(), b.offset()));
                        offsets.has_huge_change |= a.is_huge() || b.is_huge();
                    }
                    old = old_rest;
                    new = new_rest;
                }
                ([a, rest @ ..], _) if new.first().is_none_or(|b| a.name_hash() < b.name_hash()) => {
                    offsets.removed.push(a.offset());
                    old = rest;
                }
                (_, [b, rest @ ..]) => {
                    offsets.added.push(b.offset());
                    new = rest;
                }
                _ => break,
            }
        }
        offsets.removed.sort_unstable();
        offsets.added.sort_unstable();
        offsets.changed.sort_unstable();
        offsets
    }
}

impl<O> DiffBatch<O> {
    /// Adds a value to those to spool. The first pass has already verified it.
    fn spool_value(&mut self, record: &Record<'_>, offset_after: u64) {
        let mut value = record.value;
        if !value.is_self_contained() {
            // The bytes of a set or hash with a template, or with adjusted expiries, are not enough, so encode it
            // again.
            let plain =
                if value.key_type() == KeyType::Set { Encoding::ExpiringSet } else { Encoding::ValkeyExpiringHash };
            value = self.units.build(plain, |units| drop(record.value.walk(units)));
        }
        let at = self.bytes.len() as u64;
        let length = value.bytes().len();
        let encoding = value.encoding;
        let Meta { expires_at_ms, no_evict, module_metadata, .. } = record.meta;
        let module_metadata = module_metadata.map(Box::from);
        self.spooled_values
            .push((offset_after, SpooledValue { at, length, encoding, expires_at_ms, no_evict, module_metadata }));
        self.bytes.extend_from_slice(value.bytes());
    }
}

fn extra_changes<'a>(old: &'a SourceDigests, new: &'a SourceDigests) -> impl Iterator<Item = Change<'a>> {
    let mut by_name: BTreeMap<&str, Pair<&Extra>> = BTreeMap::new();
    for (name, extra) in &old.extras {
        by_name.insert(name, Pair { before: Some(extra), after: None });
    }
    for (name, extra) in &new.extras {
        by_name.entry(name).or_insert(Pair { before: None, after: None }).after = Some(extra);
    }
    let differing = by_name.into_iter().filter(|(_, extras)| extras.before != extras.after);
    differing.map(|(name, extras)| Change::Extra { name: name.to_owned(), extras })
}
