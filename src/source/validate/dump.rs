//! The one validating walk over a dump: each record on any thread, then what only the whole can show.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::diagnostics::{Code, Fault, Finding, Policy, Result, count};
use crate::encoding::number::parse_int;
use crate::engine::{LibraryJudge, LibraryVerdict};
use crate::io::Input;
use crate::io::repeats::{Repeat, Sightings};
use crate::model::{KeyType, Servers, Version};
use crate::rdb::UniqueMembers;
use crate::rdb::features::{Feature, Features, Place};
use crate::rdb::format::opcode;
use crate::rdb::read::{Batch, Ending, Entry, Extra, Limits, Record};
use crate::source::{Part, read_dump};

/// A server can make room for this many keys, however small the dump.
pub(crate) const HARMLESS_HINT: u64 = 1 << 24;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Depth {
    /// All that needs no memory of names. The job must walk each value that it is given, and that verifies it.
    #[default]
    Values,
    /// Also a key, field or member that is there twice. Each value is verified before the job is given it.
    Repeats,
}

#[derive(Clone, Copy)]
pub(crate) struct DumpReader<'p> {
    pub(crate) version: Version,
    pub(crate) limits: Limits,
    pub(crate) depth: Depth,
    /// Whether the job is also given the records after a fatal finding in its batch.
    pub(crate) goes_on: bool,
    /// Further repeated keys are only counted.
    pub(crate) listed_repeats: usize,
    /// The index of keys keeps no names, so this is read again for those of repeated ones.
    pub(crate) part: Option<&'p Part>,
}

/// What a dump showed as a whole.
#[derive(Default)]
pub(crate) struct DumpFacts {
    /// `None` if damage kept the reading from the end.
    pub(crate) ending: Option<Ending>,
    /// Those with a damaged value too.
    pub(crate) keys: u64,
    pub(crate) is_preamble: bool,
    /// In Unix seconds.
    pub(crate) written_at: Option<i64>,
    /// What its function libraries ask of a server.
    pub(crate) features: Features,
    pub(crate) unlisted_repeats: u64,
}

/// What one batch showed, and what the job made of it.
#[derive(Default)]
struct Validated<O> {
    output: O,
    findings: Vec<Finding>,
    names: Sightings,
    members: UniqueMembers,
    notable: Notable,
}

/// What is judged in the file's order, or only at its end.
#[derive(Default)]
struct Notable {
    keys: u64,
    /// The offset and code of each, and whether it is in the form of Redis 7.0's release candidates.
    libraries: Vec<(u64, Vec<u8>, bool)>,
    /// The largest, with its offset.
    size_hint: (u64, u64),
    compact_back_length: Option<Finding>,
    foreign_record: Option<Finding>,
    big_endian_expiry: Option<Finding>,
    is_preamble: bool,
    is_valkey: bool,
    written_at: Option<i64>,
}

