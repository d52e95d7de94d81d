//! `XINFO`.

use super::{bad_subcommand, no_group, reply_each, reply_entry, reply_id};
use crate::engine::args::{self, is};
use crate::engine::types::Stream;
use crate::engine::types::stream::{Group, History};
use crate::engine::{Args, Engine, Failure, Outcome};
use crate::resp::Replies;

/// How many items of each list `FULL` shows, unless `COUNT` says otherwise.
const USUAL_COUNT: usize = 10;

/// Writes the name of a map's member; its value is next.
fn member<'a>(reply: &'a mut Replies, name: &str) -> &'a mut Replies {
    reply.bulk(name);
    reply
}

pub(super) fn stream(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let stream = engine.keys.read::<Stream>(args[2])?.ok_or(Failure::NO_SUCH_KEY)?;
    let listed = match args[3..] {
        [] => None,
        [full] if is(full, "full") => Some(USUAL_COUNT),
        [full, option, count] if is(full, "full") && is(option, "count") => Some(match args::int(count)? {
            ..0 => USUAL_COUNT,
            0 => usize::MAX,
            count => count as usize,
        }),
        _ => return Err(bad_subcommand("XINFO", args)),
    };
    let (reply, history, producers) = (&mut engine.reply, &stream.history, &stream.producers);
    reply.map(if listed.is_some() { 15 } else { 16 });
    member(reply, "length").int(history.entries.len());
    // No tree stands above the nodes.
    member(reply, "radix-tree-keys").int(history.entries.nodes());
    member(reply, "radix-tree-nodes").int(history.entries.nodes().max(1));
    reply_id(member(reply, "last-generated-id"), history.last_id);
    reply_id(member(reply, "max-deleted-entry-id"), history.max_deleted_id);
    member(reply, "entries-added").int(history.entries_added as i64);
    reply_id(member(reply, "recorded-first-entry-id"), history.first_id());
    member(reply, "idmp-duration").int(producers.duration_seconds);
    member(reply, "idmp-maxsize").int(producers.max_entries);
    let tracked = producers.tracked(engine.now_ms);
    member(reply, "pids-tracked").int(tracked.clone().count());
    member(reply, "iids-tracked").int(tracked.sum::<usize>());
    member(reply, "iids-added").int(producers.added as i64);
    member(reply, "iids-duplicates").int(producers.duplicates as i64);
    if let Some(most) = listed {
        reply_each(member(reply, "entries"), history.entries.iter().take(most), reply_entry);
        member(reply, "groups").array(stream.groups.len());
        stream.groups.iter().for_each(|(name, group)| full_group(reply, history, name, group, most));
        return Ok(());
    }
    member(reply, "groups").int(stream.groups.len());
    for (name, entry) in [("first-entry", history.entries.first()), ("last-entry", history.entries.last())] {
        match entry {
            Some(entry) => reply_entry(member(reply, name), entry),
            None => member(reply, name).null(),
        }
    }
    Ok(())
}

/// Three members.
fn progress(reply: &mut Replies, history: &History, group: &Group) {
    reply_id(member(reply, "last-delivered-id"), group.last_delivered_id);
    for (name, count) in [("entries-read", group.entries_read.map(|read| read as i64)), ("lag", history.lag(group))] {
        match count {
            Some(count) => member(reply, name).int(count),
            None => member(reply, name).null(),
        }
    }
}

fn full_group(reply: &mut Replies, history: &History, name: &[u8], group: &Group, most: usize) {
    reply.map(8);
    member(reply, "name").bulk(name);
    progress(reply, history, group);
    member(reply, "pel-count").int(group.pending().len());
    member(reply, "nacked-count").int(group.released());
    reply_each(member(reply, "pending"), group.pending().iter().take(most), |reply, (id, delivery)| {
        reply.array(4);
        reply_id(reply, *id);
        reply.bulk(delivery.owner.as_deref().unwrap_or_default());
        reply.int(delivery.at_ms);
        reply.int(delivery.count as i64);
    });
    reply_each(member(reply, "consumers"), group.consumers().iter(), |reply, (name, consumer)| {
        reply.map(5);
        member(reply, "name").bulk(name);
        member(reply, "seen-time").int(consumer.seen_at_ms);
        member(reply, "active-time").int(consumer.active_at_ms);
        member(reply, "pel-count").int(consumer.pending.len());
        reply_each(member(reply, "pending"), consumer.pending.iter().take(most), |reply, id| {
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
        member(reply, "name").bulk(name);
        member(reply, "consumers").int(group.consumers().len());
        member(reply, "pending").int(group.pending().len());
        progress(reply, &stream.history, group);
    });
    Ok(())
}

pub(super) fn consumers(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let stream = engine.keys.read::<Stream>(args[2])?.ok_or(Failure::NO_SUCH_KEY)?;
    let group = stream.groups.get(args[3]).ok_or_else(|| no_group(args[2], args[3]))?;
    let since = |time_ms: i64| engine.now_ms.saturating_sub(time_ms);
    reply_each(&mut engine.reply, group.consumers().iter(), |reply, (name, consumer)| {
        reply.map(4);
        member(reply, "name").bulk(name);
        member(reply, "pending").int(consumer.pending.len());
        member(reply, "idle").int(since(consumer.seen_at_ms).max(0));
        member(reply, "inactive").int(if consumer.active_at_ms == -1 { -1 } else { since(consumer.active_at_ms) });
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
