//! Repairs a dump record by record. Valid records stay where they are; the rest are recomputed or dropped.
//!
//! A *hole* is a range of damaged bytes that is dropped. After one, the scan searches for the next valid records.

mod databases;
mod duplicate_keys;
mod duplicate_members;
mod finish;
mod header;
mod holes;
mod names;
mod records;
mod search;
mod stream;
mod trailer;
mod walk;
mod zeros;

use std::collections::{HashMap, VecDeque};
use std::ops::Range;
use std::path::PathBuf;

use self::databases::{DbSection, MovedKeys};
use self::header::VersionRequirements;
use self::holes::Hole;
use self::names::KeyNameStats;
use self::records::{RecordReader, ScannedRecord};
pub(super) use self::search::{TRAILER_LEN, starts_commands};
use self::zeros::ZeroedKeys;
use super::RepairMode;
use super::draft::{DamagedFile, Draft};
use super::summary::{RepairNote, RepairSummary};
use super::window::SlidingWindow;
use crate::diagnostics::Result;
use crate::engine::LibraryChecker;
use crate::io::Input;
use crate::io::repeats::Fingerprints;
use crate::model::Version;
use crate::rdb::read::{Framer, ReadLimits};

pub(super) struct DumpOptions {
    pub(super) mode: RepairMode,
    pub(super) limits: ReadLimits,
    /// The version in the header, or `None` if the header is lost.
    pub(super) version: Option<Version>,
    /// Whether the checksum matches, so that every byte is as it was written.
    pub(super) has_valid_checksum: bool,
}

/// The edits that repair a dump, and what the scan learned about it.
pub(super) struct DumpRepair {
    pub(super) summary: RepairSummary,
    /// The offset just past the damaged dump.
    pub(super) end: u64,
    /// The end according to the first EOF opcode, which may itself be damage.
    pub(super) first_end: Option<u64>,
    pub(super) is_preamble: bool,
    pub(super) has_data: bool,
    edits: Vec<(Range<u64>, Vec<u8>)>,
    /// The range to replace with a new checksum.
    checksum_range: Option<Range<u64>>,
}

impl DumpRepair {
    pub(super) fn apply(self, draft: &mut Draft, summary: &mut RepairSummary) {
        for (range, bytes) in self.edits {
            draft.replace(range, bytes);
        }
        if let Some(range) = self.checksum_range {
            draft.replace_with_checksum(range);
        }
        summary.append(self.summary);
    }

    fn lost_bytes(&self) -> u64 {
        self.summary.lost.iter().map(RepairNote::length).sum()
    }
}

/// Plans the repair of the dump that starts at `start`.
pub(super) fn repair(original: &DamagedFile, start: u64, options: &DumpOptions) -> Result<DumpRepair> {
    let scan = |version| {
        let mut no_input = Input::from_bytes(&original.path, Vec::new());
        let records =
            RecordReader::new(SlidingWindow::new(original), Framer::new(&mut no_input, version, options.limits)?);
        DumpScan::new(records, start, version, options).run()
    };
    let first = scan(options.version.unwrap_or(Version::NEWEST_REDIS))?;
    if options.version.is_some() || first.summary.lost.len() <= 1 {
        return Ok(first);
    }
    // Redis and Valkey give some type bytes different meanings, so try both.
    let second = scan(Version::NEWEST_VALKEY)?;
    Ok(if second.lost_bytes() < first.lost_bytes() { second } else { first })
}

/// The state of one pass over a damaged dump. `walk` drives the pass and `finish` turns it into edits.
struct DumpScan<'i> {
    records: RecordReader<'i>,
    file: PathBuf,
    start: u64,
    version: Version,
    limits: ReadLimits,
    truncates: bool,
    has_lost_header: bool,
    has_valid_checksum: bool,

    /// The latest records, which may still turn out to be damaged bytes.
    recent: VecDeque<ScannedRecord>,
    /// The end of the last record or hole before `recent`.
    accepted_to: u64,
    names: KeyNameStats,
    section: DbSection,
    /// The offset and database of each `SELECT`.
    selects: Vec<(u64, u32)>,
    libraries: LibraryChecker,
    has_libraries: bool,
    fingerprints: Fingerprints,
    /// The cached digests of duplicate keys, by offset.
    digests: HashMap<u64, Option<u128>>,
    is_preamble: bool,
    /// The ranges of the aux fields that hold the replication ID and offset.
    replication_fields: Vec<Range<u64>>,
    requirements: VersionRequirements,

    holes: Vec<Hole>,
    /// The index of the last hole that needed a search, and the database section as it was before that hole.
    before_hole: Option<(usize, DbSection)>,
    moved: Vec<MovedKeys>,
    zeroed_keys: ZeroedKeys,
    edits: Vec<(Range<u64>, Vec<u8>)>,
    summary: RepairSummary,
}

impl<'i> DumpScan<'i> {
    fn new(records: RecordReader<'i>, start: u64, version: Version, options: &DumpOptions) -> Self {
        DumpScan {
            file: records.window.original.path.clone(),
            records,
            start,
            version,
            limits: options.limits,
            truncates: options.mode == RepairMode::Truncate,
            has_lost_header: options.version.is_none(),
            has_valid_checksum: options.has_valid_checksum,
            recent: VecDeque::new(),
            accepted_to: start,
            names: KeyNameStats::default(),
            section: DbSection::default(),
            selects: Vec::new(),
            libraries: LibraryChecker::default(),
            has_libraries: false,
            fingerprints: Fingerprints::default(),
            digests: HashMap::new(),
            is_preamble: false,
            replication_fields: Vec::new(),
            requirements: VersionRequirements::default(),
            holes: Vec::new(),
            before_hole: None,
            moved: Vec::new(),
            zeroed_keys: ZeroedKeys::default(),
            edits: Vec::new(),
            summary: RepairSummary::default(),
        }
    }

    fn add_action(&mut self, kind: &'static str, range: Range<u64>, message: &str) {
        self.summary.actions.push(RepairNote::new(kind, &self.file, range, message));
    }
}
