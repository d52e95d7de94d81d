//! How damage in an AOF is distinguished from truncation.

use super::names;
use crate::support::cli::rdbkit;
use crate::support::folder::Folder;
use crate::support::resp::{commands, encode};
use crate::support::server::{SERVERS, Server};

#[track_caller]
fn codes(aof: &[u8], status: i32) -> Vec<String> {
    rdbkit(&["check", "--json", "-"]).stdin(aof).exits(status).finding_codes()
}

/// Returns the keys after a repair, or `None` if the repair fails.
fn repaired(aof: &[u8], options: &[&str]) -> Option<Vec<String>> {
    let dir = Folder::new();
    let run = rdbkit(&["repair", "-o"]).arg(dir.join("out.aof")).arg(dir.write("in.aof", aof)).args(options);
    (run.exits_one_of(&[0, 1]).status == 0).then(|| names(dir.join("out.aof")))
}

#[test]
fn a_length_that_covers_even_one_later_command_is_not_a_truncation() {
    let too_long = b"*3\r\n$3\r\nSET\r\n$1\r\na\r\n$900\r\nvalue\r\n";
    for after in [commands(&["SET b 1"]), [&b"#TS:1\r\n"[..], &commands(&["SET b 1"]), b"*3\r\n$3\r\nSE"].concat()] {
        let aof = [&too_long[..], &after].concat();
        assert_eq!(codes(&aof, 1)[0], "bad-command");
        assert!(rdbkit(&["export", "-"]).stdin(aof.clone()).exits(1).stdout.is_empty());
        assert_eq!((repaired(&aof, &[]), repaired(&aof, &["--salvage"])), (None, Some(vec!["b".to_owned()])));
    }
}

#[test]
fn a_command_covered_by_a_bad_length_is_found_at_any_distance_in_a_pipe() {
    let mut aof = encode(["SET", "a", &"x".repeat(6_000_000)]);
    let at = memchr::memmem::find(&aof, b"$6000000").unwrap();
    aof[at + 1] = b'9';
    aof.extend(commands(&["SET b 1"]));
    assert_eq!(codes(&aof, 1), ["bad-command"]);
}

#[test]
fn a_truncated_value_that_contains_commands_is_a_truncation() {
    let queue = commands(&["DEL a", "DEL b", "DEL c"]).repeat(20);
    let aof = [commands(&["SET a 1"]), encode([b"SET".to_vec(), b"queue".to_vec(), queue])].concat();
    for length in (aof.len() - 200..aof.len() - 150).filter(|&length| aof[length] != b'*') {
        assert_eq!(codes(&aof[..length], 1), ["truncated"], "{length}");
    }
}

#[test]
fn a_damaged_but_complete_last_command_is_not_dropped_by_default() {
    let start = commands(&["SET a 1", "MULTI", "SET b 2"]);
    assert_eq!(repaired(&[&start[..], b"+1\r\n$4\r\nEXEC\r\n"].concat(), &[]), None);
    assert_eq!(repaired(&[&start[..], b"*1\r\n$4\r\nEX"].concat(), &[]).unwrap(), ["a"]);
    for last in [&b"*3\r\n$3\r\nSET\r\n$91\r\nb\r\n$1\r\n2\r\n"[..], b"*92\r\n$6\r\nSELECT\r\n$1\r\n2\r\n"] {
        assert_eq!(repaired(&[&commands(&["SET a 1"]), last].concat(), &[]), None);
    }
}

#[test]
fn a_transaction_that_is_open_over_several_seconds_has_lost_its_exec() {
    let later = |second: u32| [format!("#TS:{second}\r\n").into_bytes(), commands(&["INCR n"])].concat();
    let aof = [commands(&["MULTI", "SET a 1"]), later(1), later(2)].concat();
    assert_eq!(codes(&aof, 1), ["bad-transaction"]);
    rdbkit(&["export", "-"]).stdin(aof).exits(1);
}

#[test]
fn a_corrupt_command_name_is_damage_and_a_module_command_is_not() {
    for name in [&b"S\xc5T"[..], b"SXT", b"", b"S T"] {
        let aof = [commands(&["SET a 1"]), encode([name, b"b", b"2"]), commands(&["SET c 3"])].concat();
        assert_eq!(codes(&aof, 1), ["refused-command"]);
        assert_eq!(repaired(&aof, &["--salvage"]).unwrap(), ["a", "c"]);
    }
    assert_eq!(codes(&commands(&["VADD v VALUES 1 1 e", "JSON.SET j $ 1"]), 0), ["unknown-command"; 2]);
    rdbkit(&["check", "-", "--rename-command", "SET=SXT"]).stdin(commands(&["SXT a 1"])).exits(0);
}

#[test]
fn a_wrong_line_end_is_corrected_and_its_command_is_kept() {
    let aof = [&b"*3\r\n$3\r\nSET\r\n$1?\na\r\n$1\r\n1\r!"[..], &commands(&["SET b 2"])].concat();
    assert_eq!(codes(&aof, 1), ["wrong-line-end"]);
    assert_eq!(repaired(&aof, &[]).unwrap(), ["a", "b"]);
}

