//! Intersections, unions and differences of sets.

use std::borrow::Cow;
use std::collections::HashSet;

use super::reply_with;
use crate::encoding::Element;
use crate::engine::args::{self, Rest};
use crate::engine::types::Set;
use crate::engine::value::Collection;
use crate::engine::{Args, Budget, Class, Engine, Failure, Keyspace, Outcome};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operation {
    Intersection,
    Union,
    Difference,
}

fn has(set: &Set, member: Element<'_>) -> bool {
    set.contains(member.bytes(&mut itoa::Buffer::new()))
}

/// Adds `members` to `set` until it has `limit`.
fn gather<'a>(
    mut set: Set,
    members: impl Iterator<Item = Element<'a>>,
    limit: usize,
    budget: &mut Budget,
) -> Outcome<Set> {
    for member in members {
        if set.len() == limit {
            break;
        }
        budget.claim(32 + member.len())?;
        set.extend([member]);
    }
    Ok(set)
}

/// In the order of the smallest set.
fn intersection(sets: &mut [Cow<'_, Set>], limit: usize, budget: &mut Budget) -> Outcome<Set> {
    sets.sort_by_key(|set| set.len());
    let common = sets[0].iter().filter(|&member| sets[1..].iter().all(|other| has(other, member)));
    gather(Set::listing([]), common, limit, budget)
}

fn difference(first: &Set, others: &[Cow<'_, Set>], limit: usize, budget: &mut Budget) -> Outcome<Set> {
    let others: Vec<_> = others.iter().filter(|other| other.len() > 0).collect();
    let lookups = first.len().saturating_mul(1 + others.len()) / 2;
    if lookups <= first.len() + others.iter().map(|other| other.len()).sum::<usize>() {
        let own = first.iter().filter(|&member| !others.iter().any(|other| has(other, member)));
        return gather(Set::default(), own, limit, budget);
    }
    // With many small sets, it is less work to take their members away.
    let mut left = gather(Set::default(), first.iter(), usize::MAX, budget)?;
    for member in others.iter().flat_map(|other| other.iter()) {
        left.remove(member.bytes(&mut itoa::Buffer::new()));
    }
    Ok(left)
}

impl Operation {
    /// The result, or a part of it that has at least `limit` members. `names` is not empty.
    fn apply(self, keys: &Keyspace, names: Args<'_>, limit: usize, budget: &mut Budget) -> Outcome<Set> {
        // A key that is named again changes nothing, except that the first can be taken from itself.
        let (mut seen, fixed) = (HashSet::new(), usize::from(self == Operation::Difference));
        let names = names[..fixed].iter().chain(names[fixed..].iter().filter(|name| seen.insert(**name)));
        let mut sets =
            names.map(|name| keys.read::<Set>(name).map(Option::unwrap_or_default)).collect::<Outcome<Vec<_>>>()?;
        match self {
            Operation::Intersection => intersection(&mut sets, limit, budget),
            Operation::Union => gather(Set::default(), sets.iter().flat_map(|set| set.iter()), limit, budget),
            Operation::Difference => difference(&sets[0], &sets[1..], limit, budget),
        }
    }

    pub(super) fn reply(self, engine: &mut Engine, args: Args<'_>) -> Outcome {
        let result = self.apply(&engine.keys, &args[1..], usize::MAX, &mut engine.budget)?;
        reply_with(&mut engine.reply, &result);
        Ok(())
    }

    pub(super) fn store(self, engine: &mut Engine, args: Args<'_>) -> Outcome {
        let mut result = self.apply(&engine.keys, &args[2..], usize::MAX, &mut engine.budget)?;
        if self == Operation::Intersection && result.iter().all(|member| member.to_int().is_some()) {
            result = gather(Set::default(), result.iter(), usize::MAX, &mut engine.budget)?;
        }
        engine.reply.int(result.len());
        if result.len() == 0 {
            engine.delete(args[1]);
            return Ok(());
        }
        engine.keys.set(args[1], result.into(), None);
        let event = match self {
            Operation::Intersection => "sinterstore",
            Operation::Union => "sunionstore",
            Operation::Difference => "sdiffstore",
        };
        engine.changed(Class::Set, event, args[1]);
        Ok(())
    }

    /// `APPROX` allows an estimate, and gets the exact number.
    pub(super) fn count(self, engine: &mut Engine, args: Args<'_>) -> Outcome {
        let names = args::at_least(1, args[1], "ERR numkeys should be greater than 0")?;
        let too_many = Failure::fixed("ERR Number of keys can't be greater than number of args");
        let (names, rest) = args[2..].split_at_checked(names).ok_or(too_many)?;
        let (mut rest, mut limit) = (Rest(rest), 0);
        while !rest.is_empty() {
            if rest.option("limit") {
                limit = args::at_least(0, rest.word()?, "ERR LIMIT can't be negative")?;
            } else if self != Operation::Union || !rest.option("approx") {
                return Err(Failure::SYNTAX);
            }
        }
        let limit = if limit == 0 { usize::MAX } else { limit };
        engine.reply.int(self.apply(&engine.keys, names, limit, &mut engine.budget)?.len().min(limit));
        Ok(())
    }
}
