//! Fuzzes the Lua interpreter and rdbkit's Lua libraries.

use std::time::Duration;

use crate::engine::script::{Limits, LuaDialect, Reply, Scripts};

const SCRIPTS: [&str; 10] = [
    "return cjson.encode(cjson.decode(ARGV[1]))",
    "return cmsgpack.pack(cjson.decode(ARGV[1]))",
    "return {cmsgpack.pack(cmsgpack.unpack(ARGV[1])), cjson.encode({cmsgpack.unpack(ARGV[1])})}",
    "return {cmsgpack.unpack_limit(ARGV[1], ARGV[2], ARGV[3])}",
    "return {struct.size(ARGV[1]), struct.pack(ARGV[1], unpack(ARGV, 2))}",
    "return struct.pack(ARGV[1], struct.unpack(unpack(ARGV)))",
    "return {{string.find(unpack(ARGV))}, {string.match(unpack(ARGV))}}",
    "for found in string.gmatch(ARGV[1], ARGV[2]) do end return {string.gsub(unpack(ARGV))}",
    "return {bit.tohex(unpack(ARGV)), bit.rol(unpack(ARGV)), bit.arshift(unpack(ARGV)), math.random(unpack(ARGV))}",
    "return {string.rep(unpack(ARGV)), string.format(unpack(ARGV))}",
];

/// Runs the script that the first byte selects, with the following lines as its arguments. If the byte selects none,
/// the rest of the input is the script.
pub fn scripts(input: &[u8]) {
    let Some((&choice, rest)) = input.split_first() else { return };
    let limits = Limits { memory: 4 << 20, instructions: 50_000, time: Duration::from_secs(60) };
    let dialect = if choice < 128 { LuaDialect::Current } else { LuaDialect::Legacy };
    let mut scripts = Scripts::new(dialect, limits).expect("an interpreter");
    let source = SCRIPTS.get(usize::from(choice % 16)).map_or(rest, |script| script.as_bytes());
    let args: Vec<_> = rest.split(|&byte| byte == b'\n').collect();
    if let Ok(sha) = scripts.load(source) {
        let _ = scripts.run(sha.as_bytes(), &[b"k"], &args, &mut |argv| Reply::Bulk(argv.concat()));
    }
}
