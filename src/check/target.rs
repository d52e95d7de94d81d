//! Would a given server load the source, whole? Each obstacle comes with the command that cures it.

use std::path::{Path, PathBuf};

use super::Report;
use crate::diagnostics::{Code, Finding};
use crate::model::Host;
use crate::rdb::features::{Feature, Features, Obstacle};

/// `files` has the features of each part.
pub(super) fn judge(host: &Host, files: &[(PathBuf, Features)], report: &Report) -> Vec<Finding> {
    let target = host.target;
    let name = if target == target.server.into() { target.server.id() } else { format!("rdb-{}", target.version.0) };
    let as_a_log = if target.server.release < (7, 0) { " --to aof" } else { " --to aof-dir" };
    let layout = if report.is_log { as_a_log } else { "" };
    let convert = |more: &str| format!("`rdbkit convert SOURCE --target {name}{layout}{more} -o OUT`");
    let finding = |file: &Path, Obstacle { feature, place, code, reason }| {
        let cure = match *feature {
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
