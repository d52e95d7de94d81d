//! The table of list commands, and the commands that add, find and edit items.

mod ends;
mod moving;
mod pop;

use self::ends::push_name;
use super::sample::signed_count;
use crate::engine::args::{self, ArgCursor};
use crate::engine::types::{End, List};
use crate::engine::value::Collection;
use crate::engine::{Args, Class, Engine, Failure, Mode, Outcome, Spec};
use crate::model::Servers;

pub(super) const COMMANDS: &[Spec] = &[
    Spec::write("lpush", -3, |engine, args| push(engine, args, End::Head)),
    Spec::write("rpush", -3, |engine, args| push(engine, args, End::Tail)),
    Spec::write("lpushx", -3, |engine, args| push_if_exists(engine, args, End::Head)).options(servers_for_pushx),
    Spec::write("rpushx", -3, |engine, args| push_if_exists(engine, args, End::Tail)).options(servers_for_pushx),
    Spec::write("lpop", -2, |engine, args| pop::pop(engine, args, End::Head)).options(servers_for_pop),
    Spec::write("rpop", -2, |engine, args| pop::pop(engine, args, End::Tail)).options(servers_for_pop),
    Spec::write("ltrim", 4, trim),
    Spec::write("lset", 4, set),
    Spec::write("lrem", 4, remove),
    Spec::write("linsert", 5, insert),
    Spec::write("rpoplpush", 3, moving::rotate).keys(1, 2, 1),
    Spec::write("lmove", 5, moving::move_one).keys(1, 2, 1).since(6, 2),
    Spec::write("lmovem", -5, moving::move_many).keys(1, 2, 1).since(8, 10),
    Spec::write("lmpop", -4, pop::pop_many).counted_keys(1).since(7, 0),
    Spec::write("blpop", -3, |engine, args| pop::blocking_pop(engine, args, End::Head)).keys(1, -2, 1).blocking(),
    Spec::write("brpop", -3, |engine, args| pop::blocking_pop(engine, args, End::Tail)).keys(1, -2, 1).blocking(),
    Spec::write("brpoplpush", 4, moving::blocking_rotate).keys(1, 2, 1).blocking(),
    Spec::write("blmove", 6, moving::blocking_move_one).keys(1, 2, 1).since(6, 2).blocking(),
    Spec::write("blmovem", -6, moving::blocking_move_many).keys(1, 2, 1).since(8, 10).blocking(),
    Spec::write("blmpop", -5, pop::blocking_pop_many).counted_keys(2).since(7, 0).blocking(),
    Spec::read("llen", 2, length),
    Spec::read("lindex", 3, index),
    Spec::read("lrange", 4, range),
    Spec::read("lpos", -3, position).since(6, 0),
];

fn servers_for_pushx(args: Args<'_>) -> Servers {
    if args.len() > 3 { const { Servers::since(4, 0) } } else { Servers::ALL }
}

fn servers_for_pop(args: Args<'_>) -> Servers {
    if args.len() > 2 { const { Servers::since(6, 2) } } else { Servers::ALL }
}

/// Parses an index, which counts from the tail if it is negative. Returns `None` if it is outside the list.
fn parse_index(arg: &[u8], length: usize) -> Outcome<Option<usize>> {
    let index = args::int(arg)?;
    Ok(usize::try_from(if index < 0 { index + length as i64 } else { index }).ok().filter(|&index| index < length))
}

#[inline]
fn push(engine: &mut Engine, args: Args<'_>, end: End) -> Outcome {
    let list = engine.keys.write_or_create::<List>(args[1])?;
    args[2..].iter().for_each(|item| list.push(end, item));
    engine.reply.int(list.len());
    engine.changed(Class::List, push_name(end), args[1]);
    Ok(())
}

fn push_if_exists(engine: &mut Engine, args: Args<'_>, end: End) -> Outcome {
    if engine.keys.get(args[1]).is_some() {
        return push(engine, args, end);
    }
    engine.reply.int(0);
    Ok(())
}

fn trim(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (start, stop) = (args::int(args[2])?, args::int(args[3])?);
    if let Some(list) = engine.keys.write::<List>(args[1])? {
        let kept = args::index_range(start, stop, list.len());
        if kept.len() < list.len() {
            list.trim(kept.clone());
        }
        // Redis sends the notification even if the trim removes nothing.
        engine.elements_removed(Class::List, "ltrim", args[1], kept.len());
    }
    engine.reply.ok();
    Ok(())
}

