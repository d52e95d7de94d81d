//! Each kind of damage to an AOF gets its own diagnosis, and the commands after it are still read.

use serde_json::json;

use super::{assert_damaged, assert_message, codes, dump, replaced, report};
use crate::support::cli::rdbkit;
use crate::support::resp::{commands, encode};

const COMMAND_LENGTH: usize = 31;

fn writes(count: usize) -> Vec<u8> {
    commands(&["SET k value"]).repeat(count)
}

#[test]
fn zeros_after_complete_commands_are_a_tail_and_lose_no_command() {
    for zeros in [1, 4096, 600_000] {
        let found = report(&[writes(5), vec![0; zeros]].concat(), 1);
        assert_eq!((codes(&found), &found["commands"]), (vec!["zero-filled-tail"], &json!(5)));
        assert_eq!(found["findings"][0]["offset"], 5 * COMMAND_LENGTH);
    }
}

#[test]
fn zeros_that_start_anywhere_in_the_last_command_are_a_tail() {
    for kept in 1..COMMAND_LENGTH {
        assert_damaged(&[&writes(3)[..2 * COMMAND_LENGTH + kept], &[0; 100]].concat(), "zero-filled-tail");
    }
}

#[test]
fn a_zeroed_block_is_reported_and_reading_continues() {
    for lost in [10, 20_000] {
        let mut aof = writes(lost + 20);
        aof[10 * COMMAND_LENGTH..][..lost * COMMAND_LENGTH].fill(0);
        let found = report(&aof, 1);
        assert_eq!((codes(&found), &found["commands"]), (vec!["zeroed-range"], &json!(20)));
        assert_message(&found["findings"][0], &format!("commands resume at offset {}", (10 + lost) * COMMAND_LENGTH));
    }
}

#[test]
fn a_truncation_is_reported_at_the_start_of_its_command() {
    let long = encode([&b"SET"[..], b"k", &vec![b'x'; 900_000]]);
    for tail in [&long[..1], &long[..10], &long[..700_000], b"#TS:17"] {
        assert_eq!(assert_damaged(&[&writes(2), tail].concat(), "truncated")["offset"], 2 * COMMAND_LENGTH);
    }
}

#[test]
fn a_truncated_exec_leaves_its_transaction_open_at_multi() {
    let aof = [writes(1), commands(&["MULTI", "DEL k", "EXEC"])].concat();
    let found = report(&aof[..aof.len() - 4], 1);
    assert_eq!(codes(&found), ["truncated", "open-transaction"]);
    assert_eq!(found["findings"][1]["offset"], COMMAND_LENGTH);
}

#[test]
fn a_nested_or_discarded_transaction_is_damage_but_a_stray_discard_is_a_warning() {
    assert_damaged(&commands(&["MULTI", "MULTI", "EXEC"]), "bad-transaction");
    assert_damaged(&commands(&["MULTI", "DISCARD", "EXEC"]), "bad-transaction");
    assert_eq!(codes(&report(&commands(&["MULTI", "EXEC", "DISCARD"]), 0)), ["bad-transaction"]);
}

#[test]
fn every_stretch_of_garbage_is_reported() {
    let found = report(&[&writes(4)[..], b"garbage", &writes(10_000), b"*2\r\n$x", &writes(4)].concat(), 1);
    assert_eq!((codes(&found), &found["commands"]), (vec!["bad-command"; 2], &json!(10_008)));
}

#[test]
fn a_length_that_covers_the_rest_of_the_file_is_not_a_truncation() {
    for length in ["$5000", "$50000000000"] {
        assert_damaged(&[replaced(&writes(1), b"$5", length.as_bytes()), writes(9)].concat(), "bad-command");
    }
}

#[test]
fn damage_from_a_text_editor_is_recognized() {
    let aof = [encode([&b"SET"[..], b"k", b"\xff\xfe"]), encode(["SET", "k", "a\nb"]), writes(5)].concat();
    assert_damaged(&replaced(&aof, b"\r\n", b"\n"), "line-ends-changed");
    assert_damaged(&replaced(&aof, b"\n", b"\r\n"), "line-ends-changed");
    assert_damaged(&replaced(&aof, b"a\nb", b"a\r\nb"), "line-ends-changed");
    assert_damaged(String::from_utf8_lossy(&aof).as_bytes(), "text-encoding");
    assert_damaged(&[b"\xef\xbb\xbf", &aof[..]].concat(), "text-encoding");
}

#[test]
fn damage_after_a_preamble_has_its_offset_in_the_file() {
    let preamble = dump(9).aux("aof-preamble", "1").finish();
    assert_eq!(assert_damaged(&[&preamble[..], &[0; 50]].concat(), "zero-filled-tail")["offset"], preamble.len());
}

#[test]
fn a_damaged_preamble_is_not_mistaken_for_changed_line_ends() {
    let mut preamble = super::dump(9).string("key", "value").finish_with_zero_checksum();
    *preamble.last_mut().unwrap() = 1;
    super::assert_damaged(&[preamble, crate::support::resp::commands(&["SET k v"; 9])].concat(), "checksum-mismatch");
}

#[test]
fn a_damaged_exec_stops_a_reader_but_a_truncated_transaction_does_not() {
    let open = [writes(1), commands(&["MULTI", "FLUSHDB"])].concat();
    assert_eq!(rdbkit(&["export", "-"]).stdin(open.clone()).exits(0).records().len(), 1);
    let damaged = [open, commands(&["QQQQ"]), writes(2)].concat();
    assert!(codes(&report(&damaged, 1)).contains(&"bad-transaction"));
    assert!(rdbkit(&["export", "-"]).stdin(damaged).exits(1).stderr.contains("damaged EXEC"));
}
