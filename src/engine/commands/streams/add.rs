//! `XADD`, and the commands that set a stream's last ID and its idempotency state.

use std::borrow::Cow;

use xxhash_rust::xxh3::Xxh3;

use super::ids;
use super::replies::reply_id;
use super::trim::Trim;
use crate::engine::args::{self, ArgCursor, is};
use crate::engine::types::Stream;
use crate::engine::{Args, Class, Engine, Failure, Mode, Outcome};
use crate::model::{Servers, StreamId};

#[derive(Default)]
struct XaddOptions<'a> {
    needs_key: bool,
    trim: Trim,
    /// The producer ID and the idempotent ID. `IDMPAUTO` gives no idempotent ID, because it derives one from the
    /// fields.
    idempotency: Option<(&'a [u8], Option<&'a [u8]>)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum NewId {
    /// `*`
    Any,
    /// `5-*`
    At(u64),
    Exactly(StreamId),
}

/// Returns the servers that accept this `XADD` or `XTRIM`. Only the arguments before the ID are options.
pub(super) fn servers(args: Args<'_>) -> Servers {
    let mut servers = Servers::ALL;
    let mut argv = args[2..].iter();
    while let Some(arg) = argv.next() {
        let (needed, values) = match arg {
            [.., b'-', b'*'] => return servers.and(const { Servers::since(7, 0) }),
            [b'0'..=b'9' | b'*', ..] => break,
            _ if is(arg, "maxlen") => (Servers::ALL, 1),
            _ if is(arg, "minid") || is(arg, "limit") => (const { Servers::since(6, 2) }, 1),
            _ if is(arg, "nomkstream") => (const { Servers::since(6, 2) }, 0),
            _ if is(arg, "idmpauto") => (const { Servers::since(8, 6) }, 1),
            _ if is(arg, "idmp") => (const { Servers::since(8, 6) }, 2),
            _ if super::delete::DeletePolicy::from_name(arg).is_some() => (const { Servers::since(8, 2) }, 0),
            _ => break,
        };
        servers = servers.and(needed);
        if argv.by_ref().take(values).last().is_some_and(|value| values == 1 && matches!(*value, b"=" | b"~")) {
            argv.next();
        }
    }
    servers
}

impl<'a> XaddOptions<'a> {
    /// Consumes the options and the ID.
    fn parse(rest: &mut ArgCursor<'a>, mode: Mode) -> Outcome<(Self, NewId)> {
        let mut options = XaddOptions::default();
        while rest.0.first().is_some_and(|arg| arg.first().is_some_and(u8::is_ascii_alphabetic)) {
            if rest.option("nomkstream") {
                options.needs_key = true;
            } else if rest.0.len() > 1 && rest.option("idmpauto") {
                options.set_idempotency("IDMPAUTO", rest.next_arg()?, None)?;
            } else if rest.0.len() > 2 && rest.option("idmp") {
                options.set_idempotency("IDMP", rest.next_arg()?, Some(rest.next_arg()?))?;
            } else if !options.trim.take_option(rest, mode)? {
                break;
            }
        }
        let id = match rest.next_arg() {
            Ok(b"*") | Err(_) => NewId::Any,
            Ok([ms @ .., b'-', b'*']) => NewId::At(ids::parse_half(ms)?),
            Ok(arg) => NewId::Exactly(ids::parse(arg)?),
        };
        if options.idempotency.is_some() && id != NewId::Any && mode == Mode::Serve {
            return Err(Failure::fixed("ERR syntax error, IDMP/IDMPAUTO can be used only with auto-generated IDs"));
        }
        options.trim.verify(mode, false)?;
        Ok((options, id))
    }

    fn set_idempotency(&mut self, option: &str, producer: &'a [u8], message: Option<&'a [u8]>) -> Outcome {
        let empty = |what| Err(Failure::error(format!("ERR syntax error, {option} requires a non-empty {what} ID")));
        match (self.idempotency.replace((producer, message)), producer, message) {
            (Some(_), ..) => Err(Failure::fixed("ERR syntax error, IDMP/IDMPAUTO specified multiple times")),
            (_, [], _) => empty("producer"),
            (.., Some([])) => empty("idempotent"),
            _ => Ok(()),
        }
    }
}

