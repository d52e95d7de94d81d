//! The AOF reader that every job uses. It combines RESP framing, the command table and transaction tracking.

use std::path::PathBuf;

use crate::aof::{self, Command, CommandArgs, CommandContext, Damage, StringLimit, Timing, Tracker, UnusableRange};
use crate::diagnostics::{Code, Finding, Result, fault, quoted};
use crate::encoding::number::parse_int;
use crate::engine::table::{self, Rejection};
use crate::engine::{Access, Renames, ResolvedCommand, ServerCommand, Spec, arity_allows};
use crate::io::Input;
use crate::model::Servers;

/// What the reader passes to its listener. Reading continues after each event, unless the listener returns an error.
#[derive(Clone, Copy)]
pub(crate) enum Event<'a, T> {
    /// A command that at least one server loads, possibly with a module.
    Command(&'a Command<'a, T>, &'a CommandContext),
    /// A well-formed command that no server loads.
    Refused(&'a Command<'a, T>, &'a Finding),
    /// A `#TS` annotation: the commands after it ran in this second or later.
    Time {
        offset: u64,
        seconds: i64,
    },
    Finding(&'a Finding, Evidence<'a>),
    /// A range that cannot be replayed. This follows the finding that explains why.
    UnusableRange(&'a UnusableRange),
}

/// The details of the bytes that caused a finding.
#[derive(Clone, Copy)]
pub(crate) enum Evidence<'a> {
    None,
    Damage(&'a Damage),
    /// The offset and the correct value of each wrong byte in the next command.
    WrongLineEnds(&'a [(u64, u8)]),
}

/// The result of looking a command up, which is done on the thread that parses it.
pub(crate) trait CommandTag: Copy + Send {
    fn look_up(args: CommandArgs<'_>, renames: &Renames) -> Self;

    fn spec(self) -> Option<&'static Spec>;
}

impl CommandTag for Option<&'static Spec> {
    #[inline(always)]
    fn look_up(args: CommandArgs<'_>, renames: &Renames) -> Self {
        renames.accepted_spec(args)
    }

    #[inline(always)]
    fn spec(self) -> Option<&'static Spec> {
        self
    }
}

impl CommandTag for ResolvedCommand {
    #[inline(always)]
    fn look_up(args: CommandArgs<'_>, renames: &Renames) -> Self {
        renames.resolve_with_hash(args)
    }

    #[inline(always)]
    fn spec(self) -> Option<&'static Spec> {
        self.spec
    }
}

/// Reads and validates the commands of one file.
#[derive(Clone, Copy)]
pub(crate) struct AofReader<'o> {
    pub(crate) renames: &'o Renames,
    pub(crate) limit: StringLimit,
    /// Whether a server was still appending to this file, so that a crash could have truncated it.
    pub(crate) may_be_truncated: bool,
}

impl AofReader<'_> {
    /// Reads the rest of `input`, and passes each event to `listener`.
    #[inline(always)]
    pub(crate) fn read<T: CommandTag>(
        self,
        input: &mut Input,
        mut listener: impl FnMut(Event<'_, T>) -> Result<()> + Send,
    ) -> Result<()> {
        let file = input.path().to_owned();
        let tracker = Tracker::new(file.clone(), self.may_be_truncated);
        let mut validator = CommandValidator { renames: self.renames, file, tracker, reported: Vec::new() };
        aof::read(
            input,
            self.limit,
            #[inline(always)]
            |args| T::look_up(args, self.renames),
            #[inline(always)]
            |event: aof::Event<'_, T>| {
                let aof::Event::Command(command) = event else {
                    return validator.handle_non_command(event, &mut listener);
                };
                let context = match command.tag.spec() {
                    Some(spec) if spec.access != Access::Session => validator.tracker.ordinary(),
                    _ => match validator.validate_unusual(&command, &mut listener)? {
                        Some(context) => context,
                        None => return Ok(()),
                    },
                };
                listener(Event::Command(&command, &context))
            },
        )?;
        validator.tracker.finish(input.offset());
        validator.flush_findings(&mut listener)
    }
}

