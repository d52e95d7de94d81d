//! The tree of prefixes.

use super::{FAR_MS, column, dump, memory, report};

#[test]
fn ids_are_folded_and_each_prefix_counts_its_never_expiring_bytes() {
    let bytes = (100..110).fold(dump(), |dump, id| {
        let dump = dump.expire_ms(FAR_MS).string(format!("user:{id}:cart"), "c".repeat(200));
        dump.string(format!("user:{id}:name"), "n").string(format!("feed/{id}"), "f")
    });
    let bytes = bytes.finish();
    let top = &report(&[], &bytes)["prefixes"];
    assert_eq!([column(top, "prefix"), column(top, "keys")], [["user:*", "feed/*"], ["20", "10"]]);
    let below = &top[0]["children"];
    assert_eq!(column(below, "prefix"), ["user:*:cart", "user:*:name"]);
    assert_eq!(column(below, "never_expiring_bytes"), ["0".to_owned(), below[1]["bytes"].to_string()]);
    assert_eq!(column(below, "max_missed_bytes"), ["0", "0"]);

    let shallow = report(&["--depth", "1", "--separator", ":", "--separator", "/"], &bytes);
    assert_eq!(column(&shallow["prefixes"], "prefix"), ["user", "feed"]);
}

#[test]
fn too_many_prefixes_give_marked_bounds_and_the_same_report_every_time() {
    let word =
        |number: u32| -> String { (0..5).map(|place| char::from(b'g' + (number >> (4 * place) & 15) as u8)).collect() };
    let mut bytes = dump();
    for number in 0..100_000 {
        bytes = bytes.string(format!("name:{}", word(number)), "v");
        if number % 100 == 0 {
            bytes = bytes.string(format!("name:steady:{number}"), "v");
        }
    }
    let bytes = bytes.string("name:late", "v".repeat(5000)).finish();
    let now = ["--now", "2030-01-01 00:00"];
    let first = report(&now, &bytes);
    let top = &first["prefixes"][0];
    let below = &first["prefixes"][0]["children"];
    assert!(top["keys"] == 101_001 && top["bytes"] == first["key_bytes"] && top["max_missed_bytes"] == 0);
    assert!(below[0]["prefix"] == "name:steady:*" && below[0]["keys"] == 1000 && below[0]["max_missed_bytes"] == 0);
    assert!(below[1]["prefix"] == "name:late" && below[1]["max_missed_bytes"] != 0);
    assert_eq!(first, report(&now, &bytes));
    assert!(memory(&[], &bytes).text().contains(">= marks a lower bound"));
}
