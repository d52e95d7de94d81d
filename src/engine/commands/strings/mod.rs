//! The table of string commands, and the commands that edit or delete a string.

mod counters;
mod lcs;
mod options;
mod read;
mod set;

use super::string_buffer::{check_length, growable_string};
use super::time::TimeFormat;
use crate::engine::args::{self, ArgCursor};
use crate::engine::spec::Keys;
use crate::engine::{Args, Class, Engine, Failure, Outcome, Spec};
use options::{Comparison, Condition, ExpiryOption, OptionSyntax, SetOptions};
use read::{get, get_many, get_range, length};

pub(super) const COMMANDS: &[Spec] = &[
    Spec::write("set", -3, set::set).options(set::servers),
    Spec::write("setnx", 3, set::if_absent),
    Spec::write("setex", 4, |engine, args| set::expiring(engine, args, TimeFormat::Seconds)),
    Spec::write("psetex", 4, |engine, args| set::expiring(engine, args, TimeFormat::Millis)),
    Spec::write("getset", 3, set::get_and_set),
    Spec::write("mset", -3, set::many).keys(1, -1, 2),
    Spec::write("msetnx", -3, set::many_if_absent).keys(1, -1, 2),
    Spec::write("msetex", -4, set::many_expiring)
        .with_keys(Keys::Counted { count: 1, step: 2, destination: false })
        .since(8, 4)
        .valkey(9, 1),
    Spec::write("incr", 2, |engine, args| counters::add(engine, args[1], 1)),
    Spec::write("decr", 2, |engine, args| counters::add(engine, args[1], -1)),
    Spec::write("incrby", 3, |engine, args| counters::add(engine, args[1], args::int(args[2])?)),
    Spec::write("decrby", 3, counters::subtract),
    Spec::write("incrbyfloat", 3, counters::add_float),
    Spec::write("increx", -2, counters::add_bounded).since(8, 8),
    Spec::write("append", 3, append),
    Spec::write("setrange", 4, set_range),
    Spec::write("getdel", 2, get_and_delete).since(6, 2),
    Spec::write("getex", -2, get_and_expire).since(6, 2),
    Spec::write("delex", -2, delete_if).since(8, 4),
    Spec::write("delifeq", 3, delete_if_equal).not_in_redis().valkey(9, 0),
    Spec::read("get", 2, |engine, args| get(engine, args[1])),
    Spec::read("mget", -2, get_many).keys(1, -1, 1),
    Spec::read("strlen", 2, length),
    Spec::read("getrange", 4, get_range),
    Spec::read("substr", 4, get_range),
    Spec::read("digest", 2, digest).since(8, 4),
    Spec::read("lcs", -3, lcs::lcs).keys(1, 2, 1).since(7, 0),
];

fn append(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (value, is_new) = engine.keys.get_or_create(args[1], || args[2].into());
    let mut length = args[2].len();
    if !is_new {
        let text = value.write_string()?;
        length += text.len();
        check_length(engine.mode, length)?;
        text.extend_from_slice(args[2]);
    }
    engine.changed(Class::String, "append", args[1]);
    engine.reply.int(length);
    Ok(())
}

fn set_range(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let start = usize::try_from(args::int(args[2])?).or(Err(Failure::fixed("ERR offset is out of range")))?;
    let end = start.saturating_add(args[3].len());
    if args[3].is_empty() {
        return length(engine, args);
    }
    let text = growable_string(engine, args[1], end)?;
    let length = text.len().max(end);
    text.resize(length, 0);
    text[start..end].copy_from_slice(args[3]);
    engine.changed(Class::String, "setrange", args[1]);
    engine.reply.int(length);
    Ok(())
}

fn get_and_delete(engine: &mut Engine, args: Args<'_>) -> Outcome {
    get(engine, args[1])?;
    engine.delete_and_propagate(args[1]);
    Ok(())
}

fn get_and_expire(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let key = args[1];
    let options = SetOptions::parse(ArgCursor(&args[2..]), OptionSyntax::GetEx)?;
    get(engine, key)?;
    let Some(position) = engine.keys.position(key) else { return Ok(()) };
    if let Some(deadline) = options.expiry.deadline(engine, args[0])? {
        engine.expire_at(position, key, deadline);
    } else if options.expiry == ExpiryOption::Persist {
        engine.persist(key);
    }
    Ok(())
}

fn digest(engine: &mut Engine, args: Args<'_>) -> Outcome {
    engine.reply.bulk_or_null(engine.keys.read_string(args[1])?.map(|text| options::digest(&text)));
    Ok(())
}

fn delete_if(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let holds = match (engine.keys.get(args[1]), &args[2..]) {
        (_, [_] | [_, _, _, ..]) => return Err(Failure::wrong_arity(args[0])),
        (Some(value), [name, operand]) => {
            let text = value.read_string();
            let text = text.or(Err(Failure::fixed("ERR Key should be of string type if conditions are specified")))?;
            let invalid = Failure::fixed("ERR Invalid condition. Use IFEQ, IFNE, IFDEQ, or IFDNE");
            Comparison::from_name(name).ok_or(invalid)?.holds(&text, operand)?
        }
        (value, _) => value.is_some(),
    };
    delete_and_reply(engine, args[1], holds)
}

fn delete_if_equal(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let holds = Condition::Compare(Comparison::Equal, args[2]).holds(engine.keys.get(args[1]))?;
    delete_and_reply(engine, args[1], holds)
}

fn delete_and_reply(engine: &mut Engine, key: &[u8], holds: bool) -> Outcome {
    if holds {
        engine.delete_and_propagate(key);
    }
    engine.reply.flag(holds);
    Ok(())
}
