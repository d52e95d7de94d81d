//! The one table of commands. Replay, `check`, the server and the docs all go by it.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::{Access, Args, Failure, Spec, commands, takes};
use crate::diagnostics::{Code, count, printable};

const SLOTS: usize = 2048;

/// Why words are no command.
#[derive(Clone, Copy)]
pub(crate) enum Rejection {
    UnknownCommand,
    /// With the name of the command that has no such subcommand.
    UnknownSubcommand(&'static str),
    /// With the command's name.
    WrongArity(&'static str),
}

#[derive(Clone, Copy)]
enum Row {
    Command(&'static Spec),
    /// The name of a command that has subcommands.
    Family(&'static str),
}

struct Table {
    by_name: HashMap<&'static [u8], Row, foldhash::fast::RandomState>,
    /// The names of up to eight letters, which are nearly all that a log holds, by their [`fingerprint`].
    short: Box<[Option<(u64, &'static Spec)>; SLOTS]>,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let mut table = Table { by_name: HashMap::default(), short: Box::new([None; SLOTS]) };
    for spec in all() {
        table.by_name.insert(spec.name.as_bytes(), Row::Command(spec));
        if let Some((family, _)) = spec.name.split_once('|') {
            table.by_name.insert(family.as_bytes(), Row::Family(family));
        }
    }
    for spec in all() {
        let is_letters = spec.name.bytes().all(|byte| byte.is_ascii_lowercase());
        if let Some(print) = fingerprint(spec.name.as_bytes()).filter(|_| is_letters) {
            let free = (slot(print)..).map(|slot| slot % SLOTS).find(|&slot| table.short[slot].is_none());
            if let Some(slot) = free {
                table.short[slot] = Some((print, spec));
            }
        }
    }
    table
});

pub(crate) fn all() -> impl Iterator<Item = &'static Spec> {
    families().iter().flat_map(|(_, specs)| *specs)
}

/// The rows by topic, each with its title.
pub(crate) fn families() -> &'static [(&'static str, &'static [Spec])] {
    commands::FAMILIES
}

/// All bytes of a name of 3 to 8, with letters in lower case.
#[inline]
fn fingerprint(name: &[u8]) -> Option<u64> {
    let (first, last) = match *name {
        [a, b, c] => ([a, b, c, 0], [0; 4]),
        _ if name.len() <= 8 => (*name.first_chunk()?, *name.last_chunk()?),
        _ => return None,
    };
    Some(u64::from(u32::from_le_bytes(first)) << 32 | u64::from(u32::from_le_bytes(last)) | 0x2020_2020_2020_2020)
}

#[inline]
fn slot(fingerprint: u64) -> usize {
    (fingerprint.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - SLOTS.ilog2())) as usize
}

#[inline(always)]
fn find_short(name: &[u8]) -> Option<&'static Spec> {
    let (print, short) = (fingerprint(name)?, &TABLE.short);
    let mut taken = (slot(print)..).map_while(|slot| short[slot % SLOTS]);
    taken.find(|(known, spec)| *known == print && spec.name.len() == name.len()).map(|(_, spec)| spec)
}

/// The row for a command of `words` words, of which these are the first two.
#[inline(always)]
pub(crate) fn find<'a>(
    name: &[u8],
    second: impl FnOnce() -> Option<&'a [u8]>,
    words: usize,
) -> Result<&'static Spec, Rejection> {
    let spec = match find_short(name) {
        Some(spec) => spec,
        None => find_by_name(name, second())?,
    };
    if takes(spec.arity, words) { Ok(spec) } else { Err(Rejection::WrongArity(spec.name)) }
}