type EventHandler<'l, T> = &'l mut dyn FnMut(Event<'_, T>) -> Result<()>;

struct CommandValidator<'o> {
    renames: &'o Renames,
    file: PathBuf,
    tracker: Tracker,
    /// The commands that have been reported already. Each is reported only once.
    reported: Vec<&'static str>,
}

/// The reason why no server loads a command.
struct Refusal(Code, String);

impl CommandValidator<'_> {
    /// Passes the tracker's new findings and unusable ranges to `listener`.
    #[inline]
    fn flush_findings<T>(&mut self, listener: EventHandler<'_, T>) -> Result<()> {
        let Tracker { findings, unusable, .. } = &mut self.tracker;
        if findings.is_empty() && unusable.is_empty() {
            return Ok(());
        }
        findings.drain(..).try_for_each(|finding| listener(Event::Finding(&finding, Evidence::None)))?;
        unusable.drain(..).try_for_each(|range| listener(Event::UnusableRange(&range)))
    }

    /// Handles every event other than a command.
    #[inline(never)]
    fn handle_non_command<T>(&mut self, event: aof::Event<'_, T>, listener: EventHandler<'_, T>) -> Result<()> {
        match event {
            aof::Event::Command(_) => Ok(()),
            aof::Event::Time { offset, seconds } => {
                self.tracker.timestamp();
                listener(Event::Time { offset, seconds })
            }
            aof::Event::BadTime(fault) => {
                listener(Event::Finding(&Finding::of(&fault, &self.file).warning(), Evidence::None))
            }
            aof::Event::WrongLineEnds { offset, corrections } => {
                let message = format!("the command at offset {offset} has a wrong byte in place of CR or LF");
                let first = corrections.first().map_or(offset, |&(at, _)| at);
                let finding = Finding::new(Code::WrongLineEnd, &self.file, message).at(first).tolerated();
                listener(Event::Finding(&finding, Evidence::WrongLineEnds(&corrections)))
            }
            aof::Event::Damage(mut damage) => {
                self.reclassify_truncation(&mut damage);
                listener(Event::Finding(&self.tracker.damage(&damage), Evidence::Damage(&damage)))?;
                self.flush_findings(listener)
            }
        }
    }

    /// Reclassifies an apparent truncation if the command cannot take the number of arguments that it declares. Then
    /// that number is damaged, and the command may well be complete.
    fn reclassify_truncation(&self, damage: &mut Damage) {
        let (Some(declared), [name, rest @ ..]) = (damage.command.declared, &damage.command.first_arguments[..]) else {
            return;
        };
        let resolved =
            table::find(self.renames.original_name(name), || rest.first().map(Vec::as_slice), declared as usize);
        // A subcommand cannot be looked up until its name has been read.
        if damage.fault.is_truncated() && !rest.is_empty() && matches!(resolved, Err(Rejection::WrongArity(_))) {
            let name = quoted(name);
            damage.is_unfinished = false;
            damage.fault =
                fault!(BadCommand, damage.range.start, "{name} cannot take the number of arguments that it declares");
        }
    }

    /// Validates a command that changes the connection's state or is not in the command table. Returns its context, or
    /// `None` if it is refused.
    #[inline(never)]
    fn validate_unusual<T: CommandTag>(
        &mut self,
        command: &Command<'_, T>,
        listener: EventHandler<'_, T>,
    ) -> Result<Option<CommandContext>> {
        let result = match command.tag.spec() {
            Some(spec) => self.validate_known(spec, command),
            None => self.validate_unknown(command),
        };
        if let Err(Refusal(code, message)) = &result {
            self.tracker.refused(command.range(), *code);
            listener(Event::Refused(command, &Finding::new(*code, &self.file, message).at(command.offset)))?;
        }
        self.flush_findings(listener).map(|()| result.ok())
    }

    #[inline]
    fn validate_known<T>(&mut self, spec: &Spec, command: &Command<'_, T>) -> Result<CommandContext, Refusal> {
        match spec.name {
            "multi" => return Ok(self.tracker.multi(command.offset)),
            "exec" => return Ok(self.tracker.exec(command.range())),
            "discard" if self.tracker.is_in_a_transaction() => {
                let message = "a server that loads the AOF queues DISCARD instead of running it, and then loses \
                               later writes or crashes";
                return Err(Refusal(Code::BadTransaction, message.to_owned()));
            }
            "discard" => {
                self.tracker.end_without_multi(command.offset);
                return Ok(self.tracker.context(Timing::Ignored));
            }
            "select" => {
                let number = command.args.get(1).and_then(parse_int).and_then(|db| i32::try_from(db).ok());
                if let Some(db) = number.and_then(|db| u32::try_from(db).ok()) {
                    self.tracker.select(db, command.offset);
                }
            }
            _ => {}
        }
        Ok(self.tracker.ordinary())
    }

    fn validate_unknown<T>(&mut self, command: &Command<'_, T>) -> Result<CommandContext, Refusal> {
        let rejection = match self.renames.resolve(command.args) {
            Ok(spec) => {
                let message = "is in the AOF, but `rename-command` removes that name, so the server will not start";
                self.report_once(spec.name, Code::RenamedCommand, message, command.offset, Finding::tolerated);
                return self.validate_known(spec, command);
            }
            Err(rejection) => rejection,
        };
        let name = self.renames.original_name(command.args.name());
        if let Some(spec) = ServerCommand::named(name).filter(|_| !matches!(rejection, Rejection::WrongArity(_))) {
            return self.validate_server_command(spec, command);
        }
        if rejection.code() != Code::UnknownCommand {
            let description = command.args.with_slice(|args| rejection.describe(args));
            return Err(Refusal(rejection.code(), description));
        }
        if command.args.len() == 1 && name.len() == b"exec".len() {
            self.tracker.may_be_exec(command.range());
        }
        let quoted_name = || quoted(&name[..name.len().min(64)]);
        // An unknown command may be a module's, but those have printable names.
        if name.is_empty() || !name.iter().all(u8::is_ascii_graphic) {
            return Err(Refusal(Code::RefusedCommand, format!("a command's name is not printable: {}", quoted_name())));
        }
        if let Some(known) = table::one_byte_away(name, command.args.len()) {
            let message = format!(
                "{} seems to be {} with one byte changed; if it was renamed, add --rename-command",
                quoted_name(),
                known.to_uppercase()
            );
            return Err(Refusal(Code::RefusedCommand, message));
        }
        Ok(self.tracker.ordinary())
    }

    fn validate_server_command<T>(
        &mut self,
        spec: &'static ServerCommand,
        command: &Command<'_, T>,
    ) -> Result<CommandContext, Refusal> {
        let servers = command.args.with_slice(|args| spec.servers_for(args));
        if !arity_allows(spec.arity, command.args.len()) {
            let description = command.args.with_slice(|args| Rejection::WrongArity(spec.name).describe(args));
            return Err(Refusal(Code::WrongArity, description));
        }
        let is_reset = spec.name == "reset";
        if servers == Servers::NONE || is_reset && self.tracker.is_in_a_transaction() {
            let message = format!("no server loads an AOF that holds this {}", spec.name.to_uppercase());
            return Err(Refusal(Code::RefusedCommand, message));
        }
        let message = match servers {
            Servers::ALL => "does not belong in an AOF, but a server loads it",
            _ => "does not belong in an AOF, and older servers fail to load it",
        };
        self.report_once(spec.name, Code::ServerCommand, message, command.offset, Finding::warning);
        if is_reset {
            self.tracker.select(0, command.offset);
        }
        Ok(if spec.affects_keys { self.tracker.ordinary() } else { self.tracker.context(Timing::Ignored) })
    }

    fn report_once(&mut self, name: &'static str, code: Code, message: &str, at: u64, policy: fn(Finding) -> Finding) {
        if !self.reported.contains(&name) {
            self.reported.push(name);
            let message = format!("{} {message}", name.to_uppercase().replace('|', " "));
            self.tracker.findings.push(policy(Finding::new(code, &self.file, message).at(at)));
        }
    }
}
