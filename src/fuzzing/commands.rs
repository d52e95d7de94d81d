//! Fuzzes the engine with commands, both replayed from an AOF and sent by a client.

use std::sync::LazyLock;

use super::invariants::{self, NOW_MS, any_target, assert_is_valid, assert_same_keys, source, unless_refused};
use crate::encoding::number::parse_int;
use crate::encoding::words;
use crate::engine::{Effect, Engine, ExpiryCursor, Failure, Mode, table};
use crate::model::{Target, Version};
use crate::resp::{Protocol, Replies, push_command};

/// The commands that create the keys the examples use: each type, in a small and a large encoding.
const KEYS: &str = "set k 10\nset t some-text pxat 1800000000500\nrpush l 1 a b a\nrpush L 2 LONG b\nsadd s 1 2 3\n\
    sadd S a 1 LONG\nhset h a 1 b x\nhset H a 1.5 b LONG\nhpexpireat H 1800000000500 fields 1 a\nzadd z 1 a 2 b 2 c\n\
    zadd Z 1 a -inf LONG 3 c\ngeoadd g 13.3 38.1 a 15 37.5 b\npfadd p a b\narset a 3 x 1 2.5\nxadd x 1-1 a 1\n\
    xadd x 2-0 b 2\nxadd x 3-0 a 3\nxgroup create x g 0\nxreadgroup group g c count 2 streams x >";

/// Those keys as a dump, so that each value stays in its packed encoding until a command changes it.
static BASE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let aof = source(&to_aof(&parse(KEYS.as_bytes())));
    let dump = aof.prepare().and_then(|keys| invariants::as_dump(&keys, Target::for_version(Version(15))));
    dump.expect("the keys can be dumped").0
});

/// Runs one command per line, quoted as for `redis-cli`. `LONG` expands to a long argument, and `MANY` to 300 numbers.
pub fn commands(input: &[u8]) {
    run_on(&BASE, input);
}

/// Runs the commands in `lines` on top of `base`, which is a dump or an AOF.
pub(super) fn run_on(base: &[u8], lines: &[u8]) {
    let commands = parse(lines);
    let aof = source(&[base, &to_aof(&commands)].concat());
    // The replay fails on a nested transaction. Converting is the slowest step, so most inputs skip it.
    if let Ok(replayed) = aof.prepare()
        && (base != *BASE || lines.len().is_multiple_of(3))
    {
        invariants::assert_converts(&replayed, any_target(lines));
    }
    let Some((engine, _)) = unless_refused(source(base).load()) else { return };
    serve(engine, base, &commands, if lines.len().is_multiple_of(2) { Protocol::Resp2 } else { Protocol::Resp3 });
}

fn parse(lines: &[u8]) -> Vec<Vec<Vec<u8>>> {
    let expand = |arg: Vec<u8>| match &arg[..] {
        b"LONG" => vec![b"long".repeat(70)],
        b"MANY" => (0..300).map(|number: u32| number.to_string().into_bytes()).collect(),
        _ => vec![arg],
    };
    let commands = lines.split(|&byte| byte == b'\n').filter_map(words::split);
    let commands = commands.map(|args| args.into_iter().flat_map(expand).collect::<Vec<_>>());
    commands.filter(|args| !args.is_empty() && table::resolve(&borrowed(args)).is_ok()).collect()
}

fn borrowed(args: &[Vec<u8>]) -> Vec<&[u8]> {
    args.iter().map(Vec::as_slice).collect()
}

fn to_aof(commands: &[Vec<Vec<u8>>]) -> Vec<u8> {
    let mut aof = Vec::new();
    commands.iter().for_each(|args| push_command(&mut aof, args));
    aof
}

/// Asserts that each command gets exactly one reply, and that replaying the journal gives the keys being served.
fn serve(mut engine: Engine, base: &[u8], commands: &[Vec<Vec<u8>>], protocol: Protocol) {
    engine.mode = Mode::Serve;
    engine.now_ms = NOW_MS;
    engine.may_block = true;
    engine.effects.is_recording = true;
    for args in commands.iter().map(|args| borrowed(args)) {
        let Ok(spec) = table::resolve(&args) else { continue };
        engine.reply = Replies::new(protocol);
        engine.now_ms += 100;
        engine.stream_time_ms = engine.now_ms;
        match engine.execute(spec, &args) {
            // The server answers these itself.
            Ok(()) if spec.access == crate::engine::Access::Session => {}
            Ok(()) => assert_eq!(after_reply(&engine.reply.bytes), Some(&[][..]), "{}", spec.name),
            Err(Failure::Limit(_)) => return,
            Err(_) => {}
        }
    }
    engine.active_expire_cycle(&mut ExpiryCursor::default());
    let mut journal = base.to_vec();
    for effect in engine.effects.recorded.drain(..) {
        if let Effect::Propagated { db, command } = effect {
            push_command(&mut journal, &["select", &db.to_string()]);
            journal.extend(command);
        }
    }
    let journal = source(&journal);
    let unchanged = source(base);
    let served = unchanged.prepared_with_engine(engine);
    let Some((dump, is_lossless)) = unless_refused(invariants::as_dump(&served, Target::for_version(Version(15))))
    else {
        return;
    };
    assert_is_valid(&dump);
    unless_refused(journal.prepare()).iter().filter(|_| is_lossless).for_each(|keys| assert_same_keys(keys, &dump));
}

/// Returns the bytes after the first reply, if that reply is well-formed.
fn after_reply(bytes: &[u8]) -> Option<&[u8]> {
    let (line, rest) = bytes.split_at(memchr::memchr(b'\n', bytes)? + 1);
    let (type_byte, text) = line.strip_suffix(b"\r\n")?.split_first()?;
    match (type_byte, parse_int(text).and_then(|count| usize::try_from(count).ok())) {
        (b'$' | b'=', Some(length)) => rest.get(length..)?.strip_prefix(b"\r\n"),
        (b'*' | b'~', Some(count)) => (0..count).try_fold(rest, |rest, _| after_reply(rest)),
        (b'%', Some(count)) => (0..count * 2).try_fold(rest, |rest, _| after_reply(rest)),
        (b'$' | b'*', None) => (text == b"-1").then_some(rest),
        _ => b"+-:,#_(".contains(type_byte).then_some(rest),
    }
}
