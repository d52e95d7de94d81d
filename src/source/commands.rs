//! The commands of a log, across all its parts, as far as the options let them count.

use std::path::Path;

use super::rewind::Rewinder;
use super::validate::aof::Event;
use super::{Content, Opened, Part, Selection, Source, Summary};
use crate::aof::{Command, Context};
use crate::diagnostics::{Error, Result, printable_path};
use crate::encoding::number::parse_int;
use crate::engine::Foreseen;
use crate::rdb::read::{Entry, Extra};

/// Is told of a log from its start to its end.
pub(crate) trait Listener: Send {
    fn start_file(&mut self, file: &Path);

    /// A `#TS` line.
    fn time(&mut self, seconds: i64);

    fn command(&mut self, command: &Command<'_, Foreseen>, context: &Context) -> Result<()>;
}

impl Source {
    /// Tells `listener` the log's commands without running them. A dump that is the base is verified and passed over.
    pub(crate) fn history(&self, listener: &mut impl Listener) -> Result<Summary> {
        let (summary, is_log) = self.read_parts(listener, |part, opened, _, summary| {
            let note_time = |entry: Entry<'_>, time: &mut Option<i64>| match entry {
                Entry::Extra { extra: Extra::Aux { name, value }, .. } if name == b"ctime" => {
                    *time = parse_int(&value);
                    Ok(())
                }
                other => other.verify(),
            };
            let (times, has_commands) =
                self.read_records(part, opened, &Selection::default(), summary, note_time, |_| Ok(()))?;
            Ok((times.into_iter().flatten().next(), has_commands))
        })?;
        if !is_log {
            return Err(Error::usage(format!("{} is not a log, so it holds no commands", printable_path(self.path()))));
        }
        Ok(summary)
    }

    /// `records` reads a part that starts as a dump or an export; it returns when that was written, in seconds, and
    /// whether commands follow. Also returns whether the source is a log.
    pub(super) fn read_parts<L: Listener>(
        &self,
        listener: &mut L,
        mut records: impl FnMut(&Part, &mut Opened, &mut L, &mut Summary) -> Result<(Option<i64>, bool)>,
    ) -> Result<(Summary, bool)> {
        let (mut summary, mut is_log) = (Summary::default(), self.manifest.is_some());
        summary.heed(self.first_findings())?;
        let mut rewinder = Rewinder::new(self)?;
        for (index, part) in self.parts.iter().enumerate() {
            let (mut opened, mut has_commands) = (self.open_part(part, &mut summary)?, true);
            if matches!(opened.content, Content::Dump(_) | Content::Json) {
                (rewinder.base_time, has_commands) = records(part, &mut opened, listener, &mut summary)?;
            }
            rewinder.start_part(index, opened.input.offset())?;
            if has_commands {
                self.read_commands(&mut opened, self.may_be_cut(index), &mut rewinder, listener, &mut summary)?;
            }
            is_log |= has_commands;
            summary.heed(opened.findings)?;
            summary.wrappers.extend(opened.wrappers);
            rewinder.leave_part(opened.input.offset())?;
            if rewinder.has_stopped() {
                break;
            }
        }
        summary.notes = rewinder.finish(is_log)?;
        Ok((summary, is_log))
    }

    fn read_commands(
        &self,
        opened: &mut Opened,
        may_be_cut: bool,
        rewinder: &mut Rewinder<'_>,
        listener: &mut impl Listener,
        summary: &mut Summary,
    ) -> Result<()> {
        let file = opened.input.path().to_owned();
        listener.start_file(&file);
        let mut tell = |event: Event<'_, Foreseen>| match event {
            Event::Command(command, context) => listener.command(command, context),
            Event::Time { seconds, .. } => {
                listener.time(seconds);
                Ok(())
            }
            Event::Refused(_, finding) | Event::Finding(finding, _) => summary.heed([finding.clone()]),
            Event::Unusable(stretch) => {
                summary.unused_from.entry(file.clone()).or_insert(stretch.range.start);
                Ok(())
            }
        };
        let reader = self.options.aof_reader(may_be_cut);
        if !self.options.rewind.is_wanted() {
            return reader.read(&mut opened.input, tell);
        }
        // What lies beyond the stop may well be damaged.
        let pass = |event: Event<'_, Foreseen>| match rewinder.pass(event, &mut tell) {
            Ok(()) if rewinder.has_stopped() => Err(Error::enough()),
            outcome => outcome,
        };
        let outcome = reader.read(&mut opened.input, pass);
        outcome.or_else(|error| if rewinder.has_stopped() { Ok(()) } else { Err(error) })?;
        rewinder.release_transaction(&mut tell)
    }
}
