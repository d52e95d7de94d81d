//! The handlers of the commands that the server runs itself, and the helpers that they share.

pub(super) mod clients;
pub(super) mod config;
pub(super) mod connection;
pub(super) mod diagnostics;
pub(super) mod info;
pub(super) mod introspection;
pub(super) mod persistence;
pub(super) mod pubsub;
pub(super) mod replication;
pub(super) mod transaction;

use super::client::Client;
use super::state::Server;
use crate::engine::{Args, Failure, Outcome};

const DEFAULT_USER: &str = "default";

/// The Redis version whose replies the server imitates. Clients use it to choose their commands.
const REDIS_VERSION: &str = "8.10.0";

pub(super) fn ok(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    server.engine.reply.ok();
    Ok(())
}

pub(super) fn empty_array(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    server.engine.reply.array(0);
    Ok(())
}

/// Returns an error that quotes the start of a client's argument.
fn error_quoting(before: &str, arg: &[u8], after: &str) -> Failure {
    Failure::error([before.as_bytes(), &arg[..arg.len().min(128)], after.as_bytes()].concat())
}
