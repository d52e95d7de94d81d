//! Sparse arrays.

use super::replay;

/// Returns the values of the only key, each as `index=value`.
#[track_caller]
fn slots(lines: &[&str]) -> Vec<String> {
    let records = replay(lines);
    let slots = records[0]["value"].as_array().unwrap();
    slots.iter().map(|slot| format!("{}={}", slot["index"], slot["value"].as_str().unwrap())).collect()
}

#[test]
fn a_ring_that_changes_size_keeps_its_newest_values_in_order() {
    assert_eq!(slots(&["ARRING r 3 a b c d"]), ["0=d", "1=b", "2=c"]);
    assert_eq!(slots(&["ARRING r 3 a b c d", "ARRING r 5 e"]), ["0=b", "1=c", "2=d", "3=e"]);
    assert_eq!(slots(&["ARRING r 3 a b c d", "ARRING r 2 e"]), ["0=e", "1=d"]);
    assert_eq!(slots(&["ARRING r 3 a b c d", "ARDEL r 1", "ARRING r 5 e"]), ["0=c", "1=d", "2=e"]);
}

#[test]
fn a_write_that_would_pass_the_last_index_writes_nothing() {
    let aof = ["ARSET a 0 x", "ARSET a 18446744073709551614 y z", "ARSEEK a 18446744073709551614", "ARINSERT a y z"];
    assert_eq!(slots(&aof), ["0=x"]);
    assert_eq!(slots(&[&aof[..], &["ARINSERT a y"]].concat()), ["0=x", "18446744073709551614=y"]);
}

#[test]
fn the_cursor_is_reset_when_the_last_value_is_deleted() {
    assert_eq!(slots(&["ARINSERT a x y", "ARDELRANGE a 18446744073709551614 0", "ARINSERT a z"]), ["0=z"]);
}
