//! `XREAD` and `XREADGROUP`, which read the entries after an ID from several streams, and may block.

mod reader;
mod request;
mod response;

use self::reader::{GroupReader, entries_after};
use self::request::ReadRequest;
use self::response::ReadResponse;
use super::ids;
use super::lookup::{find_group, no_key_or_group};
use super::propagate::GroupPropagator;
use super::replies::reply_entry;
use crate::engine::types::Stream;
use crate::engine::{Args, Engine, Failure, Outcome};
use crate::model::StreamId;
use crate::resp::Replies;

pub(super) fn keys<'a>(args: Args<'a>, each: &mut dyn FnMut(&'a [u8])) {
    // Of the two commands, only XREADGROUP can have a group.
    let request = ReadRequest::parse(args, false, 0).or_else(|_| ReadRequest::parse(args, true, 0));
    request.iter().flat_map(|request| request.keys).for_each(|key| each(key));
}

fn reply_streams(reply: &mut Replies, streams: usize) {
    match streams {
        0 => reply.null_array(),
        _ if reply.is_resp3() => reply.map(streams),
        _ => reply.array(streams),
    }
}

pub(super) fn read(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let request = ReadRequest::parse(args, false, engine.now_ms)?;
    let header = engine.reply.defer();
    let mut positions = Vec::new();
    let mut response = ReadResponse::new(&request, &mut engine.reply);
    for (key, id) in request.keys.iter().zip(request.ids) {
        engine.budget.claim(response.reply.bytes.len() - response.start)?;
        let stream = engine.keys.read::<Stream>(key)?.unwrap_or_default();
        let history = &stream.history;
        let after = match *id {
            b"$" => history.last_id,
            b"+" => history.entries.last().and_then(|last| last.id.previous()).unwrap_or(history.last_id),
            b">" => {
                return Err(Failure::fixed(
                    "ERR The > ID can be specified only when calling XREADGROUP using the GROUP <group> <consumer> \
                     option.",
                ));
            }
            _ => ids::parse(id)?,
        };
        positions.push(after);
        response.stream(key, false, |response| {
            for entry in entries_after(history, after) {
                if !response.try_add_entry() {
                    break;
                }
                reply_entry(response.reply, entry);
            }
        });
    }
    let streams = response.streams;
    if streams == 0 {
        let unchanged = args[..args.len() - positions.len()].iter().map(|arg| arg.to_vec());
        request.block_if_requested(engine.may_block, || {
            Some(unchanged.chain(positions.into_iter().map(ids::to_bytes)).collect())
        })?;
    }
    engine.reply.fill(header, |reply| reply_streams(reply, streams));
    Ok(())
}

/// Parses the ID after which a consumer reads its own pending entries. `None` asks for new entries.
fn parse_group_read_id(arg: &[u8]) -> Outcome<Option<StreamId>> {
    match arg {
        b">" => Ok(None),
        [sign @ (b'$' | b'+')] => Err(Failure::error(format!(
            "ERR The {0} ID is meaningless in the context of XREADGROUP: you want to read the history of this \
             consumer by specifying a proper ID, or use the > ID to get new messages. The {0} ID would just return an \
             empty result set.",
            char::from(*sign)
        ))),
        _ => ids::parse(arg).map(|id| (id != StreamId::MAX).then_some(id)),
    }
}

pub(super) fn read_group(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let request = ReadRequest::parse(args, true, engine.now_ms)?;
    let (group_name, consumer) = request.reader.unwrap_or_default();
    let mut positions = Vec::new();
    for (key, id) in request.keys.iter().zip(request.ids) {
        if find_group(&mut engine.keys, key, group_name)?.is_none() {
            let text = no_key_or_group(key, group_name);
            return Err(Failure::error([&text.text()[..], b" in XREADGROUP with GROUP option"].concat()));
        }
        positions.push(parse_group_read_id(id)?);
    }
    let header = engine.reply.defer();
    let now_ms = engine.now_ms;
    let stamp_ms = engine.stream_time_ms;
    let mut response = ReadResponse::new(&request, &mut engine.reply);
    for (key, position) in request.keys.iter().zip(positions) {
        let mut propagator = GroupPropagator::new(&mut engine.effects, engine.keys.selected(), key, group_name);
        let Some((history, group)) = find_group(&mut engine.keys, key, group_name)? else { continue };
        let (consumer, is_new) = group.touch_consumer(consumer, stamp_ms);
        if is_new {
            propagator.new_consumer(&consumer);
        }
        let mut reader = GroupReader { history, group, consumer, propagator, now_ms, stamp_ms };
        response.stream(key, position.is_some(), |response| match position {
            Some(after) => reader.read_pending(response, after),
            None => {
                reader.claim_idle(response);
                reader.read_new(response);
            }
        });
    }
    let streams = response.streams;
    if streams == 0 {
        request.block_if_requested(engine.may_block, || None)?;
    }
    engine.reply.fill(header, |reply| reply_streams(reply, streams));
    Ok(())
}
