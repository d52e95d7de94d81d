//! Giving keys new strings.

use super::get;
use super::options::{Comparison, Condition, Expiry, Options, Syntax};
use crate::engine::args::{self, Rest, is};
use crate::engine::commands::time::Time;
use crate::engine::{Args, Class, Engine, Failure, Outcome};
use crate::model::Servers;

/// What becomes of a key's expiry when it gets a new string.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lifetime {
    Endless,
    Kept,
    Until(i64),
}

impl Lifetime {
    #[inline]
    fn of(expiry: Expiry<'_>, engine: &Engine, command: &[u8]) -> Outcome<Self> {
        let otherwise = if expiry == Expiry::Keep { Lifetime::Kept } else { Lifetime::Endless };
        Ok(expiry.deadline(engine, command)?.map_or(otherwise, Lifetime::Until))
    }

    /// Logs `words` and the option that gives this lifetime.
    #[inline]
    pub(super) fn log(self, engine: &mut Engine, words: Args<'_>) {
        if engine.effects.is_wanted {
            let mut digits = itoa::Buffer::new();
            let option: Args<'_> = match self {
                Lifetime::Endless => &[],
                Lifetime::Kept => &[b"KEEPTTL"],
                Lifetime::Until(deadline) => &[b"PXAT", digits.format(deadline).as_bytes()],
            };
            engine.log_instead(&[words, option].concat());
        }
    }

    #[inline]
    pub(super) fn is_over(self, engine: &Engine) -> bool {
        matches!(self, Lifetime::Until(deadline) if engine.is_past(deadline))
    }
}

/// Stores `text`, and announces that as `event`.
#[inline]
pub(super) fn store(engine: &mut Engine, key: &[u8], text: &[u8], lifetime: Lifetime, event: &'static str) {
    let expires_at_ms = match lifetime {
        Lifetime::Endless => None,
        Lifetime::Kept => engine.keys.expiry(key),
        Lifetime::Until(deadline) => Some(deadline),
    };
    engine.keys.set(key, text.into(), expires_at_ms);
    engine.changed(Class::String, event, key);
    if let Lifetime::Until(_) = lifetime {
        engine.changed(Class::Generic, "expire", key);
    }
}

/// As [`store`], logged as a plain `SET`; a lifetime that is over deletes the key.
#[inline]
pub(super) fn store_as_set(engine: &mut Engine, key: &[u8], text: &[u8], lifetime: Lifetime, event: &'static str) {
    if lifetime.is_over(engine) {
        return engine.delete_instead(key);
    }
    store(engine, key, text, lifetime, event);
    lifetime.log(engine, &[b"SET", key, text]);
}

pub(super) fn servers(args: Args<'_>) -> Servers {
    let (mut words, mut servers) = (args[3..].iter(), Servers::ALL);
    let (mut gets, mut if_absent) = (false, false);
    while let Some(word) = words.next() {
        let (knowing, has_operand) = match (Time::of_option(word), word.len()) {
            (Some(Time::Seconds | Time::Millis), _) => (Servers::ALL, true),
            (Some(_), _) => (const { Servers::since(6, 2) }, true),
            (None, 2) => (Servers::ALL, false),
            (None, 3) => (const { Servers::since(6, 2) }, false),
            _ => match Comparison::named(word) {
                Some(Comparison::Equal) => (const { Servers::since(8, 4).or(Servers::since_valkey(8, 1)) }, true),
                Some(_) => (const { Servers::since(8, 4) }, true),
                None => (const { Servers::since(6, 0) }, false),
            },
        };
        (gets, if_absent) = (gets || is(word, "get"), if_absent || is(word, "nx"));
        servers = servers.and(knowing);
        if has_operand {
            words.next();
        }
    }
    if gets && if_absent { servers.and(const { Servers::since(7, 0) }) } else { servers }
}