/// `args` is not empty.
#[inline]
pub(crate) fn resolve(args: Args<'_>) -> Result<&'static Spec, Rejection> {
    find(args[0], || args.get(1).copied(), args.len())
}

fn find_by_name(name: &[u8], second: Option<&[u8]>) -> Result<&'static Spec, Rejection> {
    let row = |parts: &[&[u8]]| {
        let (mut lower, mut length) = ([0; 48], 0);
        for part in parts {
            lower.get_mut(length..length + part.len())?.copy_from_slice(part);
            length += part.len();
        }
        lower.make_ascii_lowercase();
        TABLE.by_name.get(&lower[..length]).copied()
    };
    match (row(&[name]).filter(|_| !name.contains(&b'|')), second) {
        (None, _) => Err(Rejection::UnknownCommand),
        (Some(Row::Command(spec)), _) => Ok(spec),
        (Some(Row::Family(family)), None) => Err(Rejection::WrongArity(family)),
        (Some(Row::Family(family)), Some(second)) => match row(&[name, b"|", second]) {
            Some(Row::Command(spec)) => Ok(spec),
            _ => Err(Rejection::UnknownSubcommand(family)),
        },
    }
}

/// The command that an unknown `name` would be, but for one changed byte.
pub(crate) fn one_byte_away(name: &[u8], words: usize) -> Option<&'static str> {
    /// The modules' write commands that have no dot, and so can resemble one of ours.
    const OF_MODULES: [&str; 2] = ["vadd", "vrem"];
    let differs_once = |known: &str| {
        let differences = known.bytes().zip(name).filter(|(known, byte)| *known != byte.to_ascii_lowercase());
        known.len() == name.len() && differences.count() == 1
    };
    if OF_MODULES.iter().any(|known| name.eq_ignore_ascii_case(known.as_bytes())) {
        return None;
    }
    let logged = all().filter(|spec| spec.access != Access::Read && takes(spec.arity, words));
    logged.map(|spec| spec.name.split('|').next().unwrap_or(spec.name)).find(|known| differs_once(known))
}

impl Rejection {
    /// An unknown name may be a module's; anything else is damage.
    pub(crate) fn code(self) -> Code {
        match self {
            Rejection::UnknownCommand => Code::UnknownCommand,
            Rejection::UnknownSubcommand(_) => Code::UnknownSubcommand,
            Rejection::WrongArity(_) => Code::WrongArity,
        }
    }

    /// The error that Redis replies to `args`.
    pub(crate) fn failure(self, args: Args<'_>) -> Failure {
        let cut = |word: &[u8], room: usize| word[..word.len().min(room)].to_vec();
        match self {
            Rejection::WrongArity(name) => Failure::wrong_arity(name.as_bytes()),
            Rejection::UnknownSubcommand(family) => {
                let help = format!("'. Try {} HELP.", family.to_uppercase());
                Failure::error([b"ERR unknown subcommand '", &cut(args[1], 128)[..], help.as_bytes()].concat())
            }
            Rejection::UnknownCommand => {
                let mut listed = Vec::new();
                for word in &args[1..] {
                    if listed.len() < 128 {
                        listed.extend([b"'", &cut(word, 128 - listed.len())[..], b"' "].concat());
                    }
                }
                let middle: &[u8] = if args.len() > 1 { b"', with args beginning with: " } else { b"'" };
                Failure::error([b"ERR unknown command '", &cut(args[0], 128)[..], middle, &listed].concat())
            }
        }
    }

    /// For a finding about a command in a log.
    pub(crate) fn describe(self, args: Args<'_>) -> String {
        let word = |index: usize| printable(&args[index][..args[index].len().min(64)]).to_uppercase();
        match self {
            Rejection::UnknownCommand => word(0),
            Rejection::UnknownSubcommand(_) => format!("{} has no subcommand {}", word(0), word(1)),
            Rejection::WrongArity(name) => {
                let given = count(args.len() as u64 - 1, "argument");
                format!("{} cannot take {given}", name.to_uppercase().replace('|', " "))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_is_found_once_in_any_letter_case() {
        for spec in all() {
            let name = spec.name.to_uppercase();
            let mut args: Vec<&[u8]> = name.split('|').map(str::as_bytes).collect();
            args.resize(spec.arity.unsigned_abs().into(), b"1");
            assert!(resolve(&args).is_ok_and(|found| std::ptr::eq(found, spec)), "{name}");
        }
    }

    #[test]
    fn near_misses_are_rejected() {
        assert!(matches!(resolve(&[b"selec", b"1"]), Err(Rejection::UnknownCommand)));
        assert!(matches!(resolve(&[b"select"]), Err(Rejection::WrongArity("select"))));
    }
}
