//! A data directory with random content, and random damage to it.

use std::fmt;
use std::path::PathBuf;

use crate::support::folder::{Folder, copy_files};
use crate::support::rdb::Rdb;
use crate::support::resp::{commands, encode};
use crate::support::rng::Rng;
use crate::support::server::{SERVERS, Server, Setup};

/// The key of the last write in an AOF.
pub(super) const LAST_KEY: &str = "last";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Form {
    Dump,
    SingleAof,
    AofWithPreamble,
    AofDirectory,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Damage {
    None,
    ChangedByte,
    ChangedDigit,
    AddedDigit,
    WrongLineEnd,
    Cut,
    ZeroTail,
    ZeroedBlock,
    MissingBytes,
    Garbage,
    ForeignCommand,
}

pub(super) struct Scenario {
    pub(super) dir: Folder,
    pub(super) form: Form,
    pub(super) damage: Damage,
    /// The file that was damaged.
    pub(super) file: String,
    /// Whether the damage is well before the last write.
    pub(super) end_is_intact: bool,
    seed: u64,
}

impl Scenario {
    pub(super) fn new(seed: u64) -> Scenario {
        use Damage::*;
        let rng = &mut Rng::new(seed);
        let form =
            *rng.pick(&[Form::Dump, Form::SingleAof, Form::SingleAof, Form::AofWithPreamble, Form::AofDirectory]);
        let mut files = files(form, rng);
        let damage = *rng.pick(&[
            None,
            ChangedByte,
            ChangedDigit,
            AddedDigit,
            AddedDigit,
            WrongLineEnd,
            Cut,
            ZeroTail,
            ZeroedBlock,
            MissingBytes,
            Garbage,
            ForeignCommand,
        ]);
        let index = if rng.chance(0.7) { files.len() - 1 } else { rng.usize(..files.len()) };
        let (file, bytes) = &mut files[index];
        let file = file.clone();
        let at = apply(damage, bytes, rng);
        let end_is_intact = !matches!(damage, Cut | ZeroTail) && at + 400 < bytes.len();
        let dir = Folder::new();
        files.iter().for_each(|(name, bytes)| drop(dir.write(name, bytes)));
        Scenario { dir, form, damage, file, end_is_intact, seed }
    }

    pub(super) fn path(&self) -> PathBuf {
        self.dir.path()
    }

    pub(super) fn copy(&self) -> Folder {
        let copy = Folder::new();
        copy_files(&self.path(), &copy.path());
        copy
    }

    /// Returns a server that supports `#TS` lines, set up to load a copy of `dir` in this scenario's form.
    pub(super) fn server(&self, dir: &Folder) -> Setup {
        let name = SERVERS[2 + self.seed as usize % (SERVERS.len() - 2)];
        let appendonly = if self.form == Form::Dump { "no" } else { "yes" };
        Server::named(name).load_data_folder(dir.path()).flags(["--appendonly", appendonly])
    }
}

impl fmt::Display for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "scenario {}: {:?} with {:?} in {}", self.seed, self.form, self.damage, self.file)
    }
}

/// Returns the files of a data directory. The last is the one that a server writes to.
fn files(form: Form, rng: &mut Rng) -> Vec<(String, Vec<u8>)> {
    let file = |name: &str, bytes| (name.to_owned(), bytes);
    let last = commands(&[&format!("SET {LAST_KEY} <v9999>")]);
    match form {
        Form::Dump => vec![file("dump.rdb", dump(0, rng))],
        Form::SingleAof => vec![file("appendonly.aof", [writes(1000, rng), last].concat())],
        Form::AofWithPreamble => vec![file("appendonly.aof", [dump(1, rng), writes(1000, rng), last].concat())],
        Form::AofDirectory => {
            let names = ["2.base.rdb", "2.incr.aof", "3.incr.aof"];
            let line = |name: &str| format!("file appendonly.aof.{name} seq {} type {}\n", &name[..1], &name[2..3]);
            let contents = [dump(1, rng), writes(1000, rng), [writes(2000, rng), last].concat()];
            let files = names.into_iter().zip(contents);
            let all = [("manifest", names.map(line).concat().into_bytes())].into_iter().chain(files);
            all.map(|(name, bytes)| file(&format!("appendonlydir/appendonly.aof.{name}"), bytes)).collect()
        }
    }
}

