//! Selections, limits and edits on `export`, the short forms of options, and help that fits.

use crate::support::cli::rdbkit;
use crate::support::rdb::Rdb;
use crate::support::resp::commands;
use crate::support::testdata;

fn dump_of(names: &[&[u8]]) -> Vec<u8> {
    names.iter().fold(Rdb::redis(11), |dump, name| dump.string(name, "v")).finish()
}

fn export_keys(source: &[u8], options: &[&str]) -> String {
    rdbkit(&["export", "-", "--format", "keys"]).args(options).stdin(source).exits(0).text().to_owned()
}

#[test]
fn a_limit_gives_the_first_selected_keys_across_batches() {
    let dump = (0..60_000).fold(Rdb::redis(11), |dump, index| dump.string(format!("k{index}"), [b'v'; 80])).finish();
    let all = export_keys(&dump, &["--exclude", "*7"]);
    for limit in [0, 1, 40_001, 54_000, 99_999] {
        let limited = export_keys(&dump, &["--exclude", "*7", "--limit", &limit.to_string()]);
        assert!(limited.lines().eq(all.lines().take(limit)), "--limit {limit}");
    }
}

#[test]
fn a_limit_ends_every_format_properly_and_still_finds_later_damage() {
    let sample = testdata::read("sample.rdb");
    let array = rdbkit(&["export", "-", "-f", "json", "--limit", "3"]).stdin(sample.clone()).exits(0).json();
    assert_eq!(array.as_array().unwrap().len(), 3);
    let resp = rdbkit(&["export", "-", "-f", "resp", "--limit", "3"]).stdin(sample.clone()).exits(0).stdout;
    assert_eq!(export_keys(&resp, &[]).lines().count(), 3);
    rdbkit(&["export", "-", "--limit", "1"]).stdin(&sample[..sample.len() - 20]).exits(1);
}

#[test]
fn keys_from_reads_a_list_as_people_save_it_and_lists_what_is_missing() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("keys.txt");
    let dump = dump_of(&["café €".as_bytes(), b"a*", b"ab", b"\xff\n"]);
    let text = "café €\r\na*\r\n\r\nbase64:/wo=\r\nabsent\r\na*";
    let utf16 = |order: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(order).collect();
    let windows_1252 = [b"caf\xe9 \x80", &text.as_bytes()["café €".len()..]].concat();
    let unix = text.replace('\r', "").into_bytes();
    for saved in
        [unix, format!("\u{feff}{text}").into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), windows_1252]
    {
        std::fs::write(&path, saved).unwrap();
        let output = rdbkit(&["export", "-", "-f", "keys", "--keys-from"]).arg(&path).stdin(dump.clone()).exits(0);
        assert_eq!(output.text(), "café €\na*\nbase64:/wo=\n");
        assert_eq!(output.stderr, "warning: 1 name from --keys-from not found:\n  \"absent\"\n");
    }
}

#[test]
fn an_empty_key_list_selects_nothing_and_stdin_is_not_shared() {
    let output = rdbkit(&["export", "--keys-from", "-"]).arg(testdata::path("sample.rdb")).exits(0);
    assert!(output.stdout.is_empty() && output.stderr.contains("names no key"), "{output:?}");
    assert!(rdbkit(&["export", "-", "--keys-from", "-"]).exits(2).stderr.contains("cannot be both"));
}

#[test]
fn persistent_and_expiring_divide_the_keys() {
    let dump = Rdb::redis(11).expire_ms(5).string("expiring", "v").string("persistent", "v").finish();
    assert_eq!(export_keys(&dump, &["--persistent"]), "persistent\n");
    assert_eq!(export_keys(&dump, &["--expiring"]), "expiring\n");
}

#[test]
fn export_edits_as_convert_does() {
    let edits = ["--rename-prefix", "user:=u/", "--map-db", "0=11", "--shift-expiry", "1h", "--drop-functions"];
    let tour = testdata::read("redis-8.2/tour.rdb");
    let converted = rdbkit(&["convert", "-", "-o", "-"]).args(edits).stdin(tour.clone()).exits(0).stdout;
    let exported = rdbkit(&["export", "-"]).args(edits).stdin(tour).exits(0);
    crate::support::records::assert_same_keys(
        &rdbkit(&["export", "-"]).stdin(converted).exits(0).records(),
        &exported.records(),
    );
    assert_eq!(exported.json_lines().len(), exported.records().len());
}

#[test]
fn an_edit_that_merges_two_keys_stops_an_export_before_it_prints() {
    let dump = dump_of(&[b"a:1", b"b:1"]);
    let refused = rdbkit(&["export", "-", "--rename-prefix", "a=b"]).stdin(dump.clone()).exits(1);
    assert!(refused.stdout.is_empty() && refused.stderr.contains("[conflict]"), "{refused:?}");
    assert_eq!(export_keys(&dump, &["--rename-prefix", "a=b", "--on-conflict", "last"]), "b:1\n");
}

