//! One JSON object as an entry. A member that we do not know is refused, since a misspelt expiry must not just vanish.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::text::{Members, Text, Whole};
use super::{Wrong, value};
use crate::diagnostics::Fault;
use crate::encoding::Cursor;
use crate::model::{KeyType, Meta, Version};
use crate::rdb::format::opcode;
use crate::rdb::read::{Entry, Extra, Record, is_key_metadata, library_name};
use crate::rdb::write::Units;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Row<'a> {
    db: Option<Whole<u32>>,
    #[serde(borrow)]
    key: Option<Text<'a>>,
    #[serde(rename = "type")]
    kind: String,
    expires_at_ms: Option<Whole<i64>>,
    idle_seconds: Option<Whole<u64>>,
    frequency: Option<Whole<u8>>,
    no_evict: Option<bool>,
    module_metadata: Option<Text<'a>>,
    /// Only for people: the payload names the module too.
    #[serde(rename = "module")]
    _module: Option<Text<'a>>,
    name: Option<Text<'a>>,
    pub(super) field_expires_at_ms: Option<Members<'a, Whole<i64>>>,
    pub(super) member_expires_at_ms: Option<Members<'a, Whole<i64>>>,
    pub(super) last_insert_index: Option<Whole<u64>>,
    value: &'a RawValue,
}

impl<'a> Row<'a> {
    pub(super) fn value<T: Deserialize<'a>>(&self) -> Result<T, Wrong> {
        serde_json::from_str(self.value.get())
            .map_err(|error| format!("in `value`: {}", Wrong::from(error).message).into())
    }
}

pub(super) fn read(
    text: &[u8],
    offset: u64,
    units: &mut Units,
    each: impl FnOnce(Entry<'_>) -> Result<(), Fault>,
) -> Result<(), Wrong> {
    let text = simdutf8::basic::from_utf8(text).map_err(|_| "the text is not UTF-8; save it as UTF-8 or UTF-16")?;
    let row: Row<'_> = serde_json::from_str(text).map_err(|error| {
        let mut wrong = Wrong::from(error);
        if wrong.message.starts_with("unknown field") && !text.contains("\"type\"") {
            wrong.message =
                "this is not a record of `export --format jsonl` or `json`; nested-json cannot be read back".into();
        }
        wrong
    })?;
    let db = row.db.map_or(0, |Whole(db)| db);
    if i32::try_from(db).is_err() {
        return Err(format!("there is no database {db}").into());
    }
    match &row.key {
        Some(Text(key)) => key_record(&row, db, key, offset, units, each)
            .map_err(|wrong| Wrong { key: Some((db, key.to_vec())), ..wrong }),
        None => Ok(each(Entry::Extra { offset, db, extra: extra(&row)? })?),
    }
}

fn key_record(
    row: &Row<'_>,
    db: u32,
    key: &[u8],
    offset: u64,
    units: &mut Units,
    each: impl FnOnce(Entry<'_>) -> Result<(), Fault>,
) -> Result<(), Wrong> {
    let kind = KeyType::from_name(row.kind.trim()).ok_or_else(|| format!("there is no type `{}`", row.kind))?;
    for (is_there, member, owner) in [
        (row.field_expires_at_ms.is_some(), "field_expires_at_ms", KeyType::Hash),
        (row.member_expires_at_ms.is_some(), "member_expires_at_ms", KeyType::Set),
        (row.last_insert_index.is_some(), "last_insert_index", KeyType::Array),
    ] {
        if is_there && kind != owner {
            return Err(format!("`{member}` is only for the type {owner}").into());
        }
    }
    let module_metadata = row.module_metadata.as_ref().map(|Text(payload)| &payload[..]);
    if !module_metadata.is_none_or(is_key_metadata) {
        return Err("`module_metadata` is malformed".into());
    }
    let meta = Meta {
        expires_at_ms: row.expires_at_ms.map(|Whole(time)| time).filter(|&time| time != -1),
        idle_seconds: row.idle_seconds.map(|Whole(seconds)| seconds),
        frequency: row.frequency.map(|Whole(counter)| counter),
        no_evict: row.no_evict == Some(true),
        module_metadata,
        ..Meta::default()
    };
    let value = value::build(kind, row, units)?;
    value.verify_framing()?;
    Ok(each(Entry::Key(&Record { offset, db, key, meta, value }))?)
}

fn extra(row: &Row<'_>) -> Result<Extra, Wrong> {
    let bytes = || row.value().map(|Text(bytes)| bytes.into_owned());
    Ok(match &*row.kind.trim().to_lowercase() {
        "function" => match bytes()? {
            code if library_name(&code).is_some() => Extra::Function { code },
            _ => return Err("a function library does not start with `#!lua name=NAME`".into()),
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
        "command" => match row.value::<Vec<Text<'_>>>()? {
            words if words.is_empty() => return Err("a command has no words".into()),
            words => Extra::Update { words: words.into_iter().map(|Text(word)| word.into_owned()).collect() },
        },
        name if name.starts_with("keydb-subexpire-") => Extra::KeyDbExpiry { name: name.into(), value: bytes()? },
        _ => return Err("the record has no `key`".into()),
    })
}
