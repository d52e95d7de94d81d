//! Parses the arguments of the commands that list their fields after `FIELDS`.
//!
//! Redis accepts options on either side of the fields. Valkey accepts them only before, but allows later expiry times
//! and several conditions at once. Those reach its AOF, so a replay accepts them too.

use crate::encoding::number::parse_int;
use crate::engine::args::{self, ArgCursor};
use crate::engine::commands::time::{TimeFormat, invalid_expiry};
use crate::engine::{Args, Engine, Failure, Mode, Outcome};
use crate::model::Servers;

/// The latest expiry time that Redis accepts.
const MAX_EXPIRY_MS: i64 = (1 << 46) - 1;
const REPEATED_FIELDS: Failure = Failure::fixed("ERR FIELDS keyword specified multiple times");
const TOO_FEW_FIELDS: Failure = Failure::fixed("ERR wrong number of arguments");

fn deadline(engine: &Engine, time: TimeFormat, command: &[u8], arg: &[u8]) -> Outcome<i64> {
    let amount = args::int(arg)?;
    if amount < 0 {
        return Err(Failure::fixed("ERR invalid expire time, must be >= 0"));
    }
    let deadline =
        time.deadline(amount, engine.now_ms).filter(|&ms| ms <= MAX_EXPIRY_MS || engine.mode == Mode::Replay);
    // In a dump, zero means no expiry.
    Ok(deadline.ok_or_else(|| invalid_expiry(command))?.max(1))
}

fn unknown_argument(arg: &[u8]) -> Failure {
    Failure::error([b"ERR unknown argument: ", arg].concat())
}

/// Consumes the count that follows `FIELDS`, and `width` arguments for each field.
fn take_fields<'a>(rest: &mut ArgCursor<'a>, width: usize, bad_count: &'static str) -> Outcome<Args<'a>> {
    let count = args::at_least(1, rest.next_arg()?, bad_count)?;
    if count > i32::MAX as usize {
        return Err(Failure::fixed(bad_count));
    }
    rest.0.split_off(..count * width).ok_or(TOO_FEW_FIELDS)
}

/// Returns the field names in `COMMAND key FIELDS count name...`.
pub(super) fn parse_field_names<'a>(args: Args<'a>) -> Outcome<Args<'a>> {
    if !args::is(args[2], "fields") {
        return Err(Failure::fixed("ERR Mandatory argument FIELDS is missing or not at the right position"));
    }
    let count = args::at_least(1, args[3], "ERR Number of fields must be a positive integer")?;
    if count != args.len() - 4 {
        return Err(Failure::fixed("ERR The `numfields` parameter must match the number of arguments"));
    }
    Ok(&args[4..])
}

/// The arguments of `HEXPIRE`, `HPEXPIRE`, `HEXPIREAT` or `HPEXPIREAT`.
pub(super) struct ExpireArgs<'a> {
    pub(super) deadline_ms: i64,
    pub(super) names: Args<'a>,
    /// Which of [`Self::CONDITIONS`] were given.
    conditions: [bool; 4],
}

impl<'a> ExpireArgs<'a> {
    const CONDITIONS: [&'static str; 4] = ["nx", "xx", "gt", "lt"];

    pub(super) fn parse(engine: &Engine, args: Args<'a>, time: TimeFormat) -> Outcome<Self> {
        let deadline_ms = deadline(engine, time, args[0], args[2])?;
        let mut rest = ArgCursor(&args[3..]);
        let mut names = None;
        let mut conditions = [false; 4];
        while let Ok(arg) = rest.next_arg() {
            if !args::is(arg, "fields") {
                let condition = Self::CONDITIONS.iter().position(|name| args::is(arg, name));
                conditions[condition.ok_or_else(|| unknown_argument(arg))?] = true;
            } else if names.is_some() {
                return Err(REPEATED_FIELDS);
            } else if rest.0.len() < 2 {
                return Err(Failure::fixed("ERR FIELDS requires at least numfields and one field argument"));
            } else {
                names = Some(take_fields(&mut rest, 1, "ERR Parameter `numFields` should be greater than 0")?);
            }
        }
        let names = names.ok_or(Failure::fixed("ERR missing FIELDS argument"))?;
        if engine.mode == Mode::Serve && conditions.iter().filter(|&&is_given| is_given).count() > 1 {
            return Err(Failure::fixed("ERR Multiple condition flags specified"));
        }
        Ok(ExpireArgs { deadline_ms, names, conditions })
    }

    /// Returns whether a field whose expiry is `old` gets the new one.
    pub(super) fn applies_to(&self, old: Option<i64>) -> bool {
        let new = self.deadline_ms;
        let holds = [old.is_none(), old.is_some(), old.is_some_and(|old| new > old), old.is_none_or(|old| new < old)];
        self.conditions.iter().zip(holds).all(|(is_given, holds)| !is_given || holds)
    }
}

/// What a command does to a field's expiry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FieldExpiry {
    Keep,
    Clear,
    At(i64),
}

