//! Checking a log's commands: against the command table, and on request by running them.

use std::collections::BTreeMap;

use super::Report;
use crate::aof::{self, Event, Transaction};
use crate::diagnostics::{Code, Finding, Result, count};
use crate::engine::table::Rejection;
use crate::engine::{Resolved, Spec};
use crate::io::Input;
use crate::model::Servers;
use crate::rdb::features::{Feature, Features, Place};
use crate::source::{self, Source, Summary};

/// A file chooses the names, so their number needs a bound.
const UNKNOWN_NAMES: usize = 200;

/// With its row alone, which is a third the size of a [`Resolved`]. Why there is none is found out again.
type Command<'a> = aof::Command<'a, Option<&'static Spec>>;

/// With `asked`, also collects what keeps those servers from loading the commands.
pub(super) fn check(
    input: &mut Input,
    options: &source::Options,
    mut asked: Option<(Servers, &mut Features)>,
    report: &mut Report,
) -> Result<()> {
    let (commands_before, mut last_time) = (report.commands, None);
    let (file, mut transaction) = (input.path().to_owned(), Transaction::default());
    // The first offset and the count of each.
    let mut unknown: BTreeMap<String, (u64, u64)> = BTreeMap::new();
    report.is_log = true;
    let mut rejected = |rejection: Rejection, command: &Command<'_>, report: &mut Report| {
        let what = rejection.describe(&command.words.iter().collect::<Vec<_>>());
        match rejection.code() {
            Code::UnknownCommand => {
                let is_listed = unknown.len() < UNKNOWN_NAMES || unknown.contains_key(&what);
                unknown.entry(if is_listed { what } else { "others".to_owned() }).or_insert((command.offset, 0)).1 += 1;
            }
            code => report.add(Finding::new(code, &file, what).at(command.offset)),
        }
    };
    aof::read(
        input,
        options.limits.max_string,
        #[inline(always)]
        |words| options.renames.resolve(words).ok(),
        #[inline(always)]
        |event: Event<'_, _>| {
            match event {
                Event::Command(command) => {
                    report.commands += 1;
                    let resolved = command.tag.map_or_else(|| options.renames.resolve(command.words), Ok);
                    if let Some((servers, features)) = &mut asked {
                        note_features(&command, resolved, *servers, features);
                    }
                    match resolved.map(Spec::step) {
                        Ok(Some(step)) => {
                            let is_stray = transaction.is_stray(step);
                            if let Err(fault) = transaction.step(step, command.offset) {
                                let finding = Finding::of(&fault, &file);
                                report.add(if is_stray { finding.warning() } else { finding });
                            }
                        }
                        Ok(None) => {}
                        Err(rejection) => {
                            transaction.watch(command.words, command.offset);
                            rejected(rejection, &command, report);
                        }
                    }
                }
                Event::Time { seconds } => last_time = Some(seconds),
                Event::BadTime(fault) => report.add(Finding::of(&fault, &file).warning()),
                Event::Damage(damage) => report.add(Finding::of(&damage.fault, &file)),
            }
            Ok(())
        },
    )?;
    report.extend(transaction.finish().err().map(|fault| Finding::of(&fault, &file)));
    report.written_at = report.written_at.max(last_time);
    if report.commands > commands_before {
        report.has_untimed_commands = last_time.is_none();
    }
    if let Some((_, features)) = asked {
        if last_time.is_some() {
            features.add_timestamp();
        }
        // The target's modules decide about unknown commands.
        return Ok(());
    }
    report.extend(unknown.into_iter().map(|(name, (offset, times))| {
        let message = format!(
            "unknown command, met {}: {name}; a server loads the log only if it knows it",
            count(times, "time")
        );
        Finding::new(Code::UnknownCommand, &file, message).at(offset).warning()
    }));
    Ok(())
}

#[inline(never)]
fn note_features(command: &Command<'_>, resolved: Resolved, asked: Servers, features: &mut Features) {
    command.words.with_slice(|args| match resolved {
        Ok(spec) => _ = spec.note_features(args, command.offset, asked, features),
        Err(rejection @ Rejection::UnknownCommand) => {
            features.meet(Feature::ModuleCommand(rejection.describe(args)), || Place::at(command.offset));
        }
        Err(_) => {}
    });
}

/// For a source that has been found sound.
pub(super) fn replay(source: &Source, report: &mut Report) -> Result<()> {
    let (engine, summary) = source.load()?;
    report_replay(engine.keys.databases().map(|(_, keys)| keys.len() as u64).sum(), summary, report);
    source::discard(engine);
    Ok(())
}

pub(super) fn report_replay(keys: u64, summary: Summary, report: &mut Report) {
    report.replayed_keys = Some(keys);
    let tally = summary.log.unwrap_or_default();
    report.unlisted_findings += tally.failed - tally.failures.len() as u64;
    report.extend(tally.failures);
}
