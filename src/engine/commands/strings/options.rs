//! The conditions and expiries that `SET` and its relatives take.

use crate::engine::args::{self, Rest, is};
use crate::engine::commands::time::{Time, invalid_expiry};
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
    pub(super) fn named(word: &[u8]) -> Option<Self> {
        use Comparison::*;
        [("ifeq", Equal), ("ifne", Different), ("ifdeq", EqualDigest), ("ifdne", DifferentDigest)]
            .into_iter()
            .find_map(|(name, comparison)| is(word, name).then_some(comparison))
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

    /// An option may be repeated, but not contradicted.
    fn replace(&mut self, new: Self) -> Outcome {
        match (std::mem::replace(self, new), new) {
            (Condition::Compare(old, _), Condition::Compare(new, _)) if old == new => Ok(()),
            (old, _) if old == Condition::Always || old == new => Ok(()),
            _ => Err(Failure::SYNTAX),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Expiry<'a> {
    #[default]
    Unstated,
    Keep,
    Persist,
    At(Time, &'a [u8]),
}

impl Expiry<'_> {
    /// `command` is named in the error.
    #[inline]
    pub(super) fn deadline(self, engine: &Engine, command: &[u8]) -> Outcome<Option<i64>> {
        let Expiry::At(time, word) = self else { return Ok(None) };
        let amount = args::int(word)?;
        time.deadline(amount, engine.now_ms).filter(|_| amount > 0).map(Some).ok_or_else(|| invalid_expiry(command))
    }

    /// An option may be repeated, but not contradicted.
    #[inline]
    fn replace(&mut self, new: Self) -> Outcome {
        match (std::mem::replace(self, new), new) {
            (Expiry::Unstated, _) => Ok(()),
            (Expiry::At(old, _), Expiry::At(new, _)) if old == new => Ok(()),
            (old, _) if old == new => Ok(()),
            _ => Err(Failure::SYNTAX),
        }
    }
}

/// The command whose options are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Syntax {
    Set,
    MSetEx,
    GetEx,
}

#[derive(Default)]
pub(super) struct Options<'a> {
    pub(super) condition: Condition<'a>,
    pub(super) expiry: Expiry<'a>,
    pub(super) get: bool,
}

impl<'a> Options<'a> {
    #[inline]
    pub(super) fn parse(mut rest: Rest<'a>, syntax: Syntax) -> Outcome<Self> {
        let mut options = Options::default();
        while !rest.is_empty() {
            let word = rest.word()?;
            match (Time::of_option(word), syntax) {
                (Some(time), _) => options.expiry.replace(Expiry::At(time, rest.word()?))?,
                (_, Syntax::GetEx) if is(word, "persist") => options.expiry.replace(Expiry::Persist)?,
                (_, Syntax::GetEx) => return Err(Failure::SYNTAX),
                _ if is(word, "keepttl") => options.expiry.replace(Expiry::Keep)?,
                _ if is(word, "nx") => options.condition.replace(Condition::Absent)?,
                _ if is(word, "xx") => options.condition.replace(Condition::Present)?,
                (_, Syntax::MSetEx) => return Err(Failure::SYNTAX),
                _ if is(word, "get") => options.get = true,
                _ => {
                    let comparison = Comparison::named(word).ok_or(Failure::SYNTAX)?;
                    options.condition.replace(Condition::Compare(comparison, rest.word()?))?;
                }
            }
        }
        Ok(options)
    }
}
