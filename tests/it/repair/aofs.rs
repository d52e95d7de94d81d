//! Damage in the middle of an AOF.

use super::{overwritten, repair, replaced, salvage, with_keys};
use crate::support::rdb::Rdb;
use crate::support::resp::{commands, encode};
use crate::support::testdata;

const AOF: &str = "appendonly.aof";

/// Encodes these commands, with zeros in place of each that starts with `!`.
fn with_zeroed_commands(lines: &[&str]) -> Vec<u8> {
    let line = |line: &&str| line.strip_prefix('!').map_or(commands(&[line]), |lost| vec![0; commands(&[lost]).len()]);
    lines.iter().flat_map(line).collect()
}

#[test]
fn half_a_transaction_is_never_applied() {
    for (damaged, kept) in [
        (&["SET a 1", "MULTI", "SET b 2", "!SET c 3", "SET d 4", "EXEC", "SET e 5"][..], &["SET a 1", "SET e 5"][..]),
        (&["SET a 1", "!MULTI", "SET b 2", "!SET c 3", "SET d 4", "EXEC", "SET e 5"], &["SET a 1", "SET e 5"]),
        (&["MULTI", "SET b 2", "!EXEC", "SET e 5", "MULTI", "EXEC"], &["SET e 5", "MULTI", "EXEC"]),
        (&["MULTI", "SET b 2", "SET c", "EXEC", "SET e 5"], &["SET e 5"]),
        (&["MULTI", "SET b 2", "MULTI", "SET c 3", "EXEC"], &["MULTI", "SET c 3", "EXEC"]),
    ] {
        salvage(AOF, &with_zeroed_commands(damaged)).assert_is(&commands(kept));
    }
}

#[test]
fn a_select_outlives_its_dropped_transaction_and_the_database_is_doubtful() {
    let repaired = salvage(
        AOF,
        &with_zeroed_commands(&["MULTI", "SELECT 3", "!SET b 2", "EXEC", "SET c 3", "SELECT 1", "SET d 4"]),
    );
    repaired.assert_is(&commands(&["SELECT 3", "SET c 3", "SELECT 1", "SET d 4"]));
    assert_eq!(repaired.each("doubtful", "kind"), ["database-in-doubt"]);
    assert_eq!(repaired.each("doubtful", "db"), [3]);
}

#[test]
fn commands_inside_a_value_are_not_run() {
    let inner = commands(&["FLUSHALL"; 5]);
    let before = commands(&["SET a 1"]);
    let after = commands(&["SET z 9"]);
    for value in [inner.clone(), [b"from ", &inner[..], b" to"].concat()] {
        let carrier = encode([&b"SET"[..], b"carrier", &value]);
        // The count, then also the name, then also the value's length.
        for lost in [1, 12, carrier.len() - value.len() - 2] {
            let damaged = [before.clone(), overwritten(&carrier, 0, &vec![0; lost]), after.clone()].concat();
            salvage(AOF, &damaged).assert_is(&[&before[..], &after].concat());
        }
    }
    let carrier = encode([&b"SET"[..], b"carrier", &inner]);
    for missing in [2, 18, 20, 25] {
        repair(AOF, &[&before, &carrier[..carrier.len() - missing]].concat(), &[], 0).assert_is(&before);
    }
}

#[test]
fn a_length_changed_to_pass_the_end_is_not_mistaken_for_a_truncation() {
    let damaged = replaced(&commands(&["SET a 1", "SET b 0123456789", "SET c 3"]), b"$10", b"$90");
    let repaired = salvage(AOF, &damaged);
    repaired.assert_is(&commands(&["SET a 1", "SET c 3"]));
    assert_eq!(repaired.each("lost", "key"), ["b"]);
}

