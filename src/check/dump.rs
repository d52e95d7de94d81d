//! Checking a dump: each record on any thread, then what only the whole can show.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::{Report, line_ends};
use crate::diagnostics::{Code, Fault, Finding, Result, count, fault};
use crate::encoding::number::parse_int;
use crate::io::repeats::{Repeat, Sightings};
use crate::model::{KeyType, Version};
use crate::rdb::read::{Batch, Ending, Entry, Extra, Limits, Record, library_name};
use crate::rdb::{Features, UniqueMembers};
use crate::source::{Opened, Part, read_dump};

/// What one batch adds to the report.
#[derive(Default)]
struct Checked {
    findings: Vec<Finding>,
    keys: u64,
    names: Sightings,
    members: UniqueMembers,
    libraries: Vec<(u64, String)>,
    /// The largest, with its offset.
    size_hint: (u64, u64),
    compact_back_length: Option<Finding>,
    foreign_record: Option<Finding>,
    is_preamble: bool,
    is_valkey: bool,
    written_at: Option<i64>,
    /// If they are wanted.
    features: Option<Features>,
}

/// Returns how the dump ended and whether it calls itself a log's preamble, if its end could be reached.
pub(super) fn check(
    part: &Part,
    opened: &mut Opened,
    version: Version,
    limits: Limits,
    mut features: Option<&mut Features>,
    report: &mut Report,
) -> Result<Option<(Ending, bool)>> {
    let (file, listed_before, mut whole) = (part.path(), report.findings().len(), Checked::default());
    report.version = Some(version);
    let wants_features = features.is_some();
    let work = |batch: &Batch, checked: &mut Checked| {
        checked.features = wants_features.then(Features::default);
        check_batch(batch, checked)
    };
    let outcome = read_dump(&mut opened.input, version, limits, work, |checked| {
        features.iter_mut().zip(&checked.features).for_each(|(all, more)| all.add(more));
        whole.add(checked, file, report)
    });
    let ending = match outcome {
        Ok((ending, _)) => Some(ending),
        Err(error) => {
            report.add(error.into_finding()?);
            None
        }
    };
    report_repeated_keys(&whole.names.take_repeats()?, part, version, limits, report)?;
    report.extend(whole.compact_back_length.filter(|_| !version.allows_compact_back_lengths() && !whole.is_valkey));
    report.extend(whole.foreign_record);
    report.extend(repeated_libraries(&whole.libraries, file));
    if let Some(ending) = ending {
        let (keys, offset) = whole.size_hint;
        if keys > ending.offset.max(1 << 24) {
            let message = format!("the dump tells a server to make room for {}", count(keys, "key"));
            report.add(Finding::new(Code::BadLength, file, message).at(offset));
        }
        report.checksum = Some(ending.checksum);
        report.extend(ending.verify(file).err());
    }
    let first_error = report.findings()[listed_before..].iter().find(|finding| finding.is_error());
    let has_a_cause = |code: Code| code.is_beyond_us() || code.is_zeros();
    if let Some(offset) = first_error.filter(|finding| !has_a_cause(finding.code)).and_then(|finding| finding.offset)
        && let Some(cause) = line_ends::diagnose(part, version, offset)?
    {
        report.explain(listed_before, cause);
    }
    Ok(ending.map(|ending| (ending, whole.is_preamble)))
}

fn check_batch(batch: &Batch, checked: &mut Checked) -> Result<()> {
    let (file, mut faults) = (batch.file(), Vec::new());
    batch.for_each(
        #[inline(always)]
        |entry| match entry {
            Entry::Key(record) => checked.key(record, file),
            Entry::Extra { offset, db, extra } => {
                if let Some(features) = &mut checked.features {
                    features.add_extra(&extra, offset, db);
                }
                checked.extra(extra, offset, file)
            }
        },
        |finding| {
            faults.push(finding);
            Ok(())
        },
    )?;
    checked.names.seal();
    checked.findings.append(&mut faults);
    checked.findings.sort_by_key(|finding| finding.offset);
    Ok(())
}

