//! Runs Lua 5.1 scripts and function libraries as Redis does, in a sandbox that knows nothing of the keyspace.
//!
//! A script's only access to the outside is a [`CommandRunner`]. It has no files, processes or bytecode, and it
//! cannot catch the error for a [`Limit`].

mod bit;
mod budget;
mod cjson;
mod cmsgpack;
mod failure;
mod library;
mod native;
mod number;
mod pattern;
mod probe;
mod random;
mod redis_api;
mod registration;
mod reply;
mod sandbox;
mod shebang;
mod strings;
mod structs;
mod values;

use std::collections::{BTreeMap, HashMap};

use mlua::RegistryKey;

pub(crate) use budget::{Limit, Limits};
pub(crate) use library::Library;
pub(crate) use probe::LibraryProbe;
pub(crate) use redis_api::ProtocolHandle;
pub(crate) use reply::Reply;
use sandbox::{CodeKind, Sandbox};
pub(crate) use shebang::Flags;

use super::Failure;

/// Compiled scripts count towards the memory limit, so only this many are kept. The others are compiled again.
const MAX_COMPILED: usize = 500;

pub(crate) const NO_SCRIPT: &str = "NOSCRIPT No matching script. Please use EVAL.";

/// Runs a command for `redis.call` and `redis.pcall`. The arguments always include a command name.
pub(crate) type CommandRunner<'a> = &'a mut dyn FnMut(&[&[u8]]) -> Reply;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LuaDialect {
    /// Redis 6.2 and older, the only servers that write scripts to an AOF. A number is passed to a command with 17
    /// digits, so that 0.1 is `0.10000000000000001`, and a script may add to the standard libraries.
    Legacy,
    Current,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Error {
    /// Redis would fail too, with this error reply.
    #[error("{}", String::from_utf8_lossy(.0))]
    Script(Vec<u8>),
    /// A limit stopped the script where Redis might have continued, so its work is incomplete.
    #[error(transparent)]
    Limit(#[from] Limit),
}

impl Error {
    fn script(reply: impl Into<Vec<u8>>) -> Self {
        Self::Script(reply.into())
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Script(text) => Failure::error(text),
            Error::Limit(limit) => Failure::Limit(limit.to_string().into()),
        }
    }
}

struct Script {
    source: Vec<u8>,
    /// The offset of the code, after any `#!lua` line.
    start: usize,
    flags: Option<Flags>,
}

/// The script cache and the function libraries of one server.
pub(crate) struct Scripts {
    dialect: LuaDialect,
    sandbox: Sandbox,
    /// The scripts by SHA-1, in lower-case hexadecimal.
    cache: HashMap<Vec<u8>, Script>,
    compiled: HashMap<Vec<u8>, RegistryKey>,
    libraries: BTreeMap<String, Library>,
}

impl Scripts {
    pub(crate) fn new(dialect: LuaDialect, limits: Limits) -> Result<Self, Error> {
        let sandbox = Sandbox::new(dialect, limits)?;
        Ok(Self { dialect, sandbox, cache: HashMap::new(), compiled: HashMap::new(), libraries: BTreeMap::new() })
    }

    pub(crate) fn dialect(&self) -> LuaDialect {
        self.dialect
    }

    /// Takes over the script cache of `other`. Its scripts are compiled again when they are run.
    pub(crate) fn take_cache_from(&mut self, other: Scripts) {
        self.cache.extend(other.cache);
    }

    /// Returns a handle that shows which protocol the script chose with `redis.setresp`.
    pub(crate) fn protocol(&self) -> ProtocolHandle {
        self.sandbox.protocol()
    }

    /// Compiles and caches a script, for `SCRIPT LOAD` and `EVAL`. Returns its SHA-1.
    pub(crate) fn load(&mut self, source: &[u8]) -> Result<String, Error> {
        let sha = redis_api::sha1_hex(source);
        if !self.cache.contains_key(sha.as_bytes()) {
            let (flags, body) = shebang::parse_script(source)?;
            let function = self.sandbox.compile(body, CodeKind::Script)?;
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

    /// Returns the flags of a cached script that has a `#!lua` line. The caller must enforce them.
    pub(crate) fn flags(&self, sha: &[u8]) -> Option<Flags> {
        self.cache.get(&sha.to_ascii_lowercase())?.flags
    }

    /// Implements `SCRIPT FLUSH`.
    pub(crate) fn flush(&mut self) {
        self.cache.clear();
        self.compiled.clear();
    }

    /// Implements `EVALSHA`. An error that the script returns, rather than raises, is an `Ok(Reply::Error)`.
    pub(crate) fn run(
        &mut self,
        sha: &[u8],
        keys: &[&[u8]],
        args: &[&[u8]],
        run_command: CommandRunner,
    ) -> Result<Reply, Error> {
        let sha = sha.to_ascii_lowercase();
        if !self.compiled.contains_key(&sha) {
            let script = self.cache.get(&sha);
            let script = script.ok_or_else(|| Error::script(NO_SCRIPT))?;
            let function = self.sandbox.compile(&script.source[script.start..], CodeKind::Script)?;
            self.keep_compiled(&sha, function);
        }
        self.sandbox.run(&self.compiled[&sha], CodeKind::Script, &sha, [keys, args], run_command)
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
