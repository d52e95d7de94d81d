//! Escape codes, formulas and markup in a source are printed as plain text by every command.

use crate::support::cli::rdbkit_capped;
use crate::support::folder::Folder;
use crate::support::packed::listpack;
use crate::support::rdb::{Rdb, string, strings, tag};
use crate::support::resp::encode;

/// Clears the screen in both the 7-bit and 8-bit forms, rings the bell, returns the carriage and reverses the text.
const EVIL: &str = "=1+1\x1b[2J\u{9b}2J\x07\r\u{202e}\u{2067}<img>&";
const DANGERS: [&str; 6] = ["\x1b[2J", "\u{9b}", "\x07", "\r", "\u{202e}", "\u{2067}"];

const COMMANDS: [&str; 20] = [
    "check",
    "check --replay --target redis-5.0 --max-key-size 1",
    "check --json",
    "check --junit report.xml",
    "info",
    "info --json",
    "export",
    "export --format nested-json",
    "export --format keys",
    "convert --target redis-5.0 -o output",
    "split --shards 2 -o output",
    "rewrite -o output",
    "diff other",
    "diff --json other",
    "log",
    "log --stats",
    "inspect",
    "memory",
    "memory --format html",
    "repair --salvage -o output",
];

fn dump(value: &str) -> Rdb {
    let name = |suffix: &str| format!("{EVIL}:{suffix}");
    Rdb::redis(11)
        .aux("redis-ver", EVIL)
        .aux("repl-id", EVIL)
        .aux(EVIL, EVIL)
        .string(EVIL, value)
        .key(tag::LIST, name("list"), strings(&[EVIL, value]))
        .key(tag::HASH_LISTPACK, name("hash"), string(listpack([EVIL, value])))
}

fn aof() -> Vec<u8> {
    let commands = [
        &["SET", EVIL, EVIL][..],
        &["LPUSH", EVIL, EVIL],
        &["XGROUP", "CREATE", "x", EVIL, "0", "MKSTREAM"],
        &["XGROUP", "SETID", "x", &EVIL[1..], "0"],
        &["EVAL", "error(ARGV[1])", "0", EVIL],
        &["DEL", EVIL],
    ];
    commands.into_iter().flat_map(encode).collect()
}

/// Returns valid sources, and sources for each kind of message that quotes its input.
fn sources() -> Vec<Vec<u8>> {
    let in_json = serde_json::to_string(EVIL).unwrap();
    vec![
        dump(EVIL).finish(),
        dump(EVIL).function(&format!("#!lua name={}\n", EVIL.replace('\r', ""))).finish(),
        dump(EVIL).string(EVIL, "again").key(tag::SET, &EVIL[1..], strings(&[EVIL, EVIL])).finish(),
        dump(EVIL).key(tag::SET_LISTPACK, &EVIL[1..], string(EVIL)).unfinished(),
        aof(),
        [aof(), encode([EVIL]), format!("#TS:{EVIL}\r\n").into(), encode(["XGROUP", EVIL]), EVIL.into()].concat(),
        format!("file \"{EVIL}\" seq 1 type i\nfile a seq \"{EVIL}\" type i\n").into(),
        format!(r#"{{"key":{in_json},"type":"string","value":"v",{in_json}:1}}"#).into(),
        format!(r#"{{"key":{in_json},"type":{in_json},"value":"v"}}"#).into(),
        format!(r#"{{"key":"k","type":"zset","value":[{{"member":"m","score":{in_json}}}]}}"#).into(),
        EVIL.into(),
    ]
}

#[test]
fn neither_a_source_nor_its_name_can_inject_escape_codes_or_markup() {
    let mut leaks = Vec::new();
    for source in sources() {
        for line in COMMANDS.iter().chain(&["check-rdb", "check-aof"]) {
            let dir = Folder::new();
            let name = format!("{EVIL}.aof");
            dir.write(&name, &source);
            dir.write("other", dump("plain").finish());
            // Without colour, escape codes are stripped from some outputs whether they were escaped or not.
            let run = rdbkit_capped(&[]).args(line.split(' ')).arg(name).env("CLICOLOR_FORCE", "1");
            let output = run.current_dir(dir.path()).exits_one_of(&[0, 1, 2]);
            assert!(!output.stderr.contains("Usage:"), "{line}: {}", output.stderr);
            let xml = line.contains("junit").then(|| std::fs::read_to_string(dir.join("report.xml")).unwrap());
            let xml = xml.unwrap_or_default();
            for (text, is_markup) in [(output.text(), line.contains("html")), (&output.stderr, false), (&xml, true)] {
                let leaks_in = |printed: &&str| {
                    DANGERS.iter().any(|danger| printed.contains(danger)) || is_markup && printed.contains("<img")
                };
                leaks.extend(
                    text.split('\n')
                        .filter(leaks_in)
                        .map(|printed| format!("{line}: {:.300}", printed.escape_debug().to_string())),
                );
            }
        }
    }
    assert!(leaks.is_empty(), "{}", leaks.join("\n"));
}

#[test]
fn no_cell_of_any_column_starts_a_formula() {
    for command in ["export", "memory"] {
        let output = rdbkit_capped(&[command, "-", "--format", "csv"]).stdin(dump(EVIL).finish()).exits(0);
        let rows: Vec<_> = csv::Reader::from_reader(&output.stdout[..]).into_records().map(Result::unwrap).collect();
        let cells: Vec<_> = rows.iter().flatten().filter(|cell| cell.contains("=1+1")).collect();
        assert!(cells.len() >= 3 && cells.iter().all(|cell| cell.starts_with("'=")), "{cells:?}");
    }
}
