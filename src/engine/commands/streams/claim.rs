//! Handing pending entries to another consumer, or to none.

use super::journal::Journal;
use super::{find_group, ids, no_key_or_group, reply_each, reply_entry, reply_id};
use crate::encoding::number::parse_int;
use crate::engine::args::{self, Rest, is};
use crate::engine::types::stream::Entry;
use crate::engine::{Args, Class, Engine, Failure, Mode, Outcome};
use crate::model::{Servers, StreamId};
use crate::resp::Replies;

/// The delivery count of an entry that `XNACK ... FATAL` gave up on. No count rises past it.
const HOPELESS: u64 = i64::MAX as u64;

/// `XAUTOCLAIM` looks at this many pending entries for each that it may claim.
const ATTEMPTS_PER_CLAIM: usize = 10;

pub(super) fn one_more(deliveries: u64) -> u64 {
    deliveries.saturating_add(1).min(HOPELESS)
}

#[derive(Default)]
struct Options {
    time_ms: Option<i64>,
    deliveries: Option<u64>,
    last_id: StreamId,
    is_forced: bool,
    only_ids: bool,
}

impl Options {
    fn parse(mut rest: Rest<'_>, stamp_ms: i64) -> Outcome<Self> {
        let mut options = Options::default();
        let number = |rest: &mut Rest<'_>, name: &str| {
            parse_int(rest.word()?)
                .ok_or_else(|| Failure::error(format!("ERR Invalid {name} option argument for XCLAIM")))
        };
        while let Ok(word) = rest.word() {
            match !rest.is_empty() {
                _ if is(word, "force") => options.is_forced = true,
                _ if is(word, "justid") => options.only_ids = true,
                true if is(word, "time") => options.time_ms = Some(number(&mut rest, "TIME")?),
                true if is(word, "idle") => options.time_ms = stamp_ms.checked_sub(number(&mut rest, "IDLE")?),
                true if is(word, "retrycount") => options.deliveries = number(&mut rest, "RETRYCOUNT")?.try_into().ok(),
                true if is(word, "lastid") => options.last_id = ids::exact(rest.word()?)?,
                _ => return Err(Failure::error([b"ERR Unrecognized XCLAIM option '", word, b"'"].concat())),
            }
        }
        Ok(options)
    }
}

fn reply_claimed(reply: &mut Replies, entry: Entry<'_>, only_ids: bool) {
    if only_ids { reply_id(reply, entry.id) } else { reply_entry(reply, entry) }
}

pub(super) fn claim(engine: &mut Engine, args: Args<'_>) -> Outcome {
    // Redis 7 drops a pending entry that has been deleted, and logs that as the XCLAIM with which Redis 6 hands it on.
    let keeps_deleted = engine.may_replay_for(const { Servers::before(7, 0) });
    let meets_only_owners = keeps_deleted || engine.replays_for(const { Servers::before(7, 2) });
    let mut journal = Journal::new(&mut engine.effects, engine.keys.selected(), args[1], args[2]);
    let (history, group) =
        find_group(&mut engine.keys, args[1], args[2])?.ok_or_else(|| no_key_or_group(args[1], args[2]))?;
    let least_idle = parse_int(args[4]).ok_or(Failure::fixed("ERR Invalid min-idle-time argument for XCLAIM"))?;
    let (listed, options) = args[5..].split_at(args[5..].iter().take_while(|word| ids::exact(word).is_ok()).count());
    let options = Options::parse(Rest(options), engine.stamp_ms)?;
    // A log's own clock has whole seconds at best, so there a later time is no time in the future.
    let latest = if engine.mode == Mode::Replay { i64::MAX } else { engine.stamp_ms };
    let at_ms = options.time_ms.filter(|time| (0..=latest).contains(time)).unwrap_or(engine.stamp_ms);
    let seen_ms = if engine.stamp_ms == 0 { at_ms } else { engine.stamp_ms };

    if options.last_id > group.last_delivered_id {
        group.last_delivered_id = options.last_id;
        journal.position(group);
    }
    let (consumer, is_new) = group.meet(args[3], seen_ms);
    if is_new {
        journal.new_consumer(&consumer);
    }
    let (header, mut claimed) = (engine.reply.defer(), 0);
    for id in listed.iter().flat_map(|word| ids::exact(word)) {
        let entry = history.entries.get(id);
        let earlier = match group.pending().get(&id) {
            Some(_) if entry.is_none() && !keeps_deleted => {
                group.acknowledge(id);
                journal.dropped(id);
                continue;
            }
            Some(delivery) if delivery.has_waited(least_idle, engine.now_ms) => delivery.count,
            None if options.is_forced && entry.is_some() => 1,
            _ => continue,
        };
        let deliveries = options.deliveries.unwrap_or(if options.only_ids { earlier } else { one_more(earlier) });
        group.assign(id, Some(&consumer), at_ms, deliveries);
        journal.delivery(id, &consumer, at_ms, deliveries);
        match entry {
            Some(entry) => reply_claimed(&mut engine.reply, entry, options.only_ids),
            None => engine.reply.null(),
        }
        claimed += 1;
    }
    if claimed > 0 {
        group.mark_active(&consumer);
    } else if is_new && meets_only_owners {
        group.remove_consumer(&consumer);
    }
    engine.reply.fill(header, |reply| reply.array(claimed));
    Ok(())
}

