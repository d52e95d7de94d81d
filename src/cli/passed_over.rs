//! Reports which files of a directory were read, and which were passed over.

use super::terminal;
use crate::diagnostics::{count, printable_path};
use crate::source::{PassedOver, Source};

const MAX_LISTED: usize = 10;

pub(super) fn print(source: &Source) {
    let mut others: Vec<_> = source.passed_over.iter().collect();
    if let Some(chosen) = &source.chosen {
        let dump = others.iter().position(|other| other.is_dump_beside_aof()).map(|index| others.remove(index));
        let not = dump.map(|dump| format!(", not {}: {}", printable_path(&dump.path), dump.reason));
        terminal::note(format_args!("reading {}{}", printable_path(chosen), not.unwrap_or_default()));
    }
    for other in others.iter().take(MAX_LISTED) {
        terminal::note(format_args!("passing over {}: {}", printable_path(&other.path), other.reason));
    }
    if others.len() > MAX_LISTED {
        let more = count((others.len() - MAX_LISTED) as u64, "");
        terminal::note(format_args!("passing over {more} more, which `rdbkit check --json` lists"));
    }
    if let Some(manifest) = &source.parent_manifest {
        terminal::note(format_args!("this is only one file of the multi-part AOF {}", printable_path(manifest)));
    }
}

pub(super) fn as_json(passed_over: &[PassedOver]) -> serde_json::Value {
    let as_json =
        |other: &PassedOver| serde_json::json!({"path": other.path.to_string_lossy(), "reason": other.reason});
    passed_over.iter().map(as_json).collect()
}
