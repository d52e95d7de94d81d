//! Intersections, unions and differences of sets.

use std::borrow::Cow;
use std::collections::HashSet;

use crate::encoding::Element;
use crate::engine::args::{self, ArgCursor};
use crate::engine::types::Set;
use crate::engine::value::Collection;
use crate::engine::{Args, Budget, Class, Engine, Failure, Keyspace, Outcome};
use crate::resp::Replies;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SetOperation {
    Intersection,
    Union,
    Difference,
}

pub(super) fn reply_members(reply: &mut Replies, set: &Set) {
    reply.set(set.len());
    set.iter().for_each(|member| reply.element(member));
}

fn has(set: &Set, member: Element<'_>) -> bool {
    set.contains(member.bytes(&mut itoa::Buffer::new()))
}

/// Adds `members` to `set` until it has `limit` members.
fn collect_members<'a>(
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

/// Returns the intersection, in the order of the smallest set.
fn intersection(sets: &mut [Cow<'_, Set>], limit: usize, budget: &mut Budget) -> Outcome<Set> {
    sets.sort_by_key(|set| set.len());
    let common = sets[0].iter().filter(|&member| sets[1..].iter().all(|other| has(other, member)));
    collect_members(Set::new_listpack([]), common, limit, budget)
}

fn difference(first: &Set, others: &[Cow<'_, Set>], limit: usize, budget: &mut Budget) -> Outcome<Set> {
    let others: Vec<_> = others.iter().filter(|other| other.len() > 0).collect();
    let lookups = first.len().saturating_mul(1 + others.len()) / 2;
    if lookups <= first.len() + others.iter().map(|other| other.len()).sum::<usize>() {
        let unique = first.iter().filter(|&member| !others.iter().any(|other| has(other, member)));
        return collect_members(Set::default(), unique, limit, budget);
    }
    // With many small sets, removing their members is cheaper than looking each member up in all of them.
    let mut left = collect_members(Set::default(), first.iter(), usize::MAX, budget)?;
    for member in others.iter().flat_map(|other| other.iter()) {
        left.remove(member.bytes(&mut itoa::Buffer::new()));
    }
    Ok(left)
}

impl SetOperation {
    /// Returns the result, or a subset of it with at least `limit` members. `names` must not be empty.
    fn apply(self, keys: &Keyspace, names: Args<'_>, limit: usize, budget: &mut Budget) -> Outcome<Set> {
        // A repeated key changes nothing, except that a difference can subtract the first set from itself.
        let mut seen = HashSet::new();
        let fixed = usize::from(self == SetOperation::Difference);
        let names = names[..fixed].iter().chain(names[fixed..].iter().filter(|name| seen.insert(**name)));
        let mut sets =
            names.map(|name| keys.read::<Set>(name).map(Option::unwrap_or_default)).collect::<Outcome<Vec<_>>>()?;
        match self {
            SetOperation::Intersection => intersection(&mut sets, limit, budget),
            SetOperation::Union => {
                collect_members(Set::default(), sets.iter().flat_map(|set| set.iter()), limit, budget)
            }
            SetOperation::Difference => difference(&sets[0], &sets[1..], limit, budget),
        }
    }

    pub(super) fn reply(self, engine: &mut Engine, args: Args<'_>) -> Outcome {
        let result = self.apply(&engine.keys, &args[1..], usize::MAX, &mut engine.budget)?;
        reply_members(&mut engine.reply, &result);
        Ok(())
    }

    pub(super) fn store(self, engine: &mut Engine, args: Args<'_>) -> Outcome {
        let mut result = self.apply(&engine.keys, &args[2..], usize::MAX, &mut engine.budget)?;
        if self == SetOperation::Intersection && result.iter().all(|member| member.to_int().is_some()) {
            result = collect_members(Set::default(), result.iter(), usize::MAX, &mut engine.budget)?;
        }
        engine.reply.int(result.len());
        if result.len() == 0 {
            engine.delete(args[1]);
            return Ok(());
        }
        engine.keys.set(args[1], result.into(), None);
        let event = match self {
            SetOperation::Intersection => "sinterstore",
            SetOperation::Union => "sunionstore",
            SetOperation::Difference => "sdiffstore",
        };
        engine.changed(Class::Set, event, args[1]);
        Ok(())
    }

    /// Replies with the size of the result. `APPROX` is accepted, but the count is always exact.
    pub(super) fn count(self, engine: &mut Engine, args: Args<'_>) -> Outcome {
        let names = args::at_least(1, args[1], "ERR numkeys should be greater than 0")?;
        let too_many = Failure::fixed("ERR Number of keys can't be greater than number of args");
        let (names, rest) = args[2..].split_at_checked(names).ok_or(too_many)?;
        let mut rest = ArgCursor(rest);
        let mut limit = 0;
        while !rest.is_empty() {
            if rest.option("limit") {
                limit = args::at_least(0, rest.next_arg()?, "ERR LIMIT can't be negative")?;
            } else if self != SetOperation::Union || !rest.option("approx") {
                return Err(Failure::SYNTAX);
            }
        }
        let limit = if limit == 0 { usize::MAX } else { limit };
        engine.reply.int(self.apply(&engine.keys, names, limit, &mut engine.budget)?.len().min(limit));
        Ok(())
    }
}
