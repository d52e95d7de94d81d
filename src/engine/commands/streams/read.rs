//! `XREAD` and `XREADGROUP`: the entries after an ID, from several streams, perhaps after a wait.

use std::ops::Bound::{Excluded, Unbounded};
use std::time::Duration;

use super::claim::one_more;
use super::journal::Journal;
use super::{find_group, ids, no_key_or_group, reply_entry, reply_id, reply_id_and_fields};
use crate::encoding::number::parse_int;
use crate::engine::args::{Rest, is};
use crate::engine::types::Stream;
use crate::engine::types::stream::{Entry, Group, History, Name};
use crate::engine::{Args, Blocked, Engine, Failure, Outcome};
use crate::model::StreamId;
use crate::resp::Replies;

#[derive(Default)]
struct Request<'a> {
    /// The group and the consumer.
    reader: Option<(&'a [u8], &'a [u8])>,
    most_per_stream: Option<usize>,
    most_entries: Option<usize>,
    most_bytes: Option<usize>,
    /// Zero is for ever.
    block_ms: Option<u64>,
    claims_after_ms: Option<i64>,
    needs_no_ack: bool,
    keys: Args<'a>,
    ids: Args<'a>,
}

impl<'a> Request<'a> {
    fn parse(args: Args<'a>, in_group: bool, now_ms: i64) -> Outcome<Self> {
        let (mut request, mut rest) = (Request::default(), Rest(&args[1..]));
        let group_only = |name: &str| {
            let text = || format!("ERR The {name} option is only supported by XREADGROUP. You called XREAD instead.");
            if in_group { Ok(()) } else { Err(Failure::error(text())) }
        };
        let positive = |number: i64, name: &str| match number {
            1.. => Ok(Some(number as usize)),
            _ => Err(Failure::error(format!("ERR {name} must be a positive integer"))),
        };
        loop {
            match (rest.word()?, rest.0.len()) {
                (word, 1..) if is(word, "streams") => break,
                (word, _) if is(word, "count") => {
                    request.most_per_stream = usize::try_from(rest.int()?).ok().filter(|&count| count > 0);
                }
                (word, _) if is(word, "maxcount") => request.most_entries = positive(rest.int()?, "MAXCOUNT")?,
                (word, _) if is(word, "maxsize") => request.most_bytes = positive(rest.int()?, "MAXSIZE")?,
                (word, _) if is(word, "block") => request.block_ms = Some(timeout_ms(rest.word()?, now_ms)?),
                (word, 1..) if is(word, "claim") => {
                    group_only("CLAIM")?;
                    request.claims_after_ms = Some(least_idle_ms(rest.word()?)?);
                }
                (word, 2..) if is(word, "group") => {
                    group_only("GROUP")?;
                    request.reader = Some((rest.word()?, rest.word()?));
                }
                (word, _) if is(word, "noack") => request.needs_no_ack = group_only("NOACK").map(|()| true)?,
                _ => return Err(Failure::SYNTAX),
            }
        }
        (request.keys, request.ids) = rest.0.split_at(rest.0.len() / 2);
        if request.keys.len() != request.ids.len() {
            let (name, id) = if in_group { ("xreadgroup", "ID or '>'") } else { ("xread", "ID, '+', or '$'") };
            let text =
                format!("ERR Unbalanced '{name}' list of streams: for each stream key an {id} must be specified.");
            return Err(Failure::error(text));
        }
        if in_group && request.reader.is_none() {
            return Err(Failure::fixed("ERR Missing GROUP option for XREADGROUP"));
        }
        if request.most_entries.is_some() && request.most_entries < request.most_per_stream {
            return Err(Failure::fixed("ERR MAXCOUNT must be greater than or equal to COUNT"));
        }
        Ok(request)
    }

    /// The failure with which the command waits, if it is to.
    fn wait(&self, may_block: bool, retry_as: impl FnOnce() -> Option<Vec<Vec<u8>>>) -> Outcome {
        let Some(ms) = self.block_ms.filter(|_| may_block) else { return Ok(()) };
        let (keys, timeout) = (self.keys.iter().map(|key| key.to_vec()).collect(), Duration::from_millis(ms));
        Err(Failure::Blocked(Box::new(Blocked { keys, timeout: (ms > 0).then_some(timeout), retry_as: retry_as() })))
    }
}

fn timeout_ms(word: &[u8], now_ms: i64) -> Outcome<u64> {
    match parse_int(word) {
        None => Err(Failure::fixed("ERR timeout is not an integer or out of range")),
        Some(..0) => Err(Failure::fixed("ERR timeout is negative")),
        Some(ms) => ms.checked_add(now_ms).map(|_| ms as u64).ok_or(Failure::fixed("ERR timeout is out of range")),
    }
}

fn least_idle_ms(word: &[u8]) -> Outcome<i64> {
    match parse_int(word) {
        None => Err(Failure::fixed("ERR min-idle-time is not an integer or out of range")),
        Some(..0) => Err(Failure::fixed("ERR min-idle-time must be a positive integer")),
        Some(ms) => Ok(ms),
    }
}