pub(super) fn set(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (key, text) = (args[1], args[2]);
    if args.len() == 3 {
        store(engine, key, text, Lifetime::Endless, "set");
        engine.reply.ok();
        return Ok(());
    }
    let options = Options::parse(Rest(&args[3..]), Syntax::Set)?;
    let lifetime = Lifetime::of(options.expiry, engine, args[0])?;
    if options.get {
        get(engine, key)?;
    }
    let holds = options.condition == Condition::Always || options.condition.holds(engine.keys.get(key))?;
    if holds {
        store_as_set(engine, key, text, lifetime, "set");
    }
    match (options.get, holds) {
        (true, _) => {}
        (false, true) => engine.reply.ok(),
        (false, false) => engine.reply.null(),
    }
    Ok(())
}

pub(super) fn if_absent(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (_, is_new) = engine.keys.get_or_create(args[1], || args[2].into());
    if is_new {
        engine.changed(Class::String, "set", args[1]);
    }
    engine.reply.flag(is_new);
    Ok(())
}

pub(super) fn expiring(engine: &mut Engine, args: Args<'_>, time: Time) -> Outcome {
    let lifetime = Lifetime::of(Expiry::At(time, args[2]), engine, args[0])?;
    store_as_set(engine, args[1], args[3], lifetime, "set");
    engine.reply.ok();
    Ok(())
}

pub(super) fn exchange(engine: &mut Engine, args: Args<'_>) -> Outcome {
    get(engine, args[1])?;
    store_as_set(engine, args[1], args[2], Lifetime::Endless, "set");
    Ok(())
}

type Pairs<'a> = &'a [[&'a [u8]; 2]];

fn pairs(args: Args<'_>) -> Outcome<Pairs<'_>> {
    if let (pairs, []) = args[1..].as_chunks() { Ok(pairs) } else { Err(Failure::wrong_arity(args[0])) }
}

fn holds_for_all(engine: &Engine, pairs: Pairs<'_>, condition: Condition<'_>) -> bool {
    condition == Condition::Always || pairs.iter().all(|[key, _]| condition.holds(engine.keys.get(key)) == Ok(true))
}

fn store_all(engine: &mut Engine, pairs: Pairs<'_>) {
    pairs.iter().for_each(|[key, text]| store(engine, key, text, Lifetime::Endless, "set"));
}

pub(super) fn many(engine: &mut Engine, args: Args<'_>) -> Outcome {
    store_all(engine, pairs(args)?);
    engine.reply.ok();
    Ok(())
}

pub(super) fn many_if_absent(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let pairs = pairs(args)?;
    let holds = holds_for_all(engine, pairs, Condition::Absent);
    if holds {
        store_all(engine, pairs);
    }
    engine.reply.flag(holds);
    Ok(())
}

pub(super) fn many_expiring(engine: &mut Engine, args: Args<'_>) -> Outcome {
    const INVALID: &str = "ERR invalid numkeys value";
    let count = i32::try_from(args::at_least(1, args[1], INVALID)?).or(Err(Failure::fixed(INVALID)))? as usize;
    let (head, rest) =
        args.split_at_checked(2 + 2 * count).ok_or(Failure::fixed("ERR wrong number of key-value pairs"))?;
    let (pairs, options) = (head[2..].as_chunks().0, Options::parse(Rest(rest), Syntax::MSetEx)?);
    let lifetime = Lifetime::of(options.expiry, engine, args[0])?;
    let holds = holds_for_all(engine, pairs, options.condition);
    if holds {
        for [key, text] in pairs {
            // Unlike `SET`, Redis stores a key whose deadline has passed, and announces the deadline first.
            if let Lifetime::Until(deadline) = lifetime {
                engine.keys.set(key, (*text).into(), Some(deadline));
                engine.changed(Class::Generic, "expire", key);
                engine.changed(Class::String, "set", key);
            } else {
                store(engine, key, text, lifetime, "set");
            }
        }
        lifetime.log(engine, head);
    }
    engine.reply.flag(holds);
    Ok(())
}
