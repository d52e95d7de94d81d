//! Strings as numbers.

use super::options::Expiry;
use super::set::{Lifetime, store_as_set};
use crate::encoding::number::parse_int;
use crate::engine::algorithms::long_double::LongDouble;
use crate::engine::args::{self, Rest, is};
use crate::engine::commands::time::Time;
use crate::engine::{Args, Class, Engine, Failure, Outcome};

#[inline]
pub(super) fn add(engine: &mut Engine, key: &[u8], increment: i64) -> Outcome {
    // Nothing below fails for a new key.
    let (value, _) = engine.keys.get_or_create(key, || b"0"[..].into());
    let sum = args::int(&value.read_string()?)?.checked_add(increment);
    let sum = sum.ok_or(Failure::fixed("ERR increment or decrement would overflow"))?;
    *value = itoa::Buffer::new().format(sum).as_bytes().into();
    engine.changed(Class::String, "incrby", key);
    engine.reply.int(sum);
    Ok(())
}

pub(super) fn subtract(engine: &mut Engine, args: Args<'_>) -> Outcome {
    add(engine, args[1], args::int(args[2])?.checked_neg().ok_or(Failure::fixed("ERR decrement would overflow"))?)
}

fn stored_float(engine: &Engine, key: &[u8]) -> Outcome<LongDouble> {
    let text = engine.keys.read_string(key)?;
    text.map_or(Some(LongDouble::ZERO), |text| LongDouble::parse(&text)).ok_or(Failure::NOT_A_FLOAT)
}

pub(super) fn add_float(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let sum = stored_float(engine, args[1])?.checked_add(LongDouble::parse(args[2]).ok_or(Failure::NOT_A_FLOAT)?);
    let sum = sum.ok_or(Failure::fixed("ERR increment would produce NaN or Infinity"))?.to_string();
    store_as_set(engine, args[1], sum.as_bytes(), Lifetime::Kept, "incrbyfloat");
    engine.reply.bulk(sum);
    Ok(())
}

/// The options of `INCREX`. None may be repeated.
#[derive(Default)]
struct Bounded<'a> {
    by_int: Option<i64>,
    by_float: Option<LongDouble>,
    lower: Option<&'a [u8]>,
    upper: Option<&'a [u8]>,
    saturate: bool,
    expiry: Expiry<'a>,
    /// `ENX`: an expiry that the key has already is kept.
    keeps_expiry: bool,
}

/// The new value and the increment that was applied, or the old value where the bounds refuse the step.
enum Step<T> {
    Taken(T, T),
    Refused(T),
}

const INCREMENT_OVERFLOWS: Failure = Failure::fixed("ERR applied increment would overflow");

fn int_named(word: &[u8], name: &str) -> Outcome<i64> {
    parse_int(word).ok_or_else(|| Failure::error(format!("ERR {name} is not an integer or out of range")))
}

fn float_named(word: &[u8], name: &str) -> Outcome<LongDouble> {
    LongDouble::parse(word).ok_or_else(|| Failure::error(format!("ERR {name} is not a valid float")))
}

impl<'a> Bounded<'a> {
    fn parse(mut rest: Rest<'a>) -> Outcome<Self> {
        let mut all = Bounded::default();
        while !rest.is_empty() {
            let has_increment = all.by_int.is_some() || all.by_float.is_some();
            let has_expiry = all.expiry != Expiry::Unstated;
            match rest.word()? {
                word if is(word, "byint") && !has_increment => all.by_int = Some(int_named(rest.word()?, "Increment")?),
                word if is(word, "byfloat") && !has_increment => {
                    let increment = Some(float_named(rest.word()?, "Increment")?).filter(|number| number.is_finite());
                    all.by_float = Some(increment.ok_or(Failure::fixed("ERR BYFLOAT increment cannot be Infinity"))?);
                }
                word if is(word, "lbound") && all.lower.is_none() => all.lower = Some(rest.word()?),
                word if is(word, "ubound") && all.upper.is_none() => all.upper = Some(rest.word()?),
                word if is(word, "saturate") && !all.saturate => all.saturate = true,
                word if is(word, "enx") && !all.keeps_expiry && all.expiry != Expiry::Persist => {
                    all.keeps_expiry = true
                }
                word if is(word, "persist") && !has_expiry && !all.keeps_expiry => all.expiry = Expiry::Persist,
                word => {
                    let time = Time::of_option(word).filter(|_| !has_expiry).ok_or(Failure::SYNTAX)?;
                    all.expiry = Expiry::At(time, rest.word()?);
                }
            }
        }
        Ok(all)
    }

