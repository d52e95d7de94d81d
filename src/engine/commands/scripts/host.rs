//! Running the commands that a script calls.

use super::replies;
use crate::diagnostics::printable;
use crate::engine::script::{self, Flags, Reply};
use crate::engine::table::{self, Rejection};
use crate::engine::{Access, Args, Engine, Failure, Mode, Outcome, Spec};
use crate::resp::{Protocol, Replies};

/// What a script may call of the commands that concern a connection.
const SESSION_COMMANDS: [&str; 6] = ["select", "ping", "echo", "time", "publish", "spublish"];
/// The servers that log scripts sort these replies for them, so that a replay does the same as the first run.
const UNORDERED: [&str; 7] = ["smembers", "sinter", "sunion", "sdiff", "hkeys", "hvals", "keys"];

pub(super) struct Host<'a> {
    engine: &'a mut Engine,
    protocol: script::Protocol,
    may_write: bool,
    /// What the script must not be able to hide with `pcall`.
    grave: Option<Failure>,
}

impl<'a> Host<'a> {
    /// `access` is that of the command that runs the script. `flags` are `None` for a script that declares none.
    pub(super) fn new(
        engine: &'a mut Engine,
        protocol: script::Protocol,
        flags: Option<Flags>,
        access: Access,
    ) -> Outcome<Self> {
        let declares_writes = flags.map(|flags| !flags.no_writes());
        if declares_writes == Some(true) && engine.is_read_only {
            return Err(Failure::fixed("READONLY Can not run script with write flag on readonly replica"));
        }
        if declares_writes == Some(true) && access == Access::Read {
            return Err(Failure::fixed("ERR Can not execute a script with write flag using *_ro command."));
        }
        Ok(Host { engine, protocol, may_write: declares_writes.unwrap_or(access != Access::Read), grave: None })
    }

    /// Runs `script` and replies its result. What it changed before an error stays changed, as in Redis.
    pub(super) fn run(mut self, script: impl FnOnce(script::Host<'_>) -> Result<Reply, script::Error>) -> Outcome {
        let reply = std::mem::take(&mut self.engine.reply);
        let (db, may_block) = (self.engine.keys.selected(), std::mem::take(&mut self.engine.may_block));
        let result = script(&mut |args| self.call(args).unwrap_or_else(|failure| self.failed(failure)));
        (self.engine.reply, self.engine.may_block) = (reply, may_block);
        self.engine.keys.select(db);
        match (result, self.grave) {
            (Err(limit @ script::Error::Limit(_)), _) => Err(limit.into()),
            (_, Some(failure)) => Err(failure),
            (result, None) => {
                replies::write(&mut self.engine.reply, &result?);
                Ok(())
            }
        }
    }

    fn failed(&mut self, failure: Failure) -> Reply {
        let reply = Reply::Error(failure.text().into_owned());
        match failure {
            Failure::Limit(_) => self.grave = Some(failure),
            Failure::Unsupported(_) if self.engine.mode == Mode::Replay => drop(self.grave.get_or_insert(failure)),
            _ => {}
        }
        reply
    }

    fn call(&mut self, args: Args<'_>) -> Outcome<Reply> {
        if let Some(Failure::Limit(message)) = &self.grave {
            return Err(Failure::Limit(message.clone()));
        }
        let spec = self.permitted(args)?;
        let engine = &mut *self.engine;
        engine.budget.claim(args.iter().map(|word| word.len() + size_of::<Reply>()).sum())?;
        engine.reply = Replies::new(if self.protocol.is_resp3() { Protocol::Resp3 } else { Protocol::Resp2 });
        engine.effects.called(engine.keys.selected(), "lua", args);
        engine.is_in_script = true;
        let outcome = engine.execute(spec, args);
        engine.is_in_script = false;
        outcome?;
        engine.budget.claim(engine.reply.bytes.len().saturating_mul(4))?;
        let mut reply = replies::read(&mut &engine.reply.bytes[..]).unwrap_or(Reply::Null);
        if engine.mode == Mode::Replay
            && UNORDERED.contains(&spec.name)
            && let Reply::Array(items) = &mut reply
        {
            items.sort_by(|a, b| a.as_bulk().cmp(&b.as_bulk()));
        }
        Ok(reply)
    }

    fn permitted(&self, args: Args<'_>) -> Outcome<&'static Spec> {
        let spec = table::resolve(args).map_err(|rejection| match rejection {
            Rejection::WrongArity(_) => Failure::fixed("ERR Wrong number of args calling Redis command from script"),
            // It may be a module's, and have changed keys.
            Rejection::UnknownCommand if self.engine.mode == Mode::Replay => {
                let name = printable(&args[0][..args[0].len().min(64)]).to_uppercase();
                Failure::Unsupported(format!("a script that calls the unknown command {name}").into())
            }
            _ => Failure::fixed("ERR Unknown Redis command called from script"),
        })?;
        let is_forbidden = match spec.access {
            Access::Session => !SESSION_COMMANDS.contains(&spec.name),
            _ => ["eval", "fcall", "script|", "function|"].iter().any(|start| spec.name.starts_with(start)),
        };
        match spec.access {
            _ if is_forbidden => Err(Failure::fixed("ERR This Redis command is not allowed from script")),
            Access::Write | Access::MayWrite if !self.may_write => {
                Err(Failure::fixed("ERR Write commands are not allowed from read-only scripts."))
            }
            Access::Write if self.engine.is_read_only => Err(Failure::READ_ONLY),
            _ => Ok(spec),
        }
    }
}