fn set(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let list = engine.keys.write::<List>(args[1])?.ok_or(Failure::NO_SUCH_KEY)?;
    let index = parse_index(args[2], list.len())?.ok_or(Failure::fixed("ERR index out of range"))?;
    list.replace(index, args[3]);
    engine.changed(Class::List, "lset", args[1]);
    engine.reply.ok();
    Ok(())
}

fn remove(engine: &mut Engine, args: Args<'_>) -> Outcome {
    // Older servers accepted and propagated a count of `i64::MIN`, so a replay accepts it too.
    let count = if engine.mode == Mode::Serve { signed_count(args[2])? } else { args::int(args[2])? };
    let from = if count < 0 { End::Tail } else { End::Head };
    let limit = if count == 0 { usize::MAX } else { count.unsigned_abs() as usize };
    let list = engine.keys.write::<List>(args[1])?;
    let (removed, left) = list.map_or((0, 0), |list| (list.remove(args[3], from, limit), list.len()));
    if removed > 0 {
        engine.elements_removed(Class::List, "lrem", args[1], left);
    }
    engine.reply.int(removed);
    Ok(())
}

fn insert(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let is_after = args::is(args[2], "after");
    if !is_after && !args::is(args[2], "before") {
        return Err(Failure::SYNTAX);
    }
    let Some(list) = engine.keys.write::<List>(args[1])? else {
        engine.reply.int(0);
        return Ok(());
    };
    let Some(pivot) = list.range(0..list.len()).position(|item| item == args[3]) else {
        engine.reply.int(-1);
        return Ok(());
    };
    list.insert(pivot + usize::from(is_after), args[4]);
    engine.reply.int(list.len());
    engine.changed(Class::List, "linsert", args[1]);
    Ok(())
}

fn length(engine: &mut Engine, args: Args<'_>) -> Outcome {
    engine.reply.int(engine.keys.read::<List>(args[1])?.map_or(0, |list| list.len()));
    Ok(())
}

fn index(engine: &mut Engine, args: Args<'_>) -> Outcome {
    match engine.keys.read::<List>(args[1])? {
        Some(list) => engine.reply.bulk_or_null(parse_index(args[2], list.len())?.map(|index| list.at(index))),
        None => engine.reply.null(),
    }
    Ok(())
}

fn range(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (start, stop) = (args::int(args[2])?, args::int(args[3])?);
    let list = engine.keys.read::<List>(args[1])?.unwrap_or_default();
    let indexes = args::index_range(start, stop, list.len());
    engine.reply.array(indexes.len());
    list.range(indexes).for_each(|item| engine.reply.bulk(item));
    Ok(())
}

fn position(engine: &mut Engine, args: Args<'_>) -> Outcome {
    const ZERO_RANK: &str = "ERR RANK can't be zero: use 1 to start from the first match, 2 from the second ... \
                             or use negative to start from the end of the list";
    let mut rest = ArgCursor(&args[3..]);
    let mut rank = 1;
    let mut count = None;
    let mut max_len = 0;
    while !rest.is_empty() {
        if rest.option("rank") {
            rank = Some(signed_count(rest.next_arg()?)?).filter(|&rank| rank != 0).ok_or(Failure::fixed(ZERO_RANK))?;
        } else if rest.option("count") {
            count = Some(args::at_least(0, rest.next_arg()?, "ERR COUNT can't be negative")?);
        } else if rest.option("maxlen") {
            max_len = args::at_least(0, rest.next_arg()?, "ERR MAXLEN can't be negative")?;
        } else {
            return Err(Failure::SYNTAX);
        }
    }
    let zero_is_all = |limit| if limit == 0 { usize::MAX } else { limit };
    let list = engine.keys.read::<List>(args[1])?.unwrap_or_default();
    let items = list.walk(if rank < 0 { End::Tail } else { End::Head }).take(zero_is_all(max_len));
    let found = items.filter(|(_, item)| *item == args[2]).map(|(index, _)| index);
    let found: Vec<_> = found.skip(rank.unsigned_abs() as usize - 1).take(count.map_or(1, zero_is_all)).collect();
    match count {
        Some(_) => engine.reply.array(found.len()),
        None if found.is_empty() => engine.reply.null(),
        None => {}
    }
    found.into_iter().for_each(|index| engine.reply.int(index));
    Ok(())
}
