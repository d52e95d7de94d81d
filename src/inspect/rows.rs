//! Decides which rows of a listing are shown.

use std::collections::VecDeque;

use crate::diagnostics::{Error, Finding, Result};
use crate::encoding::glob;
use crate::rdb::read::Annotation;

/// The number of rows shown on each side of the requested offset, in addition to the first rows of their record.
const CONTEXT_ROWS: usize = 12;
/// Rows up to this many bytes before the requested offset may be among those shown.
const CONTEXT_BYTES: u64 = 4096;
/// The maximum number of bytes that a row stores.
const MAX_ROW_BYTES: usize = 64;

/// The portion of a file to show.
pub(crate) enum Focus {
    Everything,
    At(u64),
    /// The keys that match one of these patterns, or the commands that name such a key.
    Keys(Vec<Vec<u8>>),
}

impl Focus {
    pub(super) fn is_on_keys(&self) -> bool {
        matches!(self, Focus::Keys(_))
    }

    pub(super) fn matches_key(&self, key: &[u8]) -> bool {
        matches!(self, Focus::Keys(globs) if globs.iter().any(|pattern| glob::matches(pattern, key)))
    }
}

pub(crate) enum Row {
    Bytes {
        offset: u64,
        /// For a row inside a compressed string, the offset in the decompressed content.
        inner: Option<usize>,
        /// The first few of the row's `length` bytes.
        start: Vec<u8>,
        length: usize,
        depth: u8,
        meaning: String,
        /// Whether the row contains the requested offset.
        is_focus: bool,
    },
    /// Rows were left out.
    Gap,
    Finding(Finding),
}

/// What a listing contained.
#[derive(Default)]
pub(crate) struct ListingSummary {
    pub(crate) has_rows: bool,
    pub(crate) has_damage: bool,
}

pub(super) struct RowFilter<'a> {
    pub(super) focus: &'a Focus,
    show: &'a mut (dyn FnMut(&Row) -> Result<()> + Send),
    /// The latest rows before the focus.
    recent: VecDeque<Row>,
    /// The first two rows of the current record, once they have left `recent`.
    record_head: Vec<Row>,
    /// The number of rows still to show, once the focus has been reached.
    rows_left: Option<usize>,
    failure: Option<Error>,
    summary: ListingSummary,
}

impl<'a> RowFilter<'a> {
    pub(super) fn new(focus: &'a Focus, show: &'a mut (dyn FnMut(&Row) -> Result<()> + Send)) -> Self {
        RowFilter {
            focus,
            show,
            recent: VecDeque::new(),
            record_head: Vec::new(),
            rows_left: None,
            failure: None,
            summary: ListingSummary::default(),
        }
    }

    /// Whether any row that ends at or before `end` may be shown. If not, the caller can skip those bytes.
    pub(super) fn may_show_before(&self, end: u64) -> bool {
        !matches!(self.focus, Focus::At(offset) if end.saturating_add(CONTEXT_BYTES) < *offset)
    }

    pub(super) fn add(&mut self, note: Annotation<'_>) {
        let end = note.offset + if note.inner.is_some() { 0 } else { note.bytes.len() as u64 };
        match (self.focus, self.rows_left) {
            (_, Some(0)) => {}
            (Focus::At(offset), None) if end <= *offset => {
                if note.depth == 0 {
                    self.record_head.clear();
                }
                self.recent.push_back(row(note, false));
                if self.recent.len() > CONTEXT_ROWS {
                    let oldest = self.recent.pop_front();
                    let starts_here = self.recent.iter().any(|row| matches!(row, Row::Bytes { depth: 0, .. }));
                    self.record_head.extend(oldest.filter(|_| !starts_here && self.record_head.len() < 2));
                }
            }
            (Focus::At(_), None) => {
                self.reach_focus();
                self.emit(&row(note, true));
            }
            _ => self.emit(&row(note, false)),
        }
    }

    /// Shows a row regardless of the focus.
    pub(super) fn show_always(&mut self, note: Annotation<'_>) {
        let range = note.offset..note.offset + note.bytes.len() as u64;
        let is_focus = matches!(self.focus, Focus::At(offset) if range.contains(offset));
        self.reach_focus();
        self.emit(&row(note, is_focus));
    }

    /// Adds a finding. If it lies before the rows shown around an offset, it is left out too.
    pub(super) fn add_finding(&mut self, finding: Finding) {
        match (self.focus, self.rows_left) {
            (Focus::At(offset), None) if finding.offset < Some(*offset) => self.recent.push_back(Row::Finding(finding)),
            _ => self.show_finding(finding),
        }
    }

    /// Shows a finding regardless of the focus, because nothing after it can be decoded.
    pub(super) fn show_finding(&mut self, finding: Finding) {
        self.reach_focus();
        self.emit(&Row::Finding(finding));
    }

    /// Shows the rows buffered before the focus, and starts counting the rows after it.
    fn reach_focus(&mut self) {
        if matches!(self.focus, Focus::At(_)) && self.rows_left.is_none() {
            let gap = (!self.record_head.is_empty()).then_some(Row::Gap);
            let rows: Vec<_> = self.record_head.drain(..).chain(gap).chain(self.recent.drain(..)).collect();
            rows.iter().for_each(|row| self.emit(row));
            self.rows_left = Some(CONTEXT_ROWS + 1);
        }
    }

    fn emit(&mut self, row: &Row) {
        self.rows_left = self.rows_left.map(|rows_left| rows_left.saturating_sub(1));
        self.summary.has_damage |= matches!(row, Row::Finding(finding) if finding.is_error());
        self.summary.has_rows = true;
        if self.failure.is_none() {
            self.failure = (self.show)(row).err();
        }
    }

    /// Fails if there is no point in reading further.
    pub(super) fn stop_if_done(&self) -> Result<()> {
        if self.failure.is_some() || self.rows_left == Some(0) { Err(Error::stop_reading()) } else { Ok(()) }
    }

    pub(super) fn finish(mut self, outcome: Result<()>) -> Result<ListingSummary> {
        if self.stop_if_done().is_ok()
            && let Err(error) = outcome
        {
            self.show_finding(error.into_finding()?);
        }
        self.failure.map_or(Ok(self.summary), Err)
    }
}

fn row(note: Annotation<'_>, is_focus: bool) -> Row {
    let Annotation { offset, inner, bytes, depth, meaning } = note;
    let start = bytes[..bytes.len().min(MAX_ROW_BYTES)].to_vec();
    Row::Bytes { offset, inner, start, length: bytes.len(), depth, meaning: meaning.to_string(), is_focus }
}
