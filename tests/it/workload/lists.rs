//! Random commands for lists, sets and hashes, and `SORT`.

use crate::support::rng::Rng;

/// In a template, `[a b]` is optional, `a|b` is a choice, and [`expand`] fills in a placeholder such as `LIST`.
const TEMPLATES: &[&str] = &[
    "lpush|rpush LIST ITEMS",
    "lpush|rpush LIST ITEMS",
    "lpush|rpush|lpushx|rpushx LIST ITEMS",
    "lpop|rpop LIST [INT]",
    "ltrim|lrange|lrange LIST INT INT",
    "lset|lrem LIST INT ITEM",
    "linsert LIST before|after ITEM ITEM",
    "rpoplpush LIST LIST",
    "lmove LIST LIST left|right left|right",
    "lmovem LIST LIST left|right left|right [count|exactly INT obo|bulk]",
    "lmpop 2 LIST LIST left|right [count INT]",
    "lindex LIST INT",
    "lpos LIST ITEM [rank INT] [count INT] [maxlen INT]",
    "sadd SET ITEMS",
    "sadd|srem|smismember SET ITEMS",
    "spop|srandmember SET [INT]",
    "smove SET SET ITEM",
    "sinterstore|sunionstore|sdiffstore|sinter|sunion|sdiff SET SET [SET] [SET]",
    "sintercard|sunioncard|sdiffcard 2 SET SET [limit INT]",
    "scard|smembers SET",
    "hset|hmset HASH PAIRS",
    "hset|hsetnx|hincrby|hincrbyfloat HASH ITEM ITEM",
    "hdel|hmget HASH ITEMS",
    "hget|hexists|hstrlen HASH ITEM",
    "hlen|hkeys|hvals|hgetall HASH",
    "hrandfield HASH INT [withvalues]",
    "hgetdel|hpersist|hexpiretime|hpexpiretime HASH fields 2 ITEM ITEM",
    "hsetex HASH [fnx|fxx] [keepttl] fields 2 ITEM ITEM ITEM ITEM",
    "hsetex HASH [nx|xx|fnx|fxx] pxat MILLISECONDS fields 1 ITEM ITEM",
    "hsetex HASH fields 1 ITEM ITEM exat SECONDS",
    "hgetex HASH [persist] [exat SECONDS] fields 2 ITEM ITEM",
    "hpexpireat HASH MILLISECONDS [nx|xx|gt|lt] [gt|lt] fields 3 ITEM ITEM ITEM",
    "hexpireat HASH SECONDS fields 2 ITEM ITEM [nx|xx|gt|lt]",
    // Equal weights that are not numbers would leave the order of a large set to chance, so this key is always a list.
    "rpush l:ties ITEMS",
    "sort l:ties by h:*->1|h:*->a|nosort alpha [desc] [limit INT INT] [get #|h:*->2] store LIST",
    "sort LIST|SET|z:0|z:1 [by nosort|h:*->1] [desc] [limit INT INT] [get #] [get h:*->2] store LIST",
    "sort|sort_ro LIST|SET|z:0 alpha [desc] [limit INT INT] [store LIST]",
];

/// 2100-01-01.
const FAR_SECONDS: i64 = 4_102_444_800;

pub fn command(rng: &mut Rng) -> Vec<Vec<u8>> {
    let mut args = Vec::new();
    let mut is_left_out = false;
    for token in rng.pick(TEMPLATES).split(' ') {
        is_left_out |= token.starts_with('[') && rng.chance(0.6);
        if !is_left_out {
            let choices: Vec<_> = token.trim_matches(['[', ']']).split('|').collect();
            let choice = *rng.pick(&choices);
            args.extend(expand(rng, choice).into_iter().map(String::into_bytes));
        }
        is_left_out &= !token.ends_with(']');
    }
    args
}

fn expand(rng: &mut Rng, token: &str) -> Vec<String> {
    vec![match token {
        "LIST" => key(rng, "l"),
        "SET" => key(rng, "s"),
        "HASH" => key(rng, "h"),
        "INT" => rng.i32(-6..9).to_string(),
        "SECONDS" => (FAR_SECONDS + rng.i64(0..3)).to_string(),
        "MILLISECONDS" => (FAR_SECONDS * 1000 + rng.i64(0..3) * 500).to_string(),
        "ITEM" => item(rng),
        "ITEMS" => return items(rng, 1),
        "PAIRS" => return items(rng, 2),
        _ => token.to_owned(),
    }]
}

fn key(rng: &mut Rng, kind: &str) -> String {
    let kind = if rng.chance(0.03) { rng.pick(&["l", "s", "h"]) } else { kind };
    format!("{kind}:{}", rng.u8(..4))
}

fn item(rng: &mut Rng) -> String {
    match rng.u8(..100) {
        0 => "y".repeat(*rng.pick(&[64, 65, 256, 9000])),
        1..5 => rng.pick(&["", "-3", "1.5", "07", "1e3", "9223372036854775807"]).to_string(),
        5..30 => rng.char('a'..'g').to_string(),
        _ => rng.u8(..12).to_string(),
    }
}

/// Returns a few items, or occasionally enough to outgrow a compact encoding.
fn items(rng: &mut Rng, width: usize) -> Vec<String> {
    if rng.chance(0.02) {
        (0..width * rng.pick(&[140, 600])).map(|_| rng.u16(..3000).to_string()).collect()
    } else {
        (0..width * rng.usize(1..5)).map(|_| item(rng)).collect()
    }
}
