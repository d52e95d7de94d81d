//! Decides which features a server rejects, drops or misreads.

use super::{Feature, FeatureLocation, Features};
use crate::diagnostics::Code;
use crate::model::{Dialect, Host, Modules};
use crate::rdb::format::Encoding;

/// A reason why a server would not load all of a source.
pub(crate) struct Obstacle<'a> {
    pub(crate) feature: &'a Feature,
    pub(crate) location: &'a FeatureLocation,
    pub(crate) code: Code,
    /// The text that follows the server's name, such as "does not read format REDIS0012".
    pub(crate) reason: String,
}

impl Features {
    /// Returns the obstacles for `host`, in file order.
    pub(crate) fn obstacles(&self, host: &Host) -> Vec<Obstacle<'_>> {
        let found_obstacles = self.found.iter().filter_map(|(feature, location)| {
            feature.incompatibility(location, host).map(|(code, reason)| Obstacle { feature, location, code, reason })
        });
        let mut obstacles: Vec<_> = found_obstacles.collect();
        // Newer types and records are implied by a newer format, so they are not listed too.
        if obstacles.iter().any(|obstacle| obstacle.code == Code::TargetVersion) {
            obstacles.retain(|obstacle| obstacle.code != Code::TargetRecord);
        }
        obstacles.sort_by_key(|obstacle| obstacle.location.offset);
        obstacles
    }
}

impl Feature {
    /// Returns the code and the reason if `host` cannot load this feature. The reason follows the server's name.
    pub(crate) fn incompatibility(&self, location: &FeatureLocation, host: &Host) -> Option<(Code, String)> {
        let target = host.target;
        let server = host.target.server;
        Some(match *self {
            Feature::Format(version) if !target.has(version) => {
                (Code::TargetVersion, format!("does not read format {version}"))
            }
            Feature::Encoding(encoding) if encoding == Encoding::KeyDbCron || !target.has(encoding.since()) => (
                Code::TargetRecord,
                format!("does not read {} values of type {}", encoding.key_type(), encoding.byte()),
            ),
            Feature::Record(what, readers) if !readers.contains(server) => {
                (Code::TargetRecord, format!("does not read {what}"))
            }
            Feature::BackLength { is_compact } => {
                // Redis 8.12 pads compact back-lengths as it loads them.
                let widens = server.family == Dialect::Redis && server.release >= (8, 12);
                if is_compact == server.has_compact_back_lengths() || widens {
                    return None;
                }
                (Code::TargetBackLength, "misreads the back-length of one of its listpack entries".to_owned())
            }
            Feature::Database(db) => {
                let last = host.setup.databases.filter(|&databases| db >= databases)?.saturating_sub(1);
                (Code::TargetDatabases, format!("has no database {db}: its highest is {last}"))
            }
            Feature::Layout(what, readers) if !readers.contains(server) => {
                (Code::TargetLayout, format!("does not read {what}"))
            }
            Feature::Command(_, servers) if !servers.contains(server) => {
                (Code::TargetCommand, format!("does not know {}", location.detail))
            }
            Feature::Payload(version) if !version.is_some_and(|version| target.has(version)) => {
                let format = version.map_or("an unknown format".to_owned(), |version| format!("format {version}"));
                (Code::TargetPayload, format!("skips every RESTORE with a payload in {format}"))
            }
            Feature::ModuleValue(module) if !host.has_type(&module.name()) => {
                (Code::TargetModule, format!("needs a module for the values of type {}", module.name()))
            }
            Feature::ModuleData(module) if !host.has_type(&module.name()) => {
                (Code::TargetModule, format!("needs a module for the aux data of type {}", module.name()))
            }
            Feature::ModuleCommand(ref name) if !host.has_command(name) => {
                (Code::TargetModule, format!("needs a module for the command {name}"))
            }
            Feature::Library(ref name, servers) if !servers.contains(server) => (
                Code::TargetRecord,
                format!("does not load the function library {name}, which is written for another server"),
            ),
            Feature::Engine(ref name, ref engine) if !host.has_engine() => {
                (Code::TargetModule, format!("needs a module for the engine {engine} of the function library {name}"))
            }
            // Only the module knows the short name of its metadata, so any module may be the right one.
            Feature::KeyMetadata if !host.may_have_a_module() => {
                (Code::TargetModule, "needs the module that attached metadata to keys".to_owned())
            }
            Feature::TooManyModules if matches!(host.setup.modules, Modules::Named(_)) => {
                (Code::TargetModule, "needs more modules than rdbkit keeps track of".to_owned())
            }
            _ => return None,
        })
    }
}
