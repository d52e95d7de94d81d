//! Finding a field or member that is twice in one value.

use std::collections::HashSet;
use std::hash::{BuildHasher, Hasher};
use std::path::Path;

use foldhash::fast::RandomState;

use crate::diagnostics::{Code, Fault, Finding, Result, count, fault, quoted};
use crate::encoding::Element;
use crate::io::repeats::{Repeat, Sightings};
use crate::model::{KeyType, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read::{Record, Value, Walked};

/// Passes on the elements of a value that must be unique.
struct Names<F>(F);

impl<F: FnMut(Element<'_>)> Visitor for Names<F> {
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

/// Passes on the paths of a path hash.
struct PathNames<F>(F);

impl<F: FnMut(Element<'_>)> Visitor for PathNames<F> {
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
    marks: Vec<u64>,
    /// Of a run; they are searched when its value has ended.
    sightings: Sightings,
    ended: Option<Ended>,
}

/// A huge value whose last run has been walked.
struct Ended {
    kind: KeyType,
    offset: u64,
    db: u32,
    key: Vec<u8>,
}

impl UniqueMembers {
    /// For a caller that walks the value too: only the types that can have repeats are walked here.
    #[inline]
    pub(crate) fn check(&mut self, record: &Record<'_>) -> Result<(), Fault> {
        match record.value.key_type() {
            KeyType::String | KeyType::List | KeyType::Stream | KeyType::Module => Ok(()),
            _ => self.walk(record).map(drop),
        }
    }

    /// Takes over the runs of `batch`, as the next in the order of `file`. Returns the finding for repeats in a value
    /// that ends there.
    pub(crate) fn follow(&mut self, batch: &mut UniqueMembers, file: &Path) -> Result<Option<Finding>> {
        self.sightings.append(&mut batch.sightings);
        let Some(Ended { kind, offset, db, key }) = batch.ended.take() else { return Ok(None) };
        let repeats = self.sightings.take_repeats()?;
        Ok(repeats.first().map(|Repeat { first, again }| {
            let (noun, total) = (noun(kind), count(repeats.len() as u64, "repeat"));
            let message = format!("{noun} number {again} of the {kind} repeats number {first} ({total} in all)");
            Finding::new(Code::DuplicateMember, file, message).at(offset).in_key(db, &key)
        }))
    }

    /// Walks the value. A repeat in a whole value is a fault; those in runs are for [`Self::follow`].
    #[inline(always)]
    pub(crate) fn walk(&mut self, record: &Record<'_>) -> Result<Walked, Fault> {
        let value = &record.value;
        if !value.is_whole() && value.ends() {
            self.ended =
                Some(Ended { kind: value.key_type(), offset: record.offset, db: record.db, key: record.key.to_vec() });
        }
        match value.key_type() {
            // The order of an integer set's members has been verified, so they differ.
            _ if value.encoding == Encoding::SetIntset => value.walk(&mut ()),
            KeyType::Set | KeyType::SortedSet | KeyType::Hash | KeyType::Array => {
                if value.is_whole() {
                    self.walk_whole(value)
                } else {
                    self.walk_run(value)
                }
            }
            KeyType::PathHash if value.is_whole() => walk_paths(value),
            KeyType::PathHash => walk_paths(value).and_then(|_| self.walk_run(value)),
            _ => value.walk(&mut ()),
        }
    }

    fn walk_whole(&mut self, value: &Value<'_>) -> Result<Walked, Fault> {
        self.hashes.clear();
        let walked = value.walk(&mut Names(|name: Element<'_>| {
            let mut hasher = self.state.build_hasher();
            match name.canonical() {
                Element::Int(number) => hasher.write_i64(number),
                Element::Bytes(bytes) => hasher.write(bytes),
            }
            self.hashes.push(hasher.finish());
        }))?;
        if self.has_equal_hashes() {
            let (mut seen, mut repeated) = (HashSet::new(), None);
            value.walk(&mut Names(|name: Element<'_>| repeated = repeated.take().or(seen.replace(name.to_vec()))))?;
            if let Some(name) = repeated {
                return Err(twice(value, &name));
            }
        }
        Ok(walked)
    }

    /// A sparse bitmap clears nearly every hash at once; the few others are compared with those before them.
    fn has_equal_hashes(&mut self) -> bool {
        if self.hashes.len() > 1024 {
            self.hashes.sort_unstable();
            return self.hashes.windows(2).any(|pair| pair[0] == pair[1]);
        }
        let words = (2 * self.hashes.len()).next_power_of_two();
        self.marks.clear();
        self.marks.resize(words, 0);
        self.hashes.iter().enumerate().any(|(index, hash)| {
            let (word, bits) =
                (&mut self.marks[(hash >> 32) as usize & (words - 1)], 1 << (hash % 64) | 1 << ((hash >> 6) % 64));
            let is_suspect = *word & bits == bits;
            *word |= bits;
            is_suspect && self.hashes[..index].contains(hash)
        })
    }

    fn walk_run(&mut self, value: &Value<'_>) -> Result<Walked, Fault> {
        let (mut number, mut digits) = (value.elements_before(), itoa::Buffer::new());
        let note = |name: Element<'_>| {
            number += 1;
            self.sightings.add(0, name.bytes(&mut digits), number);
        };
        let walked = match value.key_type() {
            KeyType::PathHash => value.walk(&mut PathNames(note)),
            _ => value.walk(&mut Names(note)),
        };
        self.sightings.seal();
        walked
    }
}

/// The paths must differ, and so must the fields under each.
fn walk_paths(value: &Value<'_>) -> Result<Walked, Fault> {
    #[derive(Default)]
    struct Paths {
        paths: HashSet<Vec<u8>>,
        fields: HashSet<Vec<u8>>,
        repeated: Option<Vec<u8>>,
    }

    impl Visitor for Paths {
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

    let mut paths = Paths::default();
    let walked = value.walk(&mut paths)?;
    paths.repeated.map_or(Ok(walked), |name| Err(twice(value, &name)))
}

fn noun(kind: KeyType) -> &'static str {
    match kind {
        KeyType::Set | KeyType::SortedSet => "member",
        KeyType::Array => "index",
        KeyType::PathHash => "name",
        _ => "field",
    }
}

fn twice(value: &Value<'_>, name: &[u8]) -> Fault {
    let kind = value.key_type();
    fault!(DuplicateMember, value.offset(), "the {kind} has the {} {} twice", noun(kind), quoted(name))
}
