//! `XINFO`.

use super::lookup::{bad_subcommand, no_group};
use super::replies::{reply_each, reply_entry, reply_id};
use crate::engine::args::{self, is};
use crate::engine::types::Stream;
use crate::engine::types::stream::{Group, History};
use crate::engine::{Args, Engine, Failure, Outcome};
use crate::resp::Replies;

/// The number of items that `FULL` shows of each list if there is no `COUNT`.
const DEFAULT_COUNT: usize = 10;

/// Writes a key of a map reply, and returns `reply` for writing its value.
fn map_key<'a>(reply: &'a mut Replies, name: &str) -> &'a mut Replies {
    reply.bulk(name);
    reply
}

pub(super) fn stream(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let stream = engine.keys.read::<Stream>(args[2])?.ok_or(Failure::NO_SUCH_KEY)?;
    let listed = match args[3..] {
        [] => None,
        [full] if is(full, "full") => Some(DEFAULT_COUNT),
        [full, option, count] if is(full, "full") && is(option, "count") => Some(match args::int(count)? {
            ..0 => DEFAULT_COUNT,
            0 => usize::MAX,
            count => count as usize,
        }),
        _ => return Err(bad_subcommand("XINFO", args)),
    };
    let reply = &mut engine.reply;
    let history = &stream.history;
    let producers = &stream.producers;
    reply.map(if listed.is_some() { 15 } else { 16 });
    map_key(reply, "length").int(history.entries.len());
    // The nodes are not indexed by a radix tree here, so both figures count the nodes themselves.
    map_key(reply, "radix-tree-keys").int(history.entries.nodes());
    map_key(reply, "radix-tree-nodes").int(history.entries.nodes().max(1));
    reply_id(map_key(reply, "last-generated-id"), history.last_id);
    reply_id(map_key(reply, "max-deleted-entry-id"), history.max_deleted_id);
    map_key(reply, "entries-added").int(history.entries_added as i64);
    reply_id(map_key(reply, "recorded-first-entry-id"), history.first_id());
    map_key(reply, "idmp-duration").int(producers.duration_seconds);
    map_key(reply, "idmp-maxsize").int(producers.max_entries);
    let tracked = producers.tracked(engine.now_ms);
    map_key(reply, "pids-tracked").int(tracked.clone().count());
    map_key(reply, "iids-tracked").int(tracked.sum::<usize>());
    map_key(reply, "iids-added").int(producers.added as i64);
    map_key(reply, "iids-duplicates").int(producers.duplicates as i64);
    if let Some(max_count) = listed {
        reply_each(map_key(reply, "entries"), history.entries.iter().take(max_count), reply_entry);
        map_key(reply, "groups").array(stream.groups.len());
        stream.groups.iter().for_each(|(name, group)| reply_full_group(reply, history, name, group, max_count));
        return Ok(());
    }
    map_key(reply, "groups").int(stream.groups.len());
    for (name, entry) in [("first-entry", history.entries.first()), ("last-entry", history.entries.last())] {
        match entry {
            Some(entry) => reply_entry(map_key(reply, name), entry),
            None => map_key(reply, name).null(),
        }
    }
    Ok(())
}

/// Writes three map entries: the group's last delivered ID, entries read and lag.
fn reply_progress(reply: &mut Replies, history: &History, group: &Group) {
    reply_id(map_key(reply, "last-delivered-id"), group.last_delivered_id);
    for (name, count) in [("entries-read", group.entries_read.map(|read| read as i64)), ("lag", history.lag(group))] {
        match count {
            Some(count) => map_key(reply, name).int(count),
            None => map_key(reply, name).null(),
        }
    }
}

fn reply_full_group(reply: &mut Replies, history: &History, name: &[u8], group: &Group, max_count: usize) {
    reply.map(8);
    map_key(reply, "name").bulk(name);
    reply_progress(reply, history, group);
    map_key(reply, "pel-count").int(group.pending().len());
    map_key(reply, "nacked-count").int(group.released());
    reply_each(map_key(reply, "pending"), group.pending().iter().take(max_count), |reply, (id, delivery)| {
        reply.array(4);
        reply_id(reply, *id);
        reply.bulk(delivery.owner.as_deref().unwrap_or_default());
        reply.int(delivery.at_ms);
        reply.int(delivery.count as i64);
    });
    reply_each(map_key(reply, "consumers"), group.consumers().iter(), |reply, (name, consumer)| {
        reply.map(5);
        map_key(reply, "name").bulk(name);
        map_key(reply, "seen-time").int(consumer.seen_at_ms);
        map_key(reply, "active-time").int(consumer.active_at_ms);
        map_key(reply, "pel-count").int(consumer.pending.len());
        reply_each(map_key(reply, "pending"), consumer.pending.iter().take(max_count), |reply, id| {
            let delivery = &group.pending()[id];
            reply.array(3);
            reply_id(reply, *id);
            reply.int(delivery.at_ms);
            reply.int(delivery.count as i64);
        });
    });
}

pub(super) fn groups(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let stream = engine.keys.read::<Stream>(args[2])?.ok_or(Failure::NO_SUCH_KEY)?;
    reply_each(&mut engine.reply, stream.groups.iter(), |reply, (name, group)| {
        reply.map(6);
        map_key(reply, "name").bulk(name);
        map_key(reply, "consumers").int(group.consumers().len());
        map_key(reply, "pending").int(group.pending().len());
        reply_progress(reply, &stream.history, group);
    });
    Ok(())
}

pub(super) fn consumers(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let stream = engine.keys.read::<Stream>(args[2])?.ok_or(Failure::NO_SUCH_KEY)?;
    let group = stream.groups.get(args[3]).ok_or_else(|| no_group(args[2], args[3]))?;
    let since = |time_ms: i64| engine.now_ms.saturating_sub(time_ms);
    reply_each(&mut engine.reply, group.consumers().iter(), |reply, (name, consumer)| {
        reply.map(4);
        map_key(reply, "name").bulk(name);
        map_key(reply, "pending").int(consumer.pending.len());
        map_key(reply, "idle").int(since(consumer.seen_at_ms).max(0));
        map_key(reply, "inactive").int(if consumer.active_at_ms == -1 { -1 } else { since(consumer.active_at_ms) });
    });
    Ok(())
}

pub(super) fn help(engine: &mut Engine, _: Args<'_>) -> Outcome {
    engine.reply.help(&[
        "XINFO <subcommand> ..., where the subcommand is one of:",
        "STREAM <key> [FULL [COUNT <count>]]",
        "    Describe the stream. FULL adds its entries, groups and consumers.",
        "GROUPS <key>",
        "    List the stream's groups, and how far each has read.",
        "CONSUMERS <key> <group>",
        "    List the group's consumers.",
    ]);
    Ok(())
}
