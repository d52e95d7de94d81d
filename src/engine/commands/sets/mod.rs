//! The table of set commands, and the commands that act on a single set.

mod algebra;

use algebra::{SetOperation, reply_members};

use super::sample;
use crate::engine::args::{self, Scan};
use crate::engine::types::{Bytes, Set};
use crate::engine::value::Collection;
use crate::engine::{Args, Class, Engine, Failure, Outcome, Spec};
use crate::model::Servers;

#[rustfmt::skip]
pub(super) const COMMANDS: &[Spec] = &[
    Spec::write("sadd", -3, add),
    Spec::write("srem", -3, remove),
    Spec::write("spop", -2, pop).options(servers_for_pop),
    Spec::write("smove", 4, move_member).keys(1, 2, 1),
    Spec::write("sinterstore", -3, |engine, args| SetOperation::Intersection.store(engine, args)).keys(1, -1, 1),
    Spec::write("sunionstore", -3, |engine, args| SetOperation::Union.store(engine, args)).keys(1, -1, 1),
    Spec::write("sdiffstore", -3, |engine, args| SetOperation::Difference.store(engine, args)).keys(1, -1, 1),
    Spec::read("sinter", -2, |engine, args| SetOperation::Intersection.reply(engine, args)).keys(1, -1, 1),
    Spec::read("sunion", -2, |engine, args| SetOperation::Union.reply(engine, args)).keys(1, -1, 1),
    Spec::read("sdiff", -2, |engine, args| SetOperation::Difference.reply(engine, args)).keys(1, -1, 1),
    Spec::read("sintercard", -3, |engine, args| SetOperation::Intersection.count(engine, args))
        .counted_keys(1).since(7, 0),
    Spec::read("sunioncard", -3, |engine, args| SetOperation::Union.count(engine, args))
        .counted_keys(1).since(8, 10),
    Spec::read("sdiffcard", -3, |engine, args| SetOperation::Difference.count(engine, args))
        .counted_keys(1).since(8, 10),
    Spec::read("scard", 2, length),
    Spec::read("sismember", 3, contains),
    Spec::read("smismember", -3, contains_each).since(6, 2),
    Spec::read("smembers", 2, members),
    Spec::read("srandmember", -2, random),
    Spec::read("sscan", -3, scan),
];

fn servers_for_pop(args: Args<'_>) -> Servers {
    if args.len() > 2 { const { Servers::since(3, 2) } } else { Servers::ALL }
}

/// Returns the argument after the key, if any. It must be the last one.
fn optional_count<'a>(args: Args<'a>) -> Outcome<Option<&'a [u8]>> {
    if args.len() > 3 { Err(Failure::SYNTAX) } else { Ok(args.get(2).copied()) }
}

fn add(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let set = engine.keys.write_or_create::<Set>(args[1])?;
    set.prepare_for(&args[2..]);
    let added = args[2..].iter().filter(|member| set.insert(member)).count();
    if added > 0 {
        engine.changed(Class::Set, "sadd", args[1]);
    }
    engine.reply.int(added);
    Ok(())
}

fn remove(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let set = engine.keys.write::<Set>(args[1])?;
    let (removed, left) =
        set.map_or((0, 0), |set| (args[2..].iter().filter(|member| set.remove(member)).count(), set.len()));
    if removed > 0 {
        engine.elements_removed(Class::Set, "srem", args[1], left);
    }
    engine.reply.int(removed);
    Ok(())
}

