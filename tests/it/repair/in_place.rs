//! A plan changes nothing, and an in-place repair saves what it replaces.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use super::{overwritten, with_keys};
use crate::support::cli::rdbkit;
use crate::support::rdb::Rdb;
use crate::support::resp::commands;

#[test]
fn a_plan_changes_nothing_and_truncating_saves_the_tail() {
    let dir = tempfile::tempdir().unwrap();
    let valid = commands(&["SET a 1"]);
    let aof = dir.path().join("appendonly.aof");
    let damaged = [&valid[..], b"*3\r\n$3"].concat();
    fs::write(&aof, &damaged).unwrap();
    assert!(rdbkit(&["repair"]).arg(dir.path()).exits(1).stderr.contains("--in-place"));
    assert_eq!((fs::read(&aof).unwrap(), dir.path().read_dir().unwrap().count()), (damaged, 1));

    for verdict in ["repaired", "sound"] {
        assert_eq!(rdbkit(&["repair", "--in-place", "--json"]).arg(dir.path()).exits(0).json()["verdict"], verdict);
        assert_eq!((fs::read(&aof).unwrap(), dir.path().read_dir().unwrap().count()), (valid.clone(), 2));
    }
    assert_eq!(fs::read(dir.path().join("before-repair-1/appendonly.aof.from-27")).unwrap(), b"*3\r\n$3");
}

#[test]
fn a_replaced_file_is_saved_each_time_and_keeps_its_mode() {
    let dir = tempfile::tempdir().unwrap();
    let valid = with_keys(Rdb::redis(11), 0..9).finish();
    let dump = dir.path().join("dump.rdb");
    for round in 1..=2 {
        let damaged = overwritten(&valid, 20 + round, b"?");
        fs::write(&dump, &damaged).unwrap();
        fs::set_permissions(&dump, Permissions::from_mode(0o640)).unwrap();
        rdbkit(&["repair", "--in-place"]).arg(&dump).exits(0);
        assert_eq!(fs::read(&dump).unwrap(), valid);
        assert_eq!(dump.metadata().unwrap().permissions().mode() & 0o777, 0o640);
        assert_eq!(fs::read(dir.path().join(format!("before-repair-{round}/dump.rdb"))).unwrap(), damaged);
    }
}

#[test]
fn an_output_that_is_the_input_is_refused() {
    let dir = tempfile::tempdir().unwrap();
    let aof = dir.path().join("appendonly.aof");
    let damaged = [commands(&["SET a 1"]), b"*3".into()].concat();
    fs::write(&aof, &damaged).unwrap();
    rdbkit(&["repair", "--force", "-o"]).arg(&aof).arg(&aof).exits(2);
    assert_eq!(fs::read(&aof).unwrap(), damaged);
}

#[test]
fn a_data_directory_before_the_first_start_needs_nothing() {
    let dir = tempfile::tempdir().unwrap();
    assert!(rdbkit(&["repair", "--in-place"]).arg(dir.path()).exits(0).text().contains("nothing to do"));
}
