//! Commands into the engine, as from a log and as from a client.

use std::sync::LazyLock;

use super::promises::{self, NOW_MS, any_target, assert_is_sound, assert_same_keys, source, unless_refused};
use crate::encoding::number::parse_int;
use crate::encoding::words;
use crate::engine::{Effect, Engine, Failure, Mode, Sweep, table};
use crate::model::{Target, Version};
use crate::resp::{Protocol, Replies, push_command};

/// A key of each type, and a larger encoding of it, which the examples name.
const KEYS: &str = "set k 10\nset t some-text pxat 1800000000500\nrpush l 1 a b a\nrpush L 2 LONG b\nsadd s 1 2 3\n\
    sadd S a 1 LONG\nhset h a 1 b x\nhset H a 1.5 b LONG\nhpexpireat H 1800000000500 fields 1 a\nzadd z 1 a 2 b 2 c\n\
    zadd Z 1 a -inf LONG 3 c\ngeoadd g 13.3 38.1 a 15 37.5 b\npfadd p a b\narset a 3 x 1 2.5\nxadd x 1-1 a 1\n\
    xadd x 2-0 b 2\nxadd x 3-0 a 3\nxgroup create x g 0\nxreadgroup group g c count 2 streams x >";

/// As a dump, so that each value is packed until a command changes it.
static BASE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let log = source(&as_log(&parse(KEYS.as_bytes())));
    let dump = log.prepare().and_then(|keys| promises::as_dump(&keys, Target::of_version(Version(15))));
    dump.expect("the keys can be dumped").0
});

/// One command a line, quoted as for `redis-cli`. The word `LONG` stands for a long one, and `MANY` for 300 numbers.
pub fn commands(input: &[u8]) {
    run_on(&BASE, input);
}

/// `base` is a dump or a log.
pub(super) fn run_on(base: &[u8], lines: &[u8]) {
    let commands = parse(lines);
    let log = source(&[base, &as_log(&commands)].concat());
    // A transaction that is nested is damage. Converting takes longer than all else, so most inputs go without.
    if let Ok(replayed) = log.prepare()
        && (base != *BASE || lines.len().is_multiple_of(3))
    {
        promises::converts(&replayed, any_target(lines));
    }
    let Some((engine, _)) = unless_refused(source(base).load()) else { return };
    serve(engine, base, &commands, if lines.len().is_multiple_of(2) { Protocol::Resp2 } else { Protocol::Resp3 });
}

fn parse(lines: &[u8]) -> Vec<Vec<Vec<u8>>> {
    let expand = |word: Vec<u8>| match &word[..] {
        b"LONG" => vec![b"long".repeat(70)],
        b"MANY" => (0..300).map(|number: u32| number.to_string().into_bytes()).collect(),
        _ => vec![word],
    };
    let commands = lines.split(|&byte| byte == b'\n').filter_map(words::split);
    let commands = commands.map(|words| words.into_iter().flat_map(expand).collect::<Vec<_>>());
    commands.filter(|words| !words.is_empty() && table::resolve(&borrowed(words)).is_ok()).collect()
}

fn borrowed(words: &[Vec<u8>]) -> Vec<&[u8]> {
    words.iter().map(Vec::as_slice).collect()
}

fn as_log(commands: &[Vec<Vec<u8>>]) -> Vec<u8> {
    let mut log = Vec::new();
    commands.iter().for_each(|words| push_command(&mut log, words));
    log
}

/// Each command gets one whole reply, and the journal replays to the keys that are served.
fn serve(mut engine: Engine, base: &[u8], commands: &[Vec<Vec<u8>>], protocol: Protocol) {
    (engine.mode, engine.now_ms, engine.may_block, engine.effects.is_wanted) = (Mode::Serve, NOW_MS, true, true);
    for args in commands.iter().map(|words| borrowed(words)) {
        let Ok(spec) = table::resolve(&args) else { continue };
        (engine.reply, engine.now_ms) = (Replies::new(protocol), engine.now_ms + 100);
        engine.stamp_ms = engine.now_ms;
        match engine.execute(spec, &args) {
            // The server answers these itself.
            Ok(()) if spec.access == crate::engine::Access::Session => {}
            Ok(()) => assert_eq!(after_reply(&engine.reply.bytes), Some(&[][..]), "{}", spec.name),
            Err(Failure::Limit(_)) => return,
            Err(_) => {}
        }
    }
    engine.expire_some(&mut Sweep::default());
    let mut journal = base.to_vec();
    for effect in engine.effects.stream.drain(..) {
        if let Effect::Logged { db, command } = effect {
            push_command(&mut journal, &["select", &db.to_string()]);
            journal.extend(command);
        }
    }
    let (journal, unchanged) = (source(&journal), source(base));
    let served = unchanged.holding(engine);
    let Some((dump, is_whole)) = unless_refused(promises::as_dump(&served, Target::of_version(Version(15)))) else {
        return;
    };
    assert_is_sound(&dump);
    unless_refused(journal.prepare()).iter().filter(|_| is_whole).for_each(|keys| assert_same_keys(keys, &dump));
}

/// What follows the first reply, if that is well-formed.
fn after_reply(bytes: &[u8]) -> Option<&[u8]> {
    let (line, rest) = bytes.split_at(memchr::memchr(b'\n', bytes)? + 1);
    let (mark, text) = line.strip_suffix(b"\r\n")?.split_first()?;
    match (mark, parse_int(text).and_then(|count| usize::try_from(count).ok())) {
        (b'$' | b'=', Some(length)) => rest.get(length..)?.strip_prefix(b"\r\n"),
        (b'*' | b'~', Some(count)) => (0..count).try_fold(rest, |rest, _| after_reply(rest)),
        (b'%', Some(count)) => (0..count * 2).try_fold(rest, |rest, _| after_reply(rest)),
        (b'$' | b'*', None) => (text == b"-1").then_some(rest),
        _ => b"+-:,#_(".contains(mark).then_some(rest),
    }
}
