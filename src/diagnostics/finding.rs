//! A fault with its file and key, as reports show it.

use std::fmt;
use std::path::{Path, PathBuf};

use super::{Code, Fault, printable_path, quoted, shell_word};

/// Whether a finding changes the verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// Worth knowing; the verdict stands.
    Warning,
    /// The source is damaged, cannot be read, or fails a rule.
    Error,
}

impl Severity {
    /// `warning` or `error`.
    pub fn name(self) -> &'static str {
        match self {
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }
}

/// What a finding means for a job. Whoever makes the finding decides it, and no job decides otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Policy {
    /// The keys cannot be known for certain, so every job stops.
    Fatal,
    /// The keys are certain, and mostly some server loads them. `check` calls it damage, a reader warns, and a writer
    /// corrects it.
    Tolerated,
    Warning,
}

/// One thing that is wrong with a source, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// Whether it changes the verdict.
    pub severity: Severity,
    /// What kind of thing it is.
    pub code: Code,
    /// The particulars, for people. Safe to print on a terminal.
    pub message: String,
    /// The file in which it lies: for a multi-part log, the part.
    pub file: PathBuf,
    /// Bytes from the start of the file, after any decompression.
    pub offset: Option<u64>,
    /// The database of `key`.
    pub db: Option<u32>,
    /// The key that it concerns.
    pub key: Option<Vec<u8>>,
    /// A next step that is more exact than that of the code.
    pub(crate) cure: Option<Box<str>>,
    pub(crate) policy: Policy,
}

impl Finding {
    pub(crate) fn new(code: Code, file: &Path, message: impl Into<String>) -> Self {
        Finding {
            severity: Severity::Error,
            code,
            message: message.into(),
            file: file.to_owned(),
            offset: None,
            db: None,
            key: None,
            cure: None,
            policy: Policy::Fatal,
        }
    }

    pub(crate) fn of(fault: &Fault, file: &Path) -> Self {
        Finding::new(fault.code, file, fault.message.as_str()).at(fault.offset)
    }

    pub(crate) fn at(self, offset: u64) -> Self {
        Finding { offset: Some(offset), ..self }
    }

    pub(crate) fn in_key(self, db: u32, key: &[u8]) -> Self {
        Finding { db: Some(db), key: Some(key.to_vec()), ..self }
    }

    pub(crate) fn warning(self) -> Self {
        Finding { severity: Severity::Warning, policy: Policy::Warning, ..self }
    }

    pub(crate) fn tolerated(self) -> Self {
        Finding { policy: Policy::Tolerated, ..self }
    }

    pub(crate) fn with_cure(self, cure: impl Into<Box<str>>) -> Self {
        Finding { cure: Some(cure.into()), ..self }
    }

    /// The warning that a job gives as it goes on, or the error that stops it.
    pub(crate) fn for_a_reader(self) -> Result<Finding, Finding> {
        let outcome = match (self.policy, self.code) {
            (Policy::Fatal, _) => return Err(self),
            (Policy::Warning, _) => "",
            (_, Code::Truncated | Code::OpenTransaction) => "; all before it was read",
            (_, Code::BadManifest | Code::TextEncoding) => "; `rdbkit repair` mends that",
            (_, Code::BadClusterConfig) => "",
            _ => "; it was read all the same",
        };
        Ok(Finding { severity: Severity::Warning, message: self.message + outcome, ..self })
    }

    pub(crate) fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// What to do about it, with commands that name `source`.
    pub fn next_step(&self, source: &Path) -> String {
        self.cure.as_deref().unwrap_or(self.code.cure()).replace("SOURCE", &shell_word(source))
    }

    /// The file, the offset and the key, as far as they are known.
    pub(crate) fn place(&self) -> String {
        let mut place = printable_path(&self.file);
        if let Some(offset) = self.offset {
            place += &format!(", offset {offset}");
        }
        if let Some(db) = self.db {
            place += &format!(", db {db}");
        }
        if let Some(key) = &self.key {
            place += &format!(", key {}", quoted(key));
        }
        place
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} [{}]", self.place(), self.message, self.code)
    }
}
