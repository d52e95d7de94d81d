//! AOFs that are valid, although they look unusual.

use serde_json::json;

use super::{assert_valid, codes, dump, report};
use crate::support::cli::rdbkit;
use crate::support::resp::{commands, encode};

#[test]
fn an_aof_of_set_file_file_is_not_a_manifest() {
    let report = assert_valid(&commands(&["SET file file"]));
    assert_eq!((&report["kind"], &report["commands"]), (&json!("aof"), &json!(1)));
}

#[test]
fn a_preamble_with_no_checksum_is_followed_by_commands() {
    let report =
        assert_valid(&[dump(9).string("k", "v").finish_with_zero_checksum(), commands(&["DEL a", "DEL b"])].concat());
    assert_eq!((&report["checksum"], &report["keys"], &report["commands"]), (&json!("absent"), &json!(1), &json!(2)));
}

#[test]
fn annotations_are_not_commands_and_a_bad_time_is_a_warning() {
    let aof = |line: &str| [line.as_bytes(), &commands(&["MULTI", "DEL k", "exec"]), b"# note\r\n"].concat();
    assert_eq!(assert_valid(&aof("#TS:1700000000\r\n"))["commands"], 3);
    assert_eq!(codes(&report(&aof("#TS:soon\r\n"), 0)), ["bad-annotation"]);
}

#[test]
fn commands_may_be_longer_than_a_block() {
    let long_arg = encode([&b"SET"[..], b"k", &vec![b'x'; 1_500_000]]);
    let many_args = encode(["RPUSH", "k"].into_iter().chain(std::iter::repeat_n("item", 100_000)));
    let short = commands(&["DEL k"]).repeat(20_000);
    assert_eq!(
        assert_valid(&[&long_arg[..], &short, &many_args, &long_arg, &short, &many_args].concat())["commands"],
        40_004
    );
}

#[test]
fn values_full_of_resp_are_not_commands() {
    let inner = commands(&["MULTI", "SET k v"]);
    let aof = (0..60).flat_map(|number| encode([&b"SET"[..], b"k", &inner.repeat(number * number % 37 * 50)]));
    let aof = [aof.collect(), encode([&b"SET"[..], b"k", &inner.repeat(20_000)])].concat();
    assert_eq!(assert_valid(&aof)["commands"], 61);
}

#[test]
fn an_aof_from_a_long_pipe_is_checked_and_then_replayed() {
    let aof = [encode([&b"SET"[..], b"k", &vec![b'x'; 5 << 20]]), commands(&["SET other 1", "DEL k"])].concat();
    for (options, keys) in [(&["--replay"][..], 1), (&["--skip", "del"], 2)] {
        let report = rdbkit(&["check", "--json", "-"]).args(options).stdin(aof.clone()).exits(0).json();
        assert_eq!(report["replayed_keys"], keys);
    }
}
