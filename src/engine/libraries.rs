//! Whether a server loads a function library. A server runs each one as it loads a dump, and exits if one fails.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashSet};
use std::time::{Duration, Instant};

use memchr::memmem;

use super::script::{self, Dialect, Limits, Scripts};
use crate::diagnostics::printable;
use crate::model::Servers;
use crate::rdb::features::Feature;
use crate::rdb::read::library_name;

/// `FUNCTION LOAD` allows a library half a second, so a real one needs far less than this.
const LIMITS: Limits = Limits { memory: 256 << 20, instructions: 200_000_000, time: Duration::from_secs(5) };
/// For all libraries of one dump.
const TOTAL_TIME: Duration = Duration::from_secs(10);

const WITH_FUNCTIONS: Servers = Servers::since(7, 0);

/// The libraries of one dump, which must not share a name or a function.
#[derive(Default)]
pub(crate) struct LibraryJudge {
    /// Made on first use.
    scripts: Option<Scripts>,
    names: HashSet<String>,
    spent: Duration,
}

pub(crate) enum LibraryVerdict {
    /// With what it asks of a server, unless every server that has functions loads it.
    Loads(Option<Feature>),
    /// With the reason why no server loads it.
    Fails(String),
    /// It did not finish within our limits.
    Unknown(String),
}

impl LibraryJudge {
    pub(crate) fn admit(&mut self, code: &[u8]) -> LibraryVerdict {
        let Some(name) = library_name(code) else {
            return LibraryVerdict::Fails("a function library does not start with `#!lua name=NAME`".to_owned());
        };
        if !self.names.insert(name.clone()) {
            return LibraryVerdict::Fails(format!("the function library {name} is there twice"));
        }
        if let Some(engine) = other_engine(code) {
            return LibraryVerdict::Loads(Some(Feature::Engine(name, engine)));
        }
        let unknown = format!("the function library {name} was not seen to finish loading; a server may hang on it");
        if self.spent > TOTAL_TIME {
            return LibraryVerdict::Unknown(unknown);
        }
        let started = Instant::now();
        let loaded = self.servers(code);
        self.spent += started.elapsed();
        match loaded {
            Ok(servers) => LibraryVerdict::Loads((servers != Servers::ALL).then_some(Feature::Library(name, servers))),
            Err(script::Error::Limit(_)) => LibraryVerdict::Unknown(unknown),
            Err(script::Error::Script(reply)) => {
                let reason = reply.strip_prefix(b"ERR ").unwrap_or(&reply);
                let reason = printable(&reason[..reason.len().min(300)]);
                LibraryVerdict::Fails(format!("no server loads the function library {name}: {reason}"))
            }
        }
    }

    /// The next library is judged as if it were the first.
    pub(crate) fn forget_all(&mut self) {
        self.names.clear();
        // With no library to load, this cannot fail.
        self.scripts.iter_mut().for_each(|scripts| drop(scripts.follow_libraries(&BTreeMap::new())));
    }

    /// Those that load `code`, or have no functions at all. A library that asks for the version is run for each.
    fn servers(&mut self, code: &[u8]) -> Result<Servers, script::Error> {
        let scripts = match &mut self.scripts {
            Some(scripts) => scripts,
            None => self.scripts.insert(Scripts::new(Dialect::Current, LIMITS)?),
        };
        if !asks_for_the_version(code) {
            return scripts.load_library(code).map(|library| library.servers);
        }
        let mut loading = Servers::NONE;
        let mut refusal = None;
        for server in WITH_FUNCTIONS.iter() {
            scripts.report_version_of(server)?;
            match scripts.load_library(code) {
                Ok(library) => loading = loading.or(library.servers.and(Servers::only(server))),
                Err(limit @ script::Error::Limit(_)) => return Err(limit),
                Err(error) => refusal = Some(error),
            }
        }
        match refusal {
            Some(error) if loading == Servers::NONE => Err(error),
            _ if loading == WITH_FUNCTIONS => Ok(Servers::ALL),
            _ => Ok(loading),
        }
    }
}

fn mentions(code: &[u8], name: &str) -> bool {
    memmem::find(code, name.as_bytes()).is_some()
}

fn asks_for_the_version(code: &[u8]) -> bool {
    mentions(code, "REDIS_VERSION") || mentions(code, "VALKEY_VERSION")
}

/// The engine on the first line of `code`, unless that is Lua.
pub(super) fn other_engine(code: &[u8]) -> Option<String> {
    let engine = code.strip_prefix(b"#!")?.split(u8::is_ascii_whitespace).next()?;
    (!engine.eq_ignore_ascii_case(b"lua")).then(|| printable(&engine[..engine.len().min(64)]))
}

/// The servers that load `code`, if that may differ among them and any does.
fn servers_if_they_differ(code: &[u8]) -> Option<Servers> {
    thread_local! {
        /// An application may load its library on each connection, and an interpreter is slow to make.
        static JUDGE: RefCell<LibraryJudge> = RefCell::default();
    }
    let may_differ =
        asks_for_the_version(code) || ["server", "SERVER_NAME", ".log"].iter().any(|name| mentions(code, name));
    let judge = |judge: &mut LibraryJudge| {
        judge.forget_all();
        judge.servers(code).ok()
    };
    may_differ.then(|| JUDGE.with_borrow_mut(judge)).flatten()
}

/// The servers that take `code` from `FUNCTION LOAD`. One that fails alike in all of them rules none out.
pub(super) fn servers_loading(code: &[u8]) -> Servers {
    servers_if_they_differ(code).unwrap_or(Servers::ALL)
}

/// Whether some server loads `code`, although an interpreter that gives one version may not.
pub(super) fn is_loaded_by_some_version(code: &[u8]) -> bool {
    asks_for_the_version(code) && servers_if_they_differ(code).is_some()
}

/// What the library `code` asks of a server, given that some server loads it.
pub(crate) fn library_feature(code: &[u8]) -> Option<Feature> {
    let name = library_name(code)?;
    match other_engine(code) {
        Some(engine) => Some(Feature::Engine(name, engine)),
        None => Some(servers_loading(code))
            .filter(|&servers| servers != Servers::ALL)
            .map(|only| Feature::Library(name, only)),
    }
}

/// Whether a function of `code` seems to use Valkey's `server`, and so fails in Redis when it is called.
pub(crate) fn calls_valkey(code: &[u8]) -> bool {
    ["server.call", "server.pcall"].iter().any(|call| mentions(code, call))
}
