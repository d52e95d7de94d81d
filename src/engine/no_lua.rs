//! Replaces `script` and the handlers in `commands::scripts::lua` in a build without the `lua` feature.
//!
//! A command that needs the interpreter stops a replay. Function libraries are kept by name, but never run.

use super::{Access, Args, Engine, Failure, Outcome};
use crate::model::{Server, Servers};
use crate::rdb::read::library_name;

const NO_LUA: &str = "this build of rdbkit has no Lua; enable the `lua` feature";

/// An interpreter that can never be created.
pub(super) enum Scripts {}

impl Scripts {
    pub(super) fn flush(&mut self) {}
}

#[derive(Default)]
pub(super) struct LibraryProbe;

impl LibraryProbe {
    pub(super) const UNKNOWN_REASON: &str = NO_LUA;

    pub(super) fn load(&mut self, _: &[u8], _: Option<Server>) -> Outcome<Servers> {
        Err(Failure::Limit(NO_LUA.into()))
    }

    pub(super) fn clear(&mut self) {}
}

pub(super) fn needs_lua(_: &mut Engine, args: Args<'_>) -> Outcome {
    let name = String::from_utf8_lossy(args[0]).to_uppercase();
    Err(Failure::Limit(format!("cannot run {name}: {NO_LUA}").into()))
}

pub(super) fn eval(engine: &mut Engine, args: Args<'_>, _: Access) -> Outcome {
    needs_lua(engine, args)
}

pub(super) use {eval as eval_sha, eval as fcall};
pub(super) use {needs_lua as function_list, needs_lua as function_stats};
pub(super) use {needs_lua as script_exists, needs_lua as script_load, needs_lua as script_show};

pub(super) fn parse_library_name(code: &[u8]) -> Outcome<String> {
    library_name(code).ok_or(Failure::fixed("ERR Invalid library metadata"))
}

/// Accepts the libraries without running them. A server writes only those that it has loaded to its AOF.
pub(super) fn load_libraries(_: &mut Engine, _: &[(String, Vec<u8>)], _: bool) -> Outcome {
    Ok(())
}
