//! The commands for keys of any type.

mod dump;
mod expiry;
mod object;

use std::borrow::Cow;

use super::session::database_number;
use super::time::TimeFormat;
use crate::engine::args::{self, ArgCursor};
use crate::engine::database::ValueWithMeta;
use crate::engine::spec::Keys;
use crate::engine::value::Value;
use crate::engine::{Args, Class, Engine, Failure, Mode, Outcome, Spec};
use crate::model::ModuleId;
pub(super) use dump::open_payload;

pub(super) const COMMANDS: &[Spec] = &[
    Spec::write("del", -2, delete).keys(1, -1, 1),
    Spec::write("unlink", -2, delete).keys(1, -1, 1).since(4, 0),
    Spec::read("exists", -2, exists).keys(1, -1, 1),
    Spec::read("touch", -2, exists).keys(1, -1, 1).since(3, 2),
    Spec::read("type", 2, key_type),
    Spec::write("rename", 3, rename).keys(1, 2, 1),
    Spec::write("renamenx", 3, rename_if_absent).keys(1, 2, 1),
    Spec::write("copy", -3, copy).keys(1, 2, 1).since(6, 2),
    Spec::write("move", 3, move_key),
    Spec::write("migrate", -6, migrate).with_keys(Keys::None),
    Spec::write("expire", -3, |engine, args| expiry::set(engine, args, TimeFormat::Seconds)).options(expiry::servers),
    Spec::write("pexpire", -3, |engine, args| expiry::set(engine, args, TimeFormat::Millis)).options(expiry::servers),
    Spec::write("expireat", -3, |engine, args| expiry::set(engine, args, TimeFormat::UnixSeconds))
        .options(expiry::servers),
    Spec::write("pexpireat", -3, |engine, args| expiry::set(engine, args, TimeFormat::UnixMillis))
        .options(expiry::servers),
    Spec::write("persist", 2, expiry::persist),
    Spec::read("ttl", 2, |engine, args| expiry::get(engine, args, TimeFormat::Seconds)),
    Spec::read("pttl", 2, |engine, args| expiry::get(engine, args, TimeFormat::Millis)),
    Spec::read("expiretime", 2, |engine, args| expiry::get(engine, args, TimeFormat::UnixSeconds)).since(7, 0),
    Spec::read("pexpiretime", 2, |engine, args| expiry::get(engine, args, TimeFormat::UnixMillis)).since(7, 0),
    Spec::read("dump", 2, dump::dump),
    Spec::write("restore", -4, dump::restore).options(dump::servers),
    Spec::write("restore-asking", -4, dump::restore).since(3, 0).options(dump::servers),
    Spec::read("object|encoding", 3, object::encoding).keys(2, 2, 1),
    Spec::read("object|idletime", 3, object::idle_time).keys(2, 2, 1),
    Spec::read("object|freq", 3, object::frequency).keys(2, 2, 1).since(4, 0),
    Spec::read("object|refcount", 3, object::refcount).keys(2, 2, 1),
    Spec::read("object|help", 2, object::help).with_keys(Keys::None).since(4, 0),
    Spec::write("bless|set", -4, |engine, args| object::bless(engine, args, true)).keys(2, 2, 1).since(8, 12),
    Spec::write("bless|clear", -4, |engine, args| object::bless(engine, args, false)).keys(2, 2, 1).since(8, 12),
];

const SAME_KEY: Failure = Failure::fixed("ERR source and destination objects are the same");

fn delete(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let deleted = args[1..].iter().filter(|key| engine.delete(key)).count();
    engine.reply.int(deleted);
    Ok(())
}

fn exists(engine: &mut Engine, args: Args<'_>) -> Outcome {
    engine.reply.int(args[1..].iter().filter(|key| engine.keys.position(key).is_some()).count());
    Ok(())
}

