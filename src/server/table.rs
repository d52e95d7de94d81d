//! The server's own commands, which concern connections and the process, and finding a command in either table.

use super::client::Client;
use super::{Server, commands};
use crate::engine::table::{self as engine_table, Rejection};
use crate::engine::{Access, Args, Outcome, Spec, takes};

/// It replies to `server.engine.reply`, and fails only before it has done so.
type Handler = fn(&mut Server, &mut Client, Args<'_>) -> Outcome;

pub(super) struct Row {
    /// As in [`Spec`].
    pub(super) name: &'static str,
    pub(super) arity: i8,
    /// Whether it needs no password.
    pub(super) is_open: bool,
    pub(super) in_transaction: InTransaction,
    pub(super) run: Handler,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum InTransaction {
    Queued,
    Runs,
    Refused,
}

impl Row {
    pub(super) const fn new(name: &'static str, arity: i8, run: Handler) -> Row {
        Row { name, arity, is_open: false, in_transaction: InTransaction::Queued, run }
    }

    pub(super) const fn open(self) -> Row {
        Row { is_open: true, ..self }
    }

    pub(super) const fn never_queued(self) -> Row {
        Row { in_transaction: InTransaction::Runs, ..self }
    }

    pub(super) const fn not_in_transaction(self) -> Row {
        Row { in_transaction: InTransaction::Refused, ..self }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Command {
    Engine(&'static Spec),
    Server(&'static Row),
}

impl Command {
    pub(super) fn name(self) -> &'static str {
        match self {
            Command::Engine(spec) => spec.name,
            Command::Server(row) => row.name,
        }
    }

    pub(super) fn arity(self) -> i8 {
        match self {
            Command::Engine(spec) => spec.arity,
            Command::Server(row) => row.arity,
        }
    }

    /// Whether all that it can change is to delete what has expired.
    pub(super) fn is_read(self) -> bool {
        match self {
            Command::Engine(spec) => spec.access == Access::Read,
            Command::Server(row) => row.name != "exec",
        }
    }

    pub(super) fn in_transaction(self) -> InTransaction {
        if let Command::Server(row) = self { row.in_transaction } else { InTransaction::Queued }
    }
}

pub(super) fn rows() -> impl Iterator<Item = &'static Row> {
    commands::FAMILIES.iter().copied().flatten()
}

/// A row of the server's takes the place of the engine's session row of that name.
pub(super) fn all() -> impl Iterator<Item = Command> {
    let kept = engine_table::all().filter(|spec| rows().all(|row| row.name != spec.name));
    kept.map(Command::Engine).chain(rows().map(Command::Server))
}

/// `args` is not empty.
#[inline]
pub(super) fn resolve(args: Args<'_>) -> Result<Command, Rejection> {
    match engine_table::resolve(args) {
        Ok(spec) if spec.access != Access::Session || spec.name == "ping" => Ok(Command::Engine(spec)),
        other => resolve_own(args).unwrap_or(other.map(Command::Engine)),
    }
}

fn resolve_own(args: Args<'_>) -> Option<Result<Command, Rejection>> {
    let is = |word: &[u8], name: &str| word.eq_ignore_ascii_case(name.as_bytes());
    let (mut found, mut family) = (None, None);
    for row in rows() {
        match row.name.split_at_checked(args[0].len()).filter(|(name, _)| is(args[0], name) && !name.contains('|')) {
            Some((_, "")) => found = found.or(Some(row)),
            Some((name, rest)) if rest.starts_with('|') => {
                family = Some(name);
                found = args.get(1).is_some_and(|second| is(second, &rest[1..])).then_some(row).or(found);
            }
            _ => {}
        }
    }
    Some(match (found, family) {
        (Some(row), Some(family)) if row.name == family && args.len() > 1 => Err(Rejection::UnknownSubcommand(family)),
        (Some(row), _) if takes(row.arity, args.len()) => Ok(Command::Server(row)),
        (Some(row), _) => Err(Rejection::WrongArity(row.name)),
        (None, Some(family)) if args.len() > 1 => Err(Rejection::UnknownSubcommand(family)),
        (None, family) => Err(Rejection::WrongArity(family?)),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_found_in_any_letter_case() {
        for row in rows() {
            let name = row.name.to_uppercase();
            let mut args: Vec<&[u8]> = name.split('|').map(str::as_bytes).collect();
            args.resize(row.arity.unsigned_abs().into(), b"1");
            assert!(matches!(resolve(&args), Ok(Command::Server(found)) if std::ptr::eq(found, row)), "{name}");
        }
    }
}
