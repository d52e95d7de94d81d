//! `XLEN`, and the commands that list the entries or the pending entries between two IDs.

use super::ids;
use super::lookup::no_key_or_group;
use super::replies::{reply_each, reply_entry, reply_id};
use crate::engine::args::{self, ArgCursor};
use crate::engine::types::Stream;
use crate::engine::types::stream::{Delivery, Group};
use crate::engine::{Args, Engine, Failure, Outcome};
use crate::model::StreamId;
use crate::resp::Replies;

pub(super) fn length(engine: &mut Engine, args: Args<'_>) -> Outcome {
    engine.reply.int(engine.keys.read::<Stream>(args[1])?.map_or(0, |stream| stream.history.entries.len()));
    Ok(())
}

pub(super) fn forwards(engine: &mut Engine, args: Args<'_>) -> Outcome {
    range(engine, args, false)
}

pub(super) fn backwards(engine: &mut Engine, args: Args<'_>) -> Outcome {
    range(engine, args, true)
}

fn range(engine: &mut Engine, args: Args<'_>, is_backwards: bool) -> Outcome {
    let ids = if is_backwards { ids::parse_interval(args[3], args[2]) } else { ids::parse_interval(args[2], args[3]) }?;
    let mut rest = ArgCursor(&args[4..]);
    let mut max_count = usize::MAX;
    while rest.option("count") {
        max_count = rest.int()?.max(0) as usize;
    }
    rest.end()?;
    let reply = &mut engine.reply;
    match engine.keys.read::<Stream>(args[1])?.as_ref().map(|stream| &stream.history.entries) {
        None => reply.array(0),
        Some(_) if max_count == 0 => reply.null_array(),
        Some(entries) if is_backwards => reply_each(reply, entries.range_backwards(ids).take(max_count), reply_entry),
        Some(entries) => reply_each(reply, entries.range(ids).take(max_count), reply_entry),
    }
    Ok(())
}

pub(super) fn pending(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let mut rest = ArgCursor(&args[3..]);
    let mut min_idle = 0;
    if !matches!(args.len(), 3 | 6..=9) {
        return Err(Failure::SYNTAX);
    }
    if rest.option("idle") {
        min_idle = rest.int()?;
    }
    let listing = match rest.0 {
        [] => None,
        [first, last, count, more @ ..] => {
            Some((args::int(count)?.max(0), ids::parse_interval(first, last)?, more.first()))
        }
        _ => return Err(Failure::SYNTAX),
    };
    let stream = engine.keys.read::<Stream>(args[1])?;
    let group = stream.as_ref().and_then(|stream| stream.groups.get(args[2]));
    let group = group.ok_or_else(|| no_key_or_group(args[1], args[2]))?;
    let Some((max_count, ids, consumer)) = listing else {
        reply_pending_summary(&mut engine.reply, group);
        return Ok(());
    };
    let candidates: Box<dyn Iterator<Item = (&StreamId, &Delivery)>> = match consumer
        .map(|name| group.consumers().get(*name))
    {
        None if !ids.is_empty() => Box::new(group.pending().range(ids)),
        Some(Some(owner)) if !ids.is_empty() => Box::new(owner.pending.range(ids).map(|id| (id, &group.pending()[id]))),
        _ => Box::new(std::iter::empty()),
    };
    let now_ms = engine.now_ms;
    let idle = candidates.filter(|(_, delivery)| delivery.is_idle_for(min_idle, now_ms));
    reply_each(&mut engine.reply, idle.take(max_count as usize), |reply, (id, delivery)| {
        reply.array(4);
        reply_id(reply, *id);
        reply.bulk(delivery.owner.as_deref().unwrap_or_default());
        reply.int(if delivery.owner.is_some() { now_ms.saturating_sub(delivery.at_ms).max(0) } else { -1 });
        reply.int(delivery.count as i64);
    });
    Ok(())
}

fn reply_pending_summary(reply: &mut Replies, group: &Group) {
    reply.array(4);
    reply.int(group.pending().len());
    let Some(((first, _), (last, _))) = group.pending().first_key_value().zip(group.pending().last_key_value()) else {
        reply.null();
        reply.null();
        return reply.null_array();
    };
    reply_id(reply, *first);
    reply_id(reply, *last);
    let owners = group.consumers().iter().filter(|(_, consumer)| !consumer.pending.is_empty());
    reply_each(reply, owners, |reply, (name, consumer)| {
        reply.array(2);
        reply.bulk(name);
        reply.bulk(consumer.pending.len().to_string());
    });
}
