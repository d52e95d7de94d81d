//! `SET` and the other commands that replace a key's value with a string.

use super::options::{Comparison, Condition, ExpiryOption, OptionSyntax, SetOptions};
use super::read::get;
use crate::engine::args::{self, ArgCursor, is};
use crate::engine::commands::time::TimeFormat;
use crate::engine::{Args, Class, Engine, Failure, Outcome};
use crate::model::Servers;

/// What happens to a key's expiry when the key is set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ExpiryUpdate {
    Clear,
    Keep,
    At(i64),
}

impl ExpiryUpdate {
    #[inline]
    fn of(expiry: ExpiryOption<'_>, engine: &Engine, command: &[u8]) -> Outcome<Self> {
        let otherwise = if expiry == ExpiryOption::Keep { ExpiryUpdate::Keep } else { ExpiryUpdate::Clear };
        Ok(expiry.deadline(engine, command)?.map_or(otherwise, ExpiryUpdate::At))
    }

    /// Propagates `args`, followed by the option that has this effect on the expiry.
    #[inline]
    pub(super) fn propagate(self, engine: &mut Engine, args: Args<'_>) {
        if engine.effects.is_recording {
            let mut digits = itoa::Buffer::new();
            let option: Args<'_> = match self {
                ExpiryUpdate::Clear => &[],
                ExpiryUpdate::Keep => &[b"KEEPTTL"],
                ExpiryUpdate::At(deadline) => &[b"PXAT", digits.format(deadline).as_bytes()],
            };
            engine.propagate_as(&[args, option].concat());
        }
    }

    #[inline]
    pub(super) fn has_passed(self, engine: &Engine) -> bool {
        matches!(self, ExpiryUpdate::At(deadline) if engine.is_past(deadline))
    }
}

/// Stores `text` at `key`, and sends the notification `event`.
#[inline]
pub(super) fn store(engine: &mut Engine, key: &[u8], text: &[u8], expiry_update: ExpiryUpdate, event: &'static str) {
    let expires_at_ms = match expiry_update {
        ExpiryUpdate::Clear => None,
        ExpiryUpdate::Keep => engine.keys.expiry(key),
        ExpiryUpdate::At(deadline) => Some(deadline),
    };
    engine.keys.set(key, text.into(), expires_at_ms);
    engine.changed(Class::String, event, key);
    if let ExpiryUpdate::At(_) = expiry_update {
        engine.changed(Class::Generic, "expire", key);
    }
}

/// Stores `text` and propagates a plain `SET`. If the new expiry has passed, deletes the key instead.
#[inline]
pub(super) fn store_as_set(
    engine: &mut Engine,
    key: &[u8],
    text: &[u8],
    expiry_update: ExpiryUpdate,
    event: &'static str,
) {
    if expiry_update.has_passed(engine) {
        return engine.delete_and_propagate(key);
    }
    store(engine, key, text, expiry_update, event);
    expiry_update.propagate(engine, &[b"SET", key, text]);
}

pub(super) fn servers(args: Args<'_>) -> Servers {
    let mut argv = args[3..].iter();
    let mut servers = Servers::ALL;
    let mut gets = false;
    let mut if_absent = false;
    while let Some(arg) = argv.next() {
        let (supporting, has_operand) = match (TimeFormat::from_option(arg), arg.len()) {
            (Some(TimeFormat::Seconds | TimeFormat::Millis), _) => (Servers::ALL, true),
            (Some(_), _) => (const { Servers::since(6, 2) }, true),
            (None, 2) => (Servers::ALL, false),
            (None, 3) => (const { Servers::since(6, 2) }, false),
            _ => match Comparison::from_name(arg) {
                Some(Comparison::Equal) => (const { Servers::since(8, 4).or(Servers::since_valkey(8, 1)) }, true),
                Some(_) => (const { Servers::since(8, 4) }, true),
                None => (const { Servers::since(6, 0) }, false),
            },
        };
        gets |= is(arg, "get");
        if_absent |= is(arg, "nx");
        servers = servers.and(supporting);
        if has_operand {
            argv.next();
        }
    }
    if gets && if_absent { servers.and(const { Servers::since(7, 0) }) } else { servers }
}

pub(super) fn set(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let key = args[1];
    let text = args[2];
    if args.len() == 3 {
        store(engine, key, text, ExpiryUpdate::Clear, "set");
        engine.reply.ok();
        return Ok(());
    }
    let options = SetOptions::parse(ArgCursor(&args[3..]), OptionSyntax::Set)?;
    let expiry_update = ExpiryUpdate::of(options.expiry, engine, args[0])?;
    if options.get {
        get(engine, key)?;
    }
    let holds = options.condition == Condition::Always || options.condition.holds(engine.keys.get(key))?;
    if holds {
        store_as_set(engine, key, text, expiry_update, "set");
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

pub(super) fn expiring(engine: &mut Engine, args: Args<'_>, time: TimeFormat) -> Outcome {
    let expiry_update = ExpiryUpdate::of(ExpiryOption::At(time, args[2]), engine, args[0])?;
    store_as_set(engine, args[1], args[3], expiry_update, "set");
    engine.reply.ok();
    Ok(())
}

pub(super) fn get_and_set(engine: &mut Engine, args: Args<'_>) -> Outcome {
    get(engine, args[1])?;
    store_as_set(engine, args[1], args[2], ExpiryUpdate::Clear, "set");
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
    pairs.iter().for_each(|[key, text]| store(engine, key, text, ExpiryUpdate::Clear, "set"));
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
    let pairs = head[2..].as_chunks().0;
    let options = SetOptions::parse(ArgCursor(rest), OptionSyntax::MSetEx)?;
    let expiry_update = ExpiryUpdate::of(options.expiry, engine, args[0])?;
    let holds = holds_for_all(engine, pairs, options.condition);
    if holds {
        for [key, text] in pairs {
            // Unlike in `SET`, Redis stores a key whose expiry has passed, and sends the `expire` event first.
            if let ExpiryUpdate::At(deadline) = expiry_update {
                engine.keys.set(key, (*text).into(), Some(deadline));
                engine.changed(Class::Generic, "expire", key);
                engine.changed(Class::String, "set", key);
            } else {
                store(engine, key, text, expiry_update, "set");
            }
        }
        expiry_update.propagate(engine, head);
    }
    engine.reply.flag(holds);
    Ok(())
}
