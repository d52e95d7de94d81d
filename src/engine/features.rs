//! What a command in a log asks of the server that is to load it.

use super::table::Rejection;
use super::{Args, ServerCommand, Spec};
use crate::diagnostics::count;
use crate::encoding::number::parse_int;
use crate::model::Servers;
use crate::rdb::features::{Feature, Features, Place};
use crate::rdb::read::Payload;

/// An option is looked for among this many words.
const SEARCHED_WORDS: usize = 16;

/// Decided when the table is compiled, as comparing names for each command of a log is slow.
pub(super) const fn has_telling_words(name: &str) -> bool {
    matches!(name.as_bytes(), b"select" | b"swapdb" | b"move" | b"copy" | b"restore" | b"restore-asking" | b"xadd")
}

/// As [`Spec::note_features`], for a command that is a server's own or a module's.
pub(crate) fn note_features_without_a_row(args: Args<'_>, offset: u64, features: &mut Features) -> Servers {
    let name = Rejection::UnknownCommand.describe(args);
    let Some(command) = ServerCommand::named(args[0]) else {
        features.meet(Feature::ModuleCommand(name), || Place::at(offset));
        return Servers::ALL;
    };
    let servers = command.servers_for(args);
    let detail = || format!("what to do with {name} in an AOF");
    features.meet(Feature::Command(command.name, servers), || Place { detail: detail(), ..Place::at(offset) });
    servers
}

impl Spec {
    /// Adds what the command at `offset` needs. It is itself noted only if one of `asked` would refuse it. Returns the
    /// servers that would run it.
    #[inline]
    pub(crate) fn note_features(
        &self,
        args: Args<'_>,
        offset: u64,
        asked: Servers,
        features: &mut Features,
    ) -> Servers {
        let servers = self.servers_for(args);
        if asked.and(servers) != asked {
            self.note_refusal(args, offset, servers, features);
        }
        if self.has_telling_words {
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
            _ => return features.add_payload(args[3], &|| self.place(args, offset)),
        };
        for db in databases.iter().filter_map(|word| u32::try_from(parse_int(word)?).ok()) {
            features.meet(Feature::Database(db), || self.place(args, offset));
        }
    }

    fn note_empty_stream(&self, args: Args<'_>, offset: u64, features: &mut Features) {
        if matches!(args, [_, _, b"MAXLEN", b"0", b"0-0", _, _]) {
            let detail = || "XADD with the ID 0-0, by which Redis 5 writes an empty stream".to_owned();
            let feature = Feature::Command(self.name, const { Servers::before(6, 0) });
            features.meet(feature, || Place { detail: detail(), ..self.place(args, offset) });
        }
    }

    #[cold]
    fn note_refusal(&self, args: Args<'_>, offset: u64, servers: Servers, features: &mut Features) {
        let name = || self.name.to_uppercase().replace('|', " ");
        let with = |detail| Place { detail, ..self.place(args, offset) };
        features.meet(Feature::Command(self.name, self.servers), || with(format!("the command {}", name())));
        let payload = match self.name {
            "restore" | "restore-asking" => Payload::claimed_version(args[3]),
            "function|restore" => Payload::claimed_version(args[2]),
            _ => None,
        };
        if let Some(version) = payload {
            features.meet(Feature::Payload(version.is_known().then_some(version)), || self.place(args, offset));
        }
        // Those that refuse the command or its payload have their reason already.
        let explained = self.servers.and(payload.map_or(Servers::ALL, Servers::reading)).others();
        if servers.or(explained) != Servers::ALL {
            features.meet(Feature::Command(self.name, servers.or(explained)), || {
                with(match self.narrowing_option(args, servers) {
                    _ if self.name == "function|load" => {
                        "a name or version that a function library needs while it loads".to_owned()
                    }
                    Some(option) => format!("the option {option} of {}", name()),
                    None => format!("this form of {}, with {}", name(), count(args.len() as u64 - 1, "argument")),
                })
            });
        }
    }

    /// The word without which other servers would run the command.
    fn narrowing_option(&self, args: Args<'_>, servers: Servers) -> Option<String> {
        let narrows = |&index: &usize| {
            let mut without = args.to_vec();
            without[index] = b"0";
            args[index].len() <= 16
                && args[index].iter().all(u8::is_ascii_alphabetic)
                && self.servers_for(&without).and(servers.others()) != Servers::NONE
        };
        let index = (1..args.len().min(SEARCHED_WORDS)).find(narrows)?;
        Some(String::from_utf8_lossy(args[index]).to_uppercase())
    }

    fn place(&self, args: Args<'_>, offset: u64) -> Place {
        Place { key: self.keys.first(args).map(<[u8]>::to_vec), ..Place::at(offset) }
    }
}
