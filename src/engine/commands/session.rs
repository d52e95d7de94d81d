//! The commands other than writes that an AOF or a captured replication stream can hold.
//!
//! The engine's caller implements transactions and Pub/Sub. Their rows are here so that the commands are recognized.

use crate::engine::{Args, Engine, Failure, Mode, Outcome, Spec, args};

pub(super) const COMMANDS: &[Spec] = &[
    Spec::session("select", 2, select),
    Spec::session("multi", 1, ignore),
    Spec::session("exec", 1, ignore),
    Spec::session("discard", 1, ignore),
    Spec::session("ping", -1, ping),
    Spec::session("echo", 2, ping),
    Spec::session("time", 1, time),
    Spec::session("publish", 3, publish),
    Spec::session("spublish", 3, publish).since(7, 0),
    Spec::session("replconf", -1, ignore),
    // Valkey propagates the steps of a slot import.
    Spec::session("cluster|syncslots", -3, ignore).not_in_redis().valkey(9, 0),
];

/// Parses a database number. Databases are stored sparsely, so any number that a server could be configured for is
/// valid.
pub(super) fn database_number(arg: &[u8]) -> Outcome<u32> {
    let too_large = Failure::fixed("ERR value is out of range, value must between -2147483648 and 2147483647");
    let number = i32::try_from(args::int(arg)?).or(Err(too_large))?;
    u32::try_from(number).map_err(|_| Failure::fixed("ERR DB index is out of range"))
}

fn select(engine: &mut Engine, args: Args<'_>) -> Outcome {
    engine.keys.select(database_number(args[1])?);
    engine.reply.ok();
    Ok(())
}

fn ping(engine: &mut Engine, args: Args<'_>) -> Outcome {
    match args {
        [_] => engine.reply.status("PONG"),
        [_, message] => engine.reply.bulk(message),
        _ => return Err(Failure::wrong_arity(args[0])),
    }
    Ok(())
}

fn time(engine: &mut Engine, _: Args<'_>) -> Outcome {
    engine.reply.array(2);
    engine.reply.bulk(engine.now_ms.div_euclid(1000).to_string());
    engine.reply.bulk((engine.now_ms.rem_euclid(1000) * 1000).to_string());
    Ok(())
}

/// Handles `PUBLISH` from an AOF or a script. The engine does not track subscribers, so it replies with 0.
fn publish(engine: &mut Engine, args: Args<'_>) -> Outcome {
    if engine.mode == Mode::Serve {
        engine.effects.published(args[1], args[2], args::is(args[0], "spublish"));
    }
    engine.reply.int(0);
    Ok(())
}

fn ignore(engine: &mut Engine, _: Args<'_>) -> Outcome {
    engine.reply.ok();
    Ok(())
}
