//! The commands that act on whole databases.

use std::ops::Range;

use super::generic::type_name;
use super::session::database_number;
use crate::encoding::number::parse_int;
use crate::encoding::{glob, slot};
use crate::engine::args::{self, Scan, is};
use crate::engine::spec::Keys;
use crate::engine::value::Value;
use crate::engine::{Args, Engine, Failure, Mode, Outcome, Spec};
use crate::model::Servers;
use crate::rdb::read::Extra;

pub(super) const COMMANDS: &[Spec] = &[
    Spec::write("flushdb", -1, flush_one).with_keys(Keys::None).options(flush_servers),
    Spec::write("flushall", -1, flush_all).with_keys(Keys::None).options(flush_servers),
    Spec::write("swapdb", 3, swap).with_keys(Keys::None).since(4, 0),
    Spec::write("trimslots", -5, trim_slots).with_keys(Keys::None).since(8, 4),
    Spec::write("cluster|flushslot", -3, flush_slot).with_keys(Keys::None).not_in_redis().valkey(9, 0),
    Spec::read("dbsize", 1, size).with_keys(Keys::None),
    Spec::read("keys", 2, keys).with_keys(Keys::None),
    Spec::read("scan", -2, scan).with_keys(Keys::None),
    Spec::read("randomkey", 1, random_key).with_keys(Keys::None),
];

const NO_CLUSTER: Failure = Failure::fixed("ERR This instance has cluster support disabled");
const BAD_SLOT: Failure = Failure::fixed("ERR Invalid or out of range slot");

/// Returns whether `args` is empty, `SYNC` or `ASYNC`.
pub(super) fn is_flush_mode(args: Args<'_>) -> bool {
    args.len() <= 1 && args.iter().all(|arg| is(arg, "sync") || is(arg, "async"))
}

fn flush_servers(args: Args<'_>) -> Servers {
    match args.get(1) {
        None => Servers::ALL,
        Some(arg) if is(arg, "async") => const { Servers::since(4, 0) },
        Some(_) => const { Servers::since(6, 2) },
    }
}

fn flush_one(engine: &mut Engine, args: Args<'_>) -> Outcome {
    is_flush_mode(&args[1..]).then_some(()).ok_or(Failure::SYNTAX)?;
    *engine.keys = Default::default();
    engine.effects.replaced(Some(engine.keys.selected()));
    engine.reply.ok();
    flush_module_data(engine)
}

fn flush_all(engine: &mut Engine, args: Args<'_>) -> Outcome {
    is_flush_mode(&args[1..]).then_some(()).ok_or(Failure::SYNTAX)?;
    engine.keys.clear_databases();
    engine.effects.replaced(None);
    engine.reply.ok();
    flush_module_data(engine)
}

/// Applies a flush to module data. RediSearch drops all its indexes and dictionaries; the effect on other modules is
/// unknown.
fn flush_module_data(engine: &mut Engine) -> Outcome {
    let extras = &mut engine.keys.extras;
    extras.retain(|extra| !matches!(extra, Extra::ModuleData { module, .. } if module.is_search()));
    match extras.iter().find_map(|extra| if let Extra::ModuleData { module, .. } = extra { Some(module) } else { None })
    {
        Some(module) if engine.mode == Mode::Replay => {
            Err(Failure::Unsupported(format!("the effect of a flush on the data of module {}", module.name()).into()))
        }
        _ => Ok(()),
    }
}

fn swap(engine: &mut Engine, args: Args<'_>) -> Outcome {
    for (arg, error) in [(args[1], "ERR invalid first DB index"), (args[2], "ERR invalid second DB index")] {
        parse_int(arg).and_then(|number| i32::try_from(number).ok()).ok_or(Failure::fixed(error))?;
    }
    let first = database_number(args[1])?;
    let second = database_number(args[2])?;
    if first != second {
        let moved = std::mem::take(engine.keys.database(first));
        *engine.keys.database(first) = std::mem::replace(engine.keys.database(second), moved);
        engine.effects.replaced(Some(first));
        engine.effects.replaced(Some(second));
    }
    engine.reply.ok();
    Ok(())
}

