//! The command table, compared with those of the real servers.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::cli::rdbkit;
use crate::support::resp::{Reply, encode};
use crate::support::server::{SERVERS, Server};

/// Marks a module's commands. Redis 8 has those of vector sets built in.
const MODULE_FLAG: &str = "module";

/// Returns the arities that the servers give each command that they may write to an AOF, by a name such as
/// `xgroup|create`. Also returns the commands that have subcommands.
fn logged_commands() -> (BTreeMap<String, BTreeSet<i64>>, BTreeSet<String>) {
    let mut arities = BTreeMap::<_, BTreeSet<_>>::new();
    let mut families = BTreeSet::new();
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
    let mut aof = Vec::new();
    let mut cases = BTreeMap::new();
    // Before Redis 7, a command with subcommands is one row.
    for (name, arities) in arities.iter().filter(|(name, _)| !families.contains(*name)) {
        for argc in name.split('|').count()..12 {
            let accepts = |&arity: &i64| argc as i64 == arity || arity < 0 && argc as i64 >= -arity;
            // Where the servers disagree, either answer is right.
            if arities.iter().all(accepts) || !arities.iter().any(accepts) {
                cases.insert(aof.len() as u64, (name, argc, arities.iter().all(accepts)));
                aof.extend(encode(name.split('|').chain(std::iter::repeat("1")).take(argc)));
            }
        }
    }
    let findings = rdbkit(&["check", "--json", "-"]).stdin(aof).exits(1).findings();
    let found: BTreeMap<_, _> = findings.iter().map(|one| (one["offset"].as_u64(), one["code"].as_str())).collect();
    let wrong = cases.iter().filter_map(|(offset, (name, argc, is_accepted))| {
        let code = found.get(&Some(*offset)).copied().flatten();
        (code != (!is_accepted).then_some("wrong-arity")).then(|| format!("{name} with {argc} arguments: {code:?}"))
    });
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);
}
