//! Finds a field or member that occurs twice in one value.

use std::collections::HashSet;
use std::hash::{BuildHasher, Hasher};
use std::path::Path;

use foldhash::fast::RandomState;

use crate::diagnostics::{Code, Fault, Finding, Result, count, fault, quoted};
use crate::encoding::Element;
use crate::io::repeats::{Fingerprints, Repeat};
use crate::model::{KeyType, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read::{Record, Value, WalkSummary};

/// Calls a function with each element of a value that must be unique.
struct ForEachName<F>(F);

impl<F: FnMut(Element<'_>)> Visitor for ForEachName<F> {
    const NEEDS_TEXT: bool = false;

    #[inline(always)]
    fn member(&mut self, member: Element<'_>, _: Option<i64>) {
        self.0(member);
    }

    #[inline(always)]
    fn scored(&mut self, member: Element<'_>, _: f64) {
        self.0(member);
    }

    #[inline(always)]
    fn field(&mut self, field: Element<'_>, _: Element<'_>, _: Option<i64>) {
        self.0(field);
    }

    fn slot(&mut self, index: u64, _: Element<'_>) {
        self.0(Element::Int(index as i64));
    }

    ignore_elements!(string, item, stream_entry, stream_state, last_insert, path, bitmap, bits, arrival_time, opaque);
}

/// Calls a function with each path of a path hash.
struct ForEachPath<F>(F);

impl<F: FnMut(Element<'_>)> Visitor for ForEachPath<F> {
    fn path(&mut self, path: Element<'_>) {
        self.0(path);
    }

    ignore_elements!(string, item, member, scored, field, stream_entry, stream_state);
    ignore_elements!(slot, last_insert, bitmap, bits, arrival_time, opaque);
}

#[derive(Default)]
pub(crate) struct UniqueMembers {
    state: RandomState,
    hashes: Vec<u64>,
    bitmap: Vec<u64>,
    /// The fingerprints of a huge value's chunks, which are searched after its last chunk.
    fingerprints: Fingerprints,
    finished: Option<FinishedValue>,
}

/// A huge value whose last chunk has been walked.
struct FinishedValue {
    kind: KeyType,
    offset: u64,
    db: u32,
    key: Vec<u8>,
}

impl UniqueMembers {
    /// Checks for duplicates, for a caller that walks the value itself. Types that cannot have any may be skipped.
    #[inline]
    pub(crate) fn check(&mut self, record: &Record<'_>) -> Result<(), Fault> {
        match record.value.key_type() {
            KeyType::String | KeyType::List | KeyType::Stream | KeyType::Module => Ok(()),
            KeyType::Set
            | KeyType::SortedSet
            | KeyType::Hash
            | KeyType::Array
            | KeyType::PathHash
            | KeyType::Bitmap
            | KeyType::Gcra
            | KeyType::KeyDbCron => self.walk(record).map(drop),
        }
    }

    /// Takes the fingerprints of `batch`, which must be the next batch of `file`. Returns a finding if a value that
    /// ends in that batch has duplicates.
    pub(crate) fn follow(&mut self, batch: &mut UniqueMembers, file: &Path) -> Result<Option<Finding>> {
        self.fingerprints.append(&mut batch.fingerprints);
        let Some(FinishedValue { kind, offset, db, key }) = batch.finished.take() else { return Ok(None) };
        let repeats = self.fingerprints.take_repeats()?;
        Ok(repeats.first().map(|Repeat { first, again }| {
            let noun = noun(kind);
            let total = count(repeats.len() as u64, "duplicate");
            let message = format!("{noun} number {again} of the {kind} is the same as number {first} ({total} in all)");
            Finding::new(Code::DuplicateMember, file, message).at(offset).in_key(db, &key)
        }))
    }

    /// Walks the value. A duplicate in a whole value is a fault. Duplicates in chunks are reported by [`Self::follow`].
    #[inline(always)]
    pub(crate) fn walk(&mut self, record: &Record<'_>) -> Result<WalkSummary, Fault> {
        let value = &record.value;
        if !value.is_whole() && value.ends() {
            self.finished = Some(FinishedValue {
                kind: value.key_type(),
                offset: record.offset,
                db: record.db,
                key: record.key.to_vec(),
            });
        }
        match value.key_type() {
            // The walk verifies that an intset's members are strictly ascending, so they are unique.
            _ if value.encoding == Encoding::SetIntset => value.walk(&mut ()),
            KeyType::Set | KeyType::SortedSet | KeyType::Hash | KeyType::Array => {
                if value.is_whole() {
                    self.walk_whole(value)
                } else {
                    self.walk_chunk(value)
                }
            }
            KeyType::PathHash if value.is_whole() => walk_paths(value),
            KeyType::PathHash => walk_paths(value).and_then(|_| self.walk_chunk(value)),
            KeyType::String
            | KeyType::List
            | KeyType::Stream
            | KeyType::Module
            | KeyType::Bitmap
            | KeyType::Gcra
            | KeyType::KeyDbCron => value.walk(&mut ()),
        }
    }

    fn walk_whole(&mut self, value: &Value<'_>) -> Result<WalkSummary, Fault> {
        self.hashes.clear();
        let walked = value.walk(&mut ForEachName(|name: Element<'_>| {
            let mut hasher = self.state.build_hasher();
            match name.canonical() {
                Element::Int(number) => hasher.write_i64(number),
                Element::Bytes(bytes) => hasher.write(bytes),
            }
            self.hashes.push(hasher.finish());
        }))?;
        if self.has_equal_hashes() {
            let mut seen = HashSet::new();
            let mut repeated = None;
            value.walk(&mut ForEachName(|name: Element<'_>| {
                repeated = repeated.take().or(seen.replace(name.to_vec()))
            }))?;
            if let Some(name) = repeated {
                return Err(duplicate_fault(value, &name));
            }
        }
        Ok(walked)
    }

    /// A sparse bitmap rules out almost every hash at once. The few others are compared with the earlier hashes.
    fn has_equal_hashes(&mut self) -> bool {
        if self.hashes.len() > 1024 {
            self.hashes.sort_unstable();
            return self.hashes.windows(2).any(|pair| pair[0] == pair[1]);
        }
        let words = (2 * self.hashes.len()).next_power_of_two();
        self.bitmap.clear();
        self.bitmap.resize(words, 0);
        self.hashes.iter().enumerate().any(|(index, hash)| {
            let word = &mut self.bitmap[(hash >> 32) as usize & (words - 1)];
            let bits = 1 << (hash % 64) | 1 << ((hash >> 6) % 64);
            let may_be_duplicate = *word & bits == bits;
            *word |= bits;
            may_be_duplicate && self.hashes[..index].contains(hash)
        })
    }

    fn walk_chunk(&mut self, value: &Value<'_>) -> Result<WalkSummary, Fault> {
        let mut number = value.elements_before();
        let mut digits = itoa::Buffer::new();
        let add = |name: Element<'_>| {
            number += 1;
            self.fingerprints.add(0, name.bytes(&mut digits), number);
        };
        let walked = if value.key_type() == KeyType::PathHash {
            value.walk(&mut ForEachPath(add))
        } else {
            value.walk(&mut ForEachName(add))
        };
        self.fingerprints.seal();
        walked
    }
}

