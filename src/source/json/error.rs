//! Errors in JSON records, and their positions.

use std::path::Path;

use crate::diagnostics::{Code, Fault, Finding, printable};

/// Where a record starts.
#[derive(Clone, Copy)]
pub(super) struct RecordStart {
    pub(super) offset: u64,
    /// The line number, counted from 1.
    pub(super) line: u64,
}

/// An error in a record.
#[derive(Debug)]
pub(super) struct RecordError {
    pub(super) message: String,
    /// The number of lines between the record's start and the error.
    pub(super) line_offset: u64,
    pub(super) key: Option<(u32, Vec<u8>)>,
}

impl RecordError {
    pub(super) fn into_finding(self, file: &Path, start: RecordStart) -> Finding {
        let message = format!("line {}: {}", start.line + self.line_offset, printable(self.message.as_bytes()));
        let finding = Finding::new(Code::BadRecord, file, message).at(start.offset);
        self.key.map_or(finding.clone(), |(db, key)| finding.in_key(db, &key))
    }
}

impl From<String> for RecordError {
    fn from(message: String) -> Self {
        RecordError { message, line_offset: 0, key: None }
    }
}

impl From<&str> for RecordError {
    fn from(message: &str) -> Self {
        message.to_owned().into()
    }
}

impl From<Fault> for RecordError {
    fn from(fault: Fault) -> Self {
        fault.message.as_str().into()
    }
}

impl From<serde_json::Error> for RecordError {
    fn from(error: serde_json::Error) -> Self {
        // serde_json counts lines from the start of the record, and its message can quote a whole value.
        let text = error.to_string();
        let message = text.rsplit_once(" at line ").map_or(&*text, |(message, _)| message).chars().take(400).collect();
        RecordError { message, line_offset: error.line().saturating_sub(1) as u64, key: None }
    }
}
