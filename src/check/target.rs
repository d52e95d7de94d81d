//! Checks whether a given server would load the whole source. Each finding comes with a command that fixes it.

use std::path::{Path, PathBuf};

use super::report::Report;
use super::rules::Rules;
use crate::diagnostics::{Code, Finding};
use crate::model::{DEFAULT_DATABASES, Dialect, Host, Modules, Server, Setup, Target};
use crate::rdb::features::{Feature, Features, Obstacle};
use crate::source::Source;

/// Returns `target` with its setup, taken from the options or else from the configuration files near the source.
pub(super) fn host(target: Target, rules: &Rules, source: &Source) -> Host {
    let configured = source.configured_databases();
    let databases = Some(if !source.is_cluster_node {
        rules.databases.or(configured).unwrap_or(DEFAULT_DATABASES)
    } else if has_cluster_databases(target) {
        rules.databases.or(configured).unwrap_or(1)
    } else {
        // A `nodes.conf` may be stale, but a configuration is reliable.
        rules.databases.filter(|_| configured.is_none()).unwrap_or(1)
    });
    let modules = Modules::Named(rules.modules.iter().cloned().chain(source.configured_modules()).collect());
    Host { target, setup: Setup { databases, modules } }
}

fn has_cluster_databases(target: Target) -> bool {
    target.server.family == Dialect::Valkey && target.server.release >= (9, 0)
}

const CLUSTER_ADVICE: &str = "a cluster has only database 0, unless Valkey 9 is given `cluster-databases`; move \
                               the keys with `rdbkit convert SOURCE --map-db A=0 -o OUT`";

/// Checks the database numbers when no target is given. Only a configuration makes the limit certain, so without one
/// the findings are warnings.
pub(super) fn check_databases(source: &Source, files: &[(PathBuf, Features)]) -> Vec<Finding> {
    let configured = source.configured_databases();
    let setup = Setup { databases: configured.or(source.is_cluster_node.then_some(1)), modules: Modules::All };
    let host = Host { target: Server::newest(Dialect::Redis).into(), setup };
    let server = if source.is_cluster_node { "a cluster node" } else { "a server with this configuration" };
    let mut findings = Vec::new();
    for (file, features) in files {
        for Obstacle { location: place, code, reason, .. } in features.obstacles(&host) {
            if code == Code::TargetDatabases {
                let cure = if source.is_cluster_node {
                    CLUSTER_ADVICE
                } else {
                    "raise `databases`, or move the keys with `rdbkit convert SOURCE --map-db A=B -o OUT`"
                };
                let finding = Finding::new(code, file, format!("{server} {reason}")).at(place.offset).with_advice(cure);
                let finding = Finding { db: place.db, key: place.key.clone(), ..finding };
                findings.push(if configured.is_some() { finding } else { finding.warning() });
            }
        }
    }
    findings
}

/// Returns a finding for each feature in `files` that keeps `host` from loading the source.
pub(super) fn check_target(
    host: &Host,
    is_cluster_node: bool,
    files: &[(PathBuf, Features)],
    report: &Report,
) -> Vec<Finding> {
    let target = host.target;
    let name = if target == target.server.into() { target.server.id() } else { format!("rdb-{}", target.version.0) };
    let aof_layout = if target.server.release < (7, 0) { " --to aof" } else { " --to aof-dir" };
    let layout = if report.is_aof { aof_layout } else { "" };
    let convert =
        |extra_options: &str| format!("`rdbkit convert SOURCE --target {name}{layout}{extra_options} -o OUT`");
    let finding = |file: &Path, Obstacle { feature, location: place, code, reason }| {
        let cure = match *feature {
            Feature::Database(_) if is_cluster_node => CLUSTER_ADVICE.to_owned(),
            Feature::Database(db) => format!(
                "set `databases {0}` on the server and add `--databases {0}`, or move the keys with {1}",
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
            Feature::KeyMetadata | Feature::TooManyModules => Code::TargetModule.advice().to_owned(),
            _ => format!("convert it for this server with {}", convert("")),
        };
        let offset = Some(place.offset).filter(|&offset| offset > 0 || place.key.is_some() || !place.detail.is_empty());
        let finding = Finding::new(code, file, format!("{target} {reason}"));
        Finding { offset, db: place.db, key: place.key.clone(), advice: Some(cure.into()), ..finding }
    };
    let by_file = files.iter().map(|(file, features)| (file, features.obstacles(host)));
    by_file.flat_map(|(file, obstacles)| obstacles.into_iter().map(|obstacle| finding(file, obstacle))).collect()
}
