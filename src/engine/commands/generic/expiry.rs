//! The expiry of keys.

use crate::engine::args::{self, is};
use crate::engine::commands::time::{Time, invalid_expiry};
use crate::engine::{Args, Class, Engine, Failure, Outcome};
use crate::model::Servers;

pub(super) fn servers(args: Args<'_>) -> Servers {
    if args.len() > 3 { const { Servers::since(7, 0) } } else { Servers::ALL }
}

#[derive(Default)]
struct Conditions {
    if_none: bool,
    if_some: bool,
    if_later: bool,
    if_sooner: bool,
}

impl Conditions {
    #[inline]
    fn parse(words: Args<'_>) -> Outcome<Self> {
        let mut all = Conditions::default();
        for &word in words {
            *match word {
                _ if is(word, "nx") => &mut all.if_none,
                _ if is(word, "xx") => &mut all.if_some,
                _ if is(word, "gt") => &mut all.if_later,
                _ if is(word, "lt") => &mut all.if_sooner,
                _ => return Err(Failure::error([b"ERR Unsupported option ", word].concat())),
            } = true;
        }
        if all.if_none && (all.if_some || all.if_later || all.if_sooner) {
            return Err(Failure::fixed("ERR NX and XX, GT or LT options at the same time are not compatible"));
        }
        if all.if_later && all.if_sooner {
            return Err(Failure::fixed("ERR GT and LT options at the same time are not compatible"));
        }
        Ok(all)
    }

    /// No expiry counts as later than any.
    #[inline]
    fn allow(&self, old: Option<i64>, new: i64) -> bool {
        match old {
            None => !(self.if_some || self.if_later),
            Some(old) => !(self.if_none || self.if_later && new <= old || self.if_sooner && new >= old),
        }
    }
}

pub(super) fn set(engine: &mut Engine, args: Args<'_>, time: Time) -> Outcome {
    let (key, conditions) = (args[1], Conditions::parse(&args[3..])?);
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

pub(super) fn get(engine: &mut Engine, args: Args<'_>, time: Time) -> Outcome {
    engine.reply.int(match engine.keys.position(args[1]).map(|position| engine.keys.expiry_at(position)) {
        None => -2,
        Some(None) => -1,
        Some(Some(deadline)) => {
            let (ms, unit) = (time.ms_until(deadline, engine.now_ms), time.unit_ms());
            ms / unit + i64::from(ms % unit * 2 >= unit)
        }
    });
    Ok(())
}

impl Engine {
    /// Gives the key at `position` a deadline, or deletes it if that is past, and logs which it did.
    #[inline]
    pub(in crate::engine::commands) fn expire_at(&mut self, position: usize, key: &[u8], deadline_ms: i64) {
        if self.is_past(deadline_ms) {
            return self.delete_instead(key);
        }
        // A replay keeps deadlines that are past, and -1 would mean none.
        self.keys.set_expiry_at(position, Some(deadline_ms.max(0)));
        if self.effects.is_wanted {
            self.changed(Class::Generic, "expire", key);
            self.log_instead(&[b"PEXPIREAT", key, deadline_ms.to_string().as_bytes()]);
        }
    }

    /// Says whether `key` had an expiry.
    pub(in crate::engine::commands) fn persist(&mut self, key: &[u8]) -> bool {
        let position = self.keys.position(key).filter(|&position| self.keys.expiry_at(position).is_some());
        if let Some(position) = position {
            self.keys.set_expiry_at(position, None);
            self.changed(Class::Generic, "persist", key);
            self.log_instead(&[b"PERSIST", key]);
        }
        position.is_some()
    }

    /// Deletes `key` if it is there, and logs a `DEL` in place of the running command.
    pub(in crate::engine::commands) fn delete_instead(&mut self, key: &[u8]) {
        if self.delete(key) {
            self.log_instead(&[b"DEL", key]);
        }
    }
}
