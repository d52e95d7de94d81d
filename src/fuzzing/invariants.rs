//! The invariants that hold for any source, whatever its bytes.

use std::io::Cursor;
use std::path::Path;

use crate::api::{DumpWriter, Reader, Record};
use crate::check::{self, Report, Verdict};
use crate::diagnostics::{Code, ErrorKind, Result, printable};
use crate::diff::{self, Change, Expiries};
use crate::engine::Budget;
use crate::files::Out;
use crate::inspect::{self, Focus, Row};
use crate::memory::{self, Folding};
use crate::model::{Server, Target};
use crate::rdb::footprint::MemoryModel;
use crate::rdb::read::ReadLimits;
use crate::sink::{Commands, Csv, Dump, Format, Json, JsonStyle, TargetSettings};
use crate::source::{FileContent, Options, Prepared, Selection, Source, SourceFile};
use crate::transfer::Transfer;

pub(super) const NOW_MS: i64 = 1_800_000_000_000;

/// Returns options with low limits, so that no input is slow merely because it may use a lot of memory.
pub(super) fn options() -> Options {
    Options {
        limits: ReadLimits { max_string: 1 << 20, ..ReadLimits::default() },
        max_memory: Some(Budget::used() + (32 << 20)),
        now_ms: NOW_MS,
        allow_loss: true,
        ..Options::default()
    }
}

/// Returns an in-memory source. It has no directory, so it cannot refer to other files.
pub(super) fn source(bytes: &[u8]) -> Source {
    let path = Path::new("input");
    let options = options();
    let size = bytes.len() as u64;
    let bytes = bytes.to_vec();
    let file = SourceFile::from_generator(path, None, &options, size, move || Box::new(Cursor::new(bytes.clone())));
    Source::from_files(path, vec![file], options)
}

/// Returns one of the known servers, chosen by the input.
pub(super) fn any_target(bytes: &[u8]) -> Target {
    Server::ALL[bytes.iter().map(|&byte| usize::from(byte)).sum::<usize>() % Server::ALL.len()].into()
}

/// Asserts that the library's views of `bytes` do not panic, and that whatever its writer accepts is a valid dump.
fn copy_through_the_library(bytes: &[u8]) {
    let mut copy = Vec::new();
    let mut writer = DumpWriter::new(&mut copy, &any_target(bytes).server.id()).expect("a known server");
    for record in Reader::from(source(bytes)).flatten() {
        if let Record::Key(key) = &record {
            drop(format!("{:?}", key.value()));
        }
        let _ = writer.write_record(&record);
    }
    writer.finish().expect("bytes in memory can be written");
    assert_is_valid(&copy);
}

/// Asserts that no reader panics on `bytes`, and that a source that passes `check` can be exported and converted.
pub(super) fn run_all_readers(bytes: &[u8]) {
    let source = source(bytes);
    let all = Selection::default();
    if source.files[0].open().is_ok_and(|opened| opened.content == FileContent::Manifest) {
        return;
    }
    let is_valid = check(bytes).is_ok_and(|report| report.verdict() == Verdict::Ok);
    let _ = inspect::inspect(&source, &Focus::Everything, &mut |row| {
        if let Row::Bytes { meaning, .. } = row {
            assert_is_printable(meaning);
        }
        Ok(())
    });
    copy_through_the_library(bytes);
    let prepared = match source.prepare() {
        Err(_) if !is_valid => return,
        prepared => prepared,
    };
    let Some(prepared) = unless_refused(prepared) else { return };
    let exported = export(&prepared, &Json(JsonStyle::Lines));
    let model = MemoryModel::new(any_target(bytes));
    let folding = Folding::new(&[":".to_owned()], 4);
    let sizes = memory::analyse(&prepared, &all, &memory::Options { model, folding, top: 3, prefixes: 3, now_ms: 0 });
    let totals = sizes.map(|report| report.to_json(source.path()));
    if !is_valid {
        return drop(as_dump(&prepared, None));
    }
    unless_refused(totals);
    unless_refused(crate::info::info(&source, &all, NOW_MS));
    unless_refused(export(&prepared, &Csv { raw_cells: false, for_a_terminal: true }));
    unless_refused(exported).filter(|lines| !lines.is_empty()).iter().for_each(|lines| assert_is_valid(lines));
    assert_converts(&prepared, any_target(bytes));
}

