//! Data directories as servers and people leave them, and configuration files as sources.

use std::fs;

use super::{INCREMENTAL, data_dir, dump_of, names};
use crate::support::cli::rdbkit;
use crate::support::codecs::gzip;
use crate::support::folder::{Folder, files_in};
use crate::support::rdb::Rdb;
use crate::support::resp::commands;

const NODE: &str = "a :0@0 myself,master - 0 0 0 connected\nvars currentEpoch 0 lastVoteEpoch 0\n";

#[test]
fn the_single_file_aof_is_read_after_an_unfinished_upgrade() {
    for manifest in ["file appendonly.aof seq 1 type b\n", "# nothing yet\n"] {
        let dir = Folder::new();
        dir.write("appendonly.aof", commands(&["SET a 1"]));
        dir.write("appendonlydir/appendonly.aof.manifest", manifest);
        assert_eq!(names(dir.path()), ["a"]);
        assert!(rdbkit(&["repair", "--in-place"]).arg(dir.path()).exits(0).stderr.contains("unfinished upgrade"));
    }
}

#[test]
fn no_repair_undoes_a_restore() {
    let dir = data_dir();
    dir.write("appendonlydir/appendonly.aof.5.base.rdb", dump_of("junk"));
    dir.write("appendonlydir/appendonly.aof.5.incr.aof", commands(&["SET more junk"]));
    let manifest = fs::read(dir.join("appendonlydir/appendonly.aof.manifest")).unwrap();
    for (bytes, options) in
        [(manifest.clone(), &[][..]), (manifest.clone(), &["--salvage"]), ([&manifest, &b"\n"[..]].concat(), &[])]
    {
        dir.write("appendonlydir/appendonly.aof.manifest", bytes);
        rdbkit(&["repair", "--in-place"]).arg(dir.path()).args(options).exits(0);
        assert_eq!(names(dir.path()), ["base", "later"]);
    }
}

#[test]
fn a_first_base_file_without_its_incremental_file_is_in_doubt() {
    let dir = Folder::new();
    dir.write("appendonly.aof.1.base.rdb", dump_of("a"));
    dir.write("appendonly.aof.2.incr.aof", commands(&["SET b 1"]));
    let report = rdbkit(&["repair", "--in-place", "--json"]).arg(dir.path()).exits(1).json();
    assert_eq!(report["doubtful"][0]["kind"], "part-in-doubt");
}

#[test]
fn a_new_aof_that_hides_a_dump_is_a_warning_with_a_fix() {
    let dir = Folder::new();
    dir.write("dump.rdb", dump_of("a"));
    let config = dir.write("redis.conf", "appendonly yes\n");
    assert_eq!(rdbkit(&["check", "--json"]).arg(&config).exits(1).finding_codes()[0], "hidden-dump");
    let manifest = "file appendonly.aof.1.base.rdb seq 1 type b\nfile appendonly.aof.1.incr.aof seq 1 type i\n";
    dir.write("appendonlydir/appendonly.aof.manifest", manifest);
    dir.write("appendonlydir/appendonly.aof.1.base.rdb", Rdb::redis(10).aux("aof-base", "1").finish());
    dir.write("appendonlydir/appendonly.aof.1.incr.aof", "");
    assert!(rdbkit(&["repair"]).arg(dir.path()).exits(0).stderr.contains("--to aof-dir"));
    dir.write("appendonlydir/appendonly.aof.1.incr.aof", commands(&["SET a 1"]));
    assert_eq!(rdbkit(&["check", "--json"]).arg(dir.path()).exits(0).findings().len(), 0);
}

#[test]
fn a_directory_of_individually_compressed_files_is_read_completely() {
    let plain = data_dir();
    let dir = Folder::new();
    for (name, bytes) in files_in(&plain.path()) {
        dir.write(&format!("{}.gz", name.display()), gzip(&bytes));
    }
    assert_eq!(names(dir.path()), ["base", "later"]);
    let out = Folder::new();
    rdbkit(&["repair", "-o"]).arg(out.join("appendonlydir")).arg(dir.path()).exits(0);
    assert_eq!(files_in(&out.path()), files_in(&plain.path()));
}

#[test]
fn a_new_cluster_node_is_accepted_but_its_config_and_databases_are_checked() {
    let dir = Folder::new();
    dir.write("nodes.conf", NODE);
    rdbkit(&["repair", "--in-place"]).arg(dir.path()).exits(0);
    dir.write("appendonly.aof", commands(&["SELECT 1", "SET a 1"]));
    assert_eq!(rdbkit(&["check", "--json"]).arg(dir.path()).exits(0).finding_codes(), ["target-databases"]);
    rdbkit(&["check", "--target", "redis-8.2"]).arg(dir.path()).exits(1);
    dir.write("nodes.conf", &NODE[..NODE.find("rs ").unwrap()]);
    assert!(rdbkit(&["repair", "--in-place"]).arg(dir.path()).exits(1).text().contains("nodes.conf"));
    assert_eq!(names(dir.path()), ["a"]);
}

