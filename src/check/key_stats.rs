//! Collects what the rules about keys need to know.

use super::rules::Rules;
use crate::diagnostics::{Code, Finding, Result, count};
use crate::encoding::glob;
use crate::rdb::read::{Entry, Record};
use crate::source::{Selection, Source, Summary};

#[derive(Default)]
pub(super) struct KeyStats {
    pub(super) keys: u64,
    /// The indexes of the required patterns that some key matches.
    pub(super) matched: Vec<usize>,
    /// Findings for the first keys that are too large.
    pub(super) oversized: Vec<Finding>,
    /// The number of further keys that are too large.
    pub(super) unlisted: u64,
}

#[derive(Default)]
struct KeyStatsBatch {
    keys: u64,
    matched: Vec<usize>,
    /// The sizes of whole values that are too large, and of every chunk of a huge value.
    chunks: Vec<ChunkSize>,
}

struct ChunkSize {
    size: u64,
    /// The key, if this is the last chunk of its value.
    key: Option<KeyLocation>,
}

struct KeyLocation {
    offset: u64,
    db: u32,
    name: Vec<u8>,
}

/// Returns the number of keys that a server has after loading `source`. Fails if it is damaged.
pub(crate) fn count_keys(mut source: Source) -> Result<u64> {
    // Count the same way as for the source that this one is compared with.
    source.options.allow_loss = true;
    let each = |entry: Entry<'_>, keys: &mut u64| {
        *keys += u64::from(matches!(entry, Entry::Key(record) if record.value.starts()));
        entry.verify()
    };
    Ok(source.scan(&Selection::default(), each, |_| Ok(()))?.1.iter().sum())
}

/// Collects the statistics, listing at most `max_listed` oversized keys. The source must already be known to be valid,
/// since values are not verified again.
pub(super) fn collect(source: &Source, rules: &Rules, max_listed: usize) -> Result<(KeyStats, Summary)> {
    let prepared = source.prepare()?;
    let mut stats = KeyStats::default();
    let mut size = 0;
    // A replayed key has no offset in a file.
    let file = source.files.first().filter(|_| !prepared.is_replayed()).map(|file| file.path());
    let each = |entry: Entry<'_>, batch: &mut KeyStatsBatch| {
        if let Entry::Key(record) = entry {
            batch.add(record, rules);
        }
        Ok(())
    };
    let (summary, batches) = prepared.scan(&Selection::default(), each, |batch| {
        for chunk in batch.chunks.drain(..) {
            size += chunk.size;
            let Some(KeyLocation { offset, db, name }) = chunk.key else { continue };
            let size = std::mem::take(&mut size);
            match rules.max_key_size.filter(|&limit| size > limit) {
                Some(limit) if stats.oversized.len() < max_listed.max(1) => {
                    let message = format!("the value takes {}; the limit is {}", count(size, "byte"), count(limit, ""));
                    let finding = Finding::new(Code::KeyTooLarge, file.unwrap_or(source.path()), message);
                    stats.oversized.push(Finding { offset: file.map(|_| offset), ..finding.in_key(db, &name) });
                }
                Some(_) => stats.unlisted += 1,
                None => {}
            }
        }
        Ok(())
    })?;
    for batch in batches {
        stats.keys += batch.keys;
        stats.matched.extend(batch.matched);
    }
    Ok((stats, summary))
}

impl KeyStatsBatch {
    fn add(&mut self, record: &Record<'_>, rules: &Rules) {
        let value = &record.value;
        self.keys += u64::from(value.starts());
        for (index, pattern) in rules.required_keys.iter().enumerate() {
            if !self.matched.contains(&index) && glob::matches(pattern, record.key) {
                self.matched.push(index);
            }
        }
        let Some(limit) = rules.max_key_size else { return };
        let size = value.size();
        if size > limit || !value.is_whole() {
            let key =
                value.ends().then(|| KeyLocation { offset: record.offset, db: record.db, name: record.key.to_vec() });
            self.chunks.push(ChunkSize { size, key });
        }
    }
}
