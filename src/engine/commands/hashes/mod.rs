//! The table of hash commands, and the write commands that take no expiry.
//!
//! Setting a field clears its expiry; incrementing it does not.

mod expiry;
mod options;
mod propagate;
mod read;

use propagate::propagate_parts;
use read::FieldParts;

use super::time::TimeFormat;
use crate::encoding::number::parse_int;
use crate::engine::algorithms::long_double::LongDouble;
use crate::engine::spec::Keys;
use crate::engine::types::Hash;
use crate::engine::value::Collection;
use crate::engine::{Args, Class, Engine, Failure, Outcome, Spec, args};
use crate::model::Servers;

pub(super) const COMMANDS: &[Spec] = &[
    Spec::write("hset", -4, set).options(servers_for_hset),
    Spec::write("hmset", -4, set_many),
    Spec::write("hsetnx", 4, set_if_new),
    Spec::write("hdel", -3, remove),
    Spec::write("hincrby", 4, add_integer),
    Spec::write("hincrbyfloat", 4, add_float),
    Spec::write("hgetdel", -5, get_and_remove).since(8, 0).valkey(9, 1),
    Spec::write("hsetex", -6, expiry::set).since(8, 0).valkey(9, 0).options(options::servers_for_set),
    Spec::write("hgetex", -5, expiry::get).since(8, 0).valkey(9, 0),
    since_field_expiry(Spec::write("hexpire", -6, |engine, args| expiry::expire(engine, args, TimeFormat::Seconds))),
    since_field_expiry(Spec::write("hpexpire", -6, |engine, args| expiry::expire(engine, args, TimeFormat::Millis))),
    since_field_expiry(Spec::write("hexpireat", -6, |engine, args| {
        expiry::expire(engine, args, TimeFormat::UnixSeconds)
    })),
    since_field_expiry(Spec::write("hpexpireat", -6, |engine, args| {
        expiry::expire(engine, args, TimeFormat::UnixMillis)
    }))
    .options(options::servers_for_expire),
    since_field_expiry(Spec::write("hpersist", -5, expiry::persist)),
    since_field_expiry(Spec::read("httl", -5, |engine, args| expiry::report(engine, args, TimeFormat::Seconds))),
    since_field_expiry(Spec::read("hpttl", -5, |engine, args| expiry::report(engine, args, TimeFormat::Millis))),
    since_field_expiry(Spec::read("hexpiretime", -5, |engine, args| {
        expiry::report(engine, args, TimeFormat::UnixSeconds)
    })),
    since_field_expiry(Spec::read("hpexpiretime", -5, |engine, args| {
        expiry::report(engine, args, TimeFormat::UnixMillis)
    })),
    Spec::read("hget", 3, read::get),
    Spec::read("hmget", -3, read::get_many),
    Spec::read("hexists", 3, read::exists),
    Spec::read("hlen", 2, read::length),
    Spec::read("hstrlen", 3, read::value_length).since(3, 2),
    Spec::read("hkeys", 2, |engine, args| read::all(engine, args, FieldParts::Names)),
    Spec::read("hvals", 2, |engine, args| read::all(engine, args, FieldParts::Values)),
    Spec::read("hgetall", 2, |engine, args| read::all(engine, args, FieldParts::Both)),
    Spec::read("hrandfield", -2, read::random).since(6, 2),
    Spec::read("hscan", -3, read::scan),
    Spec::write("himport|set", -5, import).keys(2, 2, 1).since(8, 10),
    Spec::read("himport|prepare", -4, import).with_keys(Keys::None).since(8, 10),
    Spec::read("himport|discard", 3, import).with_keys(Keys::None).since(8, 10),
    Spec::read("himport|discardall", 2, import).with_keys(Keys::None).since(8, 10),
];

/// Marks a command as available since field expiry was added.
const fn since_field_expiry(spec: Spec) -> Spec {
    spec.since(7, 4).valkey(9, 0)
}

fn servers_for_hset(args: Args<'_>) -> Servers {
    if args.len() > 4 { const { Servers::since(4, 0) } } else { Servers::ALL }
}