/// Returns the type name that `TYPE` replies with.
pub(super) fn type_name(value: &Value) -> Cow<'static, str> {
    let module = value.as_packed().and_then(|stored| stored.module());
    module.map_or(value.key_type().name().into(), |module| module.name().into())
}

fn key_type(engine: &mut Engine, args: Args<'_>) -> Outcome {
    engine.reply.status(&*engine.keys.get(args[1]).map_or("none".into(), type_name));
    Ok(())
}

fn rename(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let from = args[1];
    let to = args[2];
    if from == to {
        engine.keys.get(from).ok_or(Failure::NO_SUCH_KEY)?;
    } else {
        rename_key(engine, from, to)?;
    }
    engine.reply.ok();
    Ok(())
}

fn rename_if_absent(engine: &mut Engine, args: Args<'_>) -> Outcome {
    engine.keys.get(args[1]).ok_or(Failure::NO_SUCH_KEY)?;
    let is_free = engine.keys.get(args[2]).is_none();
    if is_free {
        rename_key(engine, args[1], args[2])?;
    }
    engine.reply.flag(is_free);
    Ok(())
}

fn rename_key(engine: &mut Engine, from: &[u8], to: &[u8]) -> Outcome {
    let held = engine.keys.take(from).ok_or(Failure::NO_SUCH_KEY)?;
    let module = held.value.as_packed().and_then(|stored| stored.module());
    engine.keys.put(to, held);
    engine.changed(Class::Generic, "rename_from", from);
    engine.changed(Class::Generic, "rename_to", to);
    if engine.mode == Mode::Replay && module.is_some_and(ModuleId::is_time_series) {
        return Err(Failure::Unsupported("the effect of a rename on the compaction rules of a time series".into()));
    }
    Ok(())
}

/// Returns whether database `db` has `key`, after deleting the key if it has expired.
fn exists_in(engine: &mut Engine, db: u32, key: &[u8]) -> bool {
    let selected = engine.keys.selected();
    engine.keys.select(db);
    engine.expire_if_needed(key);
    let exists = engine.keys.get(key).is_some();
    engine.keys.select(selected);
    exists
}

fn copy(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let from = args[1];
    let to = args[2];
    let selected = engine.keys.selected();
    let mut rest = ArgCursor(&args[3..]);
    let mut db = selected;
    let mut replace = false;
    while !rest.is_empty() {
        match rest.next_arg()? {
            arg if args::is(arg, "replace") => replace = true,
            arg if args::is(arg, "db") => db = database_number(rest.next_arg()?)?,
            _ => return Err(Failure::SYNTAX),
        }
    }
    if db == selected && from == to {
        return Err(SAME_KEY);
    }
    let is_free = !exists_in(engine, db, to) || replace;
    let source = engine.keys.position(from).filter(|_| is_free);
    if let Some(position) = source {
        let value = &engine.keys.entries()[position].1;
        engine.budget.claim(value.estimated_size())?;
        let held = ValueWithMeta::new(value.clone(), engine.keys.meta_at(position));
        engine.keys.database(db).put(to, held);
        engine.effects.changed(db, Class::Generic, "copy_to", to);
    }
    engine.reply.flag(source.is_some());
    Ok(())
}

fn move_key(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let key = args[1];
    let db = database_number(args[2])?;
    let selected = engine.keys.selected();
    if db == selected {
        return Err(SAME_KEY);
    }
    let held = if exists_in(engine, db, key) { None } else { engine.keys.take(key) };
    engine.reply.flag(held.is_some());
    if let Some(held) = held {
        engine.keys.database(db).put(key, held);
        engine.changed(Class::Generic, "move_from", key);
        engine.effects.changed(db, Class::Generic, "move_to", key);
    }
    Ok(())
}

/// Refuses `MIGRATE`, because neither an AOF nor a client may make rdbkit connect to an address. A real server
/// propagates `DEL` instead.
fn migrate(_: &mut Engine, _: Args<'_>) -> Outcome {
    Err(Failure::Unsupported("MIGRATE, which would connect to another server".into()))
}
