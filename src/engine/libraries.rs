//! Checks whether servers load a function library. A server runs each library in a dump, and exits if one fails.

use std::cell::RefCell;
use std::collections::HashSet;
use std::time::{Duration, Instant};

use memchr::memmem;

use super::script::LibraryProbe;
use super::{Failure, Outcome};
use crate::diagnostics::printable;
use crate::model::Servers;
use crate::rdb::features::Feature;
use crate::rdb::read::library_name;

/// The time allowed for all libraries of one dump.
const TOTAL_TIME: Duration = Duration::from_secs(10);

const WITH_FUNCTIONS: Servers = Servers::since(7, 0);

/// Checks the libraries of one dump, which must not share a name or a function.
#[derive(Default)]
pub(crate) struct LibraryChecker {
    probe: LibraryProbe,
    names: HashSet<String>,
    time_spent: Duration,
}

pub(crate) enum LibraryVerdict {
    /// It loads. The feature is what it needs, or `None` if every server that has functions loads it.
    Loads(Option<Feature>),
    /// No server loads it, for the given reason.
    Fails(String),
    /// It did not finish within rdbkit's limits, or this build has no Lua.
    Unknown(String),
}

impl LibraryChecker {
    pub(crate) fn check_library(&mut self, code: &[u8]) -> LibraryVerdict {
        let Some(name) = library_name(code) else {
            return LibraryVerdict::Fails("a function library does not start with `#!lua name=NAME`".to_owned());
        };
        if !self.names.insert(name.clone()) {
            return LibraryVerdict::Fails(format!("the function library {name} appears twice"));
        }
        if let Some(engine) = other_engine(code) {
            return LibraryVerdict::Loads(Some(Feature::Engine(name, engine)));
        }
        let unknown = format!("the function library {name} could not be checked: {}", LibraryProbe::UNKNOWN_REASON);
        if self.time_spent > TOTAL_TIME {
            return LibraryVerdict::Unknown(unknown);
        }
        let started = Instant::now();
        let loaded = self.servers(code);
        self.time_spent += started.elapsed();
        match loaded {
            Ok(servers) => LibraryVerdict::Loads((servers != Servers::ALL).then_some(Feature::Library(name, servers))),
            Err(Failure::Limit(_)) => LibraryVerdict::Unknown(unknown),
            Err(failure) => {
                let reply = failure.text();
                let reason = reply.strip_prefix(b"ERR ").unwrap_or(&reply);
                let reason = printable(&reason[..reason.len().min(300)]);
                LibraryVerdict::Fails(format!("no server loads the function library {name}: {reason}"))
            }
        }
    }

    /// Forgets all libraries, so that the next is checked as if it were the first.
    pub(crate) fn clear(&mut self) {
        self.names.clear();
        self.probe.clear();
    }

    /// Returns the servers that load `code`, or `Servers::ALL` if all that have functions do. A library that reads the
    /// server's version is run once for each server.
    fn servers(&mut self, code: &[u8]) -> Outcome<Servers> {
        if !reads_version(code) {
            return self.probe.load(code, None);
        }
        let mut loading = Servers::NONE;
        let mut refusal = None;
        for server in WITH_FUNCTIONS.iter() {
            match self.probe.load(code, Some(server)) {
                Ok(servers) => loading = loading.or(servers.and(Servers::only(server))),
                Err(limit @ Failure::Limit(_)) => return Err(limit),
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

fn reads_version(code: &[u8]) -> bool {
    mentions(code, "REDIS_VERSION") || mentions(code, "VALKEY_VERSION")
}

/// Returns the engine named on the first line of `code`, unless it is Lua.
pub(super) fn other_engine(code: &[u8]) -> Option<String> {
    let engine = code.strip_prefix(b"#!")?.split(u8::is_ascii_whitespace).next()?;
    (!engine.eq_ignore_ascii_case(b"lua")).then(|| printable(&engine[..engine.len().min(64)]))
}

/// Returns the servers that load `code`, or `None` if none does or if the result cannot differ between servers.
fn servers_if_they_differ(code: &[u8]) -> Option<Servers> {
    thread_local! {
        /// An application may load its library on each connection, and an interpreter is slow to create.
        static CHECKER: RefCell<LibraryChecker> = RefCell::default();
    }
    let may_differ = reads_version(code) || ["server", "SERVER_NAME", ".log"].iter().any(|name| mentions(code, name));
    let check = |checker: &mut LibraryChecker| {
        checker.clear();
        checker.servers(code).ok()
    };
    may_differ.then(|| CHECKER.with_borrow_mut(check)).flatten()
}

/// Returns the servers that accept `code` in `FUNCTION LOAD`. A library that fails in all of them rules out none.
pub(super) fn servers_loading(code: &[u8]) -> Servers {
    servers_if_they_differ(code).unwrap_or(Servers::ALL)
}

/// Returns whether `code` reads the server's version and loads in some server, though maybe not in our interpreter.
pub(super) fn is_loaded_by_some_version(code: &[u8]) -> bool {
    reads_version(code) && servers_if_they_differ(code).is_some()
}

/// Returns the feature that the library `code` needs, assuming that some server loads it.
pub(crate) fn library_feature(code: &[u8]) -> Option<Feature> {
    let name = library_name(code)?;
    match other_engine(code) {
        Some(engine) => Some(Feature::Engine(name, engine)),
        None => Some(servers_loading(code))
            .filter(|&servers| servers != Servers::ALL)
            .map(|only| Feature::Library(name, only)),
    }
}

/// Returns whether `code` seems to use Valkey's `server` table, so that its functions fail when called in Redis.
pub(crate) fn calls_valkey(code: &[u8]) -> bool {
    ["server.call", "server.pcall"].iter().any(|call| mentions(code, call))
}
