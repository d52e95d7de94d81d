//! Tests of the public library. They need no binary and only the packaged test data, so they also run with
//! `--no-default-features` and in the published crate.

mod commands;
mod features;
mod jobs;
mod reader;
mod writer;

use std::io::Read;

use rdbkit::{DumpWriter, Key, KeyRecord, Reader, Value};

const SAMPLE: &str = "testdata/sample.rdb";
const TOUR: &str = "testdata/redis-8.2/tour.rdb";

/// Encodes commands whose arguments are separated by spaces. A line that starts with `#` is an annotation.
fn aof(lines: &[&str]) -> Vec<u8> {
    let encode = |line: &&str| {
        if line.starts_with('#') {
            return format!("{line}\r\n");
        }
        let args: String = line.split(' ').map(|arg| format!("${}\r\n{arg}\r\n", arg.len())).collect();
        format!("*{}\r\n{args}", line.split(' ').count())
    };
    lines.iter().map(encode).collect::<String>().into_bytes()
}

fn string(name: &str, value: &str) -> Key {
    Key::new(name, Value::String(value.into()))
}

fn dump_of(keys: impl IntoIterator<Item = Key>) -> Vec<u8> {
    let mut dump = Vec::new();
    let mut writer = DumpWriter::new(&mut dump, "redis-8.10").unwrap();
    keys.into_iter().for_each(|key| writer.write_key(&key).unwrap());
    assert_eq!(writer.finish().unwrap(), []);
    dump
}

#[track_caller]
fn keys_of<R: Read>(mut reader: Reader<R>) -> Vec<KeyRecord> {
    reader.keys().collect::<Result<_, _>>().unwrap()
}

#[track_caller]
fn names_of<R: Read>(reader: Reader<R>) -> Vec<String> {
    let mut names: Vec<_> = keys_of(reader).into_iter().map(|key| String::from_utf8(key.name).unwrap()).collect();
    names.sort();
    names
}
