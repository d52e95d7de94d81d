//! `OBJECT` and `BLESS`, which report and set a key's metadata.

use crate::encoding::number::parse_int;
use crate::engine::args::is;
use crate::engine::value::Value;
use crate::engine::{Args, Class, Engine, Failure, Outcome};
use crate::model::{KeyType, Meta};
use crate::rdb::format::{Encoding, node};
use crate::rdb::read;

/// Redis 8 embeds a string in its key's allocation if their combined length is at most this.
const MAX_EMBEDDED_LEN: usize = 41;
/// The default of `list-max-listpack-size`.
const MAX_LIST_NODE_SIZE: u64 = 8192;

pub(super) fn encoding(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let name = engine.keys.get(args[2]).map(|value| encoding_name(args[2], value)).transpose()?;
    engine.reply.bulk_or_null(name);
    Ok(())
}

fn encoding_name(key: &[u8], value: &Value) -> Outcome<&'static str> {
    if value.key_type() != KeyType::String {
        return Ok(value.as_packed().map(stored_encoding_name).or(value.unpacked_encoding_name()).unwrap_or("raw"));
    }
    if matches!(value, Value::Buffer(_) | Value::LargePacked(_)) {
        return Ok("raw");
    }
    Ok(match value.read_string()? {
        text if parse_int(&text).is_some() => "int",
        text if key.len() + text.len() <= MAX_EMBEDDED_LEN => "embstr",
        _ => "raw",
    })
}

/// Returns Redis 8's name for the encoding that the value has in the dump.
fn stored_encoding_name(stored: read::Value<'_>) -> &'static str {
    use Encoding::*;
    let is_one_small_node = |start: &[u8]| stored.bytes().starts_with(start) && stored.size() <= MAX_LIST_NODE_SIZE;
    match stored.encoding {
        Quicklist if is_one_small_node(&[1, node::PACKED as u8]) => "listpack",
        QuicklistOfZiplists if is_one_small_node(&[1]) => "listpack",
        List | Quicklist | QuicklistOfZiplists => "quicklist",
        Set | Hash | ExpiringHashRc | ExpiringHash | ValkeyExpiringHash | ExpiringSet => "hashtable",
        SortedSet | SortedSetText => "skiplist",
        SetIntset => "intset",
        HashZipmap | ListZiplist | SortedSetZiplist | HashZiplist => "listpack",
        HashListpack | SortedSetListpack | SetListpack => "listpack",
        ExpiringHashListpackRc | ExpiringHashListpack | ExpiringSetListpack => "listpackex",
        TemplateListpack | TemplateListpackRef => "template-listpack",
        TemplateArray | TemplateArrayRef => "template-array",
        Stream1 | Stream2 | Stream3 | Stream4 | Stream5 => "stream",
        Array => "sliced-array",
        String | Module | Bitmap | Gcra | ValkeyPathHash | KeyDbCron => "raw",
    }
}

fn reply_meta(engine: &mut Engine, key: &[u8], number: fn(Meta<'_>) -> u64) -> Outcome {
    match engine.keys.position(key) {
        Some(position) => engine.reply.int(number(engine.keys.meta_at(position))),
        None => engine.reply.null(),
    }
    Ok(())
}

pub(super) fn idle_time(engine: &mut Engine, args: Args<'_>) -> Outcome {
    reply_meta(engine, args[2], |meta| meta.idle_seconds.unwrap_or(0))
}

/// Replies with 0 for a key that has no recorded frequency. Redis refuses unless its eviction policy is LFU, but there
/// is no such policy here.
pub(super) fn frequency(engine: &mut Engine, args: Args<'_>) -> Outcome {
    reply_meta(engine, args[2], |meta| meta.frequency.unwrap_or(0).into())
}

pub(super) fn refcount(engine: &mut Engine, args: Args<'_>) -> Outcome {
    reply_meta(engine, args[2], |_| 1)
}

pub(super) fn help(engine: &mut Engine, _: Args<'_>) -> Outcome {
    engine.reply.help(&[
        "OBJECT <subcommand> <key>, where the subcommand is one of:",
        "ENCODING: the form in which the value is stored.",
        "FREQ: how often the key was used, as the dump recorded it.",
        "IDLETIME: the seconds since the key was used, as the dump recorded them.",
        "REFCOUNT: always 1.",
    ]);
    Ok(())
}

pub(super) fn bless(engine: &mut Engine, args: Args<'_>, no_evict: bool) -> Outcome {
    if !args[3..].iter().all(|arg| is(arg, "no-evict")) {
        return Err(Failure::SYNTAX);
    }
    let position = engine.keys.position(args[2]).ok_or(Failure::NO_SUCH_KEY)?;
    let changes = engine.keys.meta_at(position).no_evict != no_evict;
    if changes {
        engine.keys.set_no_evict_at(position, no_evict);
        engine.changed(Class::Silent, "bless", args[2]);
    }
    engine.reply.flag(changes);
    Ok(())
}
