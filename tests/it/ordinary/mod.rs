//! Text files, paths and option values, as people really save and type them.

mod json;
mod manifests;
mod options;
mod paths;
mod settings;

use serde_json::Value;

use crate::support::cli::Output;

/// `text`, whose lines end in LF, as editors and shells save it. None of these changes what it says.
fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let (marked, crlf) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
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

/// Also with the white space that typing and pasting add.
fn savings_and_spacings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let spacings = [
        ("trailing spaces", text.replace('\n', " \t\n")),
        ("indented", text.lines().map(|line| format!("  {line}\n")).collect()),
        ("blank lines", format!("\n{}", text.replace('\n', "\n \n"))),
        ("CR before CRLF", text.replace('\n', "\r\r\n")),
    ];
    savings(text).into_iter().chain(spacings.map(|(name, text)| (name, text.into()))).collect()
}

/// The names of the keys of an export, sorted.
fn keys(output: &Output) -> Vec<String> {
    let name = |record: &Value| record["key"].as_str().unwrap().to_owned();
    let mut keys: Vec<_> = output.records().iter().map(name).collect();
    keys.sort();
    keys
}
