//! Data folders as servers and people leave them, and configurations as sources.

use std::fs;
use std::io::Write;

use flate2::write::GzEncoder;

use super::{INCREMENTAL, data_folder, dump_of, names};
use crate::support::cli::rdbkit;
use crate::support::folder::{Folder, files_in};
use crate::support::rdb::Rdb;
use crate::support::resp::commands;

const NODE: &str = "a :0@0 myself,master - 0 0 0 connected\nvars currentEpoch 0 lastVoteEpoch 0\n";

#[test]
fn an_upgrade_that_stopped_half_way_leaves_the_single_file_in_charge() {
    for manifest in ["file appendonly.aof seq 1 type b\n", "# nothing yet\n"] {
        let folder = Folder::new();
        folder.write("appendonly.aof", commands(&["SET a 1"]));
        folder.write("appendonlydir/appendonly.aof.manifest", manifest);
        assert_eq!(names(folder.path()), ["a"]);
        assert!(rdbkit(&["repair", "--in-place"]).arg(folder.path()).exits(0).stderr.contains("unfinished upgrade"));
    }
}

#[test]
fn no_repair_undoes_a_restore() {
    let folder = data_folder();
    folder.write("appendonlydir/appendonly.aof.5.base.rdb", dump_of("junk"));
    folder.write("appendonlydir/appendonly.aof.5.incr.aof", commands(&["SET more junk"]));
    let manifest = fs::read(folder.join("appendonlydir/appendonly.aof.manifest")).unwrap();
    for (bytes, options) in
        [(manifest.clone(), &[][..]), (manifest.clone(), &["--salvage"]), ([&manifest, &b"\n"[..]].concat(), &[])]
    {
        folder.write("appendonlydir/appendonly.aof.manifest", bytes);
        rdbkit(&["repair", "--in-place"]).arg(folder.path()).args(options).exits(0);
        assert_eq!(names(folder.path()), ["base", "later"]);
    }
}

#[test]
fn a_first_base_file_without_its_incremental_file_is_in_doubt() {
    let folder = Folder::new();
    folder.write("appendonly.aof.1.base.rdb", dump_of("a"));
    folder.write("appendonly.aof.2.incr.aof", commands(&["SET b 1"]));
    let report = rdbkit(&["repair", "--in-place", "--json"]).arg(folder.path()).exits(1).json();
    assert_eq!(report["doubtful"][0]["kind"], "part-in-doubt");
}

#[test]
fn a_new_aof_that_hides_a_dump_is_a_warning_with_its_cure() {
    let folder = Folder::new();
    folder.write("dump.rdb", dump_of("a"));
    let config = folder.write("redis.conf", "appendonly yes\n");
    assert_eq!(rdbkit(&["check", "--json"]).arg(&config).exits(1).finding_codes()[0], "hidden-dump");
    let manifest = "file appendonly.aof.1.base.rdb seq 1 type b\nfile appendonly.aof.1.incr.aof seq 1 type i\n";
    folder.write("appendonlydir/appendonly.aof.manifest", manifest);
    folder.write("appendonlydir/appendonly.aof.1.base.rdb", Rdb::redis(10).aux("aof-base", "1").finish());
    folder.write("appendonlydir/appendonly.aof.1.incr.aof", "");
    assert!(rdbkit(&["repair"]).arg(folder.path()).exits(0).stderr.contains("--to aof-dir"));
    folder.write("appendonlydir/appendonly.aof.1.incr.aof", commands(&["SET a 1"]));
    assert_eq!(rdbkit(&["check", "--json"]).arg(folder.path()).exits(0).findings().len(), 0);
}

#[test]
fn a_folder_whose_files_were_each_compressed_is_read_whole() {
    let (plain, folder) = (data_folder(), Folder::new());
    for (name, bytes) in files_in(&plain.path()) {
        let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(&bytes).unwrap();
        folder.write(&format!("{}.gz", name.display()), encoder.finish().unwrap());
    }
    assert_eq!(names(folder.path()), ["base", "later"]);
    let out = Folder::new();
    rdbkit(&["repair", "-o"]).arg(out.join("appendonlydir")).arg(folder.path()).exits(0);
    assert_eq!(files_in(&out.path()), files_in(&plain.path()));
}

