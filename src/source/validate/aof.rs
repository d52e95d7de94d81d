//! The one AOF reader: framing, the command table and the tracker together.

use std::path::PathBuf;

use crate::aof::{self, Command, Context, Damage, StringLimit, Timing, Tracker, Unusable, Words};
use crate::diagnostics::{Code, Finding, Result, fault, quoted};
use crate::encoding::number::parse_int;
use crate::engine::table::{self, Rejection};
use crate::engine::{Access, Foreseen, Renames, ServerCommand, Spec, takes};
use crate::io::Input;
use crate::model::Servers;

/// Reading goes on after each of these, unless the listener returns an error.
#[derive(Clone, Copy)]
pub(crate) enum Event<'a, T> {
    /// One that some server loads, if need be with a module.
    Command(&'a Command<'a, T>, &'a Context),
    /// A well-formed command that no server loads.
    Refused(&'a Command<'a, T>, &'a Finding),
    /// A `#TS` line: the commands after it ran in this second or later.
    Time {
        offset: u64,
        seconds: i64,
    },
    Finding(&'a Finding, Evidence<'a>),
    /// It follows the finding that explains it.
    Unusable(&'a Unusable),
}

/// The bytes behind a finding.
#[derive(Clone, Copy)]
pub(crate) enum Evidence<'a> {
    None,
    Damage(&'a Damage),
    /// The offset and the right value of each wrong byte in the command that comes next.
    WrongLineEnds(&'a [(u64, u8)]),
}

/// What is found out about each command on the thread that parses it.
pub(crate) trait Tag: Copy + Send {
    fn of(words: Words<'_>, renames: &Renames) -> Self;

    fn row(self) -> Option<&'static Spec>;
}

impl Tag for Option<&'static Spec> {
    #[inline(always)]
    fn of(words: Words<'_>, renames: &Renames) -> Self {
        renames.row(words)
    }

    #[inline(always)]
    fn row(self) -> Option<&'static Spec> {
        self
    }
}

impl Tag for Foreseen {
    #[inline(always)]
    fn of(words: Words<'_>, renames: &Renames) -> Self {
        renames.foresee(words)
    }

    #[inline(always)]
    fn row(self) -> Option<&'static Spec> {
        self.spec
    }
}

/// How to read the commands of one file.
#[derive(Clone, Copy)]
pub(crate) struct AofReader<'o> {
    pub(crate) renames: &'o Renames,
    pub(crate) limit: StringLimit,
    /// Whether a server was writing this file, so that a crash explains a broken end.
    pub(crate) may_be_cut: bool,
}

impl AofReader<'_> {
    /// Tells `listener` of all that is left of `input`.
    #[inline(always)]
    pub(crate) fn read<T: Tag>(
        self,
        input: &mut Input,
        mut listener: impl FnMut(Event<'_, T>) -> Result<()> + Send,
    ) -> Result<()> {
        let file = input.path().to_owned();
        let tracker = Tracker::new(file.clone(), self.may_be_cut);
        let mut judge = Judge { renames: self.renames, file, tracker, reported: Vec::new() };
        aof::read(
            input,
            self.limit,
            #[inline(always)]
            |words| T::of(words, self.renames),
            #[inline(always)]
            |event: aof::Event<'_, T>| {
                let aof::Event::Command(command) = event else { return judge.other(event, &mut listener) };
                let context = match command.tag.row() {
                    Some(spec) if spec.access != Access::Session => judge.tracker.ordinary(),
                    _ => match judge.unusual(&command, &mut listener)? {
                        Some(context) => context,
                        None => return Ok(()),
                    },
                };
                listener(Event::Command(&command, &context))
            },
        )?;
        judge.tracker.finish(input.offset());
        judge.pass_on(&mut listener)
    }
}

type Listener<'l, T> = &'l mut dyn FnMut(Event<'_, T>) -> Result<()>;

struct Judge<'o> {
    renames: &'o Renames,
    file: PathBuf,
    tracker: Tracker,
    /// The names that have had their one finding.
    reported: Vec<&'static str>,
}

/// Why no server loads a command.
struct Refusal(Code, String);