#[test]
fn since_takes_an_age() {
    let aof =
        [b"#TS:1797820000\r\n", &commands(&["DEL old"])[..], b"#TS:1797829000\r\n", &commands(&["DEL new"])].concat();
    let output = rdbkit(&["log", "-", "--since", "1h", "--now", "1797829200"]).stdin(aof).exits(0);
    assert!(output.text().ends_with("\"DEL\" \"new\"\n") && output.text().lines().count() == 1, "{output:?}");
}

#[test]
fn a_quiet_check_speaks_only_of_failure() {
    let valid = rdbkit(&["check", "-q"]).arg(testdata::path("redis-8.2/rdb-base/appendonly.aof.2.base.rdb")).exits(0);
    assert!(valid.stdout.is_empty() && valid.stderr.is_empty(), "{valid:?}");
    let damaged = rdbkit(&["check", "-q", "-"]).stdin(&testdata::read("sample.rdb")[..500]).exits(1);
    assert!(damaged.stdout.is_empty() && damaged.stderr.contains("error[truncated]"), "{damaged:?}");
}

#[test]
fn check_does_not_present_the_keys_of_a_base_as_those_of_the_aof() {
    let aof = [Rdb::redis(11).aux("aof-base", "1").finish(), commands(&["SET a 1", "SET b 2"])].concat();
    let output = rdbkit(&["check", "-"]).stdin(aof).exits(0);
    assert!(output.text().contains("AOF of 2 commands after an empty") && !output.text().contains("key"), "{output:?}");
}

#[test]
fn a_source_to_download_gets_the_pipe_that_reads_it() {
    for (args, pipe) in [
        (&["check", "s3://b/dump.rdb", "--json"][..], "aws s3 cp s3://b/dump.rdb - | rdbkit check - --json"),
        (&["info", "gs://b/dump.rdb"], "gcloud storage cat gs://b/dump.rdb | rdbkit info -"),
        (&["export", "https://u:secret@h.invalid/d?sig=secret"], "curl -fsSL URL | rdbkit export -"),
        (&["repair", "s3://b/1", "--in-place"], "| rdbkit repair - -o OUT"),
        (&["convert", "-", "-o", "s3://b/1"], "-o - | aws s3 cp - URL"),
        (&["diff", "s3://b/1", "s3://b/2"], "rdbkit diff <(aws s3 cp s3://b/1 -) <(aws s3 cp s3://b/2 -)"),
    ] {
        let stderr = rdbkit(args).exits(2).stderr;
        assert!(stderr.contains(pipe) && !stderr.contains("secret"), "{stderr}");
    }
}

#[test]
fn short_help_fits_fifty_lines_of_eighty_columns() {
    let top = rdbkit(&["-h"]).env("COLUMNS", "200").exits(0);
    let listed = top.text().lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names: Vec<_> =
        listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help").collect();
    assert!(names.len() >= 15, "{names:?}");
    for args in names.iter().map(|name| vec![*name, "-h"]).chain([vec!["-h"]]) {
        let lines = rdbkit(&args).env("COLUMNS", "80").exits(0).text().lines().count();
        assert!(lines <= 50, "{args:?} has {lines} lines");
    }
}

#[test]
fn an_option_that_does_not_apply_is_hidden_but_accepted() {
    assert!(!rdbkit(&["inspect", "--help"]).exits(0).text().contains("--allow-loss"));
    rdbkit(&["inspect", "--allow-loss"]).arg(testdata::path("sample.rdb")).exits(0);
}

#[test]
fn a_diff_compares_a_key_that_the_selection_matches_on_only_one_side() {
    let directory = tempfile::tempdir().unwrap();
    let [before, after] = ["before.aof", "after.aof"].map(|name| directory.path().join(name));
    std::fs::write(&before, commands(&["SET a long-value", "SET gone long-value", "SADD other x"])).unwrap();
    std::fs::write(&after, commands(&["RPUSH a v", "PEXPIREAT a 4102444800000", "SADD other x"])).unwrap();
    for selection in [&["--persistent"][..], &["--type", "string"]] {
        let lines = rdbkit(&["diff", "--json"]).args([&before, &after]).args(selection).exits(1).json_lines();
        let changes: Vec<_> = lines.iter().map(|line| format!("{} {}", line["change"], line["key"])).collect();
        assert_eq!(changes, [r#""removed" "gone""#, r#""changed" "a""#], "{selection:?}");
    }
}

#[test]
fn stripped_expiries_are_not_reported_as_left_out() {
    let aof = commands(&["HSET h f v", "HPEXPIREAT h 4102444800000 FIELDS 1 f"]);
    for format in ["csv", "nested-json"] {
        assert_eq!(rdbkit(&["export", "-", "--strip-expiry", "-f", format]).stdin(aof.clone()).exits(0).stderr, "");
    }
}
