use rdbkit::{Code, CommandReader, ErrorKind, ReadOptions};

use crate::{SAMPLE, aof};

#[test]
fn each_command_has_its_database_time_and_transaction() {
    let bytes = aof(&["SET a 1", "#TS:100", "SELECT 2", "MULTI", "DEL b", "EXEC"]);
    let commands: Vec<_> = CommandReader::new(&bytes[..]).map(Result::unwrap).collect();
    let find = |name| commands.iter().find(|command| command.is(name)).unwrap();
    let (set, del) = (find("set"), find("del"));
    assert_eq!((set.db, set.time, set.transaction, set.offset), (0, None, None, 0));
    assert_eq!((del.db, del.time, del.transaction), (2, Some(100), Some(find("multi").offset)));
    assert_eq!(del.args, [b"DEL".to_vec(), b"b".to_vec()]);
    let options = ReadOptions::new().until_offset(None, 27);
    assert_eq!(CommandReader::with_options(&bytes[..], &options).map(Result::unwrap).count(), 1);
}

#[test]
fn a_directory_gives_the_commands_of_its_files() {
    let commands: Vec<_> = CommandReader::open("testdata/redis-8.2/commands").unwrap().map(Result::unwrap).collect();
    let last = commands.last().unwrap();
    let file = std::fs::read(&last.file).unwrap();
    assert!(file[last.offset as usize..].starts_with(format!("*{}\r\n", last.args.len()).as_bytes()));
    assert!(file.ends_with(&[last.args.last().unwrap(), &b"\r\n"[..]].concat()));
}

#[test]
fn the_commands_before_damage_come_before_the_error() {
    let bytes = [aof(&["SET a 1"]), b"garbage".to_vec(), aof(&["SET b 2", "SET c 3"])].concat();
    let results: Vec<_> = CommandReader::new(&bytes[..]).collect();
    assert!(matches!(&results[..], [Ok(_), Err(error)] if error.kind() == ErrorKind::Damaged), "{results:?}");
}

#[test]
fn a_truncated_tail_is_a_warning() {
    let bytes = aof(&["SET a 1", "SET b 2"]);
    let mut reader = CommandReader::new(&bytes[..bytes.len() - 3]);
    assert_eq!(reader.by_ref().map(Result::unwrap).count(), 1);
    assert_eq!(reader.warnings().iter().map(|warning| warning.code).collect::<Vec<_>>(), [Code::Truncated]);
}

#[test]
fn a_dump_has_no_commands() {
    assert_eq!(CommandReader::open(SAMPLE).unwrap().next().unwrap().unwrap_err().kind(), ErrorKind::Usage);
}