impl DumpReader<'_> {
    /// Gives each entry to `each`, on any thread, with an `O` to fill. Then, in the file's order, gives the findings of
    /// a batch to `found` and its `O` to `commit`. The `O`s are reused, and are returned at the end.
    #[inline(always)]
    pub(crate) fn read<O: Default + Send>(
        self,
        input: &mut Input,
        each: impl Fn(Entry<'_>, &mut O) -> Result<(), Fault> + Sync,
        mut commit: impl FnMut(&mut O) -> Result<()> + Send,
        mut found: impl FnMut(Finding) -> Result<()> + Send,
    ) -> Result<(DumpFacts, Vec<O>)> {
        let mut whole = Whole { file: input.path().to_owned(), ..Whole::default() };
        let mut is_stopped = false;
        let work = |batch: &Batch, validated: &mut Validated<O>| self.batch(batch, validated, &each);
        let outcome = read_dump(input, self.version, self.limits, work, |validated| {
            let committed = whole.add(validated, &mut found).and_then(|()| commit(&mut validated.output));
            committed.inspect_err(|_| is_stopped = true)
        });
        let (ending, slots) = match outcome {
            Ok((ending, slots)) => (Some(ending), slots),
            Err(error) if is_stopped => return Err(error),
            Err(error) => found(error.into_finding()?).map(|()| (None, Vec::new()))?,
        };
        let facts = whole.finish(self, ending, &mut found)?;
        Ok((facts, slots.into_iter().map(|slot| slot.output).collect()))
    }

    #[inline(always)]
    fn batch<O>(
        self,
        batch: &Batch,
        validated: &mut Validated<O>,
        each: &impl Fn(Entry<'_>, &mut O) -> Result<(), Fault>,
    ) -> Result<()> {
        let mut faults = Vec::new();
        let outcome = batch.for_each(
            #[inline(always)]
            |entry| {
                let record = match entry {
                    Entry::Key(record) => record,
                    Entry::Extra { offset, db, extra } => {
                        validated.notable.extra(&extra, offset, batch);
                        return each(Entry::Extra { offset, db, extra }, &mut validated.output);
                    }
                };
                validated.notable.keys += u64::from(record.value.starts());
                if self.depth == Depth::Repeats {
                    validated.look_for_repeats(record, batch.file())?;
                }
                each(Entry::Key(record), &mut validated.output)?;
                validated.notable.key(record, batch.file());
                Ok(())
            },
            |finding| match finding.policy {
                Policy::Fatal if !self.goes_on => Err(finding.into()),
                _ => {
                    faults.push(finding);
                    Ok(())
                }
            },
        );
        faults.extend(outcome.err().map(|error| error.into_finding()).transpose()?);
        validated.names.seal();
        validated.findings.append(&mut faults);
        validated.findings.sort_by_key(|finding| finding.offset);
        Ok(())
    }

    /// The databases and names of the keys at the later offsets of `repeats`.
    fn names_of(self, repeats: &[Repeat]) -> Result<HashMap<u64, (u32, Vec<u8>)>> {
        let mut names = HashMap::new();
        let Some(part) = self.part.filter(|part| !repeats.is_empty() && part.can_be_read_again()) else {
            return Ok(names);
        };
        let find = |batch: &Batch, found: &mut Vec<(u64, (u32, Vec<u8>))>| {
            let each = |entry: Entry<'_>| {
                if let Entry::Key(record) = entry
                    && repeats.binary_search_by_key(&record.offset, |repeat| repeat.again).is_ok()
                {
                    found.push((record.offset, (record.db, record.key.to_vec())));
                }
                Ok(())
            };
            batch.for_each(each, |_| Ok(()))
        };
        // What stops this reading stopped the first one, and has been reported.
        let _ = read_dump(&mut part.open()?.input, self.version, self.limits, find, |found| {
            names.extend(found.drain(..));
            Ok(())
        });
        Ok(names)
    }
}

fn in_record(code: Code, message: &str, record: &Record<'_>, file: &Path) -> Finding {
    Finding::new(code, file, message).at(record.offset).in_key(record.db, record.key)
}

impl<O> Validated<O> {
    #[inline(always)]
    fn look_for_repeats(&mut self, record: &Record<'_>, file: &Path) -> Result<(), Fault> {
        let value = &record.value;
        let kind = value.key_type();
        if value.starts() {
            self.names.add(record.db, record.key, record.offset);
        }
        if kind == KeyType::String {
            return value.walk(&mut ()).map(drop);
        }
        if self.members.walk(record)?.elements == 0 && value.is_whole() && kind.needs_elements() {
            let message = format!("the {kind} has no elements");
            self.findings.push(in_record(Code::EmptyValue, &message, record, file).warning());
        }
        Ok(())
    }
}

impl Notable {
    #[inline(always)]
    fn key(&mut self, record: &Record<'_>, file: &Path) {
        let is_compact = record.value.walked().is_some_and(|walked| walked.back_lengths.compact);
        if is_compact || record.meta.has_big_endian_expiry || record.value.key_type() == KeyType::KeyDbCron {
            self.unusual_key(record, is_compact, file);
        }
    }

    #[cold]
    fn unusual_key(&mut self, record: &Record<'_>, is_compact: bool, file: &Path) {
        let found = |code, message| in_record(code, message, record, file);
        if is_compact {
            let message = "a listpack has a compact back-length, which a server misreads in a dump of this version";
            self.compact_back_length.get_or_insert_with(|| found(Code::BadListpack, message).tolerated());
        }
        if record.meta.has_big_endian_expiry {
            let message =
                "expiries are big-endian, and were read so; a server on a little-endian machine misreads them";
            self.big_endian_expiry.get_or_insert_with(|| found(Code::BigEndianExpiry, message).warning());
        }
        if record.value.key_type() == KeyType::KeyDbCron {
            self.foreign_record.get_or_insert_with(|| found(Code::ForeignRecord, "this is a KeyDB cron job").warning());
        }
    }

    #[inline(never)]
    fn extra(&mut self, extra: &Extra, offset: u64, batch: &Batch) {
        self.is_preamble |= extra.marks_a_preamble();
        match extra {
            Extra::Aux { name, value } => {
                self.is_valkey |= name == b"valkey-ver";
                self.written_at = self.written_at.or(parse_int(value).filter(|_| name == b"ctime"));
            }
            Extra::SizeHint { keys, expiring, .. } => {
                self.size_hint = self.size_hint.max((*keys.max(expiring), offset))
            }
            Extra::Function { code } => {
                self.libraries.push((offset, code.clone(), batch.opcode_at(offset) == Some(opcode::FUNCTION_RC)));
            }
            Extra::KeyDbExpiry { .. } => {
                let message = "KeyDB gave members of keys their own expiries, which other servers ignore";
                let finding = || Finding::new(Code::ForeignRecord, batch.file(), message).at(offset).warning();
                self.foreign_record.get_or_insert_with(finding);
            }
            _ => {}
        }
    }

