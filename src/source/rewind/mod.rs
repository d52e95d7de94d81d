//! Point-in-time recovery: reads an AOF up to a time or an offset, or without some of its commands.
//!
//! A transaction is never split, so its commands are buffered until its `EXEC` shows whether it is included.

mod offset;
mod skip;

pub(crate) use self::skip::command_name_matches;

use self::offset::AofOffset;
use self::skip::{SkipFilter, SkipStats, is_select, is_session_command};
use super::Source;
use super::validate::aof::{Event, Evidence};
use crate::aof::{self, Command, CommandContext, Timing};
use crate::diagnostics::{Error, Finding, Result, printable_path, utc};
use crate::engine::ResolvedCommand;

/// A transaction whose `EXEC` has not been read yet.
#[derive(Default)]
struct BufferedTransaction {
    commands: Vec<BufferedCommand>,
    is_skipped: bool,
    /// The finding for its first command that no server loads.
    refusal: Option<Finding>,
}

struct BufferedCommand {
    offset: u64,
    bytes: Vec<u8>,
    tag: ResolvedCommand,
    context: CommandContext,
    is_skipped: bool,
}

/// Applies a source's [`Rewind`](super::Rewind) options to the events of its AOF.
pub(super) struct Rewinder<'s> {
    source: &'s Source,
    until_offset: Option<AofOffset>,
    until_seconds: Option<i64>,
    skip_filter: SkipFilter<'s>,
    skip_stats: SkipStats,
    /// The index of the file that is being read.
    file_index: usize,
    /// The end of the last command that was read from that file.
    last_command_end: u64,
    /// The time at which the base file was written, in Unix seconds.
    pub(super) base_time: Option<i64>,
    last_timestamp: Option<i64>,
    has_commands: bool,
    transaction: Option<BufferedTransaction>,
    stopped_at: Option<AofOffset>,
}

impl<'s> Rewinder<'s> {
    pub(super) fn new(source: &'s Source) -> Result<Self> {
        let rewind = &source.options.rewind;
        let resolve = |position| AofOffset::resolve(position, &source.files);
        Ok(Rewinder {
            source,
            until_offset: rewind.until_offset.as_ref().map(resolve).transpose()?,
            until_seconds: rewind.until_seconds(),
            skip_filter: SkipFilter {
                names: &rewind.skipped_names,
                pending_offsets: rewind.skipped_offsets.iter().map(resolve).collect::<Result<_>>()?,
            },
            skip_stats: SkipStats::default(),
            file_index: 0,
            last_command_end: 0,
            base_time: None,
            last_timestamp: None,
            has_commands: false,
            transaction: None,
            stopped_at: None,
        })
    }

    /// Returns whether the stop point has been reached, so that nothing more should be read.
    pub(super) fn has_stopped(&self) -> bool {
        self.stopped_at.is_some()
    }

    /// Starts the file at `file_index`, whose commands begin at `offset`.
    pub(super) fn start_file(&mut self, file_index: usize, offset: u64) -> Result<()> {
        self.file_index = file_index;
        self.last_command_end = offset;
        if self.until_offset.is_some_and(|until| until < self.in_current_file(offset)) {
            return Err(Error::usage(
                "--until-offset is inside the AOF's base, which holds no history; `rdbkit log` shows the offsets",
            ));
        }
        Ok(())
    }

    /// Ends the current file. If `--until-offset` points into it, reading stops, since all later files come after that.
    pub(super) fn end_file(&mut self, size: u64) -> Result<()> {
        match self.until_offset.filter(|until| until.file_index == self.file_index && !self.has_stopped()) {
            Some(until) if until.offset > size => {
                Err(Error::usage(format!("offset {} is past the end of {}", until.offset, self.path_of(until))))
            }
            Some(_) => self.stop(),
            None => Ok(()),
        }
    }

