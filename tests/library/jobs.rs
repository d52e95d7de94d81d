use std::fs;
use std::time::Duration;

use rdbkit::{ChangeKind, Code, DiffOptions, ErrorKind, Key, ReadOptions, Reader, RepairMode, RepairOutcome};
use rdbkit::{Source, Value};

use crate::{SAMPLE, aof, dump_of, names_of, string};

#[test]
fn a_repair_that_loses_writes_is_only_written_as_a_salvage() {
    let directory = tempfile::tempdir().unwrap();
    let [damaged, copy] = ["damaged.aof", "copy.aof"].map(|name| directory.path().join(name));
    let bytes = [aof(&["SET a 1"]), b"garbage".to_vec(), aof(&["SET b 2", "SET c 3"])].concat();
    fs::write(&damaged, &bytes).unwrap();
    let source = Source::open(&damaged).unwrap();

    let lossless = rdbkit::repair(&source, RepairMode::Lossless).unwrap();
    assert_eq!(lossless.outcome(), RepairOutcome::NeedsLoss);
    assert_eq!(lossless.write_copy(&copy).unwrap_err().kind(), ErrorKind::Loss);
    assert_eq!(lossless.write_in_place().unwrap_err().kind(), ErrorKind::Loss);
    assert!(!copy.exists() && fs::read(&damaged).unwrap() == bytes);

    let salvage = rdbkit::repair(&source, RepairMode::Salvage).unwrap();
    assert_eq!((salvage.outcome(), salvage.commands()), (RepairOutcome::Repairable, 3));
    assert_eq!(salvage.lost()[0].range, 27..34);
    let saved = salvage.write_in_place().unwrap().unwrap();
    assert_eq!(fs::read(saved.join("damaged.aof")).unwrap(), bytes);
    assert_eq!(names_of(Reader::open(&damaged).unwrap()), ["a", "b", "c"]);
}

#[test]
fn a_repair_takes_no_selection() {
    let source = ReadOptions::new().db(0).open(SAMPLE).unwrap();
    assert_eq!(rdbkit::repair(&source, RepairMode::Salvage).err().unwrap().kind(), ErrorKind::Usage);
}

#[test]
fn a_diff_names_keys_and_elements() {
    let directory = tempfile::tempdir().unwrap();
    let [old, new] = ["old.rdb", "new.rdb"].map(|name| directory.path().join(name));
    let set = |member: &str| Key::new("set", Value::Set(vec!["kept".into(), member.into()]));
    fs::write(&old, dump_of([string("gone", "1"), set("a"), string("ttl", "1").expiring_at_ms(1000)])).unwrap();
    fs::write(&new, dump_of([set("b"), string("ttl", "1").expiring_at_ms(1500), string("new", "1")])).unwrap();
    let diff = |read: ReadOptions, options| {
        rdbkit::diff(&read.open(&old).unwrap(), &read.open(&new).unwrap(), &options).unwrap()
    };

    let all = diff(ReadOptions::new(), DiffOptions::new());
    let changes: Vec<_> = all.differences.iter().map(|one| (one.change, &one.name[..], one.expiry_changed)).collect();
    use ChangeKind::{Added, Changed, Removed};
    assert_eq!(
        changes,
        [(Removed, &b"gone"[..], false), (Changed, b"set", false), (Changed, b"ttl", true), (Added, b"new", false)]
    );
    assert_eq!(all.differences[1].elements, [(Removed, b"a".to_vec()), (Added, b"b".to_vec())]);

    let few = diff(ReadOptions::new(), DiffOptions::new().max_listed(1));
    assert_eq!((few.differences.len(), few.added, few.removed, few.changed), (1, 1, 1, 2));
    assert!(
        diff(ReadOptions::new().key("ttl"), DiffOptions::new().expiry_tolerance(Duration::from_secs(1))).is_equal()
    );

    let selected = ReadOptions::new().key("ttl").open(&old).unwrap();
    let mismatch = rdbkit::diff(&selected, &Source::open(&new).unwrap(), &DiffOptions::new());
    assert_eq!(mismatch.unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn write_dump_follows_the_selection_and_lists_allowed_losses() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("old.rdb");
    let options = ReadOptions::new().key("login:*");
    let refused = options.open(SAMPLE).unwrap().write_dump(&path, Some("redis-7.0"));
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::Loss);
    let warnings = options.allow_loss(true).open(SAMPLE).unwrap().write_dump(&path, Some("redis-7.0")).unwrap();
    // Without Lua, the sample's function library cannot be checked.
    let expected: &[Code] = if cfg!(feature = "lua") { &[Code::Loss] } else { &[Code::BadFunction, Code::Loss] };
    assert_eq!(warnings.iter().map(|warning| warning.code).collect::<Vec<_>>(), expected);
    assert_eq!(names_of(Reader::open(&path).unwrap()), ["login:1"]);
}
