//! What the rules about keys need to know of a source's keys.

use super::Rules;
use crate::diagnostics::{Code, Finding, Result, count};
use crate::encoding::glob;
use crate::rdb::read::{Entry, Record};
use crate::source::{Selection, Source, Summary};

#[derive(Default)]
pub(super) struct Census {
    pub(super) keys: u64,
    /// The numbers of the required patterns that a key matches.
    pub(super) matched: Vec<usize>,
    /// The first of the keys that are too large.
    pub(super) oversized: Vec<Finding>,
    pub(super) unlisted: u64,
}

#[derive(Default)]
struct Batch {
    keys: u64,
    matched: Vec<usize>,
    /// Whole values that are too large, and every run of a huge one.
    pieces: Vec<Piece>,
}

struct Piece {
    size: u64,
    /// If the value ends here.
    key: Option<Key>,
}

struct Key {
    offset: u64,
    db: u32,
    name: Vec<u8>,
}

/// The keys that a source leaves in a server. Damage is an error.
pub(crate) fn count_keys(mut source: Source) -> Result<u64> {
    // As for the source that it is compared with.
    source.options.allow_loss = true;
    let each = |entry: Entry<'_>, keys: &mut u64| {
        *keys += u64::from(matches!(entry, Entry::Key(record) if record.value.starts()));
        entry.verify()
    };
    Ok(source.scan(&Selection::default(), each, |_| Ok(()))?.1.iter().sum())
}

/// For a source that has been found sound, so no value is walked again. Lists up to `room` keys.
pub(super) fn take(source: &Source, rules: &Rules, room: usize) -> Result<(Census, Summary)> {
    let (prepared, mut census, mut size) = (source.prepare()?, Census::default(), 0);
    // A key from the engine has no place in a file.
    let file = source.parts.first().filter(|_| !prepared.is_replayed()).map(|part| part.path());
    let each = |entry: Entry<'_>, batch: &mut Batch| {
        if let Entry::Key(record) = entry {
            batch.add(record, rules);
        }
        Ok(())
    };
    let (summary, batches) = prepared.scan(&Selection::default(), each, |batch| {
        for piece in batch.pieces.drain(..) {
            size += piece.size;
            let Some(Key { offset, db, name }) = piece.key else { continue };
            let size = std::mem::take(&mut size);
            match rules.max_key_size.filter(|&limit| size > limit) {
                Some(limit) if census.oversized.len() < room.max(1) => {
                    let message = format!("the value takes {}; the limit is {}", count(size, "byte"), count(limit, ""));
                    let finding = Finding::new(Code::KeyTooLarge, file.unwrap_or(source.path()), message);
                    census.oversized.push(Finding { offset: file.map(|_| offset), ..finding.in_key(db, &name) });
                }
                Some(_) => census.unlisted += 1,
                None => {}
            }
        }
        Ok(())
    })?;
    for batch in batches {
        census.keys += batch.keys;
        census.matched.extend(batch.matched);
    }
    Ok((census, summary))
}

impl Batch {
    fn add(&mut self, record: &Record<'_>, rules: &Rules) {
        let value = &record.value;
        self.keys += u64::from(value.starts());
        for (number, pattern) in rules.required_keys.iter().enumerate() {
            if !self.matched.contains(&number) && glob::matches(pattern, record.key) {
                self.matched.push(number);
            }
        }
        let Some(limit) = rules.max_key_size else { return };
        let size = value.size();
        if size > limit || !value.is_whole() {
            let key = value.ends().then(|| Key { offset: record.offset, db: record.db, name: record.key.to_vec() });
            self.pieces.push(Piece { size, key });
        }
    }
}
