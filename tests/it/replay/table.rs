//! The command table, held against the real servers' own.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::cli::rdbkit;
use crate::support::resp::{Reply, encode};
use crate::support::server::{SERVERS, Server};

/// These servers have the commands of vector sets, a module, built in.
const MODULE_FLAG: &str = "module";

/// By name, such as `xgroup|create`: its arity in each server that may log it.
fn logged_commands() -> BTreeMap<String, BTreeSet<i64>> {
    let mut arities = BTreeMap::<_, BTreeSet<_>>::new();
    for name in SERVERS {
        let table = Server::named(name).start().unwrap().client().call(["COMMAND"]);
        let subcommands = table.items().iter().flat_map(|row| row.items().get(9).map_or(&[][..], Reply::items));
        for row in table.items().iter().chain(subcommands).map(Reply::items) {
            let has = |flag: &str| row[2].items().iter().any(|found| found.text() == flag);
            if (has("write") || has("may_replicate")) && !has(MODULE_FLAG) {
                arities.entry(row[0].text().to_lowercase()).or_default().insert(row[1].int());
            }
        }
    }
    arities
}

#[test]
#[ignore = "needs the real servers"]
fn check_knows_every_command_that_a_server_may_log_with_its_arity() {
    let arities = logged_commands();
    assert!(arities.len() > 100, "{arities:?}");
    let (mut log, mut cases) = (Vec::new(), BTreeMap::new());
    // Before Redis 7, a command with subcommands is one row.
    let is_family = |name: &str| arities.keys().any(|other| other.split_once('|').is_some_and(|(own, _)| own == name));
    for (name, arities) in arities.iter().filter(|(name, _)| !is_family(name) && *name != "script") {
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
