//! Acknowledging and deleting entries by their IDs.

use super::{find_group, ids};
use crate::engine::args::{self, Rest, is};
use crate::engine::types::Stream;
use crate::engine::types::stream::{Groups, Parts};
use crate::engine::{Args, Class, Engine, Failure, Outcome};
use crate::model::StreamId;

/// The replies for each ID of `XDELEX` and `XACKDEL`.
const NOT_FOUND: i8 = -1;
const DELETED: i8 = 1;
const STILL_NEEDED: i8 = 2;

/// What deleting an entry does about the groups that still refer to it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Policy {
    #[default]
    KeepReferences,
    DeleteReferences,
    OnlyAcknowledged,
}

impl Policy {
    pub(super) fn named(word: &[u8]) -> Option<Policy> {
        [("keepref", Policy::KeepReferences), ("delref", Policy::DeleteReferences), ("acked", Policy::OnlyAcknowledged)]
            .into_iter()
            .find_map(|(name, policy)| is(word, name).then_some(policy))
    }

    /// Prepares the groups for the deletion of `id`, and returns whether it may go ahead.
    pub(super) fn lets_go(self, groups: &mut Groups, id: StreamId) -> bool {
        if self == Policy::DeleteReferences {
            for group in groups.values_mut() {
                group.acknowledge(id);
            }
        }
        self != Policy::OnlyAcknowledged
            || groups.values().all(|group| id <= group.last_delivered_id && !group.pending().contains_key(&id))
    }
}

fn is_pending(groups: &Groups, id: StreamId) -> bool {
    groups.values().any(|group| group.pending().contains_key(&id))
}

pub(super) fn delete(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let deleted = match engine.keys.write::<Stream>(args[1])? {
        Some(stream) => ids::all_exact(&args[2..])?.filter(|&id| stream.history.delete(id)).count(),
        None => 0,
    };
    engine.reply.int(deleted);
    if deleted > 0 {
        engine.changed(Class::Stream, "xdel", args[1]);
    }
    Ok(())
}

pub(super) fn acknowledge(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let acknowledged = match find_group(&mut engine.keys, args[1], args[2])? {
        Some((_, group)) => ids::all_exact(&args[3..])?.filter(|&id| group.acknowledge(id)).count(),
        None => 0,
    };
    engine.reply.int(acknowledged);
    if acknowledged > 0 {
        engine.changed(Class::Silent, "", args[1]);
    }
    Ok(())
}

pub(super) fn delete_by_policy(engine: &mut Engine, args: Args<'_>) -> Outcome {
    delete_listed(engine, args[1], None, Rest(&args[2..]))
}

pub(super) fn acknowledge_and_delete(engine: &mut Engine, args: Args<'_>) -> Outcome {
    delete_listed(engine, args[1], Some(args[2]), Rest(&args[3..]))
}

fn policy_and_ids(mut rest: Rest<'_>) -> Outcome<(Policy, Args<'_>)> {
    let (mut policy, mut listed) = (None, None);
    while let Ok(word) = rest.word() {
        if let Some(named) = Policy::named(word).filter(|_| policy.is_none()) {
            policy = Some(named);
        } else if is(word, "ids") {
            let count = args::at_least(1, rest.word()?, "ERR Number of IDs must be a positive integer")?;
            let error = Failure::fixed("ERR The `numids` parameter must match the number of arguments");
            listed = Some(rest.0.split_off(..count).ok_or(error)?);
        } else {
            return Err(Failure::SYNTAX);
        }
    }
    Ok((policy.unwrap_or_default(), listed.ok_or(Failure::fixed("ERR IDS option is required"))?))
}

/// With a `group`, takes only the entries that are pending there, and acknowledges them first.
fn delete_listed(engine: &mut Engine, key: &[u8], group: Option<&[u8]>, rest: Rest<'_>) -> Outcome {
    let stream = engine.keys.write::<Stream>(key)?;
    let (policy, listed) = policy_and_ids(rest)?;
    let Some(stream) = stream.filter(|stream| group.is_none_or(|name| stream.groups.contains_key(name))) else {
        engine.reply.array(listed.len());
        listed.iter().for_each(|_| engine.reply.int(NOT_FOUND));
        return Ok(());
    };
    let Parts { history, groups, .. } = &mut **stream;
    let (ids, length, mut groups_changed) = (ids::all_exact(listed)?, history.entries.len(), false);
    engine.reply.array(listed.len());
    for id in ids {
        let was_pending = group.and_then(|name| groups.get_mut(name)).map(|group| group.acknowledge(id));
        groups_changed |= was_pending.unwrap_or_else(|| policy == Policy::DeleteReferences && is_pending(groups, id));
        engine.reply.int(match was_pending {
            Some(false) => NOT_FOUND,
            _ if !policy.lets_go(groups, id) => STILL_NEEDED,
            _ if history.delete(id) || group.is_some() => DELETED,
            _ => NOT_FOUND,
        });
    }
    if history.entries.len() < length {
        engine.changed(Class::Stream, "xdel", key);
    } else if groups_changed {
        engine.changed(Class::Silent, "", key);
    }
    Ok(())
}