pub(super) fn keys<'a>(args: Args<'a>, each: &mut dyn FnMut(&'a [u8])) {
    // Of the two commands, only XREADGROUP can have a group.
    let request = Request::parse(args, false, 0).or_else(|_| Request::parse(args, true, 0));
    request.iter().flat_map(|request| request.keys).for_each(|key| each(key));
}

/// The reply as it grows, within the request's limits.
struct Answer<'a> {
    request: &'a Request<'a>,
    reply: &'a mut Replies,
    start: usize,
    /// As in Redis, `CLAIM` no longer holds once a stream has been asked for the consumer's own entries.
    claims_after_ms: Option<i64>,
    streams: usize,
    entries: usize,
    entries_of_stream: usize,
    /// Whether the stream had an entry to offer, even one that found no room.
    has_offer: bool,
}

impl<'a> Answer<'a> {
    fn new(request: &'a Request<'a>, reply: &'a mut Replies) -> Self {
        let (start, claims_after_ms) = (reply.bytes.len(), request.claims_after_ms);
        Answer {
            request,
            reply,
            start,
            claims_after_ms,
            streams: 0,
            entries: 0,
            entries_of_stream: 0,
            has_offer: false,
        }
    }

    fn is_full(&self) -> bool {
        let is_long = self.request.most_bytes.is_some_and(|most| self.reply.bytes.len() - self.start >= most);
        self.entries > 0 && is_long || Some(self.entries) == self.request.most_entries
    }

    /// Counts one more entry, if there is room for it.
    fn admit(&mut self) -> bool {
        let has_room = !self.is_full() && Some(self.entries_of_stream) != self.request.most_per_stream;
        self.has_offer = true;
        self.entries += usize::from(has_room);
        self.entries_of_stream += usize::from(has_room);
        has_room
    }

    /// Lets `list` add the entries of one stream, which is left out if it has none, unless it `is_always_named`.
    fn stream(&mut self, key: &[u8], is_always_named: bool, list: impl FnOnce(&mut Self)) {
        if self.is_full() {
            return;
        }
        let before = self.reply.bytes.len();
        if !self.reply.is_resp3() {
            self.reply.array(2);
        }
        self.reply.bulk(key);
        let header = self.reply.defer();
        list(self);
        let count = std::mem::take(&mut self.entries_of_stream);
        self.reply.fill(header, |reply| reply.array(count));
        if std::mem::take(&mut self.has_offer) || is_always_named {
            self.streams += 1;
        } else {
            self.reply.bytes.truncate(before);
        }
    }

    /// With `CLAIM`, an entry also says how long it has waited, and how often it was delivered before.
    fn delivery(&mut self, entry: Entry<'_>, idle_ms: i64, deliveries: u64) {
        if self.claims_after_ms.is_none() {
            return reply_entry(self.reply, entry);
        }
        self.reply.array(4);
        reply_id_and_fields(self.reply, entry);
        self.reply.int(idle_ms);
        self.reply.int(deliveries as i64);
    }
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

/// A consumer at one stream.
struct Reader<'a> {
    history: &'a History,
    group: &'a mut Group,
    consumer: Name,
    journal: Journal<'a>,
    now_ms: i64,
    stamp_ms: i64,
}

impl Reader<'_> {
    fn take(&mut self, id: StreamId, deliveries: u64) {
        self.group.assign(id, Some(&self.consumer), self.stamp_ms, deliveries);
        self.journal.delivery(id, &self.consumer, self.stamp_ms, deliveries);
    }

    fn own_entries(&mut self, answer: &mut Answer<'_>, mut id: StreamId) {
        answer.claims_after_ms = None;
        while let Some(&next) = self.group.consumers()[&self.consumer].pending.range((Excluded(id), Unbounded)).next()
            && answer.admit()
        {
            id = next;
            if let Some(entry) = self.history.entries.get(id) {
                reply_entry(answer.reply, entry);
                self.take(id, one_more(self.group.pending()[&id].count));
            } else {
                answer.reply.array(2);
                reply_id(answer.reply, id);
                answer.reply.null_array();
            }
        }
    }

    fn idle_entries(&mut self, answer: &mut Answer<'_>) {
        let Some(least_ms) = answer.claims_after_ms else { return };
        let mut claimed = Vec::new();
        let idle = self.group.longest_waiting().take_while(|(_, delivery)| delivery.has_waited(least_ms, self.now_ms));
        for (id, delivery) in idle {
            let Some(entry) = self.history.entries.get(id) else { continue };
            if !answer.admit() {
                break;
            }
            answer.delivery(entry, self.now_ms.saturating_sub(delivery.at_ms), delivery.count);
            claimed.push((id, one_more(delivery.count)));
        }
        for (id, deliveries) in claimed {
            self.take(id, deliveries);
            self.group.mark_active(&self.consumer);
        }
    }

    fn new_entries(&mut self, answer: &mut Answer<'_>) {
        let before = self.group.last_delivered_id;
        for entry in entries_after(self.history, before) {
            if !answer.admit() {
                break;
            }
            self.history.advance(self.group, entry.id);
            answer.delivery(entry, 0, 0);
            if !answer.request.needs_no_ack {
                self.take(entry.id, 1);
                self.group.mark_active(&self.consumer);
            }
        }
        if self.group.last_delivered_id != before {
            self.journal.position(self.group);
        }
    }
}
