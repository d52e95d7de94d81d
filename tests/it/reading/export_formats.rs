//! The exact text of each export format.

use serde_json::json;

use super::{FAR_MS, csv_rows, dump, records, run};
use crate::support::packed::listpack;
use crate::support::rdb::{string, strings, tag};

#[track_caller]
fn exported(format: &str, bytes: &[u8]) -> String {
    run(&["export", "--format", format], bytes, 0).text().to_owned()
}

fn shop() -> Vec<u8> {
    let bytes = dump(11).expire_ms(FAR_MS).string("s", "v").key(tag::LIST, "l", strings(&["a", "b"])).select_db(3);
    let bytes = bytes.key(tag::ZSET_LISTPACK, "z", string(listpack(["m", "1.5"]))).key(tag::SET, "t", strings(&["x"]));
    bytes.key(tag::HASH_LISTPACK, "h", string(listpack(["f", "7"]))).finish()
}

#[test]
fn awkward_bytes_become_strict_json_that_reads_back() {
    let items: [&[u8]; 5] = [br#"["WW"]"#, b"\x1a", "ü".as_bytes(), b"\xcc\x9c\x01\xff", b"base64:"];
    let record = &records(&dump(6).key(tag::LIST, b"\xff", strings(&items)).finish())[0];
    assert_eq!(record["key"], "base64:/w==");
    assert_eq!(record["value"], json!([r#"["WW"]"#, "\u{1a}", "ü", "base64:zJwB/w==", "base64:YmFzZTY0Og=="]));
}

#[test]
fn csv_has_a_row_for_each_element() {
    let rows =
        "0,s,string,4102444800000,,v\n0,l,list,,0,a\n0,l,list,,1,b\n3,z,zset,,m,1.5\n3,t,set,,,x\n3,h,hash,,f,7\n";
    assert_eq!(exported("csv", &shop()), format!("db,key,type,expires_at_ms,field,value\n{rows}"));
}

#[test]
fn a_csv_cell_is_quoted_where_it_must_be() {
    let text = exported("csv", &dump(11).string("test,1,2", "a\"b\nc").finish());
    assert!(text.ends_with("0,\"test,1,2\",string,,,\"a\"\"b\nc\"\n"), "{text}");
}

#[test]
fn a_formula_is_escaped_unless_raw_cells_are_requested() {
    let items = ["=1+1", "@A1", "-1+1", "-1.5", "+7"];
    let bytes = dump(6).key(tag::LIST, "k", strings(&items)).finish();
    let cells =
        |args: &[&str]| csv_rows(&run(args, &bytes, 0)).into_iter().map(|row| row[5].clone()).collect::<Vec<_>>();
    assert_eq!(cells(&["export", "-f", "csv"]), ["'=1+1", "'@A1", "'-1+1", "-1.5", "+7"]);
    assert_eq!(cells(&["export", "-f", "csv", "--raw-cells"]), items);
}

#[test]
fn nested_json_has_an_object_for_each_database_and_says_what_it_leaves_out() {
    let output = run(&["export", "--format", "nested-json"], &shop(), 0);
    assert_eq!(output.json(), json!([{"s": "v", "l": ["a", "b"]}, {"z": {"m": "1.5"}, "t": ["x"], "h": {"f": "7"}}]));
    assert!(output.stderr.contains("expiries: \"s\""), "{output:?}");
}

#[test]
fn a_name_is_always_one_line() {
    assert_eq!(exported("keys", &dump(11).string("a b", "").string("a\nb", "").finish()), "a b\nbase64:YQpi\n");
}

#[test]
fn a_dump_with_no_keys_gives_a_valid_empty_document() {
    let texts = ["jsonl", "json", "nested-json", "keys"].map(|format| exported(format, &dump(11).finish()));
    assert_eq!(texts, ["", "[\n]\n", "[\n]\n", ""]);
}
