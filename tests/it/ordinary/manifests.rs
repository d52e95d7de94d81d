//! An edited manifest: `check` reports what a server would reject, other commands read it, and `repair` corrects it.

use super::{keys, text_variants};
use crate::support::cli::rdbkit;
use crate::support::folder::Folder;
use crate::support::resp::commands;
use crate::support::server::Server;

const MANIFEST: &str = "appendonly.aof.manifest";
/// No repair could guess these names.
const PLAIN: &str = "file \"the base\" seq 1 type b\nfile später seq 1 type i\n";

/// Returns each edit's name and manifest, and the text that names the cause if a server rejects or misreads it.
fn edits() -> Vec<(&'static str, Vec<u8>, Option<&'static str>)> {
    let cause = |name: &str| match name {
        "CR" => Some("carriage return"),
        "no last line end" => Some("no line end"),
        "a byte-order mark" => Some("byte-order mark"),
        _ => ["UTF-16", "blank"].into_iter().find(|text| name.contains(text)),
    };
    let typed = [
        ("keys in capitals", PLAIN.replace("file", "FILE").replace("seq", "Seq"), None),
        ("types as words", PLAIN.replace("type b", "type base").replace("type i", "type incr"), None),
        ("comments", format!("# by Zoë\n{PLAIN}# end"), None),
        ("types in capitals", PLAIN.replace("type i", "type I"), Some("upper case")),
        ("an indented comment", format!(" # note\n{PLAIN}"), Some("indented comment")),
        ("a comment after a line", PLAIN.replace("type b", "type b # it's old"), Some("ends in a comment")),
        ("a long comment", format!("#{}\n{PLAIN}", "-".repeat(1100)), Some("longer than 1024")),
        ("no-break spaces", PLAIN.replace(" seq", "\u{a0}seq"), Some("no-break space")),
        ("CR, then a last LF", PLAIN.replace('\n', "\r") + "\n", Some("carriage return")),
    ];
    let saved = text_variants(PLAIN).into_iter().map(|(name, text)| (name, text, cause(name)));
    saved.chain(typed.map(|(name, text, cause)| (name, text.into(), cause))).collect()
}

fn aof_with_manifest(manifest: &[u8]) -> Folder {
    let dir = Folder::new();
    dir.write("the base", commands(&["SET a 1"]));
    dir.write("später", commands(&["SET b 2"]));
    dir.write(MANIFEST, manifest);
    dir
}

#[test]
fn an_edit_is_damage_only_if_a_server_rejects_it_and_is_read_and_repaired_without_loss() {
    for (name, text, cause) in edits() {
        let aof = aof_with_manifest(&text);
        let run = |args: &[&str], status| rdbkit(args).current_dir(aof.path()).exits(status);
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
        // redis-check-aof mistakes some of these for an AOF, and empties them.
        rdbkit(&["check-aof", "--fix", MANIFEST]).current_dir(aof.path()).stdin("y\n").exits(cause.is_some().into());
        assert_eq!(std::fs::read(aof.join(MANIFEST)).unwrap(), text, "{name}");

        run(&["repair", ".", "--in-place"], 0);
        run(&["check", "."], 0);
        assert_eq!(keys(&run(&["export", "."], 0)), ["a", "b"], "{name}");
    }
}

#[test]
fn an_ambiguous_manifest_stops_a_reader() {
    for (text, cause) in [
        ("file the base seq 1 type b\n", "no quotes"),
        ("file \u{201c}später\u{201d} seq 1 type i\n", "that file is missing"),
        // The incremental file beside it shows that this manifest was truncated.
        ("file \"the base\" seq 1 type b", "no line end"),
    ] {
        let aof = aof_with_manifest(text.as_bytes());
        aof.write("appendonly.aof.1.incr.aof", commands(&["SET c 3"]));
        let output = rdbkit(&["export"]).arg(aof.path()).exits(1);
        assert!(output.stdout.is_empty() && output.stderr.contains(cause), "{output:?}");
    }
}

#[test]
#[ignore = "needs real servers"]
fn servers_reject_the_same_edits_and_load_the_repaired_manifest() {
    for server in ["redis-7.0", "redis-8.10", "valkey-9.1"] {
        for (name, text, cause) in edits() {
            let aof = aof_with_manifest(&text);
            let loads_all_keys = |aof| {
                Server::named(server).load(aof).start().is_ok_and(|server| server.client().call(["DBSIZE"]).int() == 2)
            };
            assert_eq!(loads_all_keys(aof.path()), cause.is_none(), "{server}: {name}");
            rdbkit(&["repair", "--in-place"]).arg(aof.path()).exits(0);
            assert!(loads_all_keys(aof.path()), "{server}: {name}");
        }
    }
}
