//! Repairing a dump record by record: what is sound stays where it is, and the rest is recomputed or left out.

mod databases;
mod ending;
mod finish;
mod header;
mod holes;
mod members;
mod names;
mod records;
mod repeats;
mod search;
mod stream;
mod suspects;
mod walk;

use std::collections::{HashMap, VecDeque};
use std::ops::Range;
use std::path::PathBuf;

use self::databases::{Moved, Section};
use self::header::Needs;
use self::holes::Hole;
use self::names::Names;
use self::records::{Found, Records};
pub(super) use self::search::starts_commands;
use self::suspects::Suspects;
use super::Mode;
use super::account::{Account, Note};
use super::draft::{Draft, Original};
use super::window::Window;
use crate::diagnostics::Result;
use crate::engine::LibraryJudge;
use crate::io::Input;
use crate::io::repeats::Sightings;
use crate::model::Version;
use crate::rdb::read::{Framer, Limits};

pub(super) struct Rules {
    pub(super) mode: Mode,
    pub(super) limits: Limits,
    /// `None` if the header is lost.
    pub(super) version: Option<Version>,
    /// Whether the checksum holds, so that each byte is as its writer meant it.
    pub(super) is_summed: bool,
}

/// How a dump is to be repaired.
pub(super) struct Repaired {
    pub(super) account: Account,
    /// Just past the damaged dump.
    pub(super) end: u64,
    /// Where a first end mark put the end, rightly or not.
    pub(super) first_end: Option<u64>,
    pub(super) is_preamble: bool,
    pub(super) has_data: bool,
    edits: Vec<(Range<u64>, Vec<u8>)>,
    /// What a new checksum replaces.
    seal: Option<Range<u64>>,
}

impl Repaired {
    pub(super) fn apply(self, draft: &mut Draft, account: &mut Account) {
        for (range, bytes) in self.edits {
            draft.replace(range, bytes);
        }
        if let Some(range) = self.seal {
            draft.seal(range);
        }
        account.append(self.account);
    }

    fn lost_bytes(&self) -> u64 {
        self.account.lost.iter().map(Note::length).sum()
    }
}

/// For the dump that starts at `start`.
pub(super) fn repair(original: &Original, start: u64, rules: &Rules) -> Result<Repaired> {
    let survey = |version| {
        let mut no_input = Input::from_bytes(&original.path, Vec::new());
        let records = Records::new(Window::new(original), Framer::new(&mut no_input, version, rules.limits)?);
        Survey::new(records, start, version, rules).run()
    };
    let first = survey(rules.version.unwrap_or(Version::NEWEST_REDIS))?;
    if rules.version.is_some() || first.account.lost.len() <= 1 {
        return Ok(first);
    }
    // The two dialects give some type bytes different meanings.
    let second = survey(Version::NEWEST_VALKEY)?;
    Ok(if second.lost_bytes() < first.lost_bytes() { second } else { first })
}

/// One pass over a damaged dump, which `walk` leads and `finish` turns into edits.
struct Survey<'i> {
    records: Records<'i>,
    file: PathBuf,
    start: u64,
    version: Version,
    limits: Limits,
    truncates: bool,
    has_lost_header: bool,
    is_summed: bool,

    /// The latest records, which may yet prove to be damage.
    recent: VecDeque<Found>,
    /// The end of the last record or hole before those.
    settled_to: u64,
    names: Names,
    section: Section,
    /// The offset and database of each `SELECT`.
    selects: Vec<(u64, u32)>,
    libraries: LibraryJudge,
    has_libraries: bool,
    sightings: Sightings,
    /// The digests of the keys that are repeated, by offset.
    contents: HashMap<u64, Option<u128>>,
    is_preamble: bool,
    /// The aux fields that say which primary's data this is.
    replication_fields: Vec<Range<u64>>,
    needs: Needs,

    holes: Vec<Hole>,
    /// The index of the last hole that was searched through, and the section before it.
    before_hole: Option<(usize, Section)>,
    moved: Vec<Moved>,
    suspects: Suspects,
    edits: Vec<(Range<u64>, Vec<u8>)>,
    account: Account,
}

impl<'i> Survey<'i> {
    fn new(records: Records<'i>, start: u64, version: Version, rules: &Rules) -> Self {
        Survey {
            file: records.window.original.path.clone(),
            records,
            start,
            version,
            limits: rules.limits,
            truncates: rules.mode == Mode::Truncate,
            has_lost_header: rules.version.is_none(),
            is_summed: rules.is_summed,
            recent: VecDeque::new(),
            settled_to: start,
            names: Names::default(),
            section: Section::default(),
            selects: Vec::new(),
            libraries: LibraryJudge::default(),
            has_libraries: false,
            sightings: Sightings::default(),
            contents: HashMap::new(),
            is_preamble: false,
            replication_fields: Vec::new(),
            needs: Needs::default(),
            holes: Vec::new(),
            before_hole: None,
            moved: Vec::new(),
            suspects: Suspects::default(),
            edits: Vec::new(),
            account: Account::default(),
        }
    }

    fn act(&mut self, kind: &'static str, range: Range<u64>, message: &str) {
        self.account.actions.push(Note::new(kind, &self.file, range, message));
    }
}
