//! Running a log's commands as a server does when it loads them.

use std::path::{Path, PathBuf};

use super::lookahead::Lookahead;
use super::table::{self, Rejection};
use super::{Args, Engine, Failure, Foreseen, Renames, ServerCommand, Spec, note_features_without_a_row};
use crate::aof::{Command, Context, Timing};
use crate::diagnostics::{Code, Finding, Losses, Result, printable};
use crate::encoding::Cursor;
use crate::model::{Server, Servers};
use crate::rdb::Features;
use crate::resp::read_command;

/// What a command may take beyond its own bytes.
const OVERHEAD: usize = 64;
/// Failures after this many are only counted.
const LISTED_FAILURES: usize = 1000;

/// What a replay met.
#[derive(Clone, Debug)]
pub(crate) struct Tally {
    pub(crate) commands: u64,
    /// Passed over, as a server does.
    pub(crate) failed: u64,
    /// The first of those.
    pub(crate) failures: Vec<Finding>,
    /// The commands that we cannot run, by name.
    pub(crate) losses: Losses,
    /// The first and the last `#TS`, in seconds.
    pub(crate) time_span: Option<(i64, i64)>,
    /// Those that know every command, option and payload.
    pub(crate) servers: Servers,
    /// Enough to give each of the others a reason.
    pub(crate) features: Features,
}

impl Default for Tally {
    fn default() -> Self {
        let (failures, losses, features) = Default::default();
        Tally { commands: 0, failed: 0, failures, losses, time_span: None, servers: Servers::ALL, features }
    }
}

