//! The commands that read a hash.

use crate::engine::args::{self, Scan};
use crate::engine::commands::sample;
use crate::engine::types::{Field, Hash};
use crate::engine::value::Collection;
use crate::engine::{Args, Engine, Failure, Outcome};
use crate::resp::Replies;

/// Which parts of each field a reply includes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FieldParts {
    Names,
    Values,
    Both,
}

impl FieldParts {
    fn count(self) -> usize {
        1 + usize::from(self == FieldParts::Both)
    }

    fn reply(self, reply: &mut Replies, field: Field<'_>) {
        if self != FieldParts::Values {
            reply.bulk(field.name);
        }
        if self != FieldParts::Names {
            reply.bulk(field.value);
        }
    }
}

pub(super) fn get(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let hash = engine.keys.read::<Hash>(args[1])?.unwrap_or_default();
    engine.reply.bulk_or_null(hash.get(args[2]).map(|field| field.value));
    Ok(())
}

pub(super) fn get_many(engine: &mut Engine, args: Args<'_>) -> Outcome {
    reply_values(engine, args[1], &args[2..])
}

pub(super) fn reply_values(engine: &mut Engine, key: &[u8], names: Args<'_>) -> Outcome {
    let hash = engine.keys.read::<Hash>(key)?.unwrap_or_default();
    engine.reply.array(names.len());
    for value in names.iter().map(|name| hash.get(name).map(|field| field.value)) {
        engine.budget.claim(value.map_or(0, <[u8]>::len))?;
        engine.reply.bulk_or_null(value);
    }
    Ok(())
}

pub(super) fn exists(engine: &mut Engine, args: Args<'_>) -> Outcome {
    engine.reply.flag(engine.keys.read::<Hash>(args[1])?.is_some_and(|hash| hash.get(args[2]).is_some()));
    Ok(())
}

pub(super) fn length(engine: &mut Engine, args: Args<'_>) -> Outcome {
    engine.reply.int(engine.keys.read::<Hash>(args[1])?.map_or(0, |hash| hash.len()));
    Ok(())
}

pub(super) fn value_length(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let hash = engine.keys.read::<Hash>(args[1])?.unwrap_or_default();
    engine.reply.int(hash.get(args[2]).map_or(0, |field| field.value.len()));
    Ok(())
}

pub(super) fn all(engine: &mut Engine, args: Args<'_>, parts: FieldParts) -> Outcome {
    let hash = engine.keys.read::<Hash>(args[1])?.unwrap_or_default();
    match parts {
        FieldParts::Both => engine.reply.map(hash.len()),
        _ => engine.reply.array(hash.len()),
    }
    hash.iter().for_each(|field| parts.reply(&mut engine.reply, field));
    Ok(())
}

pub(super) fn random(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let count = args.get(2).map(|arg| sample::signed_count(arg)).transpose()?;
    let parts = match args.get(3..).unwrap_or_default() {
        [] => FieldParts::Names,
        [arg] if args::is(arg, "withvalues") => FieldParts::Both,
        _ => return Err(Failure::SYNTAX),
    };
    if parts == FieldParts::Both && count.is_some_and(|count| count.abs() > i64::MAX / 2) {
        return Err(Failure::fixed("ERR value is out of range"));
    }
    let hash = engine.keys.read::<Hash>(args[1])?.unwrap_or_default();
    if !engine.reply.is_wanted() {
        return Ok(());
    }
    let positions = sample::positions(&mut engine.rng, hash.len(), count.unwrap_or(1));
    engine.budget.claim(positions.len().saturating_mul(8))?;
    let is_nested = parts == FieldParts::Both && engine.reply.is_resp3();
    match count {
        Some(_) => engine.reply.array(positions.len() * if is_nested { 1 } else { parts.count() }),
        None if hash.len() == 0 => engine.reply.null(),
        None => {}
    }
    for field in positions.map(|position| hash.at(position)) {
        engine.budget.claim(16 + field.name.len() + field.value.len())?;
        if is_nested {
            engine.reply.array(2);
        }
        parts.reply(&mut engine.reply, field);
    }
    Ok(())
}

pub(super) fn scan(engine: &mut Engine, args: Args<'_>) -> Outcome {
    Scan::cursor(args[2])?;
    let hash = engine.keys.read::<Hash>(args[1])?;
    let mut next = 0;
    let mut found = Vec::new();
    let mut parts = FieldParts::Both;
    if let Some(hash) = &hash {
        let scan = Scan::parse(&args[2..], |rest| {
            rest.option("novalues").then(|| parts = FieldParts::Names).ok_or(Failure::SYNTAX)
        })?;
        if hash.is_large() {
            let positions = scan.positions(hash.len());
            next = positions.start;
            found.extend(positions.map(|position| hash.at(position)));
        } else {
            found.extend(hash.iter());
        }
        found.retain(|field| scan.matches(field.name));
    }
    engine.reply.array(2);
    engine.reply.bulk(itoa::Buffer::new().format(next));
    engine.reply.array(found.len() * parts.count());
    found.into_iter().for_each(|field| parts.reply(&mut engine.reply, field));
    Ok(())
}
