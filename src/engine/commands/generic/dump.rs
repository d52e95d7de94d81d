//! `DUMP` and `RESTORE`.

use crate::engine::args::{self, ArgCursor, is};
use crate::engine::commands::time::{TimeFormat, invalid_expiry};
use crate::engine::database::ValueWithMeta;
use crate::engine::value::Value;
use crate::engine::{Args, Class, Engine, Failure, Mode, Outcome};
use crate::model::{Meta, Servers, Version};
use crate::rdb::UniqueMembers;
use crate::rdb::read::{Payload, Record};
use crate::rdb::write::{Encoder, UnitWriter};

const BAD_DATA: Failure = Failure::fixed("ERR Bad data format");

pub(super) fn dump(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let Some(position) = engine.keys.position(args[1]) else {
        engine.reply.null();
        return Ok(());
    };
    let value = &engine.keys.entries()[position].1;
    let target = engine.target;
    engine.budget.claim(value.estimated_size().saturating_mul(3))?;
    let mut units = UnitWriter::default();
    let mut encoder = Encoder::new(target, true);
    let mut payload = Vec::new();
    let metadata = engine.keys.meta_at(position).module_metadata;
    let has_room_for_metadata = metadata.is_none() || target.has(Version(13));
    let encoded = encoder.encode(&value.to_stored(&mut units)).map_err(|_| BAD_DATA)?;
    let encoded = encoded.filter(|encoded| encoded.lost.is_empty() && has_room_for_metadata).ok_or_else(|| {
        Failure::Unsupported(format!("a DUMP of this {} for {target}, which cannot hold it", value.key_type()).into())
    })?;
    encoded.push_payload(&mut payload, target.version, metadata);
    engine.reply.bulk(payload);
    Ok(())
}

pub(super) fn servers(args: Args<'_>) -> Servers {
    let by_options = match &args[4..] {
        [] => Servers::ALL,
        [arg] if is(arg, "replace") => const { Servers::since(3, 0) },
        _ => const { Servers::since(5, 0) },
    };
    Payload::claimed_version(args[3]).map_or(by_options, |version| by_options.and(Servers::reading(version)))
}

/// Opens a `DUMP` payload. In an AOF, an intact payload of an unknown version is unsupported rather than invalid,
/// because the server that wrote the AOF could read it.
pub(crate) fn open_payload<'a>(engine: &Engine, bytes: &'a [u8]) -> Outcome<Payload<'a>> {
    Payload::open(bytes).ok_or_else(|| match Payload::claimed_version(bytes) {
        Some(version) if engine.mode == Mode::Replay && !version.is_known() && Payload::has_checksum(bytes) => {
            Failure::Unsupported(format!("a payload of version {}", version.0).into())
        }
        _ => Failure::fixed("ERR DUMP payload version or checksum are wrong"),
    })
}

struct RestoreOptions {
    replace: bool,
    time: TimeFormat,
    meta: Meta<'static>,
}

impl RestoreOptions {
    fn parse(mut rest: ArgCursor<'_>) -> Outcome<Self> {
        let mut options = RestoreOptions { replace: false, time: TimeFormat::Millis, meta: Meta::default() };
        while !rest.is_empty() {
            let meta = &mut options.meta;
            match rest.next_arg()? {
                arg if is(arg, "replace") => options.replace = true,
                arg if is(arg, "absttl") => options.time = TimeFormat::UnixMillis,
                arg if is(arg, "idletime") && meta.frequency.is_none() => {
                    let error = Failure::fixed("ERR Invalid IDLETIME value, must be >= 0");
                    meta.idle_seconds = Some(rest.int()?.try_into().or(Err(error))?);
                }
                arg if is(arg, "freq") && meta.idle_seconds.is_none() => {
                    let error = Failure::fixed("ERR Invalid FREQ value, must be >= 0 and <= 255");
                    meta.frequency = Some(rest.int()?.try_into().or(Err(error))?);
                }
                _ => return Err(Failure::SYNTAX),
            }
        }
        Ok(options)
    }
}

pub(super) fn restore(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let key = args[1];
    let options = RestoreOptions::parse(ArgCursor(&args[4..]))?;
    if !options.replace && engine.keys.get(key).is_some() {
        return Err(Failure::fixed("BUSYKEY Target key name already exists."));
    }
    let expires_at_ms = match args::int(args[2])? {
        ..0 => return Err(Failure::fixed("ERR Invalid TTL value, must be >= 0")),
        0 => None,
        amount => Some(options.time.deadline(amount, engine.now_ms).ok_or_else(|| invalid_expiry(args[0]))?),
    };
    let (stored, module_metadata) = open_payload(engine, args[3])?.value().or(Err(BAD_DATA))?;
    engine.budget.claim(stored.size() as usize)?;
    let record = Record { offset: 0, db: 0, key, meta: Meta::default(), value: stored };
    let verified = Value::from_record(&record, &mut UnitWriter::default(), &mut UniqueMembers::default());
    let (value, _) = verified.ok().flatten().ok_or(BAD_DATA)?;
    engine.reply.ok();
    if expires_at_ms.is_some_and(|deadline| engine.is_past(deadline)) {
        engine.delete_and_propagate(key);
        return Ok(());
    }
    engine.keys.has_field_expiries |= record.value.encoding.has_expiring_elements();
    engine.keys.put(key, ValueWithMeta::new(value, Meta { expires_at_ms, module_metadata, ..options.meta }));
    engine.changed(Class::Generic, "restore", key);
    if let Some(deadline) = expires_at_ms.filter(|_| engine.effects.is_recording && options.time == TimeFormat::Millis)
    {
        let deadline = deadline.to_string();
        let argv = [&args[..2], &[deadline.as_bytes()], &args[3..], &[b"ABSTTL"]].concat();
        engine.propagate_as(&argv);
    }
    Ok(())
}