    /// Passes `event` to `listener`, unless it is skipped, buffered or past the stop point.
    pub(super) fn filter(
        &mut self,
        event: Event<'_, ResolvedCommand>,
        listener: &mut impl FnMut(Event<'_, ResolvedCommand>) -> Result<()>,
    ) -> Result<()> {
        let end = match event {
            Event::Command(command, _) | Event::Refused(command, _) => command.range().end,
            Event::Finding(_, Evidence::Damage(damage)) => damage.range.start + 1,
            Event::Finding(finding, _) => finding.offset.map_or(self.last_command_end, |offset| offset + 1),
            Event::Time { .. } | Event::UnusableRange(_) => self.last_command_end,
        };
        if self.until_offset.is_some_and(|until| self.in_current_file(end) > until) {
            return self.stop();
        }
        match event {
            Event::Time { seconds, .. } if self.until_seconds.is_some_and(|until| seconds > until) => {
                self.fail_if_until_is_too_early(seconds)?;
                return self.stop();
            }
            Event::Time { seconds, .. } => {
                self.last_timestamp = Some(seconds);
                return listener(event);
            }
            Event::Finding(..) | Event::UnusableRange(_) => return listener(event),
            Event::Command(command, context) => self.filter_command(command, context, listener)?,
            Event::Refused(command, finding) => self.filter_refused_command(command, finding)?,
        }
        self.has_commands = true;
        self.last_command_end = end;
        Ok(())
    }

    fn in_current_file(&self, offset: u64) -> AofOffset {
        AofOffset { file_index: self.file_index, offset }
    }

    fn path_of(&self, offset: AofOffset) -> String {
        printable_path(self.source.files[offset.file_index].path())
    }

    /// Stops before the open transaction, if there is one. Fails if that holds a refused command: it may be a damaged
    /// `EXEC`, and then the writes after it should be included.
    fn stop(&mut self) -> Result<()> {
        let transaction = self.transaction.take().unwrap_or_default();
        transaction.refusal.map_or(Ok(()), Err)?;
        let offset = transaction.commands.first().map_or(self.last_command_end, |multi| multi.offset);
        self.stopped_at = Some(self.in_current_file(offset));
        Ok(())
    }

    /// Fails if the requested time is before the AOF's first known time. `next_timestamp` is the first one after it.
    fn fail_if_until_is_too_early(&self, next_timestamp: i64) -> Result<()> {
        let until = self.until_seconds.unwrap_or(0);
        if self.last_timestamp.is_some() || !self.has_commands && self.base_time.is_some_and(|base| base <= until) {
            return Ok(());
        }
        let first = utc(self.base_time.filter(|_| !self.has_commands).unwrap_or(next_timestamp).saturating_mul(1000));
        let instead =
            if self.has_commands { "--until-offset, with an offset from `rdbkit log`" } else { "an older backup" };
        Err(Error::usage(format!("the AOF's first known time is {first}; for an earlier one, use {instead}")))
    }

    fn filter_command(
        &mut self,
        command: &Command<'_, ResolvedCommand>,
        context: &CommandContext,
        listener: &mut impl FnMut(Event<'_, ResolvedCommand>) -> Result<()>,
    ) -> Result<()> {
        let is_skipped = self.skip_filter.matches(command, self.in_current_file(command.offset))?;
        if context.timing == Timing::Begins {
            self.transaction = Some(BufferedTransaction::default());
        }
        let Some(transaction) = &mut self.transaction else {
            self.skip_stats.commands += u64::from(is_skipped);
            return if is_skipped { Ok(()) } else { listener(Event::Command(command, context)) };
        };
        let Command { offset, tag, .. } = *command;
        let bytes = command.bytes.to_vec();
        transaction.commands.push(BufferedCommand { offset, bytes, tag, context: *context, is_skipped });
        transaction.is_skipped |= is_skipped;
        if context.timing != Timing::Commits {
            return Ok(());
        }
        if let Some(skipped) = self.transaction.take_if(|transaction| transaction.is_skipped) {
            self.skip_transaction(skipped)?;
        }
        self.flush_transaction(listener)
    }

    /// Fails on a command that no server loads, unless it is skipped. Inside a transaction the failure is deferred,
    /// since the whole transaction may yet be skipped.
    fn filter_refused_command(&mut self, command: &Command<'_, ResolvedCommand>, finding: &Finding) -> Result<()> {
        let is_skipped = self.skip_filter.matches(command, self.in_current_file(command.offset))?;
        match &mut self.transaction {
            Some(transaction) if is_skipped => transaction.is_skipped = true,
            Some(transaction) => _ = transaction.refusal.get_or_insert_with(|| finding.clone()),
            None if is_skipped => self.skip_stats.commands += 1,
            None => return Err(finding.clone().into()),
        }
        Ok(())
    }

    /// Drops `transaction` except for its `SELECT`s, on which the commands after it rely.
    fn skip_transaction(&mut self, transaction: BufferedTransaction) -> Result<()> {
        self.skip_stats.transactions += 1;
        let (mut selects, others): (Vec<_>, _) =
            transaction.commands.into_iter().partition(|command| is_select(command.tag));
        selects
            .iter_mut()
            .for_each(|select| select.context = CommandContext { db: select.context.db, ..CommandContext::default() });
        self.transaction = Some(BufferedTransaction { commands: selects, ..BufferedTransaction::default() });

        let mut writes = others.iter().filter(|command| !command.is_skipped && !is_session_command(command.tag));
        writes.try_for_each(|write| {
            aof::with_command(&write.bytes, write.offset, write.tag, |command| {
                self.skip_stats.add_dropped_write(&command);
                Ok(())
            })
        })
    }

    /// Passes the buffered commands to `listener`.
    pub(super) fn flush_transaction(
        &mut self,
        listener: &mut impl FnMut(Event<'_, ResolvedCommand>) -> Result<()>,
    ) -> Result<()> {
        let transaction = self.transaction.take().unwrap_or_default();
        transaction.refusal.map_or(Ok(()), Err)?;
        transaction.commands.iter().try_for_each(|BufferedCommand { offset, bytes, tag, context, .. }| {
            aof::with_command(bytes, *offset, *tag, |command| listener(Event::Command(&command, context)))
        })
    }

    /// Returns notes that say what was done, or fails if the options could not be applied.
    pub(super) fn finish(self, is_aof: bool) -> Result<Vec<String>> {
        let rewind = &self.source.options.rewind;
        if !rewind.is_requested() {
            return Ok(Vec::new());
        }
        if !is_aof {
            let path = printable_path(self.source.path());
            return Err(Error::usage(format!("{path} is not an AOF, so it holds no history")));
        }
        self.fail_on_unmatched_skip_offset()?;
        self.fail_on_missing_timestamps()?;
        let mut notes = if rewind.skips_commands() { self.skip_stats.notes() } else { Vec::new() };
        if let Some(stop) = self.stopped_at {
            notes.push(format!("stopped at offset {} of {}", stop.offset, self.path_of(stop)));
        } else if self.until_seconds.is_some() {
            notes.push("the AOF ends before that time, so all of it was read".to_owned());
        }
        Ok(notes)
    }

    fn fail_on_unmatched_skip_offset(&self) -> Result<()> {
        let was_read = |pending: &&AofOffset| self.stopped_at.is_none_or(|stop| **pending < stop);
        let Some(&unmatched) = self.skip_filter.pending_offsets.iter().find(was_read) else { return Ok(()) };
        Err(Error::usage(format!(
            "no command starts at offset {} of {}; `rdbkit log` shows the offsets",
            unmatched.offset,
            self.path_of(unmatched)
        )))
    }

    fn fail_on_missing_timestamps(&self) -> Result<()> {
        let has_no_timestamps = !self.has_stopped() && self.last_timestamp.is_none();
        let Some(until) = self.until_seconds.filter(|_| has_no_timestamps) else { return Ok(()) };
        if self.has_commands {
            return Err(Error::usage(
                "the AOF has no timestamps (`aof-timestamp-enabled no`); use --until-offset or --skip, with offsets \
                 from `rdbkit log`",
            ));
        }
        match self.base_time {
            Some(base) if until < base => self.fail_if_until_is_too_early(base),
            _ => Ok(()),
        }
    }
}