/// Returns a dump in which each value is a unique marker, too short to be compressed.
fn dump(is_preamble: u8, rng: &mut Rng) -> Vec<u8> {
    let start = Rdb::redis(10).aux("redis-ver", "7.0.15").aux("aof-base", is_preamble.to_string()).library("lib");
    (0..rng.u32(30..60))
        .fold(start.select_db(0), |dump, n| dump.string(format!("base:{n}"), format!("<v{n:04}>")))
        .finish()
}

/// Returns random writes, none of which overwrites another.
fn writes(first: u32, rng: &mut Rng) -> Vec<u8> {
    let mut numbers = first..;
    let mut write = |rng: &mut Rng| {
        let n = numbers.next().unwrap();
        let key = format!("key:{n}");
        let marker = format!("<v{n:04}>");
        match rng.u8(..5) {
            0 => encode(["RPUSH", &key, &marker, &"x".repeat(rng.usize(..150))]),
            1 => encode(["HSET", &key, "field", &marker]),
            // A value that itself contains commands.
            2 => encode([b"RPUSH".to_vec(), key.into(), marker.into(), commands(&["DEL a", "DEL b"])]),
            _ => encode(["SET", &key, &marker]),
        }
    };
    let mut aof = commands(&["SELECT 0"]);
    for second in 0..rng.u32(20..40) {
        aof.extend(match rng.u8(..8) {
            0 => [commands(&["MULTI"]), write(rng), write(rng), commands(&["EXEC"])].concat(),
            1 => commands(&[&format!("SELECT {}", rng.u8(..3))]),
            2 | 3 => [format!("#TS:{}\r\n", 1_700_000_000 + first + second).into_bytes(), write(rng)].concat(),
            _ => write(rng),
        });
    }
    aof
}

/// Damages `bytes`, and returns the approximate offset at which the damage ends.
fn apply(damage: Damage, bytes: &mut Vec<u8>, rng: &mut Rng) -> usize {
    let at = rng.usize(..bytes.len());
    let end = (at + rng.usize(8..120)).min(bytes.len());
    let after = |delimiters: &[u8]| {
        (at..bytes.len() - 1).find(|&index| delimiters.contains(&bytes[index])).map_or(at, |at| at + 1)
    };
    let digit = after(b"*$");
    let line_end = after(b"\r") - rng.usize(..2).min(at);
    let command = memchr::memmem::find(&bytes[at..], b">\r\n*").map_or(bytes.len(), |found| at + found + 3);
    match damage {
        Damage::None => {}
        Damage::ChangedByte => bytes[at] ^= 1 << rng.u8(..8),
        Damage::ChangedDigit => bytes[digit] = rng.u8(b'0'..=b'9'),
        Damage::AddedDigit => drop(bytes.splice(digit..digit, vec![b'9'; rng.usize(1..4)])),
        Damage::WrongLineEnd => bytes[line_end] = b'~',
        Damage::Cut => bytes.truncate(at),
        Damage::ZeroTail => drop(bytes.splice(at.., vec![0; 4096])),
        Damage::ZeroedBlock => bytes[at..end].fill(0),
        Damage::MissingBytes => drop(bytes.drain(at..end)),
        Damage::Garbage => drop(bytes.splice(command..command, rng.bytes(30))),
        Damage::ForeignCommand => {
            let foreign = rng.pick(&["PSYNC ? -1", "SET onlykey", "AUTH secret", "EXEC", "S\u{7f}T a b", "READONLY"]);
            drop(bytes.splice(command..command, commands(&[foreign])));
        }
    }
    end.max(digit).max(if matches!(damage, Damage::Garbage | Damage::ForeignCommand) { command } else { 0 })
}
