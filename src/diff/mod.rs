//! What differs between two sources, by content.
//!
//! A first reading keeps only a digest of each key. Where digests differ, the sources are read again: the first one's
//! values wait in a spool until the second one's come by.

mod change;
mod content;
mod details;
mod digest;
mod patch;
mod tally;

use std::collections::{BTreeMap, HashMap};
use std::sync::{Mutex, PoisonError};

pub(crate) use change::{Change, Pair, Verb};
pub(crate) use content::{Item, Name};
pub(crate) use details::Details;
pub(crate) use patch::patch;
pub(crate) use tally::{Counts, Tally};

use self::content::Content;
use self::digest::{Digested, Digests, digest};
use self::tally::Mark;
use crate::diagnostics::{Error, Fault, Finding, Result};
use crate::io::pipeline;
use crate::model::{KeyType, Meta};
use crate::rdb::format::Encoding;
use crate::rdb::read::{Entry, Extra, Origin, Record, Value};
use crate::rdb::write::Units;
use crate::sink::spool::Spool;
use crate::source::{Prepared, Selection, Summary};

/// When the expiries of a key, field or member count as equal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Expiries {
    /// At most so many milliseconds apart.
    Within(u64),
    Ignored,
}

impl Expiries {
    fn agree(self, a: Option<i64>, b: Option<i64>) -> bool {
        match (self, a, b) {
            (Expiries::Within(tolerance), Some(a), Some(b)) => a.abs_diff(b) <= tolerance,
            _ => self == Expiries::Ignored || a == b,
        }
    }
}

/// The offsets of the keys that may differ, ascending.
#[derive(Default)]
struct Suspects {
    removed: Vec<u64>,
    added: Vec<u64>,
    /// In the first source, with those in the second.
    changed: Vec<(u64, u64)>,
    has_huge_change: bool,
}

/// A value of the first source, in the spool.
struct Kept {
    at: u64,
    length: usize,
    encoding: Encoding,
    expires_at_ms: Option<i64>,
    no_evict: bool,
    module_metadata: Option<Box<[u8]>>,
}

#[derive(Default)]
struct Batch<O> {
    output: O,
    marks: Vec<Mark>,
    /// The values to keep, each under the offset of its key in the second source.
    kept: Vec<(u64, Kept)>,
    bytes: Vec<u8>,
    units: Units,
    failure: Option<Error>,
}

