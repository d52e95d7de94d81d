//! Runs the commands of an AOF as a server does when it loads them.

use std::path::{Path, PathBuf};

use super::lookahead::Lookahead;
use super::table::{self, Rejection};
use super::{Args, Engine, Failure, Renames, ResolvedCommand, ServerCommand, Spec, note_features_without_spec};
use crate::aof::{Command, CommandContext, Timing};
use crate::diagnostics::{Code, Finding, Losses, Result, printable};
use crate::encoding::Cursor;
use crate::model::{Server, Servers};
use crate::rdb::Features;
use crate::resp::read_command;

/// The estimated memory that a command allocates beyond its own size.
const COMMAND_OVERHEAD: usize = 64;
/// Failures after this many are only counted.
const MAX_LISTED_FAILURES: usize = 1000;

/// The counts and findings of a replay.
#[derive(Clone, Debug)]
pub(crate) struct ReplayStats {
    pub(crate) commands: u64,
    /// The number of commands that failed. They are skipped, as in a server.
    pub(crate) failed: u64,
    /// The findings for the first failed commands.
    pub(crate) failures: Vec<Finding>,
    /// The commands that rdbkit cannot run, by name.
    pub(crate) losses: Losses,
    /// The first and the last `#TS`, in seconds.
    pub(crate) time_span: Option<(i64, i64)>,
    /// The servers that know every command, option and payload.
    pub(crate) servers: Servers,
    /// Enough features to explain why each of the other servers cannot load the AOF.
    pub(crate) features: Features,
}

impl Default for ReplayStats {
    fn default() -> Self {
        ReplayStats {
            commands: 0,
            failed: 0,
            failures: Vec::new(),
            losses: Losses::default(),
            time_span: None,
            servers: Servers::ALL,
            features: Features::default(),
        }
    }
}

pub(crate) struct Replay<'a> {
    pub(crate) engine: Engine,
    pub(crate) stats: ReplayStats,
    renames: &'a Renames,
    /// The server that the user named as the writer of the AOF, if any.
    named_writer: Servers,
    file: PathBuf,
    lookahead: Lookahead,
    queued: QueuedCommands,
}

/// The commands of the open transaction.
#[derive(Default)]
struct QueuedCommands {
    /// The commands in RESP.
    bytes: Vec<u8>,
    /// The offset and spec of each command.
    commands: Vec<(u64, Option<&'static Spec>)>,
}

impl<'a> Replay<'a> {
    pub(crate) fn new(mut engine: Engine, renames: &'a Renames, written_by: Option<Server>) -> Self {
        let named_writer = written_by.map_or(Servers::NONE, Servers::only);
        engine.writers = written_by.map_or(Servers::ALL, Servers::only);
        Replay {
            engine,
            stats: ReplayStats::default(),
            renames,
            named_writer,
            file: PathBuf::new(),
            lookahead: Lookahead::default(),
            queued: Default::default(),
        }
    }

    /// Starts a file, in database 0 and outside any transaction.
    pub(crate) fn start_file(&mut self, file: &Path) {
        file.clone_into(&mut self.file);
        self.engine.keys.select(0);
        self.queued = Default::default();
    }

    /// Handles a `#TS` annotation.
    pub(crate) fn time(&mut self, seconds: i64) {
        self.engine.now_ms = seconds.saturating_mul(1000);
        self.engine.stream_time_ms = self.engine.now_ms;
        self.stats.time_span = Some((self.stats.time_span.map_or(seconds, |(first, _)| first), seconds));
        self.stats.features.add_timestamp();
        self.require_servers(const { Servers::since(7, 0) });
    }

    /// Records that the AOF holds something that only `servers` write and read.
    #[inline]
    fn require_servers(&mut self, servers: Servers) {
        self.stats.servers = self.stats.servers.and(servers);
        self.narrow_writers(servers);
    }

    /// Records evidence that one of `servers` wrote the AOF. A server that the user named is never ruled out.
    #[inline]
    pub(crate) fn narrow_writers(&mut self, servers: Servers) {
        self.engine.writers = self.engine.writers.and(servers).or(self.named_writer);
    }

    #[inline]
    pub(crate) fn command<'w>(&mut self, command: &Command<'w, ResolvedCommand>, context: &CommandContext) -> Result<()>
    where
        'a: 'w,
    {
        self.stats.commands += 1;
        self.lookahead.advance(self.stats.commands, &self.engine.keys, command.later_tags);
        command.prefetch_later();
        match context.timing {
            Timing::Immediate => {
                command.args.with_slice(|args| self.run(command.tag.spec, args, command.bytes.len(), command.offset))
            }
            Timing::Begins => Ok(()),
            Timing::Queued => self.queue(command),
            Timing::Commits => self.commit(),
            Timing::Ignored => {
                self.skip(command, context);
                Ok(())
            }
        }
    }

