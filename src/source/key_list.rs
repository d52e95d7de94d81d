//! A list of exact key names, as `--keys-from` reads it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::encoding::text;

/// Names to select. It also records which of them were found.
#[derive(Debug, Default)]
pub(crate) struct KeyList {
    /// Each line, and whether a key of that name was selected.
    lines: Vec<(Box<[u8]>, AtomicBool)>,
    /// The index in `lines` for each name. A line may stand for two names.
    names: HashMap<Box<[u8]>, usize, foldhash::fast::RandomState>,
}

impl KeyList {
    pub(crate) const MAX_FILE_SIZE: u64 = 1 << 30;

    /// Adds one name for each line of `saved` that is not empty. Spaces are part of a name.
    pub(crate) fn add_lines(&mut self, saved: &[u8]) {
        for line in text::lines(&text::decode(saved)) {
            // Joining files leaves a byte-order mark where each one started.
            let line = line.strip_prefix(text::BYTE_ORDER_MARK).unwrap_or(line);
            // This is how `export --format keys` writes a name that is not plain text.
            let decoded = line.strip_prefix(b"base64:").and_then(|encoded| STANDARD.decode(encoded).ok());
            let name = decoded.as_deref().unwrap_or(line);
            if line.is_empty() || self.names.contains_key(name) {
                continue;
            }
            self.names.insert(name.into(), self.lines.len());
            // Bytes that are not UTF-8 may be a binary name, or text that Excel or Notepad saved.
            if str::from_utf8(line).is_err() {
                self.names.entry(text::from_windows_1252(line).into_bytes().into()).or_insert(self.lines.len());
            }
            self.lines.push((line.into(), AtomicBool::new(false)));
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// Returns whether `name` is listed, and if so marks it as found.
    pub(super) fn select(&self, name: &[u8]) -> bool {
        self.names.get(name).inspect(|&&index| self.lines[index].1.store(true, Ordering::Relaxed)).is_some()
    }

    /// Returns the lines for which no key was selected, in their order.
    pub(crate) fn missing(&self) -> impl Iterator<Item = &[u8]> {
        self.lines.iter().filter(|(_, is_found)| !is_found.load(Ordering::Relaxed)).map(|(line, _)| &**line)
    }
}
