use std::cell::Cell;
use std::io::{self, Read, Write};
use std::rc::Rc;

use rdbkit::{Code, ErrorKind, Key, KeyType, ReadOptions, Reader, Record, Source, Value, ValueRef};

use crate::{SAMPLE, TOUR, aof, dump_of, keys_of, names_of, string};

/// A reader that is neither `Send` nor `'static`, and that counts what it gives.
struct Counting<'a> {
    bytes: &'a [u8],
    given: Rc<Cell<usize>>,
    max_read: usize,
}

impl Read for Counting<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let length = into.len().min(self.max_read);
        self.bytes.read(&mut into[..length]).inspect(|read| self.given.set(self.given.get() + read))
    }
}

/// Returns a dump of `megabytes` that does not compress.
fn large_dump(megabytes: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    dump_of((0..megabytes * 16).map(|index| {
        let mut value = vec![0; 64 << 10];
        rng.fill(&mut value);
        Key::new(index.to_string(), Value::String(value))
    }))
}

#[test]
fn any_read_gives_the_keys_of_the_file() {
    let mut expected = Vec::new();
    Source::open(TOUR).unwrap().for_each_key(|key| expected.push(key)).unwrap();
    let bytes = std::fs::read(TOUR).unwrap();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(&bytes).unwrap();
    for bytes in [&bytes, &gzip.finish().unwrap()] {
        let keys = keys_of(Reader::new(Counting { bytes, given: Rc::default(), max_read: 7 }));
        assert_eq!(keys.iter().map(|key| key.to_key()).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn dropping_it_stops_the_reading() {
    let dump = large_dump(40);
    let given = Rc::new(Cell::new(0));
    let first = Reader::new(Counting { bytes: &dump, given: given.clone(), max_read: usize::MAX }).keys().next();
    assert_eq!(first.unwrap().unwrap().name, b"0");
    assert!(given.get() < dump.len() / 2, "{} bytes were read", given.get());
}

#[test]
fn a_failing_read_is_one_io_error_and_then_the_end() {
    struct Failing;
    impl Read for Failing {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("the line dropped"))
        }
    }
    let dump = large_dump(6);
    for length in [0, 100, 5 << 20] {
        let results: Vec<_> = Reader::new(dump[..length].chain(Failing)).collect();
        let (last, earlier) = results.split_last().unwrap();
        let error = last.as_ref().unwrap_err();
        assert_eq!((error.kind(), error.to_string()), (ErrorKind::Io, "cannot read input: the line dropped".into()));
        assert!(earlier.iter().all(Result::is_ok));
    }
}

#[test]
fn damage_anywhere_ends_in_an_error() {
    let dump = std::fs::read(SAMPLE).unwrap();
    for offset in (0..dump.len()).step_by(37) {
        let mut flipped = dump.clone();
        flipped[offset] ^= 0x10;
        for damaged in [&dump[..offset], &flipped] {
            assert!(Reader::new(damaged).last().unwrap().is_err(), "at offset {offset}");
        }
    }
}

#[test]
fn the_bytes_of_a_read_cannot_name_local_files() {
    let directory = std::path::absolute("testdata").unwrap();
    let config = format!("port 6379\ndir {}\ndbfilename sample.rdb\n", directory.display());
    for text in [&config, "file Cargo.toml seq 1 type i\n"] {
        let results: Vec<_> = Reader::new(text.as_bytes()).collect();
        assert!(matches!(results[..], [Err(_)]), "{results:?}");
    }
}

#[test]
fn a_dump_gives_its_version_aux_fields_functions_and_offsets() {
    let bytes = std::fs::read(TOUR).unwrap();
    let records: Vec<_> = Reader::new(&bytes[..]).map(Result::unwrap).collect();
    assert!(matches!(records[0], Record::Version(12)));
    assert!(
        matches!(&records[1], Record::Aux { name, value, .. } if name == b"redis-ver" && value.starts_with(b"8.2."))
    );
    assert!(records.iter().any(|record| matches!(record, Record::Function { name: Some(name), .. } if name == "demo")));
    for key in records.into_iter().filter_map(Record::into_key).filter(|key| key.expires_at_ms.is_none()) {
        assert_eq!(key.rdb_type(), Some(bytes[key.offset().unwrap() as usize]), "{key:?}");
    }
}

#[test]
fn views_show_field_expiries_and_consumer_groups() {
    let commands = aof(&[
        "HSET h a 1 b 2 c 3",
        "HPEXPIREAT h 4102444800000 FIELDS 1 b",
        "XADD s 1-1 f v f w",
        "XADD s 2-0 g 7",
        "XGROUP CREATE s workers 0",
        "XCLAIM s workers ann 0 1-1 TIME 5000 RETRYCOUNT 3 FORCE JUSTID",
    ]);
    let mut keys = keys_of(Reader::new(&commands[..]));
    keys.sort_by_key(|key| key.name.clone());
    let (ValueRef::Hash(fields), ValueRef::Stream { entries, state, .. }) = (keys[0].value(), keys[1].value()) else {
        panic!("{keys:?}");
    };
    let mut expiries: Vec<_> = fields.map(|field| (field.name[0], field.value[0], field.expires_at_ms)).collect();
    expiries.sort();
    assert_eq!(expiries, [(b'a', b'1', None), (b'b', b'2', Some(4_102_444_800_000)), (b'c', b'3', None)]);
    let last_first: Vec<_> = entries.rev().map(|entry| (entry.id.to_string(), entry.fields.len())).collect();
    assert_eq!(last_first, [("2-0".to_owned(), 1), ("1-1".to_owned(), 2)]);
    let (group, pending) = (&state.groups[0], state.groups[0].pending[0]);
    assert_eq!((&group.name[..], &group.consumers[0].name[..]), (&b"workers"[..], &b"ann"[..]));
    assert_eq!((pending.id.to_string(), pending.delivered_at_ms, pending.deliveries), ("1-1".to_owned(), 5000, 3));
    assert_eq!(keys[0].offset(), None);
}

#[test]
fn a_huge_collection_is_one_record() {
    let items: Vec<Vec<u8>> = (0..300_000).map(|index| format!("item {index}").into()).collect();
    let keys = keys_of(Reader::new(&dump_of([Key::new("huge", Value::Set(items.clone()))])[..]));
    let [key] = &keys[..] else { panic!("{keys:?}") };
    let ValueRef::Set(members) = key.value() else { panic!("{key:?}") };
    assert!(members.map(|member| member.name).eq(items.iter().map(Vec::as_slice)));
}

#[test]
fn options_select_keys() {
    let list = Key::new("user:list", Value::List(vec!["x".into()]));
    let dump = dump_of([string("user:1", "a").expiring_at_ms(1000), string("other", "b"), list.in_db(3)]);
    let names = |options: ReadOptions| names_of(Reader::with_options(&dump[..], &options));
    assert_eq!(names(ReadOptions::new().key("user:*")), ["user:1", "user:list"]);
    assert_eq!(names(ReadOptions::new().key("user:*").db(0)), ["user:1"]);
    assert_eq!(names(ReadOptions::new().key_type(KeyType::String).exclude("*1")), ["other"]);
    assert_eq!(names(ReadOptions::new().has_expiry(true)), ["user:1"]);
    assert_eq!(names(ReadOptions::new().drop_expired(true)), ["other", "user:list"]);
    assert_eq!(names(ReadOptions::new().drop_expired(true).now_ms(999)).len(), 3);
}

#[test]
fn expired_fields_are_dropped_from_the_view() {
    let fields = [("old", Some(1000)), ("new", Some(3000)), ("kept", None)];
    let fields = fields.map(|(name, expiry)| ((name.into(), "v".into()), expiry));
    let dump = dump_of([Key::new("h", Value::HashWithExpiries(fields.into()))]);
    let keys = keys_of(Reader::with_options(&dump[..], &ReadOptions::new().drop_expired(true).now_ms(2000)));
    let ValueRef::Hash(fields) = keys[0].value() else { panic!("{keys:?}") };
    let mut left: Vec<_> = fields.map(|field| (field.name, field.expires_at_ms)).collect();
    left.sort();
    assert_eq!(left, [(&b"kept"[..], None), (b"new", Some(3000))]);
}

#[test]
fn a_replay_can_stop_or_skip() {
    let commands = aof(&["#TS:100", "SET a 1", "#TS:200", "FLUSHALL", "SET b 2"]);
    let names = |options: ReadOptions| names_of(Reader::with_options(&commands[..], &options));
    assert_eq!(names(ReadOptions::new()), ["b"]);
    assert_eq!(names(ReadOptions::new().skip_command("FlushAll")), ["a", "b"]);
    assert_eq!(names(ReadOptions::new().skip_offset(None, 45)), ["a", "b"]);
    assert_eq!(names(ReadOptions::new().until_ms(150_000)), ["a"]);
    assert_eq!(names(ReadOptions::new().until_offset(None, 45)), ["a"]);
    let mut mistyped = Reader::with_options(&commands[..], &ReadOptions::new().skip_command("FLUSHAL"));
    assert_eq!(mistyped.keys().count(), 1);
    assert_eq!(mistyped.warnings()[0].message, "skipped 0 commands");
}

#[test]
fn a_loss_is_an_error_unless_allowed_and_then_a_warning() {
    let commands = aof(&["SET a 1", "SOME.MODULE k v"]);
    assert_eq!(Reader::new(&commands[..]).next().unwrap().unwrap_err().kind(), ErrorKind::Loss);
    let mut reader = Reader::with_options(&commands[..], &ReadOptions::new().allow_loss(true));
    assert_eq!(reader.keys().map(Result::unwrap).count(), 1);
    let [warning] = reader.warnings() else { panic!("{:?}", reader.warnings()) };
    assert!(warning.code == Code::Loss && warning.message.contains("SOME.MODULE"), "{warning}");
}
