//! The commands that tools use to inspect a server: `MEMORY`, `DEBUG`, and stubs for the features that rdbkit lacks.

use super::ok;
use crate::engine::args::{int, is};
use crate::engine::{Args, Budget, Failure, Outcome};
use crate::rdb::footprint::MemoryModel;
use crate::rdb::write::UnitWriter;
use crate::server::client::Client;
use crate::server::state::Server;

pub(crate) fn reply_zero(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    server.engine.reply.int(0);
    Ok(())
}

pub(crate) fn no_cluster(_: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    Err(Failure::fixed("ERR This instance has cluster support disabled"))
}

pub(crate) fn memory_usage(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    for option in args[3..].chunks(2) {
        if !matches!(option, [name, count] if is(name, "samples") && int(count)? >= 0) {
            return Err(Failure::SYNTAX);
        }
    }
    let engine = &mut server.engine;
    let key = args[2];
    engine.expire_if_needed(key);
    let Some(value) = engine.keys.get(key) else {
        engine.reply.null();
        return Ok(());
    };
    let model = MemoryModel::new(engine.target);
    let shape = model.measure(&value.to_stored(&mut UnitWriter::default()));
    let shape = shape.map_err(|fault| Failure::error(format!("ERR {}", fault.message)))?;
    engine.reply.int(model.footprint(key.len(), engine.keys.expiry(key).is_some(), &shape).usage);
    Ok(())
}

pub(crate) fn memory_stats(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    let used = Budget::used();
    let keys = server.engine.keys.databases().map(|(_, keys)| keys.len() as u64).sum();
    let stats =
        [("total.allocated", used), ("keys.count", keys), ("keys.bytes-per-key", used.checked_div(keys).unwrap_or(0))];
    server.engine.reply.map(stats.len());
    for (name, number) in stats {
        server.engine.reply.bulk(name);
        server.engine.reply.int(number);
    }
    Ok(())
}

pub(crate) fn set_active_expiry(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    server.config.expires_actively = int(args[2])? != 0;
    ok(server, client, args)
}
