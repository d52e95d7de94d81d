//! The expiry of keys.

use crate::engine::args::{self, is};
use crate::engine::{Args, Class, Engine, Failure, Outcome};
use crate::model::Servers;

/// How a command gives a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Time {
    Seconds,
    Millis,
    UnixSeconds,
    UnixMillis,
}

impl Time {
    /// The one that an option such as `PXAT` names.
    #[inline]
    pub(crate) fn of_option(word: &[u8]) -> Option<Time> {
        [("pxat", Time::UnixMillis), ("ex", Time::Seconds), ("px", Time::Millis), ("exat", Time::UnixSeconds)]
            .into_iter()
            .find_map(|(name, time)| is(word, name).then_some(time))
    }

    fn unit_ms(self) -> i64 {
        if matches!(self, Time::Seconds | Time::UnixSeconds) { 1000 } else { 1 }
    }

    fn origin_ms(self, now_ms: i64) -> i64 {
        if matches!(self, Time::Seconds | Time::Millis) { now_ms } else { 0 }
    }

    /// `None` if it overflows.
    #[inline]
    pub(crate) fn deadline(self, amount: i64, now_ms: i64) -> Option<i64> {
        amount.checked_mul(self.unit_ms())?.checked_add(self.origin_ms(now_ms))
    }
}

#[cold]
pub(crate) fn invalid_expiry(command: &[u8]) -> Failure {
    Failure::error([b"ERR invalid expire time in '", &command.to_ascii_lowercase()[..], b"' command"].concat())
}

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
            let (ms, unit) = (deadline.saturating_sub(time.origin_ms(engine.now_ms)).max(0), time.unit_ms());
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
            self.effects.log_instead(self.keys.selected(), &[b"PEXPIREAT", key, deadline_ms.to_string().as_bytes()]);
        }
    }

    /// Says whether `key` had an expiry.
    pub(in crate::engine::commands) fn persist(&mut self, key: &[u8]) -> bool {
        let position = self.keys.position(key).filter(|&position| self.keys.expiry_at(position).is_some());
        if let Some(position) = position {
            self.keys.set_expiry_at(position, None);
            self.changed(Class::Generic, "persist", key);
            self.effects.log_instead(self.keys.selected(), &[b"PERSIST", key]);
        }
        position.is_some()
    }

    /// Deletes `key` if it is there, and logs a `DEL` in place of the running command.
    pub(in crate::engine::commands) fn delete_instead(&mut self, key: &[u8]) {
        if self.delete(key) {
            self.effects.log_instead(self.keys.selected(), &[b"DEL", key]);
        }
    }
}
