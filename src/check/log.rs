//! Checking a log's commands: against the command table, and on request by running them.

use std::collections::BTreeMap;

use super::Report;
use crate::diagnostics::{Code, Finding, Result, count};
use crate::engine::table::{self, Rejection};
use crate::engine::{Renames, ServerCommand, Spec, note_features_without_a_row};
use crate::io::Input;
use crate::model::Servers;
use crate::rdb::Features;
use crate::source::validate::aof::{AofReader, Event};
use crate::source::{self, Source, Summary};

/// A file chooses the names, so their number needs a bound.
const UNKNOWN_NAMES: usize = 200;

type Command<'a> = crate::aof::Command<'a, Option<&'static Spec>>;

/// The first offset and the count of each.
type UnknownCommands = BTreeMap<String, (u64, u64)>;

/// With `asked`, also collects what keeps those servers from loading the commands.
pub(super) fn check(
    input: &mut Input,
    reader: AofReader<'_>,
    mut asked: Option<(Servers, &mut Features)>,
    report: &mut Report,
) -> Result<()> {
    let commands_before = report.commands;
    let mut last_time = None;
    let mut unknown = UnknownCommands::new();
    report.is_log = true;
    reader.read(
        input,
        #[inline(always)]
        |event: Event<'_, Option<&'static Spec>>| {
            match event {
                Event::Command(command, _) => {
                    report.commands += 1;
                    if let Some((servers, features)) = &mut asked {
                        note_features(command, reader.renames, *servers, features);
                    }
                    if command.tag.is_none() {
                        count_if_unknown(command, reader.renames, &mut unknown);
                    }
                }
                Event::Refused(_, finding) => {
                    report.commands += 1;
                    report.add(finding.clone());
                }
                Event::Time { seconds, .. } => last_time = Some(seconds),
                Event::Finding(finding, _) => report.add(finding.clone()),
                Event::Unusable(_) => {}
            }
            Ok(())
        },
    )?;
    report.written_at = report.written_at.max(last_time);
    if report.commands > commands_before {
        report.has_untimed_commands = last_time.is_none();
    }
    if let Some((servers, features)) = asked {
        if last_time.is_some() {
            features.add_timestamp();
        }
        // A target's modules decide about unknown commands.
        if servers != Servers::NONE {
            return Ok(());
        }
    }
    report.extend(unknown.into_iter().map(|(name, (offset, times))| {
        let message = format!(
            "unknown command, met {}: {name}; a server loads the log only if it knows it",
            count(times, "time")
        );
        Finding::new(Code::UnknownCommand, input.path(), message).at(offset).warning()
    }));
    Ok(())
}

#[inline(never)]
fn count_if_unknown(command: &Command<'_>, renames: &Renames, unknown: &mut UnknownCommands) {
    let name = renames.original(command.words.name());
    if renames.is_retired(command.words.name()) || ServerCommand::named(name).is_some() {
        return;
    }
    let name = Rejection::UnknownCommand.describe(&[name]);
    let is_listed = unknown.len() < UNKNOWN_NAMES || unknown.contains_key(&name);
    unknown.entry(if is_listed { name } else { "others".to_owned() }).or_insert((command.offset, 0)).1 += 1;
}

#[inline(never)]
fn note_features(command: &Command<'_>, renames: &Renames, asked: Servers, features: &mut Features) {
    command.words.with_slice(|args| {
        args[0] = renames.original(args[0]);
        match command.tag.map_or_else(|| table::resolve(args), Ok) {
            Ok(spec) => spec.note_features(args, command.offset, asked, features),
            Err(_) => note_features_without_a_row(args, command.offset, features),
        }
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