/// Asserts that each conversion is valid, and has the same keys unless it reports a loss.
pub(super) fn assert_converts(prepared: &Prepared<'_>, other: Target) {
    for target in [None, Some(other)] {
        let Some((written, is_lossless)) = unless_refused(as_dump(prepared, target)) else { continue };
        assert_is_valid(&written);
        if is_lossless && target.is_none() {
            assert_same_keys(prepared, &written);
        }
    }
    let commands = transfer(prepared, Some(other), |settings| Commands { settings, restore: false, replace: false });
    unless_refused(commands).iter().filter(|(aof, _)| !aof.is_empty()).for_each(|(aof, _)| assert_is_valid(aof));
}

pub(super) fn as_dump(prepared: &Prepared<'_>, target: Option<Target>) -> Result<(Vec<u8>, bool)> {
    transfer(prepared, target, |settings| Dump { settings, is_base: false })
}

/// Converts `prepared`. Returns the output, and whether nothing at all was lost.
fn transfer<F: Format>(
    prepared: &Prepared<'_>,
    target: Option<Target>,
    format: impl FnOnce(TargetSettings) -> F,
) -> Result<(Vec<u8>, bool)> {
    let transfer = Transfer { allow_loss: true, ..Transfer::of(std::slice::from_ref(prepared)) };
    let format = format(transfer.target_settings(target, true, &std::env::temp_dir())?);
    let mut bytes = Vec::new();
    let done = transfer.write(&format, &mut Out { path: Path::new("output"), writer: &mut bytes })?;
    Ok((bytes, done.losses.is_empty()))
}

fn export(prepared: &Prepared<'_>, format: &impl Format) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let out = &mut Out { path: Path::new("output"), writer: &mut bytes };
    Transfer::of(std::slice::from_ref(prepared)).write(format, out).map(|_| bytes)
}

fn check(bytes: &[u8]) -> Result<Report> {
    let report = check::check_with(Ok(source(bytes)), &check::Options::default())?;
    report.findings().iter().for_each(|finding| assert_is_printable(&finding.to_string()));
    Ok(report)
}

#[track_caller]
pub(super) fn assert_is_valid(bytes: &[u8]) {
    let report = check(bytes).expect("bytes in memory can be read");
    let fault = report.findings().iter().find(|finding| finding.is_error() && finding.code != Code::LimitExceeded);
    assert!(fault.is_none(), "{fault:?} in {}", printable(bytes));
}

#[track_caller]
pub(super) fn assert_same_keys(before: &Prepared<'_>, after: &[u8]) {
    let after = source(after);
    let Some(after) = unless_refused(after.prepare()) else { return };
    let each = |change: &Change<'_>, (): &mut ()| match change {
        Change::Added(key) | Change::Removed(key) | Change::Changed(key, _) => panic!("{} differs", key.name()),
        Change::Extra { .. } => Ok(()),
    };
    // A field can expire at time 0 in Valkey, but no earlier than 1 in Redis.
    unless_refused(diff::diff([before, &after], &Selection::default(), Expiries::Within(1), each, |()| Ok(())));
}

/// Returns `None` if a limit or an unsuitable request refused the source. Panics on a damage or I/O error, which a
/// valid source must never cause.
#[track_caller]
pub(super) fn unless_refused<T>(outcome: Result<T>) -> Option<T> {
    if let Err(error) = &outcome {
        assert!(!matches!(error.kind(), ErrorKind::Damaged | ErrorKind::Io), "{error}");
    }
    outcome.ok()
}

#[track_caller]
pub(super) fn assert_is_printable(message: &str) {
    assert!(!message.chars().any(|c| c.is_control() && c != '\n' || c == '\u{202e}'), "{message:?}");
}
