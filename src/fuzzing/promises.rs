//! What must hold of any source, whatever its bytes.

use std::io::Cursor;
use std::path::Path;

use crate::check::{self, Report, Verdict};
use crate::diagnostics::{Code, ErrorKind, Result, printable};
use crate::diff::{self, Change, Expiries};
use crate::engine::Budget;
use crate::inspect::{self, Focus, Row};
use crate::memory::{self, Folding};
use crate::model::{Server, Target};
use crate::rdb::footprint::Model;
use crate::rdb::read::Limits;
use crate::sink::transfer::{Edits, OnConflict, Transfer};
use crate::sink::{self, Commands, Csv, Dump, Format, Json, Layout, Out, Writing};
use crate::source::{Content, Options, Part, Prepared, Selection, Source};

pub(super) const NOW_MS: i64 = 1_800_000_000_000;

/// With limits so low that no input is slow merely for being allowed much.
pub(super) fn options() -> Options {
    Options {
        limits: Limits { max_string: 1 << 20, ..Limits::default() },
        max_memory: Some(Budget::used() + (32 << 20)),
        now_ms: NOW_MS,
        allow_loss: true,
        ..Options::default()
    }
}

/// A source that is in no folder, so that it can name no other file.
pub(super) fn source(bytes: &[u8]) -> Source {
    let (path, options, size, bytes) = (Path::new("input"), options(), bytes.len() as u64, bytes.to_vec());
    let part = Part::made(path, None, &options, size, move || Box::new(Cursor::new(bytes.clone())));
    Source::of_parts(path, vec![part], options)
}

/// One of all servers, chosen by the input.
pub(super) fn any_target(bytes: &[u8]) -> Target {
    Server::ALL[bytes.iter().map(|&byte| usize::from(byte)).sum::<usize>() % Server::ALL.len()].into()
}

/// No job panics on `bytes`, and what `check` calls sound can be exported and converted.
pub(super) fn read_every_way(bytes: &[u8]) {
    let (source, all) = (source(bytes), Selection::default());
    if source.parts[0].open().is_ok_and(|opened| opened.content == Content::Manifest) {
        return;
    }
    let is_sound = check(bytes).is_ok_and(|report| report.verdict() == Verdict::Ok);
    let _ = inspect::inspect(&source, &Focus::Everything, &mut |row| {
        if let Row::Bytes { meaning, .. } = row {
            assert_is_text(meaning);
        }
        Ok(())
    });
    let prepared = match source.prepare() {
        Err(_) if !is_sound => return,
        prepared => prepared,
    };
    let Some(prepared) = unless_refused(prepared) else { return };
    let exported = export(&prepared, &Json(Layout::Lines));
    let (model, folding) = (Model::new(any_target(bytes)), Folding::new(&[":".to_owned()], 4));
    let sizes = memory::analyse(&prepared, &all, &memory::Options { model, folding, top: 3, prefixes: 3, now_ms: 0 });
    let totals = sizes.map(|report| report.to_json(source.path()));
    if !is_sound {
        return drop(as_dump(&prepared, None));
    }
    unless_refused(totals);
    unless_refused(crate::info::info(&source, &all, NOW_MS));
    unless_refused(export(&prepared, &Csv { raw_cells: false, for_a_terminal: true }));
    unless_refused(exported).filter(|lines| !lines.is_empty()).iter().for_each(|lines| assert_is_sound(lines));
    converts(&prepared, any_target(bytes));
}

/// Whatever is written for a server is sound, and has the same keys unless it lists a loss.
pub(super) fn converts(prepared: &Prepared<'_>, other: Target) {
    for target in [None, Some(other)] {
        let Some((written, is_whole)) = unless_refused(as_dump(prepared, target)) else { continue };
        assert_is_sound(&written);
        if is_whole && target.is_none() {
            assert_same_keys(prepared, &written);
        }
    }
    let commands = transfer(prepared, Some(other), |writing| Commands { writing, restore: false, replace: false });
    unless_refused(commands).iter().filter(|(log, _)| !log.is_empty()).for_each(|(log, _)| assert_is_sound(log));
}

pub(super) fn as_dump(prepared: &Prepared<'_>, target: Option<Target>) -> Result<(Vec<u8>, bool)> {
    transfer(prepared, target, |writing| Dump { writing, is_base: false })
}

/// Also returns whether nothing at all was left out.
fn transfer<F: Format>(
    prepared: &Prepared<'_>,
    target: Option<Target>,
    format: impl FnOnce(Writing) -> F,
) -> Result<(Vec<u8>, bool)> {
    let (sources, selection, edits) = (std::slice::from_ref(prepared), Selection::default(), Edits::default());
    let transfer = Transfer {
        sources,
        selection,
        edits,
        on_conflict: OnConflict::Stop,
        allow_loss: true,
        setup: Default::default(),
    };
    let (format, mut bytes) = (format(transfer.writing(target, true, &std::env::temp_dir())?), Vec::new());
    let done = transfer.run(&format, &mut Out { path: Path::new("output"), writer: &mut bytes })?;
    Ok((bytes, done.losses.is_empty()))
}

fn export(prepared: &Prepared<'_>, format: &impl Format) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let out = &mut Out { path: Path::new("output"), writer: &mut bytes };
    sink::export_prepared(prepared, &Selection::default(), format, out).map(|_| bytes)
}

fn check(bytes: &[u8]) -> Result<Report> {
    let report = check::check_with(Ok(source(bytes)), &check::Options::default())?;
    report.findings().iter().for_each(|finding| assert_is_text(&finding.to_string()));
    Ok(report)
}

#[track_caller]
pub(super) fn assert_is_sound(bytes: &[u8]) {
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
    // Valkey can have a field expire at 0, where the earliest in Redis is 1.
    unless_refused(diff::diff([before, &after], &Selection::default(), Expiries::Within(1), each, |()| Ok(())));
}

/// A sound source may be over a limit or not suit a request, but is never called damaged.
#[track_caller]
pub(super) fn unless_refused<T>(outcome: Result<T>) -> Option<T> {
    if let Err(error) = &outcome {
        assert!(!matches!(error.kind(), ErrorKind::Damaged | ErrorKind::Io), "{error}");
    }
    outcome.ok()
}

#[track_caller]
pub(super) fn assert_is_text(message: &str) {
    assert!(!message.chars().any(|c| c.is_control() && c != '\n' || c == '\u{202e}'), "{message:?}");
}
