//! `XCLAIM`, `XAUTOCLAIM` and `XNACK`, which change the owner of pending entries.

use super::ids;
use super::lookup::{find_group, no_key_or_group};
use super::propagate::GroupPropagator;
use super::replies::{reply_each, reply_entry, reply_id};
use crate::encoding::number::parse_int;
use crate::engine::args::{self, ArgCursor, is};
use crate::engine::types::stream::Entry;
use crate::engine::{Args, Class, Engine, Failure, Mode, Outcome};
use crate::model::{Servers, StreamId};
use crate::resp::Replies;

/// The highest delivery count, which `XNACK ... FATAL` also sets.
const MAX_DELIVERIES: u64 = i64::MAX as u64;

/// The number of pending entries that `XAUTOCLAIM` examines for each one that it may claim.
const ATTEMPTS_PER_CLAIM: usize = 10;

pub(super) fn next_delivery_count(deliveries: u64) -> u64 {
    deliveries.saturating_add(1).min(MAX_DELIVERIES)
}

#[derive(Default)]
struct ClaimOptions {
    time_ms: Option<i64>,
    deliveries: Option<u64>,
    last_id: StreamId,
    is_forced: bool,
    only_ids: bool,
}

impl ClaimOptions {
    fn parse(mut rest: ArgCursor<'_>, stamp_ms: i64) -> Outcome<Self> {
        let mut options = ClaimOptions::default();
        let number = |rest: &mut ArgCursor<'_>, name: &str| {
            parse_int(rest.next_arg()?)
                .ok_or_else(|| Failure::error(format!("ERR Invalid {name} option argument for XCLAIM")))
        };
        while let Ok(arg) = rest.next_arg() {
            let has_value = !rest.is_empty();
            match arg {
                _ if is(arg, "force") => options.is_forced = true,
                _ if is(arg, "justid") => options.only_ids = true,
                _ if has_value && is(arg, "time") => options.time_ms = Some(number(&mut rest, "TIME")?),
                _ if has_value && is(arg, "idle") => options.time_ms = stamp_ms.checked_sub(number(&mut rest, "IDLE")?),
                _ if has_value && is(arg, "retrycount") => {
                    options.deliveries = number(&mut rest, "RETRYCOUNT")?.try_into().ok()
                }
                _ if has_value && is(arg, "lastid") => options.last_id = ids::parse(rest.next_arg()?)?,
                _ => return Err(Failure::error([b"ERR Unrecognized XCLAIM option '", arg, b"'"].concat())),
            }
        }
        Ok(options)
    }
}

fn reply_claimed(reply: &mut Replies, entry: Entry<'_>, only_ids: bool) {
    if only_ids { reply_id(reply, entry.id) } else { reply_entry(reply, entry) }
}

pub(super) fn claim(engine: &mut Engine, args: Args<'_>) -> Outcome {
    // If a pending entry has been deleted, Redis 7 drops it and Redis 6 transfers it. Both propagate the same XCLAIM.
    let keeps_deleted = engine.may_be_aof_from(const { Servers::before(7, 0) });
    // Before 7.2, XCLAIM creates the consumer only if it claims something.
    let creates_consumer_lazily = keeps_deleted || engine.is_aof_from(const { Servers::before(7, 2) });
    let mut propagator = GroupPropagator::new(&mut engine.effects, engine.keys.selected(), args[1], args[2]);
    let (history, group) =
        find_group(&mut engine.keys, args[1], args[2])?.ok_or_else(|| no_key_or_group(args[1], args[2]))?;
    let min_idle = parse_int(args[4]).ok_or(Failure::fixed("ERR Invalid min-idle-time argument for XCLAIM"))?;
    let (listed, options) = args[5..].split_at(args[5..].iter().take_while(|arg| ids::parse(arg).is_ok()).count());
    let options = ClaimOptions::parse(ArgCursor(options), engine.stream_time_ms)?;
    // An AOF's timestamps have whole seconds at best, so in a replay a later time is not necessarily in the future.
    let latest = if engine.mode == Mode::Replay { i64::MAX } else { engine.stream_time_ms };
    let at_ms = options.time_ms.filter(|time| (0..=latest).contains(time)).unwrap_or(engine.stream_time_ms);
    let seen_ms = if engine.stream_time_ms == 0 { at_ms } else { engine.stream_time_ms };

    if options.last_id > group.last_delivered_id {
        group.last_delivered_id = options.last_id;
        propagator.group_position(group);
    }
    let (consumer, is_new) = group.touch_consumer(args[3], seen_ms);
    if is_new {
        propagator.new_consumer(&consumer);
    }
    let header = engine.reply.defer();
    let mut claimed = 0;
    for id in listed.iter().flat_map(|arg| ids::parse(arg)) {
        let entry = history.entries.get(id);
        let earlier = match group.pending().get(&id) {
            Some(_) if entry.is_none() && !keeps_deleted => {
                group.acknowledge(id);
                propagator.dropped(id);
                continue;
            }
            Some(delivery) if delivery.is_idle_for(min_idle, engine.now_ms) => delivery.count,
            None if options.is_forced && entry.is_some() => 1,
            _ => continue,
        };
        let deliveries =
            options.deliveries.unwrap_or(if options.only_ids { earlier } else { next_delivery_count(earlier) });
        group.assign(id, Some(&consumer), at_ms, deliveries);
        propagator.delivery(id, &consumer, at_ms, deliveries);
        match entry {
            Some(entry) => reply_claimed(&mut engine.reply, entry, options.only_ids),
            None => engine.reply.null(),
        }
        claimed += 1;
    }
    if claimed > 0 {
        group.mark_active(&consumer);
    } else if is_new && creates_consumer_lazily {
        group.remove_consumer(&consumer);
    }
    engine.reply.fill(header, |reply| reply.array(claimed));
    Ok(())
}

