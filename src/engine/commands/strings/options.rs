//! Parses the conditions and expiries of `SET`, `MSETEX` and `GETEX`.

use crate::engine::args::{self, ArgCursor, is};
use crate::engine::commands::time::{TimeFormat, invalid_expiry};
use crate::engine::value::Value;
use crate::engine::{Engine, Failure, Outcome};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Comparison {
    Equal,
    Different,
    EqualDigest,
    DifferentDigest,
}

pub(super) fn digest(text: &[u8]) -> String {
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64(text))
}

impl Comparison {
    pub(super) fn from_name(arg: &[u8]) -> Option<Self> {
        use Comparison::*;
        [("ifeq", Equal), ("ifne", Different), ("ifdeq", EqualDigest), ("ifdne", DifferentDigest)]
            .into_iter()
            .find_map(|(name, comparison)| is(arg, name).then_some(comparison))
    }

    fn wants_equality(self) -> bool {
        matches!(self, Comparison::Equal | Comparison::EqualDigest)
    }

    pub(super) fn holds(self, text: &[u8], operand: &[u8]) -> Outcome<bool> {
        let is_equal = match self {
            Comparison::Equal | Comparison::Different => text == operand,
            _ if operand.len() == 16 => is(operand, &digest(text)),
            _ => return Err(Failure::fixed("ERR must be exactly 16 hexadecimal characters")),
        };
        Ok(is_equal == self.wants_equality())
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Condition<'a> {
    #[default]
    Always,
    Absent,
    Present,
    Compare(Comparison, &'a [u8]),
}

impl Condition<'_> {
    pub(super) fn holds(self, value: Option<&Value>) -> Outcome<bool> {
        match (self, value) {
            (Condition::Always, _) => Ok(true),
            (Condition::Absent, _) => Ok(value.is_none()),
            (Condition::Present, _) => Ok(value.is_some()),
            (Condition::Compare(comparison, _), None) => Ok(!comparison.wants_equality()),
            (Condition::Compare(comparison, operand), Some(value)) => comparison.holds(&value.read_string()?, operand),
        }
    }

    /// Sets the condition. An option may be repeated, but not contradicted.
    fn replace(&mut self, new: Self) -> Outcome {
        match (std::mem::replace(self, new), new) {
            (Condition::Compare(old, _), Condition::Compare(new, _)) if old == new => Ok(()),
            (old, _) if old == Condition::Always || old == new => Ok(()),
            _ => Err(Failure::SYNTAX),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum ExpiryOption<'a> {
    #[default]
    NotGiven,
    Keep,
    Persist,
    At(TimeFormat, &'a [u8]),
}

impl ExpiryOption<'_> {
    /// Returns the expiry time, if one was given. `command` is the name to use in an error.
    #[inline]
    pub(super) fn deadline(self, engine: &Engine, command: &[u8]) -> Outcome<Option<i64>> {
        let ExpiryOption::At(time, arg) = self else { return Ok(None) };
        let amount = args::int(arg)?;
        time.deadline(amount, engine.now_ms).filter(|_| amount > 0).map(Some).ok_or_else(|| invalid_expiry(command))
    }

    /// Sets the expiry. An option may be repeated, but not contradicted.
    #[inline]
    fn replace(&mut self, new: Self) -> Outcome {
        match (std::mem::replace(self, new), new) {
            (ExpiryOption::NotGiven, _) => Ok(()),
            (ExpiryOption::At(old, _), ExpiryOption::At(new, _)) if old == new => Ok(()),
            (old, _) if old == new => Ok(()),
            _ => Err(Failure::SYNTAX),
        }
    }
}

/// The command whose options are being parsed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OptionSyntax {
    Set,
    MSetEx,
    GetEx,
}

#[derive(Default)]
pub(super) struct SetOptions<'a> {
    pub(super) condition: Condition<'a>,
    pub(super) expiry: ExpiryOption<'a>,
    pub(super) get: bool,
}

impl<'a> SetOptions<'a> {
    #[inline]
    pub(super) fn parse(mut rest: ArgCursor<'a>, syntax: OptionSyntax) -> Outcome<Self> {
        let mut options = SetOptions::default();
        while !rest.is_empty() {
            let arg = rest.next_arg()?;
            match (TimeFormat::from_option(arg), syntax) {
                (Some(time), _) => options.expiry.replace(ExpiryOption::At(time, rest.next_arg()?))?,
                (_, OptionSyntax::GetEx) if is(arg, "persist") => options.expiry.replace(ExpiryOption::Persist)?,
                (_, OptionSyntax::GetEx) => return Err(Failure::SYNTAX),
                _ if is(arg, "keepttl") => options.expiry.replace(ExpiryOption::Keep)?,
                _ if is(arg, "nx") => options.condition.replace(Condition::Absent)?,
                _ if is(arg, "xx") => options.condition.replace(Condition::Present)?,
                (_, OptionSyntax::MSetEx) => return Err(Failure::SYNTAX),
                _ if is(arg, "get") => options.get = true,
                _ => {
                    let comparison = Comparison::from_name(arg).ok_or(Failure::SYNTAX)?;
                    options.condition.replace(Condition::Compare(comparison, rest.next_arg()?))?;
                }
            }
        }
        Ok(options)
    }
}
