//! An edited manifest: `check` says what a server would, the readers read it, and `repair` mends it.

use super::{keys, savings_and_spacings};
use crate::support::cli::rdbkit;
use crate::support::folder::Folder;
use crate::support::resp::commands;
use crate::support::server::Server;

const MANIFEST: &str = "appendonly.aof.manifest";
/// No repair could guess these names.
const PLAIN: &str = "file \"the base\" seq 1 type b\nfile später seq 1 type i\n";

/// Each with the words that name its cause, if a server refuses or misreads it.
fn edits() -> Vec<(&'static str, Vec<u8>, Option<&'static str>)> {
    let cause = |name: &str| match name {
        "CR" => Some("carriage return"),
        "no last line end" => Some("no line end"),
        "a byte-order mark" => Some("byte-order mark"),
        _ => ["UTF-16", "blank"].into_iter().find(|words| name.contains(words)),
    };
    let typed = [
        ("keys in capitals", PLAIN.replace("file", "FILE").replace("seq", "Seq"), None),
        ("types as words", PLAIN.replace("type b", "type base").replace("type i", "type incr"), None),
        ("comments", format!("# by Zoë\n{PLAIN}# end"), None),
        ("types in capitals", PLAIN.replace("type i", "type I"), Some("capitals")),
        ("an indented comment", format!(" # note\n{PLAIN}"), Some("indented comment")),
        ("a comment after a line", PLAIN.replace("type b", "type b # it's old"), Some("ends in a comment")),
        ("a long comment", format!("#{}\n{PLAIN}", "-".repeat(1100)), Some("longer than 1024")),
        ("no-break spaces", PLAIN.replace(" seq", "\u{a0}seq"), Some("no-break space")),
        ("CR, then a last LF", PLAIN.replace('\n', "\r") + "\n", Some("carriage return")),
    ];
    let saved = savings_and_spacings(PLAIN).into_iter().map(|(name, text)| (name, text, cause(name)));
    saved.chain(typed.map(|(name, text, cause)| (name, text.into(), cause))).collect()
}

fn log_with(manifest: &[u8]) -> Folder {
    let folder = Folder::new();
    folder.write("the base", commands(&["SET a 1"]));
    folder.write("später", commands(&["SET b 2"]));
    folder.write(MANIFEST, manifest);
    folder
}

#[test]
fn it_is_damage_only_where_a_server_minds_and_is_read_and_mended_whole() {
    for (name, text, cause) in edits() {
        let log = log_with(&text);
        let run = |args: &[&str], status| rdbkit(args).current_dir(log.path()).exits(status);
        let report = run(&["check", "."], cause.is_some().into());
        assert!(report.text().contains(cause.unwrap_or("")), "{name}: {}", report.text());
        for source in [".", MANIFEST] {
            let output = run(&["export", source], 0);
            assert_eq!(keys(&output), ["a", "b"], "{name}");
            assert!(
                cause.map_or(output.stderr.is_empty(), |cause| output.stderr.contains(cause)),
                "{name}: {output:?}"
            );
        }
        // The real tool takes some of these for a log, and empties them.
        rdbkit(&["check-aof", "--fix", MANIFEST]).current_dir(log.path()).stdin("y\n").exits(cause.is_some().into());
        assert_eq!(std::fs::read(log.join(MANIFEST)).unwrap(), text, "{name}");

        run(&["repair", ".", "--in-place"], 0);
        run(&["check", "."], 0);
        assert_eq!(keys(&run(&["export", "."], 0)), ["a", "b"], "{name}");
    }
}

#[test]
fn one_whose_meaning_is_in_doubt_stops_a_reader() {
    for (text, cause) in [
        ("file the base seq 1 type b\n", "no quotes"),
        ("file \u{201c}später\u{201d} seq 1 type i\n", "not there"),
        // It was cut short, as the increment beside it shows.
        ("file \"the base\" seq 1 type b", "no line end"),
    ] {
        let log = log_with(text.as_bytes());
        log.write("appendonly.aof.1.incr.aof", commands(&["SET c 3"]));
        let output = rdbkit(&["export"]).arg(log.path()).exits(1);
        assert!(output.stdout.is_empty() && output.stderr.contains(cause), "{output:?}");
    }
}

#[test]
#[ignore = "needs real servers"]
fn servers_mind_the_same_edits_and_load_what_was_mended() {
    for server in ["redis-7.0", "redis-8.10", "valkey-9.1"] {
        for (name, text, cause) in edits() {
            let log = log_with(&text);
            let is_loaded_whole = |log| {
                Server::named(server).load(log).start().is_ok_and(|server| server.client().call(["DBSIZE"]).int() == 2)
            };
            assert_eq!(is_loaded_whole(log.path()), cause.is_none(), "{server}: {name}");
            rdbkit(&["repair", "--in-place"]).arg(log.path()).exits(0);
            assert!(is_loaded_whole(log.path()), "{server}: {name}");
        }
    }
}
