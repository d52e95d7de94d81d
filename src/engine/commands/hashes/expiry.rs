//! The commands that set, clear and report the expiries of a hash's fields.

use super::options::{ExArgs, ExpireArgs, FieldExpiry, parse_field_names};
use super::propagate::propagate_parts;
use super::read;
use crate::engine::commands::time::TimeFormat;
use crate::engine::types::Hash;
use crate::engine::value::Collection;
use crate::engine::{Args, Class, Engine, Failure, Outcome};
use crate::model::KeyType;
use crate::resp::Replies;

const NO_SUCH_FIELD: i8 = -2;
const NO_EXPIRY: i8 = -1;
const NOT_CHANGED: i8 = 0;
const CHANGED: i8 = 1;
const DELETED: i8 = 2;

/// Checks the key's type, which most of these commands do before they parse their arguments.
fn check_type(engine: &Engine, key: &[u8]) -> Outcome {
    match engine.keys.get(key) {
        Some(value) if value.key_type() != KeyType::Hash => Err(Failure::WRONG_TYPE),
        _ => Ok(()),
    }
}

/// Sets the expiry of the fields whose current expiry `applies` accepts, or deletes them if the time has passed. Calls
/// `each` with the value and the result of every field.
fn expire_fields(
    engine: &mut Engine,
    key: &[u8],
    (names, deadline_ms): (Args<'_>, i64),
    applies: impl Fn(Option<i64>) -> bool,
    mut each: impl FnMut(&mut Replies, Option<&[u8]>, i8),
) -> Outcome {
    let is_past = engine.is_past(deadline_ms);
    let mut absent = Hash::default();
    let mut changed = Vec::new();
    let hash = engine.keys.write::<Hash>(key)?.unwrap_or(&mut absent);
    let before = hash.len();
    hash.prepare_for_expiries();
    for &name in names {
        let field = hash.get(name);
        let result = match field {
            None => NO_SUCH_FIELD,
            Some(field) if !applies(field.expires_at_ms) => NOT_CHANGED,
            Some(_) if is_past => DELETED,
            Some(_) => CHANGED,
        };
        each(&mut engine.reply, field.map(|field| field.value), result);
        match result {
            DELETED => drop(hash.remove(name)),
            CHANGED => hash.set_expiry(name, Some(deadline_ms)),
            _ => continue,
        }
        changed.extend(engine.effects.is_recording.then_some(name));
    }
    let left = hash.len();
    let has_expiries = hash.next_to_expire().is_some();
    engine.keys.has_field_expiries |= has_expiries;
    if left < before {
        engine.elements_removed(Class::Hash, "hdel", key, left);
        propagate_parts(engine, &[&[b"HDEL", key], &changed]);
    } else if !changed.is_empty() {
        engine.changed(Class::Hash, "hexpire", key);
        let time = deadline_ms.to_string();
        let count = changed.len().to_string();
        propagate_parts(engine, &[&[b"HPEXPIREAT", key, time.as_bytes(), b"FIELDS", count.as_bytes()], &changed]);
    }
    Ok(())
}

/// Clears the expiries of fields. Calls `each` with the value and the result of every field.
fn persist_fields(
    engine: &mut Engine,
    key: &[u8],
    names: Args<'_>,
    mut each: impl FnMut(&mut Replies, Option<&[u8]>, i8),
) -> Outcome {
    let mut absent = Hash::default();
    let mut has_changed = false;
    let hash = engine.keys.write::<Hash>(key)?.unwrap_or(&mut absent);
    for name in names {
        let field = hash.get(name);
        let result = field.map_or(NO_SUCH_FIELD, |field| field.expires_at_ms.map_or(NO_EXPIRY, |_| CHANGED));
        each(&mut engine.reply, field.map(|field| field.value), result);
        if result == CHANGED {
            hash.set_expiry(name, None);
            has_changed = true;
        }
    }
    if has_changed {
        engine.changed(Class::Hash, "hpersist", key);
        propagate_parts(
            engine,
            &[&[b"HPERSIST", key, b"FIELDS", itoa::Buffer::new().format(names.len()).as_bytes()], names],
        );
    }
    Ok(())
}

fn reply_result(reply: &mut Replies, _: Option<&[u8]>, result: i8) {
    reply.int(result);
}

fn reply_value(reply: &mut Replies, value: Option<&[u8]>, _: i8) {
    reply.bulk_or_null(value);
}

pub(super) fn expire(engine: &mut Engine, args: Args<'_>, time: TimeFormat) -> Outcome {
    check_type(engine, args[1])?;
    let expire = ExpireArgs::parse(engine, args, time)?;
    engine.reply.array(expire.names.len());
    expire_fields(engine, args[1], (expire.names, expire.deadline_ms), |old| expire.applies_to(old), reply_result)
}

pub(super) fn persist(engine: &mut Engine, args: Args<'_>) -> Outcome {
    check_type(engine, args[1])?;
    let names = parse_field_names(args)?;
    engine.reply.array(names.len());
    persist_fields(engine, args[1], names, reply_result)
}

pub(super) fn report(engine: &mut Engine, args: Args<'_>, time: TimeFormat) -> Outcome {
    let hash = engine.keys.read::<Hash>(args[1])?.unwrap_or_default();
    let names = parse_field_names(args)?;
    engine.reply.array(names.len());
    for name in names {
        match hash.get(name).map(|field| field.expires_at_ms) {
            Some(Some(deadline)) if !engine.is_past(deadline) => {
                engine.reply.int((time.ms_until(deadline, engine.now_ms) as u64).div_ceil(time.unit_ms() as u64));
            }
            Some(None) => engine.reply.int(NO_EXPIRY),
            _ => engine.reply.int(NO_SUCH_FIELD),
        }
    }
    Ok(())
}

pub(super) fn get(engine: &mut Engine, args: Args<'_>) -> Outcome {
    check_type(engine, args[1])?;
    let ExArgs { fields: names, expiry, .. } = ExArgs::parse_get(engine, args)?;
    if expiry == FieldExpiry::Keep {
        return read::reply_values(engine, args[1], names);
    }
    // A field may be named repeatedly, so the reply can be larger than the hash.
    if let Some(hash) = engine.keys.write::<Hash>(args[1])? {
        engine.budget.claim(names.iter().filter_map(|name| hash.get(name)).map(|field| field.value.len()).sum())?;
        hash.prepare_for_expiries();
    }
    engine.reply.array(names.len());
    match expiry {
        FieldExpiry::At(deadline_ms) => expire_fields(engine, args[1], (names, deadline_ms), |_| true, reply_value),
        _ => persist_fields(engine, args[1], names, reply_value),
    }
}

pub(super) fn set(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let key = args[1];
    let options = ExArgs::parse_set(engine, args)?;
    let (pairs, _) = options.fields.as_chunks::<2>();
    let is_allowed = options.key_must_exist.is_none() && options.fields_must_exist.is_none() || {
        let hash = engine.keys.write::<Hash>(key)?;
        let has = |name| hash.as_ref().is_some_and(|hash| hash.get(name).is_some());
        options.key_must_exist.is_none_or(|must| must == hash.is_some())
            && options.fields_must_exist.is_none_or(|must| pairs.iter().all(|[name, _]| has(name) == must))
    };
    engine.reply.flag(is_allowed);
    if !is_allowed {
        return Ok(());
    }
    let is_past = matches!(options.expiry, FieldExpiry::At(time) if engine.is_past(time));
    let hash = engine.keys.write_or_create::<Hash>(key)?;
    hash.prepare_for(pairs.len());
    for [name, value] in pairs {
        let put = if options.expiry == FieldExpiry::Clear { Hash::insert } else { Hash::update };
        put(hash, name, value);
        match options.expiry {
            FieldExpiry::At(_) if is_past => {
                hash.prepare_for_expiries();
                hash.remove(name);
            }
            FieldExpiry::At(time) => hash.set_expiry(name, Some(time)),
            _ => {}
        }
    }
    let left = hash.len();
    engine.changed(Class::Hash, "hset", key);
    if is_past {
        engine.elements_removed(Class::Hash, "hdel", key, left);
        propagate_parts(engine, &[&[b"HDEL", key], &pairs.iter().map(|[name, _]| *name).collect::<Vec<_>>()]);
        return Ok(());
    }
    let mut time = itoa::Buffer::new();
    let mut count = itoa::Buffer::new();
    let expiry: Args<'_> = match options.expiry {
        FieldExpiry::Clear => &[],
        FieldExpiry::Keep => &[b"KEEPTTL"],
        FieldExpiry::At(deadline_ms) => {
            engine.keys.has_field_expiries = true;
            engine.changed(Class::Hash, "hexpire", key);
            &[b"PXAT", time.format(deadline_ms).as_bytes()]
        }
    };
    propagate_parts(
        engine,
        &[&[b"HSETEX", key], expiry, &[b"FIELDS", count.format(pairs.len()).as_bytes()], options.fields],
    );
    Ok(())
}
