//! Text files, paths and option values, as people really save and type them.

mod json;
mod manifests;
mod option_files;
mod options;
mod paths;

use serde_json::Value;

use crate::support::cli::Output;

/// Returns `text`, whose lines end in LF, in each form that editors and shells save it in. None changes its meaning.
fn text_encodings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let marked = format!("\u{feff}{text}");
    let crlf = text.replace('\n', "\r\n");
    vec![
        ("plain", text.into()),
        ("CRLF", crlf.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no last line end", text.trim_end().into()),
        ("a blank last line", format!("{text}\n").into()),
        ("a byte-order mark", marked.clone().into()),
        ("PowerShell's UTF-16", utf16(&format!("\u{feff}{crlf}"), u16::to_le_bytes)),
        ("big-endian UTF-16", utf16(&marked, u16::to_be_bytes)),
        ("unmarked UTF-16", utf16(text, u16::to_le_bytes)),
        ("unmarked big-endian UTF-16", utf16(text, u16::to_be_bytes)),
    ]
}

/// Returns the forms of [`text_encodings`], plus forms with the white space that typing and pasting add.
fn text_variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let spacings = [
        ("trailing spaces", text.replace('\n', " \t\n")),
        ("indented", text.lines().map(|line| format!("  {line}\n")).collect()),
        ("blank lines", format!("\n{}", text.replace('\n', "\n \n"))),
        ("CR before CRLF", text.replace('\n', "\r\r\n")),
    ];
    text_encodings(text).into_iter().chain(spacings.map(|(name, text)| (name, text.into()))).collect()
}

/// Returns the sorted key names of an export.
fn keys(output: &Output) -> Vec<String> {
    let name = |record: &Value| record["key"].as_str().unwrap().to_owned();
    let mut keys: Vec<_> = output.records().iter().map(name).collect();
    keys.sort();
    keys
}
