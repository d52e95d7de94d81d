//! Reads a dump to its end or its first fault, as `redis-check-rdb` does.

use std::fs::File;
use std::path::Path;
use std::sync::OnceLock;

use crate::diagnostics::{Code, Error, Finding, Policy, Result};
use crate::io::Input;
use crate::rdb::format::{HEADER_LENGTH, parse_header};
use crate::rdb::read::{DumpEnd, Entry, Extra, ReadLimits};
use crate::source::Depth;
use crate::source::validate::dump::DumpReader;

/// Statistics for the records before the end or the first fault.
#[derive(Default)]
pub(crate) struct DumpCheckStats {
    pub(crate) keys: u64,
    pub(crate) expiring: u64,
    pub(crate) expired: u64,
    pub(crate) with_expiring_fields: u64,
    pub(crate) functions: u64,
    /// The offset, name and value of each aux field.
    pub(crate) fields: Vec<(u64, Vec<u8>, Vec<u8>)>,
    /// The first fault that `check` reports and `redis-check-rdb` does not.
    pub(crate) overlooked: Option<Finding>,
}

/// Reads the dump at `path` into `total`. Like a server, it does not decompress the file or strip any framing.
pub(crate) fn check_rdb_file(path: &Path, now_ms: i64, total: &mut DumpCheckStats) -> Result<DumpEnd> {
    let file = File::open(path).map_err(Error::io("open", path))?;
    let size = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
    let mut input = Input::new(path, Box::new(file), size);
    let header = input.peek(HEADER_LENGTH)?;
    let refuse = |code, message: String| Err(Finding::new(code, path, message).at(header.len() as u64).into());
    let version = match parse_header(&header) {
        Some((dialect, version)) if version.is_known() && version.dialect() == dialect => version,
        Some((_, version)) => {
            return refuse(Code::UnsupportedVersion, format!("Can't handle RDB format version {}", version.0));
        }
        None if header.len() < HEADER_LENGTH => {
            return refuse(Code::Truncated, "the file ends in its header".to_owned());
        }
        None => return refuse(Code::BadSignature, "Wrong signature trying to load DB from file".to_owned()),
    };
    let limits = ReadLimits::default();
    let reader = DumpReader {
        version,
        limits,
        depth: Depth::Duplicates,
        continues_after_fatal: false,
        max_listed_duplicates: 1,
        source_file: None,
    };
    // The batch that contains the fault is counted up to the fault.
    let fault = OnceLock::new();
    let stop_at_fault = || fault.get().cloned().map_or(Ok(()), |fault: Finding| Err(fault.into()));
    let mut overlooked = None;
    let outcome = reader.read(
        &mut input,
        |entry, batch: &mut DumpCheckStats| {
            batch.count(entry, now_ms);
            Ok(())
        },
        |batch| {
            total.add(std::mem::take(batch));
            stop_at_fault()
        },
        |finding| {
            let is_overlooked = matches!(finding.code, Code::DuplicateKey | Code::BadFunction)
                || finding.policy == Policy::Tolerated && finding.code != Code::BadStreamCounter;
            if finding.is_error() {
                if is_overlooked {
                    overlooked.get_or_insert(finding);
                } else {
                    let _ = fault.set(finding);
                }
            }
            Ok(())
        },
    );
    total.overlooked = overlooked;
    let (facts, _) = outcome?;
    stop_at_fault()?;
    facts.ending.ok_or_else(Error::stop_reading)
}

impl DumpCheckStats {
    fn count(&mut self, entry: Entry<'_>, now_ms: i64) {
        match entry {
            Entry::Key(record) if record.value.starts() => {
                self.keys += 1;
                self.expiring += u64::from(record.meta.expires_at_ms.is_some());
                self.expired += u64::from(record.meta.expires_at_ms.is_some_and(|time| time < now_ms));
                self.with_expiring_fields += u64::from(record.value.may_expire());
            }
            Entry::Key(_) => {}
            Entry::Extra { extra: Extra::Aux { name, value }, offset, .. } => self.fields.push((offset, name, value)),
            Entry::Extra { extra, .. } => self.functions += u64::from(matches!(extra, Extra::Function { .. })),
        }
    }

    fn add(&mut self, mut later: DumpCheckStats) {
        self.keys += later.keys;
        self.expiring += later.expiring;
        self.expired += later.expired;
        self.with_expiring_fields += later.with_expiring_fields;
        self.functions += later.functions;
        self.fields.append(&mut later.fields);
    }
}
