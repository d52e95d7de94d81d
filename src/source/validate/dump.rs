//! The dump reader that every job uses. It validates each record on any thread, and then checks the dump as a whole.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::diagnostics::{Code, Fault, Finding, Policy, Result, count};
use crate::encoding::number::parse_int;
use crate::engine::{LibraryChecker, LibraryVerdict};
use crate::io::Input;
use crate::io::repeats::{Fingerprints, Repeat};
use crate::model::{KeyType, Servers, Version};
use crate::rdb::UniqueMembers;
use crate::rdb::features::{Feature, FeatureLocation, Features};
use crate::rdb::format::opcode;
use crate::rdb::read::{Batch, DumpEnd, Entry, Extra, ReadLimits, Record};
use crate::source::dump::read_dump;
use crate::source::file::SourceFile;
use crate::source::selection::Depth;

/// A server can preallocate this many keys without harm, however small the dump is.
pub(crate) const MAX_SAFE_SIZE_HINT: u64 = 1 << 24;

#[derive(Clone, Copy)]
pub(crate) struct DumpReader<'p> {
    pub(crate) version: Version,
    pub(crate) limits: ReadLimits,
    pub(crate) depth: Depth,
    /// Whether the job still receives the records that follow a fatal finding in their batch.
    pub(crate) continues_after_fatal: bool,
    /// The maximum number of duplicate keys to report. Further ones are only counted.
    pub(crate) max_listed_duplicates: usize,
    /// The file to read again for the names of duplicate keys, since the index of keys stores no names.
    pub(crate) source_file: Option<&'p SourceFile>,
}

/// What reading a dump revealed about it as a whole.
#[derive(Default)]
pub(crate) struct DumpInfo {
    /// The end of the dump, or `None` if damage stopped the reader before it.
    pub(crate) ending: Option<DumpEnd>,
    /// The number of keys, including those with a damaged value.
    pub(crate) keys: u64,
    pub(crate) is_preamble: bool,
    /// The dump's `ctime`, in Unix seconds.
    pub(crate) written_at: Option<i64>,
    /// The features that its function libraries need.
    pub(crate) features: Features,
    pub(crate) unlisted_duplicates: u64,
}

/// The results of validating one batch, and the job's output for it.
#[derive(Default)]
struct ValidatedBatch<O> {
    output: O,
    findings: Vec<Finding>,
    names: Fingerprints,
    members: UniqueMembers,
    deferred: DeferredChecks,
}

/// What is collected from records to be checked later: in the file's order, or at its end.
#[derive(Default)]
struct DeferredChecks {
    keys: u64,
    /// Each function library's offset and code, and whether it has the format of Redis 7.0's release candidates.
    libraries: Vec<(u64, Vec<u8>, bool)>,
    /// The largest size hint, and its offset.
    size_hint: (u64, u64),
    compact_back_length: Option<Finding>,
    foreign_record: Option<Finding>,
    big_endian_expiry: Option<Finding>,
    is_preamble: bool,
    is_valkey: bool,
    written_at: Option<i64>,
}

