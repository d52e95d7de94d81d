//! Converts one JSON object to an entry.

use super::error::RecordError;
use super::row::JsonRecord;
use super::text::{ByteString, Integer};
use super::value;
use crate::diagnostics::Fault;
use crate::encoding::Cursor;
use crate::model::{KeyType, Meta, Version};
use crate::rdb::format::opcode;
use crate::rdb::read::{Entry, Extra, Record, is_key_metadata, library_name};
use crate::rdb::write::UnitWriter;

pub(super) fn read(
    text: &[u8],
    offset: u64,
    units: &mut UnitWriter,
    each: impl FnOnce(Entry<'_>) -> Result<(), Fault>,
) -> Result<(), RecordError> {
    let text = simdutf8::basic::from_utf8(text).map_err(|_| "the text is not UTF-8; save it as UTF-8 or UTF-16")?;
    let row: JsonRecord<'_> = serde_json::from_str(text).map_err(|error| {
        let mut error = RecordError::from(error);
        if error.message.starts_with("unknown field") && !text.contains("\"type\"") {
            error.message =
                "this is not a record from `export --format jsonl` or `json`; nested-json cannot be read back".into();
        }
        error
    })?;
    let db = row.db.map_or(0, |Integer(db)| db);
    if i32::try_from(db).is_err() {
        return Err(format!("database {db} is out of range").into());
    }
    match &row.key {
        Some(ByteString(key)) => read_key(&row, db, key, offset, units, each)
            .map_err(|error| RecordError { key: Some((db, key.to_vec())), ..error }),
        None => Ok(each(Entry::Extra { offset, db, extra: parse_extra(&row)? })?),
    }
}

fn read_key(
    row: &JsonRecord<'_>,
    db: u32,
    key: &[u8],
    offset: u64,
    units: &mut UnitWriter,
    each: impl FnOnce(Entry<'_>) -> Result<(), Fault>,
) -> Result<(), RecordError> {
    let kind = KeyType::from_name(row.kind.trim()).ok_or_else(|| format!("unknown type `{}`", row.kind))?;
    for (is_present, member, owner) in [
        (row.field_expires_at_ms.is_some(), "field_expires_at_ms", KeyType::Hash),
        (row.member_expires_at_ms.is_some(), "member_expires_at_ms", KeyType::Set),
        (row.last_insert_index.is_some(), "last_insert_index", KeyType::Array),
    ] {
        if is_present && kind != owner {
            return Err(format!("`{member}` is allowed only for the type {owner}").into());
        }
    }
    let module_metadata = row.module_metadata.as_ref().map(|ByteString(payload)| &payload[..]);
    if !module_metadata.is_none_or(is_key_metadata) {
        return Err("`module_metadata` is malformed".into());
    }
    let meta = Meta {
        expires_at_ms: row.expires_at_ms.map(|Integer(time)| time).filter(|&time| time != -1),
        idle_seconds: row.idle_seconds.map(|Integer(seconds)| seconds),
        frequency: row.frequency.map(|Integer(counter)| counter),
        no_evict: row.no_evict == Some(true),
        module_metadata,
        ..Meta::default()
    };
    let value = value::build(kind, row, units)?;
    value.verify_framing()?;
    Ok(each(Entry::Key(&Record { offset, db, key, meta, value }))?)
}

fn parse_extra(row: &JsonRecord<'_>) -> Result<Extra, RecordError> {
    let bytes = || row.value().map(|ByteString(bytes)| bytes.into_owned());
    Ok(match &*row.kind.trim().to_lowercase() {
        "function" => match bytes()? {
            code if library_name(&code).is_some() => Extra::Function { code },
            _ => return Err("a function library must start with `#!lua name=NAME`".into()),
        },
        "script" => Extra::Script { code: bytes()? },
        "module-data" => {
            let payload = bytes()?;
            let mut cursor = Cursor::new(&payload, 0);
            let data = Extra::read(opcode::MODULE_AUX, &mut cursor, Version::NEWEST_REDIS)?;
            data.filter(|_| cursor.is_empty()).ok_or("a module's data is malformed")?
        }
        "slot-import" => Extra::SlotImport {
            job: row.name.as_ref().ok_or("a slot import has no `name`")?.0.to_vec(),
            slots: row.value::<Vec<(u16, u16)>>()?.into_iter().map(|(first, last)| first..=last).collect(),
        },
        "command" => match row.value::<Vec<ByteString<'_>>>()? {
            args if args.is_empty() => return Err("a command has no arguments".into()),
            args => Extra::Update { args: args.into_iter().map(|ByteString(arg)| arg.into_owned()).collect() },
        },
        name if name.starts_with("keydb-subexpire-") => Extra::KeyDbExpiry { name: name.into(), value: bytes()? },
        _ => return Err("the record has no `key`".into()),
    })
}
