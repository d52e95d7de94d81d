//! Lua 5.1 scripts and function libraries, run as Redis runs them, in a sandbox that knows nothing of a keyspace.
//!
//! A script reaches the world only through a [`Host`]. It has no files, processes or bytecode, and it cannot catch
//! the error of a [`Limit`].

mod bit;
mod budget;
mod cjson;
mod cmsgpack;
mod failure;
mod library;
mod native;
mod number;
mod pattern;
mod random;
mod redis_api;
mod reply;
mod sandbox;
mod shebang;
mod strings;
mod structs;

use std::collections::{BTreeMap, HashMap};

use mlua::RegistryKey;

pub(crate) use budget::{Limit, Limits};
pub(crate) use library::Library;
pub(crate) use redis_api::Protocol;
pub(crate) use reply::Reply;
use sandbox::{Purpose, Sandbox};
pub(crate) use shebang::Flags;

/// Compiled scripts count towards the memory limit, so only this many are kept. The rest are compiled again.
const MAX_COMPILED: usize = 500;

pub(crate) const NO_SCRIPT: &str = "NOSCRIPT No matching script. Please use EVAL.";

/// Runs a command for `redis.call` and `redis.pcall`. There is always at least a name.
pub(crate) type Host<'a> = &'a mut dyn FnMut(&[&[u8]]) -> Reply;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// Redis 6.2 and older, the only servers that log scripts. A number reaches a command with 17 digits, so that
    /// 0.1 is `0.10000000000000001`, and a script may add to the standard libraries.
    Legacy,
    Current,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Error {
    /// Redis would fail too, with this error reply.
    #[error("{}", String::from_utf8_lossy(.0))]
    Script(Vec<u8>),
    /// Redis might have gone on, so the script's work is incomplete.
    #[error(transparent)]
    Limit(#[from] Limit),
}

impl Error {
    fn script(reply: impl Into<Vec<u8>>) -> Self {
        Self::Script(reply.into())
    }
}

struct Script {
    source: Vec<u8>,
    /// Where the code starts, after any `#!lua` line.
    start: usize,
    flags: Option<Flags>,
}

/// The script cache and the function libraries of one server.
pub(crate) struct Scripts {
    dialect: Dialect,
    sandbox: Sandbox,
    /// By SHA-1, in lower-case hexadecimal.
    cache: HashMap<Vec<u8>, Script>,
    compiled: HashMap<Vec<u8>, RegistryKey>,
    libraries: BTreeMap<String, Library>,
}

impl Scripts {
    pub(crate) fn new(dialect: Dialect, limits: Limits) -> Result<Self, Error> {
        let sandbox = Sandbox::new(dialect, limits)?;
        Ok(Self { dialect, sandbox, cache: HashMap::new(), compiled: HashMap::new(), libraries: BTreeMap::new() })
    }

    pub(crate) fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// The scripts are compiled anew when they are run.
    pub(crate) fn take_cache_of(&mut self, other: Scripts) {
        self.cache.extend(other.cache);
    }

    /// A handle by which a host can follow `redis.setresp`.
    pub(crate) fn protocol(&self) -> Protocol {
        self.sandbox.protocol()
    }

    /// `SCRIPT LOAD`, and the first half of `EVAL`. Returns the SHA-1.
    pub(crate) fn load(&mut self, source: &[u8]) -> Result<String, Error> {
        let sha = redis_api::sha1_hex(source);
        if !self.cache.contains_key(sha.as_bytes()) {
            let (flags, body) = shebang::of_script(source)?;
            let function = self.sandbox.compile(body, Purpose::Script)?;
            self.keep_compiled(sha.as_bytes(), function);
            self.cache.insert(
                sha.clone().into_bytes(),
                Script { source: source.to_vec(), start: source.len() - body.len(), flags },
            );
        }
        Ok(sha)
    }

    pub(crate) fn source(&self, sha: &[u8]) -> Option<&[u8]> {
        self.cache.get(&sha.to_ascii_lowercase()).map(|script| &script.source[..])
    }

    /// The flags of a cached script that has a `#!lua` line. It is for the host to honour them.
    pub(crate) fn flags(&self, sha: &[u8]) -> Option<Flags> {
        self.cache.get(&sha.to_ascii_lowercase())?.flags
    }

    /// `SCRIPT FLUSH`.
    pub(crate) fn flush(&mut self) {
        self.cache.clear();
        self.compiled.clear();
    }

    /// `EVALSHA`. An error that the script returns, rather than raises, is an `Ok(Reply::Error)`.
    pub(crate) fn run(&mut self, sha: &[u8], keys: &[&[u8]], args: &[&[u8]], host: Host) -> Result<Reply, Error> {
        let sha = sha.to_ascii_lowercase();
        if !self.compiled.contains_key(&sha) {
            let script = self.cache.get(&sha);
            let script = script.ok_or_else(|| Error::script(NO_SCRIPT))?;
            let function = self.sandbox.compile(&script.source[script.start..], Purpose::Script)?;
            self.keep_compiled(&sha, function);
        }
        self.sandbox.run(&self.compiled[&sha], Purpose::Script, &sha, [keys, args], host)
    }

    fn keep_compiled(&mut self, sha: &[u8], function: RegistryKey) {
        if self.compiled.len() >= MAX_COMPILED {
            self.compiled.clear();
        }
        self.compiled.insert(sha.to_vec(), function);
    }
}

#[cfg(test)]
mod tests;