/// Refuses `HIMPORT`, whose field sets belong to a connection, which the engine does not track. An AOF holds `RESTORE`
/// instead.
fn import(_: &mut Engine, _: Args<'_>) -> Outcome {
    Err(Failure::Unsupported("HIMPORT".into()))
}

/// Sets the field-value pairs, and returns the number of new fields.
#[inline]
fn set_pairs(engine: &mut Engine, args: Args<'_>) -> Outcome<usize> {
    let (pairs, []) = args[2..].as_chunks() else { return Err(Failure::wrong_arity(args[0])) };
    let hash = engine.keys.write_or_create::<Hash>(args[1])?;
    hash.prepare_for(pairs.len());
    let added = pairs.iter().filter(|[name, value]| hash.insert(name, value)).count();
    engine.changed(Class::Hash, "hset", args[1]);
    Ok(added)
}

fn set(engine: &mut Engine, args: Args<'_>) -> Outcome {
    set_pairs(engine, args).map(|added| engine.reply.int(added))
}

fn set_many(engine: &mut Engine, args: Args<'_>) -> Outcome {
    set_pairs(engine, args).map(|_| engine.reply.ok())
}

fn set_if_new(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let hash = engine.keys.write_or_create::<Hash>(args[1])?;
    let is_new = hash.get(args[2]).is_none() && hash.insert(args[2], args[3]);
    if is_new {
        engine.changed(Class::Hash, "hset", args[1]);
    }
    engine.reply.flag(is_new);
    Ok(())
}

fn remove(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let hash = engine.keys.write::<Hash>(args[1])?;
    let (removed, left) =
        hash.map_or((0, 0), |hash| (args[2..].iter().filter(|name| hash.remove(name)).count(), hash.len()));
    if removed > 0 {
        engine.elements_removed(Class::Hash, "hdel", args[1], left);
    }
    engine.reply.int(removed);
    Ok(())
}

fn get_and_remove(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let mut absent = Hash::default();
    let hash = engine.keys.write::<Hash>(args[1])?.unwrap_or(&mut absent);
    let names = options::parse_field_names(args)?;
    let before = hash.len();
    engine.reply.array(names.len());
    for name in names {
        engine.reply.bulk_or_null(hash.get(name).map(|field| field.value));
        hash.remove(name);
    }
    let left = hash.len();
    if left < before {
        engine.elements_removed(Class::Hash, "hdel", args[1], left);
        propagate_parts(engine, &[&[b"HDEL", args[1]], names]);
    }
    Ok(())
}

fn add_integer(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let increment = args::int(args[3])?;
    // The steps below can fail only for an existing field, so a new hash is never left empty.
    let hash = engine.keys.write_or_create::<Hash>(args[1])?;
    let old = hash.get(args[2]).map_or(Some(0), |field| parse_int(field.value));
    let old = old.ok_or(Failure::fixed("ERR hash value is not an integer"))?;
    let sum = old.checked_add(increment).ok_or(Failure::fixed("ERR increment or decrement would overflow"))?;
    hash.update(args[2], itoa::Buffer::new().format(sum).as_bytes());
    engine.changed(Class::Hash, "hincrby", args[1]);
    engine.reply.int(sum);
    Ok(())
}

fn add_float(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let increment = LongDouble::parse(args[3]).ok_or(Failure::NOT_A_FLOAT)?;
    if !increment.is_finite() {
        return Err(Failure::fixed("ERR value is NaN or Infinity"));
    }
    let hash = engine.keys.write_or_create::<Hash>(args[1])?;
    let old = hash.get(args[2]).map_or(Some(LongDouble::ZERO), |field| LongDouble::parse(field.value));
    let old = old.ok_or(Failure::fixed("ERR hash value is not a float"))?;
    let sum = old.checked_add(increment).ok_or(Failure::fixed("ERR increment would produce NaN or Infinity"))?;
    let sum = sum.to_string().into_bytes();
    hash.update(args[2], &sum);
    engine.changed(Class::Hash, "hincrbyfloat", args[1]);
    propagate_parts(engine, &[&[b"HSETEX", args[1], b"KEEPTTL", b"FIELDS", b"1", args[2], &sum]]);
    engine.reply.bulk(sum);
    Ok(())
}
