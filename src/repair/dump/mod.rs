//! Repairing a dump record by record: what is sound stays where it is, and the rest is recomputed or left out.

mod databases;
mod holes;
mod names;
mod records;
mod repeats;
mod search;
mod stream;

use std::collections::{HashMap, HashSet, VecDeque};
use std::ops::Range;
use std::path::PathBuf;

use self::databases::{Moved, Section};
use self::holes::Hole;
use self::names::Names;
use self::records::{Found, Kind, Records};
use self::search::Resume;
pub(super) use self::search::starts_commands;
use super::account::{Account, Note};
use super::draft::{Draft, Original};
use super::window::Window;
use super::{Mode, checksum};
use crate::diagnostics::{Result, fault};
use crate::io::Input;
use crate::io::repeats::Sightings;
use crate::model::Version;
use crate::rdb::format::{HEADER_LENGTH, opcode};
use crate::rdb::read::{Framer, Limits};
use crate::rdb::write::push_length;

/// Damage can read as a few records before it shows, so this many can still be taken back.
const UNSETTLED: usize = 8;
/// A lost header is replaced by no older one than this, which Redis 5 writes.
const OLDEST_GUESS: Version = Version(9);

pub(super) struct Rules {
    pub(super) mode: Mode,
    pub(super) limits: Limits,
    /// `None` if the header is lost.
    pub(super) version: Option<Version>,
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
        self.edits.into_iter().for_each(|(range, bytes)| draft.replace(range, bytes));
        self.seal.into_iter().for_each(|range| draft.seal(range));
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

struct Survey<'i> {
    records: Records<'i>,
    file: PathBuf,
    start: u64,
    version: Version,
    limits: Limits,
    truncates: bool,
    has_lost_header: bool,

    recent: VecDeque<Found>,
    /// The end of the last record or hole before those.
    settled_to: u64,
    names: Names,
    section: Section,
    /// The offset and database of each `SELECT`.
    selects: Vec<(u64, u32)>,
    libraries: HashSet<String>,
    sightings: Sightings,
    /// The digests of the keys that are repeated, by offset.
    contents: HashMap<u64, Option<u128>>,
    is_preamble: bool,
    needs_version: Version,
    has_compact_back_lengths: bool,

    holes: Vec<Hole>,
    /// The index of the last hole that was searched through, and the section before it.
    before_hole: Option<(usize, Section)>,
    moved: Vec<Moved>,
    /// The keys to look at first, if the checksum proves wrong.
    suspects: Vec<Note>,
    edits: Vec<(Range<u64>, Vec<u8>)>,
    account: Account,
}