#[test]
fn missing_bytes_are_not_taken_for_changed_line_ends() {
    let splice = b"3\r\nSET\r\n$1\r\nc\r\n$1\r\nv";
    let aof = [&b"*3\r\n$3\r\nSET\r\n$1\r\na\r\n$20\r\nxxxx"[..], splice, b"\r\n", &commands(&["SET d 1"])].concat();
    assert_eq!((codes(&aof, 1), repaired(&aof, &[])), (vec!["bad-command".to_owned()], None));
}

#[test]
fn a_skipped_transaction_names_its_other_keys_and_a_refused_command_can_be_skipped() {
    let aof = commands(&["MULTI", "HSET job:1 state done", "DEL wait", "EXEC", "PSYNC ? -1", "SET a 1"]);
    let output = rdbkit(&["export", "-", "--skip", "DEL,PSYNC"]).stdin(aof).exits(0);
    assert!(output.records().len() == 1 && output.stderr.contains(r#"1 other write, to "job:1""#), "{output:?}");
}

#[test]
fn reset_goes_back_to_database_0() {
    let aof = commands(&["SELECT 3", "RESET", "SET a 1"]);
    assert_eq!(rdbkit(&["export", "-"]).stdin(aof).exits(0).records()[0]["db"], 0);
}

#[test]
fn the_recipe_for_a_clock_jump_gives_only_keys_that_should_not_have_expired() {
    let before = commands(&["SET kept 1", "SET old 1 PXAT 1000", "SET session 1 PXAT 4102444800000"]);
    let aof = [before.clone(), commands(&["DEL old", "DEL session"])].concat();
    let run = rdbkit(&["export", "-", "--format", "keys", "--expiring", "--drop-expired", "--until-offset"]);
    assert_eq!(run.arg(before.len().to_string()).stdin(aof).exits(0).text(), "session\n");
}

#[test]
#[ignore = "needs real servers"]
fn a_connection_command_passes_only_for_servers_that_load_it() {
    let lines = [
        "AUTH a",
        "CLIENT SETNAME a",
        "CLUSTER INFO",
        "CONFIG GET dir",
        "DISCARD",
        "HELLO 3",
        "MONITOR",
        "POST /",
        "PSUBSCRIBE a",
        "PSYNC ? -1",
        "QUIT",
        "READONLY",
        "RESET",
        "SHUTDOWN NOW",
        "SUBSCRIBE a",
        "SYNC",
        "UNSUBSCRIBE",
        "WAIT 1 0",
        "WATCH a",
    ];
    for line in lines {
        let aof = commands(&["SET a 1", line, "SET b 2"]);
        let mut is_loaded_anywhere = false;
        for name in SERVERS {
            let is_loaded = Server::named(name).load_log(aof.clone()).start().is_ok();
            let check = rdbkit(&["check", "-", "--target", name]).stdin(aof.clone()).exits_one_of(&[0, 1]);
            assert!(is_loaded || check.status == 1, "{name} exits on {line}");
            is_loaded_anywhere |= is_loaded;
        }
        rdbkit(&["check", "-"]).stdin(aof).exits(i32::from(!is_loaded_anywhere));
    }
}

#[test]
fn a_bad_length_is_not_a_truncation_and_a_command_inside_a_value_is_not_a_write() {
    let queue = commands(&["DEL a"]).repeat(10);
    let changed = [&b"*3\r\n$3\r\nSET\r\n$1\r\nq\r\n$998\r\n"[..], &queue, &commands(&["SET b 1"])].concat();
    assert_eq!((codes(&changed, 1), repaired(&changed, &[])), (vec!["bad-command".to_owned()], None));
    let request = [&b"*3\r\n$3\r\nSET\r\n$1\r\nq\r\n$998\r\nHost: x\r\n"[..], &commands(&["FLUSHALL"]), b"more text"];
    assert_eq!(repaired(&[commands(&["SET a 1"]), request.concat()].concat(), &[]).unwrap(), ["a"]);
}

#[test]
fn the_remainder_of_a_misframed_last_command_is_not_dropped_as_a_truncated_tail() {
    let too_long = b"*3\r\n$3\r\nSET\r\n$1\r\nq\r\n$25\r\nv\r\n*3\r\n$3\r\nSET\r\n$1\r\nb\r\n$5\r\nvalue\r\n";
    let longer = [&b"*3\r\n$3\r\nSET\r\n$1\r\nq\r\n$72\r\n"[..], &[b'v'; 12], b"\r\n"].concat();
    for last in [&b"*2\r\n$3\r\nDEL\r\n$1\r\nb\r\n$1\r\nc\r\n"[..], too_long, &longer] {
        assert_eq!(repaired(&[&commands(&["SET a 1"]), last].concat(), &[]), None, "{}", last.escape_ascii());
    }
}

#[test]
fn an_aof_truncated_in_its_first_command_is_repaired_to_an_empty_one() {
    assert_eq!(repaired(b"*2\r\n$6\r\nSELE", &[]), Some(Vec::new()));
}