impl DumpReader<'_> {
    /// Passes each entry to `each`, on any thread, with an output `O` to fill. Then, in the file's order, passes each
    /// batch's findings to `report` and its output to `commit`. The outputs are reused, and returned at the end.
    #[inline(always)]
    pub(crate) fn read<O: Default + Send>(
        self,
        input: &mut Input,
        each: impl Fn(Entry<'_>, &mut O) -> Result<(), Fault> + Sync,
        mut commit: impl FnMut(&mut O) -> Result<()> + Send,
        mut report: impl FnMut(Finding) -> Result<()> + Send,
    ) -> Result<(DumpInfo, Vec<O>)> {
        let mut validator = DumpValidator { file: input.path().to_owned(), ..DumpValidator::default() };
        let mut is_stopped = false;
        let work = |batch: &Batch, validated: &mut ValidatedBatch<O>| self.validate_batch(batch, validated, &each);
        let result = read_dump(input, self.version, self.limits, work, |validated| {
            let committed = validator.add(validated, &mut report).and_then(|()| commit(&mut validated.output));
            committed.inspect_err(|_| is_stopped = true)
        });
        let (ending, slots) = match result {
            Ok((ending, slots)) => (Some(ending), slots),
            Err(error) if is_stopped => return Err(error),
            Err(error) => report(error.into_finding()?).map(|()| (None, Vec::new()))?,
        };
        let info = validator.finish(self, ending, &mut report)?;
        Ok((info, slots.into_iter().map(|slot| slot.output).collect()))
    }

    #[inline(always)]
    fn validate_batch<O>(
        self,
        batch: &Batch,
        validated: &mut ValidatedBatch<O>,
        each: &impl Fn(Entry<'_>, &mut O) -> Result<(), Fault>,
    ) -> Result<()> {
        let mut findings = Vec::new();
        let result = batch.for_each(
            #[inline(always)]
            |entry| {
                let record = match entry {
                    Entry::Key(record) => record,
                    Entry::Extra { offset, db, extra } => {
                        validated.deferred.add_extra(&extra, offset, batch);
                        return each(Entry::Extra { offset, db, extra }, &mut validated.output);
                    }
                };
                validated.deferred.keys += u64::from(record.value.starts());
                if self.depth == Depth::Duplicates {
                    validated.check_duplicates(record, batch.file())?;
                }
                each(Entry::Key(record), &mut validated.output)?;
                validated.deferred.add_key(record, batch.file());
                Ok(())
            },
            |finding| match finding.policy {
                Policy::Fatal if !self.continues_after_fatal => Err(finding.into()),
                _ => {
                    findings.push(finding);
                    Ok(())
                }
            },
        );
        findings.extend(result.err().map(|error| error.into_finding()).transpose()?);
        validated.names.seal();
        validated.findings.append(&mut findings);
        validated.findings.sort_by_key(|finding| finding.offset);
        Ok(())
    }

    /// Returns the database and name of each duplicate key, by the offset of its second occurrence.
    fn duplicate_key_names(self, duplicates: &[Repeat]) -> Result<HashMap<u64, (u32, Vec<u8>)>> {
        let mut names = HashMap::new();
        let Some(file) = self.source_file.filter(|file| !duplicates.is_empty() && file.can_be_read_again()) else {
            return Ok(names);
        };
        let find = |batch: &Batch, keys: &mut Vec<(u64, (u32, Vec<u8>))>| {
            let each = |entry: Entry<'_>| {
                if let Entry::Key(record) = entry
                    && duplicates.binary_search_by_key(&record.offset, |duplicate| duplicate.again).is_ok()
                {
                    keys.push((record.offset, (record.db, record.key.to_vec())));
                }
                Ok(())
            };
            batch.for_each(each, |_| Ok(()))
        };
        // Any error here also stopped the first pass, and has been reported.
        let _ = read_dump(&mut file.open()?.input, self.version, self.limits, find, |keys| {
            names.extend(keys.drain(..));
            Ok(())
        });
        Ok(names)
    }
}

fn key_finding(code: Code, message: &str, record: &Record<'_>, file: &Path) -> Finding {
    Finding::new(code, file, message).at(record.offset).in_key(record.db, record.key)
}

impl<O> ValidatedBatch<O> {
    #[inline(always)]
    fn check_duplicates(&mut self, record: &Record<'_>, file: &Path) -> Result<(), Fault> {
        let value = &record.value;
        let key_type = value.key_type();
        if value.starts() {
            self.names.add(record.db, record.key, record.offset);
        }
        if key_type == KeyType::String {
            return value.walk(&mut ()).map(drop);
        }
        if self.members.walk(record)?.elements == 0 && value.is_whole() && key_type.needs_elements() {
            let message = format!("the {key_type} has no elements");
            self.findings.push(key_finding(Code::EmptyValue, &message, record, file).warning());
        }
        Ok(())
    }
}

impl DeferredChecks {
    #[inline(always)]
    fn add_key(&mut self, record: &Record<'_>, file: &Path) {
        let is_compact = record.value.walked().is_some_and(|walked| walked.back_lengths.compact);
        if is_compact || record.meta.has_big_endian_expiry || record.value.key_type() == KeyType::KeyDbCron {
            self.add_unusual_key(record, is_compact, file);
        }
    }

    #[cold]
    fn add_unusual_key(&mut self, record: &Record<'_>, is_compact: bool, file: &Path) {
        let finding = |code, message| key_finding(code, message, record, file);
        if is_compact {
            let message = "a listpack has a compact back-length, which a server misreads in a dump of this version";
            self.compact_back_length.get_or_insert_with(|| finding(Code::BadListpack, message).tolerated());
        }
        if record.meta.has_big_endian_expiry {
            let message =
                "expiries are big-endian, and were read as such; a server on a little-endian machine misreads them";
            self.big_endian_expiry.get_or_insert_with(|| finding(Code::BigEndianExpiry, message).warning());
        }
        if record.value.key_type() == KeyType::KeyDbCron {
            self.foreign_record
                .get_or_insert_with(|| finding(Code::ForeignRecord, "this is a KeyDB cron job").warning());
        }
    }

