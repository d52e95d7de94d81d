//! The command table, which replay, `check`, the server and the docs all share.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::{Access, Args, Failure, Spec, arity_allows, commands};
use crate::diagnostics::{Code, count, printable};

const SLOTS: usize = 2048;

/// The reason why arguments are not a valid command.
#[derive(Clone, Copy)]
pub(crate) enum Rejection {
    UnknownCommand,
    /// The named command has no such subcommand.
    UnknownSubcommand(&'static str),
    /// The named command cannot take this number of arguments.
    WrongArity(&'static str),
}

#[derive(Clone, Copy)]
enum NameEntry {
    Command(&'static Spec),
    /// The name of a command that has subcommands.
    Container(&'static str),
}

struct CommandTable {
    by_name: HashMap<&'static [u8], NameEntry, foldhash::fast::RandomState>,
    /// The commands of up to eight letters, by [`fingerprint`]. Nearly all commands in an AOF are among them.
    short: Box<[Option<(u64, &'static Spec)>; SLOTS]>,
}

static TABLE: LazyLock<CommandTable> = LazyLock::new(|| {
    let mut table = CommandTable { by_name: HashMap::default(), short: Box::new([None; SLOTS]) };
    for spec in all() {
        table.by_name.insert(spec.name.as_bytes(), NameEntry::Command(spec));
        if let Some((container, _)) = spec.name.split_once('|') {
            table.by_name.insert(container.as_bytes(), NameEntry::Container(container));
        }
    }
    for spec in all() {
        let is_letters = spec.name.bytes().all(|byte| byte.is_ascii_lowercase());
        if let Some(packed_name) = fingerprint(spec.name.as_bytes()).filter(|_| is_letters) {
            let free = (slot(packed_name)..).map(|slot| slot % SLOTS).find(|&slot| table.short[slot].is_none());
            if let Some(slot) = free {
                table.short[slot] = Some((packed_name, spec));
            }
        }
    }
    table
});

pub(crate) fn all() -> impl Iterator<Item = &'static Spec> {
    command_groups().iter().flat_map(|(_, specs)| *specs)
}

/// Returns the commands by group, with the title of each group.
pub(crate) fn command_groups() -> &'static [(&'static str, &'static [Spec])] {
    commands::FAMILIES
}

/// Packs all bytes of a name of 3 to 8 bytes into one number, with letters in lower case.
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
    let packed_name = fingerprint(name)?;
    let short = &TABLE.short;
    let mut occupied = (slot(packed_name)..).map_while(|slot| short[slot % SLOTS]);
    occupied.find(|(known, spec)| *known == packed_name && spec.name.len() == name.len()).map(|(_, spec)| spec)
}

/// Looks up a command of `argc` arguments by its first two.
#[inline(always)]
pub(crate) fn find<'a>(
    name: &[u8],
    second: impl FnOnce() -> Option<&'a [u8]>,
    argc: usize,
) -> Result<&'static Spec, Rejection> {
    let spec = match find_short(name) {
        Some(spec) => spec,
        None => find_by_name(name, second())?,
    };
    if arity_allows(spec.arity, argc) { Ok(spec) } else { Err(Rejection::WrongArity(spec.name)) }
}

/// Looks up the command `args`, which must not be empty.
#[inline]
pub(crate) fn resolve(args: Args<'_>) -> Result<&'static Spec, Rejection> {
    find(args[0], || args.get(1).copied(), args.len())
}

fn find_by_name(name: &[u8], second: Option<&[u8]>) -> Result<&'static Spec, Rejection> {
    let lookup = |parts: &[&[u8]]| {
        let mut lower = [0; 48];
        let mut length = 0;
        for part in parts {
            lower.get_mut(length..length + part.len())?.copy_from_slice(part);
            length += part.len();
        }
        lower.make_ascii_lowercase();
        TABLE.by_name.get(&lower[..length]).copied()
    };
    match (lookup(&[name]).filter(|_| !name.contains(&b'|')), second) {
        (None, _) => Err(Rejection::UnknownCommand),
        (Some(NameEntry::Command(spec)), _) => Ok(spec),
        (Some(NameEntry::Container(container)), None) => Err(Rejection::WrongArity(container)),
        (Some(NameEntry::Container(container)), Some(second)) => match lookup(&[name, b"|", second]) {
            Some(NameEntry::Command(spec)) => Ok(spec),
            _ => Err(Rejection::UnknownSubcommand(container)),
        },
    }
}

/// Returns a command that an AOF may hold, and whose name differs from the unknown `name` in exactly one byte.
pub(crate) fn one_byte_away(name: &[u8], argc: usize) -> Option<&'static str> {
    /// The write commands of modules that have no dot in their name, and so can resemble a built-in command.
    const MODULE_COMMANDS: [&str; 2] = ["vadd", "vrem"];
    let differs_once = |known: &str| {
        let differences = known.bytes().zip(name).filter(|(known, byte)| *known != byte.to_ascii_lowercase());
        known.len() == name.len() && differences.count() == 1
    };
    if MODULE_COMMANDS.iter().any(|known| name.eq_ignore_ascii_case(known.as_bytes())) {
        return None;
    }
    let candidates = all().filter(|spec| spec.access != Access::Read && arity_allows(spec.arity, argc));
    candidates.map(|spec| spec.name.split('|').next().unwrap_or(spec.name)).find(|known| differs_once(known))
}

impl Rejection {
    /// Returns the finding code. An unknown command may be a module's; anything else is damage.
    pub(crate) fn code(self) -> Code {
        match self {
            Rejection::UnknownCommand => Code::UnknownCommand,
            Rejection::UnknownSubcommand(_) => Code::UnknownSubcommand,
            Rejection::WrongArity(_) => Code::WrongArity,
        }
    }

    /// Returns the error that Redis replies to `args`.
    pub(crate) fn failure(self, args: Args<'_>) -> Failure {
        let truncate = |arg: &[u8], max_len: usize| arg[..arg.len().min(max_len)].to_vec();
        match self {
            Rejection::WrongArity(name) => Failure::wrong_arity(name.as_bytes()),
            Rejection::UnknownSubcommand(container) => {
                let help = format!("'. Try {} HELP.", container.to_uppercase());
                Failure::error([b"ERR unknown subcommand '", &truncate(args[1], 128)[..], help.as_bytes()].concat())
            }
            Rejection::UnknownCommand => {
                let mut listed = Vec::new();
                for arg in &args[1..] {
                    if listed.len() < 128 {
                        listed.extend([b"'", &truncate(arg, 128 - listed.len())[..], b"' "].concat());
                    }
                }
                let middle: &[u8] = if args.len() > 1 { b"', with args beginning with: " } else { b"'" };
                Failure::error([b"ERR unknown command '", &truncate(args[0], 128)[..], middle, &listed].concat())
            }
        }
    }

    /// Describes the rejection for a finding about a command in an AOF.
    pub(crate) fn describe(self, args: Args<'_>) -> String {
        let arg = |index: usize| printable(&args[index][..args[index].len().min(64)]).to_uppercase();
        match self {
            Rejection::UnknownCommand => arg(0),
            Rejection::UnknownSubcommand(_) => format!("{} has no subcommand {}", arg(0), arg(1)),
            Rejection::WrongArity(name) => {
                let given = count(args.len() as u64 - 1, "argument");
                format!("{} cannot take {given}", name.to_uppercase().replace('|', " "))
            }
        }
    }
}

/// Returns a command name as the table spells it: `XGROUP CREATE` becomes `xgroup|create`.
pub(crate) fn normalize_name(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join("|").to_lowercase()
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
