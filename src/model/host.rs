//! A server as it is set up: its release, its databases and its modules.

use super::{Dialect, Target};

#[derive(Clone, Debug)]
pub(crate) struct Host {
    pub(crate) target: Target,
    /// Its `databases` setting. `None` stands for enough.
    pub(crate) databases: Option<u32>,
    /// Each by its own name, a data type, a command, or what its commands have before the dot. `None` stands for all.
    pub(crate) modules: Option<Vec<String>>,
}

/// A module whose names a file does not connect with each other.
struct Module {
    family: Option<Dialect>,
    /// As `MODULE LIST` gives them.
    names: &'static [&'static str],
    types: &'static [&'static str],
    /// Whole names, or what they have before the dot.
    commands: &'static [&'static str],
}

const VECTOR_SETS: &str = "vectorset";

#[rustfmt::skip]
const MODULES: &[Module] = &[
    Module { family: None, names: &["ReJSON", "json"], types: &["ReJSON-RL"], commands: &["JSON"] },
    Module { family: None, names: &["timeseries"], types: &["TSDB-TYPE"], commands: &["TS"] },
    Module { family: None, names: &[VECTOR_SETS], types: &[VECTOR_SETS], commands: &["VADD", "VREM", "VSETATTR"] },
    Module {
        family: Some(Dialect::Redis),
        names: &["bf"],
        types: &["MBbloom--", "MBbloomCF", "CMSk-TYPE", "TopK-TYPE", "TDIS-TYPE"],
        commands: &["BF", "CF", "CMS", "TOPK", "TDIGEST"],
    },
    Module {
        family: Some(Dialect::Redis),
        names: &["search"],
        types: &["ft_index0", "ft_invidx", "ft_tagidx", "numericdx", "trietype0", "scdtype00"],
        commands: &["FT", "_FT"],
    },
    Module { family: Some(Dialect::Valkey), names: &["bf"], types: &["bloomfltr"], commands: &["BF"] },
    Module { family: Some(Dialect::Valkey), names: &["search"], types: &["Vk-Search"], commands: &["FT"] },
];

impl Host {
    /// With whatever databases and modules a source needs.
    pub(crate) fn equipped(target: Target) -> Host {
        Host { target, databases: None, modules: None }
    }

    pub(crate) fn has_type(&self, name: &str) -> bool {
        self.has(name, |module| module.types)
    }

    /// Whether it may run function libraries in another language than Lua. Only Valkey takes engines from modules.
    pub(crate) fn has_engine(&self) -> bool {
        self.target.server.family == Dialect::Valkey && self.modules.as_ref().is_none_or(|given| !given.is_empty())
    }

    pub(crate) fn has_command(&self, name: &str) -> bool {
        let start = name.split_once('.').map_or(name, |(start, _)| start);
        [name, start].iter().any(|name| self.has(name, |module| module.commands))
    }

    fn has(&self, wanted: &str, offers: fn(&Module) -> &'static [&'static str]) -> bool {
        let Some(given) = &self.modules else { return true };
        let server = self.target.server;
        let built_in = (server.family == Dialect::Redis && server.release >= (8, 0)).then_some(VECTOR_SETS);
        let among = |names: &[&str], name: &str| names.iter().any(|known| known.eq_ignore_ascii_case(name));
        given.iter().map(String::as_str).chain(built_in).any(|name| {
            let is_meant = |module: &&Module| {
                among(module.types, name)
                    || among(module.names, name) && module.family.is_none_or(|family| family == server.family)
            };
            name.eq_ignore_ascii_case(wanted)
                || MODULES.iter().filter(is_meant).any(|module| among(offers(module), wanted))
        })
    }
}
