//! Would a given server load the source, whole? Each obstacle comes with the command that cures it.

use std::path::{Path, PathBuf};

use super::{Report, Rules};
use crate::diagnostics::{Code, Finding};
use crate::model::{DEFAULT_DATABASES, Dialect, Host, Modules, Server, Setup, Target};
use crate::rdb::features::{Feature, Features, Obstacle};
use crate::source::Source;

/// `target`, as the options and then the source's surroundings say that it is set up.
pub(super) fn host(target: Target, rules: &Rules, source: &Source) -> Host {
    let configured = source.configured_databases();
    let databases = Some(match source.is_cluster_node {
        true if has_cluster_databases(target) => rules.databases.or(configured).unwrap_or(1),
        // A `nodes.conf` may be left from other times, but a configuration is certain.
        true => rules.databases.filter(|_| configured.is_none()).unwrap_or(1),
        false => rules.databases.or(configured).unwrap_or(DEFAULT_DATABASES),
    });
    let modules = Modules::Named(rules.modules.iter().cloned().chain(source.configured_modules()).collect());
    Host { target, setup: Setup { databases, modules } }
}

fn has_cluster_databases(target: Target) -> bool {
    target.server.family == Dialect::Valkey && target.server.release >= (9, 0)
}

const IN_A_CLUSTER: &str = "a cluster has only database 0, unless Valkey 9 is given `cluster-databases`; move the keys \
                            with `rdbkit convert SOURCE --map-db A=0 -o OUT`";

/// For a source whose server is not named. Only a configuration makes its limit certain.
pub(super) fn judge_databases(source: &Source, files: &[(PathBuf, Features)]) -> Vec<Finding> {
    let configured = source.configured_databases();
    let setup = Setup { databases: configured.or(source.is_cluster_node.then_some(1)), modules: Modules::All };
    let host = Host { target: Server::newest(Dialect::Redis).into(), setup };
    let server = if source.is_cluster_node { "a cluster node" } else { "the server of this configuration" };
    let mut findings = Vec::new();
    for (file, features) in files {
        for Obstacle { place, code, reason, .. } in features.obstacles(&host) {
            if code == Code::TargetDatabases {
                let cure = match source.is_cluster_node {
                    true => IN_A_CLUSTER,
                    false => "raise `databases`, or move the keys with `rdbkit convert SOURCE --map-db A=B -o OUT`",
                };
                let finding = Finding::new(code, file, format!("{server} {reason}")).at(place.offset).with_cure(cure);
                let finding = Finding { db: place.db, key: place.key.clone(), ..finding };
                findings.push(if configured.is_some() { finding } else { finding.warning() });
            }
        }
    }
    findings
}

/// `files` has the features of each part.
pub(super) fn judge(
    host: &Host,
    is_cluster_node: bool,
    files: &[(PathBuf, Features)],
    report: &Report,
) -> Vec<Finding> {
    let target = host.target;
    let name = if target == target.server.into() { target.server.id() } else { format!("rdb-{}", target.version.0) };
    let as_a_log = if target.server.release < (7, 0) { " --to aof" } else { " --to aof-dir" };
    let layout = if report.is_log { as_a_log } else { "" };
    let convert = |more: &str| format!("`rdbkit convert SOURCE --target {name}{layout}{more} -o OUT`");
    let finding = |file: &Path, Obstacle { feature, place, code, reason }| {
        let cure = match *feature {
            Feature::Database(_) if is_cluster_node => IN_A_CLUSTER.to_owned(),
            Feature::Database(db) => format!(
                "give the server `databases {0}` and add `--databases {0}`, or move the keys with {1}",
                u64::from(db) + 1,
                convert(&format!(" --map-db {db}=N"))
            ),
            Feature::ModuleValue(module) | Feature::ModuleData(module) => format!(
                "add `--module {}` if the server has it, or leave its data out with {}",
                module.name(),
                convert(&format!(" --drop-module {}", module.name()))
            ),
            Feature::ModuleCommand(_) => format!(
                "add `--module NAME` if the server has it, or leave its commands out with {}",
                convert(" --allow-loss")
            ),
            Feature::Library(..) | Feature::Engine(..) => {
                format!("leave the library out with {}", convert(" --allow-loss"))
            }
            Feature::KeyMetadata | Feature::TooManyModules => Code::TargetModule.cure().to_owned(),
            _ => format!("write what it loads with {}", convert("")),
        };
        let offset = Some(place.offset).filter(|&offset| offset > 0 || place.key.is_some() || !place.detail.is_empty());
        let finding = Finding::new(code, file, format!("{target} {reason}"));
        Finding { offset, db: place.db, key: place.key.clone(), cure: Some(cure.into()), ..finding }
    };
    let of_files = files.iter().map(|(file, features)| (file, features.obstacles(host)));
    of_files.flat_map(|(file, obstacles)| obstacles.into_iter().map(|obstacle| finding(file, obstacle))).collect()
}
