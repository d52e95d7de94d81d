//! The commands of a log, across all its parts, as far as the options let them count.

use std::path::Path;

use super::rewind::Rewinder;
use super::{Content, Opened, Part, Source, Summary};
use crate::aof::{self, Command, Event, Transaction};
use crate::diagnostics::{Code, Error, Finding, Result, printable_path};
use crate::encoding::number::parse_int;
use crate::engine::{Foreseen, Spec};
use crate::rdb::read::{Entry, Extra};

/// Is told of a log from its start to its end.
pub(crate) trait Listener: Send {
    fn start_file(&mut self, file: &Path);

    /// A `#TS` line.
    fn time(&mut self, seconds: i64);

    fn command(&mut self, command: &Command<'_, Foreseen>) -> Result<()>;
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
            let is_preamble = super::replay::is_preamble(part, opened)?;
            let (times, has_commands) =
                Source::read_records(opened, self.options.limits, is_preamble, summary, note_time, |_| Ok(()))?;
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
        summary.heed(self.findings_for_reading())?;
        let mut rewinder = Rewinder::new(self)?;
        for (index, part) in self.parts.iter().enumerate() {
            let (mut opened, mut has_commands) = (self.open_part(part, &mut summary)?, true);
            if matches!(opened.content, Content::Dump(_) | Content::Json) {
                (rewinder.base_time, has_commands) = records(part, &mut opened, listener, &mut summary)?;
            }
            rewinder.start_part(index, opened.input.offset())?;
            if has_commands {
                self.read_commands(&mut opened, index + 1 == self.parts.len(), &mut rewinder, listener, &mut summary)?;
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

    /// As in a server, only the last file may be cut short.
    fn read_commands(
        &self,
        opened: &mut Opened,
        is_last: bool,
        rewinder: &mut Rewinder<'_>,
        listener: &mut impl Listener,
        summary: &mut Summary,
    ) -> Result<()> {
        let (file, options, mut transaction) = (opened.input.path().to_owned(), &self.options, Transaction::default());
        let mut heed = |mut finding: Finding| {
            if is_last && matches!(finding.code, Code::Truncated | Code::OpenTransaction) {
                finding.message += "; all before it was read";
                finding = finding.warning();
            }
            summary.heed([finding])
        };
        listener.start_file(&file);
        let mut tell = |event: Event<'_, Foreseen>| match event {
            Event::Command(command) => {
                let step = command.tag.spec.and_then(Spec::step).filter(|&step| !transaction.is_stray(step));
                step.map_or(Ok(()), |step| transaction.step(step, command.offset))
                    .map_err(|fault| Finding::of(&fault, &file))?;
                transaction.watch(command.words, command.offset);
                listener.command(&command)
            }
            Event::Time { seconds } => {
                listener.time(seconds);
                Ok(())
            }
            Event::BadTime(fault) => heed(Finding::of(&fault, &file).warning()),
            Event::Damage(damage) => heed(Finding::of(&damage.fault, &file)),
        };
        let (input, limit, resolve) =
            (&mut opened.input, options.limits.max_string, |words: aof::Words<'_>| options.renames.foresee(words));
        if options.rewind.is_wanted() {
            // What lies beyond the stop may well be damaged.
            let pass = |event: Event<'_, Foreseen>| match rewinder.pass(event, &mut tell) {
                Ok(()) if rewinder.has_stopped() => Err(Error::enough()),
                outcome => outcome,
            };
            aof::read(input, limit, resolve, pass)
                .or_else(|error| if rewinder.has_stopped() { Ok(()) } else { Err(error) })?;
            rewinder.end_part(&mut tell)?;
        } else {
            aof::read(input, limit, resolve, tell)?;
        }
        transaction.finish().or_else(|fault| heed(Finding::of(&fault, &file)))
    }
}
