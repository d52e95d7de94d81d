//! The features that a server needs in order to load a command from an AOF.

use super::table::Rejection;
use super::{Args, ServerCommand, Spec};
use crate::diagnostics::count;
use crate::encoding::number::parse_int;
use crate::model::Servers;
use crate::rdb::features::{Feature, FeatureLocation, Features};
use crate::rdb::read::Payload;

/// Only this many arguments are searched for the option that a server refuses.
const MAX_SEARCHED_ARGS: usize = 16;

/// Records the features of a server or module command, which has no [`Spec`]. Returns the servers that load it.
pub(crate) fn note_features_without_spec(args: Args<'_>, offset: u64, features: &mut Features) -> Servers {
    let name = Rejection::UnknownCommand.describe(args);
    let Some(command) = ServerCommand::named(args[0]) else {
        features.add_feature(Feature::ModuleCommand(name), || FeatureLocation::at(offset));
        return Servers::ALL;
    };
    let servers = command.servers_for(args);
    let detail = || format!("how to run {name} from an AOF");
    features.add_feature(Feature::Command(command.name, servers), || FeatureLocation {
        detail: detail(),
        ..FeatureLocation::at(offset)
    });
    servers
}

impl Spec {
    /// Records the features that the command at `offset` needs, and returns the servers that would run it. The command
    /// itself is recorded only if one of `targets` would refuse it.
    #[inline]
    pub(crate) fn note_features(
        &self,
        args: Args<'_>,
        offset: u64,
        targets: Servers,
        features: &mut Features,
    ) -> Servers {
        let servers = self.servers_for(args);
        if targets.and(servers) != targets {
            self.note_refusal(args, offset, servers, features);
        }
        if self.has_feature_args {
            self.note_arguments(args, offset, features);
        }
        servers
    }

    fn note_arguments(&self, args: Args<'_>, offset: u64, features: &mut Features) {
        let databases = match self.name {
            "select" | "swapdb" => &args[1..],
            "xadd" => return self.note_empty_stream(args, offset, features),
            "move" => &args[2..3],
            "copy" => args[3..].windows(2).find(|pair| pair[0].eq_ignore_ascii_case(b"db")).unwrap_or_default(),
            _ => return features.add_payload(args[3], &|| self.location(args, offset)),
        };
        for db in databases.iter().filter_map(|arg| u32::try_from(parse_int(arg)?).ok()) {
            features.add_feature(Feature::Database(db), || self.location(args, offset));
        }
    }

    fn note_empty_stream(&self, args: Args<'_>, offset: u64, features: &mut Features) {
        if matches!(args, [_, _, b"MAXLEN", b"0", b"0-0", _, _]) {
            let detail = || "XADD with the ID 0-0, which Redis 5 writes for an empty stream".to_owned();
            let feature = Feature::Command(self.name, const { Servers::before(6, 0) });
            features.add_feature(feature, || FeatureLocation { detail: detail(), ..self.location(args, offset) });
        }
    }

    #[cold]
    fn note_refusal(&self, args: Args<'_>, offset: u64, servers: Servers, features: &mut Features) {
        let name = || self.name.to_uppercase().replace('|', " ");
        let with_detail = |detail| FeatureLocation { detail, ..self.location(args, offset) };
        features
            .add_feature(Feature::Command(self.name, self.servers), || with_detail(format!("the command {}", name())));
        let payload = match self.name {
            "restore" | "restore-asking" => Payload::claimed_version(args[3]),
            "function|restore" => Payload::claimed_version(args[2]),
            _ => None,
        };
        if let Some(version) = payload {
            features
                .add_feature(Feature::Payload(version.is_known().then_some(version)), || self.location(args, offset));
        }
        // The servers that refuse the command or its payload already have a reason recorded.
        let explained = self.servers.and(payload.map_or(Servers::ALL, Servers::reading)).others();
        if servers.or(explained) != Servers::ALL {
            features.add_feature(Feature::Command(self.name, servers.or(explained)), || {
                with_detail(match self.narrowing_option(args, servers) {
                    _ if self.name == "function|load" => {
                        "a name or version that a function library needs while it loads".to_owned()
                    }
                    Some(option) => format!("the option {option} of {}", name()),
                    None => format!("this form of {}, with {}", name(), count(args.len() as u64 - 1, "argument")),
                })
            });
        }
    }

    /// Returns the option without which more servers would run the command.
    fn narrowing_option(&self, args: Args<'_>, servers: Servers) -> Option<String> {
        let narrows = |&index: &usize| {
            let mut without = args.to_vec();
            without[index] = b"0";
            args[index].len() <= 16
                && args[index].iter().all(u8::is_ascii_alphabetic)
                && self.servers_for(&without).and(servers.others()) != Servers::NONE
        };
        let index = (1..args.len().min(MAX_SEARCHED_ARGS)).find(narrows)?;
        Some(String::from_utf8_lossy(args[index]).to_uppercase())
    }

    fn location(&self, args: Args<'_>, offset: u64) -> FeatureLocation {
        FeatureLocation { key: self.keys.first(args).map(<[u8]>::to_vec), ..FeatureLocation::at(offset) }
    }
}