#[test]
fn truncate_drops_everything_from_the_first_damage_and_lists_the_keys() {
    let repaired =
        repair(AOF, &with_zeroed_commands(&["SET a 1", "!SET b 2", "SET c 3", "MSET d 4 e 5"]), &["--truncate"], 0);
    repaired.assert_is(&commands(&["SET a 1"]));
    assert_eq!(repaired.report["lost"][0]["keys"], serde_json::json!(["c", "d", "e"]));
}

#[test]
fn an_aof_whose_start_is_zeroed_keeps_the_rest() {
    salvage(AOF, &with_zeroed_commands(&["!SELECT 0", "!SET a 1", "SET b 2"])).assert_is(&commands(&["SET b 2"]));
}

#[test]
fn an_aof_of_zeros_is_not_repaired_to_an_empty_one() {
    assert_eq!(repair(AOF, &[0; 9000], &["--salvage"], 1).report["verdict"], "unrepairable");
}

#[test]
fn a_preamble_and_its_commands_are_each_repaired() {
    let dump = with_keys(Rdb::redis(9).aux("aof-preamble", "1"), 0..50).finish();
    let tail = commands(&["SELECT 0", "SET a 1"]);
    let valid = [&dump[..], &tail].concat();
    for at in [2, 40, 41, 300, dump.len() - 9, dump.len() - 1] {
        let damaged = [overwritten(&valid, at, &[valid[at] ^ 0x55]), b"*3\r\n$3\r\nSE".into()].concat();
        repair(AOF, &damaged, &[], 0).assert_is(&valid);
    }
    let repaired = salvage(AOF, &overwritten(&valid, dump.len() - 60, &[0; 60]));
    assert!(repaired.bytes.as_ref().unwrap().ends_with(&tail));
    assert_eq!(repaired.records().len(), 47 + 1);
}

#[test]
fn a_real_aof_keeps_every_byte_before_a_truncated_tail() {
    let aof = testdata::read("redis-6.2/rdb-base.aof");
    repair(AOF, &[&aof[..], b"#TS:17"].concat(), &[], 0).assert_is(&aof);
}

#[test]
fn an_aof_full_of_false_starts_is_searched_to_its_end() {
    let false_starts = b"*999999\r\n$10\r\n".repeat(150_000);
    let damaged = [commands(&["SET a 1"]), false_starts, b"?".repeat(20), commands(&["SET z 9"])].concat();
    assert_eq!(repair(AOF, &damaged, &["--salvage"], 0).records()[0]["key"], "a");
}

#[test]
fn renamed_commands_are_checked_as_their_originals() {
    let renames = ["--rename-command", "SELECT=wähle", "--rename-command", "MSET=put"];
    let valid = commands(&["wähle 2", "put a 1"]);
    repair(AOF, &[&valid[..], b"*3\r\n"].concat(), &renames, 0).assert_is(&valid);
    let damaged = with_zeroed_commands(&["wähle 2", "put a 1", "put b", "put c 3 d 4"]);
    let repaired = repair(AOF, &damaged, &[&renames[..], &["--truncate"]].concat(), 0);
    repaired.assert_is(&valid);
    assert_eq!(repaired.each("lost", "db"), [2]);
    assert_eq!(repaired.report["lost"][0]["keys"], serde_json::json!(["b", "c", "d"]));
}

#[test]
fn writes_after_a_damaged_exec_are_not_mistaken_for_an_open_transaction() {
    let aof = |exec: &str| commands(&["SET a 1", "MULTI", "SET b 2", exec, "SET c 3", "SET d 4"]);
    for exec in ["EXEB", "E\x01\x02C"] {
        salvage(AOF, &aof(exec)).assert_is(&commands(&["SET a 1", "SET c 3", "SET d 4"]));
    }
    // A valid EXEC later on shows that the transaction continued.
    let continued = [aof("EXEB"), commands(&["EXEC", "SET e 5", "SET f"])].concat();
    salvage(AOF, &continued).assert_is(&commands(&["SET a 1", "SET e 5"]));
}
