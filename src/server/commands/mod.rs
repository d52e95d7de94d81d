//! The handlers of the server's own commands. Each module lists its rows of the table.

mod clients;
mod config;
mod connection;
mod diagnostics;
mod info;
mod listing;
mod persistence;
mod pubsub;
mod replication;
mod transaction;

pub(super) use config::Config;
pub(super) use pubsub::for_subscriber;
pub(super) use transaction::Transaction;

use super::Server;
use super::client::Client;
use super::table::{self, Row};
use crate::engine::{Args, Failure, Outcome};

pub(super) const FAMILIES: &[&[Row]] = &[
    transaction::COMMANDS,
    connection::COMMANDS,
    clients::COMMANDS,
    config::COMMANDS,
    info::COMMANDS,
    listing::COMMANDS,
    persistence::COMMANDS,
    pubsub::COMMANDS,
    replication::COMMANDS,
    diagnostics::COMMANDS,
];

/// The release whose replies we give. Clients choose their commands by it.
const REDIS_VERSION: &str = "8.10.0";

fn ok(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    server.engine.reply.ok();
    Ok(())
}

fn empty_array(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    server.engine.reply.array(0);
    Ok(())
}

/// The `HELP` of any command that has subcommands.
fn help(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    let family = String::from_utf8_lossy(args[0]).to_lowercase();
    let subcommands = table::rows().filter_map(|row| row.name.strip_prefix(&family)?.strip_prefix('|'));
    let title = format!("{} <subcommand> [<arg> ...], where the subcommand is one of:", family.to_uppercase());
    let lines: Vec<_> = [title].into_iter().chain(subcommands.map(str::to_uppercase)).collect();
    server.engine.reply.help(&lines.iter().map(String::as_str).collect::<Vec<_>>());
    Ok(())
}

/// An error that quotes a client's word.
fn error_about(before: &str, word: &[u8], after: &str) -> Failure {
    Failure::error([before.as_bytes(), &word[..word.len().min(128)], after.as_bytes()].concat())
}
