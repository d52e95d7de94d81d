//! `export --format parquet`, read back with the `parquet` crate and with DuckDB.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use parquet::basic::Compression;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use serde_json::{Value, json};

use crate::support::cli::rdbkit;
use crate::support::folder::Folder;
use crate::support::packed::listpack;
use crate::support::rdb::{Rdb, string, strings, tag};
use crate::support::resp::commands;
use crate::support::testdata;

fn export(source: &Path, options: &[&str], to: PathBuf) -> PathBuf {
    rdbkit(&["export", "--format", "parquet"]).arg(source).args(options).arg("-o").arg(&to).exits(0);
    to
}

fn open(file: &Path) -> SerializedFileReader<File> {
    SerializedFileReader::new(File::open(file).unwrap()).unwrap()
}

/// Returns each row as an object of its non-null cells.
fn rows(file: &Path) -> Vec<Value> {
    let cell = |(name, field): (String, Field)| match field {
        Field::Null => None,
        Field::Str(text) => Some((name, json!(text))),
        Field::Long(number) => Some((name, json!(number))),
        Field::ULong(number) => Some((name, json!(number))),
        Field::Double(number) => Some((name, json!(number))),
        other => panic!("{name} is {other:?}"),
    };
    open(file).into_iter().map(|row| row.unwrap().into_columns().into_iter().filter_map(cell).collect()).collect()
}

#[test]
fn a_keys_row_has_its_sizes() {
    let dir = Folder::new();
    let dump = Rdb::redis(12).select_db(3).expire_ms(i64::MAX).frequency(7);
    let source = dir.write("dump", dump.key(tag::HASH_LISTPACK, b"\xff", string(listpack(["f", "four"]))).finish());
    let file = export(&source, &["--source-name", "shard-1"], dir.join("out"));
    let memory = rdbkit(&["memory", "--format", "csv"]).arg(&source).exits(0);
    let bytes: u64 = memory.text().lines().nth(1).unwrap().split(',').nth(3).unwrap().parse().unwrap();
    let row = json!({
        "source": "shard-1", "db": 3, "key": "base64:/w==", "type": "hash", "expires_at_ms": i64::MAX,
        "encoding": "listpack", "memory_bytes": bytes, "value_bytes": 16, "elements": 1, "largest_element_bytes": 4,
        "frequency": 7,
    });
    assert_eq!(rows(&file), [row]);
    let is_zstd =
        |column: &parquet::file::metadata::ColumnChunkMetaData| matches!(column.compression(), Compression::ZSTD(_));
    assert!(open(&file).metadata().row_group(0).columns().iter().all(is_zstd));
}

