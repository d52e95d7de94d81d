//! `XREAD` and `XREADGROUP`: the entries after an ID, from several streams, perhaps after a wait.

mod answer;
mod reader;
mod request;

use self::answer::Answer;
use self::reader::Reader;
use self::request::Request;
use super::journal::Journal;
use super::{find_group, ids, no_key_or_group, reply_entry};
use crate::engine::types::Stream;
use crate::engine::types::stream::{Entry, History};
use crate::engine::{Args, Engine, Failure, Outcome};
use crate::model::StreamId;
use crate::resp::Replies;

pub(super) fn keys<'a>(args: Args<'a>, each: &mut dyn FnMut(&'a [u8])) {
    // Of the two commands, only XREADGROUP can have a group.
    let request = Request::parse(args, false, 0).or_else(|_| Request::parse(args, true, 0));
    request.iter().flat_map(|request| request.keys).for_each(|key| each(key));
}

fn reply_streams(reply: &mut Replies, streams: usize) {
    match streams {
        0 => reply.null_array(),
        _ if reply.is_resp3() => reply.map(streams),
        _ => reply.array(streams),
    }
}

fn entries_after(history: &History, id: StreamId) -> impl Iterator<Item = Entry<'_>> {
    id.next().into_iter().flat_map(|first| history.entries.range(first..=StreamId::MAX))
}

pub(super) fn read(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let request = Request::parse(args, false, engine.now_ms)?;
    let (header, mut positions) = (engine.reply.defer(), Vec::new());
    let mut answer = Answer::new(&request, &mut engine.reply);
    for (key, id) in request.keys.iter().zip(request.ids) {
        engine.budget.claim(answer.reply.bytes.len() - answer.start)?;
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
            _ => ids::exact(id)?,
        };
        positions.push(after);
        answer.stream(key, false, |answer| {
            for entry in entries_after(history, after) {
                if !answer.admit() {
                    break;
                }
                reply_entry(answer.reply, entry);
            }
        });
    }
    let streams = answer.streams;
    if streams == 0 {
        let unchanged = args[..args.len() - positions.len()].iter().map(|word| word.to_vec());
        request.wait(engine.may_block, || Some(unchanged.chain(positions.into_iter().map(ids::text)).collect()))?;
    }
    engine.reply.fill(header, |reply| reply_streams(reply, streams));
    Ok(())
}

/// Where in its own pending entries a consumer reads on; `None` asks for new entries.
fn history_position(word: &[u8]) -> Outcome<Option<StreamId>> {
    match word {
        b">" => Ok(None),
        [sign @ (b'$' | b'+')] => Err(Failure::error(format!(
            "ERR The {0} ID is meaningless in the context of XREADGROUP: you want to read the history of this \
             consumer by specifying a proper ID, or use the > ID to get new messages. The {0} ID would just return an \
             empty result set.",
            char::from(*sign)
        ))),
        _ => ids::exact(word).map(|id| (id != StreamId::MAX).then_some(id)),
    }
}

pub(super) fn read_group(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let request = Request::parse(args, true, engine.now_ms)?;
    let (group_name, consumer) = request.reader.unwrap_or_default();
    let mut positions = Vec::new();
    for (key, id) in request.keys.iter().zip(request.ids) {
        if find_group(&mut engine.keys, key, group_name)?.is_none() {
            let text = no_key_or_group(key, group_name);
            return Err(Failure::error([&text.text()[..], b" in XREADGROUP with GROUP option"].concat()));
        }
        positions.push(history_position(id)?);
    }
    let (header, now_ms, stamp_ms) = (engine.reply.defer(), engine.now_ms, engine.stamp_ms);
    let mut answer = Answer::new(&request, &mut engine.reply);
    for (key, position) in request.keys.iter().zip(positions) {
        let mut journal = Journal::new(&mut engine.effects, engine.keys.selected(), key, group_name);
        let Some((history, group)) = find_group(&mut engine.keys, key, group_name)? else { continue };
        let (consumer, is_new) = group.meet(consumer, stamp_ms);
        if is_new {
            journal.new_consumer(&consumer);
        }
        let mut reader = Reader { history, group, consumer, journal, now_ms, stamp_ms };
        answer.stream(key, position.is_some(), |answer| match position {
            Some(after) => reader.own_entries(answer, after),
            None => {
                reader.idle_entries(answer);
                reader.new_entries(answer);
            }
        });
    }
    let streams = answer.streams;
    if streams == 0 {
        request.wait(engine.may_block, || None)?;
    }
    engine.reply.fill(header, |reply| reply_streams(reply, streams));
    Ok(())
}
