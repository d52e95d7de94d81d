//! JSON and JSON Lines as a source.

use serde_json::json;

use super::{text_encodings, text_variants};
use crate::support::cli::rdbkit;

#[test]
fn records_are_the_same_in_any_layout_and_text_encoding() {
    let records = [
        json!({"db": 0, "key": "naïve 🙂", "type": "string", "value": "a \"}\" b\\"}),
        json!({"db": 2, "key": "h", "type": "hash", "expires_at_ms": 4102444800000u64, "value": {"f": "base64:/w=="}}),
    ];
    let by_pandas = r#"{"value": "a \"}\" b\\", "type": "STRING ", "key": "na\u00efve \ud83d\ude42", "expires_at_ms": null}
        {"type":"hash","value":{"f":"base64:\/w=="},"expires_at_ms":4102444800000.0,"db":"2","key":"h"}"#;
    for layout in [
        records.iter().map(|record| format!("{record}\n")).collect(),
        records.iter().map(|record| format!("{record:#}\n")).collect(),
        format!("{:#}\n", json!(records)),
        format!("{by_pandas}\n"),
    ] {
        for (name, text) in text_variants(&layout) {
            assert_eq!(rdbkit(&["export", "-"]).stdin(text).exits(0).json_lines(), records, "{name}: {layout}");
        }
    }
}

#[test]
fn an_error_has_the_line_number_that_an_editor_shows() {
    for (name, text) in text_encodings("{\"key\":\"a\",\n\"type\":\"string\",\"value\":\"1\"}\n\n// note\n") {
        let message = rdbkit(&["export", "-"]).stdin(text).exits(1).stderr;
        assert!(message.contains("line 4: ") && message.contains("found `// note`"), "{name}: {message}");
    }
}

#[test]
fn input_that_is_not_a_json_export_is_refused_with_the_cause() {
    for (text, cause) in [
        (&b"// keys\n{\"key\":\"a\"}"[..], "comment"),
        (b"```json\n{\"key\":\"a\"}\n```", "Markdown"),
        (b"{'key': 'a'}", "double quotes"),
        (b"db,key,type,expires_at_ms,field,value\n", "CSV"),
        (b"\xff\xfe\0\0{\0\0\0", "UTF-32"),
        (br#"{"key":"a","type":"string","value":"1","expires_at_ms":1.5}"#, "expected an integer"),
        (br#"{"key":"a","type":"string","value":"1","expires_at_ms":"N/A"}"#, "expected an integer"),
        (br#"{"key":"a","type":"string","value":"1","db":-1}"#, "-1 is out of range"),
    ] {
        let message = rdbkit(&["export", "-"]).stdin(text).exits_one_of(&[1, 2]).stderr;
        assert!(message.contains(cause), "{message}");
    }
}