/// The arguments of `HSETEX` or `HGETEX`.
pub(super) struct ExArgs<'a> {
    /// The field names. In `HSETEX`, each is followed by its value.
    pub(super) fields: Args<'a>,
    pub(super) expiry: FieldExpiry,
    /// `FXX` (`true`: all the fields must exist) or `FNX` (`false`: none may).
    pub(super) fields_must_exist: Option<bool>,
    /// Valkey's `XX` (`true`) or `NX` (`false`).
    pub(super) key_must_exist: Option<bool>,
}

impl<'a> ExArgs<'a> {
    pub(super) fn parse_get(engine: &Engine, args: Args<'a>) -> Outcome<Self> {
        Self::parse(engine, args, false)
    }

    pub(super) fn parse_set(engine: &Engine, args: Args<'a>) -> Outcome<Self> {
        Self::parse(engine, args, true)
    }

    fn parse(engine: &Engine, args: Args<'a>, sets: bool) -> Outcome<Self> {
        let (default_expiry, flag_expiry, name) = if sets {
            (FieldExpiry::Clear, FieldExpiry::Keep, "KEEPTTL")
        } else {
            (FieldExpiry::Keep, FieldExpiry::Clear, "PERSIST")
        };
        let mut parsed = ExArgs { fields: &[], expiry: default_expiry, fields_must_exist: None, key_must_exist: None };
        let mut rest = ArgCursor(&args[2..]);
        let mut earlier_time = None;
        while let Ok(arg) = rest.next_arg() {
            let time = TimeFormat::from_option(arg);
            if args::is(arg, "fields") {
                if !parsed.fields.is_empty() {
                    return Err(REPEATED_FIELDS);
                } else if rest.is_empty() {
                    return Err(Failure::wrong_arity(args[0]));
                }
                parsed.fields = take_fields(&mut rest, 1 + usize::from(sets), "ERR invalid number of fields")?;
            } else if time.is_some() || args::is(arg, name) {
                if earlier_time.replace(time).is_some_and(|earlier| earlier != time || engine.mode == Mode::Serve) {
                    let text = format!("ERR Only one of EX, PX, EXAT, PXAT or {name} arguments can be specified");
                    return Err(Failure::error(text));
                }
                let mut amount = || rest.next_arg().map_err(|_| Failure::fixed("ERR missing expire time"));
                parsed.expiry = match time {
                    Some(time) => FieldExpiry::At(deadline(engine, time, args[0], amount()?)?),
                    None => flag_expiry,
                };
            } else if sets && (args::is(arg, "fxx") || args::is(arg, "fnx")) {
                if parsed.fields_must_exist.replace(args::is(arg, "fxx")).is_some() {
                    return Err(Failure::fixed("ERR Only one of FXX or FNX arguments can be specified"));
                }
            } else if sets && (args::is(arg, "xx") || args::is(arg, "nx")) && parsed.key_must_exist.is_none() {
                parsed.key_must_exist = Some(args::is(arg, "xx"));
            } else {
                return Err(unknown_argument(arg));
            }
        }
        if parsed.fields.is_empty() { Err(Failure::fixed("ERR missing FIELDS argument")) } else { Ok(parsed) }
    }
}

const VALKEY: Servers = Servers::since_valkey(9, 0);

/// Returns the options before `FIELDS`, and the servers that accept the arguments after it.
fn leading_options<'a>(args: Args<'a>, width: usize) -> (Args<'a>, Servers) {
    let (options, rest) = args.split_at(args.iter().position(|arg| args::is(arg, "fields")).unwrap_or(0));
    let ends_with_fields = rest.get(1).and_then(|count| parse_int(count))
        == Some((rest.len().saturating_sub(2) / width) as i64)
        && rest.len() % width == 0;
    (options, if ends_with_fields { Servers::ALL } else { const { Servers::since(8, 4) } })
}

fn exceeds_max_expiry(arg: &[u8]) -> bool {
    parse_int(arg).is_some_and(|time| time > MAX_EXPIRY_MS)
}

pub(super) fn servers_for_expire(args: Args<'_>) -> Servers {
    let (conditions, servers) = leading_options(&args[3..], 1);
    let are_mixed = conditions.iter().any(|arg| !arg.eq_ignore_ascii_case(conditions[0]));
    if are_mixed || exceeds_max_expiry(args[2]) { VALKEY } else { servers }
}

pub(super) fn servers_for_set(args: Args<'_>) -> Servers {
    let (options, servers) = leading_options(&args[2..], 2);
    let needs_valkey = options.iter().any(|arg| args::is(arg, "nx") || args::is(arg, "xx") || exceeds_max_expiry(arg));
    if needs_valkey { VALKEY } else { servers }
}
