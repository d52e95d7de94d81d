//! A log as it was at an earlier point, or as it would be without some commands. A transaction is never split.

use std::path::{Path, PathBuf};

use super::validate::aof::{Event, Evidence};
use super::{Part, Source};
use crate::aof::manifest::Role;
use crate::aof::{self, Command, Context, Timing};
use crate::diagnostics::{Error, Finding, Result, count, printable_path, quoted, utc};
use crate::engine::{Access, Foreseen};

/// So many keys are named of the writes that go with a skipped command.
const NAMED_KEYS: usize = 10;

#[derive(Clone, Debug, Default)]
pub(crate) struct Rewind {
    /// The last moment that counts. A log's times are whole seconds.
    pub(crate) until_ms: Option<i64>,
    /// Only what ends at or before this counts.
    pub(crate) until_offset: Option<Position>,
    /// In lower case; a subcommand is `function|flush`.
    pub(crate) skipped_names: Vec<String>,
    pub(crate) skipped_offsets: Vec<Position>,
}

/// An offset in a log, with the name of the part where that is needed.
#[derive(Clone, Debug)]
pub(crate) struct Position {
    pub(crate) file: Option<PathBuf>,
    pub(crate) offset: u64,
}

impl Rewind {
    fn until_seconds(&self) -> Option<i64> {
        self.until_ms.map(|until| until.div_euclid(1000))
    }

    pub(crate) fn is_wanted(&self) -> bool {
        self.until_ms.is_some()
            || self.until_offset.is_some()
            || !self.skipped_names.is_empty()
            || !self.skipped_offsets.is_empty()
    }
}

/// Whether `wanted` is the command's `name`, such as `xgroup|create`, or the name of its family.
pub(crate) fn is_called(name: &[u8], wanted: &str) -> bool {
    let family = name.split(|&byte| byte == b'|').next().unwrap_or(name);
    [name, family].iter().any(|name| name.eq_ignore_ascii_case(wanted.as_bytes()))
}

/// A [`Position`] whose part is known. The order of the fields gives the derived `Ord`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    part: usize,
    offset: u64,
}

/// One whose end will show whether it counts.
#[derive(Default)]
struct OpenTransaction {
    commands: Vec<Held>,
    is_left_out: bool,
    /// For its first command that no server loads.
    refusal: Option<Finding>,
}

struct Held {
    offset: u64,
    bytes: Vec<u8>,
    tag: Foreseen,
    context: Context,
    is_skipped: bool,
}

/// A [`Rewind`] on its way through one source.
pub(super) struct Rewinder<'s> {
    source: &'s Source,
    until: Option<Place>,
    /// Those not met yet.
    skipped: Vec<Place>,
    part: usize,
    /// In seconds.
    pub(super) base_time: Option<i64>,
    last_time: Option<i64>,
    has_commands: bool,
    transaction: Option<OpenTransaction>,
    skipped_commands: u64,
    skipped_transactions: u64,
    /// The writes that went with a skipped command in their transaction, and the first of their keys.
    dragged_writes: u64,
    dragged_keys: Vec<Vec<u8>>,
    stopped_at: Option<Place>,
    end: u64,
}

impl<'s> Rewinder<'s> {
    pub(super) fn new(source: &'s Source) -> Result<Self> {
        let (rewind, locate) = (&source.options.rewind, |position| locate(source, position));
        Ok(Rewinder {
            source,
            until: rewind.until_offset.as_ref().map(locate).transpose()?,
            skipped: rewind.skipped_offsets.iter().map(locate).collect::<Result<_>>()?,
            part: 0,
            base_time: None,
            last_time: None,
            has_commands: false,
            transaction: None,
            skipped_commands: 0,
            skipped_transactions: 0,
            dragged_writes: 0,
            dragged_keys: Vec::new(),
            stopped_at: None,
            end: 0,
        })
    }

    /// Whether nothing further is to be read.
    pub(super) fn has_stopped(&self) -> bool {
        self.stopped_at.is_some()
    }

    /// The commands of part number `part` start at `offset`.
    pub(super) fn start_part(&mut self, part: usize, offset: u64) -> Result<()> {
        (self.part, self.end) = (part, offset);
        match self.until {
            Some(until) if until < self.place(offset) => Err(Error::usage(
                "--until-offset lies inside the log's base, which holds no history; `rdbkit log` shows the offsets",
            )),
            _ => Ok(()),
        }
    }

    /// Nothing of a later part lies before an offset in this one.
    pub(super) fn leave_part(&mut self, size: u64) -> Result<()> {
        match self.until.filter(|until| until.part == self.part && !self.has_stopped()) {
            Some(Place { part, offset }) if offset > size => {
                let path = self.path(part);
                return Err(Error::usage(format!("offset {offset} is past the end of {path}")));
            }
            Some(_) => self.stop()?,
            None => {}
        }
        Ok(())
    }

