//! Stream commands. IDs are `0-N`, so that commands hit each other's entries, except in two keys whose IDs come from
//! the clock.

use crate::support::resp::args;
use crate::support::rng::Rng;

type Args = Vec<Vec<u8>>;

pub(crate) fn command(rng: &mut Rng) -> Args {
    let key = if rng.chance(0.02) { "s:0" } else { *rng.pick(&["x:0", "x:1", "x:2", "x:clock"]) };
    let group = *rng.pick(&["g", "g", "h"]);
    let consumer = *rng.pick(&["ann", "bob", "7"]);
    let count = rng.u32(1..6);
    let parts: &[Args] = match rng.u8(..40) {
        0..12 => &[args!["XADD", key], maybe(rng, 0.05, args!["NOMKSTREAM"]), add_options(rng, key), fields(rng)],
        // A duplicate is logged with `*`, and adds an entry on loading if its original was gone at a rewrite.
        12 => &[args!["XADD", "x:kept"], idmp_options(rng), args!["*", "n", count]],
        13 => &[args!["XTRIM", key], trim(rng)],
        14 => &[args!["XDEL", key], ids(rng, count)],
        15 => &[args!["XDELEX", key], policy(rng), args!["IDS", count], ids(rng, count)],
        16 => &[args!["XACKDEL", key, group], policy(rng), args!["IDS", count], ids(rng, count)],
        17 => &[args!["XACK", key, group], ids(rng, count)],
        18 | 19 => &[args!["XGROUP", "CREATE", key, group], position(rng), maybe(rng, 0.5, args!["MKSTREAM"])],
        20 => &[args!["XGROUP", "SETID", key, group], position(rng)],
        21 => &[args!["XGROUP", rng.pick(&["CREATECONSUMER", "DELCONSUMER"]), key, group, consumer]],
        22..27 => &[
            args!["XREADGROUP", "GROUP", group, consumer],
            maybe(rng, 0.8, args!["COUNT", count]),
            maybe(rng, 0.1, args!["NOACK"]),
            maybe(rng, 0.1, args!["CLAIM", 0]),
            args!["STREAMS", key, rng.pick(&[">", ">", ">", "0"])],
        ],
        27 | 28 => &[
            args!["XCLAIM", key, group, consumer, rng.pick(&[0, 0, 0, 3_600_000])],
            ids(rng, count),
            maybe(rng, 0.3, args!["FORCE"]),
            maybe(rng, 0.3, args!["JUSTID"]),
            maybe(rng, 0.3, args!["RETRYCOUNT", count]),
            maybe(rng, 0.2, args!["TIME", 1_700_000_000_000_i64]),
            maybe(rng, 0.1, args!["LASTID", format!("0-{count}")]),
        ],
        29 => {
            &[args!["XAUTOCLAIM", key, group, consumer, 0, id(rng), "COUNT", count], maybe(rng, 0.3, args!["JUSTID"])]
        }
        30 | 31 => &[
            args!["XNACK", key, group, rng.pick(&["SILENT", "FAIL", "FATAL"]), "IDS", count],
            ids(rng, count),
            maybe(rng, 0.2, args!["RETRYCOUNT", count]),
            maybe(rng, 0.3, args!["FORCE"]),
        ],
        32 => &[args!["XSETID", key, id(rng)], maybe(rng, 0.3, args!["ENTRIESADDED", 1000, "MAXDELETEDID", "0-1"])],
        33 => &[args!["XCFGSET", key, rng.pick(&["IDMP-DURATION", "IDMP-MAXSIZE"]), count * 1000]],
        34 => &[args!["XIDMPRECORD", key, "p", count, id(rng)]],
        35 if rng.chance(0.5) => &[args!["XGROUP", "DESTROY", key, group]],
        35 => &[args!["DEL", key]],
        36 => &[args![rng.pick(&["XRANGE", "XREVRANGE"]), key, id(rng), id(rng), "COUNT", count]],
        37 => &[args!["XPENDING", key, group], maybe(rng, 0.5, args!["-", "+", count])],
        38 => &[args!["XREAD", "COUNT", count, "STREAMS", key, id(rng)]],
        _ => &[args!["XINFO", rng.pick(&["STREAM", "GROUPS"]), key]],
    };
    parts.concat()
}

fn maybe(rng: &mut Rng, probability: f64, args: Args) -> Args {
    if rng.chance(probability) { args } else { Vec::new() }
}

fn id(rng: &mut Rng) -> String {
    let highest = *rng.pick(&[10, 40, 200]);
    format!("0-{}", rng.u32(1..highest))
}

fn ids(rng: &mut Rng, count: u32) -> Args {
    (0..count).map(|_| id(rng).into()).collect()
}

/// Returns the options of `XADD`, followed by the new entry's ID.
fn add_options(rng: &mut Rng, key: &str) -> Args {
    let new = match key {
        "x:clock" => "*".to_owned(),
        _ if rng.chance(0.3) && key != "x:0" => id(rng),
        _ => "0-*".to_owned(),
    };
    [if rng.chance(0.1) { trim(rng) } else { Vec::new() }, args![new]].concat()
}

fn fields(rng: &mut Rng) -> Args {
    let length = if rng.chance(0.1) { rng.usize(..3000) } else { rng.usize(..8) };
    let first = args![rng.pick(&["f", "f", "f", "", "12"]), rng.bytes(length)];
    [first, maybe(rng, 0.3, args!["n", -5])].concat()
}

fn idmp_options(rng: &mut Rng) -> Args {
    let producer = *rng.pick(&["p", "q"]);
    if rng.chance(0.5) { args!["IDMPAUTO", producer] } else { args!["IDMP", producer, rng.u32(..20)] }
}

fn policy(rng: &mut Rng) -> Args {
    let name = *rng.pick(&["KEEPREF", "DELREF", "ACKED"]);
    maybe(rng, 0.7, args![name])
}

fn trim(rng: &mut Rng) -> Args {
    let (name, threshold) = if rng.chance(0.6) { ("MAXLEN", rng.u32(..40).to_string()) } else { ("MINID", id(rng)) };
    match rng.u8(..6) {
        0 => args![name, "~", threshold],
        1 => args![name, "~", threshold, "LIMIT", rng.u32(..20)],
        2 => args![name, "=", threshold, rng.pick(&["KEEPREF", "DELREF"])],
        // With MAXLEN, the entries that ACKED keeps depend on the server's node boundaries.
        3 => args!["MINID", id(rng), "ACKED"],
        _ => args![name, threshold],
    }
}

fn position(rng: &mut Rng) -> Args {
    let start = if rng.chance(0.3) { id(rng) } else { (*rng.pick(&["0", "0", "$"])).to_owned() };
    [args![start], maybe(rng, 0.1, args!["ENTRIESREAD", 0])].concat()
}