impl Judge<'_> {
    /// Gives `listener` what the tracker has found since the last time.
    #[inline]
    fn pass_on<T>(&mut self, listener: Listener<'_, T>) -> Result<()> {
        let Tracker { findings, unusable, .. } = &mut self.tracker;
        if findings.is_empty() && unusable.is_empty() {
            return Ok(());
        }
        findings.drain(..).try_for_each(|finding| listener(Event::Finding(&finding, Evidence::None)))?;
        unusable.drain(..).try_for_each(|stretch| listener(Event::Unusable(&stretch)))
    }

    #[inline(never)]
    fn other<T>(&mut self, event: aof::Event<'_, T>, listener: Listener<'_, T>) -> Result<()> {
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
                self.doubt_a_cut(&mut damage);
                listener(Event::Finding(&self.tracker.damage(&damage), Evidence::Damage(&damage)))?;
                self.pass_on(listener)
            }
        }
    }

    /// A count of arguments that the command cannot take was changed, and the command may well be whole.
    fn doubt_a_cut(&self, damage: &mut Damage) {
        let (Some(declared), [name, rest @ ..]) = (damage.command.declared, &damage.command.first_arguments[..]) else {
            return;
        };
        let resolved = table::find(self.renames.original(name), || rest.first().map(Vec::as_slice), declared as usize);
        // A family's row cannot be found before its second word is there.
        if damage.fault.is_truncated() && !rest.is_empty() && matches!(resolved, Err(Rejection::WrongArity(_))) {
            let name = quoted(name);
            damage.is_unfinished = false;
            damage.fault = fault!(BadCommand, damage.range.start, "{name} cannot take the arguments that it declares");
        }
    }

    /// For a command that concerns the session, or has no row. Returns where it stands, unless it is refused.
    #[inline(never)]
    fn unusual<T: Tag>(&mut self, command: &Command<'_, T>, listener: Listener<'_, T>) -> Result<Option<Context>> {
        let judged = match command.tag.row() {
            Some(spec) => self.with_a_row(spec, command),
            None => self.without_a_row(command),
        };
        if let Err(Refusal(code, message)) = &judged {
            self.tracker.refused(command.range(), *code);
            listener(Event::Refused(command, &Finding::new(*code, &self.file, message).at(command.offset)))?;
        }
        self.pass_on(listener).map(|()| judged.ok())
    }

    #[inline]
    fn with_a_row<T>(&mut self, spec: &Spec, command: &Command<'_, T>) -> Result<Context, Refusal> {
        match spec.name {
            "multi" => return Ok(self.tracker.multi(command.offset)),
            "exec" => return Ok(self.tracker.exec(command.range())),
            "discard" if self.tracker.is_in_a_transaction() => {
                let message = "a loading server only queues DISCARD, and so loses later writes or crashes";
                return Err(Refusal(Code::BadTransaction, message.to_owned()));
            }
            "discard" => {
                self.tracker.stray_end(command.offset);
                return Ok(self.tracker.context(Timing::PassedOver));
            }
            "select" => {
                let number = command.words.get(1).and_then(parse_int).and_then(|db| i32::try_from(db).ok());
                if let Some(db) = number.and_then(|db| u32::try_from(db).ok()) {
                    self.tracker.select(db, command.offset);
                }
            }
            _ => {}
        }
        Ok(self.tracker.ordinary())
    }

    fn without_a_row<T>(&mut self, command: &Command<'_, T>) -> Result<Context, Refusal> {
        let rejection = match self.renames.resolve(command.words) {
            Ok(spec) => {
                let message = "is in the AOF, but `rename-command` takes that name away, so the server exits";
                self.report_once(spec.name, Code::RenamedCommand, message, command.offset, Finding::tolerated);
                return self.with_a_row(spec, command);
            }
            Err(rejection) => rejection,
        };
        let name = self.renames.original(command.words.name());
        if let Some(row) = ServerCommand::named(name).filter(|_| !matches!(rejection, Rejection::WrongArity(_))) {
            return self.server_command(row, command);
        }
        if rejection.code() != Code::UnknownCommand {
            let description = command.words.with_slice(|args| rejection.describe(args));
            return Err(Refusal(rejection.code(), description));
        }
        if command.words.len() == 1 && name.len() == b"exec".len() {
            self.tracker.may_be_exec(command.range());
        }
        let shown = || quoted(&name[..name.len().min(64)]);
        // An unknown command may be a module's, but those have printable names.
        if name.is_empty() || !name.iter().all(u8::is_ascii_graphic) {
            return Err(Refusal(Code::RefusedCommand, format!("a command's name is not printable: {}", shown())));
        }
        if let Some(known) = table::one_byte_away(name, command.words.len()) {
            let message = format!(
                "{} seems to be {} with one byte changed; if it was renamed, add --rename-command",
                shown(),
                known.to_uppercase()
            );
            return Err(Refusal(Code::RefusedCommand, message));
        }
        Ok(self.tracker.ordinary())
    }

    fn server_command<T>(&mut self, row: &'static ServerCommand, command: &Command<'_, T>) -> Result<Context, Refusal> {
        let servers = command.words.with_slice(|args| row.servers_for(args));
        if !takes(row.arity, command.words.len()) {
            let description = command.words.with_slice(|args| Rejection::WrongArity(row.name).describe(args));
            return Err(Refusal(Code::WrongArity, description));
        }
        let is_reset = row.name == "reset";
        if servers == Servers::NONE || is_reset && self.tracker.is_in_a_transaction() {
            let message = format!("no server loads an AOF that holds this {}", row.name.to_uppercase());
            return Err(Refusal(Code::RefusedCommand, message));
        }
        let message = match servers {
            Servers::ALL => "does not belong in an AOF, but a server loads it",
            _ => "does not belong in an AOF, and older servers do not start on it",
        };
        self.report_once(row.name, Code::ServerCommand, message, command.offset, Finding::warning);
        if is_reset {
            self.tracker.select(0, command.offset);
        }
        Ok(if row.affects_keys { self.tracker.ordinary() } else { self.tracker.context(Timing::PassedOver) })
    }

    fn report_once(&mut self, name: &'static str, code: Code, message: &str, at: u64, policy: fn(Finding) -> Finding) {
        if !self.reported.contains(&name) {
            self.reported.push(name);
            let message = format!("{} {message}", name.to_uppercase().replace('|', " "));
            self.tracker.findings.push(policy(Finding::new(code, &self.file, message).at(at)));
        }
    }
}
