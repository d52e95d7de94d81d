//! Which rows of a listing are shown.

use std::collections::VecDeque;

use crate::diagnostics::{Error, Finding, Result};
use crate::encoding::glob;
use crate::rdb::read::Note;

/// Around an offset, this many rows are shown on each side, after the first few of their record.
const AROUND: usize = 12;
/// Bytes before an offset whose rows may still be among those.
const LEAD: u64 = 4096;
/// A row keeps this many of its bytes.
const KEPT_BYTES: usize = 64;

pub(crate) enum Focus {
    Everything,
    At(u64),
    /// The keys that match, or the commands that name one.
    Keys(Vec<Vec<u8>>),
}

impl Focus {
    pub(super) fn is_on_keys(&self) -> bool {
        matches!(self, Focus::Keys(_))
    }

    pub(super) fn names(&self, key: &[u8]) -> bool {
        matches!(self, Focus::Keys(globs) if globs.iter().any(|pattern| glob::matches(pattern, key)))
    }
}

pub(crate) enum Row {
    Bytes {
        offset: u64,
        /// Inside a compressed string: the offset in its content.
        inner: Option<usize>,
        /// The first of the row's `length` bytes.
        start: Vec<u8>,
        length: usize,
        depth: u8,
        meaning: String,
        /// Whether it holds the offset that was asked for.
        is_focus: bool,
    },
    /// Rows were left out.
    Gap,
    Finding(Finding),
}

/// What the rows of a listing came to.
#[derive(Default)]
pub(crate) struct Shown {
    pub(crate) has_rows: bool,
    pub(crate) has_damage: bool,
}

pub(super) struct Window<'a> {
    pub(super) focus: &'a Focus,
    show: &'a mut (dyn FnMut(&Row) -> Result<()> + Send),
    /// Before the focus: the latest rows, and the first two of their record if those are no longer among them.
    recent: VecDeque<Row>,
    record_head: Vec<Row>,
    /// Once the focus has been met: how many more rows to show.
    left: Option<usize>,
    failure: Option<Error>,
    shown: Shown,
}

impl<'a> Window<'a> {
    pub(super) fn new(focus: &'a Focus, show: &'a mut (dyn FnMut(&Row) -> Result<()> + Send)) -> Self {
        let (recent, record_head) = Default::default();
        Window { focus, show, recent, record_head, left: None, failure: None, shown: Shown::default() }
    }

    /// With `false`, all that ends at or before `end` can be passed over.
    pub(super) fn may_show_before(&self, end: u64) -> bool {
        !matches!(self.focus, Focus::At(offset) if end.saturating_add(LEAD) < *offset)
    }

    pub(super) fn note(&mut self, note: Note<'_>) {
        let end = note.offset + if note.inner.is_some() { 0 } else { note.bytes.len() as u64 };
        match (self.focus, self.left) {
            (_, Some(0)) => {}
            (Focus::At(offset), None) if end <= *offset => {
                if note.depth == 0 {
                    self.record_head.clear();
                }
                self.recent.push_back(row(note, false));
                if self.recent.len() > AROUND {
                    let oldest = self.recent.pop_front();
                    let starts_here = self.recent.iter().any(|row| matches!(row, Row::Bytes { depth: 0, .. }));
                    self.record_head.extend(oldest.filter(|_| !starts_here && self.record_head.len() < 2));
                }
            }
            (Focus::At(_), None) => {
                self.open();
                self.emit(&row(note, true));
            }
            _ => self.emit(&row(note, false)),
        }
    }

    /// Shown whatever the focus.
    pub(super) fn always(&mut self, note: Note<'_>) {
        let is_focus = matches!(self.focus, Focus::At(offset) if (note.offset..note.offset + note.bytes.len() as u64).contains(offset));
        self.open();
        self.emit(&row(note, is_focus));
    }

    /// One that lies before the rows around an offset is left out with them.
    pub(super) fn finding(&mut self, finding: Finding) {
        match (self.focus, self.left) {
            (Focus::At(offset), None) if finding.offset < Some(*offset) => self.recent.push_back(Row::Finding(finding)),
            _ => self.last_finding(finding),
        }
    }

    /// One after which nothing can be decoded, so that it matters wherever the focus is.
    pub(super) fn last_finding(&mut self, finding: Finding) {
        self.open();
        self.emit(&Row::Finding(finding));
    }

    fn open(&mut self) {
        if matches!(self.focus, Focus::At(_)) && self.left.is_none() {
            let gap = (!self.record_head.is_empty()).then_some(Row::Gap);
            let rows: Vec<_> = self.record_head.drain(..).chain(gap).chain(self.recent.drain(..)).collect();
            rows.iter().for_each(|row| self.emit(row));
            self.left = Some(AROUND + 1);
        }
    }

    fn emit(&mut self, row: &Row) {
        self.left = self.left.map(|left| left.saturating_sub(1));
        self.shown.has_damage |= matches!(row, Row::Finding(finding) if finding.is_error());
        self.shown.has_rows = true;
        if self.failure.is_none() {
            self.failure = (self.show)(row).err();
        }
    }

    /// Fails if there is no point in reading on.
    pub(super) fn check(&self) -> Result<()> {
        if self.failure.is_some() || self.left == Some(0) { Err(Error::enough()) } else { Ok(()) }
    }

    pub(super) fn finish(mut self, outcome: Result<()>) -> Result<Shown> {
        if self.check().is_ok()
            && let Err(error) = outcome
        {
            self.last_finding(error.into_finding()?);
        }
        self.failure.map_or(Ok(self.shown), Err)
    }
}

fn row(note: Note<'_>, is_focus: bool) -> Row {
    let Note { offset, inner, bytes, depth, meaning } = note;
    let start = bytes[..bytes.len().min(KEPT_BYTES)].to_vec();
    Row::Bytes { offset, inner, start, length: bytes.len(), depth, meaning: meaning.to_string(), is_focus }
}
