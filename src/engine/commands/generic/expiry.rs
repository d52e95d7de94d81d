//! The commands that set, clear and report a key's expiry.

use crate::engine::args::{self, is};
use crate::engine::commands::time::{TimeFormat, invalid_expiry};
use crate::engine::{Args, Class, Engine, Failure, Outcome};
use crate::model::Servers;

pub(super) fn servers(args: Args<'_>) -> Servers {
    if args.len() > 3 { const { Servers::since(7, 0) } } else { Servers::ALL }
}

#[derive(Default)]
struct Conditions {
    if_no_expiry: bool,
    if_has_expiry: bool,
    if_later: bool,
    if_sooner: bool,
}

impl Conditions {
    #[inline]
    fn parse(args: Args<'_>) -> Outcome<Self> {
        let mut conditions = Conditions::default();
        for &arg in args {
            *match arg {
                _ if is(arg, "nx") => &mut conditions.if_no_expiry,
                _ if is(arg, "xx") => &mut conditions.if_has_expiry,
                _ if is(arg, "gt") => &mut conditions.if_later,
                _ if is(arg, "lt") => &mut conditions.if_sooner,
                _ => return Err(Failure::error([b"ERR Unsupported option ", arg].concat())),
            } = true;
        }
        if conditions.if_no_expiry && (conditions.if_has_expiry || conditions.if_later || conditions.if_sooner) {
            return Err(Failure::fixed("ERR NX and XX, GT or LT options at the same time are not compatible"));
        }
        if conditions.if_later && conditions.if_sooner {
            return Err(Failure::fixed("ERR GT and LT options at the same time are not compatible"));
        }
        Ok(conditions)
    }

    /// Returns whether the conditions allow the new expiry. Having no expiry counts as later than any time.
    #[inline]
    fn allow(&self, old: Option<i64>, new: i64) -> bool {
        match old {
            None => !(self.if_has_expiry || self.if_later),
            Some(old) => !(self.if_no_expiry || self.if_later && new <= old || self.if_sooner && new >= old),
        }
    }
}

pub(super) fn set(engine: &mut Engine, args: Args<'_>, time: TimeFormat) -> Outcome {
    let key = args[1];
    let conditions = Conditions::parse(&args[3..])?;
    let deadline = time.deadline(args::int(args[2])?, engine.now_ms).ok_or_else(|| invalid_expiry(args[0]))?;
    let position = engine.keys.position(key).filter(|&at| conditions.allow(engine.keys.expiry_at(at), deadline));
    if let Some(position) = position {
        engine.expire_at(position, key, deadline);
    }
    engine.reply.flag(position.is_some());
    Ok(())
}

pub(super) fn persist(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let had_expiry = engine.persist(args[1]);
    engine.reply.flag(had_expiry);
    Ok(())
}

pub(super) fn get(engine: &mut Engine, args: Args<'_>, time: TimeFormat) -> Outcome {
    engine.reply.int(match engine.keys.position(args[1]).map(|position| engine.keys.expiry_at(position)) {
        None => -2,
        Some(None) => -1,
        Some(Some(deadline)) => {
            let ms = time.ms_until(deadline, engine.now_ms);
            let unit = time.unit_ms();
            ms / unit + i64::from(ms % unit * 2 >= unit)
        }
    });
    Ok(())
}

impl Engine {
    /// Sets the expiry of the key at `position`, or deletes the key if that time has passed, and propagates the result.
    #[inline]
    pub(in crate::engine::commands) fn expire_at(&mut self, position: usize, key: &[u8], deadline_ms: i64) {
        if self.is_past(deadline_ms) {
            return self.delete_and_propagate(key);
        }
        // A replay keeps expiries that have passed. Clamp at 0, because -1 would mean no expiry.
        self.keys.set_expiry_at(position, Some(deadline_ms.max(0)));
        if self.effects.is_recording {
            self.changed(Class::Generic, "expire", key);
            self.propagate_as(&[b"PEXPIREAT", key, deadline_ms.to_string().as_bytes()]);
        }
    }

    /// Clears the expiry of `key`. Returns whether it had one.
    pub(in crate::engine::commands) fn persist(&mut self, key: &[u8]) -> bool {
        let position = self.keys.position(key).filter(|&position| self.keys.expiry_at(position).is_some());
        if let Some(position) = position {
            self.keys.set_expiry_at(position, None);
            self.changed(Class::Generic, "persist", key);
            self.propagate_as(&[b"PERSIST", key]);
        }
        position.is_some()
    }

    /// Deletes `key` if it exists, and propagates a `DEL` in place of the running command.
    pub(in crate::engine::commands) fn delete_and_propagate(&mut self, key: &[u8]) {
        if self.delete(key) {
            self.propagate_as(&[b"DEL", key]);
        }
    }
}
