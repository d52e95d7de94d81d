//! Names with spaces, quotes, accents, and bytes that are not UTF-8.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::process::Command;

use super::keys;
use crate::support::cli::{BINARY, rdbkit};
use crate::support::folder::Folder;
use crate::support::resp::commands;
use crate::support::server::Server;

const NAMES: [&[u8]; 4] =
    [b"my backup", "sauvegard\u{e9}e e\u{301} \u{65e5}".as_bytes(), b"Zo\xeb", b"it's \"a\" #1 $x"];

/// Runs `line` in `dir`, with `name` for each `%`.
fn run(dir: &Folder, name: &[u8], line: &str) -> crate::support::cli::Output {
    let arg = |arg: &str| OsString::from_vec(arg.split('%').map(str::as_bytes).collect::<Vec<_>>().join(name));
    rdbkit(&[]).args(line.split(' ').map(arg)).current_dir(dir.path()).exits(0)
}

fn dir_with_an_aof(name: &[u8]) -> Folder {
    let dir = Folder::new();
    dir.write("aof", commands(&["SET a 1", "SET b 2"]));
    run(&dir, name, "convert aof --to aof-dir --appendfilename % -o %");
    dir
}

#[test]
fn every_command_accepts_unusual_names() {
    for name in NAMES {
        let dir = dir_with_an_aof(name);
        for line in [
            "rewrite % --in-place --json",
            "repair % -o %.copy --json",
            "check %.copy/%.manifest --json --junit %.xml",
            "info % --json",
            "log %",
            "inspect %/%.2.base.rdb",
            "memory % -f html -o %.html",
            "export % -f parquet -o %.parquet",
            "split % -o %.dumps --json",
            "diff %.copy %.dumps/db-0.rdb",
            "check-aof %/%.manifest",
        ] {
            run(&dir, name, line);
        }
        assert_eq!(keys(&run(&dir, name, "export %.copy --until-offset %.2.incr.aof:0")), ["a", "b"]);
    }
}

#[test]
fn a_suggested_command_can_be_pasted_into_a_shell() {
    for name in NAMES.map(OsStr::from_bytes) {
        let dir = Folder::new();
        std::fs::write(dir.path().join(name), [commands(&["SET a 1"]), b"*3".into()].concat()).unwrap();
        let output = rdbkit(&["check"]).arg(name).current_dir(dir.path()).exits(1);
        let printed = format!("{}{}", output.text(), output.stderr);
        let suggested = printed.split('`').find_map(|text| text.strip_prefix("rdbkit repair ")).unwrap();
        let script = format!("\"$0\" repair {suggested} -o repaired");
        let output = Command::new("bash").args(["-c", &script, BINARY]).current_dir(dir.path()).output().unwrap();
        assert!(dir.join("repaired").exists(), "{script}: {output:?}");
    }
}

#[test]
#[ignore = "needs real servers"]
fn a_server_finds_the_files_that_our_manifest_lists() {
    for name in NAMES {
        let dir = dir_with_an_aof(name);
        let name = OsStr::from_bytes(name);
        let server = Server::named("redis-8.2").flags([OsStr::new("--appendfilename"), name]);
        assert_eq!(server.load(dir.path().join(name)).start().unwrap().client().call(["DBSIZE"]).int(), 2);
    }
}
