//! Damage in the middle of a log.

use super::{overwritten, repair, replaced, salvage, with_keys};
use crate::support::rdb::Rdb;
use crate::support::resp::{commands, encode};
use crate::support::testdata;

const LOG: &str = "appendonly.aof";

/// These commands, with zeros in place of each that starts with `!`.
fn holed(lines: &[&str]) -> Vec<u8> {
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
        salvage(LOG, &holed(damaged)).assert_is(&commands(kept));
    }
}

#[test]
fn a_select_outlives_its_transaction_and_a_lost_one_is_a_doubt() {
    let repaired = salvage(LOG, &holed(&["MULTI", "SELECT 3", "!SET b 2", "EXEC", "SET c 3", "SELECT 1", "SET d 4"]));
    repaired.assert_is(&commands(&["SELECT 3", "SET c 3", "SELECT 1", "SET d 4"]));
    assert_eq!(repaired.each("doubtful", "kind"), ["database-in-doubt"]);
    assert_eq!(repaired.each("doubtful", "db"), [3]);
}

#[test]
fn commands_inside_a_value_are_not_run() {
    let (inner, before, after) = (commands(&["FLUSHALL"; 5]), commands(&["SET a 1"]), commands(&["SET z 9"]));
    for value in [inner.clone(), [b"from ", &inner[..], b" to"].concat()] {
        let carrier = encode([&b"SET"[..], b"carrier", &value]);
        // The count, then also the name, then also the value's length.
        for lost in [1, 12, carrier.len() - value.len() - 2] {
            let damaged = [before.clone(), overwritten(&carrier, 0, &vec![0; lost]), after.clone()].concat();
            salvage(LOG, &damaged).assert_is(&[&before[..], &after].concat());
        }
    }
    let carrier = encode([&b"SET"[..], b"carrier", &inner]);
    for missing in [2, 18, 20, 25] {
        repair(LOG, &[&before, &carrier[..carrier.len() - missing]].concat(), &[], 0).assert_is(&before);
    }
}

#[test]
fn a_length_that_was_changed_to_pass_the_end_is_not_taken_for_a_cut() {
    let damaged = replaced(&commands(&["SET a 1", "SET b 0123456789", "SET c 3"]), b"$10", b"$90");
    let repaired = salvage(LOG, &damaged);
    repaired.assert_is(&commands(&["SET a 1", "SET c 3"]));
    assert_eq!(repaired.each("lost", "key"), ["b"]);
}

#[test]
fn truncating_gives_up_all_from_the_first_damage_and_names_it() {
    let repaired = repair(LOG, &holed(&["SET a 1", "!SET b 2", "SET c 3", "MSET d 4 e 5"]), &["--truncate"], 0);
    repaired.assert_is(&commands(&["SET a 1"]));
    assert_eq!(repaired.report["lost"][0]["keys"], serde_json::json!(["c", "d", "e"]));
}

#[test]
fn a_log_whose_start_is_zeroed_keeps_the_rest() {
    salvage(LOG, &holed(&["!SELECT 0", "!SET a 1", "SET b 2"])).assert_is(&commands(&["SET b 2"]));
}

#[test]
fn a_log_of_zeros_is_not_repaired_to_an_empty_one() {
    assert_eq!(repair(LOG, &[0; 9000], &["--salvage"], 1).report["verdict"], "unrepairable");
}

#[test]
fn a_preamble_and_its_commands_are_each_repaired() {
    let (dump, tail) =
        (with_keys(Rdb::redis(9).aux("aof-preamble", "1"), 0..50).finish(), commands(&["SELECT 0", "SET a 1"]));
    let sound = [&dump[..], &tail].concat();
    for at in [2, 40, 41, 300, dump.len() - 9, dump.len() - 1] {
        let damaged = [overwritten(&sound, at, &[sound[at] ^ 0x55]), b"*3\r\n$3\r\nSE".into()].concat();
        repair(LOG, &damaged, &[], 0).assert_is(&sound);
    }
    let repaired = salvage(LOG, &overwritten(&sound, dump.len() - 60, &[0; 60]));
    assert!(repaired.bytes.as_ref().unwrap().ends_with(&tail));
    assert_eq!(repaired.records().len(), 47 + 1);
}

#[test]
fn a_real_log_keeps_each_byte_before_a_cut_tail() {
    let log = testdata::read("redis-6.2/rdb-base.aof");
    repair(LOG, &[&log[..], b"#TS:17"].concat(), &[], 0).assert_is(&log);
}

#[test]
fn a_log_full_of_false_starts_is_searched_to_its_end() {
    let false_starts = b"*999999\r\n$10\r\n".repeat(150_000);
    let damaged = [commands(&["SET a 1"]), false_starts, b"?".repeat(20), commands(&["SET z 9"])].concat();
    assert_eq!(repair(LOG, &damaged, &["--salvage"], 0).records()[0]["key"], "a");
}

#[test]
fn renamed_commands_are_judged_by_their_own_names() {
    let renames = ["--rename-command", "SELECT=wähle", "--rename-command", "MSET=put"];
    let sound = commands(&["wähle 2", "put a 1"]);
    repair(LOG, &[&sound[..], b"*3\r\n"].concat(), &renames, 0).assert_is(&sound);
    let damaged = holed(&["wähle 2", "put a 1", "put b", "put c 3 d 4"]);
    let repaired = repair(LOG, &damaged, &[&renames[..], &["--truncate"]].concat(), 0);
    repaired.assert_is(&sound);
    assert_eq!(repaired.each("lost", "db"), [2]);
    assert_eq!(repaired.report["lost"][0]["keys"], serde_json::json!(["b", "c", "d"]));
}

#[test]
fn a_damaged_exec_does_not_pass_the_later_writes_off_as_unfinished() {
    let log = |exec: &str| commands(&["SET a 1", "MULTI", "SET b 2", exec, "SET c 3", "SET d 4"]);
    for exec in ["EXEB", "E\x01\x02C"] {
        salvage(LOG, &log(exec)).assert_is(&commands(&["SET a 1", "SET c 3", "SET d 4"]));
    }
    // A real EXEC shows that the transaction went on.
    let went_on = [log("EXEB"), commands(&["EXEC", "SET e 5", "SET f"])].concat();
    salvage(LOG, &went_on).assert_is(&commands(&["SET a 1", "SET e 5"]));
}
