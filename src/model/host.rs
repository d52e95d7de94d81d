//! A server as it is set up: its release, its databases and its modules.

use super::{Dialect, Target};

/// Redis's default for `databases`.
pub(crate) const DEFAULT_DATABASES: u32 = 16;

#[derive(Clone, Debug)]
pub(crate) struct Host {
    pub(crate) target: Target,
    pub(crate) setup: Setup,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Setup {
    /// Its `databases` setting. `None` stands for enough.
    pub(crate) databases: Option<u32>,
    pub(crate) modules: Modules,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Modules {
    /// Whatever a source needs, as the server that wrote it has.
    #[default]
    All,
    /// Any but those that are made for another family of servers.
    OfItsFamily,
    /// Each by its own name, a data type, a command, or what its commands have before the dot.
    Named(Vec<String>),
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
    /// With as many databases as a source needs, and any module that is made for it.
    pub(crate) fn equipped(target: Target) -> Host {
        Host { target, setup: Setup { databases: None, modules: Modules::OfItsFamily } }
    }

    pub(crate) fn has_type(&self, name: &str) -> bool {
        self.has(name, |module| module.types)
    }

    /// Whether it may run function libraries in another language than Lua. Only Valkey takes engines from modules.
    pub(crate) fn has_engine(&self) -> bool {
        self.target.server.family == Dialect::Valkey && self.may_have_a_module()
    }

    pub(crate) fn may_have_a_module(&self) -> bool {
        self.setup.modules != Modules::Named(Vec::new())
    }

    pub(crate) fn has_command(&self, name: &str) -> bool {
        let start = name.split_once('.').map_or(name, |(start, _)| start);
        let has = |name| self.has(name, |module| module.commands);
        // A list names the command or its start. With no list, neither may rule it out.
        if matches!(self.setup.modules, Modules::Named(_)) { has(name) || has(start) } else { has(name) && has(start) }
    }

    fn has(&self, wanted: &str, offers: fn(&Module) -> &'static [&'static str]) -> bool {
        let server = self.target.server;
        let built_in = (server.family == Dialect::Redis && server.release >= (8, 0)).then_some(VECTOR_SETS);
        let among = |names: &[&str], name: &str| names.iter().any(|known| known.eq_ignore_ascii_case(name));
        let given = match &self.setup.modules {
            Modules::All => return true,
            Modules::Named(given) => given,
            Modules::OfItsFamily => {
                let fits = |module: &Module| match module.names {
                    [VECTOR_SETS] => built_in.is_some(),
                    _ => module.family.is_none_or(|family| family == server.family),
                };
                let mut offering = MODULES.iter().filter(|module| among(offers(module), wanted)).peekable();
                return offering.peek().is_none() || offering.any(fits);
            }
        };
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

/// The name of the module in the library file `name`, as `loadmodule` gives it, if that is a well-known one.
pub(crate) fn module_in_file(name: &str) -> Option<&'static str> {
    let known = [("json", "json"), ("bloom", "bf"), ("search", "search"), ("timeseries", "timeseries")];
    known.into_iter().find(|(part, _)| name.to_lowercase().contains(part)).map(|(_, module)| module)
}