    /// The bounds, read by `number`, with `widest` for those that were not given.
    fn bounds<T: PartialOrd>(
        &self,
        engine: &Engine,
        number: fn(&[u8], &str) -> Outcome<T>,
        widest: (T, T),
    ) -> Outcome<(T, T)> {
        let lower = self.lower.map_or(Ok(widest.0), |word| number(word, "LBOUND"))?;
        let upper = self.upper.map_or(Ok(widest.1), |word| number(word, "UBOUND"))?;
        if lower > upper {
            return Err(Failure::fixed("ERR LBOUND can't be greater than UBOUND"));
        }
        if self.keeps_expiry && self.expiry == Expiry::Unstated {
            return Err(Failure::fixed("ERR ENX flag requires an expiration"));
        }
        // Redis looks at the expiry after the bounds and before the key.
        self.expiry.deadline(engine, b"increx")?;
        Ok((lower, upper))
    }

    fn int_step(&self, engine: &Engine, key: &[u8]) -> Outcome<Step<i64>> {
        let (lower, upper) = self.bounds(engine, int_named, (i64::MIN, i64::MAX))?;
        let old = engine.keys.read_string(key)?.map_or(Ok(0), |text| args::int(&text))?;
        let increment = self.by_int.unwrap_or(1);
        let new = old.saturating_add(increment).clamp(lower, upper);
        if old.checked_add(increment) != Some(new) && !self.saturate {
            return Ok(Step::Refused(old));
        }
        Ok(Step::Taken(new, new.checked_sub(old).ok_or(INCREMENT_OVERFLOWS)?))
    }

    fn float_step(&self, engine: &Engine, key: &[u8], increment: LongDouble) -> Outcome<Step<LongDouble>> {
        let (lower, upper) = self.bounds(engine, float_named, (-LongDouble::largest(), LongDouble::largest()))?;
        let old = stored_float(engine, key)?;
        if !old.is_finite() {
            return Err(Failure::fixed("ERR value cannot be Infinity"));
        }
        let new = match old.checked_add(increment) {
            Some(sum) if lower <= sum && sum <= upper => sum,
            _ if !self.saturate => return Ok(Step::Refused(old)),
            sum if sum.map_or(increment > LongDouble::ZERO, |sum| sum > upper) => upper,
            _ => lower,
        };
        Ok(Step::Taken(new, new.checked_add(-old).ok_or(Failure::fixed("ERR applied increment would be Infinity"))?))
    }
}

pub(super) fn add_bounded(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (key, options) = (args[1], Bounded::parse(Rest(&args[2..]))?);
    let (step, event) = match options.by_float {
        Some(increment) => (options.float_step(engine, key, increment)?.printed(), "incrbyfloat"),
        None => (options.int_step(engine, key)?.printed(), "incrby"),
    };
    let lifetime = match options.expiry.deadline(engine, args[0])? {
        Some(deadline) if !options.keeps_expiry || engine.keys.expiry(key).is_none() => Lifetime::Until(deadline),
        None if options.expiry == Expiry::Persist => Lifetime::Endless,
        _ => Lifetime::Kept,
    };
    let numbers = match &step {
        Step::Refused(old) => [old, "0"],
        Step::Taken(new, increment) => {
            let persists = lifetime == Lifetime::Endless && engine.keys.expiry(key).is_some();
            store_as_set(engine, key, new.as_bytes(), lifetime, event);
            if persists {
                engine.changed(Class::Generic, "persist", key);
            }
            [new.as_str(), increment]
        }
    };
    engine.reply.array(2);
    for number in numbers {
        match parse_int(number.as_bytes()).filter(|_| options.by_float.is_none()) {
            Some(number) => engine.reply.int(number),
            None => engine.reply.decimal(number.as_bytes()),
        }
    }
    Ok(())
}

impl<T: ToString> Step<T> {
    fn printed(self) -> Step<String> {
        match self {
            Step::Taken(new, increment) => Step::Taken(new.to_string(), increment.to_string()),
            Step::Refused(old) => Step::Refused(old.to_string()),
        }
    }
}