pub(crate) struct Replay<'a> {
    pub(crate) engine: Engine,
    pub(crate) tally: Tally,
    renames: &'a Renames,
    /// The one server that the user has named, or none.
    named_writer: Servers,
    file: PathBuf,
    lookahead: Lookahead,
    /// The open transaction's commands in RESP, and the offset and row of each.
    queued: (Vec<u8>, Vec<(u64, Option<&'static Spec>)>),
}

impl<'a> Replay<'a> {
    pub(crate) fn new(mut engine: Engine, renames: &'a Renames, written_by: Option<Server>) -> Self {
        let named_writer = written_by.map_or(Servers::NONE, Servers::only);
        engine.writers = written_by.map_or(Servers::ALL, Servers::only);
        let tally = Tally::default();
        Replay {
            engine,
            tally,
            renames,
            named_writer,
            file: PathBuf::new(),
            lookahead: Lookahead::default(),
            queued: Default::default(),
        }
    }

    /// Each file starts in database 0, and outside any transaction.
    pub(crate) fn start_file(&mut self, file: &Path) {
        file.clone_into(&mut self.file);
        self.engine.keys.select(0);
        self.queued = Default::default();
    }

    /// A `#TS` line.
    pub(crate) fn time(&mut self, seconds: i64) {
        self.engine.now_ms = seconds.saturating_mul(1000);
        self.engine.stamp_ms = self.engine.now_ms;
        self.tally.time_span = Some((self.tally.time_span.map_or(seconds, |(first, _)| first), seconds));
        self.tally.features.add_timestamp();
        self.needs(const { Servers::since(7, 0) });
    }

    /// Notes something that only `servers` write and read.
    #[inline]
    fn needs(&mut self, servers: Servers) {
        self.tally.servers = self.tally.servers.and(servers);
        self.narrow_writers(servers);
    }

    /// Notes evidence that one of `servers` wrote the AOF. The user's word outweighs it.
    #[inline]
    pub(crate) fn narrow_writers(&mut self, servers: Servers) {
        self.engine.writers = self.engine.writers.and(servers).or(self.named_writer);
    }

    #[inline]
    pub(crate) fn command<'w>(&mut self, command: &Command<'w, Foreseen>, context: &Context) -> Result<()>
    where
        'a: 'w,
    {
        self.lookahead.advance(&self.engine.keys, command.later_tags);
        command.prefetch_later();
        self.tally.commands += 1;
        match context.timing {
            Timing::AtOnce => {
                command.words.with_slice(|args| self.run(command.tag.spec, args, command.bytes.len(), command.offset))
            }
            Timing::Begins => Ok(()),
            Timing::Queued => self.queue(command),
            Timing::Commits => self.commit(),
            Timing::PassedOver => {
                self.pass_over(command, context);
                Ok(())
            }
        }
    }

    fn queue(&mut self, command: &Command<'_, Foreseen>) -> Result<()> {
        self.queued.0.extend_from_slice(command.bytes);
        self.queued.1.push((command.offset, command.tag.spec));
        let claimed = self.engine.budget.claim(command.bytes.len());
        claimed.or_else(|failure| self.failed(failure, &[], command.offset))
    }

    #[cold]
    fn pass_over(&mut self, command: &Command<'_, Foreseen>, context: &Context) {
        if context.transaction.is_none() {
            self.engine.keys.select(context.db);
        }
        if ServerCommand::named(command.words.name()).is_some() {
            let args: Vec<_> = command.words.iter().collect();
            let servers = note_features_without_a_row(&args, command.offset, &mut self.tally.features);
            self.tally.servers = self.tally.servers.and(servers);
        }
    }

    fn commit(&mut self) -> Result<()> {
        let (mut bytes, mut commands) = std::mem::take(&mut self.queued);
        let (mut cursor, mut args) = (Cursor::new(&bytes, 0), Vec::new());
        for (offset, spec) in commands.drain(..) {
            let start = cursor;
            args.clear();
            read_command(&mut cursor, |_, word| args.push(word))
                .map_err(|fault| Finding::of(&fault.at(offset), &self.file))?;
            self.run(spec, &mut args, cursor.since(&start).len(), offset)?;
        }
        bytes.clear();
        self.queued = (bytes, commands);
        Ok(())
    }

    #[inline]
    fn run<'w>(&mut self, spec: Option<&'static Spec>, args: &mut [&'w [u8]], length: usize, offset: u64) -> Result<()>
    where
        'a: 'w,
    {
        args[0] = self.renames.original(args[0]);
        let spec = match spec.map_or_else(|| table::resolve(args), Ok) {
            Ok(spec) => spec,
            Err(rejection) => return self.rejected(rejection, args, offset),
        };
        let servers = spec.note_features(args, offset, self.tally.servers, &mut self.tally.features);
        self.needs(servers);
        let outcome = self.engine.budget.claim(length + OVERHEAD).and_then(|()| self.engine.execute(spec, args));
        outcome.or_else(|failure| self.failed(failure, args, offset))
    }

    #[cold]
    fn rejected(&mut self, rejection: Rejection, args: Args<'_>, offset: u64) -> Result<()> {
        let what = rejection.describe(args);
        match rejection.code() {
            _ if ServerCommand::named(args[0]).is_some() => {
                self.lose(&format!("what rdbkit cannot replay: {what}"), offset);
            }
            Code::UnknownCommand => self.lose(&format!("the unknown command {what}"), offset),
            code => return Err(Finding::new(code, &self.file, what).at(offset).into()),
        }
        Ok(())
    }

    #[cold]
    fn failed(&mut self, failure: Failure, args: Args<'_>, offset: u64) -> Result<()> {
        let finding = |code, message: String| Finding::new(code, &self.file, message).at(offset);
        match failure {
            Failure::Limit(message) => return Err(finding(Code::LimitExceeded, message.into()).into()),
            Failure::Unsupported(what) => self.lose(&format!("what rdbkit cannot replay: {what}"), offset),
            _ if self.tally.failures.len() == LISTED_FAILURES => self.tally.failed += 1,
            failure => {
                let (name, error) = (printable(args[0]).to_uppercase(), failure.text());
                let message =
                    format!("{name} fails, and is passed over: {}", printable(&error[..error.len().min(200)]));
                let finding = finding(Code::CommandFailed, message).warning();
                self.tally.failures.push(match table::resolve(args).ok().and_then(|spec| spec.keys.first(args)) {
                    Some(key) => finding.in_key(self.engine.keys.selected(), key),
                    None => finding,
                });
                self.tally.failed += 1;
            }
        }
        Ok(())
    }

    fn lose(&mut self, reason: &str, offset: u64) {
        let name = self.file.file_name().unwrap_or_default().as_encoded_bytes();
        self.tally.losses.add(reason, || format!("{}:{offset}", printable(name)));
    }
}
