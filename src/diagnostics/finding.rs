//! A fault with its file and key, as reports show it.

use std::fmt;
use std::path::{Path, PathBuf};

use super::{Code, Fault, printable_path, quoted, shell_quote};

/// Whether a finding changes the verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// A problem that does not change the verdict.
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

/// How a finding affects an operation. It is set where the finding is created, so that all operations agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Policy {
    /// The keys cannot be read reliably, so every operation stops.
    Fatal,
    /// The keys can be read reliably, and usually some server loads them. `check` reports damage, readers warn, and
    /// writers correct it.
    Tolerated,
    Warning,
}

/// One problem in a source, and its location.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// Whether it changes the verdict.
    pub severity: Severity,
    /// The kind of problem.
    pub code: Code,
    /// A description for people. It is safe to print on a terminal.
    pub message: String,
    /// The file that has the problem. For a multi-part AOF, this is the individual file.
    pub file: PathBuf,
    /// The byte offset from the start of the file, after any decompression.
    pub offset: Option<u64>,
    /// The database of `key`.
    pub db: Option<u32>,
    /// The affected key.
    pub key: Option<Vec<u8>>,
    /// A next step that replaces the general advice of `code`.
    pub(crate) advice: Option<Box<str>>,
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
            advice: None,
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

    pub(crate) fn with_advice(self, advice: impl Into<Box<str>>) -> Self {
        Finding { advice: Some(advice.into()), ..self }
    }

    /// Returns the warning to report if reading can continue, or else the error that stops it.
    pub(crate) fn into_warning_or_error(self) -> Result<Finding, Finding> {
        let outcome = match (self.policy, self.code) {
            (Policy::Fatal, _) => return Err(self),
            (Policy::Warning, _) => "",
            (_, Code::Truncated | Code::OpenTransaction) => "; everything before it was read",
            (_, Code::BadManifest | Code::TextEncoding) => "; `rdbkit repair` can fix this",
            (_, Code::BadClusterConfig) => "",
            _ => "; it was read anyway",
        };
        Ok(Finding { severity: Severity::Warning, message: self.message + outcome, ..self })
    }

    pub(crate) fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Returns the suggested next step, with `source` as the path in its commands.
    pub fn next_step(&self, source: &Path) -> String {
        self.advice.as_deref().unwrap_or(self.code.advice()).replace("SOURCE", &shell_quote(source))
    }

    /// Formats the file, the offset and the key, as far as they are known.
    pub(crate) fn location(&self) -> String {
        let mut location = printable_path(&self.file);
        if let Some(offset) = self.offset {
            location += &format!(", offset {offset}");
        }
        if let Some(db) = self.db {
            location += &format!(", db {db}");
        }
        if let Some(key) = &self.key {
            location += &format!(", key {}", quoted(key));
        }
        location
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} [{}]", self.location(), self.message, self.code)
    }
}
