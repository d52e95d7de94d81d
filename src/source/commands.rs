//! Reads the commands of an AOF across all its files, applying the rewind options.

use std::path::Path;

use super::rewind::Rewinder;
use super::validate::aof::Event;
use super::{FileContent, OpenedFile, Selection, Source, SourceFile, Summary};
use crate::aof::{Command, CommandContext};
use crate::diagnostics::{Error, Result, printable_path};
use crate::encoding::number::parse_int;
use crate::engine::ResolvedCommand;
use crate::rdb::read::{Entry, Extra};

/// Receives the contents of an AOF, in order.
pub(crate) trait AofListener: Send {
    fn start_file(&mut self, path: &Path);

    /// Receives a `#TS` annotation.
    fn time(&mut self, seconds: i64);

    fn command(&mut self, command: &Command<'_, ResolvedCommand>, context: &CommandContext) -> Result<()>;
}

impl Source {
    /// Passes the AOF's commands to `listener` without running them. A dump that is the base is only verified.
    pub(crate) fn history(&self, listener: &mut impl AofListener) -> Result<Summary> {
        let (summary, is_aof) = self.read_files(listener, |file, opened, _, summary| {
            let find_ctime = |entry: Entry<'_>, time: &mut Option<i64>| match entry {
                Entry::Extra { extra: Extra::Aux { name, value }, .. } if name == b"ctime" => {
                    *time = parse_int(&value);
                    Ok(())
                }
                other => other.verify(),
            };
            let (times, has_commands) =
                self.read_records(file, opened, &Selection::default(), summary, find_ctime, |_| Ok(()))?;
            Ok((times.into_iter().flatten().next(), has_commands))
        })?;
        if !is_aof {
            let path = printable_path(self.path());
            return Err(Error::usage(format!("{path} is not an AOF, so it holds no commands")));
        }
        Ok(summary)
    }

    /// Reads all files in order. Returns the summary, and whether the source is an AOF.
    ///
    /// `read_base` is called for a file that starts with a dump or an export. It returns the time at which that was
    /// written, in Unix seconds, and whether commands follow.
    pub(super) fn read_files<L: AofListener>(
        &self,
        listener: &mut L,
        mut read_base: impl FnMut(&SourceFile, &mut OpenedFile, &mut L, &mut Summary) -> Result<(Option<i64>, bool)>,
    ) -> Result<(Summary, bool)> {
        let mut summary = Summary::default();
        let mut is_aof = self.manifest.is_some();
        summary.fail_on_error(self.initial_findings())?;
        let mut rewinder = Rewinder::new(self)?;
        for (index, file) in self.files.iter().enumerate() {
            let mut opened = self.open_file(file, &mut summary)?;
            let mut has_commands = true;
            if matches!(opened.content, FileContent::Dump(_) | FileContent::Json) {
                (rewinder.base_time, has_commands) = read_base(file, &mut opened, listener, &mut summary)?;
            }
            rewinder.start_file(index, opened.input.offset())?;
            if has_commands {
                self.read_commands(&mut opened, self.may_be_truncated(index), &mut rewinder, listener, &mut summary)?;
            }
            is_aof |= has_commands;
            summary.fail_on_error(opened.findings)?;
            summary.wrappers.extend(opened.wrappers);
            rewinder.end_file(opened.input.offset())?;
            if rewinder.has_stopped() {
                break;
            }
        }
        summary.notes = rewinder.finish(is_aof)?;
        Ok((summary, is_aof))
    }

    fn read_commands(
        &self,
        opened: &mut OpenedFile,
        may_be_truncated: bool,
        rewinder: &mut Rewinder<'_>,
        listener: &mut impl AofListener,
        summary: &mut Summary,
    ) -> Result<()> {
        let path = opened.input.path().to_owned();
        listener.start_file(&path);
        let mut deliver = |event: Event<'_, ResolvedCommand>| match event {
            Event::Command(command, context) => listener.command(command, context),
            Event::Time { seconds, .. } => {
                listener.time(seconds);
                Ok(())
            }
            Event::Refused(_, finding) | Event::Finding(finding, _) => summary.fail_on_error([finding.clone()]),
            Event::UnusableRange(unusable) => {
                summary.unused_from.entry(path.clone()).or_insert(unusable.range.start);
                Ok(())
            }
        };
        let reader = self.options.aof_reader(may_be_truncated);
        if !self.options.rewind.is_requested() {
            return reader.read(&mut opened.input, deliver);
        }
        // Stop reading at the stop point, since the rest of the file may be damaged.
        let filter = |event: Event<'_, ResolvedCommand>| match rewinder.filter(event, &mut deliver) {
            Ok(()) if rewinder.has_stopped() => Err(Error::stop_reading()),
            result => result,
        };
        let result = reader.read(&mut opened.input, filter);
        result.or_else(|error| if rewinder.has_stopped() { Ok(()) } else { Err(error) })?;
        rewinder.flush_transaction(&mut deliver)
    }
}