#[test]
fn a_configuration_selects_the_file_to_load_in_any_text_encoding() {
    let data = data_dir();
    let etc = Folder::new();
    data.write("my cache.rdb", dump_of("cached"));
    etc.write("conf.d/b.conf", "DBFILENAME 'my cache.rdb'\r\n");
    etc.write("conf.d/a.conf", "dbfilename other.rdb\n");
    let text = format!(
        "{}dir \"{}\"\ninclude conf.d/*.conf\nappendonly yes\n",
        "# note\n".repeat(2000),
        data.path().display()
    );
    let text = text.replace("conf.d", &etc.join("conf.d").display().to_string());
    assert_eq!(names(etc.write("on", &text)), ["base", "later"]);
    let off = format!("{text}AppendOnly NO");
    let utf16: Vec<u8> = format!("\u{feff}{off}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [off.clone().into_bytes(), format!("\u{feff}{}", off.replace('\n', "\r\n")).into_bytes(), utf16] {
        assert_eq!(names(etc.write("off.conf", saved)), ["cached"]);
    }
}

#[test]
fn a_relative_dir_is_accepted_only_if_it_is_unambiguous() {
    let etc = Folder::new();
    let here = Folder::new();
    let config = etc.write("redis.conf", "dir ./\n");
    let keys = || rdbkit(&["export", "--format", "keys"]).arg(&config).current_dir(here.path());
    assert!(keys().exits(2).stderr.contains("relative"));
    here.write("dump.rdb", dump_of("here"));
    assert_eq!(keys().exits(0).text(), "here\n");
    etc.write("dump.rdb", dump_of("beside"));
    assert!(keys().exits(2).stderr.contains("both"));
}

#[test]
fn a_configuration_gives_renamed_commands_databases_and_modules() {
    let dir = data_dir();
    let config =
        dir.write("redis.conf", "appendonly yes\nrename-command FLUSHALL wipe\ndatabases 2\nloadmodule /x/rejson.so\n");
    let check = |lines: &[&str], options: &[&str], status| {
        dir.write(INCREMENTAL, commands(lines));
        rdbkit(&["check", "--json"]).arg(&config).args(options).exits(status).finding_codes()
    };
    assert_eq!(check(&["WIPE", "SET a 1"], &[], 0), [""; 0]);
    assert_eq!(names(&config), ["a"]);
    assert_eq!(check(&["FLUSHALL"], &[], 1), ["renamed-command"]);
    assert_eq!(check(&["SELECT 2", "SET a 1"], &[], 1), ["target-databases"]);
    assert_eq!(check(&["JSON.SET j $ 1", "BF.ADD b 1"], &["--target", "redis-7.4"], 1), ["target-module"]);
}

#[test]
fn a_configuration_that_includes_itself_or_a_missing_file_is_an_error() {
    let dir = Folder::new();
    for (included, message) in [("redis.conf", "levels of `include`"), ("gone.conf", "gone.conf")] {
        let config = dir.write("redis.conf", format!("include {included}\n"));
        assert!(rdbkit(&["check"]).arg(config).exits(2).stderr.contains(message));
    }
}

#[test]
fn the_fix_for_a_hidden_dump_writes_the_aof_that_the_configuration_names() {
    for (version, written) in [(9, "my.aof"), (10, "appendonlydir/my.aof.manifest")] {
        let dir = Folder::new();
        dir.write("dump.rdb", Rdb::redis(version).string("a", "1").finish());
        let config = dir.write("redis.conf", "appendonly yes\nappendfilename my.aof\n");
        let step = rdbkit(&["check", "--json"]).arg(&config).exits(1).findings()[0]["next_step"].clone();
        rdbkit(&[]).args(step.as_str().unwrap().split('`').nth(1).unwrap().split(' ').skip(1)).exits(0);
        assert!(dir.join(written).exists());
        assert_eq!(names(&config), ["a"]);
    }
}

#[test]
fn repair_fails_on_a_directory_that_its_configuration_cannot_load() {
    let dir = data_dir();
    dir.write(INCREMENTAL, commands(&["SELECT 2", "DEL a"]));
    for (line, code) in [("rename-command DEL XX", "[renamed-command]"), ("cluster-enabled yes", "[target-databases]")]
    {
        let config = dir.write("redis.conf", format!("appendonly yes\n{line}\n"));
        assert!(rdbkit(&["repair", "--in-place"]).arg(&config).exits(1).text().contains(code));
    }
    rdbkit(&["check", "--target", "redis-7.4", "--databases", "3"]).arg(dir.join("redis.conf")).exits(1);
}

#[test]
fn an_unlisted_newer_aof_is_still_reported_after_a_rewrite() {
    let dir = data_dir();
    dir.write("appendonlydir/appendonly.aof.5.base.rdb", dump_of("other"));
    dir.write("appendonlydir/appendonly.aof.5.incr.aof", "");
    rdbkit(&["rewrite", "--in-place"]).arg(dir.path()).exits(0);
    assert_eq!(rdbkit(&["check", "--json"]).arg(dir.path()).exits(0).finding_codes(), ["unlisted-file"]);
}