    /// Takes over all but the libraries of `later`.
    fn add(&mut self, later: &mut Notable) {
        self.keys += std::mem::take(&mut later.keys);
        self.size_hint = self.size_hint.max(later.size_hint);
        self.compact_back_length = self.compact_back_length.take().or(later.compact_back_length.take());
        self.foreign_record = self.foreign_record.take().or(later.foreign_record.take());
        self.big_endian_expiry = self.big_endian_expiry.take().or(later.big_endian_expiry.take());
        self.is_preamble |= later.is_preamble;
        self.is_valkey |= later.is_valkey;
        self.written_at = self.written_at.max(later.written_at);
    }
}

type Found<'f> = &'f mut dyn FnMut(Finding) -> Result<()>;

/// What the batches so far have shown.
#[derive(Default)]
struct Whole {
    file: PathBuf,
    names: Sightings,
    members: UniqueMembers,
    notable: Notable,
    judge: LibraryJudge,
    features: Features,
}

impl Whole {
    fn add<O>(&mut self, batch: &mut Validated<O>, found: Found<'_>) -> Result<()> {
        for (offset, code, is_of_a_release_candidate) in batch.notable.libraries.drain(..) {
            if is_of_a_release_candidate {
                let readers = Servers::since(7, 0).and(Servers::before(7, 2));
                let feature = Feature::Record("function libraries in the form of 7.0's release candidates", readers);
                self.features.meet(feature, || Place::at(offset));
            }
            judge_library(&mut self.judge, &code, &self.file, offset, &mut self.features)
                .map_or(Ok(()), &mut *found)?;
        }
        batch.findings.drain(..).try_for_each(&mut *found)?;
        self.names.append(&mut batch.names);
        self.notable.add(&mut batch.notable);
        self.members.follow(&mut batch.members, &self.file)?.map_or(Ok(()), found)
    }

    fn finish(mut self, reader: DumpReader<'_>, ending: Option<Ending>, found: Found<'_>) -> Result<DumpFacts> {
        let repeats = self.names.take_repeats()?;
        let (listed, unlisted) = repeats.split_at(repeats.len().min(reader.listed_repeats));
        let names = reader.names_of(listed)?;
        for Repeat { first, again } in listed {
            let message = format!("the key at offset {again} is already at offset {first}; a server aborts on that");
            let finding = Finding::new(Code::DuplicateKey, &self.file, message).at(*again);
            found(names.get(again).map_or(finding.clone(), |(db, key)| finding.in_key(*db, key)))?;
        }
        let Notable { size_hint, compact_back_length, foreign_record, big_endian_expiry, .. } = self.notable;
        let is_misread = !reader.version.allows_compact_back_lengths() && !self.notable.is_valkey;
        let once = [compact_back_length.filter(|_| is_misread), foreign_record, big_endian_expiry];
        once.into_iter().flatten().try_for_each(&mut *found)?;
        if let Some(ending) = ending {
            let (keys, offset) = size_hint;
            if keys > ending.offset.max(HARMLESS_HINT) {
                let message = format!("the dump tells a server to make room for {}", count(keys, "key"));
                found(Finding::new(Code::BadLength, &self.file, message).at(offset).tolerated())?;
            }
            ending.verify(&self.file).or_else(found)?;
        }
        let Notable { keys, is_preamble, written_at, .. } = self.notable;
        let unlisted_repeats = unlisted.len() as u64;
        Ok(DumpFacts { ending, keys, is_preamble, written_at, features: self.features, unlisted_repeats })
    }
}

/// Returns what is wrong with the library `code`, and adds to `features` what it asks of a server.
pub(crate) fn judge_library(
    judge: &mut LibraryJudge,
    code: &[u8],
    file: &Path,
    offset: u64,
    features: &mut Features,
) -> Option<Finding> {
    let finding = |message| Finding::new(Code::BadFunction, file, message).at(offset);
    match judge.admit(code) {
        LibraryVerdict::Fails(message) => Some(finding(message)),
        LibraryVerdict::Unknown(message) => Some(finding(message).warning()),
        LibraryVerdict::Loads(feature) => {
            feature.into_iter().for_each(|feature| features.meet(feature, || Place::at(offset)));
            None
        }
    }
}
