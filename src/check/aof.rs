//! Checks an AOF's commands against the command table and, on request, by replaying them.

use std::collections::BTreeMap;

use super::report::Report;
use crate::diagnostics::{Code, Finding, Result, count};
use crate::engine::table::{self, Rejection};
use crate::engine::{Renames, ServerCommand, Spec, note_features_without_spec};
use crate::io::Input;
use crate::model::Servers;
use crate::rdb::Features;
use crate::source::validate::aof::{AofReader, Event};
use crate::source::{self, Source, Summary};

/// The names come from the file, so their number needs a limit.
const MAX_UNKNOWN_NAMES: usize = 200;

type AofCommand<'a> = crate::aof::Command<'a, Option<&'static Spec>>;

/// The first offset and the count of each unknown command, by name.
type UnknownCommands = BTreeMap<String, (u64, u64)>;

/// Checks the commands. With `compatibility`, also collects the features that may keep those servers from loading them.
pub(super) fn check(
    input: &mut Input,
    reader: AofReader<'_>,
    mut compatibility: Option<(Servers, &mut Features)>,
    report: &mut Report,
) -> Result<()> {
    let commands_before = report.commands;
    let mut last_time = None;
    let mut unknown = UnknownCommands::new();
    report.is_aof = true;
    reader.read(
        input,
        #[inline(always)]
        |event: Event<'_, Option<&'static Spec>>| {
            match event {
                Event::Command(command, _) => {
                    report.commands += 1;
                    if let Some((servers, features)) = &mut compatibility {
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
                Event::UnusableRange(_) => {}
            }
            Ok(())
        },
    )?;
    report.written_at = report.written_at.max(last_time);
    if report.commands > commands_before {
        report.has_untimed_commands = last_time.is_none();
    }
    if let Some((servers, features)) = compatibility {
        if last_time.is_some() {
            features.add_timestamp();
        }
        // With a target, its modules decide whether an unknown command is a problem.
        if servers != Servers::NONE {
            return Ok(());
        }
    }
    report.extend(unknown.into_iter().map(|(name, (offset, times))| {
        let message = format!(
            "unknown command, found {}: {name}; only a server that knows this command can load the AOF",
            count(times, "time")
        );
        Finding::new(Code::UnknownCommand, input.path(), message).at(offset).warning()
    }));
    Ok(())
}

#[inline(never)]
fn count_if_unknown(command: &AofCommand<'_>, renames: &Renames, unknown: &mut UnknownCommands) {
    let name = renames.original_name(command.args.name());
    if renames.is_removed_name(command.args.name()) || ServerCommand::named(name).is_some() {
        return;
    }
    let name = Rejection::UnknownCommand.describe(&[name]);
    let is_listed = unknown.len() < MAX_UNKNOWN_NAMES || unknown.contains_key(&name);
    unknown.entry(if is_listed { name } else { "others".to_owned() }).or_insert((command.offset, 0)).1 += 1;
}

#[inline(never)]
fn note_features(command: &AofCommand<'_>, renames: &Renames, servers: Servers, features: &mut Features) {
    command.args.with_slice(|args| {
        args[0] = renames.original_name(args[0]);
        match command.tag.map_or_else(|| table::resolve(args), Ok) {
            Ok(spec) => spec.note_features(args, command.offset, servers, features),
            Err(_) => note_features_without_spec(args, command.offset, features),
        }
    });
}

/// Replays a source that is already known to be valid.
pub(super) fn replay(source: &Source, report: &mut Report) -> Result<()> {
    let (engine, summary) = source.load()?;
    report_replay(engine.keys.databases().map(|(_, keys)| keys.len() as u64).sum(), summary, report);
    source::drop_in_background(engine);
    Ok(())
}

pub(super) fn report_replay(keys: u64, summary: Summary, report: &mut Report) {
    report.replayed_keys = Some(keys);
    let stats = summary.aof_stats.unwrap_or_default();
    report.unlisted_findings += stats.failed - stats.failures.len() as u64;
    report.extend(stats.failures);
}
