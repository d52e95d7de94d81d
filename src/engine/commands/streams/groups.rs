//! `XGROUP`.

use super::ids;
use super::lookup::{bad_subcommand, no_group};
use crate::engine::args::ArgCursor;
use crate::engine::types::Stream;
use crate::engine::types::stream::Group;
use crate::engine::{Args, Class, Engine, Failure, Keyspace, Outcome};

const NO_KEY: Failure = Failure::fixed(
    "ERR The XGROUP subcommand requires the key to exist. Note that for CREATE you may want to use the MKSTREAM \
     option to create an empty stream automatically.",
);

/// Returns whether `MKSTREAM` was given, and the count after `ENTRIESREAD`.
fn parse_options(args: Args<'_>, may_make_stream: bool) -> Outcome<(bool, Option<u64>)> {
    let mut rest = ArgCursor(&args[5..]);
    let mut makes_stream = false;
    let mut entries_read = None;
    while !rest.is_empty() {
        if may_make_stream && rest.option("mkstream") {
            makes_stream = true;
        } else if rest.0.len() > 1 && rest.option("entriesread") {
            entries_read = match rest.int()? {
                ..-1 => return Err(Failure::fixed("ERR value for ENTRIESREAD must be positive or -1")),
                read => u64::try_from(read).ok(),
            };
        } else {
            return Err(bad_subcommand("XGROUP", args));
        }
    }
    Ok((makes_stream, entries_read))
}

fn named_group<'a>(keys: &'a mut Keyspace, args: Args<'_>) -> Outcome<&'a mut Group> {
    keys.write::<Stream>(args[2])?.ok_or(NO_KEY)?.groups.get_mut(args[3]).ok_or_else(|| no_group(args[2], args[3]))
}

pub(super) fn create(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (makes_stream, entries_read) = parse_options(args, true)?;
    if engine.keys.write::<Stream>(args[2])?.is_none() && !makes_stream {
        return Err(NO_KEY);
    }
    if args.len() > 8 {
        return Err(bad_subcommand("XGROUP", args));
    }
    let id = (args[4] != b"$").then(|| ids::parse(args[4])).transpose()?;
    let stream = engine.keys.write_or_create::<Stream>(args[2])?;
    if stream.groups.contains_key(args[3]) {
        return Err(Failure::fixed("BUSYGROUP Consumer Group name already exists"));
    }
    let group = Group::new(id.unwrap_or(stream.history.last_id), entries_read.min(Some(stream.history.entries_added)));
    stream.groups.insert(args[3].to_vec(), group);
    engine.reply.ok();
    engine.changed(Class::Stream, "xgroup-create", args[2]);
    Ok(())
}

pub(super) fn set_id(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (_, entries_read) = parse_options(args, false)?;
    let stream = &mut **engine.keys.write::<Stream>(args[2])?.ok_or(NO_KEY)?;
    let group = stream.groups.get_mut(args[3]).ok_or_else(|| no_group(args[2], args[3]))?;
    if args.len() > 7 {
        return Err(bad_subcommand("XGROUP", args));
    }
    group.last_delivered_id = if args[4] == b"$" { stream.history.last_id } else { ids::parse_bound(args[4], 0)? };
    group.entries_read = entries_read.min(Some(stream.history.entries_added));
    engine.reply.ok();
    engine.changed(Class::Stream, "xgroup-setid", args[2]);
    Ok(())
}

pub(super) fn destroy(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let existed = engine.keys.write::<Stream>(args[2])?.ok_or(NO_KEY)?.groups.remove(args[3]).is_some();
    engine.reply.flag(existed);
    if existed {
        engine.changed(Class::Stream, "xgroup-destroy", args[2]);
    }
    Ok(())
}

pub(super) fn create_consumer(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let group = named_group(&mut engine.keys, args)?;
    let is_new = !group.consumers().contains_key(args[4]);
    if is_new {
        group.touch_consumer(args[4], engine.stream_time_ms);
        engine.changed(Class::Stream, "xgroup-createconsumer", args[2]);
    }
    engine.reply.flag(is_new);
    Ok(())
}

pub(super) fn delete_consumer(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let pending = named_group(&mut engine.keys, args)?.remove_consumer(args[4]);
    engine.reply.int(pending.unwrap_or(0));
    if pending.is_some() {
        engine.changed(Class::Stream, "xgroup-delconsumer", args[2]);
    }
    Ok(())
}

pub(super) fn help(engine: &mut Engine, _: Args<'_>) -> Outcome {
    engine.reply.help(&[
        "XGROUP <subcommand> ..., where the subcommand is one of:",
        "CREATE <key> <group> <id|$> [MKSTREAM] [ENTRIESREAD <count>]",
        "    Create a group that reads the entries after <id>. MKSTREAM creates the stream if it is missing.",
        "SETID <key> <group> <id|$> [ENTRIESREAD <count>]",
        "    Make the group read the entries after <id>.",
        "DESTROY <key> <group>",
        "    Delete the group, with its consumers and pending entries.",
        "CREATECONSUMER <key> <group> <consumer>",
        "    Add a consumer.",
        "DELCONSUMER <key> <group> <consumer>",
        "    Delete a consumer, with its pending entries.",
    ]);
    Ok(())
}