/// The end mark and checksum of the damaged dump.
struct Ending {
    /// Empty if they are lost.
    range: Range<u64>,
    is_sum_wrong: bool,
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
            recent: VecDeque::new(),
            settled_to: start,
            names: Names::default(),
            section: Section::default(),
            selects: Vec::new(),
            libraries: HashSet::new(),
            sightings: Sightings::default(),
            contents: HashMap::new(),
            is_preamble: false,
            needs_version: OLDEST_GUESS,
            has_compact_back_lengths: false,
            holes: Vec::new(),
            before_hole: None,
            moved: Vec::new(),
            suspects: Vec::new(),
            edits: Vec::new(),
            account: Account::default(),
        }
    }

    fn run(mut self) -> Result<Repaired> {
        let (mut next, mut first_end) = (Resume::Records(self.start + HEADER_LENGTH as u64), None);
        if self.has_lost_header {
            next = self.skip_hole(self.start, &fault!(BadSignature, self.start, "the header is lost"))?;
        }
        let ending = loop {
            let at = match next {
                Resume::Records(at) => at,
                Resume::End(end) => break Ending { range: end..end, is_sum_wrong: false },
            };
            if self.recent.is_empty() {
                self.settled_to = at;
            }
            next = match self.records.read(at)? {
                Ok(Found { kind: Kind::End, range, .. }) => {
                    let is_first = first_end.is_none() && self.holes.is_empty();
                    first_end.get_or_insert(range.end);
                    match self.ending(range.clone(), is_first)? {
                        Some(ending) => break ending,
                        None => self.early_end(range)?,
                    }
                }
                Ok(found) => self.record(found)?,
                Err(_) if self.is_cut_in_checksum(at)? => {
                    let range = at..self.records.window.size();
                    self.act("complete-checksum", range.clone(), "complete the checksum, in which the file was cut");
                    break Ending { range, is_sum_wrong: false };
                }
                Err(fault) => self.skip_hole(at, &fault)?,
            };
        };
        self.finish(ending, first_end)
    }

    fn record(&mut self, mut found: Found) -> Result<Resume> {
        let (range, next) = (found.range.clone(), Resume::Records(found.range.end));
        match &found.kind {
            Kind::Key(_) if found.fault.as_ref().is_some_and(stream::is_miscounted) => self.recount(&mut found)?,
            Kind::Library(name) if !self.libraries.insert(name.clone()) => {
                found.fault = Some(fault!(BadFunction, range.start, "the function library {name} is there twice"));
            }
            Kind::Fact { is_preamble: true } => self.is_preamble = true,
            _ => {}
        }
        let Some(fault) = found.fault.take() else {
            if let Kind::Key(_) = found.kind {
                self.sightings.add(self.records.framer.db(), &self.records.name, range.start);
                self.note_zeros_in(range)?;
            }
            self.recent.push_back(found);
            if self.recent.len() > UNSETTLED {
                self.recent.pop_front().iter().for_each(|oldest| self.settle(oldest));
            }
            return Ok(next);
        };
        let is_hint = found.kind == Kind::Hint;
        if self.truncates && !is_hint || !self.starts_a_run(range.end, range.end, false)? {
            return self.skip_hole(range.start, &fault);
        }
        if is_hint {
            self.act("drop-size-hint", range.clone(), "drop a size hint that no server could follow");
            self.edits.push((range, Vec::new()));
        } else {
            self.skip_record(&found, &fault)?;
        }
        Ok(next)
    }

    fn recount(&mut self, found: &mut Found) -> Result<()> {
        if found.range.end - found.range.start > self.limits.max_string {
            return Ok(());
        }
        let recounted = self.records.with_key(found.range.clone(), |record| {
            stream::recount(&record.value).map(|bytes| (record.value.offset(), bytes))
        })?;
        if let Some((offset, bytes)) = recounted.flatten()
            && let Some(fault) = found.fault.take()
        {
            let message = format!("recompute the counters: {}", fault.message);
            let note = Note::new("recount-stream", &self.file, found.range.clone(), message);
            self.account.actions.push(note.about(self.records.framer.db(), [self.records.name.clone()]));
            self.edits.push((offset..found.range.end, bytes));
        }
        Ok(())
    }

    /// Counts `found` as a real record.
    fn settle(&mut self, found: &Found) {
        self.settled_to = found.range.end;
        self.needs_version = self.needs_version.max(found.since);
        self.has_compact_back_lengths |= found.has_compact_back_lengths;
        match found.kind {
            Kind::Key(name) => {
                self.names.add(name);
                self.section.keys += 1;
            }
            Kind::Select { db, keys } => {
                let section = std::mem::replace(&mut self.section, Section::new(db, keys));
                self.moved.extend(section.close(found.range.start, Some(db), &self.file, &mut self.account));
                self.selects.push((found.range.start, db));
            }
            _ => {}
        }
    }

    fn settle_all(&mut self) {
        while let Some(found) = self.recent.pop_front() {
            self.settle(&found);
        }
    }

    /// `None` if the end mark in `range` is damage. The checksum can speak only for a first one with no hole before it.
    fn ending(&mut self, range: Range<u64>, is_first: bool) -> Result<Option<Ending>> {
        let is_summed = is_first && self.version.has_checksum();
        let original = &self.records.window.original;
        let difference = if is_summed { checksum::difference(original, self.start..range.end)? } else { None };
        let is_end = difference == Some(0)
            || self.is_end_at(range.end)?
            || is_first && difference.is_none() && self.is_preamble
            || self.records.window.find(range.end, |byte| byte != 0)? == self.records.window.size();
        Ok(is_end.then_some(Ending { range, is_sum_wrong: difference > Some(0) }))
    }

    fn early_end(&mut self, range: Range<u64>) -> Result<Resume> {
        let fits_a_value = |hole: &Hole| range.end - hole.range.end <= self.limits.max_string;
        if self.holes.last().is_some_and(fits_a_value)
            && self.starts_a_run(range.end, range.end, true)?
            && self.disown_nested_dump(range.end)
        {
            return Ok(Resume::Records(range.end));
        }
        let fault = fault!(EarlyEnd, range.start, "an end mark stands before the end");
        self.skip_hole(range.start, &fault)
    }

    /// Whether the file ends in an end mark at `at`, and the start of the right checksum.
    fn is_cut_in_checksum(&self, at: u64) -> Result<bool> {
        let original = &self.records.window.original;
        if original.size.saturating_sub(at) >= search::TRAILER || !self.holes.is_empty() {
            return Ok(false);
        }
        let [opcode::END, stored @ ..] = &original.read(at..original.size)?[..] else { return Ok(false) };
        Ok(checksum::sum(original, self.start..at + 1)?.to_le_bytes().starts_with(stored))
    }

    fn act(&mut self, kind: &'static str, range: Range<u64>, message: &str) {
        self.account.actions.push(Note::new(kind, &self.file, range, message));
    }

    /// The oldest that has all that was kept, so that the server that wrote it can read it.
    fn guess_version(&self) -> Version {
        match self.needs_version {
            version if !self.has_compact_back_lengths || version.allows_compact_back_lengths() => version,
            version if version <= Version::LAST_SHARED => Version::FIRST_VALKEY,
            version => version.max(Version(14)),
        }
    }

    fn finish(mut self, ending: Ending, first_end: Option<u64>) -> Result<Repaired> {
        let Ending { range, is_sum_wrong } = ending;
        self.settle_all();
        let section = std::mem::take(&mut self.section);
        self.moved.extend(section.close(range.start, None, &self.file, &mut self.account));
        self.drop_repeats()?;
        if self.has_lost_header {
            self.version = self.guess_version();
            let message = format!("write the header {}, the oldest that fits the keys", self.version);
            self.act("write-header", self.start..self.start, &message);
            self.edits.push((self.start..self.start, self.version.to_string().into_bytes()));
        }
        let has_holes = !self.holes.is_empty();
        for Hole { range, note, doubts } in std::mem::take(&mut self.holes) {
            if !range.is_empty() {
                self.act("skip-records", range.clone(), "leave this out");
            }
            self.account.lose(note);
            self.account.doubtful.extend(doubts);
            self.edits.push((range, Vec::new()));
        }
        // A hole outvotes the edit of a record that was taken back.
        self.edits.sort_by_key(|(range, _)| (range.start, !range.is_empty(), std::cmp::Reverse(range.end)));
        for Moved { range, db } in &self.moved {
            let mut select = vec![opcode::SELECT_DB];
            push_length(&mut select, (*db).into());
            self.edits.push((range.start..range.start, select));
        }
        if is_sum_wrong {
            self.account.doubtful.append(&mut self.suspects);
            let message = "the checksum is wrong, and the damage cannot be placed: any key may hold changed bytes";
            self.account.doubtful.push(Note::new("checksum-mismatch", &self.file, self.start..range.start, message));
            self.account.lose(Note::new(
                "checksum-mismatch",
                &self.file,
                range.start + 1..range.end,
                "the old checksum",
            ));
        }
        let is_whole = range.end - range.start == if self.version.has_checksum() { search::TRAILER } else { 1 };
        let mut seal = None;
        if has_holes || is_sum_wrong || !is_whole || !self.edits.is_empty() {
            self.edits.push((range.clone(), vec![opcode::END]));
            seal = self.version.has_checksum().then_some(range.end..range.end);
        }
        if seal.is_some() && (has_holes || is_sum_wrong) {
            self.act("write-checksum", range.clone(), "write a new checksum, which vouches for no key's past");
        }
        let has_data = self.names.count > 0 || !self.libraries.is_empty();
        let Survey { account, is_preamble, edits, .. } = self;
        Ok(Repaired { account, end: range.end, first_end, is_preamble, has_data, edits, seal })
    }
}
