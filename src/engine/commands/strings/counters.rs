//! The commands that treat a string as a number.

use super::options::ExpiryOption;
use super::set::{ExpiryUpdate, store_as_set};
use crate::encoding::number::parse_int;
use crate::engine::algorithms::long_double::LongDouble;
use crate::engine::args::{self, ArgCursor, is};
use crate::engine::commands::time::TimeFormat;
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
    store_as_set(engine, args[1], sum.as_bytes(), ExpiryUpdate::Keep, "incrbyfloat");
    engine.reply.bulk(sum);
    Ok(())
}

/// The options of `INCREX`. None may be repeated.
#[derive(Default)]
struct IncrexOptions<'a> {
    by_int: Option<i64>,
    by_float: Option<LongDouble>,
    lower: Option<&'a [u8]>,
    upper: Option<&'a [u8]>,
    saturate: bool,
    expiry: ExpiryOption<'a>,
    /// `ENX`: keep the key's expiry if it already has one.
    keeps_expiry: bool,
}

/// The result of `INCREX`: the new value and the applied increment, or the old value if the bounds refuse the
/// increment.
enum IncrexResult<T> {
    Applied(T, T),
    Refused(T),
}

const INCREMENT_OVERFLOWS: Failure = Failure::fixed("ERR applied increment would overflow");

fn parse_named_int(arg: &[u8], name: &str) -> Outcome<i64> {
    parse_int(arg).ok_or_else(|| Failure::error(format!("ERR {name} is not an integer or out of range")))
}

fn parse_named_float(arg: &[u8], name: &str) -> Outcome<LongDouble> {
    LongDouble::parse(arg).ok_or_else(|| Failure::error(format!("ERR {name} is not a valid float")))
}

impl<'a> IncrexOptions<'a> {
    fn parse(mut rest: ArgCursor<'a>) -> Outcome<Self> {
        let mut options = IncrexOptions::default();
        while !rest.is_empty() {
            let has_increment = options.by_int.is_some() || options.by_float.is_some();
            let has_expiry = options.expiry != ExpiryOption::NotGiven;
            match rest.next_arg()? {
                arg if is(arg, "byint") && !has_increment => {
                    options.by_int = Some(parse_named_int(rest.next_arg()?, "Increment")?)
                }
                arg if is(arg, "byfloat") && !has_increment => {
                    let increment =
                        Some(parse_named_float(rest.next_arg()?, "Increment")?).filter(|number| number.is_finite());
                    options.by_float =
                        Some(increment.ok_or(Failure::fixed("ERR BYFLOAT increment cannot be Infinity"))?);
                }
                arg if is(arg, "lbound") && options.lower.is_none() => options.lower = Some(rest.next_arg()?),
                arg if is(arg, "ubound") && options.upper.is_none() => options.upper = Some(rest.next_arg()?),
                arg if is(arg, "saturate") && !options.saturate => options.saturate = true,
                arg if is(arg, "enx") && !options.keeps_expiry && options.expiry != ExpiryOption::Persist => {
                    options.keeps_expiry = true
                }
                arg if is(arg, "persist") && !has_expiry && !options.keeps_expiry => {
                    options.expiry = ExpiryOption::Persist
                }
                arg => {
                    let time = TimeFormat::from_option(arg).filter(|_| !has_expiry).ok_or(Failure::SYNTAX)?;
                    options.expiry = ExpiryOption::At(time, rest.next_arg()?);
                }
            }
        }
        Ok(options)
    }

    /// Parses the bounds with `parse`, and takes those that were not given from `widest`.
    fn bounds<T: PartialOrd>(
        &self,
        engine: &Engine,
        parse: fn(&[u8], &str) -> Outcome<T>,
        widest: (T, T),
    ) -> Outcome<(T, T)> {
        let lower = self.lower.map_or(Ok(widest.0), |arg| parse(arg, "LBOUND"))?;
        let upper = self.upper.map_or(Ok(widest.1), |arg| parse(arg, "UBOUND"))?;
        if lower > upper {
            return Err(Failure::fixed("ERR LBOUND can't be greater than UBOUND"));
        }
        if self.keeps_expiry && self.expiry == ExpiryOption::NotGiven {
            return Err(Failure::fixed("ERR ENX flag requires an expiration"));
        }
        // Redis checks the expiry after the bounds and before the key.
        self.expiry.deadline(engine, b"increx")?;
        Ok((lower, upper))
    }

    fn int_step(&self, engine: &Engine, key: &[u8]) -> Outcome<IncrexResult<i64>> {
        let (lower, upper) = self.bounds(engine, parse_named_int, (i64::MIN, i64::MAX))?;
        let old = engine.keys.read_string(key)?.map_or(Ok(0), |text| args::int(&text))?;
        let increment = self.by_int.unwrap_or(1);
        let new = old.saturating_add(increment).clamp(lower, upper);
        if old.checked_add(increment) != Some(new) && !self.saturate {
            return Ok(IncrexResult::Refused(old));
        }
        Ok(IncrexResult::Applied(new, new.checked_sub(old).ok_or(INCREMENT_OVERFLOWS)?))
    }

    fn float_step(&self, engine: &Engine, key: &[u8], increment: LongDouble) -> Outcome<IncrexResult<LongDouble>> {
        let (lower, upper) = self.bounds(engine, parse_named_float, (-LongDouble::largest(), LongDouble::largest()))?;
        let old = stored_float(engine, key)?;
        if !old.is_finite() {
            return Err(Failure::fixed("ERR value cannot be Infinity"));
        }
        let new = match old.checked_add(increment) {
            Some(sum) if lower <= sum && sum <= upper => sum,
            _ if !self.saturate => return Ok(IncrexResult::Refused(old)),
            sum if sum.map_or(increment > LongDouble::ZERO, |sum| sum > upper) => upper,
            _ => lower,
        };
        Ok(IncrexResult::Applied(
            new,
            new.checked_add(-old).ok_or(Failure::fixed("ERR applied increment would be Infinity"))?,
        ))
    }
}

pub(super) fn add_bounded(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let key = args[1];
    let options = IncrexOptions::parse(ArgCursor(&args[2..]))?;
    let (step, event) = match options.by_float {
        Some(increment) => (options.float_step(engine, key, increment)?.into_strings(), "incrbyfloat"),
        None => (options.int_step(engine, key)?.into_strings(), "incrby"),
    };
    let expiry_update = match options.expiry.deadline(engine, args[0])? {
        Some(deadline) if !options.keeps_expiry || engine.keys.expiry(key).is_none() => ExpiryUpdate::At(deadline),
        None if options.expiry == ExpiryOption::Persist => ExpiryUpdate::Clear,
        _ => ExpiryUpdate::Keep,
    };
    let numbers = match &step {
        IncrexResult::Refused(old) => [old, "0"],
        IncrexResult::Applied(new, increment) => {
            let persists = expiry_update == ExpiryUpdate::Clear && engine.keys.expiry(key).is_some();
            store_as_set(engine, key, new.as_bytes(), expiry_update, event);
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

impl<T: ToString> IncrexResult<T> {
    fn into_strings(self) -> IncrexResult<String> {
        match self {
            IncrexResult::Applied(new, increment) => IncrexResult::Applied(new.to_string(), increment.to_string()),
            IncrexResult::Refused(old) => IncrexResult::Refused(old.to_string()),
        }
    }
}
