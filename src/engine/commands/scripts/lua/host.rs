//! Runs the commands that a script calls.

use super::replies;
use crate::diagnostics::printable;
use crate::engine::script::{self, Flags, Reply};
use crate::engine::table::{self, Rejection};
use crate::engine::{Access, Args, Engine, Failure, Mode, Outcome, Spec};
use crate::resp::{Protocol, Replies};

/// The session commands that a script may call.
const SESSION_COMMANDS: [&str; 6] = ["select", "ping", "echo", "time", "publish", "spublish"];
/// The commands whose replies are sorted by servers that write scripts to an AOF, so that a replay is deterministic.
const SORTED_FOR_REPLAY: [&str; 7] = ["smembers", "sinter", "sunion", "sdiff", "hkeys", "hvals", "keys"];

pub(super) struct ScriptHost<'a> {
    engine: &'a mut Engine,
    protocol: script::ProtocolHandle,
    may_write: bool,
    /// A failure that the script must not be able to hide with `pcall`.
    fatal: Option<Failure>,
}

impl<'a> ScriptHost<'a> {
    /// Fails if the script's `flags`, if it declares any, conflict with the server or with the `access` of the command
    /// that runs it.
    pub(super) fn new(
        engine: &'a mut Engine,
        protocol: script::ProtocolHandle,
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
        Ok(ScriptHost { engine, protocol, may_write: declares_writes.unwrap_or(access != Access::Read), fatal: None })
    }

    /// Runs `script` and replies with its result. As in Redis, changes made before an error are kept.
    pub(super) fn run(
        mut self,
        script: impl FnOnce(script::CommandRunner<'_>) -> Result<Reply, script::Error>,
    ) -> Outcome {
        let reply = std::mem::take(&mut self.engine.reply);
        let db = self.engine.keys.selected();
        let may_block = std::mem::take(&mut self.engine.may_block);
        let result = script(&mut |args| self.call(args).unwrap_or_else(|failure| self.error_reply(failure)));
        self.engine.reply = reply;
        self.engine.may_block = may_block;
        self.engine.keys.select(db);
        match (result, self.fatal) {
            (Err(limit @ script::Error::Limit(_)), _) => Err(limit.into()),
            (_, Some(failure)) => Err(failure),
            (result, None) => {
                replies::write(&mut self.engine.reply, &result?);
                Ok(())
            }
        }
    }

    fn error_reply(&mut self, failure: Failure) -> Reply {
        let reply = Reply::Error(failure.text().into_owned());
        match failure {
            Failure::Limit(_) => self.fatal = Some(failure),
            Failure::Unsupported(_) if self.engine.mode == Mode::Replay => drop(self.fatal.get_or_insert(failure)),
            _ => {}
        }
        reply
    }

    fn call(&mut self, args: Args<'_>) -> Outcome<Reply> {
        if let Some(Failure::Limit(message)) = &self.fatal {
            return Err(Failure::Limit(message.clone()));
        }
        let spec = self.resolve_allowed(args)?;
        let engine = &mut *self.engine;
        engine.budget.claim(args.iter().map(|arg| arg.len() + size_of::<Reply>()).sum())?;
        engine.reply = Replies::new(if self.protocol.is_resp3() { Protocol::Resp3 } else { Protocol::Resp2 });
        engine.effects.called(engine.keys.selected(), "lua", args);
        engine.is_in_script = true;
        let outcome = engine.execute(spec, args);
        engine.is_in_script = false;
        outcome?;
        engine.budget.claim(engine.reply.bytes.len().saturating_mul(4))?;
        let mut reply = replies::read(&mut &engine.reply.bytes[..]).unwrap_or(Reply::Null);
        if engine.mode == Mode::Replay
            && SORTED_FOR_REPLAY.contains(&spec.name)
            && let Reply::Array(items) = &mut reply
        {
            items.sort_by(|a, b| a.as_bulk().cmp(&b.as_bulk()));
        }
        Ok(reply)
    }

    fn resolve_allowed(&self, args: Args<'_>) -> Outcome<&'static Spec> {
        let spec = table::resolve(args).map_err(|rejection| match rejection {
            Rejection::WrongArity(_) => Failure::fixed("ERR Wrong number of args calling Redis command from script"),
            // It may be a module's command that changed keys.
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
