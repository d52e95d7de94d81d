//! Answering Redis clients from the engine.

use std::io::{Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use crate::diagnostics::{Error, Result};
use crate::encoding::Cursor;
use crate::engine::{Engine, Mode, table};
use crate::resp::{Protocol, Replies, read_command};

pub(crate) fn serve(mut engine: Engine, socket: &Path, clock: fn() -> i64) -> Result<()> {
    engine.mode = Mode::Serve;
    let (engine, listener) = (&Mutex::new(engine), UnixListener::bind(socket).map_err(Error::io("listen on", socket))?);
    std::thread::scope(|scope| {
        listener.incoming().flatten().for_each(|client| drop(scope.spawn(move || converse(engine, client, clock))));
    });
    Ok(())
}

fn converse(engine: &Mutex<Engine>, mut client: UnixStream, clock: fn() -> i64) -> std::io::Result<()> {
    let (mut input, mut piece, mut db, mut reply) = (Vec::new(), vec![0; 1 << 16], 0, Replies::new(Protocol::Resp2));
    while let read @ 1.. = client.read(&mut piece)? {
        input.extend_from_slice(&piece[..read]);
        let (mut cursor, mut args, mut used) = (Cursor::new(&input, 0), Vec::new(), 0);
        let mut engine = engine.lock().unwrap_or_else(PoisonError::into_inner);
        (engine.now_ms, engine.stamp_ms, engine.reply) = (clock(), clock(), reply);
        engine.keys.select(db);
        while read_command(&mut cursor, |_, word| args.push(word)).is_ok() {
            let spec = table::resolve(&args).map_err(|rejection| rejection.failure(&args));
            if args[0].eq_ignore_ascii_case(b"hello") {
                engine.reply.protocol = if args.get(1) == Some(&&b"3"[..]) { Protocol::Resp3 } else { Protocol::Resp2 };
                engine.reply.ok();
            } else if args[0].eq_ignore_ascii_case(b"info") {
                let lines: String =
                    engine.keys.databases().map(|(db, keys)| format!("db{db}:keys={}\r\n", keys.len())).collect();
                engine.reply.bulk(lines);
            } else if let Err(failure) = spec.and_then(|spec| engine.execute(spec, &args)) {
                engine.reply.error(failure.text());
            }
            args.clear();
            used = cursor.offset() as usize;
        }
        (db, reply) = (engine.keys.selected(), std::mem::take(&mut engine.reply));
        drop(engine);
        input.drain(..used);
        client.write_all(&std::mem::take(&mut reply.bytes))?;
    }
    Ok(())
}