pub(super) fn claim_idle(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let least_idle = parse_int(args[4]).ok_or(Failure::fixed("ERR Invalid min-idle-time argument for XAUTOCLAIM"))?;
    let (start, mut rest, mut most, mut only_ids) = (ids::start(args[5])?, Rest(&args[6..]), 100, false);
    while !rest.is_empty() {
        if rest.option("count") {
            let count = parse_int(rest.word()?).filter(|count| (1..=i64::MAX / 16).contains(count));
            most = count.ok_or(Failure::fixed("ERR COUNT must be > 0"))? as usize;
        } else if rest.option("justid") {
            only_ids = true;
        } else {
            return Err(Failure::SYNTAX);
        }
    }
    let mut journal = Journal::new(&mut engine.effects, engine.keys.selected(), args[1], args[2]);
    let (history, group) =
        find_group(&mut engine.keys, args[1], args[2])?.ok_or_else(|| no_key_or_group(args[1], args[2]))?;
    let (consumer, is_new) = group.meet(args[3], engine.stamp_ms);
    if is_new {
        journal.new_consumer(&consumer);
    }

    let (mut found, mut candidates) = (Vec::new(), group.pending().range(start..));
    for (&id, delivery) in candidates.by_ref().take(most * ATTEMPTS_PER_CLAIM) {
        let entry = history.entries.get(id);
        if entry.is_none() || delivery.has_waited(least_idle, engine.now_ms) {
            found.push((id, entry, if only_ids { delivery.count } else { one_more(delivery.count) }));
        }
        if found.len() == most {
            break;
        }
    }
    let cursor = candidates.next().map_or(StreamId::MIN, |(id, _)| *id);
    for &(id, entry, deliveries) in &found {
        if entry.is_some() {
            group.assign(id, Some(&consumer), engine.stamp_ms, deliveries);
            group.mark_active(&consumer);
            journal.delivery(id, &consumer, engine.stamp_ms, deliveries);
        } else {
            group.acknowledge(id);
            journal.dropped(id);
        }
    }
    let reply = &mut engine.reply;
    reply.array(3);
    reply_id(reply, cursor);
    reply_each(reply, found.iter().filter_map(|one| one.1), |reply, entry| reply_claimed(reply, entry, only_ids));
    reply_each(reply, found.iter().filter(|one| one.1.is_none()).map(|one| one.0), reply_id);
    Ok(())
}

pub(super) fn release(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (history, group) =
        find_group(&mut engine.keys, args[1], args[2])?.ok_or_else(|| no_key_or_group(args[1], args[2]))?;
    let recount: fn(u64) -> u64 = match args[3] {
        mode if is(mode, "silent") => |count| count.saturating_sub(1),
        mode if is(mode, "fail") => |count| count,
        mode if is(mode, "fatal") => |_| HOPELESS,
        _ => return Err(Failure::fixed("ERR mode must be SILENT, FAIL, or FATAL")),
    };
    let (mut rest, mut listed, mut deliveries, mut is_forced) = (Rest(&args[4..]), None, None, false);
    while let Ok(word) = rest.word() {
        if is(word, "force") {
            is_forced = true;
        } else if is(word, "ids") && !rest.is_empty() {
            let count = args::at_least(1, rest.word()?, "ERR numids must be a positive integer")?;
            listed = Some(rest.0.split_off(..count).ok_or(Failure::fixed("ERR number of IDs doesn't match numids"))?);
        } else if is(word, "retrycount") && !rest.is_empty() {
            let count = u64::try_from(rest.int()?);
            deliveries = Some(count.map_err(|_| Failure::fixed("ERR Invalid RETRYCOUNT value, must be >= 0"))?);
        } else {
            return Err(Failure::error([b"ERR Unrecognized XNACK option '", word, b"'"].concat()));
        }
    }
    let mut released = 0;
    for id in ids::all_exact(listed.ok_or(Failure::fixed("ERR syntax error, expected IDS keyword"))?)? {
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