impl NewId {
    fn after(self, last: StreamId, now_ms: i64) -> Outcome<StreamId> {
        const EXHAUSTED: &str = "ERR The stream has exhausted the last possible ID, unable to add more items";
        const TOO_LOW: &str = "ERR The ID specified in XADD is equal or smaller than the target stream top item";
        let next = last.next().ok_or(Failure::fixed(EXHAUSTED))?;
        let id = match self {
            NewId::Any => next.max(StreamId { ms: now_ms.max(0) as u64, seq: 0 }),
            NewId::At(ms) if ms == next.ms => next,
            NewId::At(ms) => StreamId { ms, seq: 0 },
            NewId::Exactly(id) => id,
        };
        if id > last { Ok(id) } else { Err(Failure::fixed(TOO_LOW)) }
    }
}

pub(super) fn add(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let key = args[1];
    let mut rest = ArgCursor(&args[2..]);
    let (options, wanted) = XaddOptions::parse(&mut rest, engine.mode)?;
    let (fields @ [_, ..], []) = rest.0.as_chunks() else { return Err(Failure::wrong_arity(b"xadd")) };
    if wanted == NewId::Exactly(StreamId::MIN) {
        // Redis 5 writes an empty stream to an AOF this way.
        if engine.mode == Mode::Replay && options.trim.removes_all() {
            return engine.keys.write_or_create::<Stream>(key).map(drop);
        }
        return Err(Failure::fixed("ERR The ID specified in XADD must be greater than 0-0"));
    }
    if options.needs_key && engine.keys.get(key).is_none() {
        engine.reply.null();
        return Ok(());
    }
    let stream = engine.keys.write_or_create::<Stream>(key)?;
    let idempotency = options
        .idempotency
        .map(|(producer, given)| (producer, given.map_or_else(|| digest(fields).into(), Cow::Borrowed)));
    if let Some((producer, message)) = &idempotency {
        if engine.mode == Mode::Serve {
            stream.producers.expire(producer, engine.now_ms);
        }
        if let Some(earlier) = stream.producers.find(producer, message) {
            // The original server had expired this idempotent ID and so added the entry again. A server that is loading
            // an AOF expires none, so it drops the entry.
            if wanted != NewId::Any {
                return Err(Failure::error(format!(
                    "ERR a server that loads this AOF treats the entry as a duplicate of entry {earlier}"
                )));
            }
            stream.producers.duplicates = stream.producers.duplicates.saturating_add(1);
            reply_id(&mut engine.reply, earlier);
            engine.changed(Class::Silent, "", key);
            return Ok(());
        }
    }
    let id = wanted.after(stream.history.last_id, engine.now_ms)?;
    stream.history.add(id, fields);
    if let Some((producer, message)) = &idempotency {
        stream.producers.record(producer, message, id);
    }
    let trimmed = options.trim.apply(stream);
    reply_id(&mut engine.reply, id);
    engine.changed(Class::Stream, "xadd", key);
    if trimmed.count > 0 {
        engine.changed(Class::Stream, "xtrim", key);
    }
    if engine.effects.is_recording {
        let trim = trimmed.exact_args();
        let id = ids::to_bytes(id);
        let mut argv = vec![&b"XADD"[..], key];
        match options.idempotency {
            Some((producer, Some(message))) => argv.extend([b"IDMP", producer, message]),
            Some((producer, None)) => argv.extend([b"IDMPAUTO", producer]),
            None => {}
        }
        argv.extend(trim.iter().chain([&id]).map(Vec::as_slice).chain(rest.0.iter().copied()));
        engine.propagate_as(&argv);
    }
    Ok(())
}

/// Returns the idempotent ID that `IDMPAUTO` derives from the fields, whatever their order. Dumps store it, so it must
/// match Redis's.
fn digest(fields: &[[&[u8]; 2]]) -> Vec<u8> {
    let mut sums = [0_u64; 2];
    let mut mixed = 0;
    for [name, value] in fields {
        let mut hasher = Xxh3::new();
        [name, &(name.len() as u64).to_le_bytes()[..], value].into_iter().for_each(|part| hasher.update(part));
        let hash = hasher.digest128();
        sums = [sums[0].wrapping_add(hash as u64), sums[1].wrapping_add((hash >> 64) as u64)];
        mixed ^= hash;
    }
    let crossed = [(mixed >> 64) as u64, mixed as u64];
    sums.into_iter().zip(crossed).flat_map(|(sum, other)| (sum ^ other.rotate_left(1)).to_le_bytes()).collect()
}

