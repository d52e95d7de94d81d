//! Strings, bitmaps, HyperLogLogs, keys of any type, databases, scripts and functions.

use crate::support::rng::Rng;

/// A capital letter in braces stands for a random argument; see [`expand`].
#[rustfmt::skip]
const TEMPLATES: &[&str] = &[
    "SET {S} {V}", "SET {S} {V}", "SET {N} {I}", "SET {S} {V} NX", "SET {S} {V} XX GET", "SET {S} {V} KEEPTTL",
    "SET {S} {V} PXAT {M}", "SET {S} {V} EXAT {T} NX", "SET {S} {V} IFEQ {V}", "SET {S} {V} IFNE {V} KEEPTTL",
    "SET {S} {V} IFDNE 9555e8555c62dcfd", "SETNX {S} {V}", "GETSET {S} {V}", "MSET {S} {V} {N} {I}",
    "MSETNX {S} {V} {S} {V}", "MSETEX 2 {S} {V} {S} {V} EXAT {T}", "MSETEX 1 {S} {V} XX KEEPTTL",
    "APPEND {S} {V}", "SETRANGE {S} {O} {V}", "GETDEL {S}", "GETEX {S} PXAT {M}", "GETEX {S} PERSIST",
    "DELEX {S} IFNE {V}", "DELEX {S} IFDEQ 9555e8555c62dcfd", "DELIFEQ {S} {V}",
    "GET {S}", "MGET {S} {K}", "STRLEN {S}", "GETRANGE {S} {I} {I}", "DIGEST {S}", "LCS {S} {S} IDX WITHMATCHLEN",
    "INCR {N}", "DECR {N}", "INCRBY {N} {I}", "DECRBY {N} {I}", "INCRBYFLOAT {N} {F}",
    "INCREX {N} BYINT {I} UBOUND 20 SATURATE", "INCREX {N} BYFLOAT {F} LBOUND 0 PXAT {M} ENX", "INCREX {N} PERSIST",
    "SETBIT {S} {O} 1", "SETBIT {S} {O} 0", "GETBIT {S} {O}", "BITCOUNT {S} {I} {I} BIT", "BITPOS {S} 0 {I}",
    "BITOP {B} {S} {S} {S} {S}", "BITOP NOT {S} {S}", "BITFIELD {S} SET {W} {O} {I} GET {W} #1",
    "BITFIELD {S} OVERFLOW SAT INCRBY {W} {O} {I}", "BITFIELD {S} INCRBY i8 300 1 OVERFLOW FAIL INCRBY {W} {O} {I}",
    "PFADD {P} {M} {M} {M} {M} {M} {M}", "PFADD {P}", "PFCOUNT {P}", "PFCOUNT {P} {P}", "PFMERGE {P} {P} {P}",
    "PFDEBUG TODENSE {P}",
    "DEL {K} {S}", "UNLINK {K}", "EXISTS {K} {S}", "TYPE {K}", "RENAME {K} {S}", "RENAMENX {S} {K}",
    "COPY {K} {S} REPLACE", "COPY {K} {K} DB {D}", "MOVE {K} {D}", "DBSIZE",
    "PEXPIREAT {K} {M}", "EXPIREAT {K} {T} GT", "PEXPIREAT {K} {M} NX", "PERSIST {K}", "PEXPIRETIME {K}",
    "EVAL return(redis.call('incrby',KEYS[1],ARGV[1]*2)) 1 {N} {I}",
    "EVAL redis.call('select',ARGV[1])redis.call('append',KEYS[1],cjson.encode(ARGV)) 1 {S} {D} {I}",
    "FUNCTION LOAD REPLACE {L}", "FUNCTION DELETE counters", "FCALL bump 1 {N}",
];

const LIBRARY: &str =
    "#!lua name=counters\nredis.register_function('bump', function(keys) return redis.call('incr', keys[1]) end)";

pub fn command(rng: &mut Rng) -> Vec<Vec<u8>> {
    // These undo or hide the work of all other commands, so they are rare.
    let templates = if rng.chance(0.002) { &["SWAPDB {D} {D}", "SWAPDB 0 {D}", "FLUSHDB"] } else { TEMPLATES };
    rng.pick(templates).split(' ').map(|template| expand(rng, template)).collect()
}

fn expand(rng: &mut Rng, template: &str) -> Vec<u8> {
    match template {
        "{S}" | "{N}" | "{P}" if rng.chance(0.03) => return expand(rng, "{K}"),
        "{S}" => format!("str:{}", rng.u8(..6)),
        "{N}" => format!("n:{}", rng.u8(..3)),
        "{P}" => format!("hll:{}", rng.u8(..3)),
        "{K}" => format!("{}:{}", rng.pick(&["str", "str", "n", "l", "s", "h", "z"]), rng.u8(..4)),
        "{V}" if rng.chance(0.2) => {
            let length = rng.usize(..60);
            return rng.bytes(length);
        }
        "{V}" => rng.pick(&["", "hello", "17", "-0", "abba"]).repeat(*rng.pick(&[1, 1, 1, 40])),
        "{I}" => rng.i32(-40..40).to_string(),
        "{F}" => (f64::from(rng.i32(-500..500)) / 10.0).to_string(),
        "{O}" => rng.u16(..300).to_string(),
        "{W}" => format!("{}{}", rng.pick(&["i", "u"]), rng.u8(1..64)),
        "{B}" => rng.pick(&["AND", "OR", "XOR", "DIFF", "DIFF1", "ANDOR", "ONE"]).to_string(),
        "{T}" => rng.u64(4_000_000_000..4_100_000_000).to_string(),
        "{M}" => rng.u64(4_000_000_000_000..4_100_000_000_000).to_string(),
        "{D}" => rng.u8(..3).to_string(),
        "{L}" => LIBRARY.to_owned(),
        _ => template.to_owned(),
    }
    .into_bytes()
}
