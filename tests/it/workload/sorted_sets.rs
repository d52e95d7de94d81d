//! Commands on sorted sets.

use crate::support::rng::Rng;

pub(super) fn command(rng: &mut Rng) -> Vec<Vec<u8>> {
    let key = random_key(rng);
    let other = random_key(rng);
    let end = *rng.pick(&["MIN", "MAX"]);
    // Lexicographic ranges are defined only among equal scores, so they get keys of their own.
    let lex_key = format!("zn:{}", rng.u8(..2));
    let line = match rng.u8(..22) {
        0..5 => {
            let options = *rng.pick(&["", "", "", "NX", "XX", "GT", "LT CH", "XX GT", "NX LT"]);
            format!("ZADD {key} {options} {}", several(rng, |rng| format!("{} {}", score(rng), member(rng))))
        }
        5 => format!("ZADD {key} {} INCR {} {}", rng.pick(&["", "NX", "XX", "GT", "LT"]), score(rng), member(rng)),
        6 => format!("ZINCRBY {key} {} {}", score(rng), member(rng)),
        7 => format!("ZREM {key} {}", several(rng, member)),
        8 => format!("ZREMRANGEBYRANK {key} {}", ranks(rng)),
        9 => format!("ZREMRANGEBYSCORE {key} {}", scores(rng)),
        10 => format!("ZADD {lex_key} {}", several(rng, |rng| format!("0 {}", member(rng)))),
        11 => format!("ZREMRANGEBYLEX {lex_key} {} {}", lex_bound(rng), lex_bound(rng)),
        12 => format!("ZPOP{end} {key} {}", rng.pick(&["", "0", "3"])),
        13 => format!("ZMPOP 2 {key} {other} {end} {}", rng.pick(&["", "COUNT 2"])),
        14..17 => {
            let count = rng.usize(1..5);
            let sources = repeated(rng, count, source);
            let weights = if rng.bool() { format!("WEIGHTS {}", repeated(rng, count, score)) } else { String::new() };
            let aggregate = *rng.pick(&["", "", "AGGREGATE MIN", "AGGREGATE MAX", "AGGREGATE COUNT"]);
            format!("Z{}STORE {key} {count} {sources} {weights} {aggregate}", rng.pick(&["UNION", "UNION", "INTER"]))
        }
        17 => format!("ZDIFFSTORE {key} 2 {} {}", source(rng), source(rng)),
        18 => format!("ZRANGESTORE {key} {other} {} {}", ranks(rng), rng.pick(&["", "REV"])),
        19 => format!("ZRANGESTORE {key} {other} {} BYSCORE {}", scores(rng), rng.pick(&["", "REV", "LIMIT 1 4"])),
        20 => format!("ZRANGESTORE {key} {lex_key} {} {} BYLEX", lex_bound(rng), lex_bound(rng)),
        _ => match rng.u8(..4) {
            0 => format!("ZRANGE {key} {} WITHSCORES", ranks(rng)),
            1 => format!("{} {key} {}", rng.pick(&["ZCOUNT", "ZREVRANGEBYSCORE"]), scores(rng)),
            2 => format!("{} {key} {}", rng.pick(&["ZRANK", "ZREVRANK", "ZSCORE", "ZMSCORE"]), member(rng)),
            _ => format!("{} {key} 0", rng.pick(&["ZSCAN", "ZRANDMEMBER"])),
        },
    };
    split(&line)
}

pub(super) fn split(line: &str) -> Vec<Vec<u8>> {
    line.split_whitespace().map(Into::into).collect()
}

pub(super) fn repeated(rng: &mut Rng, count: usize, make: impl Fn(&mut Rng) -> String) -> String {
    (0..count).map(|_| make(rng)).collect::<Vec<_>>().join(" ")
}

/// Returns a few items, or occasionally enough to outgrow a compact encoding.
pub(super) fn several(rng: &mut Rng, make: impl Fn(&mut Rng) -> String) -> String {
    let count = if rng.chance(0.05) { 250 } else { rng.usize(1..6) };
    repeated(rng, count, make)
}

pub(super) fn member(rng: &mut Rng) -> String {
    match rng.u8(..200) {
        0 => "long".repeat(20),
        1..50 => rng.u8(..10).to_string(),
        50..120 => format!("m{}", rng.u8(..10)),
        _ => format!("m{}", rng.u16(..1000)),
    }
}

fn random_key(rng: &mut Rng) -> String {
    format!("{}:{}", if rng.chance(0.03) { "l" } else { "z" }, rng.u8(..5))
}

fn source(rng: &mut Rng) -> String {
    if rng.chance(0.2) { format!("set:{}", rng.u8(..4)) } else { random_key(rng) }
}

fn score(rng: &mut Rng) -> String {
    match rng.u8(..10) {
        0 => rng.pick(&["inf", "-inf", "1e308", "0"]).to_string(),
        1..5 => rng.i8(-5..6).to_string(),
        _ => (rng.f64() * 10.0 - 5.0).to_string(),
    }
}

fn ranks(rng: &mut Rng) -> String {
    format!("{} {}", rng.i8(-9..9), rng.i8(-9..9))
}

fn scores(rng: &mut Rng) -> String {
    repeated(rng, 2, |rng| format!("{}{}", rng.pick(&["", "("]), score(rng)))
}

fn lex_bound(rng: &mut Rng) -> String {
    match *rng.pick(&["-", "+", "[", "[", "(", "("]) {
        mark @ ("[" | "(") => format!("{mark}{}", member(rng)),
        end => end.to_owned(),
    }
}
