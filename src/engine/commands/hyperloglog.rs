//! HyperLogLog commands.

use crate::engine::algorithms::hyperloglog::{self, Encoding, SPARSE_LIMIT, Union};
use crate::engine::args::is;
use crate::engine::spec::Keys;
use crate::engine::value::Value;
use crate::engine::{Args, Class, Engine, Failure, Outcome, Spec};

pub(super) const COMMANDS: &[Spec] = &[
    Spec::write("pfadd", -2, add),
    Spec::may_write("pfcount", -2, count).keys(1, -1, 1),
    Spec::write("pfmerge", -2, merge).keys(1, -1, 1),
    Spec::write("pfdebug", 3, debug).keys(2, 2, 1),
    Spec::read("pfselftest", 1, self_test).with_keys(Keys::None),
];

impl From<hyperloglog::Error> for Failure {
    fn from(error: hyperloglog::Error) -> Self {
        Failure::error(error.to_string())
    }
}

fn empty() -> Value {
    Value::Buffer(Box::new(hyperloglog::empty()))
}

/// Returns the bytes for editing. Checks the header first, so that a string that is not a HyperLogLog keeps its
/// encoding.
fn editable_bytes(value: &mut Value) -> Outcome<&mut Vec<u8>> {
    hyperloglog::encoding(&value.read_string()?)?;
    value.write_string()
}

fn add(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (value, is_new) = engine.keys.get_or_create(args[1], empty);
    let value = editable_bytes(value)?;
    if is_new {
        hyperloglog::invalidate_cache(value);
    }
    let has_changed = hyperloglog::add(value, &args[2..], SPARSE_LIMIT)? || is_new;
    if has_changed {
        engine.changed(Class::String, "pfadd", args[1]);
    }
    engine.reply.flag(has_changed);
    Ok(())
}

fn union(engine: &Engine, keys: Args<'_>) -> Outcome<Union> {
    let mut union = Union::new();
    for key in keys {
        engine.keys.read_string(key)?.map_or(Ok(()), |value| union.include(&value))?;
    }
    Ok(union)
}

fn count(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let count = match (engine.keys.get_mut(args[1]), args.len()) {
        (_, 3..) => union(engine, &args[1..])?.count(),
        (None, _) => 0,
        (Some(value), _) => {
            let cached = hyperloglog::cached_count(&value.read_string()?)?;
            match cached {
                Some(count) => count,
                None if engine.is_read_only => hyperloglog::count(value.read_string()?.to_mut())?,
                None => {
                    let count = hyperloglog::count(value.write_string()?)?;
                    engine.changed(Class::Silent, "pfcount", args[1]);
                    count
                }
            }
        }
    };
    engine.reply.int(count);
    Ok(())
}

fn merge(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let union = union(engine, &args[1..])?;
    engine.budget.claim(hyperloglog::DENSE_SIZE)?;
    union.store(engine.keys.get_or_create(args[1], empty).0.write_string()?, SPARSE_LIMIT)?;
    engine.changed(Class::String, "pfadd", args[1]);
    engine.reply.ok();
    Ok(())
}

fn debug(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let value =
        editable_bytes(engine.keys.get_mut(args[2]).ok_or(Failure::fixed("ERR The specified key does not exist"))?)?;
    let before = hyperloglog::encoding(value)?;
    engine.budget.claim(hyperloglog::DENSE_SIZE)?;
    match args[1] {
        arg if is(arg, "encoding") => engine.reply.status(before.name()),
        arg if is(arg, "decode") => engine.reply.bulk(hyperloglog::describe_sparse(value)?),
        arg if is(arg, "todense") => engine.reply.flag(hyperloglog::make_dense(value)?),
        arg if is(arg, "getreg") => {
            let registers = hyperloglog::registers(value)?;
            engine.reply.array(registers.len());
            registers.into_iter().for_each(|rank| engine.reply.int(rank));
        }
        arg => return Err(Failure::error([b"ERR Unknown PFDEBUG subcommand '", arg, b"'"].concat())),
    }
    if hyperloglog::encoding(value)? != before {
        engine.changed(Class::Silent, "pfdebug", args[2]);
    }
    Ok(())
}

/// Checks that both encodings give the same count, and that it is close to the true one.
fn self_test(engine: &mut Engine, _: Args<'_>) -> Outcome {
    const ELEMENTS: i64 = 1000;
    let mut values = [hyperloglog::empty(), hyperloglog::empty()];
    hyperloglog::make_dense(&mut values[0])?;
    for value in &mut values {
        hyperloglog::add(value, (0..ELEMENTS).map(i64::to_le_bytes), SPARSE_LIMIT)?;
    }
    let dense = hyperloglog::count(&mut values[0])?;
    let sparse = hyperloglog::count(&mut values[1])?;
    if hyperloglog::encoding(&values[1])? != Encoding::Sparse
        || dense != sparse
        || (dense - ELEMENTS).abs() > ELEMENTS / 20
    {
        return Err(Failure::error(format!("TESTFAILED {ELEMENTS} elements were counted as {dense} and {sparse}")));
    }
    engine.reply.ok();
    Ok(())
}