impl Checked {
    #[inline(always)]
    fn key(&mut self, record: &Record<'_>, file: &Path) -> Result<(), Fault> {
        let (value, kind) = (&record.value, record.value.key_type());
        let found =
            |code, message: &str| Finding::new(code, file, message).at(record.offset).in_key(record.db, record.key);
        if value.starts() {
            self.keys += 1;
            self.names.add(record.db, record.key, record.offset);
        }
        let walked = if kind == KeyType::String { value.walk(&mut ()) } else { self.members.walk(record) }?;
        if let Some(features) = &mut self.features {
            features.add_key(record, walked.back_lengths);
        }
        if kind == KeyType::String {
            return Ok(());
        }
        if walked.elements == 0 && value.is_whole() && kind.needs_elements() {
            self.findings.push(found(Code::EmptyValue, &format!("the {kind} has no elements")).warning());
        }
        if walked.back_lengths.compact {
            let message = "a listpack has a compact back-length, which no server reads in a dump of this version";
            self.compact_back_length.get_or_insert_with(|| found(Code::BadListpack, message));
        }
        if kind == KeyType::KeyDbCron {
            self.foreign_record.get_or_insert_with(|| found(Code::ForeignRecord, "this is a KeyDB cron job").warning());
        }
        Ok(())
    }

    fn extra(&mut self, extra: Extra, offset: u64, file: &Path) -> Result<(), Fault> {
        self.is_preamble |= extra.marks_a_preamble();
        match extra {
            Extra::Aux { name, value } => {
                self.is_valkey |= name == b"valkey-ver";
                self.written_at = self.written_at.or(parse_int(&value).filter(|_| name == b"ctime"));
            }
            Extra::SizeHint { keys, expiring, .. } => self.size_hint = self.size_hint.max((keys.max(expiring), offset)),
            Extra::Function { code } => {
                let no_name =
                    || fault!(BadFunction, offset, "a function library does not start with `#!lua name=NAME`");
                self.libraries.push((offset, library_name(&code).ok_or_else(no_name)?));
            }
            Extra::KeyDbExpiry { .. } => {
                let message = "KeyDB gave members of keys their own expiries, which other servers ignore";
                self.foreign_record
                    .get_or_insert_with(|| Finding::new(Code::ForeignRecord, file, message).at(offset).warning());
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes over what `batch` found, as the next in the file's order.
    fn add(&mut self, batch: &mut Checked, file: &Path, report: &mut Report) -> Result<()> {
        report.extend(batch.findings.drain(..));
        report.keys += std::mem::take(&mut batch.keys);
        report.written_at = report.written_at.max(batch.written_at);
        self.names.append(&mut batch.names);
        report.extend(self.members.follow(&mut batch.members, file)?);
        self.libraries.append(&mut batch.libraries);
        self.size_hint = self.size_hint.max(batch.size_hint);
        self.compact_back_length = self.compact_back_length.take().or(batch.compact_back_length.take());
        self.foreign_record = self.foreign_record.take().or(batch.foreign_record.take());
        self.is_preamble |= batch.is_preamble;
        self.is_valkey |= batch.is_valkey;
        Ok(())
    }
}

fn repeated_libraries<'a>(libraries: &'a [(u64, String)], file: &'a Path) -> impl Iterator<Item = Finding> + 'a {
    let mut seen = HashSet::new();
    libraries.iter().filter(move |(_, name)| !seen.insert(name)).map(|(offset, name)| {
        Finding::new(Code::BadFunction, file, format!("the function library {name} is there twice")).at(*offset)
    })
}

/// The index keeps no names, so they are read again, where the source allows that.
fn report_repeated_keys(
    repeats: &[Repeat],
    part: &Part,
    version: Version,
    limits: Limits,
    report: &mut Report,
) -> Result<()> {
    let (listed, unlisted) = repeats.split_at(repeats.len().min(report.room() + 1));
    let mut names = HashMap::new();
    if !listed.is_empty() && part.can_be_read_again() {
        let find = |batch: &Batch, found: &mut Vec<(u64, (u32, Vec<u8>))>| {
            let each = |entry: Entry<'_>| {
                if let Entry::Key(record) = entry
                    && listed.binary_search_by_key(&record.offset, |repeat| repeat.again).is_ok()
                {
                    found.push((record.offset, (record.db, record.key.to_vec())));
                }
                Ok(())
            };
            batch.for_each(each, |_| Ok(()))
        };
        // What stops this reading stopped the first one, and has been reported.
        let _ = read_dump(&mut part.open()?.input, version, limits, find, |found| {
            names.extend(found.drain(..));
            Ok(())
        });
    }
    for Repeat { first, again } in listed {
        let message = format!("the key at offset {again} is already at offset {first}; a server aborts on that");
        let finding = Finding::new(Code::DuplicateKey, part.path(), message).at(*again);
        report.add(names.get(again).map_or(finding.clone(), |(db, key)| finding.in_key(*db, key)));
    }
    report.unlisted_findings += unlisted.len() as u64;
    Ok(())
}