    /// Passes on to `listener` what of `event` counts.
    pub(super) fn pass(
        &mut self,
        event: Event<'_, Foreseen>,
        listener: &mut impl FnMut(Event<'_, Foreseen>) -> Result<()>,
    ) -> Result<()> {
        let end = match event {
            Event::Command(command, _) | Event::Refused(command, _) => command.range().end,
            Event::Finding(_, Evidence::Damage(damage)) => damage.range.start + 1,
            Event::Finding(finding, _) => finding.offset.map_or(self.end, |offset| offset + 1),
            Event::Time { .. } | Event::Unusable(_) => self.end,
        };
        if self.until.is_some_and(|until| self.place(end) > until) {
            return self.stop();
        }
        match event {
            Event::Time { seconds, .. }
                if self.source.options.rewind.until_seconds().is_some_and(|until| seconds > until) =>
            {
                self.refuse_a_time_before(seconds).and_then(|()| self.stop())
            }
            Event::Time { seconds, .. } => {
                self.last_time = Some(seconds);
                listener(event)
            }
            Event::Command(command, context) => self.command(command, context, listener).map(|()| self.end = end),
            Event::Refused(command, finding) => self.refused(command, finding).map(|()| self.end = end),
            other => listener(other),
        }
    }

    fn place(&self, offset: u64) -> Place {
        Place { part: self.part, offset }
    }

    /// A refused command may be the `EXEC` of the open transaction, and then the writes after it count.
    fn stop(&mut self) -> Result<()> {
        let open = self.transaction.take().unwrap_or_default();
        open.refusal.map_or(Ok(()), Err)?;
        self.stopped_at = Some(self.place(open.commands.first().map_or(self.end, |multi| multi.offset)));
        Ok(())
    }

    /// `later` is the first timestamp after the wanted time.
    fn refuse_a_time_before(&self, later: i64) -> Result<()> {
        let until = self.source.options.rewind.until_seconds().unwrap_or(0);
        if self.last_time.is_some() || !self.has_commands && self.base_time.is_some_and(|base| base <= until) {
            return Ok(());
        }
        let first = utc(self.base_time.filter(|_| !self.has_commands).unwrap_or(later).saturating_mul(1000));
        let instead =
            if self.has_commands { "--until-offset, with an offset from `rdbkit log`" } else { "an older backup" };
        Err(Error::usage(format!("the log's first known time is {first}; for an earlier one, use {instead}")))
    }

    fn command(
        &mut self,
        command: &Command<'_, Foreseen>,
        context: &Context,
        listener: &mut impl FnMut(Event<'_, Foreseen>) -> Result<()>,
    ) -> Result<()> {
        self.has_commands = true;
        let is_skipped = self.is_skipped(command)?;
        if context.timing == Timing::Begins {
            self.transaction = Some(OpenTransaction::default());
        }
        let Some(transaction) = &mut self.transaction else {
            self.skipped_commands += u64::from(is_skipped);
            return if is_skipped { Ok(()) } else { listener(Event::Command(command, context)) };
        };
        let Command { offset, tag, .. } = *command;
        transaction.commands.push(Held { offset, bytes: command.bytes.to_vec(), tag, context: *context, is_skipped });
        transaction.is_left_out |= is_skipped;
        if context.timing != Timing::Commits {
            return Ok(());
        }
        if let Some(left_out) = self.transaction.take_if(|transaction| transaction.is_left_out) {
            self.leave_out(left_out)?;
        }
        self.release_transaction(listener)
    }

    /// A command that no server loads stops the reading, unless it or its transaction does not count.
    fn refused(&mut self, command: &Command<'_, Foreseen>, finding: &Finding) -> Result<()> {
        self.has_commands = true;
        match (self.is_skipped(command)?, &mut self.transaction) {
            (true, Some(transaction)) => transaction.is_left_out = true,
            (true, None) => self.skipped_commands += 1,
            (false, Some(transaction)) => _ = transaction.refusal.get_or_insert_with(|| finding.clone()),
            (false, None) => return Err(finding.clone().into()),
        }
        Ok(())
    }

    /// Keeps only the `SELECT`s of `transaction`, on which the commands after it rely.
    fn leave_out(&mut self, transaction: OpenTransaction) -> Result<()> {
        self.skipped_transactions += 1;
        let (mut selects, others): (Vec<_>, _) = transaction.commands.into_iter().partition(|held| is_select(held.tag));
        selects.iter_mut().for_each(|select| select.context = Context { db: select.context.db, ..Context::default() });
        self.transaction = Some(OpenTransaction { commands: selects, ..OpenTransaction::default() });

        let is_a_write = |held: &&Held| held.tag.spec.is_none_or(|spec| spec.access != Access::Session);
        others.iter().filter(|held| !held.is_skipped).filter(is_a_write).try_for_each(|held| {
            self.dragged_writes += 1;
            aof::with_command(&held.bytes, held.offset, held.tag, |command| {
                let mut name = |key: &[u8]| {
                    if self.dragged_keys.len() < NAMED_KEYS && self.dragged_keys.iter().all(|named| named != key) {
                        self.dragged_keys.push(key.to_vec());
                    }
                };
                match held.tag.spec {
                    Some(spec) => command.words.with_slice(|args| spec.keys.for_each(args, name)),
                    None => command.words.get(1).into_iter().for_each(&mut name),
                }
                Ok(())
            })
        })
    }

    fn is_skipped(&mut self, command: &Command<'_, Foreseen>) -> Result<bool> {
        let here = self.place(command.offset);
        let is_pointed_at = self.skipped.contains(&here);
        self.skipped.retain(|&place| place != here);
        if is_pointed_at && is_select(command.tag) {
            return Err(Error::usage("--skip-offset names a SELECT, which only says where the next commands apply"));
        }
        let name = command.tag.spec.map_or(command.words.name(), |spec| spec.name.as_bytes());
        let is_named = self.source.options.rewind.skipped_names.iter().any(|wanted| is_called(name, wanted));
        Ok(is_pointed_at || is_named && command.tag.spec.is_none_or(|spec| spec.access != Access::Session))
    }

    /// Passes on what is held of a transaction.
    pub(super) fn release_transaction(
        &mut self,
        listener: &mut impl FnMut(Event<'_, Foreseen>) -> Result<()>,
    ) -> Result<()> {
        let open = self.transaction.take().unwrap_or_default();
        open.refusal.map_or(Ok(()), Err)?;
        open.commands.iter().try_for_each(|Held { offset, bytes, tag, context, .. }| {
            aof::with_command(bytes, *offset, *tag, |command| listener(Event::Command(&command, context)))
        })
    }

    /// Fails if what was asked for could not be done; else says what was.
    pub(super) fn finish(self, is_log: bool) -> Result<Vec<String>> {
        if !self.source.options.rewind.is_wanted() {
            return Ok(Vec::new());
        }
        if !is_log {
            let path = printable_path(self.source.path());
            return Err(Error::usage(format!("{path} is not a log, so it holds no history")));
        }
        self.refuse_what_was_not_met()?;
        Ok(self.notes())
    }

    fn path(&self, part: usize) -> String {
        printable_path(self.source.parts[part].path())
    }

    fn refuse_what_was_not_met(&self) -> Result<()> {
        let is_passed = |&&place: &&Place| self.stopped_at.is_none_or(|stop| place < stop);
        if let Some(&Place { part, offset }) = self.skipped.iter().find(is_passed) {
            let path = self.path(part);
            return Err(Error::usage(format!(
                "no command starts at offset {offset} of {path}; `rdbkit log` shows the offsets"
            )));
        }
        let has_met_no_time = !self.has_stopped() && self.last_time.is_none();
        let Some(until) = self.source.options.rewind.until_seconds().filter(|_| has_met_no_time) else { return Ok(()) };
        if self.has_commands {
            return Err(Error::usage(
                "the log has no timestamps (`aof-timestamp-enabled no`); use --until-offset or --skip, with offsets \
                 from `rdbkit log`",
            ));
        }
        match self.base_time {
            Some(base) if until < base => self.refuse_a_time_before(base),
            _ => Ok(()),
        }
    }

    fn notes(&self) -> Vec<String> {
        let rewind = &self.source.options.rewind;
        let mut notes = Vec::new();
        if !rewind.skipped_names.is_empty() || !rewind.skipped_offsets.is_empty() {
            let whole = (self.skipped_transactions > 0)
                .then(|| format!(" and {}", count(self.skipped_transactions, "whole transaction")));
            notes.push(format!("skipped {}{}", count(self.skipped_commands, "command"), whole.unwrap_or_default()));
        }
        if self.dragged_writes > 0 {
            let keys: Vec<_> = self.dragged_keys.iter().map(|key| quoted(key)).collect();
            let more = if keys.len() == NAMED_KEYS { ", ..." } else { "" };
            let keys = if keys.is_empty() { String::new() } else { format!(", to {}{more}", keys.join(", ")) };
            notes.push(format!("with those transactions went {}{keys}", count(self.dragged_writes, "other write")));
        }
        match self.stopped_at {
            Some(Place { part, offset }) => notes.push(format!("stopped at offset {offset} of {}", self.path(part))),
            None if rewind.until_ms.is_some() => {
                notes.push("the log ends before that time, so all of it counts".to_owned())
            }
            None => {}
        }
        notes
    }
}

fn is_select(tag: Foreseen) -> bool {
    tag.spec.is_some_and(|spec| spec.name == "select")
}

/// With no file named, the only part that can be meant.
fn locate(source: &Source, position: &Position) -> Result<Place> {
    let is_meant = |part: &Part| match &position.file {
        Some(file) => part.path().file_name() == Path::new(file).file_name(),
        None => source.parts.len() == 1 || part.role == Some(Role::Increment) && part.size() != Some(0),
    };
    let mut meant = source.parts.iter().enumerate().filter(|(_, part)| is_meant(part));
    if let (Some((index, _)), None) = (meant.next(), meant.next()) {
        return Ok(Place { part: index, offset: position.offset });
    }
    let names: Vec<_> = source
        .parts
        .iter()
        .filter_map(|part| part.path().file_name())
        .map(|name| printable_path(name.as_ref()))
        .collect();
    Err(Error::usage(format!(
        "write the offset as FILE:{}, where FILE is one of {}",
        position.offset,
        names.join(", ")
    )))
}
