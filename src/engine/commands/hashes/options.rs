//! The words of the commands that name their fields after `FIELDS`.
//!
//! Redis takes options on either side of the fields. Valkey takes them only before, but allows later deadlines and
//! several conditions at once, and logs those; so a replay allows them too.

use crate::encoding::number::parse_int;
use crate::engine::args::{self, Rest};
use crate::engine::commands::time::{Time, invalid_expiry};
use crate::engine::{Args, Engine, Failure, Mode, Outcome};
use crate::model::Servers;

/// The latest deadline that Redis lets a command set.
const LATEST_MS: i64 = (1 << 46) - 1;
const REPEATED_FIELDS: Failure = Failure::fixed("ERR FIELDS keyword specified multiple times");
const TOO_FEW_FIELDS: Failure = Failure::fixed("ERR wrong number of arguments");

fn deadline(engine: &Engine, time: Time, command: &[u8], word: &[u8]) -> Outcome<i64> {
    let amount = args::int(word)?;
    if amount < 0 {
        return Err(Failure::fixed("ERR invalid expire time, must be >= 0"));
    }
    let deadline = time.deadline(amount, engine.now_ms).filter(|&ms| ms <= LATEST_MS || engine.mode == Mode::Replay);
    // In a dump, zero stands for "never".
    Ok(deadline.ok_or_else(|| invalid_expiry(command))?.max(1))
}

fn unknown(word: &[u8]) -> Failure {
    Failure::error([b"ERR unknown argument: ", word].concat())
}

/// Takes the count that follows `FIELDS`, and `width` words for each field.
fn take_fields<'a>(rest: &mut Rest<'a>, width: usize, bad_count: &'static str) -> Outcome<Args<'a>> {
    let count = args::at_least(1, rest.word()?, bad_count)?;
    if count > i32::MAX as usize {
        return Err(Failure::fixed(bad_count));
    }
    rest.0.split_off(..count * width).ok_or(TOO_FEW_FIELDS)
}

/// The names in `COMMAND key FIELDS count name...`.
pub(super) fn only_fields<'a>(args: Args<'a>) -> Outcome<Args<'a>> {
    if !args::is(args[2], "fields") {
        return Err(Failure::fixed("ERR Mandatory argument FIELDS is missing or not at the right position"));
    }
    match args::at_least(1, args[3], "ERR Number of fields must be a positive integer")? == args.len() - 4 {
        true => Ok(&args[4..]),
        false => Err(Failure::fixed("ERR The `numfields` parameter must match the number of arguments")),
    }
}

/// The words of `HEXPIRE` and its kin.
pub(super) struct Expire<'a> {
    pub(super) deadline_ms: i64,
    pub(super) names: Args<'a>,
    /// Which of [`Self::CONDITIONS`] were given.
    conditions: [bool; 4],
}

impl<'a> Expire<'a> {
    const CONDITIONS: [&'static str; 4] = ["nx", "xx", "gt", "lt"];

    pub(super) fn parse(engine: &Engine, args: Args<'a>, time: Time) -> Outcome<Self> {
        let deadline_ms = deadline(engine, time, args[0], args[2])?;
        let (mut rest, mut names, mut conditions) = (Rest(&args[3..]), None, [false; 4]);
        while let Ok(word) = rest.word() {
            if !args::is(word, "fields") {
                let condition = Self::CONDITIONS.iter().position(|name| args::is(word, name));
                conditions[condition.ok_or_else(|| unknown(word))?] = true;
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
        Ok(Expire { deadline_ms, names, conditions })
    }

    /// Whether a field that has the expiry `old` gets the new one.
    pub(super) fn applies_to(&self, old: Option<i64>) -> bool {
        let new = self.deadline_ms;
        let holds = [old.is_none(), old.is_some(), old.is_some_and(|old| new > old), old.is_none_or(|old| new < old)];
        self.conditions.iter().zip(holds).all(|(is_given, holds)| !is_given || holds)
    }
}

/// What becomes of a field's expiry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expiry {
    Keep,
    Clear,
    At(i64),
}

/// The words of `HSETEX` or `HGETEX`.
pub(super) struct Extended<'a> {
    /// Names, each followed by its value in `HSETEX`.
    pub(super) fields: Args<'a>,
    pub(super) expiry: Expiry,
    /// Whether all the fields must exist, or none.
    pub(super) fields_must_exist: Option<bool>,
    /// Valkey's `XX` or `NX`.
    pub(super) key_must_exist: Option<bool>,
}

impl<'a> Extended<'a> {
    pub(super) fn parse_get(engine: &Engine, args: Args<'a>) -> Outcome<Self> {
        Self::parse(engine, args, false)
    }