/// Gives each change to `each`, on any thread, with an `O` to fill; then gives that to `commit`: first what is not a
/// key, then the removed keys in the order of `before`, then the others in the order of `after`.
pub(crate) fn diff<O: Default + Send>(
    [before, after]: [&Prepared<'_>; 2],
    selection: &Selection,
    expiries: Expiries,
    each: impl Fn(&Change<'_>, &mut O) -> Result<(), Fault> + Sync,
    mut commit: impl FnMut(&mut O) -> Result<()> + Send,
) -> Result<(Tally, [Summary; 2])> {
    let with_expiries = expiries != Expiries::Ignored;
    let sides = [digest(before, selection, with_expiries)?, digest(after, selection, with_expiries)?].map(Mutex::new);
    let sort = |side: usize| sides[side].lock().unwrap_or_else(PoisonError::into_inner).sort([before, after][side]);
    pipeline::both(|| sort(0), || sort(1))?;
    let [old, new] = sides.map(|side| side.into_inner().unwrap_or_else(PoisonError::into_inner));
    let (suspects, mut tally, keys_after) =
        (Suspects::between(&old.keys, &new.keys, expiries), Tally::default(), new.keys.len() as u64);
    for change in extra_changes(&old, &new).filter(|_| !selection.picks_keys()) {
        let mut output = O::default();
        each(&change, &mut output).map_err(|fault| Finding::of(&fault, after.source.path()))?;
        commit(&mut output).map(|()| tally.extras += 1)?;
    }
    let summaries = [old.summary, new.summary];
    drop((old.keys, new.keys));

    let whole: fn(Encoding) -> bool = |_| true;
    let selection = &Selection {
        keeps_whole: suspects.has_huge_change.then_some(whole).or(selection.keeps_whole),
        ..selection.clone()
    };
    let report = |change: Change<'_>, batch: &mut Batch<O>| {
        batch.marks.extend(Mark::of(&change));
        each(&change, &mut batch.output)
    };
    let mut take = |batch: &mut Batch<O>| {
        batch.marks.drain(..).for_each(|mark| tally.add(mark));
        batch.failure.take().map_or_else(|| commit(&mut batch.output), Err)
    };
    let (mut spool, mut kept, mut spooled) = (Spool::new(&std::env::temp_dir()), HashMap::new(), 0);
    if !suspects.removed.is_empty() || !suspects.changed.is_empty() {
        let sift = |entry: Entry<'_>, batch: &mut Batch<O>| {
            let Entry::Key(record) = entry else { return Ok(()) };
            if let Ok(index) = suspects.changed.binary_search_by_key(&record.offset, |pair| pair.0) {
                batch.keep(record, suspects.changed[index].1);
            }
            suspects.removed.binary_search(&record.offset).map_or(Ok(()), |_| report(Change::Removed(record), batch))
        };
        before.scan(selection, sift, |batch| {
            kept.extend(batch.kept.drain(..).map(|(offset, value)| (offset, Kept { at: spooled + value.at, ..value })));
            spooled += batch.bytes.len() as u64;
            spool.write(&std::mem::take(&mut batch.bytes)).and_then(|()| take(batch))
        })?;
    }
    if !suspects.added.is_empty() || !kept.is_empty() {
        let spool = Mutex::new(spool);
        let compare = |entry: Entry<'_>, batch: &mut Batch<O>| {
            let Entry::Key(record) = entry else { return Ok(()) };
            let Some(old) = kept.get(&record.offset) else {
                return suspects
                    .added
                    .binary_search(&record.offset)
                    .map_or(Ok(()), |_| report(Change::Added(record), batch));
            };
            let read = spool.lock().unwrap_or_else(PoisonError::into_inner).read(old.at, old.length);
            let Some(bytes) = read.map_err(|error| batch.failure = Some(error)).ok() else { return Ok(()) };
            let Kept { expires_at_ms, no_evict, .. } = *old;
            let meta =
                Meta { expires_at_ms, no_evict, module_metadata: old.module_metadata.as_deref(), ..Meta::default() };
            let was = Content::of(&Value::validated(old.encoding, &bytes, Origin::File), &meta)?;
            let is = Content::of(&record.value, &record.meta)?;
            Details::between(&was, &is, expiries)
                .map_or(Ok(()), |details| report(Change::Changed(record, &details), batch))
        };
        after.scan(selection, compare, &mut take)?;
    }
    tally.equal = keys_after.saturating_sub(tally.total.added + tally.total.changed);
    Ok((tally, summaries))
}

impl Suspects {
    fn between(mut old: &[Digested], mut new: &[Digested], expiries: Expiries) -> Suspects {
        let mut suspects = Suspects::default();
        loop {
            match (old, new) {
                ([a, later_old @ ..], [b, later_new @ ..]) if a.name() == b.name() => {
                    if !a.has_the_content_of(b) || !expiries.agree(a.expiry(), b.expiry()) {
                        suspects.changed.push((a.offset(), b.offset()));
                        suspects.has_huge_change |= a.is_huge() || b.is_huge();
                    }
                    (old, new) = (later_old, later_new);
                }
                ([a, later @ ..], _) if new.first().is_none_or(|b| a.name() < b.name()) => {
                    suspects.removed.push(a.offset());
                    old = later;
                }
                (_, [b, later @ ..]) => {
                    suspects.added.push(b.offset());
                    new = later;
                }
                _ => break,
            }
        }
        suspects.removed.sort_unstable();
        suspects.added.sort_unstable();
        suspects.changed.sort_unstable();
        suspects
    }
}

impl<O> Batch<O> {
    /// The value has been verified by the first reading.
    fn keep(&mut self, record: &Record<'_>, offset_after: u64) {
        let mut value = record.value;
        if !value.is_self_contained() {
            let plain =
                if value.key_type() == KeyType::Set { Encoding::ExpiringSet } else { Encoding::ValkeyExpiringHash };
            value = self.units.build(plain, |units| drop(record.value.walk(units)));
        }
        let (at, length) = (self.bytes.len() as u64, value.bytes().len());
        let (encoding, Meta { expires_at_ms, no_evict, module_metadata, .. }) = (value.encoding, record.meta);
        let module_metadata = module_metadata.map(Box::from);
        self.kept.push((offset_after, Kept { at, length, encoding, expires_at_ms, no_evict, module_metadata }));
        self.bytes.extend_from_slice(value.bytes());
    }
}

fn extra_changes<'a>(old: &'a Digests, new: &'a Digests) -> impl Iterator<Item = Change<'a>> {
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
