//! Whole files, and `DUMP` payloads.

use super::promises::{self, assert_is_sound, assert_is_text, read_every_way, source};
use crate::history::{Filter, history};
use crate::rdb::format::opcode;
use crate::rdb::read::Payload;
use crate::repair::{Mode, Outcome, Plan};
use crate::resp::push_command;
use crate::source::Source;

/// A dump, whose checksum is set to zero so that it hides no fault.
pub fn dump(input: &[u8]) {
    read_every_way(&without_checksum(input));
}

/// A log.
pub fn log(input: &[u8]) {
    read_every_way(input);
    let _ = history(&source(input), &Filter { keys: vec![b"*".to_vec()], ..Filter::default() }, |_| Ok(()));
}

/// An export.
pub fn json(input: &[u8]) {
    read_every_way(input);
}

/// A `DUMP` payload with no checksum. Once restored, it is read and changed by the commands of every type.
pub fn payload(input: &[u8]) {
    const USES: &[u8] = b"copy k l\ncopy k s\ncopy k h\ncopy k z\ncopy k x\ncopy k a\ndump k\nstrlen k\npfcount k\n\
        lrange l 0 -1\nlinsert l before 1 2\nsmembers s\nsadd s 1\nhgetall h\nhttl h fields 1 a\nhset h a 1\n\
        zrange z 0 -1 withscores\nzadd z 1 a\nxinfo stream x full\nxadd x * a 1\nxreadgroup group g c streams x >\n\
        xautoclaim x g c 0 0\nxtrim x maxlen 1\narinfo a full\narinsert a 1";
    let payload = [input, &[0; 8]].concat();
    let Some(opened) = Payload::open(&payload) else { return };
    let mut log = Vec::new();
    push_command(&mut log, &[&b"function"[..], b"restore", &payload]);
    push_command(&mut log, &[&b"restore"[..], b"k", b"0", &payload]);
    let is_a_value = opened.value().and_then(|(value, _)| value.walk(&mut ())).is_ok();
    if is_a_value || input.starts_with(&[opcode::FUNCTION]) {
        super::commands::run_on(&log, USES);
    }
}

/// A damaged dump or log. Whatever `repair` writes of it is sound.
pub fn salvage(input: &[u8]) {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let (damaged, repaired) = (folder.path().join("damaged"), folder.path().join("repaired"));
    let choice = input.last().copied().unwrap_or(0);
    let bytes = if choice & 1 == 0 { without_checksum(input) } else { input.to_vec() };
    std::fs::write(&damaged, bytes).expect("room in the scratch folder");
    let Ok(source) = Source::open_with(&crate::source::Location::Path(damaged.clone()), promises::options()) else {
        return;
    };
    let Ok(plan) = Plan::new(&source, if choice & 6 == 6 { Mode::Truncate } else { Mode::Salvage }) else { return };
    plan.account.actions.iter().chain(&plan.account.lost).for_each(|note| assert_is_text(&note.message));
    if plan.outcome == Outcome::Repairable && !plan.is_folder() {
        plan.write_copy(&repaired, false).expect("a plan can be carried out");
        assert_is_sound(&std::fs::read(&repaired).expect("the copy was written"));
    }
}

fn without_checksum(dump: &[u8]) -> Vec<u8> {
    match dump.split_last_chunk::<8>() {
        Some((body @ [.., opcode::END], _)) => [body, &[0; 8]].concat(),
        _ => dump.to_vec(),
    }
}