fn pop(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let count = optional_count(args)?.map(|arg| args::at_least(0, arg, "ERR value is out of range, must be positive"));
    let count = count.transpose()?;
    let mut taken = Vec::new();
    let mut left = 0;
    if let Some(set) = engine.keys.write::<Set>(args[1])? {
        let positions = sample::positions(&mut engine.rng, set.len(), count.unwrap_or(1) as i64);
        taken.extend(positions.map(|position| Bytes::from(set.at(position))));
        left = set.len() - taken.len();
        for member in taken.iter().filter(|_| left > 0) {
            set.remove(member);
        }
    }
    match count {
        Some(_) => engine.reply.set(taken.len()),
        None if taken.is_empty() => engine.reply.null(),
        None => {}
    }
    taken.iter().for_each(|member| engine.reply.bulk(member));
    if taken.is_empty() {
        return Ok(());
    }
    engine.elements_removed(Class::Set, "spop", args[1], left);
    if count.is_some() && left == 0 {
        engine.propagate_as(&[b"DEL", args[1]]);
    } else if engine.effects.is_recording {
        let argv: Vec<_> = [b"SREM", args[1]].into_iter().chain(taken.iter().map(|member| &**member)).collect();
        engine.propagate_as(&argv);
    }
    Ok(())
}

fn move_member(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let source = args[1];
    let destination = args[2];
    let member = args[3];
    let destination_type_check = engine.keys.write::<Set>(destination).map(drop);
    let Some(set) = engine.keys.write::<Set>(source)? else {
        engine.reply.flag(false);
        return Ok(());
    };
    destination_type_check?;
    engine.reply.flag(set.contains(member));
    if source != destination && set.remove(member) {
        let left = set.len();
        engine.elements_removed(Class::Set, "srem", source, left);
        if engine.keys.write_or_create::<Set>(destination)?.insert(member) {
            engine.changed(Class::Set, "sadd", destination);
        }
    }
    Ok(())
}

fn length(engine: &mut Engine, args: Args<'_>) -> Outcome {
    engine.reply.int(engine.keys.read::<Set>(args[1])?.map_or(0, |set| set.len()));
    Ok(())
}

fn contains(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let set = engine.keys.read::<Set>(args[1])?.unwrap_or_default();
    args[2..].iter().for_each(|member| engine.reply.flag(set.contains(member)));
    Ok(())
}

fn contains_each(engine: &mut Engine, args: Args<'_>) -> Outcome {
    engine.reply.array(args.len() - 2);
    contains(engine, args)
}

fn members(engine: &mut Engine, args: Args<'_>) -> Outcome {
    reply_members(&mut engine.reply, &engine.keys.read::<Set>(args[1])?.unwrap_or_default());
    Ok(())
}

fn random(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let count = optional_count(args)?.map(sample::signed_count).transpose()?;
    let set = engine.keys.read::<Set>(args[1])?.unwrap_or_default();
    if !engine.reply.is_wanted() {
        return Ok(());
    }
    let positions = sample::positions(&mut engine.rng, set.len(), count.unwrap_or(1));
    engine.budget.claim(positions.len().saturating_mul(8))?;
    match count {
        Some(_) => engine.reply.array(positions.len()),
        None if set.len() == 0 => engine.reply.null(),
        None => {}
    }
    for member in positions.map(|position| set.at(position)) {
        engine.budget.claim(8 + member.len())?;
        engine.reply.element(member);
    }
    Ok(())
}

fn scan(engine: &mut Engine, args: Args<'_>) -> Outcome {
    Scan::cursor(args[2])?;
    let set = engine.keys.read::<Set>(args[1])?;
    let mut next = 0;
    let mut found = Vec::new();
    if let Some(set) = set.as_deref() {
        let scan = Scan::parse(&args[2..], |rest| {
            if rest.option("novalues") {
                Err(Failure::fixed("ERR NOVALUES option can only be used in HSCAN"))
            } else {
                Err(Failure::SYNTAX)
            }
        })?;
        if let Set::Large(_) = set {
            let positions = scan.positions(set.len());
            next = positions.start;
            found.extend(positions.map(|position| set.at(position)));
        } else {
            found.extend(set.iter());
        }
        found.retain(|member| scan.matches(member.bytes(&mut itoa::Buffer::new())));
    }
    engine.reply.array(2);
    engine.reply.bulk(itoa::Buffer::new().format(next));
    engine.reply.array(found.len());
    found.into_iter().for_each(|member| engine.reply.element(member));
    Ok(())
}
