use std::io::{self, Write};

use rdbkit::{Code, DiffOptions, DumpWriter, ErrorKind, Key, Reader, Source, Value, Verdict};

use crate::{TOUR, dump_of, keys_of, names_of, string};

fn field(name: &str, value: &str) -> (Vec<u8>, Vec<u8>) {
    (name.into(), value.into())
}

fn expiring_hash() -> Key {
    Key::new("h", Value::HashWithExpiries(vec![(field("f", "v"), Some(4_102_444_800_000))]))
}

#[test]
fn own_keys_of_every_type_read_back() {
    let keys = [
        Key::new(*b"\xff\x00", Value::String(b"\r\n\x00".repeat(100))).expiring_at_ms(5),
        Key::new("list", Value::List(vec!["007".into(), "7".into(), "".into()])).in_db(9),
        Key::new("set", Value::Set(vec!["a".into(), "b".into()])),
        Key::new("zset", Value::SortedSet(vec![("low".into(), f64::NEG_INFINITY), ("high".into(), 0.1)])),
        Key::new("hash", Value::Hash(vec![field("f", "v")])),
        Key::new("stream", Value::Stream(vec![((1, 2), vec![field("f", "v"), field("f", "w")])])),
        Key::new("array", Value::Array(vec![(3, "x".into()), (1 << 40, "y".into())])),
    ];
    let read = keys_of(Reader::new(&dump_of(keys.clone())[..]));
    assert_eq!(read.iter().map(|key| key.to_key()).collect::<Vec<_>>(), keys);
}

#[test]
fn a_key_that_no_server_loads_is_refused_and_the_rest_is_written() {
    let mut dump = Vec::new();
    let mut writer = DumpWriter::new(&mut dump, "redis-8.10").unwrap();
    writer.write_key(&string("first", "1")).unwrap();
    for key in [
        string("first", "again"),
        string("bad", "v").in_db(u32::MAX),
        string("bad", "v").expiring_at_ms(-1),
        Key::new("bad", Value::Set(vec!["a".into(), "a".into()])),
        Key::new("bad", Value::Hash(vec![field("f", "1"), field("f", "2")])),
        Key::new("bad", Value::HashWithExpiries(vec![(field("f", "1"), Some(i64::MAX))])),
        Key::new("bad", Value::SortedSet(vec![("m".into(), f64::NAN)])),
        Key::new("bad", Value::SortedSet(vec![("m".into(), 1.0), ("m".into(), 2.0)])),
        Key::new("bad", Value::Stream(vec![((2, 0), vec![field("f", "v")]), ((1, 0), vec![field("f", "v")])])),
        Key::new("bad", Value::Array(vec![(1, "a".into()), (1, "b".into())])),
        Key::new("bad", Value::Module(b"not a payload".to_vec())),
        Key::new("bad", Value::Other),
    ] {
        let error = writer.write_key(&key).expect_err(&format!("{key:?}"));
        assert!(error.kind() == ErrorKind::Usage && error.to_string().starts_with("cannot write the key"), "{error}");
    }
    writer.write_key(&string("first", "in another database").in_db(1)).unwrap();
    writer.write_key(&string("bad", "valid at last")).unwrap();
    writer.finish().unwrap();
    assert_eq!(names_of(Reader::new(&dump[..])), ["bad", "first", "first"]);
}

#[test]
fn what_the_target_cannot_hold_needs_consent_each_time_and_is_listed() {
    let library = "#!lua name=lib\nredis.register_function('f', function() return 1 end)";
    let mut strict = DumpWriter::new(io::sink(), "redis-6.2").unwrap();
    for _ in 0..2 {
        assert_eq!(strict.write_key(&expiring_hash()).unwrap_err().kind(), ErrorKind::Loss);
        assert_eq!(strict.write_function(library).unwrap_err().kind(), ErrorKind::Loss);
    }
    assert_eq!(strict.finish().unwrap(), []);

    let mut dump = Vec::new();
    let mut lenient = DumpWriter::new(&mut dump, "redis-6.2").unwrap().allow_loss(true);
    lenient.write_key(&expiring_hash()).unwrap();
    lenient.write_key(&Key::new("empty", Value::List(Vec::new()))).unwrap();
    lenient.write_key(&string("empty", "its name is still free")).unwrap();
    let codes: Vec<_> = lenient.finish().unwrap().iter().map(|warning| warning.code).collect();
    assert_eq!(codes, [Code::Loss, Code::Notice]);
    assert_eq!(names_of(Reader::new(&dump[..])), ["empty", "h"]);
}

#[test]
fn copied_records_give_an_equal_dump_that_appears_only_when_finished() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("copy.rdb");
    let start = || {
        let mut writer = DumpWriter::create(&path, "valkey-9.1").unwrap();
        Reader::open(TOUR).unwrap().for_each(|record| writer.write_record(&record.unwrap()).unwrap());
        writer
    };
    drop(start());
    assert_eq!(directory.path().read_dir().unwrap().count(), 0);
    start().finish().unwrap();
    assert_eq!(rdbkit::check(&path).unwrap().verdict(), Verdict::Ok);
    let diff = rdbkit::diff(&Source::open(TOUR).unwrap(), &Source::open(&path).unwrap(), &DiffOptions::new()).unwrap();
    assert!(diff.is_equal() && diff.equal > 30, "{diff:?}");
    assert!(DumpWriter::create(&path, "valkey-9.1").is_err());
}

#[test]
fn after_a_failed_write_it_cannot_be_finished() {
    struct FailsOnce(bool);
    impl Write for FailsOnce {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            if std::mem::take(&mut self.0) { Err(io::ErrorKind::StorageFull.into()) } else { Ok(bytes.len()) }
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let mut writer = DumpWriter::new(FailsOnce(true), "redis-7.4").unwrap();
    let failure = (0..100_000).find_map(|index| writer.write_key(&string(&index.to_string(), "value")).err());
    assert_eq!(failure.unwrap().kind(), ErrorKind::Io);
    assert_eq!(writer.finish().unwrap_err().kind(), ErrorKind::Io);
}