    #[inline(never)]
    fn add_extra(&mut self, extra: &Extra, offset: u64, batch: &Batch) {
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
            Extra::Script { .. } | Extra::ModuleData { .. } | Extra::SlotImport { .. } | Extra::Update { .. } => {}
        }
    }

    /// Merges in everything from a `later` batch except its libraries.
    fn merge(&mut self, later: &mut DeferredChecks) {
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

type FindingHandler<'f> = &'f mut dyn FnMut(Finding) -> Result<()>;

/// Combines the results of all batches, in the file's order.
#[derive(Default)]
struct DumpValidator {
    file: PathBuf,
    names: Fingerprints,
    members: UniqueMembers,
    deferred: DeferredChecks,
    checker: LibraryChecker,
    features: Features,
}

impl DumpValidator {
    fn add<O>(&mut self, batch: &mut ValidatedBatch<O>, report: FindingHandler<'_>) -> Result<()> {
        for (offset, code, is_rc_format) in batch.deferred.libraries.drain(..) {
            if is_rc_format {
                let readers = Servers::since(7, 0).and(Servers::before(7, 2));
                let feature = Feature::Record("function libraries in the form of 7.0's release candidates", readers);
                self.features.add_feature(feature, || FeatureLocation::at(offset));
            }
            validate_library(&mut self.checker, &code, &self.file, offset, &mut self.features)
                .map_or(Ok(()), &mut *report)?;
        }
        batch.findings.drain(..).try_for_each(&mut *report)?;
        self.names.append(&mut batch.names);
        self.deferred.merge(&mut batch.deferred);
        self.members.follow(&mut batch.members, &self.file)?.map_or(Ok(()), report)
    }

    fn finish(
        mut self,
        reader: DumpReader<'_>,
        ending: Option<DumpEnd>,
        report: FindingHandler<'_>,
    ) -> Result<DumpInfo> {
        let duplicates = self.names.take_repeats()?;
        let (listed, unlisted) = duplicates.split_at(duplicates.len().min(reader.max_listed_duplicates));
        let names = reader.duplicate_key_names(listed)?;
        for Repeat { first, again } in listed {
            let message = format!(
                "the key at offset {again} is a duplicate of the key at offset {first}, which makes a server abort"
            );
            let finding = Finding::new(Code::DuplicateKey, &self.file, message).at(*again);
            report(names.get(again).map_or(finding.clone(), |(db, key)| finding.in_key(*db, key)))?;
        }
        let DeferredChecks { size_hint, compact_back_length, foreign_record, big_endian_expiry, .. } = self.deferred;
        let is_misread = !reader.version.allows_compact_back_lengths() && !self.deferred.is_valkey;
        let reported_once = [compact_back_length.filter(|_| is_misread), foreign_record, big_endian_expiry];
        reported_once.into_iter().flatten().try_for_each(&mut *report)?;
        if let Some(ending) = ending {
            let (keys, offset) = size_hint;
            if keys > ending.offset.max(MAX_SAFE_SIZE_HINT) {
                let message = format!("the dump tells a server to preallocate {}", count(keys, "key"));
                report(Finding::new(Code::BadLength, &self.file, message).at(offset).tolerated())?;
            }
            ending.verify(&self.file).or_else(report)?;
        }
        let DeferredChecks { keys, is_preamble, written_at, .. } = self.deferred;
        let unlisted_duplicates = unlisted.len() as u64;
        Ok(DumpInfo { ending, keys, is_preamble, written_at, features: self.features, unlisted_duplicates })
    }
}

/// Returns a finding if the function library `code` does not load. Otherwise adds what it needs to `features`.
pub(crate) fn validate_library(
    checker: &mut LibraryChecker,
    code: &[u8],
    file: &Path,
    offset: u64,
    features: &mut Features,
) -> Option<Finding> {
    let finding = |message| Finding::new(Code::BadFunction, file, message).at(offset);
    match checker.check_library(code) {
        LibraryVerdict::Fails(message) => Some(finding(message)),
        LibraryVerdict::Unknown(message) => Some(finding(message).warning()),
        LibraryVerdict::Loads(feature) => {
            feature.into_iter().for_each(|feature| features.add_feature(feature, || FeatureLocation::at(offset)));
            None
        }
    }
}