pub(super) fn set_id(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let too_low = |what: &str| Failure::error(format!("ERR The ID specified in XSETID is smaller than {what}"));
    let id = ids::parse(args[2])?;
    let mut rest = ArgCursor(&args[3..]);
    let mut added = None;
    let mut max_deleted = StreamId::MIN;
    while !rest.is_empty() {
        if rest.option("entriesadded") {
            added = Some(u64::try_from(rest.int()?).map_err(|_| Failure::fixed("ERR entries_added must be positive"))?);
        } else if rest.option("maxdeletedid") {
            max_deleted = ids::parse(rest.next_arg()?)?;
            if id < max_deleted {
                return Err(too_low("the provided max_deleted_entry_id"));
            }
        } else {
            return Err(Failure::SYNTAX);
        }
    }
    let tracks_max_deleted_id = !engine.may_be_aof_from(const { Servers::before(7, 0) });
    let stream = engine.keys.write::<Stream>(args[1])?.ok_or(Failure::NO_SUCH_KEY)?;
    let history = &mut stream.history;
    if tracks_max_deleted_id && id < history.max_deleted_id {
        return Err(too_low("current max_deleted_entry_id"));
    }
    if history.entries.last().is_some_and(|last| id < last.id) {
        return Err(too_low("the target stream top item"));
    }
    if added.is_some_and(|added| added < history.entries.len() as u64) {
        return Err(Failure::fixed(
            "ERR The entries_added specified in XSETID is smaller than the target stream length",
        ));
    }
    history.last_id = id;
    history.max_deleted_id = if max_deleted == StreamId::MIN { history.max_deleted_id.min(id) } else { max_deleted };
    history.entries_added = added.unwrap_or(history.entries_added);
    engine.reply.ok();
    engine.changed(Class::Stream, "xsetid", args[1]);
    Ok(())
}

pub(super) fn configure(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let producers = &mut engine.keys.write::<Stream>(args[1])?.ok_or(Failure::NO_SUCH_KEY)?.producers;
    let mut duration = None;
    let mut size = None;
    for pair in args[2..].chunks(2) {
        let (setting, name, max, unit) = match pair {
            [option, _] if is(option, "idmp-duration") => (&mut duration, "IDMP-DURATION", 86_400, "seconds"),
            [option, _] if is(option, "idmp-maxsize") => (&mut size, "IDMP-MAXSIZE", 10_000, "entries"),
            _ => return Err(Failure::SYNTAX),
        };
        if setting.is_some() {
            return Err(Failure::error(format!("ERR {name} specified multiple times")));
        }
        let number = args::int(pair[1])?;
        if !(1..=max).contains(&number) {
            return Err(Failure::error(format!("ERR {name} must be between 1 and {max} {unit}")));
        }
        *setting = Some(number as u64);
    }
    duration.or(size).ok_or(Failure::fixed("ERR At least one parameter must be specified"))?;
    let old = (producers.duration_seconds, producers.max_entries);
    let new = (duration.unwrap_or(old.0), size.unwrap_or(old.1));
    if new != old {
        (producers.duration_seconds, producers.max_entries) = new;
        producers.clear();
        engine.changed(Class::Silent, "", args[1]);
    }
    engine.reply.ok();
    Ok(())
}

pub(super) fn record_message(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let producer = args[2];
    let message = args[3];
    let id = ids::parse(args[4])?;
    if producer.is_empty() {
        return Err(Failure::fixed("ERR producer ID must be non-empty"));
    }
    if message.is_empty() {
        return Err(Failure::fixed("ERR idempotent ID must be non-empty"));
    }
    let stream = engine.keys.write::<Stream>(args[1])?.ok_or(Failure::NO_SUCH_KEY)?;
    stream.history.entries.get(id).ok_or(Failure::fixed("ERR No such message in stream"))?;
    match stream.producers.find(producer, message) {
        Some(known) if known == id => {}
        Some(_) => return Err(Failure::fixed("ERR IID already exists for this producer with a different stream ID")),
        None => {
            stream.producers.record(producer, message, id);
            engine.changed(Class::Silent, "", args[1]);
        }
    }
    engine.reply.ok();
    Ok(())
}