#[test]
fn the_elements_of_each_type_fill_the_right_columns() {
    let dir = Folder::new();
    let aof = commands(&[
        "SET string 12",
        "RPUSH list a b",
        "SADD set m",
        "ZADD zset 1.5 m",
        "HSET hash f v",
        "HPEXPIREAT hash 4102444800000 FIELDS 1 f",
        "XADD stream 1-1 f v",
        "XADD empty MAXLEN 0 1-1 f v",
        "ARSET array 18446744073709551614 v",
    ]);
    let mut rows = rows(&export(&dir.write("aof", aof), &["--values"], dir.join("out")));
    rows.sort_by_key(|row| row["key"].to_string());
    for row in &mut rows {
        row.as_object_mut().unwrap().retain(|name, _| !["source", "db", "type"].contains(&&**name));
    }
    let expected = [
        json!({"key": "array", "item_index": u64::MAX - 1, "value": "v"}),
        json!({"key": "empty"}),
        json!({"key": "hash", "field": "f", "value": "v", "element_expires_at_ms": 4_102_444_800_000_i64}),
        json!({"key": "list", "item_index": 0, "value": "a"}),
        json!({"key": "list", "item_index": 1, "value": "b"}),
        json!({"key": "set", "value": "m"}),
        json!({"key": "stream", "field": "1-1", "value": r#"[["f","v"]]"#}),
        json!({"key": "string", "value": "12"}),
        json!({"key": "zset", "value": "m", "score": 1.5}),
    ];
    assert_eq!(rows, expected);
}

#[test]
fn a_huge_value_is_one_key_and_fills_several_row_groups() {
    let dir = Folder::new();
    let items = (0..4000).map(|index| format!("{index:>10000}")).collect::<Vec<_>>();
    let dump = Rdb::redis(9).string("before", "").key(tag::LIST, "huge", strings(&items)).string("after", "").finish();
    let source = dir.write("dump", dump);
    let sizes = rows(&export(&source, &[], dir.join("keys")));
    let sizes: Vec<_> = sizes.iter().map(|row| json!([row["key"], row["elements"], row["value_bytes"]])).collect();
    assert_eq!(sizes, [json!(["before", 0, 0]), json!(["huge", 4000, 40_000_000]), json!(["after", 0, 0])]);

    let file = export(&source, &["--values", "--key", "huge"], dir.join("values"));
    let rows = rows(&file);
    assert_eq!((open(&file).num_row_groups(), rows.len()), (2, items.len()));
    assert!(rows.iter().enumerate().all(|(index, row)| row["item_index"] == index && row["value"] == items[index]));
}

#[test]
fn no_keys_give_a_file_with_no_rows_and_damage_gives_no_file() {
    let dir = Folder::new();
    let sample = testdata::read("sample.rdb");
    assert_eq!(rows(&export(&dir.write("empty", Rdb::redis(9).finish()), &[], dir.join("out"))).len(), 0);
    rdbkit(&["export", "-", "-f", "parquet", "-o"]).arg(dir.join("cut")).stdin(&sample[..1500]).exits(1);
    rdbkit(&["export", "-", "--values"]).stdin(sample).exits(2);
    assert_eq!(dir.names(), ["empty", "out"]);
}

/// Runs `query` in `dir` with the Python that `.ci/run` sets up, and returns the rows.
fn duckdb(dir: &Folder, query: &str) -> Vec<Value> {
    let python = std::env::var_os("DUCKDB_PYTHON").expect("DUCKDB_PYTHON should name a Python that has duckdb");
    let script = "import duckdb, json, sys; print(json.dumps(duckdb.sql(sys.argv[1]).fetchall()))";
    let output = Command::new(python).args(["-c", script, query]).current_dir(dir.path()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
#[ignore = "needs DuckDB"]
fn duckdb_reads_a_directory_of_shards() {
    let dir = Folder::new();
    let mut keys = Vec::new();
    let mut members = Vec::new();
    ["keys", "values"].iter().for_each(|name| fs::create_dir(dir.join(name)).unwrap());
    for shard in ["redis-6.2", "redis-8.10", "valkey-9.1"] {
        let source = testdata::path(&format!("{shard}/tour.rdb"));
        export(&source, &["--source-name", shard], dir.join(&format!("keys/{shard}.parquet")));
        export(&source, &["--source-name", shard, "--values"], dir.join(&format!("values/{shard}.parquet")));
        for record in testdata::expected(&source) {
            keys.push(json!([shard, record["db"], record["key"], record["type"], record["expires_at_ms"]]));
            let items = record["value"].as_array().into_iter().flatten().filter(|_| record["type"] == "list");
            members.extend(items.enumerate().map(|(index, item)| json!([shard, record["key"], index, item])));
        }
    }
    let sorted = |mut rows: Vec<Value>| {
        rows.sort_by_cached_key(Value::to_string);
        rows
    };
    for name in ["keys", "values"] {
        let query = format!("SELECT DISTINCT source, db, key, type, expires_at_ms FROM '{name}/*.parquet'");
        assert_eq!(sorted(duckdb(&dir, &query)), sorted(keys.clone()));
    }
    let query = "SELECT source, key, item_index, value FROM 'values/*.parquet' WHERE type = 'list'";
    assert!(!members.is_empty() && sorted(duckdb(&dir, query)) == sorted(members));

    let documented = include_str!("../../docs/parquet.md").split("```").find_map(|block| block.strip_prefix("sql"));
    let prefixes = duckdb(&dir, documented.unwrap());
    assert_eq!(prefixes.iter().map(|row| row[2].as_u64().unwrap()).sum::<u64>(), keys.len() as u64);
    assert!(prefixes.iter().all(|row| row[3].as_u64() > Some(0)), "{prefixes:?}");
}
