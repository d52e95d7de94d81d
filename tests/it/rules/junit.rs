//! `check --junit`

use std::fs;

use super::with_keys;
use crate::support::cli::rdbkit;
use crate::support::folder::Folder;
use crate::support::rdb::Rdb;

#[test]
fn each_source_is_a_suite_and_each_rule_a_case() {
    let dir = Folder::new();
    dir.write("good", with_keys(2));
    dir.write("a&b", Rdb::redis(9).string("</failure>\x01\u{ffff}", "too long").finish());
    dir.write("cut", &with_keys(3)[..20]);
    let check = rdbkit(&["check", "good", "a&b", "cut", "absent", "--max-key-size", "4", "--junit", "report.xml"]);
    check.current_dir(dir.path()).exits(2);
    let xml = fs::read_to_string(dir.join("report.xml")).unwrap();
    for expected in [
        r#"<testsuites name="rdbkit check" tests="8" failures="2" errors="1" skipped="2">"#,
        r#"<testcase classname="good" name="max-key-size"></testcase>"#,
        r#"<testcase classname="a&amp;b" name="max-key-size"><failure type="key-too-large""#,
        r"key &quot;&lt;/failure&gt;\x01\u{ffff}&quot;",
        r#"<testcase classname="cut" name="sound"><failure type="truncated""#,
        r#"<testcase classname="cut" name="max-key-size"><skipped "#,
        r#"<testcase classname="absent" name="sound"><error "#,
    ] {
        assert!(xml.contains(expected), "no {expected} in\n{xml}");
    }
}

#[test]
fn the_report_replaces_a_file_only_with_force_and_never_an_input() {
    let dir = Folder::new();
    let files = ["source", "older", "report"].map(|name| dir.write(name, with_keys(1)));
    let check = |junit| rdbkit(&["check", "source", "--baseline", "older", "--junit", junit]).current_dir(dir.path());
    check("report").exits(2);
    check("source").arg("--force").exits(2);
    check("older").arg("--force").exits(2);
    assert!(files.iter().all(|file| fs::read(file).unwrap() == with_keys(1)));
    check("report").arg("--force").exits(0);
    assert!(fs::read(&files[2]).unwrap().starts_with(b"<?xml"));
    assert_eq!(dir.names(), ["older", "report", "source"]);
}
