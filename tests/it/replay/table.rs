//! The command table, held against the real servers' own.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::cli::rdbkit;
use crate::support::resp::{Reply, encode};
use crate::support::server::{SERVERS, Server};

/// Marks a module's commands. Redis 8 has those of vector sets built in.
const MODULE_FLAG: &str = "module";

/// By name, such as `xgroup|create`: its arity in each server that may log it. Then the commands with subcommands.
fn logged_commands() -> (BTreeMap<String, BTreeSet<i64>>, BTreeSet<String>) {
    let (mut arities, mut families) = (BTreeMap::<_, BTreeSet<_>>::new(), BTreeSet::new());
    for name in SERVERS {
        let table = Server::named(name).start().unwrap().client().call(["COMMAND"]);
        let subcommands = table.items().iter().flat_map(|row| row.items().get(9).map_or(&[][..], Reply::items));
        for row in table.items().iter().chain(subcommands).map(Reply::items) {
            families.extend(row[0].text().split_once('|').map(|(family, _)| family.to_owned()));
            let has = |flag: &str| row[2].items().iter().any(|found| found.text() == flag);
            if (has("write") || has("may_replicate")) && !has(MODULE_FLAG) {
                arities.entry(row[0].text().to_lowercase()).or_default().insert(row[1].int());
            }
        }
    }
    (arities, families)
}

#[test]
#[ignore = "needs the real servers"]
fn check_knows_every_command_that_a_server_may_log_with_its_arity() {
    let (arities, families) = logged_commands();
    assert!(arities.len() > 100, "{arities:?}");
    let (mut log, mut cases) = (Vec::new(), BTreeMap::new());
    // Before Redis 7, a command with subcommands is one row.
    for (name, arities) in arities.iter().filter(|(name, _)| !families.contains(*name)) {
        for words in name.split('|').count()..12 {
            let takes = |&arity: &i64| words as i64 == arity || arity < 0 && words as i64 >= -arity;
            // Where the servers disagree, either answer is right.
            if arities.iter().all(takes) || !arities.iter().any(takes) {
                cases.insert(log.len() as u64, (name, words, arities.iter().all(takes)));
                log.extend(encode(name.split('|').chain(std::iter::repeat("1")).take(words)));
            }
        }
    }
    let findings = rdbkit(&["check", "--json", "-"]).stdin(log).exits(1).findings();
    let found: BTreeMap<_, _> = findings.iter().map(|one| (one["offset"].as_u64(), one["code"].as_str())).collect();
    let wrong = cases.iter().filter_map(|(offset, (name, words, is_taken))| {
        let code = found.get(&Some(*offset)).copied().flatten();
        (code != (!is_taken).then_some("wrong-arity")).then(|| format!("{name} with {words} words: {code:?}"))
    });
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);
}