pub(super) fn auto_claim(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let min_idle = parse_int(args[4]).ok_or(Failure::fixed("ERR Invalid min-idle-time argument for XAUTOCLAIM"))?;
    let start = ids::parse_start(args[5])?;
    let mut rest = ArgCursor(&args[6..]);
    let mut max_count = 100;
    let mut only_ids = false;
    while !rest.is_empty() {
        if rest.option("count") {
            let count = parse_int(rest.next_arg()?).filter(|count| (1..=i64::MAX / 16).contains(count));
            max_count = count.ok_or(Failure::fixed("ERR COUNT must be > 0"))? as usize;
        } else if rest.option("justid") {
            only_ids = true;
        } else {
            return Err(Failure::SYNTAX);
        }
    }
    let mut propagator = GroupPropagator::new(&mut engine.effects, engine.keys.selected(), args[1], args[2]);
    let (history, group) =
        find_group(&mut engine.keys, args[1], args[2])?.ok_or_else(|| no_key_or_group(args[1], args[2]))?;
    let (consumer, is_new) = group.touch_consumer(args[3], engine.stream_time_ms);
    if is_new {
        propagator.new_consumer(&consumer);
    }

    let mut found = Vec::new();
    let mut candidates = group.pending().range(start..);
    for (&id, delivery) in candidates.by_ref().take(max_count * ATTEMPTS_PER_CLAIM) {
        let entry = history.entries.get(id);
        if entry.is_none() || delivery.is_idle_for(min_idle, engine.now_ms) {
            found.push((id, entry, if only_ids { delivery.count } else { next_delivery_count(delivery.count) }));
        }
        if found.len() == max_count {
            break;
        }
    }
    let cursor = candidates.next().map_or(StreamId::MIN, |(id, _)| *id);
    for &(id, entry, deliveries) in &found {
        if entry.is_some() {
            group.assign(id, Some(&consumer), engine.stream_time_ms, deliveries);
            group.mark_active(&consumer);
            propagator.delivery(id, &consumer, engine.stream_time_ms, deliveries);
        } else {
            group.acknowledge(id);
            propagator.dropped(id);
        }
    }
    let reply = &mut engine.reply;
    reply.array(3);
    reply_id(reply, cursor);
    let claimed = found.iter().filter_map(|(_, entry, _)| *entry);
    reply_each(reply, claimed, |reply, entry| reply_claimed(reply, entry, only_ids));
    let deleted = found.iter().filter(|(_, entry, _)| entry.is_none()).map(|(id, ..)| *id);
    reply_each(reply, deleted, reply_id);
    Ok(())
}

pub(super) fn release(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (history, group) =
        find_group(&mut engine.keys, args[1], args[2])?.ok_or_else(|| no_key_or_group(args[1], args[2]))?;
    let recount: fn(u64) -> u64 = match args[3] {
        mode if is(mode, "silent") => |count| count.saturating_sub(1),
        mode if is(mode, "fail") => |count| count,
        mode if is(mode, "fatal") => |_| MAX_DELIVERIES,
        _ => return Err(Failure::fixed("ERR mode must be SILENT, FAIL, or FATAL")),
    };
    let mut rest = ArgCursor(&args[4..]);
    let mut listed = None;
    let mut deliveries = None;
    let mut is_forced = false;
    while let Ok(arg) = rest.next_arg() {
        if is(arg, "force") {
            is_forced = true;
        } else if is(arg, "ids") && !rest.is_empty() {
            let count = args::at_least(1, rest.next_arg()?, "ERR numids must be a positive integer")?;
            listed = Some(rest.0.split_off(..count).ok_or(Failure::fixed("ERR number of IDs doesn't match numids"))?);
        } else if is(arg, "retrycount") && !rest.is_empty() {
            let count = u64::try_from(rest.int()?);
            deliveries = Some(count.map_err(|_| Failure::fixed("ERR Invalid RETRYCOUNT value, must be >= 0"))?);
        } else {
            return Err(Failure::error([b"ERR Unrecognized XNACK option '", arg, b"'"].concat()));
        }
    }
    let mut released = 0;
    for id in ids::parse_all(listed.ok_or(Failure::fixed("ERR syntax error, expected IDS keyword"))?)? {
        let earlier = group.pending().get(&id).map(|delivery| delivery.count);
        if earlier.is_some() || is_forced && history.entries.get(id).is_some() {
            group.assign(id, None, 0, deliveries.unwrap_or_else(|| recount(earlier.unwrap_or(0))));
            released += 1;
        }
    }
    engine.reply.int(released);
    if released > 0 {
        engine.changed(Class::Silent, "", args[1]);
    }
    Ok(())
}
