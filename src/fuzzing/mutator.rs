//! Mutates commands by argument and by line, since changing single bytes seldom gives another valid command.

use std::sync::LazyLock;

use fastrand::Rng;

use crate::encoding::words;
use crate::engine::table;

const MAX_LINES: usize = 24;
const KEYS: &str = "k t l L s S h H z Z g p a x new";
const EDGE_CASES: &str = "0 1 -1 2 -2 3 7 63 64 65 128 4095 4096 65536 2147483647 2147483648 -2147483648 4294967295 \
    4294967296 9223372036854775807 -9223372036854775808 -9223372036854775807 4611686018427387904 \
    9223372036854775 18446744073709551614 18446744073709551615 281474976710655 281474976710656 1800000000200 \
    1800000001 0.5 -0 1e308 -1e308 1e-320 1e4000 inf -inf nan 0x10 180 -85.05112878 (1 (a [a - + * $ > ~ = 0-0 0-1 \
    2-0 (2-0 2-* 18446744073709551615-18446744073709551615 18446744073709551615-* #1 i64 u63 i1 '' LONG MANY";

/// Returns well-formed example commands, one per line.
pub(super) fn examples() -> &'static [&'static [u8]] {
    static LINES: LazyLock<Vec<&[u8]>> =
        LazyLock::new(|| include_str!("examples.txt").lines().map(str::as_bytes).collect());
    &LINES
}

/// Returns `input` with commands added, removed or changed.
pub fn mutate_commands(input: &[u8], seed: u32) -> Vec<u8> {
    let rng = &mut Rng::with_seed(seed.into());
    let mut lines: Vec<_> = input.split(|&byte| byte == b'\n').filter_map(words::split).collect();
    lines.retain(|args| !args.is_empty());
    for _ in 0..rng.usize(1..6) {
        let mut at = rng.usize(..=lines.len());
        match rng.u8(..8) {
            _ if lines.len() >= MAX_LINES => {
                lines.remove(at % MAX_LINES);
                continue;
            }
            0 => lines.insert(at, random_command(rng)),
            4.. if !lines.is_empty() => at %= lines.len(),
            _ => lines.insert(at, example(rng)),
        }
        (0..rng.u8(..3)).for_each(|_| mutate(&mut lines[at], rng));
    }
    let line = |args: &Vec<Vec<u8>>| args.iter().map(|arg| words::quote(arg)).collect::<Vec<_>>().join(" ") + "\n";
    lines.iter().map(line).collect::<String>().into_bytes()
}

fn mutate(command: &mut Vec<Vec<u8>>, rng: &mut Rng) {
    let at = rng.usize(1..=command.len());
    match rng.u8(..16) {
        0 => {
            let script = [&b"eval"[..], b"redis.setresp(#ARGV % 2 + 2) return redis.call(unpack(ARGV))", b"0"];
            command.splice(..0, script.map(<[u8]>::to_vec));
        }
        1 => {
            let sibling = (0..200).map(|_| example(rng)).find(|other| other[0] == command[0]).unwrap_or_default();
            command.extend(sibling.into_iter().skip(at));
        }
        2 | 3 => command.insert(at, random_arg(rng)),
        _ if at == command.len() => {}
        4 => drop(command.remove(at)),
        _ if at == 1 && rng.bool() => command[at] = one_of(KEYS, rng),
        _ => command[at] = random_arg(rng),
    }
}

fn example(rng: &mut Rng) -> Vec<Vec<u8>> {
    rng.choice(examples()).and_then(|line| words::split(line)).expect("every example is a command")
}

fn random_command(rng: &mut Rng) -> Vec<Vec<u8>> {
    let spec = rng.choice(table::all().collect::<Vec<_>>()).expect("the command table is not empty");
    let mut command: Vec<_> = spec.name.split('|').map(Vec::from).chain([one_of(KEYS, rng)]).collect();
    command.resize_with(spec.arity.unsigned_abs().into(), || random_arg(rng));
    command
}

fn random_arg(rng: &mut Rng) -> Vec<u8> {
    match rng.u8(..8) {
        0 => one_of(KEYS, rng),
        1 => rng.fork().choice(example(rng)).unwrap_or_default(),
        _ => one_of(EDGE_CASES, rng),
    }
}

fn one_of(choices: &str, rng: &mut Rng) -> Vec<u8> {
    words::split(choices.as_bytes()).and_then(|args| rng.choice(args)).unwrap_or_default()
}
