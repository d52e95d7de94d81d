//! What tools ask about a server's insides: `MEMORY`, `DEBUG`, and the logs, modules and cluster that we do not have.

use super::{empty_array, help, ok};
use crate::engine::args::{int, is};
use crate::engine::{Args, Budget, Failure, Outcome};
use crate::rdb::footprint::Model;
use crate::rdb::write::Units;
use crate::server::Server;
use crate::server::client::Client;
use crate::server::table::Row;

pub(super) const COMMANDS: &[Row] = &[
    Row::new("memory|usage", -3, memory_usage),
    Row::new("memory|stats", 2, memory_stats),
    Row::new("memory|purge", 2, ok),
    Row::new("memory|help", 2, help),
    Row::new("debug|set-active-expire", 3, set_active_expiry),
    Row::new("debug|help", 2, help),
    Row::new("slowlog|get", -2, empty_array),
    Row::new("slowlog|len", 2, zero),
    Row::new("slowlog|reset", 2, ok),
    Row::new("slowlog|help", 2, help),
    Row::new("latency|latest", 2, empty_array),
    Row::new("latency|history", 3, empty_array),
    Row::new("latency|reset", -2, zero),
    Row::new("latency|help", 2, help),
    Row::new("module|list", 2, empty_array),
    Row::new("module|help", 2, help),
    Row::new("cluster", -2, no_cluster),
    Row::new("readonly", 1, no_cluster),
    Row::new("readwrite", 1, no_cluster),
    Row::new("asking", 1, no_cluster),
];

fn zero(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    server.engine.reply.int(0);
    Ok(())
}

fn no_cluster(_: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    Err(Failure::fixed("ERR This instance has cluster support disabled"))
}

fn memory_usage(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    for option in args[3..].chunks(2) {
        if !matches!(option, [name, count] if is(name, "samples") && int(count)? >= 0) {
            return Err(Failure::SYNTAX);
        }
    }
    let (engine, key) = (&mut server.engine, args[2]);
    engine.expire_if_due(key);
    let Some(value) = engine.keys.get(key) else {
        engine.reply.null();
        return Ok(());
    };
    let model = Model::new(engine.target);
    let shape = model.measure(&value.to_stored(&mut Units::default()));
    let shape = shape.map_err(|fault| Failure::error(format!("ERR {}", fault.message)))?;
    engine.reply.int(model.footprint(key.len(), engine.keys.expiry(key).is_some(), &shape).usage);
    Ok(())
}

fn memory_stats(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    let (used, keys) = (Budget::used(), server.engine.keys.databases().map(|(_, keys)| keys.len() as u64).sum());
    let stats =
        [("total.allocated", used), ("keys.count", keys), ("keys.bytes-per-key", used.checked_div(keys).unwrap_or(0))];
    server.engine.reply.map(stats.len());
    for (name, number) in stats {
        server.engine.reply.bulk(name);
        server.engine.reply.int(number);
    }
    Ok(())
}

fn set_active_expiry(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    server.config.expires_actively = int(args[2])? != 0;
    ok(server, client, args)
}
