//! Fuzzes whole files and `DUMP` payloads.

use super::invariants::{self, assert_is_printable, assert_is_valid, run_all_readers, source};
use crate::history::{Filter, history};
use crate::rdb::format::opcode;
use crate::rdb::read::Payload;
use crate::repair::{Outcome, Plan, RepairMode};
use crate::resp::push_command;
use crate::source::Source;

/// Reads the input as a dump. Its checksum is zeroed so that a mismatch does not hide other faults.
pub fn dump(input: &[u8]) {
    run_all_readers(&without_checksum(input));
}

/// Reads the input as an AOF.
pub fn log(input: &[u8]) {
    run_all_readers(input);
    let _ = history(&source(input), &Filter { keys: vec![b"*".to_vec()], ..Filter::default() }, |_| Ok(()));
}

/// Reads the input as a JSON export.
pub fn json(input: &[u8]) {
    run_all_readers(input);
}

/// Restores the input as a `DUMP` payload without a checksum, then reads and changes it with commands of every type.
pub fn payload(input: &[u8]) {
    const COMMANDS: &[u8] =
        b"copy k l\ncopy k s\ncopy k h\ncopy k z\ncopy k x\ncopy k a\ndump k\nstrlen k\npfcount k\n\
        lrange l 0 -1\nlinsert l before 1 2\nsmembers s\nsadd s 1\nhgetall h\nhttl h fields 1 a\nhset h a 1\n\
        zrange z 0 -1 withscores\nzadd z 1 a\nxinfo stream x full\nxadd x * a 1\nxreadgroup group g c streams x >\n\
        xautoclaim x g c 0 0\nxtrim x maxlen 1\narinfo a full\narinsert a 1";
    let payload = [input, &[0; 8]].concat();
    let Some(opened) = Payload::open(&payload) else { return };
    let mut aof = Vec::new();
    push_command(&mut aof, &[&b"function"[..], b"restore", &payload]);
    push_command(&mut aof, &[&b"restore"[..], b"k", b"0", &payload]);
    let is_value = opened.value().and_then(|(value, _)| value.walk(&mut ())).is_ok();
    if is_value || input.starts_with(&[opcode::FUNCTION]) {
        super::commands::run_on(&aof, COMMANDS);
    }
}

/// Repairs the input as a damaged dump or AOF, and asserts that whatever `repair` writes is valid.
pub fn salvage(input: &[u8]) {
    let dir = tempfile::tempdir().expect("a temporary directory can be created");
    let damaged = dir.path().join("damaged");
    let repaired = dir.path().join("repaired");
    let choice = input.last().copied().unwrap_or(0);
    let bytes = if choice & 1 == 0 { without_checksum(input) } else { input.to_vec() };
    std::fs::write(&damaged, bytes).expect("the temporary directory is writable");
    let Ok(source) = Source::open_with(&crate::source::Location::Path(damaged.clone()), invariants::options()) else {
        return;
    };
    let Ok(plan) = Plan::new(&source, if choice & 6 == 6 { RepairMode::Truncate } else { RepairMode::Salvage }) else {
        return;
    };
    plan.summary.actions.iter().chain(&plan.summary.lost).for_each(|note| assert_is_printable(&note.message));
    if plan.outcome == Outcome::Repairable && !plan.is_aof_directory() {
        plan.write_copy(&repaired, false).expect("a plan can be carried out");
        assert_is_valid(&std::fs::read(&repaired).expect("the copy was written"));
    }
}

fn without_checksum(dump: &[u8]) -> Vec<u8> {
    match dump.split_last_chunk::<8>() {
        Some((body @ [.., opcode::END], _)) => [body, &[0; 8]].concat(),
        _ => dump.to_vec(),
    }
}