    pub(super) fn parse_set(engine: &Engine, args: Args<'a>) -> Outcome<Self> {
        Self::parse(engine, args, true)
    }

    fn parse(engine: &Engine, args: Args<'a>, sets: bool) -> Outcome<Self> {
        let (unnamed, named, name) =
            if sets { (Expiry::Clear, Expiry::Keep, "KEEPTTL") } else { (Expiry::Keep, Expiry::Clear, "PERSIST") };
        let mut parsed = Extended { fields: &[], expiry: unnamed, fields_must_exist: None, key_must_exist: None };
        let (mut rest, mut earlier_time) = (Rest(&args[2..]), None);
        while let Ok(word) = rest.word() {
            let time = Time::of_option(word);
            if args::is(word, "fields") {
                if !parsed.fields.is_empty() {
                    return Err(REPEATED_FIELDS);
                } else if rest.is_empty() {
                    return Err(Failure::wrong_arity(args[0]));
                }
                parsed.fields = take_fields(&mut rest, 1 + usize::from(sets), "ERR invalid number of fields")?;
            } else if time.is_some() || args::is(word, name) {
                if earlier_time.replace(time).is_some_and(|earlier| earlier != time || engine.mode == Mode::Serve) {
                    let text = format!("ERR Only one of EX, PX, EXAT, PXAT or {name} arguments can be specified");
                    return Err(Failure::error(text));
                }
                let mut amount = || rest.word().map_err(|_| Failure::fixed("ERR missing expire time"));
                parsed.expiry = match time {
                    Some(time) => Expiry::At(deadline(engine, time, args[0], amount()?)?),
                    None => named,
                };
            } else if sets && (args::is(word, "fxx") || args::is(word, "fnx")) {
                if parsed.fields_must_exist.replace(args::is(word, "fxx")).is_some() {
                    return Err(Failure::fixed("ERR Only one of FXX or FNX arguments can be specified"));
                }
            } else if sets && (args::is(word, "xx") || args::is(word, "nx")) && parsed.key_must_exist.is_none() {
                parsed.key_must_exist = Some(args::is(word, "xx"));
            } else {
                return Err(unknown(word));
            }
        }
        if parsed.fields.is_empty() { Err(Failure::fixed("ERR missing FIELDS argument")) } else { Ok(parsed) }
    }
}

const VALKEY: Servers = Servers::since_valkey(9, 0);

/// The options before `FIELDS`, and the servers that take what follows it.
fn leading_options<'a>(words: Args<'a>, width: usize) -> (Args<'a>, Servers) {
    let (options, rest) = words.split_at(words.iter().position(|word| args::is(word, "fields")).unwrap_or(0));
    let ends_with_fields = rest.get(1).and_then(|count| parse_int(count))
        == Some((rest.len().saturating_sub(2) / width) as i64)
        && rest.len() % width == 0;
    (options, if ends_with_fields { Servers::ALL } else { const { Servers::since(8, 4) } })
}

fn is_too_late(word: &[u8]) -> bool {
    parse_int(word).is_some_and(|time| time > LATEST_MS)
}

pub(super) fn servers_for_expire(args: Args<'_>) -> Servers {
    let (conditions, servers) = leading_options(&args[3..], 1);
    let are_mixed = conditions.iter().any(|word| !word.eq_ignore_ascii_case(conditions[0]));
    if are_mixed || is_too_late(args[2]) { VALKEY } else { servers }
}

pub(super) fn servers_for_set(args: Args<'_>) -> Servers {
    let (options, servers) = leading_options(&args[2..], 2);
    let needs_valkey = options.iter().any(|word| args::is(word, "nx") || args::is(word, "xx") || is_too_late(word));
    if needs_valkey { VALKEY } else { servers }
}
