//! A server and its configuration: the release, the number of databases and the modules.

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
    /// The `databases` setting. `None` means as many as the source needs.
    pub(crate) databases: Option<u32>,
    pub(crate) modules: Modules,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Modules {
    /// Every module that the source needs, as on the server that wrote it.
    #[default]
    All,
    /// Every module except those made for the other server family.
    SameFamily,
    /// The listed modules, each given by its name, a data type, a command or a command prefix such as `JSON`.
    Named(Vec<String>),
}

/// A well-known module. A dump or AOF does not show which module a type or command belongs to.
struct KnownModule {
    family: Option<Dialect>,
    /// The names that `MODULE LIST` shows.
    names: &'static [&'static str],
    types: &'static [&'static str],
    /// Full command names, or the prefixes before the dot.
    commands: &'static [&'static str],
}

const VECTOR_SETS: &str = "vectorset";

#[rustfmt::skip]
const MODULES: &[KnownModule] = &[
    KnownModule { family: None, names: &["ReJSON", "json"], types: &["ReJSON-RL"], commands: &["JSON"] },
    KnownModule { family: None, names: &["timeseries"], types: &["TSDB-TYPE"], commands: &["TS"] },
    KnownModule { family: None, names: &[VECTOR_SETS], types: &[VECTOR_SETS], commands: &["VADD", "VREM", "VSETATTR"] },
    KnownModule {
        family: Some(Dialect::Redis),
        names: &["bf"],
        types: &["MBbloom--", "MBbloomCF", "CMSk-TYPE", "TopK-TYPE", "TDIS-TYPE"],
        commands: &["BF", "CF", "CMS", "TOPK", "TDIGEST"],
    },
    KnownModule {
        family: Some(Dialect::Redis),
        names: &["search"],
        types: &["ft_index0", "ft_invidx", "ft_tagidx", "numericdx", "trietype0", "scdtype00"],
        commands: &["FT", "_FT"],
    },
    KnownModule { family: Some(Dialect::Valkey), names: &["bf"], types: &["bloomfltr"], commands: &["BF"] },
    KnownModule { family: Some(Dialect::Valkey), names: &["search"], types: &["Vk-Search"], commands: &["FT"] },
];

impl Host {
    /// Returns a host with as many databases as a source needs, and every module made for its family.
    pub(crate) fn fully_configured(target: Target) -> Host {
        Host { target, setup: Setup { databases: None, modules: Modules::SameFamily } }
    }

    pub(crate) fn has_type(&self, name: &str) -> bool {
        self.has(name, |module| module.types)
    }

    /// Whether it may run function libraries in a language other than Lua. Only Valkey loads engines from modules.
    pub(crate) fn has_engine(&self) -> bool {
        self.target.server.family == Dialect::Valkey && self.may_have_a_module()
    }

    pub(crate) fn may_have_a_module(&self) -> bool {
        self.setup.modules != Modules::Named(Vec::new())
    }

    pub(crate) fn has_command(&self, name: &str) -> bool {
        let prefix = name.split_once('.').map_or(name, |(prefix, _)| prefix);
        let has = |name| self.has(name, |module| module.commands);
        // An explicit list may name the command or its prefix. Without a list, neither may belong to another family.
        if matches!(self.setup.modules, Modules::Named(_)) {
            has(name) || has(prefix)
        } else {
            has(name) && has(prefix)
        }
    }

    fn has(&self, wanted: &str, names_of: fn(&KnownModule) -> &'static [&'static str]) -> bool {
        let server = self.target.server;
        let built_in = (server.family == Dialect::Redis && server.release >= (8, 0)).then_some(VECTOR_SETS);
        let contains = |names: &[&str], name: &str| names.iter().any(|known| known.eq_ignore_ascii_case(name));
        let given = match &self.setup.modules {
            Modules::All => return true,
            Modules::Named(given) => given,
            Modules::SameFamily => {
                let is_available = |module: &KnownModule| match module.names {
                    [VECTOR_SETS] => built_in.is_some(),
                    _ => module.family.is_none_or(|family| family == server.family),
                };
                let mut providers = MODULES.iter().filter(|module| contains(names_of(module), wanted)).peekable();
                return providers.peek().is_none() || providers.any(is_available);
            }
        };
        given.iter().map(String::as_str).chain(built_in).any(|name| {
            let is_named = |module: &&KnownModule| {
                contains(module.types, name)
                    || contains(module.names, name) && module.family.is_none_or(|family| family == server.family)
            };
            name.eq_ignore_ascii_case(wanted)
                || MODULES.iter().filter(is_named).any(|module| contains(names_of(module), wanted))
        })
    }
}

/// Returns the name of the well-known module in the library file `name`, as passed to `loadmodule`.
pub(crate) fn module_in_file(name: &str) -> Option<&'static str> {
    let known = [("json", "json"), ("bloom", "bf"), ("search", "search"), ("timeseries", "timeseries")];
    known.into_iter().find(|(part, _)| name.to_lowercase().contains(part)).map(|(_, module)| module)
}
