//! The library against the files and the servers: its views show what a server loads, and servers load what it writes.

use std::path::Path;

use rdbkit::{DumpWriter, Key, KeyRecord, Pairs, Reader, Source, Value, ValueRef};
use serde_json::{Map, json};

use crate::support::cli::export;
use crate::support::records::{assert_same_keys, text};
use crate::support::server::{SERVERS, Server};
use crate::support::snapshot::snapshot;
use crate::support::testdata;

/// Returns the members of an export's record that the view also has.
fn as_json(key: &KeyRecord) -> serde_json::Value {
    let pairs = |pairs: Pairs<'_>| pairs.map(|(name, value)| json!([text(name), text(value)])).collect::<Vec<_>>();
    let mut expiries = Map::new();
    let value = match key.value() {
        ValueRef::String(string) => json!(text(string)),
        ValueRef::List(items) => items.map(text).collect(),
        ValueRef::Set(members) => members.map(|member| text(member.name)).collect(),
        ValueRef::SortedSet(members) => members.map(|(member, _)| json!({"member": text(member)})).collect(),
        ValueRef::Hash(fields) => {
            expiries.extend(fields.clone().filter_map(|field| Some((text(field.name), field.expires_at_ms?.into()))));
            fields.map(|field| (text(field.name), text(field.value))).collect()
        }
        ValueRef::Stream { entries, state, .. } => json!({
            "entries": entries.map(|entry| json!({"id": entry.id.to_string(), "fields": pairs(entry.fields)})).collect::<Vec<_>>(),
            "last_id": state.last_id.to_string(),
            "groups": state.groups.iter().map(|group| json!({"name": text(&group.name)})).collect::<Vec<_>>(),
        }),
        ValueRef::Array { elements, .. } => {
            elements.map(|(index, value)| json!({"index": index, "value": text(value)})).collect()
        }
        ValueRef::Module { module, .. } => return json!({"key": text(&key.name), "module": module}),
        other => panic!("no server writes {other:?}"),
    };
    json!({
        "db": key.db, "key": text(&key.name), "type": key.key_type().name(), "value": value,
        "expires_at_ms": key.expires_at_ms, "idle_seconds": key.idle_seconds, "frequency": key.frequency,
        "field_expires_at_ms": (!expiries.is_empty()).then_some(expiries),
    })
}

/// Returns whether `whole` has everything in `part`. A null in `part` must be absent from `whole`.
fn contains(whole: &serde_json::Value, part: &serde_json::Value) -> bool {
    match (whole, part) {
        (_, serde_json::Value::Object(members)) => members.iter().all(|(name, value)| contains(&whole[name], value)),
        (serde_json::Value::Array(all), serde_json::Value::Array(items)) => {
            all.len() == items.len() && all.iter().zip(items).all(|(whole, part)| contains(whole, part))
        }
        _ => whole == part,
    }
}

#[test]
fn the_views_of_every_real_dump_agree_with_its_export() {
    for path in testdata::dumps() {
        let keys: Vec<_> = Reader::open(&path).unwrap().keys().map(|key| as_json(&key.unwrap())).collect();
        let exported = export(&path);
        assert_eq!(keys.len(), exported.len(), "{}", path.display());
        for (key, record) in keys.iter().zip(exported) {
            assert!(contains(&json!(record), key), "{}: {key}", path.display());
        }
    }
}

fn copy(source: &Path, target: &str, to: &Path) {
    let mut writer = DumpWriter::create(to, target).unwrap();
    for record in Reader::from(Source::open(source).unwrap()) {
        writer.write_record(&record.unwrap()).unwrap();
    }
    writer.finish().unwrap();
}

#[test]
fn a_copy_of_every_real_dump_has_the_keys_that_its_server_loads() {
    for path in testdata::dumps() {
        let directory = tempfile::tempdir().unwrap();
        let copied = directory.path().join("copy.rdb");
        copy(&path, testdata::writer(&path), &copied);
        assert_same_keys(&testdata::expected(&path), &export(&copied));
    }
}

#[test]
#[ignore = "needs real servers"]
fn every_server_loads_the_keys_of_a_dump_writer() {
    let numbers = |count: u32| (0..count).map(|number| number.to_string().into_bytes());
    for name in SERVERS {
        let mut dump = Vec::new();
        let mut writer = DumpWriter::new(&mut dump, name).unwrap();
        for count in [1, 2000] {
            let values = [
                Value::String(numbers(count).flatten().collect()),
                Value::List(numbers(count).collect()),
                Value::Set(numbers(count).collect()),
                Value::SortedSet(numbers(count).zip((0..).map(f64::from)).collect()),
                Value::Hash(numbers(count).zip(numbers(count)).collect()),
                Value::Stream(numbers(count).zip(1..).map(|(n, ms)| ((ms, 0), vec![(n.clone(), n)])).collect()),
            ];
            for (index, value) in values.into_iter().enumerate() {
                let key = Key::new(format!("{count}:{index}"), value).in_db(index as u32);
                writer.write_key(&key.expiring_at_ms(4_102_444_800_000)).unwrap();
            }
        }
        writer.finish().unwrap();
        let written = crate::support::cli::rdbkit(&["export", "-"]).stdin(dump.clone()).exits(0).records();
        assert_eq!(written.len(), 12);
        let server = Server::named(name).strict().load_dump(dump).start().unwrap();
        assert_same_keys(&snapshot(&mut server.client()), &written);
    }
}