/// Checks that the paths are unique, and that the fields under each path are.
fn walk_paths(value: &Value<'_>) -> Result<WalkSummary, Fault> {
    #[derive(Default)]
    struct PathChecker {
        paths: HashSet<Vec<u8>>,
        fields: HashSet<Vec<u8>>,
        repeated: Option<Vec<u8>>,
    }

    impl Visitor for PathChecker {
        fn path(&mut self, path: Element<'_>) {
            self.fields = HashSet::new();
            self.repeated = self.repeated.take().or(self.paths.replace(path.to_vec()));
        }

        fn field(&mut self, field: Element<'_>, _: Element<'_>, _: Option<i64>) {
            self.repeated = self.repeated.take().or(self.fields.replace(field.to_vec()));
        }

        ignore_elements!(string, item, member, scored, stream_entry, stream_state, slot);
        ignore_elements!(last_insert, bitmap, bits, arrival_time, opaque);
    }

    let mut paths = PathChecker::default();
    let walked = value.walk(&mut paths)?;
    paths.repeated.map_or(Ok(walked), |name| Err(duplicate_fault(value, &name)))
}

fn noun(kind: KeyType) -> &'static str {
    match kind {
        KeyType::Set | KeyType::SortedSet => "member",
        KeyType::Array => "index",
        KeyType::PathHash => "name",
        KeyType::Hash => "field",
        // These types have no elements that must be unique.
        KeyType::String
        | KeyType::List
        | KeyType::Stream
        | KeyType::Module
        | KeyType::Bitmap
        | KeyType::Gcra
        | KeyType::KeyDbCron => "element",
    }
}

fn duplicate_fault(value: &Value<'_>, name: &[u8]) -> Fault {
    let kind = value.key_type();
    fault!(DuplicateMember, value.offset(), "the {kind} has the {} {} twice", noun(kind), quoted(name))
}