/// `TRIMSLOTS RANGES n first last ...`, which a cluster node propagates to delete the keys of slots that it has
/// migrated away.
fn trim_slots(engine: &mut Engine, args: Args<'_>) -> Outcome {
    if engine.mode == Mode::Serve {
        return Err(NO_CLUSTER);
    }
    let (ranges, remainder) = args[3..].as_chunks();
    if !is(args[1], "ranges") || !remainder.is_empty() || parse_int(args[2]) != Some(ranges.len() as i64) {
        return Err(Failure::SYNTAX);
    }
    let mut is_trimmed = vec![false; slot::SLOTS.into()];
    for [first, last] in ranges {
        let slots = is_trimmed.get_mut(args::int(first)? as usize..=args::int(last)? as usize);
        slots.ok_or(BAD_SLOT)?.fill(true);
    }
    delete_slots(engine, |slot| is_trimmed[usize::from(slot)]);
    engine.reply.ok();
    Ok(())
}

/// `CLUSTER FLUSHSLOT slot`, which Valkey propagates unchanged. A Valkey cluster can have several databases.
fn flush_slot(engine: &mut Engine, args: Args<'_>) -> Outcome {
    if engine.mode == Mode::Serve {
        return Err(NO_CLUSTER);
    }
    let flushed = parse_int(args[2]).filter(|slot| (0..slot::SLOTS.into()).contains(slot)).ok_or(BAD_SLOT)?;
    is_flush_mode(&args[3..]).then_some(()).ok_or(Failure::SYNTAX)?;
    let selected = engine.keys.selected();
    for db in engine.keys.databases().map(|(db, _)| db).collect::<Vec<_>>() {
        engine.keys.select(db);
        delete_slots(engine, |slot| i64::from(slot) == flushed);
    }
    engine.keys.select(selected);
    engine.reply.ok();
    Ok(())
}

fn delete_slots(engine: &mut Engine, should_delete: impl Fn(u16) -> bool) {
    // A removal moves only the last key, which has already been visited.
    for position in (0..engine.keys.len()).rev() {
        let key = &engine.keys.entries()[position].0;
        if should_delete(slot::of(key)) {
            engine.delete(&key.clone());
        }
    }
}

fn size(engine: &mut Engine, _: Args<'_>) -> Outcome {
    engine.reply.int(engine.keys.len());
    Ok(())
}

/// Replies with the keys at `positions` that pass `is_wanted` and have not expired.
fn reply_keys(engine: &mut Engine, positions: Range<usize>, is_wanted: impl Fn(&[u8], &Value) -> bool) {
    let header = engine.reply.defer();
    let mut count = 0;
    for position in positions {
        let (key, value) = &engine.keys.entries()[position];
        if is_wanted(key, value) && !engine.has_expired(engine.keys.expiry_at(position)) {
            engine.reply.bulk(key);
            count += 1;
        }
    }
    engine.reply.fill(header, |reply| reply.array(count));
}

fn keys(engine: &mut Engine, args: Args<'_>) -> Outcome {
    if engine.reply.is_wanted() {
        reply_keys(engine, 0..engine.keys.len(), |key, _| args[1] == b"*" || glob::matches(args[1], key));
    }
    Ok(())
}

fn scan(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let mut kind = None;
    let scan = Scan::parse(&args[1..], |rest| {
        kind = Some(if rest.option("type") { rest.next_arg()? } else { return Err(Failure::SYNTAX) });
        Ok(())
    })?;
    let positions = scan.positions(engine.keys.len());
    engine.reply.array(2);
    engine.reply.bulk(itoa::Buffer::new().format(positions.start));
    reply_keys(engine, positions, |key, value| {
        scan.matches(key) && kind.is_none_or(|kind| is(kind, &type_name(value)))
    });
    Ok(())
}

fn random_key(engine: &mut Engine, _: Args<'_>) -> Outcome {
    // Every iteration that does not return deletes an expired key, so the loop ends.
    while let keys @ 1.. = engine.keys.len() {
        let key = engine.keys.entries()[engine.rng.usize(..keys)].0.clone();
        engine.expire_if_needed(&key);
        if engine.keys.len() == keys {
            engine.reply.bulk(key);
            return Ok(());
        }
    }
    engine.reply.null();
    Ok(())
}