#[test]
fn a_cluster_node_may_be_new_but_its_config_and_databases_are_judged() {
    let folder = Folder::new();
    folder.write("nodes.conf", NODE);
    rdbkit(&["repair", "--in-place"]).arg(folder.path()).exits(0);
    folder.write("appendonly.aof", commands(&["SELECT 1", "SET a 1"]));
    assert_eq!(rdbkit(&["check", "--json"]).arg(folder.path()).exits(0).finding_codes(), ["target-databases"]);
    rdbkit(&["check", "--target", "redis-8.2"]).arg(folder.path()).exits(1);
    folder.write("nodes.conf", &NODE[..NODE.find("rs ").unwrap()]);
    assert!(rdbkit(&["repair", "--in-place"]).arg(folder.path()).exits(1).text().contains("nodes.conf"));
    assert_eq!(names(folder.path()), ["a"]);
}

#[test]
fn a_configuration_says_which_file_is_loaded_however_it_was_saved() {
    let (data, etc) = (data_folder(), Folder::new());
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
fn a_relative_dir_is_taken_only_where_it_has_one_meaning() {
    let (etc, here) = (Folder::new(), Folder::new());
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
    let folder = data_folder();
    let config = folder
        .write("redis.conf", "appendonly yes\nrename-command FLUSHALL wipe\ndatabases 2\nloadmodule /x/rejson.so\n");
    let check = |lines: &[&str], options: &[&str], status| {
        folder.write(INCREMENTAL, commands(lines));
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
    let folder = Folder::new();
    for (included, message) in [("redis.conf", "levels of `include`"), ("gone.conf", "gone.conf")] {
        let config = folder.write("redis.conf", format!("include {included}\n"));
        assert!(rdbkit(&["check"]).arg(config).exits(2).stderr.contains(message));
    }
}

#[test]
fn the_cure_for_a_hidden_dump_writes_the_aof_that_the_configuration_names() {
    for (version, written) in [(9, "my.aof"), (10, "appendonlydir/my.aof.manifest")] {
        let folder = Folder::new();
        folder.write("dump.rdb", Rdb::redis(version).string("a", "1").finish());
        let config = folder.write("redis.conf", "appendonly yes\nappendfilename my.aof\n");
        let step = rdbkit(&["check", "--json"]).arg(&config).exits(1).findings()[0]["next_step"].clone();
        rdbkit(&[]).args(step.as_str().unwrap().split('`').nth(1).unwrap().split(' ').skip(1)).exits(0);
        assert!(folder.join(written).exists());
        assert_eq!(names(&config), ["a"]);
    }
}

#[test]
fn repair_does_not_call_a_folder_sound_that_its_configuration_does_not_load() {
    let folder = data_folder();
    folder.write(INCREMENTAL, commands(&["SELECT 2", "DEL a"]));
    for (line, code) in [("rename-command DEL XX", "[renamed-command]"), ("cluster-enabled yes", "[target-databases]")]
    {
        let config = folder.write("redis.conf", format!("appendonly yes\n{line}\n"));
        assert!(rdbkit(&["repair", "--in-place"]).arg(&config).exits(1).text().contains(code));
    }
    rdbkit(&["check", "--target", "redis-7.4", "--databases", "3"]).arg(folder.join("redis.conf")).exits(1);
}

#[test]
fn a_rewrite_leaves_a_later_aof_that_is_not_listed_the_latest() {
    let folder = data_folder();
    folder.write("appendonlydir/appendonly.aof.5.base.rdb", dump_of("other"));
    folder.write("appendonlydir/appendonly.aof.5.incr.aof", "");
    rdbkit(&["rewrite", "--in-place"]).arg(folder.path()).exits(0);
    assert_eq!(rdbkit(&["check", "--json"]).arg(folder.path()).exits(0).finding_codes(), ["unlisted-file"]);
}
