//! Checking a log's commands: against the command table, and on request by running them.

use std::collections::BTreeMap;

use super::Report;
use crate::aof::{self, Event, Transaction};
use crate::diagnostics::{Code, Finding, Result, count};
use crate::engine::Resolved;
use crate::engine::table::Rejection;
use crate::io::Input;
use crate::source::{self, Source};

/// A file chooses the names, so their number needs a bound.
const UNKNOWN_NAMES: usize = 200;

pub(super) fn check(input: &mut Input, options: &source::Options, report: &mut Report) -> Result<()> {
    let (file, mut transaction) = (input.path().to_owned(), Transaction::default());
    // The first offset and the count of each.
    let mut unknown: BTreeMap<String, (u64, u64)> = BTreeMap::new();
    report.is_log = true;
    let mut rejected = |rejection: Rejection, command: &aof::Command<'_, Resolved>, report: &mut Report| {
        let what = rejection.describe(&command.words.iter().collect::<Vec<_>>());
        match rejection.code() {
            Code::UnknownCommand => {
                let is_listed = unknown.len() < UNKNOWN_NAMES || unknown.contains_key(&what);
                unknown.entry(if is_listed { what } else { "others".to_owned() }).or_insert((command.offset, 0)).1 += 1;
            }
            code => report.add(Finding::new(code, &file, what).at(command.offset)),
        }
    };
    let listener = |event: Event<'_, Resolved>| {
        match event {
            Event::Command(command) => {
                report.commands += 1;
                match command.tag.map(|spec| spec.step()) {
                    Ok(Some(step)) => {
                        let is_stray = transaction.is_stray(step);
                        if let Err(fault) = transaction.step(step, command.offset) {
                            let finding = Finding::of(&fault, &file);
                            report.add(if is_stray { finding.warning() } else { finding });
                        }
                    }
                    Ok(None) => {}
                    Err(rejection) => rejected(rejection, &command, report),
                }
            }
            Event::Time { .. } => {}
            Event::BadTime(fault) => report.add(Finding::of(&fault, &file).warning()),
            Event::Damage(damage) => report.add(Finding::of(&damage.fault, &file)),
        }
        Ok(())
    };
    aof::read(input, options.limits.max_string, |words| options.renames.resolve(words), listener)?;
    report.extend(transaction.finish().err().map(|fault| Finding::of(&fault, &file)));
    report.extend(unknown.into_iter().map(|(name, (offset, times))| {
        let message = format!(
            "unknown command, met {}: {name}; a server loads the log only if it knows it",
            count(times, "time")
        );
        Finding::new(Code::UnknownCommand, &file, message).at(offset).warning()
    }));
    Ok(())
}

/// For a source that has been found sound.
pub(super) fn replay(mut source: Source, report: &mut Report) -> Result<()> {
    // Unknown commands have been reported.
    source.options.allow_loss = true;
    match source.load() {
        Ok((engine, summary)) => {
            report.replayed_keys = Some(engine.keys.databases().map(|(_, keys)| keys.len() as u64).sum());
            let tally = summary.log.unwrap_or_default();
            report.unlisted_findings += tally.failed - tally.failures.len() as u64;
            report.extend(tally.failures);
            source::discard(engine);
        }
        Err(error) => report.add(error.into_finding()?),
    }
    Ok(())
}