    fn queue(&mut self, command: &Command<'_, ResolvedCommand>) -> Result<()> {
        self.queued.bytes.extend_from_slice(command.bytes);
        self.queued.commands.push((command.offset, command.tag.spec));
        let claimed = self.engine.budget.claim(command.bytes.len());
        claimed.or_else(|failure| self.handle_failure(failure, &[], command.offset))
    }

    #[cold]
    fn skip(&mut self, command: &Command<'_, ResolvedCommand>, context: &CommandContext) {
        if context.transaction.is_none() {
            self.engine.keys.select(context.db);
        }
        if ServerCommand::named(command.args.name()).is_some() {
            let args: Vec<_> = command.args.iter().collect();
            let servers = note_features_without_spec(&args, command.offset, &mut self.stats.features);
            self.stats.servers = self.stats.servers.and(servers);
        }
    }

    fn commit(&mut self) -> Result<()> {
        let QueuedCommands { mut bytes, mut commands } = std::mem::take(&mut self.queued);
        let mut cursor = Cursor::new(&bytes, 0);
        let mut args = Vec::new();
        for (offset, spec) in commands.drain(..) {
            let start = cursor;
            args.clear();
            read_command(&mut cursor, |_, arg| args.push(arg))
                .map_err(|fault| Finding::of(&fault.at(offset), &self.file))?;
            self.run(spec, &mut args, cursor.since(&start).len(), offset)?;
        }
        bytes.clear();
        self.queued = QueuedCommands { bytes, commands };
        Ok(())
    }

    #[inline]
    fn run<'w>(&mut self, spec: Option<&'static Spec>, args: &mut [&'w [u8]], length: usize, offset: u64) -> Result<()>
    where
        'a: 'w,
    {
        args[0] = self.renames.original_name(args[0]);
        let spec = match spec.map_or_else(|| table::resolve(args), Ok) {
            Ok(spec) => spec,
            Err(rejection) => return self.handle_rejection(rejection, args, offset),
        };
        let servers = spec.note_features(args, offset, self.stats.servers, &mut self.stats.features);
        self.require_servers(servers);
        let outcome =
            self.engine.budget.claim(length + COMMAND_OVERHEAD).and_then(|()| self.engine.execute(spec, args));
        outcome.or_else(|failure| self.handle_failure(failure, args, offset))
    }

    #[cold]
    fn handle_rejection(&mut self, rejection: Rejection, args: Args<'_>, offset: u64) -> Result<()> {
        let what = rejection.describe(args);
        match rejection.code() {
            _ if ServerCommand::named(args[0]).is_some() => {
                self.add_loss(&format!("something that rdbkit cannot replay: {what}"), offset);
            }
            Code::UnknownCommand => self.add_loss(&format!("the unknown command {what}"), offset),
            code => return Err(Finding::new(code, &self.file, what).at(offset).into()),
        }
        Ok(())
    }

    #[cold]
    fn handle_failure(&mut self, failure: Failure, args: Args<'_>, offset: u64) -> Result<()> {
        let finding = |code, message: String| Finding::new(code, &self.file, message).at(offset);
        match failure {
            Failure::Limit(message) => return Err(finding(Code::LimitExceeded, message.into()).into()),
            Failure::Unsupported(what) => {
                self.add_loss(&format!("something that rdbkit cannot replay: {what}"), offset)
            }
            _ if self.stats.failures.len() == MAX_LISTED_FAILURES => self.stats.failed += 1,
            failure => {
                let name = printable(args[0]).to_uppercase();
                let error = failure.text();
                let message = format!("{name} fails and is skipped: {}", printable(&error[..error.len().min(200)]));
                let finding = finding(Code::CommandFailed, message).warning();
                self.stats.failures.push(match table::resolve(args).ok().and_then(|spec| spec.keys.first(args)) {
                    Some(key) => finding.in_key(self.engine.keys.selected(), key),
                    None => finding,
                });
                self.stats.failed += 1;
            }
        }
        Ok(())
    }

    fn add_loss(&mut self, reason: &str, offset: u64) {
        let name = self.file.file_name().unwrap_or_default().as_encoded_bytes();
        self.stats.losses.add(reason, || format!("{}:{offset}", printable(name)));
    }
}
